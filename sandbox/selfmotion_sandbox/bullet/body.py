"""One arm in a PyBullet client. Every number here is PyBullet's own."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from selfmotion.support.arrays import Array
from selfmotion.support.errors import SelfMotionError
from selfmotion_sandbox.bullet.client import Client, silenced
from selfmotion_sandbox.bullet.export import write_urdf
from selfmotion_sandbox.bullet.parts import Part

_LINK_NAME = 12  # its place in what getJointInfo returns


class Body:
    """`indices` holds PyBullet's link index of each part, and `tool` that of the tip."""

    def __init__(self, client: Client, parts: list[Part]) -> None:
        self.client, self.parts = client, parts
        self.id = _load(client, parts)
        found = {
            int(client.getJointInfo(self.id, index)[_LINK_NAME]): index
            for index in range(client.getNumJoints(self.id))
        }
        self.indices = [found.get(number, -1) for number in range(len(parts))]
        indexed = list(zip(parts, self.indices, strict=True))
        self.tool = next(index for part, index in indexed if part.is_tip)
        moving = {index: part.mount for part, index in indexed if part.mount and part.mount.moves}
        chain = [joint.name for joint in moving.values() if not joint.mimic]
        leaders, multipliers, offsets = zip(*(j.driver for j in moving.values()), strict=True)
        self._joints, self._leaders = list(moving), list(map(chain.index, leaders))
        self._multipliers, self._offsets = np.array(multipliers), np.array(offsets)

    def set_posture(self, q: Array) -> None:
        values = self._multipliers * q[self._leaders] + self._offsets
        self.client.resetJointStatesMultiDof(self.id, self._joints, values[:, None].tolist())

    def poses(self, q: Array, indices: list[int]) -> Array:
        """The 4x4 poses of these links, none of which is the base."""
        self.set_posture(q)
        poses = np.tile(np.eye(4), (len(indices), 1, 1))
        states = self.client.getLinkStates(self.id, indices, computeForwardKinematics=True)
        for pose, (position, quaternion, *_) in zip(poses, states, strict=True):
            pose[:3, :3].flat = self.client.getMatrixFromQuaternion(quaternion)
            pose[:3, 3] = position
        return poses

    def jacobian(self, q: Array) -> Array:
        rest = [0.0] * len(q)
        linear, angular = self.client.calculateJacobian(
            self.id, self.tool, [0.0, 0.0, 0.0], q.tolist(), rest, rest
        )
        return np.array([*linear, *angular])


def _load(client: Client, parts: list[Part]) -> int:
    try:
        with TemporaryDirectory(prefix="selfmotion-") as folder:
            urdf = write_urdf(parts, Path(folder))
            with silenced():
                flags = client.URDF_USE_IMPLICIT_CYLINDER
                return int(client.loadURDF(str(urdf), useFixedBase=True, flags=flags))
    except OSError as error:
        raise SelfMotionError(
            f"Cannot write PyBullet's copy of the robot: {error.strerror or error}. "
            "Set TMPDIR to a folder that has room."
        ) from None
