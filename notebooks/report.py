# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% tags=["parameters"]
# The page that `factornb report` writes. Its reader sees the text and the outputs, and no code.
data_path: str = ""  # the file; leave empty for the bundled FRED-MD panel
read: dict = {}  # options of fn.read_panel
transform: str = "none"  # none, diff or logdiff
start: str = ""  # first period
end: str = ""  # last period
kmax: int = None  # the largest count; None: as fn.recommend chooses
output_dir: str = ""  # a folder for the tables and figures

# %%
import html
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
from IPython.display import display

import factornb as fn
from factornb import plots
from factornb.analysis.influence import period_labels
from factornb.analysis.recommendation import paper_options, usable
from factornb.escaping import html_notes

chapter = fn.Chapter(globals(), limits="report")


def say(*sentences: str) -> None:
    text = " ".join(sentences)
    display({"text/html": f"<p>{html.escape(text)}</p>", "text/plain": text}, raw=True)


# %% tags=["answer"]
name = Path(data_path).name or "the bundled FRED-MD panel"
raw = fn.read_panel(data_path, **read) if data_path else fn.read_fred()
prepared = fn.prepare(raw, transform=transform, start=start or None, end=end or None)
answer = fn.recommend(prepared, kmax)
panel = usable(prepared)[0]

reading, *steps = (note for note in prepared.attrs["notes"] if not note.startswith("Warning"))
# The reader and the rule may word one warning differently after its first sentence.
found = [note for note in answer.notes + prepared.attrs["notes"] if note.startswith("Warning")]
warnings = list({note.partition(". ")[0]: note for note in found}.values())
reasons = [note for note in answer.notes if not note.startswith("Warning")]
meaning = (
    "Firm: the evidence points to this count alone."
    if answer.firm
    else "Not firm: the evidence does not settle on one count, for the reasons below."
) + " Deal with the warning before you use it." * bool(warnings)
only = ", the only count that they can give here" * (answer.kmax == 1)
page = (
    f"<h1>How many factors are in {html.escape(name)}?</h1>"
    f'<div class="answer"><p><b>{answer.headline}</b></p><p>{meaning} '
    "A factor is a hidden force that moves many of the series at once.</p>"
    f"<p>The published rules of Yu, He and Zhang (2019) give {answer.paper['MKER']} (MKER) and "
    f"{answer.paper['MKTCR']} (MKTCR){only}.</p></div>"
    + (f'<div class="warnings">{html_notes(warnings)}</div>' if warnings else "")
    + html_notes([reading, *steps], "<b>What was read</b>")
    + html_notes(reasons, "<b>Why this count</b>")
)
text = [f"{name}: {answer.headline}", repr(answer).splitlines()[1]]
text += [f"- {note}" for note in [*warnings, *reasons, reading, *steps]]
display({"text/html": page, "text/plain": "\n".join(text)}, raw=True)

# %% [markdown]
# ## The spectrum, and the fit out of sample
#
# Each factor raises one eigenvalue of the panel above the noise. A clear count has a wide gap after it, with the remaining eigenvalues in or near the grey bands. As a second check, factors found in four fifths of the periods are used to predict each value in the other fifth from the rest of its period. That fit can go on rising past the count, since it also gains from small groups of similar series.

# %%
if min(panel.shape) < 5:
    say("With fewer than five series or periods, neither picture has anything to show.")
else:
    chapter.figure(
        answer.plot(),
        "evidence",
        "The panel after evening out its series and periods. Filled marks are the count.",
        alt=f"The leading eigenvalues against the level of noise, and the share explained out of sample by each number of factors. The answer is {answer.headline}.",
    )

options = paper_options(panel, answer.kmax) | {"methods": ["ER", "TCR", "MKER", "MKTCR"]}
result = fn.estimate(panel, **options)
if result.settings["kmax"] > 1:
    chapter.figure(
        result.plot(),
        "criteria",
        "The published rules, which look for the largest ratio between neighbouring eigenvalues. ER and TCR read the covariance matrix, which extreme periods can distort. MKER and MKTCR read Kendall's matrix, which resists them. One tall peak in Kendall's matrix is good evidence; rival peaks, or ratios near 1, are not.",
        alt="The eigenvalues of the covariance matrix and of Kendall's matrix, each beside the ratios that its two rules maximise.",
    )

# %% [markdown]
# ## Does it hang on a few periods?
#
# The most extreme periods, and the most extreme runs of periods, were left out in turn, and everything was redone.

# %%
omissions = fn.influence(panel, periods=3, blocks=2, **options).rename(
    columns={"recommend": "this report"}
)
chapter.notes([note.replace("recommend:", "this report:") for note in omissions.attrs["notes"]])
if omissions.nunique().max() > 1:
    chapter.table(omissions, "influence", "The counts with each period or run left out.")

# %% [markdown]
# ## Do the choices matter?
#
# This report's count involves no choice of scaling or centring. The published rules do, so they were rerun with one choice changed at a time.

