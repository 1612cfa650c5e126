"""The bundled sets' tests against wrong, borrowed and unusual answers, with no kernel."""

import re
import textwrap
import tomllib
from functools import cache
from pathlib import Path

import jupytext
import matplotlib as mpl
import pytest
from threadpoolctl import threadpool_limits

from factornb.coursework.notebook_cells import cell_name
from factornb.files import bundled

SOURCE = bundled("notebooks") / "coursework"
ANSWERS = tomllib.loads(Path(__file__).with_name("answers.toml").read_text())
SOLUTION = re.compile(r"(?s)(?<=# BEGIN SOLUTION\n).*(?=# END SOLUTION)")


def cases(kind):
    found = [(name, *case) for name, group in ANSWERS[kind].items() for case in group.items()]
    return [pytest.param(name, answer, id=f"{name}: {title}") for name, title, answer in found]


@cache
def code_cells(prefix):
    cells = jupytext.read(next(SOURCE.glob(f"{prefix}_*.py"))).cells
    return [cell for cell in cells if cell.cell_type == "code"]


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """Return each set's names after its setup and its model answers, in a folder of its own."""
    found = {}
    with pytest.MonkeyPatch.context() as patch, mpl.rc_context(), threadpool_limits(1):
        patch.chdir(tmp_path_factory.mktemp("sets"))
        for prefix in ("ps1", "ps2", "ps3"):
            found[prefix] = names = {"__name__": "__main__"}
            for cell in code_cells(prefix):
                given = cell_name(cell) in ("", f"{prefix}_setup", "ps3_mystery", "ps3_count")
                if given or cell.source.startswith("def "):
                    exec(cell.source.replace("figure = result.plot()", ""), names)
        yield found


def typed(model, answer):
    body = SOLUTION.search(model)[0]
    if isinstance(answer, str):
        inside, _, below = answer.partition("\n---\n")
        return model.replace(body, textwrap.indent(inside, "    ") + "\n") + "\n" + below
    for old, new in zip(answer[::2], answer[1::2], strict=True):
        assert old in body
        body = body.replace(old, new)
    return SOLUTION.sub(lambda _: body, model)


def failures(solved, name, answer):
    """Return the message of each of a question's tests, or None where it passes."""
    cells, names, said = code_cells(name[:3]), dict(solved[name[:3]]), []
    exec(typed(next(c.source for c in cells if cell_name(c) == name), answer), names)
    for cell in cells:
        if cell_name(cell).startswith(f"{name}_") and cell.metadata.nbgrader["grade"]:
            try:
                exec(cell.source, names)
                said.append(None)
            except AssertionError as error:
                said.append(str(error))
    assert said
    return said


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(("name", "answer"), cases("wrong"))
def test_a_wrong_answer_loses_points(solved, name, answer):
    assert any(failures(solved, name, answer))


@pytest.mark.parametrize(("name", "answer"), cases("borrowed"))
def test_an_answer_from_factornb_earns_nothing(solved, name, answer):
    assert all("calls factornb" in str(said) for said in failures(solved, name, answer))


@pytest.mark.parametrize(("name", "answer"), cases("right"))
def test_a_right_answer_in_another_style_earns_all(solved, name, answer):
    assert set(failures(solved, name, answer)) == {None}


@pytest.mark.parametrize("prefix", ["ps1", "ps2", "ps3"])
def test_every_test_keeps_to_itself_and_names_the_function_above_it(prefix):
    own = ""
    for cell in code_cells(prefix):
        described = cell.metadata.get("nbgrader", {})
        if prefix != "ps3" and (defined := re.match(r"def (\w+)", cell.source)):
            own = f"own={defined[1]}"
        if described.get("grade") and not described["solution"]:
            assert re.match(rf"@run_test\({own}[,)]", cell.source), cell_name(cell)
