"""The ``factornb assign`` and ``factornb grade`` commands."""

import argparse
from collections.abc import Callable
from functools import partial


def add_coursework(command: Callable[[str, str], argparse.ArgumentParser]) -> None:
    """Add both commands, given a function that makes a subparser from a name and a summary."""
    assign = command("assign", "make a course folder with student copies of the problem sets")
    assign.add_argument("folder", metavar="DIR", help="a new or empty folder")
    assign.add_argument(
        "--seed", type=int, metavar="N", help="seed of the mystery panel (default: a random one)"
    )
    assign.add_argument(
        "--source", metavar="FOLDER", help="your own solution files (default: the bundled ones)"
    )
    assign.set_defaults(action=_assign)

    grade = command("grade", "grade a folder of submissions; this runs the students' code")
    grade.add_argument("folder", metavar="DIR", help="the folder that assign made")
    grade.add_argument(
        "submissions", metavar="SUBMISSIONS", help="a subfolder for each student, or loose files"
    )
    grade.add_argument("--out", metavar="FOLDER", help="default: DIR/grades/<name of SUBMISSIONS>")
    grade.add_argument(
        "--timeout", type=int, default=30, metavar="SECONDS", help="for each cell (default: 30)"
    )
    grade.add_argument(
        "--show-tests", action="store_true", help="leave the hidden tests in the feedback"
    )
    grade.set_defaults(action=_grade)


def _assign(args: argparse.Namespace) -> None:
    from .coursework import assign  # the Jupyter libraries are slow to import

    course = assign(args.folder, args.seed, args.source)
    print(f"Hand out the folders in {course / 'students'}")
    print(f"Keep {course / 'teacher'} to yourself: it has the solutions and the seed.")


def _grade(args: argparse.Namespace) -> None:
    from .coursework_grading import GRADES, SHEET, grade

    table, out = grade(
        args.folder,
        args.submissions,
        args.out,
        timeout=args.timeout,
        show_tests=args.show_tests,
        report=partial(print, flush=True),
    )
    tally = ", ".join(f"{n} {status}" for status, n in table["status"].value_counts().items())
    print(f"{tally}. The marks are in {out / GRADES}")
    if awaiting := table["awaiting"].sum():
        print(f"{awaiting:g} points await you. Fill in {SHEET} there, and run this command again.")
