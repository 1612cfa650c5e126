import io
import threading
import time
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest

import factornb as fn
from factornb.cli import main
from factornb.reading import fetch

X = np.array([2.0, 3, 5, 4, 9, 8])
FILE = "sasdate,a,b,c,d,e,f,g\nTransform:,1,2,3,4,5,6,7\n" + "".join(
    f"{month}/1/{year}" + f",{x:g}" * 7 + "\n"
    for x, (year, month) in zip(
        X, [(2017, 9), (2017, 10), (2017, 11), (2017, 12), (2018, 1), (2018, 2)], strict=True
    )
)


def test_the_seven_codes(tmp_path):
    (tmp_path / "f.csv").write_text(FILE)
    log = np.log(X)
    expected = [
        X,
        np.diff(X),
        np.diff(X, 2),
        log,
        np.diff(log),
        np.diff(log, 2),
        np.diff(X[1:] / X[:-1]),
    ]
    panel = fn.read_fred(tmp_path / "f.csv")
    np.testing.assert_allclose(panel.T, [series[-4:] for series in expected])
    assert str(panel.index[0].date()) == "2017-11-01"
    np.testing.assert_array_equal(fn.read_fred(tmp_path / "f.csv", transform=False)["g"], X)


def test_gaps_are_not_bridged(tmp_path):
    (tmp_path / "f.csv").write_text(FILE.replace(",4,4,4\n", ",,,\n"))
    assert fn.read_fred(tmp_path / "f.csv").isna().sum().tolist() == [0, 0, 0, 0, 2, 3, 3]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Transform:,1,2,3,4,5,6,7\n", "", "not a FRED-MD"),
        (",6,7", ",6,8", "code of 'g' is '8'"),
        (",9", ",-9", "'d' is -9 in 2018-01"),
        ("12/1/2017" + ",4" * 7 + "\n", "", "missing|day or the month"),
        (",8,8,8\n", "", "cut short"),
    ],
)
def test_faulty_files(tmp_path, old, new, message):
    (tmp_path / "f.csv").write_text(FILE.replace(old, new))
    with pytest.raises(ValueError, match=message):
        fn.read_fred(tmp_path / "f.csv")


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("fred-md-2018-03.csv", (708, 128)),
        ("fred-md-2018-03-reissued-127.csv", (708, 127)),
        ("fred-md-2026-02.csv", (803, 126)),
        ("fred-qd-2018-05.csv", (235, 247)),
    ],
)
def test_published_vintages(shared, name, shape):
    panel = fn.read_fred(shared / "fred" / name)
    assert panel.shape == shape
    assert panel.equals(fn.read_panel(shared / "fred" / name))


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
    yield pages
    server.shutdown()
    server.server_close()


def test_fetch_caches_and_a_failure_keeps_the_cache(site, capsys, monkeypatch):
    site["/monthly/current.csv"] = FILE.encode()
    assert main(["fetch"]) == 0
    site.clear()
    path = fn.fetch_fred()
    assert capsys.readouterr().out.strip() == str(path)
    monkeypatch.setattr(fetch, "CURRENT_LASTS", -1)
    with pytest.raises(ValueError, match="404"):
        fn.fetch_fred()
    assert path.read_text() == FILE


@pytest.mark.parametrize("member", ["2018-03.csv", "x/FRED-MD_2018m03.csv", "FRED-MD-2018m03.csv"])
def test_old_vintages_come_from_the_archive(site, member):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("2018-02.csv", "another")
        archive.writestr(member, FILE)
    site[f"/{fetch.ARCHIVE}"] = buffer.getvalue()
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
