import gc
import json
import shutil
import subprocess
import sys
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import factornb as fn
from factornb.simulation import engine, workers
from factornb.studies import SIMULATIONS

SMALL = {"scenario": ["A", "C1"], "families": ["t3"], "sizes": [20, 25], "reps": 30, "seed": 5}
CELL = ["mean", "under", "over"]


@pytest.fixture(scope="module")
def small():
    return fn.simulate(**SMALL, n_jobs=1)


@pytest.fixture
def no_work(monkeypatch):
    monkeypatch.setattr(engine, "replicate", lambda *_: pytest.fail("work was started"))


def test_stored_study_agrees_with_the_paper():
    ours = fn.stored("paper")
    assert list(ours.columns) == list(fn.published().columns)
    cells = fn.compare(ours)
    assert len(cells) == 595 and (cells["reps"] == 1000).all()
    assert cells["agrees"].sum() >= 593 and cells["z"].abs().max() <= 5


@pytest.mark.parametrize(
    ("study", "call", "rows"),
    [
        ("paper", 0, {"scenario": "A", "families": ["cauchy", "skew_t3"], "sizes": [25]}),
        ("paper", 0, {"scenario": ["B2", "C1"], "sizes": [50]}),
        ("shift", 0, {"scenario": "B1", "sizes": [25]}),
        ("heavier", 0, {"scenario": "C1", "sizes": [25]}),
        ("leaderboard", 0, {"scenario": "C1", "sizes": [25]}),
        ("zero", 0, {"scenario": "outliers", "families": ["t3"], "sizes": [50]}),
        ("leaderboard", 1, {"scenario": "outliers", "families": ["t3"], "sizes": [50]}),
    ],
)
def test_stored_rows_can_be_recomputed(study, call, rows):
    # The study's "all" meant the estimators of its day, and one may have been added since.
    methods = fn.stored(study)["estimator"].unique().tolist()
    fresh = fn.simulate(**{**SIMULATIONS[study][call], **rows, "methods": methods}, n_jobs=1)
    keys = [name for name in fresh.columns if name not in CELL]
    assert_frame_equal(fresh[keys].merge(fn.stored(study), on=keys)[CELL], fresh[CELL])


def test_the_comparison_fails_for_a_wrong_c():
    rows = {
        "scenario": fn.designs("B5")[-1],
        "reps": 400,
        "methods": ["MKER", "MKTCR"],
        "n_jobs": 1,
    }
    cells = fn.compare(fn.simulate(**rows, c=[0.001, 0.1])).groupby("c")["agrees"].all()
    assert cells.to_dict() == {0.001: True, 0.1: False}


def test_z_is_the_pooled_statistic_or_fishers():
    cell = fn.published().iloc[[1]]  # 134 under-counts of 1000
    chi2 = stats.chi2_contingency([[90, 910], [134, 866]], correction=False).statistic
    assert fn.compare(cell.assign(under=90))["z"][0] == pytest.approx(-np.sqrt(chi2))
    exact = stats.fisher_exact([[9, 11], [134, 866]], "greater").pvalue
    assert fn.compare(cell.assign(under=9, reps=20))["z"][0] == pytest.approx(stats.norm.isf(exact))
    wilson = stats.binomtest(866, 1000).proportion_ci(method="wilson")
    assert tuple(fn.hit_rate(cell)[["low", "high"]].iloc[0]) == pytest.approx(tuple(wilson))
    assert fn.paper_table(cell.assign(under=90))["ER"].tolist() == ["2.822(90|0)", "2.822(134|0)"]


@pytest.mark.parametrize(
    "how", [{"n_jobs": 2, "chunk": 7}, {"n_jobs": 3, "backend": "threading", "chunk": 1}]
)
def test_workers_and_chunks_change_nothing(small, how):
    assert_frame_equal(fn.simulate(**SMALL, **how), small)


def test_a_row_depends_on_its_design_and_seed_alone(small):
    alone = {**SMALL, "scenario": "C1", "sizes": [25], "methods": ["MKTCR"], "n_jobs": 1}
    assert fn.simulate(**alone)[CELL].iloc[0].equals(small[CELL].iloc[-1])
    assert not fn.simulate(**{**SMALL, "seed": 6}, n_jobs=1).equals(small)


