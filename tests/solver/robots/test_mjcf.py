import sys

import numpy as np
import pytest
import trimesh

import selfmotion as sm
from selfmotion.geometry.shape_meshes import shape_meshes
from urdf_text import save

mujoco = pytest.importorskip("mujoco")

ARM = """<mujoco model="arm">
<compiler meshdir="parts"/>
<default><joint axis="0 1 0" range="-90 120"/><geom size="0.02"/></default>
<asset><mesh file="wedge.stl" scale="0.1 0.1 0.1" refpos="1 0 2" refquat="1 1 0 0"/></asset>
<worldbody><geom type="plane" size="1 1 1"/>
<body name="upper" pos="0 0 0.1" euler="10 20 30">
  <joint name="pan" axis="0 0 2" limited="false"/><joint name="lift" pos="0.1 0 0.05" ref="30"/>
  <geom type="capsule" fromto="0 0 0 0.1 0 0.3"/>
  <body name="fore" pos="0.1 0 0.3">
    <joint name="reach" type="slide" range="0 0.4" ref="0.1"/>
    <geom name="wedge" type="mesh" mesh="wedge" pos="0 0.1 0" euler="0 40 0"/>
    <body name="hand" pos="0 0.2 0"><joint name="wrist"/><geom type="box" size="0.01 0.02 0.03"/>
      <site name="attachment_site" pos="0 0 0.1" quat="0 1 0 1"/>
      <body name="a"><joint name="finger_a"/><geom/></body>
      <body name="b"><joint name="finger_b"/><geom/></body>
</body></body></body></worldbody>
<equality><joint joint1="finger_b" joint2="finger_a" polycoef="0.1 -2 0 0 0"/></equality>
</mujoco>"""


@pytest.fixture
def arm(tmp_path):
    wedge = trimesh.convex.convex_hull([[0, 0, 0], [3, 0, 0], [0, 2, 0], [1, 1, 1]])
    save(tmp_path, wedge.export(file_type="stl"), "parts/wedge.stl")
    return save(tmp_path, ARM, "arm.xml")


@pytest.mark.parametrize("included", [False, True])
def test_poses_and_meshes_are_where_mujoco_puts_them(arm, included):
    path = save(arm.parent, '<mujoco><include file="arm.xml"/></mujoco>', "scene.xml")
    robot, model = sm.load_robot(path if included else arm), mujoco.MjModel.from_xml_path(str(arm))
    assert robot.joint_names == ["pan", "lift", "reach", "wrist"]
    assert robot.upper == pytest.approx([np.inf, np.radians(120), 0.4, np.radians(120)])
    data, q = mujoco.MjData(model), np.array([0.4, -0.7, 0.3, 1.1])
    data.qpos[:4] = q
    mujoco.mj_kinematics(model, data)
    site, geom = data.site("attachment_site"), data.geom("wedge")
    assert robot.fk(q)[:3] == pytest.approx(np.column_stack([site.xmat.reshape(3, 3), site.xpos]))
    pose = robot.model.link_poses(dict(zip(robot.joint_names, q, strict=True)))["fore"]
    [mesh] = shape_meshes(robot.model.links["fore"].collisions[0])
    theirs = model.mesh_vert @ geom.xmat.reshape(3, 3).T + geom.xpos
    apart = np.linalg.norm(mesh.transformed(pose).vertices[:, None] - theirs, axis=2)
    assert apart.min(axis=1).max() < 1e-6
    assert robot.model.links["hand"].collisions[0].size == (0.02, 0.04, 0.06)


def test_a_coupled_joint_mimics_and_a_loop_is_noted(arm):
    with pytest.raises(sm.SelfMotionError, match="mimics"):
        sm.load_robot(arm, tip="b")
    loop = '<equality><connect body1="hand" body2="fore" anchor="0 0 0"/>'
    notes = sm.load_robot(save(arm.parent, ARM.replace("<equality>", loop), "a.mjcf")).notes
    assert [note for note in notes if "<equality>" in note] == [
        "An <equality> ties joint 'wrist' in MuJoCo, but here it moves freely."
    ]


def test_faults_are_named(arm, monkeypatch):
    with pytest.raises(sm.SelfMotionError, match=r"refused by MuJoCo.*wedge"):
        sm.load_robot(save(arm.parent, ARM, "elsewhere/arm.xml"))
    monkeypatch.setitem(sys.modules, "mujoco", None)
    with pytest.raises(sm.SelfMotionError, match=r"selfmotion\[mjcf\]"):
        sm.load_robot(arm)
