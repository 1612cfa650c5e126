"""Finding each student's work in a submissions folder. No notebook is run."""

import copy
import io
import json
import random
import sys
import zipfile

import jupytext
import nbformat
import pytest

from factornb.coursework import inbox
from factornb.coursework.additions import ELSEWHERE, OTHER_FILES, find_additions
from factornb.coursework.inbox import Sender, sender
from factornb.coursework.rebuilding import rebuild
from factornb.coursework.submissions import REPEATED, find_submissions, modules_beside

text, code = nbformat.v4.new_markdown_cell, nbformat.v4.new_code_cell
STUB = "YOUR ANSWER HERE"


def described(make, source, name, grade):
    flags = {"grade_id": name, "grade": grade, "solution": True}
    return make(source, metadata={"nbgrader": flags})


BLANK = nbformat.v4.new_notebook(
    cells=[
        text("# Quiz"),
        described(code, "raise NotImplementedError()", "function", grade=False),
        text("Explain."),
        described(text, STUB, "first", grade=True),
        text("Explain."),
        described(text, STUB, "second", grade=True),
        text("The end."),
    ]
)


def answered(answer):
    notebook = copy.deepcopy(BLANK)
    notebook.cells[3].source = answer
    return notebook


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


WORK = json.dumps(answered("Because.")).encode()
SCRIPT = jupytext.writes(answered("Because."), fmt="py:percent").encode()


def collect(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    by_student = find_submissions(folder, {"quiz": BLANK})
    return [one for found in by_student.values() for one in found]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("ada_quiz.py", SCRIPT),
        ("ada/work.py", b"\xef\xbb\xbf" + SCRIPT.replace(b"\n", b"\r\n")),
        ("ada.py", jupytext.writes(answered("Because."), fmt="py:light").encode()),
        ("ada.ZIP", zipped({"a/": "", "a/work.ipynb": WORK, "__MACOSX/a/._work.ipynb": "x"})),
        ("ada/a.zip", zipped({"a\\work.py": SCRIPT, "a\\.ipynb_checkpoints\\old.ipynb": "x"})),
        ("ada.zip", zipped({"../work.ipynb": WORK, ".DS_Store": "x"})),
        ("ada.zip", zipped({"/work.ipynb": WORK})),
        ("ada.zip", zipped({"ps1_2026_12_14.ipynb": WORK})),
        ("ada/.ipynb_checkpoints/quiz-checkpoint.ipynb", WORK),
    ],
    ids=range(9),
)
def test_work_is_found_in_scripts_and_archives(tmp_path, name, content):
    (one,) = collect(tmp_path / "inbox", {name: content})
    assert (one.student, one.problem_set, one.problem) == ("ada", "quiz", "")
    assert one.cells[3].source == "Because." and one.path.is_relative_to(name)
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [tmp_path / "inbox" / name]


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("ada.pdf", b"%PDF", "not a notebook"),
        ("ada/helper.py", b"x = 1", "no cell of any problem set"),
        ("ada.py", b"\xff\xfe", "cannot be read"),
        ("ada.zip", zipped({"work.ipynb": WORK})[:-30], "damaged"),
        ("ada.zip", zipped({"work.ipynb": WORK}).replace(b"work", b"\0ork"), "damaged"),
        ("ada.zip", zipped({}), "empty"),
        ("ada.zip", zipped({"inner.zip": zipped({"work.ipynb": WORK})}), "archive in an archive"),
        ("ada.zip", zipped({f"{n}.ipynb": "" for n in range(1001)}), "more than 1000 files"),
        ("ada.zip", zipped({"work.ipynb": WORK, "data": bytes(10**6)}), "or 1 MB"),
        ("ada.zip", zipped({"ada_1_2_a.ipynb": WORK, "bo_3_4_a.ipynb": WORK}), "from Canvas"),
    ],
    ids=range(10),
)
def test_a_file_that_cannot_be_graded_has_a_reason(tmp_path, monkeypatch, name, content, reason):
    monkeypatch.setattr(inbox, "MOST_MEGABYTES", 1)
    (one,) = collect(tmp_path, {name: content})
    assert one.student == "ada" and reason in one.problem


