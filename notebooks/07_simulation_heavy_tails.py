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
# # 7. Simulations III: heavy tails, hard designs
#
# Now both difficulties at once: the designs of [chapter 6](06_simulation_gaussian.ipynb), with $t_3$ shocks in place of normal ones. These are the paper's Scenarios C1 to C5, and the closest it comes to real data.
#
# You will reproduce their five tables, run the $t_2$ and Cauchy versions that the paper mentions without printing, and use all eleven tables to narrow down the constant $c$ that it never states.

# %% tags=["parameters"]
seed: int = 0
reps: int = 40  # replications of each row; the paper has 1000
scenarios: list[str] = ["C1", "C2", "C3", "C4", "C5"]
families: list[str] = None  # None: the paper's t3
sizes: list[int] = None  # N and T, at least 15 (C4: 33), at most 10,000; None: the paper's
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
import pandas as pd

from factornb import plots

chapter = fn.Chapter(globals(), limits="07_simulation_heavy_tails")
running = {"n_jobs": n_jobs, "scheduler": scheduler, "progress": progress, "out": chapter.folder}

# %% [markdown]
# ## A shock that lingers
#
# Each period's factors and shocks are one draw from the multivariate $t_3$ law. The shocks then pass through the mixing of chapter 6. That has a side effect. The errors remember a wild period, halving at each step, while the factors forget it at once.


# %%
def lengths(family: str) -> tuple[np.ndarray, np.ndarray]:
    """Return the size of the common part and of the errors, period by period."""
    design = fn.Design(N=100, T=150, family=family, rho=0.5, beta=0.2)
    Y, loadings, factors = design.draw_parts(rng=seed)
    common = factors @ loadings.T
    return np.linalg.norm(common, axis=1), np.linalg.norm(Y - common, axis=1)


figure, axes = plots.panels(1, 2, height=2, sharex=True)
for ax, family in zip(axes, ("gaussian", "t3"), strict=True):
    common, errors = lengths(family)
    ax.plot(common, color="C1", label=r"common part $\Vert \Lambda f_t \Vert$")
    ax.plot(errors, color="C0", label=r"errors $\Vert u_t \Vert$")
    ax.set(title=plots.FAMILY_NAMES[family], ylabel="length")
axes[-1].set_xlabel("period")
plots.legend(figure)
chapter.figure(figure, "lingering", "The two parts of a panel, under Scenario B1 and Scenario C1.")

# %% [markdown]
# For a few periods after each spike the panel is mostly error. So $y_t$ is neither elliptical nor independent over time, and Theorem 1 does not apply. These scenarios test the method outside its theory.
#
# | Scenario | What it tests | $r$ | $N = T$ | What varies |
# |:--|:--|:--|:--|:--|
# | C1 | correlated errors | 3 | 25 to 200 | the size |
# | C2 | weak factors, $\theta = 6$ | 3 | 100 to 300 | the size |
# | C3 | one weaker factor | 3 | 150 | the third factor's SNR, 0.7 to 0.4 |
# | C4 | the ceiling | 3 | 150 | $k_{\max}$, 8 to 30 |
# | C5 | a dominant factor | 2 | 150 | the first factor's SNR, 1 to 20 |
#
# ## Predict
#
# 1. $t_3$ has a variance. Will the covariance rules be nearly perfect by $N = T = 200$, as they were in B1?
# 2. Are the Kendall rules ahead at *every* size?
# 3. TCR cured the dominant factor in B5. Does it in C5?
#
# ## The experiment, live

# %%
live = fn.simulate(scenarios, reps, seed, families, sizes, **running)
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
# A cell is `mean count(too low|too high)`, and the remarks rest on the stored run of 1000 replications.

# %%
paper = fn.hit_rate(fn.stored("paper"))
full = paper.query("scenario.str.startswith('C')")
classic, robust = ["GR", "ER", "TCR"], ["MKER", "MKTCR"]
print("Stored:", fn.agreement_line(full))

# %% [markdown]
# ### C1: correlated errors
#
# At size 200 the covariance rules still miss more than one panel in twenty, and the Kendall rules essentially none. But the lead is not uniform. **At sizes 25 and 50 MKTCR is right less than half the time**, and at 50 it is well behind plain ER.

# %%
hit = full.query("scenario == 'C1'").pivot(index="N", columns="estimator", values="hit")
assert hit.loc[200, classic].max() < 0.95 and hit.loc[200, robust].min() > 0.995
assert hit.loc[:50, "MKTCR"].max() < 0.5 and hit.loc[50, "ER"] > hit.loc[50, "MKTCR"] + 0.1
chapter.study_table(live, "C1", "correlated errors")

