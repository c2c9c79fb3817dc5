"""Remarks on input that is valid, but may not be what was meant."""

from collections.abc import Iterator

import numpy as np

from selfmotion.arrays import TURN
from selfmotion_sandbox.cli import values
from selfmotion_sandbox.cli.flags import TargetFlags
from selfmotion_sandbox.running import Outcome
from selfmotion_sandbox.scene_file import find_scene

# An angle of more than two turns was most likely meant in degrees.
LARGEST_RADIANS = 2 * TURN


def hints(outcome: Outcome, source: str, flags: TargetFlags, degrees: bool) -> Iterator[str]:
    manifold = outcome.manifold
    if flags == TargetFlags() and find_scene(source) is None:
        yield "This is an example posture. Give your own with --q, or a target with --position."
    if not degrees and np.abs(_angles(outcome, flags)).max(initial=0) > LARGEST_RADIANS:
        yield "The angles were read as radians. If they are degrees, add --degrees."
    if manifold.task.space != "pose" and (flags.rpy or flags.quat):
        yield f"The {manifold.task.space} task does not hold the orientation, so it was ignored."


def _angles(outcome: Outcome, flags: TargetFlags) -> np.ndarray:
    if flags.q is not None:
        return np.array(outcome.scene.q)[outcome.manifold.robot.revolute]
    return np.array(values.numbers(flags.rpy, "--rpy") if flags.rpy else ())
