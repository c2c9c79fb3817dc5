"""Which choices can work for a robot, so that the others are not offered."""

from collections.abc import Callable

from selfmotion import Manifold, Robot, SelfMotionError, Task
from selfmotion.curves.search.elbow_toggle import check_toggling


def can_hold(robot: Robot, task: Task) -> bool:
    return task.resolved(robot).held <= len(robot.joints)


def can_toggle(manifold: Manifold) -> bool:
    return _passes(lambda: check_toggling(manifold.problem))


def has_elbow(robot: Robot) -> bool:
    return _passes(robot.check_elbow)


def _passes(attempt: Callable[[], object]) -> bool:
    try:
        attempt()
    except SelfMotionError:
        return False
    return True