# %% [markdown]
# ### C2: weak factors
#
# As in B2, **robustness is no help while the factors are buried**: at size 100 all five fail, and the Kendall rules fail most. The difference comes later. They climb to about three in four, while the covariance rules stall. Then they level off too, because beyond size 200 the paper lets $J$, and so the shelf, grow with $N$.

# %%
hit = full.query("scenario == 'C2'").pivot(index="N", columns="estimator", values="hit")
assert hit.loc[100].max() < 0.1 and hit.loc[100, robust].max() < hit.loc[100, classic].min()
assert (hit.loc[250:, robust] - 0.75).abs().max().max() < 0.06 and hit.loc[300, classic].max() < 0.4
chapter.study_table(live, "C2", "weak factors")

# %% [markdown]
# ### C3: one weaker factor
#
# MKTCR is the best of the five when the third factor is weakest, and by a wide margin over the covariance rules.

# %%
weakest = full.query("scenario == 'C3' and snr == 0.4").set_index("estimator")["hit"]
assert weakest.idxmax() == "MKTCR" and weakest["MKTCR"] > weakest[classic].max() + 0.15
chapter.study_table(live, "C3", "one weaker factor")

# %% [markdown]
# ### C4: the ceiling
#
# Again $k_{\max}$ changes next to nothing.

# %%
hit = full.query("scenario == 'C4'").pivot(index="kmax", columns="estimator", values="hit")
assert (hit.max() - hit.min()).max() < 0.01
chapter.study_table(live, "C4", "the choice of ceiling")

# %% [markdown]
# ### C5: a dominant factor
#
# Here both ingredients are needed. TCR has the right rule and the wrong matrix; **MKER has the right matrix and the wrong rule**. Only MKTCR stays above 97% throughout.

# %%
worst = full.query("scenario == 'C5'").groupby("estimator")["hit"].min()
assert worst["MKTCR"] > 0.97 and worst.drop("MKTCR").max() < 0.9 and worst["MKER"] < 0.3
chapter.study_table(live, "C5", "a dominant factor")

# %% [markdown]
# ## Heavier still: $t_2$ and Cauchy
#
# The paper reports similar results for $t_2$ and Cauchy shocks, but prints none. Here they are, with each scenario's rows averaged.

# %%
heavier = fn.hit_rate(fn.stored("heavier"))
three = pd.concat([full, heavier])
shares = three.pivot_table("hit", ["scenario", "family"], "estimator", sort=False)
shares = shares.sort_index(level="scenario", sort_remaining=False, kind="stable")
chapter.figure(
    plots.share_grid(
        shares.set_axis(shares.index.map(", ".join)), "estimator", "scenario and family"
    ),
    "heavier_tails",
    "Per cent exactly right at 1000 replications. Stored by `factornb store paper` and `factornb store heavier`.",
)
for (family, scenario), rows in heavier.groupby(["family", "scenario"]):
    table = fn.paper_table(rows.drop(columns=["hit", "low", "high"]), "stored")
    chapter.table(table, f"{scenario}_{family}_stored", "Saved row by row.", show=False)
chapter.figure(
    plots.hit_curves(heavier.query("family == 'cauchy'")),
    "cauchy_rows",
    "The Cauchy version, row by row. Stored by `factornb store heavier`.",
)

# %% [markdown]
# For $t_2$ the paper's remark holds: the pattern is that of $t_3$, at larger sizes. **For Cauchy shocks it holds only in part.** The Kendall rules still improve with size in C1, where the others do not, but they are unreliable even at 200, and in C2 they are right less than one time in ten at every size. Under a very dominant factor (C5) they fall behind the covariance rules. Compare Scenario A, where from size 50 Cauchy tails did them no harm. One cause is the lingering shock, which now takes many periods to fade (exercise 2).

# %%
hit = heavier.pivot_table("hit", ["family", "scenario", "N"], "estimator")
assert hit.loc[("t2", "C1", 200), robust].min() > 0.99
assert hit.loc[("cauchy", "C1", 200), robust].between(0.75, 0.9).all()
assert hit.loc[("cauchy", "C1"), classic].max().max() < 0.2
assert hit.loc[("cauchy", "C2"), robust].max().max() < 0.1
dominated = heavier.query("family == 'cauchy' and snr == 20").set_index("estimator")["hit"]
assert dominated[robust].max() < dominated[classic].min()

# %% [markdown]
# ## Which $c$ did the paper use?
#
# The paper shifts the Kendall eigenvalues by $c/\sqrt{m}$ and never gives $c$. But its tables hold 238 cells for MKER and MKTCR, and they are evidence. We ran all 119 rows with five values of $c$, on the same panels.

