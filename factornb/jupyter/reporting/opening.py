"""The top of the page, and the lines for the terminal: the answer, and how to use it."""

import html
from dataclasses import replace

from ...analysis.answer import Recommendation
from ...analysis.reasons import CAVEAT, factors_phrase, prediction_call
from ...escaping import html_notes
from ...noting import Topic, about, is_warning, joined, without_advice
from . import evidence, provenance
from .recounts import LASTING, Recounts, final_run
from .subject import OURS, Subject
from .words import element

NO_COUNT = "No count yet: the series look like trending levels"
DEFINITION = (
    "The panel is the file's table of numbers. A factor is an unobserved variable that moves many "
    "of its series at once, and an eigenvalue measures a factor's strength. The cross-validated "
    "R-squared is the share of the variance that the factors predict, in values that took no part "
    "in the fit."
)
NUMBER_WORDS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


def in_a_sentence(answer: Recommendation) -> str:
    """Give both numbers, as in "One leading factor, and four weaker ones that improve..."."""
    count, extra = answer.count, answer.useful - answer.count
    leading = f"{_in_words(count).capitalize()} leading factor"
    if count == 0:
        leading = "No strong factor"
    elif count > 1:
        leading += "s"

    if extra > 0:
        number = _in_words(extra)
        if answer.useful_or_more:
            number = f"at least {number}"
        ones = "one that improves" if extra == 1 else "ones that improve"
        if count == 0:
            return f"{leading}, but {number} weak {ones} prediction."
        return f"{leading}, and {number} weaker {ones} prediction."
    if extra == 0 and count == 0:
        return f"{leading}, and no weak one that helps much with prediction."
    if extra == 0:
        return f"{leading}; more would hardly raise the share of the variance that is predicted."
    if count >= len(answer.explained):
        return f"{leading}; prediction could be tested only with fewer."
    if answer.useful == 0:
        return f"{leading}, but no number of factors helps much with prediction."
    verb = "is" if answer.useful == 1 else "are"
    return f"{leading}, of which {_in_words(answer.useful)} {verb} enough for prediction."


def _in_words(number: int) -> str:
    if number < len(NUMBER_WORDS):
        return NUMBER_WORDS[number]
    return str(number)


def as_text(subject: Subject) -> str:
    """Return the answer for whoever ran the command, who can act on advice about options."""
    answer = subject.answer
    if subject.trends:
        lines = [f"{subject.name}: {NO_COUNT}", without_advice(subject.trends[0])]
        for remedy, command in remedies_for_trends(subject).items():
            lines += [remedy, f"    {command}"]
        notes = [note for note in subject.warnings if note not in subject.trends]
    else:
        lines = [f"{subject.name}: {answer.headline}", in_a_sentence(answer)]
        lines.append(evidence.on_published_rules(answer))
        notes = [*subject.warnings, *about(Topic.DOUBT, answer.notes), *how_to_use(answer)]
    # The reader's first note is its summary, of which the page's own words give the rest.
    source, *steps = (note for note in subject.notes if not is_warning(note))
    notes += [provenance.panel_in_words(subject), without_advice(source), *steps]
    notes += provenance.remarks(answer)
    return "\n".join([*lines, *(f"- {note}" for note in notes)])


def as_html(subject: Subject, recounts: Recounts | None) -> str:
    """Return the first screen of the page. Trending levels need no ``recounts``."""
    title = element("h1", f"How many factors are in {subject.name}?")
    if subject.trends or recounts is None:
        # The warning, and the commands to choose from, take the answer's place.
        warning = without_advice(subject.trends[0])
        box = element("b", NO_COUNT) + element("p", warning)
        for remedy, command in remedies_for_trends(subject).items():
            box += element("p", remedy) + element("pre", command)
        return f'{title}<div class="answer warnings">{box}</div>' + _warnings_box(subject, warning)

    answer = subject.answer
    box = element("b", in_a_sentence(answer)) + element("p", verdict(subject, recounts))
    if not answer.firm:
        box += element("p", main_reason(answer))
    uses = how_to_use(answer) + _for_recent_periods(answer, recounts)
    call = prediction_call(answer.useful)
    how = html_notes(uses, element("h3", "How to use it"))
    checks = evidence.for_the_opening(subject, recounts)
    return (
        f'{title}<div class="answer">{box}</div>'
        + _warnings_box(subject, said=main_reason(answer))
        + element("p", DEFINITION)
        + how.replace(html.escape(call), element("code", call))
        + html_notes(checks, element("h3", "What the checks add"))
    )


