"""Plants from files of any format."""

from mop3jax.errors import InputError
from mop3jax.files.faults import printable
from mop3jax.files.sources import read_source
from mop3jax.files.text import PathLike
from mop3jax.plants.model import Plant


def read_plant(path: PathLike) -> Plant:
    """The plant in a JSON, CSV, xlsx or definition file."""
    source = read_source(path)
    if not isinstance(source, Plant):
        raise InputError(f"{printable(path)}: this is a knapsack or max-cut file, not a plant")
    return source
