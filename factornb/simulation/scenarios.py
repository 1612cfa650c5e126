"""The named scenarios: the paper's 119 rows, and designs that it did not try."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ..checks import check_list, choice
from .design import Design

PAPER_FAMILIES = ["gaussian", "t3", "t2", "cauchy", "skew_t3", "ind_t3"]
_TABLE_ORDER = ["A", "B1", "C1", "C4", "C5", "B2", "B3", "B4", "B5", "C2", "C3"]
TABLES = {name: number for number, name in enumerate(_TABLE_ORDER, start=1)}

_SIZES = range(25, 201, 25)
_CORRELATED: dict[str, Any] = {"rho": 0.5, "beta": 0.2}
_WEAK_THIRD = [{"snr": snr, "snr_factor": 3} for snr in (0.7, 0.65, 0.6, 0.55, 0.5, 0.45, 0.4)]
_KMAX = [{"kmax": kmax} for kmax in (8, 12, 16, 20, 25, 30)]
_DOMINANT = [{"snr": snr, "r": 2} for snr in (1, 3, 7, 10, 15, 20)]
_BOTH = ["gaussian", "t3"]
_SHAPES = [(25, 400), (400, 25), (50, 300), (300, 50)]


def _rows(
    families: list[str], sizes: Iterable[Any], variants: Iterable[dict] = ({},), **common: Any
) -> list[dict[str, Any]]:
    """Return the settings of each family at each size in each variant."""
    return [
        {"family": family, **_shape(size), **variant, **common}
        for family in families
        for size in sizes
        for variant in variants
    ]


def _shape(size: Any) -> dict[str, Any]:
    """Return N and T from one number or a pair."""
    sides = check_list(size, "A size")
    if len(sides) > 2:
        raise ValueError(f"A size is one number (N = T) or a pair (N, T), not {size!r}.")
    return {"N": sides[0], "T": sides[-1]}


_SETTINGS = {
    "A": _rows(PAPER_FAMILIES, _SIZES),
    "B1": _rows(["gaussian"], _SIZES, **_CORRELATED),
    "B2": _rows(["gaussian"], _SIZES, theta=6, **_CORRELATED),
    "B3": _rows(["gaussian"], [100], _WEAK_THIRD, **_CORRELATED),
    "B4": _rows(["gaussian"], [100], _KMAX, **_CORRELATED),
    "B5": _rows(["gaussian"], [100], _DOMINANT, **_CORRELATED),
    "C1": _rows(["t3"], _SIZES, **_CORRELATED),
    "C2": _rows(["t3"], range(100, 301, 25), theta=6, **_CORRELATED),
    "C3": _rows(["t3"], [150], _WEAK_THIRD, **_CORRELATED),
    "C4": _rows(["t3"], [150], _KMAX, **_CORRELATED),
    "C5": _rows(["t3"], [150], _DOMINANT, **_CORRELATED),
    "long_or_wide": _rows(_BOTH, _SHAPES, theta=3),
    "no_factors": _rows(["gaussian", "t3", "cauchy"], [50, 100], r=0),
    "no_factors_correlated": _rows(_BOTH, [50, 100], r=0, **_CORRELATED),
    "unequal_units": _rows(_BOTH, [50, 100], units=1.0),
    "cellwise_tails": _rows(["cell_t3", "cell_t2", "cell_cauchy"], [50, 100]),
    "outliers": _rows(_BOTH, [50, 100], outliers=0.02),
    "clustering": _rows(_BOTH, [50, 100], theta=3, clustering=True),
    "persistent_factors": _rows(_BOTH, [50, 100], theta=3, factor_rho=0.8),
    "group_factors": _rows(_BOTH, [100], [{"r": 3}, {"r": 5}], groups=True),
}
SCENARIOS = {
    name: [Design(scenario=name, **row) for row in rows] for name, rows in _SETTINGS.items()
}
GROUPS = {
    "paper": [name for name in SCENARIOS if name in TABLES],
    "B": [name for name in SCENARIOS if name.startswith("B")],
    "C": [name for name in SCENARIOS if name.startswith("C")],
    "beyond": [name for name in SCENARIOS if name not in TABLES],
}


def designs(scenario: Any, *, families: Any = None, sizes: Any = None) -> list[Design]:
    """Return the rows of one or more scenarios.

    Parameters
    ----------
    scenario : str, Design, or a list of them
        ``"A"``, ``"B1"`` to ``"C5"``, a scenario of chapter 10, or one of the groups
        ``"B"``, ``"C"``, ``"paper"`` and ``"beyond"``.
    families : list of str, optional
        Use these families in place of the scenario's own.
    sizes : list, optional
        Use these sizes in place of its own: numbers for N = T, or pairs (N, T).

    Examples
    --------
    >>> len(designs("paper")), len(designs("C5", families=["t2", "cauchy"]))
    (119, 12)
    """
    rows = [row for item in check_list(scenario, "scenario") for row in _designs_of(item)]
    order = [row.scenario for row in rows]
    if families is not None:
        families = check_list(families, "families")
        rows = [replace(row, family=family) for family in families for row in rows]
    if sizes is not None:
        shapes = [_shape(size) for size in check_list(sizes, "sizes")]
        rows = [replace(row, **shape) for row in rows for shape in shapes]

    # Rows that differed in family or size alone have become the same, and are kept once.
    distinct = dict.fromkeys(rows)
    return sorted(distinct, key=lambda row: order.index(row.scenario))


def _designs_of(item: Design | str) -> list[Design]:
    """Return the rows that one design, scenario or group stands for."""
    if isinstance(item, Design):
        return [item]
    name = choice(item, "scenario", [*SCENARIOS, *GROUPS])
    return [row for member in GROUPS.get(name, [name]) for row in SCENARIOS[member]]


def table_of(design: Design) -> int | None:
    """Return the number of the paper's table that holds exactly this design, if one does."""
    if design in SCENARIOS.get(design.scenario, []):
        return TABLES.get(design.scenario)
    return None
