"""The desktop sandbox. Importing this package does not import Qt."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from selfmotion.support.errors import SelfMotionError
from selfmotion_sandbox.app.display import display_problem, has_display

if TYPE_CHECKING:
    from selfmotion_sandbox.scene import Scene

__all__ = ["display_problem", "launch"]


def launch(scene: Scene, screenshot: str | os.PathLike[str] | None = None) -> int:
    """Open the window on `scene` and return the exit status once it closes.

    With `screenshot`, save the solved window there and return. That needs no display.
    """
    if screenshot is not None and not has_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    if problem := display_problem():
        raise SelfMotionError(problem)
    from selfmotion_sandbox.app.main import run_window

    return run_window(scene, screenshot)
