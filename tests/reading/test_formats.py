"""Other programs' formats, files of many blocks, and the limits on size."""

import bz2
import gzip
import io
import lzma
import pickle
import struct
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
import rdata
import scipy.io
from scipy.sparse import csc_matrix

import factornb as fn
from factornb import benchmark
from factornb.reading.stage1_load import decoding, formats, grid, sas_files, size_limits, text

DATES = pd.date_range("2003", periods=30, freq="MS", name="date")
PANEL = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 4)), DATES, ["a", "b", "c", "d"])
PANEL.iloc[4, 1], PANEL.iloc[6, 2] = np.nan, 0
X, CSV = PANEL.to_numpy(), PANEL.to_csv().encode()


def saved(write):
    write(buffer := io.BytesIO())
    return buffer.getvalue()


def zipped(**members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return buffer.getvalue()


def in_r(value, **attributes):
    """Convert a value for rdata to write, with R attributes such as class."""
    converted = rdata.conversion.convert_python_to_r_data(value)
    if attributes:
        converter = rdata.conversion.to_r.ConverterFromPythonToR()
        converted.object.attributes = converter.convert_to_r_attributes(
            {name.rstrip("_"): x for name, x in attributes.items()}
        )
        converted.object.info.attributes, converted.object.info.object = (
            True,
            "class_" in attributes,
        )
    return converted


def r_frame():
    frame = in_r(PANEL.reset_index().assign(date=0.0))
    days = (DATES - pd.Timestamp("1970")).days.to_numpy(float)
    frame.object.value[0] = in_r(days, class_="Date").object
    return rdata.unparser.unparse_data(frame)


def r_matrix(**attributes):
    shape = {"dim": np.array(X.shape, np.int32), "dimnames": [None, np.array(list("abcd"))]}
    return rdata.unparser.unparse_data(in_r(X.ravel("F"), **shape, **attributes))


def sas_transport(sas_format="", unit="D"):
    """Write version 5 of SAS's transport format, from its published record layout."""

    def ibm(x):
        if x != x or x == 0:
            return (b"." if x else b"\0") + bytes(7)
        power = int(np.floor(np.log2(abs(x)) / 4)) + 1
        return bytes([128 * int(x < 0) + 64 + power]) + int(abs(x) / 16.0**power * 2**56).to_bytes(
            7
        )

    def header(name, tail="0" * 30):
        return f"HEADER RECORD*******{name:8}HEADER RECORD!!!!!!!{tail}".encode()

    stamp, frame = "01JAN20:00:00:00", PANEL.reset_index()
    frame["date"] = (DATES - pd.Timestamp("1960")) / pd.Timedelta(1, unit)
    shown_as = {"date": sas_format, "a": "BEST", "b": "DOLLAR"}
    names = b"".join(
        struct.pack(">hhhh56s76x", 1, 0, 8, j + 1, f"{name:48}{shown_as.get(name, ''):8}".encode())
        for j, name in enumerate(frame)
    )
    records = [
        *(header("LIBRARY"), f"{'SAS     SAS     SASLIB  9.4':64}{stamp}".encode(), stamp.encode()),
        *(header("MEMBER", "0" * 17 + "16" + "0" * 8 + "140"), header("DSCRPTR")),
        *(f"{'SAS     PANEL   SASDATA 9.4':64}{stamp}".encode(), stamp.encode()),
        *(header("NAMESTR", "0000000005" + "0" * 20), names, header("OBS")),
        b"".join(map(ibm, frame.to_numpy().ravel())),
    ]
    return b"".join(record + b" " * (-len(record) % 80) for record in records)


def arrow_stream(handle):
    table = pa.Table.from_pandas(PANEL)
    with pa.ipc.new_stream(handle, table.schema) as stream:
        stream.write_table(table, max_chunksize=7)


def first_feather(handle):
    with warnings.catch_warnings(action="ignore"):  # the version is deprecated
        PANEL.reset_index().to_feather(handle, version=1)


DATENUM = np.array([day.toordinal() + 366.0 for day in DATES])
LABELLED = {
    "bzip2": lambda: bz2.compress(CSV),
    "xz": lambda: lzma.compress(CSV),
    "Feather": lambda: saved(PANEL.to_feather),
    "Feather 1": lambda: saved(first_feather),
    "Arrow stream": lambda: saved(arrow_stream),
    "Parquet": lambda: saved(PANEL.to_parquet),
    "Stata 114": lambda: saved(lambda f: PANEL.to_stata(f, convert_dates={"date": "tm"})),
    "Stata 118, zipped": lambda: zipped(p_dta=saved(lambda f: PANEL.to_stata(f, version=118))),
    "workbook, zipped": lambda: zipped(p_xlsx=saved(PANEL.to_excel)),
    "SAS": sas_transport,
    "MATLAB structure": lambda: saved(
        lambda f: scipy.io.savemat(
            f, {"s": {"X": X, "dates": DATENUM, "names": np.array(list("abcd"), object), "k": 3}}
        )
    ),
    "npz": lambda: saved(lambda f: np.savez(f, X=X, t=DATES.to_numpy(), names=list("abcd"))),
    "R data frame": lambda: gzip.compress(r_frame()),
    "R time series": lambda: r_matrix(tsp=np.array([2003, 2005 + 5 / 12, 12]), class_="ts"),
    "R xts": lambda: r_matrix(index=DATES.as_unit("s").asi8.astype(float), class_="xts"),
}
BARE = {
    "npy": lambda: saved(lambda f: np.save(f, np.asfortranarray(X))),
    "MATLAB": lambda: saved(lambda f: scipy.io.savemat(f, {"X": X}, do_compression=True)),
    "MATLAB 4": lambda: saved(lambda f: scipy.io.savemat(f, {"X": X}, format="4")),
    "MATLAB 4, big-endian": lambda: (
        struct.pack(">5i2s", 1000, *X.shape, 0, 2, b"X") + X.astype(">f8").tobytes("F")
    ),
    "MATLAB, sparse": lambda: saved(lambda f: scipy.io.savemat(f, {"X": csc_matrix(X)})),
    "R matrix": r_matrix,
}


@pytest.mark.parametrize("kind", LABELLED | BARE)
def test_formats(read, kind):
    panel = read(content := (LABELLED | BARE)[kind]())
    np.testing.assert_allclose(panel, X, rtol=1e-14)
    assert kind in BARE or (list(panel), list(panel.index)) == (list(PANEL), list(DATES))
    with pytest.raises(ValueError, match="damaged"):
        read(content[: len(content) // 2 + 3])


@pytest.mark.parametrize("kind", LABELLED | BARE)
def test_the_limit_holds_for_every_format(read, monkeypatch, kind):
    content = (LABELLED | BARE)[kind]()
    monkeypatch.setattr(size_limits, "MOST_CELLS", 100)
    monkeypatch.setattr(grid.Builder, "__init__", None)  # refused before any cell is looked at
    with pytest.raises(ValueError, match="past the limit"):
        read(content)


def test_several_matrices_are_a_choice(read):
    content = saved(lambda f: scipy.io.savemat(f, {"raw": X, "twice": 2 * X}))
    with pytest.raises(ValueError, match="'twice'.*--sheet raw"):
        read(content)
    np.testing.assert_allclose(read(content, sheet="twice"), 2 * X)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"$FL2@(#) IBM SPSS STATISTICS" + bytes(200), "SPSS"),
        (zipped(mimetype="application/vnd.oasis", content_xml="<a/>"), "OpenDocument"),
        (b"MATLAB 7.3 MAT-file" + bytes(600), "7.3"),
        (pickle.dumps(X), "pickle"),
        (sas_transport().replace(b"LIBRARY", b"LIBV8  "), "version 8"),
        (sas_transport() + sas_transport()[240:], "several data sets"),
        (b"<stata_dta><header><release>120</release>" + bytes(99), "later than 119"),
        (zipped(**{"folder/": ""}), "no CSV"),
        (zipped(p_csv=CSV).replace(b"\x14\0\0\0\x08\0", b"\x14\0\1\0\x08\0"), "password"),
        (zipped(p_csv=CSV).replace(b"\x14\0\0\0\x08\0", b"\x14\0\0\0\x09\0"), "a feature"),
        (saved(lambda f: np.save(f, X.astype(object))), "pickle"),
        (saved(lambda f: np.save(f, np.ones((3, 3, 3)))), "no matrix or table"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_formats_are_refused_by_name(read, content, message):
    with pytest.raises(ValueError, match=message) as refusal:
        read(content)
    assert "damaged" not in str(refusal.value)


@pytest.mark.parametrize(
    "start",
    ["PAR1", "PARE", "FEA1", "ARROW1", "$FL2", "BZh91AY&SY", "MATLAB 5.0 MAT", "MATLAB 7.3"]
    + ["<stata_dta>", "HEADER RECORD*******LIB", "SPSS PORTFOLIO", "EViews File V", "%PDF", "<A>"],
)
def test_text_is_text_however_it_starts(read, start):
    panel = read(PANEL.rename(columns={"a": start}).to_csv(index=False))
    assert list(panel) == [start, "b", "c", "d"]
    np.testing.assert_array_equal(panel, X)


@pytest.mark.parametrize(
    ("module", "function", "content"),
    [
        (formats, "text_grid", CSV),
        (formats, "tables_among", saved(PANEL.to_parquet)),
        (sas_files, "_with_dates", sas_transport()),
        (grid.Builder, "add", saved(PANEL.to_excel)),
    ],
    ids=["text", "Parquet", "SAS", "workbook"],
)
def test_our_own_error_is_not_blamed_on_the_file(read, monkeypatch, module, function, content):
    monkeypatch.setattr(module, function, None)
    with pytest.raises(ValueError, match="factornb failed on it") as refusal:
        read(content)
    assert "damaged" not in str(refusal.value)


def notes_of(panel):
    return " ".join(panel.attrs["notes"])


@pytest.mark.parametrize("save", ["to_parquet", "to_feather"])
@pytest.mark.parametrize(("name", "step"), [("year", 1), (None, 1), ("year", 2)])
def test_a_stored_range_of_years_gives_the_periods(read, save, name, step):
    years = pd.RangeIndex(1960, 1960 + 30 * step, step, name=name)
    panel = read(saved(getattr(PANEL.set_axis(years), save)))
    assert list(panel.index.year) == list(years)
    np.testing.assert_array_equal(panel, X)


def test_stored_periods_are_known_to_a_process_that_has_written_none(tmp_path):
    PANEL.to_period("M").to_feather(tmp_path / "panel")
    code = "import sys, factornb; print(factornb.read_panel(sys.argv[1]).index[1])"
    printed = subprocess.check_output([sys.executable, "-c", code, tmp_path / "panel"], text=True)
    assert printed.startswith("2003-02-01")


@pytest.mark.parametrize(
    "index",
    [pd.RangeIndex(30), pd.RangeIndex(5, 65, 2), pd.Index(np.geomspace(1, 9, 30), name="depth")],
)
def test_a_stored_index_is_never_a_series(read, index):
    np.testing.assert_array_equal(read(saved(PANEL.set_axis(index).to_parquet)), X)


@pytest.mark.parametrize(
    ("sas_format", "unit"),
    [("DATE", "D"), ("YYMMDDN", "D"), ("monyy7.", "D"), ("DATETIME", "s"), ("E8601DT", "s")],
)
def test_a_sas_format_says_what_the_dates_count(read, sas_format, unit):
    panel = read(sas_transport(sas_format, unit))
    assert list(panel.index) == list(DATES)
    assert "days counted" not in notes_of(panel)  # nothing was guessed
    np.testing.assert_allclose(panel, X, rtol=1e-14)


def in_stata(frame, **labels):
    return saved(lambda f: frame.to_stata(f, write_index=False, value_labels=labels))


@pytest.mark.parametrize("version", [114, 118])
@pytest.mark.parametrize("unit", ["tm", "td", "tc"])
def test_stata_dates_may_be_aligned_to_the_left(read, unit, version):
    content = saved(lambda f: PANEL.to_stata(f, convert_dates={"date": unit}, version=version))
    usual, left = f"%{unit}\0".encode(), f"%-{unit}".encode()
    assert content.count(usual) == 1
    panel = read(content.replace(usual, left))
    assert list(panel.index) == list(DATES) and "days counted" not in notes_of(panel)


def test_the_sample_of_codes_in_single_precision(read):
    content = (Path(__file__).parent / "inputs" / "single_precision_codes.dta").read_bytes()
    for options in ({}, {"na_values": "-99.99", "keep_codes": True}):
        assert read(content, **options).isna().to_numpy().sum() == 60


def with_code(code):
    return PANEL.mask(PANEL > 1, code).astype(np.float32)


SINGLE = {
    "Parquet": lambda frame: saved(frame.to_parquet),
    "NumPy": lambda frame: saved(lambda f: np.save(f, frame.to_numpy())),
    "text with eight digits": lambda frame: frame.astype(float).to_csv(float_format="%.8g"),
}


@pytest.mark.parametrize("kind", SINGLE)
@pytest.mark.parametrize(("code", "given"), [(-99.99, None), (-999.9, None), (-8.8, "-8.8")])
def test_codes_in_single_precision_are_missing_values(read, kind, code, given):
    panel = read(SINGLE[kind](with_code(code)), na_values=given)
    np.testing.assert_allclose(panel, with_code(np.nan), rtol=1e-7)


def test_a_long_code_is_rounded_only_in_single_precision(read):
    frame = with_code(99_999_999)  # which is stored as 100,000,000
    single = read(saved(frame.to_parquet), na_values="99999999")
    np.testing.assert_array_equal(single, with_code(np.nan))
    double = read(saved(frame.astype(float).to_parquet), na_values="99999999")
    np.testing.assert_array_equal(double, frame)


def test_a_frame_in_single_precision_has_its_codes_named():
    notes = fn.estimate(with_code(-99.99), 1, missing="mean").notes
    assert "Warning: values of -99.99 lie far outside" in " ".join(notes)


LONG = PANEL.set_axis([10, 20, 30, 40], axis=1).melt(var_name="code", ignore_index=False)
AGREEMENT = {1: "No, never", 2: "10% of days", 3: "Often"}
ANSWERS = np.random.default_rng(2).integers(1, 4, (120, 6))


def test_value_labels_name_the_series(read):
    panel = read(in_stata(LONG.reset_index(), code={10: "a", 20: "b", 30: "c"}))
    assert list(panel) == ["a", "b", "c", "40"]
    np.testing.assert_array_equal(panel, X)


def test_value_labels_name_series_in_rows(read):
    across = pd.DataFrame(X.T, columns=[f"y{year}" for year in range(1990, 2020)])
    panel = read(in_stata(across.assign(code=range(4)), code=dict(enumerate("abcd"))))
    assert list(panel) == list("abcd")
    np.testing.assert_array_equal(panel, X)


def test_two_labelled_columns_name_the_series_together(read):
    frame = LONG.assign(code=LONG["code"] // 30, item=LONG["code"] % 20).reset_index()
    panel = read(in_stata(frame, code={0: "UK", 1: "US"}, item={10: "GDP", 0: "CPI"}))
    assert list(panel) == ["UK GDP", "UK CPI", "US GDP", "US CPI"]
    np.testing.assert_array_equal(panel, X)


def test_labelled_answers_stay_numbers(read):
    items = pd.DataFrame(ANSWERS).add_prefix("q")
    np.testing.assert_array_equal(read(in_stata(items, **dict.fromkeys(items, AGREEMENT))), ANSWERS)
    long = LONG.assign(value=ANSWERS[:, 0]).reset_index()
    np.testing.assert_array_equal(
        read(in_stata(long, value=AGREEMENT)), ANSWERS[:, 0].reshape(4, 30).T
    )


@pytest.mark.parametrize("save", [scipy.io.savemat, lambda f, named: np.savez(f, **named)])
@pytest.mark.parametrize(
    "variables",
    [
        {"X": X, "dates": DATENUM, "market_data": X[:, 0]},
        {"release_date": DATENUM + 40, "X": X, "dates": DATENUM, "time": np.arange(30)},
        {"X": X.T, "dates": DATENUM},
        {"X": X, "year": DATES.year.to_numpy(), "month": DATES.month.to_numpy()},
    ],
    ids=["data", "other dates", "series in rows", "year and month"],
)
def test_a_vector_of_dates_dates_the_matrix(read, save, variables):
    panel = read(saved(lambda f: save(f, variables)))
    assert list(panel.index) == list(DATES)
    np.testing.assert_array_equal(panel, X)


def test_each_structure_keeps_its_own_dates(read):
    both = {"us": {"X": X, "dates": DATENUM}, "uk": {"X": X, "dates": DATENUM + 14}}
    content = saved(lambda f: scipy.io.savemat(f, both))
    assert [read(content, sheet=name).index[0].day for name in ("us.X", "uk.X")] == [1, 15]


def test_matlab_objects_are_named_and_left_out(read):
    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    matrix = saved(lambda f: scipy.io.savemat(f, {"X": X}))
    header, variable = matrix[:128], matrix[128:]
    opaque_class = element(6, struct.pack("<II", 17, 0))
    words = b"".join(element(1, word) for word in (b"dates", b"MCOS", b"datetime"))
    opaque = element(14, opaque_class + words + variable)
    panel = read(matrix + opaque)
    np.testing.assert_array_equal(panel, X)
    assert "datenum" in notes_of(panel)
    with pytest.raises(ValueError, match="no matrix, but MATLAB objects"):
        read(header + opaque)


def r_list(**members):
    whole = in_r(dict.fromkeys(members, 0.0))
    whole.object.value[:] = [member.object for member in members.values()]
    return rdata.unparser.unparse_data(whole)


def test_an_r_vector_of_dates_dates_the_matrix(read):
    days = (DATES - pd.Timestamp("1970")).days.to_numpy(float)
    for table in (X, PANEL.reset_index(drop=True)):
        panel = read(r_list(X=in_r(table), dates=in_r(days, class_="Date")))
        assert list(panel.index) == list(DATES)
        assert "days counted" not in notes_of(panel)


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "", "Nowhere/Known"])
def test_r_times_with_no_zone_get_a_note(read, zone):
    seconds = DATES.tz_localize("Asia/Tokyo").as_unit("s").asi8.astype(float)
    frame = in_r(PANEL.reset_index().assign(date=0.0))
    times = in_r(seconds, class_="POSIXct", tzone=zone)
    frame.object.value[0] = times.object
    for content in (rdata.unparser.unparse_data(frame), r_list(X=in_r(X), dates=times)):
        panel = read(content)
        assert (panel.index[0] == DATES[0]) == (zone == "Asia/Tokyo")
        assert ("read as UTC" in notes_of(panel)) == (zone != "Asia/Tokyo")


def test_an_xts_has_the_zone_of_its_index(read):
    seconds = DATES.tz_localize("Asia/Tokyo").as_unit("s").asi8.astype(float)
    series = in_r(X.ravel("F"), index=0.0, dim=np.array(X.shape, np.int32), class_="xts")
    series.object.attributes.value = (
        in_r(seconds, tzone="Asia/Tokyo").object,
        series.object.attributes.value[1],
    )
    panel = read(rdata.unparser.unparse_data(series))
    assert list(panel.index) == list(DATES)
    assert "UTC" not in notes_of(panel)


def test_a_function_in_an_r_workspace_is_left_out(read):
    panel = read((Path(__file__).parent / "inputs" / "with_function.RData").read_bytes())
    assert panel.shape == (36, 4)
    assert "not read: 'f'" in notes_of(panel)


def test_the_extra_for_r_is_named(read, monkeypatch):
    content = r_matrix()
    monkeypatch.setitem(sys.modules, "rdata", None)
    with pytest.raises(ValueError, match=r"pip install 'factornb\[r\]'"):
        read(content)


def test_limits_count_the_whole_file_before_the_work(read, monkeypatch):
    with pd.ExcelWriter(book := io.BytesIO()) as writer:
        for name in "abc":
            PANEL.to_excel(writer, sheet_name=name)
    archive = zipped(a_csv=CSV, b_csv=CSV, c_csv=CSV)
    monkeypatch.setattr(size_limits, "MOST_CELLS", 400)
    assert read(archive, sheet="b.csv").shape == X.shape
    monkeypatch.setattr(formats, "text_grid", None)
    monkeypatch.setattr(openpyxl, "load_workbook", None)
    for content in (archive, book.getvalue(), gzip.compress(3 * CSV.replace(b",", b"  "))):
        with pytest.raises(ValueError, match="past the limit"):
            read(content)


def test_the_limits_admit_the_benchmark():
    size_limits.check_size(size=50_001 * 501 * 22, cells=max(50_001 * 501, 10_000_001 * 4))


def test_the_benchmark_reads_what_pandas_reads(tmp_path):
    file = tmp_path / "panel"
    for case, width in (("CSV", 10), ("Parquet", 10), ("long CSV", 4)):
        benchmark._write_case(file, case, 40, 10)
        ours, theirs = fn.read_panel(file), benchmark._read_with_pandas(case, file)
        assert ours.shape == (40, width)
        assert (list(ours), list(ours.index)) == (list(theirs), list(theirs.index))
        np.testing.assert_allclose(ours, theirs, rtol=1e-14)


BIG = pd.DataFrame(
    np.random.default_rng(1).normal(size=(600, 4)) * [1, 1e-7, 1e5, 1e22],
    pd.date_range("2000", periods=600, name="date"),
    list("abcd"),
)


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(decoding, "BLOCK", 4000)


@pytest.mark.parametrize(
    "style", [{}, {"sep": ";", "decimal": ","}, {"sep": " "}, {"quoting": 1}, {"sep": "\t"}]
)
def test_blocks_join_up_exactly(read, small_blocks, style):
    np.testing.assert_array_equal(read(BIG.to_csv(**style, lineterminator="\r\n")), BIG)
    remarks = BIG.assign(remark='two,\n"lines"').to_csv(**style)
    np.testing.assert_array_equal(read(remarks), BIG)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("oops", "Line 502 has 'oops' in 'b'"),
        ("1-2", "Line 502 has '1-2' in 'b'"),
        ("1e999", "Line 502.*infinite"),
        ('"1,5"', "Line 502.*decimal mark"),
        ("5%", "percent"),
        ("1,5", "Line 502 has 6 fields"),
    ],
)
def test_an_odd_cell_far_down_is_caught(read, small_blocks, cell, message):
    with pytest.raises(ValueError, match=message):
        read(BIG.to_csv().replace(str(BIG.iloc[500, 1]), cell))


