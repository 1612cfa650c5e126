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
# # 0. Start here
#
# A few hidden forces often move many observed series at once: a business cycle behind a hundred economic indicators, a market behind a thousand share prices. These forces are called **factors**, and the first question about them is how many there are.
#
# The usual answer comes from the eigenvalues of the covariance matrix. It breaks down when the data have **heavy tails**, that is, when a few periods are far more extreme than a normal distribution would allow. Yu, He and Zhang (2019) solve the problem by changing the matrix. This book explains their method, reproduces their results, and helps you to use it.
#
# You need linear algebra as far as eigenvalues, a first course in statistics, and enough Python to read NumPy. From chapter 5 on you also need a little pandas. Terms are in bold where they are first explained, and the [glossary](glossary.md) collects them.
#
# Each chapter is a Jupyter notebook, and starts with parameters that you can change. In the code, `fn` is this project's package, `factornb`. The name `stats` refers to SciPy's module, and `chapter` is an object that displays tables and figures.

# %% tags=["parameters"]
seed: int = 0
N: int = 100  # series; at least 20
T: int = 100  # periods; at least 20
reps: int = 200  # simulated panels behind each point of a curve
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
from scipy import stats

from factornb import plots

# Beyond these limits a run can take hours, so the chapter refuses them:
# N x T at most 50,000,000, and reps x N x T x T at most 10,000,000,000,000.
chapter = fn.Chapter(globals(), limits="00_start_here")

# %% [markdown]
# ## Factors and principal components in five minutes
#
# A **panel** is a table $Y$ with a row for each of $T$ periods and a column for each of $N$ series. One row, which contains all the series at one time, is a **cross-section**. A **factor model** says that the row for period $t$ is
#
# $$
# y_t = \Lambda f_t + u_t . \tag{0.1}
# $$
#
# The $r$ factors in $f_t$ are shared by all the series. The $N \times r$ **loadings** $\Lambda$ say how strongly each series responds to each factor, and $\Lambda f_t$ is the **common component**. The **idiosyncratic errors** $u_t$, or errors for short, are what each series does on its own. We see only $y_t$.
#
# If all the factors and errors have variance 1, and no two of them are correlated, the covariance matrix of $y_t$ is $\Lambda\Lambda^\top + I$. Its eigenvectors are the **principal components**: the first is the direction in which the rows vary most, the second is the direction in which they vary most at right angles to the first, and so on. Each eigenvalue is the variance in its direction, and the list of them is the **spectrum**.
#
# The matrix $\Lambda\Lambda^\top$ has rank $r$, so only $r$ of its eigenvalues are not zero. They add up to the **trace**, which is the sum of the diagonal entries. There is one such entry for each series, so the trace grows with $N$, and so do these $r$ eigenvalues. Adding $I$ raises every eigenvalue by 1, which leaves the covariance with $r$ large eigenvalues and $N - r$ that equal 1.
#
# We call the fall in the spectrum after the last factor the **step**. Sampling error blurs the eigenvalues, but the step remains visible. Here is a simulated panel with three factors.

# %%
rng = np.random.default_rng(seed)
loadings = rng.standard_normal((N, 3))
normal_panel = rng.standard_normal((T, 3)) @ loadings.T + rng.standard_normal((T, N))

eigenvalues = np.linalg.eigvalsh(np.cov(normal_panel, rowvar=False))[::-1]
print("The largest eigenvalues:", *eigenvalues[:7].round(1))
print("Each divided by the next:", *(eigenvalues[:7] / eigenvalues[1:8]).round(1))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the third eigenvalue stands clear of the fourth
# With only two factors the ratio is about 1.1. Small panels have a lower step.
assert eigenvalues[2] / eigenvalues[3] > min(3, 1 + (min(N, T) - 19) / 30)

