"""Notes: the sentences in which the helper says what it did, and what it doubts.

A note is a string to its reader. Code that must tell notes apart asks ``is_warning`` or
``about``, and never reads the prose. The report shows notes to people who never ran the helper,
so a note names an option only in its ``advice``, and counts things with ``quantity``.
"""

from collections.abc import Iterable
from enum import Enum
from typing import Any

WARNING_LABEL = "Warning: "


class Topic(Enum):
    """What a note is about, where some code needs to find it again."""

    OTHER = "other"
    DAY_COUNTS = "the origin from which dates were counted"
    MISSING_CODES = "values that look like codes for a missing value"
    EXTRAPOLATION = "imputed values far outside their series' range"
    TRENDS = "series that look like trending levels"
    # The parts of a recommendation.
    DOUBT = "why the count is not firm"
    ADVICE = "which number to use for what"
    EVIDENCE = "where the count comes from"
    LIMIT = "what the answer cannot promise"


class Note(str):
    """A sentence that knows its kind. A bare ``str`` serves for a note that no code looks for.

    >>> note = warning("half of the values are missing.")
    >>> note, is_warning(note)
    ('Warning: half of the values are missing.', True)
    """

    topic: Topic
    fact: str  # the text without its advice

    def __new__(cls, text: str, topic: Topic = Topic.OTHER, *, advice: str = "") -> "Note":
        """``advice`` on options follows the text, and starts with a space."""
        note = super().__new__(cls, text + advice)
        note.fact = text
        note.topic = topic
        return note

    def __deepcopy__(self, memo: dict[int, Any]) -> "Note":
        """Keep the kind when pandas copies ``attrs``, as it does at every step."""
        return self

    def __reduce__(self) -> tuple[type, tuple[str]]:
        """Pickle as a plain string, so that a saved panel opens without factornb."""
        return str, (str(self),)


def warning(text: str, topic: Topic = Topic.OTHER, *, advice: str = "") -> Note:
    """Return a note that casts doubt on the result. ``text`` starts in lower case."""
    return Note(WARNING_LABEL + text, topic, advice=advice)


def is_warning(note: str) -> bool:
    """Tell whether a note is a warning."""
    # JSON, Parquet and pickles keep a note's text alone, so the label is what marks a warning.
    return note.startswith(WARNING_LABEL)


def without_advice(note: str) -> str:
    """Return what a note says to someone who cannot change the options.

    >>> without_advice(Note("Kept one sheet.", advice=" sheet=2 picks another."))
    'Kept one sheet.'
    """
    return getattr(note, "fact", note)  # a bare string has no advice


def quantity(number: int, noun: str) -> str:
    """Return "1 line" or "2,000 lines"."""
    if number == 1:
        return f"1 {noun}"
    return f"{number:,} {noun}s"


def percentage(share: float) -> str:
    """Return a positive share in per cent, without rounding it to zero.

    >>> percentage(0.1234), percentage(0.00001)
    ('12.3%', 'less than 0.1%')
    """
    if share < 0.001:
        return "less than 0.1%"
    return f"{share:.1%}"


def joined(items: Iterable[object], last: str = "and") -> str:
    """Return a list as it is spoken.

    >>> joined([1, 2, 5], "or")
    '1, 2 or 5'
    """
    *first, final = map(str, items)
    if not first:
        return final
    return f"{', '.join(first)} {last} {final}"


def about(topic: Topic, notes: Iterable[str]) -> list[str]:
    """Return the notes on one topic. A bare string counts as ``Topic.OTHER``."""
    return [note for note in notes if getattr(note, "topic", Topic.OTHER) is topic]
