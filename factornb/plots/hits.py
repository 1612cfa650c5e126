"""Figures of simulated panels, and of how often the counts are right."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ..simulation.agreement import compare, hit_rate
from .style import (
    BLACK,
    FAMILY_NAMES,
    legend,
    literal,
    look,
    panels,
)


def heat_maps(examples: dict[str, Any]) -> Figure:
    """Draw titled panels as pictures, with colours that saturate at 8 times the median size."""
    columns = min(len(examples), 3)
    figure, axes = panels(columns, -(-len(examples) // columns), height=2.5, sharey=True)
    for ax, (title, Y) in zip(axes, examples.items(), strict=True):
        limit = 8 * np.median(np.abs(Y))
        ax.imshow(Y.T, cmap="RdBu_r", vmin=-limit, vmax=limit, aspect="auto", interpolation="none")
        ax.set(title=title, xlabel="period")
    for ax in axes[::columns]:
        ax.set_ylabel("series")
    return figure


def hit_curves(results: pd.DataFrame, by: str = "scenario", x: str | None = None) -> Figure:
    """Plot the share of right answers, with 95% intervals, in one panel per value of ``by``.

    The horizontal axis is ``x``, or else whichever of snr, kmax and N varies in that panel.
    Published values, where there are any, are hollow marks.
    """
    groups = list(results.groupby(by, sort=False))
    columns = 2 if len(groups) == 4 else min(len(groups), 3)
    figure, axes = panels(
        columns, -(-len(groups) // columns), height=3.3 if len(groups) <= 3 else 2.8, sharey=True
    )
    axes = np.atleast_1d(axes)
    for ax, (title, group) in zip(axes, groups, strict=False):
        along = x or next((name for name in ("N", "snr", "kmax") if group[name].nunique() > 1), "N")
        for method, line in group.groupby("estimator", sort=False):
            _hit_curve(ax, line, along, look(str(method)))
        labels = {
            "N": "$N = T$" if group["N"].equals(group["T"]) else "$N$",
            "snr": "SNR",
            "df": "degrees of freedom",
            "kmax": r"$k_{\max}$",
        }
        ax.set(
            title=FAMILY_NAMES.get(str(title), literal(title)),
            xlabel=labels.get(along, along),
            ylim=(-0.04, 1.04),
        )
        ax.yaxis.set_major_formatter(PercentFormatter(1))
    for ax in axes[::columns]:
        ax.set_ylabel("exactly right")
    for ax in axes[len(groups) :]:
        ax.remove()
    legend(figure)
    return figure


def _hit_curve(ax: Axes, line: pd.DataFrame, along: str, style: dict[str, Any]) -> None:
    pooled = hit_rate(line.groupby(along)[["under", "over", "reps"]].sum())
    ax.plot(pooled["hit"], lw=1.2, ms=4, **style)
    ax.vlines(pooled.index, pooled["low"], pooled["high"], color=style["color"], alpha=0.3, lw=3)
    paper = compare(line)
    hits = 1 - (paper["under_paper"] + paper["over_paper"]) / paper["reps_paper"]
    ax.plot(paper[along], hits, ls="", ms=7, mfc="none", mew=0.7, **{**style, "label": None})


def share_grid(shares: pd.DataFrame, xlabel: str, ylabel: str) -> Figure:
    """Draw a table of shares as a heat map, with each share written in as a percentage."""
    figure, ax = panels(height=1.3 + 0.27 * len(shares))
    ax.imshow(shares, cmap="Blues", vmin=0, vmax=1.15, aspect="auto")
    for (i, j), share in np.ndenumerate(shares.to_numpy(float)):
        colour = "white" if share > 0.68 else BLACK
        ax.text(j, i, f"{100 * share:.0f}", ha="center", va="center", size=9, color=colour)
    ax.set_xticks(
        range(shares.shape[1]), [str(name).replace("_", "\n") for name in shares.columns], size=9
    )
    ax.set_yticks(range(len(shares)), shares.index)
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    return figure