# %%
shift = fn.hit_rate(fn.compare(fn.stored("shift")))
evidence = shift.groupby("c").agg(
    **{
        "cells that disagree": ("agrees", lambda agrees: (~agrees).sum()),
        "largest |z|": ("z", lambda z: z.abs().max()),
    }
)
evidence = evidence.join(shift.pivot_table("hit", "c", "estimator").add_suffix(" right"))
assert (evidence.loc[:0.001, "cells that disagree"] == 0).all()
assert evidence.loc[0.05:, "cells that disagree"].min() > 20
chapter.table(
    evidence.rename(index="{:g}".format),
    "evidence_for_c",
    "Agreement with the published cells as $c$ varies. Stored by `factornb store shift`.",
    {"largest |z|": "{:.1f}", "MKER right": "{:.1%}", "MKTCR right": "{:.1%}"},
)

# %% [markdown]
# The tables rule out 0.05 and above, and cannot tell 0 from 0.001. They also show that our test of agreement can fail. A zero shift is unsafe at a high ceiling ([chapter 4](04_estimators.ipynb)), so the default is **$c = 0.001$**. Average accuracy moves by only a point over this whole range: we chose $c$ to match the paper, not to win.
#
# ## The whole study

# %%
print("Stored:", fn.agreement_line(paper))
both = {"ours, stored": paper, "published": fn.hit_rate(fn.published())}
overall = pd.DataFrame({name: t.groupby("estimator")["hit"].mean() for name, t in both.items()})
assert (overall["ours, stored"] - overall["published"]).abs().max() < 0.005
chapter.table(
    overall.sort_values("published"), "overall", "Share exactly right, over all 119 rows.", "{:.1%}"
)

# %% [markdown]
# ## Summary
#
# - All eleven tables reproduce, with $c = 0.001$.
# - With heavy tails and a large enough panel, MKTCR is the only one of the five that copes with weak and dominant factors alike.
# - In small panels with correlated errors MKER helps a little, and MKTCR hardly at all. Neither helps while weak factors are buried (C2). MKER fails under a dominant factor.
#
# ## Exercises
#
# **1. Derive.** The largest of $T$ independent $t_\nu$ radii is of order $T^{1/\nu}$. In Scenario A, such a period adds about $N T^{2/\nu - 1}$ to one *error* eigenvalue of the covariance matrix. Compare that with a factor's eigenvalue for $\nu = 3$, 2 and 1.
#
# <details><summary>Solution</summary>
#
# The period's errors have squared length about $N T^{2/\nu}$, and the covariance divides by $T$. For $\nu > 2$ a factor's eigenvalue is about $N$, so the ratio is $T^{2/\nu - 1}$. For $t_3$ it fades, but only like $T^{-1/3}$, which is why the covariance rules improve so slowly. For $t_2$ it does not fade as a power of $T$. For Cauchy tails the same wild period drives the factors too. Both eigenvalues are then of order $NT$, the ratio never fades, and the hit rates in Table 1 are flat.
#
# ```python
# rng = np.random.default_rng(seed)
# periods = np.array([100, 1000, 10_000])
# ratio = [np.median((3 / rng.chisquare(3, (400, T))).max(axis=1)) / T for T in periods]
# assert abs(np.polyfit(np.log(periods), np.log(ratio), 1)[0] + 1 / 3) < 0.08
# ```
#
# </details>
#
# **2. Code.** Test the claim that lingering shocks are what troubles the Kendall rules. Run C1 at size 75 with Cauchy shocks, with $\rho = 0.5$ and with $\rho = 0$.
#
# <details><summary>Solution</summary>
#
# With $\rho = 0$ the panel is elliptical and independent over time again, and MKER recovers.
#
# ```python
# rows = [fn.Design(N=75, T=75, family="cauchy", beta=0.2, rho=rho) for rho in (0.5, 0)]
# lingering, fresh = fn.hit_rate(fn.simulate(rows, 200, seed, methods="MKER", n_jobs=1))["hit"]
# assert fresh > 0.9 and fresh > lingering + 0.2
# ```
#
# </details>
#
# **3. Interpret.** Imagine an oracle that knows the design, and uses whichever of the five estimators is best in that row. How much would it gain over always using MKTCR? What does that say about where further progress must come from?
#
# <details><summary>Solution</summary>
#
# Less than two percentage points. Most misses are in rows where all five fail together, chiefly B2 and C2. Choosing among these rules cannot fix that; something has to be done about the correlated errors. [Chapter 10](10_beyond_the_paper.ipynb) tries.
#
# ```python
# rows = paper.groupby(["scenario", "family", "N", "kmax", "snr"], dropna=False)["hit"]
# assert 0 < rows.max().mean() - overall.loc["MKTCR", "ours, stored"] < 0.02
# ```
#
# </details>
