"""``factornb grade``."""

import argparse
from functools import partial

SUMMARY = "grade a folder of submissions; this runs the students' code"


def declare(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("folder", metavar="DIR", help="the folder that assign made")
    parser.add_argument(
        "submissions",
        metavar="SUBMISSIONS",
        help="a subfolder for each student, loose files, or an unpacked Canvas or Moodle download",
    )
    parser.add_argument("--out", metavar="FOLDER", help="default: DIR/grades/<name of SUBMISSIONS>")
    parser.add_argument(
        "--timeout", type=int, default=30, metavar="SECONDS", help="for each cell (default: 30)"
    )
    parser.add_argument(
        "--show-tests", action="store_true", help="leave the hidden tests in the feedback"
    )
    parser.add_argument(
        "--gradebook",
        metavar="FILE",
        help="a Canvas gradebook or Moodle grading worksheet; a filled copy is gradebook.csv",
    )
    parser.add_argument(
        "--column", metavar="ASSIGNMENT", help="title or number of the Canvas assignment to fill"
    )
    parser.add_argument(
        "--set",
        metavar="NAME",
        help="the set that goes into the gradebook, if several were handed in",
    )


def action(args: argparse.Namespace) -> None:
    """Grade, and say where the marks are and what is left to mark by hand."""
    from ..coursework.grading import SHEET, grade
    from ..coursework.shelving import stand_ins

    table, out = grade(
        args.folder,
        args.submissions,
        args.out,
        timeout=args.timeout,
        show_tests=args.show_tests,
        report=partial(print, flush=True),
        gradebook=args.gradebook,
        column=args.column,
        problem_set=args.set,
    )
    tally = ", ".join(f"{n} {status}" for status, n in table["status"].value_counts().items())
    print(f"{tally}. The marks are in {table.attrs['file']}")
    if args.gradebook is not None:
        entered, column = table.attrs["entered"], table.attrs["column"]
        print(f"Entered {entered} mark(s) under {column!r} in {table.attrs['gradebook']}")
    awaiting = table["awaiting"].sum()
    if awaiting:
        sheets = " and ".join([SHEET, *(path.name for path in stand_ins(out / SHEET))])
        print(f"{awaiting:g} points await you. Fill in {sheets} there, and run this command again.")
