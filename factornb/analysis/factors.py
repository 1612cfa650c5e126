"""Given a count: loadings, factor scores and the common component."""

import warnings
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Array, check_integer, choice, listing
from ..method.estimators import NEGLIGIBLE
from ..method.kendall import PairSum, unit_rows
from ..method.matrices import spatial_median
from ..method.rotation import varimax
from ..method.scaling import DEMEANS, SCALES, demean_panel
from ..method.scores import Model, least_squares_scores, predict_missing, share_matrix, winsorise
from ..noting import is_warning, quantity
from ..reading.frames.validate import check_panel
from .estimation import DEFAULT_KMAX
from .matching import match_series
from .missing_values import IMPUTATIONS, MISSING, complete, without_constant_series
from .notes import panel_notes, scale_warnings, single_series_warnings
from .projection import Observed, Preparation, before_imputation, fingerprints, imputed_periods


@dataclass(frozen=True, repr=False, eq=False)
class FactorFit:
    """A fitted factor model, labelled as the panel was.

    Attributes
    ----------
    loadings : DataFrame
        N x r, orthonormal columns, for the scaled panel. In each column the entry that is
        largest in absolute value is positive.
    factors : DataFrame
        T x r. Row t holds the least-squares coefficients of period t on the loadings.
    common : DataFrame
        T x N. The fitted values in the panel's own units, with its centre added back.
    notes : list of str
        What was dropped or imputed, and warnings, such as of a series that dominates the rest.
    shares : Series
        The part of a period's squared length that each factor explains, averaged over the scaled
        and centred periods. An extreme period counts no more than another.
    preparation : Preparation or None
        The fitted scale and centre, for :meth:`transform` and :meth:`impute`.
    """

    loadings: pd.DataFrame
    factors: pd.DataFrame
    common: pd.DataFrame
    notes: list[str]
    shares: pd.Series = field(default_factory=pd.Series)
    preparation: Preparation | None = None

    def leaders(self, count: int = 5) -> pd.DataFrame:
        """List the series that load most on each factor, with their share of its squared length."""
        count = check_integer(count, "count", 1)
        rows = []
        for factor, column in self.loadings.items():
            largest_first = np.argsort(-column.abs().to_numpy(), kind="stable")
            for series, loading in column.iloc[largest_first[:count]].items():
                rows.append((factor, series, loading, loading**2))
        return pd.DataFrame(rows, columns=["factor", "series", "loading", "share"])

    def rotate(self) -> "FactorFit":
        """Return the fit rotated by varimax (Kaiser, 1958), so that few loadings are large.

        Such factors are easier to name, but they can be correlated with each other:
        ``factors.corr()`` shows how strongly. The common component is the same, and the loadings
        stay orthonormal. The factor with the largest share comes first.
        """
        loadings = self.loadings.to_numpy()
        rotation = varimax(loadings)
        rotation = rotation * _signs(loadings @ rotation)
        shares = self._shares_after(rotation)
        order = np.argsort(-shares, kind="stable")
        rotation = rotation[:, order]

        names = self.loadings.columns
        return replace(
            self,
            loadings=(self.loadings @ rotation).set_axis(names, axis=1),
            factors=(self.factors @ rotation).set_axis(names, axis=1),
            notes=list(self.notes),
            shares=pd.Series(shares[order], index=names, name="share"),
        )

    def _shares_after(self, rotation: Array) -> Array:
        """Return each factor's share once the factors are rotated."""
        if self.preparation is not None:
            scores = self.factors.to_numpy() @ rotation
            return share_matrix(scores, self.preparation.lengths).diagonal()
        # A fit saved by version 0.2 lacks the periods' lengths. Unrotated factors are nearly
        # uncorrelated, so their shares mix as variances do. One saved by 0.1 has no shares.
        shares = getattr(self, "shares", pd.Series()).reindex(self.loadings.columns)
        return shares.to_numpy(float) @ rotation**2

    def transform(self, new: Any) -> pd.DataFrame:
        """Score periods with the fitted centre, scale and loadings.

        Parameters
        ----------
        new : array, table or Series
            One period or more. Series are matched by name, in any order, or by position where
            there are no names. Those that the fit dropped are ignored. A missing value is
            NaN or None.

        Returns
        -------
        DataFrame
            Periods by factors: the least-squares coefficients of each period's observed values.
            A period of the fitted panel gets its row of ``factors``, which rests on the values
            that the fit imputed. To predict missing values, use :meth:`impute`, not these scores.

        Warns
        -----
        UserWarning
            If the observed series say too little about a factor. Its score is then NaN. There is
            also a warning if the new values are on a wholly different scale from the fitted ones.

        Examples
        --------
        >>> from factornb import Design
        >>> Y = Design(N=30, T=100, r=2).draw(rng=0)
        >>> fit_factors(Y[:90], 2).transform(Y[90:]).shape
        (10, 2)
        """
        preparation = self._preparation()
        panel, kept, X = self._prepared(new)
        scores = least_squares_scores(X, self._model())
        if preparation.imputed:
            for t, fingerprint in enumerate(fingerprints(panel.iloc[:, kept])):
                if fingerprint in preparation.imputed:
                    scores[t] = self.factors.iloc[preparation.imputed[fingerprint]]

        unknown = np.isnan(scores)
        if unknown.any():
            warnings.warn(
                f"Some scores of {listing(self.loadings.columns[unknown.any(axis=0)])} are NaN, in "
                f"{quantity(unknown.any(axis=1).sum(), 'period')}, because the series that carry "
                "those factors are missing. To predict the missing values, use impute.",
                stacklevel=2,
            )
        return pd.DataFrame(scores, index=panel.index, columns=self.loadings.columns)

    def impute(self, new: Any) -> pd.DataFrame:
        """Predict each missing value from the other series of its period.

        The prediction is the conditional mean under the probabilistic PCA of Tipping and Bishop
        (1999). That shrinks the factor scores towards zero, so the predictions stay sensible with
        many factors and few series (chapter 13). We add two safeguards of our own: the scores are
        shrunk further if the fitted panel was short, and an outlier is clipped before it helps to
        predict other series. A period with no values gets the fitted centre.

        The prediction ignores time, so it is not a forecast. For a series that changes slowly,
        interpolating between its own values can be better.

        Parameters
        ----------
        new : array, table or Series
            One period or more, as for :meth:`transform`. It may be the fitted panel.

        Returns
        -------
        DataFrame
            The same periods and series in their own units, with the observed values unchanged.

        Warns
        -----
        UserWarning
            If the new values are on a wholly different scale from the fitted ones, or if a series
            that the fit dropped has missing values. Those stay NaN.

        Examples
        --------
        >>> from factornb import Design
        >>> Y = Design(N=30, T=100, r=2, theta=0.01).draw(rng=0)
        >>> new = Y[99].copy()
        >>> new[0] = np.nan
        >>> predicted = fit_factors(Y[:99], 2).impute(new).iloc[0, 0]
        >>> bool(abs(predicted - Y[99, 0]) < 0.3)
        True
        """
        preparation = self._preparation()
        panel, kept, X = self._prepared(new)
        observed = preparation.observed
        if observed is None:  # a fit saved by version 0.3
            X = predict_missing(X, self._model())
        else:
            X = predict_missing(winsorise(X, observed.spreads), observed.model)
        predicted = np.full(panel.shape, np.nan)
        predicted[:, kept] = (X + preparation.centre) * preparation.scales
        values = np.where(panel.isna(), predicted, panel)

        unknown = np.isnan(values).any(axis=0)
        if unknown.any():
            warnings.warn(
                f"The missing values of series {listing(panel.columns[unknown])} stay NaN, because "
                "the fit dropped those series. Its notes say why.",
                stacklevel=2,
            )
        return pd.DataFrame(values, index=panel.index, columns=panel.columns)

    def _preparation(self) -> Preparation:
        if self.preparation is None:
            raise ValueError(
                "This fit does not hold its centre and scale, as one saved by factornb 0.2 or "
                "earlier does not. Fit the panel again with fit_factors."
            )
        return self.preparation

    def _prepared(self, new: Any) -> tuple[pd.DataFrame, list[int], Array]:
        """Return new periods, the positions of the fitted series, and those scaled and centred."""
        preparation = self._preparation()
        panel, kept = match_series(new, preparation.series, self.loadings.index)
        Y = panel.to_numpy()[:, kept]
        if preparation.observed is not None:
            preparation.observed.warn_of_another_scale(Y)
        return panel, kept, Y / preparation.scales - preparation.centre

    def _model(self) -> Model:
        preparation = self._preparation()
        shares = share_matrix(self.factors.to_numpy(), preparation.lengths)
        return Model(self.loadings.to_numpy(), shares, len(self.factors), preparation.period_means)

    def __repr__(self) -> str:
        T, N = self.common.shape
        heading = f"FactorFit: {self.loadings.shape[1]} factor(s), {T} periods x {N} series"
        return "\n".join([heading, *(f"- {note}" for note in self.notes if is_warning(note))])


