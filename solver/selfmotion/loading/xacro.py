"""Expanding xacro macros, through the `xacro` extra."""

from pathlib import Path

from selfmotion.errors import SelfMotionError
from selfmotion.files.reading import plain_text
from selfmotion.loading.xml_tree import Element


def uses_xacro(robot: Element) -> Element | None:
    """The first xacro element in the robot, its links or its joints."""
    parts = [part for part in robot.children if part.tag in ("link", "joint")]
    elements = (child for owner in (robot, *parts) for child in owner.children)
    return next((element for element in elements if element.tag.startswith("xacro:")), None)


def expand_xacro(path: Path, source: str) -> str:
    """The URDF that a xacro file stands for. This runs the Python expressions in it."""
    try:
        from xacrodoc import XacroDoc
    except ImportError:
        raise SelfMotionError(
            f"{source} needs xacro. Install it with: pip install 'selfmotion[xacro]'"
        ) from None
    try:
        return str(XacroDoc.from_file(path, resolve_packages=False).to_urdf_string())
    except Exception as error:  # the file's own code may raise anything
        raise SelfMotionError(f"{source} could not be expanded: {plain_text(error)}") from None
