"""Zitzler and Thiele's knapsack problem: a chosen item goes into every knapsack."""

from dataclasses import dataclass

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax

from mop3jax.files.benchmarks import KnapsackData
from mop3jax.kernels.arrays import Array, get, put, window
from mop3jax.kernels.bits import pack, unpack
from mop3jax.kernels.space import Score, Space, gains, narrowest
from mop3jax.problems.base import BaseProblem
from mop3jax.results.result import Objective


@jax.tree_util.register_dataclass
@dataclass(frozen=True, eq=False)
class Knapsack(Space):
    capacities: Array
    weights: Array  # [knapsacks, items]
    profits: Array
    poorest: Array  # the items by rising mean ratio of profit to weight

    def evaluate(self, words: Array) -> tuple[Score, Array]:
        """The repair drops chosen items, poorest first, until every capacity holds."""

        def drop(state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
            chosen, room, rank = state
            item = get(self.poorest, rank)
            freed = get(chosen, item) * window(self.weights, (self.objectives, 1), 0, item)[:, 0]
            return put(chosen, 0, item), room + freed, rank + 1

        def overfull(state: tuple[Array, Array, Array]) -> Array:
            return jnp.any(state[1] < 0) & (state[2] < self.genes)

        chosen = unpack(words, self.genes)
        room = self.capacities - _sum_over(chosen, self.weights)
        chosen, _, _ = lax.while_loop(overfull, drop, (chosen, room, np.int32(0)))
        return gains(_sum_over(chosen, self.profits)), pack(chosen)


def _sum_over(chosen: Array, table: Array) -> Array:
    return jnp.sum(jnp.where(chosen > 0, table, 0), axis=1, dtype=table.dtype)


def knapsack_problem(data: KnapsackData) -> BaseProblem:
    count, items = data.weights.shape
    free = np.full(data.weights.shape, np.inf)
    ratios = np.divide(data.profits, data.weights, out=free, where=data.weights > 0).mean(axis=0)
    sizes = narrowest(np.column_stack([data.capacities, data.weights]))
    poorest = np.argsort(ratios, kind="stable").astype(np.int32)
    space = Knapsack(items, count, sizes[:, 0], sizes[:, 1:], narrowest(data.profits), poorest)
    objectives = tuple(Objective(f"profit {k + 1}", "max") for k in range(count))
    return BaseProblem(data.name, objectives, space)
