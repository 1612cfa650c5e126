"""The sentences of a recommendation: its doubts, its evidence, and how to use it.

An answer is firm if there is no warning about the data and ``doubts`` returns an empty list.
"""

from ..checks import Array
from ..method.cross_validation import NEXT_TO_NOTHING, fewest_useful
from ..method.step_rule import SMALL, Criterion, Step
from ..noting import Note, Topic, joined, quantity

NEARLY_BEST = 0.95  # a firm count reaches at least this share of the best R-squared
GRADUAL = 3  # with this many useful factors past the count, the eigenvalues decline gradually
CAVEAT = Note(
    "This rule is factornb's own heuristic, and has no theorem behind it. The paper's MKER and "
    "MKTCR are proved to be consistent.",
    Topic.LIMIT,
)
DOUBTFUL_PAPER_COUNTS = Note(
    "Treat MKER and MKTCR with caution here. For those two, the EM algorithm imputed values far "
    "outside the observed range of some series.",
    Topic.EXTRAPOLATION,
)


def factors_phrase(count: int) -> str:
    """Return "1 factor" or "2 factors"."""
    return quantity(count, "factor")


def doubts(step: Step, r2: Array, shape: tuple[int, int]) -> list[str]:
    """Return each reason why the count of a T x N panel is not firm, the most important first."""
    found = [_another_number_predicts_better(step.count, r2), _structure_remains(step, r2)]
    T, N = shape
    size, noun = min((N, "series"), (T, "observations"))
    if size < SMALL:
        found.append(f"The panel has only {size} {noun}, and a firm count needs at least {SMALL}.")
    if step.criterion in (Criterion.DROP, Criterion.DROP_WITHOUT_NEIGHBOURS):
        found.append("None of the gaps between eigenvalues is wide enough to give a clear count.")
    if step.alternatives:
        others = joined(sorted(step.alternatives), "or")
        found.append(f"The eigenvalues are also consistent with a count of {others}.")
    if step.count >= len(r2):
        found.append(
            f"Prediction could not be tested with {factors_phrase(step.count)}, because the "
            "regressions become unstable with that many."
        )
    return [Note(sentence, Topic.DOUBT) for sentence in found if sentence]


def _another_number_predicts_better(count: int, r2: Array) -> str | None:
    """Return a doubt if some other number of factors predicts clearly better than the count."""
    useful = fewest_useful(r2)
    if count == useful or count >= len(r2):
        return None
    if useful == 0:
        return f"No number of factors reaches a cross-validated R-squared of {NEXT_TO_NOTHING:.1%}."
    if r2[count] >= NEARLY_BEST * r2.max():
        return None
    best = f"the cross-validated R-squared is {_r2_with(useful, r2)}"
    if count == 0:
        return f"Weak factors help to predict: {best}."
    direction = "More" if useful > count else "Fewer"
    return f"{direction} factors predict better: {best}, against {_r2_with(count, r2)}."


def _structure_remains(step: Step, r2: Array) -> str | None:
    if step.leaves_only_errors:
        return None
    if step.count == 0:
        return (
            f"The largest eigenvalue is {_against_noise(step.next_eigenvalue)}. Correlated errors "
            "or weak factors could cause that."
        )
    sentence = (
        "The remaining variation still has structure: the next eigenvalue is "
        f"{_against_noise(step.next_eigenvalue)}."
    )
    if fewest_useful(r2) >= step.count + GRADUAL:
        sentence += " The later eigenvalues decline gradually."
    return sentence


def _against_noise(height: float) -> str:
    return f"{height:.2f} times what pure noise would reach"


def _r2_with(count: int, r2: Array) -> str:
    """Return "22.4% with 5 factors"."""
    return f"{r2[count]:.1%} with {factors_phrase(count)}"


def prediction_call(useful: int) -> str:
    """Return the code that the advice gives for predicting missing values."""
    return f'fn.fit_factors(panel, {useful}, scale="robust", missing="regularised").impute(new)'


def advice(count: int, useful: int, or_more: bool) -> list[str]:
    """Say which of the two numbers serves which purpose."""
    if count == 0:
        said = ["No factor is strong enough to summarise the whole panel."]
    else:
        said = [f"To summarise what moves the whole panel, use {factors_phrase(count)}."]

    if useful == 0:
        said.append("Do not rely on factors to predict missing values.")
    else:
        sentence = (
            f"To predict missing values in new data, use {factors_phrase(useful)}: "
            f"{prediction_call(useful)}."
        )
        if or_more:
            sentence += " More factors than were tried may do better still."
        sentence += (
            " This predicts from the other series and ignores time, so interpolation can be "
            "better for a series that changes slowly."
        )
        said.append(sentence)

    if useful > max(count, 1):
        said.append(
            f"To describe groups of series, try the numbers up to {useful}, and keep the factors "
            "that you can name."
        )
    return [Note(sentence, Topic.ADVICE) for sentence in said]


_WHERE_THE_COUNT_COMES_FROM = {
    Criterion.LOW_RANK: "The eigenvalues are almost zero after eigenvalue {count}.",
    Criterion.WIDE_GAP: "The last gap that is too wide for noise comes after eigenvalue {count}.",
    Criterion.NOTHING: "The eigenvalues show no step.",
    Criterion.DROP: (
        "The count is taken from the sharpest drop, which comes after eigenvalue {count}."
    ),
    Criterion.DROP_WITHOUT_NEIGHBOURS: (
        "The count is taken from the sharpest drop, which comes after eigenvalue {count} once the "
        "errors that similar series share are removed."
    ),
}


def evidence(step: Step, r2: Array) -> list[str]:
    """Say which criterion decided the count, and what else supports it."""
    said = [_WHERE_THE_COUNT_COMES_FROM[step.criterion].format(count=step.count)]
    if step.hidden:
        said.append(
            "The strongest factors hid that gap at first. It appeared once each series was "
            "divided by the size of the part that those factors do not explain."
        )
    if step.leaves_only_errors and step.count == 0:
        said.append(f"The largest is {_against_noise(step.next_eigenvalue)}.")
    elif step.leaves_only_errors and step.criterion is Criterion.WIDE_GAP:
        said.append("The later eigenvalues are small enough to come from the errors.")
    if 0 < step.count < len(r2) and not _another_number_predicts_better(step.count, r2):
        best = int(r2.argmax())
        fit = f"The cross-validated R-squared is {_r2_with(step.count, r2)}"
        if best == step.count:
            said.append(f"{fit}, and no other number that was tried does better.")
        else:
            said.append(f"{fit}, and at best {_r2_with(best, r2)}.")
    return [Note(" ".join(said), Topic.EVIDENCE)]


def blind_spot(step: Step) -> str:
    """Say how weak a factor a firm answer can overlook."""
    height = max(step.error_limit, step.next_eigenvalue)
    share = max(height / step.spectrum.sum(), 0.001)  # or it would be printed as 0.0%
    return Note(
        "A firm count can still miss a weak factor: here, one that explains less than "
        f"{share:.1%} of the panel's variance. Its eigenvalue would be under {height:.3g} "
        "times what pure noise would reach.",
        Topic.LIMIT,
    )
