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
# # 8. How many factors drive the US economy?
#
# FRED-MD is a monthly panel of US economic series, maintained by McCracken and Ng at the Federal Reserve Bank of St. Louis. The paper's data end in February 2018, which points to the edition, or **vintage**, of March 2018. It settles on four factors.
#
# You will reproduce that result, and then test how far it can be trusted. You need the estimators of [chapter 4](04_estimators.ipynb).
#
# Two panels appear side by side.
#
# - **Live:** the file in `data_path`. By default this is the bundled vintage of August 2026, less nine series that are under copyright. `factornb fetch 2018-03` downloads the paper's vintage and prints a path to use here.
# - **Stored:** our results for the paper's vintage, which we may not pass on. They come from `factornb store fred --file FILE`. Numbers quoted in the text refer to these.

# %% tags=["parameters"]
data_path: str = ""  # a FRED-MD file; leave empty for the bundled one
window: int = 150  # periods in each rolling window
output_dir: str = ""

# %%
try:
    import factornb as fn
except ModuleNotFoundError:
    raise ImportError("Run `%pip install PATH`, with the path of factornb's clone.") from None
import numpy as np
import pandas as pd

from factornb import plots, studies

chapter = fn.Chapter(globals(), limits="08_fred_md")
stored = {part: fn.stored(f"fred_{part}") for part in ("counts", "rolling", "choices", "series")}
stored = {part: table.set_index(table.columns[0]) for part, table in stored.items()}
LIVE, STORED = "live", "stored, 2018-03"

# %% [markdown]
# ## From levels to changes
#
# Most economic series trend, and any two trends are correlated. So the file gives each series a **transform code** that should make it stationary, that is, free of drift in its level and spread.
#
# | Code | 1 | 2 | 3 | 4 | 5 | 6 | 7 |
# |:--|:--|:--|:--|:--|:--|:--|:--|
# | Transform | $x_t$ | $\Delta x_t$ | $\Delta^2 x_t$ | $\ln x_t$ | $\Delta \ln x_t$ | $\Delta^2 \ln x_t$ | $\Delta(x_t/x_{t-1} - 1)$ |
#
# Here $\Delta x_t = x_t - x_{t-1}$. `fn.read_fred` applies the codes, and drops the first two months, which the second differences use up. Industrial production has code 5.

# %%
levels = fn.read_fred(data_path or None, transform=False)
panel = fn.read_fred(data_path or None)
assert np.allclose(panel["INDPRO"], np.log(levels["INDPRO"]).diff()[2:], equal_nan=True)

print(f"{len(panel)} periods, {panel.index[0]:%Y-%m} to {panel.index[-1]:%Y-%m}")
print(f"{panel.shape[1]} series, with {panel.isna().mean().mean():.1%} of the values missing")

figure, (left, right) = plots.panels(2, height=2.6)
left.plot(levels["INDPRO"], lw=1)
left.set(title="As published", xlabel="year", ylabel="index")
right.plot(100 * panel["INDPRO"], lw=0.6)
right.set(title="Transformed", xlabel="year", ylabel="growth, per cent")
chapter.figure(figure, "transform", "Industrial production, live.")

# %% [markdown]
# Following the paper, we keep every outlier and fill each gap with its series' mean.
#
# ## Are the tails heavy?
#
# **Kurtosis** is the fourth central moment over the square of the variance. It is 3 for the normal law and 9 for $t_5$.

# %%
filled = panel.fillna(panel.mean())
centred = filled - filled.mean()
kurtosis = {
    LIVE: (centred**4).mean() / (centred**2).mean() ** 2,
    STORED: stored["series"]["kurtosis"],
}
assert np.allclose(kurtosis[LIVE], fn.tail_summary(filled)["kurtosis"])
assert (kurtosis[STORED] > 9).sum() == 51

figure, axes = plots.panels(2, sharex=True, sharey=True)
for ax, (name, values) in zip(axes, kurtosis.items(), strict=True):
    plots.kurtosis_histogram(ax, values)
    ax.set_title(f"{name}: {(values > 9).sum()} of {len(values)} above 9")
plots.legend(figure)
chapter.figure(
    figure, "figure_1", "The kurtosis of each series. The right panel redraws the paper's Figure 1."
)

# %% [markdown]
# In the paper's vintage 51 of the 128 series are heavier-tailed than $t_5$. Later vintages include the spring of 2020, which adds many more. This is the kind of panel that the method was made for.
#
# ## The five estimates
#
# The paper reports GR 2, ER 2, MKER 1, TCR 5 and MKTCR 4, for each of five ceilings. It does not say whether it demeaned or scaled the series here. We get its numbers when we do **neither**, so that is what "as the paper" means below.

