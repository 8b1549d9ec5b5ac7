"""Turns a user's JAX function into a program and its data."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import jax
import numpy as np
from jax.extend.core import Jaxpr, jaxprs_in_params

from mop3jax.kernels.arrays import Array

# The operations known to work inside `native.one_kernel`. Any other means the ordinary runtime.
_PLAIN_OPERATIONS = """
    abs add add_any and argmax argmin atan2 bitcast_convert_type broadcast_in_dim cbrt ceil clamp
    closed_call clz concatenate cond convert_element_type copy cos cumlogsumexp cummax cummin
    cumprod cumsum custom_jvp_call div dot_general dynamic_slice dynamic_update_slice eq erf exp
    exp2 expm1 floor gather ge gt integer_pow iota is_finite jit le log log1p logistic lt max min
    mul ne neg not or pad population_count pow reduce_and reduce_max reduce_min reduce_or
    reduce_prod reduce_sum reduce_xor rem reshape rev round rsqrt scan select_n shift_left
    shift_right_arithmetic shift_right_logical sign sin slice split sqrt square squeeze stack
    stop_gradient sub tan tanh tile transpose unstack while xor
"""
_PLAIN = frozenset(_PLAIN_OPERATIONS.split())


@dataclass(frozen=True)
class Program:
    """Equal for functions that differ only in their arrays, which so share one compile."""

    digest: str
    plain: bool
    instance: object  # tells apart programs with host callbacks, which their text does not
    jaxpr: Jaxpr = field(compare=False, repr=False)

    def __call__(self, data: list[Array], *arguments: Array) -> list[Array]:
        return jax.core.eval_jaxpr(self.jaxpr, data, *arguments)


def _equations(jaxpr: Jaxpr) -> Iterator[Any]:
    for equation in jaxpr.eqns:
        yield equation
        for inner in jaxprs_in_params(equation.params):
            yield from _equations(inner)


def _is_plain(equation: Any) -> bool:
    if equation.primitive.name == "dot_general":  # a product of two matrices is a library call
        return min(variable.aval.ndim for variable in equation.invars) <= 1
    return equation.primitive.name in _PLAIN


def trace(function: Callable[..., Any], *shapes: Any) -> tuple[Program, list[Array], Any]:
    """The program, the arrays that it closes over, and the shapes of what it returns.

    It is traced under the user's own precision, so it computes what a plain call would.
    """
    closed, returned = jax.make_jaxpr(function, return_shape=True)(*shapes)
    data = list(closed.consts)

    def program(data: list[Array], *arguments: Array) -> list[Array]:
        return jax.core.eval_jaxpr(closed.jaxpr, data, *arguments)

    text = jax.jit(program).lower(data, *shapes).as_text()
    equations = list(_equations(closed.jaxpr))
    calls_back = any("callback" in equation.primitive.name for equation in equations)
    digest = hashlib.sha256(text.encode()).hexdigest()
    plain = all(map(_is_plain, equations)) and all(np.size(array) for array in data)
    return Program(digest, plain, object() if calls_back else None, closed.jaxpr), data, returned
