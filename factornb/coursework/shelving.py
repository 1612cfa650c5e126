"""Making room for a run's results, when an earlier run's may be open in another program.

Windows lets nobody move or replace a file that Excel has open, nor move the folder that holds it.
The new result then goes to a stand-in: ``grades.new-1.csv`` for ``grades.csv``.
"""

import itertools
from contextlib import suppress
from pathlib import Path


def stand_ins(path: Path) -> list[Path]:
    """Return the stand-ins that exist for a file or a folder."""
    found = path.parent.glob(f"{path.stem}.new-*{path.suffix}")
    return sorted(other for other in found if _number(other, path).isdecimal())


def new_stand_in(path: Path) -> Path:
    """Return the name of the next stand-in."""
    last = max((int(_number(other, path)) for other in stand_ins(path)), default=0)
    return path.with_name(f"{path.stem}.new-{last + 1}{path.suffix}")


def _number(other: Path, path: Path) -> str:
    """Return the "1" of ``grades.new-1.csv``, where ``path`` is ``grades.csv``."""
    return other.name.removeprefix(f"{path.stem}.new-").removesuffix(path.suffix)


def make_room(folder: Path, *names: str) -> list[Path]:
    """Shelve earlier results, as the teacher may have written in them. Return where new ones go."""
    paths = [folder / name for name in names]
    shelves = (folder / "earlier" / str(number) for number in itertools.count(1))
    shelf = next(shelf for shelf in shelves if not shelf.exists())
    for path in paths:
        for old in filter(Path.exists, [path, *stand_ins(path)]):
            with suppress(OSError):  # if a program holds it
                shelf.mkdir(parents=True, exist_ok=True)
                old.rename(shelf / old.name)
    with suppress(OSError):
        shelf.rmdir()  # if nothing could be moved
    return [new_stand_in(path) if path.exists() else path for path in paths]
