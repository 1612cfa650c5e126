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
# The usual answer comes from the eigenvalues of the covariance matrix. It breaks down when the data have **heavy tails**, that is, when a few periods are far more extreme than a normal law would allow. Yu, He and Zhang (2019) mend it by changing the matrix. These notebooks explain their method, reproduce their results, and help you to use it.
#
# You need linear algebra as far as eigenvalues, a first course in statistics, and enough Python to read NumPy. Every chapter opens with a cell of parameters. Change them and run the chapter again: its text should stay true.

# %% tags=["parameters"]
seed: int = 0
N: int = 100  # series; at least 20
T: int = 100  # periods; at least 20, and N x T at most 50,000,000
reps: int = 200  # panels behind each point; reps x N x T x T at most 10,000,000,000,000
output_dir: str = ""  # a folder for figures and tables; leave empty to save nothing

# %%
try:
    import factornb as fn
except ModuleNotFoundError:
    raise ImportError("Run `%pip install PATH`, with the path of factornb's clone.") from None
import numpy as np
from matplotlib.ticker import PercentFormatter

from factornb import plots

chapter = fn.Chapter(globals(), limits="00_start_here")

# %% [markdown]
# ## The problem in one picture
#
# We simulate a **panel**: a table with one row per period and one column per series. Exactly three factors drive it, and its tails are as heavy as the Cauchy law's. Then we ask two rules for the number of factors.
#
# - **ER**, the eigenvalue ratio, looks for the steepest drop in the eigenvalues of the covariance matrix.
# - **MKER** does the same with the *multivariate Kendall's tau matrix*, which records the directions in which periods differ from one another, and ignores how far.
#
# One panel could be luck, so we also repeat the experiment many times, with tails from normal to Cauchy.

# %%
Y = fn.Design(N=N, T=T, r=3, family="cauchy").draw(rng=seed)
spectra = fn.estimate(Y).spectra

laws = [fn.Design(N=N, T=T)] + [fn.Design(N=N, T=T, family="t", df=df) for df in (5, 3, 2, 1)]
runs = fn.hit_rate(fn.simulate(laws, reps, seed, methods=["ER", "MKER"], n_jobs=1))
hits = {method: rows["hit"].to_numpy() for method, rows in runs.groupby("estimator")}

figure, (series, spectrum, score) = plots.panels(3)
series.plot(Y[:, :5], color=plots.GREY, lw=0.8)
series.set(title="Five heavy-tailed series", xlabel="period", ylabel="value")
for matrix, method, label in [
    ("covariance", "ER", "covariance matrix (ER)"),
    ("kendall", "MKER", "Kendall's matrix (MKER)"),
]:
    style = plots.look(method) | {"label": label}
    plots.scree(spectrum, spectra[matrix], 9, **style)
    score.plot(["normal", "$t_5$", "$t_3$", "$t_2$", "Cauchy"], hits[method], **style)
spectrum.axvline(3.5, color=plots.BLACK, ls=":", label="true count: 3")
spectrum.set_title("Their panel's eigenvalues")
score.set(title="How often the count is right", xlabel="heavier tails →", ylim=(0, 1.04))
score.set_ylabel("share of panels")
score.yaxis.set_major_formatter(PercentFormatter(1))
plots.legend(figure)
chapter.figure(figure, "the_case", "Three factors, counted from two matrices. Computed live.")

# %% [markdown]
# Read it from left to right. A few wild periods dwarf the rest. They shape the covariance matrix, so its eigenvalues need not drop at the true count. Kendall's matrix gives every pair of periods the same weight and keeps its drop. With normal data the two rules do about equally well; as the tails grow heavier ER falls away, and MKER holds up far better.
#
# Claims like these are followed by a check that you can read. A share of `reps` trials misses its expectation by more than $2.5/\sqrt{\text{reps}}$ less than once in 100,000 runs (Hoeffding's inequality), so that is the slack we allow.

# %%
slack = 2.5 / np.sqrt(reps)
assert (
    abs(hits["MKER"][0] - hits["ER"][0]) < (0.01 if min(N, T) >= 50 else 0.1) + slack
)  # normal data: little to choose
assert hits["ER"][-1] < 0.4 + slack  # Cauchy data: ER is usually wrong
assert hits["MKER"][-1] > (0.95 if min(N, T) >= 50 else 0.5) - slack  # and MKER is not

# %% [markdown]
# ## Five lines
#
# Here is the whole procedure on real data: FRED-MD, a monthly panel of US economic series that comes with this project.

# %%
import factornb as fn

