"""A path of targets, from waypoints or a file, and its timing."""

from functools import partial

from selfmotion.poses.orientations import CONVENTIONS
from selfmotion_sandbox.app.panels.fields import Choice, Number, button
from selfmotion_sandbox.app.panels.file_commands import Files
from selfmotion_sandbox.app.panels.layouts import Form, plain_label, row
from selfmotion_sandbox.app.state.planner import Planner
from selfmotion_sandbox.app.state.session import Session
from selfmotion_sandbox.app.state.units import angle_scale

BY_HEADER = "the file's unit"
SLIDES = "For a slide, 1 rad is 1 m."


class PathControls:
    def __init__(self, session: Session, planner: Planner, form: Form, files: Files) -> None:
        self._session, self._planner, self._form = session, planner, form
        self._add_targets(files)
        self._add_timing(files)
        planner.changed.connect(self._show)
        session.restyled.connect(self._show)
        self._show()

    def _add_targets(self, files: Files) -> None:
        planner, form = self._planner, self._form
        tip = "Add the present target. The tool goes straight from one waypoint to the next."
        self.add = button("Add waypoint", tip, planner.add_waypoint)
        self.remove = button("Remove last", "Remove the last waypoint", planner.remove_waypoint)
        tip = "Plan the shortest joint path through a file's targets"
        follow = button("Follow a CSV…", tip, files.follow_path)
        self.replay = button("Play it", "Play the planned path", planner.play_path)
        self.joint_step = Number(f"The most that a joint may move between targets. {SLIDES}")
        tip = "The unit of {}, if the file's header names none"
        self.length_unit = Choice(tip.format("length"), (BY_HEADER, "m", "cm", "mm", "in"))
        self.angle_unit = Choice(tip.format("angle"), (BY_HEADER, "rad", "deg"))
        maker = "Whose angles they are, such as KUKA's A, B and C"
        self.convention = Choice(maker, (BY_HEADER, *CONVENTIONS))
        self.convention.textActivated.connect(partial(self._set, "convention"))
        self.joint_step.edited.connect(partial(self._set, "max_joint_step"))
        self.length_unit.textActivated.connect(partial(self._set, "length_unit"))
        self.angle_unit.textActivated.connect(partial(self._set, "angle_unit"))
        self._step_name = plain_label()
        form.heading("PATH OF TARGETS")
        form.addRow(row(self.add, self.remove))
        form.addRow(row(follow, self.replay))
        form.addRow(self._step_name, self.joint_step)
        form.addRow("Lengths in", self.length_unit)
        form.addRow("Angles in", self.angle_unit)
        form.addRow("Convention", self.convention)

    def _add_timing(self, files: Files) -> None:
        form = self._form
        self.acceleration = Number(f"Each joint's limit, per second squared. {SLIDES}", 0, "needed")
        self.velocity = Number(f"Each joint's limit, per second. {SLIDES}", 0, "the robot's")
        self.tool_speed = Number("The tool's limit, in metres a second", 0, "any")
        tip = "Play the fastest trajectory within these limits, in real time"
        self.play_timed = button("Play timed", tip, self._planner.play_timed)
        self.export = button("Export…", "Save it as CSV, or for ROS 2", files.export_trajectory)
        first, self._heading = form.rowCount(), form.heading("")
        for name, setting, field in (
            ("Acceleration", "acceleration", self.acceleration),
            ("Joint speed", "velocity", self.velocity),
            ("Tool speed", "tool_speed", self.tool_speed),
        ):
            field.edited.connect(partial(self._set, setting))
            form.addRow(name, field)
        form.addRow(row(self.play_timed, self.export))
        self._timing_rows = range(first, form.rowCount())

    def _set(self, setting: str, value: float | str) -> None:
        self._planner.configure(**{setting: None if value == BY_HEADER else value})

    def _show(self) -> None:
        planner, settings = self._planner, self._planner.settings
        degrees = self._session.options.degrees
        unit, scale = "°" if degrees else "rad", angle_scale(degrees)
        self.remove.setEnabled(bool(planner.waypoints))
        self.replay.setEnabled(planner.path is not None)
        self._step_name.setText(f"Largest step ({unit})")
        self.joint_step.show_number(settings.max_joint_step, scale)
        self._heading.setText(f"TRAJECTORY  (m, {unit}, s)")
        self.acceleration.show_number(settings.acceleration, scale)
        self.velocity.show_number(settings.velocity, scale)
        self.tool_speed.show_number(settings.tool_speed)
        for each in (self.play_timed, self.export):
            each.setEnabled(bool(settings.acceleration))
        for index in self._timing_rows:
            self._form.setRowVisible(index, bool(planner.path))
