"""Figures of points, eigenvalues and the counts read from them."""

from typing import Any

import numpy as np
from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, PercentFormatter

from ..analysis.answer import Recommendation
from ..analysis.result import Estimate
from ..method.estimators import ESTIMATORS, MATRICES
from ..method.step_rule import NOISE, largest_error_eigenvalue
from .style import BLUE, GREY, PALETTE, RED, legend, look, panels

# A logarithmic axis is labelled according to the ratio of its ends.
WIDE_RANGE = 300  # from here on, there is room for powers of ten alone
NARROW_RANGE = 3  # below it there may be just one of 1, 2 and 5, so the minor ticks are labelled
TOWERING = 30  # on an ordinary axis, a ratio this large would flatten the rival peaks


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
    """Label a logarithmic vertical axis with ordinary numbers, as many as there is room for."""
    low, high = ax.dataLim.intervaly
    multiples = (1, 2, 5) if high < WIDE_RANGE * low else (1,)
    ax.yaxis.set_major_locator(LogLocator(subs=multiples))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_formatter("{x:g}" if high < NARROW_RANGE * low else "")


def plot_estimate(result: Estimate) -> Figure:
    """Draw each matrix's scree plot beside the curves of its criteria. Rings mark the counts."""
    groups: dict[tuple[str, str], list[str]] = {}
    for method in result.counts:
        matrix, _ = ESTIMATORS[method]
        groups.setdefault((matrix, _scale_of(method)), []).append(method)
    figure, axes = panels(2, len(groups), height=2.8)
    for (matrix, scale), (left, right) in zip(groups, axes.reshape(-1, 2), strict=True):
        colour = RED if matrix == "covariance" else BLUE
        scree(left, result.spectra[matrix], result.settings["kmax"] + 4, color=colour)
        left.set_title(f"Spectrum: {MATRICES[matrix].title}")
        _criteria(right, result, groups[matrix, scale])
    plt.close(figure)  # or Jupyter would show it twice: as an open figure and as the result
    return figure


def _scale_of(method: str) -> str:
    """Name the scale of a method's criterion. Those on one scale can share an axis."""
    _, rule = ESTIMATORS[method]
    if rule.statistic.endswith("ratio"):
        return "ratio"
    if "loss" in rule.statistic:
        return method[:2]  # IC1 to IC3 go together, and so do PC1 to PC3
    return rule.statistic


def _criteria(ax: Axes, result: Estimate, methods: list[str]) -> None:
    """Draw the criteria of methods that share a scale, with a ring at each one's count."""
    for method in methods:
        curve = result.criteria[method]
        count = result.counts[method]
        style = look(method) | {"label": f"{method} = {count}"}
        ax.plot(curve.dropna(), **style)
        ax.plot(count, curve[count], "o", ms=13, mfc="none", color=style["color"])
    _, rule = ESTIMATORS[methods[0]]
    statistic = "ratio" if _scale_of(methods[0]) == "ratio" else rule.statistic
    ax.set(xlabel="candidate count $j$", ylabel=statistic, title="Criteria")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ratios = result.criteria[methods]
    if statistic == "ratio" and ratios.max(axis=None) > TOWERING and ratios.min(axis=None) > 0:
        ax.set_yscale("log")
        _log_ticks(ax)
    ax.margins(y=0.1)
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))


def plot_recommendation(answer: Recommendation) -> Figure:
    """Draw the eigenvalues against the noise, beside the cross-validated R-squared."""
    figure, (left, right) = panels(2, height=3.0)
    values = answer.spectrum[: answer.kmax + 5]
    j = np.arange(1, len(values) + 1)
    colour = PALETTE[0]
    values = np.maximum(values, 1e-6 * values[0])  # a logarithmic axis cannot show 0
    floor = min(0.7, 0.8 * values.min())
    left.axhspan(floor, 1, color=GREY, alpha=0.42, lw=0, label="pure noise")
    allowance = largest_error_eigenvalue(answer.count, answer.N)
    left.axhspan(1, allowance, color=GREY, alpha=0.2, lw=0, label="possibly correlated errors")
    left.plot(j, values, "o-", color=colour, mfc="white", lw=1)
    strong = slice(answer.count)
    left.plot(j[strong], values[strong], "o", color=colour, ms=7, label="counted factors")
    left.set(yscale="log", ylim=(floor, 1.4 * max(values[0], NOISE)), title="Spectrum")
    left.set(xlabel="eigenvalue number", ylabel="multiple of the noise edge")
    _log_ticks(left)

    explained = answer.explained
    top = max(explained.max(), 0.05)
    right.axhline(0, color=GREY, lw=0.8)
    right.plot(explained, "o-", color=colour, mfc="white", lw=1)
    right.plot(explained.reindex([answer.count]), "o", color=colour, ms=7)
    if answer.useful != answer.count:
        useful = explained[[answer.useful]]
        right.plot(useful, "D", color=RED, ms=7, label="useful for prediction")
    right.set(ylim=(max(explained.min(), -0.5 * top) - 0.06 * top, 1.12 * top))
    right.set(title="Prediction", xlabel="number of factors", ylabel="cross-validated $R^2$")
    right.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    for ax in (left, right):
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5]))
    legend(figure)
    plt.close(figure)
    return figure
