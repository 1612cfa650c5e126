"""Any figure laid out again for a phone: the same panels, in one column."""

import re
from collections.abc import Callable
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.category import StrCategoryLocator
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator
from matplotlib.transforms import offset_copy

# Lengths are in inches. A phone shows this width in about 360 px, so 9-point text is 11 px tall.
WIDTH = 4.0
SCREEN = 6.4  # the height that a phone shows at once, with room left for a slider
SHORTEST = 1.9  # a panel with a title, tick labels and an axis label needs this much
LINE = 0.17  # one line of text
FRAME = 0.8  # what a panel's title and horizontal axis take of its height
NAME = 1.6  # the most that the names down a panel's side may take of its width
SMALL = 8  # points, for the text in and around a panel: the least that is easy to read
_WORD = re.compile(r"(?:\\\$|\$[^$]*\$|\S)+")  # "$N = T$" is one word; "\$" is a dollar sign

Place = list[Axes]  # one panel: its axes, and any twins drawn over them


def can_stack(figure: Figure) -> bool:
    """Say whether the figure is a plain grid of panels."""
    grids = {_cell(ax).get_gridspec() for ax in _panels(figure)}
    return len(grids) == 1 and not figure.subfigs


def stack(figure: Figure, dpi: int) -> None:
    """Move a closed figure's panels into one column, laid out and ready to draw at ``dpi``."""
    FigureCanvasAgg(figure)
    figure.set_dpi(dpi)

    places = _in_reading_order(figure)
    _label_every_panel(places)
    heights = [_height(place[0], len(places)) + _fit_panel(place[0]) for place in places]
    column = figure.add_gridspec(len(places), 1, height_ratios=heights)
    for row, place in enumerate(places):
        for ax in place:
            ax.set_subplotspec(column[row])
    figure.set_size_inches(WIDTH, sum(heights) + _fit_headings(figure))

    # Which labels collide is known only once the panels have their places.
    layout = ConstrainedLayoutEngine(h_pad=0.11, hspace=0)
    figure.set_layout_engine(layout)
    layout.execute(figure)
    mended = [mend(place[0]) for place in places for mend in (_turn_ticks, _wrap_labels)]
    if any(mended):
        layout.execute(figure)
    figure.set_layout_engine("none")


def _panels(figure: Figure) -> list[Axes]:
    """Return the axes that have a place in a grid. A colour bar follows its panel."""
    return [ax for ax in figure.axes if ax.get_subplotspec()]


def _cell(ax: Axes) -> SubplotSpec:
    """Return a panel's place in its grid."""
    cell = ax.get_subplotspec()
    assert cell is not None
    return cell


def _figure(ax: Axes) -> Figure:
    """Return the figure that a panel is in."""
    figure = ax.get_figure(root=True)
    assert figure is not None
    return figure


def _in_reading_order(figure: Figure) -> list[Place]:
    """Return the panels row by row, or column by column where only the top row has titles."""
    places: dict[tuple[int, int], Place] = {}
    for ax in _panels(figure):
        places.setdefault((_cell(ax).rowspan.start, _cell(ax).colspan.start), []).append(ax)
    titled_rows = {row for (row, _), place in places.items() if place[0].get_title()}
    if titled_rows == {0}:
        return [places[key] for key in sorted(places, key=lambda key: key[::-1])]
    return [places[key] for key in sorted(places)]


def _label_every_panel(places: list[Place]) -> None:
    """Give each panel the labels that it read from its neighbours on a shared axis."""
    axes = [place[0] for place in places]
    if _cell(axes[0]).get_gridspec().ncols == 1:
        return  # every panel keeps its neighbours
    for ax in axes:
        for other in axes:
            same_row = _cell(other).rowspan == _cell(ax).rowspan
            if same_row and ax.get_shared_y_axes().joined(ax, other):
                ax.tick_params(labelleft=True)
                ax.set_ylabel(ax.get_ylabel() or other.get_ylabel())
            same_column = _cell(other).colspan == _cell(ax).colspan
            if same_column and ax.get_shared_x_axes().joined(ax, other):
                ax.tick_params(labelbottom=True)
                ax.set_xlabel(ax.get_xlabel() or other.get_xlabel())


def _names(axis: Axis) -> list[Text]:
    """Return the tick labels that were chosen one by one, so that none may be left out."""
    if isinstance(axis.get_major_locator(), FixedLocator | StrCategoryLocator):
        return axis.get_ticklabels()
    return []


def _height(ax: Axes, panels: int) -> float:
    """Return a panel's height: its share of the screen if that is enough, and at most its own."""
    own = _figure(ax).get_figheight() / _cell(ax).get_gridspec().nrows
    if ax.get_aspect() != "auto":  # a square that is made lower is made narrower too
        return min(own, max(SCREEN / panels, 1.3 * SHORTEST))
    for_names = FRAME + 1.3 * LINE * len(_names(ax.yaxis))
    return min(own, max(SCREEN / panels, SHORTEST, for_names))


