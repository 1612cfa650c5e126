"""How far a count can be trusted: tails, sensitivity to choices, and stability over resamples."""

from typing import Any

import numpy as np
import pandas as pd

from ..checks import Array, real, several, whole
from ..method.kendall import unit_rows
from ..method.scaling import DEMEANS, SCALES
from ..reading.gate import as_panel
from .estimation import DEFAULT_KMAX, estimate
from .gaps import complete
from .result import Estimate

T5_KURTOSIS = 9


def square_shares(panel: pd.DataFrame) -> Array:
    """Return, series by periods, each cell's share of its series' sum of squares. A gap has 0."""
    return unit_rows((panel - panel.mean()).fillna(0.0).to_numpy().T)[0] ** 2


def tail_summary(Y: Any) -> pd.DataFrame:
    """Describe each series' tails, ignoring gaps.

    Returns
    -------
    DataFrame
        ``kurtosis`` (3 for the normal law, 9 for t5) and ``largest share``, the part of the
        series' sum of squares that its most extreme period holds. NaN for a constant series.
    """
    panel = as_panel(Y)
    squares = square_shares(panel)
    kurtosis = panel.count().to_numpy() * (squares**2).sum(axis=1)
    summary = pd.DataFrame(
        {"kurtosis": kurtosis, "largest share": squares.max(axis=1)}, index=panel.columns
    )
    summary[(panel.max() == panel.min()).to_numpy() | (kurtosis == 0)] = np.nan
    return summary


def sensitivity(Y: Any, *, kmaxes: Any = (4, 8, 12, 20), **options: Any) -> pd.DataFrame:
    """Re-estimate with one choice changed at a time: scaling, demeaning, then kmax.

    Parameters
    ----------
    Y : array or DataFrame
        T periods by N series.
    kmaxes : list of int
        The values of kmax to try.
    **options
        The baseline, as for :func:`estimate`.

    Returns
    -------
    DataFrame
        One row per change. A change that the panel cannot support is left out, and its reason
        is put in ``attrs["notes"]``.
    """
    baseline = estimate(Y, **options)
    kmaxes = [whole(k, "Each of kmaxes", 1) for k in several(kmaxes, "kmaxes")]
    rows, notes = {"as chosen": baseline.counts}, []
    for name, values in (("scale", SCALES), ("demean", DEMEANS), ("kmax", kmaxes)):
        for value in values:
            if value != baseline.settings[name]:
                try:
                    rows[f"{name}={value}"] = estimate(Y, **{**options, name: value}).counts
                except ValueError as error:
                    notes.append(f"{name}={value} was not tried. {error}")
    table = pd.DataFrame.from_dict(rows, orient="index")
    table.attrs["notes"] = notes
    return table


