"""Runs that are interrupted, killed or crowded, seen from the command line."""

import signal
import subprocess
import sys
import time

import psutil
import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
COMMAND = [sys.executable, "-m", "factornb", "run", "mine.py"]
STUDY = """# %% tags=["parameters"]
reps: int = 10**6
output_dir: str = ""
# %%
import factornb as fn
chapter = fn.Chapter(globals())
if reps:
    fn.simulate("A", reps, families="t3", sizes=20, n_jobs=2, out=chapter.folder)
"""


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTEST_CURRENT_TEST")  # the kernel behaves differently under it


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("blow", ["Ctrl-C", "kill the kernel", "kill the run"])
def test_a_broken_run_says_one_thing_and_leaves_no_worker_or_lock(tmp_path, blow):
    (tmp_path / "mine.py").write_text(STUDY)
    run = subprocess.Popen(
        COMMAND,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    try:
        wait_until(lambda: run.poll() or list(tmp_path.glob("output/mine/checkpoints/*.json")))
        kernel, *others = psutil.Process(run.pid).children(recursive=True)
        assert len(others) >= 2
        if blow == "Ctrl-C":
            run.send_signal(signal.SIGINT)
        elif blow == "kill the kernel":
            kernel.kill()
        else:
            second = subprocess.run(COMMAND, capture_output=True, text=True, timeout=60)
            assert second.returncode == 2 and "Another run" in second.stderr
            run.kill()
        said = run.communicate(timeout=60)[1].splitlines()
    finally:
        run.kill()
    wait_until(lambda: all(map(ended, [kernel, *others])))
    if blow == "kill the run":
        assert subprocess.run([*COMMAND, "-p", "reps", "0"]).returncode == 0
    else:
        assert run.returncode == (130 if blow == "Ctrl-C" else 1)
        assert len(said) == 1 and "resume" in said[0]


def test_a_long_temporary_folder_is_no_obstacle(tmp_path, monkeypatch):
    (folder := tmp_path / ("long" * 40)).mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    (tmp_path / "mine.py").write_text("# %%\n1 + 1\n")
    done = subprocess.run(COMMAND, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_kernel_that_cannot_start_says_why_in_one_line(tmp_path):
    (tmp_path / "mine.py").write_text("# %%\n1 + 1\n")
    (tmp_path / "ipykernel_launcher.py").write_text("raise ImportError('a broken install')")
    done = subprocess.run(COMMAND, capture_output=True, text=True)
    (said,) = done.stderr.splitlines()
    assert done.returncode == 1 and "a broken install" in said
