import html
import json
import re
import shutil
import sys
import zipfile
from pathlib import Path

import jupytext
import nbformat
import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_limits

import factornb as fn
from factornb.cli import main
from factornb.coursework.course import assign
from factornb.coursework.grading import grade
from factornb.coursework.notebook_cells import cell_name
from factornb.coursework.questions import name_questions
from factornb.coursework.sheet import HandSheet
from factornb.files import bundled

pytest.importorskip("nbgrader")

SETS = ["ps1_kendall", "ps2_estimators", "ps3_empirical"]
SOURCE = bundled("notebooks") / "coursework"
SEED = 918273645
CANVAS = """Student,ID,Section,Week 1 (7),Week 2 (8)
    Points Possible,,,10.00,24.00
Ada,41,A,,
Bo,52,A,,
"""


def read(course, side, name):
    return nbformat.read(course / side / name / f"{name}.ipynb", 4)


def cell(notebook, name):
    return next(c for c in notebook.cells if cell_name(c) == name)


def answered(course, name, **answers):
    """Return the student copy with the model answers typed in, except for those given."""
    notebook, master = read(course, "students", name), read(course, "teacher", name)
    for c in notebook.cells:
        if c.metadata.get("nbgrader", {}).get("solution"):
            c.source = answers.get(cell_name(c), cell(master, cell_name(c)).source)
    return notebook


def hand_in(path, notebook):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(notebook if isinstance(notebook, str) else json.dumps(notebook), "utf-8")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


# The bundled sets


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bundled") / "course [2] é"
    assert main(["assign", str(folder), "--seed", str(SEED)]) == 0
    return folder


def test_student_copies_hold_nothing_secret(course):
    files = contents(course / "students")
    assert {path.name for path in files} == {"mystery.csv", *(f"{name}.ipynb" for name in SETS)}
    secret = rf"BEGIN |HIDDEN|Marks:|jupytext|papermill|write_mystery|mystery_key|== -999|{SEED}"
    for path, content in files.items():
        assert not re.search(secret, content.decode()), path
    for name in SETS:
        blank, master = read(course, "students", name), read(course, "teacher", name)
        nbformat.validate(blank)
        assert not any(c.get("outputs") or c.get("execution_count") for c in blank.cells)
        for ours, theirs in zip(master.cells, blank.cells, strict=True):
            kept = re.sub(r"(?s)# BEGIN (SOLUTION|HIDDEN TESTS).*?# END \1", "", ours.source)
            if ours.cell_type == "markdown" and cell_name(ours):
                assert theirs.source == "YOUR ANSWER HERE"
            else:
                stub = r"# YOUR CODE HERE\s+raise NotImplementedError\(\)"
                assert re.sub(stub, "", theirs.source).split() == kept.split()


@pytest.mark.parametrize("name", SETS)
def test_headings_promise_the_points_that_the_cells_carry(name):
    promised = carried = 0
    for c in jupytext.read(SOURCE / f"{name}.py").cells:
        if heading := re.search(r"^### .*\((.*)\)$", c.source, re.MULTILINE):
            assert promised == carried, f"before {heading[0]}"
            promised += sum(map(int, re.findall(r"\d+", heading[1])))
        carried += c.metadata.get("nbgrader", {}).get("points", 0)
    assert promised == carried == 100


