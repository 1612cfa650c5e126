"""``factornb estimate``."""

import argparse
import json
from dataclasses import replace
from typing import Any

import pandas as pd

from ..analysis.diagnostics import stability
from ..analysis.estimation import estimate
from ..analysis.exporting import export
from ..analysis.factors import fit_factors
from ..analysis.missing_values import MISSING
from ..analysis.prepare import TRANSFORMS, prepare
from ..analysis.result import Estimate
from ..checks import check_integer
from ..method.estimators import ESTIMATORS
from ..method.scaling import DEMEANS, SCALES
from ..reading.options import add_read_options, read_options
from ..reading.panel import read_panel

SUMMARY = "count the factors in a file"


def declare_panel(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    """Declare the file, and how it is read and prepared. Return the last group of options."""
    parser.add_argument(
        "file", metavar="FILE", help="text, Excel, Parquet, Stata, SAS, MATLAB, NumPy or R"
    )
    add_read_options(parser)

    group = parser.add_argument_group("preparing")
    add = group.add_argument
    add("--transform", choices=TRANSFORMS, default="none", help="none, differences, or log returns")
    add("--start", help="first period, such as 1990 or 1990-06")
    add("--end", help="last period")
    return group


def declare(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("--json", action="store_true", help="print JSON")
    add = declare_panel(parser).add_argument
    add("--missing", choices=MISSING, default="raise", help="how to treat missing values")
    add(
        "--scale",
        choices=SCALES,
        default="none",
        help="rescale the series; robust suits heavy tails",
    )
    add("--demean", choices=DEMEANS, default="series", help="means to remove (default: series)")

    add = parser.add_argument_group("counting").add_argument
    add("--kmax", type=int, help="largest count (default: 8, or what a small panel supports)")
    add("--methods", nargs="+", metavar="NAME", help=f"all, or any of {', '.join(ESTIMATORS)}")
    add("--c", type=float, default=0.001, help="shift of the robust eigenvalues (default: 0.001)")
    add("--allow-zero", action="store_true", help="let the ratio rules answer 0")
    add("--partners", type=int, metavar="N", help="long panels: pair each period with only N more")
    add("--stability", type=int, metavar="RESAMPLES", help="also report how often counts recur")
    add("--seed", type=int, default=0, help="seed of the resamples")

    add = parser.add_argument_group("exporting").add_argument
    add("--out", metavar="DIR", help="write counts, loadings, factors and common component as CSV")
    add("--factors", type=int, help="factors to export (default: MKTCR's, else the last method's)")
    add("--overwrite", action="store_true", help="replace those files if they exist")


def action(args: argparse.Namespace) -> None:
    """Read, prepare and count, do whatever else was asked for, and print the result."""
    if args.factors is not None and not args.out:
        raise ValueError("--factors chooses how many factors are exported, so it needs --out DIR.")
    raw = read_panel(args.file, **read_options(args))
    panel = prepare(raw, transform=args.transform, start=args.start, end=args.end)
    result = estimate(panel, **_counting_options(args))
    notes = list(dict.fromkeys([*panel.attrs["notes"], *result.notes]))
    extra = {}
    if args.stability is not None:
        resamples = check_integer(args.stability, "--stability", 1)
        shares = stability(panel, resamples=resamples, seed=args.seed, **_counting_options(args))
        recurs = {name: shares[name].get(count, 0.0) for name, count in result.counts.items()}
        listed = ", ".join(f"{name} {share:.0%}" for name, share in recurs.items())
        notes.append(f"Share of {args.stability} resamples with the same count: {listed}.")
        extra["stability"] = recurs
    if args.out:
        notes.append(_export(panel, result, args))

    result = replace(result, notes=notes)
    if args.json:
        print(json.dumps({**result.to_dict(), **extra}))
    else:
        print(result)


def _fitting_options(args: argparse.Namespace) -> dict[str, Any]:
    """Return the options that the count and the fit must share."""
    return {name: getattr(args, name) for name in ("demean", "scale", "missing", "partners")}


def _counting_options(args: argparse.Namespace) -> dict[str, Any]:
    """Return the options of ``estimate``."""
    methods = None
    if args.methods:  # --methods ER,GR MKER
        methods = [name for name in ",".join(args.methods).split(",") if name]
    options = {"kmax": args.kmax, "methods": methods, "c": args.c, "allow_zero": args.allow_zero}
    return options | _fitting_options(args)


def _export(panel: pd.DataFrame, result: Estimate, args: argparse.Namespace) -> str:
    """Fit the factors and write them out. Return a note that says what was written."""
    r = args.factors
    if r is None:
        last_count = list(result.counts.values())[-1]
        r = result.counts.get("MKTCR", last_count)
    fit = fit_factors(panel, r, **_fitting_options(args))
    written = export(args.out, result, fit, overwrite=args.overwrite)
    return f"Wrote {', '.join(path.name for path in written)} to {args.out}, with {r} factor(s)."
