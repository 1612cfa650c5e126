"""Cells as dates."""

import re
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from .numbers import NUMBER, TEXT, Cells
from .options import hint

DATE_NAME = re.compile(
    r"(.*[ _.])?(\w*date|dates|datum|data|fecha|time|timestamp|period|year|month|quarter"
    r"|week|day|jahr|ym|yyyymm(dd)?|caldt)([ _.].*)?",
    re.IGNORECASE,
)
_MONTHS = {
    name: number
    for number, names in enumerate(
        [
            "january januar janvier janv enero ene",
            "february februar février févr febrero",
            "march märz mär mrz mars marzo",
            "april avril avr abril abr",
            "may mai mayo",
            "june juni juin junio",
            "july juli juillet juil julio",
            "august août agosto ago",
            "september sept septembre septiembre",
            "october oktober okt octobre octubre",
            "november novembre noviembre",
            "december dezember dez décembre déc diciembre dic",
        ],
        start=1,
    )
    for name in [names[:3], *names.split()]
}
_YEAR, _ANY_YEAR = r"(?P<y>(?:1[6-9]|2[0-2])\d\d)", r"'?(?P<y>\d{4}|\d\d)"
_NAME = rf"(?P<name>{'|'.join(_MONTHS)})\.?"
_TIME = (
    r"(?:[t ,]+(?P<time>\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?)"
    r" ?(?P<zone>z|utc|[-+]\d\d:?\d\d)?)?"
)
_FORMS = [
    re.compile(form)
    for form in (
        rf"x?{_YEAR}[-/._年] ?(?P<m>\d\d?)[-/._月] ?(?P<d>\d\d?)日?{_TIME}",
        rf"(?P<a>\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)[-/.] ?{_ANY_YEAR}{_TIME}",
        rf"x?{_YEAR}(?:[-/._年]|[- ]?m)(?P<m>\d\d?)月?",
        rf"{_YEAR}:(?P<part>\d\d?)",
        rf"(?P<m>\d\d?)[-/.]{_YEAR}",
        rf"x?{_ANY_YEAR}[-/:._ ]?q(?P<q>[1-4])",
        rf"q(?P<q>[1-4])[-/._ ]*{_ANY_YEAR}",
        rf"(?P<q>[1-4])q[-/ ]?{_ANY_YEAR}",
        rf"{_YEAR}[- ]?[hs](?P<half>[12])",
        rf"{_YEAR}[- ]?w(?P<week>\d\d?)",
        rf"(?:x|y|yr|fy ?)?{_YEAR}(?: \[yr\d+\])?",
        rf"{_NAME}[-/ ,]*{_ANY_YEAR}",
        rf"{_YEAR}[-/ ]?{_NAME}(?:[-/ ](?P<d>\d\d?))?",
        rf"(?:[a-z]+, )?(?P<d>\d\d?)(?:st|nd|rd|th)?[-/. ]*{_NAME}[-/ ,]*{_ANY_YEAR}{_TIME}",
        rf"(?:[a-z]+, )?{_NAME}[-/ ](?P<d>\d\d?)(?:st|nd|rd|th)?[-/ ,]+{_ANY_YEAR}{_TIME}",
    )
]
# Steps, in days, of daily (with weekends and holidays), weekly, monthly, quarterly and yearly data.
_CALENDAR_STEPS = ((1, 5), (7, 7), (28, 33), (88, 94), (364, 367))


def date_parts(cell: str) -> dict[str, str] | None:
    """Return the pieces of a date written as text, or None if the cell is not one."""
    return _date_parts(cell.lower()) if len(cell) < 48 else None


@lru_cache(maxsize=65536)
def _date_parts(cell: str) -> dict[str, str] | None:
    for form in _FORMS:
        if found := form.fullmatch(cell):
            return {key: value for key, value in found.groupdict().items() if value}
    return None


