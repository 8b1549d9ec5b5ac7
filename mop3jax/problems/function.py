"""`Problem`: a user's own fitness function."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from mop3jax.errors import InputError
from mop3jax.kernels.arrays import Array
from mop3jax.kernels.bits import pack, unpack
from mop3jax.kernels.space import Score, Space, checked, static
from mop3jax.problems.base import BaseProblem
from mop3jax.problems.checks import checked_genes, checked_numbers, host_score, named_objectives
from mop3jax.problems.tracing import Program, trace
from mop3jax.results.fronts import signs

_NOT_TRACEABLE = (
    jax.errors.ConcretizationTypeError,
    jax.errors.TracerArrayConversionError,
    jax.errors.TracerIntegerConversionError,
    jax.errors.NonConcreteBooleanIndexError,
)


@jax.tree_util.register_dataclass
@dataclass(frozen=True, eq=False)
class FunctionSpace(Space):
    program: Program = static()  # bits -> repaired bits, violation, objectives
    data: list[Array]
    signs: Array

    @property
    def built_in(self) -> bool:
        return False

    @property
    def fits_one_kernel(self) -> bool:
        return self.program.plain

    def evaluate(self, words: Array) -> tuple[Score, Array]:
        repaired, violation, *values = self.program(self.data, unpack(words, self.genes))
        # Each is widened on its own, so that a float32 objective cannot round an integer one.
        costs = jnp.concatenate([jnp.ravel(value).astype(np.float64) for value in values])
        violation = jnp.sum(jnp.maximum(jnp.asarray(violation).astype(np.float64), 0))
        return checked(costs * self.signs, violation), pack(repaired != 0)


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
        super().__init__(name, objectives, OutsideSpace(genes, len(objectives)))
        self._single = False  # whether the objectives are computed in float32
        if traceable:
            self.space = self._traced()

    def _apply(self, bits: Array) -> tuple[Array, Array, list[Array]]:
        """The repaired bits, the violation and the objectives, with their shapes checked."""
        if self.repair is not None:
            (bits,) = checked_numbers("repair", [self.repair(bits)], (self.genes,))
            bits = (bits != 0).astype(np.int32)
        returned = self.fitness(bits)
        parts = list(returned) if isinstance(returned, tuple | list) else [returned]
        values = checked_numbers("fitness", parts, (len(self.objectives),))
        violation = 0 if self.violation is None else self.violation(bits)
        return bits, checked_numbers("violation", [violation], None)[0], values

    def _traced(self) -> FunctionSpace:
        try:
            bits = jax.ShapeDtypeStruct((self.genes,), np.int32)
            program, data, returned = trace(lambda bits: self._apply(bits), bits)
        except _NOT_TRACEABLE as error:
            raise InputError(
                f"{self.name}: JAX cannot trace its functions ({str(error).splitlines()[0]}). "
                "Write them with jax.numpy and without Python branches on the bits, "
                "or pass traceable=False to Problem"
            ) from error
        self._single = any(value.dtype == np.float32 for value in returned[2])
        directions = signs([objective.sense for objective in self.objectives]).astype(float)
        return FunctionSpace(self.genes, len(directions), program, data, directions)

    def score(self, bits: np.ndarray) -> tuple[Score, np.ndarray]:
        repaired, violations, values = zip(*(self._apply(row.copy()) for row in bits), strict=True)
        points = np.array([np.hstack([np.asarray(v, float) for v in row]) for row in values])
        return host_score(points * self._scales, np.array(violations, float)), np.array(repaired)

    def thresholds(self, points: np.ndarray) -> np.ndarray:
        """A target such as 0.3 is matched by the float32 nearest to it."""
        exact = super().thresholds(points)
        rounded = np.where(points == np.rint(points), points, points.astype(np.float32))
        return np.maximum(exact, rounded * self._scales) if self._single else exact

    def _identity(self) -> bytes:
        if not isinstance(self.space, FunctionSpace):
            return self.name.encode()  # all that is known of a function that cannot be traced
        keys = jax.dtypes.prng_key
        data = (
            jax.random.key_data(x) if jnp.issubdtype(x.dtype, keys) else x for x in self.space.data
        )
        return self.space.program.digest.encode() + b"".join(np.asarray(x).tobytes() for x in data)
