"""Find a FRED-MD vintage at the Federal Reserve Bank of St. Louis, and keep it in a cache."""

import io
import os
import re
import tempfile
import time
import urllib.parse
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from posixpath import basename
from typing import NamedTuple

import pandas as pd
import platformdirs

from ..checks import real
from ..files import make_folder, write_atomic
from .download import DOWNLOAD_FAILURES, MOST_BYTES, download
from .fred import read_fred

BASE_URL = "https://www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research/fred-md"
LANDING_PAGE = "https://www.stlouisfed.org/research/economists/mccracken/fred-databases"
ARCHIVE = "historical-vintages-of-fred-md-2015-01-to-2025-12.zip"  # the last name known
ARCHIVE_END = "2025"  # the part of that name that moves on each year
EARLIEST_ARCHIVE_END = 2024  # no name that ends earlier is tried
ARCHIVE_START = 2015
EARLY_ARCHIVE = "historical_fred-md.zip"  # vintages before ARCHIVE_START
LAG = 3  # months by which a vintage's data may end before it
STALE_AFTER = LAG + 1  # months; this month's vintage may not be out yet
LOOK_BACK = 18  # months of vintages to try for the current one
CURRENT_LASTS = 24 * 3600  # seconds for which a cached "current" is reused
_VINTAGE = re.compile(r"current|20\d\d-(0[1-9]|1[0-2])")
# As in <a href="old/all-of-FRED-MD.zip?lang=en">.
_ARCHIVE_LINK = re.compile(r"""href=["']([^"'?]*md[^"'/?]*\.zip)""", re.IGNORECASE)
_FAILURES = (*DOWNLOAD_FAILURES, zipfile.BadZipFile, zlib.error)


def fetch_fred(
    vintage: str = "current",
    *,
    cache_dir: str | Path | None = None,
    timeout: float = 60.0,
    base_url: str | None = None,
    refresh: bool = False,
) -> Path:
    """Return the path of a FRED-MD vintage, downloading it unless it is cached.

    Parameters
    ----------
    vintage : str
        ``"YYYY-MM"``, or ``"current"``, which is the latest to be found, and is looked for
        again after a day. If even that is out of date, a warning says when its data end.
    cache_dir : path, optional
        The default is ``FACTORNB_CACHE`` if that is set, else the user's cache folder.
    timeout : float
        Seconds allowed for everything, however slowly the server answers.
    base_url : str, optional
        The default is ``FACTORNB_FRED_URL`` if that is set, else the official address.
    refresh : bool
        Download even if the file is cached. A failed download leaves that file as it was.
    """
    if not _VINTAGE.fullmatch(str(vintage)):
        raise ValueError(f"A vintage is 'current' or a month such as 2018-03, not {vintage!r}.")
    deadline = time.monotonic() + real(timeout, "timeout", 0, strict=True)
    cache = cache_dir or os.environ.get("FACTORNB_CACHE") or platformdirs.user_cache_dir("factornb")
    target = make_folder(cache) / f"fred-md-{vintage}.csv"
    cached = target.exists()
    if cached and vintage == "current":  # a dated vintage is kept for good
        cached = time.time() - target.stat().st_mtime < CURRENT_LASTS
    if refresh or not cached:
        address = base_url or os.environ.get("FACTORNB_FRED_URL") or BASE_URL
        _save_vintage(_Site(address, deadline), vintage, target)

    # The file may have been put there by hand, so it is checked even if it was cached.
    try:
        last = last_month(target, vintage)
    except ValueError as error:
        raise ValueError(
            f"The cached file {target} is unusable ({error}). Replace it with --refresh."
        ) from error
    age = (_this_month() - last).n
    if vintage == "current" and age > STALE_AFTER:
        warnings.warn(
            f"The data end in {last}, {age} months ago, so they are out of date. No later "
            f"vintage was found: look for one at {LANDING_PAGE}, and save it as {target}.",
            stacklevel=2,
        )
    return target


def last_month(path: Path, vintage: str = "current") -> pd.Period:
    """Return the month in which a whole FRED-MD file ends, which must suit its vintage."""
    last = read_fred(path).index[-1].to_period("M")
    if vintage == "current":
        return last
    lag = (pd.Period(vintage, "M") - last).n
    if not 0 <= lag <= LAG:
        raise ValueError(f"its data end in {last}, so it is not vintage {vintage}")
    return last


