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
# # 12. What is a count worth?
#
# In a simulation a count is right or wrong. Real data come with no true count, so we can only ask whether ours is useful. This chapter puts it to work on twenty years of daily exchange rates. You will show one wild day to both matrices, count and name the factors, and then use them to forecast and to invest, knowing only the past.
#
# You need chapters [2](02_kendall_matrix.ipynb) and [4](04_estimators.ipynb), and no finance.
#
# To run the same study on prices of your own, set `data_path`. If the file holds returns already, set `transform` to `"none"` as well. Every figure and table is then about your file. Passages that begin **In the bundled rates** are not: they report what the bundled file gives with the default settings.

# %% tags=["parameters"]
data_path: str = ""  # a file of prices, one series for each asset; empty for the bundled rates
read: dict = {}  # options of fn.read_panel, if a message asks for one
transform: str = "logdiff"  # logdiff for prices, none for returns, or diff
window: int = None  # periods behind each fit, at least 12; None: 60, or less for a short file
kmax: int = None  # the most factors tried; None: 8, or less for a small panel
output_dir: str = ""  # a folder for figures and tables; leave empty to save nothing

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up: imports, and the names of the currencies
try:
    import factornb as fn
except ModuleNotFoundError:
    raise ImportError("Run `%pip install PATH`, with the path of factornb's clone.") from None
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from factornb import plots
from factornb.files import bundled

chapter = fn.Chapter(globals(), limits="12_currencies")
CURRENCIES = {
    "AUD": "Australian dollar",
    "CAD": "Canadian dollar",
    "CHF": "Swiss franc",
    "CNY": "Chinese yuan",
    "CZK": "Czech koruna",
    "GBP": "Pound sterling",
    "HUF": "Hungarian forint",
    "IDR": "Indonesian rupiah",
    "JPY": "Japanese yen",
    "KRW": "South Korean won",
    "MYR": "Malaysian ringgit",
    "NOK": "Norwegian krone",
    "NZD": "New Zealand dollar",
    "PHP": "Philippine peso",
    "PLN": "Polish zloty",
    "SEK": "Swedish krona",
    "SGD": "Singapore dollar",
    "THB": "Thai baht",
    "TRY": "Turkish lira",
    "USD": "US dollar",
    "ZAR": "South African rand",
}

# %% [markdown]
# ## From prices to returns
#
# An **asset** is anything that you can hold and that has a price $p_t$. Prices wander, so we study their changes. The **return** $100 \ln(p_t/p_{t-1})$ is, very nearly, the per cent that a holder gained in period $t$. The standard deviation of the returns is called **volatility**, and is the usual measure of **risk**. Variances of uncorrelated returns add, so multiplying it by the square root of the number of periods in a year gives a yearly figure.
#
# The bundled file holds the euro reference rates of the [European Central Bank (2026)](references.md#ECB-2026), for the 21 currencies that it has quoted without a gap since April 2005, leaving out the Danish krone and the Hong Kong dollar, which are tied to other currencies. The ECB says how much of a currency one euro buys. We turn that over, to get the currency's price in euros.
#
# The next piece of code is folded because it is all housekeeping. It leaves the panel `returns`, settles `window` and `kmax`, and sets `yearly`, the multiplier of a volatility. In later code `N` is the number of series, `wild` names the wildest one, `day` is the row of its wildest period, and `ecb` is true for the bundled file (`standard`, if the settings are the default too).

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up: read the prices, take returns, and settle the window and the length of a year
ecb = not data_path
if ecb and (read or transform != "logdiff"):
    raise ValueError("read and transform describe a file of your own. Set data_path, or omit them.")
prices = fn.read_panel(data_path or bundled("data") / "ecb_euro_rates.csv", **read)
said = list(prices.attrs["notes"])
if ecb:
    prices = 1 / prices.rename(columns=CURRENCIES)
    said.append("Source: European Central Bank. We invert its rates and take log returns.")
else:
    said.append("This is your file. What the text says of the bundled rates does not apply to it.")
if isinstance(prices.index, pd.RangeIndex):
    prices.index = pd.Index([f"row {t + 1}" for t in range(len(prices))])

transform = transform.lower()
if transform == "logdiff" and (prices <= 0).any(axis=None):
    raise ValueError(
        "The file has values of zero or less, so they are not prices. If they are returns, set "
        "transform to 'none'. For other levels, set it to 'diff'."
    )
# The first price after a gap carries the whole move across it.
returns = fn.prepare(prices.ffill(), transform=transform).where(prices.notna())
returns *= 100 if transform == "logdiff" else 1
returns.attrs = {}
if (idle := returns.nunique() < 2).any():
    said.append(f"Left out {idle.sum()} series that never move: {list(returns.columns[idle])}.")
    returns = returns.loc[:, ~idle]
if returns.isna().any(axis=None):
    said.append("In the slider and in the tests out of sample, a gap counts as a return of zero.")

T, N = returns.shape
if T < 48 or N < 3:
    raise ValueError(f"This study needs 48 returns of 3 series, and the file gives {T} of {N}.")
