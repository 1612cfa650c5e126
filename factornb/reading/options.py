"""The options of ``read_panel``, shared with the command line."""

import argparse
import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from ..checks import check_integer, check_list, choice, flag
from .common.calendars import FREQUENCIES


def _option(summary: str, **argument: Any) -> Any:
    """Declare an option once: as a field, and as the keywords for argparse's ``add_argument``."""
    return field(default=None, metadata={"help": summary, **argument})


_NAMES = {"nargs": "+", "metavar": "NAME"}  # the option takes a list of names
_SWITCH = {"action": "store_true"}  # the flag takes no value
# argparse takes a value such as -x or -1e9 for another flag, but not a plain negative number.
_LIKE_A_FLAG = re.compile(r"-(?!\d*\.?\d+$)")
# The date that each program counts as day 0.
ORIGINS = {"excel": "1899-12-30", "r": "1970-01-01", "stata": "1960-01-01", "matlab": "-001-12-31"}


@dataclass
class ReadOptions:
    """Every option is None until it is needed to settle something."""

    sheet: str | None = _option("sheet, variable or file in a zip: its name or number")
    table: int | None = _option("which of several tables, from 1", type=int)
    block: str | None = _option("which of several blocks side by side, from 1, or 'all'")
    encoding: str | None = _option("text encoding, such as cp1250")
    delimiter: str | None = _option("one character, 'tab' or 'space'")
    decimal: str | None = _option("the decimal mark", choices=(".", ","))
    header: int | None = _option("number of header rows; 0 for none", type=int)
    layout: str | None = _option(
        "series in columns, in rows, or long", choices=("columns", "rows", "long")
    )
    date_column: str | None = _option("column that holds the periods, or 'none'")
    dayfirst: bool | None = _option(
        "is 01/02/2024 the first of February?", action=argparse.BooleanOptionalAction
    )
    date_origin: str | None = _option(
        "whose count of days the dates are (SAS counts as Stata does)", choices=tuple(ORIGINS)
    )
    frequency: str | None = _option("which of several frequencies", choices=tuple(FREQUENCIES))
    series_column: list[str] | None = _option(
        "long layout: column(s) that name the series", **_NAMES
    )
    value_column: str | None = _option("long layout: column that holds the values")
    field: str | None = _option("keep the series with this label in a header row, such as Close")
    columns: list[str] | None = _option("keep only these series", **_NAMES)
    exclude: list[str] | None = _option("leave these out", **_NAMES)
    keep: list[str] | None = _option(
        "treat these as series, although they look like counters, identifiers or dates, or like "
        "totals at the end of series in rows",
        **_NAMES,
    )
    na_values: list[str] | None = _option(
        "further spellings of a missing value", nargs="+", metavar="TEXT"
    )
    keep_codes: bool | None = _option("read -99.99, -999 and the like as numbers", **_SWITCH)
    ragged: bool | None = _option("read short rows as ending in missing values", **_SWITCH)
    raw: bool | None = _option("FRED files: do not apply the transform codes", **_SWITCH)

    @classmethod
    def checked(cls, given: dict[str, Any]) -> "ReadOptions":
        """Build the options from a user's keywords."""
        arguments = {option.name: option.metadata for option in fields(cls)}
        values = {}
        for keyword, value in given.items():
            name = choice(keyword, "reading option", arguments)
            if value is not None:
                values[name] = _checked_value(name, value, arguments[name])
        return cls(**values)

    @property
    def asks_for_long(self) -> bool:
        """Whether some option says that the layout is long."""
        return bool(self.layout == "long" or self.series_column or self.value_column)

    @property
    def series(self) -> set[str]:
        """The labels that the user has declared to be those of series."""
        return {*(self.keep or ()), *(self.columns or ())}

    @property
    def named(self) -> set[str]:
        """The labels on which the user has decided, one way or the other."""
        return {*self.series, *(self.exclude or ())}

    def advise_no_dates(self) -> str:
        """Offer to keep every row, in the order of the file and without dates."""
        sentence = "Or, if each row is an observation or a period of its own, use {}."
        return self.advise(sentence, date_column="none")

    def advise(self, sentence: str, **option: Any) -> str:
        """Put one option in a sentence, to end a message with. Say nothing if it was given.

        A list is added to the list that was given, so that following the advice loses nothing.

        >>> ReadOptions(exclude=["a"]).advise("Try {}.", exclude=["b"])
        " Try exclude=['a', 'b'] (--exclude a b)."
        >>> ReadOptions(table=2).advise("Try {}.", table=1)
        ''
        """
        ((name, value),) = option.items()
        given = getattr(self, name)
        if isinstance(value, list):
            value = list(dict.fromkeys([*(given or ()), *value]))
            if value == given:
                return ""
        elif given is not None:
            return ""
        return " " + sentence.format(hint(name, value))


def _checked_value(name: str, value: Any, argument: Mapping[str, Any]) -> Any:
    """Check a value from Python as argparse would check it from the command line."""
    if "choices" in argument:
        return choice(value, name, argument["choices"])
    if "nargs" in argument:
        return [str(item).strip() for item in check_list(value, name)]
    if "action" in argument:
        return flag(value, name)
    if name == "header":  # a count, so it may be 0
        return check_integer(value, name, 0)
    if "type" in argument:  # a position, from 1
        return check_integer(value, name, 1)
    return str(value)


def hint(name: str, value: Any) -> str:
    """Spell an option for Python and for the command line, as an error message suggests it.

    >>> hint("date_column", "Trade date")
    "date_column='Trade date' (--date-column 'Trade date')"
    >>> hint("dayfirst", False)
    'dayfirst=False (--no-dayfirst)'
    """
    if isinstance(value, list) and len(value) == 1:  # a single name needs no brackets
        value = value[0]
    return f"{name}={value!r} ({shlex.join(flag_words(name, value))})"


def flag_words(name: str, value: Any) -> list[str]:
    """Return the words that give an option on the command line.

    >>> flag_words("na_values", ["-99", "NA"]), flag_words("na_values", "--")
    (['--na-values', '-99', 'NA'], ['--na-values=--'])
    """
    switch = name.replace("_", "-")
    if value is True:
        return [f"--{switch}"]
    if value is False:
        return [f"--no-{switch}"]
    words = [str(item) for item in check_list(value, name)]
    if len(words) == 1 and _LIKE_A_FLAG.match(words[0]):
        return [f"--{switch}={words[0]}"]
    return [f"--{switch}", *words]


def add_read_options(parser: argparse.ArgumentParser) -> None:
    """Declare one flag for each option."""
    group = parser.add_argument_group("reading (only needed when a message asks for one)")
    for option in fields(ReadOptions):
        group.add_argument("--" + option.name.replace("_", "-"), default=None, **option.metadata)


def read_options(args: argparse.Namespace) -> dict[str, Any]:
    """Return the keywords for ``read_panel``."""
    return {option.name: getattr(args, option.name) for option in fields(ReadOptions)}
