"""Figures of simulated panels, and of how often the counts are right."""

import math
import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ..checks import as_array
from ..simulation.agreement import PUBLISHED_REPS, compare, hit_rate
from ..simulation.scenarios import SCENARIOS, TABLES
from .style import (
    BLACK,
    BLUE,
    FAMILY_NAMES,
    GREY,
    RED,
    SCENARIO_NAMES,
    legend,
    literal,
    look,
    panels,
)

MOST_COLUMNS = 3  # of panels, beyond which their labels collide
SATURATION = 8  # times the median size, so that a few outliers do not bleach the rest
BAND_ERRORS = 3  # standard errors either side of equality
DARK_SHARE = 0.68  # above it a cell is too dark for black figures
_TWINS = {"ER": "MKER", "TCR": "MKTCR"}  # one rule, on the covariance and on Kendall's matrix
_AXES = {"N": "$N$", "df": "degrees of freedom", "kmax": r"$k_{\max}$"}
_ORDINALS = {1: "first", 3: "third"}  # the factors whose variance the paper's scenarios vary
_TITLE_LETTERS = 16  # a line of this length fits over each of five panels in a row
_GRID_LETTERS = 100  # and this many fit side by side under a heat map


def heat_maps(examples: dict[str, Any]) -> Figure:
    """Draw titled panels as pictures, with colours that saturate at 8 times the median size."""
    if not examples:
        raise ValueError("examples is empty. Give at least one title and its panel.")
    arrays = [as_array(Y, gaps=True) for Y in examples.values()]
    same_series = len({Y.shape[1] for Y in arrays}) == 1
    figure = _grid(len(arrays), "series", height=2.5, sharey=same_series)
    for ax, title, Y in zip(figure.axes, examples, arrays, strict=True):
        # Where most values are zero, so is their median size.
        limit = SATURATION * np.nanmedian(np.abs(Y)) or np.nanmax(np.abs(Y))
        ax.imshow(Y.T, "RdBu_r", vmin=-limit, vmax=limit, aspect="auto", interpolation="nearest")
        ax.set(title=title, xlabel="period")
    return figure


def _grid(n_panels: int, ylabel: str, *, height: float, sharey: bool) -> Figure:
    """Return a figure with so many empty panels, and a label at the left of each row."""
    columns = min(n_panels, MOST_COLUMNS)
    if n_panels == 4:  # two by two leaves no hole
        columns = 2
    figure, _ = panels(columns, math.ceil(n_panels / columns), height=height, sharey=sharey)
    for ax in figure.axes[::columns]:
        ax.set_ylabel(ylabel)
    for ax in figure.axes[n_panels:]:
        ax.remove()
    return figure


def hit_curves(results: pd.DataFrame, by: str = "scenario", x: str | None = None) -> Figure:
    """Plot the share of right answers, with 95% intervals, in one panel per value of ``by``.

    The horizontal axis is ``x``, or else whichever of snr, kmax and N varies in that panel.
    Published values, where there are any, are hollow marks.
    """
    groups = list(results.groupby(by, sort=False))
    height = 3.3 if len(groups) <= MOST_COLUMNS else 2.8
    figure = _grid(len(groups), "hit rate", height=height, sharey=True)
    for ax, (title, group) in zip(figure.axes, groups, strict=True):
        along = _frame(ax, title, group, x)
        for method, line in group.groupby("estimator", sort=False):
            style = look(str(method))
            pooled = _pooled(line, along)
            ax.plot(pooled["hit"], lw=1.2, ms=4, **style)
            low, high = pooled["low"], pooled["high"]
            ax.vlines(pooled.index, low, high, color=style["color"], alpha=0.3, lw=3)
            paper = compare(line)
            hollow = {**style, "label": None, "ls": "", "ms": 7, "mfc": "none", "mew": 0.7}
            ax.plot(paper[along], _published_hits(paper), **hollow)
    legend(figure)
    return figure


def _frame(ax: Axes, title: Any, group: pd.DataFrame, x: str | None = None) -> str:
    """Label the axes of a hit-rate panel, and return the column that runs along it."""
    along = x or _varying(group)
    ax.set(title=_title(str(title)), xlabel=_axis_label(along, group), ylim=(-0.04, 1.04))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    return along


def _varying(group: pd.DataFrame) -> str:
    """Return the setting that changes from row to row, or N if none does."""
    for name in ("N", "snr", "kmax"):
        if group[name].nunique() > 1:
            return name
    return "N"


def _title(name: str) -> str:
    """Return the title for the panel of a scenario, a family or anything else."""
    if name in SCENARIO_NAMES:
        return textwrap.fill(_described(name), _TITLE_LETTERS)
    return FAMILY_NAMES.get(name, literal(name))


def _described(name: str) -> str:
    """Name a scenario by what it varies, with the paper's code for it if there is one."""
    if name in TABLES:
        return f"{SCENARIO_NAMES[name]} ({name})"
    return SCENARIO_NAMES.get(name, name)


def _axis_label(along: str, group: pd.DataFrame) -> str:
    """Say what runs along a panel. A signal-to-noise ratio is that of one factor: say which."""
    if along == "N" and group["N"].equals(group["T"]):
        return "$N = T$"
    if along != "snr":
        return _AXES.get(along, along)
    designs = [design for name in set(group["scenario"]) for design in SCENARIOS.get(name, [])]
    factors = {design.snr_factor for design in designs}
    if len(factors) == 1:
        return f"{_ORDINALS[factors.pop()]} factor's SNR"
    return "one factor's SNR"


