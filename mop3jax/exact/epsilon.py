"""The epsilon-constraint method: the least makespan under one surplus limit after another."""

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from mop3jax.exact.model import PlantModel
from mop3jax.exact.plans import Plan, balanced, greedy_plan, just_below, trimmed, with_plan
from mop3jax.exact.solver import Answer, Solver
from mop3jax.plants.model import Plant

SHORTEST_SHARE = 0.5  # seconds; in less, CP-SAT hardly gets past its presolve on a large plant


class Floor(NamedTuple):
    """Proved: no plan with at most this surplus has a smaller makespan."""

    surplus: Fraction | float
    makespan: Fraction


class EpsilonSearch:
    """The plans found and the bounds proved so far. It may be abandoned at any moment."""

    def __init__(self, plant: Plant, plans: Iterable[Plan], solver: Solver) -> None:
        self.plant, self.solver = plant, solver
        self.front: list[Plan] = []
        for plan in plans:
            self.front = with_plan(self.front, plan)
        self.front = self.front or [greedy_plan(plant)]
        self.floors = [Floor(math.inf, Fraction(0))]
        self.surplus_bound = Fraction(0)

    @property
    def proved(self) -> bool:
        return not self.open_limits()

    def makespan_bound(self, plan: Plan) -> Fraction:
        """No plan with as little surplus is faster than this."""
        return min(plan.objectives[0], self._floor(plan.objectives[1]))

    def open_limits(self) -> list[Fraction | float]:
        """The surplus limits under which a better plan is not yet ruled out, loosest first.

        A plan that the front does not cover is faster than its first plan, or has less surplus
        than its last, or has less surplus than one plan and is faster than the next.
        """
        limits = [math.inf, *(just_below(plan.objectives[1]) for plan in self.front)]
        return [limit for limit in limits if self.is_open(limit)]

    def is_open(self, limit: Fraction | float) -> bool:
        if best := self._fastest(limit):
            return self._floor(limit) <= just_below(best.objectives[0])
        return self.surplus_bound <= limit

    def run(self) -> None:
        """Go over the open limits until none is left, each with an equal share of the time."""
        while limits := self.open_limits():
            for done, limit in enumerate(limits):
                if not self.solver.seconds_left:
                    return
                if self.is_open(limit):
                    share = self.solver.seconds_left / (len(limits) - done)
                    self.improve(limit, max(share, SHORTEST_SHARE))
                    if math.isinf(share):
                        break  # there is no time to share, so go strictly from left to right

    def improve(self, limit: Fraction | float, seconds: float) -> None:
        """Look for the fastest plan under a surplus limit; if none is known, for any."""
        best = self._fastest(limit)
        if best is None:
            self.lower_surplus(seconds)
            return
        model = self._model(limit)
        model.minimize_makespan(self._floor(limit), best)
        answer = self._solve(model, seconds)
        self.floors.append(Floor(limit, answer.bound or Fraction(0)))
        if answer.optimal and self.is_open(limit):
            self._settle_makespan(limit, seconds)
        found = self._fastest(limit)
        if answer.optimal and found and found != best and POLISH:
            model = self._model(found.objectives[1])
            model.limit_makespan(found.objectives[0])
            model.minimize_surplus(self.surplus_bound, found)
            self._solve(model, seconds)

    def lower_surplus(self, seconds: float) -> None:
        """Look for the least surplus of any plan."""
        model = PlantModel(self.plant)
        model.minimize_surplus(self.surplus_bound, self.front[-1])
        answer = self._solve(model, seconds)
        self.surplus_bound = max(self.surplus_bound, answer.bound or Fraction(0))
        runs: Counter[str] = Counter()
        for job in self.front[-1].jobs:
            runs[job.recipe] += job.count
        # That objective ignores the machines, so the plan is a poor hint until its loads are even.
        self.front = with_plan(self.front, trimmed(self.plant, balanced(self.plant, runs)))
        least = self.front[-1].objectives[1]
        if answer.optimal and self.is_open(just_below(least)):
            # The objective was rounded: ask the exact question.
            if self._solve(self._model(just_below(least)), seconds).bound is None:
                self.surplus_bound = least

    def _settle_makespan(self, limit: Fraction | float, seconds: float) -> None:
        """After the optimum of a rounded objective, ask the exact question."""
        best = self._fastest(limit)
        assert best
        model = self._model(limit)
        model.limit_makespan(just_below(best.objectives[0]))
        if self._solve(model, seconds).bound is None:
            self.floors.append(Floor(limit, best.objectives[0]))

    def _model(self, limit: Fraction | float) -> PlantModel:
        model = PlantModel(self.plant)
        if isinstance(limit, Fraction):
            model.limit_surplus(limit)
        return model

    def _solve(self, model: PlantModel, seconds: float) -> Answer:
        answer = self.solver.solve(model, seconds)
        if answer.jobs is not None:
            self.front = with_plan(self.front, trimmed(self.plant, answer.jobs))
        return answer

    def _fastest(self, limit: Fraction | float) -> Plan | None:
        return next((plan for plan in self.front if plan.objectives[1] <= limit), None)

    def _floor(self, limit: Fraction | float) -> Fraction:
        return max(floor.makespan for floor in self.floors if floor.surplus >= limit)
import os
POLISH = os.environ.get("POLISH", "1") == "1"
