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
# FRED-MD is a monthly panel of US economic series, kept by [McCracken and Ng (2016)](references.md#McCracken-2016) at the Federal Reserve Bank of St. Louis. They find seven or eight factors in it, and the paper finds four. With other reasonable choices, the paper's method finds three, or one.
#
# You will reproduce the paper's result, and see where each of those answers comes from. You will also see where Kendall's matrix helps most on real data, which is in estimating the factors themselves. You need the estimators of [chapter 4](04_estimators.ipynb).
#
# Economic data are revised, so each edition, or **vintage**, differs a little. This chapter uses two.
#
# - **The paper's vintage** is that of March 2018. We may not redistribute it, so its results were precomputed by `factornb store fred --file FILE`. The code finds them in `stored`.
# - **The current file** is the one in `data_path`. By default it is the bundled vintage of August 2026, without nine series that are under copyright. `factornb fetch 2018-03` downloads the paper's vintage and prints a path to use here.

# %% tags=["parameters"]
data_path: str = ""  # a FRED-MD file; leave empty for the bundled one
window: int = 150  # periods in each rolling window
output_dir: str = ""

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up: imports, and the stored results
try:
    import factornb as fn
except ModuleNotFoundError:
    raise ImportError("Run `%pip install PATH`, with the path of factornb's clone.") from None
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.linalg import subspace_angles

from factornb import plots
from factornb.studies.fred_md import preprocessing_table

chapter = fn.Chapter(globals(), limits="08_fred_md")
stored = {part: fn.stored(f"fred_{part}") for part in ("counts", "rolling", "choices", "series")}
stored = {part: table.set_index(table.columns[0]) for part, table in stored.items()}

# %% [markdown]
# ## The paper's result
#
# Most economic series have a trend, and any two trends are correlated. So the file gives each series a **transformation code**, such as "take the difference of the logarithm", that should make it **stationary**. `fn.read_fred` applies the codes.
#
# Following the paper, we keep every outlier and replace each missing value by the mean of its series. To see whether the tails are heavy, we compare each series' kurtosis with that of $t_5$, which is 9, against 3 for the normal distribution ([chapter 1, exercise 1](01_elliptical_distributions.ipynb#Exercise-1)).

