import subprocess
import sys

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import factornb as fn
from factornb.files import bundled
from factornb.reading.fred import BUNDLED_PANEL

X = np.array([2.0, 3, 5, 4, 9, 8])
FILE = "sasdate,a,b,c,d,e,f,g\nTransform:,1,2,3,4,5,6,7\n" + "".join(
    f"{month}/1/{year}" + f",{x:g}" * 7 + "\n"
    for x, (year, month) in zip(
        X, [(2017, 9), (2017, 10), (2017, 11), (2017, 12), (2018, 1), (2018, 2)], strict=True
    )
)


def test_the_seven_codes(tmp_path):
    (tmp_path / "f.csv").write_text(FILE)
    log = np.log(X)
    expected = [
        X,
        np.diff(X),
        np.diff(X, 2),
        log,
        np.diff(log),
        np.diff(log, 2),
        np.diff(X[1:] / X[:-1]),
    ]
    panel = fn.read_fred(tmp_path / "f.csv")
    np.testing.assert_allclose(panel.T, [series[-4:] for series in expected])
    assert str(panel.index[0].date()) == "2017-11-01"
    np.testing.assert_array_equal(fn.read_fred(tmp_path / "f.csv", transform=False)["g"], X)


@pytest.mark.parametrize("transform", [True, False])
def test_the_bundled_panel_is_what_the_file_reader_makes_of_it(transform):
    plain = fn.read_fred(transform=transform)
    guessed = fn.read_panel(bundled("data") / BUNDLED_PANEL, raw=not transform)
    assert_frame_equal(plain, guessed, check_exact=True)
    assert plain.to_numpy().tobytes() == guessed.to_numpy().tobytes()
    assert repr(plain.attrs) == repr(guessed.attrs)  # so types and order count too


def test_gaps_are_not_bridged(tmp_path):
    (tmp_path / "f.csv").write_text(FILE.replace(",4,4,4\n", ",,,\n"))
    assert fn.read_fred(tmp_path / "f.csv").isna().sum().tolist() == [0, 0, 0, 0, 2, 3, 3]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Transform:,1,2,3,4,5,6,7\n", "", "not a FRED-MD"),
        (",6,7", ",6,8", "code of 'g' is '8'"),
        (",9", ",-9", "'d' is -9 in 2018-01"),
        ("12/1/2017" + ",4" * 7 + "\n", "", "missing|day or the month"),
        (",8,8,8\n", "", "cut short"),
    ],
)
def test_faulty_files(tmp_path, old, new, message):
    (tmp_path / "f.csv").write_text(FILE.replace(old, new))
    with pytest.raises(ValueError, match=message):
        fn.read_fred(tmp_path / "f.csv")


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("fred-md-2018-03.csv", (708, 128)),
        ("fred-md-2018-03-reissued-127.csv", (708, 127)),
        ("fred-md-2026-02.csv", (803, 126)),
        ("fred-qd-2018-05.csv", (235, 247)),
    ],
)
def test_published_vintages(shared, name, shape):
    panel = fn.read_fred(shared / "fred" / name)
    assert panel.shape == shape
    assert panel.equals(fn.read_panel(shared / "fred" / name))


def reader_modules_after(script):
    """Return the reader's modules that a new Python has loaded after the script."""
    command = [sys.executable, "-c", f"import sys; {script}; print(*sys.modules)"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    return {name.removeprefix("factornb.reading.") for name in loaded if ".reading." in name}


def test_the_bundled_panel_loads_only_what_its_transformation_needs():
    loaded = reader_modules_after("import factornb as fn; fn.read_fred()")
    assert loaded == {
        "fred",
        "common",
        "common.first_note",
        "common.transform_codes",
        "common.calendars",
    }


def test_the_chapter_on_fred_md_does_not_load_the_file_reader():
    loaded = reader_modules_after("from factornb.plots import *; import factornb.studies.fred_md")
    assert "fred" in loaded and not loaded & {"pipeline", "dates", "options"}
