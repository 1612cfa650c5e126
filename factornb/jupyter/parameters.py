"""Notebook parameters: their declared types, and the checking of values given for them.

A parameters cell declares ``name: type = default``. The types are int, float, bool, str, dict
and lists of the first four, each optionally ``| None``.
"""

import ast
import datetime
import difflib
import numbers
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

_CHECKED = re.compile(r"int|float|bool|str|dict|list\[.*\]")
_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_WORDS_FOR_NONE = ("", "None", "none", "null")


def _assignments(source: str) -> Iterator[tuple[str, str, ast.expr | None]]:
    """Yield the name, annotation and value of each assignment in a cell."""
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
    kinds = {}
    values = defaults(source)
    for name, annotation, _ in _assignments(source):
        kind = re.sub(r"^Optional\[(.*)\]$", r"\1", annotation.removesuffix(" | None"))
        default = values.get(name, ...)
        # title = "2007" holds text whatever it is given, and must not be read as YAML.
        if isinstance(default, str) and not _CHECKED.fullmatch(kind):
            kind = "text"
        # papermill cannot read "int | None", so a default of None stands for it.
        if kind and default is None:
            kind += " | None"
        kinds[name] = kind
    return kinds


def read_parameters(path: Path) -> dict[str, Any]:
    """Read a YAML file. A single value stays text, as after ``-p``, until its type is known."""
    content = path.read_bytes()
    try:
        values = yaml.load(content, yaml.SafeLoader) or {}
        texts = yaml.load(content, yaml.BaseLoader)
    except yaml.YAMLError as error:
        raise ValueError(f"{path} is not valid YAML: {error}") from error
    if not isinstance(values, dict):
        raise ValueError(f"{path} must hold lines like 'reps: 1000'.")
    for name, value in values.items():
        # YAML reads "start: 2007.10" as 2007.1, and "sheet: no" as False.
        if isinstance(value, int | float):
            values[name] = texts.get(name, value)
    return values


def refuse_unknown(given: Iterable[str], known: Collection[str]) -> None:
    """Raise if a given parameter name is not among the known ones."""
    for name in given:
        if name in known:
            continue
        message = f"Unknown parameter {name!r}."
        near = difflib.get_close_matches(str(name), known, n=1)
        if near:
            message += f" Did you mean {near[0]!r}?"
        if not known:
            raise ValueError(f"{message} There are no parameters to set.")
        raise ValueError(f"{message} There are: {', '.join(sorted(known))}.")


def settle(name: str, kind: str, value: Any) -> Any:
    """Return the value as its declared type, read from text if need be."""
    try:
        return _convert(kind, value)
    except (ValueError, yaml.YAMLError):
        raise ValueError(f"Parameter {name} must be of type {kind}; got {value!r}.") from None


def _convert(kind: str, value: Any) -> Any:
    """Return the value as this type, or raise a ValueError, for which ``settle`` has the words."""
    if kind.endswith(" | None"):
        typed_as_none = isinstance(value, str) and value.strip() in _WORDS_FOR_NONE
        if value is None or typed_as_none:
            return None
        return _convert(kind.removesuffix(" | None"), value)
    if kind.startswith("list["):
        item_kind = kind.removeprefix("list[").removesuffix("]")
        return [_convert(item_kind, item) for item in _items(value)]
    if kind in _CONVERTERS:
        return _CONVERTERS[kind](value)
    # What is left is a notebook of the user's own, with a type that is not checked here.
    if isinstance(value, str) and kind != "text":
        return yaml.safe_load(value.strip())
    return value


def _items(value: Any) -> list[Any]:
    """Return the items of a list, of text such as "[25, 50]" or "25, 50", or of a lone value."""
    if isinstance(value, str):
        text = value.strip()
        if not text.startswith("["):
            text = f"[{text}]"
        value = yaml.load(text, yaml.BaseLoader)  # which leaves each item as text
    if value is None:
        return []
    if isinstance(value, list | tuple):
        return list(value)
    return [value]


def _to_dict(value: Any) -> dict[Any, Any]:
    """Accept a dict, or text such as "{N: 60, T: 200}"."""
    if isinstance(value, str):
        value = yaml.safe_load(value.strip() or "{}")
    if not isinstance(value, dict):
        raise ValueError("not a dict")
    return value


def _to_bool(value: Any) -> bool:
    """Accept a bool, or a word such as "yes" or "False"."""
    if isinstance(value, str):
        value = _TRUTHS.get(value.strip().lower())
    if not isinstance(value, bool):
        raise ValueError("not a bool")
    return value


def _to_int(value: Any) -> int:
    """Accept a whole number or its digits, and refuse to round 2.5."""
    if isinstance(value, bool) or not isinstance(value, str | numbers.Integral):
        raise ValueError("not a whole number")
    return int(value)


def _to_float(value: Any) -> float:
    """Accept a real number, or text such as "1e-3"."""
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        raise ValueError("not a number")
    return float(value)


def _to_str(value: Any) -> str:
    """Accept text, and what text may have been turned into on its way here."""
    if value is None:
        return ""
    # YAML and papermill turn 2007 and 2007-12-01 into a number and a date.
    if type(value) in (str, int) or isinstance(value, Path | datetime.date):
        return str(value)
    raise ValueError("not text")


_CONVERTERS: dict[str, Callable[[Any], Any]] = {
    "dict": _to_dict,
    "bool": _to_bool,
    "int": _to_int,
    "float": _to_float,
    "str": _to_str,
}
