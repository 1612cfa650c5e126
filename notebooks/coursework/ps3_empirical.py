# ---
# jupyter:
#   factornb:
#     handouts:
#     - mystery.csv
#   jupytext:
#     notebook_metadata_filter: factornb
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
# # Problem set 3: an empirical study
#
# This set follows chapters 8 and 9 and takes about three to five hours. You first ask how much a count of the factors in the US economy depends on units and on a few episodes. Then you count the factors in a panel that was made for your class. There are 100 points: 70 from tests of your code and 30 for written answers.
#
# **How to work.** Replace each `YOUR CODE HERE` (and the `raise` below it) and each `YOUR ANSWER HERE`. You may add code cells. Each test is a code cell that is silent when it passes. Each test also has hidden checks, which cover only cases that the question describes. You earn its points only if every check passes. Before you hand in this file, restart the kernel and run every code cell: none should take more than a few seconds.
#
# You may use all of `factornb` here. Keep `mystery.csv` in the same folder as this notebook. None of your functions should change its arguments.
#
# As in the chapters, a panel $Y$ is $T \times N$ with $r$ factors, and $\hat K$ is its sample Kendall matrix.

# %% nbgrader={"grade": false, "grade_id": "ps3_setup", "locked": true, "schema_version": 3, "solution": false}
import numpy as np
import pandas as pd

import factornb as fn
from factornb import plots
from factornb.coursework.checks import expect, intact, run_test

plots.use_style()
fred = fn.read_fred().loc[:"2024"]
print(
    f"FRED-MD: {fred.shape[0]} months, {fred.shape[1]} series, {fred.isna().sum().sum()} missing values"
)

# %% [markdown] tags=["teacher"]
# **For the teacher.** Whatever is tagged `teacher` or `parameters` is left out of the student copy. The next two code cells write `mystery.csv`, which students get, and `mystery_key.json`, which only the hidden tests read.

# %% tags=["parameters"]
seed: int = 0


# %% tags=["teacher"]
def write_mystery(seed: int) -> None:
    """Write a panel of levels in mixed units, with a code for missing values, and the key to it."""
    import json
    from pathlib import Path

    from factornb.checks import check_integer

    rng = np.random.default_rng(check_integer(seed, "seed"))
    T, N, r = 300, 90, int(rng.integers(2, 8))
    Lambda = rng.standard_normal((N, r))
    Lambda *= rng.uniform(1.3, 2.0, (N, 1)) / np.linalg.norm(Lambda, axis=1, keepdims=True)
    outsiders = np.sort(rng.choice(N, 4, replace=False))
    Lambda[outsiders] = 0
    changes = rng.standard_normal((T, r)) @ Lambda.T + rng.standard_normal((T, N))
    changes /= np.sqrt(rng.chisquare(1.5, (T, 1)) / 1.5)
    levels = (rng.uniform(200, 900, N) + changes.cumsum(axis=0)) * 10 ** rng.uniform(-1, 3, N)
    levels[rng.random((T, N)) < 0.005] = -999
    names = [f"x{i + 1:02}" for i in range(N)]
    months = pd.period_range("2000-01", periods=T, freq="M", name="month")
    pd.DataFrame(levels, months, names).to_csv("mystery.csv", float_format="%.4f")
    key = {"format": 1, "count": r, "outsiders": [names[i] for i in outsiders]}
    Path("mystery_key.json").write_text(json.dumps(key))


write_mystery(seed)

# %% [markdown]
# ## 1. The US economy
#
# ### 1a. A robust standardisation (12 points)
#
# One extreme month can dominate a standard deviation, so a series with heavy tails needs another measure of spread. For your own work `fn.estimate` has `scale="robust"`, which also discounts months that are extreme in all series at once. Here you build a simpler scale, from the median absolute deviation (MAD). In this set, to *standardise* a series is to centre it on its median and divide it by that scale. Write `standardise`, which treats each series in three stages.
#
# 1. Subtract the median of the observed values.
# 2. Divide by the median of the observed absolute deviations, without the usual multiplier of 1.4826. That median is zero for a series that seldom moves, such as an administered interest rate: use the *mean* absolute deviation from the median then. Drop a series that never varies or is never observed.
# 3. Replace the missing values by zero.
#
# Keep the labels of the rows and columns.


