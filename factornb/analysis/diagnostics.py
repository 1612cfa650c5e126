"""How far a count can be trusted: tails, sensitivity to choices, and stability over resamples."""

from typing import Any

import numpy as np
import pandas as pd

from ..checks import Array, check_integer, check_list, real
from ..method.kendall import unit_rows
from ..method.scaling import DEMEANS, SCALES
from ..noting import is_warning
from ..reading.frames.validate import as_panel
from .estimation import DEFAULT_KMAX, estimate
from .missing_values import complete
from .result import Estimate

T5_KURTOSIS = 9  # of the t distribution with 5 degrees of freedom; with 4 it is infinite
FEW = 50  # with fewer periods or series than this, weak factors are easily miscounted


def square_shares(panel: pd.DataFrame) -> Array:
    """Return each value's share of its series' sum of squares, N x T, with 0 if it is missing."""
    deviations = (panel - panel.mean()).fillna(0.0)
    directions, _ = unit_rows(deviations.to_numpy().T)
    return directions**2


def tail_summary(Y: Any) -> pd.DataFrame:
    """Describe each series' tails, ignoring missing values.

    Returns
    -------
    DataFrame
        ``kurtosis`` (3 if normal, 9 for t5) and ``largest share``, the part of the
        series' sum of squares that its most extreme period holds. NaN for a constant series.
    """
    panel = as_panel(Y)
    shares = square_shares(panel)
    # The kurtosis, n sum(x^4) / sum(x^2)^2, is n times the sum of the squared shares.
    kurtosis = panel.count().to_numpy() * (shares**2).sum(axis=1)
    largest = shares.max(axis=1)
    summary = pd.DataFrame({"kurtosis": kurtosis, "largest share": largest}, index=panel.columns)
    constant = (panel.max() == panel.min()).to_numpy()
    empty = kurtosis == 0
    summary[constant | empty] = np.nan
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
    kmaxes = [check_integer(k, "Each of kmaxes", 1) for k in check_list(kmaxes, "kmaxes")]
    alternatives = {"scale": SCALES, "demean": DEMEANS, "kmax": kmaxes}
    rows = {"as chosen": baseline.counts}
    notes = []
    for name, values in alternatives.items():
        for value in values:
            if value == baseline.settings[name]:
                continue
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
    """Find how often each count recurs in random subsamples of the periods (chapter 9).

    Blocks of periods are drawn without replacement, because a repeated period would be a tie in
    Kendall's matrix. The subsamples overlap heavily and share any bias, so the result is not a
    confidence level. This use of subsampling is ours.

    The whole panel is imputed and scaled once. An extreme period that inflates a standard deviation
    therefore affects every subsample, and only :func:`influence` will detect it.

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
    panel, scales, _ = complete(
        Y,
        missing=options.get("missing", "raise"),
        scale=options.get("scale", "none"),
        kmax=options.get("kmax") or DEFAULT_KMAX,
        partners=options.get("partners"),
    )
    blocks = _split_into_blocks(panel.to_numpy() / scales, block)
    keep = round(real(share, "share", 0, 1, strict=True) * len(blocks))
    keep = min(max(keep, 1), len(blocks) - 1)  # a resample keeps something, and drops something

    rng = np.random.default_rng(check_integer(seed, "seed"))
    already_scaled = {**options, "scale": "none"}
    results = []
    for _ in range(check_integer(resamples, "resamples", 1)):
        chosen = np.sort(rng.choice(len(blocks), keep, replace=False))
        resample = np.vstack([blocks[i] for i in chosen])
        try:
            results.append(estimate(resample, **already_scaled))
        except ValueError as error:
            raise ValueError(f"In a resample of the periods: {error}") from error

    counts = pd.DataFrame([result.counts for result in results])
    shares = counts.apply(lambda column: column.value_counts(normalize=True))
    # With kmax=None, resamples of different lengths can have different values of kmax.
    kmax = max(result.settings["kmax"] for result in results)
    return shares.reindex(range(kmax + 1)).fillna(0.0).rename_axis("count")


def _split_into_blocks(values: Array, block: int | None) -> list[Array]:
    """Cut the periods into runs of about ``block``, which keep their serial correlation."""
    T = len(values)
    length = round(T ** (1 / 3))  # the usual rate for a block bootstrap
    if block is not None:
        length = check_integer(block, "block", 1)
    if T // length < 2:
        raise ValueError(f"block={length} is too long for {T} periods. Shorten it.")
    return np.array_split(values, T // length)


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
    counts = result.counts
    absent = {"ER", "TCR", "MKER", "MKTCR"} - set(counts)
    if absent:
        raise ValueError(f"interpret compares the paper's estimators; add {sorted(absent)}.")

    said = _on_tails(result, tails)
    said.append(_on_the_two_rules(counts))
    said.append(_on_choices(counts, changes))
    if recurrence is not None:
        share = recurrence["MKTCR"].get(counts["MKTCR"], 0.0)
        said.append(f"MKTCR's count recurs in {share:.0%} of the subsamples.")
    if omissions is None:
        said.append("The effect of a few extreme periods was not tested; see influence.")
    else:
        said += omissions.attrs["notes"]

    if min(result.T, result.N) < FEW:
        said.append(f"With fewer than {FEW} periods or series, weak factors are easily miscounted.")
    if any(is_warning(note) for note in result.notes):
        said.append("Deal with the warnings that came with the counts before relying on them.")
    return said


def _on_tails(result: Estimate, tails: pd.DataFrame) -> list[str]:
    """Say how heavy the tails are, and whether the two matrices give different counts."""
    counts = result.counts
    verdict = "different"
    if counts["ER"] == counts["MKER"] and counts["TCR"] == counts["MKTCR"]:
        verdict = "the same"
    heavy = int((tails["kurtosis"] > T5_KURTOSIS).sum())
    said = [
        f"The covariance and Kendall's matrix give {verdict} counts. "
        f"{heavy} of {len(tails)} series have a kurtosis above {T5_KURTOSIS}."
    ]
    if heavy and result.settings["scale"] == "sd":
        said.append(
            "One extreme period can inflate a standard deviation, and so affect Kendall's matrix. "
            "Compare with scale='robust'."
        )
    return said


def _on_the_two_rules(counts: dict[str, int]) -> str:
    """Say whether MKER and MKTCR agree and, if they do not, how each can go wrong."""
    if counts["MKER"] == counts["MKTCR"]:
        return f"MKER and MKTCR agree on {counts['MKER']}."
    return (
        f"MKER finds {counts['MKER']} and MKTCR {counts['MKTCR']}. MKER stops at the largest drop "
        "and can miss weaker factors behind a dominant one; MKTCR looks past it, and can mistake "
        "a cluster of correlated errors for a factor. Report both, and inspect the loadings."
    )


def _on_choices(counts: dict[str, int], changes: pd.DataFrame) -> str:
    """Name the changes of scaling, demeaning or kmax that move MKTCR's count."""
    moved = changes.index[changes["MKTCR"] != counts["MKTCR"]]
    if moved.empty:
        return "MKTCR is the same under every scaling, demeaning and kmax that was tried."
    return f"MKTCR changes under {', '.join(moved)}, so state these choices with the answer."
