"""Chapter 12 on a file that is not the bundled one."""

import numpy as np
import pandas as pd
import pytest

from factornb.files import bundled
from factornb.jupyter.runner import execute
from factornb.jupyter.sources import read_notebook


def test_monthly_prices_with_gaps_and_awkward_names(tmp_path):
    rng = np.random.default_rng(0)
    names = ["<b>gold</b>", r"$\oil$", "=tin", "zinc", "lead", "late"]
    returns = 3 * rng.standard_normal((120, 1)) + rng.standard_normal((120, 6))
    returns[70, 1] = 60
    months = pd.date_range("2000-01-31", periods=121, freq="ME", name="date")
    prices = pd.DataFrame(50 * np.exp(np.cumsum([[0] * 6, *returns], axis=0) / 100), months, names)
    prices.iloc[:60, 5] = prices.iloc[45, 0] = np.nan
    prices.to_csv(tmp_path / "metals.csv")

    notebook = read_notebook(bundled("notebooks") / "12_currencies.py")
    parameters = {"data_path": str(tmp_path / "metals.csv"), "output_dir": str(tmp_path)}
    done = execute(notebook, tmp_path / "done.ipynb", parameters, progress_bar=False)

    outputs = [output for cell in done.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    shown = [output.get("data", {"text/plain": output.get("text")}) for output in outputs]
    text = " ".join(data["text/plain"] for data in shown)
    markup = " ".join(data.get("text/html", "") + data.get("text/markdown", "") for data in shown)
    assert "12 periods a year" in text and "<b>gold</b>" in text and "<b>gold" not in markup
    assert not [word for word in ("ECB", "Central Bank", "euro", "franc") if word in text]

    # Probabilistic PCA with no factors gives equal weights, which we can follow by hand. The
    # window is 30 and the weights last 10 months. The late series joins in month 90, the first
    # renewal with four fifths of a window behind it.
    returns[44:46, 0] = 0, returns[44:46, 0].sum()  # the move across the gap comes after it
    gains = np.r_[returns[30:90, :5].mean(axis=1), returns[90:].mean(axis=1)]
    results = pd.read_csv(tmp_path / "tables" / "every_forecast.csv", index_col="forecast")
    expected = gains.std(ddof=1) * np.sqrt(12)
    assert results.loc["probabilistic PCA, k = 0", "risk, window 30"] == pytest.approx(expected)
