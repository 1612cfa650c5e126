"""An output folder belongs to one run at a time, and holds the results of one run."""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ..files import WATCHERS, write_atomic

FORMAT = 1
RUNNING = "FACTORNB_NOTEBOOK"  # the variable in which the runner names the notebook to its kernel
# Studies and checkpoints are named after their settings, so they cannot mislead, and they stay.
_RESULT = re.compile(r"(figures|tables)/[^/\\]+|(results|counts|loadings|factors|common)\.\w+")
_this_run = ExitStack()


@contextmanager
def lock(path: Path, wait: float = 0) -> Iterator[None]:
    """Hold a lock that the system lifts when this process ends, however it ends."""
    try:
        held = FileLock(path, thread_local=False).acquire(timeout=wait)
    except Timeout:
        raise ValueError(
            f"Another run, or an open notebook, is writing to {path.parent}. "
            "Wait for it to end, or choose another folder."
        ) from None
    with held:
        yield


def begin_run(folder: Path | None, notebook: str | None) -> None:
    """Take the folder for this notebook, until the kernel ends or begins another run.

    The results of its last run go when the first new one is written, so bad input costs nothing.
    A file that was added or edited since, or that another notebook wrote, is never removed.
    """
    _this_run.close()
    if not folder or not notebook:
        return
    # The kernel of a killed run takes a second or two to notice.
    _this_run.enter_context(lock(folder / f".{notebook}.lock", wait=3))
    ledger = folder / f".{notebook}.written.json"
    earlier, written = _read(ledger), dict[str, str]()

    def note(path: Path, data: bytes) -> None:
        name = path.relative_to(folder).as_posix() if path.is_relative_to(folder) else ""
        if _RESULT.fullmatch(name):
            while earlier:
                old, checksum = earlier.popitem()
                if _intact(folder / old, checksum):
                    with suppress(OSError):  # such as a file that Excel holds open
                        (folder / old).unlink()
            written[name] = hashlib.sha256(data).hexdigest()
            write_atomic(ledger, json.dumps({"format": FORMAT, "sha256": written}, indent=1))

    WATCHERS.append(note)
    _this_run.callback(WATCHERS.remove, note)


def strays(folder: Path) -> list[str]:
    """Return the files that look like the results of the last run here, and are not."""
    ledgers = list(folder.glob(".*.written.json"))
    known = {name for ledger in ledgers for name in _read(ledger)}
    names = (path.relative_to(folder).as_posix() for path in sorted(folder.rglob("[!.]*")))
    return [name for name in names if ledgers and _RESULT.fullmatch(name) and name not in known]


def _read(ledger: Path) -> dict[str, str]:
    """Return a ledger's checksums. One that cannot be understood vouches for no file."""
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        body = json.loads(ledger.read_bytes())
        if body["format"] == FORMAT:
            return {name: x for name, x in body["sha256"].items() if _RESULT.fullmatch(name)}
    return {}


def _intact(path: Path, checksum: str) -> bool:
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == checksum
