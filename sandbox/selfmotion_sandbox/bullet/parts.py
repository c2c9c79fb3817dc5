"""The links that PyBullet is given: the chain, and whatever has a shape."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from selfmotion.geometry.mesh import Mesh
from selfmotion.geometry.shape import Shape
from selfmotion.geometry.shape_meshes import shape_meshes
from selfmotion.robots.model import Model, TreeJoint
from selfmotion.robots.robot import Robot

# PyBullet keeps link states in arrays of 128.
MOST_PARTS = 128


@dataclass
class Part:
    name: str
    mount: TreeJoint | None  # None for the base
    joint: int | None  # the last of the chain's joints that it hangs from
    moves: bool = False
    is_tip: bool = False
    visuals: list[Mesh] = field(default_factory=list)
    collisions: list[Mesh | Shape] = field(default_factory=list)


def parts_of(
    robot: Robot,
    model: Model,
    visuals: Mapping[str, list[Shape]] | None = None,
    collisions: Mapping[str, list[Shape]] | None = None,
) -> list[Part]:
    """Parents come first. A link that is left out hands its shapes to the link it is fixed to."""
    shapes = visuals or collisions or {}
    kept = _kept_links(model, [name for name in shapes if shapes[name]])
    parts = {model.root: Part(model.root, None, None)}
    # Each link's nearest kept ancestor, which may be itself, and its pose in that one's frame.
    places = {model.root: (model.root, np.eye(4))}
    for joint in model.descent(model.root):
        holder, pose = places[joint.parent]
        places[joint.child] = holder, pose @ joint.origin
        if joint.child not in kept:
            continue
        mount, index = (
            replace(joint, parent=holder, origin=pose @ joint.origin),
            parts[holder].joint,
        )
        if joint.moves and not joint.mimic:
            index = 0 if index is None else index + 1
            mount = replace(mount, lower=robot.lower[index], upper=robot.upper[index])
        moves = joint.moves or parts[holder].moves
        parts[joint.child] = Part(joint.child, mount, index, moves, joint.child == model.tip)
        places[joint.child] = joint.child, np.eye(4)
    for name, (holder, pose) in places.items():
        for shape in (replace(each, origin=pose @ each.origin) for each in shapes.get(name, ())):
            if visuals:
                parts[holder].visuals += shape_meshes(shape)
            else:
                parts[holder].collisions += shape_meshes(shape) if shape.path else [shape]
    return list(parts.values())


def _kept_links(model: Model, shaped: list[str]) -> set[str]:
    path = model.path_to(model.tip or model.root)
    carrying = [*path, *(joint for name in shaped for joint in model.path_to(name))]
    needed = [model.root, path[-1].child, *(joint.child for joint in carrying if joint.moves)]
    # Fixed joints stay where there is room, so that PyBullet checks how the chain folds them.
    chain = [joint.child for joint in path]
    return set(list(dict.fromkeys(needed + chain + shaped))[:MOST_PARTS])
