"""What the test cells of the problem sets share."""

import sys
from collections.abc import Callable
from types import FrameType
from typing import Any

import numpy as np


def unaided(function: Callable[..., Any], *args: Any, **options: Any) -> Any:
    """Call a student's function and return its result. Fail if it used factornb to get there.

    Examples
    --------
    >>> unaided(sorted, [2, 1])
    [1, 2]
    """
    modules: set[str] = set()

    def watch(frame: FrameType, event: str, _: Any) -> None:
        if event == "call":
            modules.add(frame.f_globals.get("__name__", ""))

    before = sys.getprofile()
    sys.setprofile(watch)
    try:
        result = function(*args, **options)
    finally:
        sys.setprofile(before)
    if any(str(module).partition(".")[0] == "factornb" for module in modules):
        raise AssertionError(f"{function.__name__} calls factornb. Write this one yourself.")
    return result


def expect(found: Any, wanted: Any, what: str, within: float = 1e-8) -> None:
    """Fail unless the shapes agree, gaps are in the same places and the numbers are close.

    The message says what was being checked, and leaves out the wanted values.

    Examples
    --------
    >>> expect([0.1 + 0.2], [0.3], "a sum")
    """
    found, wanted = np.asarray(found, dtype=float), np.asarray(wanted, dtype=float)
    if found.shape != wanted.shape:
        raise AssertionError(f"Wrong shape for {what}: {found.shape}, not {wanted.shape}.")
    if not np.allclose(found, wanted, rtol=1e-9, atol=within, equal_nan=True):
        raise AssertionError(f"Wrong value for {what}.")
