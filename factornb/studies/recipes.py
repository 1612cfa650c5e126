"""The recipes behind the stored results in ``data/``, run by ``factornb store``."""

import hashlib
import time
from pathlib import Path
from typing import Any

import pandas as pd

from ..reading.fred import read_fred
from ..simulation.engine import simulate
from ..simulation.results import save_results
from ..simulation.scenarios import GROUPS, SCENARIOS
from . import benchmark
from .forward import forward_study
from .fred_md import fred_study
from .scoring import real_study, recommend_study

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
        study = fred_study(read_fred(source))
        tables = {f"fred_{part}": table.reset_index() for part, table in study.items()}
        record["command"] += f" --file {source.name}"
        record["source_sha256"] = hashlib.sha256(source.read_bytes()).hexdigest()
    if not running.get("out"):  # a run that may have resumed has no meaningful time
        record["seconds"] = round(time.perf_counter() - began)
    paths = [folder / f"stored_{part}.csv" for part in tables]
    for path, table in zip(paths, tables.values(), strict=True):
        save_results(table, path, **record)
    return paths
