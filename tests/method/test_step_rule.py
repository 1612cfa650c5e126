"""Each branch of the rule, on spectra that are made to measure and on panels that need it."""

import numpy as np
import pytest

import factornb as fn
from factornb.method.standardisation import standardise_robustly
from factornb.method.step_rule import (
    Criterion,
    Spectrum,
    choose_step,
    clear_step_beyond,
    could_be_correlated_errors,
    find_step,
)


def spectrum(top, N=100, T=400, kmax=10):
    """Put some eigenvalues, in noise edges, on a tail that falls as Onatski's test expects."""
    rest = N - len(top)
    edge = (1 + np.sqrt(rest / (T - len(top)))) ** 2
    fall = np.arange(rest) ** (2 / 3)
    tail = edge - (edge - 1) * fall / fall.mean()  # from the edge down, with a mean of 1
    values = np.concatenate([np.multiply(top, edge), tail])
    return Spectrum(np.random.default_rng(0).standard_normal((T, N)), values, kmax)


def step_of(Y, kmax=10):
    X = standardise_robustly(Y)
    return find_step(X, np.ones(X.shape, bool), kmax)


def test_the_last_wide_gap_wins_and_the_sharpest_drop_is_an_alternative():
    step = choose_step(spectrum([30, 2.2, 2]))
    assert (step.count, step.criterion, step.alternatives, step.leaves_only_errors) == (
        3,
        Criterion.WIDE_GAP,
        {1},
        True,
    )
    assert step.next_eigenvalue == pytest.approx(1) and step.spectrum[0] == pytest.approx(30)


@pytest.mark.parametrize(
    ("slopes", "count", "alternatives"), [(1.5, 1, set()), (3, 1, {2}), (5, 2, {1})]
)
def test_a_gap_counts_at_four_slopes_and_is_an_alternative_at_two(slopes, count, alternatives):
    tail = spectrum([1, 1]).over_noise_edge(2)[2:7]
    slope = -np.polyfit(np.arange(2, 7) ** (2 / 3), tail, 1)[0]
    step = choose_step(spectrum([30, 1 + slope * slopes]))
    assert (step.count, step.alternatives) == (count, alternatives)


@pytest.mark.parametrize(("N", "error_limit"), [(49, 1.25), (50, 2)])
def test_shared_errors_are_allowed_for_only_among_many_series(N, error_limit):
    assert choose_step(spectrum([9], N=N)).error_limit == error_limit


def test_noise_is_clean_only_if_it_is_within_chance():
    rng = np.random.default_rng(0)
    pure = step_of(rng.standard_normal((200, 100)))
    assert (pure.count, pure.criterion, pure.leaves_only_errors, pure.alternatives) == (
        0,
        Criterion.NOTHING,
        True,
        set(),
    )
    shared = step_of(fn.Trial(T=200, r=0, links="toeplitz", link=0.5).draw(0))
    assert (shared.count, shared.leaves_only_errors) == (0, False) and 1 in shared.alternatives


def test_a_few_series_with_weak_factors_are_not_called_noise():
    step = step_of(fn.Trial(T=300, N=12, r=3, step=0.7).draw(0), kmax=6)
    assert step.count > 0 and 0 not in step.alternatives


@pytest.mark.parametrize("N", [8, 60])
def test_a_panel_without_errors_gets_its_rank(N):
    step = step_of(fn.Design(N=N, T=80, r=2, theta=0).draw(0), kmax=4)
    assert (step.count, step.criterion, step.leaves_only_errors, step.alternatives) == (
        2,
        Criterion.LOW_RANK,
        True,
        set(),
    )


def test_subtracting_neighbours_finds_the_step_behind_shared_errors_whatever_their_signs():
    (design,) = fn.designs("B2", sizes=[100])
    flips = np.random.default_rng(0).choice([-1, 1], 100)
    steps = [step_of(design.draw(seed) * flips) for seed in range(10)]
    rescued = [step for step in steps if step.criterion is Criterion.DROP_WITHOUT_NEIGHBOURS]
    assert sum(step.count == 3 for step in rescued) >= 6
    for seed, step in enumerate(steps):
        upright = step_of(design.draw(seed))
        assert (upright.count, upright.alternatives) == (step.count, step.alternatives)


