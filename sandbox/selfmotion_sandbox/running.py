"""The one function that the app, the command line and the demos run a scene through."""

from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from selfmotion.problem import checked_task

import selfmotion as sm
from selfmotion.arrays import Array
from selfmotion_sandbox.bullet.check import drift
from selfmotion_sandbox.bullet.collisions import Collisions
from selfmotion_sandbox.bullet.seeder import BulletSeeder
from selfmotion_sandbox.bullet.world import World
from selfmotion_sandbox.scene import Scene, objective


@dataclass(frozen=True, eq=False)
class Outcome:
    """What running a scene gave."""

    scene: Scene
    manifold: sm.Manifold
    best: Array | None = None  # None if the scene asked for none, or if no posture will do
    notes: tuple[str, ...] = ()  # what loading the robot and its shapes chose or could not do
    world: World | None = field(default=None, repr=False)  # the caller's, if they lent one

    @cached_property
    def drift(self) -> float:
        """How far the tool strays, in metres and radians, when PyBullet replays the curves."""
        if self.world is not None:
            return drift(self.world, self.manifold)
        with World(self.manifold.robot) as world:
            return drift(world, self.manifold)

    def to_dict(self) -> dict[str, Any]:
        """The saved result, with what the scene adds to it."""
        result = self.manifold.to_dict() | {"drift": self.drift, "notes": list(self.notes)}
        if self.scene.best is not None:
            q = None if self.best is None else self.best.tolist()
            result["best"] = {"objective": self.scene.best, "q": q}
        return result


def run(scene: Scene, world: World | None = None) -> Outcome:
    """Solve `scene`. Lend it a `world` that holds the scene's robot to save loading one."""
    robot = scene.robot.load()
    task = checked_task(robot, scene.task)
    lent = world
    with ExitStack() as stack:
        if world is None and (scene.seeding == "pybullet" or scene.checks_collisions):
            world = stack.enter_context(World(robot))
        manifold = sm.solve(
            robot,
            scene.target,
            q=scene.q,
            task=task,
            method=scene.method,
            step=scene.step,
            seeding=BulletSeeder(world, task) if scene.seeding == "pybullet" else scene.seeding,
            seeds=scene.seeds,
            rng=scene.rng,
        )
        if scene.checks_collisions:
            manifold = manifold.constrained(stack.enter_context(Collisions(world, scene.obstacles)))
        best = None if scene.best is None else manifold.best(objective(scene.best))
        notes = (*robot.notes, *(world.notes if world else ()))
    return Outcome(scene, manifold, best, tuple(dict.fromkeys(notes)), lent)
