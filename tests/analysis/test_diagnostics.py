from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import factornb as fn
from factornb.noting import warning

Y = fn.Design(N=12, T=64, r=2, units=1.0).draw(0)


def test_the_largest_share_and_series_without_tails():
    panel = pd.DataFrame({"a": [0, 0, 0, 4, np.nan], "flat": 0.1, "empty": np.nan})
    summary = fn.tail_summary(panel)
    # The deviations are -1, -1, -1 and 3.
    np.testing.assert_allclose(summary.loc["a"], [21 / 3**2, 9 / 12])
    assert summary.loc[["flat", "empty"]].isna().all(axis=None)


def test_sensitivity_changes_one_choice_at_a_time():
    table = fn.sensitivity(Y, kmaxes=[1, 4], kmax=4, scale="sd")
    changes = {
        "as chosen": {},
        "scale=none": {"scale": "none"},
        "scale=mad": {"scale": "mad"},
        "scale=robust": {"scale": "robust"},
        "demean=both": {"demean": "both"},
        "demean=none": {"demean": "none"},
        "kmax=1": {"kmax": 1},
    }
    assert list(table.index) == list(changes)
    for name, change in changes.items():
        options = {"kmax": 4, "scale": "sd"} | change
        assert table.loc[name].to_dict() == fn.estimate(Y, **options).counts


@pytest.fixture
def resamples(monkeypatch):
    """The panels that stability hands to estimate, each with its result."""
    seen = []

    def spy(part, **options):
        seen.append((part, fn.estimate(part, **options)))
        return seen[-1][1]

    monkeypatch.setattr("factornb.analysis.diagnostics.estimate", spy)
    return seen


@pytest.mark.parametrize(
    ("options", "periods"),
    [
        ({}, 44),  # 11 of 16 blocks of 4, the cube root of 64
        ({"block": 1, "share": 0.5}, 32),
        ({"block": 16, "share": 0.01}, 16),
        ({"block": 16, "share": 0.99}, 48),
        ({"block": 32}, 32),
    ],
)
def test_a_resample_keeps_its_share_of_the_blocks(resamples, options, periods):
    fn.stability(Y, resamples=1, **options)
    assert [len(part) for part, _ in resamples] == [periods]


def test_stability_scales_once_and_tallies_the_counts(resamples):
    shares = fn.stability(Y, resamples=6, share=0.2, scale="sd", kmax=5, methods="IC1")
    for part, result in resamples:
        assert result.settings["scale"] == "none"
        assert np.isin(part.round(9), (Y / Y.std(axis=0, ddof=1)).round(9)).all()
    counts = [result.counts["IC1"] for _, result in resamples]
    assert shares["IC1"].to_dict() == {k: counts.count(k) / 6 for k in range(6)}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"block": 33}, "block=33 is too long for 64 periods"),
        ({"block": 0}, "block must"),
        ({"share": 1}, "share must"),
        ({"share": 0}, "share must"),
        ({"resamples": 0}, "resamples must"),
        ({"share": 0.1}, "In a resample of the periods: kmax=8"),
    ],
)
def test_stability_refuses(options, message):
    with pytest.raises(ValueError, match=message):
        fn.stability(Y, **options)


AGREED = fn.Estimate(
    counts={"ER": 3, "TCR": 3, "MKER": 3, "MKTCR": 3},
    spectra={},
    criteria=pd.DataFrame(),
    notes=["Took differences."],
    T=50,
    N=50,
    settings={"scale": "sd"},
)
LIGHT = pd.DataFrame({"kurtosis": [3.0, 9.0]})
HEAVY = pd.DataFrame({"kurtosis": [3.0, 9.1]})
STEADY = pd.DataFrame({"MKTCR": [3]})


def test_the_reading_of_a_panel_with_nothing_amiss():
    recurrence = pd.DataFrame({"MKTCR": [0, 0, 0.2, 0.8]})
    assert fn.interpret(AGREED, LIGHT, STEADY, recurrence) == [
        "The covariance and Kendall's matrix give the same counts. "
        "0 of 2 series have a kurtosis above 9.",
        "MKER and MKTCR agree on 3.",
        "MKTCR is the same under every scaling, demeaning and kmax that was tried.",
        "MKTCR's count recurs in 80% of the subsamples.",
        "The effect of a few extreme periods was not tested; see influence.",
    ]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"counts": AGREED.counts | {"ER": 1}}, "different counts"),
        ({"counts": AGREED.counts | {"ER": 4}}, "different counts"),
        ({"counts": AGREED.counts | {"TCR": 1}}, "different counts"),
        ({"counts": AGREED.counts | {"TCR": 4}}, "different counts"),
        ({"counts": AGREED.counts | {"MKER": 1}}, "MKER finds 1 and MKTCR 3"),
        ({"counts": AGREED.counts | {"MKER": 4}}, "MKER finds 4 and MKTCR 3"),
        ({"N": 49}, "fewer than 50"),
        ({"T": 49}, "fewer than 50"),
        ({"notes": [warning("look.")]}, "Deal with the warnings"),
    ],
)
def test_each_finding_gets_its_sentence(change, said):
    assert said in " ".join(fn.interpret(replace(AGREED, **change), LIGHT, STEADY, None))


@pytest.mark.parametrize("scale", ["sd", "mad"])
def test_the_robust_scale_is_advised_where_heavy_tails_meet_the_sd(scale):
    said = " ".join(fn.interpret(replace(AGREED, settings={"scale": scale}), HEAVY, STEADY, None))
    assert "1 of 2 series" in said
    assert ("scale='robust'" in said) == (scale == "sd")


def test_the_reading_names_what_moved_the_count_and_needs_the_papers_estimators():
    changes = pd.DataFrame({"MKTCR": {"as chosen": 3, "scale=mad": 1, "kmax=12": 9}})
    omissions = pd.DataFrame()
    omissions.attrs["notes"] = ["MKTCR: the count depends on 2020."]
    assert fn.interpret(AGREED, LIGHT, changes, None, omissions)[-2:] == [
        "MKTCR changes under scale=mad, kmax=12, so state these choices with the answer.",
        "MKTCR: the count depends on 2020.",
    ]
    with pytest.raises(ValueError, match=r"add \['MKER', 'TCR'\]"):
        fn.interpret(replace(AGREED, counts={"ER": 3, "MKTCR": 3}), LIGHT, STEADY, None)
