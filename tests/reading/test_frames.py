"""Panels in memory, and series that are not what they seem."""

from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from scipy import sparse

import factornb as fn
from factornb.analysis.suspects import series_warnings
from factornb.cli import main
from factornb.reading.frames.validate import as_panel, check_panel

DATES = pd.date_range("2000", periods=120, freq="MS", name="date")
RETURNS = pd.DataFrame(fn.Design(N=40, T=120).draw(0) / 100, DATES).add_prefix("s")
PRICES = 100 * np.exp(RETURNS.cumsum())
FLAT = PRICES.reset_index()
FRAMES = {
    "pandas, a column of dates": FLAT,
    "polars": pl.from_pandas(FLAT).with_columns(pl.col("date").cast(pl.Date)),
    "polars, lazy": pl.from_pandas(FLAT).lazy(),
    "polars, text dates": pl.from_pandas(FLAT.astype({"date": str})),
    "Arrow": pa.table(FLAT.assign(date=DATES.date)),
    "Arrow batch": pa.RecordBatch.from_pandas(PRICES),
    "whole numbers": FLAT.assign(date=DATES.strftime("%Y%m%d").astype(int)),
    "floats, last": PRICES.reset_index(drop=True).assign(
        month=DATES.strftime("%Y%m").astype(float)
    ),
    "unnamed whole numbers": FLAT.assign(date=DATES.strftime("%Y%m").astype(int)).rename(
        columns={"date": "Unnamed: 0"}
    ),
    "year and month": PRICES.reset_index(drop=True).assign(Year=DATES.year, Month=DATES.month),
    "dates in a column named _": FLAT.rename(columns={"date": "_"}),
    "dates twice": PRICES.assign(yyyymm=DATES.strftime("%Y%m").astype(int)),
    "dates and their months": FLAT.assign(month=DATES.month),
    "across": PRICES.T,
    "across, as text": PRICES.set_axis(DATES.strftime("%b %Y")).T,
    "across, with names": pl.from_pandas(PRICES.set_axis(DATES.astype(str)).T.reset_index()),
    "xarray": xr.DataArray(PRICES),
    "xarray, across": xr.DataArray(PRICES).T,
    "xarray dataset": xr.Dataset(PRICES),
    "xarray dataset of one matrix": xr.DataArray(PRICES).T.to_dataset(name="price"),
    "xarray dataset with coordinates": xr.Dataset(PRICES).assign_coords(
        weight=("date", np.cos(np.arange(120))), season=("date", ["wet", "dry"] * 60), height=2.0
    ),
    "xarray dataset with bounds": xr.Dataset(PRICES).assign_coords(
        bounds=(("date", "side"), np.ones((120, 2)))
    ),
    "xarray dataset, dated by a coordinate": xr.Dataset(FLAT).set_coords("date"),
    "xarray, labelled by coordinates": xr.DataArray(
        PRICES.to_numpy().T,
        {"lat": ("x", np.arange(40) / 7), "site": ("x", list(PRICES)), "day": ("y", DATES)},
        dims=["x", "y"],
    ),
    "text index": PRICES.set_axis(DATES.astype(str)),
    "Decimal": PRICES.map(Decimal),
    "polars Decimal": pl.from_pandas(FLAT).with_columns(pl.col("s3").cast(pl.Decimal(30, 14))),
}


@pytest.mark.parametrize("kind", FRAMES)
def test_frames(kind):
    panel = fn.prepare(FRAMES[kind], transform="logdiff", start="2001")
    np.testing.assert_allclose(panel, RETURNS["2001":], atol=1e-12)
    assert list(panel) == list(RETURNS)
    assert list(pd.to_datetime(panel.index, format="mixed")) == list(DATES[12:])
    once = as_panel(FRAMES[kind])
    twice = as_panel(once)
    assert twice.equals(once) and twice.attrs == once.attrs
    assert fn.fit_factors(FRAMES[kind], 1).loadings.shape == (40, 1)


