"""Driving nbgrader. It works in throwaway folders, so one submission cannot affect another."""

import importlib.util
import logging
import logging.handlers
import os
import shutil
import tempfile
import warnings
from collections.abc import Callable, Container
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import nbformat
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from traitlets.config import Config

from ..jupyter.runner import ThisPython
from .questions import marking_note, name_questions, show_unmarked

# nbgrader puts these into patterns and globs, so real names are kept away from it.
ASSIGNMENT = "set"
STUDENT = "student"
# A loop that prints must not fill the memory, or the feedback page.
MOST_OUTPUTS = 100  # of one cell
MOST_TEXT = 20_000  # characters in one piece of printed text
MOST_LOG_RECORDS = 999  # a full buffer is emptied, and one conversion logs far fewer errors
# On a busy machine the threads of a small matrix product wait for each other, and cells time out.
ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}

# Given a question, the student's answer and its points, return a mark or None, and a comment.
HandMark = Callable[[str, NotebookNode, float], tuple[float | None, str]]


def require_nbgrader() -> None:
    """Raise if the optional extra is absent."""
    if importlib.util.find_spec("nbgrader") is None:
        raise ValueError('Coursework needs nbgrader, in the teach extra: pip install ".[teach]".')


def cell_name(cell: NotebookNode) -> str:
    """Return a cell's nbgrader id, or "" if it has none."""
    described = cell.metadata.get("nbgrader")
    if not isinstance(described, dict):  # a student's file may hold anything here
        return ""
    return str(described.get("grade_id", ""))


def is_written(cell: NotebookNode) -> bool:
    """Tell whether a cell of a set is an answer, in text or code, for a person to mark."""
    return _is(cell, "grade") and _is(cell, "solution")


@dataclass
class Marked:
    """The marks of one submission, with its feedback page."""

    status: str
    notes: list[str] = field(default_factory=list)
    automatic: float = 0.0
    hand: float = 0.0
    awaiting: float = 0.0
    page: str = ""


