"""The errors that bad input causes."""

from collections.abc import Iterable
from difflib import get_close_matches


class SelfMotionError(ValueError):
    """Bad input. The message names the cause and the mend."""


def unknown_name(what: str, name: object, choices: Iterable[str]) -> SelfMotionError:
    """The error for a name that is none of `choices`."""
    choices = list(choices)
    close = get_close_matches(str(name), choices, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return SelfMotionError(f"Unknown {what} {name!r}.{hint} Choose from: {', '.join(choices)}.")


def listed(words: Iterable[str]) -> str:
    """Such as "a, b and c"."""
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def counted(count: int, noun: str) -> str:
    """A count with its noun, such as "1 joint" or "7 joints"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"