def test_round_trip(course, tmp_path):
    inbox = tmp_path / "inbox"
    for name in SETS:
        hand_in(inbox / "solution" / f"{name}.ipynb", answered(course, name))
        hand_in(inbox / f"blank_{name}.ipynb", read(course, "students", name))
    wrong = answered(course, "ps1_kendall")
    pairs = cell(wrong, "ps1_pairs")
    pairs.source = pairs.source.replace("/ len(pairs)", "/ len(directions)")  # forgets the ties
    cell(wrong, "ps1_spike").source = (
        "def two_eigenvalues(a, r, N):\n"
        "    return fn.population_eigenvalues([a] * r + [1] * (N - r))[[0, r]]"
    )
    moments = cell(wrong, "ps1_moments")
    moments.source = "YOUR ANSWER HERE"
    wrong.cells.insert(wrong.cells.index(moments) + 1, nbformat.v4.new_markdown_cell("It is 42."))
    cell(wrong, "ps1_reading").source = ""
    hand_in(inbox / "wrong" / "renamed.py", jupytext.writes(wrong, fmt="py:percent"))

    assert main(["grade", str(course), str(inbox)]) == 0
    out = course / "grades" / "inbox"
    rows = pd.read_csv(out / "grades.csv", index_col=["student", "set"]).sort_index()
    columns = ["status", "automatic", "automatic_max", "awaiting", "maximum"]
    assert rows.loc["solution", columns].values.tolist() == [["graded", 70, 70, 30, 100]] * 3
    assert rows.loc["blank", columns].values.tolist() == [["graded", 0, 70, 0, 100]] * 3
    assert rows.loc["wrong", "status"].tolist() == ["graded", "missing", "missing"]
    # Lost: the test of ties, the update by a repeated row, and both parts that call factornb.
    assert rows.loc["wrong", "automatic"].tolist() == [70 - 6 - 10 - 12, 0, 0]
    page = (out / rows.loc[("wrong", "ps1_kendall"), "feedback"]).read_text("utf-8")
    assert "Wrong value for a tie" in page and "two_eigenvalues calls factornb" in page
    assert "2a. Over any set of pairs – Test 2 of 2</a> (Score: 0.0 / 6.0)" in page
    assert "1c. Its moments – Written response</a> (Not marked yet, out of 8.0)" in page
    assert page.count("Not marked yet, out of 8.0") == 2 * 3 and page.count("No response") == 1
    assert "(Score: 42.0 / 100.0 so far, with 24 not marked yet)" in page
    sheet = pd.read_csv(out / "hand_marks.csv")
    questions = ["ps1_moments", "ps1_influence", "ps1_limits"]
    assert sheet["question"][:7].tolist() == [*np.repeat(questions, 2), "ps1_reading"]
    assert sheet["answer"][1] == "YOUR ANSWER HERE\n\nIt is 42."
    assert sheet["marking_note"].str.startswith("Marks: ").all()
    assert "Test cell" not in page and "Grade cell" not in page
    for path in (out / "feedback" / "blank").iterdir():
        assert not re.search(f"HIDDEN TESTS|mystery_key|{SEED}", path.read_text("utf-8"))


