"""Figures as small PNGs, for a notebook or a page to hold."""

import base64
import copy
import io

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from .narrow import can_stack, stack

# A palette cuts a PNG to a third. With 256 colours the eye sees no change; 32 do for line drawings.
MANY_COLOURS = 256
FEW_COLOURS = 32
NARROW_DPI = 150  # a phone's screen has two or three dots to the pixel
PHONE = "screen and (max-width: 600px)"  # the screens that get the stacked panels


def encoded(picture: Image.Image, colours: int = MANY_COLOURS) -> str:
    """Return a picture as a PNG with a palette, in base64."""
    method = Image.Quantize.MAXCOVERAGE  # it keeps rare colours, such as a legend's
    small = picture.convert("RGB").quantize(colours, method, dither=Image.Dither.NONE)
    file = io.BytesIO()
    small.save(file, "png", optimize=True)
    return base64.b64encode(file.getvalue()).decode()


def drawn(figure: Figure, dpi: int) -> Image.Image:
    """Return a figure's whole canvas. It is not cropped, so a slider's frames have one size."""
    figure.set_dpi(dpi)
    canvas = FigureCanvasAgg(figure)  # savefig would draw it twice
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def stacked(figure: Figure, dpi: int, colours: int = MANY_COLOURS) -> str:
    """Return a closed figure, moved into one column, in base64, or "" if it does not stack."""
    if not can_stack(figure):
        return ""
    stack(figure, dpi)
    return encoded(drawn(figure, dpi), colours)


def for_phone(figure: Figure) -> str:
    """Return the ``stacked`` picture of a copy, since the figure's owner may show it again."""
    try:
        narrow = copy.deepcopy(figure)
    except (TypeError, NotImplementedError):  # it holds something such as an open file
        return ""
    return stacked(narrow, NARROW_DPI)


def address(png: str) -> str:
    """Return a PNG in base64 as a data address."""
    return f"data:image/png;base64,{png}"


def phone_source(png: str) -> str:
    """Return the HTML that has a phone show this PNG in place of a ``<picture>``'s own."""
    return f'<source media="{PHONE}" srcset="{address(png)}">'
