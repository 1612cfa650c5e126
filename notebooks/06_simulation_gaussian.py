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
# # 6. Simulations II: normal data, hard designs
#
# In [chapter 5](05_simulation_families.ipynb) the errors were independent and the factors equally strong. Real panels are less kind. This chapter keeps the data normal, where the covariance is at its best, and makes everything else harder. It asks what you lose by using Kendall's matrix when you did not need it.
#
# You will build correlated errors, see how they imitate factors, and reproduce the paper's Scenarios B1 to B5.

# %% tags=["parameters"]
seed: int = 0
reps: int = 60  # replications of each row; the paper has 1000
scenarios: list[str] = ["B1", "B2", "B3", "B4", "B5"]
sizes: list[int] = None  # N and T, at least 15 (B4: 33), at most 10,000; None: the paper's
n_jobs: int = -1  # worker processes; -1 uses every core
scheduler: str = ""  # address of a Dask scheduler, to run there instead
progress: bool = False  # show a progress bar
output_dir: str = ""  # a folder for results, tables, figures and checkpoints

# %%
try:
    import factornb as fn
except ModuleNotFoundError:
    raise ImportError("Run `%pip install PATH`, with the path of factornb's clone.") from None
import numpy as np

from factornb import plots

chapter = fn.Chapter(globals(), limits="06_simulation_gaussian")
running = {"n_jobs": n_jobs, "scheduler": scheduler, "progress": progress, "out": chapter.folder}

# %% [markdown]
# ## Errors that resemble their neighbours
#
# The panel is now $y_t = \Lambda f_t + \sqrt{\theta} \, u_t$, where $\theta$ sets the errors' variance. The errors are made from independent shocks $v_{it}$. Series $i$ takes its own shock, a share $\beta$ of the shocks of $J$ neighbours on each side, and a share $\rho$ of its own last value:
#
# $$
# e_{it} = \rho \, e_{i,t-1} + v_{it} + \beta \sum_{0 < |k - i| \le J} v_{kt}, \qquad u_{it} = \sqrt{\frac{1 - \rho^2}{1 + 2J\beta^2}} \; e_{it} .
# $$
#
# The square root brings the variance back to 1, away from the edges of the panel. The paper takes $\rho = 0.5$, $\beta = 0.2$ and $J = \max(10, \lfloor N/20 \rfloor)$. It does not say how the recursion starts; we run it for 50 periods first and discard them.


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
assert np.allclose(u, fn.Design(N=100, T=100, r=0, rho=0.5, beta=0.2).draw(rng=seed))

chapter.figure(
    plots.heat_maps({"independent shocks $v$": shocks[50:], "correlated errors $u$": u}),
    "errors",
    "The same shocks, before and after mixing. There is no factor in either panel.",
)

# %% [markdown]
# The errors form patches. Each patch is shared by a score of series, so it acts like a small, local factor. That shows in the spectrum.

# %%
cases = {
    "independent errors (A)": fn.Design(N=100, T=100),
    "correlated errors (B1)": fn.Design(N=100, T=100, rho=0.5, beta=0.2),
    r"correlated, $\theta = 6$ (B2)": fn.Design(N=100, T=100, rho=0.5, beta=0.2, theta=6),
}
rng = np.random.default_rng(seed)
figure, ax = plots.panels()
steps = []
for name, case in cases.items():
    spectrum = np.mean([fn.kendall_eigenvalues(case.draw(rng)) for _ in range(30)], axis=0)
    plots.scree(ax, spectrum, 14, label=name)
    steps.append(spectrum[2] / spectrum[3])
plots.legend(figure)
chapter.figure(
    figure, "spectra", "Kendall eigenvalues with three factors, each the mean over 30 panels."
)
assert steps[0] > 10 and 3 < steps[1] < 8 and steps[2] < 2

# %% [markdown]
# Correlation lifts the first few error eigenvalues into a sloping *shelf*, whose far end can pass for a second step. With large errors the shelf rises to meet the factors, and the true step is gone.
#
# ## The five scenarios
#
# All five use these errors, with normal shocks. The paper writes SNR for the variance of one chosen factor; the others have variance 1.
#
# | Scenario | What it tests | $r$ | $N = T$ | What varies |
# |:--|:--|:--|:--|:--|
# | B1 | correlated errors | 3 | 25 to 200 | the size |
# | B2 | weak factors, $\theta = 6$ | 3 | 25 to 200 | the size |
# | B3 | one weaker factor | 3 | 100 | the third factor's SNR, 0.7 to 0.4 |
# | B4 | the ceiling | 3 | 100 | $k_{\max}$, 8 to 30 |
# | B5 | a dominant factor | 2 | 100 | the first factor's SNR, 1 to 20 |
#
# ## Predict
#
# 1. In B1, which is more often drawn to the end of the shelf: MKER or MKTCR?
# 2. Can Kendall's matrix rescue B2?
# 3. Kendall's matrix pulls large eigenvalues towards the rest. In B5, does that protect MKER from the dominant factor?
#
# ## The experiment, live

# %%
live = fn.simulate(scenarios, reps, seed, sizes=sizes, **running)
chapter.results(live, seed=seed)
chapter.figure(
    plots.hit_curves(live),
    "hit_rates_live",
    f"Live, at {reps} replications. Pale bars are 95% Monte Carlo intervals. Hollow marks are the paper's values.",
)
print("Live:", fn.agreement_line(live))
assert (fn.compare(live)["z"].abs() <= 5).all()

# %% [markdown]
# ## The tables
#
# As in chapter 5, a cell is `mean count(too low|too high)`, and the remarks rest on the stored run of 1000 replications.

# %%
full = fn.hit_rate(fn.stored("paper").query("scenario.str.startswith('B')"))
print("Stored:", fn.agreement_line(full))

