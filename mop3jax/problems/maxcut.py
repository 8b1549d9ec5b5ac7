"""Max-cut with one set of edge weights for each objective."""

from dataclasses import dataclass

import jax
import jax.numpy as jnp

from mop3jax.files.benchmarks import MaxCutData
from mop3jax.kernels.arrays import Array
from mop3jax.kernels.bits import unpack
from mop3jax.kernels.space import Score, Space, gains, narrowest
from mop3jax.problems.base import BaseProblem
from mop3jax.results.result import Objective


@jax.tree_util.register_dataclass
@dataclass(frozen=True, eq=False)
class MaxCut(Space):
    weights: Array  # [objectives, vertices, vertices], symmetric

    def evaluate(self, words: Array) -> tuple[Score, Array]:
        sides = unpack(words, self.genes)
        crossing = jnp.where(sides[:, None] > sides[None, :], self.weights, 0)
        return gains(jnp.sum(crossing, axis=(1, 2), dtype=self.weights.dtype)), words


def maxcut_problem(data: MaxCutData) -> BaseProblem:
    count, vertices, _ = data.weights.shape
    objectives = tuple(Objective(f"cut {k + 1}", "max") for k in range(count))
    return BaseProblem(data.name, objectives, MaxCut(vertices, count, narrowest(data.weights)))
