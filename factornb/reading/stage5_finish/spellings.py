"""A warning of one series that has become two, because its name is spelt in two ways."""

import unicodedata
from collections import defaultdict

import pandas as pd

from ...checks import listing
from ...noting import quantity, warning

MOST_GROUPS_NAMED = 5


def spelling_warnings(panel: pd.DataFrame) -> list[str]:
    """Warn of series such as "Alpha Inc." and "ALPHA INC" that never have a period in common."""
    spelt_alike = defaultdict(list)
    for j, name in enumerate(panel.columns):
        if isinstance(name, str):
            spelt_alike[_bare_letters(name)].append(j)

    named = []
    for group in spelt_alike.values():
        if len(group) > 1 and _take_turns(panel.iloc[:, group]):
            named.append(listing(panel.columns[group]))
    if not named:
        return []
    text = (
        f"series that never share a period spell {quantity(len(named), 'name')} in several ways: "
        f"{'; '.join(named[:MOST_GROUPS_NAMED])}. If they are one series, spell them alike."
    )
    return [warning(text)]


def _bare_letters(name: str) -> str:
    """Drop the case, accents, spaces and punctuation of a name: "Côte d'Or" is "cotedor"."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold())))


def _take_turns(series: pd.DataFrame) -> bool:
    """Tell whether no period has a value of more than one of these series."""
    return bool(series.count(axis=1).max() == 1)
