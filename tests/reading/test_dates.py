"""Each way of writing a date, against the calendar date that it stands for."""

import numpy as np
import pandas as pd
import pytest

import factornb as fn
from factornb.noting import Topic, about, is_warning
from factornb.reading.dates.day_counts import read_day_counts
from factornb.reading.dates.from_numbers import Numbers, read_number_dates

MONTHS = pd.date_range("2021-01-01", periods=24, freq="MS")
QUARTERS = pd.date_range("2018-01-01", periods=24, freq="QS")
YEARS = pd.date_range("1990-01-01", periods=24, freq="YS")
HOURS = pd.date_range("2024-01-01 09:00", periods=24, freq="h")


def days_since(origin, dates):
    return (dates - pd.Timestamp(origin)) / pd.Timedelta(days=1)


ENCODED = {
    "2021.01": (MONTHS, MONTHS.strftime("%Y.%m")),
    "2018.1": (QUARTERS, QUARTERS.year + QUARTERS.quarter / 10),
    "2021.08": (MONTHS, np.round(MONTHS.year + (MONTHS.month - 1) / 12, 2)),
    "45292.375": (HOURS, days_since("1899-12-30", HOURS)),
    "1990": (YEARS, YEARS.year),
    "20210101": (MONTHS, MONTHS.strftime("%Y%m%d")),
    "202101": (MONTHS, MONTHS.strftime("%Y%m")),
    "20181": (QUARTERS, 10 * QUARTERS.year + QUARTERS.quarter),
    "Excel": (MONTHS, days_since("1899-12-30", MONTHS)),
    "R": (MONTHS, days_since("1970-01-01", MONTHS)),
    "Stata": (MONTHS, days_since("1960-01-01", MONTHS)),
    "MATLAB": (MONTHS, [date.toordinal() + 366 for date in MONTHS]),
    "seconds": (HOURS, [date.timestamp() for date in HOURS]),
    "milliseconds": (HOURS, [1000 * date.timestamp() for date in HOURS]),
}


def as_dates(values, named):
    return read_number_dates(Numbers(np.array(values, float), named, beside_text=False, notes=[]))


@pytest.mark.parametrize("encoding", ENCODED)
def test_numbers_under_a_name_are_decoded(encoding):
    dates, values = ENCODED[encoding]
    assert list(as_dates(values, named=True)) == list(dates)


@pytest.mark.parametrize(
    "values",
    [
        [2003, 2001, 2002, 2005, 2004, 2000],  # a count near 2000
        [20240101, 20240102, 20240103],  # too few to tell
        range(45292, 45322),  # row numbers
        range(45292, 45392, 3),  # slow growth
        ENCODED["45292.375"][1],  # prices
        range(1704067200, 1704068200, 61),  # not whole minutes apart
    ],
)
def test_numbers_that_may_be_data_need_a_name(values):
    assert as_dates(values, named=False) is None


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("X2024.01.31", "2024-01-31"),
        ("2024年1月31日", "2024-01-31"),
        ("1/31/24 4:00 PM", "2024-01-31 16:00"),
        ("1/31/24 12:15 AM", "2024-01-31 00:15"),
        ("2024M02", "2024-02-01"),
        ("2024:2", "2024-04-01"),
        ("2024:05", "2024-05-01"),
        ("02/2024", "2024-02-01"),
        ("24:Q2", "2024-04-01"),
        ("Q3 '24", "2024-07-01"),
        ("4Q24", "2024-10-01"),
        ("2024-S2", "2024-07-01"),
        ("2024-W05", "2024-01-29"),
        ("2024 [YR2024]", "2024-01-01"),
        ("Feb-24", "2024-02-01"),
        ("2024-Jan-31", "2024-01-31"),
        ("31. Januar 2024", "2024-01-31"),
        ("Wednesday, January 31st, 2024", "2024-01-31"),
    ],
)
def test_each_pattern_is_read(read, written, meant):
    year_before = written.replace("24", "23")
    panel = read(f"date;a;b\n{year_before};1.5;2.5\n{written};3.5;4.5\n")
    assert panel.index[-1] == pd.Timestamp(meant)


def test_the_origin_is_noted_once_whatever_other_notes_say():
    notes = ["Left out 1 other sheet: 'Dates as days'."]
    counts = np.array(ENCODED["Excel"][1])
    read_day_counts(counts, None, notes)
    read_day_counts(counts, None, notes)
    (note,) = about(Topic.DAY_COUNTS, notes)
    assert "Excel" in note and not is_warning(note)


def test_an_origin_that_the_calendar_cannot_settle_is_a_warning():
    notes = []
    read_day_counts(np.arange(18000.0, 18070.0), None, notes)
    (note,) = about(Topic.DAY_COUNTS, notes)
    assert is_warning(note) and "date_origin='stata'" in note


def dated_by(labels):
    values = np.random.default_rng(0).normal(size=(len(labels), 3)).round(3)
    return pd.DataFrame(values, pd.Index(labels, name="period"), list("abc"))


def each_year(form, parts):
    return [form.format(y=year, n=n) for year in range(2000, 2008) for n in parts]


LIKE_MONTHS = {
    "quarters": (each_year("{y}-{n}", range(1, 5)), "quarters"),
    "quarters first": (each_year("{n}/{y}", range(1, 5)), "quarters"),
    "quarters in six digits": (each_year("{y}0{n}", range(1, 5)), "quarters"),
    "half-years": (each_year("{y}-{n}", (1, 2)), "half-years"),
    "fiscal years": ([f"{2000 + n}/{n + 1:02}" for n in range(10)], "fiscal years"),
}


@pytest.mark.parametrize("kind", LIKE_MONTHS)
def test_periods_that_only_look_like_months_bring_a_warning(read, kind):
    labels, doubt = LIKE_MONTHS[kind]
    frame = dated_by(labels)
    for panel in (
        read(frame.to_csv()),
        read(frame.T.to_csv()),
        fn.prepare(frame.reset_index()),
        fn.prepare(frame, start="2002"),
    ):
        (note,) = filter(is_warning, panel.attrs["notes"])
        assert "were read as months" in note and doubt in note


@pytest.mark.parametrize(
    ("form", "last"), [("{y}-{n}", 12), ("{y}M{n}", 4), ("{y}-0{n}-01", 4), ("{y}{n}", 2)]
)
def test_plain_months_and_quarters_bring_no_warning(read, form, last):
    panel = read(dated_by(each_year(form, range(1, last + 1))).to_csv())
    assert not any(map(is_warning, panel.attrs["notes"]))


def test_fiscal_years_that_cannot_be_months_are_refused_as_such(read):
    with pytest.raises(ValueError, match="'1998/99'.*If these are fiscal years"):
        read(dated_by(["1998/99", "1999/00", "2000/01"]).to_csv())
