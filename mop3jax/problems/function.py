"""`Problem`: a user's own fitness function."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from mop3jax.errors import InputError
from mop3jax.kernels.arrays import Array
from mop3jax.kernels.bits import pack, unpack
from mop3jax.kernels.space import STATIC, Score, Space, checked
from mop3jax.problems.base import BaseProblem
from mop3jax.problems.checks import (
    checked_genes,
    checked_numbers,
    host_numbers,
    host_score,
    named_objectives,
)
from mop3jax.problems.tracing import Program, trace

_NOT_TRACEABLE = (
    jax.errors.ConcretizationTypeError,
    jax.errors.TracerArrayConversionError,
    jax.errors.TracerIntegerConversionError,
    jax.errors.NonConcreteBooleanIndexError,
)
_ADVICE = (
    "Write them with jax.numpy and without Python branches on the bits, "
    "or pass traceable=False to Problem"
)


@jax.tree_util.register_dataclass
@dataclass(frozen=True, eq=False)
class FunctionSpace(Space):
    program: Program = field(metadata=STATIC)  # bits -> repaired, objectives, violations
    data: list[Array]
    signs: Array

    @property
    def built_in(self) -> bool:
        return False

    @property
    def fits_one_kernel(self) -> bool:
        return self.program.plain

    def evaluate(self, words: Array) -> tuple[Score, Array]:
        repaired, *parts = self.program(self.data, unpack(words, self.genes))
        # Each is widened on its own, so that a float32 objective cannot round an integer one.
        values = jnp.concatenate([jnp.ravel(part).astype(np.float64) for part in parts])
        costs, excess = values[: self.objectives] * self.signs, values[self.objectives :]
        return checked(costs, jnp.sum(jnp.maximum(excess, 0))), pack(repaired)


@jax.tree_util.register_dataclass
@dataclass(frozen=True, eq=False)
class OutsideSpace(Space):
    """A problem that is evaluated outside JAX."""


class Problem(BaseProblem):
    """A problem made of functions of `bits`, an int32 vector of zeros and ones.

    Args:
        fitness: bits -> one value for each objective, as an array or a tuple.
        genes: the number of bits.
        senses: "min" or "max" for each objective.
        repair: bits -> bits. The other two functions see, and results hold, the repaired bits.
        violation: bits -> a number, or one for each constraint; at most 0 if it holds.
        traceable: False for functions that JAX cannot trace. They then get numpy arrays.
        name: the problem's name in results.
        objective_names: by default f1, f2 and so on.
    """

    def __init__(
        self,
        fitness: Callable[[Any], Any],
        genes: int,
        senses: Sequence[str],
        *,
        repair: Callable[[Any], Any] | None = None,
        violation: Callable[[Any], Any] | None = None,
        traceable: bool = True,
        name: str = "problem",
        objective_names: Sequence[str] | None = None,
    ) -> None:
        genes, objectives = checked_genes(genes), named_objectives(senses, objective_names)
        for role, function in (("fitness", fitness), ("repair", repair), ("violation", violation)):
            if not callable(function) and (function is not None or role == "fitness"):
                raise InputError(f"{role}: expected a function of the bits, not {function!r}")
        self.fitness, self.repair, self.violation = fitness, repair, violation
        self.traceable = traceable
        super().__init__(str(name), objectives, OutsideSpace(genes, len(objectives)))
        self._single = False  # whether the objectives are computed in float32
        if traceable:
            self.space = self._traced()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "space": OutsideSpace(self.genes, len(self.objectives))}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A traced program cannot be pickled, so it is traced anew."""
        vars(self).update(state)
        if self.traceable:
            self.space = self._traced()

    def _traced(self) -> FunctionSpace:
        def apply(bits: Array) -> tuple[Array, list[Array]]:
            if self.repair is not None:
                parts = checked_numbers("repair", self.repair(bits), (self.genes,))
                bits = (jnp.hstack(parts) != 0).astype(np.int32)
            values = checked_numbers("fitness", self.fitness(bits), (len(self.objectives),))
            self._single = any(value.dtype == np.float32 for value in values)
            excess = 0 if self.violation is None else self.violation(bits)
            return bits, [*values, *checked_numbers("violation", excess, None)]

        try:
            program, data = trace(apply, jax.ShapeDtypeStruct((self.genes,), np.int32))
        except _NOT_TRACEABLE as error:
            cause = str(error).splitlines()[0]
            raise InputError(
                f"{self.name}: JAX cannot trace its functions ({cause}). {_ADVICE}"
            ) from error
        except (TypeError, AttributeError) as error:  # such as `bits[0] = 1`, or `bits.tobytes()`
            error.add_note(f"mop3jax was tracing the functions of {self.name}. {_ADVICE}")
            raise
        return FunctionSpace(self.genes, len(self.objectives), program, data, self._scales)

    def score(self, bits: np.ndarray) -> tuple[Score, np.ndarray]:
        # Each function gets a copy of its own, since numpy code often writes to its argument.
        count, repaired = len(self.objectives), bits.copy()
        points, excess = np.empty((len(bits), count)), np.zeros(len(bits))
        for index, row in enumerate(repaired):
            if self.repair is not None:
                row[:] = host_numbers("repair", self.repair(row.copy()), row.shape) != 0
            points[index] = host_numbers("fitness", self.fitness(row.copy()), (count,))
            if self.violation is not None:
                parts = host_numbers("violation", self.violation(row.copy()), None)
                excess[index] = np.maximum(parts, 0).sum()
        return host_score(self.costs(points), excess), repaired

    def thresholds(self, points: np.ndarray) -> np.ndarray:
        """A target such as 0.3 is matched by the float32 nearest to it."""
        exact = super().thresholds(points)
        rounded = np.where(points == np.rint(points), points, points.astype(np.float32))
        return np.maximum(exact, self.costs(rounded)) if self._single else exact

    def _identity(self) -> bytes:
        if not isinstance(self.space, FunctionSpace):
            return self.name.encode()  # all that is known of a function that cannot be traced
        keys = jax.dtypes.prng_key
        data = (
            jax.random.key_data(x) if jnp.issubdtype(x.dtype, keys) else x for x in self.space.data
        )
        return self.space.program.digest.encode() + b"".join(np.asarray(x).tobytes() for x in data)
