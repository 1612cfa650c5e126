"""Downloads, from a loopback server that stands in for the site."""

import io
import threading
import time
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest

import factornb as fn
from factornb.cli import main
from factornb.reading import fetch


def ending(month):
    """Return a small FRED-MD file whose data end in this month."""
    months = enumerate(pd.period_range(end=month, periods=15, freq="M"))
    rows = "".join(
        f"{m.month}/1/{m.year},{i * i},{i * 7 % 11 + 0.5},{i * 5 % 13 + 1.5}\n" for i, m in months
    )
    return "sasdate,a,b,c\nTransform:,1,2,5\n" + rows


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return buffer.getvalue()


FILE = ending("2018-02")


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A loopback server: maps a path to its body, or to "drip" or "cut"."""
    pages = {}

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            body = pages.get(self.path)
            self.send_response(404 if body is None else 200)
            self.send_header(
                "Content-Length", "9999" if isinstance(body, str) else len(body or b"")
            )
            self.end_headers()
            if body == "drip":
                for _ in range(40):
                    self.wfile.write(b" ")
                    time.sleep(0.05)
            else:
                self.wfile.write(FILE.encode() if body == "cut" else body or b"")

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.handle_error = lambda *_: None
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setenv("FACTORNB_FRED_URL", f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setenv("FACTORNB_CACHE", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(fetch, "_this_month", lambda: pd.Period("2027-04"))
    yield pages
    server.shutdown()
    server.server_close()


def test_fetch_caches_and_a_failure_keeps_the_cache(site, capsys, monkeypatch):
    site["/monthly/current.csv"] = ending("2027-03").encode()
    assert main(["fetch"]) == 0
    site.clear()
    path = fn.fetch_fred()
    assert capsys.readouterr() == (f"{path}\n", "The data end in 2027-03.\n")
    monkeypatch.setattr(fetch, "CURRENT_LASTS", -1)
    with pytest.raises(ValueError, match="404"):
        fn.fetch_fred()
    assert path.read_text() == ending("2027-03")


@pytest.mark.parametrize("current", [ending("2025-09").encode(), b"<html>Moved</html>", None])
def test_current_is_the_latest_dated_vintage(site, current):
    site["/monthly/current.csv"] = current
    site["/monthly/2027-01-md.csv"] = ending("2026-12").encode()
    site["/monthly/2027-02-md.csv"] = ending("2027-01").encode()
    site["/monthly/2027-03-md.csv"] = b"<html>No such page</html>"
    assert fn.fetch_fred().read_text() == ending("2027-01")


def test_stale_data_are_called_stale_and_never_replace_later_ones(site, capsys):
    site["/monthly/current.csv"] = ending("2026-09").encode()
    assert main(["fetch"]) == 0
    assert "end in 2026-09, 7 months ago, so they are out of date" in capsys.readouterr().err
    site["/monthly/current.csv"] = ending("2025-09").encode()
    with pytest.warns(UserWarning, match="2026-09"):
        assert fn.fetch_fred(refresh=True).read_text() == ending("2026-09")


@pytest.mark.parametrize(
    ("vintage", "name"),
    [
        ("2018-03", "historical-vintages-of-fred-md-2015-01-to-2026-12.zip"),
        ("2026-05", "historical-vintages-of-fred-md-2015-01-to-2026-12.zip"),
        ("2018-03", "historical-vintages-of-fred-md-2015-01-to-2024-12.zip"),
        ("2009-03", "historical_fred-md.zip"),
        ("2018-03", "old/all-of-FRED-MD.zip"),
    ],
)
def test_the_archive_is_found_under_another_name(site, vintage, name):
    site["/"] = b'<a href="old/all-of-FRED-MD.zip?lang=en">Earlier vintages</a>'
    site[f"/{name}"] = zipped({f"{vintage}.csv": ending(vintage)})
    assert fn.fetch_fred(vintage).read_text() == ending(vintage)


@pytest.mark.parametrize("member", ["2018-03.csv", "x/FRED-MD_2018m03.csv", "FRED-MD-2018m03.csv"])
def test_old_vintages_come_from_the_archive(site, member):
    site[f"/{fetch.ARCHIVE}"] = zipped({"2018-02.csv": "another", member: FILE})
    assert fn.fetch_fred("2018-03").read_text() == FILE


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (None, "404"),
        (b"<html>Page moved</html>", "web page"),
        (FILE.encode(), "not vintage 2026-02"),
        ("cut", "cut short"),
        ("drip", "time limit"),
    ],
)
def test_a_failed_download_says_what_to_do(site, tmp_path, capsys, body, message):
    site["/monthly/2026-02-md.csv"] = body
    assert main(["fetch", "2026-02", "--timeout", "1" if body == "drip" else "30"]) == 2
    said = capsys.readouterr().err
    assert message in said and fetch.LANDING_PAGE in said
    assert str(tmp_path / "fred-md-2026-02.csv") in said
    assert not list(tmp_path.iterdir())


def test_a_file_put_there_by_hand_is_checked_and_used(site, tmp_path):
    (path := tmp_path / "fred-md-2018-03.csv").write_text(FILE)
    assert fn.fetch_fred("2018-03") == path
    path.write_text("not it")
    with pytest.raises(ValueError, match="unusable"):
        fn.fetch_fred("2018-03")
    with pytest.raises(ValueError, match="such as 2018-03"):
        fn.fetch_fred("March")
