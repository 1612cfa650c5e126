"""The module paths of earlier versions, which users' programs, notebooks and pickles still name."""

import sys
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any

from ._lazy import Getter, has_submodule

# An old module, and those that hold its contents, separated by spaces.
MOVED = {
    "agreement": "simulation.agreement",
    "chapter": "jupyter.chapter",
    "checkpoint": "simulation.checkpoint",
    "cli_coursework": "cli.assign cli.grade",
    "cli_estimate": "cli.estimate",
    "coursework": "coursework.course",
    "coursework_checks": "coursework.checks",
    "coursework_grading": "coursework.grading",
    "coursework_nbgrader": "coursework.marker",
    "coursework_submissions": "coursework.submissions",
    "design": "simulation.design",
    "diagnostics": "analysis.diagnostics",
    "estimation": "analysis.estimation",
    "estimators": "method.estimators",
    "exporting": "analysis.exporting escaping",
    "factors": "analysis.factors",
    "fetch": "reading.fetch",
    "filtering": "method.filtering",
    "fred": "reading.fred",
    "gaps": "analysis.gaps",
    "kendall": "method.kendall",
    "matrices": "method.matrices",
    "notebooks_io": "jupyter.sources",
    "notes": "analysis.notes",
    "parameters": "jupyter.parameters",
    "population": "method.population",
    "preprocess": "analysis.prepare method.scaling",
    "read_columns": (
        "reading.stage3_layout.columns reading.stage2_table.blocks "
        "reading.stage3_layout.periods reading.stage3_layout.names "
        "reading.stage3_layout.long"
    ),
    "read_dates": "reading.dates reading.common.calendars",
    "read_numbers": (
        "reading.common.numbers reading.stage4_values.values "
        "reading.common.cells reading.stage4_values.doubtful_codes "
        "reading.stage4_values.missing_codes"
    ),
    "read_options": "reading.options",
    "read_source": (
        "reading.stage1_load.grid reading.stage1_load.size_limits reading.stage1_load.formats"
    ),
    "read_tables": "reading.stage2_table",
    "reading": (
        "reading.panel reading.fred reading.pipeline "
        "reading.stage5_finish.finishing reading.common.transform_codes"
    ),
    "refresh": "jupyter.refresh",
    "replication": "simulation.replication",
    "result": "analysis.result",
    "results_file": "simulation.results",
    "rules": "method.rules",
    "runner": "jupyter.runner",
    "sampling": "method.sampling",
    "scenarios": "simulation.scenarios",
    "simulation": "simulation.engine",
}
# The same within the folder reading, whose files stood side by side before they were sorted.
MOVED_IN_READER = {
    "account": "stage2_table.other_lines",
    "arranged": "stage3_layout.arranged",
    "blocks": "stage2_table.blocks",
    "cells": "common.cells",
    "columns": "stage3_layout.columns",
    "dates.screening": "dates.recognising",
    "decoding": "stage1_load.decoding",
    "failures": "stage1_load.failures",
    "fields": "stage1_load.fields",
    "formats": "stage1_load.formats",
    "frame_dates": "frames.written_dates",
    "frequency": "stage5_finish.series_frequencies",
    "frequency_choice": "stage3_layout.row_frequencies",
    "gap_codes": "stage4_values.missing_codes",
    "gate": "frames.validate",
    "headings": "stage3_layout.headings",
    "limits": "stage1_load.size_limits",
    "loaders": "stage1_load.loaders",
    "long": "stage3_layout.long",
    "matlab_files": "stage1_load.matlab_files",
    "matrices": "stage5_finish.panel_warnings",
    "moments": "stage3_layout.timestamps",
    "names": "stage3_layout.names",
    "numbers": "common.numbers",
    "own_dates": "stage3_layout.own_dates",
    "periods": "stage3_layout.periods",
    "r_files": "stage1_load.r_files",
    "sas_files": "stage1_load.sas_files",
    "source": "stage1_load.grid",
    "spacing": "common.calendars",
    "spellings": "stage5_finish.panel_warnings",
    "split_dates": "stage3_layout.split_dates",
    "suspects": "stage4_values.doubtful_codes",
    "tables": "stage2_table stage2_table.table",
    "tables.date_columns": "stage2_table.date_columns",
    "tables.finding": "stage2_table.finding",
    "tables.header": "stage2_table.header",
    "tables.rows": "stage2_table.rows",
    "tables.shaping": "stage2_table.shaping",
    "tables.summaries": "stage2_table.summaries",
    "tables.table": "stage2_table.table",
    "tables.turning": "stage2_table.turning",
    "tables.widths": "stage2_table.widths",
    "text": "stage1_load.text",
    "time_names": "common.calendars",
    "values": "stage4_values.values",
    "variables": "stage1_load.variables",
    "vocabulary": "stage1_load.vocabulary",
    "wide": "stage3_layout.wide",
    "workbooks": "stage1_load.workbooks",
}


def serve_old_paths() -> None:
    """Let ``import factornb.kendall`` and its like succeed."""
    sys.meta_path.append(Finder())  # last, so that a real module always wins


def forward(name: str) -> Getter:
    """Return a ``__getattr__`` for an old module that was split, or has become a folder."""

    def find(attribute: str) -> Any:
        # A folder's own files come first, so that asking for one loads none of the others.
        if has_submodule(name, attribute):
            return import_module(f"{name}.{attribute}")
        if attribute == "__all__":  # for ``import *``
            return list(_contents(name))
        if not attribute.startswith("_") and attribute in _contents(name):
            return _contents(name)[attribute]
        raise AttributeError(f"module {name!r} has no attribute {attribute!r}")

    return find


def _homes(name: str) -> list[str]:
    """Return the full names of the modules that hold an old module's contents, if it is one."""
    package, _, old = name.partition(".")
    if package == "factornb" and old in MOVED:
        return [f"factornb.{home}" for home in MOVED[old].split()]
    if name.startswith("factornb.reading."):
        homes = MOVED_IN_READER.get(old.removeprefix("reading."), "")
        return [f"factornb.reading.{home}" for home in homes.split()]
    return []


def _contents(name: str) -> dict[str, Any]:
    """Gather the public names of all the modules that an old one was split into."""
    contents = {}
    for home in _homes(name):
        contents.update(vars(import_module(home)))
    return {key: value for key, value in contents.items() if not key.startswith("_")}


class Finder(Loader):
    """Finds and loads an old path. Python's import system calls these methods."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        """Claim a name if it is an old path."""
        if _homes(name):
            return ModuleSpec(name, self, is_package=name == "factornb.reading.tables")
        return None

    def exec_module(self, module: ModuleType) -> None:
        """Make the empty module stand for its new home, or homes."""
        homes = _homes(module.__name__)
        if len(homes) == 1:  # the very same module, so that a change to one shows in the other
            sys.modules[module.__name__] = import_module(homes[0])
        else:
            vars(module)["__getattr__"] = forward(module.__name__)

    def get_code(self, name: str) -> CodeType:
        """Serve ``python -m``."""
        source = f"import runpy; runpy.run_module({_homes(name)[0]!r}, run_name='__main__')"
        return compile(source, name, "exec")
