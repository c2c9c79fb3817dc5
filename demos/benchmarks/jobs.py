"""Work to time in any version, so it uses only what the first release's manual shows.

The function named on the command line takes its arguments from stdin, and its answer goes to
stdout, both as JSON. Times are CPU seconds.
"""

import json
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import selfmotion as sm
from selfmotion_sandbox.bullet.collisions import Collisions
from selfmotion_sandbox.bullet.world import World


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def free_arcs(obstacles: list[str], postures: list[list[float]]) -> dict[str, Any]:
    planar = sm.load_robot("rrr")  # to load the kernels, and nothing of the xArm7
    sm.solve(planar, (1, 1)).constrained(Collisions(World(planar), obstacles[1:]))
    world = World(sm.load_robot("xarm7"))
    making, cell = timed(partial(Collisions, world, obstacles))
    again, _ = timed(partial(Collisions, world, [*obstacles[:-1], "sphere:0.3,0.3,0.3,0.09"]))
    manifolds = [sm.solve(world.robot, q=q) for q in postures]
    arcs, results = zip(*(timed(partial(m.constrained, cell)) for m in manifolds), strict=True)
    best = [timed(each.best)[0] for each in results]
    return {"making": making, "moving": again, "arcs": arcs, "best": best}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](**json.load(sys.stdin))))
