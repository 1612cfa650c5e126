"""What a slide calls for by name: a chapter's figure, slider or table, or a part of one."""

import html
import io
from pathlib import Path

import pandas as pd
import yaml
from bs4 import Tag
from nbformat import NotebookNode
from pages import element, remove
from saved import saved

from factornb.plots.pictures import address

FORMS = "{figure: NAME} or {table: NAME}, with rows: [...] and columns: [...] for a part"


def exhibit(line: str, notebook: Path) -> str:
    """Return the HTML for a line such as ``{table: hit_rates, rows: [ER, MKER]}``."""
    kind, name, rows, columns = _read_call(line)
    outputs = saved(notebook, kind)
    _check_known([name], list(outputs), f"{kind} in {notebook.name}")
    output = outputs[name]
    if kind == "table":
        table = element(output.data["text/html"]).table
    elif rows or columns:
        table = _shaded_table(output)
    else:
        return _picture(output)
    if (rows or columns) and table.select("[rowspan]"):
        raise ValueError("The rows of this table are in groups, so it cannot be cut.")
    _fold_index_name(table)
    if columns:
        _keep_columns(table, columns)
    if rows:
        _keep_rows(table, rows)
    return f'<div class="result mathjax_ignore">{table}</div>'


def _read_call(line: str) -> tuple[str, str, list[str], list[str]]:
    """Return the kind, the name, and the rows and columns that a line asks for."""
    try:
        call = yaml.load(line, yaml.BaseLoader)  # this loader leaves every label as text
    except yaml.YAMLError:
        raise ValueError(f"Write {FORMS}.") from None
    rows, columns = call.pop("rows", []), call.pop("columns", [])
    if list(call) not in (["figure"], ["table"]):
        raise ValueError(f"Write {FORMS}.")
    if not isinstance(rows, list) or not isinstance(columns, list):
        raise ValueError("Put the labels of the rows or columns in square brackets.")
    kind, name = call.popitem()
    return kind, name, rows, columns


def _check_known(wanted: list[str], known: list[str], what: str) -> None:
    for name in wanted:
        if name not in known:
            choices = ", ".join(repr(choice) for choice in dict.fromkeys(known) if choice)
            raise ValueError(f"{name!r} is no {what}. The choices are {choices}.")


def _picture(output: NotebookNode) -> str:
    """Return a figure or a slider, with its pictures inside it."""
    if "text/html" in output.data:
        figure = element(f"<figure>{output.data['text/html']}</figure>")
        remove(figure, "picture > source")  # a phone's stacked panels do not suit a slide
        return str(figure)
    alt = html.escape(output.metadata["image/png"]["alt"])
    return f'<figure><img src="{address(output.data["image/png"])}" alt="{alt}"></figure>'


def _shaded_table(output: NotebookNode) -> Tag:
    """Return a heat map as a table of percentages, which can be cut like any other."""
    details = output.metadata["image/png"]
    if "shares" not in details:
        raise ValueError(
            f"{details['name']} is no table or heat map with shares, so it cannot be cut."
        )
    shares = pd.read_json(io.StringIO(details["shares"]), orient="split", convert_axes=False)
    shaded = shares.style.format("{:.0%}")
    shaded.background_gradient("Blues", vmin=0, vmax=1.15, text_color_threshold=0.22)
    page = element(f"<div>{shaded.set_uuid(details['name']).to_html()}</div>")
    page.table.insert(0, page.style)
    return page.table


def _fold_index_name(table: Tag) -> None:
    """pandas gives the name of the rows its own line. Move it to the corner, if that is free."""
    *headings, last = table.select("thead tr")
    name, *others = last("th")
    if headings and not any(cell.text.strip() for cell in others):
        last.extract()
        if not headings[-1].th.text.strip():
            headings[-1].th.string = name.text


def _keep_rows(table: Tag, wanted: list[str]) -> None:
    """Keep the rows whose first cell is a wanted label, in the order of the labels."""
    rows = table.select("tbody tr")
    labels = [row.find(["th", "td"]).text for row in rows]
    _check_known(wanted, labels, "row of this table")
    table.tbody.clear()
    for name in wanted:
        table.tbody.extend(row for row, label in zip(rows, labels, strict=True) if label == name)


def _keep_columns(table: Tag, wanted: list[str]) -> None:
    """Keep the wanted columns, and the rows' labels. Each row of headings can narrow the choice."""
    headings = [[cell.text for cell in _by_column(row)] for row in table.select("thead tr")]
    _check_known(wanted, [label for row in headings for label in row], "column of this table")
    narrowing = [row for row in headings if set(row) & set(wanted)]
    kept = []
    for j, cell in enumerate(_by_column(table.tbody.tr)):
        if cell.name == "th" or all(row[j] in wanted for row in narrowing):
            kept.append(j)

    for row in table("tr"):
        cells = _by_column(row)
        row.clear()
        for j in kept:
            if cells[j].parent is row:  # a heading over several columns
                cells[j]["colspan"] += 1
            else:
                cells[j]["colspan"] = 1
                row.append(cells[j])


def _by_column(row: Tag) -> list[Tag]:
    """Return the cell in each column of a row. One that spans several appears in each."""
    return [cell for cell in row(["th", "td"]) for _ in range(int(cell.get("colspan", 1)))]
