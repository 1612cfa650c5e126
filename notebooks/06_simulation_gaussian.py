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
# # 6. Simulations II: correlated errors and unequal factors
#
# In [chapter 5](05_simulation_families.ipynb) the errors were independent and the factors equally strong. Real panels are harder. This chapter keeps the data normal, which suits the covariance matrix best, and adds correlated errors and factors of unequal strength. It asks what you lose by using Kendall's matrix when you did not need it.
#
# You will build correlated errors, see how they imitate factors, and reproduce five of the paper's tables. The paper calls them Scenarios B1 to B5, and its designs follow [Ahn and Horenstein (2013)](references.md#Ahn-2013) and [Xia, Liang and Wu (2017)](references.md#Xia-2017).

# %% tags=["parameters"]
seed: int = 0
reps: int = 60  # replications of each design; the paper has 1000
scenarios: list[str] = ["B1", "B2", "B3", "B4", "B5"]
sizes: list[int] = None  # N and T, at least 15 (B4: 33), at most 10,000; None: the paper's
n_jobs: int = -1  # worker processes; -1 uses every core
scheduler: str = ""  # address of a Dask scheduler, to run there instead
progress: bool = False  # show a progress bar
output_dir: str = ""  # a folder for results, tables, figures and checkpoints

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up: imports, and the scenarios' names
try:
    import factornb as fn
except ModuleNotFoundError:
    raise ImportError("Run `%pip install PATH`, with the path of factornb's clone.") from None
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from factornb import plots

chapter = fn.Chapter(globals(), limits="06_simulation_gaussian")
SCENARIOS = {code: f"{varied} ({code})" for code, varied in plots.SCENARIO_NAMES.items()}

# %% [markdown]
# ## Correlated errors
#
# The panel is now $y_t = \Lambda f_t + \sqrt{\theta} \, u_t$, where $\theta$ sets the variance of the idiosyncratic errors. They are made from independent random numbers $v_{it}$, called **shocks**. Series $i$ takes its own shock, a share $\beta$ of the shocks of $J$ neighbours on each side, and a share $\rho$ of its own last value:
#
# $$
# e_{it} = \rho \, e_{i,t-1} + v_{it} + \beta \sum_{0 < |k - i| \le J} v_{kt}, \qquad u_{it} = \sqrt{\frac{1 - \rho^2}{1 + 2J\beta^2}} \; e_{it} .
# $$
#
# The two kinds of dependence have standard names. The term in $\rho$ gives **serial correlation**, between one period and the next; a series that keeps a fixed share of its last value is a first-order autoregression, or **AR(1)**. The term in $\beta$ gives **cross-sectional correlation**, between series in the same period. The paper's second assumption ([chapter 1](01_elliptical_distributions.ipynb)) allows this kind, as long as it stays weak.
#
# The square root in the second formula rescales the errors to have variance 1, except for the first and last $J$ series, which have fewer neighbours. The paper takes $\rho = 0.5$, $\beta = 0.2$ and $J = \max(10, \lfloor N/20 \rfloor)$. It does not say how the recursion starts; we run it for 50 periods first and discard them.


# %%
def correlated_errors(v: np.ndarray, rho: float, beta: float, J: int) -> np.ndarray:
    i = np.arange(v.shape[1])
    mixing = np.where(i[:, None] == i, 1.0, beta * (abs(i[:, None] - i) <= J))
    e = v @ mixing
    for t in range(1, len(e)):
        e[t] += rho * e[t - 1]
    return np.sqrt((1 - rho**2) / (1 + 2 * J * beta**2)) * e[50:]


shocks = np.random.default_rng(seed).standard_normal((50 + 100, 100))
u = correlated_errors(shocks, rho=0.5, beta=0.2, J=10)

for name, x in {"shocks": shocks[50:], "errors": u}.items():
    across = np.corrcoef(x[:, 1:].ravel(), x[:, :-1].ravel())[0, 1]
    over_time = np.corrcoef(x[1:].ravel(), x[:-1].ravel())[0, 1]
    print(
        f"{name}: correlation {across:5.2f} with the next series, {over_time:5.2f} with the next period"
    )

