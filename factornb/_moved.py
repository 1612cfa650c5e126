"""The paths and names of earlier versions, which users' programs, notebooks and pickles need."""

import sys
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any

from ._lazy import Getter, has_submodule


def _moved_to(folder: str, files: str, old_folder: str = "") -> dict[str, str]:
    """Return the entries for files that kept their names when they moved to a folder."""
    return {f"{old_folder}{file}": f"{folder}.{file}" for file in files.split()}


# An old module, and those that hold its contents, separated by spaces.
MOVED = {
    **_moved_to("analysis", "diagnostics estimation factors notes result"),
    **_moved_to("jupyter", "chapter parameters refresh runner"),
    **_moved_to("method", "estimators filtering kendall matrices population rules sampling"),
    **_moved_to("reading", "fetch fred"),
    **_moved_to("simulation", "agreement checkpoint design replication scenarios"),
    **_moved_to("studies", "benchmark forward scoring"),
    **_moved_to("reading.common", "cells numbers", "reading."),
    **_moved_to("reading.stage1_load", "decoding failures fields formats loaders", "reading."),
    **_moved_to("reading.stage1_load", "matlab_files r_files sas_files text", "reading."),
    **_moved_to("reading.stage1_load", "variables vocabulary workbooks", "reading."),
    **_moved_to("reading.stage2_table", "blocks", "reading."),
    **_moved_to("reading.stage2_table", "date_columns finding header rows", "reading.tables."),
    **_moved_to("reading.stage2_table", "shaping summaries table turning", "reading.tables."),
    **_moved_to("reading.stage2_table", "widths", "reading.tables."),
    **_moved_to("reading.stage3_layout", "arranged columns headings long names", "reading."),
    **_moved_to("reading.stage3_layout", "own_dates periods split_dates wide", "reading."),
    **_moved_to("reading.stage4_values", "values", "reading."),
    "cli_coursework": "cli.assign cli.grade",
    "cli_estimate": "cli.estimate",
    "coursework": "coursework.course",
    "coursework_checks": "coursework.checks",
    "coursework_grading": "coursework.grading",
    "coursework_nbgrader": "coursework.marker",
    "coursework_submissions": "coursework.submissions",
    "exporting": "analysis.exporting escaping",
    "gaps": "analysis.missing_values",
    "notebooks_io": "jupyter.sources",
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
    "results_file": "simulation.results",
    "simulation": "simulation.engine",
    "studies": "studies.recipes studies.fred_md",
    "analysis.gaps": "analysis.missing_values",
    "method.filling": "method.imputation",
    "method.held_out": "method.cross_validation",
    "method.steps": "method.step_rule",
    "method.two_way": "method.standardisation",
    "reading.account": "reading.stage2_table.other_lines",
    "reading.dates.screening": "reading.dates.recognising",
    "reading.frame_dates": "reading.frames.written_dates",
    "reading.frequency": "reading.stage5_finish.series_frequencies",
    "reading.frequency_choice": "reading.stage3_layout.row_frequencies",
    "reading.gap_codes": "reading.stage4_values.missing_codes",
    "reading.gate": "reading.frames.validate",
    "reading.limits": "reading.stage1_load.size_limits",
    "reading.matrices": "reading.stage5_finish.panel_warnings",
    "reading.moments": "reading.stage3_layout.timestamps",
    "reading.source": "reading.stage1_load.grid",
    "reading.spacing": "reading.common.calendars",
    "reading.spellings": "reading.stage5_finish.panel_warnings",
    "reading.suspects": "reading.stage4_values.doubtful_codes",
    "reading.tables": "reading.stage2_table reading.stage2_table.table",
    "reading.time_names": "reading.common.calendars",
}
# The old names that are public, or that released notebooks and pickles use, and their new ones.
RENAMED = {
    "CLIFF": "LOW_RANK_RATIO",
    "ROOM": "SIZE_PER_FACTOR",
    "cliff": "low_rank",
    "even_out": "standardise_robustly",
    "fill_gaps": "iterative_pca",
    "filled": "imputed",
    "held_out_shares": "cross_validated_r2",
    "in_edges": "over_noise_edge",
    "several": "check_list",
    "unit": "scales",
    "whole": "check_integer",
}


def serve_old_paths() -> None:
    """Let ``import factornb.kendall`` and its like succeed."""
    sys.meta_path.append(Finder())  # last, so that a real module always wins


def add_old_names(namespace: dict[str, Any]) -> None:
    """Give each renamed function or constant of a module its old name too."""
    for old, new in RENAMED.items():
        if new in namespace:
            namespace[old] = namespace[new]


class OldNames:
    """A base class that keeps the old names of attributes working, also in pickles."""

    def __getattr__(self, name: str) -> Any:
        return object.__getattribute__(self, RENAMED.get(name, name))

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            vars(self)[RENAMED.get(name, name)] = value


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
    if package != "factornb":
        return []
    return [f"factornb.{home}" for home in MOVED.get(old, "").split()]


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
            home = import_module(homes[0])
            add_old_names(vars(home))
            sys.modules[module.__name__] = home
        else:
            vars(module)["__getattr__"] = forward(module.__name__)

    def get_code(self, name: str) -> CodeType:
        """Serve ``python -m``."""
        source = f"import runpy; runpy.run_module({_homes(name)[0]!r}, run_name='__main__')"
        return compile(source, name, "exec")
