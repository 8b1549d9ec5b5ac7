"""Dominance and the archive, on lists of tuples."""


def covers(one, other):
    return all(a <= b for a, b in zip(one, other, strict=True))


def front(points):
    """The distinct points that no other dominates, all minimised, sorted."""
    kept = []
    for point in sorted(set(map(tuple, points))):
        if not any(covers(other, point) for other in kept):
            kept.append(point)
    return [list(point) for point in kept]


class Archive:
    def __init__(self):
        self.entries, self.violation = {}, float("inf")

    def offer(self, costs, violation, string):
        """Whether the solution entered."""
        if violation > self.violation or violation == float("inf"):
            return False
        if violation < self.violation:
            self.entries, self.violation = {}, violation
        if any(covers(entry, costs) for entry in self.entries):
            return False
        self.entries = {e: s for e, s in self.entries.items() if not covers(costs, e)}
        self.entries[costs] = string
        return True
