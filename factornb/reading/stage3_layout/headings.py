"""Headings that are written once for a group of series, with blanks where merged cells were::

    ,North,,South,
    date,oats,rye,oats,rye

Many blanks are no such thing. A country may have no province, and a short name needs only the
last row of a header. So a label spreads to its right only on evidence that it heads a group.
"""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from ...noting import warning
from .names import Labels, is_numbers

# For each series, its labels in some rows of the header.
Paths = list[tuple[str, ...]]

# A series that stands before the groups, and belongs to none: "Total", "All items", "World".
_OVERALL = re.compile(r"(grand )?(total|all|world)\b.*", re.IGNORECASE)


def spread_headings(
    labels: Labels, field: str | None, notes: list[str], *, turned: bool = False
) -> Labels:
    """Copy the heading of each group into the blanks that it stands over.

    ``field`` is the label that the user asked for. A ``turned`` table had its labels in columns.
    """
    labels = labels.copy()
    # From the bottom up, so that a heading may stand over groups that have headings themselves.
    for level in reversed(range(len(labels))):
        row = labels[level]
        if len(labels) == 1 or row.all() or not row.any():
            continue
        # A group's label stands above the names. A flag stands below them, and comes again.
        below_names = level > _level_of_names(labels)
        are_flags = below_names and _label_comes_twice(labels, level)
        if not are_flags and _heads_groups(labels, level, turned):
            for of_headings in [*_enclosing_levels(labels, level), level]:
                labels[of_headings] = _filled(labels[of_headings])
        elif any(label == field and not after for label, after in pairwise(row)):
            if are_flags or not _field_heads_a_group(labels, level, field):
                text = (
                    f"the label {field!r} is followed by blank labels, whose series were left "
                    "out. If they belong to the same group, write the label for each of them, or "
                    "name the series with columns= (--columns)."
                )
                notes.append(warning(text))
                continue
            labels[level] = _filled(row)
            notes.append(f"Took {field!r} to apply also to the blank labels that follow it.")
            if below_names:
                text = f"{field!r} follows the names, so it may be a flag on just one series."
                notes.append(warning(text, advice=" If so, choose with columns= (--columns)."))
    return labels


def _level_of_names(labels: Labels) -> int:
    """Return the row with the most different labels: of several, the last with the fewest codes."""
    ranks = []
    for level, row in enumerate(labels):
        distinct = set(row) - {""}
        n_codes = sum(1 for label in distinct if re.search(r"\d", label))
        ranks.append((len(distinct), -n_codes, level))
    return max(ranks)[-1]


def _label_comes_twice(labels: Labels, level: int) -> bool:
    """Tell whether a row has one label twice, under the same headings."""
    headings = _full_headings(labels, level)
    written = [headings[j] for j in np.flatnonzero(labels[level] != "")]
    return len(set(written)) < len(written)


def _filled(row: Labels) -> Labels:
    """Copy each label into the blanks after it: ``,North,,South,`` keeps only its first blank."""
    last_written = np.maximum.accumulate(np.where(row != "", np.arange(len(row)), 0))
    return row[last_written]


def _groups(row: Labels) -> list[slice]:
    """Return the series that each label would stand for, if it were a heading."""
    starts = np.flatnonzero(row != "").tolist()
    return [slice(start, stop) for start, stop in pairwise([*starts, len(row)])]


def _enclosing_levels(labels: Labels, level: int) -> list[int]:
    """Return the rows above this one whose every group starts where this row has a label."""
    enclosing = []
    for upper_level, upper in enumerate(map(_filled, labels[:level])):
        starts_group = np.append(True, upper[1:] != upper[:-1])
        if upper.all() and labels[level, starts_group].all():
            enclosing.append(upper_level)
    return enclosing


def _full_headings(labels: Labels, level: int) -> Paths:
    """Return the heading that a row would give each series, with the headings that enclose it.

    Under ``Peru,,Chile,``, the row ``Farming,,Farming,`` has two different headings.
    """
    rows = labels[[*_enclosing_levels(labels, level), level]]
    return list(zip(*map(_filled, rows), strict=True))


