"""Running a student's notebook, so that a test earns its points only by running and passing."""

import os
import re
import symtable
from dataclasses import dataclass, field
from typing import Any

import nbformat
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from ..jupyter.runner import ThisPython
from .notebook_cells import cell_name, has_flag, is_test, statements

# A loop that prints must not fill the memory, or the feedback page.
MOST_OUTPUTS = 100  # of one cell
MOST_TEXT = 20_000  # characters in one piece of printed text
# On a busy machine the threads of a small matrix product wait for each other, and cells time out.
ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
# Errors that may come from this machine, and not from the student's code.
ABSENT = {"ModuleNotFoundError": "module", "ImportError": "module", "FileNotFoundError": "file"}


@dataclass
class Run:
    """How a run went. ``doubts`` are the ways in which it may differ from the student's own."""

    status: str = "graded"
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def protected_names(master: NotebookNode) -> dict[str, list[str]]:
    """Return the names that each locked cell imports or defines, and those that each test uses.

    A name that the model answers bind is the student's to bind too, and is left out.
    """
    code = [cell for cell in master.cells if cell.cell_type == "code" and cell_name(cell)]
    answers = [cell for cell in code if has_flag(cell, "solution")]
    free = {s.get_name() for cell in answers for s in _symbols(cell) if s.is_assigned()}
    names = {}
    provided: set[str] = set()
    for cell in code:
        if is_test(cell):
            names[cell_name(cell)] = sorted(provided.intersection(re.findall(r"\w+", cell.source)))
        elif cell not in answers:
            bound = {s.get_name() for s in _symbols(cell) if s.is_imported() or s.is_namespace()}
            names[cell_name(cell)] = sorted(bound - free)
            provided |= bound - free
    return names


def _symbols(cell: NotebookNode) -> list[symtable.Symbol]:
    """Return the global names of a code cell."""
    return symtable.symtable("\n".join(statements(cell.source)), "cell", "exec").get_symbols()


def error_output(name: str, message: str) -> NotebookNode:
    """Return an error output whose traceback quotes no code."""
    line = name
    if message:
        line += f": {message}"
    return nbformat.v4.new_output("error", ename=name, evalue=message, traceback=[line])


def executor(run: Run, protected: dict[str, list[str]]) -> type:
    """Return nbgrader's execution step, changed to outlive its kernel and report to ``run``."""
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
                    self.execute_guarded(cell, index)
                except CellTimeoutError:
                    self.give_up("timeout", f"Cell {where} could not be stopped.")
                except DeadKernelError:
                    self.give_up("crashed", f"The kernel died at cell {where}.")
            if self.lost:  # nbgrader gives full marks to a test with no output
                cell.outputs = [error_output("NotRun", self.lost)]
            _review_outputs(cell, where, self.timeout, run)
            return cell, resources

        def execute_guarded(self, cell: NotebookNode, index: int) -> None:
            """Run a cell. A test sees the set's own checks, whatever the student bound instead."""
            names = protected.get(cell_name(cell))
            rebound = []
            if names and is_test(cell):
                rebound = self.call_guard(f"enter_test(globals(), {names})", index).split()
            self.execute_cell(cell, index, store_history=True)
            if rebound:
                self.call_guard("leave_test(globals())", index)
            if names and not is_test(cell):
                self.call_guard(f"remember(globals(), {names})", index)
            for name in rebound:
                doubt = f"Restored {name!r} for the tests, because the student's code rebinds it."
                if doubt not in run.doubts:
                    run.doubts.append(doubt)

        def call_guard(self, call: str, index: int) -> str:
            """Call a function of the module ``guard`` in the kernel, and return its text."""
            code = f"import factornb.coursework.guard as _guard\n_guard.{call}"
            cell = nbformat.v4.new_code_cell(code)
            current = self.nb.cells[index]
            self.execute_cell(cell, index, store_history=False)
            self.nb.cells[index] = current  # nbclient stores the cell that it ran
            results = [out for out in cell.outputs if out.output_type == "execute_result"]
            return "".join(result.data["text/plain"].strip("'") for result in results)

        def give_up(self, status: str, reason: str) -> None:
            """Record that the kernel can run no more cells."""
            self.lost = reason
            run.status = status
            run.notes.append(f"{reason} Later tests earn nothing.")

        def on_cell_executed(self, **details: Any) -> None:
            """Fail a cell that the kernel skipped, which would have no output and so pass."""
            super().on_cell_executed(**details)
            if details["execute_reply"]["content"]["status"] == "aborted":
                skipped = error_output("NotRun", "The kernel skipped this cell.")
                details["cell"].outputs.append(skipped)

        def output(self, outs: list[NotebookNode], message: dict[str, Any], *rest: Any) -> Any:
            """Bound what a loop that prints can pile up."""
            if message["msg_type"] == "stream":
                message["content"]["text"] = message["content"]["text"][:MOST_TEXT]
            if len(outs) < MOST_OUTPUTS or message["msg_type"] == "error":
                return super().output(outs, message, *rest)
            return None

    return Surviving


def _review_outputs(cell: NotebookNode, where: str, timeout: int, run: Run) -> None:
    """Note a cell that was stopped or lacked something, and keep a warning from being an error."""
    for output in cell.outputs:
        if output.get("ename") == "CellTimeoutError":
            output.evalue = f"stopped after {timeout} s"
            run.status = "timeout"
            run.notes.append(f"Cell {where} was {output.evalue}.")
        elif output.get("ename") in ABSENT:
            run.doubts.append(f"Cell {where} needs a {ABSENT[output.ename]} that grading lacks.")
        elif output.output_type == "stream":
            output.name = "stdout"  # nbgrader fails a test that writes to stderr
