import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import subspace_angles

import factornb as fn
from factornb import paper
from factornb.method import rules

EXPECTED = Path(__file__).parents[1] / "expected"
PEERS = json.loads((EXPECTED / "peer_values.json").read_text())
DATES = pd.date_range("2000", periods=90, freq="MS")
PANEL = pd.DataFrame(fn.Design(N=40, T=90).draw(0), DATES).add_prefix("s")


@pytest.mark.parametrize("name", PEERS)
def test_equals_the_r_packages(request, name):
    if name.startswith("fred"):
        Y = fn.read_fred(request.getfixturevalue("shared") / "fred" / f"{name}.csv")
        Y = Y.fillna(Y.mean())
    else:
        Y = pd.read_csv(EXPECTED / f"{name}.csv")
    peer = PEERS[name]
    assert fn.estimate(Y, methods=list(peer["counts"]), c=0).counts == peer["counts"]
    np.testing.assert_allclose(
        fn.kendall_eigenvalues(Y)[:10], peer["kendall_top_eigenvalues"], atol=1e-12
    )
    np.testing.assert_allclose(fn.kendall_matrix(Y)[0, :5], peer["kendall_first_row"], atol=1e-12)


@pytest.mark.parametrize("zero", [False, True])
@pytest.mark.parametrize("demean", ["none", "series", "both"])
@pytest.mark.parametrize("shape", [(30, 14), (14, 30)])
def test_ratio_rules_equal_their_formulas(shape, demean, zero):
    Y = fn.Design(T=shape[0], N=shape[1], r=2, family="t2", theta=4).draw(1) + 1
    result = fn.estimate(Y, 6, "all", demean=demean, c=0.02, allow_zero=zero)
    X = {"none": Y, "series": Y - Y.mean(0), "both": Y - Y.mean(0) - Y.mean(1)[:, None] + Y.mean()}[
        demean
    ]
    cov = np.linalg.svd(X, compute_uv=False) ** 2 / X.size
    kendall = np.linalg.eigvalsh(paper.kendall_matrix(X))[::-1][:14] + 0.02 / np.sqrt(14)
    for prefix, values, mock in (
        ("", cov, cov.sum() / np.log(14)),
        ("MK", kendall, 2 / np.log(14)),
    ):
        for rule in ("ER", "GR", "TCR"):
            count = paper.best_count(values, rule, 6, mock if zero else None)
            if zero:
                curve = paper.ratios(np.append(mock, values), rule, 7)
            else:
                curve = paper.ratios(values, rule, 6)
            assert result.counts[prefix + rule] == count
            np.testing.assert_allclose(result.criteria[prefix + rule].dropna(), curve, rtol=1e-8)


def test_ed_on_a_spectrum_with_a_known_edge():
    edge = 10 - 0.5 * np.arange(30) ** (2 / 3)  # slope 0.5, so gaps of 1 or more count
    for lifted, expected in (([], 0), ([20, 14], 2), ([20, 9.9], 1)):
        values = np.concatenate([lifted, edge[len(lifted) :]])
        assert (
            rules.EDGE_DISTRIBUTION.decide(rules.Evidence(values, 8, None, PANEL)).factors
            == expected
        )


@pytest.mark.parametrize("r", [0, 1, 4])
def test_every_estimator_finds_strong_factors(r):
    result = fn.estimate(fn.Design(N=150, T=150, r=r).draw(r), methods="all", allow_zero=True)
    loose = {"IC3", "PC3"}  # their penalty is known to be too light when N = T
    assert {m: n for m, n in result.counts.items() if n != r and m not in loose} == {}


@pytest.mark.parametrize("shape", [(60, 30), (30, 60), (40, 40)])
@pytest.mark.parametrize("r", [1, 3, 8])
@pytest.mark.filterwarnings("error")
def test_exactly_low_rank_data_gets_its_rank(shape, r):
    Y = fn.Design(T=shape[0], N=shape[1], r=r, theta=0, snr=1e4).draw(2)
    methods = [name for name in fn.ESTIMATORS if not name.startswith(("Spearman", "Tau"))]
    result = fn.estimate(Y, methods=methods, c=0)
    assert set(result.counts.values()) == {r}
    assert f"rank {r}" in repr(result)


