"""The notebooks are the product, so they are run, compared and varied here."""

import base64
import html
import io
import itertools
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import jupytext
import nbformat
import numpy as np
import pandas as pd
import papermill
import pytest
from matplotlib import pyplot
from nbval_figures import difference
from pandas.testing import assert_frame_equal
from paper_path import PAPER_CHAPTERS, PRINT_MODULES, heavy_reading

import factornb as fn
from factornb import plots
from factornb.files import bundled
from factornb.jupyter.limits import MOST, chapter_of
from factornb.jupyter.parameters import declared
from factornb.jupyter.runner import execute
from factornb.jupyter.sources import CHAPTERS, read_notebook

FOLDER = bundled("notebooks")
SCRIPTS = sorted(FOLDER.glob(f"{CHAPTERS}.py"))
each_chapter = pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)

OTHER = {
    "00": {"N": 45, "T": 130, "reps": 40},
    "01": {"draws": 3000},
    "02": {"draws": 700},
    "03": {"reps": 12},
    "04": {"N": 90, "T": 35, "reps": 30, "n_jobs": 1},
    "05": {"reps": 20, "sizes": [20, 60], "design": {"N": 30, "T": 50, "r": 1}, "n_jobs": 1},
    "06": {"reps": 20, "sizes": [50], "n_jobs": 1},
    "07": {"reps": 20, "sizes": [40], "families": ["t2"], "scenarios": ["C1", "C5"], "n_jobs": 1},
    "08": {"window": 700},
    "09": {"start": "1990", "end": "2019", "scale": "mad", "resamples": 10, "methods": ["IC2"]},
    "10": {"reps": 3, "sizes": [40], "n_jobs": 1},
    "11": {"N": 70, "T": 25},
    "12": {"window": 250},
    "13": {"reps": 4},
}


def numbers(text):
    return sorted(re.findall(r"\d+(?:\.\d+)?", text))


def faults(script):
    """Return what is wrong with a pair, among the things that nbval lets through."""
    source, saved = jupytext.read(script), nbformat.read(script.with_suffix(".ipynb"), 4)
    one, other = (
        [
            (c.cell_type, c.source, c.metadata.get("tags"), c.metadata.get("jupyter"))
            for c in notebook.cells
        ]
        for notebook in (source, saved)
    )
    code = [cell for cell in saved.cells if cell.cell_type == "code"]
    outputs = [output for cell in code for output in cell.outputs]
    pages = [o.data for o in outputs if "text/html" in o.get("data", {})]
    pages = [page for page in pages if "image/png" not in page]  # a slider is no table
    texts = [o.get("text") or o.get("data", {}).get("text/plain", "") for o in outputs]
    checks = {
        "drifted": one != other,
        "unexecuted": [c.execution_count for c in code] != list(range(1, len(code) + 1)),
        "noisy": any(o.output_type == "error" or o.get("name") == "stderr" for o in outputs),
        "holds a path": any(re.search(r"(^|[\s'\"])(/\w+/|[A-Z]:\\)", text) for text in texts),
        # nbval compares a table's text form, and readers see its HTML.
        "edited table": any(
            numbers(html.unescape(re.sub("<[^>]*>", " ", page["text/html"])))
            != numbers(page["text/plain"])
            for page in pages
        ),
    }
    return [name for name, failed in checks.items() if failed]


def nbval(notebook):
    command = ["-m", "pytest", "--nbval", "--nbval-current-env", "-p", "no:cacheprovider", notebook]
    path = filter(None, [str(Path(__file__).parent), os.environ.get("PYTHONPATH")])
    return subprocess.run(
        [sys.executable, *command, "-p", "nbval_figures"],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(path)},
        capture_output=True,
        text=True,
    )


FOLDED = {"source_hidden": True}
KINDS = {
    "Set-up": (["hide-input"], FOLDED),
    "Drawing": (["hide-input"], FOLDED),
    "Check": (["hide-input"], FOLDED),
    "Solution": (["hide-cell"], FOLDED | {"outputs_hidden": True}),
}

# An exercise asks for code if it is labelled Code or Interpret, except these two, which need none.
WITHOUT_CODE = {"01": [4], "06": [3]}


def is_work_cell(cell):
    """Tell whether a cell is for the reader's own code: open, silent, and left out of the book."""
    return (
        cell.cell_type == "code"
        and re.match(r"# Your turn: \S.*\n\s*\S", cell.source) is not None
        and cell.metadata.get("tags") == ["remove-cell"]
        and "jupyter" not in cell.metadata
        and not cell.outputs
    )


