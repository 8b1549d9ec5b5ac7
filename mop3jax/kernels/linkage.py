"""Distances between genes, from the mutual information in a population.

Entropies and distances are fixed-point integers. Genes that always agree are then at distance
exactly 0, and no result depends on how a compiler orders sums.
"""

from collections.abc import Callable

import chex
import jax.numpy as jnp
import numpy as np
from jax import lax

from mop3jax.kernels.arrays import Array, put, repeat, take, total
from mop3jax.kernels.bits import WORD

ONE = 2**24  # a distance of 1, or an entropy of one nat
_LANES = 4  # column words counted in one pass over the pairs


def pair_counts(rows: Callable[[Array], Array], size: Array, genes: Array) -> Array:
    """For each two of `genes`, how many of the first `size` rows have both set: int32[n, n].

    Rows are turned into a bit column for each gene, so one popcount covers 32 members. That is
    quick enough to count afresh for each tree, and no level has to store genes^2 counts.
    """
    count = len(genes)

    def column(start: Array) -> Array:
        def add(offset: Array, columns: Array) -> Array:
            bits = (rows(start + offset)[:, None] >> lax.iota(np.uint32, WORD)) & np.uint32(1)
            return columns | (bits << offset.astype(np.uint32))

        blank = jnp.zeros((len(rows(start)), WORD), np.uint32)
        return take(repeat(jnp.minimum(size - start, WORD), add, blank).reshape(-1), genes)

    def add_batch(batch: Array, counts: Array) -> Array:
        def fill(lane: Array, columns: Array) -> Array:
            return put(columns, column((batch * _LANES + lane) * WORD), lane)

        columns = repeat(_LANES, fill, jnp.zeros((_LANES, count), np.uint32))
        both = [lax.population_count(lane[:, None] & lane[None, :]) for lane in columns]
        return counts + total(both).astype(np.int32)

    batches = lax.div(size + (_LANES * WORD - 1), np.int32(_LANES * WORD))
    return repeat(batches, add_batch, jnp.zeros((count, count), np.int32))


def entropies(counts: Array, size: Array) -> tuple[Array, Array]:
    """The mutual information and the joint entropy of each pair, in units of 1 / ONE."""
    chex.assert_shape(counts, (len(counts), len(counts)))
    share = 1 / size.astype(np.float32)

    def term(count: Array) -> Array:
        p = count.astype(np.float32) * share
        bits = (p * jnp.log(jnp.maximum(p, share)) * np.float32(-ONE)).astype(np.int32)
        return jnp.where(count == size, 0, bits)

    ones = take(counts.reshape(-1), lax.iota(np.int32, len(counts)) * (len(counts) + 1))
    alone = term(ones) + term(size - ones)
    left, right = ones[:, None] - counts, ones[None, :] - counts
    joint = term(counts) + term(left) + term(right) + term(size - counts - left - right)
    return alone[:, None] + alone[None, :] - joint, joint


def distances(counts: Array, size: Array) -> Array:
    """(H - I) / H for each pair, and 0 where H = 0, in units of 1 / ONE."""
    information, joint = entropies(counts, size)
    ratio = (joint - information).astype(np.float32) / jnp.maximum(joint, 1).astype(np.float32)
    return jnp.clip((ratio * np.float32(ONE)).astype(np.int32), 0, ONE)
