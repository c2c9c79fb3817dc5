"""Turning the flags of `selfmotion survey` into its poses."""

import selfmotion as sm
from selfmotion.curves.redundancy import checked_task
from selfmotion.support.arrays import Array
from selfmotion.surveying import grid, reach_extent
from selfmotion_sandbox.cli import values
from selfmotion_sandbox.cli.flags import TargetFlags, UnitFlags
from selfmotion_sandbox.cli.survey_flags import PoseFlags
from selfmotion_sandbox.scene import Scene

POSES = 500  # as in the paper
SIZE = 41  # odd, so that a row and a column go through the middle


def check_choice(which: PoseFlags, target: TargetFlags, units: UnitFlags) -> None:
    """Refuse flags that contradict each other, or that would have no effect."""
    ways = {"--poses": which.poses, "--from": which.file, "--grid": which.grid}
    if len(given := [name for name, value in ways.items() if value is not None]) > 1:
        raise sm.SelfMotionError(f"{' and '.join(given)} each choose the poses. Give one of them.")
    shaped = which.size is not None or which.extent is not None or target != TargetFlags()
    if shaped and which.grid is None:
        raise sm.SelfMotionError(
            "--size, --extent, --q and --position describe a grid. Add --grid xy, xz or yz."
        )
    if units != UnitFlags() and which.file is None:
        raise sm.SelfMotionError(
            "--convention, --length-unit and --angle-unit describe a file. Add --from F.csv."
        )


def chosen(which: PoseFlags, scene: Scene, units: UnitFlags) -> int | Array:
    """A number of random poses, or the targets themselves."""
    robot = scene.robot.load()
    task = checked_task(robot, scene.task)
    if which.file is not None:
        return sm.read_poses(which.file, robot=robot, task=task, **vars(units))
    if which.grid is None:
        return POSES if which.poses is None else which.poses
    if task.space == "xy" and which.grid != "xy":
        raise sm.SelfMotionError("The xy task holds no height, so its only plane is --grid xy.")
    target = task.target(scene.target) if scene.target is not None else robot.fk(scene.q or ())
    return grid(target, which.grid, _extent(which, robot, which.grid), _size(which.size))


def _extent(which: PoseFlags, robot: sm.Robot, plane: str) -> float | tuple[float, ...]:
    if which.extent is None:
        return reach_extent(robot, plane)
    edges = values.numbers(which.extent, "--extent", 1, 4)
    return edges[0] if len(edges) == 1 else edges


def _size(text: str | None) -> tuple[int, int]:
    sides = (SIZE,) if text is None else values.numbers(text.replace("x", ","), "--size", 1, 2)
    if not all(float(side).is_integer() for side in sides):
        raise sm.SelfMotionError(f"--size needs whole numbers, not {text!r:.80}.")
    return int(sides[0]), int(sides[-1])