def date_mask(cells: Cells, *, named: bool) -> Any:
    """Mark the dates in a run of cells; none are marked unless most of the cells are dates.

    Numbers count as dates only on evidence: their calendar pattern, or a ``named`` column.
    """
    texts, numbers = cells.kind == TEXT, cells.kind == NUMBER
    mask = np.zeros(len(cells), dtype=bool)
    if texts.sum() >= numbers.sum():
        mask[texts] = [date_parts(cell) is not None for cell in cells.text[texts]]
    elif _from_numbers(cells.rough[(usable := numbers & (cells.rough >= 1600))], named) is not None:
        mask = usable
    return mask & (mask.sum() >= max(2, 0.6 * (texts.sum() + numbers.sum())))


def to_dates(cells: Cells, dayfirst: bool | None) -> pd.DatetimeIndex:
    """Convert cells that ``date_mask`` marked."""
    if (cells.kind == NUMBER).all():
        dates = _from_numbers(cells.rough, True)
    else:
        parts = pd.DataFrame([date_parts(cell) or {} for cell in cells.text])
        dates = _from_parts(parts, cells, dayfirst)
    bad = np.ones(len(cells), dtype=bool) if dates is None else dates.isna()
    if bad.any():
        raise ValueError(
            f"Line {cells.line[bad][0]} has {cells.text[bad][0]!r}, which is not a valid date. "
            "Correct it."
        )
    return dates.rename("date").as_unit("us")


def month_or_number(cells: Cells) -> Any:
    """Read months, quarters or days, by number or as in ``Jan``, ``M01``, ``Q1``."""
    return np.array(
        [
            _MONTHS.get(cell.lower()) or pd.to_numeric(cell.lstrip("MmQq"), "coerce")
            for cell in cells.text
        ],
        float,
    )


def assemble(year: Any, month: Any = 1, day: Any = 1) -> pd.DatetimeIndex:
    """Build dates from their parts, with NaT where they do not exist."""
    parts = pd.DataFrame({"year": np.asarray(year), "month": month, "day": day})
    valid = (
        parts["month"].between(1, 12)
        & parts["day"].between(1, 31)
        & parts["year"].between(1600, 2299)
    )
    return pd.DatetimeIndex(pd.to_datetime(parts.where(valid), errors="coerce"))


