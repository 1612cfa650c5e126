"""Batch runs: check the parameters, run each notebook, and say in one message what went wrong."""

import json
import re
import sys
import time
from pathlib import Path
from typing import Any

import nbformat
import pandas as pd
import papermill
from nbformat import NotebookNode
from tqdm.contrib import DummyTqdmFile

from ..checks import listing
from ..files import bundled, make_folder, write_atomic
from ..simulation.agreement import agreement_line
from ..simulation.results import load_results
from .kernel import NotebookFailure, ThisPython, execute
from .limits import chapter_of, check_limits
from .outputs import RUNNING, lock, strays
from .parameters import declared, defaults, refuse_unknown, settle
from .sources import read_notebook

__all__ = ["NotebookFailure", "ThisPython", "execute", "run", "run_notebook"]

STUDY_CHAPTERS = ("05_simulation_families", "06_simulation_gaussian", "07_simulation_heavy_tails")
PROFILES: dict[str, dict[str, dict[str, Any]]] = {
    "quick": {},
    "paper": {name: {"reps": 1000, "progress": True} for name in STUDY_CHAPTERS},
}


def run(paths: list[Path], parameters: dict[str, Any], profile: str, out: Path) -> None:
    """Check everything, then run each notebook into ``out`` with the parameters it declares."""
    notebooks = {path: read_notebook(path, exactly=True) for path in paths}
    known: set[str] = set()
    for notebook in notebooks.values():
        kinds, _ = _declared(notebook)
        known.update(kinds)
    refuse_unknown(parameters, known)
    if "output_dir" in parameters:
        raise ValueError("factornb run sets output_dir itself. Choose the folder with --out.")
    out = out.expanduser().resolve()
    _check_targets(paths, out)
    plans = {}
    for path, notebook in notebooks.items():
        given = {**PROFILES[profile].get(path.stem, {}), **parameters}
        given["output_dir"] = str(out / path.stem)
        plans[path] = _plan(notebook, path.stem, given)

    folder = make_folder(out)
    with lock(folder / ".factornb.lock"):
        for number, (path, plan) in enumerate(plans.items(), start=1):
            print(f"[{number}/{len(plans)}] {path}", flush=True)
            _run_and_tell(notebooks[path], folder, path.stem, plan)
    print(f"Executed notebooks, with their tables and figures, are in {folder}")

    # The simulation chapters, if any were run, are compared with the paper.
    files = [folder / path.stem / "results.csv" for path in paths if path.stem in STUDY_CHAPTERS]
    if files:
        results = pd.concat(map(load_results, files)).drop_duplicates()
        print(f"Each design had {results['reps'].min()} replications. {agreement_line(results)}")


def _run_and_tell(notebook: NotebookNode, folder: Path, stem: str, plan: dict[str, Any]) -> None:
    """Run one notebook of a batch, and print how it ended."""
    began = time.perf_counter()
    done = run_notebook(notebook, folder / f"{stem}.ipynb", plan)
    seconds = time.perf_counter() - began
    # Every other exception has been raised by now.
    if any(cell.metadata.papermill.get("exception") for cell in done.cells):
        print(f"        ended by sys.exit(0) after {seconds:.0f} s", flush=True)
    else:
        print(f"        done in {seconds:.0f} s", flush=True)
    left = strays(folder / stem)
    if left:
        print(f"        left alone, though not from this run: {listing(left)}")


def run_notebook(
    notebook: NotebookNode, target: Path, parameters: dict[str, Any], *, echo: bool = False
) -> NotebookNode:
    """Run a notebook with those parameters that it declares, save it as ``target`` and return it.

    Bad input to a chapter raises ValueError, and any other failure NotebookFailure, each with one
    message. The run goes under another name first, so ``target`` never holds half a notebook.
    With ``echo``, what the cells print is printed here too, as it comes.
    """
    plan = _plan(notebook, target.stem, parameters)
    unfinished = target.with_suffix(".unfinished.ipynb")
    bar: dict[str, bool] | bool = False
    if sys.stderr.isatty() and not plan.get("progress"):  # or the notebook shows a bar of its own
        bar = {"leave": False}
    try:
        done = execute(
            notebook,
            unfinished,
            plan,
            environment={RUNNING: target.stem},
            progress_bar=bar,
            # tqdm's wrapper takes the bar down while a line is written.
            stdout_file=DummyTqdmFile(sys.stdout) if echo else None,
            stderr_file=sys.stderr,
        )
    except papermill.PapermillExecutionError as error:
        # A refusal comes from the package or is raised on purpose, unlike a slip in an edited cell.
        in_package = re.search(r"factornb[/\\](\w+[/\\])?\w+\.py", "".join(error.traceback))
        on_purpose = in_package or "raise ValueError" in error.source
        if error.ename == "ValueError" and on_purpose and _chapter(notebook, target.stem):
            raise ValueError(f"{target.stem}: {error.evalue}") from error
        raise NotebookFailure(
            f"{target.stem} stopped with {error.ename}: {error.evalue}\nSee {unfinished}"
        ) from error
    for cell in done.cells:
        if cell.get("outputs"):  # progress bars have been shown already
            cell.outputs = [o for o in cell.outputs if "rep/s" not in o.get("text", "")]
    write_atomic(target, nbformat.writes(done))
    unfinished.unlink()
    return done


def _chapter(notebook: NotebookNode, stem: str) -> str | None:
    """Return the chapter whose limits hold for a notebook, or None for a user's own."""
    return chapter_of("\n".join(c.source for c in notebook.cells if c.cell_type == "code"), stem)


def _declared(notebook: NotebookNode) -> tuple[dict[str, str], dict[str, Any]]:
    """Return the types and the defaults in a notebook's parameters cell."""
    cells = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])]
    if not cells:
        return {}, {}
    try:
        return declared(cells[0].source), defaults(cells[0].source)
    except SyntaxError as error:
        raise ValueError(f"The parameters cell is not plain Python: {error}") from error


def _plan(notebook: NotebookNode, stem: str, given: dict[str, Any]) -> dict[str, Any]:
    """Return the given values that the notebook takes, converted and checked."""
    kinds, values = _declared(notebook)
    try:
        plan = {name: settle(name, kinds[name], given[name]) for name in given if name in kinds}
        chapter = _chapter(notebook, stem)
        if chapter:
            # A limit such as N x T involves the defaults too.
            values |= plan
            typed = {
                name: settle(name, kinds[name], values[name]) for name in values if kinds[name]
            }
            check_limits(chapter, typed)
    except ValueError as error:
        raise ValueError(f"{stem}: {error}") from error
    return plan


def _check_targets(paths: list[Path], out: Path) -> None:
    """Refuse a run that would write over anything but the output of an earlier one."""
    if len({path.stem for path in paths}) < len(paths):
        raise ValueError("Two of the notebooks have the same name. Run them to separate folders.")
    sources = [bundled("notebooks"), *(path.resolve().parent for path in paths)]
    if out in sources:
        raise ValueError(f"{out} holds source notebooks. Choose another folder with --out.")
    for path in paths:
        target = out / f"{path.stem}.ipynb"
        if target.is_symlink() or (target.exists() and not _is_run_output(target)):
            raise ValueError(
                f"{target} is not the output of an earlier run, so it will not be replaced. "
                "Move it, or choose another folder with --out."
            )


def _is_run_output(path: Path) -> bool:
    """Tell whether a file is a notebook that papermill wrote."""
    try:
        return "papermill" in json.loads(path.read_bytes())["metadata"]
    except (OSError, ValueError, KeyError, TypeError):
        return False
