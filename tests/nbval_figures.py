"""A pytest plugin that makes nbval compare figures: ``pytest --nbval -p nbval_figures``.

A cell that draws live timings takes nbval's tag ``nbval-ignore-output``, which covers its figures.
"""

import base64
import io
import re

import numpy as np
from nbval.plugin import IPyNbCell
from PIL import Image

# Under OpenBLAS's Haswell, Sandybridge and Nehalem kernels, no pixel of an ordinary figure
# differs. The allowance is for an edge that falls on the other side of a rounding.
SHADE, PIXELS = 32, 25  # of 255 levels; and how many pixels may differ by more
# These plot rounding error itself, so only the legend above and the labels below are compared.
NOISY = {"<Figure: cancellation>"}


def difference(one, other, noisy=False):
    """Say how two PNGs in base64 differ, or return "" if they are the same picture."""
    a, b = (
        np.asarray(Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB"), np.int16)
        for png in (one, other)
    )
    if a.shape != b.shape:
        return f"its size is {a.shape[:2]}, not {b.shape[:2]}"
    changed = abs(a - b).max(axis=2) > SHADE
    if noisy:
        changed[len(a) // 10 : -len(a) // 10] = False
    return f"{changed.sum()} pixels differ" if changed.sum() > PIXELS else ""


def _figures(outputs):
    """Return the bundles that hold a figure, once a slider's frames are cut from its page."""
    found = [output["data"] for output in outputs if "image/png" in output.get("data", {})]
    for bundle in found:
        if "text/html" in bundle:
            bundle["text/html"] = re.sub(r"[A-Za-z0-9+/]{200,}=*", "FRAME", bundle["text/html"])
    return found


def pytest_configure():
    compare_text = IPyNbCell.compare_outputs

    def compare_outputs(cell, test, ref, skip_compare=None):
        fresh, saved = _figures(test), _figures(ref)
        if not compare_text(cell, test, ref, skip_compare):
            return False
        if len(fresh) != len(saved):
            cell.comparison_traceback.append(f"{len(fresh)} figure(s), but {len(saved)} saved")
        for new, old in zip(fresh, saved, strict=False):
            name = new.get("text/plain")
            if fault := difference(new["image/png"], old["image/png"], name in NOISY):
                cell.comparison_traceback.append(f"{name} is not as saved: {fault}")
        return not cell.comparison_traceback

    IPyNbCell.compare_outputs = compare_outputs
