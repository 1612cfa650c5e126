"""What the tests of the problem sets share.

Courses that are already with students import these checks, so none may become stricter.
"""

import copy
import sys
import traceback
from collections.abc import Callable, Iterable
from types import FrameType
from typing import Any

import numpy as np
import pandas as pd

from .. import _lazy
from .borrowing import borrowed


def run_test(
    own: Callable[..., Any] | None = None, may_use: Iterable[Any] = ()
) -> Callable[[Callable[[], None]], None]:
    """Return a decorator that runs a test at once, so that its variables stay out of the notebook.

    Parameters
    ----------
    own : callable, optional
        A function that the student must write. The test fails if it, or a helper of it, refers
        to factornb anywhere.
    may_use : list
        The parts of factornb that it may refer to all the same.

    Examples
    --------
    >>> @run_test(own=sorted)
    ... def _test():
    ...     print(sorted([2, 1]))
    [1, 2]
    """

    def run(test: Callable[[], None]) -> None:
        """Run the test, unless the student's function borrows from factornb."""
        part = borrowed(own, test.__globals__, [expect, *may_use])
        if part is not None:
            name, taken = (getattr(x, "__name__", type(x).__name__) for x in (own, part))
            raise AssertionError(
                f"{name} calls factornb ({taken}), or a helper of it does. Write this one "
                "yourself, and keep any check against factornb outside it."
            )
        test()

    return run


def intact(function: Callable[..., Any], *args: Any, **options: Any) -> Any:
    """Call a student's function and return its result. Fail if it changed an array or a table.

    Examples
    --------
    >>> intact(np.sort, np.array([2, 1]))
    array([1, 2])
    """
    given = [x for x in (*args, *options.values()) if isinstance(x, np.ndarray | pd.DataFrame)]
    before = copy.deepcopy(given)
    result = function(*args, **options)
    if not all(pd.DataFrame(x).equals(pd.DataFrame(y)) for x, y in zip(given, before, strict=True)):
        raise AssertionError("Your function changed one of its arguments. Work on a copy.")
    return result


def expect_seeded(sampler: Callable[..., Any], *args: Any) -> None:
    """Fail unless ``sampler(*args, rng)`` takes its random numbers from ``rng``.

    Examples
    --------
    >>> expect_seeded(lambda n, rng: rng.random(n), 3)
    """
    rng = np.random.default_rng(0)
    twin = copy.deepcopy(rng)
    first = sampler(*args, rng)
    second = sampler(*args, rng)
    again = sampler(*args, twin)
    if np.allclose(first, second) or not np.allclose(first, again):
        raise AssertionError("Take all random numbers from the argument rng.")


def unaided(function: Callable[..., Any], *args: Any, **options: Any) -> Any:
    """Call a student's function and return its result. Fail if it used factornb to get there.

    It sees only what this one call runs in this thread; :func:`run_test` sees more.

    Examples
    --------
    >>> unaided(sorted, [2, 1])
    [1, 2]
    """
    modules: set[str] = set()

    def watch(frame: FrameType, event: str, _: Any) -> None:
        """Record the module of each of factornb's functions that is called."""
        module = str(frame.f_globals.get("__name__", ""))
        if event == "call" and module.partition(".")[0] == "factornb" and not _loading(frame):
            modules.add(module)

    before = sys.getprofile()
    sys.setprofile(watch)
    try:
        result = function(*args, **options)
    finally:
        sys.setprofile(before)
    if modules:
        raise AssertionError(f"{function.__name__} calls factornb. Write this one yourself.")
    return result


def _loading(frame: FrameType) -> bool:
    """Tell whether a call only serves to load a name, as ``fn.estimate`` does with no brackets."""
    return any(caller.f_globals is vars(_lazy) for caller, _ in traceback.walk_stack(frame))


def expect(found: Any, wanted: Any, what: str, within: float = 1e-8) -> None:
    """Fail unless the shapes agree, the same values are missing and the numbers are close.

    The message says what was being checked, and leaves out the wanted values.

    Examples
    --------
    >>> expect([0.1 + 0.2], [0.3], "a sum")
    """
    found = np.asarray(found, dtype=float)
    wanted = np.asarray(wanted, dtype=float)
    if found.shape != wanted.shape:
        raise AssertionError(f"Wrong shape for {what}: {found.shape}, not {wanted.shape}.")
    if not np.allclose(found, wanted, rtol=1e-9, atol=within, equal_nan=True):
        raise AssertionError(f"Wrong value for {what}.")