def _is_written_out(row: Labels, headings: Paths) -> bool:
    """Tell whether a label is written twice running. Whoever writes ``Real,Real`` means blanks."""
    return any(row[j - 1] and row[j] and headings[j - 1] == headings[j] for j in range(1, len(row)))


def _heads_groups(labels: Labels, level: int, turned: bool) -> bool:
    """Tell whether the other labels show that those of one row are headings."""
    row = labels[level]
    below = labels[level + 1 :]
    headings = _full_headings(labels, level)
    if _is_written_out(row, headings):
        return False
    # A title over the first series stands for them all, and so ends up in no name.
    if len(below) and not turned and _groups(row) == [slice(0, len(row))]:
        return True
    others = np.delete(labels, level, axis=0)
    if _only_headings_tell_apart(row, headings, list(zip(*others, strict=True))):
        return True

    for depth in range(1, len(below) + 1):
        members = list(zip(*below[:depth], strict=True))
        if _are_divided(row, members) and _members_recur(row, headings, members):
            return True
    return False


def _only_headings_tell_apart(row: Labels, headings: Paths, members: Paths) -> bool:
    """Tell whether series with blank labels are alike but for the headings before them.

    For example the two called "other" in ``Grain,,Meat,`` over ``oats,other,beef,other``.
    """
    unlabelled = [member for label, member in zip(row, members, strict=True) if not label]
    some_alike = len(set(unlabelled)) < len(unlabelled)
    all_told_apart = len(set(zip(headings, members, strict=True))) == len(row)
    return some_alike and all_told_apart


def _are_divided(row: Labels, members: Paths) -> bool:
    """Tell whether neighbours differ in their other labels, as the members of groups do.

    Under ``North,South,,``, the countries ``Borovia,Borovia,Cestia,Dorne`` do not: there the lower
    row holds the groups, and the upper one only adds a detail to some series.
    """
    grouped = members[max(0, _groups(row)[0].start - 1) :]
    return all(left != right for left, right in pairwise(grouped) if any(left))


def _members_recur(row: Labels, headings: Paths, members: Paths) -> bool:
    """Tell whether much the same labels come again under other headings: ``oats,rye,oats,rye``."""
    groups = _groups(row)
    pairs: set[tuple[tuple[str, ...], tuple[str, ...]]] = set()
    for group in filter(_spans_blanks, groups):
        pairs.update((headings[group.start], member) for member in members[group])
    n_headings_with = Counter(member for _, member in pairs)
    recurring = sum(count for count in n_headings_with.values() if count > 1)
    if recurring == 0:
        return False
    # One label is enough if every group has it: total,oil,gas and total,cars.
    in_every_group = groups[0].start == 0 and len(groups) in n_headings_with.values()
    return in_every_group or 2 * recurring >= len(pairs)


def _field_heads_a_group(labels: Labels, level: int, field: str | None) -> bool:
    """Take the label that was asked for as a heading, unless the labels speak against it.

    For example "Prices" in ``Rates,,Prices,,`` over ``bill,bond,food,fuel,rent``.
    """
    row = labels[level]
    headings = _full_headings(labels, level)
    # A label that every series had would select nothing.
    if set(row) == {field, ""} or _is_written_out(row, headings):
        return False
    # In ,North,,South over Arland,Borovia,Cestia,Dorne the first blank shows that blanks are meant.
    before_groups = labels[:, : _groups(row)[0].start].T
    if not all(any(map(_OVERALL.fullmatch, series)) for series in before_groups):
        return False

    # Latitudes differ even between the provinces of one country, so words are the better test.
    others = list(np.delete(labels, level, axis=0))
    words = [other for other in others if not is_numbers(other)]
    if not _are_divided(row, list(zip(*(words or others), strict=True))):
        return False

    # In Tech,Oil,Tech,,Bank each firm has a label of its own, and one is missing.
    mostly_spanning = 2 * sum(map(_spans_blanks, _groups(row))) > len(_groups(row))
    return mostly_spanning or not _label_comes_twice(labels, level)


def _spans_blanks(group: slice) -> bool:
    """Tell whether a label has a blank after it."""
    return group.stop - group.start > 1
