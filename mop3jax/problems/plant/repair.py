"""The paper's repair, on job counts.

The genes of a block are interchangeable, so the gene-by-gene pass changes a block's count by the
runs that its commodities can all spare, or that one of them misses, within 0 .. mu.
"""

import chex
import jax.numpy as jnp
import numpy as np
from jax import lax

from mop3jax.kernels.arrays import Array, get, put, repeat, take
from mop3jax.kernels.bits import WORD, lowest, pack
from mop3jax.problems.plant.amounts import runs_in
from mop3jax.problems.plant.tables import Tables


def count_jobs(tables: Tables, words: Array) -> Array:
    """The ones in each block, as differences of the ones before each block."""

    def accumulate(index: Array, before: Array) -> Array:
        ones = lax.population_count(get(words, index)).astype(np.int32)
        return put(before, get(before, index) + ones, index + 1)

    before = repeat(len(words), accumulate, jnp.zeros(len(words) + 1, np.int32))
    word = jnp.minimum(tables.starts >> 5, len(words) - 1)
    partial = lax.population_count(take(words, word) & lowest(tables.starts - word * WORD))
    ones = take(before, word) + partial.astype(np.int32)
    return (ones[1:] - ones[:-1]).astype(np.float64)


def spell_jobs(tables: Tables, counts: Array) -> Array:
    """The packed string with each block's ones to the left."""
    ends = tables.starts[:-1] + counts.astype(np.int32)
    return pack(lax.iota(np.int32, len(tables.block_of)) < take(ends, tables.block_of))


def add_runs(tables: Tables, surpluses: Array, block: Array, runs: Array) -> Array:
    """The surpluses after `runs` more jobs of a block."""

    def add(slot: Array, surpluses: Array) -> Array:
        commodity = get(tables.commodities, block, slot)
        made = runs * get(tables.yields, block, slot)
        return put(surpluses, get(surpluses, commodity) + made, commodity)

    return repeat(tables.yields.shape[1], add, surpluses)


def spare_runs(tables: Tables, surpluses: Array, block: Array) -> Array:
    """How many of a block's jobs every order could do without; negative if some are missing."""
    own = surpluses.at[get(tables.commodities, block)].get(mode="promise_in_bounds")
    return jnp.min(runs_in(own, get(tables.yields, block)))


def surpluses_of(tables: Tables, counts: Array) -> Array:
    """float64[commodities + 1, limbs]."""

    def add(block: Array, surpluses: Array) -> Array:
        return add_runs(tables, surpluses, block, get(counts, block))

    return repeat(len(counts) - 1, add, -tables.orders)


def loads_of(tables: Tables, counts: Array) -> Array:
    return jnp.sum(take(counts * tables.durations, tables.hosted), axis=1)


def repair_in_order(tables: Tables, counts: Array) -> tuple[Array, Array]:
    """The repaired counts and their surpluses, block after block."""
    chex.assert_equal_shape([counts, tables.sizes])

    def mend(block: Array, state: tuple[Array, Array]) -> tuple[Array, Array]:
        old = get(counts, block)
        new = jnp.clip(old - spare_runs(tables, state[1], block), 0, get(tables.sizes, block))
        return put(state[0], new, block), add_runs(tables, state[1], block, new - old)

    return repeat(len(counts) - 1, mend, (jnp.zeros_like(counts), surpluses_of(tables, counts)))


def repair_side_by_side(tables: Tables, counts: Array) -> tuple[Array, Array]:
    """The same for plants without by-products, on all commodities at once."""
    chex.assert_equal_shape([counts, tables.sizes])
    chex.assert_shape(tables.yields, (len(counts), 1, None))
    rounds = list(tables.makers.T)
    olds = [take(counts, blocks) for blocks in rounds]
    amounts = [tables.yields[:, 0].at[blocks].get(mode="promise_in_bounds") for blocks in rounds]
    surpluses = sum((n[:, None] * a for n, a in zip(olds, amounts, strict=True)), -tables.orders)
    news = []
    for blocks, old, amount in zip(rounds, olds, amounts, strict=True):
        news.append(jnp.clip(old - runs_in(surpluses, amount), 0, take(tables.sizes, blocks)))
        surpluses = surpluses + (news[-1] - old)[:, None] * amount
    # A commodity's blocks are consecutive, so a block's round is its distance from the first.
    commodity = tables.commodities[:, 0]
    turn = lax.iota(np.int32, len(counts)) - take(rounds[0], commodity)
    return take(jnp.concatenate(news), turn * len(surpluses) + commodity), surpluses
