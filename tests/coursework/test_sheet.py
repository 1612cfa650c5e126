"""The sheet of hand marks, and the marking notes in it. No notebook is run."""

import csv
import io
import random
from pathlib import PurePosixPath

import nbformat
import pandas as pd
import pytest

from factornb.coursework.questions import marking_note
from factornb.coursework.sheet import HandSheet
from factornb.coursework.submissions import Submission
from factornb.escaping import spreadsheet_text

text, code = nbformat.v4.new_markdown_cell, nbformat.v4.new_code_cell
HEADER = "student,set,question,maximum,mark,comment,answer_id"


def work(student):
    return Submission(student, "quiz", PurePosixPath(student, "quiz.ipynb"), [], "", student)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "hand_marks.csv"


def test_rows_follow_the_questions_and_keep_what_the_teacher_wrote(path):
    notes = {("quiz", "why"): "Marks: 5.", ("quiz", "how"): "Marks: 2 and 3."}

    def run(**students):
        sheet = HandSheet(path)
        for student, why in students.items():
            sheet.look_up(work(student), "how", [text("So.")], 5)
            sheet.look_up(work(student), "why", [text(why), code("x = 1")], 5)
        sheet.save(notes)
        return pd.read_csv(path, dtype=str, keep_default_na=False)

    run(bo="Old.").assign(mark="4", comment="-a\nb", marking_note="Mine.", by="me").to_csv(path)
    columns = ["student", "answer", "marking_note", "mark", "comment", "by"]
    assert run(ada="Yes.", bo="New.")[columns].values.tolist() == [
        ["ada", "Yes.\n\nx = 1", "Marks: 5.", "", "", ""],
        ["bo", "New.\n\nx = 1", "Marks: 5.", "", "", ""],
        ["ada", "So.", "Marks: 2 and 3.", "", "", ""],
        ["bo", "So.", "Mine.", "4", "-a\nb", "me"],
        ["bo", "Old.\n\nx = 1", "Mine.", "4", "-a\nb", "me"],
    ]


@pytest.mark.parametrize("place", [0, 1], ids=["answer cell", "new cell"])
def test_a_replaced_picture_waits_for_a_new_mark(path, place):
    def look_up(sheet, picture):
        cells = [text("![](attachment:a.png)"), text("![](attachment:a.png)")]
        cells[place].attachments = {"a.png": {"image/png": picture}}
        return sheet.look_up(work("ada"), "why", cells, 5)[0]

    sheet = HandSheet(path)
    look_up(sheet, "AAAA")
    pd.read_csv(sheet.save()).assign(mark=4).to_csv(path, index=False)
    assert look_up(HandSheet(path), "AAAA") == 4
    assert look_up(HandSheet(path), "BBBB") is None


def test_a_sheet_of_version_2_keeps_its_marks(path):
    path.write_text(f"{HEADER}\nada,quiz,why,5,4,Good.,v2-fd2ef23308dce9c5\n")
    assert HandSheet(path).look_up(work("ada"), "why", [text("A"), text("B")], 5.0) == (
        4,
        "Good.",
    )


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_no_part_of_an_answer_runs_whichever_separator_a_spreadsheet_takes(path, separator):
    sheet = HandSheet(path)
    answer = '=1+1;=2+2,@A1\t+3\r-4;"=5' + "x" * 200_000
    sheet.look_up(work("=ada"), "why", [text(answer)], 5)
    sheet.save({("quiz", "why"): "- one mark"})
    rows = list(csv.reader(io.StringIO(path.read_text()), delimiter=separator))
    cells = [cell for row in rows for cell in row]
    assert any("2+2" in cell for cell in cells) and max(map(len, cells)) < 32_767
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]


def test_no_text_becomes_a_formula_in_any_table_however_it_is_split(path):
    rng = random.Random(0)
    texts = ["".join(rng.choices('=+-@;,\t\r\n" a', k=rng.randint(1, 6))) for _ in range(3000)]
    sheet = HandSheet(path)
    for student, answer in zip(texts, reversed(texts), strict=True):
        sheet.look_up(work(student), "why", [text(answer)], 5)
    table = pd.DataFrame({"student": texts, ";=notes": texts[::-1]})
    for written in (sheet.save().read_text(), spreadsheet_text(table, index=False)):
        for separator in ",;\t":
            rows = csv.reader(io.StringIO(written, newline=""), delimiter=separator)
            cells = [cell.lstrip(" ") for row in rows for cell in row]
            assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]


def test_a_mark_given_under_another_name_is_kept_in_a_row_for_each_student(path):
    sheet = HandSheet(path)
    sheet.look_up(work("ECON_301"), "why", [text("A")], 5)
    pd.read_csv(sheet.save()).assign(mark=4).to_csv(path, index=False)
    sheet = HandSheet(path)
    marks = [
        sheet.look_up(work(student), "why", [text("A")], 5)[0]
        for student in ("ECON_301_01_ada", "ECON_301_01_bob")
    ]
    assert marks == [4, 4]
    saved = pd.read_csv(sheet.save())[["student", "mark"]]
    assert saved.values.tolist() == [["ECON_301", 4], ["ECON_301_01_bob", 4]]


@pytest.mark.parametrize(
    ("model", "note"),
    [
        (
            text("Because.\n\n*Marks: 2 for this,\n3 for that.*\n\nMore."),
            "Marks: 2 for this,\n3 for that.",
        ),
        (code("# BEGIN SOLUTION\n# Marks: 3 and 1.\nplot()"), "Marks: 3 and 1."),
        (text("Because."), "Because."),
    ],
)
def test_the_marking_note_comes_from_the_model_answer(model, note):
    assert marking_note(model) == note


def test_a_sheet_spoilt_during_a_run_is_left_alone(path):
    sheet = HandSheet(path)
    sheet.look_up(work("solution"), "why", [text("Because.")], 5)
    path.write_bytes(spoilt := "très".encode("cp1252"))
    assert pd.read_csv(sheet.save())["question"].tolist() == ["why"]
    assert path.read_bytes() == spoilt


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("solution,quiz,why,5,6,,v1-a", "from 0 to 5"),
        ("solution,quiz,why,5,good,,v1-a", "from 0 to 5"),
        ("solution,quiz,why,5,4,,v3-a", "should start with v1- or v2-"),
        ('ada,quiz,why,5,,"Good,v1-a\nbo,quiz,why,5,4,,v1-b', "stray quotation mark"),
    ],
)
def test_bad_hand_marks_are_refused(path, row, message):
    path.write_text(f"{HEADER}\n{row}\n")
    with pytest.raises(ValueError, match=message):
        HandSheet(path)
