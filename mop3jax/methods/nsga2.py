"""NSGA-II, with uniform crossover and bit flips.

Deb, Pratap, Agarwal and Meyarivan, "A Fast and Elitist Multiobjective Genetic Algorithm: NSGA-II".

A generation breeds as many children as there are parents. The better half of them all, by front
and then by crowding distance, are the next parents.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np

from mop3jax.kernels import population as populations
from mop3jax.kernels.arrays import Array, get, repeat
from mop3jax.kernels.bits import random_string
from mop3jax.kernels.population import Members, member, scored, store
from mop3jax.kernels.ranking import best_first
from mop3jax.kernels.rng import below, draw_many
from mop3jax.kernels.space import Score, Space
from mop3jax.kernels.variation import breed, happens
from mop3jax.methods.method import Method, State

CROSSOVER = 0.9


class Generation(NamedTuple):
    parents: Members  # best first
    children: Members
    born: Array  # how many of the children
    sampling: Array  # the first generation is random


@dataclass(frozen=True)
class Nsga2(Method):
    population: int = 100

    def ask(self, space: Space, state: State) -> tuple[State, Array, Array]:
        own: Generation = state.own
        rng, words = draw_many(state.rng, 4)
        # Parents are sorted, so the lower of two indices wins a tournament.
        entrants = below(words, self.population)
        one, other = (get(own.parents.strings, jnp.min(p)) for p in (entrants[:2], entrants[2:]))
        rng, random = random_string(rng, space.genes)
        mask = jnp.where(happens(words[0], CROSSOVER), random, np.uint32(0))
        rng, child = breed(rng, one, other, mask, space.genes)
        string = jnp.where(own.sampling, random, child)
        return state._replace(rng=rng), string, own.born < self.population

    def tell(self, space: Space, state: State, string: Array, score: Score) -> State:
        own: Generation = state.own
        children = store(own.children, scored(string, score), own.born)
        return state._replace(own=own._replace(children=children, born=own.born + 1))

    def turn(self, space: Space, state: State) -> State:
        """Children come first and so win ties, which lets the search drift over plateaus."""
        own: Generation = state.own
        pool = Members(*map(jnp.concatenate, zip(own.children, own.parents, strict=True)))
        order = best_first(pool.scores)

        def survive(place: Array, parents: Members) -> Members:
            return store(parents, member(pool, get(order, place)), place)

        parents = repeat(self.population, survive, own.parents)
        return state._replace(own=Generation(parents, own.children, np.int32(0), np.False_))

    def blank(self, space: Space, capacity: Mapping[str, int]) -> Generation:
        nobody = populations.blank(space.words, space.objectives, self.population)
        return Generation(nobody, nobody, np.int32(0), np.True_)
