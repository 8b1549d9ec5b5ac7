"""From a study to the pieces that are still to run."""

import hashlib
import itertools
import json
import math
import re
from dataclasses import dataclass
from typing import Any

import mop3jax
from mop3jax.files.fronts import read_front
from mop3jax.studies.folder import Finished, piece_name
from mop3jax.studies.manifest import Cell, Manifest, Subject
from mop3jax.studies.piece import Piece
from mop3jax.studies.study import ProblemEntry, Study, Variant
from mop3jax.version import __version__

# Only to rank pieces limited by time among those limited by evaluations.
GENE_EVALUATIONS_A_SECOND = 1e8


@dataclass(frozen=True, eq=False)
class Plan:
    study: Study
    manifest: Manifest
    problems: dict[Subject, Any]  # as `mop3jax.load` returns them

    def pieces(self, finished: Finished) -> list[Piece]:
        """The seeds that `finished` lacks, in batches, the longest first."""
        pieces = [
            (_length(cell, seeds), self._piece(cell, seeds))
            for cell in self.manifest.cells
            for seeds in batches(self.study.seeds, self.study.batch, finished.seeds(cell))
        ]
        return [piece for _, piece in sorted(pieces, key=lambda pair: -pair[0])]

    def _piece(self, cell: Cell, seeds: range) -> Piece:
        which = f"seed {seeds[0]}" if len(seeds) == 1 else f"seeds {seeds[0]} to {seeds[-1]}"
        return Piece(
            name=piece_name(cell, seeds),
            title=f"{cell.subject.label}, {cell.variant.label(self.study.variants)}, {which}",
            problem=self.problems[cell.subject],
            variant=cell.variant,
            seeds=seeds,
            target=cell.subject.front if self.study.stop_at_front else None,
        )


def plan_study(study: Study) -> Plan:
    """Loads every problem, so that a bad one is found before any search starts."""
    problems: dict[Subject, Any] = {}
    cells = []
    for entry in study.problems:
        problem = mop3jax.load(*(entry.files or (entry.name,)), surplus=entry.surplus)
        subject = _subject(entry, problem)
        problems[subject] = problem
        identity = {
            "version": __version__,
            "problem": [hashlib.sha256(path.read_bytes()).hexdigest() for path in entry.files]
            or entry.name,
            "surplus": entry.surplus,
            "target": subject.front.tolist()
            if study.stop_at_front and subject.front is not None
            else None,
        }
        cells += [Cell(subject, v, _key(entry, identity, v, study)) for v in study.variants]
    return Plan(study, Manifest(study.title, study.seeds, tuple(cells), study.skipped), problems)


def batches(seeds: range, batch: int, done: set[int]) -> list[range]:
    """The seeds not done, cut at multiples of `batch`, so that a rerun makes the same pieces."""
    groups = itertools.groupby(seeds, lambda seed: (seed in done, (seed - seeds.start) // batch))
    missing = [list(group) for (is_done, _), group in groups if not is_done]
    return [range(group[0], group[-1] + 1) for group in missing]


def _subject(entry: ProblemEntry, problem: Any) -> Subject:
    if entry.front is not None:
        front = read_front(entry.front, len(problem.objectives))
    elif not entry.files and entry.surplus == "largest":
        front = mop3jax.known_front(entry.name)
    else:
        front = None
    return Subject(entry.label, entry.family, problem.genes, tuple(problem.objectives), front)


def _key(entry: ProblemEntry, problem: dict[str, Any], variant: Variant, study: Study) -> str:
    identity: list[Any] = [problem, variant.method, variant.settings]
    if "seconds" in variant.settings:  # the seeds of a piece share that time
        identity.append([study.seeds.start, study.seeds.stop, study.batch])
    digest = hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()
    label = re.sub(r"\W+", "_", entry.label, flags=re.ASCII)[:60]
    # The label's own digest keeps apart labels that differ only in what a file name cannot hold.
    if label != entry.label:
        label += hashlib.sha256(entry.label.encode()).hexdigest()[:6]
    return f"{label}-{variant.method}-{digest[:16]}"


def _length(cell: Cell, seeds: range) -> float:
    """A guess at a piece's time, good enough to order them."""
    settings = cell.variant.settings
    work = len(seeds) * cell.subject.genes * settings.get("evaluations", math.inf)
    return min(work / GENE_EVALUATIONS_A_SECOND, settings.get("seconds", math.inf))
