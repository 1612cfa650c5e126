"""Filling made-up Canvas and Moodle gradebooks from a table of grades. No notebook is run."""

import csv
import io
from pathlib import PurePosixPath

import pandas as pd
import pytest

from factornb.coursework.inbox import sender
from factornb.coursework.submissions import Submission
from factornb.coursework.transfer import Transfer

# Ada's mark belongs at the "@".
CANVAS = """\
Student,ID,SIS Login ID,Section,Notes,PS1: Kendall (55),PS10 Kendall (56),Final Score (2031)
,,,,,Manual Posting,,
    Points Possible,,,,,20.00,5.00,(read only)
"Lí, Ada",41,007,"A, and B","said ""hi"",\r\nleft",@,4.50,90.00
"Li, Ada",52,41,A,,,,
"""
GERMAN_CANVAS = """\
LastName;FirstName;ID;Section;Woche 1, Kendall (55);Current Score
    Points Possible;;;;1.000,00;(read only)
Müller;Ada;41;A;@;0,00"""
MOODLE = """\
\ufeffIdentifier,"Full name",Status,Grade,"Maximum grade","Grade can be changed"
"Participant 41","Ada Li",Submitted,@,"20,00",Yes
"Participant 52","Bo Li",Submitted,,"20,00",No

"""
ADA = "liada_LATE_41_900_work.ipynb"
MOODLE_ADA = "Ada Li_41_assignsubmission_file/work.ipynb"


def fill(tmp_path, content, *results, due=("ps1_kendall",), **options):
    """Each result is a file's name, and its row's status, total and points that await marking."""
    path = tmp_path / "download.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.replace("@", "").encode())
    found, rows = [], []
    for file, *result in results:
        student = sender(file).student if sender(file) else file
        found.append(Submission(student, "ps1_kendall", PurePosixPath(file), [], "", student))
        rows.append([student, "ps1_kendall", *result, 80])
        rows.append([student, "ps2", "graded", 1, 0, 80])
    table = pd.DataFrame(rows, columns=["student", "set", "status", "total", "awaiting", "maximum"])
    filled, entered, lines = Transfer(path, found, list(due), **options).fill(table)
    assert entered == (filled != path.read_bytes())
    return filled, "\n".join(lines)


@pytest.mark.parametrize(
    ("text", "encoding", "file", "mark"),
    [
        (CANVAS, "utf-8", ADA, "13.25"),
        (CANVAS.replace(",\n", ",\r\n"), "utf-8-sig", ADA, "13.25"),
        (GERMAN_CANVAS, "cp1252", ADA, "662,50"),
        (MOODLE, "utf-8", MOODLE_ADA, '"13,25"'),
        (MOODLE.replace('"20,00"', "20"), "utf-8", MOODLE_ADA, "13.25"),
    ],
    ids=range(5),
)
def test_a_scaled_mark_is_the_only_change(tmp_path, text, encoding, file, mark):
    filled, _ = fill(tmp_path, text.replace("@", "").encode(encoding), (file, "graded", 53, 0))
    assert filled == text.replace("@", mark).encode(encoding)


@pytest.mark.parametrize(
    ("before", "results", "after", "remark"),
    [
        ("", [("graded", 0, 0)], "0.00", None),
        ("", [("graded", 40, 8)], "", "await marking"),
        ("9.00", [("graded", 40, 8)], "9.00", "await marking"),
        ("", [("invalid", 0, 0)], "", "could not be graded"),
        ("", [("invalid", 0, 0), ("graded", 40, 0)], "10.00", None),
        ("", [("failed", 0, 0)], "", "could not be graded"),
        ("", [("failed", 0, 0), ("graded", 0, 0)], "", "could not be graded"),
        ("", [("graded", 40, 0), ("failed", 0, 0)], "", "could not be graded"),
        ("", [("missing", 0, 0)], "", "no submission of this set"),
        ("", [("timeout", 40, 0)], "10.00", "timed out"),
        ("", [("graded", 40, 0), ("graded", 44, 0)], "", "different marks"),
        ("", [("graded", 40, 0), ("graded", 40, 0)], "10.00", None),
        ("10", [("graded", 40, 0)], "10", None),
        ("9.00", [("graded", 40, 0)], "9.00", "Left as downloaded"),
        ("EX", [("graded", 40, 0)], "EX", "Left as downloaded"),
    ],
)
def test_only_a_finished_mark_goes_into_an_empty_cell(tmp_path, before, results, after, remark):
    files = [(ADA, *result) for result in results]
    filled, said = fill(tmp_path, CANVAS.replace("@", before), *files)
    assert filled == CANVAS.replace("@", after).encode()
    about_ada = [line for line in said.splitlines() if "'Lí, Ada (41)'" in line]
    assert [remark in line for line in about_ada] == ([True] if remark else [])


