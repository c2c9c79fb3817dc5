"""The one function that the app, the command line and the demos run a scene through."""

from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import selfmotion as sm
from selfmotion import result_format
from selfmotion.curves.redundancy import checked_task
from selfmotion.support.arrays import Array
from selfmotion.support.reading import FilePath
from selfmotion_sandbox.bullet.check import drift
from selfmotion_sandbox.bullet.seeder import BulletSeeder
from selfmotion_sandbox.bullet.world import World
from selfmotion_sandbox.scene import Scene
from selfmotion_sandbox.scene.scene import objective


@dataclass(frozen=True, eq=False)
class Outcome:
    """What running a scene gave."""

    scene: Scene
    manifold: sm.Manifold
    best: Array | None  # None if the scene asked for none, or if no posture will do
    notes: tuple[str, ...]  # what loading the robot and its shapes chose or could not do
    world: World | None = field(repr=False)  # the caller's, if they lent one
    cell: sm.Cell | None = field(default=None, repr=False)
    found: Array | None = None  # the postures of the scene's `where`

    @property
    def solved(self) -> bool:
        """Whether the scene's question has an answer."""
        if self.found is not None and not len(self.found):
            return False
        wanted_best = self.scene.best is not None
        return self.best is not None if wanted_best else bool(self.manifold.components)

    @cached_property
    def drift(self) -> float:
        """How far the tool strays, in metres and radians, when PyBullet replays the curves."""
        with nullcontext(self.world) if self.world else World(self.manifold.robot) as world:
            return drift(world, self.manifold)

    def to_dict(self) -> dict[str, Any]:
        """The saved result, with what the scene adds to it."""
        return self.manifold.to_dict() | self._additions()

    def save(self, path: FilePath) -> None:
        """Write the result to a .json file, or its samples to a .csv file."""
        result_format.save(self.manifold, path, self._additions())

    def _additions(self) -> dict[str, Any]:
        added: dict[str, Any] = {"drift": self.drift, "notes": list(self.notes)}
        if self.scene.best is not None:
            q = None if self.best is None else self.best.tolist()
            added["best"] = {"objective": self.scene.best, "q": q}
        if self.scene.where and self.found is not None:
            quantity, value = self.scene.where
            added["where"] = {"quantity": quantity, "value": value, "q": self.found.tolist()}
        return added


def run(scene: Scene, world: World | None = None, *, near: sm.Manifold | None = None) -> Outcome:
    """Solve `scene`. Lend it a `world` that holds the scene's robot to save loading one.

    `near` is as for `sm.solve`.
    """
    robot = scene.robot.load()
    if world is None:
        with World(robot) as own:
            return replace(run(scene, own, near=near), world=None)

    cell = scene.cell()
    manifold = _solve(scene, robot, world, near)
    manifold = manifold.constrained(cell) if cell else manifold
    found = manifold.where(*scene.where) if scene.where else None
    notes = tuple(dict.fromkeys((*robot.notes, *world.notes, *(cell.notes if cell else ()))))
    return Outcome(scene, manifold, _best(scene, manifold), notes, world, cell, found)


def _solve(scene: Scene, robot: sm.Robot, world: World, near: sm.Manifold | None) -> sm.Manifold:
    task = checked_task(robot, scene.task)
    return sm.solve(
        robot,
        scene.target,
        q=scene.q,
        task=task,
        method=scene.method,
        step=scene.step,
        seeding=BulletSeeder(world, task) if scene.seeding == "pybullet" else scene.seeding,
        seeds=scene.seeds,
        rng=scene.rng,
        sweep=scene.sweep,
        near=near,
    )


def _best(scene: Scene, manifold: sm.Manifold) -> Array | None:
    return None if scene.best is None else manifold.best(objective(scene.best))
