"""The values that the chapters accept. A notebook of the user's own is held to none of this."""

import dataclasses
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..analysis.missing_values import MISSING
from ..analysis.prepare import TRANSFORMS
from ..checks import check_integer, choice, real
from ..method.estimators import Procedure, method_names
from ..method.scaling import DEMEANS, SCALES
from ..simulation.design import Design
from ..simulation.engine import check_jobs, check_reps, check_room
from ..simulation.scenarios import designs
from .parameters import refuse_unknown

# The most that a parameter, or a product of parameters, may be. Beyond these a chapter can need
# hours, or tens of gigabytes. Its first two cells state them, and a test holds the two together.
MOST: dict[str, dict[str, int]] = {
    "00_start_here": {"N x T": 50_000_000, "reps x N x T x T": 10**13},
    "01_elliptical_distributions": {"draws": 30_000_000},
    "02_kendall_matrix": {"draws": 300_000},
    "03_eigenvalue_scaling": {"reps": 100_000},
    "04_estimators": {"N": 20_000, "T": 100_000, "N x T": 100_000_000, "reps": 1_000_000},
    "05_simulation_families": {"sizes": 10_000},
    "06_simulation_gaussian": {"sizes": 10_000},
    "07_simulation_heavy_tails": {"sizes": 10_000},
    "08_fred_md": {},
    "09_your_own_data": {"resamples": 1_000_000},
    "10_beyond_the_paper": {"sizes": 10_000},
    "11_computing_kendall": {"N": 10_000, "T": 20_000, "N x T": 3_000_000},
    "12_currencies": {},
    "13_one_answer": {"reps": 100_000},
}
MOST_PERIODS = 100_000  # in a design of the reader's own


def _existing(path: str) -> None:
    """Refuse a path that is not a file."""
    if not Path(path).expanduser().is_file():
        raise ValueError(f"There is no file {path!r}. Check data_path.")


def _design(settings: dict[str, Any]) -> None:
    """Refuse settings that make no Design, or too long a one."""
    refuse_unknown(settings, [field.name for field in dataclasses.fields(Design)])
    if not {"N", "T"} <= set(settings):
        raise ValueError("design needs N and T, as in {N: 60, T: 200, r: 2}.")
    if Design(**settings).T > MOST_PERIODS:
        raise ValueError(f"T in design may be at most {MOST_PERIODS:,}. Choose a smaller one.")


# A name means the same in every chapter, so its range is checked in one place.
RANGES: dict[str, Callable[[Any], Any]] = {
    "seed": lambda x: check_integer(x, "seed"),
    "reps": check_reps,
    "n_jobs": check_jobs,
    "N": lambda x: check_integer(x, "N", 20),
    "T": lambda x: check_integer(x, "T", 20),
    "draws": lambda x: check_integer(x, "draws", 500),
    "resamples": lambda x: check_integer(x, "resamples", 1),
    "window": lambda x: check_integer(x, "window", 12),
    "kmax": lambda x: check_integer(x, "kmax", 1),
    "factors": lambda x: check_integer(x, "factors"),
    "c": lambda x: real(x, "c", 0),
    "sizes": lambda x: [check_integer(size, "Each size", 15) for size in x],
    "scenarios": designs,
    "families": lambda x: designs("A", families=x),
    "methods": method_names,
    "demean": lambda x: choice(x, "demean", DEMEANS),
    "scale": lambda x: choice(x, "scale", SCALES),
    "missing": lambda x: choice(x, "missing", MISSING),
    "transform": lambda x: choice(x, "transform", TRANSFORMS),
    "design": _design,
    "data_path": _existing,
}


def chapter_of(code: str, stem: str) -> str | None:
    """Return the chapter whose limits a notebook's code asks for, or None if it is a user's own.

    The chapters of version 0.1 name none, and are known by the names of their files.
    """
    # chapter = Chapter(globals(), limits="04_estimators"), anywhere but in a comment
    asked = re.search(r"""^[^#\n]*Chapter\(\s*globals\(\),\s*limits=["'](\w+)""", code, re.M)
    if asked:
        return asked[1]
    if stem in MOST and "Chapter(globals())" in code:
        return stem
    return None


def check_limits(chapter: str, values: dict[str, Any]) -> None:
    """Refuse values that are out of range, or too large for this chapter."""
    values = {name: value for name, value in values.items() if value not in (None, "", [])}
    for name, value in values.items():
        if name in RANGES:
            RANGES[name](value)
    for product, most in MOST.get(chapter, {}).items():
        _check_product(product, most, values)
    if {"scenarios", "sizes"} <= set(values):
        rows = designs(values["scenarios"], sizes=values["sizes"])
        check_room(rows, Procedure.checked(None, "both", "none", 0, False))


def _check_product(product: str, most: int, values: dict[str, Any]) -> None:
    """Refuse a product such as "N x T" that is too large. A list counts as its largest item."""
    size = 1
    for name in product.split(" x "):
        if name not in values:
            return
        if isinstance(values[name], list):
            size *= max(values[name])
        else:
            size *= values[name]
    if size > most:
        raise ValueError(
            f"{product} may be at most {most:,} in this chapter; got {size:,}. "
            "Larger sizes can take hours or exhaust the memory, so choose less."
        )
