"""What each ingredient of mo-p3-plus is worth: the method again, with one of them taken out.

python -m experiments.ablation --data DIR [--only walks climbs]
"""

import argparse
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any
from unittest import mock

import numpy as np

import mop3jax
from experiments.common import hits, instance, median_to_target, run_parts, show
from experiments.plus import concave_problem
from mop3jax.kernels import aiming
from mop3jax.kernels.arrays import Array
from mop3jax.methods import walked
from mop3jax.methods.mo_p3_plus import MoP3Plus
from mop3jax.methods.walked import Walked
from mop3jax.problems.plant import rescheduling
from mop3jax.running import programs
from mop3jax.studies.typeset import number

SEEDS = 20
Change = tuple[object, str, Any]  # what to patch, and with what
NO_WALKS: Change = (MoP3Plus, "suited_to", lambda self, space: self)


@contextmanager
def changed(change: Change | None) -> Iterator[None]:
    with mock.patch.object(programs, "_compiled", {}):  # so that the change is compiled in
        if change is None:
            yield
        else:
            with mock.patch.object(*change):
                yield


def _to_front(problem: Any, front: np.ndarray, budget: int = 10**6) -> str:
    result = mop3jax.solve(problem, seeds=SEEDS, evaluations=budget, target=front)
    missed = f" ({hits(result)} of {SEEDS})" if hits(result) < SEEDS else ""
    return number(median_to_target(result)) + missed


def _table(
    title: str, changes: Mapping[str, Change], measures: Mapping[str, Callable[[], str]]
) -> None:
    rows = []
    for label, change in {"nothing": None, **changes}.items():
        print(f"without {label}", file=sys.stderr)
        with changed(change):
            rows.append([label, *(measure() for measure in measures.values())])
    show(title, ["taken out", *measures], rows)


def walks(arguments: argparse.Namespace) -> None:
    conclude, end_walk = rescheduling.Rescheduling.conclude, Walked.end_walk

    def unchained(self: Any, floor: Any, trial: Any, keep: Array) -> Any:
        return conclude(self, floor, trial._replace(move=np.int32(-1)), keep)

    def unweighted(self: Any, floor: Any, trial: Any, keep: Array) -> Any:
        return conclude(self, floor, trial, keep)._replace(weights=floor.weights)

    def unmixed(self: Any, space: Any, state: Any) -> Any:
        state = end_walk(self, space, state)
        return state._replace(own=state.own._replace(improved=np.False_))

    def makespan() -> str:
        runs = mop3jax.solve("plant_60_12_101", seeds=4, evaluations=10**6).runs
        return number(float(np.mean([run.front[:, 0].min() for run in runs])))

    changes: dict[str, Change] = {
        "walks": NO_WALKS,
        "the weights of parts": (rescheduling.Rescheduling, "conclude", unweighted),
        "the second move": (rescheduling.Rescheduling, "conclude", unchained),
        "the price of work": (rescheduling, "_PRICE", 0.0),
        "restarts": (walked, "_WALKS_A_RESTART", 2**31 - 1),
        "the pyramid": (Walked, "end_walk", unmixed),
    }
    measures = {
        "paint_14_03": lambda: _to_front(*instance("paint_14_03", None)),
        "plant_60_12_101: least makespan": makespan,
        "maxcut_25": lambda: _to_front(*instance("maxcut_25", arguments.data)),
    }
    _table("Walks: median evaluations to the front, and mean after 1e6", changes, measures)


def climbs(arguments: argparse.Namespace) -> None:
    """Knapsack goes in as a black box with a repair, without its moves."""
    at_random, turn = aiming.at_random, MoP3Plus.turn
    knapsack, reference = instance("knapsack_100", arguments.data)

    def unmixed(self: Any, space: Any, state: Any) -> Any:
        return turn(self, space, state._replace(own=state.own._replace(improved=np.False_)))

    def igd() -> str:
        with mock.patch.object(*NO_WALKS):
            result = mop3jax.solve(knapsack, seeds=6, evaluations=500_000)
        mean = np.mean([mop3jax.igd(run.front, reference, squared=True) for run in result.runs])
        return f"{number(float(mean))} in {result.seconds['search']:.1f} s"

    changes: dict[str, Change] = {
        "aims": (MoP3Plus, "choose", lambda self, space, state: (state, np.False_)),
        "kicks": (MoP3Plus, "shake", lambda self, space, rng, noise: (rng, 0 * noise)),
        "the ends first": (aiming, "at_random", lambda rng, a, i: at_random(rng, a, i + 99)),
        "write-back": (MoP3Plus, "write_back", lambda self, space, state: state),
        "lazy trees": (MoP3Plus, "tree_slack", 0.0),
        "the pyramid": (MoP3Plus, "turn", unmixed),
    }
    measures = {
        "trap5_100": lambda: _to_front(*instance("trap5_100", None), 10**5),
        "lotz_100": lambda: _to_front(*instance("lotz_100", None), 10**5),
        "concave": lambda: _to_front(*concave_problem(), 10**5),
        "knapsack 100: squared IGD": igd,
    }
    _table("Black boxes: median evaluations to the front, and mean after 5e5", changes, measures)


if __name__ == "__main__":
    run_parts(__doc__, {f.__name__: f for f in (walks, climbs)})
