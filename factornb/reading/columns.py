"""Deciding what each column of a table is: periods, a series, a key, a counter or text."""

import re
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..checks import listing
from .dates import DATE_NAME, assemble, date_mask, month_or_number, to_dates
from .numbers import EMPTY, NUMBER, TEXT, Cells
from .options import ReadOptions, hint
from .tables import Table

_IDENTIFIER = re.compile(
    r"(.*[ _.-])?(id|idx|index|no|nr|num|number|row|obs|code|key|permno|permco|gvkey|cusip|cik|fips"
    r"|zip|#)\.?|unnamed.*|\.\.\.\d+|(?-i:.*[a-z](ID|Id))",
    re.IGNORECASE,
)
_CALENDAR = re.compile(
    r"year|yr|month|quarter|qtr|week|weekday|day|hour|date|time|period|t", re.IGNORECASE
)
_VALUE = re.compile(r"(obs[ _]?)?val(ue)?s?", re.IGNORECASE)


def choose_block(table: Table, options: ReadOptions, notes: list[str]) -> tuple[Table, list[int]]:
    """Return the columns to use, where blank columns split the table into blocks."""
    filled = (table.body.kind != EMPTY).any(axis=0) | (table.head.kind != EMPTY).any(axis=0)
    everything = np.flatnonzero(filled)
    numeric = table.body.numeric_columns()
    if table.dated is not None:
        numeric[table.dated] = False
    runs = np.split(everything, np.flatnonzero(np.diff(everything) > 1) + 1)
    blocks = [run for run in runs if numeric[run].any()]
    sizes = [int(numeric[block].sum()) for block in blocks]
    # Without a header, a blank column is as likely a series with no values.
    if options.block == "all" or (
        options.block is None and (len(blocks) < 2 or table.turned or not len(table.head))
    ):
        return table, everything.tolist()
    if options.block is None and 4 * sorted(sizes)[-2] <= max(sizes):
        chosen = blocks[int(np.argmax(sizes))]
    elif options.block in map(str, range(1, len(blocks) + 1)):
        chosen = blocks[int(options.block) - 1]
    else:
        listed = "; ".join(
            f"{i}: {n} from {table.label(b[0])!r}"
            for i, (b, n) in enumerate(zip(blocks[:12], sizes, strict=False), start=1)
        )
        raise ValueError(
            f"Blank columns split the series into {len(blocks)} block(s) ({listed}). "
            f"Choose one, as in {hint('block', 1)}, or {hint('block', 'all')}."
        )
    apart = [table.label(j) for block in blocks if block is not chosen for j in block if numeric[j]]
    if apart:
        notes.append(
            f"Left out {listing(apart)}, set apart by blank columns; {hint('block', 'all')} keeps "
            "them."
        )
    own = [j for j in chosen if _holds_dates(table, j)]
    if own and table.dated is not None and table.dated not in chosen:
        table = replace(table, dated=own[0], body=table.body[table.body.kind[:, own[0]] != EMPTY])
    beside = [j for run in runs if not numeric[run].any() for j in run]
    return table, sorted([*chosen, *beside])


def _holds_dates(table: Table, j: int) -> bool:
    column = table.body[:, j]
    possible = (column.kind == TEXT).any() or 2 * (column.rough >= 1600).sum() > (
        column.kind == NUMBER
    ).sum()
    return bool(
        possible and date_mask(column, named=bool(DATE_NAME.fullmatch(table.label(j)))).any()
    )


