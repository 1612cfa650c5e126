"""What every notebook does alike: check its parameters, and show and save figures and tables."""

import io
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..escaping import html_block, html_notes, latex_text, spreadsheet_text
from ..files import make_folder, write_atomic
from ..simulation.agreement import PUBLISHED_REPS, paper_table
from ..simulation.replication import one_blas_thread
from ..simulation.results import save_results, stored
from ..simulation.scenarios import TABLES
from .limits import chapter_of, check_limits
from .outputs import RUNNING, begin_run
from .parameters import declared, refuse_unknown, settle
from .refusals import shorten_refusals

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SAVED_AS = ["pdf"]  # beside the PNG
SAVED_DPI = 130
SHOWN_DPI = 92  # less than is saved, so that the picture is sharp and fits a notebook's column
NUMBER_STYLE = "{:.3g}"


class Chapter:
    """A running notebook. ``Chapter(globals())`` belongs right after the parameters cell.

    It converts parameters that papermill passed as text, refuses unknown or ill-typed ones,
    sets the plot style, and limits BLAS to one thread, which is faster at these sizes. From then
    on, bad input shows its message alone, and ``%tb`` shows the traceback.

    Parameters
    ----------
    namespace : dict
        The notebook's ``globals()``.
    limits : str, optional
        The chapter whose ranges and largest sizes apply. Leave it out in a notebook of your own.

    Attributes
    ----------
    folder : Path or None
        Where files are written: the notebook's ``output_dir``. None writes nothing.
    """

    def __init__(self, namespace: dict[str, Any], *, limits: str | None = None) -> None:
        from ..plots import use_style  # Matplotlib is slow to import and often not needed

        # factornb run prints a refusal itself, and keeps the traceback in the notebook.
        if "get_ipython" in namespace and RUNNING not in os.environ:
            shorten_refusals(namespace["get_ipython"]())

        cells = namespace.get("In", [])  # IPython's record of the cells run so far
        values = _settle_parameters(namespace, cells)
        if not limits:
            opened = Path(os.environ.get("JPY_SESSION_NAME", "")).stem  # set by Jupyter's server
            limits = chapter_of("".join(cells[-1:]), opened)
        if limits:
            check_limits(limits, values)

        self.folder: Path | None = None
        if namespace.get("output_dir"):
            self.folder = make_folder(namespace["output_dir"])
        begin_run(self.folder, limits or os.environ.get(RUNNING))

        self._prefix = ""  # a user's own notebook has none
        if limits and limits[:2].isdigit():  # 04_estimators has the "4." of "Figure 4.2"
            self._prefix = f"{int(limits[:2])}."
        self._numbered: dict[str, list[str]] = {"Figure": [], "Table": []}
        use_style()
        one_blas_thread()

    def figure(
        self,
        figure: "Figure",
        name: str,
        caption: str,
        *,
        alt: str = "",
        shares: pd.DataFrame | None = None,
    ) -> None:
        """Show a figure above its numbered Markdown caption, and save it as PNG and PDF.

        ``alt`` tells a reader who cannot see the figure what it shows. The output also keeps a
        picture with the panels in one column, which the book and the report show on a phone.
        For a heat map, give its ``shares`` too, so that a slide can show a part of it.
        """
        from PIL import Image

        from ..plots.pictures import encoded, for_phone

        png = self._save_figure(figure, name)
        bundle = {"image/png": encoded(Image.open(io.BytesIO(png)))}
        details = {"width": _width(figure), "narrow": for_phone(figure)}
        if shares is not None:
            details["shares"] = shares.to_json(orient="split", double_precision=4)
        self._show_figure(bundle, details, name, caption, alt)

    def slider(
        self,
        draw: Callable[[Any], "Figure"],
        stops: Mapping[str, Any],
        name: str,
        caption: str,
        *,
        label: str,
        alt: str,
        start: int = -1,
    ) -> None:
        """Show a figure with a slider under it. It needs no kernel, as every frame is drawn now.

        Parameters
        ----------
        draw : callable
            Returns a new figure for one value. Fix its axis limits, so that only the data move.
        stops : dict
            The slider's positions, about ten: each one's text, and the value for ``draw``.
        name, caption, alt : str
            As for :meth:`figure`.
        label : str
            What the slider sets.
        start : int
            The first position. Its picture is the one that is saved, and the one that is shown
            where scripts do not run.
        """
        from matplotlib import pyplot

        from ..plots.sliders import frame, slider_html, still

        start = range(len(stops))[start]  # so that -1 becomes the last position's number
        figures = []
        for value in stops.values():
            figure = draw(value)
            pyplot.close(figure)
            figures.append(figure)
        if self.folder:
            self._save_figure(figures[start], name)
        width = _width(figures[start])
        bundle = {"image/png": still(figures[start], f"{label}: {list(stops)[start]}")}
        frames = [frame(figure) for figure in figures]  # last, as it rearranges them
        bundle["text/html"] = slider_html(frames, list(stops), start, label, alt, width)
        self._show_figure(bundle, {"width": width}, name, caption, alt)

    def _save_figure(self, figure: "Figure", name: str) -> bytes:
        """Write a figure to the folder if there is one, close it, and return its PNG."""
        from matplotlib import pyplot

        from ..plots.fonts import fit_fonts

        fit_fonts(figure)
        png = _render(figure, "png", {"Software": None})
        if self.folder:
            write_atomic(self.folder / "figures" / f"{name}.png", png)
            for kind in SAVED_AS:
                write_atomic(self.folder / "figures" / f"{name}.{kind}", _render(figure, kind, {}))
        pyplot.close(figure)
        return png

    def _show_figure(
        self, bundle: dict[str, str], details: dict[str, Any], name: str, caption: str, alt: str
    ) -> None:
        """Display a figure's forms, with ``details`` as its PNG's metadata, and its caption."""
        title = name.replace("_", " ")
        bundle = {**bundle, "text/plain": f"<Figure: {title}>"}
        _show(bundle, {"image/png": {**details, "alt": alt or title, "name": name}})
        self._show_caption("Figure", name, caption)

    def _show_caption(self, kind: str, name: str, caption: str) -> None:
        """Display the numbered caption of a "Figure" or a "Table"."""
        # Numbers go by name, so a cell that is run again keeps its own.
        names = self._numbered[kind]
        if name not in names:
            names.append(name)
        label = f"{kind} {self._prefix}{names.index(name) + 1}."
        _show({"text/markdown": f"**{label}** {caption}", "text/plain": caption})

    def table(
        self,
        table: pd.DataFrame,
        name: str,
        caption: str,
        style: str | dict[str, str] = NUMBER_STYLE,
        *,
        show: bool = True,
        fold: bool = False,
    ) -> None:
        """Show a table below its numbered Markdown caption, and save it as CSV and LaTeX.

        ``style`` formats the fractional columns: one format for all, or a format by column name.
        ``fold`` hides a long table until the reader asks for it.
        """
        text = _formatted(table, style)
        # Bare row numbers say nothing, so they are left out.
        index = table.index.name is not None or not isinstance(table.index, pd.RangeIndex)
        if self.folder:
            from ..plots.fonts import font_for

            tables = self.folder / "tables"
            write_atomic(tables / f"{name}.csv", spreadsheet_text(table, index=index))
            write_atomic(tables / f"{name}.tex", latex_text(text, index=index, font_for=font_for))
        if show:
            with pd.option_context("display.max_colwidth", None):
                page = text.to_html(border=0, index=index)
                plain = text.to_string(index=index)
            self._show_caption("Table", name, caption)
            if fold:
                page = f"<details><summary>Show the table</summary>{page}</details>"
            bundle = {"text/html": html_block(page), "text/plain": plain}
            _show(bundle, {"text/html": {"name": name}})

    def notes(self, sentences: list[str]) -> None:
        """Show sentences as a list. They may quote a user's text, so none is read as markup."""
        if sentences:
            plain = "\n".join(f"- {sentence}" for sentence in sentences)
            _show({"text/html": html_notes(sentences), "text/plain": plain})

    def study_table(self, live: pd.DataFrame, scenario: str, title: str) -> None:
        """Show one of the paper's tables, folded, with our rows above the published ones.

        Ours are the notebook's own, ``live``, if they have the paper's replications, and otherwise
        the precomputed ones. The notebook's own are saved in either case.
        """
        name = f"table_{TABLES[scenario]:02}"
        heading = f"Scenario {scenario}: {title} (the paper's Table {TABLES[scenario]})."
        rows = live[live["scenario"] == scenario]
        full = not rows.empty and rows["reps"].min() >= PUBLISHED_REPS
        if not rows.empty:
            reps = rows["reps"].min()
            caption = f"{heading} The rows marked `live` were computed here, from {reps} panels."
            self.table(paper_table(rows, "live"), f"{name}_live", caption, show=full, fold=True)
        if not full:
            rows = stored("paper").query("scenario == @scenario")
            caption = f"{heading} The rows marked `stored` were precomputed from 1000 panels."
            self.table(paper_table(rows, "stored"), f"{name}_stored", caption, fold=True)

    def results(self, table: pd.DataFrame, **record: Any) -> None:
        """Save the notebook's own simulation as ``results.csv``, with a record of its settings."""
        if self.folder:
            save_results(table, self.folder / "results.csv", **record)


