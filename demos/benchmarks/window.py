"""How fast the app's window redraws: the xArm7's eight components at 1600x1000, and then its cell.

With no display it runs under Xvfb.
"""

import math
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from shutil import which

from PySide6.QtCore import QEvent, QEventLoop, QObject, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from selfmotion_sandbox.app.display import has_display
from selfmotion_sandbox.app.main import USUAL_SIZE, wait_until_idle
from selfmotion_sandbox.app.state.items import TARGET, Item
from selfmotion_sandbox.app.state.session import Session
from selfmotion_sandbox.app.window import Window
from selfmotion_sandbox.scene.files import load_scene

Row = tuple[str, str, str]


class PaintCounter(QObject):
    """Counts the frames in which both the arm and the plots were painted, since the last solve."""

    def __init__(self, window: Window) -> None:
        super().__init__()
        self._paints: dict[QObject, int] = {window.stage: 0, window.plots.pairs.viewport(): 0}
        window.session.solved.connect(self._restart)
        for widget in self._paints:
            widget.installEventFilter(self)

    def eventFilter(self, widget: QObject, event: QEvent) -> bool:
        self._paints[widget] += event.type() == QEvent.Type.Paint
        return False

    def count(self) -> int:
        return min(self._paints.values())

    def _restart(self) -> None:
        self._paints = dict.fromkeys(self._paints, 0)


def measure(quick: bool) -> list[Row]:
    """In a process of its own, with a virtual screen if there is no real one."""
    command = [sys.executable, __file__, *["--quick"] * quick]
    if not has_display():
        if not which("xvfb-run"):
            return [("App window", "not measured: no display and no xvfb-run", "")]
        command = ["xvfb-run", "-a", "-s", "-screen 0 1600x1000x24", *command]
    printed = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    return [(a, b, c) for a, b, c in (line.split("\t") for line in printed.splitlines())]


def measure_here(quick: bool) -> list[Row]:
    QApplication(["selfmotion"])
    window = Window(session := Session())
    window.resize(USUAL_SIZE)
    window.show()
    count, renderer = 10 if quick else 150, window.stage.picture.spatial_artist.name

    def playback(what: str, goal: str) -> Row:
        return f"App playback, {what}", f"{playback_rate(window, count):.0f} frames a second", goal

    def drag(what: str, item: Item) -> Row:
        delays = sorted(drag_delays(window, item, count))
        median, slow = statistics.median(delays), delays[int(0.95 * (count - 1))]
        measured = f"{1000 * median:.0f} ms (95th percentile {1000 * slow:.0f} ms)"
        return f"App drag, {what}", measured, "at most 80 ms"

    show(session, "xarm7")
    rows = [
        playback(f"whole window ({renderer})", "at least 35"),
        drag("from the mouse to new curves on screen", TARGET),
    ]
    show(session, "xarm7-obstacles")
    rows += [
        playback("among three obstacles", ""),
        drag("of the target among three obstacles", TARGET),
        drag("of one of three obstacles", Item("obstacle", 2)),
    ]
    session.close()
    return rows


def show(session: Session, example: str) -> None:
    session.open(lambda: load_scene(example))
    wait_until_idle(session)


def playback_rate(window: Window, frames: int) -> float:
    window.session.player.set_playing(True)
    paints, started = PaintCounter(window), time.perf_counter()
    run_until(lambda: paints.count() >= frames)
    return frames / (time.perf_counter() - started)


def drag_delays(window: Window, item: Item, moves: int) -> list[float]:
    """Drag `item` round a small circle, and time each move until its solution is painted."""
    stage, session, delays = window.stage, window.session, []
    paints = PaintCounter(window)
    assert stage.movables
    x, y = stage.movables.gizmo(item).centre
    QTest.mousePress(stage, Qt.MouseButton.LeftButton, pos=QPoint(round(x), round(y)))
    for move in range(1, moves + 1):
        place = QPoint(round(x + 20 * math.sin(move / 5)), round(y + 20 * math.cos(move / 5) - 20))
        before, started = session.solution, time.perf_counter()
        QTest.mouseMove(stage, place)
        run_until(lambda: not session.worker.has("solve"))
        if session.solution is before:
            raise RuntimeError("A move gave no new solution.")
        run_until(paints.count)
        delays.append(time.perf_counter() - started)
    QTest.mouseRelease(stage, Qt.MouseButton.LeftButton, pos=place)
    wait_until_idle(session)
    return delays


def run_until(done: Callable[[], object]) -> None:
    while not done():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


if __name__ == "__main__":
    quick = "--quick" in sys.argv
    for row in measure_here(quick) if has_display() else measure(quick):
        print(*row, sep="\t")
