"""The released way to ask for collisions. `selfmotion.Cell` needs no world and no `with`."""

from collections.abc import Iterable

from selfmotion import Cell
from selfmotion.geometry.obstacles import Obstacle
from selfmotion_sandbox.bullet.world import World


class Collisions(Cell):
    """The `Cell` of a world's robot."""

    def __init__(self, world: World, obstacles: Iterable[Obstacle | str] = ()) -> None:
        super().__init__(world.robot, obstacles)
        self.world = world

    def __enter__(self) -> "Collisions":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """There is nothing to release."""
