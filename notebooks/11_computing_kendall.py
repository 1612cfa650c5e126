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
# # 11. Computing Kendall's matrix
#
# The definition in [chapter 2](02_kendall_matrix.ipynb) adds one $N \times N$ outer product for each pair of periods, about $T^2N^2/2$ multiplications in all. The paper's tables need 119,000 such matrices. This chapter shows how the package gets each from a few matrix products.
#
# You will derive the shortcut, see it give a wrong answer, correct it, extend it to very wide and very long panels, trade a little accuracy for much more speed, and time it. You need chapter 2, and to know that a floating-point number carries about 16 digits. `fn.Design(...).draw` simulates a panel with three factors, and `draw_parts` returns its loadings and factors too.

# %% tags=["parameters"]
seed: int = 0
N: int = 120  # series in the worked example; at least 20, at most 10,000
T: int = 150  # its periods; at least 20, at most 20,000, and N x T at most 3,000,000
output_dir: str = ""  # a folder for figures and tables; leave empty to save nothing

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Set-up: imports
try:
    import factornb as fn
except ModuleNotFoundError:
    raise ImportError("Run `%pip install PATH`, with the path of factornb's clone.") from None
import numpy as np
import pandas as pd

from factornb import plots
from factornb.studies import benchmark

chapter = fn.Chapter(globals(), limits="11_computing_kendall")

# %% [markdown]
# ## The definition, as a reference
#
# We start with a slow version that is hard to get wrong, and test the faster ones against it. It subtracts rows directly, one period at a time. Two equal rows have no direction between them, and contribute zero. To compare versions at a glance, we print the first three elements of each matrix to ten decimals, and `error` returns the largest difference from the definition over the whole matrix.


# %%
def definition(Y: np.ndarray) -> np.ndarray:
    T, N = Y.shape
    total = np.zeros((N, N))
    for s in range(T - 1):
        D = Y[s + 1 :] - Y[s]
        D = D[D.any(axis=1)]
        D /= np.linalg.norm(D, axis=1, keepdims=True)
        total += D.T @ D
    return total / (T * (T - 1) / 2)


def show(name: str, values: np.ndarray) -> None:
    print(f"{name:12}", *(f"{value:13.10f}" for value in values.flat[:3]))


def error(K: np.ndarray, Y: np.ndarray) -> float:
    """Return the largest error in any element. The trace is 1, so this is on a natural scale."""
    return abs(K - definition(Y)).max()


rng = np.random.default_rng(seed)
Y = fn.Design(N=N, T=T, family="t3").draw(rng)
exact = definition(Y)
show("definition", exact)

# %% [markdown]
# ## The Laplacian identity
#
# Give each pair in equation (2.2) the weight $W_{st} = 1/\lVert y_s - y_t \rVert^2$, with $W_{ss} = 0$. The weights are symmetric, so a sum over $s < t$ is half the sum over all $s$ and $t$. Multiply out the outer product:
#
# $$
# \sum_{s<t} W_{st} (y_s - y_t)(y_s - y_t)^\top = \sum_s \Big( \sum_t W_{st} \Big) y_s y_s^\top - \sum_{s,t} W_{st} \, y_s y_t^\top .
# $$
#
# Let $\Delta$ be the diagonal matrix of the row sums of $W$. The two terms are $Y^\top \Delta Y$ and $Y^\top W Y$, so
#
# $$
# \hat K = \frac{2}{T(T-1)} \, Y^\top L Y, \qquad L = \Delta - W .
# $$
#
# $L$ is the **Laplacian** of a graph whose nodes are the periods. The weights come from one more product. With the **Gram matrix** $G = YY^\top$,
#
# $$
# \lVert y_s - y_t \rVert^2 = G_{ss} + G_{tt} - 2G_{st} .
# $$
#
# The three products cost about $2T^2N + TN^2$ multiplications. No pair is ever visited in Python.


# %%
def squared_distances(X: np.ndarray) -> np.ndarray:
    G = X @ X.T
    squares = np.add.outer(G.diagonal(), G.diagonal()) - 2 * G
    np.fill_diagonal(squares, np.inf)  # so that a row has no weight with itself
    return squares


def pair_mean(X: np.ndarray, W: np.ndarray) -> np.ndarray:
    L = np.diag(W.sum(axis=1)) - W
    return X.T @ L @ X / (len(X) * (len(X) - 1) / 2)


