import numpy as np
import pandas as pd
import pytest

import factornb as fn
from factornb.analysis.missing_values import complete
from factornb.noting import Topic, about, is_warning, warning


@pytest.fixture
def panel():
    return pd.DataFrame(fn.Design(N=10, T=40, r=2, theta=0.1).draw(0)).add_prefix("s")


def with_gaps(panel, share):
    return panel.mask(np.random.default_rng(1).random(panel.shape) < share)


EMPTY_SERIES = "Dropped 1 series with no values: 's9'."
EMPTY_PERIOD = "Dropped 1 of 40 periods with no values."


@pytest.mark.parametrize(
    ("how", "periods", "series", "said"),
    [
        ("drop", [0, 5], ["s9"], [EMPTY_SERIES, "Dropped 2 of 40 periods with missing values."]),
        (
            "drop_series",
            [0],
            ["s2", "s9"],
            ["Dropped 2 series with missing values: 's2', 's9'.", EMPTY_PERIOD],
        ),
        (
            "mean",
            [0],
            ["s9"],
            [
                EMPTY_SERIES,
                EMPTY_PERIOD,
                "Imputed 1 missing value, 0.3% of the panel, by series means.",
            ],
        ),
    ],
)
def test_an_empty_period_or_series_takes_nothing_else_with_it(panel, how, periods, series, said):
    panel.loc[0] = np.nan
    panel["s9"] = np.nan
    panel.loc[5, "s2"] = np.nan
    found, _, notes = complete(panel, how, "none", 8)
    kept = panel.drop(index=periods, columns=series)
    pd.testing.assert_frame_equal(found, kept.fillna(kept.mean()))
    assert notes == said


def test_a_series_with_one_value_and_gaps_is_left_out(panel):
    panel["s3"] = np.nan
    panel.loc[:2, "s3"] = 7.0
    found, _, notes = complete(panel, "mean", "sd", 8)
    assert list(found.columns) == list(panel.columns.drop("s3"))
    assert "'s3'" in notes[0]


def test_dropping_must_leave_two_series(panel):
    panel.iloc[0, 2:] = np.nan
    assert complete(panel, "drop_series", "none", 8)[0].shape == (40, 2)
    panel.iloc[0, 1] = np.nan
    with pytest.raises(ValueError, match="leaves 40 period.* and 1 series.*Impute the values"):
        complete(panel, "drop_series", "none", 8)
    panel.iloc[:, 1:] = np.nan
    with pytest.raises(ValueError, match="too few. Choose other dates"):
        complete(panel, "mean", "none", 8)


@pytest.mark.parametrize(("count", "warned"), [(40, False), (41, True)])
def test_filling_more_than_a_tenth_draws_a_warning(panel, count, warned):
    cells = np.random.default_rng(0).permutation(400).reshape(40, 10)
    _, _, notes = complete(panel.mask(cells < count), "mean", "none", 8)
    assert any(map(is_warning, notes)) == warned


def test_the_sd_is_that_of_the_filled_series_and_the_mad_that_of_the_observed(panel):
    holed = with_gaps(panel, 0.2)
    filled, sd, _ = complete(holed, "mean", "sd", 8)
    np.testing.assert_allclose(sd, filled.std())
    _, mad, _ = complete(holed, "mean", "mad", 8)
    np.testing.assert_allclose(mad, 1.4826022 * (holed - holed.median()).abs().median())


def test_em_ends_where_the_gaps_equal_their_fit_by_weighted_principal_components():
    Y = fn.Design(N=20, T=60, r=2, family="t2").draw(0) * np.geomspace(1, 1e3, 20) + 50
    holed = with_gaps(pd.DataFrame(Y), 0.05).to_numpy()
    filled, _, notes = complete(holed, "em", "none", 8)
    assert notes[0].endswith("by EM with 2 factors.")
    absent = np.isnan(holed)
    np.testing.assert_array_equal(filled.to_numpy()[~absent], Y[~absent])

    # In MADs from the median, periods larger than the median one are shortened to its size.
    centre = np.nanmedian(holed, axis=0)
    mad = np.nanmedian(np.abs(holed - centre), axis=0)
    X = (filled.to_numpy() - centre) / mad
    size = np.sqrt(np.mean(X**2, axis=1, where=~absent))
    weights = np.minimum(1, np.median(size) / size) ** 2
    mean = np.average(X, axis=0, weights=weights)
    loadings = np.linalg.eigh(np.cov(X.T, aweights=weights))[1][:, -2:]
    fit = mean + (X - mean) @ loadings @ loadings.T
    np.testing.assert_allclose(X[absent], fit[absent], atol=1e-3)


def test_em_says_when_it_has_not_settled_and_keeps_within_kmax(panel):
    _, _, notes = complete(with_gaps(panel, 0.05), "em", "none", 1, steps=2)
    assert notes[0].endswith("by EM with 1 factor, which had not converged after 2 steps.")


def test_em_lowers_a_kmax_that_the_panel_cannot_support(panel):
    holed = with_gaps(panel.iloc[:, :4], 0.05)
    pd.testing.assert_frame_equal(
        complete(holed, "em", "none", 8)[0], complete(holed, "em", "none", 3)[0]
    )


@pytest.mark.filterwarnings("error")
def test_em_fills_a_panel_that_is_mostly_at_rest(panel):
    panel.iloc[10:] = 0.0
    panel["s9"] = 3.0
    panel.iloc[[2, 20], 0] = np.nan
    filled, _, _ = complete(panel, "em", "none", 8)
    assert abs(filled.iloc[20, 0]) < 0.05 * panel["s0"].std()


def test_the_readers_warning_on_gap_codes_is_repeated_only_while_it_holds(panel):
    fact = (
        "values of -999 lie far outside the rest of their series, like codes for a missing value."
    )
    readers = warning(fact, Topic.MISSING_CODES, advice=" Pass --na-values 99 -999.")
    panel.attrs["notes"] = ["Read from a file.", readers]
    assert complete(panel, "raise", "none", 8)[2] == []

    panel.iloc[[3, 8], 0] = -999.0
    panel["s1"] = panel["s2"]
    first, second = complete(panel, "raise", "none", 8)[2]
    assert first == readers
    assert "copies" in second

    panel.attrs.clear()
    (ours,) = about(Topic.MISSING_CODES, complete(panel, "raise", "none", 8)[2])
    assert ours != readers
