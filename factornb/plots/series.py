"""Figures of a real panel: its tails, its count over time, its loadings and factors."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..method.estimators import ESTIMATORS
from ..reading.fred import recessions
from .style import BLACK, BLUE, GREY, PALETTE, SKY, literal, look, panels

FEW_WINDOWS = 30  # with fewer, each gets a dot, as a line of one point would not show
FEW_YEARS = pd.Timedelta(days=6 * 365)  # over a longer span, Matplotlib labels whole years
MOST_TICKS = 9  # that fit up the side of a strip
STRIP = 1.25  # inches of height for one method's counts
LABELLED = 2.0  # inches for all of them, or the label up the side would not fit
LONGEST_NAME = 34  # letters of a series' name that fit beside its bar


def kurtosis_histogram(ax: Axes, kurtosis: Iterable[float]) -> None:
    """Plot a histogram of sample kurtoses on a log axis, with the normal and t5 values marked."""
    values = pd.Series(kurtosis).dropna()
    # Four bins to each power of 3, so that the marks at 3 and 9 fall on edges, up to 27 at least.
    bins = 4 * np.log(max(values.max(), 27)) / np.log(3)
    edges = 3.0 ** (np.arange(0, bins + 1) / 4)
    ax.hist(values, edges.tolist(), color=SKY, edgecolor="white")
    ax.axvline(3, color=BLACK, ls=":", label="normal: 3")
    ax.axvline(9, color=BLACK, ls="--", label="$t_5$: 9")
    ax.set(xscale="log", xlabel="sample kurtosis", ylabel="number of series")
    ax.xaxis.set_major_formatter("{x:g}")


def rolling_counts(
    counts: pd.DataFrame, *, shade: bool = False, xlabel: str = "last period of the window"
) -> Figure:
    """Plot each method's count over time in a strip of its own; ``shade`` adds NBER recessions."""
    height = max(STRIP, LABELLED / counts.shape[1])
    figure, axes = panels(1, counts.shape[1], height=height, sharex=True, sharey=True)
    axes = np.atleast_1d(axes)
    least = counts.min().min()
    most = counts.max().max()
    marker = "." if len(counts) < FEW_WINDOWS else ""
    for ax, (method, path) in zip(axes, counts.items(), strict=True):
        colour = PALETTE[0]
        if method in ESTIMATORS:
            colour = look(str(method))["color"]
        ax.step(path.index, path, where="post", color=colour, lw=1.3, marker=marker)
        ax.set(ylabel=method, ylim=(min(0.4, least - 0.4), most + 0.6))
        ax.grid(axis="y", alpha=0.3)
        ax.tick_params("y", labelsize=8)
        if shade:
            for peak, trough in recessions().to_numpy():
                ax.axvspan(peak, trough, color=GREY, alpha=0.25, lw=0)
    if most < MOST_TICKS:  # there is room to mark every count, with 0 where it occurs
        axes[0].set_yticks(range(min(1, least), most + 1))
    else:
        axes[0].set_yticks(range(1, most + 1, most // MOST_TICKS + 1))
    if len(counts) > 1:  # or recessions outside the data would stretch the axis
        ends = axes[-1].lines[0].get_xydata()[[0, -1], 0]
        axes[-1].set_xlim(ends + np.ptp(ends) * np.array([-0.01, 0.01]))
    axes[-1].set_xlabel(xlabel)
    _short_dates(axes[-1], counts.index)
    figure.supylabel("number of factors", fontsize=10)
    return figure


def _short_dates(ax: Axes, periods: pd.Index) -> None:
    """Label a few years or less as "Mar" or "2022": labels such as "2022-03" would collide."""
    if isinstance(periods, pd.DatetimeIndex) and periods.max() - periods.min() < FEW_YEARS:
        locator = AutoDateLocator(minticks=3, maxticks=7)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))


def loading_bars(
    leaders: pd.DataFrame,
    names: Mapping[Any, str] | None = None,
    titles: Mapping[str, str] | None = None,
) -> Figure:
    """Plot the table from ``FactorFit.leaders``, one panel per factor.

    ``names`` and ``titles`` give better labels for any of the series and the factors.
    """
    names = names or {}
    titles = titles or {}
    groups = list(leaders.groupby("factor", sort=False))
    columns = min(len(groups), 2)
    height = 0.8 + 0.2 * len(groups[0][1])
    figure, axes = panels(columns, math.ceil(len(groups) / columns), height=height)
    for ax, (factor, top) in zip(np.atleast_1d(axes), groups, strict=False):
        labels = [literal(names.get(name, name), LONGEST_NAME) for name in top["series"]]
        ax.barh(range(len(top)), top["loading"], color=BLUE, tick_label=labels)
        ax.axvline(0, color=BLACK, lw=0.8)
        ax.tick_params(labelsize=9)
        ax.locator_params("x", nbins=5)
        ax.set(title=titles.get(factor, factor), xlabel="loading", ylim=(len(top) - 0.4, -0.6))
    for ax in np.atleast_1d(axes)[len(groups) :]:
        ax.remove()
    return figure


def factor_paths(
    factors: pd.DataFrame,
    titles: Mapping[str, str] | None = None,
    *,
    xlabel: str = "period",
    limit: float | None = None,
    dots: bool = False,
) -> Figure:
    """Plot each factor's scores in a strip of its own, against dates if there are any.

    ``titles`` names the strips from above. ``limit`` cuts off the spikes that would flatten a path.
    ``dots`` leaves the scores unjoined, for rows that do not follow one another.
    """
    figure, axes = panels(1, factors.shape[1], height=0.9 + 0.8 / factors.shape[1], sharex=True)
    periods = factors.index
    if not isinstance(periods, pd.DatetimeIndex):
        periods = pd.RangeIndex(1, len(factors) + 1)
    style: dict[str, Any] = {"lw": 0.7}
    if dots:  # the more there are, the smaller
        style = {"ls": "", "marker": ".", "ms": np.clip(50 / len(factors) ** 0.5, 1, 6)}
    for ax, (name, scores) in zip(np.atleast_1d(axes), factors.items(), strict=True):
        ax.plot(periods, scores.to_numpy(), color=BLUE, **style)
        if titles:
            ax.set_title(titles[str(name)], fontsize=10)
        else:
            ax.set_ylabel(name)
        if limit:
            ax.set_ylim(np.clip(ax.get_ylim(), -limit, limit).tolist())
    ax.set_xlabel(xlabel)
    if isinstance(periods, pd.RangeIndex):
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5]))
    _short_dates(ax, periods)
    return figure