by_package = fn.Design(N=100, T=100, r=0, rho=0.5, beta=0.2).draw(rng=seed)
print("First values, by hand:  ", *u[0, :4].round(3))
print("First values, fn.Design:", *by_package[0, :4].round(3))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the package makes the same errors
assert np.allclose(u, by_package)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the shocks before and after mixing
chapter.figure(
    plots.heat_maps({"independent shocks $v$": shocks[50:], "correlated errors $u$": u}),
    "errors",
    "The same shocks, before and after mixing. There is no factor in either panel.",
    alt="Two heat maps. The independent shocks are a fine speckle. The correlated errors form patches, many series tall and a few periods wide.",
)

# %% [markdown]
# ## Correlated errors can make a false step
#
# The errors form patches. Each patch is shared by about twenty series, so it acts like a factor that affects only part of the panel. Such patches raise some eigenvalues, just as factors do. Here are the largest eigenvalues of the errors' covariance matrix, estimated from a long panel with 50 series and no factor.

# %%
only_errors = fn.Design(N=50, T=20_000, r=0, rho=0.5, beta=0.2).draw(rng=seed)
error_eigenvalues = np.linalg.eigvalsh(np.cov(only_errors, rowvar=False))[::-1]
print("The largest eigenvalues:", *error_eigenvalues[:8].round(1))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: four eigenvalues are well above 1
assert error_eigenvalues[3] > 2 and error_eigenvalues[4] < 1.2

# %% [markdown]
# With independent errors they would all be close to 1. Here four of them are well above 1. To see how this affects a count, we add three real factors and increase $\beta$.


# %%
def mean_spectrum(design: fn.Design) -> np.ndarray:
    rng = np.random.default_rng(seed)  # the same shocks for every design
    return np.mean([fn.kendall_eigenvalues(design.draw(rng)) for _ in range(30)], axis=0)


ratios = pd.DataFrame(columns=[f"j = {j}" for j in range(1, 10)], dtype=float)
for beta in (0, 0.2, 0.5):
    values = mean_spectrum(fn.Design(N=50, T=50, rho=0.5, beta=beta))
    ratios.loc[f"beta = {beta}"] = values[:9] / values[1:10]
