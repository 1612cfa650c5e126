"""What a date looks like in text.

A pattern names the parts that it finds:

- ``y``, ``m``, ``d``: the year, month and day; ``name``: the month in words.
- ``q``, ``half``, ``week``: the quarter, half or week of the year.
- ``a``, ``b``: a day and a month, in an order still unknown; ``mark``: the sign between them.
- ``part``: a month or a quarter, which only the other dates can tell.
- ``time``, ``zone``: the time of day, and its offset from UTC.
"""

import re
from functools import lru_cache

from .parts import CLOCK, MONTHS

# 2024-01-31 or 2024-01-31 16:00:00: the commonest form, which pandas reads quickly by itself.
ISO = re.compile(r"(?:1[7-9]|2[01])\d\d-\d\d-\d\d(?:[ T]\d\d:\d\d:\d\d)?")

_YEAR = r"(?P<y>(?:1[6-9]|2[0-2])\d\d)"  # 1600 to 2299
_ANY_YEAR = r"'?(?P<y>\d{4}|\d\d)"  # 2024, 24 or '24, where the rest shows that it is a date
_MONTH_NAME = rf"(?P<name>{'|'.join(MONTHS)})\.?"  # jan, jan. or january
_WEEKDAY = r"(?:[a-z]+, )?"  # "wednesday, ", or nothing
_NTH_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th)?"  # 31 or 31st
_ZONE = r"(?P<zone>z|utc|[-+]\d\d:?\d\d)"  # z, utc, +01:00 or -0500
_TIME = rf"(?:[t ,:]+(?P<time>{CLOCK.pattern}) ?{_ZONE}?)?"  # t16:00z, " 4:00 pm", or nothing

# Tried in order, on the cell in lower case. R puts an X before a name that starts with a digit.
_PATTERNS = (
    # 2024-01-31, 2024/1/31 16:00, X2024.01.31, 2024年1月31日
    rf"x?{_YEAR}[-/._年] ?(?P<m>\d\d?)[-/._月] ?(?P<d>\d\d?)日?{_TIME}",
    # 31.01.2024, 1/31/24 4:00 PM
    rf"(?P<a>\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)[-/.] ?{_ANY_YEAR}{_TIME}",
    # 2024-01, 2024M01, 2024年1月
    rf"x?{_YEAR}(?:[-/._年]|[- ]?m)(?P<m>\d\d?)月?",
    # 2024:01, 2024:1
    rf"{_YEAR}:(?P<part>\d\d?)",
    # 01/2024
    rf"(?P<m>\d\d?)[-/.]{_YEAR}",
    # 2024Q1, 2024-Q1, 24:Q1
    rf"x?{_ANY_YEAR}[-/:._ ]?q(?P<q>[1-4])",
    # Q1 2024, Q1 '24
    rf"q(?P<q>[1-4])[-/._ ]*{_ANY_YEAR}",
    # 1Q24, 1Q 2024
    rf"(?P<q>[1-4])q[-/ ]?{_ANY_YEAR}",
    # 2024T1, T1-2024, 1T2024, for trimestre. The year is in full, as T101 and T1_01 are names.
    rf"x?{_YEAR}[-/:._ ]?t(?P<q>[1-4])",
    rf"t(?P<q>[1-4])[-/._ ]+{_YEAR}",
    rf"(?P<q>[1-4])t[-/._ ]?{_YEAR}",
    # 2024H1, 2024-S2
    rf"{_YEAR}[- ]?[hs](?P<half>[12])",
    # 2024-W05
    rf"{_YEAR}[- ]?w(?P<week>\d\d?)",
    # X2024, FY 2024, and the World Bank's 2024 [YR2024]
    rf"(?:x|y|yr|fy ?)?{_YEAR}(?: \[yr\d+\])?",
    # Jan-24, January 2024
    rf"{_MONTH_NAME}[-/ ,]*{_ANY_YEAR}",
    # 2024 JAN, 2024-Jan-31
    rf"{_YEAR}[-/ ]?{_MONTH_NAME}(?:[-/ ](?P<d>\d\d?))?",
    # 31jan2024, 31. Januar 2024, "Wed, 31 Jan 2024 16:00"
    rf"{_WEEKDAY}{_NTH_DAY}[-/. ]*{_MONTH_NAME}[-/ ,]*{_ANY_YEAR}{_TIME}",
    # Jan 31 2024, "Wednesday, January 31st, 2024"
    rf"{_WEEKDAY}{_MONTH_NAME}[-/ ]{_NTH_DAY}[-/ ,]+{_ANY_YEAR}{_TIME}",
)
_FORMS = [re.compile(pattern) for pattern in _PATTERNS]

# A longer cell is a title or a remark, and is not worth matching or remembering.
LONGEST_DATE = 47
# A cell is looked at several times while the layout is found. This holds 180 years of days.
REMEMBERED_CELLS = 65536


def date_parts(cell: str) -> dict[str, str] | None:
    """Return the parts of a date written as text, or None if the cell is not one.

    >>> date_parts("Q3 2024")
    {'q': '3', 'y': '2024'}
    """
    if len(cell) > LONGEST_DATE:
        return None
    return _first_match(cell.lower())


@lru_cache(maxsize=REMEMBERED_CELLS)
def _first_match(cell: str) -> dict[str, str] | None:
    """Return the parts found by the first pattern that fits the whole cell."""
    for form in _FORMS:
        match = form.fullmatch(cell)
        if match:
            return {part: text for part, text in match.groupdict().items() if text}
    return None