window = window or min(60, T // 4)
if window > (longest := (T - 20) // 2):
    raise ValueError(
        f"window={window} leaves too few of the {T} returns to test on, as twice that window is "
        f"tried too. Use window={longest} or less."
    )
most = min(window, N) - 2
kmax = kmax or min(8, most)
if kmax > most:
    raise ValueError(
        f"kmax={kmax} is too large for {N} series and window={window}. Use kmax={most} or less."
    )
standard = ecb and (window, kmax) == (60, 8)

dated, per_year = isinstance(returns.index, pd.DatetimeIndex), 0
if dated:
    steps = returns.index.to_series().diff().dropna() / pd.Timedelta(days=1)
    usual = steps[steps.between(0.8 * steps.median(), 1.2 * steps.median() + 4)]  # with holidays
    if steps.median() >= 1 and len(usual) >= 0.95 * len(steps):
        per_year = round(365.25 / usual.mean())
yearly = np.sqrt(per_year or 1)
unit = "per cent" if transform == "logdiff" else "the file's units"
risk_label = f"volatility, {unit} {'a year' if per_year else 'a period'}"
said.append(
    f"The dates show {per_year} period(s) a year."
    if per_year
    else "The periods are not regular days, weeks, months, quarters or years, so volatility is "
    "given for one period."
)
chapter.notes(said)

# %% [markdown]
# How heavy are the tails? A normal law has a kurtosis of 3. The *largest share* is the part of a series' sum of squares that lies in its one wildest period.

# %%
tails = fn.tail_summary(returns).nlargest(4, "largest share")
tails["in period"] = returns[tails.index].abs().idxmax().astype(str)
tails["volatility"] = returns[tails.index].std() * yearly
chapter.table(tails, "tails", "The wildest series.", {"largest share": "{:.0%}"})

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the wildest series
wild = tails.index[0]
day = int(np.nanargmax(returns[wild].abs()))
times = returns.index if dated else np.arange(1, T + 1)
levels = transform != "none"
figure, axes = plots.panels(1 + levels, height=2.6)
*price_axes, ax = np.atleast_1d(axes)
ax.plot(times, returns[wild], color=plots.PALETTE[0], lw=0.6)
ax.plot(times[day], returns[wild].iloc[day], "o", color=plots.BLACK, mfc="none", ms=9)
ax.set(ylabel=f"return, {unit}")
for ax in price_axes:
    ax.plot(times, prices[wild].iloc[1:], color=plots.PALETTE[0], lw=0.8)
    ax.set(ylabel="price in euros" if ecb else "price")
for ax in figure.axes:
    ax.set(xlabel="date" if dated else "period", title=plots.literal(wild))
    ax.tick_params(axis="x", labelrotation=0 if ecb else 30)
chapter.figure(
    figure,
    "wildest_series",
    "The series with the largest share of its variance in one period, which is ringed.",
    alt="The history of one series. Its most extreme return is ringed, to be compared with all the others.",
)

# %% [markdown]
# **In the bundled rates** that series is the Swiss franc. From September 2011 the Swiss National Bank bought as many euros as it took to keep a euro from falling below 1.20 francs, and the price lay almost flat. On 15 January 2015 it stopped, without warning, and the franc rose by a sixth. That one day holds nearly a quarter of the franc's variance over twenty years. It is no error, and cleaning cannot remove it.
#
# ## One day, shown to both matrices
#
# Take the 250 periods around the wild one, and multiply that single cell by a number of our choice. Eigenvectors have length 1, so the square of a series' entry is its share of one. A share near 1 means that the "factor" is that series alone.

# %%
first, column = max(0, day - 125), returns.columns.get_loc(wild)
MATRICES = {"covariance": lambda Y: np.cov(Y, rowvar=False), "Kendall's matrix": fn.kendall_matrix}


def with_jump(size: float) -> np.ndarray:
    Y = returns.iloc[first : first + 250].fillna(0).to_numpy(copy=True)
    Y[day - first, column] *= size
    return Y


def leading(M: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the eigenvalues as shares of the trace, and the eigenvectors, largest first."""
    values, vectors = np.linalg.eigh(M)
    return values[::-1] / values.sum(), vectors[:, ::-1]


print(f"Share of {wild} in eigenvectors 1, 2 and 3")
for name, matrix in MATRICES.items():
    for size, story in {0: "without the jump", 1: "as it happened"}.items():
        shares = leading(matrix(with_jump(size)))[1][column, :3] ** 2
        print(f"{name:18}{story:18}" + "".join(f"{share:6.0%}" for share in shares))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: both spectra, with a slider for the size of the jump
SIZES = {f"{size:g}": size for size in (0, 0.25, 0.5, 0.75)} | {"1 (as it happened)": 1}
SIZES |= {f"{size:g}": size for size in (1.5, 2, 3, 4, 6)}
tallest = max(leading(M(with_jump(size)))[0][0] for M in MATRICES.values() for size in (0, 1, 6))


def draw_jump(size: float) -> Figure:
    Y = with_jump(size)
    counts = fn.estimate(Y, kmax, ["ER", "MKER"]).counts
    figure, axes = plots.panels(2, height=2.9, sharey=True)
    for ax, (name, matrix), rule in zip(axes, MATRICES.items(), ("ER", "MKER"), strict=True):
        values, vectors = leading(matrix(Y))
        values, j = values[:6], np.arange(1, min(N, 6) + 1)
        own = values * vectors[column, :6] ** 2
        ax.bar(j, own, color=plots.PALETTE[0], label=f"this series: {plots.literal(wild)}")
        ax.bar(j, values - own, bottom=own, color=plots.PALETTE[1], label="all the others")
        ax.set(xlabel="eigenvalue number $j$", xticks=j, ylim=(0, 1.05 * tallest))
        ax.set_title(f"{name.capitalize()}: {rule} says {counts[rule]}")
    axes[0].set_ylabel("share of the trace")
    plots.legend(figure)
    return figure


chapter.slider(
    draw_jump,
    SIZES,
    "one_day",
    "The leading eigenvalues around the wild period. Each bar is split by the wild series' share of that eigenvector.",
    label="Multiple of the jump",
    alt="Bars of the leading eigenvalues of both matrices, with the wild series' part in a dark colour. As the jump grows it takes over an eigenvalue of the covariance, while Kendall's bars stay still.",
    start=4,
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the franc's day takes an eigenvector of the covariance, and leaves Kendall's matrix alone
moved = fn.kendall_matrix(with_jump(6)) - fn.kendall_matrix(with_jump(0))
assert np.linalg.norm(moved, 2) <= 2 / len(with_jump(0))  # chapter 2's bound, for any file
if ecb:
    assert (wild, tails["in period"].iloc[0]) == ("Swiss franc", "2015-01-15")
    assert 0.2 < tails["largest share"].iloc[0] < 0.25
    assert leading(np.cov(with_jump(0).T))[1][column, 1] ** 2 < 0.01
    assert leading(np.cov(with_jump(1).T))[1][column, 1] ** 2 > 0.8
    assert leading(np.cov(with_jump(6).T))[1][column, 0] ** 2 > 0.8
    assert (leading(fn.kendall_matrix(with_jump(6)))[1][column, :3] ** 2).max() < 0.01
if standard:
    told = [fn.estimate(with_jump(size), kmax).counts for size in (0, 1, 2)]
    assert [(one["ER"], one["MKER"]) for one in told] == [(1, 1), (1, 1), (2, 1)]

# %% [markdown]
# Slide to the left to remove the jump, and to the right to enlarge it. Watch for the dark colour.
#
# **In the bundled rates** one cell among more than five thousand gives the covariance its second principal component. At twice the size ER counts it as a factor, and later it overtakes the first. Kendall's matrix does not stir: as [chapter 2](02_kendall_matrix.ipynb) showed, one period controls only $2/T$ of it.
#
# That is right if we want to know what the currencies *share*. But the jump did happen, and Kendall's matrix goes on describing the franc as very quiet. Keep that in mind for when money is at stake.
#
# ## How many factors?
#
# Now take the whole panel. `fn.recommend` gives one count, with the paper's MKER and MKTCR beside it.

# %%
answer = fn.recommend(returns, kmax)
answer

# %% [markdown]
# Does the count hang on a few periods? `fn.influence` leaves out the most extreme ones and counts again. Returns share a unit, so here we do not scale them.

# %%
omitted = fn.influence(
    returns, periods=3, blocks=2, kmax=kmax, methods=["ER", "TCR", "MKER", "MKTCR"], missing="em"
)
chapter.table(omitted, "influence", "The counts when extreme periods are left out.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: two factors whatever is left out, but ER and TCR hang on a day of the lira's
if standard:
    assert (answer.count, answer.firm, answer.paper) == (2, False, {"MKER": 2, "MKTCR": 2})
    assert (omitted[["MKER", "MKTCR", "recommend"]] == 2).all(axis=None)
    assert omitted.loc[["nothing", "2021-12-21"], ["ER", "TCR"]].to_numpy().tolist() == [
        [1, 3],
        [2, 2],
    ]
    assert tails.loc["Turkish lira", "in period"] == "2021-12-21"

# %% [markdown]
# **In the bundled rates** MKER, MKTCR and `recommend` say two, whatever is left out. The covariance rules say one and three, and the reason is a single day: without 21 December 2021, when the Turkish lira leapt, they say two as well. The count is not called firm, because the panel is narrow and smaller factors follow the second. (The year around the franc's day gave one. A short stretch need not show every factor; we shall meet that again.)
#
# ## What are they?
#
# A factor is named by looking at who loads on it. `fn.fit_factors` takes the loadings from the eigenvectors of Kendall's matrix. For naming, unlike counting, we put the series on a robust common scale first, so that a series does not lead merely by being volatile.

# %%
r = int(np.clip(answer.count, 1, kmax))
fit = fn.fit_factors(returns, r, scale="robust", missing="em")
for factor, loadings in fit.loadings.items():
    print(f"{factor} highest: {list(loadings.nlargest(min(3, N // 2)).index)}")
    print(f"{factor} lowest:  {list(loadings.nsmallest(min(3, N // 2)).index)}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the loadings, by name
drawn = fit.loadings.iloc[:, :3]
drawn = drawn.loc[(drawn**2).sum(axis=1).nlargest(25).index]
figure, axes = plots.panels(drawn.shape[1], height=1.2 + 0.17 * len(drawn), sharex=True)
for ax, (factor, loadings) in zip(np.atleast_1d(axes), drawn.items(), strict=True):
    loadings = loadings.sort_values()
    names = [plots.literal(name, 20) for name in loadings.index]
    ax.barh(range(len(names)), loadings, color=plots.BLUE, tick_label=names)
    ax.axvline(0, color=plots.BLACK, lw=0.8)
    ax.tick_params(labelsize=9)
    ax.set(title=f"Factor {factor[1:]}", xlabel="loading", ylim=(-0.7, len(names) - 0.3))
chapter.table(fit.loadings, "loadings", "", show=False)
chapter.figure(
    figure,
    "loadings",
    "Loadings from Kendall's matrix"
    + (", for the 25 series that load most" if N > 25 else "")
    + (", on the first three factors" if r > 3 else "")
    + ". The sign of a whole factor is arbitrary.",
    alt="One bar chart for each factor, with the series named and sorted from the highest loading to the lowest.",
)

# %% [markdown]
# **In the bundled rates** the two have plain readings.
#
# 1. **The dollar bloc against the euro.** At the top are the US dollar and the Asian currencies that are managed against it. Nearly every loading is positive. Those near zero belong to the euro's neighbours, such as the koruna, the zloty and the forint, which go where the euro goes.
# 2. **Appetite for risk.** At one end are the currencies of emerging markets and of commodity exporters, which investors buy when they feel bold. At the other are the dollar, the yen and the franc, the "safe havens" to which they run in a fright.
#
# The names are our interpretation. The data supply only the bars.
#
# ### The yardstick is a factor
#
# A price is always a price *in* something, called the **base**. If the euro alone weakens, every price in euros rises at once. So the base plants a common factor, even among currencies that have nothing else in common. To measure against another series, subtract its return from all the rest. The old base then becomes an ordinary series, and takes its place.


# %%
def against(base: str) -> pd.DataFrame:
    rebased = returns.sub(returns[base], axis=0)
    rebased[base] = -returns[base]  # this column is the old base, seen from the new
    return rebased.loc[:, rebased.nunique() > 1]


def common_ground(Y: pd.DataFrame) -> dict[str, float]:
    pairs = Y.corr().to_numpy()[np.triu_indices(Y.shape[1], k=1)]
    counts = fn.estimate(Y, None, ["MKER", "MKTCR"], scale="robust", missing="em").counts
    return {"mean correlation": np.nanmean(pairs), **counts}


bases = ["US dollar", "Japanese yen", "South African rand"] if ecb else [returns.count().idxmax()]
panels = [returns, *map(against, bases)]
views = pd.DataFrame(map(common_ground, panels), ["euro" if ecb else "as in the file", *bases])
chapter.table(views.rename_axis("base"), "bases", "The same returns, from other bases.", "{:.2f}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the loadings are as described, and the count depends on the base
if standard:
    bloc, appetite = fit.loadings["F1"], fit.loadings["F2"]
    assert {"US dollar", "Chinese yuan", "Singapore dollar"} == set(bloc.nlargest(3).index)
    assert bloc[["Czech koruna", "Polish zloty", "Hungarian forint"]].abs().max() < 0.05
    assert appetite[["US dollar", "Japanese yen", "Swiss franc"]].max() < -0.1
    assert appetite[["Polish zloty", "Australian dollar", "South African rand"]].min() > 0.25
if ecb:
    assert views["MKER"].tolist() == views["MKTCR"].tolist() == [2, 1, 1, 1]
    assert views["mean correlation"].is_monotonic_increasing

# %% [markdown]
# **In the bundled rates** the count is two in euros, and one from each of the other bases. Seen from the restless rand, all other currencies move almost as one, and that factor dwarfs the rest. A count describes a panel *and* its yardstick. We stay with the base that we have.
#
# ## Putting the count to work
#
# Many decisions need next month's covariance matrix. The **sample covariance** of the last few months has $N(N+1)/2$ numbers to estimate, and is mostly noise. A factor model offers a thriftier forecast. Keep the covariance along $k$ directions, the columns of $V$, and treat what is left of each series as unrelated to the others:
#
# $$
# \hat\Sigma_k = \operatorname{cov}(V V^\top y_t) + \operatorname{diag} \operatorname{cov}(y_t - V V^\top y_t) .
# $$
#
# With $k = 0$ this ignores every correlation, and with $k = N$ it is the sample covariance. **The count is the dial between believing too little and believing too much.** We fit it in two ways.
#
# - **PCA**, principal component analysis, takes $V$ from the covariance.
# - The **robust** fit takes $V$ from Kendall's matrix. It also shortens every period that is longer than the median to that length, so that wild ones cannot return through the variances. This step is ours: the paper stops at the count.
#
# Each is tried with every fixed $k$, and with the $k$ that a rule counts in the same window.


# %%
def factor_covariance(X: np.ndarray, V: np.ndarray) -> np.ndarray:
    common = X @ V @ V.T
    return (common.T @ common + np.diag(((X - common) ** 2).sum(axis=0))) / len(X)


def shortened(past: np.ndarray) -> np.ndarray:
    X = past - np.median(past, axis=0)
    lengths = np.linalg.norm(X, axis=1, keepdims=True)
    typical = np.median(lengths[lengths > 0])
    return X * typical / np.maximum(lengths, typical)


def forecasts(past: np.ndarray) -> dict[str, np.ndarray]:
    """Return every rival's covariance matrix, from one window of returns."""
    n, sample = past.shape[1], np.cov(past, rowvar=False, bias=True)
    rivals = {"equal weights": np.eye(n), "sample covariance": sample}
    fits = {"PCA": (past - past.mean(axis=0), sample)}
    fits["robust"] = (shortened(past), fn.kendall_matrix(past))
    for name, (X, matrix) in fits.items():
        V = leading(matrix)[1]
        rivals |= {f"{name}, k = {k}": factor_covariance(X, V[:, :k]) for k in range(kmax + 1)}
    counts = fn.estimate(past, min(kmax, n - 2), ["ER", "MKER", "MKTCR"]).counts
    for name, rule in [("PCA", "ER"), ("robust", "MKER"), ("robust", "MKTCR")]:
        rivals[f"{name}, {rule}"] = rivals[f"{name}, k = {counts[rule]}"]
    return rivals


latest = returns.iloc[-window:].fillna(0).to_numpy()
print(f"{len(forecasts(latest))} rival forecasts from each window")
print(f"numbers in the sample covariance: {N * (N + 1) // 2}")
print(f"numbers with {r} factor(s): {N * (r + 1) - r * (r - 1) // 2}")

# %% [markdown]
# We set each forecast two tasks. Both use its inverse, $Q = \hat\Sigma^{-1}$.
#
# **Fill in a cell.** Hide one series' return in a new period, and predict it from the other series of that period. Average returns are tiny, so we take them as zero. The best linear prediction then misses by $(Q y_t)_i / Q_{ii}$. The **held-out fit** is the share of the sum of squares that these predictions explain. Unlike the fit to the window itself, it can fall as $k$ grows, and even be negative. (`recommend` printed a figure of the same kind, but for an evened panel and longer fits, so the two differ.)
#
# **Invest.** A **portfolio** splits your money among the assets in **weights** $w$ that add to 1. A negative weight is allowed: you borrow that asset and sell it. The portfolio's return is close to $w^\top y_t$, and its variance is $w^\top \Sigma w$. Assets that move together can be set against each other, so a good $\hat\Sigma$ lowers the risk. The **minimum-variance portfolio** (exercise 1) is
#
# $$
# w = \frac{Q \mathbf{1}}{\mathbf{1}^\top Q \mathbf{1}} ,
# $$
#
# where $\mathbf{1}$ is a vector of ones. It needs no forecast of gains, which makes it a clean test of a covariance. With $\hat\Sigma = I$ it gives **equal weights**, the rival that estimates nothing.
#
# The test must be **out of sample**. We walk through history: fit on the last `window` periods, keep those weights for the next `hold`, record what happened, and move on. Any use of the future, called **look-ahead**, would flatter the result. We make the walk twice, the second time with a window twice as long.

# %%
hold = min(20, window // 3)  # for daily data, 20 periods are about a month


class Record(NamedTuple):
    weights: dict[int, pd.DataFrame]  # by the period in which they are first held
    gains: pd.DataFrame  # every portfolio's return in every period
    explained: pd.Series  # every rival's held-out fit


def walk(returns: pd.DataFrame, window: int, forecasts: Callable = forecasts) -> Record:
    Y, seen = returns.fillna(0).to_numpy().copy(), returns.notna().to_numpy()
    weights, gains, missed, total = {}, [], 0, 0
    for t in range(window, len(Y), hold):
        past, future = slice(t - window, t), slice(t, t + hold)
        # Hold only the series that were mostly there, and moving, in the past window.
        held = (seen[past].mean(axis=0) >= 0.8) & (np.ptp(Y[past], axis=0) > 0)
        if held.sum() < 3:
            continue
        rivals = forecasts(Y[past, held])
        S = np.array(list(rivals.values()))
        Q = np.linalg.inv(S + 1e-10 * S * np.eye(held.sum()))  # a nudge, in case S is singular

        w = Q.sum(axis=1) / Q.sum(axis=(1, 2))[:, None]
        weights[t] = pd.DataFrame(w.T, returns.columns[held], list(rivals))
        gains.append(pd.DataFrame(Y[future, held] @ w.T, returns.index[future], list(rivals)))

        errors = Y[future, held] @ Q / Q.diagonal(axis1=1, axis2=2)[:, None]
        missed += (errors**2 * seen[future, held]).sum(axis=(1, 2))
        total += (Y[future, held] ** 2).sum()
    if not gains:
        raise ValueError("No window has three series with few gaps. Use a fuller file.")
    return Record(weights, pd.concat(gains), pd.Series(1 - missed / total, list(rivals)))


records = {length: walk(returns, length) for length in (window, 2 * window)}
for length, record in records.items():
    print(f"window {length}: {len(record.weights)} fits, tested on {len(record.gains)} periods")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: changing the future changes no earlier weight, and does change the later ones
rng = np.random.default_rng(0)
for length, record in records.items():
    starts = list(record.weights)[:4]
    cut = starts[max(0, len(starts) - 2)]
    altered = returns.iloc[: cut + 2 * hold].copy()
    altered.iloc[cut:] = returns.std().max() * rng.standard_cauchy(altered.iloc[cut:].shape)
    altered.iloc[cut + 1 :, 3:4] = np.nan  # one series vanishes, too
    for t, weights in walk(altered, length).weights.items():
        assert (t in record.weights and weights.equals(record.weights[t])) == (t <= cut)
    assert all(np.allclose(weights.sum(), 1) for weights in record.weights.values())

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: k = N gives the sample covariance, and the shortcut gives a regression's errors
X = fn.sample_t(200, 5, 3, rng=rng) @ rng.standard_normal((5, 5))
S = X.T @ X / len(X)
assert np.allclose(factor_covariance(X, leading(S)[1]), S)
Q, slopes = np.linalg.inv(S), np.linalg.lstsq(X[:, 1:], X[:, 0])[0]
assert np.allclose(X @ Q[0] / Q[0, 0], X[:, 0] - X[:, 1:] @ slopes)

# %% [markdown]
# The first folded check replaces the future with nonsense, and finds every earlier weight unchanged to the last digit.
#
# ### Held-out fit

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: held-out fit against k
explained = pd.DataFrame({length: record.explained for length, record in records.items()})
FITS = {"PCA": (plots.RED, "o"), "robust": (plots.BLUE, "^")}
LEVELS = {"sample covariance": (plots.BLACK, "--"), "equal weights": (plots.GREY, "-.")}


def by_k(results: pd.Series, name: str) -> np.ndarray:
    return results[[f"{name}, k = {k}" for k in range(kmax + 1)]].to_numpy()


def draw_against_k(results: pd.DataFrame, levels: list[str], label: str, form: str) -> Figure:
    curves = results.drop(list(LEVELS))
    low, high = curves.min(axis=None), curves.max(axis=None)
    reach = 1.5 * (high - low)
    figure, axes = plots.panels(2, height=3.4, sharey=True)
    for ax, (length, values) in zip(axes, results.items(), strict=True):
        for name, (colour, marker) in FITS.items():
            ax.plot(by_k(values, name), color=colour, marker=marker, label=name)
        title = f"Window of {length} periods"
        for name in levels:
            if low - reach <= values[name] <= high + reach:
                colour, dashes = LEVELS[name]
                ax.plot([0, kmax], [values[name]] * 2, color=colour, ls=dashes, lw=1, label=name)
            else:
                title += f"\n{name} off the scale: {form.format(values[name])}"
        if answer.count <= kmax:
            ax.axvline(answer.count, color=plots.BLACK, ls=":", label="count, in hindsight")
        ax.set(xlabel="factors kept, $k$")
        ax.set_title(title, fontsize=10)
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes[0].set_ylabel(label)
    plots.legend(figure)
    return figure


figure = draw_against_k(explained, ["sample covariance"], "share explained", "{:.0%}")
figure.axes[0].yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
chapter.figure(
    figure,
    "held_out_fit",
    "How much of a new period's return the other series predict. Higher is better. The dotted line is the count from the whole panel, which nobody knew at the time.",
    alt="Held-out fit against the number of factors, for PCA and the robust fit, at a short and a longer window. The sample covariance is a level line.",
)

# %% [markdown]
# **In the bundled rates** the first two factors bring nearly all that there is to gain. A third and a fourth add a little, and after that each new one fits the window's noise and spoils the forecast, sooner when the window is short. The robust fit predicts better than PCA at every $k$ from 1 up.
#
# ### Risk

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: realised risk against k
risk = pd.DataFrame({length: record.gains.std() * yearly for length, record in records.items()})
chapter.figure(
    draw_against_k(risk, list(LEVELS), risk_label, "{:.3g}"),
    "risk",
    "The risk that each minimum-variance portfolio really ran. Lower is better.",
    alt="Realised volatility against the number of factors, for PCA and the robust fit, at a short and a longer window. Equal weights and the sample covariance are level lines.",
)

# %% [markdown]
# To pick the lowest point of such a curve is **hindsight**, and so is using the whole panel's count. An investor had only the past. The rows named after a rule are the honest ones: they count afresh in each window.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the results as a table
results = pd.concat({"risk": risk, "fit": explained}, axis=1)
results.columns = [f"{what}, window {length}" for what, length in results.columns]
forms = {name: "{:#.3g}" if name.startswith("risk") else "{:z.0%}" for name in results}
results = results.rename_axis("forecast")
hindsight = {f"{name}, k = {r}": f"{name}, k = {r} (hindsight)" for name in FITS}
rows = [*LEVELS, "PCA, k = 0", "robust, k = 0", "PCA, ER", "robust, MKER", "robust, MKTCR"]
chapter.table(results, "every_forecast", "", forms, show=False)
chapter.table(
    results.loc[[*rows, *hindsight]].rename(index=hindsight),
    "out_of_sample",
    f"Risk ({risk_label}) and held-out fit. The longer window's test starts later.",
    forms,
)

# %% [markdown]
# **In the bundled rates** two factors cut the risk by about a quarter against equal weights, and by a tenth or so against no factors. One factor too few gives most of that tenth back, while one or two too many cost nothing. Counting in each window does a little worse than hindsight, because a short window often shows one factor only.
#
# **The robust fit does not always win.** With the short window PCA runs the lower risk at small $k$, and with the longer one the robust fit does from two factors on. Either way the gap is small: the count matters more than the matrix.
#
# A volatility is itself at the mercy of heavy tails, so look at the largest move behind each of these figures.

# %%
worst = []
for length, record in records.items():
    for name in ("equal weights", "sample covariance", "robust, MKTCR"):
        squares = record.gains[name] ** 2
        t = returns.index.get_loc(squares.idxmax())
        weights = record.weights[t - (t - length) % hold][name]
        largest = weights.abs().idxmax()
        worst.append(
            {
                "window": length,
                "forecast": name,
                "period": returns.index.astype(str)[t],
                "share of squares": squares.max() / squares.sum(),
                "largest holding": largest if name != "equal weights" else "",
                "its weight": weights[largest],
            }
        )
worst = pd.DataFrame(worst)
forms = {"share of squares": "{:.0%}", "its weight": "{:.2f}"}
chapter.table(worst, "worst", "Each portfolio's largest move, up or down.", forms)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the curves and the largest moves are as the text describes them
if standard:
    for length in records:
        for name in FITS:
            fits, risks = by_k(explained[length], name), by_k(risk[length], name)
            assert fits[2] > 0.9 * fits.max() and fits.argmax() in (3, 4) and fits[8] < fits[2]
            assert 0.7 < risks[2] / risk.loc["equal weights", length] < 0.8
            assert 0.85 < risks[2] / risks[0] < 0.92 and risks[3:5].max() < risks[2]
            assert risks[1] - risks[2] > (risks[0] - risks[2]) / 2
        assert (by_k(explained[length], "robust") > by_k(explained[length], "PCA"))[1:].all()
        assert 1 < risk.loc["robust, MKTCR", length] / risk.loc["robust, k = 2", length] < 1.03
    assert (by_k(risk[60], "PCA") < by_k(risk[60], "robust"))[:5].all()
    assert (by_k(risk[120], "PCA") > by_k(risk[120], "robust"))[2:].all()
    yuan, franc = worst.iloc[1], worst.iloc[[2, 4, 5]]
    assert (yuan["period"], yuan["largest holding"]) == ("2005-07-21", "Chinese yuan")
    assert yuan["share of squares"] > 0.95 and yuan["its weight"] > 10
    assert set(franc["period"]) == {"2015-01-15"} and franc["share of squares"].min() > 0.4
    assert set(franc["largest holding"]) == {"Swiss franc"} and franc["its weight"].min() > 0.6

# %% [markdown]
# **In the bundled rates** two broken promises explain a great deal.
#
# - Until 21 July 2005 the yuan and the ringgit were fixed to the US dollar. The sample covariance saw series that were all but identical, and staked many times its capital on the rounding between them. That day both were let go. Its absurd figure at the short window is this one day, which the longer window's test begins too late to meet. A factor model gives each series some risk of its own, and makes no such bet.
# - In January 2015 the franc looked like the safest asset in the world, so the portfolios were full of it. The jump happened to be a gain for them, but it was a risk that none had foreseen. **A robust estimate protects the fit from a wild day in the past. It does not protect you from one in the future.**
#
# ## Which differences are more than luck?
#
# History ran only once. To see what else it might have given, we use a **block bootstrap**: cut the record into blocks, draw as many blocks at random with replacement, and compute the risks again. Whole blocks keep calm and stormy spells together. Both portfolios get the same blocks, so the luck that they share cancels.
#
# We also compare the mean *absolute* return, a measure of risk that one day cannot dominate so easily.


# %%
def change(gains: pd.DataFrame, ours: str, theirs: str, power: int) -> np.ndarray:
    """Return the relative change in risk from theirs to ours, and the ends of a 95% interval."""
    sizes = (gains[[ours, theirs]] - gains[[ours, theirs]].mean()).abs().to_numpy() ** power
    count = min(len(sizes), max(20, len(sizes) // (3 * hold)))
    blocks = np.array([block.sum(axis=0) for block in np.array_split(sizes, count)])
    draws = blocks[np.random.default_rng(0).integers(count, size=(2000, count))].sum(axis=1)
    ratios = np.quantile(draws[:, 0] / draws[:, 1], [0.025, 0.975])
    return np.r_[blocks[:, 0].sum() / blocks[:, 1].sum(), ratios] ** (1 / power) - 1


for length, record in records.items():
    found, low, high = change(record.gains, "robust, MKTCR", "equal weights", power=2)
    print(f"window {length}, MKTCR against equal weights: {found:+.0%} ({low:+.0%} to {high:+.0%})")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the differences, with their intervals
others = ["equal weights", "sample covariance", "robust, k = 0", "robust, k = 1"]
others += [f"robust, k = {r}", f"robust, k = {kmax}", "PCA, ER"]
pairs = [("robust, MKTCR", other) for other in dict.fromkeys(others)]
pairs.append((f"robust, k = {r}", f"PCA, k = {r}"))
POWERS = {"volatility": 2, "mean absolute return": 1}
changes = pd.DataFrame(
    [
        (measure, length, *pair, *change(record.gains, *pair, power))
        for measure, power in POWERS.items()
        for length, record in records.items()
        for pair in pairs
    ],
    columns=["measure", "window", "forecast", "against", "change", "low", "high"],
)
figure, axes = plots.panels(2, height=4, sharey=True, sharex=True)
for ax, measure in zip(axes, POWERS, strict=True):
    for i, length in enumerate(records):
        part = changes[(changes["measure"] == measure) & (changes["window"] == length)]
        y, colour = np.arange(len(pairs)) + 0.3 * i - 0.15, plots.PALETTE[2 * i]
        ax.hlines(y, part["low"], part["high"], color=colour)
        ax.plot(part["change"], y, "os"[i], color=colour, label=f"window of {length}")
        beyond = part["change"].to_numpy() < -0.5
        ax.plot(np.full(beyond.sum(), -0.49), y[beyond], "<", color=colour)
    ax.axvline(0, color=plots.BLACK, lw=0.8)
    ax.set(xlabel=f"change in {measure}", ylim=(len(pairs) - 0.5, -0.5))
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter("{x:z.0%}")
axes[0].set_xlim(max(-0.5, changes["low"].min() - 0.02), max(0, changes["high"].max()) + 0.02)
names = [f"{hindsight.get(a, a)}\nagainst {hindsight.get(b, b)}" for a, b in pairs]
axes[0].set_yticks(range(len(pairs)), names, fontsize=8.5)
plots.legend(figure)
chapter.figure(
    figure,
    "differences",
    "Changes in risk, with 95% bootstrap intervals. Left of zero, the first forecast named is the safer. An arrowhead marks a change beyond the edge.",
    alt="A dot and an interval for each pair of forecasts, under two measures of risk. An interval that crosses the line at zero marks a difference that could be luck.",
)
chapter.table(changes, "differences", "The numbers in that figure.", "{:+.1%}", fold=True)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: which intervals exclude zero
if standard:
    clear = changes.assign(clear=changes["high"] < 0).groupby(["forecast", "against", "measure"])
    wins = clear["clear"].sum().unstack()[list(POWERS)]  # in how many of the two windows
    ours = wins.loc["robust, MKTCR"].T.to_dict("list")
    assert ours["robust, k = 1"] == ours["sample covariance"] == [2, 2]
    assert ours["equal weights"] == [0, 2] and ours["robust, k = 8"][1] == 2
    assert (changes.loc[changes["against"] == "robust, k = 2", "low"] < 0).all()
    assert ours["robust, k = 2"] == [0, 0]
    assert changes.loc[changes["against"] == "PCA, k = 2", "change"].abs().max() < 0.025

# %% [markdown]
# An interval that crosses zero marks a difference that could be luck. The intervals are rough when the record is short or one period rules it. And among so many, one or two may clear zero by chance.
#
# **In the bundled rates**, with MKTCR's count from the past alone:
#
# - It beats a single factor, and the sample covariance, by both measures and at both windows.
# - It cannot be told apart from the count chosen in hindsight.
# - On an ordinary day it moves far less than equal weights. Yet in volatility even that large gain is within chance. Equal weights held little of the franc, and a history with three such days would have favoured them.
# - With two factors, the robust fit and PCA differ by about two per cent at most, in either direction.
#
# This is a test of covariance forecasts, and no advice on investing. It ignores interest, the cost of trading, and the fact that the safest course is to stay in the base. The series, too, were chosen in hindsight, as those that lasted.
#
# ## Summary
#
# - One wild cell can take a principal component of the covariance. It barely moves Kendall's matrix.
# - Factors are named from their loadings. With prices, the base is part of the answer.
# - A count is a dial on a covariance forecast. Judge it out of sample, with counts from the past alone, and with an interval.
# - In the bundled rates there are two factors, and they bring nearly all the gain in fit and in risk. Too few cost more than a few too many.
# - There the robust fit predicts better, but does not always run less risk. No estimate foresees a jump.
#
# ## Exercises
#
# **1. Derive.** Show that $w = Q\mathbf{1}/(\mathbf{1}^\top Q\mathbf{1})$ has the least variance among all weights that add to 1. What are the weights when $k = 0$, and which asset do they favour?
#
# <details><summary>Solution</summary>
#
# Any other portfolio is $w + d$ with $\mathbf{1}^\top d = 0$. Since $\Sigma w$ is a multiple of $\mathbf{1}$, the cross term $d^\top \Sigma w$ vanishes, and the variance is $w^\top \Sigma w + d^\top \Sigma d$. The second term cannot be negative. With $k = 0$ the matrix is diagonal, and each weight is proportional to one over that asset's variance. So the quietest asset gets the most, even if it is quiet only because a central bank is holding it still.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 1: code and result
t, weights = list(records[window].weights.items())[-1]
past = returns.iloc[t - window : t][weights.index].fillna(0)
S, w = forecasts(past.to_numpy())[f"PCA, k = {r}"], weights[f"PCA, k = {r}"].to_numpy()
nudges = rng.normal(0, 0.01, (1000, len(w)))
nudged = w + nudges - nudges.mean(axis=1, keepdims=True)
better = np.sum(np.sum(nudged @ S * nudged, axis=1) < w @ S @ w)
print(f"Of 1000 portfolios near the last one, {better} have a lower forecast variance.")
print(f"The quietest series in that window: {past.var().idxmin()}")
print(f"The largest holding with k = 0:     {weights['PCA, k = 0'].idxmax()}")
assert better == 0
assert np.allclose(weights["PCA, k = 0"], 1 / past.var() / (1 / past.var()).sum(), atol=1e-3)

# %% [markdown]
# **2. Code.** Factors are not the only cure for a noisy covariance. **Shrinkage** blends it with its own diagonal, as $(1 - a) S + a \operatorname{diag} S$. Write a function that returns such forecasts for a few values of $a$, and pass it to `walk`. Which earlier rival is $a = 1$?
#
# <details><summary>Solution</summary>
#
# It is PCA with $k = 0$. In the bundled rates a middling $a$ does as well as the factor models, or slightly better. So a count is one good way to tame a covariance, and not the only one. It has two things in its favour: a rule chooses it, where we picked $a$ in hindsight, and its factors have names.
#
# </details>


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 2: code and result
def shrunk(past: np.ndarray) -> dict[str, np.ndarray]:
    S = np.cov(past, rowvar=False)
    return {f"a = {a}": (1 - a) * S + a * np.diag(np.diag(S)) for a in (0.1, 0.25, 0.5, 1)}


blends = pd.DataFrame({n: walk(returns, n, shrunk).gains.std() * yearly for n in records})
shown = pd.concat([blends, risk.loc[["robust, MKTCR"]]]).rename_axis(columns="window")
print(risk_label, shown.to_string(float_format="{:#.3g}".format), sep="\n")
assert np.allclose(blends.loc["a = 1"], risk.loc["PCA, k = 0"], rtol=1e-3)
if standard:
    assert (blends.loc["a = 0.5"] / risk.loc["robust, MKTCR"]).between(0.95, 1.01).all()


# %% [markdown]
# **3. Interpret.** Start the walk a few periods later, so that the weights are renewed on other days. That should not matter. Does it? Which of the chapter's figures would you now quote, and to how many digits?
#
# <details><summary>Solution</summary>
#
# In the bundled rates the volatility moves by more than a tenth, far more than the gap between PCA and the robust fit. Nearly all of that comes from how much was held in francs on one day: without each portfolio's largest move, the calendars agree. Two factors beat none under every calendar. So quote the comparison, made on the same days, and distrust the level beyond its first digit.
#
# </details>


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 3: code and result
def pca_only(past: np.ndarray) -> dict[str, np.ndarray]:
    X = past - past.mean(axis=0)
    V = leading(X.T @ X)[1]
    return {f"k = {k}": factor_covariance(X, V[:, :k]) for k in (0, r)}


late = pd.DataFrame(columns=["k = 0", f"k = {r}", "the same, less its largest move"], dtype=float)
for delay in range(0, hold, -(-hold // 4)):
    none, some = walk(returns.iloc[delay:], window, pca_only).gains.T.to_numpy()
    calm = np.delete(some, np.abs(some).argmax())
    late.loc[delay] = [yearly * gains.std(ddof=1) for gains in (none, some, calm)]
late = late.rename_axis(columns="periods late")
print(f"PCA: {risk_label}", late.to_string(float_format="{:#.3g}".format), sep="\n")
assert np.isclose(late.loc[0, "k = 0"], risk.loc["PCA, k = 0", window])
if standard:
    spread = late.max() / late.min() - 1
    assert spread.iloc[1] > 0.1 and spread.iloc[2] < 0.03 and (late["k = 2"] < late["k = 0"]).all()
