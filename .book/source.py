"""A deck's source as people type it, rewritten as strict Markdown, with its lines' numbers."""

import re
from pathlib import Path
from typing import NamedTuple

# A block or a span of code. It is matched first, so that it is left alone.
CODE = r"(?P<code>(?P<fence>`{3,}|~{3,}).*?(?P=fence)|(?<!\\)(?P<ticks>`+)[^\n]*?(?P=ticks))"
COMMENT = re.compile(rf"{CODE}|<!--((?!<!--).)*?-->", re.DOTALL)
# ![A map](my map.png), which strict Markdown writes as ![A map](<my map.png>)
SPACED_NAME = re.compile(
    rf'{CODE}|(?P<alt>!\[[^\]]*\])\((?P<name>[^<"\n\[]+?\.\w+)(?=\)| ")', re.DOTALL
)
FENCE = re.compile(r"[\s>]*(?:[-*+] +|\d+\. +)?(`{3,}(?!.*`)|~{3,})")
LABEL = re.compile(r"\s*([*_]*)(Answer|Notes)(?::\1|\1:)")  # "Notes:", "**Notes:**", "**Notes**:"
CALL = re.compile(r"\s*\{\s*(figure|table)\s*:")
PICTURES = re.compile(r"(\[?!\[[^\]]*\]\((<[^>]*>|\S*)( \"[^\"]*\")?\)\s*)+")  # and no words


class Line(NamedTuple):
    """A line of Markdown, and the number of the line in the file that it came from."""

    number: int
    text: str


def read_source(file: Path) -> list[Line]:
    """Return a deck's lines, without comments, and with the blank lines that Markdown needs."""
    try:
        text = file.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError as error:
        number = error.object.count(b"\n", 0, error.start) + 1
        raise SystemExit(f"{file}, line {number}: Save this file in the UTF-8 encoding.") from None
    text = COMMENT.sub(_without_comment, text)
    text = SPACED_NAME.sub(_with_angle_brackets, text)
    lines = [Line(number, line) for number, line in enumerate(text.split("\n"), 1)]
    return _set_apart(lines, _code_lines(lines, file))


def _code_lines(lines: list[Line], file: Path) -> set[int]:
    """Return the numbers of the lines in blocks of code. An open block would show the notes."""
    numbers: set[int] = set()
    start, fence = 0, ""
    for number, line in lines:
        marks = FENCE.match(line)
        if marks and not fence:
            start, fence = number, marks[1]
        elif marks and marks[1].startswith(fence):
            if line[marks.end() :].strip():  # "```python" starts the next block
                break
            numbers.update(range(start, number + 1))
            fence = ""
    if fence:
        raise SystemExit(f"{file}, line {start}: End this block of code with {fence}.")
    return numbers


def _set_apart(lines: list[Line], code: set[int]) -> list[Line]:
    """Make each label, displayed formula, figure and line of pictures start its own paragraph."""
    spaced = []
    in_formula = in_call = False
    for number, line in lines:
        if number in code or not line.strip():
            spaced.append(Line(number, line))
            in_formula = False
            continue

        label, call = LABEL.match(line), CALL.match(line)
        if label:
            line = f"{label[2]}:{line[label.end() :]}"
        if call:
            line = line.lstrip()
            in_call = True  # a long call goes on over several lines
        opens_formula = line.lstrip().startswith("$$") and not in_formula
        only_pictures = PICTURES.fullmatch(line)

        if label or call or opens_formula or only_pictures:
            spaced.append(Line(number, ""))
        spaced.append(Line(number, line))
        if only_pictures or (in_call and "}" in line):
            spaced.append(Line(number, ""))
            in_call = False
        if line.count("$$") % 2:
            in_formula = not in_formula
    return spaced


def _without_comment(found: re.Match) -> str:
    """Keep only a comment's line ends, so that the later lines keep their numbers."""
    return found["code"] or "\n" * found[0].count("\n")


def _with_angle_brackets(found: re.Match) -> str:
    return found["code"] or f"{found['alt']}(<{found['name']}>"