# %% [markdown]
# Three eigenvalues are far larger than the rest, and the largest ratio marks the step. The **eigenvalue ratio** estimator, **ER**, finds the largest ratio of one eigenvalue to the next. If that is eigenvalue $j$ over eigenvalue $j + 1$, it estimates that there are $j$ factors. We call any such estimate a **count**. Once you know $r$, the first $r$ principal components estimate the loadings, so everything else depends on the count.
#
# ## The problem in one picture
#
# Keep the same panel, and multiply each period by a random number of its own. The result has a multivariate $t$ distribution, whose tails grow heavier as its **degrees of freedom** fall. With one degree of freedom it is the **Cauchy distribution**, which does not even have a mean. There are still exactly three factors.
#
# The paper's estimator, **MKER**, takes the same ratios from the *multivariate Kendall's tau matrix*, which we call **Kendall's matrix** for short. That matrix records the directions in which periods differ from one another, and ignores the distances.
#
# To get a $t$ distribution with $\nu$ degrees of freedom, we divide each period by $\sqrt{w/\nu}$, where $w$ has the $\chi^2_\nu$ distribution. A small $w$ makes the period large.
#
# We want to try several values of $\nu$ on the same panel, so we do not draw new random numbers for each. Instead we give each period a fixed probability $p$, and take its $w$ to be the $p$ quantile of the $\chi^2_\nu$ distribution. The periods with the smallest $p$ are then enlarged the most, whatever $\nu$ is.

# %%
quantiles = (rng.permutation(T)[:, None] + 0.5) / T  # evenly spaced, to give a typical sample


def with_tails(df: float) -> np.ndarray:
    """Multiply each period of the normal panel by its own number, as a t distribution does."""
    return normal_panel / np.sqrt(stats.chi2.ppf(quantiles, df) / df)


counts = fn.estimate(with_tails(1)).counts
print(f"With Cauchy tails, ER finds {counts['ER']} and MKER finds {counts['MKER']}.")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: both spectra, with a slider for the tails
RULES = {"ER": "covariance", "MKER": "kendall"}
TITLES = {"ER": "Covariance", "MKER": "Kendall's matrix"}


def draw_sizes(ax: Axes, Y: np.ndarray) -> None:
    sizes = np.linalg.norm(Y, axis=1)
    ax.vlines(np.arange(1, T + 1), 0.1, sizes / np.median(sizes), color=plots.PALETTE[0], lw=1)
    ax.set(yscale="log", ylim=(0.2, 1000), xlabel="period", ylabel="multiple of the median")
    ax.yaxis.set_major_formatter("{x:g}")
    ax.set_title("How large each period is")


def draw_tails(df: float) -> Figure:
    result = fn.estimate(with_tails(df), methods=list(RULES))
    figure, (sizes, *spectra) = plots.panels(3, height=2.8)
    draw_sizes(sizes, with_tails(df))
    for ax, (method, matrix) in zip(spectra, RULES.items(), strict=True):
        plots.scree(ax, result.spectra[matrix], 9, **plots.look(method))
        ax.axvline(3.5, color=plots.BLACK, ls=":")
        ax.set(ylim=(1e-4, 1.5), yticks=[0.001, 0.01, 0.1, 1], xticks=range(1, 10))
        ax.set_title(f"{TITLES[method]}:\n{method} says {result.counts[method]}")
    return figure


chapter.slider(
    draw_tails,
    {f"{df:g}": df for df in (100, 10, 5, 4, 3, 2.5, 2, 1.5, 1.25)} | {"1 (Cauchy)": 1},
    "tail_weight",
    "One panel with three factors and $t$ tails. The plots show the size of each period, and the eigenvalues of the two matrices as shares of their sum. The dotted line marks the true number of factors.",
    label="Degrees of freedom",
    alt="With heavy tails a few periods are many times larger than the rest. The covariance eigenvalues then slope down with no step at three, while Kendall's keep their step.",
)

# %% [markdown]
# A plot of eigenvalues from the largest down is a **scree plot**. In normal data the covariance matrix showed a clear step. With Cauchy tails, a few periods are far larger than the rest. Each of these **outliers** makes the variance in its own direction so large that it looks like a factor, and together they hide the step in the covariance matrix. Kendall's matrix gives every pair of periods the same weight, so its eigenvalues hardly change.
#
# One panel could be an accident, so we repeat the experiment many times, with tails from normal to Cauchy. An `fn.Design` describes how to draw a panel, here with three factors. `fn.simulate` draws `reps` panels from each design. An estimator's **hit rate** is the share of panels in which it is exactly right.

