"""The compiled calls over a batch of seeds, each compiled once for its shapes."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, Literal, NamedTuple

import jax
from jax.sharding import SingleDeviceSharding

from mop3jax.kernels import native
from mop3jax.kernels.arrays import Array
from mop3jax.kernels.space import Score, Space
from mop3jax.methods.method import State
from mop3jax.running import program_cache
from mop3jax.running.engine import Engine, Status, Stops
from mop3jax.running.machine import Device

Kind = Literal["advance", "ask", "tell"]

_KEPT = 64
_compiled: dict[Any, Callable[..., Any]] = {}
_lock = threading.Lock()


@contextmanager
def numerics() -> Iterator[None]:
    """The JAX settings of the search. They hold in this thread and this block only."""
    with (
        jax.enable_x64(True),
        jax.numpy_dtype_promotion("standard"),
        jax.numpy_rank_promotion("allow"),
    ):
        yield


class Exchange(NamedTuple):
    """A candidate on its way out to a fitness outside JAX, and back."""

    found: Array
    string: Array
    score: Score
    form: Array


class Slot(NamedTuple):
    """A seed's place in a batch. Programs take and return it, so that all is updated in place."""

    state: State
    live: Array  # false where a batch has more places than seeds
    status: Status
    exchange: Exchange


def _advance(engine: Engine, shared: tuple[Space, Stops], slot: Slot) -> Slot:
    space, stops = shared
    stops = stops._replace(evaluations=stops.evaluations * slot.live)
    state, status = engine.advance(space, slot.state, stops)
    return slot._replace(state=state, status=status)


def _ask(engine: Engine, shared: tuple[Space, Stops], slot: Slot) -> Slot:
    state, string, found = engine.next_candidate(shared[0], slot.state)
    exchange = slot.exchange._replace(found=found, string=string)
    return Slot(state, slot.live, slot.status._replace(crowded=engine.crowded(state)), exchange)


def _tell(engine: Engine, shared: tuple[Space, Stops], slot: Slot) -> Slot:
    space, stops = shared
    state = engine.settle(space, engine.tell(space, slot.state, *slot.exchange[1:]))
    return slot._replace(state=state, status=engine.status(state, engine.reached(state, stops)))


def over_seeds(kind: Kind, engine: Engine, space: Space, platform: str) -> native.SeedFunction:
    """The call for a whole batch: one seed's function, vmapped."""
    function: native.SeedFunction = partial(
        {"advance": _advance, "ask": _ask, "tell": _tell}[kind], engine
    )
    if platform == "cpu":
        function = native.one_kernel(function) if space.fits_one_kernel else function
        function = native.in_turns(function)
    return jax.vmap(function, in_axes=(None, 0))


def program(
    kind: Kind, engine: Engine, device: Device, shared: Any, own: Any
) -> Callable[..., Any]:
    """The compiled `over_seeds` for arguments of these shapes. It consumes `own`."""
    leaves, structure = jax.tree.flatten((shared, own))
    key = (kind, engine, device, structure, tuple((x.shape, x.dtype) for x in leaves))
    with _lock:
        if key not in _compiled:
            if len(_compiled) >= _KEPT:
                del _compiled[next(iter(_compiled))]
            with numerics():
                build = lambda: _compile(kind, engine, device, shared, own)  # noqa: E731
                _compiled[key] = program_cache.fetch(key, device, (shared, own), build)
        return _compiled[key]


def _compile(kind: Kind, engine: Engine, device: Device, shared: Any, own: Any) -> Any:
    sharding = SingleDeviceSharding(device)
    shapes = jax.tree.map(
        lambda x: jax.ShapeDtypeStruct(x.shape, x.dtype, sharding=sharding), (shared, own)
    )
    function = over_seeds(kind, engine, shared[0], device.platform)
    lowered = jax.jit(function, donate_argnums=1, keep_unused=True).lower(*shapes)
    return lowered.compile(native.CPU_OPTIONS if device.platform == "cpu" else None)
