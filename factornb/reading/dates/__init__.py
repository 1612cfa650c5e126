"""Cells as dates.

``recognising`` is the way in: it marks the cells that are dates, and converts them. Dates written
as text are matched by ``patterns`` and read by ``from_text``. Dates written as numbers are read by
``from_numbers``, which leaves the origin of a count of days to ``day_counts``. Both build their
dates with ``parts``.
"""

from .from_text import with_century as with_century
from .parts import CLOCK as CLOCK
from .parts import FIRST_YEAR as FIRST_YEAR
from .parts import assemble as assemble
from .parts import month_or_number as month_or_number
from .parts import time_of_day as time_of_day
from .patterns import ISO as ISO
from .patterns import date_parts as date_parts
from .recognising import date_mask as date_mask
from .recognising import possible_date_columns as possible_date_columns
from .recognising import to_dates as to_dates
