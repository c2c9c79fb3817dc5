"""The two bodies that are nearest to touching, and the means to stop checking them."""

from dataclasses import replace

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from selfmotion.geometry.obstacles import names_of
from selfmotion.support.errors import counted
from selfmotion.support.reading import plain_text
from selfmotion_sandbox.app.panels.fields import button
from selfmotion_sandbox.app.panels.layouts import column, plain_label, row, set_tone
from selfmotion_sandbox.app.state.session import Session

# Measuring every pair for every frame would slow playback.
PAUSE_MILLISECONDS = 200


class NearestPair(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.pair: tuple[str, str] | None = None
        self.reading = plain_label(wrap=True)
        self.reading.setMinimumWidth(1)
        self.ignore = button("Ignore", "Stop checking this pair", self._ignore)
        self.restore = button("", "", lambda: session.edit(lambda scene: replace(scene, ignore=())))
        self.setLayout(layout := column(self.restore))
        layout.insertLayout(0, top := row(self.reading, self.ignore))
        top.setStretch(0, 1)
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MILLISECONDS)
        self._pause.timeout.connect(self._show)
        session.player.moved.connect(self._show_soon)

    def showEvent(self, event: QShowEvent) -> None:
        self._show()

    def _show_soon(self) -> None:
        if not (self._session.player.playing or self._session.player.held):
            self._show()
        elif not self._pause.isActive():
            self._pause.start()

    def _show(self) -> None:
        solution = self._session.solution
        if not (self.isVisible() and solution and solution.outcome.cell):
            return
        scene, gaps = solution.scene, solution.outcome.cell.gaps(self._session.player.posture)
        # Links near the wrist are always close, so they count only if they touch.
        obstacles = set(names_of(scene.obstacles))
        telling = [pair for pair, gap in gaps.items() if gap < 0 or obstacles & set(pair)]
        self.pair, text, gap = None, "No pair is left to check.", 0.0
        if gaps:
            first, second = min(telling or gaps, key=gaps.__getitem__)
            self.pair, gap = (first, second), gaps[first, second]
            apart = "Touching" if gap < 0 else f"Nearest, at {1000 * gap:.1f} mm"
            text = f"{apart}:\n{plain_text(first)} and {plain_text(second)}"
        self.reading.setText(text)
        set_tone(self.reading, "danger" if gap < 0 else "plain")
        self.ignore.setEnabled(self.pair is not None)
        self.restore.setVisible(bool(scene.ignore))
        self.restore.setText(f"Restore {counted(len(scene.ignore), 'ignored pair')}")
        self.restore.setToolTip(plain_text("; ".join(map(" and ".join, scene.ignore))))

    def _ignore(self) -> None:
        if pair := self.pair:
            self._session.edit(lambda scene: replace(scene, ignore=(*scene.ignore, pair)))