def test_each_step_is_said_once_and_the_input_is_left_alone():
    flat = RETURNS.reset_index()
    assert fn.estimate(flat).notes == ["Took 'date' as the dates, not as a series."]
    assert "turned" in fn.estimate(RETURNS.T).notes[0]
    assert fn.estimate(fn.prepare(flat)).notes == []
    assert flat.attrs == {} and "date" in flat
    assert list(fn.rolling_estimate(pl.from_pandas(flat), 100, step=20).index) == list(
        DATES[99::20]
    )


def test_admit_returns_only_the_notes_that_it_added():
    flat = RETURNS.reset_index()
    flat.attrs = {"notes": ["An earlier step."]}
    panel, added = check_panel(flat)
    assert added == ["Took 'date' as the dates, not as a series."]
    assert panel.attrs["notes"] == ["An earlier step.", *added]
    assert check_panel(panel)[1] == []


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%b %Y", "%Y%m%d"])
def test_newest_first_is_refused_however_the_dates_are_spelt(form):
    labels = DATES.strftime(form)
    backwards = PRICES.set_axis(labels.astype(int) if form == "%Y%m%d" else labels)[::-1]
    for Y in (backwards, backwards.reset_index()):
        with pytest.raises(ValueError, match="oldest first"):
            fn.prepare(Y, transform="logdiff")


@pytest.mark.parametrize("kind", ["polars", "Arrow", "whole numbers", "polars, lazy"])
def test_the_matrices_refuse_a_column_of_dates(kind):
    with pytest.raises(ValueError, match="'date' hold text, dates"):
        fn.kendall_matrix(FRAMES[kind])


@pytest.mark.parametrize(
    ("Y", "message"),
    [
        (pd.concat([FLAT, FLAT]), "pivot"),
        (FLAT.assign(date=FLAT["date"].where(FLAT.index != 5)), "missing, invalid"),
        (xr.DataArray(np.ones((3, 3, 3))), "3 dimension.*stack"),
        (np.ones((3, 3, 3)), "3 dimension.*reshape"),
        (RETURNS["s1"], "1 dimension.*side by side"),
        (RETURNS.to_dict("list"), "pd.DataFrame"),
        ("returns.csv", "read_panel"),
        (xr.Dataset({"price": PRICES, "gain": RETURNS}), "'price', 'gain'.*Choose"),
    ],
)
def test_frames_that_are_no_panel(Y, message):
    with pytest.raises(ValueError, match=message):
        fn.estimate(Y)


def test_a_dimension_called_time_runs_down_the_rows():
    across = xr.DataArray(RETURNS.to_numpy().T, dims=["site", "time"])
    np.testing.assert_array_equal(as_panel(across), RETURNS)


@pytest.mark.parametrize("form", [sparse.csr_matrix, sparse.coo_array, sparse.dok_array])
def test_a_sparse_matrix_is_its_dense_one(form):
    dense = RETURNS.clip(lower=0).to_numpy()
    np.testing.assert_array_equal(as_panel(form(dense)), dense)
    np.testing.assert_array_equal(fn.kendall_matrix(form(dense)), fn.kendall_matrix(dense))


@pytest.mark.parametrize(
    "labels",
    [DATES, DATES.tz_localize("UTC"), DATES.to_period(), DATES.astype(str), range(1900, 2020)],
)
def test_repeated_dates_bring_a_warning(labels):
    overlapping = RETURNS.set_axis(labels).iloc[[*range(70), *range(67, 120)]]
    for result in (fn.estimate(overlapping), fn.recommend(overlapping)):
        assert f"repeated on 3 rows, first {str(labels[67])[:10]}" in result.notes[0]
    assert not fn.recommend(overlapping).firm


def test_repeated_row_numbers_are_no_dates():
    assert fn.estimate(RETURNS.set_axis([*range(60), *range(60)])).notes == []


@pytest.mark.parametrize(
    ("stored", "kept"),
    [
        ("My own.", ["My own."]),
        (None, []),
        ({"by": "me"}, ["{'by': 'me'}"]),
        (("a", 1), ["a", "1"]),
    ],
)
def test_notes_of_a_users_own_are_kept_whole(stored, kept):
    flat = RETURNS.reset_index(drop=True).assign(month=DATES.strftime("%Y%m").astype(float))
    flat.attrs["notes"] = stored
    panel = fn.prepare(flat)
    assert panel.attrs["notes"] == [*kept, "Took 'month' as the dates, not as a series."]
    assert fn.recommend(flat).count == 3 and flat.attrs["notes"] == stored


