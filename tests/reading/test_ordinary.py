"""Ordinary tables: a column or two that label the rows, and then the series."""

import itertools

import numpy as np
import pandas as pd
import pytest

from factornb.noting import is_warning

N_ROWS = 48
MONTHS = pd.period_range("2010-01", periods=N_ROWS, freq="M").to_timestamp()
PLACES = [f"Site {number}" for number in range(1, N_ROWS + 1)]
COUNT = range(1, N_ROWS + 1)


def crossed(**columns):
    """Return the first 48 combinations of the entries, with the last column running fastest."""
    return pd.DataFrame(itertools.product(*columns.values()), columns=list(columns))[:N_ROWS]


def items(width):
    values = np.random.default_rng(width).normal(size=(N_ROWS, width)).round(2)
    return pd.DataFrame(values, columns=range(1, width + 1)).add_prefix("item")


def warnings_of(panel):
    return list(filter(is_warning, panel.attrs["notes"]))


ONE_ROW_EACH = [
    crossed(date=MONTHS),
    crossed(id=COUNT),
    crossed(year=range(2010, 2014), month=range(1, 13)),
    crossed(Year=range(2000, 2012), Quarter=range(1, 5)),
]
REPEATED = [
    crossed(ano=range(10, 14), mes=range(1, 13)),
    crossed(id=COUNT, time=[1, 2]),
    crossed(id=COUNT, wave=[1, 2, 3]),
    crossed(id=COUNT, day=range(1, 7)),
    crossed(Team=PLACES, Round=range(1, 5)),
    crossed(Site=PLACES, Season=["Spring", "Summer", "Autumn", "Winter"]),
    crossed(id=COUNT, periodo=["2012T1", "2012T2"]),
    crossed(subject=COUNT, trial=range(1, 9)),
    crossed(treatment=PLACES, replicate=range(1, 7)),
]
# With no option these pass for long tables, and the reader asks for the column of values.
LIKE_LONG = [
    crossed(id=COUNT, year=[2019, 2020, 2021]),
    crossed(id=COUNT, date=MONTHS[:4]),
    crossed(ID=COUNT, Time=["pre", "post"]),
    crossed(plot=PLACES, month=range(1, 13)),
    crossed(anio=range(1990, 2020), trimestre=["I", "II", "III", "IV"]),
]


@pytest.mark.parametrize("width", [4, 10, 25])
@pytest.mark.parametrize("labels", ONE_ROW_EACH + REPEATED, ids=",".join)
def test_with_no_option(read, labels, width):
    panel = read(labels.join(items(width)).to_csv(index=False))
    assert list(panel) == list(items(width))
    np.testing.assert_array_equal(panel, items(width))
    assert all("layout='long'" in note for note in warnings_of(panel))


@pytest.mark.parametrize("option", ["exclude", "columns"])
@pytest.mark.parametrize("width", [4, 10, 25])
@pytest.mark.parametrize("labels", ONE_ROW_EACH + REPEATED + LIKE_LONG, ids=",".join)
def test_a_user_who_says_which_columns_are_series_is_believed(read, labels, width, option):
    named = {"exclude": list(labels), "columns": list(items(width))}
    panel = read(labels.join(items(width)).to_csv(index=False), **{option: named[option]})
    np.testing.assert_array_equal(panel, items(width))
    assert not warnings_of(panel)


@pytest.mark.parametrize("labels", LIKE_LONG, ids=",".join)
def test_a_table_that_passes_for_long_is_told_how_to_keep_its_rows(read, labels):
    text = labels.join(items(4)).to_csv(index=False)
    with pytest.raises(ValueError, match="value_column=.*date_column='none'"):
        read(text)
    np.testing.assert_array_equal(read(text, date_column="none"), items(4))


NAMES = "ip,rate,sales,fx,emp,oil,cpi,m2"
FLAGS = "SA,,SA,,SA,,NSA,"


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(
    ("header", "kept"),
    [
        ([NAMES, FLAGS], [0, 2, 4]),
        ([NAMES, FLAGS, "i,%,i,%,i,%,i,%"], [0, 2, 4]),
        ([NAMES, FLAGS, "A1,B2,C3,D4,E5,F6,G7,H8"], [0, 2, 4]),
        (["Real,,,,Money,,,", NAMES, FLAGS], [0, 2, 4]),
        (["101,205,307,409,511,613,715,817", FLAGS], [0, 2, 4]),
        ([FLAGS, NAMES], [0, 1, 2, 3, 4, 5]),
        (["A1,B2,C3,D4,E5,F6,G7,H8", FLAGS, NAMES], [0, 1, 2, 3, 4, 5]),
    ],
)
def test_a_flag_follows_the_names_and_a_group_label_precedes_them(read, header, kept, turned):
    rows = [["", *line.split(",")] for line in header]
    rows += items(8).set_axis(MONTHS.astype(str)).reset_index().to_numpy().tolist()
    table = pd.DataFrame(rows).T if turned else pd.DataFrame(rows)
    panel = read(table.to_csv(header=False, index=False), field="SA")
    np.testing.assert_array_equal(panel, items(8).iloc[:, kept])


@pytest.mark.parametrize("blank", ["", "NA"])
@pytest.mark.parametrize("label", ["value", "OBS_VALUE"])
def test_a_long_table_with_an_empty_column_called_value(read, label, blank):
    long = items(4).set_axis(MONTHS.rename("date")).melt(value_name="close", ignore_index=False)
    text = long.assign(**{label: blank}).to_csv()
    np.testing.assert_array_equal(read(text), items(4))
    (doubt,) = warnings_of(read(text))
    assert repr(label) in doubt and "'close'" in doubt
    assert not warnings_of(read(text, value_column="close"))