@pytest.mark.parametrize("change", [lambda Y: Y * 1e200, lambda Y: Y * 1e-200, lambda Y: Y + 1e9])
@pytest.mark.filterwarnings("error")
def test_counts_ignore_units_and_level(change):
    assert (
        fn.estimate(change(PANEL), methods="all").counts == fn.estimate(PANEL, methods="all").counts
    )


def test_one_huge_row_is_not_mistaken_for_low_rank():
    Y = PANEL.to_numpy(copy=True)
    Y[5] *= 1e10
    result = fn.estimate(Y)
    assert (result.counts["ER"], result.counts["MKER"]) == (1, 3)
    assert "rank" not in repr(result)


@pytest.mark.parametrize("scale", ["sd", "mad"])
def test_scaling_removes_units(scale):
    spread = PANEL.std() if scale == "sd" else 1.4826022 * (PANEL - PANEL.median()).abs().median()
    found = fn.estimate(PANEL * np.geomspace(1e-9, 1e9, 40), scale=scale)
    np.testing.assert_allclose(
        found.spectra["covariance"], fn.estimate(PANEL / spread).spectra["covariance"], rtol=1e-6
    )


def test_filled_gaps_do_not_shrink_the_mad():
    half = PANEL.assign(s0=PANEL["s0"][:46])
    assert fn.fit_factors(half, 3, scale="mad", missing="mean").leaders()["share"].max() < 0.3


def test_mad_falls_back_where_most_values_are_equal():
    sparse = PANEL.assign(s0=PANEL["s0"].where(PANEL["s0"] > 1, 0) * 1e6)
    assert fn.estimate(sparse, scale="mad").counts["MKTCR"] == 3


@pytest.mark.parametrize(
    ("Y", "options", "message"),
    [
        (PANEL.assign(s3=np.nan), {}, "missing value.*'s3'.*missing='regularised'"),
        (PANEL.assign(s3=np.inf), {"missing": "mean"}, "infinite.*'s3'"),
        (PANEL.assign(city="Oslo"), {}, "'city' hold text"),
        (PANEL.assign(s3=0.1), {"scale": "sd"}, "'s3' are constant"),
        (PANEL.assign(s3=0.1), {"scale": "mad"}, "'s3' are constant"),
        (PANEL * 0 + 0.1, {}, "Nothing varies"),
        (PANEL[:2], {}, "too few rows"),
        (PANEL[:10], {}, "kmax=8 .* rank .* kmax=7"),
        (PANEL, {"kmax": 36, "methods": "ED"}, "kmax=35"),
        (PANEL, {"kmax": 2.5}, "whole number"),
        (PANEL, {"methods": ["MKTRC"]}, "Did you mean 'MKTCR'"),
        (PANEL, {"methods": []}, "empty"),
        (PANEL, {"c": -1}, "at least 0"),
        (PANEL, {"allow_zero": "false"}, "True or False"),
        (PANEL, {"demean": "rows"}, "Unknown demean"),
        (PANEL, {"missing": "zero"}, "Unknown missing"),
        (PANEL, {"partners": 0, "methods": "ER"}, "partners must"),
        (PANEL.mask(PANEL > 0), {"missing": "drop"}, "leaves 0 period"),
    ],
)
def test_bad_input(Y, options, message):
    with pytest.raises(ValueError, match=message):
        fn.estimate(Y, **options)


def test_notes():
    assert fn.estimate(PANEL).notes == []
    assert "'s7' dominates" in (text := repr(fn.estimate(PANEL.assign(s7=PANEL["s7"] * 50))))
    assert "scale=" in text
    assert "at kmax=3" in repr(fn.estimate(PANEL, kmax=3))
    assert "levels with a trend" in repr(fn.estimate(PANEL.cumsum()))
    assert "much of the panel" in repr(fn.estimate(PANEL.mask(PANEL > 1), missing="mean"))
    assert "kmax=4 was used" in repr(fn.estimate(PANEL.iloc[:, :6], kmax=None))


def test_dropping_and_mean_filling():
    holed = PANEL.copy()
    holed.iloc[3:6, 2] = np.nan
    for how, complete in {
        "drop": holed.dropna(),
        "drop_series": holed.dropna(axis=1),
        "mean": holed.fillna(holed.mean()),
    }.items():
        found = fn.estimate(holed, missing=how).spectra["kendall"]
        np.testing.assert_allclose(found, fn.kendall_eigenvalues(complete))
    assert holed.isna().to_numpy().sum() == 3


