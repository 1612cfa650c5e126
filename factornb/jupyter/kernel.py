"""Executing one notebook with papermill, in a kernel that starts and stops without noise."""

import logging
import os
import shutil
import signal
import sys
import tempfile
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import nbformat
import papermill
import psutil
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode

RESUME = "Repeat the command to go on: simulations resume from their checkpoints."
LONGEST_FOLDER = 70  # bytes; a socket's whole path may have about 100


class NotebookFailure(ChildProcessError, RuntimeError):
    """A notebook stopped on an error that was not the fault of its input."""


class ThisPython(AsyncKernelManager):
    """Starts the kernel in this interpreter, whatever other kernels are called ``python3``."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        # Where no folder will hold Unix sockets, the default serves: TCP on the loopback address.
        if sys.platform == "win32":
            return
        for folder in (tempfile.gettempdir(), "/tmp"):
            if len(os.fsencode(folder)) <= LONGEST_FOLDER and os.access(folder, os.W_OK):
                sockets = tempfile.mkdtemp(dir=folder)
                weakref.finalize(self, shutil.rmtree, sockets, ignore_errors=True)
                self.transport = "ipc"
                self.ip = str(Path(sockets) / "kernel")
                return


def execute(
    notebook: NotebookNode,
    target: Path,
    parameters: dict[str, Any],
    *,
    environment: dict[str, str] | None = None,
    **options: Any,
) -> NotebookNode:
    """Run a notebook in the current directory, and write it to ``target`` when its cells end.

    A cell's error raises PapermillExecutionError, a lost kernel NotebookFailure, and Ctrl-C
    KeyboardInterrupt. ``environment`` adds to the kernel's variables; ``options`` are papermill's.
    """

    class Kernel(ThisPython):
        """This run's kernel, with its variables, its log and its answer to Ctrl-C."""

        async def start_kernel(self, **how: Any) -> None:  # type: ignore[override]
            # What cells print reaches the notebook. The log takes the last words of processes.
            variables = {**os.environ, "JPY_SESSION_NAME": "", **(environment or {})}
            with log.open("wb") as stderr:
                await super().start_kernel(**how, env=variables, stderr=stderr)
            stop.watch(self.provisioner.pid)  # type: ignore[union-attr]

    options.setdefault("request_save_on_cell_execute", False)
    name = target.name.removesuffix(".ipynb").removesuffix(".unfinished")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch, _calm() as stop:
        log = Path(scratch) / "kernel.log"
        source = Path(scratch) / "source.ipynb"
        nbformat.write(notebook, source)
        try:
            return papermill.execute_notebook(
                source,
                # papermill fills in {name} in a path
                str(target).replace("{", "{{").replace("}", "}}"),
                parameters,
                kernel_name="python3",
                language="python",
                kernel_manager_class=Kernel,
                **options,
            )
        except DeadKernelError as error:
            raise NotebookFailure(
                f"The kernel died while running {name}. The usual cause is lack of memory, which "
                f"smaller sizes or fewer workers relieve. {RESUME}"
            ) from error
        except RuntimeError as error:
            if not str(error).startswith("Kernel d"):  # "died before", or "didn't respond"
                raise
            said = log.read_text(errors="replace").strip().rpartition("\n")[2] or error
            raise NotebookFailure(
                f"The kernel for {name} did not start ({said}). Mend that, and repeat the command."
            ) from error


class _Stop:
    """Answers Ctrl-C by ending the kernel and its workers: politely at first, and then not."""

    def __init__(self) -> None:
        self.presses = 0
        self.kernel: psutil.Process | None = None

    def watch(self, pid: int) -> None:
        """Take charge of a kernel that has started, and end it if Ctrl-C came meanwhile."""
        with suppress(psutil.Error):
            self.kernel = psutil.Process(pid)
        if self.presses:
            self.press()

    def press(self, *_: object) -> None:
        """Count a Ctrl-C, and pass it on to the kernel and all that it started."""
        self.presses += 1
        processes = []
        if self.kernel:
            with suppress(psutil.Error):  # it is no longer running
                processes = [self.kernel, *self.kernel.children(recursive=True)]
        for process in processes:
            with suppress(psutil.Error):  # it has ended already
                if self.presses == 1:
                    process.terminate()
                else:
                    process.kill()


@contextmanager
def _calm() -> Iterator[_Stop]:
    """Silence papermill's reports of errors that it also raises, and put off Ctrl-C to the end.

    An interrupt inside the event loop would leave its tasks to complain at length.
    """
    stop = _Stop()
    usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    # A caller's own handler is left alone, and only the main thread may set one.
    defer = usual and threading.current_thread() is threading.main_thread()
    if defer:
        signal.signal(signal.SIGINT, stop.press)

    def keep(record: logging.LogRecord) -> bool:
        """Let through what is less than an error."""
        return record.levelno < logging.ERROR

    logging.getLogger("papermill").addFilter(keep)
    try:
        yield stop
    finally:
        logging.getLogger("papermill").removeFilter(keep)
        if defer:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        if stop.presses:
            raise KeyboardInterrupt(RESUME) from None
