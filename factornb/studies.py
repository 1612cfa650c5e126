"""The recipes behind the stored results in ``data/``, run by ``factornb store``."""

import hashlib
import time
from pathlib import Path
from typing import Any

import pandas as pd

from . import benchmark
from .analysis.diagnostics import tail_summary
from .analysis.estimation import estimate, rolling_estimate
from .analysis.factors import fit_factors
from .forward import forward_study
from .reading.fred import read_fred
from .scoring import real_study, recommend_study
from .simulation.engine import simulate
from .simulation.results import save_results
from .simulation.scenarios import GROUPS, SCENARIOS

_NO_FACTORS = [name for name in GROUPS["beyond"] if SCENARIOS[name][0].r == 0]
_WITH_FACTORS = [name for name in GROUPS["beyond"] if name not in _NO_FACTORS]
_BEYOND = {"reps": 200, "demean": "series"}
# Each study is one or more calls of simulate.
SIMULATIONS: dict[str, list[dict[str, Any]]] = {
    "paper": [{"scenario": "paper"}],
    "figure2": [
        {
            "scenario": "A",
            "families": ["gaussian", "t3", "t2", "cauchy"],
            "sizes": [125],
            "methods": ["ER", "MKER"],
            "histogram": True,
        }
    ],
    "heavier": [{"scenario": "C", "families": ["t2", "cauchy"]}],
    "shift": [
        {"scenario": "paper", "methods": ["MKER", "MKTCR"], "c": [0, 0.001, 0.01, 0.05, 0.1]}
    ],
    "leaderboard": [
        {"scenario": "paper", "methods": "all", "reps": 200},
        {"scenario": _WITH_FACTORS, "methods": "all", **_BEYOND},
        {"scenario": _NO_FACTORS, "methods": "all", "allow_zero": True, **_BEYOND},
    ],
    "zero": [
        {
            "scenario": _WITH_FACTORS,
            "methods": ["MKER", "MKTCR", "SignTCR", "SpearmanTCR", "FKTCR"],
            "allow_zero": True,
            "histogram": True,
            **_BEYOND,
        }
    ],
}
# No panel of this seed took part in any tuning.
ANSWERS: dict[str, Any] = {"draws": 40, "count": 200, "seed": 2}
# "forward" is the name of "prediction" in version 0.4.
_ON_A_FOLDER = {"real": real_study, "prediction": forward_study, "forward": forward_study}
STUDIES = [*SIMULATIONS, "answers", "recommend", *_ON_A_FOLDER, "fred", "benchmark"]
PAPER_KMAX = (8, 10, 15, 20, 30)
PREPROCESSING: dict[str, dict[str, Any]] = {
    "nothing (as the paper)": {"demean": "none"},
    "series demeaned": {"demean": "series"},
    "doubly demeaned": {"demean": "both"},
    "standardised": {"demean": "series", "scale": "sd"},
    "standardised, doubly demeaned": {"demean": "both", "scale": "sd"},
    "scaled by MAD": {"demean": "series", "scale": "mad"},
    "as the paper, c = 0.01": {"demean": "none", "c": 0.01},
}


def store(name: str, folder: Path, *, source: Path | None = None, **running: Any) -> list[Path]:
    """Compute one study and write it to the folder. ``running`` is passed to ``simulate``."""
    record: dict[str, Any] = {"command": f"factornb store {name}"}
    began = time.perf_counter()
    if name in SIMULATIONS:
        calls = [{"reps": 1000, "seed": 0, **call} for call in SIMULATIONS[name]]
        tables = {name: pd.concat([simulate(**call, **running) for call in calls])}
        record |= {"seed": calls[0]["seed"], "reps": calls[0]["reps"], "calls": calls}
    elif name in ("answers", "recommend"):  # the second is its name in version 0.2
        tables = {name: recommend_study(**ANSWERS, n_jobs=running.get("n_jobs", -1))}
        record |= {"seed": ANSWERS["seed"], "reps": ANSWERS["draws"], "trials": ANSWERS["count"]}
    elif name in _ON_A_FOLDER:
        if source is None:
            raise ValueError("This study needs --file, a folder with the real panels.")
        tables = {name: _ON_A_FOLDER[name](source)}
        record["command"] += " --file FOLDER"
    elif name == "benchmark":
        tables = {
            "speed": benchmark.speed(),
            "growth": benchmark.growth(),
            "partners": benchmark.partners(),
            "reading": benchmark.reading(),
            "replication": benchmark.replication_cost(),
            "recommend_cost": benchmark.recommend_cost(),
        }
        record["machine"] = benchmark.machine()
    elif source is None:
        raise ValueError("This study needs --file, the FRED-MD vintage 2018-03 (factornb fetch).")
    else:
        tables = {
            f"fred_{part}": t.reset_index() for part, t in fred_study(read_fred(source)).items()
        }
        record["command"] += f" --file {source.name}"
        record["source_sha256"] = hashlib.sha256(source.read_bytes()).hexdigest()
    if not running.get("out"):  # a run that may have resumed has no meaningful time
        record["seconds"] = round(time.perf_counter() - began)
    paths = [folder / f"stored_{part}.csv" for part in tables]
    for path, table in zip(paths, tables.values(), strict=True):
        save_results(table, path, **record)
    return paths


def fred_study(panel: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return the tables of chapter 8 for one transformed vintage, imputing by series means."""
    filled = panel.fillna(panel.mean())
    by_kmax = {kmax: estimate(filled, kmax, demean="none").counts for kmax in PAPER_KMAX}
    series = tail_summary(filled)[["kurtosis"]].assign(variance=filled.var() / filled.var().sum())
    return {
        "counts": pd.DataFrame(by_kmax).T.rename_axis("kmax"),
        "rolling": rolling_estimate(filled, 150, demean="none").rename_axis("date"),
        "choices": preprocessing_table(panel),
        "series": series.join(fit_factors(filled, 4).loadings).rename_axis("series"),
    }


def preprocessing_table(panel: pd.DataFrame) -> pd.DataFrame:
    """Count under each preprocessing, and with the most variable series in other units."""
    rows = {name: estimate(panel, missing="mean", **how) for name, how in PREPROCESSING.items()}
    largest = panel.var().idxmax()
    rescaled = panel.assign(**{largest: panel[largest] / 1000})
    rows[f"as the paper, {largest} / 1000"] = estimate(rescaled, missing="mean", demean="none")
    return pd.DataFrame({name: row.counts for name, row in rows.items()}).T.rename_axis(
        "preprocessing"
    )
