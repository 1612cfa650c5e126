"""The message for a parameter that a notebook does not have."""

from factornb.cli import main


def test_a_notebook_without_parameters_says_so(tmp_path, capsys):
    notebook = tmp_path / "plain.py"
    notebook.write_text("# %%\nx = 1\n")
    assert main(["run", str(notebook), "-p", "reps", "5", "--out", str(tmp_path / "out")]) == 2
    assert "Unknown parameter 'reps'. There are no parameters to set." in capsys.readouterr().err
