"""Names load on first use, and the paper's path stays clear of the file reader.

``test_notebooks.py`` holds the chapters themselves to that path, as it runs them.
"""

import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from paper_path import LIGHT_READING, MOST_LINES, PRINT_MODULES, heavy_reading

import factornb as fn

PLAIN_PANELS = """
import numpy as np, pandas as pd
Y = fn.Design(N=20, T=40).draw(0)
gappy = np.where(Y > 3, np.nan, Y)
dates = pd.date_range("2000", periods=40, freq="MS")
for values in (Y, gappy):
    fn.estimate(values, missing="mean")
    for rows in (None, range(100, 140), dates, dates.to_period()):
        for names in (None, [f"s{j}" for j in range(20)], ["SP500", *"abcdefghijklmnopqrs"]):
            frame = pd.DataFrame(values, rows, names)
            fn.estimate(fn.prepare(frame, transform="diff"), missing="mean")
fn.estimate(fn.read_fred(), missing="mean")
"""


def after_import(script):
    """Run a script in a new Python, where nothing but ``import factornb as fn`` has happened."""
    command = [sys.executable, "-c", f"import factornb as fn\n{script}"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_light_part_of_the_reader_is_small():
    files = [Path(find_spec(name).origin) for name in LIGHT_READING]
    assert sum(len(file.read_bytes().splitlines()) for file in files) < MOST_LINES


def test_plain_panels_need_no_layout_guessing_and_dates_in_words_do():
    in_words = "fn.estimate(pd.DataFrame(Y, dates.strftime('%b %Y')).T)"
    printed = after_import("\n".join([PLAIN_PANELS, PRINT_MODULES, in_words, PRINT_MODULES]))
    before, after = map(heavy_reading, printed.splitlines())
    assert before == set()
    assert "factornb.reading.dates" in after


def test_the_studies_load_no_file_reader():
    script = f"from factornb.studies import benchmark, preprocessing_table; {PRINT_MODULES}"
    assert heavy_reading(after_import(script)) == set()


def test_a_bare_import_loads_none_of_the_helper():
    loaded = after_import(f"dir(fn), dir(fn.reading); {PRINT_MODULES}").split()
    ours = {name for name in loaded if name.startswith("factornb.")}
    assert ours == {"factornb._lazy", "factornb._moved", "factornb.reading"}


def test_modules_are_reached_without_importing_them():
    after_import("""
assert {"estimate", "analysis", "checks"} <= set(dir(fn))
assert "scaling" in dir(fn.method) and "engine" in dir(fn.simulation)
fn.method.scaling.spreads, fn.simulation.trials.Trial, fn.reading.gate.as_panel
assert fn.analysis.influence.influence is fn.influence
assert fn.kendall is fn.method.kendall
assert fn.reading.read_fred is fn.reading.panel.read_fred is fn.read_fred
""")


def test_a_star_import_gives_the_public_names():
    names = {}
    exec("from factornb import *", names)
    del names["__builtins__"]
    assert {"estimate", "Chapter", "ESTIMATORS"} <= set(names)
    assert all(callable(thing) or name == "ESTIMATORS" for name, thing in names.items())


@pytest.mark.parametrize("package", [fn, fn.method, fn.reading])
@pytest.mark.parametrize("name", ["absent", "_repr_html_", "absent.too", ""])
def test_an_unknown_name_is_an_attribute_error(package, name):
    with pytest.raises(AttributeError, match="has no attribute"):
        getattr(package, name)


def test_borrowing_is_found_of_a_name_that_is_not_yet_loaded():
    after_import("""
from factornb.coursework.borrowing import borrowed
def answer():
    return fn.kendall_matrix(fn.sample_t())
assert borrowed(answer, globals(), [fn.sample_t]) is fn.kendall_matrix
""")
