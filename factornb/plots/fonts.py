"""Fonts for series names that the usual one cannot draw. No other text is touched."""

import logging
import warnings
from contextlib import suppress
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

REGULAR_WEIGHT = 400  # neither light nor bold


class LetteredFigure(Figure):
    """A figure that finds fonts for its text whenever it is drawn."""

    def draw(self, renderer: Any) -> None:
        """Draw the figure, with fonts for whatever text it has by now."""
        fit_fonts(self)
        super().draw(renderer)


def fit_fonts(figure: Figure) -> None:
    """Add an installed font to each text whose own font lacks some of its letters."""
    for text in figure.findobj(Text):
        for letter in _lacking(text):
            family = font_for(letter)
            if not family:  # which has been said, so once is enough
                warnings.filterwarnings("ignore", f"Glyph {ord(letter)} ")
            elif family not in text.get_fontfamily():
                text.set_fontfamily([*text.get_fontfamily(), family])


def _lacking(text: Text) -> list[str]:
    """Return the letters of a text that its own font does not have."""
    if text.get_text().isascii():
        return []
    own = font_manager.get_font(font_manager.findfont(text.get_fontproperties()))
    letters = sorted(set(text.get_text()) - {"\n"})
    return [letter for letter in letters if not own.get_char_index(ord(letter))]


@cache
def font_for(letters: str) -> str | None:
    """Return the name of an installed font that has all these letters, or say that none has."""
    for path in _installed():
        with suppress(OSError, RuntimeError):  # a font that Matplotlib cannot use
            font = FT2Font(path)
            if all(font.get_char_index(ord(letter)) for letter in letters):
                font_manager.fontManager.addfont(path)  # it may be newer than Matplotlib's list
                return font.family_name
    _say_that_none_has()
    return None


@cache
def _installed() -> list[str]:
    """Return the system's font files: the upright ones first, and of those the sans-serif."""
    ranked = []
    for path in font_manager.findSystemFonts():
        with suppress(OSError, RuntimeError):
            font = font_manager.ttfFontProperty(FT2Font(path))
            if "lastresort" not in font.name.lower().replace(" ", ""):  # it draws only boxes
                unusual = font.style != "normal" or font.weight != REGULAR_WEIGHT
                ranked.append((unusual, "Sans" not in font.name, len(font.name), path))
    return [path for *_, path in sorted(ranked)]


@cache
def _say_that_none_has() -> None:
    """Log the advice, which the cache keeps from being repeated."""
    logging.getLogger("factornb").warning(
        "No installed font has the letters of some names, so figures and LaTeX tables show "
        "stand-ins. Install one, such as Noto Sans CJK or WenQuanYi Micro Hei, and run again."
    )