# %% nbgrader={"grade": false, "grade_id": "ps3_standardise", "locked": false, "schema_version": 3, "solution": true}
def standardise(panel: pd.DataFrame) -> pd.DataFrame:
    """Return the panel robustly centred and scaled, with no missing values."""
    # BEGIN SOLUTION
    centred = panel - panel.median()
    typical = centred.abs().median()
    spread = typical.where(typical > 0, centred.abs().mean())
    return (centred / spread).loc[:, spread > 0].fillna(0.0)
    # END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "ps3_standardise_values", "locked": true, "points": 7, "schema_version": 3, "solution": false}
@run_test()
def _test() -> None:
    rng = np.random.default_rng(11)
    toy = pd.DataFrame({"a": [1.0, 3.0, np.nan, 5.0, 7.0, 104.0]})
    expect(
        intact(standardise, toy)["a"],
        [-2, -1, 0, 0, 1, 49.5],
        "a series with a missing value and an outlier",
    )
    # BEGIN HIDDEN TESTS
    toy = pd.DataFrame(rng.standard_cauchy((41, 3)) * [1, 50, 1e-4], range(5, 46), list("cab"))
    toy = toy.mask(rng.random(toy.shape) < 0.2)
    deviations = toy.to_numpy() - np.nanmedian(toy, axis=0)
    found = intact(standardise, toy)
    expect(found, np.nan_to_num(deviations / np.nanmedian(abs(deviations), axis=0)), "mixed units")
    assert found.index.equals(toy.index) and list(found) == list(toy), "Keep the labels."
    # END HIDDEN TESTS


# %% nbgrader={"grade": true, "grade_id": "ps3_standardise_still", "locked": true, "points": 5, "schema_version": 3, "solution": false}
@run_test()
def _test() -> None:
    toy = pd.DataFrame({"rate": [2.0, 2.0, 2.0, 6.0], "peg": 1.0})
    expect(standardise(toy), [[0], [0], [0], [4]], "series that seldom or never move")
    # BEGIN HIDDEN TESTS
    toy = pd.DataFrame({"none": np.nan, "rate": [1, 1, np.nan, 1, -5, 5], "peg": [3, np.nan] * 3})
    expect(standardise(toy), [[0], [0], [0], [0], [-3], [2]], "such series with missing values")
    assert list(standardise(toy)) == ["rate"], "Keep the labels."
    # END HIDDEN TESTS


# %% [markdown]
# ### 1b. How many series make a factor? (10 points)
#
# A factor is meant to be pervasive. For an eigenvector $v$ of length 1, its *participation ratio* is $1 / \sum_i v_i^4$, which the code calls `breadth`. It equals $n$ when $v$ is spread evenly over $n$ series.
#
# For the leading eigenvectors of $\hat K$ of a panel with no missing values, return a table indexed by $j = 1, 2, \dots$ with two columns: `breadth`, and `leader`, the name of the series with the largest $|v_i|$.


# %% nbgrader={"grade": false, "grade_id": "ps3_breadth", "locked": false, "schema_version": 3, "solution": true}
def breadths(panel: pd.DataFrame, how_many: int) -> pd.DataFrame:
    """Return the breadth and the leading series of each of the first eigenvectors."""
    # BEGIN SOLUTION
    vectors = np.linalg.eigh(fn.kendall_matrix(panel))[1][:, ::-1][:, :how_many]
    return pd.DataFrame(
        {
            "breadth": 1 / np.sum(vectors**4, axis=0),
            "leader": panel.columns[abs(vectors).argmax(0)],
        },
        index=pd.RangeIndex(1, how_many + 1, name="j"),
    )
    # END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "ps3_breadth_values", "locked": true, "points": 6, "schema_version": 3, "solution": false}
@run_test()
def _test() -> None:
    rng = np.random.default_rng(12)
    toy = pd.DataFrame(np.outer(rng.standard_normal(20), [1, -1, 1, 0, 0]), columns=list("abcde"))
    expect(intact(breadths, toy, 1).loc[1, "breadth"], 3, "a factor shared by three series")
    # BEGIN HIDDEN TESTS
    toy = pd.DataFrame(rng.standard_t(2, (60, 7)) @ rng.standard_normal((7, 7)))
    loadings = fn.fit_factors(toy, 4).loadings
    expect(breadths(toy, 4)["breadth"], 1 / (loadings**4).sum(), "four eigenvectors", within=1e-6)
    # END HIDDEN TESTS


