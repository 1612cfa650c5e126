"""The codes by which FRED-MD and FRED-QD say how to make each series stationary."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .calendars import evenly_spaced_months

if TYPE_CHECKING:
    from ..options import ReadOptions

# A transform code says whether to take logarithms or growth rates, and then how many differences.
LOGARITHM_CODES = (4, 5, 6)
GROWTH_CODE = 7
DIFFERENCES = {1: 0, 2: 1, 3: 2, 4: 0, 5: 1, 6: 2, 7: 1}
PERIODS_USED_UP = 2  # by a second difference; every series drops them, so that all start together
CODES_APPLIED = "Applied the file's FRED transform codes, which uses up the first two periods."


def check_codes(names: list[str], cells: Iterable[str], options: "ReadOptions") -> dict[str, int]:
    """Return each series' transform code. Only a code that is to be applied has to be known."""
    from .numbers import rough_number  # part of the file reader, which alone calls this

    codes = {}
    for name, cell in zip(names, cells, strict=True):
        code = rough_number(cell)
        if code in DIFFERENCES:
            codes[name] = int(code)
        elif not options.raw:
            advice = options.advise("Or read the values as they stand, with {}.", raw=True)
            raise ValueError(
                f"The transform code of {name!r} is {cell!r}. Make it one of 1 to 7.{advice}"
            )
    return codes


def apply_codes(panel: pd.DataFrame, codes: dict[str, int]) -> pd.DataFrame:
    """Transform each series as McCracken and Ng prescribe, and drop the first two periods."""
    if not evenly_spaced_months(panel.index):
        raise ValueError("A period is missing, so a difference would span two. Restore its line.")
    transformed = {name: _transformed(panel[name], codes[name]) for name in panel}
    return pd.DataFrame(transformed).iloc[PERIODS_USED_UP:]


def _transformed(series: pd.Series, code: int) -> pd.Series:
    """Apply one transform code."""
    if code in LOGARITHM_CODES:
        _refuse_undefined(series, series <= 0, code)
        series = np.log(series)
    elif code == GROWTH_CODE:
        _refuse_undefined(series, series == 0, code)
        series = series / series.shift() - 1
    for _ in range(DIFFERENCES[code]):
        series = series.diff()
    return series


def _refuse_undefined(series: pd.Series, undefined: pd.Series, code: int) -> None:
    """Name the first value that the code cannot be applied to, if there is one."""
    if undefined.any():
        raise ValueError(
            f"Series {series.name!r} is {series[undefined].iloc[0]:g} in "
            f"{undefined.idxmax():%Y-%m}, where its transform code {code} is not defined. Correct "
            "the value or the code."
        )
