"""Typed access to JSON that a program wrote, where the first fault is enough."""

import sys
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np

from mop3jax.errors import InputError


class Node:
    """A value that knows its path, such as runs[3].front, and names it when it is wrong."""

    def __init__(self, value: Any, heading: str, path: str = "") -> None:
        self.value, self.heading, self.path = value, heading, path

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.heading}: {self.path.lstrip('.') or 'it'} {cause}")

    def __contains__(self, key: str) -> bool:
        return self.members().get(key) is not None

    def __getitem__(self, key: str) -> "Node":
        child = self.get(key, None)
        if child.value is None:
            raise child.fault("is missing")
        return child

    def __iter__(self) -> Iterator["Node"]:
        for index, value in enumerate(self._of((list,), "a list")):
            yield Node(value, self.heading, f"{self.path}[{index}]")

    def get(self, key: str, default: Any) -> "Node":
        return Node(self.members().get(key, default), self.heading, f"{self.path}.{key}")

    def members(self) -> dict[str, Any]:
        return self._of((dict,), "an object")

    def text(self) -> str:
        return self._of((str,), "text")

    def one_of(self, choices: Sequence[str]) -> Any:
        if self.value not in choices:
            raise self.fault(f"should be one of {', '.join(choices)}")
        return self.value

    def whole(self, least: int | None = 0) -> int:
        value = self._of((int,), "a whole number")
        if least is not None and value < least:
            raise self.fault(f"should be at least {least}")
        if abs(value) >= 2**64:
            raise self.fault("is too large")
        return value

    def number(self) -> float:
        if not abs(self._of((int, float), "a number")) <= sys.float_info.max:
            raise self.fault("should be a finite number")
        return self.value

    def points(self, objectives: int) -> np.ndarray:
        """An array of points x objectives."""
        rows = self._of((list,), "a list")
        fault = self.fault(f"should be a list of points, each with {objectives} finite numbers")
        if not all(type(row) is list and len(row) == objectives for row in rows):
            raise fault
        values = list(chain.from_iterable(rows))
        if not set(map(type, values)) <= {int, float}:
            raise fault
        try:
            points = np.array(values, dtype=float).reshape(-1, objectives)
        except OverflowError:
            raise fault from None
        if not np.isfinite(points).all():
            raise fault
        return points

    def _of(self, types: tuple[type, ...], kind: str) -> Any:
        if type(self.value) not in types:
            raise self.fault(f"should be {kind}")
        return self.value
