from collections import Counter

import jax
import numpy as np
import pytest
from scipy.stats import chisquare

from mop3jax.kernels import rng
from tests.support import jit

pytestmark = pytest.mark.usefixtures("x64")


def splitmix(state, count):
    for _ in range(count):
        word = state = (state + 0x9E3779B97F4A7C15) % 2**64
        word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        word = (word ^ word >> 27) * 0x94D049BB133111EB % 2**64
        yield word ^ word >> 31


@pytest.mark.parametrize("seed", [0, 1234567, 2**64 - 1])
def test_draws_one_by_one_and_in_bulk_are_splitmix64(seed):
    state, words = np.uint64(seed), []
    for _ in range(5):
        state, word = jit(rng.draw)(state)
        words.append(int(word))
    after, bulk = jit(rng.draw_many, static_argnums=1)(np.uint64(seed), 5)
    assert words == bulk.tolist() == list(splitmix(seed, 5))
    assert after == state


def test_draws_keep_within_their_bounds():
    ends = np.array([0, 2**64 - 1], np.uint64)
    assert jit(rng.below)(ends, 7).tolist() == [0, 6]
    low, high = rng.uniform(ends)
    assert 0 < low < 1e-9 and 1 - 1e-9 < high < 1


def test_every_permutation_is_as_likely():
    shuffle = jit(jax.vmap(lambda seed: rng.permutation(rng.scramble(seed), 4)[1]))
    counts = Counter(map(tuple, shuffle(np.arange(4800, dtype=np.uint64)).tolist()))
    assert all(sorted(order) == [0, 1, 2, 3] for order in counts)
    assert len(counts) == 24 and chisquare(list(counts.values())).pvalue > 0.001
