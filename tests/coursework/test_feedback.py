"""A feedback page in Chromium: a student's work shows, and nothing of it runs or is fetched."""

import base64
import http.server
import io
import json
import shutil
import threading

import jupytext
import nbformat
import pytest
from PIL import Image
from playwright.sync_api import sync_playwright

from factornb.coursework.course import assign
from factornb.coursework.grading import grade

pytest.importorskip("nbgrader")

text, code = nbformat.v4.new_markdown_cell, nbformat.v4.new_code_cell
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
RUN = "document.title = `ran`"
ACTIVE = """\
<script>RUN</script><script src="URL/a.js"></script><img src="data:," onerror="RUN">
<img src="URL/b.png" srcset="URL/c.png"><svg onload="RUN"><image href="URL/d.png"/></svg>
<iframe src="URL/e"></iframe><object data="URL/f"></object><video poster="URL/g"></video>
<link rel="stylesheet" href="URL/h.css"><meta http-equiv="refresh" content="0; url=URL/i">
<style>@import "URL/j.css"; h4 {display: none}</style><a href="javascript:RUN">link</a>
<p class="modal" style="position: fixed; inset: 0; background: url(URL/k) white">cover</p>
</div></div></div><table background="URL/l"><textarea><!--""".replace("RUN", RUN)
ANSWER = r"""For \$5 or \$6, $a<b$ and
$$\begin{aligned} x &= \frac{1}{2} \\ y &= \lVert B \rVert \end{aligned} \tag{1}$$

`$code$` and $\nosuch{<b>}$ stay as typed.

| one | two |
|--|--|
| $\alpha$ | 2 |

![pasted](attachment:my%20plot.png) ![gone](attachment:gone.png) ![far](URL/m.png)
"""
OUTPUTS = """\
import pandas as pd
from IPython.display import HTML, SVG, Image, Javascript, Markdown, Math
display(pd.DataFrame({"three": [3]}), Math("x^2"), Image(PICTURE), Image(url="URL/n.png"))
display(HTML(ACTIVE), Markdown(ACTIVE), Javascript("RUN"))
display(HTML(ACTIVE), metadata={"text/html": {"isolated": True}})
display(SVG('<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7" onload="RUN"/>'))
print(ACTIVE)
raise ValueError(ACTIVE)""".replace("RUN", RUN)


@pytest.fixture(scope="module")
def server():
    """Return the address of a server on this machine, and the paths that it was asked for."""
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}", asked
        running.shutdown()


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium")
    if not program:
        pytest.skip("there is no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture(scope="module")
def feedback(tmp_path_factory, server):
    folder = tmp_path_factory.mktemp("feedback")
    flags = {"grade": True, "solution": True, "locked": False, "points": 5, "schema_version": 3}
    why = text("Because.", metadata={"nbgrader": {"grade_id": "why", **flags}})
    jupytext.write(nbformat.v4.new_notebook(cells=[why]), folder / "quiz.py", fmt="py:percent")
    course = assign(folder / "course", source=folder)

    picture = io.BytesIO()
    Image.new("RGB", (7, 7), "red").save(picture, "png")
    encoded = base64.b64encode(picture.getvalue()).decode()
    why.source = ANSWER
    why.attachments = {"my plot.png": {"image/png": encoded}}
    outputs = code(f"ACTIVE = {ACTIVE!r}\nPICTURE = {picture.getvalue()!r}\n{OUTPUTS}")
    cells = [text(ACTIVE), nbformat.v4.new_raw_cell(ACTIVE), outputs, why]
    (folder / "inbox").mkdir()
    work = json.dumps(nbformat.v4.new_notebook(cells=cells)).replace("URL", server[0])
    (folder / "inbox" / "ada.ipynb").write_text(work)
    table, out = grade(course, folder / "inbox")
    return out / table["feedback"][0]


@pytest.mark.parametrize("bypass_policy", [False, True], ids=["as written", "sanitiser alone"])
def test_nothing_runs_or_is_fetched_and_the_work_shows(browser, feedback, server, bypass_policy):
    page = browser.new_page(bypass_csp=bypass_policy)
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(feedback.as_uri())
    assert page.title() == "quiz" and server[1] == [] and requests == [feedback.as_uri()]
    assert page.locator("script, iframe, [href^=javascript], [onerror], [onload]").count() == 0
    page.locator("h4").click(timeout=5000)  # which fails if the score is hidden or covered

    answer = page.locator("#notebook .nbgrader_cell")
    assert "Not marked yet" in answer.inner_text()
    assert answer.locator("math").count() == 3 and answer.locator("mfrac").is_visible()
    for typed in ("For $5 or $6,", "$code$", r"$\nosuch{<b>}$", "attachment:gone.png", "/m.png"):
        assert typed in answer.inner_text()
    assert page.locator(".output_html msup").is_visible()
    assert page.locator("th:not(:empty)").all_inner_texts() == ["three", "0", "one", "two"]
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert widths.count(7) == 3


def test_the_policy_alone_stops_scripts_and_requests(browser, feedback, server, tmp_path):
    active = f'<script>{RUN}</script><img src="{server[0]}/past.png">'
    path = tmp_path / "unsanitised.html"
    path.write_text(feedback.read_text("utf-8").replace("<body>", f"<body>{active}"), "utf-8")
    page = browser.new_page()
    page.goto(path.as_uri())
    assert page.title() == "quiz" and server[1] == []
    page = browser.new_page(bypass_csp=True)
    page.goto(path.as_uri())
    assert page.title() == "ran" and server[1].pop() == "/past.png"
