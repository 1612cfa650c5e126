"""Changes across periods that have no row."""

import numpy as np
import pandas as pd
import pytest

import factornb as fn
from factornb.noting import is_warning

MONTHS = pd.date_range("2000", periods=60, freq="MS")
CALENDARS = {
    "months": (MONTHS, 12),
    "months as text": (MONTHS.strftime("%b %Y"), 1),
    "quarters": (pd.period_range("2000", periods=60, freq="Q"), 1),
    "every fifth year": (pd.RangeIndex(1720, 2020, 5), 1),
    "weeks": (pd.date_range("2000", periods=60, freq="W"), 1),
    "every day": (pd.date_range("2000", periods=60), 1),
    "trading days": (pd.bdate_range("2000", periods=66).delete(range(5, 11)), 10),
    "trading hours": (pd.date_range("2000", periods=200, freq="bh"), 100),
    "numbered periods": (pd.RangeIndex(60), 1),
}


def warnings_of(index, **options):
    levels = pd.DataFrame(np.random.default_rng(0).lognormal(size=(len(index), 3)), index)
    return list(filter(is_warning, fn.prepare(levels, **options).attrs["notes"]))


@pytest.mark.parametrize("kind", CALENDARS)
def test_a_change_across_missing_periods_brings_a_warning(kind):
    index, n_missing = CALENDARS[kind]
    assert warnings_of(index, transform="diff") == []
    (note,) = warnings_of(index.delete(range(20, 20 + n_missing)), transform="logdiff")
    assert "1 change in each series" in note
    assert f"from {str(index[19]).removesuffix(' 00:00:00')} to" in note


def test_missing_periods_matter_only_where_a_change_spans_them():
    index = MONTHS.delete(range(12, 24))
    assert warnings_of(index) == []
    assert warnings_of(index, transform="diff", start="2002-02") == []
    assert len(warnings_of(index, transform="diff", start="2002-01")) == 1
