import numpy as np
import pandas as pd

import factornb as fn


def test_april_2020_is_named_although_stability_misses_it():
    panel, options = fn.read_fred(), {"scale": "sd", "missing": "mean"}
    table = fn.influence(panel, periods=2, blocks=1, **options)
    assert table.loc["2020-04", "MKTCR"] == 1 and table["recommend"].eq(1).all()
    result = fn.estimate(panel, **options)
    changes = pd.DataFrame([result.counts])
    untested = " ".join(fn.interpret(result, fn.tail_summary(panel), changes, None))
    tested = " ".join(fn.interpret(result, fn.tail_summary(panel), changes, None, table))
    assert "not tested" in untested and "MKER, MKTCR: the count hangs on 2020-04" in tested


def test_each_row_is_a_fresh_estimate_without_its_periods():
    Y = fn.Design(N=40, T=100).draw(0)
    Y[41] *= 300
    Y[:30, 3] = np.nan
    options = {"scale": "sd", "missing": "mean", "methods": ["ER", "MKER"]}
    table = fn.influence(Y, **options)
    assert table.index[1] == "row 42" and len(table) == 10
    without = fn.estimate(np.delete(Y, 41, axis=0), **options).counts
    assert table.loc["row 42", ["ER", "MKER"]].to_dict() == without
    finding = "ER: the count hangs on row 42. Without that it goes from 1 to 3."
    assert any(note.startswith(finding) for note in table.attrs["notes"])


def test_an_omission_that_leaves_too_little_is_reported():
    table = fn.influence(np.random.default_rng(0).standard_normal((7, 6)), kmax=2)
    assert "those 5 together" not in table.index
    assert any("could not be tried" in note for note in table.attrs["notes"])
