"""A figure with a slider: its frames are drawn in advance, so it needs no kernel or network."""

import html
import json
from collections.abc import Sequence
from typing import NamedTuple

from matplotlib import font_manager
from matplotlib.figure import Figure
from PIL import ImageDraw, ImageFont, ImageOps

from .pictures import FEW_COLOURS, address, drawn, encoded, phone_source, stacked

# The page carries every frame, so each is coarser than a plain figure.
DPI = 100
NARROW_DPI = 120
ASLEEP = (
    "This is one frame of a slider, which works in a trusted Jupyter notebook "
    "and on the book's website."
)
# The page holds a plain picture and the words above. Where scripts run, a control replaces them.
_SCRIPT = """<script>
customElements.get("fn-slider") || customElements.define("fn-slider", class extends HTMLElement {
  connectedCallback() {
    const wake = () => this.querySelector("input") || this.build();
    // While the page is being parsed, the picture inside may not be there yet.
    if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", wake);
    else setTimeout(wake);
  }
  build() {
    const {label, stops, frames, narrow, start} = JSON.parse(this.dataset.slider);
    const picture = this.querySelector("img"), still = picture.src;
    const phone = this.querySelector("source"), phoneStill = phone?.srcset;
    const [row, input, value] = ["label", "input", "b"].map(tag => document.createElement(tag));
    Object.assign(input, {type: "range", min: 0, max: stops.length - 1, value: start});
    input.setAttribute("aria-label", label);
    input.setAttribute("data-lm-suppress-shortcuts", "true");  // or JupyterLab takes the arrow keys
    input.style.cssText = "width: 16em; max-width: 60%";
    row.style.cssText = "display: flex; flex-wrap: wrap; gap: .3em .8em; align-items: center";
    (input.oninput = () => {
      picture.src = frames[input.value] || still;
      if (phone) phone.srcset = narrow[input.value] || phoneStill;
      input.setAttribute("aria-valuetext", value.textContent = stops[input.value]);
    })();
    row.append(label, input, value);
    this.querySelector(".asleep")?.remove();
    this.append(row);
  }
});
</script>"""


class Frame(NamedTuple):
    """One position of a slider, as PNGs in base64: as drawn, and stacked for a phone."""

    wide: str
    narrow: str


def frame(figure: Figure) -> Frame:
    """Return the pictures of a closed figure, and leave it stacked: a copy would take time."""
    wide = encoded(drawn(figure, DPI), FEW_COLOURS)
    return Frame(wide, stacked(figure, NARROW_DPI, FEW_COLOURS))


def still(figure: Figure, position: str) -> str:
    """Return the PNG for a viewer that shows no HTML, with the slider's position and a note."""
    picture = drawn(figure, DPI)
    size = picture.width // 66  # in pixels: the sentence then nearly spans the picture
    font = ImageFont.truetype(font_manager.findfont("DejaVu Sans"), size)
    picture = ImageOps.expand(picture, (0, 0, 0, 4 * size), fill="white")
    middle = picture.width / 2, picture.height - 2 * size
    ImageDraw.Draw(picture).text(
        middle, f"{position}\n{ASLEEP}", fill="#555555", font=font, anchor="mm", align="center"
    )
    return encoded(picture)


def slider_html(
    frames: Sequence[Frame], stops: Sequence[str], start: int, label: str, alt: str, width: int
) -> str:
    """Return HTML that shows frame number ``start``, and lets the reader slide to the others."""
    wide = [address(frame.wide) for frame in frames]
    narrow = [address(frame.narrow) for frame in frames]
    picture = (
        f'<img src="{wide[start]}" alt="{html.escape(alt)}" width="{width}" '
        'style="max-width: 100%">'
    )
    if all(frame.narrow for frame in frames):
        picture = f"<picture>{phone_source(frames[start].narrow)}{picture}</picture>"

    wide[start] = narrow[start] = ""  # the script takes these from the picture: once is enough
    position = html.escape(f"{label}: {stops[start]}")
    data = {"label": label, "stops": list(stops), "frames": wide, "narrow": narrow, "start": start}
    return (
        '<fn-slider class="tex2jax_ignore mathjax_ignore" '
        f'data-slider="{html.escape(json.dumps(data))}">'
        f'{picture}<p class="asleep">{position}. <em>{ASLEEP}</em></p></fn-slider>{_SCRIPT}'
    )
