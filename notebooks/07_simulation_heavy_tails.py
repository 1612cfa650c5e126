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
# # 7. Simulations III: heavy tails and correlated errors
#
# This chapter combines both difficulties. It takes the designs of [chapter 6](06_simulation_gaussian.ipynb), with $t_3$ shocks in place of normal ones. These are the paper's Scenarios C1 to C5, and of all its simulations they are the closest to real data.
#
# You will reproduce their five tables, run the $t_2$ and Cauchy versions that the paper mentions without printing, meet the problem that it leaves open, and use all eleven tables to narrow down the constant $c$ that it never states.

# %% tags=["parameters"]
seed: int = 0
reps: int = 40  # replications of each design; the paper has 1000
scenarios: list[str] = ["C1", "C2", "C3", "C4", "C5"]
families: list[str] = None  # None: the paper's t3
sizes: list[int] = None  # N and T, at least 15 (C4: 33), at most 10,000; None: the paper's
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

from factornb import plots

chapter = fn.Chapter(globals(), limits="07_simulation_heavy_tails")
SCENARIOS = {f"C{i}": f"{plots.SCENARIO_NAMES[f'B{i}']} (C{i})" for i in range(1, 6)}

# %% [markdown]
# ## Large shocks that persist
#
# Each period's factors and shocks are one draw from the multivariate $t_3$ distribution. The shocks then become correlated errors, as in chapter 6. This has a side effect. The errors are AR(1) with $\rho = 0.5$, so half of a large shock remains in the next period, and a quarter in the one after. The factors have no such memory.
#
# To see this, we find the 20 largest shocks in a long panel, and follow the lengths of the common component $\Lambda f_t$ and of the errors $u_t$. The method `draw_parts` returns the loadings and the factors together with the panel.

# %%
long = fn.Design(N=100, T=20_000, family="t3", rho=0.5, beta=0.2)
Y, loadings, factors = long.draw_parts(rng=seed)
common = np.linalg.norm(factors @ loadings.T, axis=1)
errors = np.linalg.norm(Y - factors @ loadings.T, axis=1)

