"""Sentences on what the checks found, and on the published rules."""

import pandas as pd

from ...analysis.answer import Recommendation
from ...analysis.diagnostics import sensitivity
from ...analysis.influence import WHOLE, period_labels
from ...analysis.recommendation import paper_options
from ...noting import Topic, about, is_warning, joined, quantity
from .recounts import EXTREMES, LASTING, TOGETHER, Recounts, final_run, stretch_length
from .subject import OURS, Subject

PUBLISHED = ["ER", "TCR", "MKER", "MKTCR"]
OTHER_LIMITS = [4, 20]  # on the count: one well under the usual 10, and one well over


def reasons(answer: Recommendation) -> list[str]:
    """Return where the count comes from, and then every doubt about it."""
    said = about(Topic.EVIDENCE, answer.notes) + about(Topic.DOUBT, answer.notes)
    if any(is_warning(note) for note in answer.notes):
        said.append("A count that comes with a warning, as at the top of this page, is never firm.")
    return said


def what_was_left_out(subject: Subject, omissions: pd.DataFrame) -> str:
    """Describe the check on extremes, or say why there was none."""
    if len(omissions) == 1:
        return f"That was not tested, as the panel is too small to spare any {subject.row}."
    left_out = f"the most extreme {subject.row}s"
    if subject.dated and not subject.large:
        left_out += ", and without the most extreme runs of successive periods"
    return f"The whole calculation was repeated without {left_out}."


def on_extremes(subject: Subject, omissions: pd.DataFrame) -> list[str]:
    """Say whether each rule's count depends on a few periods, if any could be left out."""
    if len(omissions) == 1:
        return []
    return _by_finding({rule: _extremes_finding(subject, omissions[rule]) for rule in omissions})


def _extremes_finding(subject: Subject, counts: pd.Series) -> str:
    """Go on from "The count", given one rule's column of the omissions."""
    extremes = f"most extreme {subject.row}s"
    moved = counts[counts != counts[WHOLE]]
    if moved.empty:
        return f"stays at {counts[WHOLE]} without the {extremes}."
    # Single periods come before groups of them, so the first row to differ names the culprit.
    culprit = moved.index[0]
    if culprit == TOGETHER:
        culprit = f"the {EXTREMES} {extremes}"
    return (
        f"depends on a few {subject.row}s: without {culprit} it goes from {counts[WHOLE]} to "
        f"{moved.iloc[0]}."
    )


def on_time(subject: Subject, stretches: pd.DataFrame) -> list[str]:
    """Say how each rule's count in rolling windows compares with its count on the whole."""
    periods = f"{stretch_length(subject):,} periods"
    findings = {
        rule: _time_finding(stretches[rule], subject.counts[rule], periods) for rule in stretches
    }
    return _by_finding(findings)


def _time_finding(counts: pd.Series, whole: int, periods: str) -> str:
    """Go on from "The count", given one rule's count in each window and on the whole panel."""
    latest = counts.iloc[-1]
    if counts.nunique() == 1:
        finding = f"is {latest} in every window of {periods} that was tried"
        if latest == whole:
            return f"{finding}."
        return f"{finding}, and {whole} on the whole panel, which has more data."

    finding = (
        f"varies between {counts.min()} and {counts.max()} in windows of {periods}, and is {whole} "
        "in the whole panel."
    )
    recent = final_run(counts)
    if len(recent) < LASTING:
        return f"{finding} The latest window gives {latest}."
    since = period_labels(counts.index)[-len(recent)]
    return f"{finding} Every window that ends in {since} or later gives {latest}."


def _by_finding(findings: dict[str, str]) -> list[str]:
    """Make a sentence of each rule's finding. Published rules that agree share one."""
    said = []
    published: dict[str, list[str]] = {}
    for rule, finding in findings.items():
        if rule == OURS:
            said.append(f"This report's count {finding}")
        else:
            published.setdefault(finding, []).append(rule)
    for finding, rules in published.items():
        said.append(f"The count by {joined(rules)} {finding}")
    return said


def for_the_opening(subject: Subject, recounts: Recounts) -> list[str]:
    """Return what the checks found of our count, and of a published one if they moved it."""
    said = on_time(subject, recounts.stretches.filter([OURS]))
    said += on_extremes(subject, recounts.omissions[[OURS]])
    said.append(on_published_rules(subject.answer))
    said += on_time(subject, _moved(recounts.stretches, subject.answer.paper))
    said += on_extremes(subject, _moved(recounts.omissions, subject.answer.paper))
    return said


def _moved(table: pd.DataFrame, counts: dict[str, int]) -> pd.DataFrame:
    """Keep the columns of those rules that somewhere depart from these counts."""
    tried = [rule for rule in counts if rule in table]
    return table[[rule for rule in tried if (table[rule] != counts[rule]).any()]]


def on_published_rules(answer: Recommendation) -> str:
    """Give the paper's counts and, where they are not the report's, say why that can be."""
    given = joined(f"{count} ({rule})" for rule, count in answer.paper.items())
    sentence = f"The two estimators of Yu, He and Zhang (2019) give {given}."
    for caution in about(Topic.EXTRAPOLATION, answer.notes):
        sentence += f" {caution}"
    if answer.kmax == 1:
        return f"{sentence} That is the only count that they can give here."
    if answer.count == 0:
        return f"{sentence} As run here they cannot answer 0, even for pure noise."
    if min(answer.paper.values()) < answer.count:
        sentence += " A lower count can mean that weaker factors were missed beside a dominant one."
    if max(answer.paper.values()) > answer.count:
        sentence += " A higher count can include factors that this report regards as weak."
    return sentence


def other_choices(subject: Subject) -> pd.DataFrame:
    """Return the published rules' counts, with one choice changed at a time and named in words."""
    words = {
        "as chosen": "as above",
        "scale=none": "series left in their own units",
        "scale=sd": "series scaled by standard deviation",
        "scale=mad": "series scaled by median deviation",
        "demean=both": f"each {subject.row}'s mean removed too",
        "demean=none": "no mean removed",
        **{f"kmax={most}": f"counts up to {most}" for most in OTHER_LIMITS},
    }
    options = paper_options(subject.panel, subject.answer.kmax)
    table = sensitivity(subject.panel, kmaxes=OTHER_LIMITS, methods=PUBLISHED, **options)
    return table.rename(words).rename_axis("choice")


def on_choices(table: pd.DataFrame) -> str:
    """Say which of the published rules move when the data are prepared in another way."""
    tried = quantity(len(table) - 1, "other way")
    moving = table.columns[table.nunique() > 1]
    sentence = (
        f"These estimators depend on how the data are prepared, so we tried {tried}, with other "
        "choices of scale, demeaning and largest count."
    )
    if moving.empty:
        return f"{sentence} None of their counts changes."
    return f"{sentence} That changes {joined(moving)}, so state the choices with such a count."
