"""The table of the front."""

import sys

from mop3jax.reports import summary
from mop3jax.reports.text import Cell, show, table
from mop3jax.results.result import Result

SCREEN_ROWS = 30
SCREEN_OBJECTIVES = 7
SCREEN_BITS = 64


def print_front(result: Result) -> None:
    """Print the front and how it was found. A screen gets an excerpt of a large one, a pipe all."""
    points, objectives = len(result.solutions), len(result.objectives)
    rows, columns, notes = list(range(points)), objectives, []
    if sys.stdout.isatty():
        if points > SCREEN_ROWS:
            rows = [step * (points - 1) // (SCREEN_ROWS - 1) for step in range(SCREEN_ROWS)]
            notes.append(f"{SCREEN_ROWS} evenly spaced rows of {points:,}")
        if objectives > SCREEN_OBJECTIVES:
            columns = SCREEN_OBJECTIVES
            notes.append(f"the first {columns} objectives of {objectives:,}")
    excerpt = [f"Shown: {', and '.join(notes)}. --out and --report hold all."] if notes else []
    show(
        [
            f"{result.problem}: {summary.describe_front(result)}",
            "",
            *(_front_table(result, rows, columns) if points else ["Nothing was evaluated."]),
            "",
            *excerpt,
            *summary.describe_runs(result),
            *summary.describe_trouble(result),
            *summary.describe_certificate(result),
        ]
    )


def _front_table(result: Result, rows: list[int], objectives: int) -> list[str]:
    solutions = [result.solutions[row] for row in rows]
    columns: list[tuple[str, list[Cell]]] = [
        ("plan" if result.plant else "point", [row + 1 for row in rows])
    ]
    for at, title in enumerate(summary.objective_titles(result)[:objectives]):
        columns.append((title, [s.objectives[at] for s in solutions]))
    if bounds := summary.makespan_bounds(result):
        columns.append(("makespan bound", [bounds[row] for row in rows]))
    if plant := result.plant:
        plans = [solution.jobs or () for solution in solutions]
        columns.append(("jobs", [sum(job.count for job in jobs) for jobs in plans]))
        most = (max(plant.surpluses(jobs).items(), key=lambda item: item[1]) for jobs in plans)
        columns.append(("largest surplus in", [name if over else "" for name, over in most]))
    elif len(solutions[0].bits) <= SCREEN_BITS or len(solutions) == 1:
        columns.append(("bits", [solution.bits for solution in solutions]))
    header, cells = zip(*columns, strict=True)
    return table(header, list(zip(*cells, strict=True)))
