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
# This chapter takes one file from reading to factors, and explains each stage. It uses the estimators of [chapter 4](04_estimators.ipynb), but you can run it without having read that far.
#
# Set `data_path` among the parameters below and run the whole notebook. If you want only the answer, as one page to send to a colleague, use a terminal:
#
# ```text
# factornb report prices.csv --transform logdiff
# ```
#
# The file may be text, a workbook, Parquet, or saved by Stata, SAS, MATLAB, NumPy or R ([the guide](README.md#Your-own-data) has the details). If it can be read in two ways, `fn.read_panel` stops and names the option that settles the question. Put that option in the parameter `read` below, as in `{"sheet": "Returns"}`.

# %% tags=["parameters"]
data_path: str = ""  # your file; leave empty for the bundled FRED-MD panel
read: dict = {}  # options of fn.read_panel, if a message asks for one
columns: list[str] = None  # the series to use; None: all
start: str = ""  # first period, such as 1990 or 1990-06
end: str = ""  # last period
transform: str = "none"  # none, diff or logdiff
missing: str = "regularised"  # regularised, mean, em, drop, drop_series or raise
scale: str = "robust"  # robust, none, sd or mad
demean: str = "series"  # series, both or none
kmax: int = None  # the largest count; None: chosen to suit the panel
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
# ## What was read from the file
#
# Check this first. If the file is misread, the count will be wrong, however convincing it looks.

# %%
raw = fn.read_panel(data_path, **read) if data_path else fn.read_fred()
panel = fn.prepare(raw, transform=transform, start=start or None, end=end or None, columns=columns)
chapter.notes(panel.attrs["notes"])
chapter.table(panel.iloc[:4, :6], "corner", "The first periods and series, ready for analysis.")

# %% [markdown]
# You must decide one thing yourself: whether to **analyse changes instead of levels.** Series that trend or wander look correlated even when they are unrelated, so their levels show factors that are not there (exercise 3). Prices call for `transform="logdiff"`, and other wandering series for `"diff"`. A file that carries FRED's transformation codes has them applied as it is read.
#
# ## The answer, in two numbers
#
# `fn.recommend` needs no other choice. It puts the series in comparable units, limits the effect of outliers, and imputes missing values. [Chapter 13](13_one_answer.ipynb) explains its rule. It gives two numbers, because "how many factors?" is really two questions.
#
# - `count` is the number of **strong** factors, which are those before the step in the eigenvalues. The count is `firm` if the step is clear and nothing else casts doubt on it.
# - `useful` is a small number of factors that predicts nearly as well as any number does. It is judged by the **cross-validated $R^2$**, the share of the variance that is predicted in values that were left out of the fit.
#
# The two numbers differ when the eigenvalues decline gradually. Read any warning before you use either.

# %%
answer = fn.recommend(panel, kmax)
answer

# %% [markdown]
# To judge the evidence, it helps to have seen a clear case. Here is a simulated panel with three factors. `draw_parts` returns the panel together with its true loadings and factors.

