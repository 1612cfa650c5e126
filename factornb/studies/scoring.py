"""How ``recommend`` and its rivals are scored: on simulated panels, and on real ones."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.estimation import estimate
from ..analysis.recommendation import recommend, standardise_and_count, usable
from ..checks import Array
from ..files import bundled
from ..method.matrices import gram_eigenvalues
from ..simulation.design import Design
from ..simulation.replication import digest, one_blas_thread
from ..simulation.scenarios import GROUPS, designs
from ..simulation.traps import TRAPS
from ..simulation.trials import HELD_OUT, KINDS, Trial, trials

PAPER_DRAWS = 60  # panels for each of the paper's rows
TRIALS = 240  # panels of each other kind
# The estimators that are scored beside recommend, in each part of the study.
RIVALS = {
    "paper": ["MKTCR"],
    "development": ["MKER", "MKTCR", "FKTCR", "SpearmanTCR", "ED"],
    "held out": ["MKER", "MKTCR", "FKTCR", "SpearmanTCR", "ED"],
    "traps": ["MKTCR"],
}
SHUFFLES = 100  # of Horn's parallel analysis
HORN_QUANTILE = 0.95

Draw = Callable[[np.random.Generator], tuple[Array, int]]  # returns a panel and its true count


def recommend_study(
    draws: int = PAPER_DRAWS,
    count: int = TRIALS,
    seed: int = 1,
    *,
    kinds: Collection[str] | None = None,
    n_jobs: int = -1,
) -> pd.DataFrame:
    """Score ``recommend`` and competing estimators on the paper's designs, ours, and the traps.

    Each of the paper's designs is drawn ``draws`` times, and each other one ``count`` times.
    ``kinds`` picks some by name. In the result, ``part`` is one of chapter 13's four sets of
    designs, ``kind`` is the scenario or design, and ``factors`` says whether the panels have any.
    A row counts the ``panels``, and those that the ``estimator`` got ``right``.

    For ``recommend`` it also counts the answers that are ``firm``, those that are firm and correct
    (``firm_right``), those whose plausible counts include the true one (``hold``), the plausible
    counts in all (``members``), and the answers for which the true number lies between the count
    and the useful number (``in_range``).
    """
    import joblib

    tasks = []
    for part, kind, group in _groups(draws, count, seed):
        if kinds is None or kind in kinds:
            own_seed = int(digest(kind)[:8], 16)  # so that no kind's panels depend on another's
            for i, draw in enumerate(group):
                tasks.append(joblib.delayed(_score)(part, kind, draw, [seed, own_seed, i]))
    lines = pd.DataFrame([line for some in joblib.Parallel(n_jobs)(tasks) for line in some])
    keys = ["part", "kind", "factors", "estimator"]
    return lines.groupby(keys, sort=False).sum(min_count=1).astype("Int64").reset_index()


def _groups(draws: int, count: int, seed: int) -> Iterator[tuple[str, str, list[Draw]]]:
    """Yield each kind's part, its name, and a way to draw each of its panels."""
    for name in GROUPS["paper"]:
        yield "paper", name, [partial(_draw, design) for design in designs(name) * draws]
    for part, table in (("development", KINDS), ("held out", HELD_OUT)):
        for kind in table:
            yield part, kind, [partial(_draw, trial) for trial in trials(kind, count, seed)]
    for kind, trap in TRAPS.items():
        yield "traps", kind, [trap] * count


def _draw(design: Design | Trial, rng: np.random.Generator) -> tuple[Array, int]:
    return design.draw(rng), design.r


def _score(part: str, kind: str, draw: Draw, seed: list[int]) -> list[dict[str, Any]]:
    """Draw one panel, and return a line for ``recommend`` and one for each rival."""
    rivals = {}
    with one_blas_thread():
        Y, r = draw(np.random.default_rng(seed))
        answer = recommend(Y)
        if r:  # the ratio rules cannot answer 0
            rivals["MKTCR, robust scale"] = answer.paper["MKTCR"]
            rivals |= estimate(Y, answer.kmax, RIVALS[part], missing="mean").counts

    panel = {"part": part, "kind": kind, "factors": r > 0, "panels": 1}
    low, high = sorted([answer.count, answer.useful])
    own = {
        "estimator": "recommend",
        "right": int(answer.count == r),
        "firm": int(answer.firm),
        "firm_right": int(answer.firm and answer.count == r),
        "hold": int(r in answer.plausible),
        "members": len(answer.plausible),
        "in_range": int(low <= r <= high),
    }
    others = [{"estimator": name, "right": int(found == r)} for name, found in rivals.items()]
    return [panel | line for line in [own, *others]]


def real_study(folder: Path) -> pd.DataFrame:
    """Count the factors in each panel of ``data/real_panels.csv``, by several rules.

    The folder holds each as ``NAME.csv``, plain or packed, with a header and no other columns.
    """
    lines = []
    for name in pd.read_csv(bundled("data") / "real_panels.csv")["name"]:
        table = pd.read_csv(panel_file(folder, name))
        with one_blas_thread():
            lines.append({"name": name, **real_counts(table)})
    return pd.DataFrame(lines).convert_dtypes()


def panel_file(folder: Path, name: str) -> Path:
    """Return the file of a real panel, which the user must have put in the folder."""
    files = sorted(folder.glob(f"{name}.csv*"))
    if not files:
        raise ValueError(
            f"{folder} has no {name}.csv. data/README.md says where the panels come from."
        )
    return files[0]


def real_counts(table: pd.DataFrame) -> dict[str, Any]:
    """Return what ``recommend`` and each rival say of one panel. A rule may have no answer."""
    panel, _ = usable(table)
    answer = recommend(panel)
    found: dict[str, Any] = {
        "T": answer.T,
        "N": answer.N,
        "count": answer.count,
        "firm": answer.firm,
        "useful": answer.useful,
        "or_more": answer.useful_or_more,
        **answer.paper,
    }
    for method in ("ED", "IC2"):
        try:  # standardised, as their authors use them
            found |= estimate(panel, answer.kmax, method, scale="sd", missing="mean").counts
        except ValueError:  # ED needs five eigenvalues past kmax
            found[method] = None
    standardised = ((panel - panel.mean()) / panel.std()).fillna(0.0)
    found["Horn"] = parallel_analysis(standardised.to_numpy())
    found["Horn, evened"] = parallel_analysis(standardise_and_count(panel, None).panel)
    return found


def parallel_analysis(X: Array) -> int:
    """Horn (1965): count the leading eigenvalues that beat those of the shuffled panel.

    Shuffling each series by itself keeps its values, and destroys what it shares with the others.
    """
    rng = np.random.default_rng(0)
    shuffled = [gram_eigenvalues(rng.permuted(X, axis=0)) for _ in range(SHUFFLES)]
    beats = gram_eigenvalues(X) > np.quantile(shuffled, HORN_QUANTILE, axis=0)
    return int(np.cumprod(beats).sum())  # up to the first that does not
