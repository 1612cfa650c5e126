"""Colours, markers and the frame of a figure."""

from itertools import cycle
from typing import Any

import matplotlib as mpl
from matplotlib import pyplot as plt
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ..method.estimators import ESTIMATORS
from .fonts import LetteredFigure

# Okabe and Ito's palette. Warm colours are for the covariance, cool ones for Kendall's matrix.
BLUE = "#0072B2"
RED = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PINK = "#CC79A7"
SKY = "#56B4E9"
BLACK = "#000000"
GREY = "#8C8C8C"
# Lines that are not an estimator's take Paul Tol's muted palette, so that none is taken for one.
PALETTE = ["#332288", "#88CCEE", "#999933", "#882255", BLACK, "#44AA99", "#DDCC77"]
WIDTH = 8.6  # inches
_ROW_GAP = 0.1  # of the height: it parts a row's axis labels from the titles of the next row
_LOOKS = {
    "GR": (ORANGE, "s"),
    "ER": (RED, "o"),
    "MKER": (BLUE, "^"),
    "TCR": (PINK, "D"),
    "MKTCR": (GREEN, "v"),
}
# The estimators that the paper does not use take the remaining colours and markers in turn.
_SPARE_LOOKS = [(colour, marker) for marker in "PX*<>ph" for colour in (SKY, BLACK, GREY)]
_OTHERS = [name for name in ESTIMATORS if name not in _LOOKS]
_LOOKS.update(zip(_OTHERS, cycle(_SPARE_LOOKS)))
FAMILY_NAMES = {
    "gaussian": "normal",
    "t3": "$t_3$",
    "t2": "$t_2$",
    "cauchy": "Cauchy",
    "skew_t3": "skew $t_3$",
    "ind_t3": "two-radius $t_3$",
}
# The paper's scenarios by what they vary. Those with a C are those with a B, under t3 shocks.
_VARIED = {
    1: "correlated errors",
    2: "weak factors",
    3: "one weaker factor",
    4: "larger kmax",
    5: "dominant factor",
}
SCENARIO_NAMES = {
    "A": "tail weight",
    **{f"B{number}": varied for number, varied in _VARIED.items()},
    **{f"C{number}": f"{varied}, heavy tails" for number, varied in _VARIED.items()},
    "long_or_wide": "long or wide",
    "no_factors": "no factors",
    "no_factors_correlated": "no factors, correlated errors",
    "unequal_units": "unequal units",
    "cellwise_tails": "cellwise tails",
    "outliers": "outliers",
    "clustering": "volatility clustering",
    "persistent_factors": "persistent factors",
    "group_factors": "group factors",
}


def use_style() -> None:
    """Set Matplotlib's defaults for the notebooks."""
    mpl.rcParams.update(
        {
            "axes.prop_cycle": mpl.rcsetup.cycler(color=PALETTE),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlesize": 11,
            "font.size": 10,
            "legend.frameon": False,
            "lines.markersize": 5,
            "figure.facecolor": "white",
        }
    )


def panels(
    columns: int = 1, rows: int = 1, height: float = 3.2, **options: Any
) -> tuple[Figure, Any]:
    """Return a figure of the standard width and its axes: one, or a flat array of them."""
    size = WIDTH, height * rows
    layout = ConstrainedLayoutEngine(hspace=_ROW_GAP if columns > 1 else None)
    options.setdefault("FigureClass", LetteredFigure)
    figure, axes = plt.subplots(
        rows, columns, figsize=size, layout=layout, squeeze=False, **options
    )
    if axes.size == 1:
        return figure, axes.flat[0]
    return figure, axes.ravel()


def look(method: str) -> dict[str, Any]:
    """Return the colour, marker and label that an estimator has throughout."""
    colour, marker = _LOOKS[method]
    return {"color": colour, "marker": marker, "label": method}


def legend(figure: Figure, columns: int = 6) -> None:
    """Put one legend for all the axes above them, where it covers no data."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(list(entries.values()), list(entries), loc="outside upper center", ncols=columns)


def literal(text: Any, most: int = 28) -> str:
    """Return a user's text, shortened, in a form that Matplotlib will not read as a formula."""
    text = " ".join(str(text).split())
    if len(text) > most:
        text = text[: most - 1] + "…"
    return text.replace("$", r"\$")
