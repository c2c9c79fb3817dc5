"""The links that PyBullet is given: the chain, and whatever has a shape."""

from dataclasses import dataclass, field, replace

import numpy as np

from selfmotion.geometry.link_shapes import Surface
from selfmotion.geometry.mesh import Mesh
from selfmotion.robots.model import Model, TreeJoint, bare_links
from selfmotion.robots.robot import Robot
from selfmotion.support.arrays import Array

# PyBullet keeps link states in arrays of 128.
MOST_PARTS = 128


@dataclass
class Part:
    name: str
    mount: TreeJoint | None  # None for the base
    joint: int | None  # the last of the robot's joints that moves it
    surface: Surface = field(default_factory=Surface)


def model_of(robot: Robot) -> Model:
    """The robot's tree. One that was read back from a result has only its chain."""
    if robot.model is not None:
        return robot.model
    names = ["base", *(f"link{index + 1}" for index in range(len(robot.joints))), "tool"]
    joints = [
        TreeJoint(joint.name, joint.kind, parent, child, joint.origin, joint.axis)
        for joint, parent, child in zip(robot.joints, names, names[1:], strict=False)
    ]
    joints.append(TreeJoint("tool", "fixed", names[-2], "tool", robot.tool))
    return Model(robot.name, bare_links(names), tuple(joints), "base", "tool")


def parts_of(robot: Robot, model: Model, surfaces: dict[str, Surface]) -> list[Part]:
    """Parents come first. A link that is left out hands its shapes to the link it is fixed to."""
    kept = _kept_links(model, surfaces)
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
        if joint.moves:
            index = 0 if index is None else index + 1
            mount = replace(mount, lower=robot.lower[index], upper=robot.upper[index])
        parts[joint.child] = Part(joint.child, mount, index)
        places[joint.child] = joint.child, np.eye(4)
    for name, surface in surfaces.items():
        holder, pose = places[name]
        _add_surface(parts[holder].surface, surface, pose)
    return list(parts.values())


def _kept_links(model: Model, surfaces: dict[str, Surface]) -> set[str]:
    path = model.path_to(model.tip or model.root)
    needed = [model.root, path[-1].child, *(joint.child for joint in path if joint.moves)]
    # Fixed joints stay where there is room, so that PyBullet checks how the chain folds them.
    chain = [joint.child for joint in path]
    shaped = [name for name, surface in surfaces.items() if surface.visuals or surface.collisions]
    return set(list(dict.fromkeys(needed + chain + shaped))[:MOST_PARTS])


def _add_surface(whole: Surface, piece: Surface, pose: Array) -> None:
    whole.visuals += [mesh.transformed(pose) for mesh in piece.visuals]
    whole.collisions += [
        solid.transformed(pose)
        if isinstance(solid, Mesh)
        else replace(solid, origin=pose @ solid.origin)
        for solid in piece.collisions
    ]
