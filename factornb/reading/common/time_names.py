"""The names that people give to a column which tells the time."""

import re

# A column of whole dates: "date", "sasdate", "Trade Date", "time_period", "yyyymm".
DATE_NAME = re.compile(
    r"(.*[ _.])?(\w*date|dates|datum|data|fecha|time|timestamp|period|year|month|quarter"
    r"|week|day|jahr|ym|yyyymm(dd)?|caldt)([ _.].*)?",
    re.IGNORECASE,
)
# A column that holds one part of a date, or counts the periods: "Year", "qtr", "t".
CALENDAR = re.compile(
    r"year|yr|month|quarter|qtr|week|weekday|day|hour|minute|date|time|period|t", re.IGNORECASE
)
# Those parts cut short. These are tickers and variables too, so they need other evidence.
SHORT_CALENDAR = re.compile(
    r"y|yy|yyyy|q|m|mm|mo|mon|mn?th|wk|d|dd|dy|doy|dow|hh|hr|jahr|quartal|monat|tag", re.IGNORECASE
)


def names_date_part(label: str) -> bool:
    """Tell whether a label may be that of a part of the date, in full or cut short."""
    return bool(CALENDAR.fullmatch(label) or SHORT_CALENDAR.fullmatch(label))
