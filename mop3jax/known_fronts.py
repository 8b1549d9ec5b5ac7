"""True fronts, for measuring a search and for stopping at. No search reads them."""

import json
from pathlib import Path

import numpy as np

from mop3jax.catalogue import Toy, source_of
from mop3jax.errors import InputError

_PACKAGE = Path(__file__).parent
# A wheel holds its own copy of the checkout's file.
_PLANT_FRONTS = (_PACKAGE / "exact_fronts.json", _PACKAGE.parent / "instances/exact_fronts.json")


def known_front(name: str) -> np.ndarray | None:
    """The true front of one of the paper's 27 plants, or of onemax, trap5 or lotz; else None."""
    plants = json.loads(next(path for path in _PLANT_FRONTS if path.exists()).read_text())
    if name in plants:
        return np.array(plants[name]["front"])
    try:
        source = source_of(name) if name.startswith(("onemax_", "trap5_", "lotz_")) else None
    except InputError:
        return None
    if not isinstance(source, Toy):
        return None
    if source.kind == "trap5":
        blocks = source.genes // 5
        ones = np.arange(blocks + 1.0)
        return np.column_stack([4 * blocks + ones, 5 * blocks - ones])
    ones = np.arange(source.genes + 1.0)
    return np.column_stack([ones, source.genes - ones])
