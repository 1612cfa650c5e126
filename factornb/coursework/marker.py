"""Driving nbgrader. It works in throwaway folders, so one submission cannot affect another."""

import hashlib
import importlib.util
import logging
import logging.handlers
import shutil
import tempfile
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from traitlets.config import Config

from ..files import write_atomic
from .additions import find_additions
from .execution import Run, error_output, executor, protected_names
from .notebook_cells import ADDED, cell_name, has_flag, has_points, has_tag, is_test
from .questions import marking_note, name_questions, show_decision, show_unmarked
from .rebuilding import rebuild
from .submissions import REPEATED, Submission, modules_beside

# nbgrader puts these into patterns and globs, so real names are kept away from it.
ASSIGNMENT = "set"
STUDENT = "student"
MOST_LOG_RECORDS = 999  # a full buffer is emptied, and one conversion logs far fewer errors
# The row of the hand-mark sheet in which the teacher settles a doubt. No cell's id has a space.
DECISION = "lost automatic marks"
DECISION_NOTE = "Marks: the number of lost points to give back. Enter 0 to let the tests stand."

# Given a question, the cells of its answer and its points, return a mark or None, and a comment.
HandMark = Callable[[str, list[NotebookNode], float], tuple[float | None, str]]


def require_nbgrader() -> None:
    """Raise if the optional extra is absent."""
    for package in ("nbgrader", "nh3", "math_core"):
        if importlib.util.find_spec(package) is None:
            raise ValueError(
                f'Coursework needs {package}, in the teach extra: pip install ".[teach]".'
            )


@dataclass
class Marked:
    """The marks of one submission, with its feedback page."""

    status: str
    notes: list[str] = field(default_factory=list)
    automatic: float = 0.0
    hand: float = 0.0
    unmarked: dict[str, float] = field(default_factory=dict)  # the points that await a person
    page: str = ""


