"""Monte Carlo studies: plan the rows, share out the work, and collect a tidy table."""

import numbers
import time
from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..checks import check_integer, check_list, choice, flag
from ..files import make_folder
from ..method.estimators import Procedure
from .checkpoint import Checkpoint
from .design import Design
from .replication import Tally, digest, empty_tally, replicate
from .results import save_results
from .scenarios import SCENARIOS, designs, table_of
from .workers import Share, workers

MOST_REPS = 100_000_000  # days of work for one row, so more is taken for a slip of the hand
KEY_COLUMNS = ["scenario", "family", "N", "T", "r", "kmax", "snr"]


def simulate(
    scenario: Any,
    reps: int = 1000,
    seed: int = 0,
    families: Any = None,
    sizes: Any = None,
    n_jobs: int = -1,
    *,
    methods: Any = None,
    c: Any = 0.001,
    demean: str = "both",
    scale: str = "none",
    allow_zero: bool = False,
    histogram: bool = False,
    out: str | Path | None = None,
    scheduler: str | None = None,
    backend: str = "loky",
    chunk: int = 50,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Run a Monte Carlo study. A row's result depends only on its design and the seed.

    Parameters
    ----------
    scenario, families, sizes
        The rows to run, as for :func:`designs`: names such as ``"A"``, ``"C2"`` or ``"paper"``,
        your own :class:`Design` objects, or a list of both.
    reps : int
        Replications of each row.
    seed : int
        Seed of the whole study.
    n_jobs : int
        Local workers; -1 uses every core.
    methods, demean, scale, allow_zero
        As for :func:`estimate`, except that the default demeaning is the paper's double one.
    c : float or list of float
        With a list, each value is tried on the same draws and the result gains a column ``c``.
    histogram : bool
        Add columns ``k0``, ``k1``, ...: how many replications gave each count.
    out : path, optional
        A folder for checkpoints and for the result, both named after their settings.
        The same call resumes from them.
    scheduler : str, optional
        The address of a Dask scheduler, to run there instead. Needs the ``dask`` extra.
    backend : {"loky", "threading"}
        Local processes, or threads.
    chunk : int
        Replications in one task, and between checkpoints.
    progress : bool, optional
        Show a progress bar. By default there is one on a terminal.

    Returns
    -------
    DataFrame
        One line per row and estimator: the columns of the published tables (``mean`` count,
        ``under`` and ``over``), and ``reps``. With designs of your own, all their settings too.

    Examples
    --------
    >>> run = simulate("A", reps=5, families=["t2"], sizes=[60], methods=["MKER"], n_jobs=1)
    >>> run[["family", "N", "estimator", "mean", "under", "over"]]
      family   N estimator  mean  under  over
    0     t2  60      MKER   3.0      0     0
    """
    rows = designs(scenario, families=families, sizes=sizes)
    reps = check_reps(reps)
    seed = check_integer(seed, "seed")
    chunk = check_integer(chunk, "chunk", 1)
    shifts = check_list(c, "c")
    procedures = [Procedure.checked(methods, demean, scale, shift, allow_zero) for shift in shifts]
    histogram = flag(histogram, "histogram")
    check_room(rows, procedures[0])
    for row in rows:
        _check_row(row, procedures[0])
    settings = {"seed": seed, "reps": reps, "procedures": [asdict(p) for p in procedures]}
    began = time.perf_counter()
    backend = choice(backend, "backend", ("loky", "threading"))

    resume = "Run it again. With a folder for checkpoints (out=, or --checkpoints) it can resume."
    if out:
        resume = f"Finished work is kept in {out}: run the same again to resume."
    folder = None
    with workers(check_jobs(n_jobs), backend, scheduler, resume) as share:
        if out:  # only now, so that a scheduler that does not answer leaves no folder behind
            folder = make_folder(out)
        tallies = _run(share, rows, procedures, settings, folder, chunk, progress)

    own = any(isinstance(item, Design) for item in check_list(scenario, "scenario"))
    table = _tidy(
        rows, procedures, tallies, with_settings=own, with_c=np.ndim(c) > 0, histogram=histogram
    )
    if folder:
        settings["designs"] = [asdict(row) for row in rows]
        name = f"simulation-{digest([settings, list(table.columns)])[:10]}.csv"
        save_results(table, folder / name, **settings, seconds=round(time.perf_counter() - began))
    return table


def check_reps(reps: Any) -> int:
    """Return a sensible number of replications."""
    if check_integer(reps, "reps", 1) > MOST_REPS:
        raise ValueError(f"reps may be at most {MOST_REPS:,}; got {reps:,}.")
    return int(reps)


def check_jobs(n_jobs: Any) -> int:
    """Return a worker count as joblib takes it."""
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, numbers.Integral) or n_jobs == 0:
        raise ValueError(
            f"n_jobs must be a number of workers, or -1 for all cores; got {n_jobs!r}."
        )
    return int(n_jobs)


def check_room(rows: list[Design], procedure: Procedure) -> None:
    """Refuse rows that are too small for their own kmax, and name a size that serves them all."""
    tight = [row for row in rows if row.kmax > procedure.largest_kmax(row.T, row.N)]
    if not tight:
        return
    row = max(tight, key=lambda row: row.kmax)
    least = next(m for m in count(row.kmax) if procedure.largest_kmax(m, m) >= row.kmax)
    if row.scenario in SCENARIOS:
        alternative = "leave that scenario out"
    else:
        alternative = "lower the design's kmax"
    raise ValueError(
        f"Scenario {row.scenario} has a row with kmax={row.kmax}, for which N={row.N} and "
        f"T={row.T} are too small. Use sizes of at least {least}, or {alternative}."
    )


def _check_row(row: Design, procedure: Procedure) -> None:
    """Refuse a row whose true count no estimator could give."""
    if row.r > row.kmax:
        raise ValueError(
            f"No estimator can find r={row.r} factors with kmax={row.kmax}. Raise kmax."
        )
    if row.r == 0 and not procedure.allow_zero:
        raise ValueError(f"Scenario {row.scenario!r} has no factors, so it needs allow_zero=True.")


def _run(
    share: Share,
    rows: list[Design],
    procedures: list[Procedure],
    settings: dict[str, Any],
    folder: Path | None,
    chunk: int,
    progress: bool | None,
) -> list[Tally]:
    """Tally every row, resuming from the folder's checkpoints and adding to them."""
    from tqdm import tqdm

    reps = settings["reps"]
    done = [0] * len(rows)
    tallies = [empty_tally(row, procedures) for row in rows]
    checkpoints = []
    if folder:
        for i, row in enumerate(rows):
            row_settings = {**settings, "process": row.process(), "kmax": row.kmax}
            checkpoints.append(Checkpoint(folder / "checkpoints", row_settings))
            saved = checkpoints[i].load()
            if saved:
                done[i], tallies[i] = saved

    finished = share(
        partial(replicate, rows[i], procedures, settings["seed"], part)
        for i, part in _plan(done, reps, chunk)
    )
    disable = None  # tqdm's way to say "except on a terminal"
    if progress is not None:
        disable = not progress
    total = reps * len(rows)
    with tqdm(total=total, initial=sum(done), unit="rep", mininterval=0.5, disable=disable) as bar:
        # Results arrive in the plan's order, so a checkpoint always holds the first replications.
        for (i, part), tally in zip(_plan(done, reps, chunk), finished, strict=True):
            tallies[i] += tally
            if checkpoints:
                checkpoints[i].save(part.stop, tallies[i])
            bar.update(len(part))
    return tallies


def _plan(done: list[int], reps: int, chunk: int) -> Iterator[tuple[int, range]]:
    """Yield the tasks that remain, each as a row's number and a range of its replications."""
    for i, first in enumerate(done):
        for start in range(first, reps, chunk):
            yield i, range(start, min(start + chunk, reps))


def _tidy(
    rows: list[Design],
    procedures: list[Procedure],
    tallies: list[Tally],
    *,
    with_settings: bool,
    with_c: bool,
    histogram: bool,
) -> pd.DataFrame:
    """Lay the tallies out with one line for each row, procedure and estimator."""
    records = []
    counts = range(max(row.kmax for row in rows) + 1)
    for row, tally in zip(rows, tallies, strict=True):
        described = asdict(row)
        for procedure, block in zip(procedures, tally, strict=True):
            for method, found in zip(procedure.methods, block, strict=True):
                record = {
                    "table": table_of(row),
                    **{name: described[name] for name in KEY_COLUMNS},
                    "estimator": method,
                    "mean": found @ np.arange(len(found)) / found.sum(),
                    "under": found[: row.r].sum(),
                    "over": found[row.r + 1 :].sum(),
                    "reps": found.sum(),
                }
                if with_settings:
                    record |= described
                if with_c:
                    record["c"] = procedure.c
                if histogram:  # a slice is empty beyond this row's own kmax, and sums to 0
                    record |= {f"k{k}": found[k : k + 1].sum() for k in counts}
                records.append(record)
    return pd.DataFrame(records).astype({"table": "Int64", "snr": float})
