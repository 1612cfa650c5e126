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
# This chapter takes one file from reading to factors, and explains each step. It uses the estimators of [chapter 4](04_estimators.ipynb), but you can run it without having read that far.
#
# Set `data_path` among the parameters below and run everything; the first result names the file that was read. For the answer without the lesson, as one page to send to a colleague, use a terminal:
#
# ```text
# factornb report prices.csv --transform logdiff
# ```
#
# The file may be text, a workbook, Parquet, or saved by Stata, SAS, MATLAB, NumPy or R ([the guide](README.md#Your-own-data) has the details). If it can be read in two ways, the reader stops and names the option that settles it. Put that in `read`, as in `{"sheet": "Returns"}`.

# %% tags=["parameters"]
data_path: str = ""  # your file; leave empty for the bundled FRED-MD panel
read: dict = {}  # options of fn.read_panel, if a message asks for one
columns: list[str] = None  # the series to use; None: all
start: str = ""  # first period, such as 1990 or 1990-06
end: str = ""  # last period
transform: str = "none"  # none, diff or logdiff
missing: str = "em"  # raise, mean, em, drop or drop_series
scale: str = "robust"  # robust, none, sd or mad
demean: str = "series"  # series, both or none
kmax: int = None  # the ceiling; None: chosen to suit the panel
methods: list[str] = []  # estimators to add to the paper's five, such as IC2 or FKTCR
allow_zero: bool = False  # allow the answer 0; chapter 10 shows the risk
factors: int = None  # how many to extract; None: the recommended count
resamples: int = 100  # at most 1,000,000
window: int = None  # periods in a rolling window; None: a third of the panel
seed: int = 0
output_dir: str = ""  # a folder for the tables, figures, loadings and factors

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up: imports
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
# One choice is always yours: **changes, not levels.** Trends pass for factors. Prices call for `transform="logdiff"`, and other wandering series for `"diff"`. A file that carries transform codes has them applied as it is read.
#
# ## The answer
#
# `fn.recommend` needs no other choice. It evens out units, wild periods and wild cells, fills the gaps, and finds where the eigenvalues step down into noise. [Chapter 10](10_beyond_the_paper.ipynb#One-answer) explains the rule. Read any warning before the number.

# %%
answer = fn.recommend(panel, kmax)
answer

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the evidence for the answer
chapter.figure(
    answer.plot(),
    "evidence",
    "Left: the eigenvalues, as multiples of the largest that pure noise would give. Right: the share of the panel that the factors predict in periods held out of the fit.",
    alt="The leading eigenvalues against the level of noise, and the share explained out of sample by each number of factors.",
)

# %% [markdown]
# A **firm** count has one clear step, with only errors after it. Many real panels have a ladder instead: the eigenvalues descend evenly, and the held-out fit keeps rising. Then the count says how many factors stand out, and you may well want more for prediction. The rest of this chapter tests the answer from other sides.
#
# ## Are the tails heavy?
#
# A kurtosis of 3 is normal, and one above 9 is heavier than $t_5$. The *largest share* is the part of a series' sum of squares that its one most extreme period holds. If that is large, the series' standard deviation describes that period and little else.

# %%
tails = fn.tail_summary(panel)
worst, style = tails.nlargest(5, "kurtosis"), {"kurtosis": "{:.1f}", "largest share": "{:.0%}"}
chapter.table(worst, "heaviest_tails", "The most extreme series. Check them for errors.", style)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the tails of all the series
figure, (left, right) = plots.panels(2)
plots.kurtosis_histogram(left, tails["kurtosis"])
bins = np.linspace(0, 100, 21)
right.hist(100 * tails["largest share"].dropna(), bins, color=plots.SKY, ec="white")
right.set(xlabel="largest share, per cent", ylabel="number of series")
plots.legend(figure)
chapter.figure(
    figure,
    "tails",
    "If many series lie far to the right, distrust covariances and standard deviations.",
    alt="Histograms of the series' kurtoses, and of the share that each series owes to its most extreme period.",
)

