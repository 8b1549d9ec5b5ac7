"""The progress bar, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# (the share of the work that is done, if known; a few words)
Report = Callable[[float | None, str], None]

_LOG_SECONDS = 10


@contextmanager
def progress_bar(title: str, shown: bool) -> Iterator[Report]:
    """A bar on a terminal, and in a log one line every few seconds."""
    if not shown:
        yield lambda share, text: None
    elif sys.stderr.isatty():
        yield from _bar(title)
    else:
        yield _log(title)


def _bar(title: str) -> Iterator[Report]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    name, note = (
        TextColumn(f"{{task.{f}}}", markup=False) for f in ("description", "fields[text]")
    )
    columns = (name, BarColumn(), TaskProgressColumn(), note, TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=None, text="compiling")
        yield lambda share, text: bar.update(
            task, total=None if share is None else 1, completed=share, text=text
        )


def _log(title: str) -> Report:
    due = 0.0

    def report(share: float | None, text: str) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _LOG_SECONDS
            print(f"{title}: {'' if share is None else f'{share:.0%}, '}{text}", file=sys.stderr)

    return report