def _settle_parameters(namespace: dict[str, Any], cells: list[str]) -> dict[str, Any]:
    """Convert the notebook's parameters to their declared types in place, and return them."""
    values = {}
    for name, kind in _parameters(cells).items():
        if not kind:
            continue
        if name not in namespace:
            raise ValueError(f"{name} has no value. Correct the parameters cell and run it.")
        values[name] = settle(name, kind, namespace[name])
        namespace[name] = values[name]
    return values


def _parameters(cells: list[str]) -> dict[str, str]:
    """Return the types in the parameters cell as last run, and check papermill's names by them."""
    injected = None
    for cell in reversed(cells):
        with suppress(SyntaxError):  # such a cell set nothing
            # A kernel sees no tags, so the parameters cell is known by a line that each one has.
            if "\noutput_dir: str" in f"\n{cell}":
                kinds = declared(cell)
                refuse_unknown(injected or {}, kinds)
                return kinds
            if cell.startswith("# Parameters\n") and injected is None:  # papermill's own cell
                injected = declared(cell)
    return {}


def _formatted(table: pd.DataFrame, style: str | dict[str, str]) -> pd.DataFrame:
    """Return a table as text, with fractional columns in their style and missing values blank."""
    text = table.astype(object)
    for j, (column, dtype) in enumerate(table.dtypes.items()):
        if dtype.kind != "f":
            form = "{}"
        elif isinstance(style, str):
            form = style
        else:
            form = style.get(column, NUMBER_STYLE)
        cells = table.iloc[:, j].map(form.format, na_action="ignore")
        text.isetitem(j, cells.astype(object).fillna(""))
    return text


def _render(figure: "Figure", kind: str, metadata: dict[str, Any]) -> bytes:
    """Return a figure as the bytes of a file of this kind."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=SAVED_DPI, bbox_inches="tight", metadata=metadata)
    return buffer.getvalue()


def _width(figure: "Figure") -> int:
    """Return the width in pixels at which a figure is shown."""
    return round(figure.get_figwidth() * SHOWN_DPI)


def _show(bundle: dict[str, str], metadata: dict[str, Any] | None = None) -> None:
    """Display one output, given in each of its media types."""
    from IPython.display import display

    display(bundle, metadata=metadata, raw=True)