# %% [markdown]
# ## The paper's estimators
#
# These have a theorem behind them, and they leave two more choices to you.
#
# - **Units.** Without scaling, the series with the largest numbers become the factors. `"robust"` removes units with divisors that no wild period can set; the wild periods themselves stay in the panel. `"sd"` divides by the standard deviation, which one wild period can set ([chapter 8](08_fred_md.ipynb) has both stories). `"mad"` divides by the median absolute deviation. Any scaling turns down the series that carry most of the factors, so try `"none"` if all share a unit.
# - **Gaps.** `"em"` fits a factor model, refills the gaps from it, and repeats until they settle. `"mean"` is cruder. `"drop"` and `"drop_series"` discard the periods or the series that have gaps.

# %%
preparation = {"missing": missing, "scale": scale, "demean": demean}
five = ["GR", "ER", "MKER", "TCR", "MKTCR"]
options = {"kmax": kmax, "methods": five + methods, "allow_zero": allow_zero, **preparation}
result = fn.estimate(panel, **options)
result

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: spectra and ratios
chapter.figure(
    result.plot(),
    "criteria",
    "Eigenvalues on the left, and the rules' ratios on the right. One tall peak is good evidence, but in the covariance a few wild periods can make one; the omissions below test for that. Rival peaks, or ratios that are all near 1, are poor evidence.",
    alt="The spectrum of each matrix, beside the curves that its rules maximise, with each rule's count ringed.",
)

# %% [markdown]
# ### Do the choices matter?
#
# Each row changes one choice and keeps the rest.

# %%
changes = fn.sensitivity(panel, **options)
chapter.table(changes, "sensitivity", "The counts under other choices.")
chapter.notes(changes.attrs["notes"])

# %% [markdown]
# ### Does it hang on a few periods?
#
# We leave out the most extreme periods, one at a time and then together, and then the most extreme runs of periods. The scaling and the filling are redone each time, since an outlier can act through them.

# %%
omissions = fn.influence(panel, **options)
chapter.notes(omissions.attrs["notes"])
chapter.table(omissions, "influence", "The counts after each omission.", fold=True)

# %% [markdown]
# ### Does it recur in parts of the data?
#
# We cut the periods into short blocks, keep a random 70% of the blocks, and count again. No block is drawn twice, because a repeated period has no direction from itself, and would distort Kendall's matrix.
#
# The result is **stability, not a confidence level**. The resamples overlap and share every bias of the whole panel, its scaling included, so a count can be perfectly stable and wrong.

# %%
try:
    recurrence = fn.stability(panel, resamples=resamples, seed=seed, **options)
except ValueError as error:  # a panel too short to spare any periods
    recurrence = None
    chapter.notes([f"Stability was not measured. {error}"])
else:
    seen = recurrence[recurrence.any(axis=1)]
    chapter.table(seen, "stability", "The share of resamples with each count.", "{:.0%}")

