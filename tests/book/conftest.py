import importlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from filelock import FileLock
from playwright.sync_api import sync_playwright

from factornb.jupyter.kernel import execute

ROOT = Path(__file__).resolve().parents[2]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
SET_UP = """# Set-up
import factornb as fn
from matplotlib import pyplot

chapter = fn.Chapter(globals())
pyplot.rcParams["svg.fonttype"] = "none"  # so that a title can be read back from the PDF

def draw(title):
    figure, axes = pyplot.subplots(figsize=(4, 1))
    axes.set(title=f"Drawn for {title}.")
    return figure
"""
SLIDER = """# Drawing
stops = {letter: letter for letter in "ABCDE"}
chapter.slider(draw, stops, "letters", "Letters.", label="Letter", alt="The last letter")
"""
SMALL_CHAPTER = [
    ("parameters", 'output_dir: str = ""'),
    ("hide-input", SET_UP),
    ("remove-cell", '# Your turn: scribble here\nprint("scribbled")'),
    ("hide-input", '# Drawing\nchapter.figure(draw("all"), "plain", "Plain.", alt="Empty axes")'),
    ("remove-cell", '# Your turn\nchapter.figure(draw("scribbles"), "mine", "A scribble.")'),
    ("hide-input", SLIDER),
]


@pytest.fixture(scope="session")
def run():
    """Run one of the scripts in .book/, as the Makefile does."""

    def run(script, *arguments, root=ROOT):
        command = [sys.executable, root / ".book" / script, *arguments]
        return subprocess.run(command, capture_output=True, text=True)

    return run


@pytest.fixture
def script(monkeypatch):
    """Import one of the modules in .book/."""
    monkeypatch.syspath_prepend(ROOT / ".book")
    return importlib.import_module


@pytest.fixture(scope="session")
def book(tmp_path_factory, run):
    """The built book. Parallel workers share one, in the folder above their own."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "book"
    with FileLock(folder.with_suffix(".lock")):
        if not folder.exists():
            done = run("build.py", base / "unfinished")
            assert done.returncode == 0, done.stderr
            (base / "unfinished").rename(folder)
    return folder


@pytest.fixture(scope="session")
def small_book(tmp_path_factory, run):
    """A project whose one chapter has work cells before its figures, with its site in site/."""
    root = tmp_path_factory.mktemp("small")
    shutil.copytree(ROOT / ".book", root / ".book")
    for folder in ("factornb", "notebooks"):
        (root / folder).mkdir()
    (root / "factornb" / "paper.py").touch()
    (root / "README.md").write_text("# Title\n")
    (root / ".book" / "api.rst").write_text("API\n===\n")
    pages = "notebooks/01_small\nREADME\napi"
    (root / ".book" / "index.md").write_text(f"# Front\n```{{toctree}}\n{pages}\n```\n")

    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell("# 1. Small")])
    for tag, source in SMALL_CHAPTER:
        notebook.cells.append(nbformat.v4.new_code_cell(source, metadata={"tags": [tag]}))
    execute(notebook, root / "notebooks" / "01_small.ipynb", {}, progress_bar=False)
    done = run("build.py", root / "site", root=root)
    assert done.returncode == 0, done.stderr
    return root


@pytest.fixture(scope="session")
def chromium():
    program = shutil.which("chromium")
    if not program:
        pytest.skip("there is no chromium on PATH")
    return program


@pytest.fixture(scope="module")
def browser(chromium):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def visit(browser, book):
    """Open a page from disk. A request for a missing file or for the network fails the test."""
    faults = []

    def visit(name, width=1366, scripts=True, folder=book):
        size = {"width": width, "height": 800}
        page = browser.new_page(viewport=size, java_script_enabled=scripts, offline=True)
        page.on("pageerror", lambda error: faults.append(error))
        if scripts:  # or the requests for the scripts themselves fail
            page.on("requestfailed", lambda request: faults.append(request.url))
        page.goto((folder / f"{name}.html").as_uri())
        page.evaluate("window.MathJax?.startup.promise")
        return page

    yield visit
    for context in browser.contexts:
        context.close()
    assert not faults


@pytest.fixture
def edited(book, tmp_path):
    """Return a site whose chapter 2 has one piece of its HTML replaced."""

    def edited(old, new):
        site = tmp_path / "site"
        shutil.copytree(book, site, ignore=shutil.ignore_patterns("_modules", "_sources", "sre"))
        page = site / "notebooks" / "02_kendall_matrix.html"
        text = page.read_text(encoding="utf-8")
        assert old in text
        page.write_text(text.replace(old, new), encoding="utf-8")
        return site

    return edited
