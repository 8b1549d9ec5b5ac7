"""The paper's encoding and repair, gene by gene and in exact fractions."""

import itertools
import math
from collections import Counter

from tests.twins.fronts import front


def genes(plant):
    """The (recipe, machine) of each gene."""
    found, placed = [], set()
    for commodity in plant.orders:
        for recipe in plant.recipes:
            if commodity in recipe.yields and recipe.name not in placed:
                placed.add(recipe.name)
                runs = max(math.ceil(plant.orders[c] / d) for c, d in recipe.yields.items())
                found += [(recipe.name, m) for m in recipe.machines for _ in range(runs)]
    return found


def jobs(plant, bits):
    return Counter(gene for gene, bit in zip(genes(plant), bits, strict=True) if int(bit))


def surpluses(plant, counts):
    spare = {commodity: -order for commodity, order in plant.orders.items()}
    for (recipe, _), count in counts.items():
        for commodity, amount in plant.recipe_named[recipe].yields.items():
            spare[commodity] += count * amount
    return spare


def objectives(plant, counts, each=False):
    loads = Counter()
    for (recipe, machine), count in counts.items():
        loads[machine] += count * plant.recipe_named[recipe].duration
    spare = list(surpluses(plant, counts).values())
    return [max(loads.values()), *(spare if each else [max(spare)])]


def repair(plant, bits):
    bits = list(map(int, bits))
    spare = surpluses(plant, jobs(plant, bits))
    for at, (recipe, _) in enumerate(genes(plant)):
        yields, old = plant.recipe_named[recipe].yields, bits[at]
        if any(spare[c] < 0 for c in yields):
            bits[at] = 1
        elif all(spare[c] - old * amount >= 0 for c, amount in yields.items()):
            bits[at] = 0
        for commodity, amount in yields.items():
            spare[commodity] += (bits[at] - old) * amount
    return bits


def lean(plant, bits):
    """With no spare job. The first pass meets every order, and so the second only drops jobs."""
    return repair(plant, repair(plant, bits))


def brute_force(plant, each=False):
    """The front over every plan that meets the orders."""
    most = Counter(genes(plant))
    choices = itertools.product(*(range(n + 1) for n in most.values()))
    plans = (dict(zip(most, counts, strict=True)) for counts in choices)
    met = (plan for plan in plans if min(surpluses(plant, plan).values()) >= 0)
    return [list(map(float, p)) for p in front(objectives(plant, plan, each) for plan in met)]
