"""Listing the files that a student handed in, and reading the names that downloads are given."""

import os
import re
import zipfile
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

NOTEBOOK_SUFFIXES = (".ipynb", ".py")
MOST_FILES = 1000  # in one zip archive
MOST_MEGABYTES = 100  # in one zip archive, once unpacked
DAMAGED = "it is damaged or protected, so ask for it again"
SAME_NAME = "into a folder of the same name"  # which keeps the student's name and number
COPY_NUMBER = r"(?:-\d| ?\(\d+\)|-Copy\d+)$"  # "-1", " (2)" or "-Copy1"

# The first number counts, because the student chooses the end of the name.
DOWNLOAD = re.compile(
    r"""
    ^(?!(LATE_)?anon_)                  # Canvas's anonymous grading gives no student number
    (?P<name>.+?)_(LATE_)?(?P<number>\d+)_
    (
        (?P<file>\d+)_                  # Canvas: surnamefirst_LATE_4021_88310_work.ipynb
        | (text|link)\.html$            # Canvas: surnamefirst_4021_text.html
        | (?P<moodle>assignsubmission_) # Moodle: Full Name_771203_assignsubmission_file
          (file_)?
    )
    """,
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
# Canvas starts with a person's name, unlike "2026_12_14_", and pads no number, unlike "_301_01_".
NOT_CANVAS = re.compile(r"^\d{1,4}_|_0\d+_")
BY_EMAIL = "0"  # the file's number in a name that the teacher gave


@dataclass(frozen=True)
class Sender:
    """The student to whom Canvas or Moodle attributes a file or a folder."""

    system: str
    number: int
    student: str  # the same for all of the student's files

    @property
    def name(self) -> str:
        """The student's name without their number."""
        return self.student.partition(f"_{self.number}")[0]


@dataclass(frozen=True)
class File:
    """A file in the submissions folder, or in a zip archive there."""

    path: PurePosixPath  # from the submissions folder, such as ada/work.zip/ps1.ipynb
    content: bytes = b""
    problem: str = ""  # why the content was not read


def sender(path: str) -> Sender | None:
    """Return who sent the file at a path in the submissions folder, going by its name alone."""
    match = DOWNLOAD.match(path.partition("/")[0])
    if match is None:
        return None
    number = int(match["number"])
    student = f"{match['name']}_{match['number']}"
    if match["moodle"]:
        return Sender("Moodle", number, f"{student}_assignsubmission_file")
    return Sender("Canvas", number, student)


def senders(paths: Iterable[PurePosixPath]) -> dict[str, Sender]:
    """Return the sender of each entry of a folder whose name Canvas or Moodle can have written.

    Canvas gives each file a number of its own. So ``econ_301_1_ada`` and ``econ_301_1_bob`` are
    not Canvas's names, and neither is any other that begins with ``econ``.
    """
    entries = {path.parts[0] for path in paths}
    matches = [match for match in map(DOWNLOAD.match, entries) if match]
    numbered = [match for match in matches if match["file"] not in (None, BY_EMAIL)]
    files = defaultdict(set)
    for match in numbered:
        # An archive, its unpacked folder and a copy of it are all one file.
        stem = re.sub(COPY_NUMBER, "", Path(given_name(match.string)).stem)
        files[match["number"], match["file"]].add((match["name"], stem))
    ruled_out = {
        match["name"]
        for match in numbered
        if len(files[match["number"], match["file"]]) > 1 or NOT_CANVAS.search(match[0])
    }
    names = [match.string for match in matches if match["name"] not in ruled_out]
    return {name: download for name in names if (download := sender(name))}


def count_students(downloads: Collection[Sender]) -> int:
    """Return how many students there are, if no two of them share a name or a number."""
    return min(len({one.name for one in downloads}), len({one.number for one in downloads}))


def given_name(name: str) -> str:
    """Return a file's name without what Canvas or Moodle put in front of it."""
    return DOWNLOAD.sub("", name)


def printable(name: str) -> str:
    """Return a file's name with any byte that is not valid text spelled out, as in ``\\xfc``."""
    return os.fsencode(name).decode(errors="backslashreplace")


def files_in(entry: Path) -> list[File]:
    """Return the files in an entry of the submissions folder: a folder, an archive or a file."""
    paths = [entry]
    files = []
    try:
        if entry.is_dir():
            next(entry.iterdir(), None)  # rglob takes a folder that it cannot open for an empty one
            paths = [path for path in sorted(entry.rglob("*")) if not path.is_dir()]
    except OSError:
        return [File(PurePosixPath(printable(entry.name)), problem=DAMAGED)]
    for path in paths:
        name = printable(path.relative_to(entry.parent).as_posix())
        files += _read(path, PurePosixPath(name))
    visible = [file for file in files if not is_hidden(file.path)]
    return visible or files  # a student who sent only hidden files still sent something


def is_hidden(path: PurePosixPath) -> bool:
    """Tell whether a path is a program's leftover, such as ``.ipynb_checkpoints/ps1.ipynb``."""
    parts = [part for part in path.parts if part != ".."]
    return any(part.startswith(".") or part in ("__MACOSX", "__pycache__") for part in parts)


def _read(path: Path, name: PurePosixPath) -> list[File]:
    """Return one file, or the files in it if it is a zip archive."""
    try:
        if name.suffix.lower() == ".zip":
            with zipfile.ZipFile(path) as archive:
                return _members(archive, name)
        if name.suffix.lower() in NOTEBOOK_SUFFIXES:
            return [File(name, path.read_bytes())]
    except Exception:  # a damaged archive makes zipfile fail in many ways
        return [File(name, problem=DAMAGED)]
    return [File(name, problem="it is not a notebook")]


def _members(archive: zipfile.ZipFile, name: PurePosixPath) -> list[File]:
    """Read an archive in memory. Nothing is written, so the names of its files can do no harm."""
    members = [member for member in archive.infolist() if not member.is_dir()]
    problem = _refusal(members, name)
    if problem:
        return [File(name, problem=problem)]
    files = []
    for member in members:
        inner = member.filename.replace("\\", "/")  # as some Windows programs write it
        path = name / inner.lstrip("/")
        if path.suffix.lower() in NOTEBOOK_SUFFIXES:
            files.append(File(path, archive.read(member)))
        elif path.suffix.lower() == ".zip":
            problem = f"it is an archive in an archive, so unpack the outer one {SAME_NAME}"
            files.append(File(path, problem=problem))
        else:
            files.append(File(path, problem="it is not a notebook"))
    return files


def _refusal(members: list[zipfile.ZipInfo], name: PurePosixPath) -> str:
    """Return why an archive with these files is not read, or "" if it can be."""
    if not members:
        return "it is empty"
    size = sum(member.file_size for member in members)
    if len(members) > MOST_FILES or size > MOST_MEGABYTES * 10**6:
        limits = f"{MOST_FILES} files or {MOST_MEGABYTES} MB"
        return f"it holds more than {limits}, so unpack it {SAME_NAME}"
    if sender(str(name)) is None and _holds_a_class(members):
        return "it is a download from Canvas or Moodle, so unpack it"
    return ""


def _holds_a_class(members: list[zipfile.ZipInfo]) -> bool:
    """Tell whether all the files are named as in a download, and after more than one student."""
    paths = [PurePosixPath(member.filename) for member in members]
    downloads = senders(paths)
    if any(path.parts[0] not in downloads for path in paths):
        return False
    return count_students(downloads.values()) > 1
