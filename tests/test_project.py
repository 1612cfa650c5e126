"""What surrounds the code: dependency lists, and installs far from the checkout."""

import os
import shutil
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def call(*command, cwd=None):
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=clean, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def checkout(tmp_path):
    copy, skip = tmp_path / "checkout", shutil.ignore_patterns("__pycache__", ".ipynb_checkpoints")
    for folder in ("factornb", "notebooks", "data"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=skip)
    for file in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / file, copy)
    return copy


def test_installs_from_a_wheel_and_from_git(checkout, tmp_path):
    call(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", checkout)
    call("git", "init", cwd=checkout)
    call("git", "add", ".", cwd=checkout)
    call("git", "-c", "user.name=test", "-c", "user.email=", "commit", "-m", "Copy", cwd=checkout)
    venv.create(tmp_path / "clean")
    programs = tmp_path / "clean" / ("Scripts" if os.name == "nt" else "bin")
    pip = [sys.executable, "-m", "pip", "--python", tmp_path / "clean"]
    (wheel,) = (tmp_path / "dist").glob("*.whl")

    for name, source in {"wheel": wheel, "git": f"git+{checkout.as_uri()}"}.items():
        call(*pip, "install", "--no-compile", "-c", ROOT / "constraints.txt", source)
        away = tmp_path / f"far from the {name}"
        away.mkdir()
        call(programs / "factornb", "init", "course", cwd=away)
        assert len(list(away.glob("course/*.ipynb"))) == len(list(away.glob("course/*.py"))) == 14
        # One run from the working copy, and one from the notebooks inside the package.
        folder, chapter = (away / "course", "00") if name == "wheel" else (away, "06")
        call(programs / "factornb", "run", chapter, "-p", "reps", "2", cwd=folder)
        assert len(list(folder.glob(f"output/{chapter}_*/figures/*.png"))) >= 1
        call(*pip, "uninstall", "--yes", "factornb")


def test_environment_yml_is_in_step_with_pyproject():
    *packages, pip, editable = yaml.safe_load((ROOT / "environment.yml").read_text())[
        "dependencies"
    ]
    wanted = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["lab"]
    # These two let a user run the notebooks as tests.
    wanted += [
        p for p in PROJECT["optional-dependencies"]["test"] if p.startswith(("pytest>", "nbval"))
    ]
    assert packages == ["python" + PROJECT["requires-python"], *wanted]
    assert (pip, editable) == ("pip", {"pip": ["-e ."]})


def test_every_dependency_is_pinned_within_its_range():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    pins = {canonicalize_name(name): version for name, version in pins.items()}
    for group in (PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()):
        for wanted in map(Requirement, group):
            assert wanted.name == "factornb" or pins[wanted.name] in wanted.specifier