def test_subtracting_the_past_keeps_persistent_errors_from_passing_for_factors():
    Y = fn.Design(N=100, T=100, r=2, rho=0.7).draw(0)
    step = step_of(Y)
    assert (step.count, step.leaves_only_errors) == (2, True)
    with_the_past = Spectrum.of(standardise_robustly(Y), 10).over_noise_edge(2)[2]
    assert with_the_past - 1 > 2 * (step.next_eigenvalue - 1)


def test_evening_again_finds_sectors_under_a_strong_market():
    trial = fn.Trial(N=120, T=60, r=6, giant=6, loadings="sectors", step=2.5)
    steps = [step_of(trial.draw(seed)) for seed in range(12)]
    assert sum(step.hidden and step.count == 6 for step in steps) >= 4


def test_a_step_past_kmax_is_reported_only_if_it_is_clear():
    assert clear_step_beyond(spectrum([5] * 7, kmax=5)) == 7
    assert clear_step_beyond(spectrum([5] * 5, kmax=5)) == 0
    assert clear_step_beyond(spectrum([60] + [2] * 6, kmax=5)) == 0  # the sharpest drop is at 1


def test_a_cliff_past_kmax_is_reported_unless_the_panel_is_small():
    def exact(N):
        values = np.r_[np.ones(7), np.zeros(N - 7)] + 1e-12
        return Spectrum(np.empty((400, N)), values, kmax=5)

    assert clear_step_beyond(exact(30)) == 7
    assert clear_step_beyond(exact(29)) == 0


@pytest.mark.parametrize(
    ("rest", "count"), [([5] * 9, 1), ([20] + [1] * 8, 0), ([0.05] * 999, 1), ([0.06] * 999, 0)]
)
def test_a_steep_fall_shows_low_rank_only_if_next_to_nothing_follows(rest, count):
    values = np.r_[1000.0, rest]  # every first fall is over 25-fold
    assert Spectrum(np.empty((2000, len(values))), values, kmax=1).low_rank() == count


@pytest.mark.parametrize(("N", "count"), [(15, 0), (16, 2)])
def test_the_gap_test_needs_five_eigenvalues_after_kmax_and_one_more(N, count):
    assert spectrum([30, 20], N=N).last_gap(4) == count


@pytest.mark.parametrize(("top", "could"), [([1.5], True), ([3], False)])
def test_shared_errors_are_judged_by_the_first_eigenvalue(top, could):
    assert could_be_correlated_errors(spectrum(top)) == could


@pytest.mark.parametrize(("T", "filtered"), [(11, False), (12, True)])
def test_the_past_is_left_in_a_very_short_panel(T, filtered):
    X = standardise_robustly(fn.Design(N=40, T=T, r=1, rho=0.7).draw(0))
    step = find_step(X, np.ones(X.shape, bool), 4)
    assert np.allclose(step.spectrum, Spectrum.of(X, 4).over_noise_edge(step.count)) != filtered


@pytest.mark.parametrize(("gain", "count"), [(1.04, 1), (1.06, 2)])
def test_the_drop_without_neighbours_must_be_clearly_sharper(gain, count, monkeypatch):
    plain, filtered = spectrum([3], N=20, kmax=15), spectrum([3, 3], N=20, kmax=15)
    curves = {id(plain): np.r_[0, 2.0, 1.0], id(filtered): np.r_[0, 1.0, 2.0 * gain]}
    monkeypatch.setattr(Spectrum, "of", lambda X, kmax: filtered)
    monkeypatch.setattr(Spectrum, "ratios", lambda self: curves[id(self)])
    step = choose_step(plain)
    assert step.count == count and {1, 2} <= {step.count, *step.alternatives}