def naive(Y: np.ndarray) -> np.ndarray:
    return pair_mean(Y, 1 / squared_distances(Y))


show("definition", exact)
show("Laplacian", naive(Y))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the Laplacian gives every element of the definition
assert error(naive(Y), Y) < 1e-12

# %% [markdown]
# ## Cancellation
#
# The identity is exact, but floating-point arithmetic is not. If two rows are at distance $d$ from each other and $R$ from the origin, we get $d^2$ by subtracting numbers of size $R^2$. That loses $2\log_{10}(R/d)$ digits. Try it on two numbers that are 0.3 apart, so that $d^2 = 0.09$.

# %%
for R in (1.0, 1e4, 1e6, 1e7, 1e8):
    x, y = R, R + 0.3
    print(f"R = {R:.0e}:  x*x + y*y - 2*x*y = {x * x + y * y - 2 * x * y:.10f}")

# %% [markdown]
# When $R/d$ reaches $10^8$, no correct digit is left. A large $R/d$ arises in two ordinary ways: the whole panel may have a high **level**, far from zero, or two periods may be **near duplicates**.
#
# The remedy has two parts.
#
# 1. **Centre first.** $\hat K$ does not depend on the origin, so move it into the data. Use the median: under heavy tails the mean can be far from every ordinary row.
# 2. **Subtract close pairs directly.** Where $d^2$ is still below $10^{-4}R^2$, remove the pair from $W$, and add its term from a direct subtraction. Such pairs are usually few.


# %%
def careful(Y: np.ndarray) -> np.ndarray:
    X = Y - np.median(Y, axis=0)
    squares = squared_distances(X)
    close = squares <= 1e-4 * np.sum(X**2, axis=1)
    close |= close.T
    squares[close] = np.inf
    s, t = np.nonzero(np.triu(close))
    D = Y[s] - Y[t]  # from the original rows: centring has already rounded their last digits
    D = D[D.any(axis=1)]
    D /= np.linalg.norm(D, axis=1, keepdims=True)
    return pair_mean(X, 1 / squares) + D.T @ D / (len(Y) * (len(Y) - 1) / 2)


small = Y[:40, :15]
awkward = np.vstack([small, small[0] + 1e-6]) + 1e8  # a near duplicate, and a high level
show("definition", definition(awkward))
show("careful", careful(awkward))
show("package", fn.kendall_matrix(awkward))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: each version's error as the two hazards grow
nudge = rng.standard_normal(15)
ratios = np.geomspace(1, 1e12, 25)
hazards = {
    "level added to every value": [small + ratio for ratio in ratios],
    "1 / distance between two rows": [
        np.vstack([small, small[0] + nudge / ratio]) for ratio in ratios
    ],
}
versions = {
    "naive": (naive, "C3.-"),
    "careful": (careful, "C1o-"),  # larger marks, or the package's would hide them
    "package": (fn.kendall_matrix, "C0.-"),
}

figure, axes = plots.panels(2, sharey=True)
worst = {hazard: {} for hazard in hazards}
for ax, (hazard, panels) in zip(axes, hazards.items(), strict=True):
    for name, (version, style) in versions.items():
        with np.errstate(all="ignore"):  # the naive version ends by dividing by zero
            errors = np.nan_to_num([error(version(P), P) for P in panels], nan=1, posinf=1)
        ax.loglog(ratios, np.clip(errors, 1e-18, 1), style, ms=7, label=name)
        worst[hazard][name] = errors.max()
    ax.set(xlabel=hazard, ylabel="largest error, capped at 1")
