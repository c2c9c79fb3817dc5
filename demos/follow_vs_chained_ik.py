"""Follow paths that are known to be possible, by chaining PyBullet's IK and by `sm.follow`.

Each path is the tool's trail as the joints move in a straight line between two random postures
within limits. Both methods start from the line's first posture.
"""

from collections import Counter
from pathlib import Path

import numpy as np

import selfmotion as sm
from comparison import options
from selfmotion.support.arrays import Array
from selfmotion.support.transforms import to_rpy
from selfmotion_sandbox.bullet.world import World
from selfmotion_sandbox.cli.terminal import say, show_table
from selfmotion_sandbox.figures.path import save_path_figure

ARMS = ("xarm7", "panda")
TARGETS = 100
MAX_JOINT_STEP = 0.2
# Chaining counts as on target within a millimetre and ten milliradians. Ours has to be exact.
LOOSE, EXACT = (1e-3, 1e-2), (1e-9, 1e-9)
VERDICTS = ("followed", "passed a limit", "jumped", "missed a target")


def chain_ik(world: World, targets: Array, start: Array, limit_aware: bool) -> Array:
    """Each target's IK, starting from the last one's answer."""
    robot = world.robot
    steering = {
        "lowerLimits": robot.lower.tolist(),
        "upperLimits": robot.upper.tolist(),
        "jointRanges": (robot.upper - robot.lower).tolist(),
        "restPoses": ((robot.lower + robot.upper) / 2).tolist(),
    }
    postures = [start]
    for target in targets[1:]:
        # Steering away from the limits leaves the tool a little off, so plain IK always follows.
        q = ik(world, target, postures[-1], 10, **steering) if limit_aware else postures[-1]
        postures.append(ik(world, target, q, 200))
    return np.array(postures)


def ik(world: World, target: Array, start: Array, iterations: int, **steering: object) -> Array:
    """PyBullet's IK, with far less damping than its default, under which it converges slowly."""
    client, arm = world.client, world.skeleton
    arm.set_posture(start)
    q = client.calculateInverseKinematics(
        arm.id,
        arm.tool,
        target[:3, 3].tolist(),
        client.getQuaternionFromEuler(to_rpy(target)),
        jointDamping=[1e-3] * len(start),
        maxNumIterations=iterations,
        residualThreshold=1e-8,
        **steering,
    )
    return np.array(q)


def verdict(world: World, targets: Array, postures: Array, tolerance: tuple[float, float]) -> str:
    """The first thing that goes wrong, with the tool's pose taken from PyBullet."""
    robot = world.robot
    for target, q, before in zip(targets, postures, [postures[0], *postures], strict=False):
        miss = np.abs(world.tool_pose(q) - target)
        if (q < robot.lower).any() or (q > robot.upper).any():
            return "passed a limit"
        if np.abs(q - before).max() > MAX_JOINT_STEP:
            return "jumped"
        if miss[:3, 3].max() > tolerance[0] or miss[:3, :3].max() > tolerance[1]:
            return "missed a target"
    return "followed" if len(postures) == len(targets) else "missed a target"


def compare(name: str, paths: int, out: Path) -> dict[str, Counter[str]]:
    """Each method's verdicts. The path that chaining takes farthest past a limit is drawn."""
    robot, rng = sm.load_robot(name), np.random.default_rng(0)
    tallies: dict[str, Counter[str]] = {}
    worst: tuple[float, sm.JointPath | None, Array | None] = 0.0, None, None
    with World(robot) as world:
        for _ in range(paths):
            first, last = robot.random_postures(2, rng)
            line = np.linspace(first, last, TARGETS)
            targets = np.array([robot.fk(q) for q in line])
            path = sm.follow(robot, targets, start=line[0], max_joint_step=MAX_JOINT_STEP)
            plain, aware = (chain_ik(world, targets, line[0], flag) for flag in (False, True))
            verdicts = {
                "chained IK": verdict(world, targets, plain, LOOSE),
                "chained IK, told the limits": verdict(world, targets, aware, LOOSE),
                "sm.follow": verdict(world, targets, path.partial, EXACT),
            }
            for method, outcome in verdicts.items():
                tallies.setdefault(method, Counter())[outcome] += 1
            overrun = np.maximum(robot.lower - aware, aware - robot.upper).max()
            if path and overrun > worst[0]:
                worst = overrun, path, aware
        _, shown, chained = worst
        if shown and chained is not None:
            rivals = {"chained IK, told the limits": chained}
            save_path_figure(shown, out / f"follow-{name}.png", world, rivals=rivals)
    return tallies


if __name__ == "__main__":
    folder, quick = options(__doc__)
    rows = [
        (name, method, *(tally[each] for each in VERDICTS))
        for name in ARMS
        for method, tally in compare(name, 3 if quick else 50, folder).items()
    ]
    show_table(["arm", "method", *VERDICTS], rows, right=VERDICTS)
    say(f"\nThe figures are in {folder}")
