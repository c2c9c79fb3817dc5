"""One <joint> of a URDF."""

import math
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches

from selfmotion.robots.model import JointKind, Mimic, TreeJoint
from selfmotion.robots.urdf.attributes import (
    only_child,
    read_bound,
    read_name,
    read_number,
    read_numbers,
    read_origin,
)
from selfmotion.robots.urdf.xml_tree import Element
from selfmotion.support.arrays import LARGEST_RADIANS, Array
from selfmotion.support.errors import SelfMotionError, unknown_name
from selfmotion.support.transforms import unit

_KINDS: dict[str, JointKind] = {
    "revolute": "revolute",
    "continuous": "revolute",
    "prismatic": "prismatic",
    "fixed": "fixed",
    "floating": "floating",
    "planar": "planar",
}
_ATTRIBUTES = {
    "origin": {"xyz", "rpy", "quat_xyzw"},
    "axis": {"xyz"},
    "limit": {"lower", "upper", "velocity"},
    "safety_controller": {"soft_lower_limit", "soft_upper_limit"},
    "mimic": {"joint", "multiplier", "offset"},
}


def read_joint(element: Element, links: dict[str, Element]) -> TreeJoint:
    name, written = read_name(element), read_name(element, "type").lower()
    if written not in _KINDS:
        raise element.error(f"in joint {name!r}: {unknown_name('type', written, _KINDS)}")
    kind, origin = _KINDS[written], read_origin(element)
    parent, child = (_link_of(element, role, links) for role in ("parent", "child"))
    joint = TreeJoint(name, kind, parent, child, origin, slip_note=_slip_note(element))
    if kind in ("revolute", "prismatic"):
        joint = replace(
            joint, axis=_axis(element), mimic=_mimic(element), max_velocity=_max_velocity(element)
        )
    if written in ("revolute", "prismatic"):
        lower, upper, note = _limits(element)
        joint = replace(
            joint,
            lower=lower,
            upper=upper,
            limit_note=note,
            soft_limits=_soft_limits(element, lower, upper),
        )
    return joint


def _axis(joint: Element) -> Array:
    element = only_child(joint, "axis")
    axis = read_numbers(element, "xyz", (1, 0, 0))
    if element and not axis.any():
        raise element.error(f'joint {read_name(joint)!r} has a zero axis. Give one, as "0 0 1".')
    return unit(axis)


def _slip_note(joint: Element) -> str | None:
    """Every URDF reader skips what it does not know, so a slip of the pen moves a joint."""
    for child in joint.children:
        if child.tag in _ATTRIBUTES:
            slips = [key for key in child.attributes if _resembles(key, _ATTRIBUTES[child.tag])]
        else:
            slips = [child.tag] if _resembles(child.tag, _ATTRIBUTES) else []
        if slips:
            return f"Ignored the unknown {slips[0]!r} at line {child.line}. Is it misspelt?"
        if child.tag == "axis" and "xyz" not in child.attributes:
            return f"The <axis> at line {child.line} has no xyz, so it is the default, 1 0 0."
        if child.tag == "origin" and _like_degrees(*read_numbers(child, "rpy", (0, 0, 0))):
            return f"The rpy at line {child.line} looks like degrees, but a URDF is in radians."
    return None


def _like_degrees(*angles: float) -> bool:
    """Still larger numbers, such as 999, stand for no limit."""
    return LARGEST_RADIANS < max(map(abs, angles)) <= 360


def _resembles(word: str, known: Collection[str]) -> bool:
    return word not in known and bool(get_close_matches(word[:80].lower(), known, cutoff=0.66))


def _link_of(joint: Element, role: str, links: dict[str, Element]) -> str:
    element = only_child(joint, role)
    if element is None:
        raise joint.error(f'joint {read_name(joint)!r} has no {role}. Add <{role} link="…"/>.')
    link = read_name(element, "link")
    if link not in links:
        raise element.error(
            f"the {role} of joint {read_name(joint)!r} is the link {link!r}, which is missing. "
            f'Correct the name, or add <link name="{link}"/>.'
        )
    return link


def _limits(joint: Element) -> tuple[float, float, str | None]:
    """A joint's limits, and a note if they are likely to surprise."""
    name, limit = read_name(joint), only_child(joint, "limit")
    if limit is None or not {"lower", "upper"} & set(limit.attributes):
        return (
            -math.inf,
            math.inf,
            f"Joint {name!r} has no limits in the file, so it has none here.",
        )
    lower, upper = read_bound(limit, "lower"), read_bound(limit, "upper")
    if lower > upper or lower == math.inf or upper == -math.inf:
        raise limit.error(
            f"joint {name!r} has reversed limits: lower is {lower:g} and upper is {upper:g}. "
            "Swap them."
        )
    if lower == upper:
        return lower, upper, f"Both limits of joint {name!r} are {lower:g}. Set them with --limit."
    if read_name(joint, "type").lower() == "revolute" and _like_degrees(lower, upper):
        return lower, upper, f"The limits of joint {name!r} look like degrees, but must be radians."
    return lower, upper, None


def _max_velocity(joint: Element) -> float:
    """A file that does not know the speed writes 0, or nothing that can be read."""
    with suppress(SelfMotionError):
        if (limit := joint.first("limit")) and (speed := read_number(limit, "velocity", 0)) > 0:
            return speed
    return math.inf


def _soft_limits(joint: Element, lower: float, upper: float) -> tuple[float, float] | None:
    """What is left of the limits within those of a <safety_controller>, if that is less."""
    safety = joint.first("safety_controller")
    if safety is None:
        return None
    low, high = lower, upper
    with suppress(SelfMotionError):
        if "soft_lower_limit" in safety.attributes:
            low = max(lower, read_bound(safety, "soft_lower_limit"))
        if "soft_upper_limit" in safety.attributes:
            high = min(upper, read_bound(safety, "soft_upper_limit"))
    # Exporters write two zeros for a controller that has no limits.
    return (low, high) if low < high and (low, high) != (lower, upper) else None


def _mimic(joint: Element) -> Mimic | None:
    if (mimic := only_child(joint, "mimic")) is None:
        return None
    return Mimic(
        read_name(mimic, "joint"),
        read_number(mimic, "multiplier", 1),
        read_number(mimic, "offset", 0),
    )
