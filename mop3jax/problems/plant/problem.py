"""A plant as a problem: makespan and surplus, both minimised."""

import json
from dataclasses import dataclass

import jax
import jax.numpy as jnp
import numpy as np

from mop3jax.files.plant_json import plant_to_json
from mop3jax.kernels.arrays import Array, greatest
from mop3jax.kernels.space import Score, Space, static
from mop3jax.plants.encoding import blocks_of, jobs_of
from mop3jax.plants.model import Plant
from mop3jax.problems.base import BaseProblem
from mop3jax.problems.plant import repair
from mop3jax.problems.plant.amounts import value
from mop3jax.problems.plant.tables import Tables, tabulate
from mop3jax.results.fronts import TOLERANCE
from mop3jax.results.result import Objective, Solution

_MOST_ROUNDS = 4  # beyond this, the unrolled side-by-side repair compiles too slowly


@jax.tree_util.register_dataclass
@dataclass(frozen=True, eq=False)
class PlantSpace(Space):
    """The form of a solution is its job counts, float64[blocks + 1]."""

    each: bool = static()  # one surplus objective for each commodity
    tables: Tables
    scales: Array  # costs in one unit of each objective

    def evaluate(self, words: Array) -> tuple[Score, Array]:
        tables = self.tables
        plain = tables.yields.shape[1] == 1 and tables.makers.shape[1] <= _MOST_ROUNDS
        mend = repair.repair_side_by_side if plain else repair.repair_in_order
        counts, surpluses = mend(tables, repair.count_jobs(tables, words))
        return self.score(repair.loads_of(tables, counts), surpluses), counts

    def score(self, loads: Array, surpluses: Array) -> Score:
        surplus = value(surpluses[:-1])
        surplus = surplus if self.each else greatest(surplus)[None]
        return Score(jnp.concatenate([greatest(loads)[None], surplus]), np.float64(0))

    def blank_form(self) -> np.ndarray:
        return np.zeros(len(self.tables.sizes))

    def spell(self, form: Array) -> Array:
        return repair.spell_jobs(self.tables, form)

    def summands(self, costs: Array) -> Array:
        """The authors maximise the weighted sum of 1 / (1 + objective)."""
        return -self.scales / (self.scales + costs)


class PlantProblem(BaseProblem):
    plant: Plant

    def __init__(self, plant: Plant, each: bool = False) -> None:
        self.plant, self._each, self._blocks = plant, each, blocks_of(plant)
        tables, scales = tabulate(plant, self._blocks)
        names = [f"surplus of {commodity}" for commodity in plant.orders] if each else ["surplus"]
        objectives = tuple(Objective(name, "min") for name in ["makespan", *names])
        factors = np.array([scales.time, *len(names) * [scales.amount]], dtype=float)
        space = PlantSpace(len(tables.block_of), len(objectives), each, tables, factors)
        super().__init__(plant.name, objectives, space)
        self._scales = factors

    def thresholds(self, points: np.ndarray) -> np.ndarray:
        return (points + TOLERANCE * np.abs(points)) * self._scales

    def solution(self, bits: str, point: np.ndarray, violation: float) -> Solution:
        jobs = jobs_of(self._blocks, bits)
        return Solution(tuple(map(float, self.plant.objectives(jobs, self._each))), bits, jobs)

    def _identity(self) -> bytes:
        stored = plant_to_json(self.plant)
        return json.dumps([stored["orders"], stored["recipes"]], default=str).encode()
