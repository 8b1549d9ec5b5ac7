"""The paint plants of Przewozniczek, Dziurzanski, Zhao and Indrusiak."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from mop3jax.plants.model import Plant, Recipe


class Paint(NamedTuple):
    """How one paint's order and recipes follow from the number k of a machine."""

    order_of: Literal["largest", "sum"]
    order_factor: Fraction
    growth: Literal["exp", "pow", "lin"]  # the yield is rate^k, k^rate or rate * k
    rate: Fraction
    speed: Fraction

    def amount(self, k: int) -> Fraction:
        if self.growth == "exp":
            return self.rate**k
        return Fraction(k**self.rate) if self.growth == "pow" else self.rate * k

    def duration(self, k: int) -> Fraction:
        return self.amount(1) if k == 1 else self.amount(k) / (self.speed * (k - 1))


_Row = tuple[str, Literal["exp", "pow", "lin"], str, str]
_REPEATED: list[_Row] = [
    ("1.3", "exp", "3", "4.05"),
    ("1.05", "exp", "4", "6"),
    ("1.1", "exp", "5.3", "8"),
    ("1.5", "exp", "6", "9"),
]
_ROWS: list[_Row] = [
    *_REPEATED,
    *_REPEATED,
    ("1.5", "pow", "2", "2.5"),
    ("1.2", "pow", "2", "2.5"),
    ("1", "pow", "3", "5.1"),
    ("1", "lin", "2.1", "3.51"),
]
_ORDERS: tuple[Literal["largest", "sum"], ...] = ("largest", "sum")

PAINTS = tuple(
    Paint(order_of, Fraction(factor), growth, Fraction(rate), Fraction(speed))
    for factor, growth, rate, speed in _ROWS
    for order_of in _ORDERS
)

PAPER_PLANTS = (
    *(f"paint_{paints:02}_{machines:02}" for machines in (2, 3) for paints in range(6, 21, 2)),
    *(f"halls_{halls:02}" for halls in range(2, 13)),
)


def paint_plant(paints: Sequence[Paint], machines: int, halls: int, name: str) -> Plant:
    """`halls` copies of a hall in which every paint has one recipe on each machine."""
    orders, recipes = {}, []
    numbers = range(1, machines + 1)
    for hall in range(halls):
        for index, paint in enumerate(paints, start=hall * len(paints) + 1):
            commodity = f"paint{index}"
            amounts = [paint.amount(k) for k in numbers]
            base = max(amounts) if paint.order_of == "largest" else sum(amounts)
            orders[commodity] = paint.order_factor * base
            for k in numbers:
                machine = f"machine{hall * machines + k}"
                yields = {commodity: paint.amount(k)}
                recipes.append(Recipe(f"{commodity}-r{k}", (machine,), paint.duration(k), yields))
    return Plant(orders, tuple(recipes), name)
