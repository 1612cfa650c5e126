"""What the factors are: rotated fits, and the series that give each factor its name."""

from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from ...analysis.answer import Recommendation
from ...analysis.factors import FactorFit, fit_factors
from ...analysis.missing_values import complete
from ...analysis.reasons import factors_phrase
from ...analysis.recommendation import paper_options
from ...method.scaling import spreads
from ...noting import joined
from ...plots.style import literal
from ...reading.fred import fred_names
from .subject import Subject

MOST_SHOWN = 10  # strong factors; more would not be read
MOST_GROUPS = 8  # factors in the finer view
NAMED = 4  # series in a factor's name
WORTH_NAMING = 0.5  # of the largest loading; a series under this says little about the factor


@dataclass(frozen=True, eq=False)
class View:
    """One fit, rotated, with the words for its factors.

    Attributes
    ----------
    kind : str
        What a factor is called, before its number.
    strongest : float
        The largest factor's share before the rotation.
    names : dict
        A better name for any of the series.
    """

    fit: FactorFit
    kind: str
    strongest: float
    names: dict[str, str]

    def titles(self) -> dict[str, str]:
        """Return a title, such as "Factor 2 (14%)", for each factor that is shown."""
        shares = self.fit.shares.head(MOST_SHOWN)
        return {
            str(factor): f"{self.kind} {number} ({share:.0%})"
            for number, (factor, share) in enumerate(shares.items(), start=1)
        }

    def descriptions(self) -> list[str]:
        """Name each factor by the series that follow it most closely."""
        said = []
        for factor, title in self.titles().items():
            largest = self.fit.loadings[factor].sort_values(key=abs, ascending=False).head(NAMED)
            largest = largest[largest.abs() >= WORTH_NAMING * largest.abs().max()]
            sentence = f"{title} moves with {self._listed(largest[largest > 0])}"
            if (largest < 0).any():
                sentence += f", and against {self._listed(largest[largest < 0])}"
            said.append(f"{sentence}.")
        return said

    def _listed(self, loadings: pd.Series) -> str:
        """Quote the series' names, which may hold commas of their own."""
        return joined(f"“{self.names.get(name, name)}”" for name in loadings.index)

    def on_rotation(self) -> str:
        """Say what the rotation did. A single factor has none."""
        if len(self.fit.shares) == 1:
            return ""
        return (
            f"Together these factors explain {self.fit.shares.sum():.0%} of the variation. They "
            "were rotated by varimax, so that each is tied to few series. Before that, the "
            f"strongest explained {self.strongest:.0%}. Rotated factors can be correlated with "
            "each other. Any rotation fits equally well, so a name is only a description."
        )

    def leaders(self, count: int) -> pd.DataFrame:
        """Return ``fit.leaders`` for the factors that are shown."""
        table = self.fit.leaders(count)
        return table[table["factor"].isin(self.titles())]

    def paths(self) -> pd.DataFrame:
        """Return the factors that are shown, each in multiples of its usual size."""
        factors = self.fit.factors.iloc[:, :MOST_SHOWN]
        return factors / spreads(factors.to_numpy(), "mad")

    def path_titles(self) -> dict[str, str]:
        """Add its leading series to each factor's title, in a form that is safe to draw."""
        titles = {}
        for factor, title in self.titles().items():
            leader = self.fit.loadings[factor].idxmax()
            titles[factor] = f"{title}, closest to {literal(self.names.get(leader, leader))}"
        return titles


@dataclass(frozen=True, eq=False)
class Portraits:
    """The factors of a panel.

    Attributes
    ----------
    strong : View or None
        The factors that were counted, if there are any.
    finer : View or None
        A fit with more factors, if more are useful.
    """

    strong: View | None
    finer: View | None

    @classmethod
    def of(cls, subject: Subject) -> "Portraits":
        """Fit and rotate."""
        answer = subject.answer
        groups = min(answer.useful, MOST_GROUPS)
        partners = paper_options(subject.panel, answer.kmax)["partners"]
        imputed, scales, _ = complete(subject.panel, "regularised", "robust", answer.kmax)
        names = fred_names() if "codes" in subject.raw.attrs else {}

        def view(count: int, kind: str) -> View:
            fit = _fit_up_to(imputed / scales, count, partners)
            return View(fit.rotate(), kind, fit.shares.max(), names)

        strong = None
        if answer.count:
            strong = view(answer.count, "Factor")
        finer = None
        if groups > answer.count:
            finer = view(groups, "Rotated factor")
        if finer and len(finer.fit.shares) <= answer.count:  # the panel's rank allows no more
            finer = None
        return cls(strong, finer)


def _fit_up_to(panel: pd.DataFrame, count: int, partners: int | None) -> FactorFit:
    """Fit this many factors, or as many as the panel's rank allows.

    Yields that were read off a curve with three parameters have rank 3. Clipping their extremes
    raises that, so the answer may ask for more.
    """
    for fewer in range(count, 1, -1):
        with suppress(ValueError):
            return fit_factors(panel, fewer, partners=partners)
    return fit_factors(panel, 1, partners=partners)


def how_to_read(subject: Subject, portraits: Portraits) -> list[str]:
    """Say what the percentages are, and what the view leaves out."""
    said = [
        f"Each percentage is the factor's share of the variation in an average {subject.row}. It "
        "describes the fitted data, so it is usually higher than a cross-validated R-squared."
    ]
    if subject.answer.count > MOST_SHOWN:
        said.append(f"Only the {MOST_SHOWN} largest factors are shown.")
    if portraits.strong and len(portraits.strong.fit.shares) < subject.answer.count:
        said.append("Fewer are shown than were counted, as these reproduce the series exactly.")
    return said


def on_the_finer_view(answer: Recommendation, fit: FactorFit) -> list[str]:
    """Say why there is a second set of factors, and why it has so many."""
    shown = len(fit.shares)
    said = [
        "Weaker factors often correspond to groups of similar series, such as the sectors of a "
        "market or the traits in a questionnaire. They may be the factors that matter in your "
        f"field. Here the panel is fitted again with {factors_phrase(shown)} in all."
    ]
    if shown == MOST_GROUPS and answer.useful > shown:
        said.append("More than that help with prediction, but they would be hard to name.")
    return said
