"""An output folder belongs to one run at a time, and holds the results of one run."""

import hashlib
import json
import re
from contextlib import AbstractContextManager, ExitStack, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ..files import WATCHERS, write_atomic

FORMAT = 1
RUNNING = "FACTORNB_NOTEBOOK"  # the variable in which the runner names the notebook to its kernel
# Studies and checkpoints are named after their settings, so they cannot mislead, and they stay.
_RESULT = re.compile(r"(figures|tables)/[^/\\]+|(results|counts|loadings|factors|common)\.\w+")
LOCK_WAIT = 3  # seconds; the kernel of a killed run takes one or two to notice
_this_run = ExitStack()


def lock(path: Path, wait: float = 0) -> AbstractContextManager[object]:
    """Take a lock now, and hold it until a ``with`` block ends, or until this process does."""
    try:
        return FileLock(path, thread_local=False).acquire(timeout=wait)
    except Timeout:
        raise ValueError(
            f"Another run, or an open notebook, is writing to {path.parent}. "
            "Wait for it to end, or choose another folder."
        ) from None


def begin_run(folder: Path | None, notebook: str | None) -> None:
    """Take the folder for this notebook, until the kernel ends or begins another run.

    The results of its last run go when the first new one is written, so bad input costs nothing.
    A file that was added or edited since, or that another notebook wrote, is never removed.
    """
    _this_run.close()
    if not folder or not notebook:
        return
    _this_run.enter_context(lock(folder / f".{notebook}.lock", wait=LOCK_WAIT))
    ledger = _Ledger(folder, notebook)
    WATCHERS.append(ledger.record)
    _this_run.callback(WATCHERS.remove, ledger.record)


class _Ledger:
    """The checksums of the results that a notebook wrote, in a hidden file beside them."""

    def __init__(self, folder: Path, notebook: str) -> None:
        self.folder = folder
        self.path = folder / f".{notebook}.written.json"
        self.earlier = _read(self.path)
        self.written: dict[str, str] = {}

    def record(self, path: Path, data: bytes) -> None:
        """Enter a file that is being written, if it is one of this run's results."""
        if not path.is_relative_to(self.folder):
            return
        name = path.relative_to(self.folder).as_posix()
        if not _RESULT.fullmatch(name):
            return

        # Remove those of the last run's results that are still as it left them.
        while self.earlier:
            old_name, checksum = self.earlier.popitem()
            old = self.folder / old_name
            if old.is_file() and hashlib.sha256(old.read_bytes()).hexdigest() == checksum:
                with suppress(OSError):  # such as a file that Excel holds open
                    old.unlink()

        self.written[name] = hashlib.sha256(data).hexdigest()
        write_atomic(self.path, json.dumps({"format": FORMAT, "sha256": self.written}, indent=1))


def strays(folder: Path) -> list[str]:
    """Return the files that look like the results of the last run here, and are not."""
    ledgers = list(folder.glob(".*.written.json"))
    if not ledgers:  # so nothing tells one run's files from another's
        return []
    known = {name for ledger in ledgers for name in _read(ledger)}
    names = (path.relative_to(folder).as_posix() for path in sorted(folder.rglob("[!.]*")))
    return [name for name in names if _RESULT.fullmatch(name) and name not in known]


def _read(ledger: Path) -> dict[str, str]:
    """Return a ledger's checksums. One that cannot be understood vouches for no file."""
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        body = json.loads(ledger.read_bytes())
        if body["format"] == FORMAT:
            return {name: x for name, x in body["sha256"].items() if _RESULT.fullmatch(name)}
    return {}
