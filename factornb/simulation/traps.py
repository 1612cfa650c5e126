"""Panels that tempt a count to be firm and wrong. Each function returns a panel and its count.

None of them is a linear factor model with a clear step, so the count may well be wrong. What they
test is whether ``recommend`` says so.
"""

import numpy as np

from ..checks import Array


def correlated_factors(rng: np.random.Generator) -> tuple[Array, int]:
    """A questionnaire: a few items on each of several traits, any two correlated by one half."""
    traits = int(rng.integers(3, 7))
    items_each = int(rng.integers(3, 9))
    people = int(rng.integers(200, 1001))
    general = rng.standard_normal((people, 1))
    scores = (general + rng.standard_normal((people, traits))) / np.sqrt(2)
    loadings = rng.uniform(0.4, 0.8, traits * items_each)
    return _items(np.repeat(scores, items_each, axis=1), loadings, rng), traits


def yes_or_no(rng: np.random.Generator) -> tuple[Array, int]:
    """A test of one ability, with 40 questions from easy to hard, each marked right or wrong."""
    ability = rng.standard_normal((500, 1))
    performance = _items(ability, rng.uniform(0.5, 0.8, 40), rng)
    difficulty = rng.uniform(-1, 1, 40)
    return (performance > difficulty).astype(float), 1


def sparse_counts(rng: np.random.Generator) -> tuple[Array, int]:
    """Counts of rare events, mostly zero, whose rates follow three factors."""
    rates = 0.5 * np.exp(0.25 * _three_factors(rng))
    return rng.poisson(rates).astype(float), 3


def half_zeros(rng: np.random.Generator) -> tuple[Array, int]:
    """Positive amounts that follow three factors, with half of them set to zero at random."""
    common = _three_factors(rng)
    amounts = np.exp(0.3 * (common + rng.standard_normal(common.shape)))
    return np.where(rng.random(common.shape) < 0.5, 0.0, amounts), 3


def _items(traits: Array, loadings: Array, rng: np.random.Generator) -> Array:
    """Return items of variance 1, each with the given correlation to its trait."""
    errors = rng.standard_normal((len(traits), len(loadings)))
    return loadings * traits + np.sqrt(1 - loadings**2) * errors


def _three_factors(rng: np.random.Generator) -> Array:
    return rng.standard_normal((200, 3)) @ rng.standard_normal((3, 100))


TRAPS = {
    "correlated factors": correlated_factors,
    "yes or no": yes_or_no,
    "sparse counts": sparse_counts,
    "half zeros": half_zeros,
}
