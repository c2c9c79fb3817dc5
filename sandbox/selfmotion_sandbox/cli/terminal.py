"""What every command prints, and how it exits."""

import functools
import io
import json
import logging
import os
import sys
import traceback
from collections.abc import Callable, Container, Iterable, Sequence
from pathlib import Path
from typing import Any, TextIO

import typer

NO_SOLUTION = 1
BAD_INPUT = 2
# Python's own status for a crash is 1, which a script would take for "no solution".
INTERNAL_FAULT = 70

# Why stdout could not be written. It is told last, so that a command still saves its files.
_lost_output: list[OSError] = []


def prepare_streams() -> None:
    """Send the solver's warnings to stderr, and let no character stop the output."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    logging.getLogger("selfmotion").addHandler(logging.StreamHandler())


def with_exit_statuses(command: Callable[..., Any]) -> Callable[..., Any]:
    """`command`, with bad input ending in one message and no traceback."""

    @functools.wraps(command)
    def guarded(*args: Any, **values: Any) -> Any:
        from selfmotion.support.errors import SelfMotionError

        try:
            return command(*args, **values)
        except SelfMotionError as error:
            warn(f"error: {error}")
            raise typer.Exit(BAD_INPUT) from None
        except (typer.Exit, typer.Abort, typer.BadParameter):
            raise
        except Exception:
            traceback.print_exc()
            warn("error: This is a fault in selfmotion, not in your input. Please report it.")
            raise typer.Exit(INTERNAL_FAULT) from None
        finally:
            if _lost_output:
                cause = _lost_output.pop().strerror
                warn(f"error: Cannot write the output: {cause}. Make room, or send it elsewhere.")
                raise typer.Exit(BAD_INPUT) from None

    return guarded


def say(text: str = "") -> None:
    """Print plain text on stdout."""
    _write(_harmless(text), sys.stdout)


def warn(text: str) -> None:
    """Print plain text on stderr, which `--json` leaves free."""
    _write(_harmless(text), sys.stderr)


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        warn(f"note: {note}")


def show_facts(facts: Iterable[tuple[str, str]]) -> None:
    for label, text in facts:
        say(f"{label:<10} {text}")


def tell_saved(what: str, path: Path, as_json: bool) -> None:
    (warn if as_json else say)(f"Saved the {what} to {path}")


def show_json(result: dict[str, Any]) -> None:
    _write(json.dumps(result, allow_nan=False), sys.stdout)


def show_table(
    headings: Sequence[str], rows: Iterable[Iterable[object]], right: Container[str] = ()
) -> None:
    """Print a table, with the columns named in `right` aligned as numbers.

    A cell is plain text, never markup, unless it is a `rich.text.Text`.
    """
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in headings:
        table.add_column(heading, justify="right" if heading in right else "left", overflow="fold")
    for row in rows:
        table.add_row(*(c if isinstance(c, Text) else Text(_harmless(str(c))) for c in row))
    console = Console(markup=False)
    if not console.is_terminal:
        console.width = 200  # in a pipe or a file, a row stays on one line
    with console.capture() as captured:
        console.print(table)
    _write("\n".join(line.rstrip() for line in captured.get().splitlines()), sys.stdout)


def _write(text: str, stream: TextIO) -> None:
    """A reader that leaves early, as `head` does, costs neither the files nor the exit status."""
    try:
        print(text, file=stream, flush=True)
    except OSError as error:
        if stream is sys.stdout and not isinstance(error, BrokenPipeError):
            _lost_output.append(error)
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _harmless(text: str) -> str:
    """A name from a file may hold control characters, which a terminal would obey."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)
