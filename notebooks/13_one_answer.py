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
# # 13. One answer for a real panel
#
# Every estimator in [chapter 10](10_beyond_the_paper.ipynb) failed somewhere. `fn.recommend` combines several safeguards, so that you have nothing to choose. **The rule is ours, and it has no theorem.** So this chapter first says what its answer is good for and how well it has done, and then shows how it works.
#
# You need chapters [4](04_estimators.ipynb), [8](08_fred_md.ipynb), [9](09_your_own_data.ipynb) and [10](10_beyond_the_paper.ipynb).

# %% tags=["parameters"]
seed: int = 0
reps: int = 20  # panels behind each bar of the study of weak factors; at most 100,000
output_dir: str = ""  # a folder for figures and tables; leave empty to save nothing

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up: imports
try:
    import factornb as fn
except ModuleNotFoundError:
    raise ImportError("Run `%pip install PATH`, with the path of factornb's clone.") from None
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from factornb import plots
from factornb.analysis import reasons
from factornb.files import bundled
from factornb.method import cross_validation, filtering, imputation, standardisation, step_rule

chapter = fn.Chapter(globals(), limits="13_one_answer")
rng = np.random.default_rng(seed)
slack = 2.5 / np.sqrt(reps)  # how far chance can move a share; see the check in chapter 0

# %% [markdown]
# ## What the answer is good for
#
# Here is the answer for FRED-MD, the panel of US economic series.

# %%
fred = fn.recommend(fn.read_fred())
print(fred.headline)

# %% [markdown]
# | To | Use |
# |:--|:--|
# | summarise what moves the whole panel | `count`, the number of strong factors |
# | predict missing values | `useful` factors with `fit.impute`; the answer's notes give the exact call |
# | describe groups of series | a number between the two, rotated, keeping the factors that you can name |
# | cite an estimator with a theorem | MKER and MKTCR, which are in `answer.paper` |
#
# The count is `firm` if the rule finds no reason to doubt it. Deal with any warning in the notes before you use either number. `fit.impute` ignores time, so for a series that changes slowly, interpolating between its own values can be better.
#
# ## How well it has done
#
# ### Predicting later data
#
# The most useful test of a number of factors is whether it works on later data. We took nine finance and macroeconomic panels. Each rule chose a number from the first 50% of the periods, and we fitted that many factors. In the next 10% we hid a fifth of the series at a time, and predicted them with `fit.impute`. We repeated this with the first 60%, 70%, 80% and 90%.
#
# Two competitors join MKTCR. IC2 is the information criterion of chapter 10. The **parallel analysis** of [Horn (1965)](references.md#Horn-1965) counts the eigenvalues that exceed those of the same panel with each series shuffled. We also tried every fixed number from 1 to 30, or as many as the panel allows. The benchmark is the best of those, chosen with hindsight. `factornb store prediction` precomputed the results.
#
# These panels played no part in choosing the rules for `count` and `useful`. But we did use them to tune `fit.impute` and the imputation inside a fit, so the $R^2$ of every rule may be a little optimistic.

# %%
PANELS = {
    "anomalies50": "50 long-short portfolios",
    "ff100": "100 share portfolios",
    "sp500_daily": "471 US shares",
    "fx_usd19_monthly": "19 exchange rates",
    "wti36_daily": "36 oil futures",
    "gsw30_weekly": "30 bond yields",
    "fred_qd": "233 US macro series",
    "euro_area_bm14": "92 euro area series",
    "gdp_growth_pwt": "GDP of 111 countries",
}
forward = fn.stored("prediction").replace(PANELS).set_index(["name", "rule"])
RULES = ["useful", "count", "MKTCR", "IC2", "Horn", "always 30"]
r2 = forward["r2"].unstack(sort=False)
best = r2.filter(like="always").max(axis=1)
caption = "The $R^2$ of predictions in later periods. The sources are in `data/forward_panels.csv`."
shown = r2[RULES].rename_axis(index=None, columns=None)
shown["best fixed"] = best
chapter.table(shown, "forward", caption, "{:.2f}")

close = r2[RULES].ge(best - 0.02, axis=0).sum()
print("Panels within 0.02 of the best:", ", ".join(f"{rule} {k}" for rule, k in close.items()))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the R-squared of every fixed number, with the two numbers of the answer
MARKS = {
    "count": {"marker": "o", "color": plots.PALETTE[0]},
    "useful": {"marker": "D", "color": plots.PALETTE[3]},
}
figure, axes = plots.panels(3, 3, height=1.9, sharex=True, sharey=True)
for ax, name in zip(axes, PANELS.values(), strict=True):
    scores = forward.loc[name]
    fixed = scores.filter(like="always", axis=0)
    ax.plot(fixed["factors"], fixed["r2"], color=plots.GREY, label="a fixed number")
    for rule, mark in MARKS.items():
        ax.plot(*scores.loc[rule, ["factors", "r2"]], ls="", ms=6, label=rule, **mark)
    ax.set(title=name, ylim=(0, 1.08))