chapter.table(ratios, "ratios", "Each of Kendall's eigenvalues divided by the next.", "{:.1f}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the shelf, with a slider for the correlation between neighbours
FACTORS, SHELF = plots.PALETTE[0], plots.PALETTE[3]


def draw_shelf(beta: float) -> Figure:
    values = mean_spectrum(fn.Design(N=50, T=50, rho=0.5, beta=beta))
    alone = mean_spectrum(fn.Design(N=50, T=50, rho=0.5))
    j, ratios = np.arange(1, 13), values[:12] / values[1:13]
    figure, (left, right) = plots.panels(2, height=3.1)
    plots.scree(left, alone, 12, color=plots.GREY, marker="", ls=":", label=r"$\beta = 0$")
    plots.scree(left, values, 12, color=plots.GREY, lw=1, drawstyle="steps-mid")
    right.bar(j, ratios - 1, bottom=1, color=plots.GREY)
    for name, part, colour in [("factors", slice(3), FACTORS), ("shelf", slice(3, 7), SHELF)]:
        left.plot(j[part], values[part], "o", color=colour, ms=7, label=name)
        left.vlines(part.stop + 0.5, values[part.stop], values[part.stop - 1], colour, lw=4)
        right.bar(j[part], ratios[part] - 1, bottom=1, color=colour)
    right.text(3, ratios[2] + 0.1, "true step", ha="center", color=FACTORS)
    if beta >= 0.2:
        right.text(6.5, ratios[3:7].max() + 0.1, "false step", ha="center", color=SHELF)
    left.set(ylim=(0.0015, 0.5), xticks=j, title="Kendall's spectrum")
    left.set_yticks([0.003, 0.01, 0.03, 0.1, 0.3])
    right.set(ylim=(1, 6), xticks=j, xlabel="eigenvalue number $j$", ylabel="ratio")
    right.set_title("Each eigenvalue over the next")
    plots.legend(figure)
    return figure


betas = (0, 0.03, 0.06, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5)
chapter.slider(
    draw_shelf,
    {f"{beta:g}" + " (the paper's)" * (beta == 0.2): beta for beta in betas},
    "shelf",
    r"Correlated errors raise a shelf. Three factors, $N = T = 50$ and $\rho = 0.5$; each spectrum is the mean over the same 30 panels. The two steps are drawn thick.",
    label="Neighbours' share β",
    alt="With strongly correlated errors, eigenvalues four to seven stand on a shelf just below the three factors. The drop at its far end is a larger ratio than the true step after the third eigenvalue.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the true step shrinks as beta grows, and the end of the shelf overtakes it
flat, mild, strong = (mean_spectrum(fn.Design(N=50, T=50, rho=0.5, beta=b)) for b in (0, 0.2, 0.5))
assert flat[2] / flat[3] > mild[2] / mild[3] > strong[2] / strong[3]
assert flat[6] / flat[7] < 1.3 and strong[6] / strong[7] > strong[2] / strong[3]

# %% [markdown]
# With $\beta = 0$ there is one step, after the third eigenvalue, and the error eigenvalues are all small. As $\beta$ grows, the first few error eigenvalues rise and the later ones fall. We call the raised error eigenvalues the **shelf**.
#
# The shelf causes two problems. First, the true step shrinks, because the shelf is close below the factor eigenvalues. Second, the drop at the end of the shelf is a false step, which an estimator can mistake for the true one. At the paper's $\beta = 0.2$ the shelf slopes down gradually on average, and the true step is still the largest. But in a single panel one of the drops along the shelf is often larger, and the count is then too high.
#
# More series help, since the factor eigenvalues grow with $N$ and the shelf does not. Errors with a larger variance have the opposite effect, because they raise the shelf. Here is the ratio at the true step with 100 series.

# %%
cases = {
    "independent errors": fn.Design(N=100, T=100),
    "correlated errors": fn.Design(N=100, T=100, rho=0.5, beta=0.2),
    "large correlated errors": fn.Design(N=100, T=100, rho=0.5, beta=0.2, theta=6),
}
spectra = {name: mean_spectrum(design) for name, design in cases.items()}
for name, values in spectra.items():
    print(f"With {name}, the ratio at the step is {values[2] / values[3]:.1f}.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: larger errors lift the shelf to the factors
figure, ax = plots.panels()
for (name, values), marker in zip(spectra.items(), "os^", strict=True):
    plots.scree(ax, values, 14, label=name, marker=marker)
floor, raised = (spectra[name][3:14] for name in list(cases)[:2])
ax.fill_between(
    range(4, 15), floor, raised, where=raised > floor, color=plots.SKY, alpha=0.2, label="the shelf"
)
plots.legend(figure)
chapter.figure(
    figure,
    "spectra",
    "Kendall eigenvalues with three factors and $N = T = 100$, each the mean over 30 panels. The paper calls these Scenarios A, B1 and B2.",
    alt="Three spectra. With independent errors there is a tall step after the third eigenvalue, with correlated errors a shorter one, and with large correlated errors a smooth slope.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the true step is tall, then short, then all but gone
steps = [values[2] / values[3] for values in spectra.values()]
assert steps[0] > 10 and 3 < steps[1] < 8 and steps[2] < 2

# %% [markdown]
# With large errors the shelf reaches the factor eigenvalues, and the true step disappears.
#
# ## The five scenarios
#
# All five use these errors, with normal shocks, and doubly demean each panel as in chapter 5. (The spectra above were not doubly demeaned. Double demeaning removes part of the shelf, which helps a good deal in a small panel.) In two of the five scenarios, one factor has a variance other than 1, which the paper calls its **signal-to-noise ratio**, or **SNR**. In B2 each error has six times the variance of a factor, so all three factors are weak.
#
# | Scenario | What it tests | $r$ | $N = T$ | What varies |
# |:--|:--|:--|:--|:--|
# | B1 | correlated errors | 3 | 25 to 200 | the size |
# | B2 | weak factors, $\theta = 6$ | 3 | 25 to 200 | the size |
# | B3 | one weaker factor | 3 | 100 | the third factor's SNR, 0.7 to 0.4 |
# | B4 | the choice of $k_{\max}$ | 3 | 100 | $k_{\max}$, 8 to 30 |
# | B5 | a dominant factor | 2 | 100 | the first factor's SNR, 1 to 20 |
#
# ## Predict
#
# 1. With correlated errors, which is more often misled by the shelf: MKER or MKTCR?
# 2. Does Kendall's matrix help to find weak factors?
# 3. Kendall's matrix pulls large eigenvalues towards the rest. Does that protect MKER from a dominant factor?
#
# ## The experiment

# %%
running = {"n_jobs": n_jobs, "scheduler": scheduler, "progress": progress, "out": chapter.folder}
results = fn.simulate(scenarios, reps, seed, sizes=sizes, **running)
chapter.results(results, seed=seed)  # saved if output_dir is set

shares = fn.hit_rate(results).pivot_table("hit", "scenario", "estimator", sort=False)
caption = f"Mean hit rates in each scenario, computed here from {reps} replications."
chapter.table(shares.rename(SCENARIOS), "mean_hit_rates", caption, "{:.0%}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: each rule on both matrices
chapter.figure(
    plots.twin_curves(results),
    "hit_rates_live",
    f"Hit rates on normal data. The shading is blue where Kendall's matrix does better than the covariance matrix, and red where it does worse. Computed here from {reps} replications, so chance can move a hit rate by about {100 / reps**0.5:.0f} percentage points.",
    alt="Hit rates in each scenario that was run. With the default parameters, each rule does almost equally well on both matrices. The one wide difference is under a dominant factor, where MKER falls more slowly than ER.",
)

# %% [markdown]
# In the paper's designs, which are the default here, the two matrices succeed and fail together. The exception is a dominant factor, which misleads ER sooner than MKER.
#
# ## Comparison with the paper
#
# As in [chapter 5](05_simulation_families.ipynb), we compare both this notebook's run and a precomputed one of 1000 replications with the paper. An entry of a table is `mean count(too low|too high)`, and it agrees with the paper's if $|z| \le 4$.

# %%
full = fn.hit_rate(fn.stored("paper").query("scenario.str.startswith('B')"))

print("This run:", fn.agreement_line(results))
print("Precomputed:", fn.agreement_line(full))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: our hit rates against the published ones, and the paper's five tables
chapter.figure(
    plots.against_paper({"This run": results, "Precomputed": full}),
    "against_paper",
    "The paper's Tables 2 and 6 to 9 in one picture, with a point for each entry. The grey band is three standard errors either side of equality, so a few points may fall just outside it by chance. The right plot was precomputed by `factornb store paper`.",
    alt="Our hit rates with normal data, plotted against the published ones. The points of the precomputed run follow the diagonal, inside a narrow band of chance. This run has a point only where the paper has the same design.",
)
chapter.study_table(results, "B1", "correlated errors")
chapter.study_table(results, "B2", "weak factors")
chapter.study_table(results, "B3", "one weaker factor")
chapter.study_table(results, "B4", "the choice of $k_{\\max}$")
chapter.study_table(results, "B5", "a dominant factor")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: no entry of this run is beyond |z| = 5, and a larger run tells the two matrices apart
assert (fn.compare(results)["z"].abs() <= 5).all()
larger = fn.simulate("B1", 800, seed, sizes=[50], n_jobs=1)
too_high = larger.set_index("estimator")["over"]  # all five see the same panels
assert too_high["MKER"] > too_high["ER"] + 15 and too_high["MKTCR"] > too_high["TCR"] + 15
assert fn.compare(larger)["z"].abs().max() <= 5

# %% [markdown]
# ## The answers
#
# The tables in this section come from the precomputed run, so they do not depend on the parameters of this notebook.
#
# ### Correlated errors (B1)


# %%
def show(scenario: str, along: str) -> None:
    rows = full[full["scenario"] == scenario]
    rates = 100 * rows.pivot_table("hit", "estimator", along, sort=False)
    caption = f"Hit rates in per cent: {SCENARIOS[scenario]}."
    chapter.table(rates.rename(columns="{:g}".format), f"hit_rates_{scenario}", caption, "{:.1f}")


show("B1", "N")
over = full.query("scenario == 'B1' and N == 50").set_index("estimator")["over"]
print("Counts that are too high, in 1000 panels with N = T = 50:")
print(f"ER {over['ER']} and MKER {over['MKER']}; TCR {over['TCR']} and MKTCR {over['MKTCR']}.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: all five are right from size 100; at 50 the Kendall estimators over-count more
hit = full.query("scenario == 'B1'").pivot(index="N", columns="estimator", values="hit")
assert hit.loc[100:].min().min() > 0.98
assert (hit.loc[50].idxmin(), hit.loc[50].idxmax()) == ("MKTCR", "ER")
assert over["MKER"] > over["ER"] + 50 and over["MKTCR"] > over["TCR"] + 50

# %% [markdown]
# From $N = T = 100$ all five estimators are nearly perfect. In smaller panels each of them sometimes chooses the false step. TCR and MKTCR do so most often, because they discount the large eigenvalues, which answers question 1. Kendall's matrix makes this mistake more common under either rule: **MKER counts too many factors more often than ER, and MKTCR more often than TCR**. At $N = T = 50$, MKTCR is the worst of the five and ER is the best.
#
# ### Weak factors (B2)

# %%
show("B2", "N")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: nothing works from size 50 to 100, and everything recovers by 200
hit = full.query("scenario == 'B2'").pivot(index="N", columns="estimator", values="hit")
assert hit.loc[50:100].max().max() < 0.1 and hit.loc[200].min() > 0.85

# %% [markdown]
# **No estimator works** between sizes 50 and 100, where each is right less than one time in ten. So the answer to question 2 is no. The scatter matrix itself has almost no step, so no choice of matrix can restore one. The estimators recover in larger panels, because the factor eigenvalues grow with $N$. The shelf does not grow, as long as each series keeps the same $J = 10$ neighbours on each side. (The hit rates are higher at size 25 than at size 50. With 25 series only a few eigenvalues are large, so the largest ratio often falls at $j = 3$ by chance.)
#
# ### One weaker factor (B3)

# %%
show("B3", "snr")
weakest = full.query("scenario == 'B3' and snr == 0.4").set_index("estimator")
misses = weakest[["under", "over"]].set_axis(["too low", "too high"], axis=1).T
chapter.table(misses, "weakest_misses", "Wrong counts in 1000 panels at the lowest SNR.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: ER and MKER drop the weakest factor most often
assert (
    weakest.loc[["ER", "MKER"], "under"].min() > weakest.loc[["GR", "TCR", "MKTCR"], "under"].max()
)

# %% [markdown]
# In Table 6.10, each column is a value of the third factor's variance. As that factor weakens, ER and MKER miss it more and more often. Table 6.11 shows that the other three estimators miss it less often, but are more likely to count too many factors.
#
# ### The largest number considered (B4)

# %%
show("B4", "kmax")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: every estimator is right for every kmax
assert full.query("scenario == 'B4'")["hit"].min() > 0.98

# %% [markdown]
# The choice of $k_{\max}$ hardly matters. We use the same panels for every value of $k_{\max}$, so our hit rates can differ only if $k_{\max}$ changes a count. The paper appears to draw new panels for each value, so its entries also vary by chance.
#
# ### A dominant factor (B5)

# %%
show("B5", "snr")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: a dominant factor defeats ER and MKER, and not TCR or MKTCR
strongest = full.query("scenario == 'B5' and snr == 20").set_index("estimator")["hit"]
assert strongest["ER"] < 0.02 and 0.2 < strongest["MKER"] < 0.3
assert strongest[["TCR", "MKTCR"]].min() > 0.97

# %% [markdown]
# The columns give the first factor's variance. The answer to question 3 is that Kendall's matrix helps, but not enough. **When that variance is 20 times the second factor's, MKER is wrong about three times in four**, and ER is nearly always wrong. The remedy for a dominant factor is a different *rule*: TCR and MKTCR are hardly affected.
#
# ## Summary
#
# - In large normal panels, using Kendall's matrix costs almost nothing. In small panels with correlated errors, it counts too many factors somewhat more often.
# - Correlated errors inflate the first few error eigenvalues, which we call the shelf. If the shelf reaches the factor eigenvalues, all five estimators fail.
# - The choice of matrix deals with heavy tails, and the choice of rule deals with unequal factors. MKER misses weaker factors beside a dominant one. MKTCR finds them, but is more easily misled by the shelf.
#
# ## Exercises
#
# ### Exercise 1
#
# **Derive.** Show that the largest eigenvalue of the errors' covariance matrix is close to $\theta(1 + 2J\beta)^2/(1 + 2J\beta^2)$ when there are many series. A factor's eigenvalue is about $N$. Near what $N$ do the two meet when the factors are weak ($\theta = 6$)? Expect a value between 80 and 90.
#
# [Go to solution 1](#Solution-1)
#
# ### Exercise 2
#
# **Code.** Which does the harm at $N = T = 50$: serial correlation, or cross-sectional correlation? Switch off each in turn. With MKTCR and 300 replications, one hit rate should be almost 100%, and the other about 35%.
#
# [Go to solution 2](#Solution-2)

# %% tags=["remove-cell"]
# Your turn: one kind of correlation at a time
my_designs = [fn.Design(N=50, T=50, rho=0.5, beta=0.2)]  # add a design without each kind
my_results = ...  # fn.simulate takes a list of designs, and fn.hit_rate adds the hit rates

# %% [markdown]
# ### Exercise 3
#
# **Interpret.** On a panel of 100 series MKER gives 1 and MKTCR gives 2. On a panel of 50 they give 3 and 6. Which scenario does each pair suggest, and which count would you lean towards?
#
# [Go to solution 3](#Solution-3)

# %% [markdown]
# ## Further reading
#
# - [Ahn and Horenstein (2013)](references.md#Ahn-2013) propose ER and GR, and test them on errors of this form.
# - [Xia, Liang and Wu (2017)](references.md#Xia-2017) propose TCR, with weak and dominant factors in mind.
# - [Chamberlain and Rothschild (1983)](references.md#Chamberlain-1983) introduce the approximate factor model, whose errors may be correlated if their eigenvalues stay bounded.
# - [Onatski (2010)](references.md#Onatski-2010) counts factors from the differences between eigenvalues, and not by their ratios. [Chapter 10](10_beyond_the_paper.ipynb) compares his rule with these.

# %% [markdown]
# ## Solutions
#
# ### Solution 1
#
# [Back to exercise 1](#Exercise-1)
#
# Let $M$ be the matrix that adds the neighbours' shocks, which is `mixing` in the code. Except near the edges, its rows sum to $1 + 2J\beta$, so it multiplies a nearly constant vector by about that number. No eigenvalue can exceed the largest row sum, so the largest eigenvalue of $M$ is close to $1 + 2J\beta$. The errors' covariance matrix is $M^2$ times $\theta/(1 + 2J\beta^2)$, which gives the formula. With $J = 10$ and $\beta = 0.2$ its value is $13.9\,\theta$, which is 83 when $\theta = 6$. The factors are clearly visible only when $N$ is well above that, as the results for B2 show.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 1: code and result
i = np.arange(600)
mixing = np.where(i[:, None] == i, 1.0, 0.2 * (abs(i[:, None] - i) <= 10))
largest = 6 * np.linalg.eigvalsh(mixing @ mixing)[-1] / 1.8
print(
    f"Largest error eigenvalue with 600 series: {largest:.1f}. The formula: {6 * 5**2 / 1.8:.1f}."
)
assert np.isclose(largest, 83.3, rtol=0.01)

# %% [markdown]
# ### Solution 2
#
# [Back to exercise 2](#Exercise-2)
#
# The cross-sectional kind. With $\beta = 0$ MKTCR is almost always right, although the theory assumes independent periods.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 2: code and result
rows = [fn.Design(N=50, T=50, rho=0.5), fn.Design(N=50, T=50, beta=0.2)]
serial, across = fn.hit_rate(fn.simulate(rows, 300, seed, methods="MKTCR", n_jobs=1))["hit"]
print(f"MKTCR is right in {serial:.1%} of panels with correlation over time alone,")
print(f"and in {across:.1%} with correlation across series alone.")
assert serial > 0.95 and across < 0.8

# %% [markdown]
# ### Solution 3
#
# [Back to exercise 3](#Exercise-3)
#
# The first pair suggests a dominant factor that hides a real second one, so prefer 2. The second suggests correlated errors in a small panel, where MKTCR has counted the shelf, so prefer 3. The counts alone cannot settle it, but the eigenvectors can help: the factors here affect most series, and a patch of errors affects only some. [Chapter 9](09_your_own_data.ipynb) shows the eigenvectors for your data.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 3: code and result
small = full.query("scenario == 'B1' and N == 50").set_index("estimator")
dominated = full.query("scenario == 'B5' and snr == 20").set_index("estimator")
for method in ("MKER", "MKTCR"):
    low, high = dominated.loc[method, "under"], small.loc[method, "over"]
    print(
        f"{method:5} of 1000: {low:3} too low under a dominant factor, {high} too high with correlated errors"
    )
assert small.loc["MKTCR", "over"] > 2 * small.loc["MKER", "over"]
assert dominated.loc["MKER", "under"] > 10 * dominated.loc["MKTCR", "under"]
