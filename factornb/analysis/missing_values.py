"""Dropping or imputing the missing values of a panel."""

from typing import Any

import numpy as np
import pandas as pd

from ..checks import Array, Mask, choice, listing
from ..method.axes import leading_axes
from ..method.estimators import DEFAULT_C, Procedure
from ..method.imputation import centre_and_scales, period_weights, regularised_pca
from ..method.medians import medians
from ..method.scaling import SCALES, spreads
from ..noting import Topic, about, percentage, quantity, warning, without_advice
from ..reading.frames.validate import check_panel
from .suspects import series_warnings, single_valued

IMPUTATIONS = ("regularised", "mean", "em")
MISSING = ("raise", *IMPUTATIONS, "drop", "drop_series")
MUCH_IMPUTED = 0.10  # if more of the values are imputed, the imputation can affect the counts
EM_STEPS = 500  # if EM has not converged by then, it stops and leaves a note
EM_TOLERANCE = 1e-6  # a relative change in the imputed values that could not affect a count
FAR_OUTSIDE = 3  # times as far from its series' median as any observed value
ROUNDING = 2e-14  # a range this small, relative to a series' values, is rounding error


def complete(
    Y: Any, missing: str, scale: str, kmax: int, partners: int | None = None, steps: int = EM_STEPS
) -> tuple[pd.DataFrame, Array, list[str]]:
    """Return a panel with no missing values, the scale of each series, and notes on what was done.

    The notes that ``Y`` came with are not repeated, unless they are warnings that still hold.
    """
    missing = choice(missing, "missing", MISSING)
    scale = choice(scale, "scale", SCALES)
    panel, notes = check_panel(Y, allow_missing=missing != "raise")
    notes += _in_the_readers_words(series_warnings(panel), panel.attrs["notes"])
    panel.attrs = {"notes": []}

    observed = panel.to_numpy()
    imputed = observed
    if np.isnan(observed).any():
        # A series with only one distinct value would be imputed as a constant. We drop it, and
        # series_warnings has already said so.
        panel = panel.loc[:, ~single_valued(observed)]
        panel = _drop(panel, missing, notes)
        observed = panel.to_numpy()
        imputed = _impute(observed, missing, kmax, partners, steps, notes)
        if missing == "em":
            notes += _warn_of_extrapolation(observed, imputed, panel.columns)
        panel = pd.DataFrame(imputed, index=panel.index, columns=panel.columns)
        panel.attrs = {"notes": []}

    if scale == "sd":
        return panel, spreads(imputed, scale, panel.columns), notes
    # Imputed values lie near the median and would shrink a MAD, so we use the observed ones only.
    return panel, spreads(observed, scale, panel.columns), notes