def exercises_without_a_work_cell(notebook):
    """Return the numbers of the Code and Interpret exercises with no work cell right below."""
    numbers = []
    for cell, below in itertools.pairwise(notebook.cells):
        exercises = re.findall(r"### Exercise (\d+)\s+(\S+)", cell.source)
        if is_work_cell(below):
            exercises = exercises[:-1]
        numbers += [int(number) for number, label in exercises if label != "**Derive.**"]
    return numbers


def style_faults(notebook):
    """Return the cells that are not plainly a lesson, a work cell or one of the folded kinds."""
    wrong = []
    for above, cell in itertools.pairwise([nbformat.v4.new_markdown_cell(), *notebook.cells]):
        tags = [tag for tag in cell.metadata.get("tags", []) if not tag.startswith("nbval")]
        if cell.cell_type != "code" or tags == ["parameters"]:
            continue
        if cell.source.startswith("# Your turn"):
            fine = is_work_cell(cell) and "### Exercise" in above.source
        elif kind := re.match(rf"# ({'|'.join(KINDS)})\b", cell.source):
            folded = (tags, cell.metadata.get("jupyter")) == KINDS[kind[1]]
            checks = kind[1] not in ("Check", "Solution") or "assert" in cell.source
            shows = kind[1] not in ("Drawing", "Solution") or cell.outputs
            fine = folded and checks and shows
        else:
            dull = re.search(r"(?m)^\s*assert |plots\.|chapter\.(figure|slider)", cell.source)
            fine = cell.outputs and not dull and not tags
        wrong += [] if fine else [cell.source.splitlines()[0]]
    return wrong


def test_there_are_fourteen_pairs():
    assert [path.name[:2] for path in SCRIPTS] == list(OTHER)
    assert [path.stem for path in sorted(FOLDER.glob("*.ipynb"))] == [p.stem for p in SCRIPTS]


@each_chapter
def test_lessons_are_open_and_show_a_result_and_the_rest_is_folded(script):
    notebook = nbformat.read(script.with_suffix(".ipynb"), 4)
    assert style_faults(notebook) == []
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    alts = [o.metadata["image/png"]["alt"] for o in outputs if "image/png" in o.get("data", {})]
    assert min(len(alt.split()) for alt in alts) >= 8
    if not script.name.startswith("00"):
        text = script.read_text(encoding="utf-8")
        solutions = sum(cell.source.startswith("# Solution") for cell in notebook.cells)
        lesson, _, end = text.partition("## Solutions")
        assert "## Summary" in lesson and solutions >= 3 and "# ## " not in end
        for number in range(1, solutions + 1):  # each links to the other
            assert f"### Exercise {number}" in lesson and f"(#Solution-{number})" in lesson
            assert f"### Solution {number}" in end and f"(#Exercise-{number})" in end


@each_chapter
def test_an_exercise_that_asks_for_code_has_a_cell_to_work_in(script):
    notebook = nbformat.read(script.with_suffix(".ipynb"), 4)
    assert exercises_without_a_work_cell(notebook) == WITHOUT_CODE.get(script.name[:2], [])


def exercise(*labels, source="# Your turn: a sum\ntotal = ...", outputs=(), **metadata):
    """Return a notebook with an exercise for each label, and one code cell below them all."""
    text = "\n\n".join(f"### Exercise {n}\n\n**{word}.** Add." for n, word in enumerate(labels, 1))
    metadata = {"tags": ["remove-cell"]} | metadata
    cell = nbformat.v4.new_code_cell(source, metadata=metadata, outputs=list(outputs))
    return nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text), cell])


def test_a_work_cell_serves_only_the_exercise_directly_above_it():
    notebook = exercise("Code", "Derive", "Interpret", "Code")
    assert style_faults(notebook) == []
    assert exercises_without_a_work_cell(notebook) == [1, 3]
    assert style_faults(exercise()) == ["# Your turn: a sum"]


@pytest.mark.parametrize(
    "change",
    [
        {"tags": []},
        {"tags": ["remove-cell", "nbval-skip"]},
        {"jupyter": FOLDED},
        {"source": "# Your turn: with nothing to start from"},
        {"source": "total = ..."},
        {"outputs": [nbformat.v4.new_output("stream", text="3")]},
    ],
)
def test_a_faulty_work_cell_is_found(change):
    notebook = exercise("Code", **change)
    assert len(style_faults(notebook)) == 1
    assert exercises_without_a_work_cell(notebook) == [1]