def fit_factors(
    Y: Any,
    r: int,
    *,
    matrix: str = "kendall",
    demean: str = "series",
    scale: str = "none",
    missing: str = "raise",
    partners: int | None = None,
) -> FactorFit:
    """Fit r factors, with the leading eigenvectors of Kendall's matrix as loadings.

    With those orthonormal loadings L, the scores of a centred period y are ``L'y``, and its common
    component is ``L L'y``. This is the Robust Two Step method of He, Kong, Yu and Zhang (2022),
    which chapter 9 teaches.

    Parameters
    ----------
    Y : array or DataFrame
        T periods by N series.
    r : int
        The number of factors.
    matrix : {"kendall", "covariance"}
        ``"covariance"`` gives ordinary principal components, for comparison.
    demean, scale, missing : str
        As for :func:`estimate`. With Kendall's matrix the series are centred on the spatial
        median, since heavy tails can put the mean far from the data. A constant series cannot be
        scaled, so any ``scale`` but ``"none"`` leaves it out, with a note.
    partners : int, optional
        For long panels, as for :func:`kendall_matrix`.

    Returns
    -------
    FactorFit
    """
    r = check_integer(r, "r")
    matrix = choice(matrix, "matrix", ("kendall", "covariance"))
    demean = choice(demean, "demean", DEMEANS)
    scale = choice(scale, "scale", SCALES)
    missing = choice(missing, "missing", MISSING)
    given, notes = check_panel(Y, allow_missing=missing != "raise")
    varying = given
    if scale != "none":
        varying = without_constant_series(given, notes)
    panel, scales, changes = complete(varying, missing, scale, max(r, DEFAULT_KMAX), partners)
    scaled = panel.to_numpy() / scales
    centred, series_centre = _centred(scaled, demean, matrix)
    loadings = _loadings(centred, r, matrix, partners)

    # The loadings are orthonormal, so least squares is a projection.
    scores = centred @ loadings
    centre = scaled - centred
    common = (centre + scores @ loadings.T) * scales

    scaled_panel = pd.DataFrame(scaled, columns=panel.columns)
    notes += changes + panel_notes(scaled_panel, scale)
    notes += single_series_warnings(scaled_panel, loadings, scale)

    before = panel
    if missing in IMPUTATIONS:
        before = before_imputation(given, panel)
    if scale == "robust":
        notes += scale_warnings(before, scales)
    _, lengths = unit_rows(centred)
    shares = share_matrix(scores, lengths)
    means = demean == "both"
    observed = Observed.of(before.to_numpy(), centred, loadings, means)
    imputed = imputed_periods(before)
    preparation = Preparation(
        given.columns, scales, series_centre, means, lengths, imputed, observed
    )

    names = [f"F{j + 1}" for j in range(r)]
    return FactorFit(
        loadings=pd.DataFrame(loadings, index=panel.columns, columns=names),
        factors=pd.DataFrame(scores, index=panel.index, columns=names),
        common=pd.DataFrame(common, index=panel.index, columns=panel.columns),
        notes=notes,
        shares=pd.Series(shares.diagonal(), index=names, name="share"),
        preparation=preparation,
    )


