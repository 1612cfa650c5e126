"""One self-contained page on a file: ``notebooks/report.py``, run and exported."""

import hashlib
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

from nbconvert import HTMLExporter

from ..files import bundled, make_folder, write_atomic
from .runner import run_notebook
from .sources import read_notebook

FORMAT = 1
LARGEST_PAGE = 50_000_000  # bytes; a larger file is no report, and is not read to find that out


def write_report(file: Path, page: Path, parameters: dict[str, Any], *, echo: bool = False) -> str:
    """Write the page, and return the answer as text. ``parameters`` are the notebook's.

    With ``echo`` the answer is also printed, as soon as it is known.
    """
    _check_replaceable(page)
    parameters = {**parameters, "data_path": str(file)}
    notebook = read_notebook(bundled("notebooks") / "report.py", exactly=True)
    scratch = Path(tempfile.mkdtemp())
    try:
        done = run_notebook(notebook, scratch / "report.ipynb", parameters, echo=echo)
    except ValueError as error:
        shutil.rmtree(scratch)
        raise ValueError(str(error).removeprefix("report: ")) from error
    shutil.rmtree(scratch)  # any other failure leaves the notebook that its message points to

    template = Path(__file__).with_name("report.html.j2").read_text(encoding="utf-8")
    exporter = HTMLExporter(raw_template=template, exclude_anchor_links=True)
    text, _ = exporter.from_notebook_node(done, {"title": file.name})
    body = text.encode()
    _check_replaceable(page)  # again, as the run took a while
    write_atomic(make_folder(page.parent) / page.name, body + _seal(body))

    (cell,) = (cell for cell in done.cells if "answer" in cell.metadata.tags)
    printed = [output.text for output in cell.outputs if output.get("name") == "stdout"]
    return "".join(printed).rstrip()


def _seal(body: bytes) -> bytes:
    """Return a page's last line, by which an untouched report is known."""
    return f"<!-- factornb report {FORMAT} {hashlib.sha256(body).hexdigest()} -->\n".encode()


def _is_untouched_report(page: Path) -> bool:
    """Tell whether a path holds a report whose seal still fits."""
    if page.is_symlink() or not page.is_file() or page.stat().st_size >= LARGEST_PAGE:
        return False
    content = page.read_bytes()
    body = re.sub(rb"<!-- factornb report [^>]*>\n\Z", b"", content)
    return content == body + _seal(body)


def _check_replaceable(page: Path) -> None:
    """Refuse a path that holds anything but a report as it was written."""
    taken = page.exists() or page.is_symlink()
    if taken and not _is_untouched_report(page):
        raise ValueError(
            f"{page} exists, and is not a report as factornb wrote it, so it will not be replaced. "
            "Name another page with --out."
        )