# %%
panel = fn.read_fred(data_path or None)
filled = panel.fillna(panel.mean())
centred = filled - filled.mean()
kurtosis = (centred**4).mean() / (centred**2).mean() ** 2
print(f"The file has {len(panel)} periods, from {panel.index[0]:%Y-%m} to {panel.index[-1]:%Y-%m}.")
print(f"Of its {len(kurtosis)} series, {(kurtosis > 9).sum()} have a kurtosis above 9.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the kurtoses in both vintages
figure, axes = plots.panels(2, sharex=True, sharey=True)
vintages = {"current file": kurtosis, "the paper's vintage": stored["series"]["kurtosis"]}
for ax, (name, values) in zip(axes, vintages.items(), strict=True):
    plots.kurtosis_histogram(ax, values)
    ax.set_title(f"{name}: {(values > 9).sum()} of {len(values)} above 9")
plots.legend(figure)
chapter.figure(
    figure,
    "figure_1",
    "The kurtosis of each series. The right panel redraws the paper's Figure 1.",
    alt="In both vintages most series lie above the normal kurtosis of 3, and many lie far above 9.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the package's kurtosis is ours, and 51 of the paper's series are above 9
assert np.allclose(kurtosis, fn.tail_summary(filled)["kurtosis"])
assert (stored["series"]["kurtosis"] > 9).sum() == 51

# %% [markdown]
# In the paper's vintage 51 of the 128 series have heavier tails than $t_5$. Later vintages include the spring of 2020, and so have many more such series.
#
# The paper reports GR 2, ER 2, MKER 1, TCR 5 and MKTCR 4, for each of five values of $k_{\max}$. It does not say whether it demeaned or scaled the series here. We get its numbers when we do **neither**, so that is what "as the paper" means below.

# %%
by_kmax = {kmax: fn.estimate(filled, kmax, demean="none").counts for kmax in (8, 10, 15, 20, 30)}
counts = pd.DataFrame(by_kmax).T.rename_axis("kmax")

both = pd.concat({"the paper's vintage": stored["counts"], "current file": counts}, axis=1)
chapter.table(both, "counts", "The number of factors, estimated as in the paper.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the stored counts are the paper's
chapter.table(counts, "counts_live", "Counts in the current file.", show=False)
published = pd.Series({"GR": 2, "ER": 2, "MKER": 1, "TCR": 5, "MKTCR": 4})
assert (stored["counts"] == published).all(axis=None)

# %% [markdown]
# The left half of Table 8.1 is exactly the paper's result. The paper chooses among the five counts in two stages. First, ER tends to count too few factors when some are much stronger than others, and here it is below TCR, so the paper prefers TCR and MKTCR. Second, TCR tends to count too many under heavy tails, and here it is above MKTCR. That leaves MKTCR's answer, which is 4.
#
# The paper then repeats the estimate in a **rolling window**: at each month, it counts the factors in the 150 months that end there.

# %%
rolling = fn.rolling_estimate(filled, window, demean="none").rename_axis("date")
seen = rolling.agg(["min", "max"])
chapter.table(
    seen, "rolling_range", f"The range of each count in {len(rolling)} windows of the current file."
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the counts over time
shown = ["ER", "TCR", "MKTCR"]
past = stored["rolling"].set_axis(pd.to_datetime(stored["rolling"].index))
chapter.table(rolling, "rolling_live", "Rolling counts in the current file.", show=False)
chapter.figure(
    plots.rolling_counts(past[shown], shade=True),
    "figure_3",
    "Our version of the paper's Figure 3, for its vintage. Grey bands are recessions, as dated by the National Bureau of Economic Research.",
    alt="ER is 2 in every window. TCR and MKTCR jump between 1 and 8 from one stretch of years to another.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: ER is 2 in all 559 stored windows, and MKTCR is 1 in 155
assert len(past) == 559 and (past["ER"] == 2).all()
assert (past["MKTCR"] == 1).sum() == 155

# %% [markdown]
# In the paper's vintage, ER is 2 in all 559 windows, as the paper says. TCR and MKTCR change, and the paper links the changes to recessions. We would be cautious about that. Neighbouring windows share all but one month, and a count jumps whenever two similar ratios swap places.
#
# ## Why four factors? The units of the series
#
# An estimate that never changes in 559 windows should make us curious, so we try other ways of preparing the panel. To **standardise** a series is to divide it by its standard deviation. The **MAD**, or median absolute deviation, is a measure of spread that ignores outliers. Double demeaning removes the mean of each period as well as that of each series. The last two rows of Table 8.3 each change one thing: the constant $c$, or the unit of the help-wanted index, HWI.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the counts under each preprocessing
choices = preprocessing_table(panel)
chapter.table(
    stored["choices"],
    "preprocessing_stored",
    "Counts in the paper's vintage, under each preparation.",
)
chapter.table(choices, "preprocessing_live", "The same for the current file.", show=False)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: MKTCR says 1, 3 or 4, and demeaning takes ER's second factor
assert stored["choices"]["MKTCR"].tolist() == [4, 4, 4, 1, 4, 1, 1, 3]
assert stored["choices"].loc["series demeaned", "ER"] == 1

# %% [markdown]
# MKTCR gives 1, 3 or 4, depending on choices that no theory dictates. Its count of 4 appears under several preparations, including one that standardises the series, but only the first row gives all five of the paper's counts. ER's steady second factor disappears as soon as the series are demeaned, because it was only the vector of their means (exercise 1).
#
# What are the four factors of the unscaled panel, then? An eigenvector has length 1, so each squared entry is one series' share of it. A factor that affected the whole economy would be spread over most of the series.


# %%
def portrait(vectors: pd.DataFrame) -> pd.DataFrame:
    """Name the series with the largest share of each eigenvector."""
    shares = vectors.rename(fn.fred_names()) ** 2
    return pd.DataFrame({"largest series": shares.idxmax(), "its share": shares.max()})


theirs = portrait(stored["series"].loc[:, "F1":"F4"])
ours = portrait(fn.fit_factors(filled, 4).loadings)
portraits = pd.concat({"the paper's vintage": theirs, "current file": ours}, axis=1)
chapter.table(portraits, "eigenvectors", "Kendall's leading eigenvectors, unscaled.", "{:.0%}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: three of the four are single series, and one series is 99.7% of the variance
single = theirs.query("`its share` > 0.9")["largest series"]
codes = {"F1": "HWI", "F2": "VXOCLSx", "F4": "UMCSENTx"}
assert single.to_dict() == {factor: fn.fred_names()[code] for factor, code in codes.items()}
assert round(stored["series"].loc["HWI", "variance"], 3) == 0.997

# %% [markdown]
# Three of the paper's four factors are **single series**: the help-wanted index, a stock-market volatility index and consumer sentiment. After their transformations these series still take large values, while most others become growth rates of about 0.01. HWI alone has 99.7% of the 2018 panel's variance. The bundled file lacks the other two series, which is one reason why its counts are lower.
#
# As we saw in [chapter 2](02_kendall_matrix.ipynb), Kendall's matrix depends on the units of the series. Remember that the paper does not say whether it scaled them. We believe that it did not, because that is the only preparation in Table 8.3 that gives all five of its counts. None of this affects its theory or its simulations.
#
# ## Why three factors? April 2020
#
# So the series must be put in comparable units, and the obvious way is to standardise them. This section and the next always use the bundled file, because they need the year 2020. `fn.influence` leaves out the most extreme months in turn, and repeats the whole calculation each time.

# %%
bundled = fn.read_fred()
omissions = fn.influence(bundled, periods=3, blocks=1, scale="sd", missing="mean")
omissions = omissions.drop(columns="recommend")
chapter.table(omissions, "influence", "Counts for the standardised panel, with months left out.")

# %% [markdown]
# In the standardised panel, MKER and MKTCR give 3. Without **one month** of the 809, they give 1. Kendall's matrix gives every pair of periods the same weight, so how can one month matter so much?
#
# The month changes the count by changing the standard deviations. In April 2020 employment fell by far more than in any other month, and that one fall makes up most of the variance of the main employment series.

# %%
calm = bundled.drop("2020-04-01")
inflation = bundled.std() / calm.std()
print(f"April 2020 multiplies some standard deviations by as much as {inflation.max():.1f}.")

for name, rows in {"all months": bundled, "all but April 2020": calm}.items():
    found = fn.estimate(bundled / rows.std(), missing="mean").counts["MKTCR"]
    print(f"Divided by the standard deviations of {name}, the panel gives MKTCR = {found}.")

# %% [markdown]
# Dividing the employment series by their inflated standard deviations makes them too small in *all the other months*. Those series carry much of the first factor, so its eigenvalue falls towards the next two. The sharpest drop then comes after the third eigenvalue, and the count changes from 1 to 3.
#
# The remedy is a scale that ignores the size of a period, as Kendall's matrix does. Centre each series on its median and divide it by a number $d_i$, to get $z_{ti}$. We choose the $d_i$ so that, on average, each of the $N$ series contributes the same share of a month's sum of squares:
#
# $$
# \frac{1}{T}\sum_{t=1}^{T} \frac{z_{ti}^2}{\lVert z_t \rVert^2} = \frac{1}{N} \quad \text{for every series } i .
# $$
#
# Each term is at most 1, however extreme its period. To solve the equations, we raise the divisor of a series whose share is too large, lower the others, and repeat. The solution is a robust estimator of scatter due to [Tyler (1987)](references.md#Tyler-1987), restricted to a diagonal matrix. We call it the **robust scale**, and it is what `scale="robust"` uses.


# %%
def robust_scale(Y: np.ndarray) -> np.ndarray:
    X = Y - np.median(Y, axis=0)
    d = np.abs(X).mean(axis=0)  # any rough start will do
    for _ in range(30):
        Z = X / d
        shares = Z**2 / (Z**2).sum(axis=1, keepdims=True)  # a period's size cancels here
        d = d * np.sqrt(len(d) * shares.mean(axis=0))
    return d


Y = bundled.dropna(axis=1).to_numpy()  # the series with no missing values
by_hand = fn.estimate(Y / robust_scale(Y)).spectra["kendall"]
by_package = fn.estimate(Y, scale="robust").spectra["kendall"]
print("Kendall's eigenvalues, for the complete series only")
print("By hand:         ", *by_hand[:4].round(4))
print("From the package:", *by_package[:4].round(4))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: April 2020 growing, under both scalings
SCALINGS = {"sd": "Standardised", "robust": "Robust scale"}


def april(size: float) -> dict[str, fn.Estimate]:
    altered, typical = bundled.copy(), bundled.median()
    altered.loc["2020-04-01"] = typical + size * (bundled.loc["2020-04-01"] - typical)
    return {scale: fn.estimate(altered.fillna(typical), scale=scale) for scale in SCALINGS}


def draw_april(size: float) -> Figure:
    figure, axes = plots.panels(2, height=2.9, sharey=True)
    for ax, (scale, result) in zip(axes, april(size).items(), strict=True):
        shares, count = result.spectra["kendall"][:9], result.counts["MKTCR"]
        ax.bar(range(1, 10), shares, color=[plots.BLUE] * count + ["#cccccc"] * (9 - count))
        ax.set(title=f"{SCALINGS[scale]}: MKTCR says {count}", ylim=(0, 0.15))
        ax.set(xlabel="eigenvalue number $j$", xticks=range(1, 10))
    axes[0].set_ylabel("Kendall eigenvalue")
    return figure


chapter.slider(
    draw_april,
    {f"{size:.0%}": size for size in (0, 0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.5, 3, 10)},
    "april_2020",
    "Kendall's spectrum under two scalings, with April 2020 at a given share of its real size. Blue bars are counted as factors.",
    label="Size of April 2020",
    alt="At the month's real size the standardised panel has a shrunken first eigenvalue and a count of three. With the robust scale the first eigenvalue stands clear, and the count is one.",
    start=6,
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: April 2020 moves the standardised count, through the scaling, and not the robust one
assert omissions.loc[["nothing", "2020-04"], ["MKER", "MKTCR"]].values.tolist() == [[3, 3], [1, 1]]
assert omissions[["GR", "ER", "TCR"]].eq(1).all(axis=None) and len(bundled) == 809
assert fn.estimate(bundled / calm.std(), missing="mean").counts["MKTCR"] == 1
assert np.allclose(by_hand, by_package, atol=1e-5)
grown = [april(size) for size in (0, 1, 10)]
assert [results["robust"].counts["MKTCR"] for results in grown] == [1, 1, 1]
robust_ratios = [results["robust"].criteria["MKER"][1] for results in grown]
sd_ratios = [results["sd"].criteria["MKER"][1] for results in grown]
assert min(robust_ratios) > 0.98 * max(robust_ratios)
assert sd_ratios[1] < 0.9 * sd_ratios[0] and sd_ratios[2] < 0.9 * sd_ratios[1]

# %% [markdown]
# As the month grows, the spectrum of the standardised panel changes shape, while that of the robustly scaled panel hardly moves.
#
# ## Where the method pays: factors that survive 2020
#
# Suppose that you had estimated the factors at the end of 2019, and estimated them again a year later. Their values for 1965 to 2019 should hardly change. We compare the two versions by their smallest **canonical correlation**. It is 1 if they are the same factors up to a rotation, and near 0 if one of the old factors has disappeared.
#
# The main comparison is between principal components (PCA) of the standardised panel and Kendall's matrix with the robust scale. We also try each of those two changes by itself. Finally we try the usual remedy, which is to remove values that are more than ten interquartile ranges from their median before using PCA. The result depends on the number of factors, so we try every number from 1 to 10.

# %%
complete = bundled.loc["1965":"2020"].dropna(axis=1)  # the series with no missing values
FITS = {  # the matrix, the scale, and whether outliers are removed
    "PCA, standardised": ("covariance", "sd", False),
    "PCA, robust scale": ("covariance", "robust", False),
    "PCA, outliers removed": ("covariance", "sd", True),
    "Kendall, standardised": ("kendall", "sd", False),
    "Kendall, robust scale": ("kendall", "robust", False),
}


def without_outliers(Y: pd.DataFrame) -> pd.DataFrame:
    spread = Y.quantile(0.75) - Y.quantile(0.25)
    return Y.mask((Y - Y.median()).abs() > 10 * spread)


def fitted_factors(name: str, last_year: str) -> pd.DataFrame:
    """Estimate ten factors from the data up to the end of a year."""
    matrix, scale, remove = FITS[name]
    Y = complete[:last_year]
    if remove:
        Y = without_outliers(Y)
    return fn.fit_factors(Y, 10, matrix=matrix, scale=scale, missing="mean").factors


def canonical_correlations(name: str, before: str, after: str) -> dict[int, np.ndarray]:
    """Compare the first r factors up to `before`, as estimated in that year and in a later one."""
    old, new = fitted_factors(name, before), fitted_factors(name, after)[:before]
    old, new = (old - old.mean()).to_numpy(), (new - new.mean()).to_numpy()
    return {r: np.cos(subspace_angles(old[:, :r], new[:, :r])) for r in range(1, 11)}


ADDED = {"2019": ("2018", "2019"), "2020": ("2019", "2020"), "2008 and 2009": ("2007", "2009")}
smallest = {}
for added, years in ADDED.items():
    for name in FITS:
        correlations = canonical_correlations(name, *years)
        smallest[added, name] = {r: values.min() for r, values in correlations.items()}
smallest = pd.DataFrame(smallest).rename_axis("factors")

calm_year = smallest["2019"].min(axis=None)
print(f"When 2019 is added, no correlation in any fit falls below {calm_year:.2f}.")
four = canonical_correlations("PCA, standardised", *ADDED["2020"])[4]
print("When 2020 is added, those of four principal components are", *np.sort(four)[::-1].round(2))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the smallest canonical correlation when 2020 is added
COMPARISONS = {
    "The main comparison": ["PCA, standardised", "Kendall, robust scale"],
    "One change to PCA": ["PCA, robust scale", "PCA, outliers removed", "Kendall, standardised"],
}
LOOKS = {
    "PCA, standardised": {"color": plots.RED, "marker": "o"},
    "Kendall, robust scale": {"color": plots.BLUE, "marker": "^"},
    "PCA, robust scale": {"color": plots.PALETTE[2], "marker": "s", "ls": ":"},
    "PCA, outliers removed": {"color": plots.PALETTE[3], "marker": "D"},
    "Kendall, standardised": {"color": plots.PALETTE[5], "marker": "v", "ls": "--"},
}


def draw_correlations(added: str) -> Figure:
    figure, axes = plots.panels(2, height=3.3, sharey=True)
    for ax, (title, names) in zip(axes, COMPARISONS.items(), strict=True):
        for name in names:
            ax.plot(smallest[added, name], label=name, **LOOKS[name])
        ax.set(title=title, xlabel="number of factors", xticks=range(1, 11), ylim=(-0.03, 1.05))
    axes[0].set_ylabel("smallest canonical correlation")
    plots.legend(figure, columns=3)
    return figure


chapter.table(smallest, "crises", "The smallest canonical correlations.", show=False)
chapter.figure(
    draw_correlations("2020"),
    "adding_2020",
    "How well the factors of 1965 to 2019 are preserved when 2020 is added. At 1, nothing has changed.",
    alt="Kendall's matrix with the robust scale stays at 0.9 or more for every number of factors. Standardised PCA falls almost to zero at four factors, recovers at five and six, and is near or below 0.5 from seven on. Changing only the matrix or only the scale does not prevent such falls.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: only the matrix and the scale together preserve every number of factors in 2020
in_2020 = smallest["2020"]
assert calm_year > 0.97 and four.min() < 0.1 and np.sort(four)[1] > 0.98
assert in_2020["Kendall, robust scale"].min() > 0.9
assert (in_2020.drop(columns="Kendall, robust scale").min() < 0.3).all()
assert in_2020.loc[[1, 2, 3, 5, 6], "PCA, standardised"].min() > 0.85
assert in_2020.loc[7:, "PCA, standardised"].max() < 0.55
assert in_2020.loc[:7, "PCA, outliers removed"].min() > 0.8

# %% [markdown]
# A calm year such as 2019 changes almost nothing. Adding 2020 does change the principal components, although not all of them. With four factors, three are preserved and one is replaced. With five or six, the old factors are nearly recovered, and from seven on at least one is badly distorted.
#
# **With Kendall's matrix and the robust scale, the correlation is at least 0.9 for every number of factors from 1 to 10.** The right plot shows that neither the matrix nor the scale is enough by itself. Removing outliers works fairly well for up to seven factors.
#
# Now we repeat the test for the financial crisis.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the same when 2008 and 2009 are added
chapter.figure(
    draw_correlations("2008 and 2009"),
    "adding_2008",
    "How well the factors of 1965 to 2007 are preserved when 2008 and 2009 are added.",
    alt="Kendall's matrix with the robust scale is above 0.9 except at seven factors, where it falls below 0.6. Standardised PCA is a little lower for most numbers, and falls to 0.65 at three and at ten factors. PCA with the robust scale is poor throughout.",
)

# %%
pair = smallest["2008 and 2009"][["PCA, standardised", "Kendall, robust scale"]]
for name, curve in pair.items():
    print(f"{name}: {curve.mean():.2f} on average, and {curve.min():.2f} at worst")

counts = fn.rolling_estimate(complete, 150, step=12, scale="robust")
changes = (counts.diff().iloc[1:] != 0).sum()
print(f"From year to year, ER changes {changes['ER']} times and MKER {changes['MKER']} times.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: in 2008 Kendall's matrix is ahead for every number of factors but seven
lead = pair["Kendall, robust scale"] - pair["PCA, standardised"]
assert list(lead.index[lead < 0]) == [7] and 0 < lead.mean() < 0.1
assert pair.min().idxmin() == "Kendall, robust scale" and changes["MKER"] >= changes["ER"]

# %% [markdown]
# The advantage is much smaller in this crisis. Kendall's matrix with the robust scale does at least as well as standardised PCA for nine of the ten numbers of factors. With seven factors, however, its correlation is 0.57, which is below the worst value of standardised PCA. Its *counts* are no steadier either: in rolling windows, MKER changes at least as often as ER.
#
# ## Why seven or eight factors? No clear step
#
# McCracken and Ng remove outliers as above, standardise, and count with PC2, one of the **information criteria** of [Bai and Ng (2002)](references.md#Bai-2002). It chooses the number of factors that minimises the squared error plus a penalty for each factor. We do the same, except that we replace missing values by means, where they use a factor model.

# %%
trimmed = without_outliers(panel)
pc2 = {}
for kmax in (8, 15):
    pc2[kmax] = fn.estimate(trimmed, kmax, "PC2", scale="sd", missing="mean").counts["PC2"]
    print(f"With kmax = {kmax}, PC2 gives {pc2[kmax]}.")

# %% [markdown]
# PC2 gives about as many factors as they report, and more if $k_{\max}$ is raised. It asks how many factors improve the fit enough, whereas the ratio estimators ask where the largest drop is. The two questions have the same answer when there is one clear step, and different answers when the eigenvalues decline gradually.
#
# `fn.recommend`, which [chapter 13](13_one_answer.ipynb) explains, answers both. Its `count` is the number of strong factors, and is called *firm* if there is no reason to doubt it. Its `useful` is a small number that predicts nearly as well as any, judged by **cross-validation** on values that were left out of the fit. Its figure compares the eigenvalues with the **noise edge**, the largest eigenvalue that independent errors would give.

# %%
answer = fn.recommend(panel)
print(answer.headline)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the eigenvalues, the predictions and the loadings
chapter.figure(
    answer.plot(),
    "ladder",
    "The eigenvalues of the current file as multiples of the noise edge, and the cross-validated $R^2$ of each number of factors.",
    alt="The first eigenvalue stands above the rest, and six or so more descend evenly towards the noise. The cross-validated R-squared rises with every added factor.",
)
fit = fn.fit_factors(panel, 4, scale="robust", missing="regularised")
titles = {
    factor: f"{factor}: {share:.0%} of an average month" for factor, share in fit.shares.items()
}
chapter.figure(
    plots.loading_bars(fit.leaders(8), fn.fred_names(), titles),
    "scaled_loadings",
    "The eight largest loadings on each of the first four factors, on the robust scale. Each title gives the factor's share of a month's sum of squares, on average.",
    alt="Each eigenvector gathers a family of related series, such as jobs and output, consumer prices, or housing.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: no clear step, no factor is a single series, and errors alone can reach as high
if not data_path:
    assert answer.count < 6 <= pc2[8] < pc2[15] and answer.count < 8 < answer.useful
assert not answer.firm and answer.spectrum[5] > 2 and answer.explained[8] > 2 * answer.explained[1]
assert (np.diff(answer.explained[:8]) > 0).all()
assert portrait(fit.loadings)["its share"].max() < 0.25
assert portrait(fn.fit_factors(filled, 4, scale="sd").loadings)["its share"].max() < 0.25
one_factor = fn.Design(N=117, T=800, r=1, rho=0.5, beta=0.2).draw(rng=0)
assert 5.5 < fn.recommend(one_factor).spectrum[1] < 8
assert data_path or 5 < answer.spectrum[1] < 5.5

# %% [markdown]
# One eigenvalue stands out, and its eigenvector describes real activity: employment and output. About half a dozen more are well above the noise edge, and above the pale band, which shows what mildly correlated errors usually produce.
#
# That does not prove that they are factors, because strongly correlated errors reach higher still. In a panel of this size, the correlated errors of the paper's simulations give an eigenvalue of about seven times the noise edge. The bundled file's second eigenvalue is only about five times the edge. Our reasons for keeping the weaker factors are practical: each improves the predictions, and each describes a recognisable group of series, such as prices or housing.
#
# So we would report that **FRED-MD has one dominant factor and many weaker ones.** For a single index of the business cycle, use one factor. To predict one series from the others, use a dozen or more. To describe the panel, use a number in between, such as McCracken and Ng's seven or eight.
#
# ## Summary
#
# - FRED-MD is heavy-tailed, and the paper's five counts reproduce with no demeaning and no scaling. Three of the four factors are then single series.
# - Standardising lets one outlier change the count. Under heavy tails use `scale="robust"`, and test the count with `fn.influence`.
# - Adding 2020 displaces some of the earlier principal components, but hardly changes the factors from Kendall's matrix with the robust scale. In 2008 the advantage is small, and it is reversed with seven factors.
# - When the eigenvalues decline gradually, no single count is right. Report how many factors are strong and how many are useful, and look at the eigenvectors.
#
# ## Exercises
#
# ### Exercise 1
#
# **Derive.** Show that $Y^\top Y/T = S + \bar y \bar y^\top$, where $S$ is the covariance matrix with divisor $T$. Why can skipping the demeaning add one factor to ER, but never change MKER?
#
# [Go to solution 1](#Solution-1)
#
# ### Exercise 2
#
# **Code.** In the bundled panel, standardise the series and compute each matrix's leading eigenvalue as a share of the trace. Then drop the year 2020, keeping the same scaling, and do it again. Which share moves more? The `spectra` of an estimate hold the eigenvalues, under `"covariance"` and `"kendall"`. One share should fall by about seven percentage points, and the other should hardly move.
#
# [Go to solution 2](#Solution-2)

# %% tags=["remove-cell"]
# Your turn: the leading share, with and without 2020
my_panel = ((bundled - bundled.mean()) / bundled.std()).fillna(0)
my_spectra = fn.estimate(my_panel).spectra
my_calm_panel = ...  # my_panel.index.year gives the year of each month

# %% [markdown]
# ### Exercise 3
#
# **Interpret.** A colleague multiplies one minor series of the standardised panel by 1000 and finds that MKER now says 1, "with a huge ratio, so the evidence is overwhelming". What has been measured, and how would you show it? If you try it on the first series of the bundled file, the ratio should be about 250.
#
# [Go to solution 3](#Solution-3)

# %% tags=["remove-cell"]
# Your turn: one series in other units
my_inflated = centred / centred.std()
my_inflated[my_inflated.columns[0]] *= 1000
my_result = ...  # count the factors, and then look at the first eigenvector

# %% [markdown]
# ## Further reading
#
# Section 5 of the paper ([Yu, He and Zhang, 2019](references.md#Yu-2019)) is the study that this chapter repeats. [McCracken and Ng (2016)](references.md#McCracken-2016) describe FRED-MD, its transformation codes and its factors.

# %% [markdown]
# ## Solutions
#
# ### Solution 1
#
# [Back to exercise 1](#Exercise-1)
#
# Expand $y_t = (y_t - \bar y) + \bar y$; the cross terms sum to zero. The extra term has rank 1, so it can raise one more large eigenvalue. Kendall's matrix sees only differences of rows, in which the means cancel.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 1: code and result
Y = bundled.fillna(bundled.mean()).to_numpy()
mean = Y.mean(axis=0)
splits = np.allclose(Y.T @ Y / len(Y), np.cov(Y, rowvar=False, ddof=0) + np.outer(mean, mean))
blind = np.allclose(fn.kendall_matrix(Y), fn.kendall_matrix(Y - mean))
kept = fn.estimate(Y, demean="none").counts
removed = fn.estimate(Y, demean="series").counts
for method in ("ER", "MKER"):
    print(f"{method}: {kept[method]} with the means, {removed[method]} without")
assert splits and blind
assert kept["ER"] == removed["ER"] + 1 and kept["MKER"] == removed["MKER"]

# %% [markdown]
# ### Solution 2
#
# [Back to exercise 2](#Exercise-2)
#
# That of the covariance matrix moves more. A few months of 2020 supply much of its first eigenvalue, whereas in Kendall's matrix a pair that includes one of them has no more weight than any other pair.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 2: code and result
Z = ((bundled - bundled.mean()) / bundled.std()).fillna(0)
spectra = [fn.estimate(part).spectra for part in (Z, Z[Z.index.year != 2020])]
moved = {}
for name in ("covariance", "kendall"):
    before, after = (s[name][0] / s[name].sum() for s in spectra)
    moved[name] = abs(after - before)
    print(f"{name}: {before:.1%} with 2020, {after:.1%} without")
assert moved["covariance"] > 0.05 and moved["kendall"] < 0.01

# %% [markdown]
# ### Solution 3
#
# [Back to exercise 3](#Exercise-3)
#
# Only the unit of that series has been measured. A tall peak in the ratios shows that the spectrum has a sharp drop, and not that the eigenvalues before the drop belong to factors. The leading eigenvector is that series alone, and `estimate` names it in a warning.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 3: code and result
Z = centred / centred.std()
Z[Z.columns[0]] *= 1000
inflated = fn.estimate(Z)
top = portrait(fn.fit_factors(Z, 1).loadings)
print(f"MKER says {inflated.counts['MKER']}, with a ratio of {inflated.criteria['MKER'][1]:.0f}")
print(f"One series has {top['its share'].item():.1%} of the leading eigenvector.")
assert inflated.counts["MKER"] == 1 and any("dominates" in note for note in inflated.notes)
assert top["its share"].item() > 0.99
