"""`selfmotion survey`: count the curves at many poses."""

import typer

from selfmotion_sandbox.cli.flags import (
    Degrees,
    Json,
    RobotFlags,
    SolverFlags,
    Source,
    TargetFlags,
    TaskFlags,
    UnitFlags,
)
from selfmotion_sandbox.cli.outputs import FileFlags
from selfmotion_sandbox.cli.survey_flags import (
    Out,
    Plot,
    PoseFlags,
    Scheduler,
    SearchFlags,
    Workers,
)
from selfmotion_sandbox.cli.terminal import NO_SOLUTION, show_notes, warn

INTERRUPTED = 130  # what a shell expects after Ctrl-C


def survey(
    source: Source,
    *,
    which: PoseFlags,
    target: TargetFlags,
    degrees: Degrees = False,
    units: UnitFlags,
    robot: RobotFlags,
    task: TaskFlags,
    search: SearchFlags,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
    out: Out = None,
    plot: Plot = None,
) -> None:
    """Count the curves at many poses: random ones, a grid on a plane, or those in a CSV file."""
    import selfmotion as sm
    from selfmotion_sandbox.cli import request, survey_poses, survey_report
    from selfmotion_sandbox.cli.survey_cluster import workforce

    FileFlags(out, plot).check(source, which.file or source)
    survey_poses.check_choice(which, target, units)
    solver = SolverFlags(**vars(search))
    scene = request.scene_from(source, robot, task, None, target, solver, degrees=degrees)
    arm = scene.robot.load()
    show_notes(arm.notes)
    if scene.checks_collisions:
        show_notes(["A survey checks joint limits only. The scene's collisions are left out."])
    poses = survey_poses.chosen(which, scene, units)
    try:
        with workforce(scheduler, workers) as (executor, count):
            result = sm.survey(
                arm,
                poses,
                task=scene.task,
                method=scene.method,
                step=scene.step,
                seeds=scene.seeds,
                rng=scene.rng,
                workers=count,
                executor=executor,
                out=out,
                progress=True,
            )
    except KeyboardInterrupt:
        kept = f"The rows so far are in {out}. Run the same command to go on."
        warn(f"Interrupted. {kept if out else 'With --out, a survey can be resumed.'}")
        raise typer.Exit(INTERRUPTED) from None
    survey_report.show(result, as_json, out, plot)
    if not (result.counts > 0).any():
        raise typer.Exit(NO_SOLUTION)