@pytest.mark.parametrize("family", ["gaussian", "cauchy"])
def test_em_completes_a_low_rank_panel(family):
    truth = fn.Design(N=40, T=90, theta=0, family=family).draw(3) + np.arange(40)
    holed = np.where(np.random.default_rng(0).random(truth.shape) < 0.15, np.nan, truth)
    np.testing.assert_allclose(fn.fit_factors(holed, 3, missing="em").common, truth, atol=1e-2)


def test_rolling_windows_do_not_look_ahead():
    holed = PANEL.mask(PANEL > 3)
    options = {"missing": "mean", "scale": "sd", "methods": ["IC3", "MKER"]}
    rolled = fn.rolling_estimate(holed, window=15, step=4, **options)
    assert list(rolled.index) == list(DATES[17::4])
    for end, counts in rolled.iterrows():
        assert dict(counts) == fn.estimate(holed[:end][-15:], **options).counts
    with pytest.raises(ValueError, match="longer than"):
        fn.rolling_estimate(PANEL)
    with pytest.raises(ValueError, match="oldest first"):
        fn.rolling_estimate(PANEL[::-1], 30)


def test_prepare():
    prices = np.exp(PANEL.cumsum() / 100)
    returns = fn.prepare(
        prices, transform="logdiff", start=2001, end="2003Q2", columns=["s2", "s1"]
    )
    np.testing.assert_allclose(returns, PANEL.loc["2001":"2003-06", ["s2", "s1"]] / 100)
    np.testing.assert_allclose(fn.prepare(PANEL.cumsum(), transform="diff"), PANEL[1:], atol=1e-12)
    for options, message in [
        ({"transform": "logdiff"}, "positive"),
        ({"start": "01/02/2001"}, "not a date"),
        ({"start": "2030"}, "No period"),
        ({"columns": ["x"]}, "No series 'x'"),
    ]:
        with pytest.raises(ValueError, match=message):
            fn.prepare(PANEL, **options)


@pytest.mark.parametrize("shape", [(200, 60), (80, 120)])
def test_loadings_recover_the_subspace_under_cauchy_tails_where_pca_does_not(shape):
    errors = {"kendall": [], "covariance": []}
    for seed in range(15):
        Y, truth, _ = fn.Design(T=shape[0], N=shape[1], family="cauchy").draw_parts(seed)
        for matrix, found in errors.items():
            found.append(
                np.sin(subspace_angles(fn.fit_factors(Y, 3, matrix=matrix).loadings, truth)[0])
            )
    assert max(errors["kendall"]) < 0.3 < np.median(errors["covariance"])


def test_fit_is_labelled_signed_and_a_regression():
    fit = fn.fit_factors(PANEL, 3)
    assert fit.loadings.index.equals(PANEL.columns) and fit.factors.index.equals(DATES)
    vectors = np.linalg.eigh(paper.kendall_matrix(PANEL))[1][:, :-4:-1]
    np.testing.assert_allclose(np.abs(fit.loadings.T @ vectors), np.eye(3), atol=1e-9)
    assert (fit.loadings.max() > -fit.loadings.min()).all()
    centred = PANEL - fn.spatial_median(PANEL)
    np.testing.assert_allclose(np.linalg.lstsq(fit.loadings, centred.T)[0].T, fit.factors)
    assert fit.leaders(2)["series"][0] == fit.loadings["F1"].idxmax()
    units = np.geomspace(1, 1e6, 40)
    scaled, plain = (fn.fit_factors(Y, 3, scale="mad").common for Y in (PANEL * units, PANEL))
    np.testing.assert_allclose(scaled / units, plain, atol=1e-8)
    with pytest.raises(ValueError, match="rank 40"):
        fn.fit_factors(PANEL, 41)


def test_tail_summary_equals_scipy():
    from scipy.stats import kurtosis

    holed = PANEL.mask(PANEL > 3)
    expected = kurtosis(holed, fisher=False, nan_policy="omit")
    np.testing.assert_allclose(fn.tail_summary(holed)["kurtosis"], expected)


