import jax
import numpy as np
import pytest
from scipy.stats import kstest

from mop3jax import AskTell, Problem, known_front
from mop3jax.kernels import archive as archives
from mop3jax.methods.mo_p3_smart import smart_weights
from tests.support import jit, one_to_a_core


def test_an_iteration_starts_with_a_climb_that_tries_each_gene():
    search, asked = AskTell(10, ("min", "min"), method="mo-p3"), []
    for _ in range(11):
        asked.append(search.ask()[0])
        search.tell([0, 0])
    flips = np.array(asked[1:]) ^ asked[0]
    assert sorted(flips.tolist(), reverse=True) == np.eye(10).tolist()


def test_shuffling_the_genes_of_trap5_costs_nothing():
    def median_cost(order):
        def fitness(bits):
            ones = bits[order].reshape(-1, 5).sum(axis=1)
            return (4 - ones + 6 * (ones == 5)).sum(), (ones - 1 + 6 * (ones == 0)).sum()

        problem, target = Problem(fitness, 50, ("max", "max")), known_front("trap5_50")
        runs = one_to_a_core(problem, 101, method="mo-p3", evaluations=1e6, target=target).runs
        assert {run.stopped for run in runs} == {"target"}
        return np.median([run.evaluations for run in runs])

    in_order = median_cost(np.arange(50))
    assert in_order < 1.5 * 2313  # the published median
    assert median_cost(np.random.default_rng(0).permutation(50)) == pytest.approx(in_order, rel=0.2)


@pytest.mark.parametrize("places", [[0.5], [0, 1], [0.1, 1, 0, 0.4], [0, 0.7, 0.9, 1]])
def test_smart_weights_favour_the_longer_of_two_gaps(x64, places):
    archive = archives.empty(16, 2, 1)._replace(size=np.int32(len(places)))
    archive.costs[:, : len(places)] = [1000 * (1 - np.array(places)), places]
    draw = jit(jax.vmap(lambda rng, archive: smart_weights(rng, archive)[1], (0, None)))
    weights = np.asarray(draw(np.arange(4000, dtype=np.uint64), archive))
    assert weights.sum(axis=1) == pytest.approx(1)
    edges = sorted(places) if len(places) > 1 else [0, 1]
    ranks = np.argsort(np.argsort(np.diff(edges)))
    chances = np.cumsum([0, *(2 * ranks + 1)]) / len(ranks) ** 2
    assert kstest(weights[:, 0], lambda w: np.interp(w, edges, chances)).pvalue > 0.001
