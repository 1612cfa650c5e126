# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation.jupytext_version
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 9. How many factors are in my file?
#
# This chapter is a report. Give it a file and it counts the factors, shows the evidence, tests how easily the answer moves, and extracts the factors. As it stands it reports on the bundled FRED-MD panel. It uses the estimators of [chapter 4](04_estimators.ipynb), but you can run it without having read that far.
#
# Set `data_path` in the next cell and run everything, or use a terminal:
#
# ```text
# factornb run 09 -p data_path prices.csv -p transform logdiff
# factornb estimate prices.csv --transform logdiff --scale sd --missing em
# ```
#
# The first writes this report to `output/`. The second just prints the counts. The file may be CSV, TSV, plain text, gzip, xlsx or Parquet. If it can be read in two ways, the reader stops and names the option that settles it; put that in `read`, as in `{"sheet": "Returns"}`.

# %% tags=["parameters"]
data_path: str = ""  # your file; leave empty for the bundled FRED-MD panel
read: dict = {}  # options of fn.read_panel, if a message asks for one
columns: list[str] = None  # the series to use; None: all
start: str = ""  # first period, such as 1990 or 1990-06
end: str = ""  # last period
transform: str = "none"  # none, diff or logdiff
missing: str = "em"  # raise, mean, em, drop or drop_series
scale: str = "sd"  # none, sd or mad
demean: str = "series"  # series, both or none
kmax: int = None  # the ceiling; None: 8, or less for a tiny panel
methods: list[str] = []  # estimators to add to the paper's five, such as IC2 or FKTCR
allow_zero: bool = False  # allow the answer 0; chapter 10 shows the risk
factors: int = None  # how many to extract; None: MKTCR's count
resamples: int = 100  # at most 1,000,000
window: int = None  # periods in a rolling window; None: a third of the panel
seed: int = 0
output_dir: str = ""  # a folder for the tables, figures, loadings and factors

# %%
try:
    import factornb as fn
except ModuleNotFoundError:
    raise ImportError("Run `%pip install PATH`, with the path of factornb's clone.") from None
import numpy as np
import pandas as pd

from factornb import plots

chapter = fn.Chapter(globals(), limits="09_your_own_data")

# %% [markdown]
# ## What was read
#
# Check this first. A wrong reading gives a confident, wrong count.

# %%
raw = fn.read_panel(data_path, **read) if data_path else fn.read_fred()
panel = fn.prepare(raw, transform=transform, start=start or None, end=end or None, columns=columns)
chapter.notes(panel.attrs["notes"])
chapter.table(panel.iloc[:4, :6], "corner", "The first periods and series, ready for analysis.")

# %% [markdown]
# Three choices now shape the answer.
#
# - **Changes, not levels.** Trends pass for factors. Prices call for `transform="logdiff"`, and other wandering series for `"diff"`. (A FRED file's own transforms are applied as it is read.)
# - **Units.** Without scaling, the series with the largest numbers become the factors, as in [chapter 8](08_fred_md.ipynb). `"sd"` divides each by its standard deviation. `"mad"` divides by the median absolute deviation, which ignores outliers but leaves a usually quiet series with enormous spikes. Use `"none"` only if all series share a unit.
# - **Gaps.** `"em"` fits a factor model, refills the gaps from it, and repeats until they settle. `"mean"` is cruder. `"drop"` and `"drop_series"` discard the periods or the series that have gaps.
#
# ## Are the tails heavy?
#
# A kurtosis of 3 is normal, and one above 9 is heavier than $t_5$. The *largest share* is the part of a series' sum of squares that its one most extreme period holds.

# %%
tails = fn.tail_summary(panel)
figure, (left, right) = plots.panels(2)
plots.kurtosis_histogram(left, tails["kurtosis"])
right.hist(
    100 * tails["largest share"].dropna(), np.linspace(0, 100, 21), color=plots.SKY, ec="white"
)
right.set(xlabel="largest share, per cent", ylabel="number of series")
plots.legend(figure)
chapter.figure(
    figure, "tails", "If many series lie far to the right, prefer the Kendall estimators."
)
chapter.table(
    tails.nlargest(5, "kurtosis"),
    "heaviest_tails",
    "The most extreme series. Check them for errors in the data.",
    {"kurtosis": "{:.1f}", "largest share": "{:.0%}"},
)

