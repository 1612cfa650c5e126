"""Chromium, found on this machine, to print pages and to measure them with no network."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pages import CLASSROOM
from playwright.sync_api import Error, Page, Playwright, sync_playwright

PROGRAMS = [
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
]
OLDEST = 131  # the first version that prints in a page's margins, where the page numbers go
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
UNHINTED = "--font-render-hinting=none"  # or letters are spaced for a screen's pixels
PATIENCE = 600_000  # milliseconds: the whole book is one page, with some thousand formulas
FORMULAS_ARE_SET = """() => MathJax.startup.promise.then(async () => {
  document.body.offsetHeight;  // laying the page out starts the loading of its fonts
  await document.fonts.ready;
  return true;
})"""


class NoChromium(Exception):
    """There is no browser to use. The message is one line, with the remedy."""


def _find(playwright: Playwright) -> str:
    """Return the program that CHROMIUM names, or else the first that is installed."""
    candidates = [*PROGRAMS, playwright.chromium.executable_path]
    if os.environ.get("CHROMIUM"):
        candidates = [os.environ["CHROMIUM"]]
    for candidate in candidates:
        program = shutil.which(candidate)
        if program:
            return program
    raise NoChromium("Chromium was not found. Install it or Chrome, or set CHROMIUM to its path.")


@contextmanager
def offline_tab(width: int, height: int) -> Iterator[Page]:
    """Yield a tab of this size that can reach only files."""
    with sync_playwright() as playwright:
        program = _find(playwright)
        try:
            browser = playwright.chromium.launch(executable_path=program, args=[*QUIET, UNHINTED])
        except Error:
            raise NoChromium(f"{program} did not start. Set CHROMIUM to one that does.") from None
        if int(browser.version.split(".")[0]) < OLDEST:
            raise NoChromium(f"{program} is version {browser.version}. Install {OLDEST} or newer.")
        tab = browser.new_page(viewport={"width": width, "height": height}, offline=True)
        tab.set_default_timeout(PATIENCE)
        yield tab


def load(tab: Page, file: Path) -> None:
    """Open a file, and wait until its formulas are set, for no longer than the tab's timeout."""
    try:
        tab.goto(file.resolve().as_uri())
        tab.wait_for_function(FORMULAS_ARE_SET)  # evaluate() would wait for ever
    except Error as error:
        reason = error.message.splitlines()[0]
        raise SystemExit(f"MathJax did not finish the formulas of {file.name}. {reason}") from None


def clipped(tab: Page, selector: str) -> list[str]:
    """Describe whatever is cut off in, or sticks out of, the boxes that a selector finds."""
    return tab.evaluate((CLASSROOM / "clipped.js").read_text(encoding="utf-8"), selector)