@threadpool_limits.wrap(1)
def test_mystery_follows_the_seed(course, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = jupytext.read(SOURCE / "ps3_empirical.py").cells
    writer = next(c.source for c in cells if "def write_mystery" in c.source)
    panels, counts, misled, by_r2 = set(), set(), [], []
    for seed in [*range(19), SEED]:
        exec(writer, {"seed": seed, "np": np, "pd": pd})
        key = json.loads((tmp_path / "mystery_key.json").read_text())
        raw = pd.read_csv("mystery.csv", index_col=0)
        changes = raw.mask(raw == -999).diff().iloc[1:]
        changes = changes.fillna(changes.median())
        found = fn.estimate(changes, 10, scale="mad").counts
        assert found["MKER"] == found["MKTCR"] == key["count"]
        fit = fn.fit_factors(changes, key["count"], scale="mad")
        for weight in (
            np.square(fit.loadings).sum(axis=1),
            changes.rank().corrwith(fit.common.rank()),
        ):
            assert sorted(weight.nsmallest(4).index) == key["outsiders"]
        r2 = changes.corrwith(fit.common) ** 2
        by_r2.append(sorted(r2.nsmallest(4).index) == key["outsiders"])
        misled.append(fn.estimate(raw, 10).counts["MKER"] != key["count"])
        panels.add((tmp_path / "mystery.csv").read_bytes())
        counts.add(key["count"])
    assert len(panels) == 20 and len(counts) >= 4 and np.mean(misled) > 0.5
    assert np.mean(by_r2) < 0.5  # as question 2d warns
    handed_out = course / "students" / "ps3_empirical" / "mystery.csv"
    assert handed_out.read_bytes() == (tmp_path / "mystery.csv").read_bytes()


# A teacher's own small set, which makes the awkward submissions quick to run


def write_quiz(folder, body="return 2 * x", solution=True):
    def described(make, source, name, points=0, solution=False):
        marks = {"points": points} if points else {}
        kinds = {"grade": bool(points), "solution": solution, "locked": not solution}
        return make(
            source, metadata={"nbgrader": {"grade_id": name, "schema_version": 3, **kinds, **marks}}
        )

    code, text = nbformat.v4.new_code_cell, nbformat.v4.new_markdown_cell
    double = f"def double(x):\n    # BEGIN SOLUTION\n    {body}\n    # END SOLUTION"
    hidden = "# BEGIN HIDDEN TESTS\nassert double(4321) == 8642\n# END HIDDEN TESTS"
    cells = [
        described(code, "one = 1", "first", solution=True),
        described(code, "assert one == 1", "first_test", 1),
        described(code, double, "double", solution=solution),
        described(code, f"assert double(2) == 4\n{hidden}", "double_test", 2),
        described(code, "three = 3", "last", solution=True),
        described(code, "assert three == 3", "last_test", 4),
        described(text, "Because it is linear.", "why", 5, solution=True),
    ]
    folder.mkdir(parents=True)
    jupytext.write(nbformat.v4.new_notebook(cells=cells), folder / "quiz.py", fmt="py:percent")


@pytest.fixture(scope="module")
def quiz(tmp_path_factory):
    root = tmp_path_factory.mktemp("quiz")
    write_quiz(root / "own" / "coursework")
    return assign(root / "course", source=root / "own")


DEAF = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\nwhile True: pass"
DOUBLES = {
    "endless": "def double(x):\n    while True: print(x)",
    "deaf": DEAF,
    "dies": "import os\nos._exit(1)",
    "warns": "import warnings\ndef double(x):\n    warnings.warn('slow')\n    return x + x",
}


@pytest.fixture(scope="module")
def awkward(quiz, tmp_path_factory):
    inbox = tmp_path_factory.mktemp("awkward")
    for student, source in DOUBLES.items():
        hand_in(inbox / student / "quiz.ipynb", answered(quiz, "quiz", double=source))
    notebook = nbformat.read(inbox / "warns" / "quiz.ipynb", 4)
    cell(notebook, "why").source = ""  # the picture may be the answer, so it awaits marking
    shutil.rmtree(inbox / "warns")
    with zipfile.ZipFile(inbox / "warns.zip", "w") as archive:
        archive.writestr("work/quiz.py", jupytext.writes(notebook, fmt="py:percent"))
        archive.writestr("work/plot.png", "")

    edited = answered(quiz, "quiz", double="def double(x):\n    return x * x", last="three = 0")
    cell(edited, "double_test").source = "pass"
    cell(edited, "double_test").metadata.tags = ["skip-execution"]
    cell(edited, "first_test").metadata.nbgrader.points = 50
    edited.cells.remove(cell(edited, "last_test"))
    edited.metadata.kernelspec.name = "absent"
    hand_in(inbox / "edited" / "quiz.ipynb", edited)

    reworked = answered(quiz, "quiz", why=" ")
    reworked.cells[2] = nbformat.v4.new_code_cell(reworked.cells[2].source)
    for c in reworked.cells:
        c.metadata = {}
    hand_in(inbox / "=reworked_quiz (1).ipynb", reworked)

    hand_in(inbox / "truncated" / "quiz.ipynb", json.dumps(edited)[:200])
    hand_in(inbox / "truncated" / ".ipynb_checkpoints" / "quiz-checkpoint.ipynb", edited)
    hand_in(inbox / "unrelated.ipynb", nbformat.v4.new_notebook())
    hand_in(inbox / "printed_quiz.pdf", "%PDF")
    (inbox / "empty").mkdir()
    before = contents(inbox)
    table, out = grade(quiz, inbox, timeout=2)
    assert contents(inbox) == before
    return table, out


def test_awkward_submissions_earn_only_what_they_pass(awkward):
    table, out = awkward
    assert table[["student", "set", "status", "automatic", "awaiting"]].values.tolist() == [
        ["=reworked", "quiz", "graded", 7, 0],
        ["deaf", "quiz", "timeout", 1, 5],
        ["dies", "quiz", "crashed", 1, 5],
        ["edited", "quiz", "graded", 1, 5 + 6],  # the lost points await a decision
        ["empty", "quiz", "missing", 0, 0],
        ["endless", "quiz", "timeout", 5, 5],
        ["printed", "quiz", "invalid", 0, 0],
        ["truncated", "quiz", "invalid", 0, 0],
        ["unrelated", "quiz", "invalid", 0, 0],
        ["warns", "quiz", "graded", 7, 5],
    ]
    notes = table.set_index("student")["notes"]
    restored = "Restored deleted cell(s) 'last_test'. Restored edited cell(s) 'double_test'."
    assert notes["edited"].startswith(restored)
    assert notes["printed"] == "Ignored 'printed_quiz.pdf': it is not a notebook."
    assert notes["warns"] == "Ignored 'warns.zip/work/plot.png': it is not a notebook."
    assert "\n'=reworked,quiz," in (out / "grades.csv").read_text()
    assert "8642" not in (out / "feedback" / "edited" / "quiz.html").read_text("utf-8")


def test_regrading_keeps_the_teachers_work_and_nothing_stale(quiz, tmp_path):
    inbox, out = tmp_path / "inbox", tmp_path / "out"
    for student in ("007", "resubmits", "withdraws"):
        hand_in(inbox / student / "quiz.ipynb", answered(quiz, "quiz"))
    grade(quiz, inbox, out)
    # As a spreadsheet might save it: semicolons, a decimal comma, 007 as 7, and a new column.
    sheet = pd.read_csv(out / "hand_marks.csv", dtype=str)
    sheet = sheet.assign(mark="3,5", comment="Très bien", marker="first").replace("007", "7")
    sheet.to_csv(out / "hand_marks.csv", sep=";", index=False)
    filled = pd.read_csv(out / "hand_marks.csv", sep=";", dtype=str).values.tolist()
    (out / "grades.csv").write_text("annotated")
    (out / "gradebook.csv").write_text("marks that are out of date")

    changed = answered(quiz, "quiz", why="Another reason.", last="three = 0")
    hand_in(inbox / "resubmits" / "quiz.ipynb", changed)
    shutil.rmtree(inbox / "withdraws")
    table, _ = grade(quiz, inbox, out, show_tests=True)
    assert table[["student", "automatic", "hand", "awaiting", "total"]].values.tolist() == [
        ["007", 7, 3.5, 0, 10.5],
        ["resubmits", 3, 0, 5, 3],
    ]
    page = (out / "feedback" / "007" / "quiz.html").read_text("utf-8")
    assert "Score: 10.5 / 12.0" in page and "Très bien" in page and "8642" in page
    assert "not marked" not in page.lower()
    kept, added, *old = pd.read_csv(out / "hand_marks.csv", sep=";", dtype=str).values.tolist()
    assert [kept, *old] == filled
    assert added[:6] == [
        "resubmits",
        "quiz",
        "why",
        "5",
        "Another reason.",
        "Because it is linear.",
    ]
    assert (out / "earlier" / "1" / "grades.csv").read_text() == "annotated"
    assert not (out / "feedback" / "withdraws").exists() and not (out / "gradebook.csv").exists()


def hold_open(patch, *held):
    """Do as Windows does for files that Excel has open: nothing moves them, or their folders."""

    def guarded(move):
        def attempt(old, new):
            if any(path.is_relative_to(end) for path in held for end in (old, new)):
                raise PermissionError(13, "The file is being used by another process", str(old))
            return move(old, new)

        return attempt

    for name in ("rename", "replace"):
        patch.setattr(Path, name, guarded(getattr(Path, name)))


def test_results_held_open_cost_nothing(quiz, tmp_path, capsys):
    inbox, out = tmp_path / "inbox", tmp_path / "out"
    hand_in(inbox / "late" / "quiz.ipynb", answered(quiz, "quiz"))
    hand_in(out / "grades.csv", "annotated")
    hand_in(out / "feedback" / "early" / "quiz.html", "a page")
    HandSheet(out / "hand_marks.csv").save()
    before = contents(out)
    with pytest.MonkeyPatch.context() as patch:
        hold_open(patch, *before)
        assert main(["grade", str(quiz), str(inbox), "--out", str(out)]) == 0
    said = capsys.readouterr().out
    assert f"The marks are in {out / 'grades.new-1.csv'}" in said and "Use feedback.new-1" in said
    assert "Fill in hand_marks.csv and hand_marks.new-1.csv" in said
    assert before.items() <= contents(out).items()
    row = pd.read_csv(out / "grades.new-1.csv").iloc[0]
    assert row["total"] == 7 and "Score: 7.0 / 12.0" in (out / row["feedback"]).read_text("utf-8")

    added = out / "hand_marks.new-1.csv"
    pd.read_csv(added).assign(mark=4).to_csv(added, index=False)
    with pytest.MonkeyPatch.context() as patch, pytest.warns(UserWarning, match="grades.new-1.csv"):
        hold_open(patch, out / "grades.csv", out / "hand_marks.csv")
        table, _ = grade(quiz, inbox, out)
    assert table[["total", "feedback"]].values.tolist() == [[11, "feedback/late/quiz.html"]]
    shelved = {path.name for path in (out / "earlier" / "1").iterdir()}
    assert shelved == {"grades.new-1.csv", "feedback", "feedback.new-1"}
    assert set(out.glob("hand_marks*")) == {out / "hand_marks.csv", added}


def test_feedback_names_a_test_by_the_heading_above_it_or_its_id(quiz):
    blank = read(quiz, "students", "quiz")
    heading = "2. Is <b>x</b> & y (twice)"
    text = f"# Part\n## {heading} (6 points)\n```\n# a comment\n```"
    blank.cells.insert(2, nbformat.v4.new_markdown_cell(text))
    page = "".join(f'<li><a href="#{n}_test">Test cell</a>' for n in ("first", "double", "last"))
    assert re.findall(r'">(.*?)</a>', name_questions(page, blank)) == [
        "first_test – Test",
        *(f"{html.escape(heading)} – Test {number} of 2" for number in (1, 2)),
    ]


def test_assign_never_overwrites(quiz):
    before = contents(quiz)
    with pytest.raises(ValueError, match="never overwrites"):
        assign(quiz)
    assert contents(quiz) == before


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"body": "return x * x"}, "solution to quiz stops with AssertionError"),
        ({"solution": False}, "Solution region detected in a non-solution cell"),
    ],
)
def test_a_faulty_set_is_not_handed_out(tmp_path, fault, message):
    write_quiz(tmp_path / "own", **fault)
    with pytest.raises(ValueError, match=message):
        assign(tmp_path / "course", source=tmp_path / "own")
    assert not contents(tmp_path / "course")


