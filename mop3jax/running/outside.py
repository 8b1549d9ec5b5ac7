"""Seeds whose fitness is outside JAX: the same kernels, paused at every evaluation."""

from collections.abc import Callable, Sequence

import numpy as np

from mop3jax.kernels.bits import pack_on_host, unpack_on_host
from mop3jax.kernels.space import Score, Space
from mop3jax.running.engine import Engine, Stops, stall_at
from mop3jax.running.machine import Device
from mop3jax.running.programs import Exchange
from mop3jax.running.wave import Saved, Wave

Scorer = Callable[[np.ndarray], tuple[Score, np.ndarray]]


class OutsideWave(Wave):
    """Each seed is a batch of its own, whose state a call then need not copy."""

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
        self._asked: dict[int, np.ndarray] = {}

    def ask(self, indices: Sequence[int], stops: Stops) -> np.ndarray:
        """One candidate for each of these seeds, as rows of bits. It stands until `tell`."""
        for index in indices:
            while index not in self._asked:
                self.compiled("ask", index, stops)()
                exchange = self.batches[index].exchange
                if np.asarray(exchange.found)[0]:
                    self._asked[index] = np.array(exchange.string)
                else:
                    self.grow()
        strings = np.concatenate([self._asked[index] for index in indices])
        return unpack_on_host(strings, self.space.genes).astype(np.int32)

    def tell(
        self, indices: Sequence[int], score: Score, repaired: np.ndarray, stops: Stops
    ) -> None:
        forms = pack_on_host(repaired)
        for row, index in enumerate(indices):
            own = slice(row, row + 1)
            told = Score(score.costs[own], score.violation[own])
            exchange = Exchange(np.ones(1, bool), self._asked.pop(index), told, forms[own])
            self.batches[index] = self.batches[index]._replace(exchange=exchange)
            self.compiled("tell", index, stops)()

    def advance(self, stops: Stops) -> None:
        assert self._scorer is not None
        while True:
            evaluations, changed_at, reached = self.tally()
            budget = np.minimum(stops.evaluations, stall_at(changed_at, stops.patience))
            indices = np.flatnonzero(~reached & (evaluations < budget)).tolist()
            if not indices:
                return
            self.tell(indices, *self._scorer(self.ask(indices, stops)), stops)
