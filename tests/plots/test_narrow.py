"""Stacked figures are measured as drawn: what is where, and whether it is on the canvas."""

import base64
import io
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from PIL import Image

import factornb as fn
from factornb import plots
from factornb.plots import narrow, pictures, sliders

WORDS = r"a great many words on $N = T + 1$ that cost \$5 and run far past any phone's edge"


@pytest.fixture(autouse=True)
def closed():
    yield
    pyplot.close("all")


def opened(png):
    return Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB")


def wordy():
    figure, (left, right) = plots.panels(2, sharey=True)
    figure.colorbar(left.imshow(np.eye(3), aspect="auto"), label="size")
    left.set(title=WORDS, ylabel="height")
    for number in range(6):
        right.plot([0, number], label=f"line number {number}")
    right.set_xlabel(WORDS)
    plots.legend(figure)
    return figure


def twins():
    return plots.twin_curves(fn.published().query("scenario in ('B1', 'B5')"))


def grid():
    names = list(plots.SCENARIO_NAMES)
    return plots.share_grid(pd.DataFrame(0.5, names[-3:], names[:11]), "across", "down")


def estimate():
    return fn.estimate(fn.Design(N=20, T=20).draw(0), methods=["ER", "GR", "TCR"]).plot()


# Matplotlib 3.10.0 calls pyparsing by names that it has deprecated.
@pytest.mark.filterwarnings("error", r"ignore:'\w+' .*deprecated:DeprecationWarning")
@pytest.mark.parametrize("draw", [wordy, twins, grid, estimate])
def test_panels_stand_in_one_column_with_nothing_off_the_edge(draw):
    figure = draw()
    narrow.stack(figure, 100)
    figure.draw_without_rendering()
    ink = figure.get_tightbbox()
    assert ink.x0 >= 0 and ink.x1 <= 4 and ink.y0 >= 0 and ink.y1 <= figure.get_figheight()

    panels = [ax for ax in figure.axes if ax.get_subplotspec()]
    boxes = [part.get_tightbbox() for part in [*panels, *figure.legends]]
    boxes.sort(key=lambda box: box.y0)
    assert all(lower.y1 <= upper.y0 for lower, upper in pairwise(boxes))
    for ax in panels:
        assert ax.bbox.width > 150 and ax.bbox.height > 80
        ticks = [tick.get_window_extent() for tick in ax.get_xticklabels()]
        assert not any(left.overlaps(right) for left, right in pairwise(ticks))


def test_no_word_or_legend_entry_is_lost_and_a_formula_stays_whole():
    figure = wordy()
    narrow.stack(figure, 100)
    title = figure.axes[0].get_title()
    assert "\n" in title and title.replace("\n", " ") == WORDS and "$N = T + 1$" in title
    (legend,) = figure.legends
    assert [text.get_text() for text in legend.get_texts()] == [
        f"line number {n}" for n in range(6)
    ]


def test_a_titled_column_stays_together_and_shared_labels_are_repeated():
    figure = twins()
    narrow.stack(figure, 100)
    downward = sorted(figure.axes, key=lambda ax: -ax.bbox.y0)
    assert [ax.get_ylabel().split()[3] for ax in downward] == ["ER", "TCR", "ER", "TCR"]
    assert [ax.get_xlabel() for ax in downward] == 2 * ["$N = T$"] + 2 * ["first factor's SNR"]
    assert all(ax.get_xticklabels() and ax.get_yticklabels() for ax in downward)


def test_the_owners_figure_is_left_as_it_was():
    figure = wordy()
    pyplot.close(figure)
    before = pictures.drawn(figure, 50)
    figure.set_layout_engine("none")  # or each drawing would nudge the panels
    assert opened(pictures.for_phone(figure)).width == 600
    assert pictures.drawn(figure, 50) == before


def test_a_figure_that_is_no_grid_keeps_only_its_own_picture():
    figure = pyplot.figure()
    figure.add_axes((0.1, 0.1, 0.8, 0.8))
    assert pictures.for_phone(figure) == ""
    assert "<source" not in sliders.slider_html([sliders.frame(figure)], ["a"], 0, "", "", 100)


def test_a_palette_changes_no_pixel_by_half_of_what_nbval_allows():
    picture = pictures.drawn(estimate(), 100)
    change = np.asarray(opened(pictures.encoded(picture)), int) - np.asarray(picture)
    assert abs(change).max() < 16


def test_only_a_sliders_still_has_words_under_it():
    figure, _ = plots.panels()
    still = np.asarray(opened(sliders.still(figure, "Height: 3")))
    height = opened(sliders.frame(figure).wide).height
    inked = (still[height:] < 128).any(axis=(0, 2))
    assert sliders.still(figure, "Height: 3") != sliders.still(figure, "Height: 4")
    assert inked.mean() > 0.4 and not inked[:5].any() and not inked[-5:].any()