# %%
counts = pd.DataFrame(
    {kmax: fn.estimate(filled, kmax, demean="none").counts for kmax in (8, 10, 15, 20, 30)}
).T.rename_axis("kmax")

assert (stored["counts"] == pd.Series({"GR": 2, "ER": 2, "MKER": 1, "TCR": 5, "MKTCR": 4})).all(
    axis=None
)
chapter.table(counts, "counts_live", "Live counts.", show=False)
chapter.table(
    pd.concat({LIVE: counts, STORED: stored["counts"]}, axis=1),
    "counts",
    "The number of factors, estimated as in the paper.",
)

# %% [markdown]
# The stored half is the paper's result exactly. Its reasoning runs as follows. ER below TCR suggests factors of unequal strength, which calls for a contribution ratio. TCR above MKTCR suggests heavy tails, which calls for Kendall's matrix. So it takes MKTCR's answer, 4.
#
# ## Does the count change over time?
#
# We repeat the estimate on a moving window of past periods. The grey bands are recessions, as dated by the National Bureau of Economic Research (NBER).

# %%
rolling = fn.rolling_estimate(filled, window, demean="none").rename_axis("date")
chapter.table(rolling, "rolling_live", "Live rolling counts.", show=False)

shown = ["ER", "TCR", "MKTCR"]
past = stored["rolling"].set_axis(pd.to_datetime(stored["rolling"].index))
chapter.figure(
    plots.rolling_counts(past[shown], shade=True),
    "figure_3",
    "After the paper's Figure 3: windows of 150 months. Stored, 2018-03.",
)
chapter.figure(
    plots.rolling_counts(rolling[shown], shade=True),
    "rolling_live",
    f"The same for the live panel, in {len(rolling)} windows of {window} periods.",
)

assert len(past) == 559 and (past["ER"] == 2).all()
assert (past["MKTCR"] == 1).sum() == 155

# %% [markdown]
# In the paper's vintage ER is 2 in all 559 windows, as the paper says. TCR and MKTCR move, and MKTCR is 1 in 155 windows. We could compare with the paper's account of its figure, but not with the figure itself.
#
# The paper links the moves to recessions. Be wary. Neighbouring windows share all but one month, a count jumps whenever two close scores swap places, and an episode moves it both on entering the window and on leaving it. Also, filling gaps with whole-sample means lets each window look ahead. Passing `missing="mean"` with the unfilled panel fills inside each window.
#
# ## How far can we trust it?
#
# An estimate that never moves in 559 windows should make us curious. So should the note that `estimate` attaches to its result.

# %%
result = fn.estimate(filled, demean="none")
result

# %% [markdown]
# ### The answer depends on the preprocessing
#
# Most studies of this panel standardise each series first. Here are the counts under that and other reasonable choices. One scales by the **MAD**, the median absolute deviation, a measure of spread that ignores outliers. The last two rows change nothing but the shift $c$, and the unit of one series.

# %%
choices = studies.preprocessing_table(panel)
for name, table in {"stored": stored["choices"], "live": choices}.items():
    chapter.table(table, f"preprocessing_{name}", f"Counts under each preprocessing: {name}.")

assert stored["choices"]["MKTCR"].tolist() == [4, 4, 4, 1, 4, 1, 1, 3]
assert stored["choices"].loc["series demeaned", "ER"] == 1

# %% [markdown]
# In the paper's vintage MKTCR says 1, 3 or 4, depending on choices that no theory dictates. And ER's steady second factor vanishes as soon as the series are demeaned. It was the vector of their means, not a force in the economy.
#
# ### What are the four factors?
#
# An eigenvector has length 1, so its squared entries say what share of it each series holds. A pervasive factor would spread over most of the panel.


# %%
def portrait(vectors: pd.DataFrame) -> pd.DataFrame:
    """Name the series that holds most of each eigenvector."""
    shares = vectors**2
    return pd.DataFrame({"largest series": shares.idxmax(), "its share": shares.max()})


vectors = {LIVE: fn.fit_factors(filled, 4).loadings, STORED: stored["series"].loc[:, "F1":"F4"]}
portraits = pd.concat({name: portrait(v) for name, v in vectors.items()}, axis=1)
chapter.table(
    portraits.rename_axis("eigenvector"),
    "eigenvectors",
    "The leading eigenvectors of Kendall's matrix, unscaled.",
    "{:.0%}",
)

single = portraits[STORED].query("`its share` > 0.9")["largest series"]
assert single.to_dict() == {"F1": "HWI", "F2": "VXOCLSx", "F4": "UMCSENTx"}
assert round(stored["series"].loc["HWI", "variance"], 3) == 0.997