class Marker:
    """Marks submissions to the set whose master copy is in a folder.

    Its working files go into ``scratch``, which the caller removes. ``timeout`` is the number of
    seconds allowed for each cell, and ``show_tests`` leaves the hidden tests in the feedback.

    Attributes
    ----------
    blank : NotebookNode
        The student copy.
    automatic_max, hand_max : float
        The points in test cells, and in answers that a person marks.
    marking_notes : dict
        The teacher's note on each of those answers, by set and question, in the set's order.
    """

    def __init__(
        self, folder: Path, scratch: str, timeout: int | None = None, show_tests: bool = False
    ) -> None:
        self.name = folder.name
        self._timeout = timeout
        self._show_tests = show_tests
        self._file = f"{self.name}.ipynb"
        self._course = Path(tempfile.mkdtemp(dir=scratch)) / "course"
        self.blank = self._generate(folder)
        master = nbformat.read(folder / self._file, 4)
        by_hand = [cell for cell in master.cells if has_points(cell) and not is_test(cell)]
        tests = filter(is_test, master.cells)
        self.hand_max = float(sum(cell.metadata.nbgrader.points for cell in by_hand))
        self.automatic_max = float(sum(cell.metadata.nbgrader.points for cell in tests))
        self.marking_notes = {(self.name, cell_name(cell)): marking_note(cell) for cell in by_hand}
        self.marking_notes[self.name, DECISION] = DECISION_NOTE
        self._protected = protected_names(master)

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
            if has_flag(cell, "solution"):
                cell.pop("attachments", None)  # nbgrader leaves a model answer's pictures in
        return blank

    def mark(self, work: Submission, ignored: list[Submission], hand_mark: HandMark) -> Marked:
        """Run a student's notebook with all the cells of ``blank``, and make its feedback page.

        ``ignored`` are the student's other files, which may be modules or hold written answers.
        A written answer whose cell is empty scores zero, unless it may be somewhere else.
        """
        from nbgrader.converters import Autograde
        from nbgrader.preprocessors import Execute

        notebook, undone = rebuild(work.cells, self.blank)
        unread = [str(other.path) for other in ignored if other.problem != REPEATED]
        additions = find_additions(work.cells, notebook, self.blank, unread)

        run = Run(doubts=undone)
        steps = list(Autograde.autograde_preprocessors.default())
        steps[steps.index(Execute)] = executor(run, self._protected)
        config = Config()
        config.Execute.timeout = self._timeout
        config.Autograde.permissions = 644
        config.Autograde.autograde_preprocessors = steps
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            course = Path(shutil.copytree(self._course, Path(scratch) / "course"))
            submitted = course / "submitted" / STUDENT / ASSIGNMENT
            submitted.mkdir(parents=True)
            nbformat.write(notebook, submitted / self._file)
            for name, content in modules_beside(work, ignored).items():
                write_atomic(submitted / name, content)
            _convert(Autograde, course, config)
            marked = Marked(run.status, run.notes + run.doubts)
            self._total(course, notebook, hand_mark, additions, marked)
            try:
                marked.page = self._feedback(course)
            except ValueError as error:
                marked.notes.append(f"No feedback page could be made. {error}")
        lost = round(self.automatic_max - marked.automatic, 9)
        if run.doubts and lost > 0:
            _refer(notebook, run.doubts, lost, hand_mark, marked)
        marked.page = name_questions(show_unmarked(marked.page, marked.unmarked), self.blank)
        return marked

    def _feedback(self, course: Path) -> str:
        """Return nbgrader's page for the graded notebook."""
        from nbgrader.converters import GenerateFeedback

        from .feedback import SafeExporter

        graded = course / "autograded" / STUDENT / ASSIGNMENT / self._file
        if not self._show_tests:  # take out the hidden tests, and the tracebacks that quote them
            notebook = nbformat.read(graded, 4)
            visible = {cell_name(c): c.source for c in self.blank.cells if is_test(c)}
            for cell in filter(is_test, notebook.cells):
                cell.source = visible[cell_name(cell)]
                errors = [output for output in cell.outputs if output.output_type == "error"]
                # Only the last error is shown.
                cell.outputs = [error_output(error.ename, error.evalue) for error in errors[-1:]]
            nbformat.write(notebook, graded)
        config = Config()
        config.GenerateFeedback.exporter_class = SafeExporter
        _convert(GenerateFeedback, course, config)
        page = course / "feedback" / STUDENT / ASSIGNMENT / f"{self.name}.html"
        return page.read_text(encoding="utf-8")

    def _total(
        self,
        course: Path,
        notebook: NotebookNode,
        hand_mark: HandMark,
        additions: dict[str, list[NotebookNode]],
        marked: Marked,
    ) -> None:
        """Add up the marks, and record the points of each answer that has no mark yet.

        The teacher's marks are entered in nbgrader's database, so that the feedback shows them.
        """
        from nbgrader.api import Gradebook

        with Gradebook(_gradebook(course)) as book:
            for cell in filter(has_points, notebook.cells):
                name = cell_name(cell)
                where = (name, self.name, ASSIGNMENT, STUDENT)
                grade = book.find_grade(*where)
                # nbgrader scores the tests, and the answer cells that were left blank.
                if grade.auto_score is not None and name not in additions:
                    marked.automatic += grade.auto_score
                    continue
                answer = [_answer(cell, notebook), *additions.get(name, [])]
                mark, comment = hand_mark(name, answer, grade.max_score)
                if mark is None:
                    marked.unmarked[name] = grade.max_score
                else:
                    marked.hand += mark
                    grade.manual_score = mark
                remark = book.find_comment(*where)
                remark.auto_comment = None  # nbgrader's "No response."
                remark.manual_comment = comment or None
            book.db.commit()


def _gradebook(course: Path) -> str:
    """Return the address of a course's database."""
    return f"sqlite:///{course / 'gradebook.db'}"


def _refer(
    notebook: NotebookNode, doubts: list[str], lost: float, hand_mark: HandMark, marked: Marked
) -> None:
    """Ask the teacher whether to give lost points back. Until then, they count as unmarked."""
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    version = hashlib.sha256(code.encode()).hexdigest()[:8]  # new code needs a new decision
    reasons = " ".join(doubts)
    question = nbformat.v4.new_raw_cell(f"{reasons} [Version {version} of the student's code.]")
    mark, comment = hand_mark(DECISION, [question], lost)
    if mark is None:
        marked.unmarked[DECISION] = lost
        marked.notes.append(f"Decide in hand_marks.csv about the {lost:g} points that were lost.")
        outcome = f"Your teacher will decide about the {lost:g} points that the tests took off."
    else:
        marked.hand += mark
        outcome = f"The teacher gave back {mark:g} of the {lost:g} points that the tests took off."
        marked.notes.append(outcome)
    total = marked.automatic + marked.hand
    marked.page = show_decision(marked.page, total, f"{reasons} {outcome} {comment}")


def _answer(cell: NotebookNode, notebook: NotebookNode) -> NotebookNode:
    """Return what a person marks. A task has no answer cell, so there it is the whole notebook."""
    if has_flag(cell, "task"):
        texts = [each.source for each in notebook.cells if not has_tag(each, ADDED)]
        return nbformat.v4.new_raw_cell("\n".join(texts))
    return cell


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
        cause = str(error)
        for record in records.buffer:  # the last line of the last traceback says more
            text = record.getMessage().strip()
            if text.startswith("Traceback"):
                cause = text.splitlines()[-1]
        raise ValueError(f"nbgrader says: {cause}") from error
