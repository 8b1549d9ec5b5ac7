from fractions import Fraction

import numpy as np
import pytest

from mop3jax.exact.front import exact_front
from mop3jax.plants.model import Plant, Recipe
from mop3jax.results.result import Objective, Result, Run, Snapshot, Solution


@pytest.fixture(scope="session")
def awkward():
    """Two halls, and names that are markup or formulas. The front is (3, 5) and (7.5, 0)."""
    orders = {"<b>red</b>": Fraction(5), "=1+1": Fraction("0.3"), "[bold]": Fraction(2)}
    recipes = (
        Recipe("=big()", ("mixer 10",), Fraction(3), {"<b>red</b>": Fraction(10)}),
        Recipe("</script>", ("mixer 10",), Fraction("1.5"), {"<b>red</b>": Fraction(1)}),
        Recipe("tenth", ("@vat",), Fraction("0.5"), {"=1+1": Fraction("0.1")}),
        Recipe(
            "grün\x1b[2J", ("@vat",), Fraction(1), {"[bold]": Fraction(2), "=1+1": Fraction("0.1")}
        ),
    )
    return exact_front(Plant(orders, recipes, "<i>$plant</i>"), workers=1)


@pytest.fixture(scope="session")
def benchmark():
    """Makes the result of three seeds whose fronts climb to `points`, all maximised."""

    def result(points):
        front = np.array(points, dtype=float)
        objectives = tuple(Objective(f"f{at + 1}", "max") for at in range(front.shape[1]))
        solutions = tuple(Solution(tuple(p), f"{at:012b}") for at, p in enumerate(front.tolist()))
        history = (Snapshot(1, front[:1] - 2), Snapshot(10, front[:64] - 1))
        runs = tuple(Run(s, 1000, 100 + s, "evaluations", front, history=history) for s in range(3))
        return Result("toy", "mo-p3", objectives, solutions, runs, {"compile": 1, "search": 2}, "0")

    return result