def periods_of(
    table: Table, columns: list[int], options: ReadOptions
) -> tuple[pd.Index | None, list[int]]:
    """Return the period of each row, if the table says, and the columns that this used up."""
    body, j = table.body, table.dated
    if j is None:
        if options.date_column not in (None, "none"):
            j = table.column(str(options.date_column))
        else:  # a long table may number its periods
            counted = [
                k
                for k in columns
                if _CALENDAR.fullmatch(table.label(k))
                and 2 * len(set(body.text[:, k])) <= len(body)
            ]
            keyed = (body.count(TEXT, 0) == len(body)).any() or options.layout == "long"
            if options.date_column == "none" or not counted or not keyed:
                return None, []
            j = counted[0]
        numeric = (body.kind[:, j] == NUMBER).all()
        labels = pd.to_numeric(body.rough[:, j], downcast="integer") if numeric else body.text[:, j]
        return pd.Index(labels, name=table.label(j)), [j]
    dates, used = to_dates(body[:, j], options.dayfirst), [j]
    named = {table.label(k).lower(): k for k in columns if k != j}
    if (dates.day_of_year == 1).all():  # years, which other columns may refine
        parts = {}
        for part, names in (
            ("month", ("month", "mon", "mo", "monat")),
            ("quarter", ("quarter", "qtr")),
            ("day", ("day", "tag")),
        ):
            for k in [named[name] for name in names if name in named][:1]:
                parts[part] = month_or_number(body[:, k])
                used.append(k)
        month = parts.get("month", 3 * parts.get("quarter", 1) - 2)
        dates = assemble(dates.year, month, parts.get("day", 1)).rename("date").as_unit("us")
        if dates.hasnans:
            raise ValueError(
                f"The year, month and day on line {body.line[dates.isna(), 0][0]} are not a date. "
                "Correct them."
            )
    elif (
        "time" in named
        and (
            clock := pd.to_datetime(
                "2000-01-01 " + pd.Index(body.text[:, named["time"]], dtype=str),
                format="ISO8601",
                errors="coerce",
            )
        )
        .notna()
        .all()
    ):
        dates, used = (dates + (clock - clock.normalize())).rename("date"), [j, named["time"]]
    return dates, used


def long_columns(
    table: Table, columns: list[int], periods: pd.Index, options: ReadOptions
) -> tuple[list[int], int] | None:
    """Return the columns that name the series and the column of values, if the layout is long."""
    asked = options.layout == "long" or options.series_column or options.value_column
    if not asked and (options.layout or table.turned or 3 * periods.nunique() > 2 * len(periods)):
        return None
    body = table.body
    numeric = body.numeric_columns()
    distinct = {j: len(set(body.text[:, j])) for j in columns}

    def separates(keys: list[int]) -> bool:
        return not pd.DataFrame(body.text[:, keys]).assign(period=periods).duplicated().any()

    if options.series_column:
        keys = [table.column(name) for name in options.series_column]
    else:
        repeated = [
            j
            for j in columns
            if 1 < distinct[j] <= len(body) / 2
            and not _holds_dates(table, j)
            and table.label(j) != options.value_column
        ]
        words = [j for j in repeated if not numeric[j] and (body.kind[:, j] != EMPTY).all()]
        codes = [j for j in repeated if numeric[j] and _whole(body[:, j])]
        choices = [*([j] for j in words + codes), *(words[:n] for n in range(2, len(words) + 1))]
        keys = next((keys for keys in choices if separates(keys)), words)
    if not keys:
        if asked:
            raise ValueError(
                "No column names the series. Say which does, as in "
                f"{hint('series_column', 'NAME')}."
            )
        return None
    if options.value_column:
        return keys, table.column(options.value_column)
    names = len(set(map(tuple, body.text[:, keys])))
    values = [
        j
        for j in columns
        if numeric[j]
        and j not in keys
        and not _holds_dates(table, j)
        and not _not_a_series(table, j, body.rough[:, j], False)
    ]
    # A number that merely restates the key, such as a second code for it, is not the value.
    values = [j for j in values if len(set(map(tuple, body.text[:, [*keys, j]]))) > names]
    values = [j for j in values if _VALUE.fullmatch(table.label(j))] or values
    if len(values) != 1:
        example = table.label(values[0]) if values else "NAME"
        raise ValueError(
            f"The layout is long, with {len(values)} columns that could hold the values "
            f"({listing(map(table.label, values), 10)}). Choose one, as in "
            f"{hint('value_column', example)}."
        )
    return keys, values[0]


