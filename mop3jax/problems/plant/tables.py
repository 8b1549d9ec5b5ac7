"""A plant as padded arrays of whole numbers.

Index tables are padded with a dummy block, which has no genes, and a dummy commodity. Each comes
after the real ones.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from mop3jax.kernels.arrays import Array
from mop3jax.plants.encoding import Block
from mop3jax.plants.model import Plant
from mop3jax.problems.plant.amounts import EXACT, limb_count, to_limbs


class Tables(NamedTuple):
    starts: Array  # int32[blocks + 2]: the first gene of each block, and the end
    sizes: Array  # float64[blocks + 1]
    durations: Array  # float64[blocks + 1]
    machines: Array  # int32[blocks + 1]
    commodities: Array  # int32[blocks + 1, yields]
    yields: Array  # float64[blocks + 1, yields, limbs]
    orders: Array  # float64[commodities + 1, limbs]
    block_of: Array  # int32[genes]
    hosted: Array  # int32[machines, most]: each machine's blocks
    makers: Array  # int32[commodities + 1, most]: the blocks that yield each commodity


class Scales(NamedTuple):
    """Table units in one of the user's."""

    time: Fraction
    amount: Fraction


def _whole_scale(values: Iterable[Fraction]) -> Fraction:
    """The least factor that makes all values whole. Tables so do not depend on the units."""
    values = [value for value in values if value]
    numerators, denominators = (v.numerator for v in values), (v.denominator for v in values)
    return Fraction(math.lcm(*denominators), math.gcd(*numerators) or 1)


def _padded(rows: Sequence[Sequence[int]], filler: int) -> np.ndarray:
    table = np.full((len(rows), max(map(len, rows))), filler, np.int32)
    for index, row in enumerate(rows):
        table[index, : len(row)] = row
    return table


def tabulate(plant: Plant, blocks: Sequence[Block]) -> tuple[Tables, Scales]:
    """Amounts are always exact. Durations are rounded if all jobs together pass 2^52 units."""
    recipes = [block.recipe for block in blocks]
    amounts = [amount for recipe in recipes for amount in recipe.yields.values()]
    amount_scale = _whole_scale([*plant.orders.values(), *amounts])
    time_scale = _whole_scale(recipe.duration for recipe in recipes)
    if longest := sum(block.size * block.recipe.duration for block in blocks):
        time_scale = min(time_scale, Fraction(EXACT) / longest)
    everything = sum(block.size * sum(block.recipe.yields.values()) for block in blocks)
    limbs = limb_count(int(everything * amount_scale))

    commodity_at = {name: index for index, name in enumerate(plant.orders)}
    machine_at = {name: index for index, name in enumerate(plant.machines)}
    made = [[commodity_at[name] for name in recipe.yields] for recipe in recipes]
    commodities = _padded([*made, []], len(commodity_at))
    yields = np.zeros((*commodities.shape, limbs))
    yields[commodities < len(commodity_at)] = to_limbs(
        [int(amount * amount_scale) for amount in amounts], limbs
    )
    hosted: list[list[int]] = [[] for _ in machine_at]
    makers: list[list[int]] = [[] for _ in range(len(commodity_at) + 1)]
    for index, block in enumerate(blocks):
        hosted[machine_at[block.machine]].append(index)
        for commodity in made[index]:
            makers[commodity].append(index)

    sizes = np.array([*(block.size for block in blocks), 0])
    orders = [int(order * amount_scale) for order in plant.orders.values()]
    tables = Tables(
        starts=np.cumsum([0, *sizes], dtype=np.int32),
        sizes=sizes.astype(float),
        durations=np.array([*(round(r.duration * time_scale) for r in recipes), 0], dtype=float),
        machines=np.array([*(machine_at[block.machine] for block in blocks), 0], np.int32),
        commodities=commodities,
        yields=yields,
        orders=to_limbs([*orders, 0], limbs),
        block_of=np.repeat(np.arange(len(sizes), dtype=np.int32), sizes),
        hosted=_padded(hosted, len(blocks)),
        makers=_padded(makers, len(blocks)),
    )
    return tables, Scales(time_scale, amount_scale)
