"""Makers' own files, and how to take an arm from each."""

from pathlib import Path

import pybullet_data

from other_readers import AWKWARD

BAXTER = "baxter_description/urdf/baxter.urdf"
BULLET_DATA = Path(pybullet_data.getDataPath())
TORSO = {"torso_lift_joint": 0.2}
# The file, the tip, the free axis of the tool, and the locked joints.
ARMS = {
    "ur5": ("ur_description/urdf/ur5_robot.urdf", "tool0", "ry", {}),
    "kinova": ("kinova_description/robots/kinova.urdf", "j2s6s200_end_effector", "rx", {}),
    "panda with hand": ("panda_description/urdf/panda.urdf", "panda_hand_tcp", None, {}),
    "baxter left": (BAXTER, "left_gripper", None, {}),
    "baxter right": (BAXTER, "right_gripper", None, {}),
    "pr2": ("pr2_description/urdf/pr2.urdf", "r_gripper_tool_frame", None, TORSO),
    "talos": (
        "talos_data/robots/talos_reduced.urdf",
        "wrist_left_ft_tool_link",
        None,
        {"torso_1_joint": 0.3, "torso_2_joint": 0.1},
    ),
    "tiago": ("tiago_description/robots/tiago.urdf", "hand_grasping_frame", None, TORSO),
    "xarm6": (BULLET_DATA / "xarm/xarm6_robot.urdf", "link6", "ry", {}),
    "iiwa": (BULLET_DATA / "kuka_iiwa/model.urdf", "lbr_iiwa_link_7", None, {}),
    "awkward": (AWKWARD, "palm", None, {}),
}