def test_no_warning_names_a_code_that_is_gone():
    panel = fn.read_panel(Path(__file__).parent / "inputs" / "likert_codes.csv")
    assert "values of -9, -1, 99, 999 lie" in " ".join(panel.attrs["notes"])
    notes = fn.estimate(panel.replace(99, np.nan), 3, missing="mean").notes
    assert "values of -9, -1, 999 lie" in " ".join(notes) and " 99," not in " ".join(notes)


@pytest.mark.parametrize("level", [3, 2000, 40_000, 200_000, 20_000_000])
def test_whole_numbers_stay_series(level):
    counts = pd.DataFrame(np.random.default_rng(1).poisson(level, (40, 4)), columns=list("abTd"))
    assert as_panel(counts).equals(counts.astype(float))


def test_years_across_are_periods_and_other_numbers_are_names():
    values = RETURNS.to_numpy()
    assert as_panel(pd.DataFrame(values, columns=range(1980, 2020))).shape == (40, 120)
    for names in (range(2100, 2180, 2), [10001, *range(10003, 10042)]):
        assert as_panel(pd.DataFrame(values, columns=names)).shape == (120, 40)


def test_a_column_that_the_reader_was_told_to_keep_is_kept(read):
    panel = read(RETURNS.assign(year=DATES.year).to_csv(), keep="year")
    assert fn.estimate(panel).N == 41


def test_stale_prices_are_named(capsys):
    file = Path(__file__).parent / "inputs" / "dead_padded.csv"
    assert main(["estimate", str(file), "--transform", "logdiff", "--scale", "mad"]) == 0
    printed = capsys.readouterr().out
    assert printed.count("Warning: 10 series stand still") == 1 and "'s9'" in printed
    halted = RETURNS.assign(s5=RETURNS["s5"].mask((DATES > "2003") & (DATES < "2005"), 0))
    assert "1 series stands still" in fn.fit_factors(halted, 3).notes[0]


@pytest.mark.parametrize("missing", ["em", "mean", "drop"])
def test_a_series_with_one_value_is_left_out(missing):
    listed = RETURNS.assign(new=pd.Series(0.01, DATES[-1:]))
    result = fn.estimate(listed, scale="sd", missing=missing)
    assert (result.T, result.N, result.counts["MKTCR"]) == (120, 40, 3)
    assert len(result.notes) == 1 and "one value" in result.notes[0] and "'new'" in result.notes[0]


def test_a_warning_from_the_reader_is_printed_once(capsys):
    file = Path(__file__).parent / "inputs" / "likert_codes.csv"
    assert main(["estimate", str(file), "--na-values", "99", "--missing", "mean"]) == 0
    printed = capsys.readouterr().out
    assert printed.count("--na-values") == printed.count("--na-values 99 -9 -1 999") == 1


def test_copies_are_named_whatever_their_units():
    copied = RETURNS.assign(x=RETURNS["s2"], y=5 - 100 * RETURNS["s2"], z=RETURNS["s7"])
    (warning,) = series_warnings(copied)
    assert "2 groups: 's2', 'x', 'y'; 's7', 'z'." in warning
    assert "'2', '40', '41'" in fn.estimate(copied.to_numpy()).notes[0]


@pytest.mark.parametrize("seed", range(5))
def test_honest_panels_raise_no_warning(seed):
    rng = np.random.default_rng(seed)
    cauchy = fn.Design(N=200, T=60, family="cauchy").draw(seed)
    for Y in (
        cauchy,
        cauchy.round(),
        np.abs(cauchy).cumsum(axis=0),
        rng.poisson(2, (60, 200)),
        rng.random((200, 60)) < 0.2,
        np.where(rng.random(cauchy.shape) < 0.5, np.nan, cauchy),
    ):
        assert series_warnings(as_panel(Y).set_axis(pd.date_range("2000", periods=len(Y)))) == []


def test_the_bundled_panel_raises_no_warning():
    assert series_warnings(fn.read_fred()) == []
