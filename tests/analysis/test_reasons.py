"""Whatever the panel, every sentence of a recommendation agrees with its fields."""

import re
import warnings

import numpy as np
import pytest

import factornb as fn
from factornb.jupyter.reporting.opening import in_a_sentence
from factornb.noting import Topic, about, is_warning
from factornb.simulation.traps import TRAPS


def random_panel(seed):
    """Any size, strength and trouble, so that every branch of the rule gets its turn."""
    rng = np.random.default_rng(seed)
    T, N = rng.choice([6, 12, 25, 40, 70, 120]), rng.choice([3, 8, 21, 35, 60])
    r = min(rng.choice([0, 0, 1, 2, 4, 7]), min(T, N) // 2)
    if r and rng.random() < 0.08:
        return rng.standard_normal((T, r)) @ rng.standard_normal((r, N))
    troubles = {
        "df": 2,
        "gaps": rng.choice([0.05, 0.3]),
        "five_point": True,
        "giant": 10,
        "ladder": 10,
        "loadings": "sectors",
        "own_rho": 0.7,
        "links": "toeplitz",
    }
    chosen = {name: value for name, value in troubles.items() if rng.random() < 0.2}
    step = rng.choice([0.3, 1, 3, 10])
    return fn.Trial(T=int(T), N=int(N), r=int(r), step=step, link=0.6, **chosen).draw(rng)


@pytest.fixture(scope="module")
def answers():
    # A factor that acts in one fifth of the periods shows in the spectrum, but predicts nothing.
    rng = np.random.default_rng(0)
    passing = rng.standard_normal((200, 60))
    passing[:40] += 3 * rng.standard_normal((40, 1))
    return [fn.recommend(Y) for Y in [passing, *map(random_panel, range(250))]]


def claims(answers, pattern):
    """Return each answer that makes a claim, with what the pattern captured. Some must make it."""
    found = [(a, match) for a in answers for match in re.findall(pattern, " ".join(a.notes))]
    assert found, pattern
    return found


def test_an_answer_is_firm_unless_its_first_note_says_why_not(answers):
    # Both kinds must occur. Only panels with 30 periods and 30 series can be firm.
    large = [answer.firm for answer in answers if min(answer.T, answer.N) >= 30]
    assert 20 < sum(large) < len(large) - 20
    for answer in answers:
        against = [n for n in answer.notes if is_warning(n)] + about(Topic.DOUBT, answer.notes)
        assert answer.firm == (not against)
        assert answer.notes[: len(against)] == against
        assert answer.firm == ("can still miss a weak factor" in " ".join(answer.notes))
        assert answer.count in answer.plausible and max(answer.plausible) <= answer.kmax


def test_a_firm_answer_keeps_its_promises(answers):
    for answer in answers:
        if answer.firm:
            assert answer.plausible == [answer.count] and min(answer.T, answer.N) >= 30
            assert answer.explained[answer.count] >= 0.95 * answer.explained.max() - 0.005
            assert answer.count or (answer.spectrum[0] < 1.25 and answer.useful == 0)


def test_the_headline_and_the_advice_give_useful_where_it_exceeds_the_count(answers):
    for answer in answers:
        number = f"{answer.useful} or more" if answer.useful_or_more else f"{answer.useful}"
        two_numbers = answer.useful > answer.count
        assert answer.headline.startswith(f"{answer.count} factor")
        assert (f"; {number} useful" in answer.headline) == two_numbers
        said = " ".join(answer.notes)
        call = f'(panel, {answer.useful}, scale="robust", missing="regularised").impute(new)'
        assert (call in said) == ("ignores time" in said) == (answer.useful > 0)
        assert "risk" not in said
        assert answer.explained.min() >= -1


def test_quoted_shares_are_true_and_never_hide_a_better_one(answers):
    for answer, (share, count) in claims(answers, r"(-?[\d.]+)% with (\d+) factor"):
        assert float(share) == pytest.approx(100 * answer.explained[int(count)], abs=0.051)
        quoted = re.findall(r"% with (\d+) factor", " ".join(answer.notes))
        assert answer.explained[list(map(int, quoted))].max() >= answer.explained[answer.useful]
    for answer, word in claims(answers, "(More|Fewer) factors predict"):
        assert (answer.useful > answer.count) == (word == "More")
        assert answer.explained[answer.useful] > answer.explained[answer.count]
    for answer, _ in claims(answers, "no other number that was tried does better"):
        assert answer.explained.idxmax() == answer.count
    for answer, _ in claims(answers, "No number of factors reaches"):
        assert answer.explained.max() < 0.005


def test_quoted_eigenvalues_are_true(answers):
    for answer, height in claims(answers, r"is ([\d.]+) times what pure noise"):
        assert float(height) == pytest.approx(answer.spectrum[answer.count], abs=0.0051)
    for answer, count in claims(answers, r"after (?:eigenvalue|number) (\d+)"):
        assert int(count) == answer.count
    for answer, _ in claims(answers, "still has structure"):
        assert answer.spectrum[answer.count] >= 1.25
        assert "come from the errors" not in " ".join(answer.notes)
    for answer, _ in claims(answers, "small enough to come from the errors"):
        assert answer.spectrum[answer.count] < 2
    for answer, _ in claims(answers, "show no step"):
        assert answer.count == 0
    for answer, _ in claims(answers, "None of the gaps"):
        assert "The last gap" not in " ".join(answer.notes)
    for answer, (share, height) in claims(answers, r"less than ([\d.]+)%.*? under ([\d.]+) times"):
        assert float(height) >= answer.spectrum[answer.count] * 0.99
        expected = max(100 * float(height) / answer.spectrum.sum(), 0.1)
        assert float(share) == pytest.approx(expected, abs=0.051, rel=0.01)


def test_a_count_of_zero_or_one_is_put_in_its_own_words(answers):
    for answer in answers:
        said = " ".join([answer.headline, *answer.notes])
        assert not re.search(r"\b1 factors|(with|use) 0 factors|numbers up to 1\b", said)
        assert ("The largest" in said) == (answer.count == 0)
    for answer, _ in claims(answers, "decline gradually"):
        assert answer.useful >= answer.count + 3


def test_the_rivals_named_are_the_plausible_counts(answers):
    for answer, named in claims(answers, r"also consistent with a count of ([\d, or]+)\."):
        assert sorted([answer.count, *map(int, re.findall(r"\d+", named))]) == answer.plausible
    for answer, (size, noun) in claims(answers, r"has only (\d+) (\w+), and a firm count"):
        assert int(size) == {"series": answer.N, "observations": answer.T}[noun] < 30


def test_the_advice_can_be_followed_on_every_panel(answers):
    for seed, answer in list(enumerate(answers[1:]))[:120]:
        panel = random_panel(seed)
        new = panel[-2:].copy()
        new[:, 0] = np.nan
        for call in re.findall(r"fn\.fit_factors.*\(new\)", " ".join(answer.notes)):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # a series of a short panel may be constant
                assert eval(call).shape == new.shape


def test_the_report_opens_with_both_numbers(answers):
    words = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
    for answer in answers:
        sentence = in_a_sentence(answer)
        assert sentence.startswith(words[answer.count].capitalize())
        extra = answer.useful - answer.count
        assert ("that improve" in sentence) == (extra > 0)
        assert ("at least" in sentence) == (extra > 0 and answer.useful_or_more)
        if 0 < extra <= 10:
            assert f" {words[extra]} weak" in sentence


@pytest.mark.parametrize("kind", TRAPS)
def test_no_trap_gets_a_firm_wrong_answer(kind):
    rng = np.random.default_rng(7)
    for _ in range(40 if kind == "correlated factors" else 4):
        Y, r = TRAPS[kind](rng)
        answer = fn.recommend(Y)
        assert answer.count == r or not answer.firm
        assert ("mostly ties" in answer.notes[0]) == (kind != "correlated factors")


def test_a_few_dummies_are_named_but_leave_the_answer_firm():
    Y = fn.Trial(step=10).draw(0)
    Y[:, :2] = Y[:, :2] > np.quantile(Y[:, :2], 0.8, axis=0)
    answer = fn.recommend(Y)
    assert answer.firm and any(
        n.startswith("2 of 100 series are mostly ties") for n in answer.notes
    )