def test_own_designs_carry_their_settings_and_are_not_compared():
    base = fn.designs("B1")[0]
    own = [replace(base, theta=2), fn.Design(N=20, T=50, r=1, family="t", df=2.5, J=2, beta=0.1)]
    run = fn.simulate(own, reps=4, methods=["IC2"], histogram=True, n_jobs=1)
    assert run["theta"].tolist() == [2, 1] and fn.compare(run).empty
    assert (run.filter(regex=r"k\d") @ np.arange(9) / 4 == run["mean"]).all()


def test_dask_gives_identical_counts(small):
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, processes=True, **local) as cluster:
        run = fn.simulate(**SMALL, scheduler=cluster.scheduler_address, chunk=3)
        assert cluster.scheduler.n_tasks >= 40
    assert_frame_equal(run, small)


@pytest.mark.parametrize("loss", ["workers", "scheduler"])
def test_one_dask_thread_does_the_work_and_its_loss_can_be_resumed(
    small, tmp_path, monkeypatch, loss
):
    from distributed import LocalCluster

    def save_and_lose(store, done, tally):
        save(store, done, tally)
        if done == 6 and cluster.workers:
            assert cluster.scheduler.n_tasks >= 2
            cluster.scale(0) if loss == "workers" else cluster.close()

    save = engine.Checkpoint.save
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **local) as cluster,
        monkeypatch.context() as patch,
    ):
        patch.setattr(workers, "PATIENCE", 0.5)
        patch.setattr(engine.Checkpoint, "save", save_and_lose)
        with pytest.raises(ChildProcessError, match=f"{loss}.*again to resume"):
            fn.simulate(**SMALL, scheduler=cluster.scheduler_address, chunk=3, out=tmp_path)
    assert list(tmp_path.glob("checkpoints/*.json"))
    assert_frame_equal(fn.simulate(**SMALL, n_jobs=1, out=tmp_path), small)


def test_the_size_that_is_advised_is_the_least_that_runs():
    with pytest.raises(ValueError, match="sizes of at least 33, or leave"):
        fn.simulate("B", reps=1, sizes=[32], n_jobs=1)
    assert len(fn.simulate("B4", reps=1, sizes=[33], n_jobs=1)) == 30


