"""What a report is about: the file as it was asked for, its panel, and the answer."""

import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ...analysis.answer import Recommendation
from ...analysis.prepare import prepare
from ...analysis.recommendation import recommend, usable
from ...files import bundled
from ...noting import Topic, about, is_warning, quantity, without_advice
from ...reading.fred import BUNDLED_PANEL
from ...reading.options import ReadOptions, flag_words
from ...reading.panel import read_panel

OURS = "this report"  # the name of the rule of ``recommend``, beside the published ones
# The full checks count the factors about twenty times. Past this many values, twice FRED-MD's,
# that would be most of the wait.
LARGE = 200_000


@dataclass(frozen=True)
class Request:
    """The arguments of ``factornb report``. An empty one was not given."""

    data_path: str
    read: dict[str, Any]
    transform: str = ""
    start: str = ""
    end: str = ""
    kmax: int | None = None
    out: str = ""

    @property
    def file(self) -> str:
        """The file as the user named it, or else the bundled FRED-MD panel."""
        return self.data_path or str(bundled("data") / BUNDLED_PANEL)

    def reading_options(self) -> dict[str, Any]:
        """Return the reading options that were given, in the form that the reader takes them."""
        options = vars(ReadOptions.checked(self.read))
        return {name: value for name, value in options.items() if value is not None}

    def command(self) -> str:
        """Return the command that makes this request, quoted for a shell.

        >>> Request("my prices.csv", {"exclude": "a"}, "diff").command()
        "factornb report 'my prices.csv' --exclude a --transform diff"
        """
        file = self.file
        if file.startswith("-"):  # or it would be taken for a flag
            file = f"./{file}"
        words = ["factornb", "report", file]
        for name, value in self.reading_options().items():
            if value is not False or name == "dayfirst":  # other switches are off unless named
                words += flag_words(name, value)
        for name in ("transform", "start", "end", "kmax", "out"):
            if getattr(self, name):
                words += flag_words(name, getattr(self, name))
        return shlex.join(words)


@dataclass(frozen=True, eq=False)
class Subject:
    """A file, read and counted.

    Attributes
    ----------
    raw, panel : DataFrame
        The panel as it was read, and as it was counted.
    notes : list of str
        What reading and preparing it did.
    """

    request: Request
    raw: pd.DataFrame
    panel: pd.DataFrame
    notes: list[str]
    answer: Recommendation

    @classmethod
    def of(cls, request: Request) -> "Subject":
        """Read, prepare and count."""
        raw = read_panel(request.file, **request.read)
        start = request.start or None
        end = request.end or None
        prepared = prepare(raw, transform=request.transform or "none", start=start, end=end)
        answer = recommend(prepared, request.kmax)
        panel, _ = usable(prepared)
        return cls(request, raw, panel, prepared.attrs["notes"], answer)

    @property
    def name(self) -> str:
        """What the page calls the file."""
        return Path(self.request.data_path).name or "the bundled FRED-MD panel"

    @property
    def dated(self) -> bool:
        """Whether each row has a date of its own."""
        return isinstance(self.panel.index, pd.DatetimeIndex) and self.panel.index.is_unique

    @property
    def row(self) -> str:
        """What the page calls a row."""
        return "period" if self.dated else "observation"

    @property
    def size(self) -> str:
        """Such as "809 periods of 117 series"."""
        return f"{quantity(self.answer.T, self.row)} of {self.answer.N:,} series"

    @property
    def counts(self) -> dict[str, int]:
        """Each rule's count on the whole panel."""
        return {OURS: self.answer.count, **self.answer.paper}

    @property
    def large(self) -> bool:
        """Whether the checks are thinned out."""
        return self.panel.size > LARGE

    @property
    def retests_published_rules(self) -> bool:
        """Whether to test their counts too. They cannot answer 0, and may have no choice but 1."""
        return self.answer.count > 0 and self.answer.kmax > 1 and not self.large

    @property
    def trends(self) -> list[str]:
        """The warning of trending levels that withholds the count, unless the user has chosen."""
        if self.request.transform:
            return []
        return about(Topic.TRENDS, self.answer.notes)

    @property
    def warnings(self) -> list[str]:
        """The count's warnings and then the reader's, each once."""
        found = [note for note in [*self.answer.notes, *self.notes] if is_warning(note)]
        # Both may give one warning. The reader's advice is kept, as it knows the options in use.
        return list({without_advice(note): note for note in found}.values())