shocks = np.argsort(np.diff(errors)[2:-7])[-20:] + 3  # where the errors jump most
lags = np.arange(-2, 7)
around = {
    "common component": np.median(common[shocks[:, None] + lags], axis=0),
    "errors": np.median(errors[shocks[:, None] + lags], axis=0),
}
lengths = pd.DataFrame(around, lags).T.rename_axis(columns="periods later")
chapter.table(lengths, "lingering", "Median lengths around the 20 largest shocks.", "{:.0f}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: a large shock and the periods after it
figure, (left, right) = plots.panels(2, height=2.8, width_ratios=[3, 2])
start = max(shocks[10] - 30, 0)
for (name, typical), path, colour in zip(
    around.items(), (common, errors), ("C1", "C0"), strict=True
):
    left.plot(path[start : start + 60], color=colour)
    right.plot(lags, typical, "o-", color=colour, label=name)
left.set(title="Part of the panel", xlabel="period", ylabel="length", ylim=0)
right.set(title="The median over 20 shocks", xlabel="periods later", ylabel="length", ylim=0)
plots.legend(figure)
chapter.figure(
    figure,
    "lingering",
    "The two parts of a panel around a large shock, with $t_3$ shocks and correlated errors.",
    alt="Both parts of the panel spike at a large shock. The common component is back to normal in the next period, while the errors halve in each period and stay above it for a while.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: one period later the errors have halved, and outweigh the common component
spike, after = around["errors"][2:4]
assert 0.4 < after / spike < 0.65 and after > 1.5 * around["common component"][3]

# %% [markdown]
# For a period or two after each spike the panel is mostly error. So $y_t$ is neither elliptical nor independent over time, and Theorem 1 does not apply. These scenarios test the method outside its theory.
#
# | Scenario | What it tests | $r$ | $N = T$ | What varies |
# |:--|:--|:--|:--|:--|
# | C1 | correlated errors | 3 | 25 to 200 | the size |
# | C2 | weak factors, $\theta = 6$ | 3 | 100 to 300 | the size |
# | C3 | one weaker factor | 3 | 150 | the third factor's SNR, 0.7 to 0.4 |
# | C4 | the choice of $k_{\max}$ | 3 | 150 | $k_{\max}$, 8 to 30 |
# | C5 | a dominant factor | 2 | 150 | the first factor's SNR, 1 to 20 |
#
# ## Predict
#
# 1. $t_3$ has a variance. Will the covariance estimators be nearly perfect by $N = T = 200$, as they were with normal shocks?
# 2. Are the Kendall estimators more accurate at *every* size?
# 3. With normal shocks, TCR coped with a dominant factor. Does it still?
#
# ## The experiment

# %%
running = {"n_jobs": n_jobs, "scheduler": scheduler, "progress": progress, "out": chapter.folder}
results = fn.simulate(scenarios, reps, seed, families, sizes, **running)
chapter.results(results, seed=seed)  # saved if output_dir is set

shares = fn.hit_rate(results).pivot_table("hit", "scenario", "estimator", sort=False)
caption = f"Mean hit rates in each scenario, computed here from {reps} replications."
chapter.table(shares.rename(SCENARIOS), "mean_hit_rates", caption, "{:.0%}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: each rule on both matrices
chapter.figure(
    plots.twin_curves(results),
    "hit_rates_live",
    f"Hit rates with heavy tails and correlated errors. The shading is blue where Kendall's matrix does better than the covariance matrix, and red where it does worse. Computed here from {reps} replications, so chance can move a hit rate by about {100 / reps**0.5:.0f} percentage points.",
    alt="Hit rates in each scenario that was run. With the default parameters, the Kendall estimators lead the covariance estimators almost everywhere, most of all in large panels with weak factors. The lead vanishes in the smallest panels.",
)

# %% [markdown]
# With normal shocks, the two matrices did about equally well. In the paper's heavy-tailed designs, which are the default here, Kendall's matrix does better once the panel is large enough for the factor eigenvalues to rise well above the shelf.
#
# ## Comparison with the paper
#
# As in [chapter 5](05_simulation_families.ipynb), we compare both this notebook's run and a precomputed one of 1000 replications with the paper. An entry of a table is `mean count(too low|too high)`, and it agrees with the paper's if $|z| \le 4$.

# %%
paper = fn.hit_rate(fn.stored("paper"))  # our run of all eleven tables
full = paper.query("scenario.str.startswith('C')")

print("This run:", fn.agreement_line(results))
print("Precomputed:", fn.agreement_line(full))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: our hit rates against the published ones, and the paper's five tables
chapter.figure(
    plots.against_paper({"This run": results, "Precomputed": full}),
    "against_paper",
    "The paper's Tables 3 to 5, 10 and 11 in one picture, with a point for each entry. The grey band is three standard errors either side of equality, so a few points may fall just outside it by chance. The right plot was precomputed by `factornb store paper`.",
    alt="Our hit rates with heavy tails, plotted against the published ones. The points of the precomputed run follow the diagonal, inside a narrow band of chance. This run has a point only where the paper has the same design.",
)
chapter.study_table(results, "C1", "correlated errors")
chapter.study_table(results, "C2", "weak factors")
chapter.study_table(results, "C3", "one weaker factor")
chapter.study_table(results, "C4", "the choice of $k_{\\max}$")
chapter.study_table(results, "C5", "a dominant factor")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: no entry of this run is beyond |z| = 5
assert (fn.compare(results)["z"].abs() <= 5).all()

# %% [markdown]
# ## The answers
#
# The tables in this section come from the precomputed run, so they do not depend on the parameters of this notebook.
#
# ### Correlated errors (C1)


# %%
def show(scenario: str, along: str) -> None:
    rows = full[full["scenario"] == scenario]
    rates = 100 * rows.pivot_table("hit", "estimator", along, sort=False)
    caption = f"Hit rates in per cent: {SCENARIOS[scenario]}."
    chapter.table(rates.rename(columns="{:g}".format), f"hit_rates_{scenario}", caption, "{:.1f}")


show("C1", "N")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the Kendall estimators win at size 200, and MKTCR only ties with TCR at 25 and 50
classic, robust = ["GR", "ER", "TCR"], ["MKER", "MKTCR"]
hit = full.query("scenario == 'C1'").pivot(index="N", columns="estimator", values="hit")
assert hit.loc[200, classic].max() < 0.95 and hit.loc[200, robust].min() > 0.995
assert hit.loc[:50, "MKTCR"].max() < 0.5 and hit.loc[50, "ER"] > hit.loc[50, "MKTCR"] + 0.1
theirs = fn.hit_rate(fn.published()).pivot_table("hit", ["scenario", "N"], "estimator")
for rates in (hit, theirs.loc["C1"]):
    lead = rates["MKTCR"] - rates["TCR"]
    assert lead.loc[:50].abs().max() < 0.04  # about two standard errors
    assert lead.loc[75:].min() > 0.04 and (rates["MKER"] > rates["ER"]).all()

# %% [markdown]
# The answers to questions 1 and 2 are both no. At size 200 the covariance estimators are still wrong in about one panel in ten, and the Kendall estimators almost never. But small panels are different. **At sizes 25 and 50 MKTCR is right less than half the time**, and at size 50 it is far less accurate than ER, and no better than TCR.
#
# The paper claims that under $t_3$ MKER always does better than ER, and MKTCR always does better than TCR. It makes no such claim for MKTCR against ER. In this scenario MKER is indeed ahead of ER at every size, and MKTCR is ahead of TCR from size 75. At sizes 25 and 50, MKTCR and TCR are about equally accurate, both in our results and in the published table. A tie is weak evidence against the claim, but the next scenario gives a clear counterexample.
#
# ### Weak factors (C2)

# %%
show("C2", "N")
published = fn.hit_rate(fn.published()).query("scenario == 'C2' and N == 100")
print("The paper's own hit rates at size 100:")
print(", ".join(f"{entry.estimator} {entry.hit:.1%}" for entry in published.itertuples()))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: all five fail at size 100; later only the Kendall estimators reach three in four
hit = full.query("scenario == 'C2'").pivot(index="N", columns="estimator", values="hit")
assert hit.loc[100].max() < 0.1 and hit.loc[100, robust].max() < hit.loc[100, classic].min()
assert (hit.loc[250:, robust] - 0.75).abs().max().max() < 0.06 and hit.loc[300, classic].max() < 0.4
for rates in (hit.loc[100], theirs.loc["C2", 100]):
    assert rates[robust].max() < rates[classic].min()
    for rule in ("ER", "TCR"):  # the Kendall estimator is behind by over three standard errors
        pooled = (rates[rule] + rates["MK" + rule]) / 2
        assert rates[rule] - rates["MK" + rule] > 3 * np.sqrt(pooled * (1 - pooled) * 2 / 1000)

# %% [markdown]
# As with normal shocks, **robustness does not help while the shelf hides the factors**. At size 100 all five estimators fail, and the Kendall estimators fail most often. MKER is less accurate than ER, and MKTCR is less accurate than TCR, by more than simulation error can explain. The paper's own table shows the same, so **its claim that they always do better is too strong**.
#
# In larger panels the Kendall estimators become right about three times in four, while the covariance estimators improve much less. The Kendall estimators then level off too, because beyond size 200 the paper gives each series more neighbours as $N$ grows, so the shelf rises along with the factor eigenvalues.
#
# ### One weaker factor (C3)

# %%
show("C3", "snr")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: MKTCR is best when the third factor is weakest
weakest = full.query("scenario == 'C3' and snr == 0.4").set_index("estimator")["hit"]
assert weakest.idxmax() == "MKTCR" and weakest["MKTCR"] > weakest[classic].max() + 0.15

# %% [markdown]
# The columns give the third factor's variance, as a multiple of the others'. MKTCR is the best of the five when the third factor is weakest, and by a wide margin over the covariance estimators.
#
# ### The largest number considered (C4)

# %%
show("C4", "kmax")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: kmax moves no hit rate by as much as a point
hit = full.query("scenario == 'C4'").pivot(index="kmax", columns="estimator", values="hit")
assert (hit.max() - hit.min()).max() < 0.01

# %% [markdown]
# Again, the choice of $k_{\max}$ changes almost nothing.
#
# ### A dominant factor (C5)

# %%
show("C5", "snr")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: only MKTCR stays above 97%
worst = full.query("scenario == 'C5'").groupby("estimator")["hit"].min()
assert worst["MKTCR"] > 0.97 and worst.drop("MKTCR").max() < 0.9 and worst["MKER"] < 0.3

# %% [markdown]
# The columns give the first factor's variance, as a multiple of the second's. Here both the robust matrix and the contribution ratio are needed. TCR suffers from the heavy tails, which answers question 3, and **MKER is misled by the dominant factor**. Only MKTCR stays above 97% throughout.
#
# ## Heavier still: $t_2$ and Cauchy
#
# The paper reports similar results for $t_2$ and Cauchy shocks, but does not print them. Here they are, averaged over the designs of each scenario.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the three tails side by side, and the Cauchy version design by design
heavier = fn.hit_rate(fn.stored("heavier"))
three = pd.concat([full, heavier])
shares = three.pivot_table("hit", ["scenario", "family"], "estimator", sort=False)
shares = shares.sort_index(level="scenario", sort_remaining=False, kind="stable")
shares.index = [
    f"{SCENARIOS[code]}, {family.replace('c', 'C', 1)}" for code, family in shares.index
]
chapter.figure(
    plots.share_grid(shares, "estimator", "scenario and tails"),
    "heavier_tails",
    "Hit rates in per cent, precomputed from 1000 replications by `factornb store paper` and `factornb store heavier`.",
    alt="A grid of hit rates by scenario, tail and estimator. The two Kendall columns stay high from t3 to t2 and drop sharply for Cauchy shocks. The covariance columns fade as the tails grow.",
    shares=shares,
)
for (family, scenario), rows in heavier.groupby(["family", "scenario"]):
    table = fn.paper_table(rows.drop(columns=["hit", "low", "high"]), "stored")
    chapter.table(table, f"{scenario}_{family}_stored", "Saved row by row.", show=False)
chapter.figure(
    plots.twin_curves(heavier.query("family == 'cauchy'")),
    "cauchy_rows",
    "Hit rates with Cauchy shocks. The shading is blue where Kendall's matrix does better, and red where it does worse. Precomputed by `factornb store heavier`.",
    alt="With Cauchy shocks the Kendall estimators lead in large panels, without reaching 100%. Every rule fails when the factors are weak, and the lead is lost as the first factor comes to dominate.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: t2 is like t3; with Cauchy shocks the Kendall estimators are unreliable, and at times behind
hit = heavier.pivot_table("hit", ["family", "scenario", "N"], "estimator")
assert hit.loc[("t2", "C1", 200), robust].min() > 0.99
assert hit.loc[("t2", "C1", 200), classic].max() < 0.7
assert hit.loc[("cauchy", "C1", 50), robust].max() < 0.3
assert hit.loc[("cauchy", "C1", 200), robust].between(0.75, 0.9).all()
assert hit.loc[("cauchy", "C1"), classic].max().max() < 0.2
assert hit.loc[("cauchy", "C2"), robust].max().max() < 0.1
dominated = heavier.query("family == 'cauchy' and snr == 20").set_index("estimator")["hit"]
assert dominated[robust].max() < dominated[classic].min()

# %% [markdown]
# For $t_2$ the paper's remark is right: the results resemble those for $t_3$, except that larger panels are needed. **For Cauchy shocks it is only partly right.** With correlated errors the Kendall estimators still improve with size, unlike the others, but they are unreliable even at size 200. With weak factors they are right less than one time in ten at every size. With a very dominant factor they do worse than the covariance estimators.
#
# In chapter 5, where the errors were independent, Cauchy tails did them no harm from size 50 on. One cause of the difference is the persistence of large shocks, which now take many periods to die out.
#
# ## An open problem: serial dependence
#
# The theory assumes independent periods, but real series are serially dependent. The proof needs independence for just one purpose: to show that $\hat K$ is close to $K$, it splits the periods into pairs and treats the pairs as independent draws ([chapter 3](03_eigenvalue_scaling.ipynb)). The paper's last section hopes to replace independence with *stationarity*, and explains why neither usual definition will do.
#
# - **Weak stationarity** requires means and covariances that do not change over time. With heavy tails they may not exist.
# - **Strict stationarity** requires a distribution that does not change over time, and the theory needs that distribution to be elliptical. But an autoregression adds an old shock to a new one, each with its own radius, and such a sum is in general not elliptical. We saw this above: after a large shock, the errors are large and the factors are not.
#
# The paper is encouraged by its simulations, in which $\rho$ is never above 0.5. What happens beyond that? We remove the cross-sectional correlation, so that serial correlation is the only difficulty, and increase the AR(1) coefficient $\rho$.

# %%
rows = [
    fn.Design(N=50, T=50, family=family, rho=rho)
    for family in ("gaussian", "t3", "cauchy")
    for rho in (0, 0.3, 0.5, 0.7, 0.8, 0.9)
]
enough = max(reps, 40)  # with fewer panels, chance could hide the effect
memory = fn.hit_rate(fn.simulate(rows, enough, seed, methods="MKER", **running))
memory = memory.pivot_table("hit", "family", "rho", sort=False)
chapter.table(
    memory, "serial_dependence", "MKER's hit rate as the AR(1) coefficient grows.", "{:.0%}"
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: hit rates against the serial correlation
figure, ax = plots.panels(height=3)
for (family, hits), marker in zip(memory.iterrows(), "os^", strict=True):
    colour = plots.PALETTE[{"gaussian": 0, "t3": 2, "cauchy": 3}[family]]  # as in chapter 1
    ax.plot(100 * hits, color=colour, marker=marker, label=plots.FAMILY_NAMES[family])
ax.axvline(0.5, color=plots.BLACK, ls=":", label=r"the paper's $\rho$")
ax.set(xlabel=r"the errors' AR(1) coefficient $\rho$", ylabel="hit rate, per cent", ylim=(-4, 104))
plots.legend(figure)
chapter.figure(
    figure,
    "serial_dependence",
    f"MKER under serial dependence alone, with $N = T = 50$. Computed here from {enough} replications.",
    alt="With no serial correlation MKER is right under all three distributions. As the correlation grows, the hit rate falls last for normal shocks, sooner for t3, and first for Cauchy shocks.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: heavy tails alone and serial correlation alone are harmless, and together they are not
tails_alone, memory_alone = memory[0].min(), memory.loc["gaussian", 0.7]
assert min(tails_alone, memory_alone) > 0.85 and memory.loc["cauchy", 0.7] < 0.4

# %% [markdown]
# Heavy tails alone do no harm, and serial correlation alone does little until it is very strong. **Together they defeat the method.** Kendall's matrix limits the effect of one period, but a persistent shock makes many periods point in the same direction, just as a factor does. So a theorem for dependent data would have to restrict the tails and the dependence jointly, or require larger panels when the tails are heavier or the dependence is stronger. Neither the paper nor this book has such a theorem.
#
# ## Which $c$ did the paper use?
#
# The paper shifts the Kendall eigenvalues by $c/\sqrt{m}$, where $m$ is the smaller of $N$ and $T$, and never gives $c$. But its tables contain 238 entries for MKER and MKTCR, from which we can infer it. We ran all 119 designs with five values of $c$, on the same panels.

# %%
shift = fn.hit_rate(fn.compare(fn.stored("shift")))
evidence = pd.DataFrame(
    {
        "entries that disagree": (~shift["agrees"]).groupby(shift["c"]).sum(),
        "largest |z|": shift["z"].abs().groupby(shift["c"]).max(),
    }
).join(shift.pivot_table("hit", "c", "estimator").add_suffix(" hit rate"))

formats = {"largest |z|": "{:.1f}", "MKER hit rate": "{:.1%}", "MKTCR hit rate": "{:.1%}"}
caption = "Agreement with the paper as $c$ varies. Precomputed by `factornb store shift`."
chapter.table(evidence.rename(index="{:g}".format), "evidence_for_c", caption, formats)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: every entry agrees up to c = 0.001, and many disagree from 0.05
assert (evidence.loc[:0.001, "entries that disagree"] == 0).all()
assert evidence.loc[0.05:, "entries that disagree"].min() > 20

# %% [markdown]
# The tables rule out 0.05 and above, cast doubt on 0.01, and cannot tell 0 from 0.001. So our test of agreement can detect a real difference. A zero shift is unsafe when $k_{\max}$ is high ([chapter 4](04_estimators.ipynb)), so our default is **$c = 0.001$**. We chose it to match the paper. The average hit rate changes by only a percentage point over this whole range.
#
# ## The whole study

# %%
print(fn.compare(paper)["agrees"].sum(), "of the paper's", len(fn.published()), "entries agree.")

both = {"ours": paper, "published": fn.hit_rate(fn.published())}
overall = pd.DataFrame({name: t.groupby("estimator")["hit"].mean() for name, t in both.items()})
chapter.table(
    overall.sort_values("published"), "overall", "The mean hit rate over all 119 designs.", "{:.1%}"
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: every entry agrees, and each overall hit rate is within half a point of the paper's
assert fn.compare(paper)["agrees"].sum() == len(fn.published())
assert (overall["ours"] - overall["published"]).abs().max() < 0.005

# %% [markdown]
# ## Summary
#
# - All eleven tables reproduce, with $c = 0.001$.
# - With heavy tails and a large enough panel, MKTCR is the only one of the five that copes with weak and dominant factors alike.
# - In small panels with correlated errors, MKER gains a little over ER, but MKTCR may gain nothing over TCR. Neither helps while the shelf hides weak factors, and MKER fails with a dominant factor.
# - Serial dependence is outside the theory. With very heavy tails it is a real danger.
#
# ## Exercises
#
# ### Exercise 1
#
# **Derive.** The largest of $T$ independent $t_\nu$ radii is of order $T^{1/\nu}$. With independent errors (Scenario A), such a period adds about $N T^{2/\nu - 1}$ to one *error* eigenvalue of the covariance matrix. Compare that with a factor's eigenvalue for $\nu = 3$, 2 and 1.
#
# [Go to solution 1](#Solution-1)
#
# ### Exercise 2
#
# **Code.** This chapter's errors have correlated neighbours as well as persistent shocks. Which of them troubles the Kendall estimators under Cauchy tails? Simulate MKER in Scenario C1, with Cauchy shocks and $N = T = 75$. Compare $\rho = 0.5$ with $\rho = 0$. With 200 replications, one hit rate should be about 15%, and the other above 90%.
#
# [Go to solution 2](#Solution-2)

# %% tags=["remove-cell"]
# Your turn: with and without persistent shocks
my_designs = [fn.Design(N=75, T=75, family="cauchy", rho=0.5, beta=0.2)]  # add one with rho = 0
my_results = ...  # fn.simulate takes a list of designs, and fn.hit_rate adds the hit rates

# %% [markdown]
# ### Exercise 3
#
# **Interpret.** Imagine an oracle that knows the design, and uses whichever of the five estimators is best in that design. How much would it gain over always using MKTCR? In our precomputed run, the gain is between one and two percentage points. What does that say about where further progress must come from?
#
# [Go to solution 3](#Solution-3)

# %% tags=["remove-cell"]
# Your turn: the best estimator in each design
my_groups = paper.groupby(["scenario", "family", "N", "kmax", "snr"], dropna=False)["hit"]
my_oracle = ...  # each group has the five estimators' hit rates in one design
my_gain = ...  # the table overall has MKTCR's mean hit rate

# %% [markdown]
# ## Further reading
#
# - The last section of [the paper](references.md#Yu-2019) states the open problem of serial dependence.
# - [Bai and Ng (2002)](references.md#Bai-2002) allow the errors to be correlated over time and across series, at the price of assuming many finite moments.
# - [He, Kong, Yu and Zhang (2022)](references.md#He-2022) go on from the count to the loadings and the factors, without moment conditions.

# %% [markdown]
# ## Solutions
#
# ### Solution 1
#
# [Back to exercise 1](#Exercise-1)
#
# The period's errors have squared length about $N T^{2/\nu}$, and the covariance divides by $T$. For $\nu > 2$ a factor's eigenvalue is about $N$, so the ratio is $T^{2/\nu - 1}$. For $t_3$ it tends to zero, but only like $T^{-1/3}$, which is why the covariance estimators improve so slowly. For $t_2$ the exponent is 0, so this calculation gives no improvement as $T$ grows. For Cauchy tails the same extreme period drives the factors too. Both eigenvalues are then of order $NT$, the ratio does not decrease, and the hit rates in the paper's Table 1 are flat.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 1: code and result
rng = np.random.default_rng(seed)
periods = np.array([100, 1000, 10_000])
ratio = [np.median((3 / rng.chisquare(3, (400, T))).max(axis=1)) / T for T in periods]
for T, value in zip(periods, ratio, strict=True):
    print(f"T = {T:6}: the largest squared t3 radius, over T, is typically {value:.3f}")
slope = np.polyfit(np.log(periods), np.log(ratio), 1)[0]
print(f"That falls like T to the power {slope:.2f}; the theory says -1/3.")
assert abs(slope + 1 / 3) < 0.08

# %% [markdown]
# ### Solution 2
#
# [Back to exercise 2](#Exercise-2)
#
# The persistent shocks do. With $\rho = 0$ the panel is elliptical and independent over time again, and MKER recovers although neighbouring series are still correlated.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 2: code and result
rows = [fn.Design(N=75, T=75, family="cauchy", beta=0.2, rho=rho) for rho in (0.5, 0)]
lingering, fresh = fn.hit_rate(fn.simulate(rows, 200, seed, methods="MKER", n_jobs=1))["hit"]
print(
    f"MKER is right in {lingering:.1%} of panels with rho = 0.5, and in {fresh:.1%} with rho = 0."
)
assert fresh > 0.9 and fresh > lingering + 0.2

# %% [markdown]
# ### Solution 3
#
# [Back to exercise 3](#Exercise-3)
#
# It would gain less than two percentage points. Most mistakes occur in designs where all five estimators fail together, chiefly those with weak factors. Choosing among the five cannot fix that, so progress must come from dealing with the correlated errors. [Chapter 10](10_beyond_the_paper.ipynb) makes an attempt.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 3: code and result
rows = paper.groupby(["scenario", "family", "N", "kmax", "snr"], dropna=False)["hit"]
oracle, always = rows.max().mean(), overall.loc["MKTCR", "ours"]
misses = (1 - rows.max()).groupby("scenario").sum()
weak = misses[["B2", "C2"]].sum() / misses.sum()
print(f"The oracle is right {oracle:.1%} of the time, and MKTCR alone {always:.1%}.")
print(f"Weak factors cause {weak:.0%} of the oracle's misses.")
assert 0 < oracle - always < 0.02 and weak > 0.7
