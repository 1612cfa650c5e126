"""The end of the page: what was read, which checks were shortened, and how to cite the method."""

from importlib.metadata import version

import numpy as np

from ...analysis.answer import Recommendation
from ...analysis.reasons import factors_phrase
from ...analysis.recommendation import LARGE, LARGE_EM_STEPS, paper_options
from ...checks import listing
from ...method.step_rule import FEWEST_PERIODS
from ...noting import Topic, about, is_warning, joined, quantity, without_advice
from ...reading.common.calendars import spacing
from ...reading.fred import CODES_APPLIED
from .recounts import EXTREMES, PARTS, STRETCHES
from .subject import Subject

# What each reading option did, for those of which the reader may leave no note of its own.
_AS_ASKED = {
    "table": "only table number {} in the file was read",
    "block": "of the blocks of columns that stand side by side, these were read: {}",
    "encoding": "the text was decoded as {}",
    "decimal": "the decimal mark was taken to be “{}”",
    "header": "the number of lines of names at the top was taken to be {}",
    "date_column": "this was taken as the column of dates: {}",
    "frequency": "only the {} figures were read",
    "keep": "these columns were read as series, whatever they look like: {}",
    "na_values": "these entries were read as missing values: {}",
}
_AS_SWITCHED = {
    ("dayfirst", True): "dates were read with the day before the month",
    ("dayfirst", False): "dates were read with the month before the day",
    ("keep_codes", True): "numbers such as -999 were read as they stand, and not as missing values",
    ("ragged", True): "lines that stop short were read as ending in missing values",
    ("raw", True): "any FRED codes for turning levels into changes were ignored",
}
REFERENCES = [
    "L. Yu, Y. He and X. Zhang (2019). Robust factor number specification for large-dimensional "
    "elliptical factor model. Journal of Multivariate Analysis 174, 104543.",
    "A. Onatski (2010). Determining the number of factors from empirical distribution of "
    "eigenvalues. Review of Economics and Statistics 92(4), 1004-1016.",
    "Q. Xia, R. Liang and J. Wu (2017). Transformed contribution ratio test for the number of "
    "factors in static approximate factor models.",
    "D. E. Tyler (1987). A distribution-free M-estimator of multivariate scatter. Annals of "
    "Statistics 15(1), 234-251.",
    "H. F. Kaiser (1958). The varimax criterion for analytic rotation in factor analysis. "
    "Psychometrika 23(3), 187-200.",
]


def what_was_read(subject: Subject) -> list[str]:
    """Account for everything between the file and the panel that was counted."""
    notes = [note for note in subject.notes if not is_warning(note)] + remarks(subject.answer)
    return [panel_in_words(subject), *map(_in_a_readers_words, notes), *_as_asked(subject)]


def _in_a_readers_words(note: str) -> str:
    """Drop a note's advice on options, and explain FRED's codes."""
    if note == CODES_APPLIED:
        return (
            "Series that trend were turned into changes or growth rates, as the FRED codes in the "
            "file prescribe. That uses up the first two periods."
        )
    return without_advice(note)


def remarks(answer: Recommendation) -> list[str]:
    """Return what ``recommend`` did to the panel, such as leaving out constant series."""
    return [note for note in about(Topic.OTHER, answer.notes) if not is_warning(note)]


def panel_in_words(subject: Subject) -> str:
    """Describe the panel that was counted: its size, its dates and its missing values."""
    panel = subject.panel
    sentence = f"The panel holds {subject.size} ({listing(panel.columns, 3)})."
    if subject.dated:
        frequency = spacing(panel.index.tz_localize(None)) or "irregular"
        span = f"from {panel.index[0]:%Y-%m-%d} to {panel.index[-1]:%Y-%m-%d}"
        sentence += f" The dates are {frequency}, {span}."
    else:
        sentence += " It has no dates."
    missing = int(np.count_nonzero(panel.isna()))
    if not missing:
        return f"{sentence} No value is missing."
    return f"{sentence} It has {quantity(missing, 'missing value')}."


def _as_asked(subject: Subject) -> list[str]:
    """Say what the sender told the reader to do."""
    done = []
    for name, value in subject.request.reading_options().items():
        if isinstance(value, list):
            value = listing(value, len(value))
        if (name, value) in _AS_SWITCHED:
            done.append(_AS_SWITCHED[name, value])
        elif name in _AS_ASKED:
            done.append(_AS_ASKED[name].format(value))
    if subject.request.kmax:
        done.append(f"at most {factors_phrase(subject.request.kmax)} could be counted")
    return [f"As asked, {clause}." for clause in done]


