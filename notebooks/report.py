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
transform: str = ""  # none, diff or logdiff; if empty, trending levels get no count
start: str = ""  # first period
end: str = ""  # last period
kmax: int = None  # the largest count; None: as fn.recommend chooses
out: str = ""  # where the page goes, for any command that it suggests
output_dir: str = ""  # a folder for the tables and figures

# %%
import sys
import warnings

import factornb as fn
from factornb import plots
from factornb.analysis.recommendation import paper_estimate
from factornb.jupyter.reporting import evidence, opening, portraits, provenance
from factornb.jupyter.reporting.recounts import Recounts
from factornb.jupyter.reporting.subject import Request, Subject
from factornb.jupyter.reporting.words import say, show

chapter = fn.Chapter(globals(), limits="report")

# %% tags=["answer"]
# What is printed goes to the terminal at once, and not to the page.
subject = Subject.of(Request(data_path, read, transform, start, end, kmax, out))
answer = subject.answer
row = subject.row  # "period", or "observation" if there are no dates
print(opening.as_text(subject), flush=True)

# %%
if subject.trends:  # any count would be a count of trends, so the page ends here
    show(opening.as_html(subject, None))
    show("<h2>What was read</h2>")
    chapter.notes(provenance.what_was_read(subject))
    warnings.filterwarnings("ignore", "To exit")  # IPython's hint for someone at its prompt
    sys.exit(0)

# %%
# The checks come before the opening, which must mention any that disagree with the answer.
recounts = Recounts.of(subject)
show(opening.as_html(subject, recounts))

# %%
show("<h2>What the factors are</h2>")
factors = portraits.Portraits.of(subject)
SPIKE = 8  # times a factor's usual size; a taller one would flatten the rest of its path


def draw_paths(view: portraits.View, name: str) -> None:
    if not subject.dated:  # the order of the rows may mean nothing
        return
    paths = view.paths()
    caption = "Each factor over time, in standard deviations, which are estimated from its median absolute deviation. Its title names the series that follows it most closely."
    if (paths.abs() > SPIKE).any(axis=None):
        caption += f" Values beyond {SPIKE} are cut off."
    chapter.figure(
        plots.factor_paths(paths, view.path_titles(), xlabel=row, limit=SPIKE),
        name,
        caption,
        alt=f"A strip for each factor, which shows its value in every {row}.",
    )


if factors.strong:
    chapter.notes(factors.strong.descriptions())
    say(*portraits.how_to_read(subject, factors), factors.strong.on_rotation())
    chapter.figure(
        plots.loading_bars(
            factors.strong.leaders(6), factors.strong.names, factors.strong.titles()
        ),
        "loadings",
        "The series that follow each factor most closely. A loading says how strongly: a bar to the right moves with the factor, and one to the left against it. If one bar dwarfs the rest, the factor is little more than one series.",
        alt="For each factor, bars that show how strongly its leading series move with it.",
    )
    draw_paths(factors.strong, "paths")
else:
    say("No strong factor was found.")

# %%
if factors.finer:
    show("<h3>With the weaker factors</h3>")
    say(*portraits.on_the_finer_view(answer, factors.finer.fit))
    chapter.notes(factors.finer.descriptions())
    if not factors.strong:
        say(*portraits.how_to_read(subject, factors))
    say(factors.finer.on_rotation())
    draw_paths(factors.finer, "finer_paths")

# %%
show("<h2>The evidence</h2><h3>Strength against noise, and prediction</h3>")
say(
    "Each factor raises one eigenvalue above what noise would give, so a clear count has a wide gap after it.",
    f"The second test is cross-validation. The factors are fitted to four fifths of the {row}s, and each value in the other fifth is predicted from the other values of its {row}.",
)
chapter.notes(evidence.reasons(answer))
if min(subject.panel.shape) >= 5:  # with fewer, neither picture has anything to show
    chapter.figure(
        answer.plot(),
        "evidence",
        "The first plot shows the strength of each possible factor, as a multiple of the noise edge, which is the most that independent noise would give. The grey bands show what noise alone can reach. The second shows how well each number of factors predicts. Filled circles mark the factors that were counted.",
        alt=f"The leading eigenvalues against the level of noise, and the share that each number of factors predicts. The rule reads them as {answer.headline}.",
    )

# %%
show("<h3>Without the outliers</h3>")
omissions = recounts.omissions
say(evidence.what_was_left_out(subject, omissions))
chapter.notes(evidence.on_extremes(subject, omissions))
if omissions.nunique().max() > 1:
    chapter.table(omissions.reset_index(), "influence", "The counts with each of these left out.")

# %%
show("<h3>Over time</h3>")
stretches = recounts.stretches
if not subject.dated:
    say("That was not tested, as the panel has no dates.")
elif stretches.empty:
    say("That was not tested, as the panel is too short.")
else:
    say(
        f"The factors were counted again in {len(stretches)} windows of time, from the first period to the last."
    )
    chapter.notes(evidence.on_time(subject, stretches))

moving = stretches.loc[:, stretches.nunique() > 1]
if not moving.empty:
    chapter.figure(
        plots.rolling_counts(moving, xlabel="end of the window"),
        "rolling",
        "The counts that change over time. A count in a short window is noisy, so only a lasting change is evidence.",
        alt=f"The count in each window, for {', '.join(moving)}.",
    )

# %%
show("<h3>The published estimators</h3>")
say(evidence.on_published_rules(answer))
if answer.kmax > 1 and not subject.large:
    chapter.figure(
        paper_estimate(subject.panel, answer.kmax, evidence.PUBLISHED).plot(),
        "criteria",
        f"Each estimator looks for the sharpest drop from one eigenvalue to the next, and a ring marks its count. MKER and MKTCR take their eigenvalues from Kendall's matrix, which resists extreme {row}s. The older ER and TCR take them from the covariance matrix, which does not. One tall peak is good evidence. Several similar peaks, or ratios near 1, are not.",
        alt="The eigenvalues of the covariance matrix and of Kendall's matrix, each with the ratios that its two rules maximise.",
    )
if subject.retests_published_rules:
    choices = evidence.other_choices(subject)
    say(evidence.on_choices(choices))
    if choices.nunique().max() > 1:
        chapter.table(choices.reset_index(), "sensitivity", "The counts under other choices.")

# %%
if subject.large:
    show("<h3>Checks that were shortened</h3>")
    say(
        "The answer uses every value. As the panel is large, the checks were shortened to save time."
    )
    chapter.notes(provenance.thinned_out(subject))

# %%
show("<h3>The method, for citing</h3>")
say(*provenance.methods(subject))
chapter.notes(provenance.REFERENCES)

# %%
show("<h2>What was read</h2>")
chapter.notes(provenance.what_was_read(subject))
