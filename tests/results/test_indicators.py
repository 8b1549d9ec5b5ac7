import itertools

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from mop3jax.errors import InputError
from mop3jax.results.indicators import gd, hypervolume, igd


@pytest.mark.parametrize("objectives", [1, 2, 3, 4])
def test_hypervolume_counts_the_dominated_cells(objectives):
    rng = np.random.default_rng(objectives)
    cells = np.array(list(itertools.product(range(5), repeat=objectives)))
    for _ in range(10):
        costs = rng.integers(0, 7, (6, objectives))  # some lie beyond the reference point
        dominated = (costs[None] <= cells[:, None]).all(axis=2).any(axis=1).sum()
        sign = rng.choice([1, -1], objectives)
        senses = ["min" if s > 0 else "max" for s in sign]
        assert hypervolume(costs * sign, senses=senses, reference=5 * sign) == dominated


@pytest.mark.parametrize("objectives", [1, 2, 3, 31, 300])
@pytest.mark.parametrize("squared", [False, True])
def test_distances_agree_with_the_definition(objectives, squared):
    rng = np.random.default_rng(objectives)
    front, reference = rng.normal(size=(7, objectives)), rng.normal(size=(11, objectives))
    distances = cdist(front, reference) ** (1 + squared)
    assert igd(front, reference, squared=squared) == pytest.approx(distances.min(axis=0).mean())
    assert gd(front, reference, squared=squared) == pytest.approx(distances.min(axis=1).mean())


def test_an_empty_front_is_the_worst():
    assert hypervolume([], senses=("min", "min"), reference=(1, 1)) == 0
    assert igd([], [[1, 2]]) == gd([], [[1, 2]]) == np.inf


def test_bad_input():
    with pytest.raises(InputError, match="one point of 2"):
        hypervolume([[1, 2]], senses=("min", "min"), reference=3)
    with pytest.raises(InputError, match="at most 31"):
        hypervolume(np.zeros((1, 32)), senses=["min"] * 32, reference=np.ones(32))
    with pytest.raises(InputError, match="no points"):
        igd([[1, 2]], [])
    with pytest.raises(InputError, match="shape"):
        gd([[1, 2, 3]], [[1, 2]])
