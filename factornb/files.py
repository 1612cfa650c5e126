"""Where the bundled files live, and how files are written without risk of half a file."""

import os
import uuid
from collections.abc import Callable
from pathlib import Path

WATCHERS: list[Callable[[Path, bytes], None]] = []  # each is told before a file is written


def bundled(folder: str) -> Path:
    """Return the ``data`` or ``notebooks`` folder: inside a wheel, or beside a checkout."""
    package = Path(__file__).resolve().parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


def write_atomic(path: Path, content: str | bytes) -> None:
    """Write a file so that a reader, or a crash, sees the old content or the new, never a part."""
    data = content.encode() if isinstance(content, str) else content
    for watcher in WATCHERS:
        watcher(path, data)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex}.part")
    try:
        with partial.open("wb") as handle:
            handle.write(data)
            handle.flush()
            os.fsync(handle.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def make_folder(path: str | Path) -> Path:
    """Create an output folder if need be, and return its absolute path."""
    folder = Path(path).expanduser().resolve()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(
            f"Cannot use {path} as an output folder: {error.strerror}. Choose another."
        ) from error
    return folder
