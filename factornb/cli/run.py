"""``factornb run``."""

import argparse
import sys
from pathlib import Path

SUMMARY = "execute notebooks into an output folder"


def declare(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument(
        "notebooks", nargs="*", metavar="NOTEBOOK", help="number, name or path (default: all)"
    )
    parser.add_argument(
        "-p",
        "--parameter",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a parameter in the notebooks that have it",
    )
    parser.add_argument(
        "-f", "--parameters-file", type=Path, metavar="YAML", help="parameters from a file; -p wins"
    )
    parser.add_argument(
        "--profile",
        choices=("quick", "paper"),
        default="quick",
        help="paper: all of the paper's tables at 1000 replications",
    )
    parser.add_argument(
        "--out", type=Path, default=Path("output"), metavar="DIR", help="default: output"
    )


def action(args: argparse.Namespace) -> int:
    import yaml

    from ..jupyter import runner, sources

    parameters: dict = {}
    if args.parameters_file:
        try:
            parameters = yaml.safe_load(args.parameters_file.read_bytes()) or {}
        except yaml.YAMLError as error:
            raise ValueError(f"{args.parameters_file} is not valid YAML: {error}") from error
        if not isinstance(parameters, dict):
            raise ValueError(f"{args.parameters_file} must hold lines like 'reps: 1000'.")
    paths = sources.find_notebooks(args.notebooks)
    try:
        runner.run(paths, parameters | dict(args.parameter), args.profile, args.out)
    except runner.NotebookFailure as error:
        print(f"factornb: {error}", file=sys.stderr)
        return 1
    return 0
