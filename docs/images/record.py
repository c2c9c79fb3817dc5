"""Record app.gif, beside this file: the xArm7 plays its curve, and then its target is dragged.

xvfb-run -a -s "-screen 0 1600x1000x24" python docs/images/record.py
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from selfmotion_sandbox.app.main import wait_until_idle
from selfmotion_sandbox.app.state.session import Session
from selfmotion_sandbox.app.window import Window
from selfmotion_sandbox.scene.files import load_scene

PLAYED, DRAGGED = 44, 14
FRAME_MILLISECONDS = 90


def act(window: Window) -> Iterator[None]:
    """Use the window, pausing for each frame. It ends where it began."""
    player, stage = window.session.player, window.stage
    assert player.component and stage.gizmo
    [(start, end)] = player.component.usable_arcs
    for _ in range(PLAYED):
        player.advance(2 * (end - start) / PLAYED)
        yield
    grip = stage.camera.pixels(stage.gizmo.position)
    QTest.mousePress(stage, Qt.MouseButton.LeftButton, pos=QPoint(*grip.round()))
    for share in np.sin(np.linspace(0, np.pi, DRAGGED + 1)[1:]):
        QTest.mouseMove(stage, QPoint(*(grip + share * np.array([-40, -70])).round()))
        wait_until_idle(window.session)
        yield


def palette_for(frame: Image.Image) -> Image.Image:
    """Half for the commonest shades, so that gradients are smooth, and half for the rare ones."""
    methods = Image.Quantize.MEDIANCUT, Image.Quantize.MAXCOVERAGE
    palette = Image.new("P", (1, 1))
    palette.putpalette(
        [value for each in methods for value in frame.quantize(127, each).getpalette()[:381]]
    )
    return palette


if __name__ == "__main__":
    QApplication([])
    window = Window(session := Session())
    window.resize(1280, 720)
    window.show()
    session.autoplay = False
    session.open(lambda: load_scene("xarm7"))
    wait_until_idle(session)
    frames = [Image.fromqimage(window.grab().toImage()).convert("RGB") for _ in act(window)]
    colours = palette_for(frames[0])
    first, *rest = (frame.quantize(palette=colours, dither=Image.Dither.NONE) for frame in frames)
    file = Path(__file__).with_name("app.gif")
    first.save(
        file, save_all=True, append_images=rest, duration=FRAME_MILLISECONDS, loop=0, optimize=True
    )