def test_only_files_that_add_nothing_are_set_aside(tmp_path):
    pictured = answered("Because.")
    pictured.cells[3].attachments = {"a.png": {"image/png": "AAAA"}}
    files = {
        "ada/a blank.ipynb": json.dumps(BLANK).encode(),
        "ada/quiz.ipynb": WORK,
        "ada/quiz.py": SCRIPT,
        "bo/draft.ipynb": json.dumps(answered("Perhaps.")).encode(),
        "bo/first.py": SCRIPT,
        "bo/pictured.ipynb": json.dumps(pictured).encode(),
    }
    problems = [one.problem for one in collect(tmp_path, files)]
    assert problems == [REPEATED, "", REPEATED, "", REPEATED, ""]


def test_a_notebook_with_fewer_cells_or_another_order_is_not_a_repeat(tmp_path):
    stale, fresh = code("x = 1"), code("x = 2")
    versions = [[fresh, stale], [fresh], [stale, fresh], [text("x = 2")], [fresh, code("")]]
    files = {}
    for number, cells in enumerate(versions):
        notebook = nbformat.v4.new_notebook(cells=[*cells, *answered("Because.").cells])
        files[f"ada/{number}.ipynb"] = json.dumps(notebook).encode()
    assert [one.problem for one in collect(tmp_path, files)] == ["", "", "", "", REPEATED]


@pytest.mark.parametrize(
    "pattern",
    [
        "ECON_301_01_{name}",
        "econ_301_1_{name}",
        "econ_301_{number}_{name}",
        "{course}_301_{number}_{name}",
        "2026_12_14_{name}",
        "2026_12_{number}_{name}",
        "{name}_2026_12_14",
        "hw_1_55{number}_{name}",
        "{name}_301_1_work",
        "team_{half}_{number}_{name}",
    ],
)
@pytest.mark.parametrize("ending", ["/work.ipynb", "_quiz.ipynb"])
def test_names_that_only_resemble_a_download_stay_apart(tmp_path, pattern, ending):
    names = [
        pattern.format(name=name, number=11 + n, half=n // 3, course=["econ", "stat"][n // 3])
        for n, name in enumerate(["ada", "bob", "cy", "di", "ed"])
    ]
    found = collect(tmp_path, {name + ending: WORK for name in names})
    assert [(one.student, one.problem) for one in found] == [(name, "") for name in sorted(names)]


@pytest.mark.parametrize("pattern", ["ECON_301_{}.ipynb", "econ_301_{}/work.ipynb"])
def test_look_alikes_among_a_download_stay_apart(tmp_path, pattern):
    names = ["liada_41_900_a.ipynb", "wubo_52_901_a.ipynb", *map(pattern.format, ["1_cy", "2_di"])]
    assert len({one.student for one in collect(tmp_path, dict.fromkeys(names, WORK))}) == 4


def test_a_class_from_canvas_keeps_each_students_files_together(tmp_path):
    files = {
        "liada_41_900_quiz.ipynb": WORK,
        "liada_41_901_quiz.py": SCRIPT,
        "liada_41_902_helper.py": b"x = 1",
        "liada_52_903_quiz.ipynb": WORK,
        "wubo_LATE_63_904_work.zip": zipped({"inner.zip": ""}),
        "wubo_LATE_63_904_work/quiz.ipynb": WORK,
        "Cy Ng_74_0_quiz.ipynb": WORK,
        "Cy Ng_74_0_scan.pdf": b"",
    }
    found = collect(tmp_path, files)
    students = ["Cy Ng_74"] * 2 + ["liada_41"] * 3 + ["liada_52"] + ["wubo_63"] * 2
    assert [one.student for one in found] == students
    assert modules_beside(found[2], found[2:5]) == {"helper.py": b"x = 1"}


def test_a_students_own_archive_is_not_taken_for_a_download(tmp_path):
    archives = {
        "ada.zip": {"ps1_2026_12_14.ipynb": WORK, "scan_2026_11_30.pdf": ""},
        "bo.zip": {"bo_11_30_quiz.ipynb": WORK, "bo_12_14_scan.pdf": ""},
        "cy.zip": {"quiz.ipynb": WORK, "a_1_2_plot.png": "", "b_3_4_plot.png": ""},
        "di_41_900_all.zip": {"a_1_2_quiz.ipynb": WORK, "b_3_4_plot.png": ""},
    }
    found = collect(tmp_path, {name: zipped(files) for name, files in archives.items()})
    assert [one.student for one in found if not one.problem] == ["ada", "bo", "cy", "di_41"]


def test_only_modules_in_or_below_the_notebooks_folder_go_with_it(tmp_path):
    names = ["a/helper.py", "a/lib/more.py", "a/../../out.py", "b/other.py", "a/factornb/x.py"]
    archive = zipped({"a/quiz.ipynb": WORK} | dict.fromkeys(names, "x = 1"))
    notebook, *others = collect(tmp_path, {"ada.zip": archive})
    assert list(modules_beside(notebook, others)) == ["helper.py", "lib/more.py"]


def test_damage_to_one_file_touches_no_other_student(tmp_path):
    rng = random.Random(0)
    sound = {"zip": zipped({"é.ipynb": WORK}), "ipynb": WORK, "py": SCRIPT}
    files = {"sound.ipynb": WORK}
    for number in range(600):
        suffix = rng.choice(list(sound))
        content = bytearray(sound[suffix])
        # An archive keeps its list of names at its end.
        content[-rng.randint(1, 80)] = rng.choice([0, 255, rng.randrange(256)])
        files[f"{number}.{suffix}"] = bytes(content)
    found = collect(tmp_path, files)
    assert {one.student for one in found} == {name.partition(".")[0] for name in files}
    assert found[-1].problem == ""


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_names_that_are_not_valid_text_stay_apart_and_can_be_written(tmp_path):
    found = collect(tmp_path, {f"M{byte}ller/a.ipynb": WORK for byte in "\udcfc\udcf6"})
    assert [one.student for one in found] == [r"M\xf6ller", r"M\xfcller"]


MOODLE = "Ada Li_771_assignsubmission_file"


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("liada_41_900_quiz-1.ipynb", Sender("Canvas", 41, "liada_41")),
        ("liada_LATE_41_901_bo_52_1_quiz.zip/a.py", Sender("Canvas", 41, "liada_41")),
        ("liada_41_9_Bo_52_assignsubmission_file.py", Sender("Canvas", 41, "liada_41")),
        ("李_41_text.html", Sender("Canvas", 41, "李_41")),
        (f"{MOODLE}_/bo_52_1_quiz.ipynb", Sender("Moodle", 771, MOODLE)),
        (f"{MOODLE}_52_1_quiz.ipynb", Sender("Moodle", 771, MOODLE)),
        ("Ada Li_771_assignsubmission_onlinetext/a.html", Sender("Moodle", 771, MOODLE)),
        ("LATE_anon_x7Kp2_900_41_quiz.ipynb", None),
        ("ada/bo_52_1_quiz.ipynb", None),
        ("ada_41_quiz.ipynb", None),
    ],
)
def test_the_number_is_the_systems_and_not_one_that_the_student_typed(path, expected):
    assert sender(path) == expected