# %% [markdown]
# Three of the paper's four factors are **single series**: the help-wanted index (HWI), a stock-market volatility index (VXOCLSx) and consumer sentiment (UMCSENTx). The third eigenvector is a group of interest-rate spreads. These series lead because their transforms leave them in large units, while most others become growth rates of about 0.01. HWI alone holds 99.7% of the panel's variance. (The bundled panel has neither the volatility index nor consumer sentiment, which is one reason why its counts are lower.)
#
# This is the limit that we met in [chapter 2](02_kendall_matrix.ipynb): Kendall's matrix resists heavy tails, not units. With each series divided by its standard deviation, no single series holds an eigenvector.

# %%
scaled = fn.fit_factors(filled, 4, scale="sd")
assert portrait(scaled.loadings)["its share"].max() < 0.25
chapter.figure(
    plots.loading_bars(scaled.leaders(8)),
    "scaled_loadings",
    "The eight largest loadings in each leading eigenvector after standardising, live.",
)
chapter.figure(
    fn.estimate(filled, scale="sd").plot(),
    "scaled_criteria",
    "Spectra and criteria after standardising, live.",
)

# %% [markdown]
# In the bundled panel the loadings now gather families of related series, such as house building (`HOUST`, `PERMIT`), consumer prices (`CPI`, `CUSR`) and interest rates (`GS`, `TB`). Some of these belong mostly to one sector, and are hardly pervasive. And Kendall's scores are all modest. Compare the lone, tall peak of a simulated panel in chapter 4. A real economy has influences of every size, and no clean step.
#
# ### A fair verdict
#
# The paper's numbers reproduce exactly, its evidence of heavy tails is sound, and none of this touches its theory or its simulations. But "four factors" describes the panel in its raw units, where it mostly counts the series with the largest units. That the paper did not scale is our inference from the match; it may have had reasons that it does not give. We would report that FRED-MD has a leading factor and several weaker ones, whose number depends on the preprocessing, and we would say which preprocessing we used.
#
# ## Summary
#
# - FRED-MD is heavy-tailed, and the paper's five counts reproduce with no demeaning and no scaling.
# - Those counts are stable in $k_{\max}$, and not in the preprocessing.
# - Look at the eigenvectors before you believe a count. [Chapter 9](09_your_own_data.ipynb) makes these checks for any file.
#
# ## Exercises
#
# **1. Derive.** Show that $Y^\top Y/T = S + \bar y \bar y^\top$, where $S$ is the covariance matrix with divisor $T$. Why can skipping the demeaning add one factor to ER, but never changes MKER?
#
# <details><summary>Solution</summary>
#
# Expand $y_t = (y_t - \bar y) + \bar y$; the cross terms sum to zero. The extra term has rank 1, so it can raise one more large eigenvalue. Kendall's matrix sees only differences of rows, in which the means cancel.
#
# ```python
# Y, mean = filled.to_numpy(), filled.mean().to_numpy()
# assert np.allclose(Y.T @ Y / len(Y), np.cov(Y, rowvar=False, ddof=0) + np.outer(mean, mean))
# assert np.allclose(fn.kendall_matrix(Y), fn.kendall_matrix(Y - mean))
# ```
#
# </details>
#
# **2. Code.** In the bundled panel, standardise the series and compute each matrix's leading eigenvalue as a share of the trace. Then drop the year 2020, keeping the same scaling, and do it again. Which share moves more?
#
# <details><summary>Solution</summary>
#
# The covariance's. A few months of 2020 supply much of its first eigenvalue, while in Kendall's matrix they have only their share of the pairs.
#
# ```python
# bundled = fn.read_fred()
# Z = ((bundled - bundled.mean()) / bundled.std()).fillna(0)
# spectra = [fn.estimate(part).spectra for part in (Z, Z[Z.index.year != 2020])]
# moved = {
#     name: abs(np.diff([s[name][0] / s[name].sum() for s in spectra])[0])
#     for name in ("covariance", "kendall")
# }
# assert moved["covariance"] > 3 * moved["kendall"]
# ```
#
# </details>
#
# **3. Interpret.** A colleague multiplies one minor series of the standardised panel by 1000 and finds that MKER now says 1, "with a huge ratio, so the evidence is overwhelming". What has been measured, and how would you show it?
#
# <details><summary>Solution</summary>
#
# The unit of that series. A tall peak proves that there is a step, not that the step is a factor. The leading eigenvector is that series alone, and `estimate` names it in a warning.
#
# ```python
# Z = centred / centred.std()
# Z[Z.columns[0]] *= 1000
# inflated = fn.estimate(Z)
# assert inflated.counts["MKER"] == 1 and any("dominates" in note for note in inflated.notes)
# assert portrait(fn.fit_factors(Z, 1).loadings)["its share"].item() > 0.99
# ```
#
# </details>
#
# **Source.** M. W. McCracken and S. Ng (2016), FRED-MD: a monthly database for macroeconomic research, *Journal of Business & Economic Statistics* 34, 574–589.
