"""Links and obstacles as rigid bodies, and the joints between any two of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from selfmotion.collision.trees import HullTree, forest, tree_of
from selfmotion.geometry.obstacles import Obstacle
from selfmotion.kernels.convex import COUNT, RIM, SKIN, Hulls
from selfmotion.kernels.pair_gaps import LEVER, Pairs
from selfmotion.robots.link_shapes import LinkShapes
from selfmotion.robots.robot import Robot
from selfmotion.support.arrays import Array
from selfmotion.support.reading import plain_text
from selfmotion.support.transforms import Z, alignment, inverse, rotation, transformed, translation

# The share of a mesh's area that may be missing before it counts as a surface and not a solid.
# Makers leave a link open where the next one covers it. An obstacle may really be a bin or a duct.
_LINK_HOLES, _OBSTACLE_HOLES = 0.25, 0.01


class Mount(NamedTuple):
    """A moving joint's frame: `origin` in the one before, then a motion about or along z."""

    origin: Array
    joint: int  # the robot's joint that drives it
    multiplier: float
    turns: bool


@dataclass(eq=False)
class Part:
    tree: HullTree
    pose: Array  # in the frame of its body's last mount
    chains: dict[tuple[int, ...], Array] = field(default_factory=dict)  # by the other's mounts


@dataclass(eq=False)
class Body:
    name: str
    phrase: str  # how a sentence refers to it
    parts: list[Part]
    mounts: tuple[int, ...] = ()  # those that carry it, from the base outwards
    parent: str | None = None  # the nearest link with a shape that it hangs from


def obstacle_body(obstacle: Obstacle, name: str) -> Body:
    shape = obstacle.shape
    return Body(name, obstacle.phrase, [Part(tree_of(shape, _OBSTACLE_HOLES), shape.origin)])


class Linkage:
    """The `bodies` of a robot's links that have a shape, and the `mounts` that move them."""

    def __init__(self, robot: Robot, shapes: LinkShapes) -> None:
        model, names = shapes.model, robot.joint_names
        self.mounts: list[Mount] = []
        # For each link: its mounts, its pose in the last one's frame, and its `Body.parent`.
        places: dict[str, tuple[tuple[int, ...], Array, str | None]]
        places = {model.root: ((), np.eye(4), None)}
        for joint in model.descent(model.root):
            mounts, pose, parent = places[joint.parent]
            pose = pose @ joint.origin
            if joint.moves:
                leader, multiplier, offset = joint.driver
                turns, aligned = joint.kind == "revolute", alignment(joint.axis)
                shift = rotation(Z, offset) if turns else translation(Z * offset)
                mounts = (*mounts, len(self.mounts))
                self.mounts.append(
                    Mount(pose @ aligned @ shift, names.index(leader), multiplier, turns)
                )
                pose = aligned.T
            shaped = bool(shapes.collisions[joint.parent])
            places[joint.child] = mounts, pose, joint.parent if shaped else parent
        self.bodies = []
        for name, (mounts, pose, parent) in places.items():
            holes = _LINK_HOLES if model.links[name].role == "robot" else _OBSTACLE_HOLES
            parts = [Part(tree_of(s, holes), pose @ s.origin) for s in shapes.collisions[name]]
            if parts:
                self.bodies.append(Body(name, plain_text(name), parts, mounts, parent))

    def packed(
        self, pairs: Sequence[tuple[Body, Body]], others: Sequence[Body] = ()
    ) -> tuple[Hulls, Pairs]:
        """Pairs of these bodies and `others`, as the kernels take them."""
        trees = (part.tree for body in (*self.bodies, *others) for part in body.parts)
        hulls, rows = forest(tuple(dict.fromkeys(trees)))
        table, chains, start = [], [np.empty((0, LEVER + 1))], 0
        for margin, pair in enumerate(pairs):
            moving, still = sorted(pair, key=lambda body: -len(body.mounts))
            for a, b in ((a, b) for a in moving.parts for b in still.parts):
                if still.mounts not in a.chains:
                    a.chains[still.mounts] = self._chain(still.mounts, moving.mounts, a)
                chains.append(steps := a.chains[still.mounts].copy())
                axes = steps[0, :12].reshape(4, 3)
                axes[3] -= b.pose[:3, 3]
                axes[:] = axes @ b.pose[:3, :3]
                table.append((*rows[a.tree], *rows[b.tree], start, start + len(steps) - 1, margin))
                start += len(steps)
        return hulls, Pairs(np.array(table, np.int64).reshape(-1, 9), np.concatenate(chains))

    def _chain(self, start: tuple[int, ...], end: tuple[int, ...], part: Part) -> Array:
        """The steps back through the mounts that only `start` has, and out to `part`."""
        offsets, motions = [np.eye(4)], []
        for mount in (self.mounts[index] for index in reversed(start) if index not in end):
            motions.append((mount.joint, -mount.multiplier, mount.turns))
            offsets.append(inverse(mount.origin))
        for mount in (self.mounts[index] for index in end if index not in start):
            motions.append((mount.joint, mount.multiplier, mount.turns))
            offsets[-1:] = [offsets[-1] @ mount.origin, np.eye(4)]
        offsets[-1] = offsets[-1] @ part.pose
        levers = _levers(part.tree.hulls, offsets[1:], [turns for _, _, turns in motions])
        frames = np.array(offsets)[:, :3].mT.reshape(-1, 12)
        return np.column_stack([frames, [*motions, (0, 0, 0)], [*levers, 0]])


def _levers(hulls: Hulls, offsets: list[Array], turning: list[bool]) -> list[float]:
    """How far a tree can get from each joint's axis, with the slides beyond it at zero."""
    points = hulls.vertices[hulls.points[: hulls.links[0, COUNT]]]
    thickness, levers = hulls.sizes[0, SKIN] + hulls.sizes[0, RIM], []
    for offset, turns in zip(offsets[::-1], turning[::-1], strict=True):
        points = transformed(points, offset)
        levers.append(np.hypot(points[:, 0], points[:, 1]).max() + thickness)
        if turns:  # a ball on the axis holds it however it turns
            centre = Z * (points[:, 2].min() + points[:, 2].max()) / 2
            thickness += np.linalg.norm(points - centre, axis=1).max()
            points = centre[None]
    return levers[::-1]
