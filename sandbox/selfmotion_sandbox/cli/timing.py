"""The flags that turn a path or a self-motion into a timed trajectory, and what they print."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from selfmotion_sandbox.cli.flags import flag
from selfmotion_sandbox.cli.outputs import check_output
from selfmotion_sandbox.cli.terminal import say, show_facts, show_notes, tell_saved, warn

if TYPE_CHECKING:
    from selfmotion import Robot, Trajectory
    from selfmotion_sandbox.scene.tool_path import ToolPath


@dataclass(frozen=True)
class TimingFlags:
    acceleration: Annotated[
        str | None,
        flag("--acceleration", "A[,B,...]", "Time it within these limits, in rad/s².", "Timing"),
    ] = None
    velocity: Annotated[
        str | None,
        flag("--velocity", "A[,B,...]", "Speed limits in rad/s. Default: the robot's.", "Timing"),
    ] = None
    tool_speed: Annotated[
        float | None, flag("--tool-speed", "SPEED", "The tool's limit, in m/s.", "Timing")
    ] = None
    period: Annotated[
        float | None, flag("--period", "SECONDS", "Between samples. Default: 0.004.", "Timing")
    ] = None
    tolerance: Annotated[
        float | None,
        flag("--tolerance", "LENGTH", "How far the tool may stray. Default: 0.0001.", "Timing"),
    ] = None
    trajectory: Annotated[
        Path | None,
        flag(
            "--trajectory",
            "F.csv|json|yaml",
            "Save the samples. The last two suit ROS 2.",
            "Timing",
        ),
    ] = None
    trajectory_plot: Annotated[
        Path | None,
        flag("--trajectory-plot", "F.png|svg|pdf", "Draw them against the limits.", "Timing"),
    ] = None

    def options(
        self, robot: "Robot", degrees: bool, *inputs: str | Path, way: "ToolPath | None" = None
    ) -> dict[str, Any] | None:
        """The arguments of `timed`, checked before any time is spent. None if it is not wanted.

        A scene's `way` has the limits that no flag gives.
        """
        from selfmotion.timing.time_law import checked_limits
        from selfmotion.timing.trajectory import SUFFIXES
        from selfmotion_sandbox.cli.request import joint_rates

        if replace(self, velocity=None) == TimingFlags():
            return None
        check_output(self.trajectory, *SUFFIXES, inputs=inputs)
        check_output(self.trajectory_plot, ".png", ".svg", ".pdf")
        given = {name: getattr(self, name) for name in ("tool_speed", "period", "tolerance")}
        options = {name: value for name, value in given.items() if value is not None}
        for name in ("acceleration", "velocity"):
            options[name] = joint_rates(robot, getattr(self, name), f"--{name}", degrees)
        for name in ("acceleration", "velocity", "tool_speed"):
            if way is not None and options.get(name) is None:
                options[name] = getattr(way, name)
        checked_limits(robot, **options)
        return options

    def deliver(self, trajectory: "Trajectory", as_json: bool) -> dict[str, Any]:
        """Report and save it, each part to a numbered file if it has several. Gives it as JSON."""
        parts = trajectory.parts
        durations = [part.duration for part in parts]
        if not as_json:
            say()
            show_facts(
                ("Timed", f"{part.duration:.3f} s in {len(part.t):,} samples") for part in parts
            )
        if trajectory.reason:
            (warn if as_json else say)(trajectory.reason)
        for number, part in enumerate(parts, start=1):
            ending = "" if trajectory else f"-{number}"
            if self.trajectory:
                part.save(file := self.trajectory.with_stem(self.trajectory.stem + ending))
                tell_saved("trajectory", file, as_json)
            if plot := self.trajectory_plot:
                from selfmotion_sandbox.figures import save_trajectory_figure

                save_trajectory_figure(part, file := plot.with_stem(plot.stem + ending))
                tell_saved("figure", file, as_json)
        if not trajectory and self.trajectory and self.trajectory.exists():
            show_notes([f"{self.trajectory} is from an earlier run, and was left as it is."])
        return {"trajectory": {"durations": durations, "reason": trajectory.reason}}
