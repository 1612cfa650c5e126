"""The layout: old paths still lead somewhere, and importing the package stays light."""

import importlib
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import factornb as fn
from factornb._moved import MOVED, MOVED_IN_READER

RELEASED = """agreement benchmark chapter checkpoint checks cli cli_coursework cli_estimate
coursework coursework_checks coursework_grading coursework_nbgrader coursework_submissions design
diagnostics estimation estimators exporting factors fetch files filtering fred gaps kendall matrices
notebooks_io notes parameters plots population preprocess read_columns read_dates read_numbers
read_options read_source read_tables reading refresh replication result results_file rules runner
sampling scenarios simulation studies"""


def python(*arguments):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_every_released_path_imports():
    assert set(MOVED) <= set(RELEASED.split())
    for name in RELEASED.split():
        assert importlib.import_module(f"factornb.{name}") is getattr(fn, name)


def test_old_paths_hold_the_same_objects():
    from factornb.kendall import kendall_matrix
    from factornb.preprocess import prepare, spreads

    from factornb.reading import read_panel
    from factornb.simulation import simulate

    assert (kendall_matrix, prepare) == (fn.kendall_matrix, fn.prepare)
    assert (read_panel, simulate) == (fn.read_panel, fn.simulate)
    assert spreads is fn.method.scaling.spreads
    with pytest.raises(ImportError):
        from factornb.preprocess import absent  # noqa: F401
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("factornb.absent")


def test_the_readers_old_paths_lead_to_the_sorted_files():
    for old, home in MOVED_IN_READER.items():
        module = importlib.import_module(f"factornb.reading.{old}")
        if old != "tables":  # which was a folder
            assert module is importlib.import_module(f"factornb.reading.{home}")
    assert fn.reading.tables.Table is fn.reading.stage2_table.Table


def test_a_released_pickle_loads():
    path = Path(__file__).parent / "format_1" / "objects.pickle"
    design, result = pickle.loads(path.read_bytes())
    assert design == fn.Design(N=20, T=30, family="t3")
    assert fn.estimate(design.draw(1)).counts == result.counts and "MKER" in repr(result)


def test_the_old_refresh_command_runs():
    assert python("-m", "factornb.refresh", "no such chapter") == ""


def test_help_loads_nothing_heavy():
    script = "import sys, factornb.cli as cli; cli._parser().format_help(); print(*sys.modules)"
    heavy = """joblib yaml tqdm scipy matplotlib urllib.request http.client IPython nbformat
    papermill jupytext factornb.jupyter factornb.reading.fetch"""
    assert not set(heavy.split()) & set(python("-c", script).split())
