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
# Real data come with no true number of factors, so we can only ask whether a count is useful. Does it help us to understand twenty years of daily exchange rates, and to forecast their covariance?
#
# **For these currencies it does.** The Kendall estimators find two factors, which are easy to name, and the count survives the removal of the most extreme days. Those two factors bring most of what a factor model gains in prediction. But two is not the number that predicts best, and a simple method that needs no count is a strong competitor.
#
# You need chapters [2](02_kendall_matrix.ipynb) and [4](04_estimators.ipynb), but no knowledge of finance.
#
# To run the same study on prices of your own, set `data_path`. If the file holds returns already, set `transform` to `"none"` as well. Every figure and table is then about your file. Passages that begin **In the bundled rates** always describe the bundled file with the default settings.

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
# An **asset** is anything that you can hold and that has a price $p_t$. Prices wander, so we study their changes. The **return** $100 \ln(p_t/p_{t-1})$ is, very nearly, the per cent that a holder gained in period $t$. The standard deviation of the returns is called **volatility**, and is the usual measure of **risk**. Variances of uncorrelated returns add, so multiplying a volatility by the square root of the number of periods in a year gives a yearly figure.
#
# The bundled file holds the euro reference rates of the [European Central Bank (2026)](references.md#ECB-2026) for 21 currencies that it has quoted every day since April 2005. We take the reciprocal of each rate, to get the currency's price in euros.
#
# The notebook reads the file into the panel `returns`, and sets `yearly`, the multiplier that makes a volatility annual.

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
    said.append(
        "In the experiment on one day, and in the tests out of sample, a missing value counts as a return of zero."
    )

T, N = returns.shape
if T < 48 or N < 3:
    raise ValueError(f"This study needs 48 returns of 3 series, and the file gives {T} of {N}.")
