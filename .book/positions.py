"""A slider on paper: the figure at two or three of its positions, one above another."""

import copy
import json

from bs4 import Tag
from pages import element

# By the slider's name, where the text discusses other positions than the usual ones.
CHOSEN = {
    "one_outlier": ["1", "18"],  # its second plot shows all that lies between
    "one_day": ["0", "1 (as it happened)", "2"],
}


def positions(slider: Tag, name: str) -> dict[int, str]:
    """Return the numbers and texts of the positions to print, in order.

    One is the position where the slider starts. The others are its ends, or as CHOSEN says.
    A slider that starts at an end shows its middle too.
    """
    data = json.loads(slider["data-slider"])
    stops, start = data["stops"], data["start"]
    ends = {0, len(stops) - 1}
    if name in CHOSEN:
        for stop in CHOSEN[name]:
            if stop not in stops:
                raise SystemExit(f"The slider {name} has no position {stop!r}. Correct {__file__}.")
        others = {stops.index(stop) for stop in CHOSEN[name]}
    elif start in ends:
        others = {*ends, len(stops) // 2}
    else:
        others = ends
    return {number: stops[number] for number in sorted({start, *others})}


def lay_out(slider: Tag, pictures: dict[int, str]) -> None:
    """Replace a slider by its pictures, given by the numbers of their positions, with titles."""
    data = json.loads(slider["data-slider"])
    stack = element('<div class="positions"></div>')
    for number, address in pictures.items():
        position = element('<div class="position"><p></p></div>')
        position.p.string = f"{data['label']}: {data['stops'][number]}"
        image = copy.copy(slider.img)
        image["src"] = address
        if number != data["start"]:  # the chapter's alt text describes the start
            image["alt"] = f"The same figure at another setting. {position.p.string}."
        position.append(image)
        stack.append(position)
    slider.replace_with(stack)
