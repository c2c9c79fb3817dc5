import math

import numpy as np
import pytest

import selfmotion as sm
from selfmotion_sandbox.cli import values
from selfmotion_sandbox.cli.flags import (
    ObstacleFlags,
    RobotFlags,
    SolverFlags,
    TargetFlags,
    TaskFlags,
)
from selfmotion_sandbox.cli.request import scene_from
from selfmotion_sandbox.scene.files import load_scene


def asked(source, robot=None, task=None, **others):
    return scene_from(source, robot or RobotFlags(), task or TaskFlags(), **others)


@pytest.mark.parametrize(
    "text", ["-0.5,1,2e-3", "[-0.5, 1, 0.002]", "(−0.5 , +1., .002)", "[-0.5   1.  0.002 ]"]
)
def test_numbers_may_be_pasted(text):
    assert values.numbers(text, "--q") == (-0.5, 1, 0.002)


def test_degrees_turn_angles_but_leave_lengths_alone():
    flags = RobotFlags(
        tcp="0,0,0.1,0,0,90",
        rail="x,-2,2",
        lock=["joint3=45"],
        limit=["joint1=-90,180", "rail=0,1"],
    )
    scene = asked("xarm7", flags, target=TargetFlags(q="0.5,90,0,0,0,0,0"), degrees=True)
    assert scene.q[:2] == (0.5, math.pi / 2)
    assert scene.robot.tcp == (0, 0, 0.1, 0, 0, math.pi / 2)
    assert scene.robot.lock == (("joint3", math.pi / 4),)
    assert dict(scene.robot.limits) == {"joint1": (-math.pi / 2, math.pi), "rail": (0, 1)}


def test_degrees_do_not_touch_what_a_scene_holds():
    assert asked("rrr-search-a", degrees=True) == load_scene("rrr-search-a")


def test_flags_are_laid_over_a_scene():
    scene = asked(
        "rrr-obstacle",
        RobotFlags(limit=["joint1=-inf,1"]),
        obstacles=ObstacleFlags(obstacle=["floor:-1"]),
        solver=SolverFlags(step=0.1),
    )
    example = load_scene("rrr-obstacle")
    assert (scene.q, scene.best, scene.step) == (example.q, example.best, 0.1)
    assert [each.kind for each in scene.obstacles] == ["sphere", "floor"]
    assert scene.robot.load().upper[0] == 1


def test_a_title_is_dropped_once_it_may_be_untrue():
    assert asked("xarm7").title
    assert not asked("xarm7", target=TargetFlags(q="1,1,1,1,1,1,1")).title
    assert not asked("xarm7", obstacles=ObstacleFlags(obstacle=["floor"])).title


def test_a_posture_follows_its_joints_when_one_is_locked():
    scene = asked("xarm7", RobotFlags(lock=["joint3=0"]))
    assert scene.q == tuple(np.delete(load_scene("xarm7").q, 2))


def test_a_bare_robot_keeps_the_default_task_unless_one_is_to_be_fitted():
    assert asked("xarm6").task == sm.Task()
    assert asked("xarm6", fit_task=True).task == sm.Task(free="ry")
    assert asked("xarm6", RobotFlags(rail="y"), fit_task=True).task == sm.Task()


def test_task_starts_afresh_and_frame_amends():
    assert asked("xarm6-free-ry", task=TaskFlags(space="position")).task == sm.Task("position")
    assert asked("xarm6-free-ry", task=TaskFlags(frame="world")).task.free == "ry"