window = window or min(60, T // 4)
if window > (longest := (T - 20) // 2):
    raise ValueError(
        f"window={window} leaves too few of the {T} returns to test on, as a window at least "
        f"twice as long is tried too. Use window={longest} or less."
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
    spacing = returns.index.to_series().diff().dropna() / pd.Timedelta(days=1)
    typical = spacing.median()
    usual = spacing[spacing.between(0.8 * typical, 1.2 * typical + 4)]  # with holidays
    if typical >= 1 and len(usual) >= 0.95 * len(spacing):
        per_year = round(365.25 / usual.mean())
yearly = np.sqrt(per_year or 1)
unit = "per cent" if transform == "logdiff" else "the file's units"
risk_label = f"volatility, {unit} {'a year' if per_year else 'a period'}"
said.append(
    f"The dates show {per_year} periods a year."
    if per_year
    else "The periods are not regular days, weeks, months, quarters or years, so volatility is "
    "given for one period."
)
chapter.notes(said)

# %% [markdown]
# Which series depends most on a single period?

# %%
tails = fn.tail_summary(returns)["largest share"]
extreme = tails.idxmax()
day = int(np.nanargmax(returns[extreme].abs()))  # the row of that series' most extreme return
print(f"{extreme}: one period supplies {tails.max():.0%} of its variance.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the series with the most extreme return
times = returns.index if dated else np.arange(1, T + 1)
levels = transform != "none"
figure, axes = plots.panels(1 + levels, height=2.6)
*price_axes, ax = np.atleast_1d(axes)
ax.plot(times, returns[extreme], color=plots.PALETTE[0], lw=0.6)
ax.plot(times[day], returns[extreme].iloc[day], "o", color=plots.BLACK, mfc="none", ms=9)
ax.set(ylabel=f"return, {unit}")
for ax in price_axes:
    ax.plot(times, prices[extreme].iloc[1:], color=plots.PALETTE[0], lw=0.8)
    ax.set(ylabel="price in euros" if ecb else "price")
for ax in figure.axes:
    ax.set(xlabel="date" if dated else "period", title=plots.literal(extreme))
    ax.tick_params(axis="x", labelrotation=0 if ecb else 30)
chapter.figure(
    figure,
    "wildest_series",
    "The series with the largest share of its variance in one period, which is ringed.",
    alt="The history of one series. Its most extreme return is ringed, to be compared with all the others.",
)

# %% [markdown]
# **In the bundled rates**, that series is the Swiss franc. From September 2011 the Swiss National Bank bought as many euros as it took to keep a euro from falling below 1.20 francs, and the price lay almost flat. On 15 January 2015 it stopped, without warning, and the franc rose by a sixth. This is not a data error that cleaning could remove.
#
# ## The effect of one day on each matrix
#
# Take the 250 periods around the most extreme return, and multiply that single value by a number of our choice. An eigenvector has length 1, so the square of a series' entry is that series' share of it. A share near 1 means that the "factor" is that series alone.

# %%
first, column = max(0, day - 125), returns.columns.get_loc(extreme)
MATRICES = {"covariance": lambda Y: np.cov(Y, rowvar=False), "Kendall's matrix": fn.kendall_matrix}


def with_jump(size: float) -> np.ndarray:
    Y = returns.iloc[first : first + 250].fillna(0).to_numpy(copy=True)
    Y[day - first, column] *= size
    return Y


def leading(M: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the eigenvalues as shares of the trace, and the eigenvectors, largest first."""
    values, vectors = np.linalg.eigh(M)
    return values[::-1] / values.sum(), vectors[:, ::-1]


for name, matrix in MATRICES.items():
    shares = leading(matrix(with_jump(1)))[1][column, :3] ** 2
    print(f"The series' shares of the first three eigenvectors ({name}):", *shares.round(2))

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
        ax.bar(j, own, color=plots.PALETTE[0], label=f"this series: {plots.literal(extreme)}")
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
    "The leading eigenvalues around the most extreme return, when that return is multiplied by a given number. Each bar is split by that series' share of the eigenvector.",
    label="Multiple of the jump",
    alt="Bars of the leading eigenvalues of both matrices, with that series' part in a dark colour. As the jump grows it takes over an eigenvalue of the covariance, while Kendall's bars stay still.",
    start=4,
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the franc's day takes an eigenvector of the covariance, and leaves Kendall's matrix alone
moved = fn.kendall_matrix(with_jump(6)) - fn.kendall_matrix(with_jump(0))
assert np.linalg.norm(moved, 2) <= 2 / len(with_jump(0))  # chapter 2's bound, for any file
if ecb:
    assert (extreme, returns.index[day]) == ("Swiss franc", pd.Timestamp("2015-01-15"))
    assert leading(np.cov(with_jump(0).T))[1][column, 1] ** 2 < 0.01
    assert leading(np.cov(with_jump(1).T))[1][column, 1] ** 2 > 0.8
    assert (leading(fn.kendall_matrix(with_jump(6)))[1][column, :3] ** 2).max() < 0.01
if standard:
    told = [fn.estimate(with_jump(size), kmax).counts for size in (0, 1, 2)]
    assert [(one["ER"], one["MKER"]) for one in told] == [(1, 1), (1, 1), (2, 1)]

# %% [markdown]
# **In the bundled rates**, one value among more than five thousand creates the second principal component of the covariance matrix. If the jump were twice as large, ER would count that component as a factor. Kendall's matrix hardly changes, because one period controls only $2/T$ of it ([chapter 2](02_kendall_matrix.ipynb)).
#
# ## How many factors?
#
# Now take the whole panel. `fn.recommend`, which [chapter 13](13_one_answer.ipynb) explains, counts the strong factors and says how many help to predict. `fn.influence` leaves out the most extreme periods and counts again.

# %%
answer = fn.recommend(returns, kmax)
print(answer.headline)

omitted = fn.influence(
    returns,
    periods=3,
    blocks=2,
    kmax=kmax,
    methods=["ER", "TCR", "MKER", "MKTCR"],
    missing="regularised",
)
chapter.table(omitted, "influence", "The counts when extreme periods are left out.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: two factors whatever is left out, but ER and TCR hang on a day of the lira's
if standard:
    assert (answer.count, answer.firm) == (2, False)
    assert (omitted[["MKER", "MKTCR", "recommend"]] == 2).all(axis=None)
    assert omitted.loc["nothing", ["ER", "TCR"]].tolist() == [1, 3]
    assert (omitted.loc["2021-12-21"] == 2).all()
    assert returns["Turkish lira"].idxmax() == pd.Timestamp("2021-12-21")

# %% [markdown]
# **In the bundled rates**, MKER, MKTCR and `recommend` give two factors, whatever is left out. ER and TCR give one and three, because of a single day: without 21 December 2021, when the Turkish lira jumped, they give two as well. The count is not firm, because the panel has few series and weaker factors follow the second. (The year around the franc's jump gave only one factor. A short window need not show them all.)
#
# ## What are the factors?
#
# We name a factor by looking at the series that load on it. `fn.fit_factors` takes the loadings from the eigenvectors of Kendall's matrix. We first divide each series by the robust scale of [chapter 8](08_fred_md.ipynb), so that a series does not get a large loading merely by being volatile.

# %%
r = int(np.clip(answer.count, 1, kmax))
fit = fn.fit_factors(returns, r, scale="robust", missing="regularised")
for factor, loadings in fit.loadings.items():
    print(f"{factor} is highest for {loadings.idxmax()}, and lowest for {loadings.idxmin()}.")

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

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the loadings are as the text describes them
if standard:
    bloc, appetite = fit.loadings["F1"], fit.loadings["F2"]
    assert {"US dollar", "Chinese yuan", "Singapore dollar"} == set(bloc.nlargest(3).index)
    assert {"US dollar", "Japanese yen", "Chinese yuan"} == set(appetite.nsmallest(3).index)
    assert appetite[["Polish zloty", "Australian dollar", "South African rand"]].min() > 0.25

# %% [markdown]
# **In the bundled rates**, both factors are easy to interpret.
#
# 1. **The dollar bloc against the euro.** At the top are the US dollar and the Asian currencies that are managed against it.
# 2. **Appetite for risk.** At one end are the currencies of emerging markets and of commodity exporters, which investors buy when they are confident. At the other are the dollar and the yen, the "safe havens" which they buy in a crisis, and the yuan, which is managed against the dollar.
#
# The names are only our interpretation. The count also depends on the currency in which the prices are quoted (exercise 2).
#
# ## Forecasting the covariance
#
# Many decisions need next month's covariance matrix. The **sample covariance** $S$ of the last few months has $N(N+1)/2$ numbers to estimate, so it is noisy. A factor model keeps only the covariance along the $k$ leading eigenvectors of $S$, the columns of $V$. There are two simple ways to treat what remains.
#
# The first, which we label **PCA**, gives each series its own residual variance, and ignores the correlations of the residuals:
#
# $$
# \hat\Sigma_k = \operatorname{cov}(V V^\top y_t) + \operatorname{diag} \operatorname{cov}(y_t - V V^\top y_t) .
# $$
#
# The second, **probabilistic PCA** ([Tipping and Bishop, 1999](references.md#Tipping-1999)), replaces the other $N - k$ eigenvalues of $S$ by their mean. With $k = 0$ both ignore every correlation, and with $k = N$ both give $S$.
#
# Our benchmark is **shrinkage**, which needs no count. It multiplies every correlation by $1 - a$, where $a$ is the estimated share of the squared correlations that is due to sampling noise ([Schäfer and Strimmer, 2005](references.md#Schafer-2005)).


# %%
def factor_covariance(X: np.ndarray, V: np.ndarray) -> np.ndarray:
    common = X @ V @ V.T
    return (common.T @ common + np.diag(((X - common) ** 2).sum(axis=0))) / len(X)


def probabilistic_pca(S: np.ndarray, k: int) -> np.ndarray:
    shares, vectors = leading(S)
    if k < len(S):
        shares[k:] = shares[k:].mean()
    return np.trace(S) * (vectors * shares) @ vectors.T


def shrunk(X: np.ndarray) -> np.ndarray:
    S = X.T @ X / len(X)
    Z = X / np.sqrt(np.diag(S))
    R = Z.T @ Z / len(X)  # each correlation is a mean of products...
    noise = ((Z**2).T @ Z**2 / len(X) - R**2) / (len(X) - 1)  # ...and this is that mean's variance
    pairs = ~np.eye(len(S), dtype=bool)
    a = min(1, noise[pairs].sum() / (R[pairs] ** 2).sum())
    return (1 - a) * S + a * np.diag(np.diag(S))


def forecasts(past: np.ndarray) -> dict[str, np.ndarray]:
    """Return every method's covariance matrix, from one window of returns."""
    X = past - past.mean(axis=0)
    S = X.T @ X / len(X)
    V = leading(S)[1]
    methods = {"shrinkage": shrunk(X)}
    for k in range(kmax + 1):
        methods[f"PCA, k = {k}"] = factor_covariance(X, V[:, :k])
        methods[f"probabilistic PCA, k = {k}"] = probabilistic_pca(S, k)
    return methods


print(f"numbers in the sample covariance: {N * (N + 1) // 2}")
print(f"numbers in PCA's forecast with k = {r}: {N * (r + 1) - r * (r - 1) // 2}")

# %% [markdown]
# We give each forecast two tasks, both of which use its inverse $Q = \hat\Sigma^{-1}$.
#
# **Predict.** Hide one series' return in a new period, and predict it from the other series of that period. If we take the mean returns to be zero, the error of the best linear prediction is $(Q y_t)_i / Q_{ii}$. The **out-of-sample $R^2$** is the share of the sum of squares that these predictions explain.
#
# **Invest.** A **portfolio** splits your money among the assets in **weights** $w$ that add to 1. A negative weight means that you borrow that asset and sell it. The portfolio's variance is about $w^\top \Sigma w$, and the **minimum-variance portfolio** (exercise 1) is
#
# $$
# w = \frac{Q \mathbf{1}}{\mathbf{1}^\top Q \mathbf{1}} ,
# $$
#
# where $\mathbf{1}$ is a vector of ones.
#
# The test must be **out of sample**, because any use of later data would make the results look too good. So we fit on the last `window` periods, use that fit for the next `hold` periods, and move on. We then repeat the test with a longer window.

# %%
hold = min(20, window // 3)  # for daily data, 20 periods are about a month


class Record(NamedTuple):
    weights: dict[int, pd.DataFrame]  # by the period in which they are first held
    gains: pd.DataFrame  # every portfolio's return in every period
    squares: pd.DataFrame  # every method's squared prediction errors, and the total, by period


def walk(returns: pd.DataFrame, window: int, forecasts: Callable = forecasts) -> Record:
    Y, seen = returns.fillna(0).to_numpy().copy(), returns.notna().to_numpy()
    weights, gains, squares = {}, [], []
    for t in range(window, len(Y), hold):
        past, future = slice(t - window, t), slice(t, t + hold)
        # Hold only the series that were mostly there, and moving, in the past window.
        held = (seen[past].mean(axis=0) >= 0.8) & (np.ptp(Y[past], axis=0) > 0)
        if held.sum() < 3:
            continue
        methods = forecasts(Y[past, held])
        S = np.array(list(methods.values()))
        Q = np.linalg.inv(S + 1e-10 * S * np.eye(held.sum()))  # a nudge, in case S is singular

        w = Q.sum(axis=1) / Q.sum(axis=(1, 2))[:, None]
        weights[t] = pd.DataFrame(w.T, returns.columns[held], list(methods))
        gains.append(pd.DataFrame(Y[future, held] @ w.T, returns.index[future], list(methods)))

        errors = Y[future, held] @ Q / Q.diagonal(axis1=1, axis2=2)[:, None]
        missed = (errors**2 * seen[future, held]).sum(axis=2).T
        missed = pd.DataFrame(missed, returns.index[future], list(methods))
        squares.append(missed.assign(total=(Y[future, held] ** 2).sum(axis=1)))
    if not gains:
        raise ValueError("No window has three series with few missing values. Use a fuller file.")
    return Record(weights, pd.concat(gains), pd.concat(squares))


longer = 4 * window if 4 * window <= T - 20 else 2 * window
records = {length: walk(returns, length) for length in (window, longer)}
sums = pd.DataFrame({length: record.squares.sum() for length, record in records.items()})
explained = 1 - sums.drop("total") / sums.loc["total"]
risk = pd.DataFrame({length: record.gains.std() * yearly for length, record in records.items()})
for length, record in records.items():
    print(f"window {length}: {len(record.weights)} fits, tested on {len(record.gains)} periods")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: changing the future changes no earlier weight, and does change the later ones
rng = np.random.default_rng(0)
starts = list(records[window].weights)[:4]
cut = starts[max(0, len(starts) - 2)]
altered = returns.iloc[: cut + 2 * hold].copy()
altered.iloc[cut:] = returns.std().max() * rng.standard_cauchy(altered.iloc[cut:].shape)
altered.iloc[cut + 1 :, 3:4] = np.nan  # one series vanishes, too
before = records[window].weights
for t, weights in walk(altered, window).weights.items():
    assert (t in before and weights.equals(before[t])) == (t <= cut)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: k = N gives the sample covariance, Q gives a regression's errors, and noise is shrunk away
X = fn.sample_t(200, 5, 3, rng=rng) @ rng.standard_normal((5, 5))
S = X.T @ X / len(X)
assert np.allclose(factor_covariance(X, leading(S)[1]), S)
assert np.allclose(probabilistic_pca(S, 5), S)
assert np.allclose(probabilistic_pca(S, 0), np.trace(S) / 5 * np.eye(5))
Q, slopes = np.linalg.inv(S), np.linalg.lstsq(X[:, 1:], X[:, 0])[0]
assert np.allclose(X @ Q[0] / Q[0, 0], X[:, 0] - X[:, 1:] @ slopes)
unrelated = rng.standard_normal((200, 40))
for X, low, high in [(unrelated, 0, 0.2), (unrelated + unrelated[:, :1], 0.9, 1)]:
    assert low <= shrunk(X)[1, 2] / np.mean(X[:, 1] * X[:, 2]) <= high

# %% [markdown]
# ## How many factors predict best?

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the out-of-sample R-squared against k
FITS = {
    "PCA": {"color": plots.RED, "marker": "o"},
    "probabilistic PCA": {"color": plots.BLUE, "marker": "^"},
}


def by_k(results: pd.Series, name: str) -> np.ndarray:
    return results[[f"{name}, k = {k}" for k in range(kmax + 1)]].to_numpy()


def draw_against_k(results: pd.DataFrame, label: str) -> Figure:
    figure, axes = plots.panels(len(records), height=3.6, sharey=True)
    for ax, (length, values) in zip(axes, results.items(), strict=True):
        for name, style in FITS.items():
            ax.plot(by_k(values, name), label=name, **style)
        ax.axhline(values["shrinkage"], color=plots.BLACK, lw=1, label="shrinkage")
        ax.set(xlabel="factors kept, $k$", title=f"Window of {length} periods")
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes[0].set_ylabel(label)
    plots.legend(figure)
    return figure


figure = draw_against_k(explained, "out-of-sample $R^2$")
figure.axes[0].yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
chapter.figure(
    figure,
    "held_out_fit",
    "How much of a new period's return the other series predict. Higher is better.",
    alt="The out-of-sample R-squared against the number of factors, for PCA and probabilistic PCA at two lengths of window. Shrinkage is a level line.",
)
results = pd.concat({"fit": explained, "risk": risk}, axis=1).rename_axis("forecast")
results.columns = [f"{what}, window {length}" for what, length in results.columns]
forms = {name: "{:#.3g}" if name.startswith("risk") else "{:z.1%}" for name in results}
chapter.table(results, "every_forecast", "", forms, show=False)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the curves are as the text describes them
if standard:
    for length in records:
        for name in FITS:
            curve = by_k(explained[length], name)
            assert 0.8 * curve.max() < curve[2] < curve.max()
    peaks = [by_k(explained[length], name).argmax() for length in records for name in FITS]
    assert peaks == [3, 5, 4, 8]
    best = explained.filter(like="k = ", axis=0).max()
    assert abs(explained.loc["shrinkage", 60] - best[60]) < 0.015
    assert best[240] < explained.loc["shrinkage", 240]

# %% [markdown]
# **In the bundled rates**, the first two factors bring at least four fifths of the best $R^2$ on each curve.
#
# The best number is larger than two, and it depends on the window and on the formula. The short window has too few days to estimate many factors, so both curves soon fall. At the long window PCA's curve falls after four factors, but that does not make the later ones noise: probabilistic PCA uses the same eigenvectors, and is still improving at eight. That fall comes from the way PCA's formula treats the residuals.
#
# **Shrinkage does about as well as the best number of factors at the short window, and better at the long one.**
#
# ## Does a robust fit predict better?
#
# To protect PCA against heavy tails we can take $V$ from Kendall's matrix. Or we can **winsorise** the periods: centre the series on their medians, and compute the norm $\lVert y_t \rVert$ of each period. If it is above the median norm, scale that period down to the median. We try each change by itself. Both use the count from the whole panel, which nobody could have known at the time.
#
# To see how much of a difference could be chance, we use a **block bootstrap**. We cut the record into blocks of successive periods, draw as many blocks at random with replacement, and compute the difference again. Whole blocks preserve the runs of calm and volatile periods.


# %%
def winsorised(past: np.ndarray) -> np.ndarray:
    X = past - np.median(past, axis=0)
    lengths = np.linalg.norm(X, axis=1, keepdims=True)
    typical = np.median(lengths[lengths > 0])
    return X * typical / np.maximum(lengths, typical)


def robust_forecasts(past: np.ndarray) -> dict[str, np.ndarray]:
    X, short, K = past - past.mean(axis=0), winsorised(past), fn.kendall_matrix(past)
    return {
        "Kendall's vectors": factor_covariance(X, leading(K)[1][:, :r]),
        "winsorised": factor_covariance(short, leading(short.T @ short)[1][:, :r]),
    }


def bootstrap_ratio(pairs: np.ndarray) -> np.ndarray:
    """Return the sum of the first column over that of the second, and a 95% interval."""
    count = min(len(pairs), max(20, len(pairs) // (3 * hold)))
    blocks = np.array([block.sum(axis=0) for block in np.array_split(pairs, count)])
    draws = blocks[np.random.default_rng(0).integers(count, size=(2000, count))].sum(axis=1)
    ends = np.quantile(draws[:, 0] / draws[:, 1], [0.025, 0.975])
    return np.r_[blocks[:, 0].sum() / blocks[:, 1].sum(), ends]


robust = {length: walk(returns, length, robust_forecasts) for length in records}
over_pca = pd.DataFrame(columns=["gain", "low", "high"], dtype=float)
for name in ("Kendall's vectors", "winsorised"):
    for length, record in records.items():
        saved = record.squares[f"PCA, k = {r}"] - robust[length].squares[name]
        pairs = np.column_stack([saved, record.squares["total"]])
        over_pca.loc[f"{name}, window {length}"] = bootstrap_ratio(pairs)
caption = f"The gain in $R^2$ over PCA with {r} factors, and its 95% bootstrap interval."
chapter.table(over_pca, "gain_over_pca", caption, "{:+.1%}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: only the gain from winsorising is clear
if standard:
    assert (over_pca["gain"] > 0).tolist() == [False, False, True, True]
    assert (over_pca["low"] > 0).tolist() == [False, False, True, True]
    assert (over_pca["high"] > 0).all()

# %% [markdown]
# **In the bundled rates, winsorising helps at both windows.** Kendall's eigenvectors do worse than PCA's, by about five percentage points at the long window. But both intervals include zero, so that could be chance. The value of Kendall's matrix here was in the *count*.
#
# ## What risk did the portfolios run?

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: realised risk against k
chapter.figure(
    draw_against_k(risk, risk_label),
    "risk",
    "The risk that each minimum-variance portfolio really ran. Lower is better.",
    alt="Realised volatility against the number of factors, for PCA and probabilistic PCA at two lengths of window. Shrinkage is a level line.",
)

# %% [markdown]
# **In the bundled rates**, two factors give less risk than one or none, and probabilistic PCA seems to be the best method. But a volatility is itself sensitive to outliers. So we look at each portfolio's largest return, with the short window.


# %%
def largest_return(record: Record, name: str) -> dict:
    gains = record.gains[name]
    period = gains.abs().idxmax()
    t = returns.index.get_loc(period)
    weights = record.weights[t - (t - window) % hold][name]
    asset = weights.abs().idxmax()
    return {
        "volatility": yearly * gains.std(),
        "without that period": yearly * gains.drop(period).std(),
        "period": returns.index.astype(str)[t],
        "largest holding": f"{weights[asset]:.0%} in {asset}",
    }


rows = {f"{name}, k = {r}": largest_return(records[window], f"{name}, k = {r}") for name in FITS}
rows[f"winsorised, k = {r}"] = largest_return(robust[window], "winsorised")
moves = pd.DataFrame.from_dict(rows, orient="index")
caption = f"The risk ({risk_label}), with and without the period of the largest return."
chapter.table(moves, "largest_returns", caption, "{:#.3g}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the curves and the largest returns are as the text describes them
if standard:
    for length in records:
        for name in FITS:
            none, one, two, *_ = by_k(risk[length], name)
            assert two < 0.95 * min(none, one)
    assert risk.idxmin().str.startswith("probabilistic").all()
    assert (moves["period"] == "2015-01-15").all()
    assert moves["largest holding"].iloc[[0, 2]].str.endswith("franc").all()
    pca, probabilistic, short = (row for _, row in moves.iterrows())
    for row in (pca, short):
        assert row["volatility"] > probabilistic["volatility"]
        assert row["without that period"] < probabilistic["without that period"]

# %% [markdown]
# **In the bundled rates**, the franc's jump decides the ranking. The franc had looked very safe, so PCA's portfolio held a great deal of it, and so did the winsorised one. Without that day, both are less risky than the portfolio from probabilistic PCA. **A robust estimate protects the fit from outliers in the past. It does not protect you from outliers in the future.**
#
# These are measurements on one panel, and they do not tell you how many factors another risk model needs. Nor are they investment advice, since they ignore interest and the cost of trading, and use only currencies that were quoted throughout.
#
# ## Summary
#
# - One outlying value can create a principal component of the covariance matrix. It hardly changes Kendall's matrix, or the count.
# - In the bundled rates, the two factors that we counted are easy to name, and bring most of the gain in prediction. The best number depends on the window and on the formula.
# - In those rates, winsorising improves PCA's predictions and Kendall's eigenvectors do not. Shrinkage needs no count, and predicts about as well as the best number of factors, or better.
# - One day can reverse a ranking of portfolios by their volatility.
#
# ## Exercises
#
# ### Exercise 1
#
# **Derive.** Show that $w = Q\mathbf{1}/(\mathbf{1}^\top Q\mathbf{1})$ has the least variance among all weights that add to 1. What are PCA's weights when $k = 0$, and which asset do they favour?
#
# [Go to solution 1](#Solution-1)
#
# ### Exercise 2
#
# **Code.** A price is always a price *in* something, called the **base**. To make one of the series the base, subtract its return from all the rest. The old base takes its place, with the opposite return. Try that with the most volatile series. What happens to the mean correlation, and to MKER's count with `scale="robust"`? With the default parameters, the mean correlation should rise from about 0.25 to about 0.8, and the count should change by one.
#
# [Go to solution 2](#Solution-2)

# %% tags=["remove-cell"]
# Your turn: express the returns in a new base
new_base = returns.std().idxmax()
in_new_base = returns.copy()  # Change its columns, and then compare it with returns.

# %% [markdown]
# ### Exercise 3
#
# **Interpret.** Start the test a few periods later, so that the weights are renewed on other days. That should not matter. Does it? How many digits of a volatility would you now quote? With the default parameters, delays of 5, 10 and 15 days should give volatilities between about 3.4 and 3.9 for PCA with two factors.
#
# [Go to solution 3](#Solution-3)

# %% tags=["remove-cell"]
# Your turn: repeat the test from a later start
delayed = returns.iloc[5:]
# Pass this panel to walk, and find the yearly volatility of the gains that it returns.

# %% [markdown]
# ## Further reading
#
# - The shrinkage used here builds on [Ledoit and Wolf (2004)](references.md#Ledoit-2004), who shrink towards a multiple of the identity.
# - [Fan, Liu and Wang (2018)](references.md#Fan-2018) estimate a large covariance under an elliptical factor model, with theory.
# - [He, Kong, Yu and Zhang (2022)](references.md#He-2022) study loadings from Kendall's matrix, with scores by least squares.

# %% [markdown]
# ## Solutions
#
# ### Solution 1
#
# [Back to exercise 1](#Exercise-1)
#
# Any other portfolio is $w + d$ with $\mathbf{1}^\top d = 0$. Since $\Sigma w$ is a multiple of $\mathbf{1}$, the cross term $d^\top \Sigma w$ vanishes, and the variance is $w^\top \Sigma w + d^\top \Sigma d$. The second term cannot be negative. With $k = 0$ the matrix is diagonal, and each weight is proportional to one over that asset's variance. So the quietest asset gets the most, even if it is quiet only because a central bank is holding it still.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 1: code and result
t, weights = list(records[window].weights.items())[-1]
past = returns.iloc[t - window : t][weights.index].fillna(0)
print(f"The quietest series in the last window: {past.var().idxmin()}")
print(f"The largest holding with k = 0:         {weights['PCA, k = 0'].idxmax()}")
assert np.allclose(weights["PCA, k = 0"], 1 / past.var() / (1 / past.var()).sum(), atol=1e-3)

# %% [markdown]
# ### Solution 2
#
# [Back to exercise 2](#Exercise-2)
#
# If the base alone weakens, every price rises at once, so the choice of base creates a common factor. In the bundled rates, all other currencies move almost as one when they are priced in the volatile lira. That factor dominates the rest, and MKER's count falls from two to one.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 2: code and result
base = returns.std().idxmax()
rebased = returns.sub(returns[base], axis=0)
rebased[base] = -returns[base]  # the old base, seen from the new
found = []
for name, Y in {"the old base": returns, base: rebased.loc[:, rebased.nunique() > 1]}.items():
    pairs = Y.corr().to_numpy()[np.triu_indices(Y.shape[1], k=1)]
    count = fn.estimate(Y, None, "MKER", scale="robust", missing="regularised").counts["MKER"]
    print(f"From {name}: mean correlation {np.nanmean(pairs):.2f}, and MKER says {count}")
    found.append((count, np.nanmean(pairs) > 0.6))
assert not ecb or (base, found) == ("Turkish lira", [(2, False), (1, True)])

# %% [markdown]
# ### Solution 3
#
# [Back to exercise 3](#Exercise-3)
#
# In the bundled rates the volatility changes by more than a tenth. Nearly all of that comes from how much was held in francs on one day: without each portfolio's largest return, the results agree. So distrust a volatility beyond its first digit. The finding that two factors beat none is safer, because it holds for each of these starts.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 3: code and result
late = pd.DataFrame(columns=["k = 0", f"k = {r}", "without its largest return"], dtype=float)
for delay in range(0, hold, -(-hold // 4)):
    gains = walk(returns.iloc[delay:], window).gains
    none, some = gains["PCA, k = 0"], gains[f"PCA, k = {r}"]
    calm = some.drop(some.abs().idxmax())
    late.loc[delay] = [yearly * portfolio.std() for portfolio in (none, some, calm)]
late = late.rename_axis("periods late")
chapter.table(late, "calendars", f"The risk of PCA's portfolios ({risk_label}).", "{:#.3g}")
assert np.isclose(late.loc[0, "k = 0"], risk.loc["PCA, k = 0", window])
if standard:
    spread = late.max() / late.min() - 1
    assert spread.iloc[1] > 0.1 and spread.iloc[2] < 0.03
    assert (late["k = 2"] < 0.95 * late["k = 0"]).all()
