"""Count the factors in a panel, once or over moving windows."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Array, check_integer
from ..method.estimators import DEFAULT_C, Procedure
from ..method.kendall import safe_exponent
from ..method.scaling import demean_panel
from ..reading.frames.validate import as_panel, check_order
from .missing_values import complete
from .notes import count_notes, panel_notes
from .result import Estimate
from .suspects import series_warnings

DEFAULT_KMAX = 8  # the smallest kmax that the paper tries on FRED-MD
SHORTEST_WINDOW = 3  # the fewest periods that give two eigenvalues, and so one ratio


def estimate(
    Y: Any,
    kmax: int | None = DEFAULT_KMAX,
    methods: Any = None,
    *,
    demean: str = "series",
    scale: str = "none",
    missing: str = "raise",
    c: float = DEFAULT_C,
    allow_zero: bool = False,
    partners: int | None = None,
) -> Estimate:
    """Estimate the number of factors.

    By default this runs MKER and MKTCR of Yu, He and Zhang (2019), ER and GR of Ahn and Horenstein
    (2013), and TCR of Xia, Liang and Wu (2017). Each maximises a ratio of successive eigenvalues,
    or of functions of them. Chapter 4 teaches all five, and ``method.rules`` has their formulas.

    Parameters
    ----------
    Y : array or table
        T periods by N series, in NumPy, pandas, polars, Arrow or xarray. A column of dates is not
        a series, and a table with dates across its columns is transposed; the notes say so.
    kmax : int or None
        The largest count considered. None takes 8, or less if the panel is too small for 8.
    methods : list of str, optional
        Names from ``ESTIMATORS``, or ``"all"``. The default is the paper's five.
    demean : {"series", "both", "none"}
        Remove each series' mean; that and each period's mean; or nothing.
    scale : {"none", "sd", "mad", "robust"}
        Divide each series by a measure of its spread, before demeaning. Under heavy tails use
        ``"robust"``, because one extreme period can inflate a standard deviation, and so undo the
        robustness of Kendall's matrix. Outliers in a single series can still inflate the robust
        scale if there are more than T / N of them; ``"mad"`` resists those. Any scaling shrinks the
        series that carry most of the factors, so series that share a unit may do better with none.
    missing : {"raise", "regularised", "mean", "em", "drop", "drop_series"}
        Refuse missing values; impute them; or drop the periods, or the series, that have any. To
        impute, use ``"regularised"``, which is regularised iterative PCA. ``"mean"`` flattens a
        series that starts late, and ``"em"`` can give it absurd values, with a warning.
    c : float
        The eigenvalues of the robust matrices are shifted by ``c / sqrt(min(N, T))``.
    allow_zero : bool
        Let the ratio rules answer 0. The information criteria, ED and ABC always can.
    partners : int, optional
        Speeds up Kendall's and Huber's matrices on long panels; see :func:`kendall_matrix`.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> from factornb import Design
    >>> Y = Design(N=100, T=100, r=3, family="cauchy").draw(rng=1)
    >>> estimate(Y, methods=["MKER", "MKTCR"]).counts
    {'MKER': 3, 'MKTCR': 3}
    """
    procedure = Procedure.checked(methods, demean, scale, c, allow_zero)
    largest_count = DEFAULT_KMAX
    if kmax is not None:
        largest_count = check_integer(kmax, "kmax", 1)
    if partners is not None:
        partners = check_integer(partners, "partners", 1)

    # Turn the user's table into an array of scaled numbers with no missing values.
    panel, scales, notes = complete(Y, missing, scale, largest_count, partners)
    T, N = panel.shape
    if kmax is None:
        largest_count = _default_kmax(procedure.largest_kmax(T, N), notes)
    procedure.check_kmax(largest_count, T, N)
    values = _within_range(panel.to_numpy() / scales, notes)
    ranges = np.ptp(demean_panel(values, series=False, periods=procedure.demean == "both"), axis=0)
    if not ranges.any():
        raise ValueError("Nothing varies in the demeaned panel, so there is nothing to count.")

    # The method itself: the eigenvalues of each matrix, and then each estimator's rule.
    evidence = procedure.spectra(values, partners)
    verdicts = dict(procedure.verdicts(evidence, largest_count))

    counts = {method: verdict.factors for method, verdict in verdicts.items()}
    criteria = pd.DataFrame({method: verdict.curve for method, verdict in verdicts.items()})
    spectra = {name: eigenvalues for name, (eigenvalues, _) in evidence.items()}
    notes += panel_notes(pd.DataFrame(values, columns=panel.columns), procedure.scale)
    notes += count_notes(counts, spectra, criteria)
    settings = {"kmax": largest_count, **asdict(procedure), "missing": missing}
    if partners is not None:
        settings["partners"] = partners
    return Estimate(counts, spectra, criteria.rename_axis("j"), notes, T, N, settings)


def _default_kmax(largest: int, notes: list[str]) -> int:
    """Return the usual kmax, or the largest that the panel supports if that is less."""
    # A panel that supports no kmax at all is left for check_kmax to refuse.
    if 1 <= largest < DEFAULT_KMAX:
        notes.append(f"The panel is too small for kmax={DEFAULT_KMAX}, so kmax={largest} was used.")
        return largest
    return DEFAULT_KMAX


def _within_range(values: Array, notes: list[str]) -> Array:
    """Rescale values such as 1e200, whose squares would overflow. A power of two loses no digit."""
    exponent = safe_exponent(values)
    if exponent == 0:
        return values
    notes.append(f"The values were divided by 2**{exponent}, so that their squares fit.")
    return np.ldexp(values, -exponent)


def rolling_estimate(Y: Any, window: int = 150, *, step: int = 1, **options: Any) -> pd.DataFrame:
    """Estimate the number of factors in each window of consecutive periods.

    Scaling, demeaning and imputation happen inside each window, so no count uses later data.
    Section 5 of the paper uses rolling windows on FRED-MD, and chapter 8 repeats that.

    Parameters
    ----------
    Y : array or DataFrame
        T periods by N series, oldest first.
    window : int
        Periods in each window.
    step : int
        Periods between window ends. The last window always ends with the panel.
    **options
        Passed to :func:`estimate`.

    Returns
    -------
    DataFrame
        One row per window, labelled by its last period, and one column per method.
        ``attrs["notes"]`` holds the notes and warnings on the whole panel.
    """
    panel = as_panel(Y)
    check_order(panel.index)
    if check_integer(window, "window", SHORTEST_WINDOW) > len(panel):
        raise ValueError(f"window={window} is longer than the panel's {len(panel)} periods.")
    # Step back from the end, so that the latest period is always in a window.
    ends = sorted(range(len(panel), window - 1, -check_integer(step, "step", 1)))

    undated = panel.reset_index(drop=True)  # the dates need not be read again in each window
    rows = []
    for end in ends:
        try:
            rows.append(estimate(undated.iloc[end - window : end], **options).counts)
        except ValueError as error:
            raise ValueError(f"In the window ending {panel.index[end - 1]}: {error}") from error

    counts = pd.DataFrame(rows, index=panel.index[[end - 1 for end in ends]])
    notes = panel.attrs["notes"] + series_warnings(panel)
    counts.attrs["notes"] = list(dict.fromkeys(notes))  # the reader may have given the same warning
    return counts
