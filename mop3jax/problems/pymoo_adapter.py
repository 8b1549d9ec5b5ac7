"""A binary pymoo problem, taken as it is. pymoo itself is not imported."""

from typing import Any

import numpy as np

from mop3jax.errors import InputError
from mop3jax.kernels.space import Score
from mop3jax.problems.base import BaseProblem
from mop3jax.problems.checks import checked_genes, host_score, named_objectives
from mop3jax.problems.function import OutsideSpace

_EQUALITY_SLACK = 1e-4  # pymoo's own default


def is_pymoo(problem: Any) -> bool:
    return all(hasattr(problem, name) for name in ("n_var", "n_obj", "evaluate"))


class PymooProblem(BaseProblem):
    traceable = False

    def __init__(self, problem: Any) -> None:
        self._problem, name = problem, type(problem).__name__
        if cause := _not_binary(problem):
            raise InputError(f"{name}: only binary problems can be solved, and {cause}")
        objectives = named_objectives(["min"] * problem.n_obj, None)
        space = OutsideSpace(checked_genes(problem.n_var), problem.n_obj)
        super().__init__(name, objectives, space)

    def score(self, bits: np.ndarray) -> tuple[Score, np.ndarray]:
        # pymoo's binary operators give booleans, and its integer ones integers.
        whole = self._problem.vtype is int
        out = self._problem.evaluate(bits.astype(int if whole else bool), return_as_dictionary=True)
        none = np.zeros((len(bits), 0))
        excess = [out.get("G", none), np.abs(out.get("H", none)) - _EQUALITY_SLACK]
        return host_score(np.asarray(out["F"], float), np.column_stack(excess)), bits

    def _identity(self) -> bytes:
        arrays = (x for x in vars(self._problem).values() if isinstance(x, np.ndarray))
        return self.name.encode() + b"".join(x.tobytes() for x in arrays if not x.dtype.hasobject)


def _not_binary(problem: Any) -> str | None:
    if getattr(problem, "vars", None) is not None:
        return "its variables are given by name; give n_var and vtype=bool instead"
    if problem.vtype is float:
        return "its variables are real numbers"
    for bound, wanted in ((problem.xl, 0), (problem.xu, 1)):
        if bound is not None and np.any(np.asarray(bound) != wanted):
            return "its bounds are not 0 and 1"
    return None