# %%
designs = [fn.Design(N=N, T=T)] + [fn.Design(N=N, T=T, family="t", df=df) for df in (5, 3, 2, 1)]
runs = fn.hit_rate(fn.simulate(designs, reps, seed, methods=["ER", "MKER"], n_jobs=1))
hits = {method: rows["hit"].to_numpy() for method, rows in runs.groupby("estimator")}

rates = pd.DataFrame(hits, index=["normal", "t5", "t3", "t2", "Cauchy"]).T
chapter.table(rates, "hit_rates", f"Hit rates in {reps} panels from each distribution.", "{:.0%}")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the case for the method
spectra = fn.estimate(with_tails(1)).spectra
figure, (sizes, spectrum, rate) = plots.panels(3)
draw_sizes(sizes, with_tails(1))
for method, matrix in RULES.items():
    style = plots.look(method) | {"label": f"{TITLES[method]} ({method})"}
    plots.scree(spectrum, spectra[matrix], 9, **style)
    rate.plot(["normal", "$t_5$", "$t_3$", "$t_2$", "Cauchy"], hits[method], **style)
spectrum.axvline(3.5, color=plots.BLACK, ls=":", label="true number: 3")
spectrum.set_title("That panel's eigenvalues")
rate.set(title="How often the count is right", xlabel="heavier tails →", ylim=(0, 1.04))
rate.set_ylabel("share of panels")
rate.yaxis.set_major_formatter(PercentFormatter(1))
plots.legend(figure)
chapter.figure(
    figure,
    "the_case",
    "The first two plots show one Cauchy panel with three factors. The third shows the hit rates in many panels. The subscript of $t$ is its degrees of freedom.",
    alt="Both estimators are right on normal data. As the tails grow heavier, the hit rate of ER collapses, while that of MKER stays high.",
)

# %% [markdown]
# With normal data the two estimators do about equally well. As the tails grow heavier, ER fails more and more often, while MKER remains accurate.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: little to choose on normal data; on Cauchy data MKER is far ahead of ER
# By Hoeffding's inequality, chance moves a share further than this less than once in 100,000 runs.
slack = 2.5 / np.sqrt(reps)
lead = hits["MKER"] - hits["ER"]
assert hits["ER"][-1] < 0.3 + slack
if min(N, T) >= 45:
    assert min(hits["MKER"][0], hits["ER"][0]) > 0.99 - slack / 2  # rare misses vary less
    assert lead[-1] > 0.7 - slack
else:
    assert abs(lead[0]) < 0.1 + slack
    assert lead[-1] > 0.35 - slack