# %%
design = fn.Design(N=100, T=200, r=3, family="t3", theta=3)  # theta scales the errors
simulated, true_loadings, true_factors = design.draw_parts(rng=0)
clear = fn.recommend(simulated)
print(f"{clear.headline}: count = {clear.count}, useful = {clear.useful}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the evidence for the answer, beside that of the clear case
figure = answer.plot()
left, right = figure.axes
shown = clear.spectrum[: answer.kmax + 5]  # as many as `plot` shows
dashed = {"color": plots.GREY, "ls": "--", "marker": ".", "zorder": 1.5}
left.plot(range(1, len(shown) + 1), shown, label="simulated: three factors", **dashed)
right.plot(clear.explained[: len(answer.explained)], **dashed)
bottom, top = left.get_ylim()
left.set_ylim(min(bottom, 0.8 * shown.min()), max(top, 1.4 * shown.max()))
right.set_ylim(top=max(right.get_ylim()[1], 1.1 * clear.explained.max()))
figure.legends.clear()
plots.legend(figure, columns=3)
chapter.figure(
    figure,
    "evidence",
    "Your panel (solid) and a clear case (dashed). The eigenvalues are multiples of the noise edge, the largest eigenvalue that independent errors would give.",
    alt="The simulated panel's eigenvalues fall to the noise after the third, where its cross-validated R-squared stops rising. The same two curves of the panel that was read are drawn over them.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the clear case is firm, and its two numbers agree
assert clear.firm and clear.count == clear.useful == true_loadings.shape[1]

# %% [markdown]
# In the clear case the eigenvalues fall to the noise in one step, and the cross-validated $R^2$ stops rising at the same place. If your curves look like that, one number serves every purpose. FRED-MD is different: its eigenvalues decline gradually, and its $R^2$ keeps rising. We first see what the paper's estimators give, and how stable the counts are. Then we put each of the two numbers to use.
#
# ## Are the tails heavy?
#
# Kurtosis measures how heavy the tails are ([chapter 1, exercise 1](01_elliptical_distributions.ipynb#Exercise-1)). It is 3 for the normal distribution, and 9 for $t_5$. The *largest share* is the part of a series' sum of squares that comes from its most extreme period. If that is large, the standard deviation of the series describes that period and little else.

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
# ## The paper's estimators on your panel
#
# The paper's estimators are proved to be consistent. They clean the panel less than `recommend` does, so their eigenvalues differ from those above. They also leave two more choices to you.
#
# - **Units** (`scale`). Without scaling, the series with the largest numbers become the factors. `"sd"` divides each series by its standard deviation, which one outlier can inflate. `"robust"` uses the robust scale of [chapter 8](08_fred_md.ipynb), which an extreme period cannot inflate. `"mad"` divides by the median absolute deviation. Series with large loadings also have a large spread, so any scaling reduces their weight. Try `"none"` if all the series share a unit.
# - **Missing values** (`missing`). `"regularised"` uses **regularised iterative PCA** ([Josse and Husson, 2016](references.md#Josse-2016)). It fits principal components, shrinks the weak ones towards zero, imputes the missing values from that fit, and repeats. We advise it for every panel. `"em"` is the **EM algorithm**, which does much the same without the shrinking, and can give absurd values to a series that starts late. `"mean"` uses each series' mean, which makes such a series look unrelated to the factors. `"drop"` discards the periods that have missing values, and `"drop_series"` discards the series. The MKER and MKTCR that `fn.recommend` prints use `"em"`, so they can differ from the counts below. A note tells you if it has imputed absurd values.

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
    "The eigenvalues of each matrix, and the ratios that its rules maximise. One tall peak is good evidence, although in the covariance matrix a few outliers can create one. Several similar peaks, or ratios near 1, are poor evidence.",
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
# ### Does the count depend on a few periods?
#
# We leave out the most extreme periods, one at a time and then together, and then the most extreme runs of periods. The scaling and the imputation are repeated each time, since an outlier can act through them.

# %%
omissions = fn.influence(panel, **options)
chapter.notes(omissions.attrs["notes"])
chapter.table(omissions, "influence", "The counts after each omission.", fold=True)

# %% [markdown]
# ### Does the count recur in parts of the data?
#
# We cut the periods into short blocks, keep a random 70% of the blocks, and count again. This is **subsampling**. Unlike a bootstrap, it draws no block twice. The difference between a period and its copy would be zero, which has no direction, and such pairs would distort Kendall's matrix.
#
# The result measures **stability, and is not a confidence level**. The subsamples overlap, and each inherits any mistake in the preparation of the whole panel. So a count can be perfectly stable and still be wrong.

# %%
try:
    recurrence = fn.stability(panel, resamples=resamples, seed=seed, **options)
except ValueError as error:  # a panel too short to spare any periods
    recurrence = None
    chapter.notes([f"Stability was not measured. {error}"])
else:
    seen = recurrence[recurrence.any(axis=1)]
    chapter.table(seen, "stability", "The share of subsamples with each count.", "{:.0%}")

# %% [markdown]
# ### Does the count change over time?
#
# `fn.rolling_estimate` imputes and scales each window separately, so no count uses later data. A series is left out here if it is empty or constant throughout some window. A count in a short window is noisy, so only a lasting change is evidence. FRED-MD has such a change: the Kendall estimators find several factors in all the recent windows.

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
        chapter.notes(
            [f"MKTCR runs from {least} to {most}, so no single count suits every window."]
        )
    if moving:
        chapter.figure(
            plots.rolling_counts(rolling[moving]),
            "rolling",
            f"Windows of {length} periods, {step} apart, on {steady.shape[1]} of {panel.shape[1]} series.",
            alt=f"The count in each window, in one strip for each of {', '.join(moving)}.",
        )

# %% [markdown]
# ### What the checks found

# %%
chapter.notes(fn.interpret(result, tails, changes, recurrence, omissions))

# %% [markdown]
# ## Using `count`: the strong factors
#
# To summarise what moves the whole panel, fit `count` factors. The fit has two parts. For elliptical data, Kendall's matrix has the same eigenvectors as the covariance matrix, but estimates them robustly ([chapter 2](02_kendall_matrix.ipynb)). So we take its leading $r$ eigenvectors as the estimated loadings $\hat\Lambda$. Then regressing each period's centred, scaled values $y_t$ on the loadings gives that period's **factor scores**. This is the **Robust Two Step** method of [He, Kong, Yu and Zhang (2022)](references.md#He-2022). We give the columns of $\hat\Lambda$ length 1, and they are orthogonal, so the regression is just a product:
#
# $$
# \hat f_t = \hat\Lambda^\top y_t .
# $$
#
# The fitted values $\hat\Lambda \hat f_t$, put back in the original units, are the **common component**. The centre is the *spatial median*, the point with the least total distance to the periods. An eigenvector's sign is arbitrary; we make its largest entry positive. To measure a factor's importance, we compute the share of each period's sum of squares that it explains. We then average these shares, so that an extreme period gets no extra weight. The result is the factor's *share of an average period*.

# %%
r = answer.count if factors is None else factors
fit = fn.fit_factors(panel, r, **preparation)
print(f"We fitted {len(fit.factors)} periods of {len(fit.loadings)} series.")
for factor, share in fit.shares.items():
    print(f"Factor {factor} explains {share:.0%} of an average period.")

if chapter.folder:
    written = fn.export(chapter.folder, result, fit, overwrite=True)
    print("Saved", ", ".join(path.name for path in written))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: loadings and scores
SPIKE = 8  # times the median size of a score; a taller one would flatten the rest of its path
names = fn.fred_names() if "codes" in raw.attrs else None
if r:
    leaders = fit.leaders(8)
    chapter.table(leaders, "leaders", "The series that load most on each factor.", show=False)
    chapter.figure(
        plots.loading_bars(leaders, names),
        "loadings",
        "The series that load most on each factor. If one bar dwarfs the rest, that factor is only one series.",
        alt="For each factor, bars of the loadings of the eight series that follow it most closely.",
    )
    limit = SPIKE * fit.factors.abs().median().max()
    chapter.figure(
        plots.factor_paths(fit.factors, limit=limit),
        "factors",
        "The factor scores. The most extreme ones may lie beyond the axis.",
        alt="The score of each factor in every period, in a strip of its own.",
    )

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the loadings are orthonormal
assert np.allclose(fit.loadings.T @ fit.loadings, np.eye(r))

# %% [markdown]
# The loadings are robust, but the scores deliberately are not: an extreme period has extreme scores.
#
# ## Naming the factors: rotation
#
# To describe groups of series, try a number between `count` and `useful`, and keep the factors that you can name. The data determine only the space that the loadings span: any **rotation** of the factors within it fits equally well (exercise 1). So we are free to choose the rotation that is easiest to read. `fit.rotate()` uses **varimax** ([Kaiser, 1958](references.md#Kaiser-1958)), which makes each factor's loadings either large or close to zero, as far as it can. Here we take `useful` factors, but no more than six, so that the figure stays readable.

# %%
most = min(6, min(fit.common.shape) - 1)  # a very small panel has room for fewer
wider = fn.fit_factors(panel, min(max(answer.count, answer.useful), most), **preparation)
rotated = wider.rotate()
shares = pd.DataFrame({"before": wider.shares, "after": rotated.shares}).T
shares["together"] = shares.sum(axis=1)
chapter.table(
    shares, "rotation", "Shares of an average period, before and after rotation.", "{:.1%}"
)
if len(rotated.shares) > 1:
    correlations = rotated.factors.corr("spearman").abs().to_numpy()
    largest = np.triu(correlations, k=1).max()
    print(f"The largest rank correlation between two rotated factors is {largest:.2f}.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the rotated loadings
if len(rotated.shares) > 1:
    chapter.figure(
        plots.loading_bars(rotated.leaders(6), names),
        "rotated_loadings",
        "The series that load most on each factor after a varimax rotation.",
        alt="For each rotated factor, bars of the loadings of the six series that follow it most closely.",
    )

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: rotation keeps the fitted values, and on FRED-MD it concentrates the loadings
is_example = not data_path and panel.equals(raw)
before, after = (f.factors.to_numpy() @ f.loadings.to_numpy().T for f in (wider, rotated))
assert np.allclose(before, after, atol=1e-9 * np.abs(before).max())
if is_example and scale == "robust":
    assert (rotated.loadings**4).sum(axis=None) > 1.2 * (wider.loadings**4).sum(axis=None)

# %% [markdown]
# Rotation divides the fit differently among the factors, and leaves the total unchanged. On FRED-MD it separates output from employment, which the first eigenvector had mixed. The loadings stay orthogonal, but the rotation mixes factors with unequal variances. So **rotated factors can be correlated with each other**, even though the unrotated ones are nearly uncorrelated. Another rotation would fit just as well, so a name such as "the price factor" is only a description.
#
# ## Using `useful`: new periods and missing values
#
# A fit can be applied to periods that it has not seen, in two ways.
#
# - `fit.transform(new)` gives their factor scores, by least squares. If the series that carry a factor are missing, that score is NaN, and you get a warning.
# - `fit.impute(new)` predicts each missing value from the other series of its period. It shrinks the scores towards zero, because least squares is unstable with many factors and few series ([chapter 13](13_one_answer.ipynb)).
#
# Let us test the predictions. We fit the first four fifths of the periods. In the later ones we hide every tenth series and predict it from the rest, and repeat until each series has had its turn. Each error is divided by the robust scale of its series, so that all series have a similar weight.

# %%
split = len(panel) * 4 // 5
early, late = panel.iloc[:split], panel.iloc[split:]


def prediction_error(r: int) -> float:
    """Return the total absolute error in the later values, in scaled units."""
    past = fn.fit_factors(early, r, scale="robust", missing="regularised")
    series = past.loadings.index  # a fit leaves out any series that is constant or empty
    predicted = late[series].copy()
    for first in range(min(10, len(series))):
        hidden = series[first::10]
        rest = late[series].copy()
        rest[hidden] = np.nan
        predicted[hidden] = past.impute(rest)[hidden]
    return np.nansum(np.abs(late[series] - predicted) / past.preparation.scales)


errors = {}
try:
    for name, number in {"count": answer.count, "useful": answer.useful}.items():
        errors[name] = prediction_error(number) / prediction_error(0)
        print(f"With {name} = {number}, the error is {errors[name]:.0%} of that with no factors.")
except ValueError as error:  # a panel too short to spare any periods
    chapter.notes([f"Prediction was not tested. {error}"])

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: on FRED-MD the useful number predicts better, and the recent windows have more factors
if is_example and kmax is None:
    assert errors["useful"] < min(errors["count"], 1) - 0.05
    defaults = ("regularised", "robust", "series", None, False)
    if (missing, scale, demean, window, allow_zero) == defaults:
        assert rolling.loc["2015":, ["MKER", "MKTCR"]].min(axis=None) > result.counts["MKTCR"]

# %% [markdown]
# On FRED-MD the weaker factors clearly improve the predictions. The gain is smaller than Figure 9.1 suggests. There we used squared errors and limited the effect of outliers. Here we use absolute errors, and leave the outliers of 2020 in.
#
# This test predicts some series from the others *in the same period*. It is not a forecast of the next one. In fact `fit.impute` ignores time altogether. If a series changes slowly, interpolating between its own values can be better.
#
# ## Summary
#
# - Check what was read from the file, and analyse changes instead of levels.
# - Report the count and whether it is firm. Give the paper's MKER and MKTCR too, with the way that you prepared the data, and name any period on which a count depends.
# - Use `count` factors to summarise the panel. To predict missing values, use `useful` factors and `fit.impute`.
# - Look at the loadings before you trust a count. `fit.rotate()` makes them easier to name.
#
# ## Exercises
#
# These use simulated panels, so that the truth is known whatever file you gave above.
#
# ### Exercise 1
#
# **Derive.** Show that the least-squares coefficients of $y_t$ on orthonormal loadings are $\hat\Lambda^\top y_t$, and that rotating the loadings does not change the common component.
#
# [Go to solution 1](#Solution-1)
#
# ### Exercise 2
#
# **Code.** Draw panels from `fn.Design(N=100, T=100, family="cauchy")` with `draw_parts`, as we did for the clear case. Fit three factors to each, once as usual and once by ordinary principal components, which `fn.fit_factors` gives with `matrix="covariance"`. Which loadings come closer to the truth? Only their span matters, so take the largest of the angles from `scipy.linalg.subspace_angles`. Over 40 panels, the median angle should be about 8 degrees for one matrix, and about 45 for the other.
#
# [Go to solution 2](#Solution-2)


# %% tags=["remove-cell"]
# Your turn: the angle between the fitted and the true loadings
def my_angle(matrix: str, draw: int) -> float:
    """Return the largest angle in degrees, for "kendall" or "covariance"."""
    Y, truth, _ = fn.Design(N=100, T=100, family="cauchy").draw_parts(rng=draw)
    ...


# %% [markdown]
# ### Exercise 3
#
# **Interpret.** Make 60 independent random walks, which have no common factor. Count the factors in the levels, with `allow_zero=True`, and measure the stability. Then do the same for the differences. MKTCR should find at least one factor in the levels, and none in the differences. What does this teach about stability?
#
# [Go to solution 3](#Solution-3)

# %% tags=["remove-cell"]
# Your turn: independent random walks
my_steps = np.random.default_rng(seed).standard_normal((300, 60))
my_walks = ...  # add up the steps over time, and then use fn.estimate and fn.stability

# %% [markdown]
# ## Further reading
#
# [He, Kong, Yu and Zhang (2022)](references.md#He-2022) propose the Robust Two Step fit, for factors and errors that need have no moments. The R package [HDRFA](references.md#HDRFA) has it as `RTS`. For ordinary principal components, [Bai (2003)](references.md#Bai-2003) gives the sampling theory of the estimated loadings and scores, and [Bai and Ng (2008)](references.md#Bai-2008) survey the field. [Stock and Watson (2002)](references.md#Stock-2002) go on from scores to forecasts.

# %% [markdown]
# ## Solutions
#
# ### Solution 1
#
# [Back to exercise 1](#Exercise-1)
#
# Least squares gives $(\hat\Lambda^\top\hat\Lambda)^{-1}\hat\Lambda^\top y_t$, and the inverse is the identity. For an orthogonal $\Gamma$, the loadings $\hat\Lambda \Gamma$ give the fit $\hat\Lambda \Gamma \Gamma^\top \hat\Lambda^\top y_t$, which is the same.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 1: code and result
Y = fn.Design(N=40, T=60, family="t3").draw(rng=seed)
example = fn.fit_factors(Y, 3, demean="none")
regression = np.linalg.lstsq(example.loadings, Y.T)[0].T
print("first period by least squares:", *regression[0].round(3))
print("first period by the product:  ", *example.factors.to_numpy()[0].round(3))
turned = example.rotate()
print("the same, after rotation:     ", *turned.factors.to_numpy()[0].round(3))
assert np.allclose(regression, example.factors)
assert not np.allclose(turned.factors, example.factors)
assert np.allclose(turned.factors @ turned.loadings.T, example.common)

# %% [markdown]
# ### Solution 2
#
# [Back to exercise 2](#Exercise-2)
#
# The robust space is typically about 8 degrees from the truth. Principal components are about 45 degrees off, and sometimes miss one direction entirely because of an outlier.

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
# ### Solution 3
#
# [Back to exercise 3](#Exercise-3)
#
# The levels show at least one factor in every subsample, and a warning about trends. The differences show none. A stable count can be an artefact of the preparation, since every subsample inherits it.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 3: code and result
walks = np.random.default_rng(seed).standard_normal((300, 60)).cumsum(axis=0)
spurious = fn.estimate(walks, allow_zero=True)
zeros = fn.stability(walks, resamples=20, allow_zero=True).loc[0, "MKTCR"]
honest = fn.estimate(fn.prepare(walks, transform="diff"), allow_zero=True).counts["MKTCR"]
print(f"In the levels MKTCR gives {spurious.counts['MKTCR']}, and in the differences {honest}.")
print(f"{1 - zeros:.0%} of the subsamples of the levels have at least one factor.")
assert spurious.counts["MKTCR"] >= 1 and any("levels" in note for note in spurious.notes)
assert zeros == 0 and honest == 0