# %% [markdown]
# ## The counts
#
# Read any warning here before the numbers.

# %%
preparation = {"missing": missing, "scale": scale, "demean": demean}
five = ["GR", "ER", "MKER", "TCR", "MKTCR"]
options = {"kmax": kmax, "methods": five + methods, "allow_zero": allow_zero, **preparation}
result = fn.estimate(panel, **options)
result

# %%
chapter.figure(
    result.plot(),
    "criteria",
    "Eigenvalues on the left, and the rules' scores on the right. One tall peak is good evidence. Rival peaks, or scores that are all near 1, are not.",
)

# %% [markdown]
# ## Do the choices matter?
#
# Each row changes one choice and keeps the rest.

# %%
changes = fn.sensitivity(panel, **options)
chapter.table(changes, "sensitivity", "The counts under other choices.")
chapter.notes(changes.attrs["notes"])

# %% [markdown]
# ## Does it hang on a few periods?
#
# We cut the periods into short blocks, keep a random 70% of the blocks, and count again. No block is drawn twice, because a repeated period has no direction from itself, and would distort Kendall's matrix.
#
# The result is **stability, not a confidence level**. The resamples overlap and share every bias of the whole panel, so a count can be perfectly stable and wrong.

# %%
try:
    recurrence = fn.stability(panel, resamples=resamples, seed=seed, **options)
except ValueError as error:  # a panel too short to spare any periods
    recurrence = None
    chapter.notes([f"Stability was not measured. {error}"])
else:
    seen = recurrence[recurrence.any(axis=1)]
    chapter.table(recurrence, "stability", "The share of resamples with each count.", show=False)
    chapter.figure(
        plots.share_grid(seen.T, "count", "estimator"),
        "stability",
        f"Per cent of {resamples} resamples that gave each count.",
    )

# %% [markdown]
# ## Does it change over time?
#
# Each window is filled and scaled on its own, so none looks ahead. A series is left out of this view if it is empty or constant through some window. Short windows are noisy, so attend to long stretches and not to flickers.

