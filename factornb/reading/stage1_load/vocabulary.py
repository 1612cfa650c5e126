"""Telling what a cell holds: nothing, a sign for a missing value, a number or text."""

import datetime
import math
import numbers
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..common.cells import EMPTY, GAP, NO_WORD, NUMBER, TEXT, Cells
from ..common.numbers import GAP_WORD, rough_number
from ..dates import ISO

_TERMINAL_COLOUR = re.compile("\x1b\\[[0-9;]*m")
# Zero padding, DOS's end of file, a space of no width, two marks of direction, a byte order mark.
_INVISIBLE = "\x00\x1a\u200b\u200e\u200f\ufeff"


class Meaning(NamedTuple):
    """What one cell holds, in the terms of ``Cells``."""

    word: int
    kind: int
    rough: float


_NOTHING = Meaning(NO_WORD, EMPTY, math.nan)
_MEANING_TYPES = [("word", np.int32), ("kind", np.int8), ("rough", np.float64)]


class Vocabulary:
    """The distinct texts of one sheet. Each is examined once, however many cells hold it."""

    def __init__(self) -> None:
        """Start with the text of a blank cell."""
        self.words = [""]
        self._meanings = {"": _NOTHING}

    def classify(self, values: Iterable[object]) -> Cells:
        """Return a run of cells that hold these Python objects."""
        meanings = np.array([self.meaning(value) for value in values], _MEANING_TYPES)
        cells = Cells.blank(meanings.shape, self.words)
        cells.word[:] = meanings["word"]
        cells.kind[:] = meanings["kind"]
        cells.rough[:] = meanings["rough"]
        return cells

    def meaning(self, value: object) -> Meaning:
        """Classify one field of a text file, or one value that a library has loaded."""
        if isinstance(value, str):
            return self._meaning_of_text(value)
        if value is None or value is pd.NA or value != value:  # NaN and NaT differ from themselves
            return _NOTHING
        if isinstance(value, numbers.Number) and not isinstance(value, bool | complex):
            return Meaning(NO_WORD, NUMBER, float(value))  # type: ignore[arg-type]
        return self._meaning_of_text(_as_text(value))

    def _meaning_of_text(self, text: str) -> Meaning:
        """Look a text up, and add it if it is new."""
        if text in self._meanings:
            return self._meanings[text]
        if ISO.fullmatch(text):  # 2020-01-31 is the commonest text by far, and needs no closer look
            return self._add(text, TEXT, math.nan)
        text = tidy(text).strip()
        if text in self._meanings:
            return self._meanings[text]
        value = rough_number(text)
        if not math.isnan(value):
            return self._add(text, NUMBER, value)
        if GAP_WORD.fullmatch(text):
            return self._add(text, GAP, math.nan)
        return self._add(text, TEXT, math.nan)

    def _add(self, text: str, kind: int, rough: float) -> Meaning:
        """Give a new text the next place in ``words``."""
        meaning = Meaning(len(self.words), kind, rough)
        self._meanings[text] = meaning
        self.words.append(text)
        return meaning


def tidy(text: str) -> str:
    """Remove terminal colours and invisible marks, and join accents to their letters."""
    # Searching is much faster than replacing, and nearly always finds nothing.
    if "\x1b" in text:
        text = _TERMINAL_COLOUR.sub("", text)
    for mark in _INVISIBLE:
        if mark in text:
            text = text.replace(mark, "")
    return unicodedata.normalize("NFC", text)


def _as_text(value: object) -> str:
    """Write a date or any other object as a text file would have it."""
    if isinstance(value, pd.Period):
        value = value.start_time
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, bytes):
        return value.decode("utf-8", "replace")
    return str(value)