# %% nbgrader={"grade": true, "grade_id": "ps3_breadth_leaders", "locked": true, "points": 4, "schema_version": 3, "solution": false}
@run_test()
def _test() -> None:
    rng = np.random.default_rng(13)
    toy = pd.DataFrame(rng.standard_normal((200, 3)) * [1, 400, 20], columns=list("abc"))
    assert breadths(toy, 2)["leader"].to_dict() == {1: "b", 2: "c"}, "Wrong leaders or index."
    # BEGIN HIDDEN TESTS
    toy = pd.DataFrame(rng.standard_t(2, (60, 9)), columns=list("abcdefghi"))
    leaders = fn.fit_factors(toy, 8).leaders(1)["series"]
    assert list(breadths(toy, 8)["leader"]) == list(leaders), "A leader's loading may be negative."
    # END HIDDEN TESTS


# %% [markdown]
# ### 1c. Units (8 points, written)
#
# The next code cell compares the unscaled FRED-MD panel with the standardised one.

# %% nbgrader={"grade": false, "grade_id": "ps3_units_table", "locked": true, "schema_version": 3, "solution": false}
versions = {"unscaled": fred.fillna(fred.median()), "standardised": standardise(fred)}
pd.concat({name: breadths(panel, 5) for name, panel in versions.items()}, axis=1).round(1)

# %% [markdown]
# Multiply the first series of any panel by $a$, and suppose that no two of its values are equal. Find the limit of $\hat K$ as $a \to \infty$. Use it to explain the table. Would you call the leading eigenvectors of the unscaled panel factors? Kendall's matrix does not depend on the distribution of the radius (chapter 2). Why does it depend on the unit of a series?

# %% [markdown] nbgrader={"grade": true, "grade_id": "ps3_units", "locked": false, "points": 8, "schema_version": 3, "solution": true}
# A difference $d = y_s - y_t$ becomes $(a d_1, d_2, \dots, d_N)$. As $d_1 \ne 0$, its direction tends to $\pm e_1$, so every term of $\hat K$, and hence $\hat K$, tends to $e_1 e_1^\top$. That matrix has one non-zero eigenvalue, with an eigenvector whose participation ratio is 1.
#
# In the unscaled panel the few series with the largest numbers play this part. The first eigenvector is HWI alone, and the second has a participation ratio of about 3, so they describe units of measurement and not pervasive factors. After standardising, those two spread over about 30 and 19 series.
#
# The radius multiplies a whole difference, and cancels between the numerator and the denominator. A unit multiplies one coordinate, which changes the direction, and directions are what $\hat K$ is made of.
#
# *Marks: 3 for the limit, 3 for reading the table, 2 for radius against units.*

# %% [markdown]
# ### 1d. Leave an episode out (12 points)
#
# `episodes` maps a name to a first and a last month, such as `("2020-03", "2020-12")`. For each episode, remove its months (both ends included), apply `standardise` to what is left, and count with the defaults of `fn.estimate` and the given $k_{\max}$. The removed months must have no effect on the scaling or the imputation.
#
# Return a row for each episode, labelled by its name, after a first row `"nothing"` for the whole panel. The columns are the five estimators. The panel has a `DatetimeIndex`, in which a month may be labelled by its first day, its last, or any other.


# %% nbgrader={"grade": false, "grade_id": "ps3_episodes", "locked": false, "schema_version": 3, "solution": true}
def without(panel: pd.DataFrame, episodes: dict[str, tuple[str, str]], kmax: int) -> pd.DataFrame:
    """Return the five counts with nothing left out, and with each episode left out in turn."""
    # BEGIN SOLUTION
    kept = {"nothing": panel}
    for name, (first, last) in episodes.items():
        kept[name] = panel.drop(panel.loc[first:last].index)
    rows = [fn.estimate(standardise(part), kmax).counts for part in kept.values()]
    return pd.DataFrame(rows, index=list(kept))
    # END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "ps3_episodes_layout", "locked": true, "points": 5, "schema_version": 3, "solution": false}