def without_constant_series(panel: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Leave out the series that are constant or empty, and name them in a note."""
    varies = (panel.max() - panel.min() > ROUNDING * panel.abs().max()).to_numpy()
    if varies.all():
        return panel
    if not varies.any():
        raise ValueError("No series varies: all are constant or empty.")
    left_out = panel.columns[~varies]
    notes.append(f"Left out {len(left_out)} constant or empty series: {listing(left_out)}.")
    return panel.loc[:, varies]


def _in_the_readers_words(warnings: list[str], earlier: list[str]) -> list[str]:
    """Prefer the reader's warning about missing-value codes, whose advice suits the file."""
    readers = {without_advice(note): note for note in about(Topic.MISSING_CODES, earlier)}
    return [readers.get(without_advice(note), note) for note in warnings]


def _drop(panel: pd.DataFrame, how: str, notes: list[str]) -> pd.DataFrame:
    """Drop the empty series and periods, and the incomplete ones if ``how`` asks for that."""
    absent = np.isnan(panel.to_numpy())
    empty_periods = absent.all(axis=1)

    lost_series = absent.all(axis=0)
    reason = "with no values"
    if how == "drop_series":
        # An empty period, such as a holiday, does not make any series incomplete.
        lost_series |= absent[~empty_periods].any(axis=0)
        reason = "with missing values"
    if lost_series.any():
        names = listing(panel.columns[lost_series])
        notes.append(f"Dropped {lost_series.sum()} series {reason}: {names}.")

    lost_periods = empty_periods
    reason = "with no values"
    if how == "drop":
        # Likewise, an empty series does not make any period incomplete.
        lost_periods = absent[:, ~lost_series].any(axis=1)
        reason = "with missing values"
    if lost_periods.any():
        notes.append(f"Dropped {lost_periods.sum()} of {len(panel)} periods {reason}.")

    panel = panel.loc[~lost_periods, ~lost_series]
    T, N = panel.shape
    if min(T, N) < 2:
        remedy = "Choose other dates."
        if how in ("drop", "drop_series"):
            remedy = "Impute the values with missing='regularised', or choose other dates."
        raise ValueError(
            f"missing={how!r} leaves {T} period(s) and {N} series, which is too few. {remedy}"
        )
    return panel


def _impute(
    Y: Array, how: str, kmax: int, partners: int | None, steps: int, notes: list[str]
) -> Array:
    """Impute the values that are still missing, and say how many there were and how."""
    absent = np.isnan(Y)
    if not absent.any():
        return Y
    if how == "regularised":
        imputed = regularised_pca(Y, kmax)
        source = "regularised iterative PCA"
    elif how == "em":
        imputed, source = _em(Y, kmax, partners, steps)
    else:
        imputed = np.where(absent, np.nanmean(Y, axis=0), Y)
        source = "series means"
    missing = quantity(absent.sum(), "missing value")
    notes.append(f"Imputed {missing}, {percentage(absent.mean())} of the panel, by {source}.")
    if absent.mean() > MUCH_IMPUTED:
        text = (
            "much of the panel was missing, so the counts partly reflect the imputation. "
            "Compare with dates, or with series, that have fewer missing values."
        )
        notes.append(warning(text))
    return imputed


def _warn_of_extrapolation(observed: Array, imputed: Array, names: pd.Index) -> list[str]:
    """Warn if EM has diverged, as it can for a series that starts late."""
    centre = medians(observed)
    reach = np.nanmax(np.abs(observed - centre), axis=0)
    far = np.abs(imputed - centre).max(axis=0) > FAR_OUTSIDE * reach
    if not far.any():
        return []
    text = (
        f"the EM algorithm imputed values far outside the observed range of series "
        f"{listing(names[far])}. Such values can be mistaken for a factor."
    )
    advice = " Use missing='regularised' (--missing regularised)."
    return [warning(text, Topic.EXTRAPOLATION, advice=advice)]


def _em(Y: Array, kmax: int, partners: int | None, steps: int) -> tuple[Array, str]:
    """Impute by the EM algorithm for principal components, and describe that for the notes.

    The algorithm alternates between fitting a factor model and imputing from it (chapter 9), as
    McCracken and Ng (2016) do for FRED-MD. The robust scaling, the weights of the periods and the
    use of MKTCR to choose the number of factors are ours.
    """
    absent = np.isnan(Y)

    # Centre on the medians and divide by the MADs, so that the units of a series do not matter.
    centre, scales, _ = centre_and_scales(Y, "mad")
    X = np.where(absent, 0.0, (Y - centre) / scales)

    # Count the factors by MKTCR, while each missing value is still the median of its series.
    procedure = Procedure.checked("MKTCR", demean="series", scale="none", c=DEFAULT_C, zero=False)
    kmax = max(1, min(kmax, procedure.largest_kmax(*X.shape)))
    spectra = procedure.spectra(X, partners)
    verdicts = dict(procedure.verdicts(spectra, kmax))
    rank = verdicts["MKTCR"].factors

    X, converged = _impute_until_converged(X, absent, rank, steps)
    source = f"EM with {quantity(rank, 'factor')}"
    if not converged:
        source += f", which had not converged after {steps} steps"
    return np.where(absent, centre + X * scales, Y), source


def _impute_until_converged(X: Array, absent: Mask, rank: int, steps: int) -> tuple[Array, bool]:
    """Alternate between fitting ``rank`` factors and imputing the missing values from that fit.

    Return the imputed panel, and whether the imputed values converged.
    """
    X = X.copy()
    weight = period_weights(X, absent)
    loadings = leading_axes(X * weight[:, None], rank)
    positions = np.flatnonzero(absent)
    rows, columns = np.unravel_index(positions, X.shape)
    for _ in range(steps):
        # The imputed values change little in each step. So one step of the power method is enough
        # to update the eigenvectors of the weighted covariance, and much cheaper than a new fit.
        mean = weight**2 @ X / (weight @ weight)
        scores = X @ loadings - mean @ loadings
        loadings, _ = np.linalg.qr(X.T @ (scores * weight[:, None] ** 2))

        scores = X @ loadings - mean @ loadings
        fitted = mean[columns] + (scores @ loadings.T).take(positions)
        moves = (fitted - X.take(positions)) * weight[rows]
        X.put(positions, fitted)
        if np.sqrt(np.mean(moves**2)) < EM_TOLERANCE:
            return X, True
    return X, False
