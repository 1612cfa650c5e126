"""The text of one cell as a number, in the many ways in which people write one."""

import math
import re
import unicodedata

# What stands for a missing value.
GAP_WORD = re.compile(
    r"[-–—−.…:?*_]+"  # -- and ... and Eurostat's :
    r"|\.[a-z]"  # Stata's .a to .z
    r"|n[./]?a\.?|n\.?d\.?|-?nan|nat|null|none|nil|missing|<na>"
    r"|\\n"  # a database's \N
    r"|#(n/?a.*|[a-z/0]+[!?]|nv)",  # a spreadsheet's #N/A, #DIV/0! and German #NV
    re.IGNORECASE,
)
# The digits of a number, and all that may stand around them.
_DECORATED = re.compile(
    r"(?P<opening>\()?"  # (1,200) is an accountant's -1200
    r"(?P<sign>[-+])?\s?[$€£¥₹]?\s?"  # -$5
    r"(?P<inner_sign>[-+(])?"  # $-5 and $(5)
    r"(?P<digits>[\d.,' ]*\d\.?)"
    r"(?:e(?P<exponent>[-+]?\d+))?"
    r"\s?[%$€£¥₹]?"  # 5 % and 5 €
    r"(?P<trailing_sign>-)?"  # 5-
    r"(?P<closing>\))?%?",  # (5)%
    re.IGNORECASE,
)
# A longer cell is no number, and the patterns need not be tried on a paragraph.
_LONGEST_NUMBER = 63


def _digits_pattern(decimal_mark: str, thousands_mark: str) -> re.Pattern[str]:
    """Return the pattern of digits that are grouped properly, if at all."""
    decimal = re.escape(decimal_mark)
    thousands = re.escape(thousands_mark)
    # 1,234,567 or 1'234'567 or 1 234 567, with one separator throughout.
    in_threes = rf"[1-9]\d{{0,2}}(?P<separator>[{thousands}' ])\d{{3}}(?:(?P=separator)\d{{3}})*"
    # 12,34,567
    indian = rf"[1-9]\d?(?:{thousands}\d\d)+{thousands}\d{{3}}"
    return re.compile(rf"(?P<whole>\d*|{in_threes}|{indian})(?:{decimal}(?P<fraction>\d*))?")


_DIGITS = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}


def rough_number(cell: str) -> float:
    """Return the cell's value under either decimal mark, or NaN."""
    if not cell or "_" in cell:  # Python would read the label 2020_01 as a number
        return math.nan
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        value = _decorated_number(cell, ".")
    if math.isnan(value):
        return _decorated_number(cell, ",")
    return value


def number(cell: str, mark: str) -> float:
    """Return the cell's value under this decimal mark, or NaN."""
    if mark == "," and "." in cell:  # the point can only group thousands
        return _decorated_number(cell, mark)
    try:
        return float(cell.replace(mark, "."))
    except ValueError:
        return _decorated_number(cell, mark)


def _decorated_number(cell: str, mark: str) -> float:
    """Read separators, currency and percent signs, brackets and a trailing minus."""
    if not cell.isascii():  # a typesetter's spaces, minus signs and apostrophes become a keyboard's
        cell = unicodedata.normalize("NFKC", cell)
        cell = cell.replace("−", "-").replace("–", "-").replace("’", "'")
    if len(cell) > _LONGEST_NUMBER:
        return math.nan
    parts = _DECORATED.fullmatch(cell)
    if parts is None:
        return math.nan
    digits = _DIGITS[mark].fullmatch(parts["digits"])
    if digits is None:
        return math.nan

    whole = re.sub(r"[^0-9]", "", digits["whole"])
    fraction = digits["fraction"] or "0"
    exponent = int(parts["exponent"] or 0)
    if "%" in cell:
        exponent -= 2  # to move the point is exact, and to divide by 100 is not
    return _sign(parts) * float(f"0{whole}.{fraction}e{exponent}")


def _sign(parts: re.Match[str]) -> float:
    """Return 1 or -1; or NaN for two signs, as in -5-, or a bracket without its fellow."""
    found = parts.group("opening", "sign", "inner_sign", "trailing_sign")
    signs = "".join(filter(None, found))
    opened = signs == "("
    closed = parts["closing"] is not None
    if len(signs) > 1 or opened != closed:
        return math.nan
    if signs in ("-", "("):
        return -1.0
    return 1.0
