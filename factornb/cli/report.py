"""``factornb report``."""

import argparse
from pathlib import Path

from ..reading.options import read_options
from .estimate import declare_panel

SUMMARY = "give one count for a file, and write the evidence as one HTML page"


def declare(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    add("--out", type=Path, metavar="PAGE", help="default: NAME-report.html, in this folder")
    add("--kmax", type=int, help="largest count (default: 10, or more if there is a clear step)")
    declare_panel(parser)
    parser.set_defaults(transform="")  # so that --transform none can overrule a doubt about trends


def action(args: argparse.Namespace) -> None:
    """Print the answer as soon as it is known, and then write the page."""
    from ..jupyter.report import write_report

    file = Path(args.file).expanduser()
    page = (args.out or Path(f"{file.stem}-report.html")).expanduser()
    parameters = {name: getattr(args, name) for name in ("transform", "start", "end", "kmax")}
    read = {name: value for name, value in read_options(args).items() if value is not None}
    if args.out:
        parameters["out"] = str(page)
    write_report(file, page, {**parameters, "read": read}, echo=True)
    print(f"The evidence is in {page}")
