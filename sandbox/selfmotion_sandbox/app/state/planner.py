"""Self-motions between two postures, and paths of targets."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal

import selfmotion as sm
from selfmotion.support.arrays import Array
from selfmotion.support.reading import FilePath
from selfmotion_sandbox.app.state.player import Tour
from selfmotion_sandbox.app.state.playhead import Playhead
from selfmotion_sandbox.app.state.session import Notice, Session
from selfmotion_sandbox.app.state.waypoints import targets_through
from selfmotion_sandbox.scene import Scene

PATH_DROPPED = "The path was for another scene or task, so it was dropped."
NEXT_WAYPOINT = "Move the target, and add the next waypoint."
MOST_PLAYED = 2000  # samples of a trajectory


@dataclass(frozen=True)
class PathSettings:
    max_joint_step: float = 0.2
    length_unit: str | None = None
    angle_unit: str | None = None
    convention: str | None = None
    # The limits of a trajectory. Zero stands for one that is not given.
    acceleration: float = 0.0
    velocity: float = 0.0
    tool_speed: float = 0.0

    def timed(self, path: sm.JointPath) -> sm.Trajectory:
        trajectory = path.timed(
            self.acceleration or None, self.velocity or None, self.tool_speed or None
        )
        if not trajectory:
            raise sm.SelfMotionError(str(trajectory.reason))
        return trajectory


class Superseded(Exception):
    """Stops work whose answer is no longer wanted."""


class Planner(QObject):
    changed = Signal()
    progressed = Signal(int, int)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.start: Array | None = None  # the marked posture
        self.settings = PathSettings()
        self.waypoints: list[Array] = []
        self.path: sm.JointPath | None = None
        self._request: object = None  # stands for the path being planned, if one is
        self._targets: Array | None = None  # they outlive a path that the scene has left behind
        self._planned_for: Scene | None = None
        self._stale = False
        session.opened.connect(self._forget)
        session.solved.connect(self._drop_stale)
        session.noticed.connect(self._replan)
        session.player.moved.connect(self._bring_target)

    def configure(self, **changes: Any) -> None:
        self.settings = replace(self.settings, **changes)
        if "max_joint_step" in changes and self._targets is not None:
            self._session.player.end_tour()
            self.path, self._stale = None, True
            self._replan()
        self.changed.emit()

    def go_to_best(self) -> None:
        solution, player = self._session.solution, self._session.player
        best = solution.outcome.best if solution else None
        if solution and best is not None and (place := solution.manifold.nearest(best)):
            player.set_playing(False)
            player.go_to(Playhead(*place))

    def mark_start(self) -> None:
        self.start = self._session.player.shown.copy()
        self.changed.emit()

    def move_from_start(self) -> None:
        """Play the self-motion from the marked posture to the present one, or say why not."""
        session = self._session
        if session.solution is None or self.start is None:
            return
        try:
            motion = session.solution.manifold.motion(self.start, session.player.shown)
        except sm.SelfMotionError as error:
            session.complain(error)
            return
        if motion.q is None:
            session.player.set_playing(False)
            session.tell(
                Notice(f"There is no self-motion from the start. {motion.reason}", "warning")
            )
        else:
            self._play(Tour(f"A self-motion of length {motion.length:.3f}.", motion.q))

    def follow(self, file: FilePath) -> None:
        """Plan the joint path through a CSV file's targets, and play it."""
        scene, settings = self._session.scene, self.settings

        def read() -> Array:
            return sm.read_poses(
                file,
                robot=scene.robot.load(),
                task=scene.task,
                length_unit=settings.length_unit,
                angle_unit=settings.angle_unit,
                convention=settings.convention,
            )

        self._plan(read, self.play_path, waypoints=[])

    def add_waypoint(self) -> None:
        if solution := self._session.solution:
            self._set_waypoints([*self.waypoints, solution.manifold.target])

    def remove_waypoint(self) -> None:
        self._set_waypoints(self.waypoints[:-1])

    def play_timed(self) -> None:
        """Play the fastest trajectory along the path, by the clock."""
        path, settings = self.path, self.settings
        if path is None:
            return

        def tour() -> Tour:
            trajectory = settings.timed(path)
            rows = np.unique(np.linspace(0, len(trajectory.t) - 1, MOST_PLAYED).round().astype(int))
            q, summary = trajectory.q[rows], f"A trajectory of {trajectory.duration:.2f} s."
            targets = np.array([path.robot.fk(each) for each in q])
            return Tour(" ".join([summary, *path.doubts]), q, targets, trajectory.t[rows])

        self._session.background.submit(
            "timing",
            tour,
            lambda made: self._play(made) if self.path is path else None,
            self._session.complain,
        )

    def _set_waypoints(self, waypoints: list[Array]) -> None:
        session = self._session
        session.player.end_tour()
        self._drop_path()
        self.waypoints, self._planned_for = waypoints, session.scene
        self.changed.emit()
        session.tell(Notice(NEXT_WAYPOINT) if len(waypoints) == 1 else None)
        if len(waypoints) > 1:
            size = session.scene.robot.load().size
            self._plan(
                lambda: targets_through(waypoints, size), partial(self._announce, ""), waypoints
            )

    def play_path(self) -> None:
        path = self.path
        if path is None:
            return
        if len(q := path.partial if path.q is None else path.q):
            self._play(Tour(_summary(path), q, path.targets))
        else:
            self._session.tell(Notice(_summary(path), "warning"))

    def _plan(
        self, targets: Callable[[], Array], then: Callable[[], None], waypoints: list[Array]
    ) -> None:
        scene, step = self._session.scene, self.settings.max_joint_step
        self._request = request = object()

        def report(done: int, total: int) -> None:
            if self._request is not request:
                raise Superseded
            self.progressed.emit(done, total)

        def show(path: sm.JointPath) -> None:
            self._targets, self._planned_for, self.waypoints = path.targets, scene, waypoints
            self._stale = _setting(scene) != _setting(self._session.scene)
            if not self._stale:
                self.path = path
                self.changed.emit()
                then()
            else:
                self._replan()

        self._session.background.cancel("path")
        self._session.background.submit(
            "path", lambda: _follow(scene, targets(), step, report), show, self._session.complain
        )

    def _replan(self) -> None:
        """Plan the same targets again in a scene that has changed, once any drag is over."""
        session, targets, before = self._session, self._targets, self._planned_for
        unsettled = session.player.held or session.worker.has("solve")
        if targets is None or not self._stale or unsettled or session.background.has("path"):
            return
        self._stale = False
        if before and before.task != session.scene.task:
            self._forget()
        else:
            self._planned_for = session.scene
            self._plan(lambda: targets, partial(self._announce, "Planned again. "), self.waypoints)

    def _announce(self, opening: str) -> None:
        assert self.path is not None
        text = opening + _summary(self.path)
        self._session.tell(Notice(text, "plain" if self.path else "warning"))

    def _play(self, tour: Tour) -> None:
        self._session.player.start_tour(tour)
        self._session.player.set_playing(self._session.autoplay)
        self._session.tell(None)

    def _bring_target(self) -> None:
        player = self._session.player
        if player.tour and player.tour.targets is not None:
            nearest = np.abs(player.tour.s - player.progress[0]).argmin()
            self._session.accompany(player.tour.q[nearest])

    def _drop_stale(self) -> None:
        """Drop a marked posture or a path that the scene no longer fits."""
        assert self._session.solution
        manifold, scene = self._session.solution.manifold, self._session.solution.scene
        if self.start is not None and manifold.locate(self.start) is None:
            self.start = None
            self.changed.emit()
        if self.waypoints and self._planned_for and self._planned_for.task != scene.task:
            self._forget()
        if self._planned_for and _setting(scene) != _setting(self._planned_for):
            self.path, self._stale = None, True
            self.changed.emit()

    def _forget(self) -> None:
        had_path = self._targets is not None or bool(self.waypoints)
        self._drop_path()
        self.start, self.waypoints = None, []
        self.changed.emit()
        if had_path:
            self._session.tell(Notice(PATH_DROPPED))

    def _drop_path(self) -> None:
        self.path = self._request = self._targets = self._planned_for = None
        self._session.background.cancel("path")


def _summary(path: sm.JointPath) -> str:
    if path.q is None:
        return " ".join([str(path.reason), *path.doubts])
    found = f"A path through {len(path.q)} targets, {path.cost:.3f} long in joint space."
    return " ".join([found, *path.doubts])


def _setting(scene: Scene) -> tuple:
    """All that a planned path depends on."""
    options = scene.self_collision, scene.srdf, scene.ignore, scene.padding
    return scene.robot, scene.task, scene.obstacles, scene.checks_collisions, options


def _follow(
    scene: Scene, targets: Array, max_joint_step: float, progress: Callable[[int, int], None]
) -> sm.JointPath:
    return sm.follow(
        scene.robot.load(),
        targets,
        task=scene.task,
        max_joint_step=max_joint_step,
        constraint=scene.cell(),
        sweep=scene.sweep,
        progress=progress,
    )