class Marker:
    """Marks submissions to the set whose master copy is in a folder. A context manager.

    Attributes
    ----------
    blank : NotebookNode
        The student copy.
    automatic_max, hand_max : float
        The points in test cells, and in answers that a person marks.
    marking_notes : dict
        The teacher's note on each of those answers, in the order of the questions.
    """

    def __init__(self, folder: Path) -> None:
        self.name = folder.name
        self._file = f"{self.name}.ipynb"
        self._scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._course = Path(self._scratch.name) / "course"
        try:
            self.blank = self._generate(folder)
        except BaseException:
            self._scratch.cleanup()
            raise
        master = nbformat.read(folder / self._file, 4)
        by_hand = [cell for cell in master.cells if _has_points(cell) and not _is_test(cell)]
        tests = filter(_is_test, master.cells)
        self.hand_max = float(sum(cell.metadata.nbgrader.points for cell in by_hand))
        self.automatic_max = float(sum(cell.metadata.nbgrader.points for cell in tests))
        self.marking_notes = {cell_name(cell): marking_note(cell) for cell in by_hand}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._scratch.cleanup()

    def _generate(self, folder: Path) -> NotebookNode:
        """Set up an nbgrader course from the master copy, and return the student copy."""
        from nbgrader.api import Base
        from nbgrader.converters import GenerateAssignment
        from sqlalchemy import create_engine

        if not (folder / self._file).is_file():
            raise ValueError(f"{folder / self._file} is gone. Restore it from a copy.")
        source = self._course / "source" / ASSIGNMENT
        shutil.copytree(folder, source, ignore=shutil.ignore_patterns("*.ipynb"))
        shutil.copyfile(folder / self._file, source / self._file)
        # Left to make the gradebook itself, nbgrader needs the alembic program on the PATH.
        engine = create_engine(_gradebook(self._course))
        Base.metadata.create_all(engine)
        engine.dispose()
        try:
            _convert(GenerateAssignment, self._course, Config())
        except ValueError as error:
            raise ValueError(f"Correct the nbgrader cells of {self.name}. {error}") from error
        blank = nbformat.read(self._course / "release" / ASSIGNMENT / self._file, 4)
        for cell in blank.cells:
            if _is(cell, "solution"):
                cell.pop("attachments", None)  # nbgrader leaves a model answer's pictures in
        return blank

    def mark(
        self,
        notebook: NotebookNode,
        hand_mark: HandMark,
        timeout: int,
        show_tests: bool,
        answered_elsewhere: Container[str] = (),
    ) -> Marked:
        """Run a submission that has all the cells of ``blank``, and make its feedback page.

        A written answer whose cell is empty scores zero, unless it is in ``answered_elsewhere``.
        """
        from nbgrader.converters import Autograde, GenerateFeedback
        from nbgrader.preprocessors import Execute

        marked = Marked("graded")
        steps = list(Autograde.autograde_preprocessors.default())
        steps[steps.index(Execute)] = _executor(marked)
        config = Config()
        config.Execute.timeout = timeout
        config.Autograde.permissions = 644
        config.Autograde.autograde_preprocessors = steps
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            course = Path(shutil.copytree(self._course, Path(scratch) / "course"))
            submitted, graded, feedback = (
                course / step / STUDENT / ASSIGNMENT / self._file
                for step in ("submitted", "autograded", "feedback")
            )
            submitted.parent.mkdir(parents=True)
            nbformat.write(notebook, submitted)
            _convert(Autograde, course, config)
            unmarked = self._total(course, notebook, hand_mark, answered_elsewhere, marked)
            if not show_tests:
                nbformat.write(self._conceal(nbformat.read(graded, 4)), graded)
            _convert(GenerateFeedback, course, Config())
            page = feedback.with_suffix(".html").read_text(encoding="utf-8")
        marked.page = name_questions(show_unmarked(page, unmarked), self.blank)
        return marked

    def _total(
        self,
        course: Path,
        notebook: NotebookNode,
        hand_mark: HandMark,
        answered_elsewhere: Container[str],
        marked: Marked,
    ) -> dict[str, float]:
        """Add up the marks, and return the points of each answer that has no mark yet.

        The teacher's marks are entered in nbgrader's database, so that the feedback shows them.
        """
        from nbgrader.api import Gradebook

        unmarked = {}
        with Gradebook(_gradebook(course)) as book:
            for cell in filter(_has_points, notebook.cells):
                name = cell_name(cell)
                where = (name, self.name, ASSIGNMENT, STUDENT)
                grade = book.find_grade(*where)
                # nbgrader scores the tests, and the answer cells that were left blank.
                if grade.auto_score is not None and name not in answered_elsewhere:
                    marked.automatic += grade.auto_score
                    continue
                mark, comment = hand_mark(name, _answer(cell, notebook), grade.max_score)
                if mark is None:
                    unmarked[name] = grade.max_score
                else:
                    marked.hand += mark
                    grade.manual_score = mark
                remark = book.find_comment(*where)
                remark.auto_comment = None  # nbgrader's "No response."
                remark.manual_comment = comment or None
            book.db.commit()
        marked.awaiting += sum(unmarked.values())
        return unmarked

    def _conceal(self, notebook: NotebookNode) -> NotebookNode:
        """Take out the hidden tests, and the tracebacks that would quote them."""
        visible = {cell_name(c): c.source for c in self.blank.cells if _is_test(c)}
        for cell in filter(_is_test, notebook.cells):
            cell.source = visible[cell_name(cell)]
            errors = [output for output in cell.outputs if output.output_type == "error"]
            cell.outputs = [_error(error.ename, error.evalue) for error in errors[-1:]]
        return notebook


def _gradebook(course: Path) -> str:
    """Return the address of a course's database."""
    return f"sqlite:///{course / 'gradebook.db'}"


def _is(cell: NotebookNode, kind: str) -> bool:
    """Tell whether nbgrader's flag of this kind is set on a cell."""
    return bool(cell.metadata.get("nbgrader", {}).get(kind))


def _is_test(cell: NotebookNode) -> bool:
    """Tell whether a cell earns its points by running, and not from a person."""
    return _is(cell, "grade") and not _is(cell, "solution")


def _has_points(cell: NotebookNode) -> bool:
    """Tell whether a cell is a test, a written answer or a task."""
    return _is(cell, "grade") or _is(cell, "task")


def _answer(cell: NotebookNode, notebook: NotebookNode) -> NotebookNode:
    """Return what a person marks. A task has no answer cell, so there it is the whole notebook."""
    if _is(cell, "task"):
        return nbformat.v4.new_raw_cell("\n".join(each.source for each in notebook.cells))
    return cell