def test_resamples_are_blocks_without_repeats(monkeypatch):
    seen = []

    def spy(Y, **options):
        seen.append(Y)
        return fn.estimate(Y, **options)

    monkeypatch.setattr("factornb.analysis.diagnostics.estimate", spy)
    shares = fn.stability(PANEL, resamples=8, block=9)
    assert shares.loc[3, "MKER"] == 1 and (shares.sum() == 1).all()
    for Y in seen:
        rows = pd.Index(PANEL["s0"]).get_indexer(Y[:, 0]).reshape(7, 9)
        assert len(set(rows.flat)) == 63 and (np.diff(rows) == 1).all()
    assert len({Y.tobytes() for Y in seen}) > 4


def test_sensitivity_and_its_reading():
    Y = PANEL.assign(s7=PANEL["s7"] * 500)
    changes = fn.sensitivity(Y, kmaxes=[4, 99])
    assert list(changes.loc[["as chosen", "scale=mad"], "MKER"]) == [1, 3]
    assert "kmax=99 was not tried" in changes.attrs["notes"][0]
    said = " ".join(fn.interpret(fn.estimate(Y), fn.tail_summary(Y), changes, None))
    assert "warnings" in said and "fewer than 50" in said


def test_abc_gives_what_fnets_and_phtt_give_and_says_when_nothing_agreed():
    result = fn.estimate(pd.read_csv(EXPECTED / "t2_60x40.csv"), methods="ABC")
    assert result.counts == {"ABC": 4} and "agreed on no count" in result.notes[-1]
    mixed = fn.Design(N=60, T=100, units=2.0)
    assert min(fn.estimate(mixed.draw(i), methods="ABC").counts["ABC"] for i in range(20)) > 0
    noise = fn.estimate(fn.Design(N=60, T=100, r=0).draw(0), methods="ABC")
    assert noise.counts == {"ABC": 0} and "A count of 0" in noise.notes[-1]


def test_shares_are_those_of_an_average_period():
    Y = fn.Design(N=30, T=50, family="cauchy").draw(0)
    fit = fn.fit_factors(Y, 3, demean="none")
    assert np.isclose(fit.shares.sum(), np.mean((fit.common**2).sum(axis=1) / (Y**2).sum(axis=1)))


def test_a_result_is_plain_data_and_its_warnings_plain_strings():
    result = fn.estimate(PANEL, kmax=3, methods="MKER", partners=5)
    plain = result.to_dict()
    assert [type(note) for note in plain["notes"]] == [str]
    assert json.loads(json.dumps(plain)) == {
        "T": 90,
        "N": 40,
        "counts": {"MKER": 3},
        "notes": result.notes,
        "settings": {
            "kmax": 3,
            "methods": ["MKER"],
            "demean": "series",
            "scale": "none",
            "c": 0.001,
            "allow_zero": False,
            "missing": "raise",
            "partners": 5,
        },
    }


@pytest.mark.parametrize(("N", "kmax"), [(2, 1), (8, 7), (9, 8), (12, 8)])
def test_kmax_none_is_eight_or_as_many_as_the_panel_supports(N, kmax):
    result = fn.estimate(PANEL.iloc[:, :N], None, "ER")
    assert result.settings["kmax"] == kmax
    assert ("too small for kmax=8" in repr(result)) == (kmax < 8)


def test_series_that_differ_only_in_level_have_nothing_left_once_periods_are_demeaned():
    Y = np.arange(20.0)[:, None] % 7 + np.arange(4)
    assert fn.estimate(Y, 2, "ER").counts == {"ER": 1}
    with pytest.raises(ValueError, match="Nothing varies"):
        fn.estimate(Y, 2, "ER", demean="both")


def test_a_window_may_be_the_whole_panel_and_a_failing_one_is_named():
    assert list(fn.rolling_estimate(PANEL, 90).index) == [DATES[-1]]
    assert list(fn.rolling_estimate(PANEL[:5], 3, kmax=1, methods="ER").index) == list(DATES[2:5])
    holed = PANEL.copy()
    holed.iloc[-1, 0] = np.nan
    with pytest.raises(ValueError, match="In the window ending 2007-06-01"):
        fn.rolling_estimate(holed, 89)


