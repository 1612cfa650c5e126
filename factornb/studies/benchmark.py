"""The timings of chapter 11, the reader and the report: one BLAS thread, best of several runs."""

import multiprocessing
import os
import platform
import subprocess
import sys
import tempfile
import threading
import time
import tracemalloc
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_info

from ..analysis.recommendation import recommend
from ..checks import Array
from ..method.estimators import Procedure
from ..method.kendall import kendall_eigenvalues
from ..simulation.design import Design
from ..simulation.replication import one_blas_thread, replicate

Shapes = Iterable[tuple[int, int]]  # (T, N)
SPEED_SHAPES = ((200, 200), (708, 128), (100, 2000), (2000, 200))
MARKET_SHAPES = ((1250, 1500), (2500, 3000))  # five and ten years of daily returns
GROWTH_SHAPES = (
    *((T, 200) for T in (200, 500, 1000, 2000, 7000, 20_000)),
    *((200, N) for N in (500, 1000, 2000, 10_000, 50_000)),
    (2000, 2000),
)
READING_SECONDS = 1.5  # of processor time, for which a file is read again and again
MEMORY_INTERVAL = 0.001  # seconds between looks at the memory, so that a brief peak is seen
TURN_SECONDS = 0.05  # for which a quick task is repeated, so that it is timed with a warm cache
LEAST_ROUNDS = 2  # as the first may pay for imports and fresh memory


def row_by_row(Y: Array) -> Array:
    """Return Kendall's eigenvalues from the definition, one row's differences at a time."""
    T, N = Y.shape
    K = np.zeros((N, N))
    for s in range(T - 1):
        D = Y[s + 1 :] - Y[s]
        D /= np.sqrt(np.einsum("ij,ij->i", D, D))[:, None]
        K += D.T @ D
    return np.linalg.eigvalsh(K * (2 / (T * (T - 1))))[::-1][: min(T, N)]


def plain_covariance(Y: Array) -> Array:
    """Return covariance eigenvalues the cheapest way: the smaller Gram matrix."""
    X = Y - Y.mean(axis=0)
    T, N = X.shape
    if T >= N:
        return np.linalg.eigvalsh(X.T @ X)
    return np.linalg.eigvalsh(X @ X.T)


def speed(shapes: Shapes = SPEED_SHAPES, seconds: float = 3.0) -> pd.DataFrame:
    """Time ``kendall_eigenvalues`` against the definition and against the covariance."""
    rows = []
    for T, N in shapes:
        Y = _panel(T, N)
        tasks = [partial(f, Y) for f in (kendall_eigenvalues, row_by_row, plain_covariance)]
        fast, slow, plain = _best_ms(tasks, seconds)
        rows.append((T, N, fast, slow, plain, slow / fast, fast / plain))
    names = ["fast ms", "definition ms", "covariance ms", "speed-up", "cost / covariance"]
    return pd.DataFrame(rows, columns=["T", "N", *names])


def growth(shapes: Shapes = GROWTH_SHAPES, seconds: float = 1.0) -> pd.DataFrame:
    """Measure the time of ``kendall_eigenvalues``, and the most array memory it adds."""
    rows = []
    for T, N in shapes:
        Y = _panel(T, N)
        (ms,) = _best_ms([partial(kendall_eigenvalues, Y)], seconds)
        tracemalloc.start()
        kendall_eigenvalues(Y)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        rows.append((T, N, ms, Y.nbytes / 1e6, peak / 1e6))
    return pd.DataFrame(rows, columns=["T", "N", "ms", "panel MB", "extra MB"])


def partners(
    lengths: Iterable[int] = (2000, 7000, 20_000),
    N: int = 200,
    each: int = 20,
    seconds: float = 1.0,
) -> pd.DataFrame:
    """Time ``partners=each`` against all pairs on Cauchy panels, and compare nine eigenvalues."""
    rows = []
    for T in lengths:
        Y = Design(N=N, T=T, family="cauchy").draw(rng=0)
        tasks = [partial(kendall_eigenvalues, Y, partners=count) for count in (each, None)]
        quick, exact = _best_ms(tasks, seconds)
        error = np.abs(tasks[0]() / tasks[1]() - 1)[:9].max()
        rows.append((T, N, each, quick, exact, exact / quick, error))
    names = ["partners", "ms", "exact ms", "speed-up", "largest error"]
    return pd.DataFrame(rows, columns=["T", "N", *names])


