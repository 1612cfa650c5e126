"""Listing the files that a student handed in, and reading the names that downloads are given."""

import lzma
import re
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

NOTEBOOK_SUFFIXES = (".ipynb", ".py")
MOST_FILES = 1000  # in one zip archive
MOST_MEGABYTES = 100  # in one zip archive, once unpacked
SAME_NAME = "into a folder of the same name"  # which keeps the student's name and number
# A password and an unknown method of compression both raise RuntimeError.
BROKEN_ZIP = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)

# The first number counts, because the student chooses the end of the name.
DOWNLOAD = re.compile(
    r"""
    (?!(LATE_)?anon_)                   # Canvas's anonymous grading gives no student number
    (?P<name>.+?)_(LATE_)?(?P<number>\d+)_
    (
        \d+_                            # Canvas: surnamefirst_LATE_4021_88310_work.ipynb
        | (text|link)\.html$            # Canvas: surnamefirst_4021_text.html
        | (?P<moodle>assignsubmission_) # Moodle: Full Name_771203_assignsubmission_file
    )
    """,
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)


@dataclass(frozen=True)
class Sender:
    """The student to whom Canvas or Moodle attributes a file or a folder."""

    system: str
    number: int
    student: str  # the same for all of the student's files


@dataclass(frozen=True)
class File:
    """A file in the submissions folder, or in a zip archive there."""

    path: PurePosixPath  # from the submissions folder, such as ada/work.zip/ps1.ipynb
    content: bytes = b""
    problem: str = ""  # why the content was not read


def sender(path: str) -> Sender | None:
    """Return who sent the file at a path in the submissions folder, if its name tells."""
    match = DOWNLOAD.match(path.partition("/")[0])
    if match is None:
        return None
    number = int(match["number"])
    student = f"{match['name']}_{match['number']}"
    if match["moodle"]:
        return Sender("Moodle", number, f"{student}_assignsubmission_file")
    return Sender("Canvas", number, student)


def files_in(entry: Path) -> list[File]:
    """Return the files in an entry of the submissions folder: a folder, an archive or a file."""
    paths = [entry]
    if entry.is_dir():
        paths = [path for path in sorted(entry.rglob("*")) if not path.is_dir()]
    files = []
    for path in paths:
        # A name that is not valid text could not be written to grades.csv.
        name = path.relative_to(entry.parent).as_posix().encode(errors="replace").decode()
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
    except (OSError, *BROKEN_ZIP):
        return [File(name, problem="it is damaged or protected, so ask for it again")]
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
    senders = {sender(member.filename) for member in members}
    if sender(str(name)) is None and None not in senders:
        return "it is a download from Canvas or Moodle, so unpack it"
    return ""
