"""Where a study's tasks run: local processes, threads or a Dask cluster."""

import logging
import os
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import islice
from typing import Any

from .replication import Tally, one_blas_thread

Tasks = Iterator[Callable[[], Tally]]
Share = Callable[[Tasks], Iterator[Tally]]  # runs tasks, and yields their results in order
PATIENCE = 30.0  # seconds for which a running study waits for a cluster that has lost its workers
SCHEDULER_WAIT = 10  # seconds; one that is running answers at once
WORKER_WAIT = 60  # seconds; workers may have been started along with the study
TASKS_IN_HAND = 4  # for each thread, so that none is idle while an earlier result is awaited


@contextmanager
def workers(n_jobs: int, backend: str, scheduler: str | None, resume: str) -> Iterator[Share]:
    """Yield a function that shares out tasks. ``resume`` is the advice after a breakdown."""
    # The threads of this process share one BLAS setting.
    with one_blas_thread(), ExitStack() as stack:
        try:
            if scheduler:
                yield partial(_on_cluster, stack.enter_context(_client(scheduler)))
            else:
                yield lambda tasks: stack.enter_context(_locally(n_jobs, backend, tasks))
        except BrokenExecutor as error:
            cause = "A worker died, perhaps for lack of memory."
            if scheduler:
                cause = str(error)
            raise ChildProcessError(f"{cause} {resume}") from error
        except KeyboardInterrupt as stop:
            stop.args = (resume,)
            raise


@contextmanager
def _locally(n_jobs: int, backend: str, tasks: Tasks) -> Iterator[Iterator[Tally]]:
    """Yield the results of tasks run on this machine, and abandon any that are left over."""
    import joblib  # slow to import

    options: dict[str, Any] = {}
    if backend == "loky":
        options = {"initializer": _end_with, "initargs": (os.getpid(),)}
    with joblib.parallel_config(backend, n_jobs=n_jobs, **options):
        in_hand = f"{TASKS_IN_HAND}*n_jobs"
        parallel = joblib.Parallel(return_as="generator", batch_size=1, pre_dispatch=in_hand)
        results = parallel((task, (), {}) for task in tasks)
    usual_hook = threading.excepthook
    threading.excepthook = partial(_report_unless_loky, usual_hook)
    try:
        yield results
    finally:
        with warnings.catch_warnings(action="ignore"):  # that unfinished tasks are cancelled
            results.close()
        threading.excepthook = usual_hook


def _report_unless_loky(report: Callable[..., object], failure: threading.ExceptHookArgs) -> None:
    """Report a thread's failure, unless it is the harmless one of loky's manager."""
    # When work is abandoned, loky's own thread may trip over a task that it has just dropped.
    in_loky = getattr(failure.thread, "name", "") == "ExecutorManagerThread"
    if not (in_loky and failure.exc_type is KeyError):
        report(failure)


def _end_with(parent: int) -> None:
    """Make this worker leave Ctrl-C to its parent, and end when the parent does."""
    import psutil

    def watch() -> None:
        """Wait for the parent to end, and follow it."""
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _client(address: str) -> Any:
    """Return a client of the Dask scheduler at this address, once it has a worker."""
    try:
        from distributed import Client
    except ImportError as error:
        raise ValueError('A scheduler needs the dask extra: pip install ".[dask]".') from error
    try:
        client = Client(address, timeout=SCHEDULER_WAIT)
    except (OSError, ValueError) as error:
        raise ValueError(
            f"No Dask scheduler answers at {address!r} ({error}). Start one with "
            "`dask scheduler`, or leave scheduler empty to run on this machine."
        ) from error
    try:
        client.wait_for_workers(1, timeout=WORKER_WAIT)
    except TimeoutError as error:
        client.close()
        raise ValueError(f"The scheduler has no workers. Start `dask worker {address}`.") from error
    return client


def _is_news(record: logging.LogRecord) -> bool:
    """Drop Dask's remarks on a result lost with its worker, which is computed again."""
    return not any(words in str(record.msg) for words in ("Couldn't gather", "AllExit"))


def _on_cluster(client: Any, tasks: Tasks) -> Iterator[Tally]:
    """Keep a few tasks in hand for each of the cluster's threads, however many come and go."""
    from distributed import KilledWorker

    for name in ("distributed.client", "asyncio"):
        logging.getLogger(name).addFilter(_is_news)
    address = client.scheduler.address
    pending: deque[Any] = deque()
    workers_last_seen = time.monotonic()
    try:
        while True:
            if client.status != "running":
                raise CancelledError
            threads = sum(client.nthreads().values())
            if threads:
                workers_last_seen = time.monotonic()
            elif time.monotonic() - workers_last_seen > PATIENCE:
                raise BrokenExecutor(
                    f"The cluster lost its workers. Start `dask worker {address}`."
                )
            room = TASKS_IN_HAND * max(threads, 1) - len(pending)
            for task in islice(tasks, max(room, 0)):
                pending.append(client.submit(task, pure=False))
            if not pending:
                return
            with suppress(TimeoutError):  # so the cluster is looked at again every second
                yield pending[0].result(timeout=1)
                pending.popleft()
    except KilledWorker as error:
        raise BrokenExecutor("Workers keep dying, perhaps for lack of memory.") from error
    except (CancelledError, OSError) as error:
        raise BrokenExecutor(f"The scheduler at {address} has gone. Start it again.") from error
