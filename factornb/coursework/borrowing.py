"""Finding what a student's function takes from factornb, by reading it and not by running it.

So it makes no difference which branch runs, nor whether the result comes from a cache, a thread
or another process. This keeps an honest student within the rules; it is not a sandbox.
"""

import dis
import gc
from collections import deque
from collections.abc import Iterable, Iterator
from importlib import import_module
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

DEPTH = 3  # steps into a wrapper or a container; much further lies the whole interpreter


def borrowed(function: Any, notebook: dict[str, Any], allowed: Iterable[Any]) -> Any:
    """Return a part of factornb that ``function`` or its helpers refer to, or None.

    ``notebook`` holds the student's global names. What is ``allowed`` is not looked into.
    """
    # Holding each object keeps its id from being given to another.
    seen = {id(thing): thing for thing in allowed}
    queue = deque([(function, 0)])
    while queue:
        thing, depth = queue.popleft()
        if id(thing) in seen or depth > DEPTH:
            continue
        seen[id(thing)] = thing
        home = _home(thing)
        if _ours(home):
            return thing
        by_student = home == notebook.get("__name__") or _beside(home)
        # The student's own code is followed to its end, so the depth starts again.
        if by_student and isinstance(thing, type):
            queue.extend((part, 0) for part in gc.get_referents(thing))
        elif by_student and isinstance(thing, FunctionType):
            queue.extend((part, 0) for part in _named(thing))
        else:
            queue.extend((part, depth + 1) for part in _held_by(thing))
    return None


def _home(thing: Any) -> Any:
    """Return the name of the module that a thing is, or that it comes from."""
    if isinstance(thing, ModuleType):
        return thing.__name__
    return getattr(thing, "__module__", "")


def _held_by(thing: Any) -> list[Any]:
    """Return what a container or a wrapper holds: a library's decorator may hold a student's."""
    if isinstance(thing, type | ModuleType):
        return []
    if not isinstance(thing, FunctionType):
        return gc.get_referents(thing)
    enclosed = gc.get_referents(*(thing.__closure__ or ()))
    defaults = thing.__defaults__ or ()
    keyword_defaults = thing.__kwdefaults__ or {}
    return [*enclosed, *defaults, *keyword_defaults.values()]


def _ours(module: Any) -> bool:
    """Tell whether a module's name is that of factornb, or of a part of it."""
    return str(module).partition(".")[0] == "factornb"


def _beside(module: Any) -> bool:
    """Tell whether a module is a file in the notebook's folder, as worker processes often need."""
    return isinstance(module, str) and Path(f"{module}.py").is_file()


def _named(function: FunctionType) -> Iterator[Any]:
    """Yield what a function holds or names. Of a module, yield only the members that it names."""
    things = _held_by(function)
    attributes = set()
    for step in _steps(function.__code__):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            things.append(function.__globals__.get(step.argval))
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD", "IMPORT_FROM"):
            attributes.add(step.argval)
        elif step.opname == "IMPORT_NAME" and (_ours(step.argval) or _beside(step.argval)):
            things.append(import_module(step.argval))
    for thing in things:
        yield from list(_members(thing, attributes)) or [thing]


def _steps(code: CodeType) -> Iterator[dis.Instruction]:
    """Yield the instructions of some code, and of the functions defined inside it."""
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _steps(inner)


def _members(thing: Any, names: set[str]) -> Iterator[Any]:
    """Yield a thing itself or, of our modules and the student's, the members so named."""
    if not isinstance(thing, ModuleType):
        yield thing
    elif _ours(thing.__name__) or _beside(thing.__name__):
        # Not ``vars``, which lacks the names that factornb has yet to load.
        for name in sorted(names.intersection(dir(thing))):
            yield from _members(getattr(thing, name), names - {name})
