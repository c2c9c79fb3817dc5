"""Finding out whether a window can open, before Qt aborts the process trying."""

import os
import re
import subprocess
import sys

QT_PACKAGES = (
    "libegl1 libgl1 libdbus-1-3 libfontconfig1 libglib2.0-0 libxkbcommon-x11-0 libxcb-cursor0 "
    "libxcb-icccm4 libxcb-keysyms1 libxcb-shape0"
)
WITHOUT_A_WINDOW = "`selfmotion solve xarm7 --plot xarm7.png` needs no window."
TRIAL = (
    "import sys; sys.path = list(filter(None, sys.path)); "  # nothing from the current folder
    "from PySide6.QtWidgets import QApplication; QApplication([])"
)
# Qt starts in well under a second. Only a display that never answers takes this long.
TRIAL_SECONDS = 30


def has_display() -> bool:
    """Whether the environment names somewhere to draw."""
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, names))


def display_problem() -> str | None:
    """Why no window can open and how to mend that, or None if one can."""
    if not has_display():
        return (
            "There is no display to open a window on. Run this on a desktop or connect with "
            f"`ssh -X`. {WITHOUT_A_WINDOW}"
        )
    if sys.platform in ("win32", "darwin"):
        return None
    try:
        trial = subprocess.run(
            [sys.executable, "-c", TRIAL],
            capture_output=True,
            text=True,
            errors="replace",
            timeout=TRIAL_SECONDS,
            env=os.environ | {"QT_DEBUG_PLUGINS": "1"},  # makes Qt name a missing library
        )
    except subprocess.TimeoutExpired:
        return f"The display does not answer. Check DISPLAY. {WITHOUT_A_WINDOW}"
    return explain_failure(trial.stderr) if trial.returncode else None


def explain_failure(complaint: str) -> str:
    """The cause and the mend, given what Qt printed when it failed to start."""
    if "No module named" in complaint:
        return "Qt is not installed. Run `pip install PySide6-Essentials`."
    if "could not connect to display" in complaint:
        return (
            f"Cannot connect to the display {os.environ.get('DISPLAY', '')!r}. Set DISPLAY to a "
            f"running one or connect with `ssh -X`. {WITHOUT_A_WINDOW}"
        )
    if "Could not find the Qt platform plugin" in complaint:
        platform = os.environ.get("QT_QPA_PLATFORM", "")
        return f"Qt has no platform {platform!r}. Unset QT_QPA_PLATFORM and QT_PLUGIN_PATH."
    missing = re.search(r"(lib[\w.+-]+): cannot open shared object", complaint)
    cause = (
        f"the system library {missing[1]} is missing" if missing else "it lacks a system library"
    )
    return (
        f"Qt cannot start: {cause}. On Debian or Ubuntu, run "
        f"`sudo apt-get install {QT_PACKAGES}`. {WITHOUT_A_WINDOW}"
    )