plots.legend(figure)
chapter.figure(
    figure,
    "cancellation",
    "Errors against the definition. Higher is worse.",
    alt="As the level rises, or two rows draw together, the naive formula's error climbs steadily from rounding level to a thousandth or more. The careful version and the package stay near rounding level.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: under both hazards the naive version fails, and the other two keep ten decimals
for found in worst.values():
    assert found["naive"] > 1e-5 and max(found["careful"], found["package"]) < 1e-10
assert max(error(version(awkward), awkward) for version in (careful, fn.kendall_matrix)) < 1e-10

# %% [markdown]
# The naive version loses two digits for each factor of ten in the level, or in the closeness of the rows, and for a long way it gives no warning. The careful version is accurate to the last digit or two.
#
# The package differs in two details. Any centre inside the data will do, so it takes the median of only about a dozen evenly spaced rows. And it rescales huge or tiny data by a power of two, which is exact, so that squares neither overflow nor vanish.

# %%
for unit in (1e-200, 1, 1e200):
    show(f"Y x {unit:g}", fn.kendall_matrix(unit * Y))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the unit changes no element
for unit in (1e-200, 1e200):
    assert np.allclose(fn.kendall_matrix(unit * Y), fn.kendall_matrix(Y), rtol=0, atol=1e-12)

# %% [markdown]
# ## Wide panels
#
# With 50,000 series, $\hat K$ would need 20 GB. But we want only its eigenvalues, and $T$ rows span at most $T$ dimensions. Rotating the data changes no eigenvalue, so we may write the rows in any orthonormal coordinates for that span. Any $T \times T$ matrix $Z$ with $ZZ^\top = G$ will do, because its rows have the same lengths and angles as the panel's.

# %%
wide = fn.Design(N=400, T=30, family="t3").draw(rng)
Z = np.linalg.cholesky(wide @ wide.T)  # 30 x 30
eigenvalues = np.linalg.eigvalsh(definition(wide))[::-1][:30]

print("The three largest eigenvalues")
show("400 x 400", eigenvalues)
show("30 x 30", np.linalg.eigvalsh(careful(Z))[::-1])
show("package", fn.kendall_eigenvalues(wide))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: all 30 eigenvalues agree
assert np.allclose(np.linalg.eigvalsh(careful(Z))[::-1], eigenvalues, rtol=0, atol=1e-10)
assert np.allclose(fn.kendall_eigenvalues(wide), eigenvalues, rtol=0, atol=1e-10)

# %% [markdown]
# Only the product $YY^\top$ depends on $N$, so the cost is linear in $N$. The package uses a pivoted Cholesky factor, which tolerates a singular $G$. If there are near duplicates it takes a QR factorisation of the rows instead, since $G$ has lost their differences.
#
# ## Long panels
#
# With 20,000 periods it is $W$ that is too large, at 3.2 GB. But we never need it whole. We need its row sums and the product $WY$, and both add up over square blocks of $W$, called **tiles**. Symmetry lets us skip everything below the diagonal.


# %%
def in_tiles(Y: np.ndarray, size: int) -> np.ndarray:
    X = Y - np.median(Y, axis=0)
    lengths, degree, pulled = np.sum(X**2, axis=1), np.zeros(len(X)), np.zeros_like(X)
    blocks = [slice(start, start + size) for start in range(0, len(X), size)]
    for i, a in enumerate(blocks):
        for b in blocks[i:]:
            squares = np.add.outer(lengths[a], lengths[b]) - 2 * X[a] @ X[b].T
            if a == b:
                squares[np.tril_indices_from(squares)] = np.inf  # keep each pair once
            W = 1 / squares
            degree[a] += W.sum(axis=1)
            degree[b] += W.sum(axis=0)
            pulled[a] += W @ X[b]
    cross = X.T @ pulled
    return ((X.T * degree) @ X - cross - cross.T) / (len(X) * (len(X) - 1) / 2)


show("definition", exact)
show("in tiles", in_tiles(Y, 16))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: tiles give every element of the definition
assert error(in_tiles(Y, 16), Y) < 1e-12

# %% [markdown]
# The package's tiles are of nearly equal size, with at most 200 rows, so that each stays in the processor's cache. It looks for close pairs inside each tile. Half of a tile on the diagonal is zeros, so the package multiplies such tiles in strips that skip most of the zeros.
#
# ## Very long panels: a few partners each
#
# Tiles save memory, but the time still grows like $T^2$. Do we need every pair? The $T(T-1)/2$ pairs are made from only $T$ periods, so they mostly repeat the same information.
#
# Shuffle the periods, arrange them in a circle, and pair each with only the next $p$, which the package calls its `partners`. That is $Tp$ pairs, so the time grows like $T$. Each pair has the same expectation as before, and every period is in the same number of pairs. The shuffle keeps neighbours in time, which may resemble each other, from always being paired. [Dümbgen and Nordhausen (2024)](references.md#Duembgen-2024) call such a mean a *balanced incomplete U-statistic*.


# %%
def with_partners(Y: np.ndarray, p: int) -> np.ndarray:
    X = Y[np.random.default_rng(0).permutation(len(Y))]  # the package's own fixed shuffle
    D = np.vstack([X - np.roll(X, -seats, axis=0) for seats in range(1, p + 1)])
    D /= np.linalg.norm(D, axis=1, keepdims=True)
    return D.T @ D / len(D)


show("5 partners", with_partners(Y, 5))
show("package, 5", fn.kendall_matrix(Y, partners=5))
show("all pairs", exact)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the package takes the same pairs
assert abs(with_partners(Y, 5) - fn.kendall_matrix(Y, partners=5)).max() < 1e-12

# %% [markdown]
# The package gets the same matrix from tiles along a narrow band of $W$, with all its safeguards. Unlike our other shortcuts, this one changes the answer. By how much?
#
# Measure the distance between two matrices in the Frobenius norm, the square root of the sum of their squared differences. Each pair's term has norm 1. Now use **Hoeffding's decomposition** of a U-statistic. The term for periods $s$ and $t$ is a sum of four parts: its expectation $K$, a part that depends on $y_s$ alone, a part that depends on $y_t$ alone, and a remainder.
#
# Every period is in equally many pairs, whether we take all pairs or only partners. So the first three parts have the same mean either way, and only the remainders can make the two matrices differ. If the periods are independent, the four parts are uncorrelated. So their expected squared norms add up to 1, and the expected squared norm of a remainder is at most 1. The remainders of different pairs are uncorrelated too. A mean of $Tp$ of them therefore has a typical size below $1/\sqrt{Tp}$. That bounds the distance from $\hat K$.
#
# We should compare that with the **sampling error**, the distance from $\hat K$ to the population's $K$, which remains even with all pairs. Chapter 2 gives $K$ exactly: it has the scatter matrix's eigenvectors, and `fn.population_eigenvalues` finds its eigenvalues.

# %%
partners = np.array([1, 2, 5, 10, 20, 50, 100])
added, sampling = [], []
for _ in range(8):
    long, loadings, _ = fn.Design(N=40, T=2000, family="cauchy").draw_parts(rng)
    h, V = np.linalg.eigh(loadings @ loadings.T + np.eye(40))
    K = V[:, ::-1] * fn.population_eigenvalues(h[::-1]) @ V[:, ::-1].T
    K_hat = fn.kendall_matrix(long)
    sampling.append(np.linalg.norm(K_hat - K))
    added.append([np.linalg.norm(fn.kendall_matrix(long, partners=p) - K_hat) for p in partners])
added, sampling = np.mean(added, axis=0), np.mean(sampling)

distances = pd.DataFrame({"partners": partners, "share of the pairs": 2 * partners / 1999})
distances["distance from all pairs"] = added
distances["bound"] = (2000 * partners) ** -0.5
caption = f"The error from leaving pairs out. The sampling error is {sampling:.4f}."
chapter.table(distances, "partners", caption, {"share of the pairs": "{:.1%}"})

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the error against the number of partners
figure, ax = plots.panels()
ax.loglog(partners, added, "o-", label="distance from all pairs")
ax.loglog(partners, (2000 * partners) ** -0.5, "--", color=plots.GREY, label=r"$1/\sqrt{Tp}$")
ax.axhline(sampling, color="C3", label="sampling error with all pairs")
ax.set(xlabel="partners $p$", ylabel="distance", yticks=[0.001, 0.002, 0.005, 0.01, 0.02])
ax.yaxis.set_major_formatter("{x:g}")
ax.yaxis.set_minor_formatter("")
plots.plain_ticks(ax, partners)
plots.legend(figure)
chapter.figure(
    figure,
    "partners",
    "What is lost by leaving pairs out. Each point is the mean over eight Cauchy panels with $T = 2000$ and $N = 40$.",
    alt="On logarithmic axes the error from using partners falls along a straight line, below its bound. By twenty partners it is a small fraction of the sampling error.",
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the error is under its bound, falls like its root, and is small at 20 partners
assert (added < (2000 * partners) ** -0.5).all()
assert abs(np.polyfit(np.log(partners), np.log(added), 1)[0] + 0.5) < 0.12
assert added[partners == 20] < sampling / 3

# %% [markdown]
# Quadrupling $p$ halves the distance from the matrix of all pairs. With $p = 20$ we use 2% of the pairs here, and the distance is a small fraction of the sampling error. The two errors are uncorrelated and add as squares, so the total grows by a few per cent at most. Both shrink like $1/\sqrt{T}$, so the same 20 serve a longer panel, where the saving is greater.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the time that partners save
saving = fn.stored("partners")
chapter.table(
    saving,
    "partners_stored",
    "Milliseconds for one spectrum of a Cauchy panel, with partners and with all pairs (exact). The error is the largest relative one among the top nine eigenvalues. Precomputed by `factornb store benchmark`.",
    {"ms": "{:,.0f}", "exact ms": "{:,.0f}", "speed-up": "{:.0f}", "largest error": "{:.1%}"},
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: the saving grows with T, and the leading eigenvalues stay within 1%
assert saving["speed-up"].is_monotonic_increasing and saving["speed-up"].iloc[-1] > 10
assert saving["largest error"].max() < 0.01

# %% [markdown]
# In these panels the leading eigenvalues move by less than 1%, which can change a count only when two ratios were almost equal. `fn.kendall_matrix` and `fn.kendall_eigenvalues` use all pairs unless you pass `partners=`.
#
# ## The benchmark
#
# We time `fn.kendall_eigenvalues` against two references. One is the definition, done a row at a time with optimised matrix products, and followed by the same eigenvalue routine. The other is the cheapest way to get plain covariance eigenvalues. Each time is the best of repeated runs on one thread, taken in turn in the same process.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: the stored timings
speed = fn.stored("speed")
print(f"The precomputed timings come from this machine: {speed.attrs['machine']}.")
chapter.table(
    speed,
    "speed_stored",
    "Milliseconds for one spectrum. Precomputed by `factornb store benchmark`.",
    "{:,.1f}",
)

# %% [markdown]
# The gain over the definition is largest for wide panels. The last column shows how many times longer Kendall's spectrum takes than the covariance spectrum. That ratio rises with $T/N$, since the number of pairs grows like $T^2$.
#
# Here are the timings of the worked example on the machine that runs the notebook. They change from run to run.

# %% tags=["nbval-ignore-output"]
chapter.table(
    benchmark.speed([(T, N)], seconds=1),
    "speed_live",
    "The same timings on this machine.",
    "{:,.1f}",
)

# %% [markdown]
# How far can we go? The precomputed benchmark raises $T$ to 20,000, then $N$ to 50,000, and then both to 2,000. It was timed separately, so its times differ a little from those above.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: time and memory as the panel grows
growth = fn.stored("growth")
figure, (time, memory) = plots.panels(2)
for side, other, style in [("T", "N", "C0o-"), ("N", "T", "C3s-")]:
    rows = growth[growth[other] == 200]
    label = f"${side}$ grows, ${other}$ = 200"
    time.loglog(rows[side], rows["ms"], style, label=label)
    memory.loglog(rows[side], rows["extra MB"], style, label=label)
time.set(xlabel="length of the growing side", ylabel="milliseconds")
memory.set(xlabel="length of the growing side", ylabel="extra memory, MB")
plots.legend(figure)
chapter.figure(
    figure,
    "growth",
    "Time with all pairs, and peak array memory beyond the panel itself. Precomputed by `factornb store benchmark`.",
    alt="Two plots on logarithmic axes. Time rises steeply with the number of periods and gently with the number of series. Memory rises about in proportion to either.",
)
chapter.table(growth, "growth_stored", "The same measurements.", "{:,.1f}", fold=True)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Check: no panel here needs as much as a gigabyte
assert (growth["panel MB"] + growth["extra MB"]).max() < 1000

# %% [markdown]
# Time tends to grow like $T^2$ and like $N$. Memory stays within a small multiple of the panel.
#
# Finally, we time one replication of a simulation: drawing a panel with three factors and $N = T = 200$, and applying the five estimators of chapter 4. Any implementation must draw the panel, form one Gram matrix and find two spectra. The time for those steps is a lower bound, which Table 11.6 calls the *floor*. The package takes less than twice that time.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Drawing: one replication against its floor
chapter.table(
    fn.stored("replication"),
    "replication_stored",
    "One replication against its floor. Precomputed by `factornb store benchmark`.",
    "{:.1f}",
)
assert fn.stored("replication")["ratio"].max() < 2

# %% [markdown]
# ## Summary
#
# - $\hat K$ is a multiple of $Y^\top L Y$, where $L$ is the Laplacian of the inverse squared distances.
# - Distances that are computed from a Gram matrix can lose their digits by cancellation. Centre on a robust location, and subtract close pairs directly.
# - For wide panels work in $T$ dimensions. For long ones work in tiles.
# - For very long ones, 20 partners for each period make the time linear in $T$, and add little to the sampling error.
#
# ## Exercises
#
# ### Exercise 1
#
# **Derive.** Put every weight equal to $1/2$. Show that the pair mean is then the sample covariance matrix. What does that say about how $\hat K$ differs from it?
#
# [Go to solution 1](#Solution-1)
#
# ### Exercise 2
#
# **Code.** The Huber matrix is the same mean over pairs with the weights $\min(1/2, \tau/\lVert y_s - y_t \rVert^2)$, for a threshold $\tau$. Write it in one line, and check it against `fn.huber_matrix(Y, tau)`. The two should differ by less than $10^{-10}$ in every element.
#
# [Go to solution 2](#Solution-2)


# %% tags=["remove-cell"]
# Your turn: the Huber matrix
def my_huber(Y: np.ndarray, tau: float) -> np.ndarray:
    """Return the mean over pairs with Huber's weights."""
    ...  # start from the line in naive


my_tau = 2.0 * N  # small enough to reduce the weight of many pairs

# %% [markdown]
# ### Exercise 3
#
# **Interpret.** Multiply one row of `small` by $10^{12}$. Use `error` to compare the naive formula on the data as they are, centred on the mean, and centred on the median. Two of the errors should be below $10^{-10}$, and the third should be NaN, with warnings from NumPy. Explain the ranking.
#
# [Go to solution 3](#Solution-3)

# %% tags=["remove-cell"]
# Your turn: three centres, and one huge row
my_panel = small.copy()  # a copy, so that small stays as it is
my_panel[0] *= 1e12
my_errors = ...  # error(K, my_panel) compares a matrix K with the definition

# %% [markdown]
# ## Further reading
#
# - [Higham (2002)](references.md#Higham-2002) is the standard book on rounding error, cancellation included.
# - [Hoeffding (1948)](references.md#Hoeffding-1948) founded the theory of U-statistics.
# - [Dümbgen and Nordhausen (2024)](references.md#Duembgen-2024) study estimates of scatter from incomplete sets of pairs.

# %% [markdown]
# ## Solutions
#
# ### Solution 1
#
# [Back to exercise 1](#Exercise-1)
#
# Now $L = (TI - \mathbf{1}\mathbf{1}^\top)/2$, so $Y^\top L Y = (T/2) \sum_t (y_t - \bar y)(y_t - \bar y)^\top$. Dividing by $T(T-1)/2$ gives the covariance. The two matrices are the same sum over pairs. Kendall's merely gives distant pairs less weight.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 1: code and result
equal = pair_mean(Y, np.full((T, T), 0.5))
show("weights 1/2", equal)
show("covariance", np.cov(Y, rowvar=False))
assert np.allclose(equal, np.cov(Y, rowvar=False))

# %% [markdown]
# ### Solution 2
#
# [Back to exercise 2](#Exercise-2)
#
# Close pairs are weighted as in the covariance, and distant ones as in Kendall's matrix.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 2: code and result
tau = 2.0 * N
mine = pair_mean(Y, np.minimum(0.5, tau / squared_distances(Y)))
show("one line", mine)
show("package", fn.huber_matrix(Y, tau))
assert np.allclose(mine, fn.huber_matrix(Y, tau))

# %% [markdown]
# ### Solution 3
#
# [Back to exercise 3](#Exercise-3)
#
# Centring on the mean is far worse than doing nothing. The one huge row drags the mean away, so that all the other rows look like near duplicates at a high level. Some of their squared distances round to exactly zero, the weights become infinite, and the matrix is NaN. The median stays among the ordinary rows.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Solution 3: code and result
with_outlier = small.copy()
with_outlier[0] *= 1e12
centres = {
    "zero": 0,
    "the mean": with_outlier.mean(axis=0),
    "the median": np.median(with_outlier, axis=0),
}
with np.errstate(all="ignore"):
    missed = {
        name: error(naive(with_outlier - centre), with_outlier) for name, centre in centres.items()
    }
for name, miss in missed.items():
    print(f"Centred on {name}: the largest error is {miss:.10f}")
assert np.isnan(missed["the mean"])
assert missed["zero"] < 1e-10 and missed["the median"] < 1e-10
