"""Time and memory against genes and against seeds. Each point is a process of its own."""

import argparse
import multiprocessing
import re
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import mop3jax
from experiments.common import rate, show

FIGURE = Path(__file__).parents[1] / "docs/images/scaling.png"
METHODS = ("mo-p3", "mo-p3-plus")
# A hall has 46 genes. (problem, seeds, evaluations)
BY_GENES = [(f"halls_{halls}", 2, 300_000) for halls in (1, 4, 11, 32, 87)]
BY_SEEDS = [("paint_20_02", seeds, 100_000) for seeds in (1, 2, 10, 50, 500)]
LARGE = [("paint_20_03", "mo-p3", 50, 200_000), ("plant_200_40_100", "mo-p3-plus", 50, 10**6)]


def peak_memory() -> float:
    """This process's own, in GB, on Linux. `getrusage` would include its parent's."""
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1024e-9


def _measure(name: str, method: str, seeds: int, evaluations: int) -> tuple[int, float, float]:
    problem = mop3jax.load(name)
    result = mop3jax.solve(problem, method=method, seeds=seeds, evaluations=evaluations)
    return problem.genes, 1e9 / rate(result), peak_memory()


def measure(name: str, method: str, seeds: int, evaluations: int) -> tuple[int, float, float]:
    """The genes, the nanoseconds of wall time for an evaluation, and the peak memory in GB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, name, method, seeds, evaluations).result()


def scaling(_: argparse.Namespace) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 6), layout="constrained")
    columns = figure.subplots(2, 2, sharex="col").T
    for (time, memory), cases in zip(columns, (BY_GENES, BY_SEEDS), strict=True):
        for method in METHODS:
            genes, nanoseconds, peaks = np.array(
                [measure(n, method, *rest) for n, *rest in cases]
            ).T
            x = genes if cases is BY_GENES else [seeds for _, seeds, _ in cases]
            time.loglog(x, nanoseconds, "o-", label=method)
            memory.semilogx(x, peaks, "o-")
        time.set(
            ylabel="ns for an evaluation",
            title="halls, 2 seeds" if cases is BY_GENES else cases[0][0],
        )
        memory.set(
            xlabel="genes" if cases is BY_GENES else "seeds", ylabel="peak memory, GB", ylim=0
        )
        for axes in (time, memory):
            axes.grid(alpha=0.3)
    columns[0][0].legend()
    figure.savefig(FIGURE, dpi=100)
    rows = [
        [name, method, f"{s} x {e:,}", f"{measure(name, method, s, e)[2]:.2f}"]
        for name, method, s, e in LARGE
    ]
    show("Peak memory", ["plant", "method", "seeds x evaluations", "GB"], rows)