def _centred(scaled: Array, demean: str, matrix: str) -> tuple[Array, Array]:
    """Remove what ``demean`` asks for. Return the rest, and the centre of each series."""
    if demean == "none":
        return scaled, np.zeros(scaled.shape[1])
    X = demean_panel(scaled, series=False, periods=demean == "both")
    centre = X.mean(axis=0)
    if matrix == "kendall":  # the centre must be as robust as the matrix
        centre = spatial_median(X)
    return X - centre, centre


def _loadings(centred: Array, r: int, matrix: str, partners: int | None) -> Array:
    """Return the matrix's r leading eigenvectors as columns, each with a fixed sign."""
    if matrix == "kendall":
        # Even for r = 0, the rank is judged against the largest eigenvalue.
        values, vectors = PairSum(centred, partners=partners).eigenvectors(max(r, 1))
    else:
        _, values, directions = np.linalg.svd(centred, full_matrices=False)
        vectors = directions.T
    rank = np.count_nonzero(values > NEGLIGIBLE * values[0])
    if r > rank:
        raise ValueError(f"The panel has rank {rank}, too low for r={r} factors. Ask for fewer.")

    return vectors[:, :r] * _signs(vectors[:, :r])


def _signs(loadings: Array) -> Array:
    """Return the sign of each column's largest entry.

    A factor's sign is arbitrary, and unless fixed would differ from machine to machine.
    """
    leading_series = np.abs(loadings).argmax(axis=0)
    return np.sign(loadings[leading_series, np.arange(loadings.shape[1])])
