"""``factornb fetch``."""

import argparse

SUMMARY = "download a FRED-MD vintage and print its path"


def declare(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("vintage", nargs="?", default="current", help="YYYY-MM (default: current)")
    parser.add_argument("--timeout", type=float, default=60.0, help="seconds (default: 60)")
    parser.add_argument("--refresh", action="store_true", help="download again even if cached")


def action(args: argparse.Namespace) -> None:
    from ..reading.fetch import fetch_fred

    print(fetch_fred(args.vintage, timeout=args.timeout, refresh=args.refresh))
