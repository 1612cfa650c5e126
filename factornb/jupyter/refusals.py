"""Showing a refusal of bad input as its message, without the calls that led to it."""

import traceback
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from IPython.core.interactiveshell import InteractiveShell

_PACKAGE = Path(__file__).parents[1]


def shorten_refusals(shell: "InteractiveShell") -> None:
    """Take over how a notebook shows a ``ValueError``, unless its author has a handler."""
    if not shell.custom_exceptions:
        shell.set_custom_exc((ValueError,), _show_error)


def _show_error(
    shell: "InteractiveShell",
    kind: type[ValueError],
    error: ValueError,
    calls: TracebackType,
    tb_offset: int | None = None,
) -> None:
    """Show an error, with its traceback unless it is a refusal. IPython fixes these arguments."""
    # A refusal is an error that the helper or the cell itself raised on purpose, and not a slip.
    last = traceback.extract_tb(calls)[-1]
    in_helper = Path(last.filename).is_relative_to(_PACKAGE)
    in_cell = last.name == "<module>"
    is_refusal = (in_helper or in_cell) and str(last.line).startswith("raise ")
    shell.showtraceback((kind, error, calls), tb_offset=tb_offset, exception_only=is_refusal)
