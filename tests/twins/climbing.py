"""The first-improvement hill climber as a plain loop."""

import itertools


def candidates(bits, order, cost):
    """Every string that the climber evaluates, in turn."""
    seen, least, tried = [list(bits)], cost(bits), set()
    for gene in itertools.cycle(order):
        if len(tried) == len(order):
            return seen
        seen.append([bit ^ (at == gene) for at, bit in enumerate(bits)])
        if cost(seen[-1]) < least:
            bits, least, tried = seen[-1], cost(seen[-1]), set()
        tried.add(gene)