def test_students_are_matched_by_number_alone(tmp_path):
    others = ["Bo Li_99_assignsubmission_file", "Bo Li", "libo_52_1_work.ipynb"]
    results = [(file, "graded", 80, 0) for file in [MOODLE_ADA, *others]]
    filled, said = fill(tmp_path, MOODLE.replace("No", "Yes"), *results)
    assert filled == MOODLE.replace("No", "Yes").replace("@", '"20,00"').encode()
    assert "no submission of this set was found: 'Bo Li (52)'." in said
    assert said.endswith("'Bo Li', 'Bo Li_99_assignsubmission_file', 'libo_52'.")


def test_a_number_that_canvas_did_not_write_matches_nobody(tmp_path):
    results = [(file, "graded", 80, 0) for file in (ADA, "econ_52_1_bob", "econ_52_1_cy")]
    filled, _ = fill(tmp_path, CANVAS, *results)
    assert filled == CANVAS.replace("@", "20.00").encode()


def test_a_worksheet_may_hold_a_very_long_online_text(tmp_path):
    text = MOODLE.replace("Submitted", '"' + 'an ""essay"",\n' * 20_000 + '"')
    limit = csv.field_size_limit()
    filled, _ = fill(tmp_path, text, (MOODLE_ADA, "graded", 80, 0))
    assert filled == text.replace("@", '"20,00"').encode() and csv.field_size_limit() == limit


def test_a_locked_grade_is_left_alone(tmp_path):
    filled, said = fill(tmp_path, MOODLE, ("Bo Li_52_assignsubmission_file", "graded", 80, 0))
    assert filled == MOODLE.replace("@", "").encode() and "locked in Moodle: 'Bo Li (52)'" in said


@pytest.mark.parametrize("column", [55, "55", "Week 1", "Week 1 (55)"])
def test_the_options_settle_a_doubt(tmp_path, column):
    text = CANVAS.replace("PS1: Kendall", "Week 1")
    options = {"due": ["ps2", "ps1_kendall"], "problem_set": "ps1_kendall", "column": column}
    filled, _ = fill(tmp_path, text, (ADA, "graded", 80, 0), **options)
    assert filled == text.replace("@", "20.00").encode()


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (CANVAS.replace("PS10 Kendall", "PS1 Kendall resit"), {}, "Add --column"),
        (CANVAS.replace("PS1: Kendall", "PS1 Kendalls"), {}, r"'PS10 Kendall \(56\)'\.$"),
        (CANVAS, {"column": "2031"}, "Add --column"),
        (CANVAS, {"due": ["ps1_kendall", "ps2"]}, "--set ps1_kendall"),
        (CANVAS, {"problem_set": "ps2"}, "--set ps1_kendall"),
        (CANVAS.replace("20.00", "0.00"), {}, "gives no points"),
        (CANVAS.replace("Points Possible", ""), {}, "no Points Possible row"),
        (CANVAS.replace(",41,007", ",14,007"), {}, "No submission has the number"),
        (CANVAS[:-4], {}, "not a complete CSV table"),
        (GERMAN_CANVAS.replace(" (55)", ""), {}, "has no assignment"),
        (MOODLE, {}, "No submission has the number"),
        (MOODLE, {"column": "Status"}, "Leave out --column"),
        (MOODLE.replace("Maximum grade", "Scale"), {}, "graded on a scale"),
        (MOODLE.replace("Status", "Group"), {}, "group submissions"),
        (MOODLE.replace("Identifier", "Identifiant"), {}, "switch it to English"),
        (b"", {}, "not a complete CSV table"),
    ],
    ids=range(16),
)
def test_a_doubt_stops_the_run_and_says_what_settles_it(tmp_path, content, options, message):
    with pytest.raises(ValueError, match=message):
        fill(tmp_path, content, (ADA, "graded", 80, 0), **options)


@pytest.mark.parametrize("separator", ",;")
@pytest.mark.parametrize("text", ["=5+5", "a;=5+5;", "a,@x", 'a\t"+1', "a\n-2", '="=Li, Ada"'])
def test_a_students_text_starts_no_formula_however_the_upload_is_split(tmp_path, text, separator):
    rows = [
        ["Identifier", "Full name", "Grade", "Maximum grade", "Online text", "Status"],
        ["Participant 41", text, "", "20", text, "Submitted"],
    ]
    download = io.StringIO()
    csv.writer(download, delimiter=separator).writerows(rows)
    filled, _ = fill(tmp_path, download.getvalue().encode(), (MOODLE_ADA, "graded", 40, 0))
    _, row = csv.reader(io.StringIO(filled.decode()), delimiter=separator)
    assert [cell.replace("'", "") for cell in row] == [*rows[1][:2], "10.00", *rows[1][3:]]
    for split_at in ",;\t":
        for cells in csv.reader(io.StringIO(filled.decode()), delimiter=split_at):
            assert not any(cell.lstrip(' "').startswith(tuple("=+-@")) for cell in cells)
