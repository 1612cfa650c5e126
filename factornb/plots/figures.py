"""The figures that several notebooks share."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, PercentFormatter

from ..analysis.recommendation import Recommendation
from ..analysis.result import Estimate
from ..method.estimators import ESTIMATORS, MATRICES
from ..method.steps import NOISE
from ..reading.fred import recessions
from ..simulation.agreement import compare, hit_rate
from .style import (
    BLACK,
    BLUE,
    FAMILY_NAMES,
    GREY,
    PALETTE,
    RED,
    SKY,
    legend,
    literal,
    look,
    panels,
)


def cloud(ax: Axes, points: Any, title: str, limit: float) -> None:
    """Plot points in the plane, on equal axes that run from ``-limit`` to ``limit``."""
    x, y = np.transpose(points)
    ax.scatter(x, y, s=7, alpha=0.45, color=BLUE, linewidths=0)
    ax.set(xlim=(-limit, limit), ylim=(-limit, limit), aspect="equal", title=title)
    ax.set(xlabel="first coordinate", ylabel="second coordinate")


def plain_ticks(ax: Axes, values: Any) -> None:
    """Mark just these values on a logarithmic horizontal axis, as ordinary numbers."""
    ax.set_xticks(values, [f"{value:,}" for value in values])
    ax.set_xticks([], minor=True)


def scree(ax: Axes, values: Any, shown: int = 12, **style: Any) -> None:
    """Plot the leading eigenvalues as shares of their total, on a log scale."""
    shares = (np.asarray(values) / np.sum(values))[:shown]
    shares = shares[shares > 0]
    ax.plot(np.arange(1, len(shares) + 1), shares, **{"marker": "o", **style})
    ax.set(yscale="log", xlabel="eigenvalue number $j$", ylabel="share of the trace")
    _log_ticks(ax)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))


def _log_ticks(ax: Axes) -> None:
    low, high = ax.dataLim.intervaly
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_formatter("{x:g}" if high < 3 * low else "")


def plot_estimate(result: Estimate) -> Figure:
    """Draw each matrix's scree plot beside the curves of its criteria. Rings mark the counts."""
    groups: dict[tuple[str, str], list[str]] = {}
    for method in result.counts:
        matrix, rule = ESTIMATORS[method]
        kind = "ratio" if rule.statistic.endswith("ratio") else rule.statistic
        groups.setdefault((matrix, kind if "loss" not in kind else method[:2]), []).append(method)
    figure, axes = panels(2, len(groups), height=2.8)
    for ((matrix, kind), methods), left, right in zip(
        groups.items(), axes[::2], axes[1::2], strict=True
    ):
        colour = RED if matrix == "covariance" else BLUE
        scree(left, result.spectra[matrix], result.settings["kmax"] + 4, color=colour)
        left.set_title(f"Spectrum: {MATRICES[matrix].title}")
        for method in methods:
            curve, count = result.criteria[method], result.counts[method]
            right.plot(curve.dropna(), **{**look(method), "label": f"{method} = {count}"})
            right.plot(count, curve[count], "o", ms=13, mfc="none", color=look(method)["color"])
        statistic = kind if kind == "ratio" else ESTIMATORS[methods[0]][1].statistic
        right.set(xlabel="candidate count $j$", ylabel=statistic, title="Criteria")
        right.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        right.margins(y=0.1)
        right.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    plt.close(figure)  # or Jupyter would show it twice: as an open figure and as the result
    return figure


def plot_recommendation(answer: Recommendation) -> Figure:
    """Draw the evened spectrum against the noise, beside the share explained out of sample."""
    figure, (left, right) = panels(2, height=3.0)
    values = answer.spectrum[: answer.kmax + 5]
    j, colour = np.arange(1, len(values) + 1), PALETTE[0]
    values = np.maximum(values, 1e-6 * values[0])
    floor = min(0.7, 0.8 * values.min())
    left.axhspan(floor, 1, color=GREY, alpha=0.35, lw=0, label="pure noise")
    left.axhspan(1, NOISE, color=GREY, alpha=0.13, lw=0, label="may be correlated errors")
    left.plot(j, values, "o-", color=colour, mfc="white", lw=1)
    left.plot(j[: answer.count], values[: answer.count], "o", color=colour, ms=7, label="counted")
    left.set(yscale="log", ylim=(floor, 1.4 * max(values[0], NOISE)), title="Spectrum")
    left.set(xlabel="eigenvalue number", ylabel="multiple of the noise edge")
    _log_ticks(left)

    explained = answer.explained
    top = max(explained.max(), 0.05)
    right.axhline(0, color=GREY, lw=0.8)
    right.plot(explained, "o-", color=colour, mfc="white", lw=1)
    right.plot(explained.reindex([answer.count]), "o", color=colour, ms=7)
    right.set(ylim=(max(explained.min(), -0.5 * top) - 0.06 * top, 1.12 * top))
    right.set(title="Held-out fit", xlabel="number of factors", ylabel="share explained")
    right.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    for ax in (left, right):
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5]))
    legend(figure)
    plt.close(figure)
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


