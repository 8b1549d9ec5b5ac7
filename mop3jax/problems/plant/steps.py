"""A plant's natural move: take jobs off one block, and make up for them elsewhere.

Every order stays met. No recipe ever runs more than its orders need, so counts fit the genes.
"""

import jax.numpy as jnp
import numpy as np
from jax import lax

from mop3jax.kernels.arrays import Array, get, pin, repeat, when
from mop3jax.kernels.rng import below, draw
from mop3jax.problems.plant.amounts import runs_in, value
from mop3jax.problems.plant.counts import Plan, add_jobs, spare_jobs, yield_count
from mop3jax.problems.plant.tables import Tables

_GUESSES = 4  # at a busy block, before going through them in turn


def _members(tables: Tables, part: Array) -> tuple[Array, Array]:
    start = get(tables.offsets, part)
    return start, get(tables.offsets, part + 1) - start


def _wrapped(index: Array, count: Array) -> Array:
    return lax.select(index < count, index, index - count)


def _busy_block(rng: Array, tables: Tables, plan: Plan, part: Array) -> tuple[Array, Array, Array]:
    """A random block that adds to the part and has a job, and whether there is one."""
    start, count = _members(tables, part)

    def look(state: tuple[Array, ...]) -> tuple[Array, ...]:
        rng, word = draw(state[0])
        index = lax.select(state[1] < _GUESSES, below(word, count), _wrapped(state[2] + 1, count))
        return rng, state[1] + 1, index, get(plan.counts, get(tables.members, start + index)) > 0

    state = (rng, np.int32(0), np.int32(0), np.False_)
    rng, _, index, found = lax.while_loop(lambda s: ~s[3] & (s[1] < count + _GUESSES), look, state)
    return rng, get(tables.members, start + index), found & (count > 0)


def _trim(tables: Tables, plan: Plan, block: Array) -> Plan:
    return add_jobs(tables, plan, block, -jnp.maximum(spare_jobs(tables, plan, block), 0))


def _trim_makers(
    rng: Array, tables: Tables, plan: Plan, part: Array, spared: Array
) -> tuple[Array, Plan]:
    """Drops the spare jobs of a commodity's blocks but one, from a random block on."""
    start, count = _members(tables, part)
    rng, word = draw(rng)
    part, start, count, offset = pin((part, start, count, below(word, count)))

    def member(turn: Array) -> Array:
        return start + _wrapped(offset + turn, count)

    def next_spare(plan: Plan, turn: Array) -> Array:
        """Most blocks have nothing to drop, and this loop passes them without a branch."""

        def needed(turn: Array) -> Array:
            block = get(tables.members, member(turn))
            left = value(get(plan.parts, part) - get(tables.member_amounts, member(turn)))
            return (turn < count) & (
                (get(plan.counts, block) == 0) | (left < 0) | (block == spared)
            )

        return lax.while_loop(needed, lambda turn: turn + 1, turn)

    def drop(state: tuple[Plan, Array]) -> tuple[Plan, Array]:
        plan = _trim(tables, state[0], get(tables.members, member(state[1])))
        return plan, next_spare(plan, state[1] + 1)

    first = next_spare(plan, np.int32(0))
    return rng, lax.while_loop(lambda state: state[1] < count, drop, (plan, first))[0]


def _fill(
    rng: Array, tables: Tables, plan: Plan, part: Array, avoided: Array
) -> tuple[Array, Plan]:
    """Meets a commodity's order with one random block, and drops the jobs that this frees."""
    start, count = _members(tables, part)
    rng, word = draw(rng)
    index = below(word, count)
    other = _wrapped(index + 1 + below(word << np.uint64(32), count - 1), count)
    index = start + lax.select(get(tables.members, start + index) == avoided, other, index)
    block = get(tables.members, index)
    missing = -runs_in(get(plan.parts, part), get(tables.member_amounts, index)).astype(np.int32)
    block, missing = pin((block, missing))

    def trim(slot: Array, state: tuple[Array, Plan]) -> tuple[Array, Plan]:
        return _trim_makers(state[0], tables, state[1], get(tables.parts, block, slot + 1), block)

    yields = yield_count(tables, block)
    rng, plan = repeat(yields, trim, (rng, add_jobs(tables, plan, block, missing)))
    # With a by-product, the block's own older jobs may have become spare too.
    return rng, when(yields > 1, lambda plan: _trim(tables, plan, block), plan)


def step(
    rng: Array, tables: Tables, plan: Plan, part: Array, is_machine: Array
) -> tuple[Array, Plan]:
    """Takes one job, or now and then several, off a block that adds to the part.

    Off a machine, they go half the time to another machine of their recipe, if it has one.
    """
    rng, block, found = _busy_block(rng, tables, plan, part)
    rng, word = draw(rng)
    count, dice = get(plan.counts, block), word.astype(np.int32)
    halvings = below(word << np.uint64(44), 32 - lax.clz(count))
    runs = lax.select(dice & 7 == 0, 1 + (below(word, count) >> halvings), np.int32(1)) * found
    first, siblings = get(tables.siblings, block, 0), get(tables.siblings, block, 1)
    shifts = is_machine & (siblings > 1) & (dice & 8 == 0)
    sibling = first + _wrapped(
        block - first + 1 + below(word << np.uint64(32), siblings - 1), siblings
    )
    block, runs, shifts, sibling = pin((block, runs, shifts, sibling))
    plan = add_jobs(tables, plan, block, -runs)
    plan = when(shifts, lambda plan: add_jobs(tables, plan, sibling, runs), plan)

    def refill(slot: Array, state: tuple[Array, Plan]) -> tuple[Array, Plan]:
        commodity = get(tables.parts, block, slot + 1)
        short = value(get(state[1].parts, commodity)) < 0
        return when(short, lambda state: _fill(state[0], tables, state[1], commodity, block), state)

    return repeat(yield_count(tables, block), refill, (rng, plan))