def test_results_with_other_letters_open_in_excel_and_here(tmp_path):
    run = fn.simulate(fn.Design(N=20, T=20, scenario="опыт"), reps=2, n_jobs=1, out=tmp_path)
    (path,) = tmp_path.glob("*.csv")
    assert path.read_bytes().startswith(b"\xef\xbb\xbftable,")
    assert_frame_equal(fn.load_results(path)[["table", "scenario"]], run[["table", "scenario"]])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scenario": ["A", "B6"]}, "Unknown scenario 'B6'"),
        ({"families": ["t3", "couchy"]}, "Did you mean 'cauchy'"),
        ({"families": ["t"]}, "give df"),
        ({"sizes": [25, 0]}, "N must"),
        ({"sizes": [25.5]}, "N must"),
        ({"sizes": [25, 9]}, "kmax=8"),
        ({"sizes": [10**6]}, "at most"),
        ({"reps": 0}, "reps"),
        ({"reps": True}, "reps"),
        ({"reps": 10**12}, "at most"),
        ({"seed": -1}, "seed"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"scenario": "no_factors"}, "allow_zero"),
        ({"scenario": fn.Design(N=30, T=30, r=9)}, "Raise kmax"),
    ],
)
def test_nonsense_is_refused_before_any_work(tmp_path, no_work, options, message):
    with pytest.raises(ValueError, match=message):
        fn.simulate(**{**SMALL, "n_jobs": 1, **options}, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_memory_does_not_grow_with_replications(monkeypatch):
    held, real = {}, engine.replicate

    def spy(*task):
        if task[-1].start in (200, 3000):
            sys._clear_type_cache()  # it keeps up to 30 kB of names that threadpoolctl looks up
            gc.collect()
            held[task[-1].start] = tracemalloc.get_traced_memory()[0]
        return real(*task)

    monkeypatch.setattr(engine, "replicate", spy)
    tracemalloc.start()
    fn.simulate(fn.Design(N=12, T=12), reps=3010, methods="ER", n_jobs=1, chunk=10)
    tracemalloc.stop()
    assert held[3000] - held[200] < 8 * 2800  # less than one number for each replication


def test_a_killed_run_resumes_to_the_same_result(tmp_path, monkeypatch):
    study = {**SMALL, "reps": 600, "n_jobs": 1, "chunk": 20}
    code = f"import factornb as fn; fn.simulate(**{study!r}, out={str(tmp_path)!r})"
    with subprocess.Popen([sys.executable, "-c", code]) as process:
        while len(list(tmp_path.glob("checkpoints/*.json"))) < 2:
            assert process.poll() is None
            time.sleep(0.005)
        process.kill()
    done = sum(json.loads(file.read_text())["done"] for file in tmp_path.glob("checkpoints/*.json"))
    assert 600 < done < 2400
    unbroken, ran, real = fn.simulate(**study), [], engine.replicate
    monkeypatch.setattr(engine, "replicate", lambda *task: ran.extend(task[-1]) or real(*task))
    assert_frame_equal(fn.simulate(**{**study, "chunk": 33}, out=tmp_path), unbroken)
    assert len(ran) == 2400 - done
    assert_frame_equal(fn.load_results(next(tmp_path.glob("simulation-*.csv"))), unbroken)


@pytest.mark.parametrize(
    "change", [{"seed": 6}, {"c": 0.5}, {"reps": 20}, {"demean": "none"}, {"methods": ["ER"]}]
)
def test_other_settings_share_a_folder_but_no_work(tmp_path, change):
    fn.simulate(**SMALL, n_jobs=1, out=tmp_path)
    other = {**SMALL, "n_jobs": 1, **change}
    assert_frame_equal(fn.simulate(**other, out=tmp_path), fn.simulate(**other))
    assert len(list(tmp_path.glob("simulation-*.csv"))) == 2


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text, other: text[:-40], "truncated"),
        (lambda text, other: text.replace('"done": 30', '"done": 10'), "damaged"),
        (lambda text, other: other, "other settings"),
    ],
)
def test_a_spoilt_checkpoint_is_reported_and_redone(tmp_path, small, spoil, message):
    fn.simulate(**SMALL, n_jobs=1, out=tmp_path)
    first, second, *_ = tmp_path.glob("checkpoints/*.json")
    first.write_text(spoil(first.read_text(), second.read_text()))
    with pytest.warns(UserWarning, match=message):
        assert_frame_equal(fn.simulate(**SMALL, n_jobs=1, out=tmp_path), small)
    assert len(list(tmp_path.glob("checkpoints/*.rejected"))) == 1


def test_format_1_still_opens(tmp_path, no_work):
    folder = shutil.copytree(Path(__file__).parents[1] / "format_1", tmp_path / "out")
    saved = fn.load_results(next(folder.glob("*.csv")))
    assert_frame_equal(fn.simulate("C1", reps=10, sizes=[25], n_jobs=1, out=folder), saved)


def test_edited_results_are_refused(tmp_path):
    fn.simulate(**SMALL, n_jobs=1, out=tmp_path)
    path = next(tmp_path.glob("*.csv"))
    pd.read_csv(path)[:-1].to_csv(path, index=False)
    with pytest.raises(ValueError, match="edited or cut short"):
        fn.load_results(path)


@pytest.mark.parametrize("scale", ["none", "sd", "mad", "robust"])
def test_a_study_scales_each_panel_as_estimate_does(scale, monkeypatch):
    design = fn.Design(N=20, T=25, family="cauchy", units=1, theta=3)
    panels = [design.draw(seed) for seed in range(25)]
    supply = iter(panels)
    monkeypatch.setattr(fn.Design, "draw", lambda self, rng: next(supply))
    study = fn.simulate(design, reps=25, scale=scale, n_jobs=1)
    counts = pd.DataFrame([fn.estimate(Y, scale=scale, demean="both").counts for Y in panels])
    np.testing.assert_allclose(study["mean"], counts.mean())


def test_the_loadings_of_a_design_are_in_the_units_of_its_series():
    Y, loadings, factors = fn.Design(N=20, T=25, units=2, theta=0).draw_parts(0)
    np.testing.assert_allclose(Y, factors @ loadings.T)
    assert np.ptp(np.log(Y.std(axis=0))) > 4
