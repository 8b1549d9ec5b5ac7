"""Seeds whose fitness is outside JAX: the same kernels, paused at every evaluation."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from mop3jax.kernels.bits import pack_on_host, unpack_on_host
from mop3jax.kernels.space import Score, Space
from mop3jax.running.engine import Engine, Stops
from mop3jax.running.machine import Device
from mop3jax.running.programs import ASKING, CROWDED, numerics
from mop3jax.running.wave import Saved, Wave

Scorer = Callable[[np.ndarray], tuple[Score, np.ndarray]]


class OutsideWave(Wave):
    """Each seed is a batch of its own, whose state a call then need not copy."""

    kind = "relay"

    def __init__(
        self,
        engine: Engine,
        space: Space,
        seeds: Sequence[int],
        lanes: Sequence[Device],
        saved: Saved | None = None,
        scorer: Scorer | None = None,
    ) -> None:
        super().__init__(engine, space, seeds, [lanes[0]] * len(seeds), saved)
        self._scorer = scorer
        self._offers = np.zeros((len(seeds), 1 + space.words), np.uint32)

    def advance(self, stops: Stops) -> None:
        assert self._scorer is not None
        self.begin(stops)
        while len(bits := self.ask()):
            self.tell(*self._scorer(bits))

    def begin(self, stops: Stops) -> None:
        """Has each seed offer a candidate, now and after every `tell`, until it meets a stop."""
        self._shared = (self._spaces[self.devices[0]], self._place(stops, self.devices[0]))
        self._no_answer = np.zeros(self.space.objectives + 1 + self.space.words)
        self._relay((index, self._no_answer) for index in range(len(self.seeds)))

    def ask(self) -> np.ndarray:
        """The candidates on offer, as rows of bits."""
        strings = self._offers[self._offers[:, 0] == ASKING, 1:]
        return unpack_on_host(strings, self.space.genes).astype(np.int32)

    def tell(self, score: Score, repaired: np.ndarray) -> None:
        """Takes a row for each row of `ask`."""
        answers = np.concatenate([score.costs, score.violation[:, None], pack_on_host(repaired)], 1)
        self._relay(zip(np.flatnonzero(self._offers[:, 0] == ASKING), answers, strict=True))

    def _relay(self, answers: Iterable[tuple[int, np.ndarray]]) -> None:
        called = []
        with numerics():
            for index, answer in answers:
                shared = (*self._shared, answer)
                self.batches[index] = self._program(index, shared)(shared, self.batches[index])
                called.append(index)
        for index in called:  # only now, so that one call runs while the next is being made
            self._offers[index] = self.batches[index].offer
        if crowded := np.flatnonzero(self._offers[:, 0] == CROWDED).tolist():
            self.grow()
            self._relay((index, self._no_answer) for index in crowded)