def series_columns(
    table: Table, columns: list[int], order: Any, options: ReadOptions, notes: list[str]
) -> list[int]:
    """Return the columns that are series, and note why each of the others is not."""
    body = table.body
    numeric = body.numeric_columns() | table.turned
    # What the user named is not second-guessed here; an excluded column is dropped later.
    forced = {*(options.keep or ()), *(options.columns or ()), *(options.exclude or ())}
    integers = {j for j in columns if numeric[j] and _whole(body[:, j])}
    mostly_whole = 2 * len(integers) > numeric[columns].sum()
    series: list[int] = []
    left: dict[str, list[str]] = {}
    for j in columns:
        name = table.label(j)
        if forced & {name, *table.head.text[:, j]} or table.turned:
            reason = None
        elif (body.kind[:, j] != EMPTY).any() and _holds_dates(table, j):
            reason = "dates"
            _check_same_dates(table, j, series, numeric)
        elif not numeric[j]:
            reason = "text" if (body.kind[:, j] == TEXT).any() else None
            _check_no_units(name, body.text[body.kind[:, j] == TEXT, j], options)
        else:
            reason = _not_a_series(table, j, body.rough[order, j], mostly_whole) or _not_a_series(
                table, j, body.rough[:, j], mostly_whole
            )
        if reason:
            left.setdefault(reason, []).append(name)
            continue
        if not series and j in integers and not mostly_whole:
            _check_not_codes(name, body.text[:, j], options)
        series.append(j)
    notes += [
        f"Left out {len(names)} column(s) of {reason}: {listing(names)}."
        for reason, names in left.items()
    ]
    return series


def _check_no_units(name: str, cells: Any, options: ReadOptions) -> None:
    """Refuse to pass over a column of measurements, such as 1.5 kg, as if it were text."""
    measured = sum(bool(re.fullmatch(r"[-+]?\d+[.,]\d+ ?[^\d\s.,]{1,6}", cell)) for cell in cells)
    if 2 * measured > len(cells) and not options.columns:
        raise ValueError(
            f"Column {name!r} holds numbers with a unit, such as {cells[0]!r}. Move the unit to "
            f"the header, or leave the column out with {hint('exclude', name)}."
        )


def _check_not_codes(name: str, cells: Any, options: ReadOptions) -> None:
    """Ask about a first column of whole numbers that may be identifiers."""
    settled = name in (*(options.keep or ()), *(options.columns or ()), *(options.exclude or ()))
    lengths = set(map(len, cells))
    if not settled and len(set(cells)) == len(cells) and len(lengths) == 1 and max(lengths) >= 5:
        raise ValueError(
            f"Column {name!r} holds distinct whole numbers of one length ({cells[0]}, "
            f"{cells[1]}), like identifiers. Use {hint('exclude', name)}, or {hint('keep', name)} "
            "if it is a series."
        )


def _check_same_dates(table: Table, j: int, before: list[int], numeric: Any) -> None:
    own = before and numeric[j + 1 :].any() and table.dated is not None and table.dated < before[0]
    if own and (differ := table.body.text[:, j] != table.body.text[:, table.dated]).any():
        raise ValueError(
            f"Column {table.label(j)!r} starts a second set of dates, which differs from the first "
            f"on line {table.body.line[differ, j][0]}. Align the series on one column of dates."
        )


def _whole(column: Cells) -> bool:
    values = column.rough[column.kind == NUMBER]
    return bool(np.isfinite(values).all() and not (values % 1).any())


