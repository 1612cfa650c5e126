"""Labels that are not known as dates, but could well be periods, in any language.

Whatever its spelling, a period names its year, and its other words come round again. A name such
as GDP has no year, and item1, item2 are merely numbered.
"""

import re
from collections.abc import Collection

import numpy as np

from ...checks import listing
from ...noting import warning
from .calendars import FEWEST_DATES

_NUMBER = re.compile(r"\d+")
_FULL_YEAR = re.compile(r"(?<!\d)(1[89]|20)\d\d(?!\d)")
# This share of the labels must look like periods. The others may be a code, a total or a mean.
PERIODS_SHARE = 0.7


def period_warnings(columns: Collection[object], advice: str) -> list[str]:
    """Warn if the columns of a table without dates could well be its periods."""
    if not could_be_periods(columns):
        return []
    text = (
        f"no dates were found, and the labels of the columns ({listing(columns, 3)}) could be "
        "periods. Each column was taken as a series, so the table may be the wrong way round."
    )
    return [warning(text, advice=advice)]


def could_be_periods(labels: Collection[object]) -> bool:
    """Tell whether most labels name a year, in full or by two digits, in words that recur."""
    numbered = [str(label) for label in labels if _NUMBER.search(str(label))]
    fewest = max(FEWEST_DATES, PERIODS_SHARE * len(labels))
    wordings = {_NUMBER.sub("0", label) for label in numbered}
    if len(numbered) < fewest or len(wordings) == len(numbered):  # GDP 2019, CPI 2019
        return False
    if sum(1 for label in numbered if _FULL_YEAR.search(label)) >= fewest:
        return True
    return _step_as_years(numbered, 0) or _step_as_years(numbered, -1)


def _step_as_years(labels: list[str], place: int) -> bool:
    """Tell whether the first or the last number of each label steps as in 98/99, 99/00, 00/01."""
    written = [_NUMBER.findall(label)[place] for label in labels]
    steps = set(np.diff([int(number[-2:]) for number in written]))
    if min(map(len, written)) < 2 or {step % 100 for step in steps} - {0} not in ({1}, {99}):
        return False
    # Names count from one after a word, as Q01a, Q01b, Q02a do.
    stems = {_NUMBER.split(label)[0] for label in labels}
    if len(stems) == 1 and stems != {""} and written[0].lstrip("0") == "1":
        return False
    # Or they differ in one number alone, as item11, item12 do. But only years go from 99 to 00.
    merely_numbered = len({_NUMBER.sub("0", label, count=1) for label in labels}) == 1
    new_century = len(written[0]) == len(written[-1]) == 2 and bool(steps & {-99, 99})
    return new_century or not merely_numbered
