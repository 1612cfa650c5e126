"""Notebook parameters: their declared types, and the checking of values given for them.

A parameters cell declares ``name: type = default``. The types are int, float, bool, str, dict
and lists of the first four, each optionally ``| None``.
"""

import ast
import datetime
import difflib
import numbers
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

_CHECKED = re.compile(r"int|float|bool|str|dict|list\[.*\]")
_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def _assignments(source: str) -> Iterator[tuple[str, str, ast.expr | None]]:
    for node in ast.parse(source).body:
        if isinstance(node, ast.AnnAssign):
            yield ast.unparse(node.target), ast.unparse(node.annotation), node.value
        elif isinstance(node, ast.Assign):
            yield ast.unparse(node.targets[0]), "", node.value


def defaults(source: str) -> dict[str, Any]:
    """Return the defaults that a parameters cell spells out, and none that it computes."""
    values = {}
    for name, _, value in _assignments(source):
        with suppress(ValueError, TypeError):
            values[name] = ast.literal_eval(value or "_")
    return values


def declared(source: str) -> dict[str, str]:
    """Return the type of each name that a parameters cell assigns ("" if nothing tells)."""
    kinds, values = {}, defaults(source)
    for name, annotation, _ in _assignments(source):
        kind = re.sub(r"^Optional\[(.*)\]$", r"\1", annotation.removesuffix(" | None"))
        default = values.get(name, ...)
        if isinstance(default, str) and not _CHECKED.fullmatch(kind):
            kind = "text"
        # papermill cannot read "int | None", so a default of None stands for it.
        kinds[name] = f"{kind} | None" if kind and default is None else kind
    return kinds


def read_parameters(path: Path) -> dict[str, Any]:
    """Read a YAML file. A single value stays text, as after ``-p``, until its type is known."""
    try:
        values, texts = (
            yaml.load(path.read_bytes(), how) for how in (yaml.SafeLoader, yaml.BaseLoader)
        )
    except yaml.YAMLError as error:
        raise ValueError(f"{path} is not valid YAML: {error}") from error
    if not isinstance(values := values or {}, dict):
        raise ValueError(f"{path} must hold lines like 'reps: 1000'.")
    return {
        name: texts.get(name, value) if isinstance(value, int | float) else value
        for name, value in values.items()
    }


def refuse_unknown(given: Any, known: Any) -> None:
    """Raise if a given parameter name is not among the known ones."""
    for name in given:
        if name not in known:
            near = difflib.get_close_matches(str(name), known, n=1)
            hint = f" Did you mean {near[0]!r}?" if near else ""
            raise ValueError(
                f"Unknown parameter {name!r}.{hint} There are: {', '.join(sorted(known))}."
            )


def settle(name: str, kind: str, value: Any) -> Any:
    """Return the value as its declared type, read from text if need be."""
    try:
        return _convert(kind, value)
    except (ValueError, yaml.YAMLError):
        raise ValueError(f"Parameter {name} must be of type {kind}; got {value!r}.") from None


def _convert(kind: str, value: Any) -> Any:
    text = value.strip() if isinstance(value, str) else None
    if kind.endswith(" | None"):
        absent = value is None or text in ("", "None", "none", "null")
        return None if absent else _convert(kind.removesuffix(" | None"), value)
    if kind.startswith("list["):
        if text is not None:
            value = yaml.load(text if text.startswith("[") else f"[{text}]", yaml.BaseLoader)
        items = value if isinstance(value, list | tuple) else [] if value is None else [value]
        return [_convert(kind[5:-1], item) for item in items]
    if kind == "dict":
        value = value if text is None else yaml.safe_load(text or "{}")
        accepted = isinstance(value, dict)
    elif kind == "bool":
        value = value if text is None else _TRUTHS.get(text.lower())
        accepted = isinstance(value, bool)
    elif kind in ("int", "float"):
        number = numbers.Integral if kind == "int" else numbers.Real
        accepted = text is not None or (isinstance(value, number) and not isinstance(value, bool))
        value = (int if kind == "int" else float)(value) if accepted else value
    elif kind == "str":
        # YAML and papermill turn 2007 and 2007-12-01 into a number and a date.
        accepted = (
            value is None or type(value) in (str, int) or isinstance(value, Path | datetime.date)
        )
        value = "" if value is None else str(value)
    else:  # a notebook of the user's own, with a type that is not checked here
        return value if text is None or kind == "text" else yaml.safe_load(text)
    if not accepted:
        raise ValueError(kind)
    return value
