"""Setting limits, locking joints, and holding still whatever is off the chain."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from selfmotion.robots.model import Mimic, Model, TreeJoint
from selfmotion.robots.urdf.attributes import clean_name
from selfmotion.support.arrays import as_number
from selfmotion.support.errors import SelfMotionError, unknown_name

# Files round their limits, so a lock at π must pass a limit of 3.14.
LIMIT_ROUNDING = 5e-3


def checked_limits(pair: Any, owner: str) -> tuple[float, float]:
    """A lower and an upper limit. Either may be infinite."""
    what = f"The limits of {owner}"
    try:
        lower, upper = [pair] if isinstance(pair, str) else pair
    except (TypeError, ValueError):
        raise SelfMotionError(f"{what} must be a lower and an upper, not {pair!r:.80}.") from None
    lower, upper = _bound(lower, -math.inf, what), _bound(upper, math.inf, what)
    if lower > upper:
        raise SelfMotionError(f"{what} are reversed: {lower:g} is above {upper:g}. Swap them.")
    return lower, upper


def with_limits(model: Model, limits: Mapping[str, Any] | None) -> Model:
    changed = {
        name: checked_limits(pair, f"joint {name!r}")
        for name, pair in _by_joint(model, limits, "limits", "(lower, upper)").items()
    }

    def limited(joint: TreeJoint) -> TreeJoint:
        if joint.name not in changed:
            return joint
        lower, upper = changed[joint.name]
        return replace(joint, lower=lower, upper=upper, soft_limits=None, limit_note=None)

    return replace(model, joints=tuple(map(limited, model.joints)))


def with_only_chain_moving(model: Model, tip: str, lock: Mapping[str, float] | None) -> Model:
    """The model with every joint fixed, but for the unlocked ones from the root to `tip`.

    Those that mimic one of these move too, and name it as their leader.
    """
    joints = {joint.name: joint for joint in model.joints}
    held = {
        name: _checked_lock(joints[name], value)
        for name, value in _by_joint(model, lock, "lock", "value").items()
    }
    chain = {joint.name for joint in model.path_to(tip) if joint.moves}
    sources = {name: _source(joint, joints, held) for name, joint in joints.items()}
    moving = {name for name in chain if sources[name][0] not in held}
    for name in (name for name in joints if name in moving):
        _check_supported(joints[name])
    for name in held:
        _check_not_driven(joints[name], joints, moving)

    def settled(joint: TreeJoint) -> TreeJoint:
        if joint.name in moving or not joint.moves:
            return joint
        source, multiplier, offset = sources[joint.name]
        if source in moving:
            return replace(joint, mimic=Mimic(source, multiplier, offset))
        value = held.get(source, min(max(0.0, joints[source].lower), joints[source].upper))
        pose = joint.pose(multiplier * value + offset)
        return replace(joint, kind="fixed", origin=pose, mimic=None, limit_note=None)

    return replace(model, joints=tuple(map(settled, model.joints)))


def _bound(value: Any, unlimited: float, what: str) -> float:
    if value is None or (isinstance(value, float) and value == unlimited):
        return unlimited
    return as_number(value, what)


def _by_joint(model: Model, given: Any, keyword: str, example: str) -> dict[str, Any]:
    """`given`, once its keys are known to be moving joints."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise SelfMotionError(f"{keyword} must be {{joint name: {example}}}, not {given!r:.80}.")
    names = [joint.name for joint in model.joints if joint.moves]
    for name in given:
        if clean_name(name) not in names:
            raise unknown_name("moving joint", name, names)
    return {clean_name(name): value for name, value in given.items()}


def _checked_lock(joint: TreeJoint, value: float) -> float:
    value = as_number(value, f"The lock of joint {joint.name!r}")
    if joint.kind in ("floating", "planar") and value != 0:
        raise SelfMotionError(f"Joint {joint.name!r} is {joint.kind}, so it locks only at 0.")
    if not joint.lower - LIMIT_ROUNDING <= value <= joint.upper + LIMIT_ROUNDING:
        raise SelfMotionError(
            f"Joint {joint.name!r} cannot be locked at {value:g}: its limits are {joint.lower:g} "
            f"to {joint.upper:g}. Lock it within them, or widen them with --limit."
        )
    return value


def _source(
    joint: TreeJoint, joints: dict[str, TreeJoint], held: dict[str, float]
) -> tuple[str, float, float]:
    """The joint that sets this one's value in the end, with the multiplier and the offset."""
    multiplier, offset = 1.0, 0.0
    while joint.mimic and joint.name not in held and joint.mimic.leader in joints:
        offset += multiplier * joint.mimic.offset
        multiplier *= joint.mimic.multiplier
        joint = joints[joint.mimic.leader]
    return joint.name, multiplier, offset


def _check_supported(joint: TreeJoint) -> None:
    if joint.kind in ("floating", "planar"):
        raise SelfMotionError(
            f"Joint {joint.name!r} is {joint.kind}, and a chain takes only joints that turn or "
            f"slide. Start after it with --base {joint.child}, or hold it with "
            f"--lock {joint.name}=0."
        )
    if joint.mimic:
        raise SelfMotionError(
            f"Joint {joint.name!r} mimics {joint.mimic.leader!r}, and the joints of a chain must "
            f"be independent. End before it with --tip {joint.parent}, or hold both with "
            f"--lock {joint.mimic.leader}=VALUE."
        )


def _check_not_driven(joint: TreeJoint, joints: dict[str, TreeJoint], moving: set[str]) -> None:
    source = _source(joint, joints, {})[0]
    if source in moving:
        raise SelfMotionError(
            f"Joint {joint.name!r} mimics {source!r}, so it cannot be locked while that moves. "
            f"Lock {source!r}, which holds both."
        )
