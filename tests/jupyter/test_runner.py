"""``factornb run`` and ``init``, and papermill with no wrapper."""

import json
import os
import subprocess
import sys
from pathlib import Path

import jupytext
import nbformat
import numpy as np
import pandas as pd
import pytest
import yaml
from pandas.testing import assert_frame_equal

import factornb as fn
from factornb.cli import main
from factornb.files import bundled
from factornb.jupyter import runner
from factornb.jupyter.parameters import settle
from factornb.jupyter.sources import read_notebook

NAMES = ["=1+1", "$\\frac{a$", "<b>x</b>", "a_b & 5%", "@home"]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def papermill(chapter, *arguments):
    (source,) = bundled("notebooks").glob(f"{chapter}_*.ipynb")
    command = [sys.executable, "-m", "papermill", source, "out.ipynb", *arguments]
    return subprocess.run(command, capture_output=True, text=True)


def own_notebook(path, *sources, first="level: int = 1"):
    cells = [nbformat.v4.new_code_cell(source) for source in (first, *sources)]
    cells[0].metadata.tags = ["parameters"]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)


def shown(path, form):
    outputs = [o for cell in nbformat.read(path, 4).cells for o in cell.get("outputs", [])]
    return "\n".join(o.get("data", {}).get(form, "") for o in outputs)


def test_paper_profile_and_plain_papermill_agree(tmp_path, capsys):
    (tmp_path / "small.yml").write_text(
        "sizes: [25]\nfamilies: [cauchy]\nn_jobs: 1\ndesign: {N: 12, T: 12, r: 1}\n"
    )
    assert main(["run", "05", "--profile", "paper", "-f", "small.yml", "-p", "seed", "7"]) == 0
    assert "1000 replications. 5 of 5 entries agree" in capsys.readouterr().out.splitlines()[-1]
    folder = tmp_path / "output" / "05_simulation_families"
    results = fn.load_results(folder / "results.csv")
    assert_frame_equal(results, fn.simulate("A", 1000, 7, ["cauchy"], [25], n_jobs=1))
    assert "Table 1). The rows marked `live` were computed here, from 1000" in shown(
        folder.with_suffix(".ipynb"), "text/markdown"
    )
    latex = (folder / "tables" / "table_01_live.tex").read_text()
    assert rf"({results['under'][0]}\textbar{{}}{results['over'][0]})" in latex

    options = [
        "-f",
        "small.yml",
        "-p",
        "reps",
        "1000",
        "-p",
        "seed",
        "7",
        "-p",
        "output_dir",
        "own",
    ]
    done = papermill("05", *options, "-p", "progress", "false")
    assert done.returncode == 0, done.stderr
    assert_frame_equal(fn.load_results("own/results.csv"), results)


def test_plain_papermill_refuses_a_misspelt_parameter():
    done = papermill("06", "-p", "rep", "5")
    assert done.returncode == 1 and "Did you mean 'reps'?" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-p rep 5", "Did you mean 'reps'?"),
        ("01 -p reps 5", "Unknown parameter 'reps'"),
        ("-p reps 1.5", "must be of type int"),
        ("-p reps 0", "reps"),
        ("-p progress maybe", "must be of type bool"),
        ("-p sizes 50,x", "must be of type list[int]"),
        ("-p families gauss", "family"),
        ("-p scenarios B9", "scenario"),
        ("-p design {N:5}", "Unknown parameter"),
        ("-p data_path absent.csv", "no file"),
        ("-p output_dir here", "--out"),
        ("-f absent.yml", "absent.yml"),
        ("99", "no notebook '99'"),
        ("00 -p N 1000000", "N x T may be at most 50,000,000"),
        ("00 -p T 100000", "reps x N x T x T may be at most"),
        ("01 -p draws 1000000000000", "draws may be at most"),
        ("11 -p T 100000", "11_computing_kendall: T may be at most 20,000"),
        ("05 -p sizes 25,12000", "sizes may be at most"),
        ("06 -p sizes 25", "sizes of at least 33, or leave that scenario out"),
    ],
)
def test_bad_arguments_are_refused_before_any_work(tmp_path, capsys, arguments, message):
    assert main(["run", *arguments.split()]) == 2
    assert message in capsys.readouterr().err
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("kind", "given", "value"),
    [
        ("bool", "false", False),
        ("float", "1e-3", 0.001),
        ("list[int]", "[3,4]", [3, 4]),
        ("list[int] | None", 50, [50]),
        ("list[str]", "t3, cauchy", ["t3", "cauchy"]),
        ("int | None", "None", None),
        ("str", 1990, "1990"),
        ("dict", "{sheet: Returns}", {"sheet": "Returns"}),
    ],
)
def test_what_papermill_passes_as_text_is_converted(kind, given, value):
    assert settle("name", kind, given) == value


