"""Notebook parameters: their declared types, and the checking of values given for them.

A parameters cell declares ``name: type = default``. The types are int, float, bool, str, dict
and lists of the first four, each optionally ``| None``.
"""

import ast
import dataclasses
import datetime
import difflib
import numbers
from collections.abc import Callable
from pathlib import Path
from typing import Any

import yaml

from ..analysis.gaps import MISSING
from ..analysis.prepare import TRANSFORMS
from ..checks import choice, real, whole
from ..method.estimators import method_names
from ..method.scaling import DEMEANS, SCALES
from ..simulation.design import Design
from ..simulation.engine import check_jobs, check_reps
from ..simulation.scenarios import designs


def _existing(path: str) -> None:
    if not Path(path).expanduser().is_file():
        raise ValueError(f"There is no file {path!r}. Check data_path.")


def _design(settings: dict[str, Any]) -> None:
    refuse_unknown(settings, [field.name for field in dataclasses.fields(Design)])
    if not {"N", "T"} <= set(settings):
        raise ValueError("design needs N and T, as in {N: 60, T: 200, r: 2}.")
    Design(**settings)


# A name means the same in every notebook, so its range is checked in one place.
RANGES: dict[str, Callable[[Any], Any]] = {
    "seed": lambda x: whole(x, "seed"),
    "reps": check_reps,
    "n_jobs": check_jobs,
    "N": lambda x: whole(x, "N", 20),
    "T": lambda x: whole(x, "T", 20),
    "draws": lambda x: whole(x, "draws", 500),
    "resamples": lambda x: whole(x, "resamples", 1),
    "window": lambda x: whole(x, "window", 12),
    "kmax": lambda x: whole(x, "kmax", 1),
    "factors": lambda x: whole(x, "factors"),
    "c": lambda x: real(x, "c", 0),
    "sizes": lambda x: [whole(size, "Each size", 15) for size in x],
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


def declared(source: str) -> dict[str, str]:
    """Return the annotation of each name that a parameters cell assigns ("" if it has none)."""
    kinds = {}
    for node in ast.parse(source).body:
        if isinstance(node, ast.AnnAssign):
            # papermill cannot read "int | None", so a default of None stands for it.
            optional = node.value and ast.unparse(node.value) == "None"
            kind = ast.unparse(node.annotation).removesuffix(" | None")
            kinds[ast.unparse(node.target)] = f"{kind} | None" if optional else kind
        elif isinstance(node, ast.Assign):
            kinds[ast.unparse(node.targets[0])] = ""
    return kinds


def refuse_unknown(given: Any, known: Any) -> None:
    """Raise if a given parameter name is not among the known ones."""
    for name in given:
        if name not in known:
            near = difflib.get_close_matches(str(name), known, n=1)
            hint = f" Did you mean {near[0]!r}?" if near else ""
            raise ValueError(
                f"Unknown parameter {name!r}.{hint} There are: {', '.join(sorted(known))}."
            )


def settle(name: str, kind: str, value: Any) -> Any:
    """Return the value as its declared type, read from text if need be, and check its range."""
    try:
        value = _convert(kind, value)
    except (ValueError, yaml.YAMLError):
        raise ValueError(f"Parameter {name} must be of type {kind}; got {value!r}.") from None
    if name in RANGES and value not in (None, "", []):
        RANGES[name](value)
    return value


def _convert(kind: str, value: Any) -> Any:
    text = value.strip() if isinstance(value, str) else None
    if kind.endswith(" | None"):
        absent = value is None or text in ("", "None", "none", "null")
        return None if absent else _convert(kind.removesuffix(" | None"), value)
    if kind.startswith("list["):
        if text is not None:
            value = yaml.load(text if text.startswith("[") else f"[{text}]", yaml.BaseLoader)
        items = value if isinstance(value, list | tuple) else [] if value is None else [value]
        return [_convert(kind[5:-1], item) for item in items]
    if kind == "dict":
        value = value if text is None else yaml.safe_load(text or "{}")
        accepted = isinstance(value, dict)
    elif kind == "bool":
        value = value if text is None else {"true": True, "false": False}.get(text.lower())
        accepted = isinstance(value, bool)
    elif kind in ("int", "float"):
        number = numbers.Integral if kind == "int" else numbers.Real
        accepted = text is not None or (isinstance(value, number) and not isinstance(value, bool))
        value = (int if kind == "int" else float)(value) if accepted else value
    elif kind == "str":
        # YAML and papermill turn 2007 and 2007-12-01 into a number and a date.
        accepted = (
            value is None or type(value) in (str, int) or isinstance(value, Path | datetime.date)
        )
        value = "" if value is None else str(value)
    else:  # a notebook of the user's own, with a type that is not checked here
        return value if text is None else yaml.safe_load(text)
    if not accepted:
        raise ValueError(kind)
    return value