def replication_cost(seconds: float = 3.0) -> pd.DataFrame:
    """Time a Scenario A replication at N = T = 200, with five estimators, against its floor."""
    rng = np.random.default_rng(0)
    batch = range(20)

    def floor() -> None:
        """Do what no replication can avoid: one draw, one product and two spectra."""
        for _ in batch:
            Y = rng.standard_normal((200, 200))
            gram = Y.T @ Y
            np.linalg.eigvalsh(gram)
            np.linalg.eigvalsh(gram)

    procedures = [Procedure.checked(None, "both", "none", 0.001, False)]
    rows = []
    for family in ("gaussian", "t3", "cauchy"):
        study = partial(replicate, Design(N=200, T=200, family=family), procedures, 0, batch)
        full, least = _best_ms([study, floor], seconds)
        rows.append((family, full / len(batch), least / len(batch), full / least))
    return pd.DataFrame(rows, columns=["family", "replication ms", "floor ms", "ratio"])


def reading(rows: Iterable[int] = (5000, 50_000), series: int = 500) -> pd.DataFrame:
    """Measure ``read_panel`` against pandas: processor time, and the peak memory that each adds.

    The wide files are ``rows`` x ``series``. The long file has two fifths of those series, so a
    million lines at the first size, and pandas' figures include the pivot.
    """
    from ..reading.panel import read_panel  # chapter 11 imports this module, and needs no reader

    table = []
    with tempfile.TemporaryDirectory() as folder:
        for T, case in product(rows, ("CSV", "Parquet", "long CSV")):
            path = Path(folder, "panel")
            _apart(_write_case, path, case, T, series)
            our_seconds, our_mb = _apart(_cost, path, read_panel)
            their_seconds, their_mb = _apart(_cost, path, partial(_read_with_pandas, case))
            table.append((case, T, our_seconds, their_seconds, our_mb, their_mb))
    names = ["read_panel s", "pandas s", "read_panel MB", "pandas MB"]
    found = pd.DataFrame(table, columns=["case", "T", *names])
    found["time ratio"] = found["read_panel s"] / found["pandas s"]
    found["memory ratio"] = found["read_panel MB"] / found["pandas MB"]
    return found


def recommend_cost(shapes: Shapes = MARKET_SHAPES, runs: int = 2) -> pd.DataFrame:
    """Measure ``recommend`` against one Gram spectrum, and ``factornb report`` against that.

    The figures are processor seconds on ``share_returns``, the least of ``runs``. The report's are
    for the whole command on a CSV file, with its imports and its kernel.
    """
    rows = []
    for T, N in shapes:
        returns = share_returns(T, N)
        with tempfile.TemporaryDirectory() as folder, one_blas_thread():
            file = Path(folder, "returns.csv")
            returns.to_csv(file)
            page = file.with_suffix(".html")
            command = [sys.executable, "-m", "factornb", "report", str(file), "--out", str(page)]
            tasks: list[Callable[[], object]] = [
                partial(plain_covariance, returns.fillna(0.0).to_numpy()),
                partial(recommend, returns),
                partial(subprocess.run, command, check=True, capture_output=True),
            ]
            seconds = [[_processor_seconds(task) for task in tasks] for _ in range(runs)]
        gram, answer, report = np.min(seconds, axis=0)
        rows.append((T, N, gram, answer, report, answer / gram, report / answer))
    names = ["Gram s", "recommend s", "report s", "recommend / Gram", "report / recommend"]
    return pd.DataFrame(rows, columns=["T", "N", *names])


def share_returns(T: int, N: int, sectors: int = 10) -> pd.DataFrame:
    """Draw daily returns with a market, sectors and heavy tails, of which 30% are missing."""
    rng = np.random.default_rng(0)
    market = rng.standard_t(4, (T, 1)) * rng.uniform(0.5, 1.5, N)
    sector = 0.6 * rng.standard_t(4, (T, sectors))[:, rng.integers(sectors, size=N)]
    own = rng.standard_t(3, (T, N)) * rng.lognormal(0.2, 0.4, N)
    turbulence = rng.lognormal(0, 0.3, (T, 1))  # on some days everything moves more
    returns = 0.007 * turbulence * (market + sector + own)

    # Three shares in five are listed late, which takes 27% of the values. Halts take 3% more.
    first_day = rng.uniform(-0.6, 0.9, N) * T
    returns[np.arange(T)[:, None] < first_day] = np.nan
    returns[rng.random((T, N)) < 0.04] = np.nan
    dates = pd.bdate_range("2010-01-04", periods=T, name="date")
    return pd.DataFrame(returns.round(6), dates).add_prefix("share ")


