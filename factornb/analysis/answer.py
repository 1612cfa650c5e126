"""What ``recommend`` returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..checks import Array
from ..escaping import html_notes
from ..method.cross_validation import fewest_useful, still_rising
from .reasons import factors_phrase

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class Recommendation:
    """A count of strong factors, the number that is useful, and the evidence for both.

    Attributes
    ----------
    count : int
        The number of strong factors, which are those before the step in the eigenvalues.
    plausible : list of int
        The counts that are consistent with the eigenvalues, in order. ``count`` is among them.
    firm : bool
        Whether there is no reason for doubt. The spectrum must show one clear step with only
        errors after it, or only noise. No other number of factors may predict clearly better.
        The panel must have at least 30 periods and 30 series, and must cause no warning.
    explained : Series
        The cross-validated R-squared of 0, 1, 2, ... factors in the robustly standardised panel.
        It ends early if the regressions become unstable.
    notes : list of str
        Why the count is not firm, if it is not, with warnings first and then the most important
        reason; which number to use for what; the evidence; and what was done to the panel.
    paper : dict
        MKER and MKTCR, from ``estimate`` with ``scale="robust"`` and ``missing="em"``. In a
        very large panel the imputation stops early, and a very long one uses ``partners``.
    spectrum : ndarray
        The eigenvalues of the standardised panel, as multiples of the noise edge.
    T, N, kmax : int
        The periods and series used, and the largest count considered.
    """

    count: int
    plausible: list[int]
    firm: bool
    explained: pd.Series
    notes: list[str]
    paper: dict[str, int]
    spectrum: Array
    T: int
    N: int
    kmax: int

    @property
    def useful(self) -> int:
        """A small number of factors that predicts nearly as well as any. Use it with ``impute``."""
        return fewest_useful(self.explained.to_numpy())

    @property
    def useful_or_more(self) -> bool:
        """Whether ``explained`` was still rising at the largest number that was tried."""
        return still_rising(self.explained.to_numpy(), self.kmax)

    @property
    def headline(self) -> str:
        """The answer in one line, with both numbers where ``useful`` is the larger."""
        line = factors_phrase(self.count)
        line += ", firm" if self.firm else ", not firm"
        others = [str(count) for count in self.plausible if count != self.count]
        if others:
            line += f" (also plausible: {', '.join(others)})"
        if self.useful > self.count:
            or_more = " or more" if self.useful_or_more else ""
            line += f"; {self.useful}{or_more} useful for prediction"
        return line

    def to_dict(self) -> dict[str, Any]:
        """Return everything but the spectrum, ready for ``json.dumps``."""
        plain = {name: value for name, value in vars(self).items() if name != "spectrum"}
        plain["useful"] = self.useful
        plain["useful_or_more"] = self.useful_or_more
        plain["explained"] = self.explained.tolist()
        plain["notes"] = [str(note) for note in self.notes]
        return plain

    def plot(self) -> "Figure":
        """Return a figure of the eigenvalues against the noise, and of ``explained``."""
        from ..plots import plot_recommendation

        return plot_recommendation(self)

    def _beside(self) -> str:
        counts = ", ".join(f"{method} {count}" for method, count in self.paper.items())
        size = f"{self.T} periods x {self.N} series"
        return f"{size}. The paper's estimators, robustly scaled: {counts}."

    def __repr__(self) -> str:
        return "\n".join([self.headline, self._beside(), *(f"- {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        return html_notes(self.notes, f"<p><b>{self.headline}</b><br>{self._beside()}</p>")