# %%
WORDS = {
    "as chosen": "as above",
    "scale=none": "not scaled",
    "scale=sd": "scaled by standard deviation",
    "scale=mad": "scaled by median deviation",
    "demean=both": "each period's mean removed too",
    "demean=none": "no mean removed",
}
changes = fn.sensitivity(panel, kmaxes=[4, 20], **options)
changes = changes.rename(lambda row: WORDS.get(row, row.replace("kmax=", "counts up to ")))
if changes.nunique().max() > 1:
    chapter.table(changes.rename_axis("choice"), "sensitivity", "The counts under other choices.")
else:
    counts = ", ".join(f"{method} {count}" for method, count in result.counts.items())
    say(f"None of the {len(changes) - 1} changes that were tried moves any of them: {counts}.")

# %% [markdown]
# ## Does it change over time?

# %%
length = max(len(panel) // 3, 30)
dated = isinstance(panel.index, pd.DatetimeIndex)
rows = {}
if dated and len(panel) >= 1.5 * length:
    for last in np.unique(np.linspace(length, len(panel), 12).astype(int)):
        try:
            found = fn.recommend(panel.iloc[last - length : last])
        except ValueError:  # too few series vary in this window
            continue
        rows[panel.index[last - 1]] = {"this report": found.count, **found.paper}
path = pd.DataFrame.from_dict(rows, orient="index")

if len(path) < 2:
    say("That was not tested, as the panel", "is too short." if dated else "has no dates.")
else:
    first, *_, last = period_labels(path.index)
    say(
        f"The count was redone in {len(path)} overlapping windows of {length} periods, which end between {first} and {last}.",
        *(
            f"{who[0].upper()}{who[1:]} gives {path[who].iloc[0]} in every one."
            for who in path
            if path[who].nunique() == 1
        ),
    )
    if len(moving := path.columns[path.nunique() > 1]):
        chapter.figure(
            plots.rolling_counts(path[moving]),
            "rolling",
            "The counts that move. Short windows are noisy, so attend to long stretches and not to flickers.",
            alt=f"The count in each window, for {', '.join(moving)}.",
        )

# %% [markdown]
# ## What are the factors?

# %%
shown = min(max(answer.plausible), 10) if answer.count else 0
if not shown:
    say("No factor was found, so there are no loadings to show.")
else:
    # A series that is mostly filled in would seem to follow the factors perfectly.
    whole = panel.loc[:, panel.isna().mean() <= max(0.25, panel.isna().mean().median())]
    whole = whole if whole.shape[1] > 2 * shown else panel
    fit = fn.fit_factors(whole, shown, scale="robust", missing="em", partners=options["partners"])
    titles = {
        factor: f"Factor {j}: {share:.0%}" + " (past the count)" * (j > answer.count)
        for j, (factor, share) in enumerate(fit.shares.items(), start=1)
    }
    names = fn.fred_names() if "codes" in raw.attrs else {}
    say(
        "A loading says how strongly a series moves with a factor, and opposite signs mean opposite directions.",
        "Each title gives the share of an average period's movement that the factor explains, in the periods that it was fitted to.",
        "Any rotation of the factors fits equally well, so a name for one is only a description.",
        f"The {panel.shape[1] - whole.shape[1]} series with the most gaps are left out of this view."
        * (whole.shape != panel.shape),
    )
    chapter.figure(
        plots.loading_bars(fit.leaders(8), names, titles),
        "loadings",
        "The series that load most on each factor, from Kendall's matrix. If one bar dwarfs the rest, that factor is little more than one series.",
        alt=f"Bars of the largest loadings on each of {shown} factor(s).",
    )

# %% [markdown]
# ## Settings, and how to cite

# %%
given = {**read, "transform": transform, "start": start, "end": end, "kmax": kmax}
settings = ", ".join(f"{key}={value}" for key, value in given.items() if value not in (None, ""))
say(f"Made by factornb {version('factornb')} from {name}, with {settings}.")
say(
    f"Methods. We counted the factors in {answer.T} periods of {answer.N} series with the recommend rule of factornb {version('factornb')}, considering counts up to {answer.kmax}.",
    "The rule puts all series and all periods on a common robust scale, clips extreme values, and finds the step in the eigenvalues with a stricter form of Onatski's (2010) gap test, or failing that the contribution ratio of Xia, Liang and Wu (2017).",
    "It is a heuristic, supported by simulations and not by a theorem.",
    f"It gave {answer.headline}.",
    f"The MKER and MKTCR estimators of Yu, He and Zhang (2019) gave {answer.paper['MKER']} and {answer.paper['MKTCR']}, with each series divided by the diagonal of Tyler's (1987) shape"
    + (", gaps filled from a factor model" if panel.isna().any(axis=None) else "")
    + (f", {options['partners']} partners for each period" if options["partners"] else "")
    + " and c = 0.001.",
)
chapter.notes(
    [
        "L. Yu, Y. He and X. Zhang (2019). Robust factor number specification for large-dimensional elliptical factor model. Journal of Multivariate Analysis 174, 104543.",
        "A. Onatski (2010). Determining the number of factors from empirical distribution of eigenvalues. Review of Economics and Statistics 92.",
        "Q. Xia, R. Liang and J. Wu (2017). Transformed contribution ratio test for the number of factors in static approximate factor models. Computational Statistics & Data Analysis 112.",
        "D. E. Tyler (1987). A distribution-free M-estimator of multivariate scatter. Annals of Statistics 15.",
    ]
)