def test_the_files_of_one_download_belong_to_one_student(tmp_path):
    found = collect(tmp_path, {"liada_41_900_quiz.ipynb": WORK, "liada_41_901_scan.pdf": b""})
    assert [one.student for one in found] == ["liada_41", "liada_41"]


def additions(cells, other_files=()):
    rebuilt, _ = rebuild(cells, BLANK)
    found = find_additions(cells, rebuilt, BLANK, list(other_files))
    return {name: [cell.source for cell in added] for name, added in found.items()}


@pytest.mark.parametrize(
    ("start", "end", "new", "expected"),
    [
        (4, 4, [text("A")], {"first": ["A"]}),
        (4, 4, [code("A"), text(" "), text(STUB), text("B")], {"first": ["A", "B"]}),
        (5, 5, [text("A")], {"second": ["A"]}),  # above the answer cell
        (5, 6, [text("A")], {"second": ["A"]}),  # in its place
        (4, 5, [text("Explain. A")], {"first": ["Explain. A"], "second": ["Explain. A"]}),
        (3, 4, [described(text, part, "first", True) for part in "AB"], {"first": ["B"]}),
        (3, 6, [answered("A").cells[3], text("Explain."), text("A")], {"second": ["A"]}),
        (3, 4, [answered("A").cells[3]], {}),
        (2, 2, [code("x = 1")], {}),
    ],
)
def test_new_cells_beside_an_answer_belong_to_it(start, end, new, expected):
    assert additions([*BLANK.cells[:start], *new, *BLANK.cells[end:]]) == expected


def test_an_unanswered_question_gets_whatever_might_answer_it():
    cells = [text("A"), *answered("Because.").cells]
    scan = OTHER_FILES.format("'scan.pdf'")
    assert additions(cells, ["scan.pdf"]) == {"second": [ELSEWHERE, "A", scan]}


def test_text_after_the_last_answer_may_answer_any_question():
    blank = nbformat.v4.new_notebook(cells=BLANK.cells[:-1])
    cells = [*blank.cells, text("A")]
    assert list(find_additions(cells, rebuild(cells, blank)[0], blank, [])) == ["first", "second"]