def test_rolling_counts_carry_the_panels_notes_and_warnings_once():
    copied = fn.prepare(PANEL.assign(s1=PANEL["s0"]), end=2005)
    copied.attrs["notes"] = fn.rolling_estimate(copied, 72).attrs["notes"]
    kept, copies = fn.rolling_estimate(copied, 72).attrs["notes"]
    assert kept.startswith("Kept the 72 periods")
    assert "copies" in copies


@pytest.mark.parametrize("demean", ["none", "series", "both"])
def test_the_covariance_fit_is_the_truncated_svd_of_the_demeaned_panel(demean):
    Y = PANEL.to_numpy() + 3
    X = Y
    if demean == "both":
        X = X - X.mean(axis=1, keepdims=True)
    if demean != "none":
        X = X - X.mean(axis=0)
    U, s, Vt = np.linalg.svd(X, full_matrices=False)
    fit = fn.fit_factors(Y, 2, matrix="covariance", demean=demean)
    np.testing.assert_allclose(Y - fit.common, X - U[:, :2] * s[:2] @ Vt[:2], atol=1e-10)


def test_a_fit_may_have_no_factor_or_as_many_as_the_rank():
    Y = fn.Design(N=30, T=12, r=2, theta=0).draw(0)
    np.testing.assert_allclose(fn.fit_factors(Y, 0).common.iloc[0], fn.spatial_median(Y))
    np.testing.assert_allclose(fn.fit_factors(Y, 2).common, Y, atol=1e-9)
    with pytest.raises(ValueError, match="rank 2"):
        fn.fit_factors(Y, 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"r": -1}, "r must be a whole number"),
        ({"r": 2, "matrix": "kendal"}, "Did you mean 'kendall'"),
        ({"r": 2, "demean": "rows"}, "Unknown demean"),
    ],
)
def test_a_fit_refuses(options, message):
    with pytest.raises(ValueError, match=message):
        fn.fit_factors(PANEL, **options)


def test_leaders_are_the_largest_loadings_of_either_sign():
    loadings = pd.DataFrame({"F1": [0.0, -0.5, 0.25]}, index=["a", "b", "c"])
    leaders = fn.FactorFit(loadings, None, None, []).leaders(2)
    assert leaders.to_numpy().tolist() == [["F1", "b", -0.5, 0.25], ["F1", "c", 0.25, 0.0625]]


@pytest.mark.parametrize(
    ("span", "kept"),
    [
        ({"start": 200003, "end": 200011}, DATES[2:11]),
        ({"start": DATES[2], "end": DATES[4]}, DATES[2:5]),
        ({"start": "2007Q2"}, DATES[-3:]),
        ({"end": 2000}, DATES[:12]),
    ],
)
def test_prepare_keeps_both_ends_of_a_span(span, kept):
    panel = fn.prepare(PANEL, **span)
    assert list(panel.index) == list(kept)
    assert panel.attrs["notes"][0].startswith(f"Kept the {len(kept)} periods")


def test_prepare_says_what_it_did_and_differences_only_what_it_can():
    levels = np.exp(PANEL / 10)
    levels.loc[DATES.month % 3 != 1, "s1"] = np.nan  # quarterly
    levels["s2"] = levels["s2"].iloc[[0, 2, 11, 50]]  # merely gappy
    changes = fn.prepare(levels, transform="logdiff", columns=["s2", "s1", "s0", "s2"])
    assert list(changes.columns) == ["s2", "s0"]
    chosen, slower, transformed = changes.attrs["notes"]
    assert chosen == "Kept 3 of 40 series."
    assert "1 quarterly series" in slower
    assert transformed == "Took log returns."
    assert fn.prepare(PANEL, transform="diff").attrs["notes"] == ["Took differences."]


@pytest.mark.parametrize(
    ("Y", "options", "message"),
    [
        (PANEL.abs().assign(s4=0.0), {"transform": "logdiff"}, "series 's4' reach zero"),
        (PANEL[::-1], {"transform": "diff"}, "oldest first"),
        (PANEL.to_numpy(), {"end": 2001}, "need a panel with dates"),
        (PANEL, {"end": "2001-13-45"}, "not a date"),
    ],
)
def test_prepare_refuses(Y, options, message):
    with pytest.raises(ValueError, match=message):
        fn.prepare(Y, **options)
