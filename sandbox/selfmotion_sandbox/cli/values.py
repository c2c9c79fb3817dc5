"""Reading the values of flags."""

import math
import re

from selfmotion.support.errors import SelfMotionError
from selfmotion.support.numerals import read_numeral


def numbers(text: str, flag: str, *counts: int) -> tuple[float, ...]:
    """Numbers between commas or spaces, as typed or as pasted from Python or a paper.

    There must be one of `counts` of them, if any counts are given. Infinities pass; NaN does not.
    """
    bare = re.sub(r"^(?:np\.|numpy\.)?array|np\.float64\(([^()]*)\)", r"\1", text.strip())
    bare = bare.strip("[]()").strip()
    if "," in bare and re.search(r"[^,\s]\s+[^,\s]", bare):
        raise SelfMotionError(
            f"{flag} {text!r:.120} mixes commas and spaces. Write decimal points, like 0.5,-1.2."
        )
    values = tuple(_number(word, flag, text) for word in re.split(r"\s*,\s*|\s+", bare))
    if counts and len(values) not in counts:
        wanted = " or ".join(map(str, counts))
        raise SelfMotionError(
            f"{flag} needs {wanted} values, but got {len(values)}: {text!r:.120}."
        )
    return values


def _number(word: str, flag: str, text: str) -> float:
    try:
        value = read_numeral(word)
    except ValueError:
        value = math.nan
    if math.isnan(value):
        found = f"{word!r:.40} is not a number" if word else "a value is missing"
        raise SelfMotionError(
            f"In {flag} {text!r:.120}, {found}. Write numbers between commas, like 0.5,-1.2."
        )
    return value


def by_joint(texts: list[str] | None, flag: str, form: str) -> dict[str, tuple[float, ...]]:
    """The numbers that repeated flags give to joints. `form` is "VALUE" or "LO,HI"."""
    table: dict[str, tuple[float, ...]] = {}
    for text in texts or ():
        joint, _, values = (part.strip() for part in text.rpartition("="))
        if not joint:
            raise SelfMotionError(f"Cannot read {flag} {text!r:.120}. Write {flag} JOINT={form}.")
        if joint in table:
            raise SelfMotionError(f"{flag} names the joint {joint!r} twice. Give it once.")
        table[joint] = numbers(values.replace(":", ","), f"{flag} {joint}", form.count(",") + 1)
    return table


def direction(text: str) -> str | tuple[float, ...]:
    """The value of `--free`: an axis by name, or a vector."""
    return text.strip().lower() if text.strip().isalpha() else numbers(text, "--free")


def rail(text: str) -> str | tuple[str, float, float]:
    """The value of `--rail`: an axis, and perhaps the ends of the travel."""
    axis, *travel = re.split(r"[,:]", text, maxsplit=1)
    if not travel:
        return axis
    lower, upper = numbers(travel[0], "The travel of --rail", 2)
    return axis, lower, upper


def pair(text: str) -> tuple[str, str]:
    """The value of `--ignore`."""
    names = [name.strip() for name in text.split(",")]
    if len(names) != 2 or not all(names):
        raise SelfMotionError(f"Cannot read --ignore {text!r:.120}. Name two, like link3,floor.")
    return names[0], names[1]