def _fit_panel(ax: Axes) -> float:
    """Make the text in and beside a panel take less width. Return the height that this adds."""
    for text in [*ax.texts, *ax.get_xticklabels(), *ax.get_yticklabels()]:
        text.set_fontsize(min(text.get_fontproperties().get_size_in_points(), SMALL))
    return _wrap_names(ax) + _move_legend_below(ax)


def _wrap_names(ax: Axes) -> float:
    """Break the long names down a panel's side. Return the height that this adds."""
    names = _names(ax.yaxis)
    broken = [_wrap(name, NAME, _width) for name in names]
    if not any(broken):
        return 0
    texts = [name.get_text() for name in names]
    ax.set_yticks(ax.get_yticks(), texts, linespacing=0.95)
    # Rows are evenly spaced, so each needs the room of the tallest.
    return 0.6 * LINE * len(texts) * max(text.count("\n") for text in texts)


def _move_legend_below(ax: Axes) -> float:
    """Put a legend that stood beside its panel under it. Return the height that this adds."""
    old = ax.get_legend()
    if old is None or old.get_window_extent().x1 <= ax.bbox.x1:
        return 0
    below = offset_copy(ax.transAxes, _figure(ax), y=-FRAME / 2)
    where = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
    return _refit(old, ax.legend, WIDTH - 0.7, **where)


def _fit_headings(figure: Figure) -> float:
    """Fit the figure's own legends and titles to the width. Return the height that they take."""
    for text in figure.texts:
        _wrap(text, WIDTH - 0.2, _width)

    # Not Legend.remove: in a deep copy, it takes the legend from the original figure.
    legends = list(figure.legends)
    figure.legends.clear()
    above = "outside upper center"
    return sum(_refit(old, figure.legend, WIDTH - 0.1, loc=above) for old in legends)


def _refit(old: Legend, make: Callable[..., Legend], room: float, **where: object) -> float:
    """Make a legend again in the given place, with as many columns as fit. Return its height."""
    for text in old.get_texts():
        text.set_fontsize(SMALL + 1)
        _wrap(text, room - 0.5, _width)
    labels = [text.get_text() for text in old.get_texts()]
    title = old.get_title().get_text()
    style = {"title": title, "fontsize": SMALL + 1, "columnspacing": 1, "handletextpad": 0.5}
    for columns in range(min(len(labels), 5), 1, -1):
        legend = make(old.legend_handles, labels, ncols=columns, **where, **style)
        if _width(legend) <= room:
            return _tallness(legend)
        legend.remove()
    return _tallness(make(old.legend_handles, labels, **where, **style))


def _turn_ticks(ax: Axes) -> bool:
    """Stand the horizontal axis's labels on end if they collide. Say whether they did."""
    low, high = sorted(ax.get_xlim())
    ticks = [tick for tick in ax.get_xticklabels() if low <= tick.get_position()[0] <= high]
    boxes = [tick.get_window_extent().padded(1) for tick in ticks if tick.get_text()]
    if not any(left.overlaps(right) for left, right in pairwise(boxes)):
        return False
    before = max(map(_tallness, ticks))
    if names := _names(ax.xaxis):
        ax.set_xticks(ax.get_xticks(), [name.get_text().replace("\n", " ") for name in names])
    for tick in ax.get_xticklabels():
        tick.set(rotation=90, horizontalalignment="center", rotation_mode="default")
    figure = _figure(ax)
    figure.set_figheight(figure.get_figheight() + max(map(_tallness, ticks)) - before)
    return True


def _wrap_labels(ax: Axes) -> bool:
    """Break a title or an axis label that is longer than its room. Say whether any was."""
    dpi = ax.figure.dpi
    centre = (ax.bbox.x0 + ax.bbox.x1) / 2 / dpi
    across = 2 * min(centre, WIDTH - centre) - 0.1
    upward = ax.bbox.height / dpi + 2 * LINE
    broken = [_wrap(text, across, _width) for text in (ax.title, ax.xaxis.label)]
    return _wrap(ax.yaxis.label, upward, _tallness) or any(broken)


def _wrap(text: Text, room: float, length: Callable[[Text], float]) -> bool:
    """Break a text between words into lines that fit the room. Say whether it was too long."""
    if length(text) <= room:
        return False
    lines: list[str] = []
    for word in _WORD.findall(text.get_text()):
        text.set_text(" ".join([*lines[-1:], word]))
        if lines and length(text) <= room:
            lines[-1] = text.get_text()
        else:
            lines.append(word)
    text.set_text("\n".join(lines))
    return True


def _width(artist: Text | Legend) -> float:
    """Return the width of a text or a legend as drawn."""
    return artist.get_window_extent().width / artist.figure.dpi


def _tallness(artist: Text | Legend) -> float:
    """Return the height of a text or a legend as drawn."""
    return artist.get_window_extent().height / artist.figure.dpi