def _not_a_series(table: Table, j: int, values: Any, mostly_whole: bool) -> str | None:
    """Say why a column of numbers is not a series, if it is not."""
    values = values[np.isfinite(values)]
    if len(values) < 3:
        return None
    steps, name = np.diff(values), table.label(j)
    if steps[0] and np.allclose(steps, steps[0], rtol=1e-6, atol=0) and len(values) >= 5:
        return "counters"
    if (values % 1).any() or values.min() < 0:
        return None
    distinct = len(set(values))
    unnamed = (
        len(table.head)
        and not table.head.text[:, j].any()
        and (table.head.kind[:, j + 1 :] != EMPTY).any()
    )
    if len(values) >= 8 and (
        max((steps == 1).mean(), (steps == -1).mean()) > 0.7
        or distinct == len(values) == np.ptp(values) + 1
    ):
        return "counters"
    if unnamed and j == 0:
        return "counters"
    if _CALENDAR.fullmatch(name) and not (mostly_whole and name == "T"):
        return "dates"
    country = mostly_whole and len(name) == 2 and name.isupper()  # ID and NO may be countries
    if (
        _IDENTIFIER.fullmatch(name)
        and not country
        and (distinct in (1, len(values)) or not mostly_whole)
    ):
        return "identifiers"
    padded = any(
        len(cell) > 2 and cell[0] == "0" and cell.isdigit() for cell in table.body.text[:, j]
    )
    return "identifiers" if padded else None


def name_series(
    levels: Any, positions: list[int], options: ReadOptions, notes: list[str]
) -> tuple[Any, list[str]]:
    """Apply ``field``, ``columns`` and ``exclude``; return what is kept, with unique names.

    ``levels`` holds the header rows above the series.
    """
    spread = (
        pd.DataFrame(levels).replace("", None).ffill(axis=1).fillna("").to_numpy()
        if len(levels) > 1
        else levels
    )
    kept = np.arange(len(positions))
    if options.field is not None:
        kept = np.flatnonzero((spread == options.field).any(axis=0))
        if not len(kept):
            raise ValueError(
                f"No header row has the label {options.field!r}. There are: "
                f"{listing(dict.fromkeys(spread.flat), 12)}."
            )
        notes.append(
            f"Kept the {len(kept)} series labelled {options.field!r}, of {len(positions)}."
        )
    rows = [row for row in levels[:, kept] if len(set(row) - {""}) == len(kept)]
    varying = [row for row in spread[:, kept] if len(set(row)) > 1] or list(spread[:1, kept])
    if rows or len(levels) == 1:
        names = list(rows[0] if rows else levels[0, kept])
    else:
        while len(varying) > 1 and len(set(zip(*varying[:-1], strict=True))) == len(
            set(zip(*varying, strict=True))
        ):
            varying.pop()
        names = [" ".join(filter(None, parts)) for parts in zip(*varying, strict=True)] or [
            ""
        ] * len(kept)
        if len(varying) > 1:
            notes.append(
                f"Joined {len(varying)} labels into each name; "
                f"{hint('field', str(varying[0][0]))} keeps one group."
            )
    names = [str(name) or f"column {positions[j] + 1}" for name, j in zip(names, kept, strict=True)]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        notes.append(f"Numbered the repeated name(s) {listing(repeated)}.")
        taken: set[str] = set()
        for i, name in enumerate(names):
            copy = 1
            while names[i] in taken:
                names[i] = f"{name} ({(copy := copy + 1)})"
            taken.add(names[i])
    where = {name: i for i, name in enumerate(names)}
    if unknown := [
        name for name in (*(options.columns or ()), *(options.exclude or ())) if name not in where
    ]:
        raise ValueError(f"There is no series {listing(unknown)}. There are: {listing(names, 12)}.")
    wanted = [
        name
        for name in dict.fromkeys(options.columns or names)
        if name not in (options.exclude or ())
    ]
    if len(wanted) < len(names):
        notes.append(
            f"Left out {len(names) - len(wanted)} series as asked: "
            f"{listing(n for n in names if n not in set(wanted))}."
        )
    return kept[[where[name] for name in wanted]], wanted