# %%
length = window or max(len(panel) // 3, 30)
if not isinstance(panel.index, pd.DatetimeIndex) or length >= len(panel):
    chapter.notes(["There is no rolling view: it needs dates, and more periods than one window."])
else:
    spans = panel.rolling(length, min_periods=2)
    steady = panel.loc[:, (spans.max() > spans.min())[length - 1 :].all()]
    step = max(1, (len(panel) - length) // 60)
    try:
        rolling = fn.rolling_estimate(steady, length, step=step, **options)
    except ValueError as error:
        chapter.notes([f"There is no rolling view. {error}"])
    else:
        chapter.table(rolling, "rolling", "The count in each window.", show=False)
        chapter.figure(
            plots.rolling_counts(rolling[five]),
            "rolling",
            f"Windows of {length} periods, {step} apart, on {steady.shape[1]} of {panel.shape[1]} series.",
        )

# %% [markdown]
# ## A plain reading

# %%
chapter.notes(fn.interpret(result, tails, changes, recurrence))

# %% [markdown]
# For which estimator suits which kind of panel, see the [decision guide](10_beyond_the_paper.ipynb#Decision-guide) in chapter 10.
#
# ## The factors themselves
#
# Kendall's matrix has the eigenvectors of the scatter matrix ([chapter 2](02_kendall_matrix.ipynb)), so its leading $r$ eigenvectors are robust **loadings** $\hat\Lambda$. Regressing each period's centred, scaled values on them gives that period's **factor scores**. The columns of $\hat\Lambda$ are orthonormal, so the regression is just a product:
#
# $$
# \hat f_t = \hat\Lambda^\top y_t .
# $$
#
# The fitted values $\hat\Lambda \hat f_t$, put back in the original units, are the **common component**. An eigenvector's sign is arbitrary; we make its largest entry positive.

# %%
r = result.counts["MKTCR"] if factors is None else factors
fit = fn.fit_factors(panel, r, **preparation)
assert np.allclose(fit.loadings.T @ fit.loadings, np.eye(r))
print(fit)

if r:
    leaders = fit.leaders(8)
    chapter.table(leaders, "leaders", "The series that load most on each factor.", show=False)
    chapter.figure(
        plots.loading_bars(leaders),
        "loadings",
        "The series that load most on each factor. If one bar dwarfs the rest, that factor is only one series.",
    )
    chapter.figure(plots.factor_paths(fit.factors), "factors", "The factor scores.")

if chapter.folder:
    written = fn.export(chapter.folder, result, fit, overwrite=True)
    print("Saved", ", ".join(path.name for path in written))

# %% [markdown]
# Only the space that the loadings span is identified: any rotation of the factors fits as well. So treat a name such as "the price factor" as a description. The scores are not robust, by design. A wild period has wild scores.
#
# ## Summary
#
# - Check the reading, use changes rather than levels, and put the series in comparable units.
# - Report the count with its preprocessing, its ceiling, and how often it recurs.
# - A count is only as good as its loadings. Look at them.
#
# ## Exercises
#
# These use simulated panels, so that the truth is known whatever file you gave above.
#
# **1. Derive.** Show that the least-squares coefficients of $y_t$ on orthonormal loadings are $\hat\Lambda^\top y_t$, and that rotating the loadings does not change the common component.
#
# <details><summary>Solution</summary>
#
# Least squares gives $(\hat\Lambda^\top\hat\Lambda)^{-1}\hat\Lambda^\top y_t$, and the inverse is the identity. For an orthogonal $\Gamma$, the loadings $\hat\Lambda \Gamma$ give the fit $\hat\Lambda \Gamma \Gamma^\top \hat\Lambda^\top y_t$, which is the same.
#
# ```python
# Y = fn.Design(N=40, T=60, family="t3").draw(rng=seed)
# example = fn.fit_factors(Y, 3, demean="none")
# assert np.allclose(np.linalg.lstsq(example.loadings, Y.T)[0].T, example.factors)
# ```
#
# </details>
#
# **2. Code.** Under Cauchy tails, compare robust loadings with ordinary principal components (`matrix="covariance"`). Measure the largest angle between the estimated and the true space.
#
# <details><summary>Solution</summary>
#
# The robust space is typically about 8 degrees from the truth. Principal components are about 45 degrees off, and sometimes lose a direction to a wild period altogether.
#
# ```python
# from scipy.linalg import subspace_angles
#
# angles = {"kendall": [], "covariance": []}
# for i in range(40):
#     Y, truth, _ = fn.Design(N=100, T=100, family="cauchy").draw_parts(rng=seed + i)
#     for matrix, found in angles.items():
#         loadings = fn.fit_factors(Y, 3, matrix=matrix).loadings
#         found.append(np.degrees(subspace_angles(loadings, truth).max()))
# assert np.median(angles["kendall"]) < 10 and np.median(angles["covariance"]) > 30
# ```
#
# </details>
#
# **3. Interpret.** Make 60 independent random walks, which have no common factor. Count the factors in the levels, with `allow_zero=True`, and measure the stability. Then do the same for the differences. What does this teach about stability?
#
# <details><summary>Solution</summary>
#
# The levels show at least one factor in every resample, and a warning about trends. The differences show none. A stable count can be an artefact of the preparation, since every resample inherits it.
#
# ```python
# walks = np.random.default_rng(seed).standard_normal((300, 60)).cumsum(axis=0)
# spurious = fn.estimate(walks, allow_zero=True)
# assert spurious.counts["MKTCR"] >= 1 and any("levels" in note for note in spurious.notes)
# assert fn.stability(walks, resamples=20, allow_zero=True).loc[0, "MKTCR"] == 0
# assert fn.estimate(fn.prepare(walks, transform="diff"), allow_zero=True).counts["MKTCR"] == 0
# ```
#
# </details>
