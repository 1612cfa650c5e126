from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import factornb as fn
from factornb.coursework.checks import expect, unaided

START = """
import functools, joblib, numpy as np
import factornb as fn
from factornb.coursework.checks import expect, run_test
"""


def test_checks_fail_when_they_should():
    with pytest.raises(AssertionError, match="calls factornb"):
        unaided(lambda: fn.kendall_matrix(np.eye(3)))
    with pytest.raises(AssertionError, match="Wrong shape"):
        expect(1.0, [1.0, 1.0], "a number that would broadcast")
    with pytest.raises(AssertionError, match="Wrong value"):
        expect(np.nan, 1.0, "a gap")


def test_the_checks_of_courses_handed_out_are_no_stricter():
    def threaded(Y):
        with ThreadPoolExecutor() as pool:
            return pool.submit(fn.kendall_matrix, Y).result()

    def in_place(x, check=False):
        x *= 2
        return fn.kendall_matrix(x) if check else x

    expect(unaided(threaded, np.eye(2)), [[0.5, -0.5], [-0.5, 0.5]], "a call in another thread")
    expect(unaided(in_place, np.ones(2)), [2, 2], "a branch that is not taken")


def judge(source):
    test = "@run_test(own=f, may_use=[fn.kendall_eigenvalues])\ndef _test(): ran.append(1)"
    exec(f"{START}\n{source}\n{test}", {"__name__": "__main__", "ran": (ran := [])})
    return ran


@pytest.mark.parametrize(
    "source",
    [
        "f = fn.estimate",
        "f = functools.partial(fn.estimate, kmax=2)",
        "f = np.vectorize(lambda Y: fn.estimate(Y))",
        "f = joblib.Memory('cache', verbose=0).cache(lambda Y: fn.estimate(Y))",
        "f = np.errstate(all='ignore')(lambda Y: fn.estimate(Y))",
        "def f(Y, count=fn.estimate): return count(Y)",
        "def f(Y, *, library=fn): return library.estimate(Y)",
        "def f(Y): return getattr(fn, 'estimate')(Y)",
        "def f(Y):\n    import factornb as mine\n    return mine.estimate(Y)",
        "def f(Y): return fn.kendall_eigenvalues(Y), fn.method.rules.remainders(Y)",
        "f = (lambda count: lambda Y: count(Y))(fn.estimate)",
        "table = {'a': [lambda Y: fn.estimate(Y)]}\ndef f(Y): return table['a'][0](Y)",
        "class C:\n    @staticmethod\n    def g(Y): return fn.estimate(Y)\nf = lambda c=C(): c.g",
        "kept = fn.estimate(np.eye(9), 1)\ndef f(Y): return kept.counts",
        "def f(Y):\n    import workers\n    return workers.one(Y)",
    ],
)
def test_borrowing_is_found(source, tmp_path, monkeypatch):
    (tmp_path / "workers.py").write_text("import factornb as fn\ndef one(Y): return fn.estimate(Y)")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(AssertionError, match="calls factornb"):
        judge(source)


@pytest.mark.parametrize(
    "source",
    [
        "def estimate(Y): return f(Y)\ndef f(Y): return estimate(fn.kendall_eigenvalues(Y))",
        "def f(job): return fn.kendall_eigenvalues(job.result().method)",
        "def f(steps): return [fn(1) for fn in steps]",
        "def f(Y): expect(Y, Y, 'a check of their own')",
        "def f(Y): return not_defined_yet(Y)",
        "def f(Y): return Y\ndef check(Y): assert f(Y) == fn.estimate(Y)",
        "pool = joblib.Parallel(1)\ndef f(Y): return pool(joblib.delayed(np.sum)(y) for y in Y)",
    ],
)
def test_own_work_is_not_taken_for_borrowing(source):
    assert judge(source) == [1]
