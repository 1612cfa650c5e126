import numpy as np
import pandas as pd
import pytest

import factornb as fn
from factornb.analysis.influence import _findings, period_labels


def test_april_2020_is_named_although_stability_misses_it():
    panel, options = fn.read_fred(), {"scale": "sd", "missing": "mean"}
    table = fn.influence(panel, periods=2, blocks=1, **options)
    assert table.loc["2020-04", "MKTCR"] == 1 and table["recommend"].eq(1).all()
    result = fn.estimate(panel, **options)
    changes = pd.DataFrame([result.counts])
    untested = " ".join(fn.interpret(result, fn.tail_summary(panel), changes, None))
    tested = " ".join(fn.interpret(result, fn.tail_summary(panel), changes, None, table))
    assert "not tested" in untested and "MKER, MKTCR: the count depends on 2020-04" in tested


def test_each_row_is_a_fresh_estimate_without_its_periods():
    Y = fn.Design(N=40, T=100).draw(0)
    Y[41] *= 300
    Y[:30, 3] = np.nan
    options = {"scale": "sd", "missing": "mean", "methods": ["ER", "MKER"]}
    table = fn.influence(Y, **options)
    assert table.index[1] == "row 42" and len(table) == 10
    without = fn.estimate(np.delete(Y, 41, axis=0), **options).counts
    assert table.loc["row 42", ["ER", "MKER"]].to_dict() == without
    finding = "ER: the count depends on row 42, without which it is 3 instead of 1."
    assert any(note.startswith(finding) for note in table.attrs["notes"])


def test_an_omission_that_leaves_too_little_is_reported():
    table = fn.influence(np.random.default_rng(0).standard_normal((7, 6)), kmax=2)
    assert "those 5 together" not in table.index
    assert any("could not be tried" in note for note in table.attrs["notes"])


def noise(T):
    return np.random.default_rng(0).standard_normal((T, 12))


@pytest.fixture
def left_out(monkeypatch):
    """Run influence, and return for each row of its table the periods that estimate did not see."""

    def run(Y, **options):
        seen = []

        def spy(panel, **passed):
            seen.append(sorted(set(range(len(Y))) - set(panel.index)))
            return fn.estimate(panel, **passed)

        monkeypatch.setattr("factornb.analysis.influence.estimate", spy)
        table = fn.influence(Y, methods="ER", kmax=2, **options)
        return dict(zip(table.index, seen, strict=True))

    return run


def test_the_wildest_periods_are_left_out_singly_and_then_together(left_out):
    Y = noise(40)
    Y[7] = 20
    Y[30] = 40
    assert left_out(Y, periods=2, blocks=0) == {
        "nothing": [],
        "row 31": [30],
        "row 8": [7],
        "those 2 together": [7, 30],
    }
    assert left_out(Y, periods=1, blocks=0) == {"nothing": [], "row 31": [30]}


def test_a_block_leaves_out_every_period_in_its_name_and_may_touch_another(left_out):
    Y = noise(60)
    signs = np.sign(Y)
    for first, size in ((20, 50), (24, 40), (16, 30), (0, 20)):
        Y[first : first + 4] = size * signs[first : first + 4]
    assert list(left_out(Y, periods=0, blocks=4, block=4).items()) == [
        ("nothing", []),
        ("row 21 to row 24", [20, 21, 22, 23]),
        ("row 25 to row 28", [24, 25, 26, 27]),
        ("row 17 to row 20", [16, 17, 18, 19]),
        ("row 1 to row 4", [0, 1, 2, 3]),
    ]


def test_blocks_run_out_before_they_overlap_or_take_the_whole_panel(left_out):
    periods = sum(left_out(noise(20), periods=0, blocks=50, block=1).values(), [])
    assert sorted(periods) == list(range(20))
    table = fn.influence(noise(20), periods=0, block=20, methods="ER")
    assert table.attrs["notes"] == ["ER, recommend: none of the 0 omissions changes the count."]
    with pytest.raises(ValueError, match="block must be a whole number of at least 1"):
        fn.influence(noise(20), block=0)


@pytest.mark.parametrize(("T", "length"), [(15, 2), (70, 7), (79, 7), (150, 12)])
def test_the_default_block_is_twelve_periods_or_a_tenth_of_the_panel(left_out, T, length):
    _, block = left_out(noise(T), periods=0, blocks=1).values()
    assert len(block) == length


def test_findings_name_the_first_omission_that_moves_each_count():
    table = pd.DataFrame(
        {"A": [3, 3, 3, 3], "B": [2, 2, 1, 4], "C": [3, 3, 3, 3], "D": [1, 5, 1, 1]},
        index=["nothing", "2008", "those 2 together", "2001 to 2003"],
    )
    assert _findings(table) == [
        "B: the count depends on the most extreme 2 together, without which it is 1 instead of 2. "
        "It changes in 2 of the 3 omissions.",
        "D: the count depends on 2008, without which it is 5 instead of 1. "
        "It changes in 1 of the 3 omissions.",
        "A, C: none of the 3 omissions changes the count.",
    ]


def test_a_series_that_varies_only_in_the_omitted_period_does_not_stop_the_count():
    Y = noise(30)
    Y[:, 0] = 0
    Y[4] = 50
    table = fn.influence(Y, periods=1, blocks=0, scale="sd", methods="ER")
    assert list(table.index) == ["nothing", "row 5"]


@pytest.mark.parametrize(
    ("index", "labels"),
    [
        (pd.to_datetime(["2001-03-01", "2002-03-01"]), ["2001", "2002"]),
        (pd.to_datetime(["2001-03-01", "2001-04-01"]), ["2001-03", "2001-04"]),
        (pd.to_datetime(["2001-03-01", "2001-03-02"]), ["2001-03-01", "2001-03-02"]),
        (pd.RangeIndex(2), ["row 1", "row 2"]),
        (pd.RangeIndex(1980, 1983), ["1980", "1981", "1982"]),
        (pd.Index(["a", "a"]), ["row 1", "row 2"]),
        (pd.Index([7, 5]), ["7", "5"]),
        (pd.MultiIndex.from_product([[2007], ["Q3", "Q4"]]), ["2007 Q3", "2007 Q4"]),
    ],
)
def test_periods_get_the_shortest_labels_that_tell_them_apart(index, labels):
    assert period_labels(index) == labels