def thinned_out(subject: Subject) -> list[str]:
    """List what a large panel's report does without. The count itself uses every value."""
    if not subject.large:
        return []
    said = [f"The {EXTREMES} most extreme {subject.row}s were left out together, and not in turn."]
    if subject.dated:
        said.append("No run of periods was left out.")
        said.append(f"At most {PARTS} windows were tried, in place of {STRETCHES}.")
    said.append(
        "The published estimators were run once, on the whole panel. Their figure and their "
        "counts under other choices are left out."
    )
    if subject.panel.isna().any(axis=None) and subject.panel.size > LARGE:
        said.append(
            f"For the published estimators, missing values were imputed with at most "
            f"{LARGE_EM_STEPS} iterations, which may not have converged."
        )
    return said


def methods(subject: Subject) -> list[str]:
    """Return a paragraph for the methods section of a paper."""
    answer = subject.answer
    published = (
        f"The MKER and MKTCR estimators of Yu, He and Zhang (2019) gave {answer.paper['MKER']} and "
        f"{answer.paper['MKTCR']}, with c = 0.001, and each series scaled by Tyler's estimator of "
        "shape, constrained to be diagonal (Tyler, 1987)."
    )
    if subject.panel.isna().any(axis=None):
        published += " For these two, missing values were imputed by the EM algorithm."
    partners = paper_options(subject.panel, answer.kmax)["partners"]
    if partners:
        published += f" Kendall's matrix paired each {subject.row} with {partners} others."
    said = [
        *_transformations(subject),
        f"We counted the factors in {subject.size} with the rule of factornb "
        f"{version('factornb')}, allowing at most {answer.kmax}.",
        *_steps_of_the_rule(subject),
        "The number that is useful for prediction is the smallest that reaches 99% of the best "
        f"cross-validated R-squared, among the numbers up to {len(answer.explained) - 1}.",
        "The rule is a heuristic without a consistency theorem. It has been checked by simulation; "
        "on real panels its count is often lower than the conventional one.",
        f"It gave {answer.headline}.",
        published,
    ]
    if answer.count or answer.useful:
        said.append(
            "The loadings are the leading eigenvectors of Kendall's matrix, rotated by varimax "
            "(Kaiser, 1958) where there are several."
        )
        if subject.panel.isna().any(axis=None):
            said.append("For them, missing values were imputed by regularised iterative PCA.")
    return said


def _transformations(subject: Subject) -> list[str]:
    """Name each thing that was done to the file's values before the rule saw them."""
    request = subject.request
    said = []
    if CODES_APPLIED in subject.notes:
        said.append("Each series was transformed as its FRED code prescribes.")
    if request.transform.lower() == "diff":
        said.append("We took first differences of every series.")
    if request.transform.lower() == "logdiff":
        said.append("We took log returns, the first differences of the logarithm of every series.")
    if request.start or request.end:
        span = f"{request.start or 'the start'} to {request.end or 'the end'}"
        said.append(f"We used the periods from {span}.")
    left_out = subject.raw.shape[1] - subject.answer.N
    if left_out:
        said.append(
            f"We left out {left_out:,} of the {subject.raw.shape[1]:,} series that were read."
        )
    return said


def _steps_of_the_rule(subject: Subject) -> list[str]:
    """Describe what ``recommend`` does to this panel."""
    steps = [
        f"centres the series, standardises series and {subject.row}s robustly",
        "clips outliers",
    ]
    if subject.panel.isna().any(axis=None):
        steps.append("imputes missing values from the leading principal components")
    if subject.answer.T >= FEWEST_PERIODS:
        steps.append("filters out the first-order autocorrelation that the residuals share")
    return [
        f"The rule {joined(steps)}.",
        "Unless the panel has almost exactly low rank, it finds the step in the eigenvalues with a "
        "stricter form of Onatski's (2010) test, or failing that with the contribution ratio of "
        "Xia, Liang and Wu (2017).",
        "Where the step is unclear, it also tries scaling the series by the size of their "
        "residuals, or subtracting the errors that similar series share.",
    ]
