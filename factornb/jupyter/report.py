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


def write_report(file: Path, page: Path, parameters: dict[str, Any]) -> str:
    """Write the page, and return the answer as text. ``parameters`` are the notebook's."""
    _check_replaceable(page)
    notebook = read_notebook(bundled("notebooks") / "report.py", exactly=True)
    scratch = Path(tempfile.mkdtemp())
    try:
        done = run_notebook(
            notebook, scratch / "report.ipynb", {**parameters, "data_path": str(file)}
        )
    except ValueError as error:
        shutil.rmtree(scratch)
        raise ValueError(str(error).removeprefix("report: ")) from error
    shutil.rmtree(scratch)  # any other failure leaves the notebook that its message points to

    template = Path(__file__).with_name("report.html.j2").read_text(encoding="utf-8")
    exporter = HTMLExporter(raw_template=template, exclude_anchor_links=True)
    body = exporter.from_notebook_node(done, {"title": file.name})[0].encode()
    _check_replaceable(page)
    write_atomic(make_folder(page.parent) / page.name, body + _seal(body))
    (cell,) = (cell for cell in done.cells if "answer" in cell.metadata.tags)
    return next(output.data["text/plain"] for output in cell.outputs if "data" in output)


def _seal(body: bytes) -> bytes:
    return f"<!-- factornb report {FORMAT} {hashlib.sha256(body).hexdigest()} -->\n".encode()


def _check_replaceable(page: Path) -> None:
    """Refuse a path that holds anything but a report as it was written."""
    if page.is_file() and not page.is_symlink() and page.stat().st_size < 50_000_000:
        body = re.sub(rb"<!-- factornb report [^>]*>\n\Z", b"", content := page.read_bytes())
        if content == body + _seal(body):
            return
    if page.exists() or page.is_symlink():
        raise ValueError(
            f"{page} exists, and is not a report as factornb wrote it, so it will not be replaced. "
            "Name another page with --out."
        )