@run_test()
def _test() -> None:
    rng = np.random.default_rng(14)
    months = pd.date_range("2001-01", periods=120, freq="MS")
    toy = pd.DataFrame(fn.Design(N=60, T=120, r=2, theta=0.05).draw(rng), months)
    toy.loc["2005-06"] = 1000 * rng.standard_normal((1, 60))
    found = intact(
        without, toy, {"shock": ("2005-06", "2005-06"), "calm": ("2002-01", "2002-12")}, 4
    )
    assert list(found.index) == ["nothing", "shock", "calm"], "Wrong row labels."
    assert list(found["ER"]) == [1, 2, 1], "ER should see two factors only without the shock."


# %% nbgrader={"grade": true, "grade_id": "ps3_episodes_values", "locked": true, "points": 7, "schema_version": 3, "solution": false}
@run_test()
def _test() -> None:
    rng = np.random.default_rng(15)
    toy = pd.DataFrame(rng.standard_t(2, (48, 15)), pd.date_range("2001-01", periods=48, freq="ME"))
    assert without(toy, {}, 5).shape == (1, 5), "With no episodes there is one row of five counts."
    # BEGIN HIDDEN TESTS
    toy.iloc[12:30, :6] *= 30
    toy.iloc[12:30, 6:9] += 20
    toy = toy.mask(rng.random(toy.shape) < 0.1)
    months = toy.index.to_period("M")
    spans = {f"from {i}": (i, i + 17) for i in range(0, 30, 5)}
    named = {name: (str(months[i]), str(months[j])) for name, (i, j) in spans.items()}
    kept = [toy, *(toy.iloc[np.r_[:i, j + 1 : 48]] for i, j in spans.values())]
    filled = [(part - part.median()) / (part - part.median()).abs().median() for part in kept]
    for kmax, dates in [(5, toy.index), (2, months.to_timestamp())]:
        known = pd.DataFrame([fn.estimate(part.fillna(0), kmax).counts for part in filled])
        found = without(toy.set_axis(dates), named, kmax)
        expect(found[known.columns], known, "the counts without an episode")
    # END HIDDEN TESTS


# %% [markdown]
# ### 1e. Episodes (8 points, written)
#
# The next code cell leaves four episodes out of FRED-MD, one at a time.

# %% nbgrader={"grade": false, "grade_id": "ps3_episodes_table", "locked": true, "schema_version": 3, "solution": false}
episodes = {
    "oil shock": ("1973-11", "1975-03"),
    "Volcker years": ("1979-10", "1982-11"),
    "financial crisis": ("2007-12", "2009-06"),
    "pandemic": ("2020-03", "2020-12"),
}
without(fred, episodes, 8).rename_axis("left out")

# %% [markdown]
# Which estimators depend on which episode? For the financial crisis, compute its share of the standardised panel's sum of squares, and the share of all pairs of months that include one of its months. Find the series that is most responsible, and use these facts to explain that row. Does a count that survives every row have to be the true number of factors? Add a code cell if you need one.

# %% [markdown] nbgrader={"grade": true, "grade_id": "ps3_episodes_reading", "locked": false, "points": 8, "schema_version": 3, "solution": true}
# MKER and MKTCR return 1 in every row. The covariance estimators move: all three go from 1 to 2 without the financial crisis, and GR and TCR go to 3 without the Volcker years.
#
# With `squares = standardise(fred) ** 2`, the 19 months of the financial crisis hold 63% of the sum of squares, nearly all of it in one series, NONBORRES. They are in only $1 - (771 \times 770)/(790 \times 789) = 4.8\%$ of the pairs. The first number is their weight in the covariance and the second their weight in $\hat K$. So the leading covariance "factor" is one series in one episode, and its agreement with MKER on the whole panel is a coincidence. Dividing by a robust spread leaves outliers at full size, so it calls for a robust matrix too.
#
# A stable count need not be true. A ratio rule reports the largest drop, so one dominant factor can hide smaller ones in every row alike.
#
# *Marks: 2 for reading the table, 2 for the two shares, 2 for the explanation, 2 for the last question.*

# %% [markdown]
# ## 2. The mystery panel
#
# `mystery.csv` holds monthly readings of 90 series as a careless supplier might send them. Behind them is a factor model with at least 1 and at most 10 factors. Exactly four of the series load on none of the factors. The supplier gives no other information.

# %% nbgrader={"grade": false, "grade_id": "ps3_mystery", "locked": true, "schema_version": 3, "solution": false}
raw = pd.read_csv("mystery.csv", index_col="month", parse_dates=True)
print("Counts on the file as it stands:", fn.estimate(raw, kmax=10).counts)
raw.iloc[:6, :8]