def _from_numbers(x: Any, named: bool) -> Any:
    distinct = np.unique(x)
    if len(distinct) < 2 or not np.isfinite(distinct[-1]):
        return None
    steps, low, high = np.diff(distinct), distinct[0], distinct[-1]
    if (x % 1).any():
        return _from_fractions(x, steps, named) if high < 2300 or named else None
    if high < 2300:  # a count near 2000 can fill a range too, but does not run through it in order
        moves = np.diff(x)
        orderly = (
            max((moves == steps.min()).mean(), (moves == -steps.min()).mean(), (moves == 0).mean())
            > 0.7
        )
        return assemble(x) if named or (orderly and len(steps) > 1) else None
    enough = named or len(distinct) >= 8
    for digits, dates in (
        (4, lambda: assemble(x // 10**4, x // 100 % 100, x % 100)),
        (2, lambda: assemble(x // 100, x % 100)),
        (1, lambda: assemble(x // 10, 3 * (x % 10) - 2)),
    ):
        if enough and low >= 1600 * 10**digits and high < 2300 * 10**digits:
            found = dates()
            if found.notna().mean() > (0.9 if digits > 1 else 0.999):
                return found
    regular = any(((steps >= a) & (steps <= b)).mean() > 0.9 for a, b in _CALENDAR_STEPS)
    ordered = pd.Index(x).is_monotonic_increasing or pd.Index(x).is_monotonic_decreasing
    if (
        high < 80_000
        and regular
        and (
            named
            or (enough and ordered and steps.max() > 1 and np.median(steps) not in (2, 3, 4, 5))
        )
    ):
        return pd.to_datetime(x, unit="D", origin="1899-12-30")  # a spreadsheet's serial numbers
    if 1e8 < low < high < 5e12 and enough and ordered and not (steps % 60).any():
        return pd.to_datetime(x, unit="s" if high < 5e9 else "ms")  # Unix time
    return None


def _from_fractions(x: Any, steps: Any, named: bool) -> Any:
    """Read 2001.01 (year and month), 2001.1 (year and quarter) and 2001.25 (decimal years)."""
    if x.max() >= 2300:
        inside = x.min() > 10_000 and x.max() < 80_000 and np.ptp(steps) < 3 and steps.min() < 1
        return pd.to_datetime(x, unit="D", origin="1899-12-30").round("s") if inside else None
    year, part = x // 1, x % 1
    for month, slack in ((100 * part, 1e-6), (30 * part - 2, 1e-6), (12 * part + 1, 0.07)):
        if (
            np.abs(month - month.round()).max() < slack
            and (dates := assemble(year, month.round())).notna().all()
        ):
            gaps = np.diff(np.unique(12 * year + month.round()))
            if np.ptp(gaps) == 0 and (named or len(gaps) >= 8):
                return dates
    return None


def _from_parts(parts: pd.DataFrame, cells: Cells, dayfirst: bool | None) -> Any:
    def column(name: str) -> Any:
        return pd.to_numeric(parts[name]) if name in parts else pd.Series(np.nan, parts.index)

    year = _with_century(column("y"))
    named = parts["name"].map(_MONTHS) if "name" in parts else np.nan
    part = column("part") if column("part").max() > 4 else 3 * column("part") - 2
    month = column("m").fillna(named).fillna(part).fillna(3 * column("q") - 2)
    month, day = month.fillna(6 * column("half") - 5).fillna(1), column("d").fillna(1)
    dates = assemble(year, month, day)
    if "a" in parts:
        a, b = column("a"), column("b")
        readings = {
            True: assemble(year, b.fillna(month), a.fillna(day)),
            False: assemble(year, a.fillna(month), b.fillna(day)),
        }
        if dayfirst is None:
            dayfirst = _day_comes_first(
                readings, a, b, (parts["mark"].dropna() == ".").all(), cells
            )
        dates = readings[dayfirst]
    if "week" in parts:
        weeks = year.astype("Int64").astype(str) + "-" + parts["week"] + "-1"
        dates = pd.DatetimeIndex(pd.to_datetime(weeks, format="%G-%V-%u", errors="coerce"))
    if "time" in parts:
        clock = pd.to_datetime(
            "2000-01-01 " + parts["time"].fillna("0:00"), format="mixed", errors="coerce"
        )
        dates += pd.TimedeltaIndex(clock - pd.Timestamp("2000-01-01"))
        # Local time is kept, except in a series by the hour, where the clocks may go back.
        if "zone" in parts and parts["time"].nunique() > 2:
            offset = pd.to_datetime(
                "2000-01-01T00:00" + parts["zone"].fillna("z").str.upper().replace("UTC", "Z"),
                format="ISO8601",
                utc=True,
            )
            dates += pd.TimedeltaIndex(offset - pd.Timestamp("2000-01-01", tz="UTC"))
    return dates


def _with_century(year: pd.Series) -> pd.Series:
    """Put two-digit years in the shortest span that ends by 2049."""
    short = np.unique(year[year < 100])
    if not len(short):
        return year
    last = short[np.diff(short, append=short[0] + 100).argmax()]
    return year.where(year >= 100, year + (2000 if last < 50 else 1900) - 100 * (year > last))


def _day_comes_first(readings: dict[bool, Any], a: Any, b: Any, dotted: bool, cells: Cells) -> bool:
    if a.max() > 12 or b.max() > 12:
        return bool((a > 12).sum() >= (b > 12).sum())
    if dotted or readings[True].equals(readings[False]):
        return True
    # 1/1, 2/1, ... 12/1 and on into the next year are months, not twelve days of each January.
    monthly = [
        first
        for first, dates in readings.items()
        if dates.year.nunique() > 1 and evenly_spaced_months(dates.unique().sort_values())
    ]
    if len(monthly) == 1:
        return monthly[0]
    i = int(np.argmax(readings[True] != readings[False]))
    raise ValueError(
        f"Line {cells.line[i]} has {cells.text[i]!r}, and no date shows whether the day or the "
        f"month comes first. Use {hint('dayfirst', True)} or {hint('dayfirst', False)}."
    )


def evenly_spaced_months(dates: pd.DatetimeIndex) -> bool:
    """Tell whether ascending dates are a fixed, positive number of months apart."""
    steps = np.diff(12 * dates.year + dates.month)
    return bool(len(steps) and steps.min() == steps.max() > 0)
