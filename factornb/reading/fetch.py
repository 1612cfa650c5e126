"""Download a FRED-MD vintage from the Federal Reserve Bank of St. Louis."""

import http.client
import io
import os
import queue
import re
import tempfile
import threading
import time
import urllib.request
import zipfile
import zlib
from pathlib import Path

import pandas as pd
import platformdirs

from ..checks import real
from ..files import make_folder, write_atomic
from .panel import read_fred

BASE_URL = "https://www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research/fred-md"
LANDING_PAGE = "https://www.stlouisfed.org/research/economists/mccracken/fred-databases"
ARCHIVE = "historical-vintages-of-fred-md-2015-01-to-2025-12.zip"
MOST_BYTES = 200_000_000
CURRENT_LASTS = 24 * 3600  # seconds for which a cached "current" is reused
_FAILURES = (
    OSError,
    ValueError,
    EOFError,
    http.client.HTTPException,
    zipfile.BadZipFile,
    zlib.error,
)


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
        ``"YYYY-MM"``, or ``"current"``, which is downloaded again after a day.
    cache_dir : path, optional
        The default is ``FACTORNB_CACHE`` if that is set, else the user's cache folder.
    timeout : float
        Seconds allowed for everything, however slowly the server answers.
    base_url : str, optional
        The default is ``FACTORNB_FRED_URL`` if that is set, else the official address.
    refresh : bool
        Download even if the file is cached. A failed download leaves that file as it was.
    """
    if not re.fullmatch(r"current|20\d\d-(0[1-9]|1[0-2])", str(vintage)):
        raise ValueError(f"A vintage is 'current' or a month such as 2018-03, not {vintage!r}.")
    deadline = time.monotonic() + real(timeout, "timeout", 0, strict=True)
    cache = cache_dir or os.environ.get("FACTORNB_CACHE") or platformdirs.user_cache_dir("factornb")
    target = make_folder(cache) / f"fred-md-{vintage}.csv"
    if (
        target.exists()
        and not refresh
        and (vintage != "current" or time.time() - target.stat().st_mtime < CURRENT_LASTS)
    ):
        try:
            _check(target, vintage)
        except ValueError as error:
            raise ValueError(
                f"The cached file {target} is unusable ({error}). Replace it with --refresh."
            ) from error
        return target

    base = (base_url or os.environ.get("FACTORNB_FRED_URL") or BASE_URL).rstrip("/")
    problems = []
    for address in _addresses(vintage):
        try:
            data = _download(f"{base}/{address}", deadline)
            data = _from_archive(data, vintage) if address == ARCHIVE else data
            with tempfile.TemporaryDirectory() as scratch:
                (trial := Path(scratch) / "download.csv").write_bytes(data)
                _check(trial, vintage)
        except _FAILURES as error:
            problems.append(f"{address}: {error}")
        else:
            write_atomic(target, data)
            return target
    raise ValueError(
        f"Could not download FRED-MD vintage {vintage} ({'; '.join(problems)}). "
        f"Visit {LANDING_PAGE}, download the monthly CSV, and save it as {target}."
    )


def _addresses(vintage: str) -> list[str]:
    if vintage == "current":
        return ["monthly/current.csv"]
    year, month = vintage.split("-")
    single = [f"monthly/{year}-rev-{month}-md.csv", f"monthly/{vintage}-md.csv"]
    return [ARCHIVE, single[1]] if vintage <= "2025-12" else single


def _download(url: str, deadline: float) -> bytes:
    """Fetch in a thread, since a socket's own time limit starts again with every byte."""
    outcome: queue.Queue[bytes | Exception] = queue.Queue()

    def work() -> None:
        try:
            request = urllib.request.Request(url, headers={"User-Agent": "factornb"})
            with urllib.request.urlopen(request, timeout=allowed) as reply:
                data = bytearray()
                while time.monotonic() < deadline and (part := reply.read1(1 << 20)):
                    data += part
                    if len(data) > MOST_BYTES:
                        raise ValueError("the answer is far too large")
                if time.monotonic() >= deadline:
                    raise TimeoutError("the time limit ran out")
                if reply.length:
                    raise ValueError("the download was cut short")
            outcome.put(bytes(data))
        except _FAILURES as error:
            outcome.put(error)

    if (allowed := deadline - time.monotonic()) > 0:
        threading.Thread(target=work, daemon=True).start()
    try:
        result = outcome.get(timeout=max(allowed, 0))
    except queue.Empty:
        raise TimeoutError("the time limit ran out") from None
    if isinstance(result, Exception):
        raise result
    return result


def _from_archive(data: bytes, vintage: str) -> bytes:
    archive = zipfile.ZipFile(io.BytesIO(data))
    year, month = vintage.split("-")
    for member in archive.infolist():
        name = member.filename.lower().rsplit("/", 1)[-1]
        if (
            re.fullmatch(rf"(fred-md[-_])?{year}[-m]{month}(-md)?\.csv", name)
            and member.file_size < MOST_BYTES
        ):
            return archive.read(member)
    raise ValueError("the archive does not hold that vintage")


def _check(path: Path, vintage: str) -> None:
    """Refuse anything but a whole FRED-MD file that ends shortly before the vintage's month."""
    last = read_fred(path).index[-1].to_period("M")
    if vintage != "current" and not 0 <= (pd.Period(vintage, "M") - last).n <= 3:
        raise ValueError(f"its data end in {last}, so it is not vintage {vintage}")
