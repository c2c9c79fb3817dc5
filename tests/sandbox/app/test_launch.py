import gc
import logging
import os
import subprocess
import sys
import threading
import weakref
from importlib import import_module

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QTimer

from app_driver import wait_for
from command_line import in_new_process
from selfmotion import SelfMotionError
from selfmotion_sandbox.app import display_problem, launch
from selfmotion_sandbox.app.display import explain_failure
from selfmotion_sandbox.app.main import relaying_logs, run_window, save_screenshot
from selfmotion_sandbox.bullet.client import Client
from selfmotion_sandbox.scene import RobotSpec, Scene
from selfmotion_sandbox.scene.files import load_scene

DISPLAY_NAMES = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
NO_DISPLAY = {name: value for name, value in os.environ.items() if name not in DISPLAY_NAMES}
on_linux = pytest.mark.skipif(
    sys.platform != "linux", reason="Elsewhere there is always a display."
)

CLOSE_IN_MID_SOLVE = """
from dataclasses import replace
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from selfmotion_sandbox.app.main import run_window
from selfmotion_sandbox.scene.files import load_scene

def close():
    [window] = [each for each in QApplication.topLevelWidgets() if each.isVisible()]
    print("solving:", window.session.worker.has("solve"))
    window.close()

application = QApplication(["selfmotion", "-platform", "offscreen"])
QTimer.singleShot(2500, close)
raise SystemExit(run_window(replace(load_scene("iiwa"), seeds=1_000_000), None))
"""


def test_a_screenshot_needs_no_display(tmp_path):
    done = in_new_process("gui xarm7 --screenshot window.png", cwd=tmp_path, env=NO_DISPLAY)
    assert (done.returncode, done.stdout) == (0, ""), done.stderr
    assert "plugin" not in done.stderr
    with Image.open(tmp_path / "window.png") as image:
        assert image.size == (1600, 1000)
        plots = np.array(image.convert("RGB"))[:900, 900:]
    assert (plots == (0x00, 0x72, 0xB2)).all(axis=2).sum() > 1000  # the first component's colour


def test_a_screenshot_of_a_bad_scene_is_an_error_and_no_file(qtbot, tmp_path, monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    with pytest.raises(SelfMotionError, match="3 values"):
        launch(Scene(RobotSpec("rrr"), q=(1, 2)), tmp_path / "window.png")
    assert not list(tmp_path.iterdir())


def test_closing_the_window_ends_the_wait_for_a_screenshot(app, tmp_path):
    gate = threading.Event()
    app.session.open(lambda: gate.wait() and load_scene("rrr"))
    QTimer.singleShot(0, app.window.close)
    with pytest.raises(SelfMotionError, match="window closed"):
        save_screenshot(app.window, tmp_path / "window.png")
    gate.set()


def test_the_app_collects_garbage_and_frees_its_worlds(qtbot, tmp_path, monkeypatch):
    import_module("trimesh")  # version 4 keeps the frames that first import it
    clients, usual, connect = [], gc.get_threshold(), Client.__init__

    def watched(client):
        clients.append(weakref.ref(client))
        connect(client)

    monkeypatch.setattr(Client, "__init__", watched)
    gc.set_threshold(200_000)  # as the command line leaves it
    try:
        run_window(load_scene("rrr"), tmp_path / "window.png")
        assert gc.get_threshold()[0] < 10_000
    finally:
        gc.set_threshold(*usual)
    gc.collect()
    assert clients and not any(client() for client in clients)


@on_linux
def test_no_display_gets_a_message_that_names_the_mend():
    done = in_new_process("gui", env=NO_DISPLAY)
    assert done.returncode == 2 and "no display" in done.stderr and "Traceback" not in done.stderr


@on_linux
def test_a_platform_that_qt_lacks_is_found_before_qt_aborts(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "nonesuch")
    assert "no platform 'nonesuch'" in display_problem()
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    assert display_problem() is None


@pytest.mark.parametrize(
    ("complaint", "words"),
    [
        ("ImportError: libEGL.so.1: cannot open shared object file", "libEGL.so.1 is missing"),
        ("From 6.5.0, xcb-cursor0 or libxcb-cursor0 is needed", "apt-get install"),
        ("qt.qpa.xcb: could not connect to display :7", "Set DISPLAY"),
    ],
)
def test_qts_complaints_are_explained(complaint, words):
    assert words in explain_failure(complaint)


def test_the_window_answers_and_says_so_while_the_solver_compiles(app):
    gate = threading.Event()

    def compile_slowly():
        logging.getLogger("selfmotion").warning("Compiling the solver.")
        gate.wait()
        return load_scene("rrr")

    with relaying_logs(app.session):
        app.session.open(compile_slowly)
        wait_for(lambda: "Compiling" in app.message)
        app.window.repaint()
        gate.set()
        app.settle()
    assert app.rows() and not app.message


def test_closing_in_mid_solve_exits_cleanly():
    done = subprocess.run(
        [sys.executable, "-c", CLOSE_IN_MID_SOLVE], capture_output=True, text=True, timeout=300
    )
    assert (done.returncode, done.stdout) == (0, "solving: True\n"), done.stderr
    assert "Traceback" not in done.stderr
