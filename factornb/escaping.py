"""HTML, CSV and LaTeX in which a user's text stays text."""

import html
import re
import unicodedata
from collections.abc import Callable
from typing import Any

import pandas as pd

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
        return change(value) if isinstance(value, str) else value

    table = table.rename(index=each, columns=each)
    table.index.names = [each(name) for name in table.index.names]
    table.columns.names = [each(name) for name in table.columns.names]
    for j, dtype in enumerate(table.dtypes):
        if dtype.kind == "O":
            table.isetitem(j, table.iloc[:, j].map(each))
    return table


def csv_text(table: pd.DataFrame, *, index: bool = True) -> str:
    """Return CSV in which text that a spreadsheet would run as a formula starts with ``'``."""
    safe = map_text(
        table, lambda text: "'" + text if re.match(r"\s*[=+\-@]|[\t\r]", text) else text
    )
    return safe.to_csv(index=index, lineterminator="\n")


def spreadsheet_text(table: pd.DataFrame, *, index: bool = True) -> str:
    """Return ``csv_text``, with the byte-order mark that Excel needs for anything but ASCII."""
    text = csv_text(table, index=index)
    return text if text.isascii() else "\ufeff" + text


def latex_text(
    table: pd.DataFrame, *, index: bool = True, font_for: Callable[[str], str | None] | None = None
) -> str:
    """Return a booktabs ``tabular`` that compiles whatever its text, with any LaTeX engine.

    ``font_for`` names a font that has the given letters, for those outside the Latin alphabet.
    """

    def letters(run: re.Match[str]) -> str:
        font = re.sub(r"[^\w -]|_", "", (font_for and font_for(run[0])) or "", flags=re.ASCII)
        stand_in = "".join(map(_stand_in, run[0]))
        return rf"\fnletters{{{font}}}{{{run[0]}}}{{{max(run[0])}}}{{{stand_in}}}"

    def escape(text: str) -> str:
        text = "".join(_LATEX.get(char, char) for char in unicodedata.normalize("NFC", text))
        return _FOREIGN.sub(letters, text)

    style = map_text(table, escape).style.format(na_rep="")
    style = style if index else style.hide(axis="index")
    text = style.to_latex(hrules=True, multicol_align="c", sparse_index=False)
    return _LETTERS + text if r"\fnletters" in text else text


def _stand_in(letter: str) -> str:
    plain = unicodedata.normalize("NFD", letter)[0]  # without its accents
    if plain in _MATHS:
        return f"${_MATHS[plain]}$"
    return plain if plain.isascii() and plain.isalpha() else rf"{{\tiny[U+{ord(letter):04X}]}}"
