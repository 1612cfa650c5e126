"""Executing notebooks with papermill."""

import json
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import nbformat
import pandas as pd
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode

from ..files import bundled, make_folder, write_atomic
from ..simulation.agreement import agreement_line
from ..simulation.results import load_results
from .parameters import declared, refuse_unknown, settle
from .sources import read_notebook

STUDY_CHAPTERS = ("05_simulation_families", "06_simulation_gaussian", "07_simulation_heavy_tails")
PROFILES: dict[str, dict[str, dict[str, Any]]] = {
    "quick": {},
    "paper": {name: {"reps": 1000, "progress": True} for name in STUDY_CHAPTERS},
}


class NotebookFailure(RuntimeError):
    """A notebook stopped on an error that was not the fault of its input."""


class ThisPython(AsyncKernelManager):
    """Starts the kernel in this interpreter, whatever other kernels are called ``python3``."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        if sys.platform != "win32":
            self._sockets = tempfile.TemporaryDirectory()
            self.transport, self.ip = "ipc", str(Path(self._sockets.name) / "kernel")


def execute(
    notebook: NotebookNode, target: Path, parameters: dict[str, Any], **options: Any
) -> NotebookNode:
    """Run a notebook in the current directory, writing it to ``target`` as it goes."""
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch) / "source.ipynb"
        nbformat.write(notebook, source)
        done = papermill.execute_notebook(
            source,
            # papermill fills in {name} in a path
            str(target).replace("{", "{{").replace("}", "}}"),
            parameters,
            kernel_name="python3",
            language="python",
            kernel_manager_class=ThisPython,
            # A normal shutdown interrupts the kernel first, which it may log as an error.
            extra_arguments=["--IPKernelApp.log_level=CRITICAL"],
            **options,
        )
    if any(cell.metadata.get("papermill", {}).get("status") != "completed" for cell in done.cells):
        raise KeyboardInterrupt  # papermill swallows it
    return done


def run(paths: list[Path], parameters: dict[str, Any], profile: str, out: Path) -> None:
    """Check everything, then run each notebook into ``out`` with the parameters it declares."""
    notebooks = {path: read_notebook(path) for path in paths}
    kinds = {path: _declared(notebook) for path, notebook in notebooks.items()}
    refuse_unknown(parameters, {name for known in kinds.values() for name in known})
    if "output_dir" in parameters:
        raise ValueError("factornb run sets output_dir itself. Choose the folder with --out.")
    _check_targets(paths, out.resolve())
    plans = {}
    for path, known in kinds.items():
        given = {**PROFILES[profile].get(path.stem, {}), **parameters}
        given["output_dir"] = str(out.resolve() / path.stem)
        plans[path] = {key: settle(key, known[key], given[key]) for key in given if key in known}

    folder = make_folder(out)
    for number, (path, plan) in enumerate(plans.items(), start=1):
        print(f"[{number}/{len(plans)}] {path}", flush=True)
        began = time.perf_counter()
        _run_one(notebooks[path], folder / f"{path.stem}.ipynb", plan)
        print(f"        done in {time.perf_counter() - began:.0f} s", flush=True)
    print(f"Executed notebooks, with their tables and figures, are in {folder}")
    if study := [
        folder / path.stem / "results.csv" for path in paths if path.stem in STUDY_CHAPTERS
    ]:
        results = pd.concat(map(load_results, study)).drop_duplicates()
        print(f"At {results['reps'].min()} replications, {agreement_line(results)}")


def _declared(notebook: NotebookNode) -> dict[str, str]:
    cells = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])]
    try:
        return declared(cells[0].source) if cells else {}
    except SyntaxError as error:
        raise ValueError(f"The parameters cell is not plain Python: {error}") from error


def _check_targets(paths: list[Path], out: Path) -> None:
    if len({path.stem for path in paths}) < len(paths):
        raise ValueError("Two of the notebooks have the same name. Run them to separate folders.")
    if out == bundled("notebooks") or any(out == path.resolve().parent for path in paths):
        raise ValueError(f"{out} holds source notebooks. Choose another folder with --out.")
    for target in (out / f"{path.stem}.ipynb" for path in paths):
        if target.is_symlink() or (target.exists() and not _is_run_output(target)):
            raise ValueError(
                f"{target} is not the output of an earlier run, so it will not be replaced. "
                "Move it, or choose another folder with --out."
            )


def _is_run_output(path: Path) -> bool:
    try:
        return "papermill" in json.loads(path.read_bytes())["metadata"]
    except (OSError, ValueError, KeyError, TypeError):
        return False


def _run_one(notebook: NotebookNode, target: Path, plan: dict[str, Any]) -> None:
    """Run under another name first, so that a kill never leaves half a notebook at ``target``."""
    unfinished = target.with_suffix(".unfinished.ipynb")
    own_bar = bool(plan.get("progress"))
    try:
        done = execute(
            notebook,
            unfinished,
            plan,
            progress_bar={"leave": False} if sys.stderr.isatty() and not own_bar else False,
            stderr_file=sys.stderr,
            request_save_on_cell_execute=False,
        )
    except papermill.PapermillExecutionError as error:
        if error.ename == "ValueError":
            raise ValueError(f"{target.stem}: {error.evalue}") from error
        raise NotebookFailure(
            f"{target.stem} stopped with {error.ename}: {error.evalue}\nSee {unfinished}"
        ) from error
    for cell in done.cells:
        if cell.get("outputs"):  # progress bars have been shown already
            cell.outputs = [o for o in cell.outputs if "rep/s" not in o.get("text", "")]
    write_atomic(target, nbformat.writes(done))
    unfinished.unlink()