@each_chapter
def test_the_prose_is_true_on_paper_too(script):
    cells = nbformat.read(script.with_suffix(".ipynb"), 4).cells
    prose = [cell.source for cell in cells if cell.cell_type == "markdown"]
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    captions = [output.get("data", {}).get("text/markdown", "") for output in outputs]
    assert not re.findall(r"(?i)\b(click|slide|slider|drag)\b", " ".join(prose + captions))


def test_a_silent_lesson_and_an_open_check_are_found():
    cells = [nbformat.v4.new_code_cell(code) for code in ("x = 1", "# Check: x\nassert x")]
    assert style_faults(nbformat.v4.new_notebook(cells=cells)) == ["x = 1", "# Check: x"]


@each_chapter
def test_pair_is_in_step_executed_and_clean(script):
    assert faults(script) == []


@each_chapter
def test_papermill_sees_every_parameter(script):
    (cell,) = [c for c in jupytext.read(script).cells if "parameters" in c.metadata.get("tags", [])]
    seen = papermill.inspect_notebook(script.with_suffix(".ipynb"))
    assert list(seen) == list(declared(cell.source))


@each_chapter
def test_a_chapter_asks_for_its_own_limits_and_states_them(script):
    assert chapter_of(script.read_text(encoding="utf-8"), "renamed") == script.stem
    parameters, set_up, *_ = (
        c.source for c in jupytext.read(script).cells if c.cell_type == "code"
    )
    stated = {
        product or line.partition(":")[0]: int(most.replace(",", ""))
        for line in [*parameters.splitlines(), *set_up.splitlines()]
        for product, most in re.findall(r"(\w+(?: x \w+)+)? ?at most ([\d,]*\d)", line)
    }
    assert stated == MOST.get(script.stem, {})


@each_chapter
def test_a_chapter_without_the_package_says_how_to_install_it(script, tmp_path):
    code = [cell.source for cell in jupytext.read(script).cells if cell.cell_type == "code"]
    bare = [sys.executable, "-I", "-S", "-c", "\n".join(code[:2])]  # not even NumPy
    done = subprocess.run(bare, cwd=tmp_path, capture_output=True, text=True)
    assert "%pip install" in done.stderr.splitlines()[-1]


@each_chapter
def test_strict_nbval(script):
    done = nbval(script.with_suffix(".ipynb"))
    assert done.returncode == 0, done.stdout