# %% [markdown]
# ## Summary
#
# - A few factors produce a few large eigenvalues, so we can count factors by finding the step in the spectrum.
# - Under heavy tails, a few outliers hide that step in the covariance matrix.
# - Kendall's matrix keeps only the directions in which periods differ, so outliers do not hide its step.
#
# ## How to read this book
#
# | If you want to | Read |
# |:--|:--|
# | understand the method | chapters [1](01_elliptical_distributions.ipynb), [2](02_kendall_matrix.ipynb), [3](03_eigenvalue_scaling.ipynb) and [4](04_estimators.ipynb), in order |
# | check the paper's evidence | chapters [5](05_simulation_families.ipynb), [6](06_simulation_gaussian.ipynb), [7](07_simulation_heavy_tails.ipynb) and [8](08_fred_md.ipynb) |
# | count the factors in your own file | chapter [9](09_your_own_data.ipynb), and then chapters [12](12_currencies.ipynb) and [13](13_one_answer.ipynb) |
# | compare the method with others | chapter [10](10_beyond_the_paper.ipynb) |
# | compute the matrix quickly | chapter [11](11_computing_kendall.ipynb), which needs only chapter 2 |
#
# Chapters 1 to 13 have exercises with solutions. The notebooks also contain code that draws the figures and checks the claims in the text. It is folded away on screen, and left out in print.
#
# Most results are computed by the notebook that shows them. Those that take too long, or need data that we may not redistribute, are *precomputed*, and the text gives the command that recomputes them.
#
# ## Where each part of the paper is
#
# An equation number in parentheses, such as (0.1), is this book's. When we mean one of the paper's equations or tables, we say so.
#
# | In the paper | Subject | Chapter |
# |:--|:--|:--|
# | Section 1 | Why heavy tails matter | this one |
# | Figure 1 | The tails of US economic series (FRED-MD) | [8](08_fred_md.ipynb) |
# | Figure 2 | Counts from ER and MKER under four distributions | [5](05_simulation_families.ipynb) |
# | Section 2.1, equation 2.1 | Elliptical distributions | [1](01_elliptical_distributions.ipynb) |
# | Section 2.1, equation 2.2 | Kendall's matrix | [2](02_kendall_matrix.ipynb) |
# | Section 2.2, Assumptions 1 to 3 | The elliptical factor model | [1](01_elliptical_distributions.ipynb) |
# | Section 3, equations 3.1 and 3.2 | Eigenvalues of Kendall's matrix; its estimate | [2](02_kendall_matrix.ipynb), [11](11_computing_kendall.ipynb) |
# | Bound 3.3, Lemma 1, Lemma A.1 and their proofs | How the eigenvalues scale | [3](03_eigenvalue_scaling.ipynb) |
# | Equation 3.4, Theorem 1, Corollary 1 | MKER, MKTCR and their consistency | [4](04_estimators.ipynb) |
# | Section 4.1, Table 1 | Scenario A: six distributions | [5](05_simulation_families.ipynb) |
# | Section 4.2, Tables 2 and 6 to 9 | Scenarios B1 to B5: normal data with correlated errors, or factors of unequal strength | [6](06_simulation_gaussian.ipynb) |
# | Section 4.3, Tables 3 to 5, 10 and 11 | Scenarios C1 to C5: the same with heavy tails | [7](07_simulation_heavy_tails.ipynb) |
# | Section 5, Figure 3 | FRED-MD, whole and in rolling windows | [8](08_fred_md.ipynb) |
# | Section 6 | Left open: serial dependence, and other matrices | [7](07_simulation_heavy_tails.ipynb), [10](10_beyond_the_paper.ipynb) |
#
# Tables 6 to 11 are those of the paper's appendix, numbered on from its main text.
#
# ## Notation
#
# | Symbol | Meaning |
# |:--|:--|
# | $Y$, $y_t$ | the panel, with $T$ rows and $N$ columns; its row for period $t$, as a column vector |
# | $m$ | the smaller of $N$ and $T$ |
# | $r$, $k_{\max}$ | the true number of factors; the largest number that an estimator considers |
# | $\Lambda$, $f_t$, $u_t$ | loadings, factors and idiosyncratic errors |
# | $\Sigma$, $h_j$ | the scatter matrix and its eigenvalues |
# | $K$, $\lambda_j$ | Kendall's matrix in the population and its eigenvalues |
# | $\hat K$ | Kendall's matrix of a sample |
# | $l_j$, $V_j$ | the eigenvalues that an estimator uses; the sum of those after the first $j$ |
#
# Eigenvalues are always numbered from the largest down.
#
# ## Further reading
#
# - "The paper" is always [Yu, He and Zhang (2019)](references.md#Yu-2019), *Robust factor number specification for large-dimensional elliptical factor model*. Its first section is a short survey of ways to count factors.
# - [HDRFA](references.md#HDRFA) is an R package from one of its authors, with colleagues. Use it for MKER in R; our tests compare our results with its own.
# - [Ahn and Horenstein (2013)](references.md#Ahn-2013) give the eigenvalue ratio estimator for the covariance matrix.
# - [Stock and Watson (2002)](references.md#Stock-2002) show what factors are for: they forecast from the principal components of many series. [Bai and Ng (2008)](references.md#Bai-2008) is a long account of factor analysis in large panels.
#
# Every source is in the [bibliography](references.md).