def test_bad_arguments(quiz, tmp_path):
    hand_in(tmp_path / "newer" / "teacher" / "course.json", '{"format": 2}')
    for call, message in [
        (lambda: assign(tmp_path / "new", seed=-1), "seed must be"),
        (lambda: assign(tmp_path / "new", source=tmp_path), "no notebook with nbgrader cells"),
        (lambda: grade(tmp_path, tmp_path), "factornb assign"),
        (lambda: grade(tmp_path / "newer", tmp_path), "course format 2"),
        (lambda: grade(quiz, tmp_path / "absent"), "not a folder"),
        (lambda: grade(quiz, tmp_path), "no .ipynb file"),
        (lambda: grade(quiz, tmp_path, timeout=0), "timeout must be"),
        (lambda: grade(quiz, tmp_path, tmp_path / "out"), "would mix"),
        (lambda: grade(quiz, tmp_path, quiz / "students"), "would mix"),
        (lambda: grade(quiz, tmp_path, column="8"), "Add --gradebook"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_the_downloaded_gradebook_is_never_replaced(quiz, tmp_path):
    hand_in(tmp_path / "inbox" / "ada_41_900_quiz.ipynb", answered(quiz, "quiz"))
    hand_in(tmp_path / "gradebook.csv", CANVAS)
    before = contents(tmp_path)
    with pytest.raises(ValueError, match="Keep the downloaded gradebook outside"):
        grade(quiz, tmp_path / "inbox", tmp_path, gradebook=tmp_path / "gradebook.csv", column=8)
    assert contents(tmp_path) == before


def test_missing_extra_names_the_remedy(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "nbgrader", None)
    assert main(["assign", str(tmp_path)]) == 2
    assert 'pip install ".[teach]"' in capsys.readouterr().err


def test_a_course_and_hand_marks_of_format_1_still_grade(tmp_path):
    shutil.unpack_archive(Path(__file__).parents[1] / "format_1" / "course.zip", tmp_path)
    table, out = grade(tmp_path / "course", tmp_path / "inbox")
    assert table[["automatic", "awaiting", "total"]].values.tolist() == [[3, 0, 6.5]]
    assert pd.read_csv(out / "hand_marks.csv")["comment"].tolist() == ["Say why."]


def test_hand_marks_of_format_1_reach_the_gradebook(tmp_path, capsys):
    # Version 0.1 wrote this sheet. It had another name for the student, and read one cell of two.
    for name in ("course.zip", "course_from_canvas.zip"):
        shutil.unpack_archive(Path(__file__).parents[1] / "format_1" / name, tmp_path)
    download, out = tmp_path / "download.csv", tmp_path / "course" / "grades" / "canvas"
    download.write_text(CANVAS)
    folders = [str(tmp_path / name) for name in ("course", "canvas")]
    options = ["--gradebook", str(download), "--column", "8", "--set", "quiz"]
    assert main(["grade", *folders, *options]) == 0
    said = capsys.readouterr().out
    assert "Entered 1 mark(s) under 'Week 2 (8)'" in said and "was found: 'Bo (52)'" in said
    assert (out / "gradebook.csv").read_text() == CANVAS.replace("41,A,,", "41,A,,11.00")
    assert download.read_text() == CANVAS
    (row,) = pd.read_csv(out / "hand_marks.csv").itertuples()
    assert (row.mark, row.comment) == (2.5, "Good, but short.")
    assert row.answer.endswith("and below.\n\nIt is linear.")
