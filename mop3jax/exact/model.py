"""A plant as a CP-SAT model: how many runs of each recipe on each machine.

Constraints are exact. Only the objective is ever rounded, and then downwards, so that the
solver's bound holds for the true objective too.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

from ortools.sat.python import cp_model

from mop3jax.exact.linear import Term, at_least, at_most, coarse_unit_of, rounded_down
from mop3jax.exact.plans import Plan, just_below
from mop3jax.plants.encoding import most_runs
from mop3jax.plants.model import Job, Plant


class PlantModel:
    """The plans that meet every order, to be narrowed by limits and given one objective."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.model = cp_model.CpModel()
        self.unit = Fraction(1)  # of the objective
        self.counts: dict[tuple[str, str], cp_model.IntVar] = {}
        self.totals: dict[str, cp_model.IntVar] = {}
        self.loads: dict[str, list[Term]] = {machine: [] for machine in plant.machines}
        self.made: dict[str, list[Term]] = {commodity: [] for commodity in plant.orders}
        for recipe in plant.recipes:
            # A run beyond `most` serves no order, and leaving it out makes nothing worse.
            most = most_runs(plant, recipe)
            counts = [self.model.new_int_var(0, most, "") for _ in recipe.machines]
            total = counts[0]
            if len(counts) > 1:
                total = self.totals[recipe.name] = self.model.new_int_var(0, most, "")
                self.model.add(total == sum(counts))
            for machine, count in zip(recipe.machines, counts, strict=True):
                self.counts[recipe.name, machine] = count
                self.loads[machine].append(Term(recipe.duration, count, most))
            for commodity, amount in recipe.yields.items():
                self.made[commodity].append(Term(amount, total, most))
        for commodity, terms in self.made.items():
            at_least(self.model, terms, plant.orders[commodity])

    def limit_makespan(self, limit: Fraction) -> list[cp_model.Constraint]:
        return [at_most(self.model, terms, limit) for terms in self.loads.values()]

    def limit_surplus(
        self, limit: Fraction, commodities: Iterable[str] | None = None
    ) -> list[cp_model.Constraint]:
        return [
            at_most(self.model, self.made[commodity], self.plant.orders[commodity] + limit)
            for commodity in commodities or self.made
        ]

    def beat_somewhere(self, objectives: Sequence[Fraction]) -> None:
        """Require a better makespan than `objectives` has, or less surplus of some commodity."""
        makespan, *surpluses = objectives
        ways = [self.limit_makespan(just_below(makespan))]
        for commodity, surplus in zip(self.made, surpluses, strict=True):
            if surplus:
                ways.append(self.limit_surplus(just_below(surplus), [commodity]))
        chosen = [self.model.new_bool_var("") for _ in ways]
        self.model.add_bool_or(chosen)
        for constraints, literal in zip(ways, chosen, strict=True):
            for constraint in constraints:
                constraint.only_enforce_if(literal)

    def minimize_makespan(self, floor: Fraction, hint: Plan | None) -> None:
        """`floor` is a makespan that no plan of this model is known to go below."""
        sums = [(terms, Fraction(0)) for terms in self.loads.values()]
        self._minimize_largest(sums, floor, hint, 0)

    def minimize_surplus(self, floor: Fraction, hint: Plan | None) -> None:
        sums = [(terms, self.plant.orders[commodity]) for commodity, terms in self.made.items()]
        self._minimize_largest(sums, floor, hint, 1)

    def minimize_total_surplus(self) -> None:
        terms = [term for made in self.made.values() for term in made]
        unit = coarse_unit_of([Fraction(term.coefficient) for term in terms])
        self.model.minimize(rounded_down(terms, unit))

    def jobs(self, values: Sequence[int]) -> list[Job]:
        """The plan that the values of the model's variables stand for."""
        jobs = (Job(*where, values[count.index]) for where, count in self.counts.items())
        return [job for job in jobs if job.count]

    def _minimize_largest(
        self,
        sums: list[tuple[list[Term], Fraction]],
        floor: Fraction,
        hint: Plan | None,
        objective: int,
    ) -> None:
        """Minimize the largest of some sums, each less its offset."""
        numbers = [Fraction(term.coefficient) for terms, _ in sums for term in terms]
        unit = self.unit = coarse_unit_of(numbers + [offset for _, offset in sums])
        most = max(sum(t.coefficient // unit * t.most for t in terms) for terms, _ in sums)
        if hint:
            most = hint.objectives[objective] // unit
        largest = self.model.new_int_var(min(floor // unit, most), most, "")
        for terms, offset in sums:
            self.model.add(rounded_down(terms, unit) - math.ceil(offset / unit) <= largest)
        self.model.minimize(largest)
        if hint:
            self.model.add_hint(largest, most)
            self._hint(hint.jobs)

    def _hint(self, jobs: Iterable[Job]) -> None:
        counts = {(job.recipe, job.machine): job.count for job in jobs}
        for where, variable in self.counts.items():
            self.model.add_hint(variable, counts.get(where, 0))
        for name, variable in self.totals.items():
            machines = self.plant.recipe_named[name].machines
            self.model.add_hint(variable, sum(counts.get((name, m), 0) for m in machines))
