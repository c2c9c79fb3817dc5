"""Adding, editing and removing obstacles."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from selfmotion.collision.obstacles import Obstacle
from selfmotion.support.reading import plain_text
from selfmotion_sandbox.app.panels.fields import Text, button, check_box, parse_numbers
from selfmotion_sandbox.app.panels.layouts import Form, column, plain_label, row
from selfmotion_sandbox.app.state.edits import new_obstacle, with_obstacle
from selfmotion_sandbox.app.state.session import Session
from selfmotion_sandbox.presentation.wording import listed
from selfmotion_sandbox.scene import Scene

SIZE_NAMES = {"sphere": "radius", "box": "sides", "mesh": "scale"}


class ObstacleRow(QWidget):
    def __init__(self, session: Session, index: int) -> None:
        super().__init__()
        self.name, self.size_name = plain_label(), plain_label(style="hint")
        self.place = Text("The obstacle's x, y and z, or a floor's height, in metres")
        self.extent = Text("A sphere's radius or a box's three sides in metres, or a mesh's scale")
        self.remove = button(
            "✕", "Remove it", lambda: session.edit(lambda scene: with_obstacle(scene, index, None))
        )
        self.remove.setObjectName("small")
        self.place.committed.connect(lambda text: session.edit(partial(_moved, index, text)))
        self.extent.committed.connect(lambda text: session.edit(partial(_resized, index, text)))
        for label in (self.name, self.size_name):
            label.setFixedWidth(42)
        self.setLayout(layout := column(spacing=2))
        layout.addLayout(row(self.name, self.place, self.remove))
        layout.addLayout(row(self.size_name, self.extent))

    def show_obstacle(self, obstacle: Obstacle) -> None:
        numbers = obstacle.position[2:] if obstacle.kind == "floor" else obstacle.position
        self.name.setText(plain_text(Path(obstacle.path).stem) if obstacle.path else obstacle.kind)
        self.place.show_text(listed(numbers))
        self.size_name.setText(SIZE_NAMES.get(obstacle.kind, ""))
        self.extent.show_text(listed(obstacle.size))
        for widget in (self.size_name, self.extent):
            widget.setVisible(bool(obstacle.size))


class ObstacleControls:
    def __init__(self, session: Session, form: Form, choose_mesh: Callable[[], None]) -> None:
        self._session = session
        self.add = {
            kind: button(kind.title(), f"Add a {kind}", partial(self._add, kind))
            for kind in ("sphere", "box", "floor")
        }
        self.add["mesh"] = button("Mesh…", "Add an STL, OBJ or DAE file", choose_mesh)
        self.rows: list[ObstacleRow] = []
        self._rows = column(spacing=8)
        self.self_collision = check_box(
            "Check the arm against itself",
            "Any obstacle implies this",
            lambda on: session.edit(lambda scene: replace(scene, collisions=on)),
        )
        self.hint = plain_label(style="hint", wrap=True)
        for each in self.add.values():
            each.setObjectName("small")
        form.heading("OBSTACLES")
        form.addRow(row(*self.add.values()))
        form.addRow(self._rows)
        form.addRow(self.self_collision)
        form.addRow(self.hint)
        session.watch(self._show)

    def _add(self, kind: str) -> None:
        solution, player = self._session.solution, self._session.player
        if solution:
            obstacle = new_obstacle(kind, solution.manifold.robot, player.posture, player.component)
            self._session.edit(lambda scene: with_obstacle(scene, len(scene.obstacles), obstacle))

    def _show(self) -> None:
        assert self._session.solution
        solution = self._session.solution
        scene, geometry = solution.scene, solution.manifold.geometry
        while len(self.rows) < len(scene.obstacles):
            self.rows.append(ObstacleRow(self._session, len(self.rows)))
            self._rows.addWidget(self.rows[-1])
        for index, each in enumerate(self.rows):
            each.setVisible(index < len(scene.obstacles))
            if index < len(scene.obstacles):
                each.show_obstacle(scene.obstacles[index])
        self.add["floor"].setEnabled(all(each.kind != "floor" for each in scene.obstacles))
        self.self_collision.setChecked(scene.checks_collisions)
        self.self_collision.setEnabled(not replace(scene, collisions=False).checks_collisions)
        checked = f"Checked with {geometry}. " if geometry else ""
        self.hint.setText(
            " ".join(
                [checked + "Drag obstacles in the view.", *solution.shown_robot.collision_notes]
            )
        )


def _moved(index: int, text: str, scene: Scene) -> Scene:
    old, numbers = scene.obstacles[index], parse_numbers(text)
    if old.kind == "floor":
        numbers = (0, 0, *numbers)
    return with_obstacle(scene, index, replace(old, position=numbers))


def _resized(index: int, text: str, scene: Scene) -> Scene:
    return with_obstacle(scene, index, replace(scene.obstacles[index], size=parse_numbers(text)))
