"""The reader's files: no import cycle, stages in order, and names of their own."""

from graphlib import TopologicalSorter
from pathlib import Path

import grimp
import pytest

import factornb as fn

READER = "factornb.reading"


@pytest.fixture(scope="module")
def imports():
    """What each of the reader's modules imports, at its top or inside a function."""
    graph = grimp.build_graph("factornb", exclude_type_checking_imports=True, cache_dir=None)
    modules = graph.find_descendants(READER)
    return {name: graph.find_modules_directly_imported_by(name) & modules for name in modules}


def test_there_is_no_import_cycle(imports):
    order = list(TopologicalSorter(imports).static_order())  # which raises CycleError
    assert order.index(f"{READER}.pipeline") < order.index(f"{READER}.fred")


def test_no_stage_imports_a_later_one(imports):
    def stage(name):
        return name.split(".")[2]

    for name, imported in imports.items():
        if stage(name).startswith("stage"):
            assert all(stage(other) <= stage(name) for other in imported), name


def test_no_file_of_the_reader_has_a_twin():
    files = list(Path(fn.__file__).parent.rglob("[!_]*.py"))
    names = [file.name for file in files]
    ours = [file.name for file in files if "reading" in file.parts[-3:]]
    # A command's module bears the command's name.
    assert [name for name in ours if names.count(name) > 1] == ["fetch.py"]
