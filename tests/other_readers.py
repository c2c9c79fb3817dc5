"""Pinocchio and PyBullet reading a URDF for themselves, so that our reader plays no part."""

from importlib.metadata import distribution
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from selfmotion_sandbox.bullet.client import Client

EXAMPLE_ROBOTS = Path(
    distribution("example-robot-data").locate_file("cmeel.prefix/share/example-robot-data/robots")
)
AWKWARD = Path(__file__).parent / "data" / "awkward.urdf"


class PinocchioReader:
    """Postures are {joint name: value}. Joints that are left out are at zero."""

    def __init__(self, path):
        self.pin = pin = pytest.importorskip("pinocchio", reason="It has no wheel for Windows.")
        self.model = pin.buildModelFromUrdf(str(path))
        self.data = self.model.createData()

    def pose(self, values, link):
        self.pin.framesForwardKinematics(self.model, self.data, self._configuration(values))
        return self.data.oMf[self.model.getFrameId(link, self.pin.BODY)].homogeneous

    def jacobian(self, values, link, names):
        pin = self.pin
        frame, q = self.model.getFrameId(link, pin.BODY), self._configuration(values)
        whole = pin.computeFrameJacobian(self.model, self.data, q, frame, pin.LOCAL_WORLD_ALIGNED)
        return whole[:, [self._column(name) for name in names]]

    def _column(self, name):
        return self.model.joints[self.model.getJointId(name)].idx_v

    def _configuration(self, values):
        motion = np.zeros(self.model.nv)
        for name, value in values.items():
            motion[self._column(name)] = value
        return self.pin.integrate(self.model, self.pin.neutral(self.model), motion)


class BulletReader:
    def __init__(self, path):
        self.client = client = Client()
        flags = client.URDF_IGNORE_VISUAL_SHAPES | client.URDF_IGNORE_COLLISION_SHAPES
        self.body = client.loadURDF(str(path), useFixedBase=True, flags=flags)
        infos = [client.getJointInfo(self.body, i) for i in range(client.getNumJoints(self.body))]
        self.joints = {info[1].decode(): info[0] for info in infos}
        self.links = {info[12].decode(): info[0] for info in infos}

    def pose(self, values, link):
        for name, value in values.items():
            self.client.resetJointState(self.body, self.joints[name], value)
        state = self.client.getLinkState(self.body, self.links[link], computeForwardKinematics=True)
        # Only the centre of mass comes in double precision.
        return _matrix(*state[:2]) @ np.linalg.inv(_matrix(*state[2:4]))


def named(robot, q):
    return dict(zip(robot.joint_names, q, strict=True))


def _matrix(position, quaternion):
    pose = np.eye(4)
    pose[:3, :3], pose[:3, 3] = Rotation.from_quat(quaternion).as_matrix(), position
    return pose
