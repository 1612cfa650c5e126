"""The ``factornb`` command."""

import argparse
import io
import sys
from pathlib import Path

import yaml

from .cli_coursework import add_coursework
from .cli_estimate import add_estimate
from .fetch import fetch_fred
from .files import make_folder
from .studies import STUDIES, store


def main(argv: list[str] | None = None) -> int:
    """Run a command. The exit status is 2 for bad input, and 1 if a notebook fails."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console may lack a series name's letters
        sys.stdout.reconfigure(errors="backslashreplace")
    args = _parser().parse_args(argv)
    try:
        return args.action(args) or 0
    except (ValueError, OSError) as error:
        print(f"factornb: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("factornb: interrupted.", file=sys.stderr)
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="factornb", description="Count the factors in a heavy-tailed panel."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    run = command("run", "execute notebooks into an output folder")
    run.add_argument(
        "notebooks", nargs="*", metavar="NOTEBOOK", help="number, name or path (default: all)"
    )
    run.add_argument(
        "-p",
        "--parameter",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a parameter in the notebooks that have it",
    )
    run.add_argument(
        "-f", "--parameters-file", type=Path, metavar="YAML", help="parameters from a file; -p wins"
    )
    run.add_argument(
        "--profile",
        choices=("quick", "paper"),
        default="quick",
        help="paper: all of the paper's tables at 1000 replications",
    )
    run.add_argument(
        "--out", type=Path, default=Path("output"), metavar="DIR", help="default: output"
    )
    run.set_defaults(action=_run)

    add_estimate(command("estimate", "count the factors in a file"))

    fetch = command("fetch", "download a FRED-MD vintage and print its path")
    fetch.add_argument("vintage", nargs="?", default="current", help="YYYY-MM (default: current)")
    fetch.add_argument("--timeout", type=float, default=60.0, help="seconds (default: 60)")
    fetch.add_argument("--refresh", action="store_true", help="download again even if cached")
    fetch.set_defaults(action=_fetch)

    init = command("init", "make a working copy of the notebooks")
    init.add_argument("folder", metavar="DIR")
    init.add_argument(
        "--coursework", action="store_true", help="add the problem sets, with solutions"
    )
    init.set_defaults(action=_init)

    add_coursework(command)

    study = command("store", "recompute one of the stored studies")
    study.add_argument("study", choices=STUDIES)
    study.add_argument("--out", default="output", metavar="DIR", help="default: output")
    study.add_argument("--file", type=Path, help="the FRED-MD vintage, for the study fred")
    study.add_argument("--checkpoints", metavar="DIR", help="keep finished work here, to resume")
    study.add_argument("--jobs", type=int, default=-1, help="workers (default: every core)")
    study.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    study.set_defaults(action=_store)
    return parser


def _run(args: argparse.Namespace) -> int:
    from . import notebooks_io, runner  # the Jupyter libraries are slow to import

    parameters: dict = {}
    if args.parameters_file:
        try:
            parameters = yaml.safe_load(args.parameters_file.read_bytes()) or {}
        except yaml.YAMLError as error:
            raise ValueError(f"{args.parameters_file} is not valid YAML: {error}") from error
        if not isinstance(parameters, dict):
            raise ValueError(f"{args.parameters_file} must hold lines like 'reps: 1000'.")
    paths = notebooks_io.find_notebooks(args.notebooks)
    try:
        runner.run(paths, parameters | dict(args.parameter), args.profile, args.out)
    except runner.NotebookFailure as error:
        print(f"factornb: {error}", file=sys.stderr)
        return 1
    return 0


def _fetch(args: argparse.Namespace) -> None:
    print(fetch_fred(args.vintage, timeout=args.timeout, refresh=args.refresh))


def _init(args: argparse.Namespace) -> None:
    from .notebooks_io import init

    copied, kept = init(args.folder, coursework=args.coursework)
    print(f"Copied {len(copied)} file(s) to {args.folder}.")
    if kept:
        print(f"Left {len(kept)} alone, because they or their paired files are there already.")
    print("In that folder, `factornb run` executes them and `jupyter lab` opens them.")


def _store(args: argparse.Namespace) -> None:
    running = {"out": args.checkpoints, "n_jobs": args.jobs, "scheduler": args.scheduler}
    for path in store(args.study, make_folder(args.out), source=args.file, **running):
        print(path)