def _processor_seconds(task: Callable[[], object]) -> float:
    """Return the processor time of a task, with that of the processes which it waits for."""

    def used() -> float:
        if sys.platform == "win32":  # which keeps no account of child processes
            return time.perf_counter()
        times = os.times()
        return time.process_time() + times.children_user + times.children_system

    before = used()
    task()
    return used() - before


def machine() -> str:
    """Describe the processor and the BLAS."""
    blas: dict = next((x for x in threadpool_info() if x["user_api"] == "blas"), {})
    kernel = " ".join(str(blas.get(key, "")) for key in ("internal_api", "version", "architecture"))
    return f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, {kernel}"


def _panel(T: int, N: int) -> Array:
    """Return the panel on which this shape is timed."""
    return Design(N=N, T=T, family="t3").draw(rng=0)


def _apart(task: Callable[..., Any], *arguments: Any) -> Any:
    """Run a task in a new process, whose memory nothing else has touched."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(task, *arguments).result()


def _write_case(path: Path, case: str, T: int, N: int) -> None:
    """Write the file, and a small one like it that warms the libraries up."""
    import pyarrow.csv

    if case == "long CSV":
        N = 2 * N // 5
    dates = pd.date_range("1880-01-01", periods=T, name="date")
    values = np.random.default_rng(0).standard_t(3, (T, N)).round(6)
    panel = pd.DataFrame(values, dates).add_prefix("s").rename_axis(columns="series")
    for target, part in ((path, panel), (path.with_suffix(".small"), panel.iloc[:30, :5])):
        if case == "Parquet":
            part.to_parquet(target)
            continue
        part = part.set_axis(part.index.strftime("%Y-%m-%d"))
        if case == "long CSV":
            part = part.stack().rename("value")
        part = part.reset_index()
        unquoted = pyarrow.csv.WriteOptions(quoting_style="none")
        pyarrow.csv.write_csv(pyarrow.table(part), target, unquoted)


def _read_with_pandas(case: str, file: Path) -> pd.DataFrame:
    """Read a file as somebody would who knows its layout."""
    if case == "Parquet":
        return pd.read_parquet(file)
    if case == "CSV":
        return pd.read_csv(file, index_col="date", parse_dates=True)
    lines = pd.read_csv(file, parse_dates=["date"])
    return lines.pivot(index="date", columns="series", values="value")


def _cost(path: Path, read: Callable[[Path], pd.DataFrame]) -> tuple[float, float]:
    """Return the least processor seconds of a few readings, and the megabytes of the first."""
    read(path.with_suffix(".small"))
    megabytes = _added_megabytes(partial(read, path))
    seconds: list[float] = []
    while sum(seconds) < READING_SECONDS:
        began = time.process_time()
        read(path)
        seconds.append(time.process_time() - began)
    return min(seconds), megabytes


def _added_megabytes(task: Callable[[], Any]) -> float:
    """Run a task, and return how far this process's memory rose meanwhile."""
    import psutil

    process = psutil.Process()
    done = threading.Event()
    before = process.memory_info().rss

    def peak() -> int:
        """Return the most memory seen before the task is done."""
        most = before
        while not done.wait(MEMORY_INTERVAL):
            most = max(most, process.memory_info().rss)
        return most

    with ThreadPoolExecutor(1) as watcher:
        highest = watcher.submit(peak)
        try:
            task()
        finally:
            done.set()
    return (highest.result() - before) / 1e6


def _best_ms(tasks: Sequence[Callable[[], Any]], seconds: float) -> list[float]:
    """Run the tasks in turn, for two rounds or more, so that a busy spell hits them alike."""
    best = [np.inf] * len(tasks)
    rounds = 0
    deadline = time.perf_counter() + seconds
    with one_blas_thread():
        while rounds < LEAST_ROUNDS or time.perf_counter() < deadline:
            rounds += 1
            for i, task in enumerate(tasks):
                best[i] = min(best[i], _turn_ms(task))
    return best


def _turn_ms(task: Callable[[], Any]) -> float:
    """Repeat a task for one turn, and return its quickest time."""
    best = np.inf
    until = time.perf_counter() + TURN_SECONDS
    while time.perf_counter() < until:
        began = time.perf_counter()
        task()
        best = min(best, 1000 * (time.perf_counter() - began))
    return best