# %% [markdown]
# ### Does it change over time?
#
# `fn.rolling_estimate` fills and scales each window on its own, so none looks ahead. A series is left out of this view if it is empty or constant through some window. Short windows are noisy, so attend to long stretches and not to flickers.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the counts that move from window to window
length = window or max(len(panel) // 3, 30)
try:
    if not isinstance(panel.index, pd.DatetimeIndex) or length >= len(panel):
        raise ValueError("It needs dates, and more periods than one window.")
    spans = panel.rolling(length, min_periods=2)
    steady = panel.loc[:, (spans.max() > spans.min())[length - 1 :].all()]
    step = max(1, (len(panel) - length) // 40)
    rolling = fn.rolling_estimate(steady, length, step=step, **options)
except ValueError as error:
    chapter.notes([f"There is no rolling view. {error}"])
else:
    chapter.table(rolling, "rolling", "The count in each window.", show=False)
    moving = [method for method in five if rolling[method].nunique() > 1]
    chapter.notes(
        [f"{m} is {rolling[m].iloc[0]} in every window." for m in five if m not in moving]
    )
    if "MKTCR" in moving:
        least, most = rolling["MKTCR"].agg(["min", "max"])
        chapter.notes([f"MKTCR runs from {least} to {most}, so no one count fits every stretch."])
    if moving:
        chapter.figure(
            plots.rolling_counts(rolling[moving]),
            "rolling",
            f"Windows of {length} periods, {step} apart, on {steady.shape[1]} of {panel.shape[1]} series.",
            alt=f"The count in each window, in one strip for each of {', '.join(moving)}.",
        )

# %% [markdown]
# ### What the tests on the whole panel found

# %%
chapter.notes(fn.interpret(result, tails, changes, recurrence, omissions))

# %% [markdown]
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
r = answer.count if factors is None else factors
fit = fn.fit_factors(panel, r, **preparation)
print(fit)
for factor, share in fit.shares.items():
    print(f"{factor} explains {share:.0%} of an average period")

if chapter.folder:
    written = fn.export(chapter.folder, result, fit, overwrite=True)
    print("Saved", ", ".join(path.name for path in written))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: loadings and scores
if r:
    leaders = fit.leaders(8)
    chapter.table(leaders, "leaders", "The series that load most on each factor.", show=False)
    chapter.figure(
        plots.loading_bars(leaders, fn.fred_names() if "codes" in raw.attrs else None),
        "loadings",
        "The series that load most on each factor. If one bar dwarfs the rest, that factor is only one series.",
        alt="For each factor, bars of the loadings of the eight series that follow it most closely.",
    )
    chapter.figure(
        plots.factor_paths(fit.factors),
        "factors",
        "The factor scores.",
        alt="The score of each factor in every period, in a strip of its own.",
    )

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the loadings are orthonormal
assert np.allclose(fit.loadings.T @ fit.loadings, np.eye(r))

# %% [markdown]
# Only the space that the loadings span is identified: any rotation of the factors fits as well. So treat a name such as "the price factor" as a description. The scores are not robust, by design. A wild period has wild scores.
#
# ## Summary
#
# - Check the reading, and use changes rather than levels.
# - Report the count with how firm it is, and the paper's MKER and MKTCR beside it with their preprocessing. Name any period that a count hangs on.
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
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 1: code and result
Y = fn.Design(N=40, T=60, family="t3").draw(rng=seed)
example = fn.fit_factors(Y, 3, demean="none")
regression = np.linalg.lstsq(example.loadings, Y.T)[0].T
print("first period by least squares:", regression[0].round(3))
print("first period by the product:  ", example.factors.to_numpy()[0].round(3))
assert np.allclose(regression, example.factors)

# %% [markdown]
# **2. Code.** Under Cauchy tails, compare robust loadings with ordinary principal components (`matrix="covariance"`). Measure the largest angle between the estimated and the true space.
#
# <details><summary>Solution</summary>
#
# The robust space is typically about 8 degrees from the truth. Principal components are about 45 degrees off, and sometimes lose a direction to a wild period altogether.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 2: code and result
from scipy.linalg import subspace_angles

angles = {"kendall": [], "covariance": []}
for i in range(40):
    Y, truth, _ = fn.Design(N=100, T=100, family="cauchy").draw_parts(rng=seed + i)
    for matrix, found in angles.items():
        loadings = fn.fit_factors(Y, 3, matrix=matrix).loadings
        found.append(np.degrees(subspace_angles(loadings, truth).max()))
for matrix, found in angles.items():
    print(f"{matrix}: a median of {np.median(found):.0f} degrees from the truth")
assert np.median(angles["kendall"]) < 10 and np.median(angles["covariance"]) > 30

# %% [markdown]
# **3. Interpret.** Make 60 independent random walks, which have no common factor. Count the factors in the levels, with `allow_zero=True`, and measure the stability. Then do the same for the differences. What does this teach about stability?
#
# <details><summary>Solution</summary>
#
# The levels show at least one factor in every resample, and a warning about trends. The differences show none. A stable count can be an artefact of the preparation, since every resample inherits it.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 3: code and result
walks = np.random.default_rng(seed).standard_normal((300, 60)).cumsum(axis=0)
spurious = fn.estimate(walks, allow_zero=True)
zeros = fn.stability(walks, resamples=20, allow_zero=True).loc[0, "MKTCR"]
honest = fn.estimate(fn.prepare(walks, transform="diff"), allow_zero=True).counts["MKTCR"]
print(f"Levels: MKTCR says {spurious.counts['MKTCR']}, and 0 in {zeros:.0%} of the resamples")
print(f"Differences: MKTCR says {honest}")
assert spurious.counts["MKTCR"] >= 1 and any("levels" in note for note in spurious.notes)
assert zeros == 0 and honest == 0
