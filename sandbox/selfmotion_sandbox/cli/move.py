"""`selfmotion move`: from one posture to another, with the tool held still."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from selfmotion_sandbox.cli.flags import (
    Degrees,
    Json,
    ObstacleFlags,
    RobotFlags,
    Source,
    TargetFlags,
    TaskFlags,
    flag,
)
from selfmotion_sandbox.cli.outputs import check_output
from selfmotion_sandbox.cli.terminal import NO_SOLUTION, say, show_json, show_notes

FORMAT = 1

Start = Annotated[
    str | None, flag("--q", "A,B,...", "The posture to start from. Default: the scene's.", "Motion")
]
Goal = Annotated[
    str,
    flag(
        "--to",
        "A,B,...|NAME",
        "The posture to end in, or the best by an objective that solve's --best takes.",
        "Motion",
    ),
]
Out = Annotated[Path | None, flag("--out", "F.csv", "Save the postures on the way.", "Output")]


def move(
    source: Source,
    *,
    q: Start = None,
    to: Goal,
    degrees: Degrees = False,
    robot: RobotFlags,
    task: TaskFlags,
    obstacles: ObstacleFlags,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Find the self-motion from one posture to another, or the reason that there is none."""
    import selfmotion as sm
    from selfmotion.paths.joint_path import write_postures
    from selfmotion_sandbox.cli import request
    from selfmotion_sandbox.presentation.wording import posture_text
    from selfmotion_sandbox.running import run
    from selfmotion_sandbox.scene.scene import NEAREST

    check_output(out, ".csv", inputs=[source])
    scene = request.scene_from(source, robot, task, obstacles, TargetFlags(q=q), degrees=degrees)
    if scene.q is None:
        raise sm.SelfMotionError("This scene has no posture to start from. Add --q A,B,...")
    arm = scene.robot.load()
    named = to.startswith(NEAREST) or (to[:1].isalpha() and "," not in to)
    goal = None if named else request.posture(arm, to, "--to", degrees)
    best = request.objective_in_radians(arm, to, degrees) if named else None
    outcome = run(replace(scene, best=best))
    show_notes([*outcome.notes, *outcome.manifold.doubts])
    # With no best posture, the start is not allowed either, and the motion says why.
    end = goal or (scene.q if outcome.best is None else outcome.best)
    motion = outcome.manifold.motion(scene.q, end)
    if out and motion.q is not None:
        write_postures(out, arm, motion.q)
    if as_json:
        postures = None if motion.q is None else motion.q.tolist()
        show_json(
            {"format": FORMAT, "robot": arm.name, "joints": arm.joint_names, "q": postures}
            | {"length": motion.length, "cause": motion.cause, "reason": motion.reason}
        )
    elif motion.q is None:
        say(f"{arm.name}: no self-motion\n{motion.reason}")
    else:
        say(f"{arm.name}: a self-motion of length {motion.length:.4g}, in {len(motion.q)} postures")
        say(f"It ends at {posture_text(arm, motion.q[-1], degrees)}")
        if out:
            say(f"Saved the postures to {out}")
    if not motion:
        raise typer.Exit(NO_SOLUTION)
