"""What a fit remembers of its panel, so that it can treat new periods in the same way."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._moved import OldNames
from ..checks import Array
from ..method.kendall import unit_rows
from ..method.medians import medians
from ..method.scores import Model, median_sizes, share_matrix

OTHER_SCALE = 10  # new values that are this many times larger or smaller suggest other units
FEW_PERIODS = 5  # fewer periods than this might all belong to one crisis
OTHER_SCALE_OF_FEW = 50  # so for them we use this larger ratio


@dataclass(frozen=True, eq=False)
class Observed:
    """A description of the fitted panel that leaves out its imputed values.

    Imputed values contain no error term, so they would make the factors seem to predict too well.

    Attributes
    ----------
    model : Model
        The unrotated loadings, with their shares of the observed values.
    spreads : ndarray
        Each series' median absolute deviation, in scaled units.
    sizes : ndarray
        Each series' ``typical_sizes``, in its own units.
    """

    model: Model
    spreads: Array
    sizes: Array

    @classmethod
    def of(cls, Y: Array, centred: Array, loadings: Array, period_means: bool) -> "Observed":
        """``Y`` is the panel before imputation, and ``centred`` is the one that was fitted."""
        seen = ~np.isnan(Y)
        X = centred * seen
        _, lengths = unit_rows(X)
        model = Model(loadings, share_matrix(X @ loadings, lengths), len(X), period_means)
        return cls(model, median_sizes(np.where(seen, centred, np.nan)), typical_sizes(Y))

    def warn_of_another_scale(self, Y: Array) -> None:
        """Warn if new values are on a wholly different scale."""
        ratios = typical_sizes(Y) / self.sizes
        if np.isnan(ratios).all():
            return
        ratio = np.nanmedian(ratios)
        limit = OTHER_SCALE_OF_FEW if len(Y) < FEW_PERIODS else OTHER_SCALE
        if not 1 / limit <= ratio <= limit:
            warnings.warn(
                f"The new values are on a different scale, typically {ratio:.3g} times the size of "
                "the fitted ones, so the results may be meaningless. Check that both have the same "
                "units and transformation: a fit of returns needs returns, not prices.",
                stacklevel=4,
            )


def typical_sizes(Y: Array) -> Array:
    """Return each series' median absolute value. Zeros are skipped, as they have no units."""
    return medians(np.where(Y == 0, np.nan, np.abs(Y)))


@dataclass(frozen=True, eq=False)
class Preparation(OldNames):
    """What a fit did to its panel before it looked for loadings.

    Attributes
    ----------
    series : Index
        Every series that the panel had, with those that the fit dropped.
    scales, centre : ndarray
        What each kept series was divided by, and what was then subtracted from it.
    period_means : bool
        Whether each period's mean was subtracted too.
    lengths : ndarray
        The length of each scaled and centred period.
    imputed : dict
        Maps the hash of each period that had missing values to its row in the fit.
    observed : Observed or None
        Statistics of the observed values alone. A fit saved by version 0.3 lacks this.
    """

    series: pd.Index
    scales: Array
    centre: Array
    period_means: bool
    lengths: Array
    imputed: dict[int, int]
    observed: Observed | None = None


def fingerprints(panel: pd.DataFrame) -> list[int]:
    """Return a hash of each period's values, by which a fitted period can be recognised later."""
    # NaN has many bit patterns, so we replace it by infinity, which no panel may contain.
    return pd.util.hash_pandas_object(panel.fillna(np.inf), index=False).tolist()


def before_imputation(given: pd.DataFrame, completed: pd.DataFrame) -> pd.DataFrame:
    """Return the periods and series of a completed panel, with the values that were given."""
    if not given.columns.equals(completed.columns):
        if not given.columns.is_unique:  # with repeated names, we cannot tell which were kept
            return completed
        given = given[completed.columns]
    return given.dropna(how="all")


def imputed_periods(panel: pd.DataFrame) -> dict[int, int]:
    """Return ``Preparation.imputed``, given the fitted periods and series before imputation."""
    rows = np.flatnonzero(panel.isna().any(axis=1))
    if not len(rows):
        return {}
    return dict(zip(fingerprints(panel.iloc[rows]), rows.tolist(), strict=True))
