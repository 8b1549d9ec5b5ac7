"""Aims: what turns the objectives into one fitness for an iteration of `mo-p3-plus`.

A weighted sum reaches only the convex parts of a front. An aim adds an achievement function, whose
reference point is the corner between two neighbouring entries of the archive: whatever lies
inside that corner is new. All is scaled by the archive's extent, so units do not matter.
"""

from typing import NamedTuple

import chex
import jax.numpy as jnp
import numpy as np
from jax import lax

from mop3jax.kernels.archive import Archive, costs_at, extent
from mop3jax.kernels.arrays import Array, get, repeat, select, total
from mop3jax.kernels.rng import below, draw_many, uniform

_END_SHARE = 1 / 8  # of aims go beyond an end of the front, however long it is
_LEAST_SLOPE = 2.0**-7


class Aim(NamedTuple):
    corner: Array  # the greatest costs that are inside it; infinite where there is no limit
    scales: Array  # of the achievement function; 0 for a plain weighted sum
    weights: Array


def blank(objectives: int) -> Aim:
    return Aim(np.zeros(objectives), np.zeros(objectives), np.zeros(objectives))


def change(aim: Aim, old: Array, new: Array) -> Array:
    """The change in fitness, which is minimised, from one vector of costs to another."""
    chex.assert_equal_shape([aim.weights, old, new])

    def achievement(costs: Array) -> Array:
        return jnp.max(jnp.maximum(costs - aim.corner, -1e150) * aim.scales)

    return achievement(new) - achievement(old) + total(aim.weights * (new - old))


def _scales(low: Array, high: Array) -> Array:
    """One over the extent or, where there is none yet, over the size of the costs."""
    size = jnp.where(low != 0, jnp.abs(low), 1.0)
    return 1 / jnp.where(high > low, high - low, size)


def at_random(rng: Array, archive: Archive) -> tuple[Array, Aim]:
    """The published method's Random weights, on scaled objectives."""
    rng, words = draw_many(rng, len(archive.costs))
    zeros = jnp.zeros(len(words))
    return rng, Aim(zeros, zeros, uniform(words) * _scales(*extent(archive)))


def at_gap(rng: Array, archive: Archive) -> tuple[Array, Aim, Array]:
    """An aim at the gap beside a random entry, and the index of that entry."""
    rng, words = draw_many(rng, 3)
    objectives = len(archive.costs)
    low, high = extent(archive)
    scales, axis = _scales(low, high), below(words[0], objectives)

    def nearest(own: Array, wanted: Array) -> tuple[Array, Array]:
        """Of the entries that cost at most `wanted` on the axis, the nearest to `own`."""

        def compare(index: Array, best: tuple[Array, Array]) -> tuple[Array, Array]:
            costs = costs_at(archive, index)
            distance = total(jnp.abs(costs - own) * scales)
            return select(
                (get(costs, axis) <= wanted) & (distance < best[0]), (distance, index), best
            )

        return repeat(archive.size, compare, (np.float64(np.inf), np.int32(0)))

    index = below(words[1], archive.size)
    own = costs_at(archive, index)
    at_end = (uniform(words[0]) < _END_SHARE) | (get(own, axis) == get(low, axis))
    _, other = nearest(own, jnp.where(at_end, get(low, axis), just_below(get(own, axis))))
    neighbour = costs_at(archive, other)

    # Strictly inside the corner, but for the objectives in which the two agree.
    corner = jnp.where(own == neighbour, own, just_below(jnp.maximum(own, neighbour)))
    beyond = jnp.where(lax.iota(np.int32, objectives) == axis, just_below(neighbour), np.inf)
    own = jnp.where(at_end, neighbour, own)
    # Where an entry is good, the front around it is steep: a guess at its normal.
    normal = (high - own) * scales + _LEAST_SLOPE
    slope = jnp.exp2(np.log2(_LEAST_SLOPE) * uniform(words[2]))
    aim = Aim(jnp.where(at_end, beyond, corner), scales, slope * normal / total(normal) * scales)
    return rng, aim, jnp.where(at_end, other, index)


def just_below(costs: Array) -> Array:
    return costs - jnp.maximum(jnp.abs(costs) * 2.0**-52, 1e-300)