# %% [markdown]
# ### 2a. Look before you count (6 points, written)
#
# Plot a few series, and look at their smallest values, their spreads, their autocorrelations and their tails. The next code cell is for that work, and carries no points.

# %% nbgrader={"grade": false, "grade_id": "ps3_explore", "locked": false, "schema_version": 3, "solution": true}
# BEGIN SOLUTION
observed = raw.mask(raw == -999)
steps = observed.diff()
spreads = steps.abs().median()
print(f"Cells equal to -999: {(raw == -999).sum().sum()}")
print(f"Median autocorrelation: {observed.apply(pd.Series.autocorr).median():.2f} in levels,")
print(f"  {steps.apply(pd.Series.autocorr).median():.2f} in changes")
print(f"Largest spread over smallest: {spreads.max() / spreads.min():.0f}")
print(f"Median kurtosis of the changes: {fn.tail_summary(steps)['kurtosis'].median():.0f}")
figure, (left, right) = plots.panels(2)
left.plot(raw.index.to_numpy(), raw["x01"])
left.set(xlabel="month", ylabel="x01 as supplied")
right.plot(raw.index.to_numpy(), steps["x01"])
right.set(xlabel="month", ylabel="change in x01")
figure.autofmt_xdate()
# END SOLUTION

# %% [markdown]
# Name four features of the file that could mislead a count. Give your evidence for each, and say what you will do about it.

# %% [markdown] nbgrader={"grade": true, "grade_id": "ps3_diagnosis", "locked": false, "points": 6, "schema_version": 3, "solution": true}
# 1. The value $-999$ recurs exactly, in series of every size. It is a code for a missing value, and must be replaced by NaN before any arithmetic.
# 2. The series are levels, with autocorrelations near 1. Independent random walks look correlated, so take differences. Logarithms are not safe, as nothing keeps a level positive.
# 3. The spreads differ by a factor of thousands. By part 1c the largest would take over both matrices, so standardise, and not by the standard deviation, which one extreme month can dominate.
# 4. The changes have a kurtosis far above 3, and the extremes fall in the same months. Use MKER and MKTCR, not the covariance estimators.
#
# *Marks: 1.5 for each feature with its evidence and remedy.*

# %% [markdown]
# ### 2b. Clean it (14 points)
#
# Write `clean` for any file from this supplier. Turn the supplier's code for a missing value into NaN, take month-to-month differences, drop the first month, and apply `standardise`. A difference that involves a missing value is itself missing. Other values are real, however extreme, and must stay.


# %% nbgrader={"grade": false, "grade_id": "ps3_clean", "locked": false, "schema_version": 3, "solution": true}
def clean(levels: pd.DataFrame) -> pd.DataFrame:
    """Return the standardised changes of a panel from this supplier."""
    # BEGIN SOLUTION
    return standardise(levels.mask(levels == -999).diff().iloc[1:])
    # END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "ps3_clean_changes", "locked": true, "points": 6, "schema_version": 3, "solution": false}
@run_test()
def _test() -> None:
    rng = np.random.default_rng(21)
    toy = pd.DataFrame({"a": [10.0, 11.0, 13.0, 16.0, 20.0, 120.0]})
    expect(intact(clean, toy)["a"], [-2, -1, 0, 1, 97], "a series with no missing values")
    # BEGIN HIDDEN TESTS
    moves = rng.standard_cauchy((31, 4))
    toy = pd.DataFrame(np.vstack([np.zeros(4), moves.cumsum(axis=0)]) * [1, 10, 1e3, 0.01])
    moves -= np.median(moves, axis=0)
    expect(clean(toy), moves / np.median(abs(moves), axis=0), "mixed units", within=1e-6)
    assert clean(toy).index.equals(toy.index[1:]), "Label each change by its later month."
    # END HIDDEN TESTS


# %% nbgrader={"grade": true, "grade_id": "ps3_clean_gaps", "locked": true, "points": 8, "schema_version": 3, "solution": false}
@run_test()
def _test() -> None:
    assert intact(clean, raw).shape == (len(raw) - 1, raw.shape[1]), (
        "Only the first month should go."
    )
    assert np.isfinite(clean(raw)).all(axis=None), "No missing values should remain."
    # BEGIN HIDDEN TESTS
    toy = pd.DataFrame({"a": [-2000.0, -1999, -1997, -999, 0, 3, 7, 12]})
    expect(
        intact(clean, toy)["a"], [-2, -1, 0, 0, 0, 1, 2], "a series with the supplier's code in it"
    )
    # END HIDDEN TESTS


