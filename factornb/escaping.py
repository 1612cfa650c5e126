"""HTML, CSV and LaTeX in which a user's text stays text."""

import html
import re
import unicodedata
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

# How a spreadsheet's formula starts: "=A1", " +1", "-x", "@SUM(A1)", or with a tab or a return.
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
# A spreadsheet that splits at semicolons or tabs ignores our quotes, so "a;=B1" holds one too.
_INNER_FORMULA = re.compile(r"""(?<=[;\t\r\n])(?=[ "]*[=+\-@])""")
_LATEX = {
    **{char: "\\" + char for char in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
}
# Runs of anything but the Latin letters and the punctuation that every LaTeX engine can set.
_FOREIGN = re.compile("[^\0-\u017f–—‘’“”„…•†‡‰€™]+")
_GREEK = r"""\alpha \beta \gamma \delta \epsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi
o \pi \rho \varsigma \sigma \tau \upsilon \phi \chi \psi \omega A B \Gamma \Delta E Z H \Theta I K
\Lambda M N \Xi O \Pi P \Sigma T \Upsilon \Phi X \Psi \Omega - \le \ge \infty"""
_MATHS = dict(
    zip("αβγδεζηθικλμνξοπρςστυφχψωΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ−≤≥∞", _GREEK.split(), strict=True)
)
_LETTERS = r"""% Some letters here need xelatex or lualatex, and a font that has them.
% \fnletters{font}{text}{sample}{stand-in} tries the document's font, then the one named.
\providecommand\fnlacking[1]{#1\ifdefined\fnwarned\else\gdef\fnwarned{}\PackageWarning{factornb}{%
  Stand-ins replace some letters. Use xelatex or lualatex, and a font that has them}\fi}%
\def\fnscan#1{\ifx\relax#1\else\iffontchar\font`#1 \else\def\fnall{0}\fi\expandafter\fnscan\fi}%
\def\fntry#1{\def\fnall{1}\fnscan#1\relax}%
\providecommand\fnletters[4]{{\ifdefined\Umathcode
  \edef\fnusual{\the\font}\fntry{#2}%
  \if0\fnall\ifx\relax#1\relax\else
    \suppressfontnotfounderror=1 \font\fnfont="#1" at 1em \fnfont\fntry{#2}\fi\fi
  \if1\fnall#2\else\fnusual\fnlacking{#4}\fi
  \else\ifcsname u8:\detokenize{#3}\endcsname#2\else\fnlacking{#4}\fi\fi}}%
"""


def html_block(page: str) -> str:
    """Wrap HTML so that no dollar sign in it is taken for mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{page}</div>'


def html_notes(sentences: list[str], above: str = "") -> str:
    """Return sentences as an HTML list, under some HTML."""
    items = "".join(f"<li>{html.escape(sentence)}</li>" for sentence in sentences)
    return html_block(f"{above}<ul>{items}</ul>")


def map_text(table: pd.DataFrame, change: Callable[[str], str]) -> pd.DataFrame:
    """Apply a function to every string in a table: cells, labels and the labels' names."""

    def each(value: Any) -> Any:
        """Change a string, and leave anything else."""
        if isinstance(value, str):
            return change(value)
        return value

    table = table.rename(index=each, columns=each)
    table = table.rename_axis(index=each, columns=each)
    for j, dtype in enumerate(table.dtypes):
        if dtype.kind == "O":
            table.isetitem(j, table.iloc[:, j].map(each))
    return table


def csv_text(table: pd.DataFrame, *, index: bool = True) -> str:
    """Return CSV in which text that a spreadsheet would run as a formula starts with ``'``.

    That holds whether the spreadsheet splits the lines at commas, semicolons or tabs.
    """
    return map_text(table, not_a_formula).to_csv(index=index, lineterminator="\n")


def not_a_formula(text: str) -> str:
    """Put the apostrophe that marks text before anything that starts as a formula does."""
    text = _INNER_FORMULA.sub("'", text)
    if _FORMULA.match(text):
        return "'" + text
    return text


def spreadsheet_text(table: pd.DataFrame, *, index: bool = True) -> str:
    """Return ``csv_text``, with the byte-order mark that Excel needs for anything but ASCII."""
    text = csv_text(table, index=index)
    if text.isascii():
        return text
    return "\ufeff" + text


def latex_text(
    table: pd.DataFrame, *, index: bool = True, font_for: Callable[[str], str | None] | None = None
) -> str:
    """Return a booktabs ``tabular`` that compiles whatever its text, with any LaTeX engine.

    ``font_for`` names a font that has the given letters, for those outside the Latin alphabet.
    """
    style = map_text(table, partial(_escape_latex, font_for=font_for)).style.format(na_rep="")
    if not index:
        style = style.hide(axis="index")
    text = style.to_latex(hrules=True, multicol_align="c", sparse_index=False)
    if r"\fnletters" in text:
        return _LETTERS + text
    return text


def _escape_latex(text: str, font_for: Callable[[str], str | None] | None) -> str:
    """Escape LaTeX's special characters, and wrap the letters that an engine may lack."""
    text = "".join(_LATEX.get(char, char) for char in unicodedata.normalize("NFC", text))
    return _FOREIGN.sub(lambda run: _wrap_letters(run[0], font_for), text)


def _wrap_letters(letters: str, font_for: Callable[[str], str | None] | None) -> str:
    """Return the call of ``_LETTERS``' macro that sets these letters, or their stand-ins."""
    font = ""
    if font_for:
        # A font's name goes into LaTeX too, so only its plain characters are kept.
        font = re.sub(r"[^\w -]|_", "", font_for(letters) or "", flags=re.ASCII)
    sample = max(letters)  # by which pdflatex is asked whether it knows the script
    stand_in = "".join(map(_stand_in, letters))
    return rf"\fnletters{{{font}}}{{{letters}}}{{{sample}}}{{{stand_in}}}"


def _stand_in(letter: str) -> str:
    """Return a letter as mathematics, without its accents, or else as its code point."""
    plain = unicodedata.normalize("NFD", letter)[0]  # without its accents
    if plain in _MATHS:
        return f"${_MATHS[plain]}$"
    if plain.isascii() and plain.isalpha():
        return plain
    return rf"{{\tiny[U+{ord(letter):04X}]}}"