def test_limits_hold_under_plain_papermill(tmp_path):
    nbformat.write(read_notebook(next(bundled("notebooks").glob("01_*.py"))), "copy.ipynb")
    command = [sys.executable, "-m", "papermill", "copy.ipynb", "-", "-p", "draws", str(10**12)]
    assert "draws may be at most" in subprocess.run(command, capture_output=True, text=True).stderr


def test_limits_hold_for_a_released_copy_and_its_edited_defaults(tmp_path, capsys):
    own_notebook("11_computing_kendall.ipynb", "fn.Chapter(globals())", first="T: int = 100_000")
    assert main(["run", "11_computing_kendall.ipynb"]) == 2
    assert "T may be at most" in capsys.readouterr().err and not (tmp_path / "output").exists()


def test_a_users_notebook_keeps_its_text_and_ranges_and_may_exit(tmp_path, capsys):
    first = "label = 'a'\ncode = 'b'\nzip: str = ''\nrate = 1\nN: int = 50\noutput_dir: str = ''"
    look = "import factornb as fn; fn.Chapter(globals()); label, code, zip, rate, N"
    own_notebook("mine.ipynb", look, "import sys; sys.exit(0)", "1 / 0", first=first)
    (tmp_path / "more.yml").write_text("zip: 0100\nrate: 0.5\n")
    given = "-p label no -p code 010 -p N 10 -f more.yml"
    assert main(["run", "mine.ipynb", *given.split()]) == 0
    assert shown("output/mine.ipynb", "text/plain").strip() == "('no', '010', '0100', 0.5, 10)"
    assert "ended by sys.exit(0)" in capsys.readouterr().out


@pytest.mark.parametrize(
    "code",
    ["import factornb as fn; fn.designs('Z')", "'Chapter(globals(), limits=\"x\")'; int('Z')"],
)
def test_a_value_error_in_a_users_code_points_to_the_notebook(capsys, code):
    own_notebook("mine.ipynb", code)
    assert main(["run", "mine.ipynb"]) == 1
    assert "mine.unfinished.ipynb" in capsys.readouterr().err


def test_bad_input_to_a_chapter_is_one_line(tmp_path, capfd):
    (tmp_path / "page.csv").write_text("<html>Moved</html>")
    assert main(["run", "09", "-p", "data_path", "page.csv"]) == 2
    (said,) = [line for line in capfd.readouterr().err.splitlines() if "Using" not in line]
    assert said.startswith("factornb: 09_your_own_data: ") and "web page" in said


def test_the_file_named_is_run_and_an_unclear_pair_is_refused(tmp_path, monkeypatch, capsys):
    assert main(["init", "."]) == 0
    script = tmp_path / "00_start_here.py"
    saved, notebook = script.with_suffix(".ipynb"), jupytext.read(script)
    notebook.cells.append(nbformat.v4.new_code_cell("only_saved = 1"))
    nbformat.write(notebook, saved)
    ran = []
    monkeypatch.setattr(
        runner, "run_notebook", lambda nb, *_: ran.append(nb) or nbformat.v4.new_notebook()
    )
    for older, status in [(script, 2), (saved, 0)]:
        os.utime(script), os.utime(saved), os.utime(older, (1, 1))
        assert [main(["run", name]) for name in (script.name, saved.name, "00")] == [0, 0, status]
    assert [nb.cells[-1].source == "only_saved = 1" for nb in ran] == [0, 1, 0, 1, 0]
    assert "jupytext --sync" in capsys.readouterr().err


def test_version_is_that_of_the_citation(capsys):
    citation = yaml.safe_load((Path(__file__).parents[2] / "CITATION.cff").read_text())
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"factornb {citation['version']}\n"


def test_sources_and_other_peoples_files_are_never_replaced(tmp_path, capsys):
    (tmp_path / "output").mkdir()
    for path in ("mine.ipynb", "output/mine.ipynb"):
        own_notebook(path)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.ipynb")}
    assert main(["run", "mine.ipynb", "--out", "."]) == 2
    assert main(["run", "00", "--out", str(bundled("notebooks"))]) == 2
    assert capsys.readouterr().err.count("holds source notebooks") == 2
    assert main(["run", "mine.ipynb"]) == 2
    assert "not the output of an earlier run" in capsys.readouterr().err
    assert before == {path: path.read_bytes() for path in tmp_path.rglob("*.ipynb")}