def _pooled(line: pd.DataFrame, along: str) -> pd.DataFrame:
    """Return the hit rate at each point of an axis, over all the rows that share it."""
    return hit_rate(line.groupby(along)[["under", "over", "reps"]].sum())


def _published_hits(both: pd.DataFrame) -> pd.Series:
    """Return the paper's share of exactly right counts."""
    return 1 - (both["under_paper"] + both["over_paper"]) / both["reps_paper"]


def twin_curves(results: pd.DataFrame, by: str = "scenario") -> Figure:
    """Show what Kendall's matrix gains: ER against MKER, above TCR against MKTCR.

    There is a column for each value of ``by``, with the horizontal axis of :func:`hit_curves`.
    Rows that share a point of that axis are pooled.
    The gap between two curves is blue where Kendall's matrix is ahead, and red where it is behind.
    """
    absent = sorted({*_TWINS, *_TWINS.values()} - set(results["estimator"]))
    if absent:
        raise ValueError(
            f"These results lack {', '.join(absent)}. Add to methods, or use hit_curves."
        )
    groups = list(results.groupby(by, sort=False))
    figure, axes = panels(len(groups), 2, height=2.3, sharex="col", sharey=True)
    for row, twins in zip(axes.reshape(2, -1), _TWINS.items(), strict=True):
        for ax, (title, group) in zip(row, groups, strict=True):
            _twin_pair(ax, group, _frame(ax, title, group), twins)
        row[0].set_ylabel(f"hit rate of\n{' and '.join(twins)}")
    for upper, lower in zip(*axes.reshape(2, -1), strict=True):
        upper.set_xlabel("")
        lower.set_title("")
    legend(figure)
    return figure


def _twin_pair(ax: Axes, group: pd.DataFrame, along: str, twins: tuple[str, str]) -> None:
    """Draw one rule's hit rates on both matrices, and shade the gap in the leader's colour."""
    curves = []
    for method in twins:
        hits = _pooled(group[group["estimator"] == method], along)["hit"]
        ax.plot(hits, lw=1.3, ms=3.5, **look(method))
        curves.append(hits)
    covariance, kendall = curves
    for side, colour in ((kendall > covariance, BLUE), (kendall < covariance, RED)):
        shade: dict[str, Any] = {"color": colour, "alpha": 0.18, "lw": 0}
        ax.fill_between(covariance.index, covariance, kendall, side, interpolate=True, **shade)


def against_paper(runs: dict[str, pd.DataFrame]) -> Figure:
    """Plot each titled run's hit rates against the published ones, a point for each entry.

    The band is three standard errors either side of equality, at the run's fewest replications.
    """
    figure, axes = panels(len(runs), height=4.2, sharey=True)
    # The angle whose squared sine is a share of n trials has variance 1 / 4n, whatever the share.
    angle = np.linspace(0, np.pi / 2, 100)
    for ax, (title, run) in zip(np.atleast_1d(axes), runs.items(), strict=True):
        both = hit_rate(compare(run))
        reps = run["reps"].min()
        slack = BAND_ERRORS / 2 * np.sqrt(1 / reps + 1 / PUBLISHED_REPS)
        low, high = (np.sin(np.clip(angle + s, 0, np.pi / 2)) ** 2 for s in (-slack, slack))
        ax.fill_between(np.sin(angle) ** 2, low, high, color=GREY, alpha=0.22, lw=0)
        for method, line in both.groupby("estimator", sort=False):
            ax.plot(_published_hits(line), line["hit"], ls="", ms=3.5, **look(str(method)))
        if both.empty:
            ax.text(0.5, 0.5, "the paper has none of these designs", ha="center")
        ax.set(title=f"{literal(title)}, {reps:,} replications", xlabel="hit rate in the paper")
        ax.set(xlim=(-0.03, 1.03), ylim=(-0.03, 1.03))
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_formatter(PercentFormatter(1))
    figure.axes[0].set_ylabel("our hit rate")
    legend(figure)
    return figure


def share_grid(
    shares: pd.DataFrame, xlabel: str, ylabel: str, *, lower_is_better: bool = False
) -> Figure:
    """Draw a table of shares as a heat map, with each share written in as a percentage.

    Dark is good, so give ``lower_is_better`` for shares of errors.
    Rows and columns that are scenarios are named by what they vary.
    """
    figure, ax = panels(height=1.3 + 0.27 * len(shares))
    merit = shares.to_numpy(float)
    if lower_is_better:
        merit = 1 - merit
    ax.imshow(merit, cmap="Blues", vmin=0, vmax=1.15, aspect="auto")
    for (i, j), share in np.ndenumerate(shares.to_numpy(float)):
        colour = "white" if merit[i, j] > DARK_SHARE else BLACK
        ax.text(j, i, f"{100 * share:.0f}", ha="center", va="center", size=9, color=colour)
    letters = _GRID_LETTERS // shares.shape[1]
    columns = [_described(str(name)).replace("_", " ") for name in shares.columns]
    columns = [textwrap.fill(name, letters, break_long_words=False) for name in columns]
    ax.set_xticks(range(len(columns)), columns, size=8.5)
    ax.set_yticks(range(len(shares)), [_described(str(name)) for name in shares.index])
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    return figure
