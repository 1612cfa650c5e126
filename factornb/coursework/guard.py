"""Keeping the names that a test relies on from being rebound. This runs in the student's kernel.

It stops ``run_test = ...`` in a student's cell. It is no defence against a student who changes
the objects themselves.
"""

from typing import Any

_given: dict[str, Any] = {}  # what the set's locked cells bound
_displaced: dict[str, Any] = {}  # what the student bound instead, while a test is running


def remember(notebook: dict[str, Any], names: list[str]) -> None:
    """Record what a locked cell has just bound to some names."""
    _given.update({name: notebook[name] for name in names if name in notebook})


def enter_test(notebook: dict[str, Any], names: list[str]) -> str:
    """Give some names their recorded values, and return those that had others."""
    for name in names:
        if name in _given and notebook.setdefault(name, _given[name]) is not _given[name]:
            _displaced[name] = notebook[name]
            notebook[name] = _given[name]
    return " ".join(_displaced)


def leave_test(notebook: dict[str, Any]) -> None:
    """Give the student's values back, for the student's later cells."""
    notebook.update(_displaced)
    _displaced.clear()
