"""The library's messages in the window's terms: its controls, its joint names and its units."""

import math
import re

from selfmotion import Robot
from selfmotion_sandbox.app.state.units import short_names

CHAIN = "under Set-up → Tip, tool, locks and rail…"
VALUE = r"[\w=+-]+(?:\.\d+)?"
# Tried in order: whole phrases first, then flags one by one.
CONTROLS = {
    r"with ignore=\[.*?\] or --ignore ('[^']*'|\S+(?=\.))": "with Ignore, under Plan",
    r"as srdf= or with --srdf": 'as "srdf" in the scene file:',
    r"give soft_limits=False or --hard-limits": "type them under Limits",
    r"with elbow=\(a, b, c\) or --elbow A,B,C": 'as "elbow" in the scene file',
    r"Give a 4x4 target \(--rpy or --quat\)": "Give the target one",
    r"Choose another --tip or --task, --free a direction, or add a joint with --rail": (
        "Under Set-up, choose another tip or task, free a direction, or add a rail"
    ),
    r"velocity= or --velocity, in .*?each joint": "a joint speed under Path",
    r"--max-joint-step": "“Largest step”",
    r"leave out --free": "set Free to nothing",
    r"Leave out --links": "Leave them out",
    r"use --task (\w+) --free (\w+)": r"set Hold to \1 and Free to \2",
    r"use --task (\w+)": r"set Hold to \1",
    r"([Gg])ive --length-unit (\w+)": r"\1ive \2 as “Lengths in” under Path,",
    r"([Gg])ive --angle-unit (\w+)": r"\1ive \2 as “Angles in” under Path",
    r"with --convention \(in Python, convention=\)": "as “Convention” under Path",
    r"[Ff]ree \d+ directions with --free \w+(?: --free \w+)+": "Hold less, under Set-up",
    r"--free (\w+)": r"Free set to \1",
    rf"--lock ('[^']*'|{VALUE})": r"a lock of \1",
    r"--(tip|base) (\w+)": r"\2 as the \1",
    r"with --(tip|base|rail)\b": CHAIN,
    r"with --limit\b": "under Limits",
}
NUMBER = r"[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
# The words that come before a joint's value.
BEFORE_A_VALUE = r"limit of |limits are |(?:lower|upper) is |locked at |reversed: |is above |° to "


def in_app_words(text: str, robot: Robot | None = None, degrees: bool = False) -> str:
    """Without a `robot`, joints keep their names and values."""
    for flag, control in CONTROLS.items():
        text = re.sub(rf"(?<![\w/-]){flag}", control, text)
    if robot is None:
        return text
    for name, short, turns in zip(
        robot.joint_names, short_names(robot), robot.revolute, strict=True
    ):
        if name.isdigit():  # it cannot be told from a number
            continue
        joint = rf"(?<![\w/.-])(?:[Jj]oint '|')?{re.escape(name)}'?(?![\w/]|\.\w)"
        if degrees and turns:
            clause = rf"{joint}(?:(?![.;] | or ).)*"
            text = re.sub(clause, lambda found: _in_degrees(found[0]), text)
        text = re.sub(joint, short.replace("\\", r"\\"), text)
    return text


def _in_degrees(clause: str) -> str:
    """Only numbers that are known to be angles. Any other is left as it is."""
    angle = rf"({BEFORE_A_VALUE})({NUMBER})(?![\d°]|\.\d)|()({NUMBER}) rad\b(?! \()"
    # The end of a range is known by the degrees before it, so that takes a second pass.
    return re.sub(angle, _degrees, re.sub(angle, _degrees, clause))


def _degrees(found: re.Match[str]) -> str:
    return f"{found[1] or ''}{math.degrees(float(found[2] or found[4])):.4g}°"
