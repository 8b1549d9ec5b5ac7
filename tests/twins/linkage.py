"""Linkage from its definition."""

import math
from collections import Counter

import numpy as np


def entropy(*columns):
    shares = [n / len(columns[0]) for n in Counter(zip(*columns, strict=True)).values()]
    return -sum(p * math.log(p) for p in shares)


def information(one, other):
    return entropy(one) + entropy(other) - entropy(one, other)


def distance(one, other):
    joint = entropy(one, other)
    return (joint - information(one, other)) / joint if joint else 0.0


def distances(population):
    columns = np.transpose(population).tolist()
    return np.array([[distance(one, other) for other in columns] for one in columns])


def clusters(children):
    """The leaves under each node of a tree, from the two children of each join."""
    nodes = [frozenset([leaf]) for leaf in range(len(children) + 1)]
    for left, right in children:
        nodes.append(nodes[int(left)] | nodes[int(right)])
    return nodes


def between(matrix, one, other):
    """The distance of two clusters: the mean over their pairs of genes."""
    return matrix[np.ix_(list(one), list(other))].mean()