def test_any_field_keeps_its_text_and_has_the_value_that_python_gives_it():
    rng = np.random.default_rng(0)
    pieces = [*"0123456789", "0", "00", ".", ".", ",", "-", "+", "123456789"]
    fields = ["".join(rng.choice(pieces, rng.integers(1, 5))) for _ in range(5000)]
    fields = [field for field in fields if not field.lstrip("-").startswith((".", ","))]
    options = formats.ReadOptions(delimiter=";")
    cells = text.text_grid(io.BytesIO(";".join(fields).encode()), options, "").cells[0]
    np.testing.assert_array_equal(cells.rough, [text.rough_number(field) for field in fields])
    assert [a for a, b in zip(fields, cells.text, strict=True) if a != b and len(a) < 16] == []


def test_numbers_that_serve_as_names_are_written_in_full(read):
    names = {".25": "0.25", "1e+05": "100000", "1.5E-07": "1.5e-07", "2.50": "2.50", "007": "007"}
    wide = PANEL.assign(e=PANEL["a"] ** 2).set_axis(list(names), axis=1)
    assert list(read(wide.to_csv())) == list(names.values())


def test_cells_are_distinct_if_their_text_is():
    line = b"1.5;1.50;1,5;a;1.5;;2;a;1,5;02"
    cells = text.text_grid(io.BytesIO(line), formats.ReadOptions(delimiter=";"), "").cells[0]
    codes, first = cells.distinct()
    assert list(codes) == [0, 1, 2, 3, 0, 4, 5, 3, 2, 6]
    assert list(first.text) == ["1.5", "1.50", "1,5", "a", "", "2", "02"]


def test_empty_fields_at_the_end_of_a_line_do_not_widen_the_grid():
    lines = b"1,2" + b"," * 1000 + b"\n,,,\n3\n,4,5\n"
    cells = text.text_grid(io.BytesIO(lines), formats.ReadOptions(delimiter=","), "").cells
    assert cells.text.tolist() == [["1", "2", ""], ["3", "", ""], ["", "4", "5"]]
    assert list(cells.line[:, 0]) == [1, 3, 4]


def test_an_invisible_spelling_of_a_gap_leaves_the_numbers_alone(read):
    np.testing.assert_array_equal(read(CSV, na_values=["\u200b"]), X)


@pytest.mark.parametrize("expected_rows", [0, 700, 5000])
def test_rows_survive_as_the_grid_grows_taller_and_wider(expected_rows):
    rows = [[float(i)] * (1 + i // 600) for i in range(1700)]
    cells = grid.Builder(expected_rows=expected_rows).rows(rows)
    padded = [row + [np.nan] * (3 - len(row)) for row in rows]
    np.testing.assert_array_equal(cells.rough, padded)
    assert list(cells.line[:, 0]) == list(range(1, 1701))
