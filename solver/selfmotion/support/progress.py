"""Telling the caller how far a long job has come."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import TypeAlias

from selfmotion.support.errors import SelfMotionError

Report: TypeAlias = Callable[[int, int], object]  # called with the poses done, and all of them


@contextmanager
def reporting(progress: Report | bool | None) -> Iterator[Report]:
    """The caller's own function, a bar for True, or silence."""
    if callable(progress):
        yield progress
    elif progress is True:
        with _bar() as report:
            yield report
    elif progress is None or progress is False:
        yield lambda done, total: None
    else:
        raise SelfMotionError(
            f"progress must be True or a function of (done, total), not {progress!r:.80}."
        )


def _plain_bar() -> Report:
    shown = None

    def report(done: int, total: int) -> None:
        nonlocal shown
        if (percent := 100 * done // max(total, 1)) != shown:
            print(f"\rSolving [{'#' * (percent // 4):<25}] {done}/{total}", end="", flush=True)
            shown = percent

    return report


@contextmanager
def _bar() -> Iterator[Report]:
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    if console.is_jupyter and find_spec("ipywidgets") is None:  # without which rich only warns
        yield _plain_bar()
        print()
        return
    if not (console.is_terminal or console.is_jupyter):
        yield lambda done, total: None  # before rich 14.3, a disabled bar prints a blank line
        return
    with progress.Progress(
        progress.TextColumn("Solving"),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        console=console,
        transient=True,
        refresh_per_second=4,
        redirect_stdout=False,
    ) as bar:

        def report(done: int, total: int) -> None:
            if bar.task_ids:
                bar.update(bar.task_ids[0], completed=done)
            else:  # starting from what a resumed survey already has keeps the estimate honest
                bar.add_task("", total=total, completed=done)

        yield report
