"""``factornb estimate``."""

import argparse
import json
from dataclasses import replace

from ..analysis.diagnostics import stability
from ..analysis.estimation import estimate
from ..analysis.exporting import export
from ..analysis.factors import fit_factors
from ..analysis.gaps import MISSING
from ..analysis.prepare import TRANSFORMS, prepare
from ..checks import whole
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
    add("--transform", choices=TRANSFORMS, default="none", help="differences, or log returns")
    add("--start", help="first period, such as 1990 or 1990-06")
    add("--end", help="last period")
    return group


def declare(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("--json", action="store_true", help="print JSON")
    add = declare_panel(parser).add_argument
    add("--missing", choices=MISSING, default="raise", help="fill gaps, or drop periods or series")
    add("--scale", choices=SCALES, default="none", help="even out units; robust suits heavy tails")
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
    if args.factors is not None and not args.out:
        raise ValueError("--factors chooses how many factors are exported, so it needs --out DIR.")
    raw = read_panel(args.file, **read_options(args))
    panel = prepare(raw, transform=args.transform, start=args.start, end=args.end)
    shared = {"demean": args.demean, "scale": args.scale, "missing": args.missing}
    methods = args.methods and [name for names in args.methods for name in names.split(",") if name]
    options = {"kmax": args.kmax, "methods": methods, "c": args.c, "allow_zero": args.allow_zero}
    options["partners"] = args.partners
    result = estimate(panel, **options, **shared)
    notes, extra = list(dict.fromkeys([*panel.attrs["notes"], *result.notes])), {}
    if args.stability is not None:
        resamples = whole(args.stability, "--stability", 1)
        shares = stability(panel, resamples=resamples, seed=args.seed, **options, **shared)
        recurs = {name: shares[name].get(count, 0.0) for name, count in result.counts.items()}
        listed = ", ".join(f"{name} {share:.0%}" for name, share in recurs.items())
        notes.append(f"Share of {resamples} resamples with the same count: {listed}.")
        extra["stability"] = recurs
    if args.out:
        default = result.counts.get("MKTCR", list(result.counts.values())[-1])
        r = default if args.factors is None else args.factors
        written = export(
            args.out,
            result,
            fit_factors(panel, r, partners=args.partners, **shared),
            overwrite=args.overwrite,
        )
        notes.append(
            f"Wrote {', '.join(p.name for p in written)} to {args.out}, with {r} factor(s)."
        )
    result = replace(result, notes=notes)
    print(json.dumps({**result.to_dict(), **extra}) if args.json else result)