def main_reason(answer: Recommendation) -> str:
    """Return the most important reason why the count is not firm, or "" if it is firm."""
    if answer.firm:
        return ""
    return without_advice(answer.notes[0])


def verdict(subject: Subject, recounts: Recounts) -> str:
    """Say what "firm" or "not firm" means here."""
    answer = subject.answer
    sentence = ""
    if 0 < answer.count < len(answer.explained):
        share = max(answer.explained[answer.count], 0)
        sentence = (
            f"With {factors_phrase(answer.count)}, {share:.1%} of the variance is predicted. "
        )
    sentence += f"The count of {answer.count} is "
    if not answer.firm:
        return f"{sentence}not firm, which means that another count may be right."
    sentence += "firm, which means that the whole panel supports no other count."
    if not recounts.agree_with(answer.count):
        sentence += " Some parts of the panel give another: see the checks below."
    if subject.warnings:  # the reader's, of which the count knows nothing
        sentence += " It holds only if the file was read correctly: see the warning."
    return sentence


def how_to_use(answer: Recommendation) -> list[str]:
    """Say which number serves which purpose, and what care it needs."""
    said = about(Topic.ADVICE, answer.notes)
    if answer.firm:
        return said + [note for note in about(Topic.LIMIT, answer.notes) if note != CAVEAT]
    others = [count for count in answer.plausible if count != answer.count]
    if not others:  # no other count is plausible, so try those on either side
        others = [count for count in (answer.count - 1, answer.count + 1) if count >= 0]
    return [
        *said,
        f"As the count is not firm, also try a count of {joined(others, 'or')}, and "
        "trust the conclusions that do not change.",
    ]


def _for_recent_periods(answer: Recommendation, recounts: Recounts) -> list[str]:
    """Point to the count of the latest windows, if the count has changed over time."""
    if recounts.stretches.empty:
        return []
    counts = recounts.stretches[OURS]
    recent = counts.iloc[-1]
    if recent == answer.count or len(final_run(counts)) < LASTING:  # no change, or a flicker
        return []
    # Unless some window gives the whole panel's count, the cause may be the windows' length.
    if answer.count not in counts.to_numpy():
        return []
    return [
        f"To summarise recent periods, try {factors_phrase(recent)}: see the first check below."
    ]


def remedies_for_trends(subject: Subject) -> dict[str, str]:
    """Return what the user can do about trending levels, with the command for each choice."""
    request = subject.request
    remedies = {}
    if "codes" in subject.raw.attrs and request.read.get("raw"):
        read = {name: value for name, value in request.read.items() if name != "raw"}
        remedy = "Let the file's own FRED codes turn the levels into changes:"
        remedies[remedy] = replace(request, read=read)
    elif (subject.raw <= 0).any(axis=None):  # such values have no logarithm
        remedies["Count the factors in their changes instead:"] = replace(request, transform="diff")
    else:
        remedy = (
            "Count the factors in their log returns instead. For series such as interest rates, "
            "which move by points and not by percentages, write diff for logdiff."
        )
        remedies[remedy] = replace(request, transform="logdiff")
    remedy = "If the series are already rates of change, such as inflation, count them as they are:"
    remedies[remedy] = replace(request, transform="none")
    return {remedy: changed.command() for remedy, changed in remedies.items()}


def _warnings_box(subject: Subject, said: str) -> str:
    """Return the warnings other than the one that has been ``said``, or "" if there are none."""
    warnings = [without_advice(note) for note in subject.warnings]
    others = [text for text in warnings if text != said]
    if not others:
        return ""
    return f'<div class="warnings">{html_notes(others)}</div>'