def test_this_interpreter_runs_and_a_failure_keeps_the_last_result(tmp_path, monkeypatch, capsys):
    decoy = tmp_path / "jupyter" / "kernels" / "python3"
    decoy.mkdir(parents=True)
    (decoy / "kernel.json").write_text(json.dumps({"argv": ["absent"], "language": "python"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    own_notebook("mine.ipynb", "import sys; 1 / level; sys.prefix")
    assert main(["run", "mine.ipynb"]) == 0
    assert main(["run", "mine.ipynb", "-p", "level", "0"]) == 1
    assert "ZeroDivisionError" in capsys.readouterr().err
    assert repr(sys.prefix) in shown("output/mine.ipynb", "text/plain")


def test_init_leaves_a_students_pair_alone(tmp_path, monkeypatch):
    assert main(["init", "course"]) == 0
    script = tmp_path / "course" / "01_elliptical_distributions.py"
    script.write_text(script.read_text(encoding="utf-8") + "\n# %%\nmine = 1\n", encoding="utf-8")
    os.utime(script, (2**31, 2**31))
    work = script.read_bytes()
    script.with_suffix(".ipynb").rename("aside.ipynb")
    (tmp_path / "course" / "README.md").unlink()
    assert main(["init", "course"]) == 0
    assert script.read_bytes() == work and not script.with_suffix(".ipynb").exists()
    assert (tmp_path / "course" / "README.md").exists()
    assert not (tmp_path / "course" / "coursework").exists()

    ran = []
    monkeypatch.setattr(
        runner,
        "run_notebook",
        lambda notebook, *_: ran.append(notebook) or nbformat.v4.new_notebook(),
    )
    monkeypatch.chdir("course")
    assert main(["run", "01"]) == 0
    assert ran[0].cells[-1].source == "mine = 1"


@pytest.fixture
def awkward_names(tmp_path):
    Y = fn.Design(N=len(NAMES), T=60, r=1, theta=0.05, family="t3").draw(rng=0)
    panel = pd.DataFrame(Y, pd.date_range("2001-01", periods=60, freq="MS", name="date"), NAMES)
    panel.iloc[:35, 1] = np.nan
    panel.to_csv(tmp_path / "<i>$a$.csv")
    return "<i>$a$.csv"


def test_the_report_keeps_names_as_text(awkward_names, tmp_path):
    options = ["-p", "resamples", "5", "-p", "factors", "1"]
    assert main(["run", "09", "-p", "data_path", awkward_names, *options]) == 0
    folder = tmp_path / "output" / "09_your_own_data"
    page = shown(folder.with_suffix(".ipynb"), "text/html")
    assert "&lt;b&gt;x&lt;/b&gt;" in page and "<b>x" not in page and "<i>" not in page
    assert "much of the panel was missing" in page
    assert "on 4 of 5 series" in shown(folder.with_suffix(".ipynb"), "text/markdown")
    assert pd.read_csv(folder / "loadings.csv")["series"].tolist() == [
        "'=1+1",
        *NAMES[1:4],
        "'@home",
    ]
    assert r"a\_b \& 5\%" in (folder / "tables" / "leaders.tex").read_text()


def test_the_report_copes_with_a_tiny_undated_panel_of_noise(tmp_path):
    np.savetxt("tiny.txt", np.random.default_rng(0).standard_normal((9, 30)))
    assert main(["run", "09", "-p", "data_path", "tiny.txt", "-p", "factors", "0"]) == 0
    text = shown("output/09_your_own_data.ipynb", "text/plain")
    assert "too small for kmax=8" in text and "no rolling view" in text


def test_estimate_exports_and_never_overwrites(awkward_names, tmp_path, capsys):
    command = ["estimate", awkward_names, "--missing", "drop", "--json", "--out", "fit"]
    assert main([*command, "--methods", "MKTCR", "IC2", "--kmax", "2", "--stability", "5"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["T"], report["N"], report["counts"]["MKTCR"]) == (25, 5, 1)
    assert list(report["stability"]) == ["MKTCR", "IC2"]
    assert pd.read_csv("fit/factors.csv").columns.tolist() == ["date", "F1"]
    before = (tmp_path / "fit" / "counts.csv").read_bytes()
    assert main(command) == 2 and "--overwrite" in capsys.readouterr().err
    assert (tmp_path / "fit" / "counts.csv").read_bytes() == before