# %% [markdown]
# ### 2c. Count (12 points)
#
# Set `mystery_count` to the number of factors, as an integer. Show the evidence that you relied on. The visible test checks only the form of your answer.

# %% nbgrader={"grade": false, "grade_id": "ps3_count", "locked": false, "schema_version": 3, "solution": true}
# BEGIN SOLUTION
result = fn.estimate(clean(raw), kmax=10)
mystery_count = result.counts["MKER"]
print(result.counts)
figure = result.plot()
# END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "ps3_count_value", "locked": true, "points": 12, "schema_version": 3, "solution": false}
@run_test()
def _test() -> None:
    assert mystery_count in range(1, 11), "The count is a whole number from 1 to 10."
    # BEGIN HIDDEN TESTS
    key = pd.read_json("mystery_key.json", typ="series")
    assert mystery_count == key["count"], "That is not the number of factors."
    # END HIDDEN TESTS


# %% [markdown]
# ### 2d. Find the series that load on no factor (10 points)
#
# Set `outsiders` to a list of the names of the four series that load on no factor. Loadings are identified only up to a rotation, so base your choice on a quantity that a rotation leaves unchanged. It must also be one that a few extreme months cannot dominate. That rules out the ordinary $R^2$ of a series on the factor scores, and the loadings from the covariance matrix: both usually pick a wrong series here.

# %% nbgrader={"grade": false, "grade_id": "ps3_outsiders", "locked": false, "schema_version": 3, "solution": true}
# BEGIN SOLUTION
weight = (fn.fit_factors(clean(raw), mystery_count).loadings ** 2).sum(axis=1)
outsiders = list(weight.nsmallest(4).index)
print(weight.nsmallest(7).round(4).to_dict())
# END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "ps3_outsiders_value", "locked": true, "points": 10, "schema_version": 3, "solution": false}
@run_test()
def _test() -> None:
    assert len(set(outsiders)) == 4 and set(outsiders) <= set(raw), "Name four different series."
    # BEGIN HIDDEN TESTS
    key = pd.read_json("mystery_key.json", typ="series")
    assert set(outsiders) == set(key["outsiders"]), "At least one of these loads on a factor."
    # END HIDDEN TESTS


# %% [markdown]
# ### 2e. Report (8 points, written)
#
# Write about 200 words for someone who will use your count. Say what it is and how clear the step in the spectrum is. Run two checks that could have overturned it, and give their results. Say what the covariance estimators found and why you did or did not follow them, and name one thing that your checks cannot rule out. Use the next code cell for the checks.

# %% nbgrader={"grade": false, "grade_id": "ps3_checks", "locked": false, "schema_version": 3, "solution": true}
# BEGIN SOLUTION
cleaned = clean(raw)
halves = {"first half": cleaned.iloc[:150], "second half": cleaned.iloc[150:]}
parts = halves | {"no outsiders": cleaned.drop(columns=outsiders)}
checks = {name: fn.estimate(part, kmax=10).counts for name, part in parts.items()}
checks["kmax = 20"] = fn.estimate(cleaned, kmax=20).counts
pd.DataFrame(checks).T
# END SOLUTION

# %% [markdown] nbgrader={"grade": true, "grade_id": "ps3_report", "locked": false, "points": 8, "schema_version": 3, "solution": true}
# The numbers depend on the class's panel; the code cells above give them. A full answer runs as follows.
#
# The count is the one on which MKER and MKTCR agree for the cleaned changes, and the eigenvalue ratio there stands well above all the others. It is the same in each half of the sample, without those four series, and with $k_{\max} = 20$. The covariance estimators rest on a few extreme months, so they tend to change between the halves. Where they agree with the robust count, that is luck more than evidence. The count from the file as supplied describes units and trends, and should be ignored.
#
# The checks reuse one sample and one cleaning, so they share any bias. They cannot rule out a weak factor, which affects all the series but has a small variance, nor one that touches only a few series, as its eigenvalue would lie among those of the noise.
#
# *Marks: 2 for the count with its step, 3 for two real checks, 2 for the covariance estimators, 1 for a limit. Do not penalise a wrong count again here.*
