"""MO-P3 with aims, walks, write-back and lazy trees. docs/mo-p3-plus.md says what each is worth.

It is `MoP3` with another start to each iteration. A *fresh* iteration is the published one, on
scaled objectives. An *aimed* one starts from an entry of the archive and aims at the gap beside
it. If the problem offers natural moves, every iteration is aimed, and a walk takes the place of
the hill climber.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np

from mop3jax.kernels import aiming, climbing, walking
from mop3jax.kernels.arrays import Array, get, put, repeat, select, when
from mop3jax.kernels.bits import any_set, random_string
from mop3jax.kernels.moves import Moves, OffersMoves
from mop3jax.kernels.rng import below, draw
from mop3jax.kernels.space import Score, Space, unscored
from mop3jax.methods.method import State
from mop3jax.methods.mo_p3 import CLIMBING, Iteration, MoP3

_MOST_LEAVES = 2048  # a tree takes time and memory by their square; beyond this, units are merged
_HEAD_START = 8  # barren evaluations for each gene, before aimed iterations get their first turn
_WALKS_A_RESTART = 16
_SHORTEST_WALK = 4  # moves for each thing that can be moved


class More(NamedTuple):
    form: Array  # of the iteration's solution, after repair
    iterations: Array
    begun_at: Array  # the evaluations before this iteration
    aimed: Array
    barren: Array  # evaluations since a fresh, and an aimed, iteration last changed the archive
    walk: Any  # a `Walk`, if the problem offers moves
    walked: Array  # moves in all walks, with the one under way
    walk_due: Array
    luby: Array
    swept: Array  # see `aiming.next_gap`


@dataclass(frozen=True)
class MoP3Plus(MoP3):
    def begin(self, space: Space, state: State) -> State:
        own, ledger, more = state.own, state.ledger, state.own.more
        kind, paid = more.aimed.astype(np.int32), ledger.changed_at > more.begun_at
        barren = get(more.barren, kind) + ledger.evaluations - more.begun_at
        barren = put(more.barren, jnp.where(paid, 0, barren), kind)
        walks = self.moves(space) is not None
        # The kind that paid more lately goes next.
        aimed = (ledger.archive.size > 0) & (walks | self.prefers_aim(space, barren))

        rng, string = random_string(state.rng, space.genes)
        rng, aim = aiming.at_random(rng, ledger.archive, more.iterations)

        def at_gap(start: tuple[Any, ...]) -> tuple[Any, ...]:
            rng, gap, swept = aiming.next_gap(start[0], ledger.archive, more.swept)
            rng, aim, entry = aiming.at_gap(rng, ledger.archive, gap)
            rng, kick = _restart(rng, start[2]) if walks else _kick(rng, space.genes)
            return rng, aim, get(ledger.archive.strings, entry) ^ kick, swept

        rng, aim, string, swept = when(aimed, at_gap, (rng, aim, string, more.swept))
        rng, climb = (
            (rng, climbing.score_only(own.climb)) if walks else climbing.start(rng, space.genes)
        )
        more = more._replace(
            iterations=more.iterations + 1,
            begun_at=ledger.evaluations,
            aimed=aimed,
            barren=barren,
            walk_due=aimed,
            swept=swept,
        )
        own = own._replace(
            aim=aim,
            string=string,
            score=unscored(space.objectives),
            level=CLIMBING,
            improved=np.True_,
            climb=climb,
            more=more,
        )
        return state._replace(rng=rng, own=own)

    def prefers_aim(self, space: Space, barren: Array) -> Array:
        return (space.objectives > 1) & (barren[1] < barren[0])

    def turn(self, space: Space, state: State) -> State:
        moves = self.moves(space)
        if moves is None:
            return super().turn(space, self.write_back(space, state))
        due = state.own.more.walk_due
        state = when(due, lambda s: self.start_walk(moves, s), state)
        return when(~due, lambda s: MoP3.turn(self, space, self.after_walk(space, moves, s)), state)

    def write_back(self, space: Space, state: State) -> State:
        """The pyramid gets the canonical string: many spellings of one solution hide its linkage."""
        own = state.own
        string = when(own.improved, lambda _: space.spell(own.more.form), own.string)
        return state._replace(own=own._replace(string=string))

    def start_walk(self, moves: Moves, state: State) -> State:
        own, more = state.own, state.own.more
        length = _SHORTEST_WALK * moves.size * more.luby[1]
        rng, walk = walking.start(state.rng, moves, more.form, own.score, own.aim, length)
        more = more._replace(
            walk=walk,
            walked=more.walked + length,
            walk_due=np.False_,
            luby=walking.next_luby(more.luby),
        )
        return state._replace(rng=rng, own=own._replace(more=more))

    def sprint(self, space: Space, state: State, budget: Array) -> tuple[State, Array]:
        if (moves := self.moves(space)) is None:
            return state, False
        own, more = state.own, state.own.more
        rng, walk, ledger = walking.advance(
            state.rng, moves, more.walk, own.aim, state.ledger, budget
        )
        return State(rng, ledger, own._replace(more=more._replace(walk=walk))), walk.left > 0

    def after_walk(self, space: Space, moves: Moves, state: State) -> State:
        """Hands a walk's end to the pyramid, if mixing has not had more than its share."""
        own, more = state.own, state.own.more
        ended = (own.level == CLIMBING) & more.aimed
        mixed = state.ledger.evaluations - more.walked - more.iterations
        # A full evaluation costs about as much as one move for each leaf.
        skip = ended & (mixed * 4 * len(self.units(space)) > more.walked)
        form = when(ended & ~skip, lambda _: moves.form(more.walk.position), more.form)
        own = own._replace(
            score=select(ended, more.walk.score, own.score),
            level=jnp.where(skip, own.pyramid.height, own.level),
            improved=own.improved & ~skip,
            more=more._replace(form=form),
        )
        return self.write_back(space, state._replace(own=own))

    def tell(self, space: Space, state: State, string: Array, score: Score) -> State:
        state = super().tell(space, state, string, score)
        own = state.own
        form = jnp.where(any_set(own.string ^ string), own.more.form, state.ledger.form)
        return state._replace(own=own._replace(more=own.more._replace(form=form)))

    def change(self, space: Space, own: Iteration, score: Score) -> Array:
        return aiming.change(own.aim, own.score.costs, score.costs)

    def moves(self, space: Space) -> Moves | None:
        return space.moves() if isinstance(space, OffersMoves) else None

    @property
    def tree_slack(self) -> float:
        return 1 / 16

    def units(self, space: Space) -> Array:
        units = space.units()
        step = -(-(len(units) - 1) // _MOST_LEAVES)
        return units if step == 1 else jnp.concatenate([units[:-1:step], units[-1:]])

    def blank(self, space: Space, capacity: Mapping[str, int]) -> Iteration:
        moves, zero = self.moves(space), np.int64(0)
        more = More(
            form=space.blank_form(),
            iterations=zero,
            begun_at=zero,
            aimed=np.False_,
            barren=np.array([0, _HEAD_START * space.genes], np.int64),
            walk=() if moves is None else walking.finished(moves, space.objectives),
            walked=zero,
            walk_due=np.False_,
            luby=np.ones(2, np.int64),
            swept=np.float64(np.inf),
        )
        return (
            super().blank(space, capacity)._replace(aim=aiming.blank(space.objectives), more=more)
        )


def _restart(rng: Array, noise: Array) -> tuple[Array, Array]:
    """Genes to flip before a walk: now and then a random half, and otherwise none."""
    rng, word = draw(rng)
    return rng, jnp.where(below(word, _WALKS_A_RESTART) == 0, noise, np.uint32(0))


def _kick(rng: Array, genes: int) -> tuple[Array, Array]:
    """Genes to flip before a climb: about half of them, a quarter, and so on down to none."""
    rng, word = draw(rng)

    def thin(_: Array, pair: tuple[Array, Array]) -> tuple[Array, Array]:
        rng, mask = random_string(pair[0], genes)
        return rng, pair[1] & mask

    return repeat(below(word, genes.bit_length() + 2), thin, random_string(rng, genes))
