"""The layout: old paths still lead somewhere, and importing the package stays light."""

import importlib
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import factornb as fn
from factornb._moved import MOVED

RELEASED = """agreement benchmark chapter checkpoint checks cli cli_coursework cli_estimate
coursework coursework_checks coursework_grading coursework_nbgrader coursework_submissions design
diagnostics estimation estimators exporting factors fetch files filtering fred gaps kendall matrices
notebooks_io notes parameters plots population preprocess read_columns read_dates read_numbers
read_options read_source read_tables reading refresh replication result results_file rules runner
sampling scenarios simulation studies forward scoring"""
# The files of version 0.3's reader that have the same name in another folder today.
SORTED_INTO_FOLDERS = """arranged blocks cells columns decoding failures fields formats headings
loaders long matlab_files names numbers own_dates periods r_files sas_files split_dates text values
variables vocabulary wide workbooks tables.date_columns tables.finding tables.header tables.rows
tables.shaping tables.summaries tables.table tables.turning tables.widths"""


def python(*arguments):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_every_released_path_imports():
    assert {name for name in MOVED if "." not in name} <= set(RELEASED.split())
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


def test_old_paths_within_folders_lead_to_the_same_modules():
    for old, home in MOVED.items():
        if "." in old and " " not in home:
            module = importlib.import_module(f"factornb.{old}")
            assert module is importlib.import_module(f"factornb.{home}")
    assert fn.reading.tables.Table is fn.reading.stage2_table.Table


def test_a_file_of_the_reader_that_kept_its_name_is_found_in_its_new_folder():
    for old in SORTED_INTO_FOLDERS.split():
        module = importlib.import_module(f"factornb.reading.{old}")
        file = Path(module.__file__)
        assert (file.parents[1].name, file.stem) == ("reading", old.removeprefix("tables."))
        assert module is sys.modules[f"factornb.reading.{file.parent.name}.{file.stem}"]
    for absent in ("reading.absent", "reading.grid", "reading.tables.wide", "long"):
        with pytest.raises(ModuleNotFoundError):
            importlib.import_module(f"factornb.{absent}")


def test_the_names_that_released_chapters_use_still_work():
    from factornb.method import filling, held_out, steps, two_way

    X = two_way.even_out(fn.Trial(r=2, gaps=0.1).draw(0))
    seen = ~np.isnan(X)
    X = filling.fill_gaps(X, 10)
    edges = steps.Spectrum.of(X, 10).in_edges(2)
    assert edges[1] > 1.5 > edges[2] and held_out.held_out_shares(X, seen, 4).argmax() == 2
    assert steps.Spectrum.of(fn.Design(N=40, T=60, r=2, theta=0).draw(0), 10).cliff() == 2
    assert (steps.CLIFF, steps.ROOM) == (25, 5)
    assert (fn.checks.whole(3, "n"), fn.checks.several(3, "n")) == (3, [3])


def test_a_fit_that_was_pickled_with_the_old_names_transforms_and_imputes():
    Y = fn.Trial(N=20, T=40, r=2, gaps=0.1).draw(0)
    fit = fn.fit_factors(Y, 2, scale="robust", missing="em")
    expected = fit.transform(Y), fit.impute(Y), fit.preparation.scales
    state = vars(fit.preparation)
    state["unit"], state["filled"] = state.pop("scales"), state.pop("imputed")
    old = pickle.loads(pickle.dumps(fit))
    found = old.transform(Y), old.impute(Y), old.preparation.unit
    assert all(map(np.array_equal, found, expected))
    assert not hasattr(old.preparation, "absent")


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