def rolling_counts(counts: pd.DataFrame, *, shade: bool = False) -> Figure:
    """Plot each method's count over time in a strip of its own; ``shade`` adds NBER recessions."""
    figure, axes = panels(1, counts.shape[1], height=1.25, sharex=True, sharey=True)
    axes = np.atleast_1d(axes)
    for ax, (method, path) in zip(axes, counts.items(), strict=True):
        style = look(str(method))
        ax.step(
            path.index,
            path,
            where="post",
            color=style["color"],
            lw=1.3,
            marker="." if len(path) < 30 else "",
        )
        ax.set(ylabel=method, ylim=(min(0.4, counts.min().min() - 0.4), counts.max().max() + 0.6))
        ax.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5], min_n_ticks=1))
        ax.grid(axis="y", alpha=0.3)
        if shade:
            for peak, trough in recessions().to_numpy():
                ax.axvspan(peak, trough, color=GREY, alpha=0.25, lw=0)
    if len(counts) > 1:
        axes[-1].set_xlim(counts.index[0], counts.index[-1])
    axes[-1].set_xlabel("last period of the window")
    figure.supylabel("number of factors", fontsize=10)
    return figure


def kurtosis_histogram(ax: Axes, kurtosis: Iterable[float]) -> None:
    """Plot a histogram of sample kurtoses on a log axis, with the normal and t5 values marked."""
    values = pd.Series(kurtosis).dropna()
    edges = 3.0 ** (np.arange(0, 4 * np.log(max(values.max(), 27)) / np.log(3) + 1) / 4)
    ax.hist(values, edges.tolist(), color=SKY, edgecolor="white")
    ax.axvline(3, color=BLACK, ls=":", label="normal: 3")
    ax.axvline(9, color=BLACK, ls="--", label="$t_5$: 9")
    ax.set(xscale="log", xlabel="sample kurtosis", ylabel="number of series")
    ax.xaxis.set_major_formatter("{x:g}")


def loading_bars(leaders: pd.DataFrame) -> Figure:
    """Plot the table from ``FactorFit.leaders``, one panel per factor."""
    groups = list(leaders.groupby("factor", sort=False))
    columns = min(len(groups), 2)
    height = 0.8 + 0.2 * len(groups[0][1])
    figure, axes = panels(columns, -(-len(groups) // columns), height=height)
    for ax, (factor, top) in zip(np.atleast_1d(axes), groups, strict=False):
        ax.barh(
            range(len(top)),
            top["loading"],
            color=BLUE,
            tick_label=list(map(literal, top["series"])),
        )
        ax.axvline(0, color=BLACK, lw=0.8)
        ax.set(title=factor, xlabel="loading", ylim=(len(top) - 0.4, -0.6))
    for ax in np.atleast_1d(axes)[len(groups) :]:
        ax.remove()
    return figure


def factor_paths(factors: pd.DataFrame) -> Figure:
    """Plot each factor's scores in a strip of its own, against dates if there are any."""
    figure, axes = panels(1, factors.shape[1], height=0.9 + 0.8 / factors.shape[1], sharex=True)
    periods = factors.index if isinstance(factors.index, pd.DatetimeIndex) else range(len(factors))
    for ax, (name, scores) in zip(np.atleast_1d(axes), factors.items(), strict=True):
        ax.plot(periods, scores.to_numpy(), color=BLUE, lw=0.7)
        ax.set_ylabel(name)
    ax.set_xlabel("period")
    return figure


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
