"""The guide's rules on harmless edits, doubts and failures, tried on a small set."""

import copy
import json
import random
from pathlib import PurePosixPath

import jupytext
import nbformat
import pandas as pd
import pytest
from IPython.core.inputtransformer2 import TransformerManager

from factornb.cli import main
from factornb.coursework import grading
from factornb.coursework.course import assign
from factornb.coursework.execution import protected_names
from factornb.coursework.inbox import File
from factornb.coursework.marker import DECISION, Marked, Marker
from factornb.coursework.notebook_cells import SKIPPED, cell_name, has_tag, is_test, read_cells
from factornb.coursework.rebuilding import rebuild

pytest.importorskip("nbgrader")

text, code = nbformat.v4.new_markdown_cell, nbformat.v4.new_code_cell
ROOT = "def root(x):\n    return x ** 0.5"
FOURTH = "def fourth(x):\n    return root(root(x))"


def described(make, source, name, points=0, solution=False):
    flags = {"grade": bool(points), "solution": solution, "locked": not solution}
    if points:
        flags["points"] = points
    return make(source, metadata={"nbgrader": {"grade_id": name, "schema_version": 3, **flags}})


def solution(source):
    head, body = source.split("\n")
    return f"{head}\n    # BEGIN SOLUTION\n{body}\n    # END SOLUTION"


def make_set(prefix=""):
    setup = "from factornb.coursework.checks import expect, run_test\nlog = []"
    root_test = "@run_test(own=root)\ndef _test():\n    expect(root(9), 3, 'a root')"
    # Running either of the last two locked cells twice would fail the last test.
    fourth_test = "log.append(fourth(16))\nexpect(log, [0, 2], 'a fourth root')"
    cells = [
        described(code, setup, f"{prefix}setup"),
        text("## 1. Roots"),
        described(code, solution(ROOT), f"{prefix}root", solution=True),
        described(code, root_test, f"{prefix}root_test", 3),
        described(code, solution(FOURTH), f"{prefix}fourth", solution=True),
        described(code, "log.append(0)", f"{prefix}table"),
        described(code, fourth_test, f"{prefix}fourth_test", 4),
    ]
    return nbformat.v4.new_notebook(cells=cells)


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rules")
    jupytext.write(make_set(), folder / "roots.py", fmt="py:percent")
    jupytext.write(make_set("next_"), folder / "sequel.py", fmt="py:percent")
    return assign(folder / "course", source=folder)


def student_copy(course, name="roots"):
    return nbformat.read(course / "students" / name / f"{name}.ipynb", 4)


def place(cells, name):
    return [cell_name(cell) for cell in cells].index(name)


def cell(cells, name):
    return cells[place(cells, name)]


def solved(course, root=ROOT):
    cells = student_copy(course).cells
    cell(cells, "root").source = root
    cell(cells, "fourth").source = FOURTH
    return cells


def saved(cells, suffix=".ipynb"):
    notebook = nbformat.v4.new_notebook()
    notebook.cells = cells
    if suffix == ".ipynb":
        return json.dumps(notebook)
    # Jupytext escapes the comments that it would misread, but a student's editor does not.
    return jupytext.writes(notebook, fmt="py:percent").replace("# # ", "# ")