# %% [markdown]
# ### B1: correlated errors
#
# From $N = T = 100$ all five are nearly perfect. Below that, the rules that look past large eigenvalues run on to the end of the shelf, and **the Kendall rules over-count more than their covariance twins**. At $N = T = 50$ MKTCR is the worst of the five and ER the best.

# %%
hit = full.query("scenario == 'B1'").pivot(index="N", columns="estimator", values="hit")
assert hit.loc[100:].min().min() > 0.98
assert (hit.loc[50].idxmin(), hit.loc[50].idxmax()) == ("MKTCR", "ER")
chapter.study_table(live, "B1", "correlated errors")

# %% [markdown]
# ### B2: weak factors
#
# **Nothing works** between sizes 50 and 100, where every rule is right less than one time in ten. The step is all but missing from the scatter matrix itself, and no choice of matrix can restore it. The factors' eigenvalues grow with $N$ while the shelf, as long as $J$ stays at 10, does not, so larger panels recover. (At size 25 the shelf is short, so a rule that overshoots has less far to go.)

# %%
hit = full.query("scenario == 'B2'").pivot(index="N", columns="estimator", values="hit")
assert hit.loc[50:100].max().max() < 0.1 and hit.loc[200].min() > 0.85
chapter.study_table(live, "B2", "weak factors")

# %% [markdown]
# ### B3: one weaker factor
#
# As the third factor fades, ER and MKER drop it. The other three keep it longer, and pay with some over-counts.

# %%
weakest = full.query("scenario == 'B3' and snr == 0.4").set_index("estimator")
assert (
    weakest.loc[["ER", "MKER"], "under"].min() > weakest.loc[["GR", "TCR", "MKTCR"], "under"].max()
)
chapter.study_table(live, "B3", "one weaker factor")

# %% [markdown]
# ### B4: the ceiling
#
# $k_{\max}$ hardly matters. We use the same panels for every ceiling, so our rows differ only where the ceiling changes an answer. The published rows also differ by chance.

# %%
assert full.query("scenario == 'B4'")["hit"].min() > 0.98
chapter.study_table(live, "B4", "the choice of ceiling")

# %% [markdown]
# ### B5: a dominant factor
#
# Kendall's matrix only delays the trouble. **At SNR 20 MKER is wrong about three times in four**, and ER nearly always. It is the *rule* that cures a dominant factor: TCR and MKTCR are barely touched.

# %%
strongest = full.query("scenario == 'B5' and snr == 20").set_index("estimator")["hit"]
assert strongest["ER"] < 0.02 and 0.2 < strongest["MKER"] < 0.3
assert strongest[["TCR", "MKTCR"]].min() > 0.97
chapter.study_table(live, "B5", "a dominant factor")

# %% [markdown]
# ## Summary
#
# - In large normal panels, Kendall's matrix costs next to nothing. In small ones with correlated errors, it over-counts somewhat more.
# - Correlated errors raise a shelf in the spectrum. If it reaches the factors, all five rules fail.
# - The matrix deals with tails, and the rule with unequal factors. MKER misses weak factors behind a dominant one; MKTCR finds them, and is the more easily fooled by the shelf.
#
# ## Exercises
#
# **1. Derive.** Show that the largest eigenvalue of the errors' covariance matrix is close to $\theta(1 + 2J\beta)^2/(1 + 2J\beta^2)$ in a wide panel. A factor's eigenvalue is about $N$. Near what $N$ do the two meet in B2?
#
# <details><summary>Solution</summary>
#
# The mixing matrix multiplies a nearly constant vector by its row sum, $1 + 2J\beta$, and can stretch no vector more. The covariance is the square of that matrix, times $\theta/(1 + 2J\beta^2)$. With $J = 10$ and $\beta = 0.2$ this gives $13.9\,\theta$, or 83 in B2. The factors stand clear only when $N$ is well above that, as the table shows.
#
# ```python
# i = np.arange(600)
# mixing = np.where(i[:, None] == i, 1.0, 0.2 * (abs(i[:, None] - i) <= 10))
# assert np.isclose(6 * np.linalg.eigvalsh(mixing @ mixing)[-1] / 1.8, 83.3, rtol=0.01)
# ```
#
# </details>
#
# **2. Code.** Which does the harm in B1 at $N = T = 50$: correlation over time, or across series? Switch off each in turn.
#
# <details><summary>Solution</summary>
#
# Correlation across series. With $\beta = 0$ MKTCR is almost always right, although serial correlation violates the first assumption.
#
# ```python
# rows = [fn.Design(N=50, T=50, rho=0.5), fn.Design(N=50, T=50, beta=0.2)]
# serial, across = fn.hit_rate(fn.simulate(rows, 300, seed, methods="MKTCR", n_jobs=1))["hit"]
# assert serial > 0.95 and across < 0.8
# ```
#
# </details>
#
# **3. Interpret.** On a panel of 100 series MKER gives 1 and MKTCR gives 2. On a panel of 50 they give 3 and 6. Which scenario does each pair suggest, and which count would you lean towards?
#
# <details><summary>Solution</summary>
#
# The first looks like B5, where a dominant factor hides a real second one, so lean towards 2. The second looks like a small B1, where MKTCR has run to the end of a shelf, so lean towards 3. The counts alone cannot settle it. Look at the eigenvectors: a real factor reaches most series, and a patch of errors only some. [Chapter 9](09_your_own_data.ipynb) shows them for your data.
#
# ```python
# small = full.query("scenario == 'B1' and N == 50").set_index("estimator")
# assert small.loc["MKTCR", "over"] > 2 * small.loc["MKER", "over"]
# ```
#
# </details>