@each_chapter
def test_asserts_and_solutions_hold_for_another_seed_and_size(script, tmp_path):
    notebook, number = read_notebook(script), script.name[:2]
    seed = {} if number in ("08", "12") else {"seed": 1}
    parameters = OTHER[number] | {"output_dir": str(tmp_path)} | seed
    notebook.cells.append(nbformat.v4.new_code_cell(PRINT_MODULES))
    done = execute(notebook, tmp_path / "done.ipynb", parameters, progress_bar=False)
    outputs = [output for cell in done.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    shown = sum("image/png" in output.get("data", {}) for output in outputs)
    assert len(list(tmp_path.glob("figures/*.pdf"))) == shown > 0
    # The same run shows what the chapter loads.
    heavy = heavy_reading("".join(output.text for output in done.cells[-1].outputs))
    printed = " ".join(output.get("text", "") for output in outputs)
    assert ("nothing to compare" in printed) == (number in ("05", "07")) and "0 of 0" not in printed
    if number in PAPER_CHAPTERS:
        assert heavy == set()


@pytest.fixture
def pair(tmp_path):
    for suffix in (".py", ".ipynb"):
        shutil.copy(SCRIPTS[2].with_suffix(suffix), tmp_path)
    return tmp_path / SCRIPTS[2].name


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def figures(notebook):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return [output.data for output in outputs if "image/png" in output.get("data", {})]


def curve(change=0.0, points=slice(None)):
    figure, ax = plots.panels()
    heights = np.sqrt(np.linspace(0, 1, 20))
    heights[points] += change
    ax.plot(heights, lw=0.7)
    ax.set(ylim=(0, 1.1))
    figure.savefig(buffer := io.BytesIO(), dpi=130)
    pyplot.close(figure)
    return base64.b64encode(buffer.getvalue()).decode()


def test_figures_may_differ_by_rounding_and_by_no_more():
    assert not difference(curve(), curve(1e-9))
    assert difference(curve(), curve(0.01)) and difference(curve(), curve(0.02, points=9))


def test_no_figure_can_pass_for_another():
    found = figures(nbformat.read(SCRIPTS[11].with_suffix(".ipynb"), 4))
    found += figures(nbformat.read(SCRIPTS[1].with_suffix(".ipynb"), 4))
    for one, other in itertools.combinations(found, 2):
        assert difference(one["image/png"], other["image/png"], noisy=True)


def test_nbval_compares_a_sliders_still_and_not_its_frames(tmp_path):
    def slider(frame, still):
        page = f'<img src="data:image/png;base64,{frame}">'
        return {"text/html": page, "image/png": still, "text/plain": "<Figure: slider>"}

    flat, bent = curve(), curve(0.05)
    cells = [
        nbformat.v4.new_code_cell(
            f"display({slider(flat, flat)!r}, raw=True)",
            execution_count=1,
            outputs=[nbformat.v4.new_output("display_data", saved)],
        )
        for saved in (slider(bent, flat), slider(flat, bent))
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "slider.ipynb")
    said = nbval(tmp_path / "slider.ipynb").stdout
    assert "1 failed, 1 passed" in said and "slider.ipynb::Cell 1" in said


def test_an_edited_number_and_a_swapped_figure_fail_nbval(pair):
    notebook = nbformat.read(pair.with_suffix(".ipynb"), 4)
    *_, other, last = figures(notebook)
    last["image/png"] = other["image/png"]
    nbformat.write(notebook, pair.with_suffix(".ipynb"))
    edit(pair.with_suffix(".ipynb"), "0.753", "0.754")
    done = nbval(pair.with_suffix(".ipynb"))
    assert done.returncode == 1 and "2 failed" in done.stdout and "0.754" in done.stdout
    assert f"{last['text/plain']} is not as saved" in done.stdout


def test_a_number_edited_in_html_alone_is_found(pair):
    edit(pair.with_suffix(".ipynb"), "<td>0.753", "<td>0.754")
    assert faults(pair) == ["edited table"]


@pytest.mark.parametrize(
    ("old", "new"), [("seed: int = 0", "seed: int = 1"), ("Keep the", "Lose the")]
)
def test_a_drifted_pair_is_found(pair, old, new):
    edit(pair, old, new)
    assert faults(pair) == ["drifted"]


def test_an_unexecuted_notebook_is_found(pair):
    nbformat.write(jupytext.read(pair), pair.with_suffix(".ipynb"))
    assert faults(pair) == ["unexecuted"]


def test_the_readme_shows_the_first_chapters_figure():
    notebook = nbformat.read(SCRIPTS[0].with_suffix(".ipynb"), 4)
    (case,) = [f for f in figures(notebook) if f["text/plain"] == "<Figure: the case>"]
    assert base64.b64decode(case["image/png"]) == (FOLDER / "the_case.png").read_bytes()


@pytest.mark.parametrize(("periods", "count"), [(100, 1), (5000, 4)])
def test_one_crash_gives_the_count_that_the_first_deck_states(periods, count):
    counts = []
    for seed in range(20):
        panel = fn.Design(N=100, T=periods).draw(rng=seed)
        panel[0] *= 100
        counts.append(fn.estimate(panel, methods="ER").counts["ER"])
    assert counts.count(count) >= 18


def test_the_papers_vintage_gives_the_papers_counts(shared, tmp_path):
    vintage = shared / "fred" / "fred-md-2018-03.csv"
    parameters = {"data_path": str(vintage), "output_dir": str(tmp_path)}
    execute(read_notebook(SCRIPTS[8]), tmp_path / "done.ipynb", parameters, progress_bar=False)
    live = {
        part: pd.read_csv(tmp_path / "tables" / f"{name}_live.csv")
        for part, name in {
            "counts": "counts",
            "rolling": "rolling",
            "choices": "preprocessing",
        }.items()
    }
    paper = {"GR": 2, "ER": 2, "MKER": 1, "TCR": 5, "MKTCR": 4}
    assert live["counts"].to_dict("records") == [{"kmax": k, **paper} for k in (8, 10, 15, 20, 30)]
    assert live["rolling"]["ER"].tolist() == [2] * 559
    for part, table in live.items():
        assert_frame_equal(table, fn.stored(f"fred_{part}"))