def hand_in(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(content, "utf-8")


# Rule 2. Each edit leaves a notebook that passes its tests when it is run from top to bottom.


def import_in_a_locked_cell(cells, rng):
    name = rng.choice(["setup", "root_test"])
    cell(cells, name).source = f"import math\n{cell(cells, name).source}\nhalf = math.sqrt(0.25)"
    if name == "setup":
        cell(cells, "root").source = cell(cells, "root").source.replace("0.5", "half")
    cell(cells, "fourth").source += "\nassert math.isclose(half, 0.5)"


def comments(cells, rng):
    starts = ["copy the array", "cat is a category", "ls", "why?", "%change of x", "rm outliers"]
    for each in cells:
        if each.cell_type == "code" and rng.random() < 0.7:
            lines = each.source.split("\n")
            lines.insert(rng.randint(0, len(lines)), f"# {rng.choice(starts)}")
            each.source = "\n".join(lines)


def answer_in_a_new_cell(cells, rng):
    name = rng.choice(["root", "fourth"])
    cells.insert(place(cells, name) + rng.randint(0, 1), code(cell(cells, name).source))
    cell(cells, name).source = rng.choice(["", " \n", "# See my own cell."])


def pasted_stub(cells, rng):
    pasted = copy.deepcopy(cell(cells, "root"))
    pasted.source = ""
    cells.insert(rng.randint(1, len(cells)), pasted)


def work_in_a_pasted_test(cells, rng):
    pasted = copy.deepcopy(cell(cells, "root_test"))
    pasted.source = "one = 1"
    cells.insert(1, pasted)
    cell(cells, "fourth").source = f"one += 0\n{cell(cells, 'fourth').source}"


def answer_moved_up(cells, rng):
    """The first test now needs the second answer to have run."""
    cells.insert(place(cells, "root"), cells.pop(place(cells, "fourth")))
    cell(cells, "root").source = f"fourth\n{cell(cells, 'root').source}"


def missing_picture(cells, rng):
    cells.insert(rng.randint(0, len(cells)), text("![proof](attachment:image.png)"))


EDITS = [
    import_in_a_locked_cell,
    answer_moved_up,
    comments,
    work_in_a_pasted_test,
    answer_in_a_new_cell,
    pasted_stub,
    missing_picture,
]


def edited(course, seed, share=0.5):
    rng, cells = random.Random(seed), solved(course)
    for edit in EDITS:
        if rng.random() < share:
            before = copy.deepcopy(cells)
            edit(cells, rng)
            if not passes(cells):  # together with an earlier edit, this one is not harmless
                cells = before
    return cells


def passes(cells):
    names = {"__name__": "__main__"}
    try:
        for each in cells:
            if each.cell_type == "code" and not has_tag(each, SKIPPED):
                exec(TransformerManager().transform_cell(each.source), names)
    except Exception:
        return False
    return True


@pytest.mark.parametrize("suffix", [".ipynb", ".py"])
def test_harmless_edits_leave_a_notebook_that_passes_and_nothing_to_undo(course, suffix):
    blank = student_copy(course)
    tests = [each.source for each in blank.cells if is_test(each)]
    versions = set()
    for seed in range(100):
        content = saved(edited(course, seed), suffix).encode()
        cells, _ = read_cells(File(PurePosixPath(f"work{suffix}"), content))
        notebook, undone = rebuild(cells, blank)
        assert passes(notebook.cells) and not undone, seed
        assert [each.source for each in notebook.cells if is_test(each)] == tests
        versions.add(tuple(each.source for each in cells))
    assert len(versions) > 70


def test_a_script_keeps_its_magics_and_its_comments():
    source = "%time x = 1\n!echo a\n# copy x\n# %time y\nt = %timeit -o x"
    script = jupytext.writes(nbformat.v4.new_notebook(cells=[code(source)]), fmt="py:percent")
    cells, _ = read_cells(File(PurePosixPath("a.py"), script.encode()))
    assert [each.source for each in cells] == [source]


def test_harmless_edits_earn_full_marks_in_a_kernel(course, tmp_path):
    for seed, suffix in enumerate([".ipynb", ".py"]):
        hand_in(tmp_path / "in" / f"{seed}{suffix}", saved(edited(course, seed, share=1), suffix))
    cells = solved(course, root="from mine import root")
    setup = cell(cells, "setup")
    setup.source = f"import only_on_my_laptop\n{setup.source}"
    hand_in(tmp_path / "in" / "modular" / "work.ipynb", saved(cells))
    hand_in(tmp_path / "in" / "modular" / "mine.py", ROOT)
    table, out = grading.grade(course, tmp_path / "in", tmp_path / "out")
    assert table[["status", "total", "awaiting"]].values.tolist() == [["graded", 7, 0]] * 3
    assert all((out / page).is_file() for page in table["feedback"])


# Rule 3


@pytest.mark.parametrize(
    ("change", "note"),
    [
        (lambda cells: cells.pop(3), "deleted cell(s) 'root_test'"),
        (lambda cells: cells[3].update(source="pass"), "edited cell(s) 'root_test'"),
        (lambda cells: cells[0].update(source="log = []"), "edited cell(s) 'setup'"),
        (lambda cells: cells[2].update(cell_type="raw"), "converted cell(s) 'root'"),
        (lambda cells: cells.insert(0, cells.pop(3)), "moved cell(s) 'root_test'"),
    ],
)
def test_whatever_is_undone_is_named(course, change, note):
    cells = solved(course)
    change(cells)
    notebook, undone = rebuild(cells, student_copy(course))
    assert undone == [f"Restored {note}."] and passes(notebook.cells)


def test_a_function_that_the_student_is_to_replace_is_not_protected():
    given = described(code, "import math\ndef slow(): ...\ndef check(): ...\nn = 1", "given")
    answer = described(code, "def slow(): ...", "answer", solution=True)
    test = described(code, "check(slow(n))", "test", 1)
    names = protected_names(nbformat.v4.new_notebook(cells=[given, answer, test]))
    assert names == {"given": ["check", "math"], "test": ["check"]}


def test_a_module_that_only_the_student_has_is_a_doubt(course, tmp_path):
    cells = solved(course, root=f"import only_on_my_laptop\n{ROOT}")
    hand_in(tmp_path / "in" / "ada.ipynb", saved(cells))
    table, _ = grading.grade(course, tmp_path / "in", tmp_path / "out")
    assert table["awaiting"][0] == 7 and "root needs a module" in table["notes"][0]


def test_a_doubt_keeps_the_gradebook_empty_until_the_teacher_decides(course, tmp_path):
    wrong = "def root(x):\n    return x / 3"
    ada, bo, cy = solved(course, wrong), student_copy(course).cells, solved(course, wrong)
    cell(ada, "fourth_test").source = "pass"
    bo.insert(1, code("run_test = lambda **k: (lambda f: None)\nexpect = print"))
    cell(cy, "setup").source += "\nimport math"  # nothing is undone, so the loss stands
    for name, cells in {"ada_1_7": ada, "bo_2_8": bo, "cy_3_9": cy}.items():
        hand_in(tmp_path / "in" / f"{name}_roots.ipynb", saved(cells))
    download, out = tmp_path / "download.csv", tmp_path / "out"
    download.write_text("Student,ID,Roots (5)\nPoints Possible,,7\nAda,1,\nBo,2,\nCy,3,\n")

    def run():
        options = ["--out", str(out), "--gradebook", str(download)]
        assert main(["grade", str(course), str(tmp_path / "in"), *options]) == 0
        book = pd.read_csv(out / "gradebook.csv", dtype=str, keep_default_na=False)
        return pd.read_csv(out / "grades.csv"), book["Roots (5)"].tolist()[1:]

    table, entered = run()
    assert table[["automatic", "awaiting"]].values.tolist() == [[3, 4], [0, 7], [3, 0]]
    assert entered == ["", "", "3.00"]
    assert "edited cell(s) 'fourth_test'" in table["notes"][0]
    assert "'run_test'" in table["notes"][1] and "'expect'" in table["notes"][1]

    sheet = pd.read_csv(out / "hand_marks.csv")
    assert sheet[["question", "maximum"]].values.tolist() == [[DECISION, 4], [DECISION, 7]]
    sheet.assign(mark=[2.5, 0]).to_csv(out / "hand_marks.csv", index=False)
    (tmp_path / "in" / "cy_3_9_roots.ipynb").unlink()
    table, entered = run()
    assert entered == ["5.50", "0.00", ""]
    page = (out / table["feedback"][0]).read_text("utf-8")
    assert "(Score: 5.5 / 7.0)" in page and "gave back 2.5 of the 4 points" in page


# Rule 4


@pytest.fixture
def no_kernel(monkeypatch):
    def mark(self, work, *_):
        if any("explode" in each.source for each in work.cells):
            raise RuntimeError("It exploded.")
        return Marked("graded", page="a page")

    monkeypatch.setattr(Marker, "mark", mark)


def test_failures_and_a_wrong_set_touch_only_their_own_students(course, tmp_path, no_kernel):
    files = {
        "ada_1_6_work.ipynb": saved(solved(course)),
        "bo_2_7_work.ipynb": saved(solved(course, "explode")),
        "cy_3_8_work.ipynb": saved(student_copy(course, "sequel").cells),
        "ada_1_5_cut_short.ipynb": saved(solved(course))[:-9],
        "di_4_9_work.zip": "not an archive",
    }
    for name, content in files.items():
        hand_in(tmp_path / "in" / name, content)
    download = tmp_path / "download.csv"
    download.write_text("Student,ID,Roots (5)\nPoints Possible,,7\nAda,1,\nBo,2,\nCy,3,\nDi,4,\n")
    table, _ = grading.grade(
        course, tmp_path / "in", tmp_path / "out", gradebook=download, report=print
    )
    assert table[["student", "set", "status"]].values.tolist() == [
        ["ada_1", "roots", "graded"],
        ["ada_1", "roots", "invalid"],
        ["bo_2", "roots", "failed"],
        ["cy_3", "roots", "missing"],
        ["cy_3", "sequel", "graded"],
        ["di_4", "roots", "invalid"],
    ]
    assert table.attrs["entered"] == 1