def _save_vintage(site: "_Site", vintage: str, target: Path) -> None:
    """Download a vintage to ``target``, or say how to do so by hand."""
    found = site.find(vintage)
    if found is None:
        raise ValueError(
            f"Could not download FRED-MD vintage {vintage} ({site.summary()}). "
            f"Visit {LANDING_PAGE}, download the monthly CSV, and save it as {target}."
        )
    with suppress(*_FAILURES):  # the cached file may be absent or damaged
        if vintage == "current" and last_month(target) > found.last:
            return  # the cache holds later data than the site offers
    write_atomic(target, found.data)


def _this_month() -> pd.Period:
    """Return the month on the clock."""
    return pd.Timestamp.now().to_period("M")


class _Found(NamedTuple):
    """A file that has been read as FRED-MD, and the month in which its data end."""

    data: bytes
    last: pd.Period


class _Site:
    """A search of the site within one time limit, and what went wrong at each address."""

    def __init__(self, base: str, deadline: float) -> None:
        self.base = base.rstrip("/")
        self.deadline = deadline
        self.problems: dict[str, str] = {}

    def find(self, vintage: str) -> _Found | None:
        """Return a vintage from a file of its own, or else from an archive."""
        if vintage == "current":
            return self._latest()
        likely = self._singles(vintage) + self._likely_archives(vintage)
        return self._first(chain(likely, self._linked_archives()), vintage)

    def summary(self) -> str:
        """Return each kind of problem once, with the first file that had it."""
        # Going backwards, an earlier address replaces a later one with the same problem.
        first_urls = {problem: url for url, problem in reversed(self.problems.items())}
        return "; ".join(f"{basename(url)}: {problem}" for problem, url in first_urls.items())

    def _latest(self) -> _Found | None:
        """Return the latest vintage. The site's own current.csv can lag by many months."""
        current = self._first([f"{self.base}/monthly/current.csv"], "current")
        for months_back in range(LOOK_BACK):
            month = _this_month() - months_back
            # A vintage holds data up to the month before it, so older ones can add nothing.
            if current is not None and month <= current.last + 1:
                break
            dated = self._first(self._singles(str(month)), str(month))
            if dated is None:
                continue
            if current is not None and current.last > dated.last:
                return current
            return dated
        return current

    def _singles(self, vintage: str) -> list[str]:
        """Return the addresses of a vintage's own file, a revised one first."""
        revised = vintage.replace("-", "-rev-")
        return [f"{self.base}/monthly/{name}-md.csv" for name in (revised, vintage)]

    def _likely_archives(self, vintage: str) -> list[str]:
        """Return the addresses that the archive of a vintage may have, the newest first."""
        year = int(vintage[:4])
        if year < ARCHIVE_START:
            return [f"{self.base}/{EARLY_ARCHIVE}"]
        ends = range(max(year, EARLIEST_ARCHIVE_END), _this_month().year + 1)
        return [f"{self.base}/{ARCHIVE.replace(ARCHIVE_END, str(end))}" for end in reversed(ends)]

    def _linked_archives(self) -> Iterator[str]:
        """Yield the archives that the site links to. Its page is fetched only if it comes to it."""
        page = f"{self.base}/"  # a mirror's front page
        if self.base == BASE_URL:
            page = LANDING_PAGE
        try:
            text = download(page, self.deadline).decode(errors="replace")
        except _FAILURES:
            return
        for link in _ARCHIVE_LINK.findall(text):
            url = urllib.parse.urljoin(page, link)
            # The scheme and the host must agree, so as never to follow a link to another site.
            if urllib.parse.urlsplit(url)[:2] == urllib.parse.urlsplit(page)[:2]:
                yield url

    def _first(self, urls: Iterable[str], vintage: str) -> _Found | None:
        """Try each address that has not failed before, until one holds the vintage."""
        for url in urls:
            if url in self.problems:
                continue
            try:
                data = download(url, self.deadline)
                if url.lower().endswith(".zip"):
                    data = _from_archive(data, vintage)
                # Read the file now, since the site may have answered with a page in its place.
                with tempfile.TemporaryDirectory() as scratch:
                    trial = Path(scratch) / "download.csv"
                    trial.write_bytes(data)
                    return _Found(data, last_month(trial, vintage))
            except _FAILURES as error:
                self.problems[url] = str(error)
        return None


def _from_archive(data: bytes, vintage: str) -> bytes:
    """Return the member named like 2018-03.csv, 2018-03-md.csv or FRED-MD_2018m03.csv."""
    year, month = vintage.split("-")
    wanted = re.compile(rf"(fred-md[-_])?{year}[-m]{month}(-md)?\.csv")
    archive = zipfile.ZipFile(io.BytesIO(data))
    for member in archive.infolist():
        name = basename(member.filename).lower()
        if wanted.fullmatch(name) and member.file_size < MOST_BYTES:
            return archive.read(member)
    raise ValueError("the archive does not hold that vintage")