for ax in axes[-3:]:
    ax.set_xlabel("number of factors")
for ax in axes[::3]:
    ax.set_ylabel("$R^2$")
plots.legend(figure)
chapter.figure(
    figure,
    "forward_curves",
    "The $R^2$ in later periods for each fixed number of factors. The marks show the average `count` and `useful`, with the $R^2$ that they reach.",
    alt="In all nine panels the curve rises and then levels off or goes on rising slowly, and none falls much. The useful number lies near the bend, while the count is often far down the steep part.",
)

# %% [markdown]
# **In these panels, many factors do no harm**, because `fit.impute` shrinks the factor scores towards zero (see stage 3 below). Always using 30 is within 0.02 of the best on all nine panels. So `useful` is not the best number. It is a small number, at most 15 with the usual $k_{\max}$, that does nearly as well. It is within 0.02 of the best on six panels, and never more than 0.08 behind. `count` and MKTCR are often far too low for prediction.
#
# Four of the panels are asset returns. For those we also formed the minimum-variance portfolio of [chapter 12](12_currencies.ipynb) from each fit.

# %%
volatility = forward["volatility"].dropna().unstack(sort=False)
relative = volatility[RULES].div(volatility.filter(like="always").min(axis=1), axis=0)
caption = "The later volatility of the portfolio, as a multiple of that with the best fixed number."
chapter.table(relative.rename_axis(index=None, columns=None), "forward_risk", caption, "{:.2f}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the findings on later data
assert (len(r2), close["useful"], close["always 30"]) == (9, 6, 9)
assert (r2["useful"] > best - 0.08).all() and close[["count", "MKTCR"]].max() <= 4
assert forward["factors"].xs("useful", level="rule").max() <= 15
assert relative[["useful", "IC2"]].max(axis=None) < 1.1 and len(relative) == 4
assert (relative["count"] > 1.25).sum() == 2 and (relative["MKTCR"] > 1.25).sum() == 3

# %% [markdown]
# In these four panels, the volatility with `useful` or IC2 is within 10% of that with the best fixed number. With `count` it is more than 25% higher in two panels, and with MKTCR in three. **This result did not carry over to new panels, so do not take it as advice.** In a separate trial on five other panels of returns, which is not reproduced here, `count` did at least as well as `useful` on four. If you need a model of portfolio risk, test it on your own later data, as chapter 12 does.
#
# ### Simulated panels
#
# In a simulation we know the true number of factors, so we can score `count` itself. `factornb store answers` does that for four sets of designs.
#
# - **Paper**: the paper's 119 designs. We tuned the rule on these, so its score is too optimistic.
# - **Development**: 15 of our own designs from chapter 10, which we also used for tuning.
# - **Held out**: ten more of our designs, which we did not use for tuning. This is the fairest test.
# - **Traps**: four misspecified designs, which are not linear factor models with a clear step, such as yes-or-no answers. They test whether the rule admits that it is unsure.

# %%
study = fn.stored("answers")
totals = study.query("factors").groupby(["estimator", "part"], sort=False).sum(numeric_only=True)
own = totals.loc["recommend"]
right = (totals["right"] / totals["panels"]).unstack("estimator").astype(float)

record = right.loc[own.index, ["recommend", "MKTCR, robust scale", "ED"]].add_prefix("right: ")
record["firm"] = (own["firm"] / own["panels"]).astype(float)
record["firm and wrong"] = ((own["firm"] - own["firm_right"]) / own["panels"]).astype(float)
record = record.assign(panels=own["panels"]).rename_axis(index=None, columns=None)
caption = "Shares of the simulated panels that have factors. ED was run on our own designs only."
chapter.table(record, "record", caption, "{:.1%}")

empty = study.query("not factors and estimator == 'recommend'")[["right", "panels"]].sum()
print(f"With no factor, the count is 0 in {empty['right']} of {empty['panels']} panels.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the findings on simulated panels
lead = right["recommend"] - right["MKTCR, robust scale"]
assert 0.01 < lead["held out"] < 0.1 and right.loc["held out", "recommend"] > 0.97
assert lead["traps"] < -0.1 and record.loc["traps", "firm"] == 0
correlated = study.query("part == 'paper' and kind != 'A' and estimator == 'recommend'")
assert correlated[["firm", "firm_right", "panels"]].sum().tolist() == [9, 0, 2840]

# %% [markdown]
# In the held-out designs the count is nearly always right, but robustly scaled MKTCR is only a few percentage points behind. All of our own designs have a clear step, which real panels need not have. In the traps the count is wrong more often than MKTCR is, but it is never firm.
#
# **A firm count can be wrong when the errors are strongly correlated.** In the paper's Scenarios B and C, only 9 of 2,840 answers were firm, and all 9 were wrong.
#
# ### Real panels with a conventional number of factors
#
# A real panel has no true number of factors, but some fields have a conventional one, such as five personality traits or three factors of bond yields. We collected 36 such panels, most of them questionnaires, and `data/real_panels.csv` gives their sources. We looked at 24 of them while choosing the rule, and kept 12 as a test. Two of those 12 come from the same data sets as panels that we had looked at, so the test is not entirely independent.

# %%
sources = pd.read_csv(bundled("data") / "real_panels.csv", index_col="name")
real = sources.join(fn.stored("real").set_index("name"))
scoreboard = {}
for part, label in {"tuning": "24 used in tuning", "fresh": "12 kept as a test"}.items():
    panels = real[real["part"] == part]
    found = panels[["count", "useful", "MKER", "MKTCR", "ED", "IC2", "Horn"]].astype(float)
    too_low, too_high = found.lt(panels["low"], axis=0), found.gt(panels["high"], axis=0)
    scoreboard[label, "equal"] = (found.notna() & ~too_low & ~too_high).sum()
    scoreboard[label, "lower"] = too_low.sum()
    scoreboard[label, "higher"] = too_high.sum()
caption = "How each rule's number compares with the conventional one. ED has no answer for very few series. Precomputed by `factornb store real`."
chapter.table(pd.DataFrame(scoreboard), "scoreboard", caption)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the findings on conventional numbers
board = pd.DataFrame(scoreboard)
assert (board.xs("equal", axis=1, level=1).max() <= [12, 6]).all()
totals = board.T.groupby(level=1).sum().T
assert (totals["lower"] > 4 * totals["higher"])[["count", "MKER", "MKTCR"]].all()
ends = real[["count", "useful"]]
assert ((ends.min(axis=1) <= real["high"]) & (real["low"] <= ends.max(axis=1))).sum() == 30
assert (real["low"] <= 5).all() and real["firm"].sum() == 2

# %% [markdown]
# **No rule gives the conventional number in more than half of the panels.** When `count`, MKER and MKTCR differ from it, they are usually lower. Only two of the 36 counts are firm.
#
# The range from `count` to `useful` contains the conventional number in 30 of the 36 panels. That proves little, because always answering "between 1 and 5" would be right in all 36.
#
# ## How the rule works
#
# Figure 13.2 shows the stages of the rule, and Table 13.5 gives the details and thresholds. The rule uses the covariance eigenvalues of a cleaned panel, and by default considers up to $k_{\max} = 10$ factors. It raises that limit by itself if the sharpest drop is a clear step further on. FRED-MD has no wide eigengap, so its count comes from the last branch, the contribution ratio of chapter 4.
#
# We measure the eigenvalues in multiples of the noise edge of chapter 8. In a large panel of independent errors, the largest eigenvalue is about $(1 + \sqrt{N/T})^2$ times the mean one ([Marchenko and Pastur, 1967](references.md#Marchenko-1967)).


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the rule as a diagram
def box(ax: Axes, x: float, y: float, text: str, colour: str) -> None:
    frame = {"boxstyle": "round,pad=0.5", "facecolor": colour, "edgecolor": plots.GREY}
    ax.text(x, y, text, ha="center", va="center", bbox=frame, size=10.5)


def arrow(ax: Axes, start: tuple[float, float], end: tuple[float, float], label: str = "") -> None:
    ax.annotate("", end, start, arrowprops={"arrowstyle": "->", "color": plots.BLACK})
    x, y = np.mean([start, end], axis=0)
    ax.text(x + 0.04 * (start[0] == end[0]), y + 0.02, label, ha="center", va="bottom", size=10)


STAGES = [
    "1. Clean\nscale robustly, impute,\nfilter autocorrelation",
    "2. Count\nfind the step in\nthe eigenvalues",
    "3. Cross-validate\nfind the useful\nnumber",
    "4. Look for doubts\nwith none, the\ncount is firm",
]
TESTS = {
    "Almost exactly\nlow rank?": "that rank",
    "A wide\neigengap?": "the last\nwide eigengap",
    "Nothing above\nthe noise?": "zero",
    "Otherwise": "the largest\ncontribution ratio",
}
figure = plots.panels(height=3.9)[0]
figure.clear()  # a diagram has no panels to stack on a phone
figure.set_layout_engine("none")
ax = figure.add_axes((0, 0, 1, 1), xlim=(-0.5, 3.5), ylim=(0.1, 3.3))
ax.set_axis_off()
ax.fill_between([-0.47, 3.47], 0.15, 2.1, color="#f2f2f2")
ax.plot([1, 1], [2.5, 2.1], color=plots.GREY, ls=":")
for x, (stage, (test, result)) in enumerate(zip(STAGES, TESTS.items(), strict=True)):
    box(ax, x, 2.85, stage, "#dcebf7")
    box(ax, x, 1.65, test, "white")
    box(ax, x, 0.55, result, "#e3f2e9")
    arrow(ax, (x, 1.36), (x, 0.86), "   yes" if x < 3 else "")
    if x < 3:
        arrow(ax, (x + 0.41, 2.85), (x + 0.62, 2.85))
        arrow(ax, (x + 0.33, 1.65), (x + 0.68, 1.65), "no")
chapter.figure(
    figure,
    "rule",
    "The four stages of `fn.recommend`. The grey area shows the tests of stage 2, in order, and the count that each gives.",
    alt="A flow chart. The panel is cleaned, counted, cross-validated and checked for doubts. The count is the rank if the panel has almost exactly low rank, else the last wide eigengap, else zero if nothing is above the noise, else the largest contribution ratio.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the thresholds, read from the package
THRESHOLDS = {
    "1. Clipping": f"A value is clipped at {filtering.CLIP:g} times the median absolute value of its period.",
    "1. Serial correlation": f"It is filtered out if there are at least {step_rule.FEWEST_PERIODS} periods.",
    "2. Almost exactly low rank": f"An eigenvalue is more than {step_rule.LOW_RANK_RATIO:g} times the next. The next is under {step_rule.NEXT_SHARE:.0%} of the trace, and with all the later ones it is under {step_rule.REST_SHARE:.0%}.",
    "2. A wide eigengap": f"An eigengap is wide if it is at least {step_rule.WIDE:g} times the slope of the next {step_rule.SLOPE_POINTS} eigenvalues.",
    "2. Nothing above the noise": f"The first eigenvalue is under {step_rule.CHANCE:g} times the noise edge. It may reach {step_rule.NOISE:g} times the edge if the spectrum has no sharp drop, which means that every contribution ratio is under {step_rule.FLAT:g}.",
    "2. Otherwise": f"We take the largest contribution ratio. With at least {step_rule.FEWEST_SERIES} series, we repeat this after filtering out correlated errors, as FKTCR does. We prefer the second count if its ratio is over {step_rule.SHARPER - 1:.0%} higher.",
    "2. Remaining structure": f"Structure remains if the first eigenvalue that was not counted exceeds {step_rule.NOISE:g} times the noise edge. The limit is {step_rule.CHANCE:g} for a count of zero, or for fewer than {step_rule.MANY_SERIES} series.",
    "2. A second look": "If structure remains after a wide eigengap, we divide each series by the size of its residuals and count again.",
    "2. Raising the limit": f"If structure remains, or the count is zero, we look at up to {step_rule.WIDEST} factors. We raise the limit if we find low rank there, or a wide eigengap that is also the sharpest drop. If you set kmax yourself, we only warn.",
    "3. The useful number": f"It is the smallest that reaches {cross_validation.ABOUT_AS_WELL:.0%} of the best R-squared. It is 0 if the best is under {cross_validation.NEXT_TO_NOTHING:.1%}.",
    "3. Ridge regression": f"It replaces least squares if there are fewer than {cross_validation.FEW_SERIES} series.",
    "4. Doubt about prediction": f"The count reaches less than {reasons.NEARLY_BEST:.0%} of the best R-squared.",
    "4. Another plausible count": f"Another count is plausible if Onatski's own test gives it, which needs an eigengap of only {step_rule.ONATSKI:g} times the slope. So is a count whose contribution ratio is at least {step_rule.NEAR:.0%} of the largest.",
    "4. A small panel": f"There are fewer than {step_rule.SMALL} periods or series.",
    "4. Other doubts": "There is a warning about the data, the count came from the last branch, or structure remains.",
}
constants = pd.DataFrame(THRESHOLDS.items(), columns=["stage and decision", "rule"])
chapter.table(constants, "constants", "The thresholds of `fn.recommend`, which we chose by trial.")

# %% [markdown]
# The rest of the chapter looks at the main idea of each stage.
#
# ### Stage 1: clean the panel
#
# Three things create large eigenvalues that belong to no factor, and each has a remedy.
#
# - **Unequal units and outliers.** We divide each series by a robust measure of its spread, clip outlying values, and give every period the same length, as chapter 2's spatial signs did.
# - **Missing values.** Replacing them by zeros creates spurious components. So we impute them from the strongest principal components first, and add weaker components until their eigenvalues reach the noise edge. This is also how `missing="regularised"` works.
# - **Serially correlated errors.** We estimate their AR(1) coefficient $\rho$ from the residuals, and replace each period $x_t$ by $x_t - \rho x_{t-1}$. This does not change the number of factors.
#
# We draw 15 panels with each problem. All of them have two factors.


# %%
def over_noise_edge(X: np.ndarray, k: int) -> np.ndarray:
    """Return the eigenvalues in noise edges, if all but the first k belong to the errors."""
    T, N = X.shape
    values = np.linalg.svd(X, compute_uv=False) ** 2
    return values / (values[k:].sum() / (N - k) * (1 + np.sqrt((N - k) / (T - k))) ** 2)


remedies = {"Units and outliers": [], "Missing values": [], "Serial correlation": []}
for _ in range(15):
    Y = fn.Design(N=60, T=100, r=2, family="t2", units=1, outliers=0.01).draw(rng)
    remedies["Units and outliers"].append(
        (Y - Y.mean(axis=0), standardisation.standardise_robustly(Y))
    )

    Y = fn.Design(N=160, T=80, r=2, theta=0.5).draw(rng)
    Y[:40, :80] = np.nan  # half of the series start halfway through
    X = standardisation.standardise_robustly(Y)
    remedies["Missing values"].append((np.nan_to_num(X), imputation.iterative_pca(X, 30)))

    X = standardisation.standardise_robustly(fn.Design(N=60, T=100, r=2, rho=0.8).draw(rng))
    remedies["Serial correlation"].append((X, filtering.subtract_past(X)))

third = {}
for problem, pairs in remedies.items():
    third[problem] = np.median([[over_noise_edge(X, 2)[2] for X in pair] for pair in pairs], axis=0)
    print(
        "{}: the third eigenvalue falls from {:.1f} to {:.1f} times the noise edge.".format(
            problem, *third[problem]
        )
    )


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: each problem, before and after its remedy
def draw_spectrum(ax: Axes, spectra: list[np.ndarray], **style: object) -> None:
    middle = np.median(spectra, axis=0)[:12]
    ax.semilogy(np.arange(1, len(middle) + 1), middle, marker="o", ms=4, lw=1, **style)
    ax.set(xlabel="eigenvalue number", xticks=range(1, len(middle) + 1, 2))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.minorticks_off()


figure, axes = plots.panels(3, height=2.9, sharey=True)
for ax, (title, pairs) in zip(axes, remedies.items(), strict=True):
    ax.axhline(1, color=plots.GREY, ls=":", label="noise edge")
    ax.axhline(2, color=plots.GREY, ls="--", lw=1, label="twice the noise edge")
    before = [over_noise_edge(pair[0], 2) for pair in pairs]
    draw_spectrum(ax, before, color=plots.PALETTE[2], mfc="white", label="before")
    after = [over_noise_edge(pair[1], 2) for pair in pairs]
    draw_spectrum(ax, after, color=plots.PALETTE[0], label="after")
    ax.set_title(title)
axes[0].set_ylabel("multiple of the noise edge")
plots.legend(figure)
chapter.figure(
    figure,
    "cleaning",
    "Three problems, before and after their remedies. Each spectrum is the median over 15 panels with two factors.",
    alt="Before cleaning, the third eigenvalue stands above twice the noise edge in all three kinds of panel. After it, only two eigenvalues do.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: each remedy is needed, and works
for before, after in third.values():
    assert before > 2 > after
assert np.allclose(over_noise_edge(X, 2), step_rule.Spectrum.of(X, 10).over_noise_edge(2))

# %% [markdown]
# ### Stage 2: find the last wide eigengap
#
# The main test is that of [Onatski (2010)](references.md#Onatski-2010), which we met as ED in chapter 10. The largest error eigenvalues lie almost on a straight line when they are plotted against $(j - 1)^{2/3}$, and the slope of that line says how wide an eigengap the errors can produce. ED requires an eigengap of at least twice the slope. With correlated errors such eigengaps are common, so we require four times the slope. The test takes the *last* wide eigengap, so a dominant factor does not hide the others.


# %%
def gaps_in_slopes(values: np.ndarray, k: int) -> np.ndarray:
    """Return every eigengap, divided by the slope of the five eigenvalues after the first k."""
    slope = np.polyfit(np.arange(k, k + 5) ** (2 / 3), values[k : k + 5], 1)[0]
    return np.diff(values) / slope


def last_gap(values: np.ndarray, kmax: int = 10) -> int:
    k, tried = kmax, set()
    while k not in tried:  # fit the slope again after each new count
        tried.add(k)
        wide = np.flatnonzero(gaps_in_slopes(values, k)[:kmax] >= 4) + 1
        k = int(max(wide, default=0))
    return k


X = standardisation.standardise_robustly(fn.Trial(N=80, T=100, r=4, step=3, giant=30).draw(rng))
values = over_noise_edge(X, 4)
print(
    "With one dominant factor of four, the eigengaps are", *gaps_in_slopes(values, 4)[:6].round(1)
)
print(f"The last wide one comes after eigenvalue {last_gap(values)}.")


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the eigengaps, with a slider for the height of the last factor
def with_height(step: float) -> np.ndarray:
    return standardisation.standardise_robustly(
        fn.Trial(r=3, step=step, ladder=8 / step).draw(seed)
    )


def draw_gaps(step: float) -> Figure:
    X = with_height(step)
    count = last_gap(over_noise_edge(X, 3))
    figure, (spectrum, gaps) = plots.panels(2, height=2.8)
    spectrum.axhline(1, color=plots.GREY, ls=":", label="noise edge")
    draw_spectrum(spectrum, [over_noise_edge(X, 3)], color=plots.PALETTE[0])
    spectrum.set(title="Spectrum", ylabel="multiple of the noise edge", ylim=(0.5, 15))

    widths = gaps_in_slopes(over_noise_edge(X, 3), 3)[:10]
    gaps.bar(range(1, 11), widths, color=np.where(widths >= 4, plots.PALETTE[0], plots.PALETTE[1]))
    gaps.axhline(4, color=plots.BLACK, lw=1, label="wide: 4 times the slope")
    gaps.axhline(2, color=plots.BLACK, lw=1, ls="--", label="ED: twice the slope")
    gaps.set(
        title=f"The last wide eigengap gives {count}", xlabel="eigengap after eigenvalue number"
    )
    gaps.set(ylabel="eigengap over slope", yscale="log", ylim=(0.1, 200), xticks=range(1, 11))
    gaps.yaxis.set_major_formatter("{x:g}")
    gaps.minorticks_off()
    plots.legend(figure)
    return figure


chapter.slider(
    draw_gaps,
    {f"{step:g}": step for step in (0.25, 0.5, 0.75, 0.9, 1.5, 2, 3)},
    "wide_gap",
    "Three factors, and the eigengaps between their eigenvalues. The strength of the third factor is its eigenvalue divided by the largest error eigenvalue.",
    label="Strength of the third factor",
    alt="When the third factor is high, the gap after it is many slopes wide and the later gaps are narrow. As it falls to the noise edge its gap closes, and the count falls below three.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: our test is the package's, and the third eigengap closes as the factor weakens
assert last_gap(values) == step_rule.Spectrum.of(X, 10).last_gap(step_rule.WIDE)
low, high = (gaps_in_slopes(over_noise_edge(with_height(step), 3), 3)[2] for step in (0.25, 3))
assert low < 4 < high

# %% [markdown]
# As the third factor weakens, its eigengap narrows until it looks like those among the errors. If the eigengap is between two and four times the slope, the rule does not count the factor, but it lists that count in `answer.plausible`, and the answer is not firm.
#
# ### Stage 3: cross-validate
#
# Why do we need a second number? Take 60 series in twelve groups of five. Series $i$, in group $g$, is
#
# $$
# y_{ti} = f_t + 0.8 \, s_{tg} + u_{ti} ,
# $$
#
# where all the terms are independent and standard normal. An economist sees **one** factor, $f_t$, and errors that are correlated within groups. A psychologist sees **twelve** correlated traits, $f_t + 0.8 \, s_{tg}$, and independent errors. Both describe the same distribution, so no amount of data can decide between them.
#
# So we also ask a question that needs no model: how well do $k$ factors predict values that they have not seen? Split the periods into five blocks, and leave out each in turn. Let the columns of $A$ be the first $k$ principal components of the other four, and let $H = AA^\top$. In a period $x$ that was left out, we predict each value by regressing the *other* series on their loadings. Exercise 1 shows that the error for series $i$ is
#
# $$
# \frac{x_i - (Hx)_i}{1 - H_{ii}} . \tag{13.1}
# $$


# %%
def grouped(groups: int, each: int, T: int) -> np.ndarray:
    traits = rng.standard_normal((T, 1)) + 0.8 * rng.standard_normal((T, groups))
    return np.repeat(traits, each, axis=1) + rng.standard_normal((T, groups * each))


def cross_validated_r2(X: np.ndarray, k: int) -> float:
    error = 0.0
    for rows in np.array_split(np.arange(len(X)), 5):
        A = np.linalg.svd(np.delete(X, rows, axis=0), full_matrices=False)[2][:k].T
        H = A @ A.T
        error += np.sum(((X[rows] - X[rows] @ H) / (1 - H.diagonal())) ** 2)
    return 1 - error / np.sum(X**2)


survey = grouped(groups=12, each=5, T=1000)
curve = [cross_validated_r2(standardisation.standardise_robustly(survey), k) for k in range(16)]
answer = fn.recommend(survey)
print(f"The R-squared is {curve[1]:.0%} with one factor, and {curve[12]:.0%} with twelve.")
print(answer.headline)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the evidence for both numbers
chapter.figure(
    answer.plot(),
    "two_numbers",
    "The evidence for both numbers, from `answer.plot()`, for one general factor and twelve groups.",
    alt="One eigenvalue is far above eleven that stand a little above the noise. The cross-validated R-squared jumps at one factor, climbs on to twelve, and then stops rising.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the curve is the package's, and the groups are useful
assert np.allclose(curve, answer.explained, atol=0.01)
assert answer.count == 1 and not answer.firm and answer.useful in (11, 12)
assert fn.recommend(survey, kmax=15).count == 12
assert fn.recommend(fn.Design(N=100, T=200, r=12).draw(seed)).count == 12

# %% [markdown]
# The figure also shows a drop after the twelfth eigenvalue. The count ignores it, because it is beyond $k_{\max} = 10$. The rule would raise that limit if this were the sharpest drop in the spectrum, but the drop after the first eigenvalue is sharper. With `kmax=15` the count would be 12. So the economist can use `count`, and the psychologist `useful`. If the $R^2$ is still rising at $k_{\max} + 5$ factors, the answer says "or more", as it did for FRED-MD.
#
# With many factors and few series, least squares is unstable. So with fewer than 20 series the cross-validation uses **ridge regression**, which shrinks the factor scores towards zero. `fit.impute` always shrinks them, as in the probabilistic principal components of [Tipping and Bishop (1999)](references.md#Tipping-1999). Here is what that prevents, when we predict one of 12 series from the others.

# %%
Y = grouped(groups=3, each=4, T=600)
new = Y[300:].copy()
new[:, 0] = np.nan
errors = pd.DataFrame(index=["least squares", "shrunken scores"])
for k in (3, 7, 11):
    fit = fn.fit_factors(Y[:300], k)
    A, centre = fit.loadings.to_numpy(), fit.preparation.centre
    scores = np.linalg.lstsq(A[1:], (new - centre)[:, 1:].T, rcond=None)[0]
    predictions = centre[0] + A[0] @ scores, fit.impute(new)[0]
    errors[f"{k} factors"] = [np.mean((Y[300:, 0] - p) ** 2) for p in predictions]
caption = (
    f"The mean squared error in later periods. The series' variance is {Y[300:, 0].var():.1f}."
)
chapter.table(errors, "shrinkage", caption, "{:,.1f}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: too many factors harm least squares, and not the shrunken scores
assert errors.loc["least squares", "11 factors"] > errors.loc["shrunken scores", "11 factors"]
assert errors.loc["shrunken scores"].max() < 1.15 * errors["3 factors"].min()

# %% [markdown]
# ### Stage 4: what a firm count can overlook
#
# A very weak factor gives the rule no reason for doubt. To see how weak it must be, we keep one strong factor fixed, and weaken a second.

# %%
OUTCOMES = ["right, firm", "right, not firm", "wrong, not firm", "wrong, firm"]


def outcome(Y: np.ndarray, r: int) -> str:
    found = fn.recommend(Y)
    if found.count == r:
        return "right, firm" if found.firm else "right, not firm"
    return "wrong, firm" if found.firm else "wrong, not firm"


tallies = {}
for step in (0.25, 0.5, 0.75, 1, 2, 5):
    trial = fn.Trial(N=80, T=80, r=2, step=step, ladder=10 / step)
    found = pd.Series([outcome(trial.draw(rng), 2) for _ in range(reps)])
    tallies[step] = found.value_counts(normalize=True).reindex(OUTCOMES, fill_value=0)
missed = tallies[0.25]["wrong, firm"]
print(f"With the weakest second factor, {missed:.0%} of the answers are wrong and firm.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the four outcomes, by the height of the weak factor
weak = pd.DataFrame(tallies).T
figure, ax = plots.panels(height=2.9)
colours = [plots.PALETTE[0], plots.PALETTE[1], plots.PALETTE[6], plots.PALETTE[3]]
below = weak.cumsum(axis=1) - weak
for name, colour in zip(OUTCOMES, colours, strict=True):
    ax.bar(weak.index.map("{:g}".format), weak[name], bottom=below[name], color=colour, label=name)
ax.set(
    xlabel="the weak factor's eigenvalue, divided by the largest error eigenvalue",
    ylabel="share of panels",
)
ax.yaxis.set_major_formatter(PercentFormatter(1))
plots.legend(figure)
chapter.figure(
    figure,
    "weak_factor",
    f"One strong factor and one weak, at $N = T = 80$. Each bar is computed here from {reps} panels.",
    alt="The weakest factors are missed, and the answer is firm all the same. Near the height of the errors the answer stops being firm, and well above it the answer is right and firm.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: a factor well under the errors is firmly missed, and one well over them is not
assert weak.loc[0.25, "wrong, firm"] > 0.9 - slack
assert weak.loc[5, "right, firm"] > 0.95 - slack
assert weak.loc[[2, 5], "wrong, firm"].mean() < 0.02 + 2 / reps
assert weak.loc[[1, 2], ["right, not firm", "wrong, not firm"]].sum(axis=1).mean() > 0.85 - slack

# %% [markdown]
# A second factor that is well above the errors is counted firmly. One near their level makes the answer doubtful. One well below it is missed, and the answer is firm again. So **a firm count does not rule out weak factors**, and the notes of every firm answer say how large a factor could have been overlooked.
#
# ## Summary
#
# - Use `count` to summarise a panel, and `useful` with `fit.impute` to predict. In our tests, up to 30 factors did no harm to such predictions, but `count` and MKTCR were often too few.
# - When there is a clear step, `count` nearly always finds it. On real panels, no rule reliably gives the conventional number of factors.
# - One general factor with groups has the same distribution as many correlated factors, which is why the answer has two numbers.
# - A firm count can still miss a weak factor, or include strongly correlated errors.
#
# ## Exercises
#
# ### Exercise 1
#
# **Derive.** Let $A$ have orthonormal columns, and let $H = AA^\top$. Regress $x$ on $A$ without row $i$, and call the prediction for that row $p$. Show that $x_i - p$ is given by (13.1).
#
# [Go to solution 1](#Solution-1)
#
# ### Exercise 2
#
# **Code.** Draw a panel from `fn.Design(N=60, T=100, r=2, rho=0.8)`. Shuffle its series, and multiply each by a random number of either sign. Does the `spectrum` of `fn.recommend`'s answer change? What if you shuffle the *periods*? Which stage is responsible? One of these changes should leave the spectrum exactly as it was, and the other should cut its first value to about 40% of what it was.
#
# [Go to solution 2](#Solution-2)

# %% tags=["remove-cell"]
# Your turn: shuffling the series, and then the periods
my_rng = np.random.default_rng(seed)
my_panel = fn.Design(N=60, T=100, r=2, rho=0.8).draw(my_rng)
my_shuffled = ...  # my_rng.permutation(my_panel, axis=1) shuffles the series

# %% [markdown]
# ### Exercise 3
#
# **Interpret.** A colleague's questionnaire asks about 40 traits, with two questions on each, as in `grouped(groups=40, each=2, T=400)`. She gets "1 factor, firm", and concludes that the traits do not exist. Is she right? Find evidence in the residuals of one factor. Those of two questions on the same trait should have a correlation of about 0.4.
#
# [Go to solution 3](#Solution-3)


# %% tags=["remove-cell"]
# Your turn: the residuals of one factor
def my_residual_correlations(questions: np.ndarray) -> np.ndarray:
    """Return the correlation matrix of what is left after fitting one factor."""
    ...  # fn.fit_factors(questions, 1).common holds the fitted values


# %% [markdown]
# ## Further reading
#
# - [Onatski (2010)](references.md#Onatski-2010) derives the test of eigengaps, and proves that it is consistent even if the factors are not strong.
# - [Marchenko and Pastur (1967)](references.md#Marchenko-1967) give the spectrum of pure noise, and so the noise edge.
# - [Owen and Wang (2016)](references.md#Owen-2016) choose the number of factors by leaving out both rows and columns. They too ask which factors are useful, and not how many exist.
# - [Horn (1965)](references.md#Horn-1965) introduces parallel analysis, and [Kaiser (1958)](references.md#Kaiser-1958) the varimax rotation.
# - The paper's own estimators, which have a theorem, are in [chapter 4](04_estimators.ipynb).

# %% [markdown]
# ## Solutions
#
# ### Solution 1
#
# [Back to exercise 1](#Exercise-1)
#
# Let $z$ be $x$ with $x_i$ replaced by $p$, and take the coefficients of the regression without row $i$. They predict $z_i = p$ with no error, and they minimise the squared error of the other entries. So they are also the least-squares coefficients for the whole of $z$, and $p = (Hz)_i = (Hx)_i - H_{ii}(x_i - p)$. Subtract both sides from $x_i$, and solve for $x_i - p$.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 1: code and result
A = np.linalg.qr(rng.standard_normal((8, 2)))[0]
x, H = rng.standard_normal(8), A @ A.T
slow = x[0] - A[0] @ np.linalg.lstsq(A[1:], x[1:], rcond=None)[0]
quick = (x[0] - H[0] @ x) / (1 - H[0, 0])
print(f"Leaving row 0 out: {slow:.6f}. By the formula: {quick:.6f}")
assert np.isclose(slow, quick)

# %% [markdown]
# ### Solution 2
#
# [Back to exercise 2](#Exercise-2)
#
# The order, units and signs of the series make no difference. The order of the periods does. Once they are shuffled, stage 1 finds no autocorrelation to filter out. Shuffling does not change the eigenvalues of the unfiltered panel, so those that serial correlation inflated are no longer corrected. Keep a panel's periods in order.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 2: code and result
Y = fn.Design(N=60, T=100, r=2, rho=0.8).draw(rng)
versions = {
    "as drawn": Y,
    "series changed": rng.permutation(Y, axis=1) * rng.standard_normal(Y.shape[1]),
    "periods shuffled": rng.permutation(Y, axis=0),
}
spectra = {name: fn.recommend(panel).spectrum for name, panel in versions.items()}
for name, spectrum in spectra.items():
    print(f"{name:17}", *spectrum[:5].round(2))
assert np.allclose(spectra["series changed"], spectra["as drawn"])
assert not np.allclose(spectra["periods shuffled"], spectra["as drawn"], rtol=0.1)

# %% [markdown]
# ### Solution 3
#
# [Back to exercise 3](#Exercise-3)
#
# No. A trait that affects only two series has an eigenvalue of less than twice the noise edge, which the rule attributes to correlated errors. The fifteen factors that it tries cannot cover 40 pairs, so they predict little better than one. Yet the residuals of two questions on one trait are clearly correlated. The answer says only that there is one *strong* factor.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 3: code and result
questions = grouped(groups=40, each=2, T=400)
verdict = fn.recommend(questions)
links = np.corrcoef(questions - fn.fit_factors(questions, 1).common, rowvar=False)
same, other = links.diagonal(1)[::2].mean(), links.diagonal(2).mean()
print(verdict.headline)
print(f"Residual correlation: {same:.2f} within a trait, and {other:.2f} between traits")
assert verdict.count == 1 and verdict.firm and verdict.spectrum[1] < 2
assert same > 0.25 and abs(other) < 0.1
