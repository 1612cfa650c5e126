"""A teacher's course folder: making it from the solution files, and reading it back."""

import json
import secrets
import shutil
import tempfile
from pathlib import Path

import nbformat
import papermill
from nbformat import NotebookNode

from ..checks import check_integer, listing
from ..files import bundled, make_folder
from ..jupyter.runner import execute
from ..jupyter.sources import read_notebook
from .marker import Marker, require_nbgrader
from .notebook_cells import cell_name, has_tag

FORMAT = 1
SEED_BITS = 62  # too many seeds to try, and each still fits a signed 64-bit integer
RECORD = Path("teacher", "course.json")
TEACHER_TAGS = {"teacher", "parameters", "injected-parameters"}
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def assign(folder: str | Path, seed: int | None = None, source: str | Path | None = None) -> Path:
    """Make a course folder, with the copies to hand out in its subfolder ``students``.

    Each solution is run first, so a set that fails its own tests is never handed out.

    Parameters
    ----------
    folder : path
        A new or empty folder.
    seed : int, optional
        Given to each set that has a ``seed`` parameter. The default is a random one, too large
        to be found by trying seeds on the public solution.
    source : path, optional
        A folder of solution files, or one made by ``factornb init --coursework``.
        The default is the bundled sets.

    Returns
    -------
    Path
        The course folder.
    """
    require_nbgrader()
    if seed is None:
        seed = secrets.randbits(SEED_BITS)
    seed = check_integer(seed, "seed")
    if source is None:
        source = bundled("notebooks")
    solutions = _solutions(Path(source).expanduser())
    course = make_folder(folder)
    if any(course.iterdir()):
        raise ValueError(f"{folder} is not empty, and assign never overwrites. Name a new folder.")
    with tempfile.TemporaryDirectory() as scratch:  # a failure leaves the course folder empty
        draft = Path(scratch)
        for path, notebook in solutions.items():
            _prepare(path, notebook, seed, draft)
        record = {"format": FORMAT, "seed": seed, "sets": [path.stem for path in solutions]}
        (draft / RECORD).write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")
        for part in draft.iterdir():
            shutil.copytree(part, course / part.name)
    return course


def read_course(folder: Path) -> dict[str, Path]:
    """Return the folder that holds each problem set's master copy and data."""
    try:
        record = json.loads((folder / RECORD).read_bytes())
        version = record["format"]
        if version == FORMAT:
            return {name: folder / "teacher" / name for name in record["sets"]}
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise ValueError(
            f"{folder} has no readable {RECORD}. Give the folder that `factornb assign` made."
        ) from error
    raise ValueError(
        f"{folder} is in course format {version}, and this factornb reads format {FORMAT}. "
        "Grade it with the version that made it."
    )


def _solutions(source: Path) -> dict[Path, NotebookNode]:
    """Read the problem sets in a folder, or in its subfolder ``coursework`` if it has one."""
    folder = source / "coursework"
    if not folder.is_dir():
        folder = source
    # Where a set has both files the script stands for it, and read_notebook settles a pair.
    paths = {path.stem: path for kind in ("ipynb", "py") for path in folder.glob(f"*.{kind}")}
    notebooks = {paths[name]: read_notebook(paths[name]) for name in sorted(paths)}
    sets = {path: nb for path, nb in notebooks.items() if any(map(cell_name, nb.cells))}
    if not sets:
        raise ValueError(
            f"{source} holds no notebook with nbgrader cells. "
            "`factornb init DIR --coursework` makes copies that you can edit."
        )
    return sets


def _prepare(path: Path, notebook: NotebookNode, seed: int, course: Path) -> None:
    """Write one set's master copy, with its outputs and data, and its student copy."""
    name = path.stem
    teacher = course / "teacher" / name
    students = course / "students" / name
    teacher.mkdir(parents=True)
    students.mkdir(parents=True)
    handouts = notebook.metadata.get("factornb", {}).get("handouts", [])
    if not isinstance(handouts, list) or any(Path(str(file)).name != file for file in handouts):
        raise ValueError(f"{path.name}: handouts must be a list of file names, with no folders.")
    for file in handouts:
        if (path.parent / file).is_file():  # or else the solution writes it
            shutil.copyfile(path.parent / file, teacher / file)

    master = teacher / f"{name}.ipynb"
    solved = _solve(notebook, seed, master)
    nbformat.write(_without_teacher_cells(solved), master)
    absent = [file for file in handouts if not (teacher / file).is_file()]
    if absent:
        raise ValueError(
            f"{path.name} lists the handout {listing(absent)}. "
            "Put it beside that file, or have a cell write it."
        )
    for file in handouts:
        shutil.copyfile(teacher / file, students / file)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        nbformat.write(Marker(teacher, scratch).blank, students / f"{name}.ipynb")


def _solve(notebook: NotebookNode, seed: int, target: Path) -> NotebookNode:
    """Run a solution in the folder of ``target``, and write it there.

    It gets the course's seed if it takes parameters.
    """
    notebook.metadata = {"kernelspec": KERNEL}
    parameters = {}
    if any(has_tag(cell, "parameters") for cell in notebook.cells):
        parameters["seed"] = seed
    try:
        return execute(notebook, target, parameters, cwd=target.parent, progress_bar=False)
    except papermill.PapermillExecutionError as error:
        raise ValueError(
            f"The solution to {target.stem} stops with {error.ename}: {error.evalue}\n"
            f"Correct the cell that begins: {error.source.strip().splitlines()[0]}"
        ) from error


def _without_teacher_cells(notebook: NotebookNode) -> NotebookNode:
    """Drop those cells, and all metadata but nbgrader's: papermill's holds the seed."""
    cells = [c for c in notebook.cells if not TEACHER_TAGS & set(c.metadata.get("tags", []))]
    for number, cell in enumerate(cells):
        if cell_name(cell):
            cell.metadata = {"nbgrader": cell.metadata.nbgrader}
            cell.id = cell_name(cell)  # the id names the cell too, for editors that drop metadata
        else:
            cell.metadata = {}
            cell.id = f"cell-{number}"
    return nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": KERNEL})