def _error(name: str, message: str) -> NotebookNode:
    """Return an error output whose traceback quotes no code."""
    line = name
    if message:
        line += f": {message}"
    return nbformat.v4.new_output("error", ename=name, evalue=message, traceback=[line])


def _convert(converter: Any, course: Path, config: Config) -> None:
    """Run one of nbgrader's converters quietly. It logs the cause of a failure, so read its log."""
    from nbgrader.converters import NbGraderException
    from nbgrader.coursedir import CourseDirectory

    log = logging.Logger("nbgrader", logging.ERROR)
    records = logging.handlers.BufferingHandler(MOST_LOG_RECORDS)
    log.addHandler(records)
    directory = CourseDirectory(root=str(course), assignment_id=ASSIGNMENT)
    try:
        with warnings.catch_warnings():
            # SQLAlchemy's remark on how nbgrader fills its gradebook
            warnings.filterwarnings("ignore", "Object of type .* not in session")
            converter(coursedir=directory, config=config, log=log).start()
    except NbGraderException as error:
        raise ValueError(f"nbgrader says: {_last_cause(records.buffer) or error}") from error


def _last_cause(records: list[logging.LogRecord]) -> str:
    """Return the last line of the last traceback in a log, or "" if it has none."""
    for record in reversed(records):
        text = record.getMessage().strip()
        if text.startswith("Traceback"):
            return text.splitlines()[-1]
    return ""


def _executor(marked: Marked) -> type:
    """Return nbgrader's execution step, changed to outlive its kernel and report to ``marked``."""
    from nbgrader.preprocessors import Execute

    class Surviving(Execute):
        """Runs each cell in turn. Once the kernel is gone, ``lost`` says how it went."""

        def __init__(self, **options: Any) -> None:
            super().__init__(
                **options, kernel_manager_class=ThisPython, shutdown_kernel="immediate"
            )
            self.lost = ""

        def setup_kernel(self, **options: Any) -> Any:
            """Start the kernel on one thread, unless the teacher's environment says otherwise."""
            options["env"] = {**ONE_THREAD, **options.get("env", os.environ)}
            return super().setup_kernel(**options)

        def preprocess_cell(self, cell: NotebookNode, resources: Any, index: int) -> Any:
            """Run a cell if the kernel is still there, and else make it fail."""
            if cell.cell_type != "code":
                return cell, resources
            where = cell_name(cell) or f"number {index + 1}"
            if not self.lost:
                try:
                    self.execute_cell(cell, index, store_history=True)
                except CellTimeoutError:
                    self.give_up("timeout", f"Cell {where} could not be stopped.")
                except DeadKernelError:
                    self.give_up("crashed", f"The kernel died at cell {where}.")
            if self.lost:  # nbgrader gives full marks to a test with no output
                cell.outputs = [_error("NotRun", self.lost)]
            _review_outputs(cell, where, self.timeout, marked)
            return cell, resources

        def give_up(self, status: str, reason: str) -> None:
            """Record that the kernel can run no more cells."""
            self.lost = reason
            marked.status = status
            marked.notes.append(f"{reason} Later tests earn nothing.")

        def on_cell_executed(self, **details: Any) -> None:
            """Fail a cell that the kernel skipped, which would have no output and so pass."""
            super().on_cell_executed(**details)
            if details["execute_reply"]["content"]["status"] == "aborted":
                details["cell"].outputs.append(_error("NotRun", "The kernel skipped this cell."))

        def output(self, outs: list[NotebookNode], message: dict[str, Any], *rest: Any) -> Any:
            """Bound what a loop that prints can pile up."""
            if message["msg_type"] == "stream":
                message["content"]["text"] = message["content"]["text"][:MOST_TEXT]
            if len(outs) < MOST_OUTPUTS or message["msg_type"] == "error":
                return super().output(outs, message, *rest)
            return None

    return Surviving


def _review_outputs(cell: NotebookNode, where: str, timeout: int, marked: Marked) -> None:
    """Note a cell that had to be stopped, and keep a warning from counting as an error."""
    for output in cell.outputs:
        if output.get("ename") == "CellTimeoutError":
            output.evalue = f"stopped after {timeout} s"
            marked.status = "timeout"
            marked.notes.append(f"Cell {where} was {output.evalue}.")
        elif output.output_type == "stream":
            output.name = "stdout"  # nbgrader fails a test that writes to stderr
