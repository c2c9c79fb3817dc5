"""A serial chain and its kinematics."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial.transform import Rotation

from selfmotion.arrays import TURN, Array, as_vector, wrapped


@dataclass(frozen=True, eq=False)
class Joint:
    """One moving joint. A continuous joint is a revolute one with infinite limits."""

    name: str
    kind: Literal["revolute", "prismatic"]
    origin: Array  # 4x4, from the previous moving joint's frame (or the base) to this one's
    axis: Array  # unit length, in this joint's frame
    lower: float = -np.inf
    upper: float = np.inf


@dataclass(frozen=True, eq=False, repr=False)
class Robot:
    """A serial chain from a base to a tool. Make one with `load_robot` or `Robot.from_dh`."""

    name: str
    joints: tuple[Joint, ...]
    tool: Array  # 4x4, from the last moving joint's frame to the tool
    model: Any = None  # the links and shapes around the chain, for drawing and collisions
    notes: tuple[str, ...] = field(default=())  # what loading decided or could not do

    def __repr__(self) -> str:
        return f"<Robot {self.name!r} with {len(self.joints)} joints>"

    @property
    def joint_names(self) -> list[str]:
        return [joint.name for joint in self.joints]

    @cached_property
    def lower(self) -> Array:
        return np.array([joint.lower for joint in self.joints], dtype=float)

    @cached_property
    def upper(self) -> Array:
        return np.array([joint.upper for joint in self.joints], dtype=float)

    @cached_property
    def revolute(self) -> NDArray[np.bool_]:
        """Which joints turn. The others slide."""
        return np.array([joint.kind == "revolute" for joint in self.joints])

    @cached_property
    def reach(self) -> float:
        """A bound on the tool's distance from the first joint, with every slide at zero."""
        offsets = [joint.origin[:3, 3] for joint in self.joints[1:]] + [self.tool[:3, 3]]
        return float(np.linalg.norm(offsets, axis=1).sum())

    @cached_property
    def planar(self) -> bool:
        """Whether every link moves parallel to the xy plane."""
        jacobian = self.jacobian(np.zeros(len(self.joints)))
        return bool(np.abs(jacobian[2:5]).max() < 1e-9)

    def posture(self, q: ArrayLike) -> Array:
        """`q` as a checked array with one value a joint."""
        return as_vector(q, len(self.joints), f"A posture of {self.name}")

    def frames(self, q: ArrayLike) -> Array:
        """The 4x4 pose of each moving joint's frame and, last, of the tool."""
        pose, poses = np.eye(4), []
        for joint, value in zip(self.joints, self.posture(q), strict=True):
            motion = np.eye(4)
            if joint.kind == "revolute":
                motion[:3, :3] = Rotation.from_rotvec(joint.axis * value).as_matrix()
            else:
                motion[:3, 3] = joint.axis * value
            pose = pose @ joint.origin @ motion
            poses.append(pose)
        return np.array([*poses, pose @ self.tool])

    def fk(self, q: ArrayLike) -> Array:
        """The tool's pose in the base frame, as a 4x4 matrix."""
        return self.frames(q)[-1]

    def jacobian(self, q: ArrayLike) -> Array:
        """The tool's linear and then angular velocity for each joint, in the base frame (6 x n)."""
        frames = self.frames(q)
        columns = []
        for joint, frame in zip(self.joints, frames, strict=False):
            axis = frame[:3, :3] @ joint.axis
            lever = frames[-1, :3, 3] - frame[:3, 3]
            turning = joint.kind == "revolute"
            columns.append([*np.cross(axis, lever), *axis] if turning else [*axis, 0, 0, 0])
        return np.array(columns).T

    def difference(self, a: Array, b: Array) -> Array:
        """`a - b`, with each revolute joint going the short way round. Broadcasts."""
        return np.where(self.revolute, wrapped(a - b), a - b)

    def within_limits(self, q: Array, near: Array | None = None) -> Array | None:
        """`q` shifted by whole turns into the limits, as close as can be to `near`, or None."""
        slack = 1e-9
        fewest = np.where(self.revolute, np.ceil((self.lower - slack - q) / TURN), 0)
        most = np.where(self.revolute, np.floor((self.upper + slack - q) / TURN), 0)
        wanted = 0 if near is None else np.rint((near - q) / TURN)
        shifted = q + TURN * np.clip(wanted, fewest, most)
        if (shifted < self.lower - slack).any() or (shifted > self.upper + slack).any():
            return None
        return np.clip(shifted, self.lower, self.upper)

    def random_postures(self, count: int, rng: np.random.Generator) -> Array:
        """Postures drawn uniformly within limits, or over one turn where a joint has none."""
        lower = np.where(np.isfinite(self.lower), self.lower, np.minimum(self.upper, np.pi) - TURN)
        upper = np.where(np.isfinite(self.upper), self.upper, np.maximum(lower, -np.pi) + TURN)
        return rng.uniform(lower, upper, (count, len(self.joints)))
