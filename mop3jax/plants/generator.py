"""Seeded plants with shared machines, by-products and decimal numbers."""

import random
from fractions import Fraction

from mop3jax.errors import InputError
from mop3jax.plants.model import Plant, Recipe


def generate_plant(commodities: int, machines: int | None = None, seed: int = 0) -> Plant:
    """A plant with two to five recipes for each commodity, a third of them with a by-product.

    Without `machines` there is one for every five commodities, from 4 to 40.
    """
    if machines is None:
        machines = min(40, max(4, commodities // 5))
    if commodities < 1 or machines < 1:
        raise InputError("a generated plant needs at least one commodity and one machine")
    draw = random.Random(seed).random  # only random() is the same in every Python version

    def between(low: float, high: float) -> float:
        return low + (high - low) * draw()

    def decimal(value: float, places: int) -> Fraction:
        return Fraction(max(1, round(value * 10**places)), 10**places)

    names = [f"product{index + 1}" for index in range(commodities)]
    batches = [between(10, 60) for _ in names]
    orders = {c: decimal(batch * between(2, 7), 1) for c, batch in zip(names, batches, strict=True)}
    recipes = []
    for index, commodity in enumerate(names):
        hours = between(1, 6)
        for number in range(1, 3 + int(4 * draw())):
            size = between(0.5, 1.6)
            yields = {commodity: decimal(batches[index] * size, 1)}
            if commodities > 1 and draw() < 1 / 3:
                other = (index + 1 + int((commodities - 1) * draw())) % commodities
                yields[names[other]] = decimal(batches[other] * between(0.15, 0.5), 1)
            hosts = sorted({int(machines * draw()) for _ in range(1 + int(3 * draw()))})
            duration = decimal(hours * size**0.7 * between(0.75, 1.3), 2)
            on = tuple(f"machine{host + 1}" for host in hosts)
            recipes.append(Recipe(f"{commodity}-r{number}", on, duration, yields))
    return Plant(orders, tuple(recipes), f"plant_{commodities}_{machines}_{seed}")
