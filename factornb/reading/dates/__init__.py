"""Cells as dates.

``recognising`` is the way in: it marks the cells that are dates, and converts them. Dates written
as text are matched by ``patterns`` and read by ``from_text``. Dates written as numbers are read by
``from_numbers``, which leaves the origin of a count of days to ``day_counts``. Both build their
dates with ``parts``.
"""

from .from_text import with_century
from .parts import CLOCK, FIRST_YEAR, assemble, month_or_number, time_of_day
from .patterns import ISO, date_parts
from .recognising import date_mask, possible_date_columns, to_dates

__all__ = [
    "CLOCK",
    "FIRST_YEAR",
    "ISO",
    "assemble",
    "date_mask",
    "date_parts",
    "month_or_number",
    "possible_date_columns",
    "time_of_day",
    "to_dates",
    "with_century",
]