panel = fn.read_fred()  # for your own file: fn.read_panel("my_file.csv")
result = fn.estimate(panel, scale="sd", missing="mean")
print(result.counts["MKTCR"], "factors, by MKTCR")
result

# %% [markdown]
# `scale="sd"` puts the series in comparable units, and `missing="mean"` fills the gaps. GR, ER and TCR read the covariance matrix; MKER and MKTCR are the paper's. They disagree, as they often do on real data. [Chapter 8](08_fred_md.ipynb) finds out why.
#
# ## Three ways through
#
# | If you want to | Read |
# |:--|:--|
# | understand the method | chapters [1](01_elliptical_distributions.ipynb), [2](02_kendall_matrix.ipynb), [3](03_eigenvalue_scaling.ipynb) and [4](04_estimators.ipynb), in order |
# | check the paper's evidence | chapters [5](05_simulation_families.ipynb), [6](06_simulation_gaussian.ipynb), [7](07_simulation_heavy_tails.ipynb) and [8](08_fred_md.ipynb) |
# | count the factors in your own file | chapter [9](09_your_own_data.ipynb), then the guide at the end of chapter [10](10_beyond_the_paper.ipynb) |
#
# Chapter [11](11_computing_kendall.ipynb) is about computation, and needs only chapter 2. Chapters 1 to 11 end with exercises, whose solutions unfold when you click on them.
#
# A result marked **live** was computed by the notebook that shows it. One marked **stored** is too slow for that, or needs a file that we may not pass on; its caption gives the command that recomputes it.
#
# ## Where each part of the paper is
#
# | In the paper | Subject | Chapter |
# |:--|:--|:--|
# | Section 1 | Why heavy tails matter | this one |
# | Figure 1 | Kurtosis of the FRED-MD series | [8](08_fred_md.ipynb) |
# | Figure 2 | Counts from ER and MKER under four laws | [5](05_simulation_families.ipynb) |
# | Section 2.1, equation 2.1 | Elliptical distributions | [1](01_elliptical_distributions.ipynb) |
# | Section 2.1, equation 2.2 | Kendall's matrix | [2](02_kendall_matrix.ipynb) |
# | Section 2.2, Assumptions 1 to 3 | The elliptical factor model | [1](01_elliptical_distributions.ipynb) |
# | Section 3, equations 3.1 and 3.2 | Eigenvalues of Kendall's matrix; its estimate | [2](02_kendall_matrix.ipynb), [11](11_computing_kendall.ipynb) |
# | Bound 3.3, Lemma 1, Lemma A.1 and their proofs | How the eigenvalues scale | [3](03_eigenvalue_scaling.ipynb) |
# | Equation 3.4, Theorem 1, Corollary 1 | MKER, MKTCR and their consistency | [4](04_estimators.ipynb) |
# | Section 4.1, Table 1 | Scenario A: six families of laws | [5](05_simulation_families.ipynb) |
# | Section 4.2, Tables 2 and 6 to 9 | Scenarios B1 to B5: normal data | [6](06_simulation_gaussian.ipynb) |
# | Section 4.3, Tables 3 to 5, 10 and 11 | Scenarios C1 to C5: heavy tails | [7](07_simulation_heavy_tails.ipynb) |
# | Section 5, Figure 3 | FRED-MD, whole and in rolling windows | [8](08_fred_md.ipynb) |
# | Section 6 | Other matrices, left open | [10](10_beyond_the_paper.ipynb) |
#
# Tables 6 to 11 are those of the paper's appendix, numbered on from its main text.
#
# ## Notation
#
# | Symbol | Meaning |
# |:--|:--|
# | $Y$, $y_t$ | the panel, with $T$ rows and $N$ columns; its row for period $t$, as a column vector |
# | $m$ | the smaller of $N$ and $T$ |
# | $r$, $k_{\max}$ | the true number of factors; the largest count that a rule considers |
# | $\Lambda$, $f_t$, $u_t$ | loadings, factors and errors |
# | $\Sigma$, $h_j$ | the scatter matrix and its eigenvalues |
# | $K$, $\lambda_j$ | Kendall's matrix in the population and its eigenvalues |
# | $\hat K$ | Kendall's matrix of a sample |
# | $l_j$, $V_j$ | the eigenvalues that a rule reads; the sum of those after the first $j$ |
#
# Eigenvalues are always numbered from the largest down.
#
# ## Source
#
# Long Yu, Yong He and Xinsheng Zhang (2019). Robust factor number specification for large-dimensional elliptical factor model. *Journal of Multivariate Analysis* 174, 104543. "The paper" always means this one.
