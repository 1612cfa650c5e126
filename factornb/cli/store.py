"""``factornb store``."""

import argparse
from pathlib import Path

from ..files import make_folder
from ..studies.recipes import STUDIES, store

SUMMARY = "recompute one of the stored studies"


def declare(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("study", choices=STUDIES)
    parser.add_argument("--out", default="output", metavar="DIR", help="default: output")
    parser.add_argument("--file", type=Path, help="the vintage for fred, or a folder of panels")
    parser.add_argument("--checkpoints", metavar="DIR", help="keep finished work here, to resume")
    parser.add_argument("--jobs", type=int, default=-1, help="workers (default: every core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")


def action(args: argparse.Namespace) -> None:
    """Recompute the study, and print the path of each file written."""
    running = {"out": args.checkpoints, "n_jobs": args.jobs, "scheduler": args.scheduler}
    for path in store(args.study, make_folder(args.out), source=args.file, **running):
        print(path)