def stability(
    Y: Any,
    *,
    resamples: int = 100,
    share: float = 0.7,
    block: int | None = None,
    seed: int = 0,
    **options: Any,
) -> pd.DataFrame:
    """Find how often each count recurs when only some blocks of periods are kept.

    Blocks are drawn without replacement, as a repeated period would be a tie in Kendall's
    matrix. The resamples overlap heavily and share any bias, so this is not a confidence level.
    Gaps are closed and series are scaled once, on the whole panel, so a period that sets a
    standard deviation goes unnoticed; :func:`influence` finds it.

    Parameters
    ----------
    Y : array or DataFrame
        T periods by N series.
    resamples : int
        Number of resamples.
    share : float
        The share of blocks that each keeps.
    block : int, optional
        Periods in a block. The default is the cube root of T.
    seed : int
        Seed of the draws.
    **options
        Passed to :func:`estimate`.

    Returns
    -------
    DataFrame
        The share of resamples that gave each count (rows) under each method (columns).
    """
    missing, scale = options.get("missing", "raise"), options.get("scale", "none")
    panel, unit, _ = complete(
        Y, missing, scale, options.get("kmax") or DEFAULT_KMAX, options.get("partners")
    )
    values = panel.to_numpy() / unit
    length = round(len(values) ** (1 / 3)) if block is None else whole(block, "block", 1)
    if len(values) // length < 2:
        raise ValueError(f"block={length} is too long for {len(values)} periods. Shorten it.")
    blocks = np.array_split(values, len(values) // length)
    keep = round(real(share, "share", 0, 1, strict=True) * len(blocks))
    keep = min(max(keep, 1), len(blocks) - 1)
    rng = np.random.default_rng(whole(seed, "seed"))
    counts, kmax = [], 1
    for _ in range(whole(resamples, "resamples", 1)):
        chosen = np.sort(rng.choice(len(blocks), keep, replace=False))
        try:
            result = estimate(
                np.vstack([blocks[i] for i in chosen]), **{**options, "scale": "none"}
            )
        except ValueError as error:
            raise ValueError(f"In a resample of the periods: {error}") from error
        counts.append(result.counts)
        kmax = max(kmax, result.settings["kmax"])
    shares = pd.DataFrame(counts).apply(lambda column: column.value_counts(normalize=True))
    return shares.reindex(range(kmax + 1)).fillna(0.0).rename_axis("count")


def interpret(
    result: Estimate,
    tails: pd.DataFrame,
    changes: pd.DataFrame,
    recurrence: pd.DataFrame | None,
    omissions: pd.DataFrame | None = None,
) -> list[str]:
    """Say in a few sentences what the diagnostics found, and nothing that they did not test.

    Parameters
    ----------
    result : Estimate
        With at least ER, TCR, MKER and MKTCR.
    tails, changes, recurrence : DataFrame
        From :func:`tail_summary`, :func:`sensitivity` and :func:`stability` (or None).
    omissions : DataFrame, optional
        From :func:`influence`.
    """
    n = result.counts
    if absent := {"ER", "TCR", "MKER", "MKTCR"} - set(n):
        raise ValueError(f"interpret compares the paper's estimators; add {sorted(absent)}.")
    heavy = int((tails["kurtosis"] > T5_KURTOSIS).sum())
    same = (n["ER"], n["TCR"]) == (n["MKER"], n["MKTCR"])
    said = [
        f"The covariance and Kendall's matrix give {'the same' if same else 'different'} counts. "
        f"{heavy} of {len(tails)} series have a kurtosis above {T5_KURTOSIS}."
    ]
    if heavy and result.settings["scale"] == "sd":
        said.append(
            "One wild period can set a standard deviation, and reach Kendall's matrix that way. "
            "Compare with scale='robust'."
        )
    if n["MKER"] == n["MKTCR"]:
        said.append(f"MKER and MKTCR agree on {n['MKER']}.")
    else:
        said.append(
            f"MKER finds {n['MKER']} and MKTCR {n['MKTCR']}. MKER stops at the largest drop and "
            "can miss weaker factors behind a dominant one; MKTCR looks past it, and can mistake "
            "a cluster of correlated errors for a factor. Report both, and inspect the loadings."
        )
    moved = changes.index[changes["MKTCR"] != n["MKTCR"]]
    said.append(
        f"MKTCR changes under {', '.join(moved)}, so state these choices with the answer."
        if len(moved)
        else "MKTCR is the same under every scaling, demeaning and kmax that was tried."
    )
    if recurrence is not None:
        share = recurrence["MKTCR"].get(n["MKTCR"], 0.0)
        said.append(f"MKTCR's count recurs in {share:.0%} of the resamples, scaled as a whole.")
    if omissions is None:
        said.append("Whether a count hangs on a few extreme periods was not tested; see influence.")
    else:
        said += omissions.attrs["notes"]
    if min(result.T, result.N) < 50:
        said.append("With fewer than 50 periods or series, weak factors are easily miscounted.")
    if any(note.startswith("Warning") for note in result.notes):
        said.append("Deal with the warnings that came with the counts before relying on them.")
    return said
