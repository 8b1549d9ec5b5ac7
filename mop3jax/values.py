"""Checks on the numbers that users pass as arguments."""

import math
import numbers
import sys
from typing import Any

from mop3jax.errors import InputError


def _real(value: Any) -> Any:
    """A Python number for a finite number of any kind, and otherwise None."""
    if getattr(value, "shape", None) == ():
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return None
    return value if isinstance(value, numbers.Rational) or math.isfinite(value) else None


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    """`value` as an int. 1e6 is accepted."""
    number = _real(value)
    if number is None or number != int(number) or not least <= number <= most:
        raise InputError(
            f"{name}: expected a whole number from {least:,} to {most:,}, not {value!r}"
        )
    return int(number)


def positive_number(name: str, value: Any) -> float:
    number = _real(value)
    if number is None or not 0 < number <= sys.float_info.max:
        raise InputError(f"{name}: expected a number above 0, not {value!r}")
    return float(number)
