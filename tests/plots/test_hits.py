"""The hit-rate figures are read back, and compared with tallies made by hand."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.colors import to_rgb

import factornb as fn
from factornb import plots


@pytest.fixture(autouse=True)
def closed():
    yield
    pyplot.close("all")


def shares(rows):
    return (1 - (rows["under"] + rows["over"]) / rows["reps"]).to_numpy()


def shades(ax, point):
    return [
        tuple(area.get_facecolor()[0][:3])
        for area in ax.collections
        if any(path.contains_point(point) for path in area.get_paths())
    ]


def test_twins_share_a_panel_and_the_gap_has_the_winners_colour():
    table = fn.published().query("scenario in ('B1', 'B5')")
    _, dominant, small, _ = plots.twin_curves(table).axes
    assert [line.get_label() for line in dominant.lines] == ["ER", "MKER"]
    assert [line.get_label() for line in small.lines] == ["TCR", "MKTCR"]
    for ax, scenario, along, at, colour in [
        (dominant, "B5", "snr", 10, plots.BLUE),
        (small, "B1", "N", 50, plots.RED),
    ]:
        for line in ax.lines:
            rows = table[(table["scenario"] == scenario) & (table["estimator"] == line.get_label())]
            assert np.allclose(line.get_xydata(), np.c_[rows[along], shares(rows)])
        between = np.mean([np.interp(at, *line.get_data()) for line in ax.lines])
        assert shades(ax, (at, between)) == [to_rgb(colour)]


def test_a_panel_says_what_its_scenario_varies_and_whose_snr_runs_along_it():
    weak, dominant = plots.hit_curves(fn.published().query("scenario in ('B3', 'B5')")).axes
    assert weak.get_title().split() == ["one", "weaker", "factor", "(B3)"]
    assert weak.get_xlabel() == "third factor's SNR"
    assert dominant.get_xlabel() == "first factor's SNR"
    assert set(plots.SCENARIO_NAMES) == {row.scenario for row in fn.designs(["paper", "beyond"])}


@pytest.mark.parametrize(("lower_is_better", "best"), [(False, 1), (True, 0)])
def test_the_better_share_is_the_darker(lower_is_better, best):
    shares = pd.DataFrame({"B1": [0.1], "outliers": [0.9]}, index=["$t_3$"])
    (ax,) = plots.share_grid(shares, "", "", lower_is_better=lower_is_better).axes
    (image,) = ax.images
    assert image.to_rgba(image.get_array())[0].sum(axis=1).argmin() == best
    assert [text.get_text() for text in ax.texts] == ["10", "90"]
    assert ax.texts[best].get_color() == "white"
    assert ax.get_xticklabels()[0].get_text() == "correlated errors (B1)"
    assert ax.get_yticklabels()[0].get_text() == "$t_3$"


def test_twins_need_all_four_estimators():
    with pytest.raises(ValueError, match="lack MKTCR"):
        plots.twin_curves(fn.published().query("estimator != 'MKTCR'"))


def test_a_point_is_the_published_share_against_ours():
    paper = fn.published().query("scenario == 'C2' and estimator == 'MKER'")
    ours = paper.assign(under=np.arange(len(paper)), over=3, reps=50)
    (ax,) = plots.against_paper({"Live": ours}).axes
    assert np.allclose(ax.lines[0].get_xydata(), np.c_[shares(paper), shares(ours)])


@pytest.mark.parametrize("reps", [40, 1000])
def test_the_band_holds_chance_and_not_twice_as_much(reps):
    (ax,) = plots.against_paper(
        {"Live": fn.published().head(5).assign(under=0, over=0, reps=reps)}
    ).axes
    band, rng = ax.collections[0].get_paths()[0], np.random.default_rng(0)
    truth = rng.uniform(0.2, 0.8, 5000)
    paper, ours = (rng.binomial(n, truth) / n for n in (1000, reps))
    assert band.contains_points(np.c_[paper, ours]).mean() > 0.99
    assert band.contains_points(np.c_[paper, 2 * ours - paper]).mean() < 0.9


def test_rows_that_the_paper_lacks_are_said_to_be_so():
    (ax,) = plots.against_paper({"Live": fn.published().assign(N=17)}).axes
    assert not ax.lines and "none of these designs" in ax.texts[0].get_text()


@pytest.mark.parametrize("count", [1, 2, 4, 5, 7])
def test_each_panel_gets_one_heat_map(count):
    examples = {f"seed {seed}": fn.Design(N=6, T=9).draw(seed) for seed in range(count)}
    figure = plots.heat_maps(examples)
    assert [ax.get_title() for ax in figure.axes] == list(examples)
    for ax, Y in zip(figure.axes, examples.values(), strict=True):
        np.testing.assert_array_equal(ax.images[0].get_array(), Y.T)


def test_a_heat_map_shows_gaps_zeros_and_every_series():
    gappy = pd.DataFrame([[1, np.nan, -1], [1, 1, -1]])
    axes = plots.heat_maps({"gappy": gappy, "sparse": 3 * np.eye(7)}).axes
    assert [ax.images[0].get_clim() for ax in axes] == [(-8, 8), (-3, 3)]
    assert [ax.get_ylim() for ax in axes] == [(2.5, -0.5), (6.5, -0.5)]


@pytest.mark.parametrize(("wild", "scale"), [(1, "linear"), (1000, "log")])
def test_a_towering_ratio_does_not_flatten_its_rivals(wild, scale):
    Y = fn.Design(N=30, T=30).draw(0)
    Y[0] *= wild
    _, criteria = fn.estimate(Y, methods=["ER", "TCR"]).plot().axes
    assert criteria.get_yscale() == scale
