"""Expanding xacro macros, through the `xacro` extra."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from types import ModuleType
from typing import Any

from selfmotion.robots.urdf.packages import Finder
from selfmotion.robots.urdf.xml_tree import LARGEST_XML, Element, parse_xml, without_remarks
from selfmotion.support.errors import SelfMotionError
from selfmotion.support.reading import file_label, plain_text, read_text

# Xacro keeps its state in module variables.
_EXPANDING = threading.Lock()


def uses_xacro(robot: Element) -> Element | None:
    """The first xacro element in the robot, its links or its joints."""
    parts = [part for part in robot.children if part.tag in ("link", "joint")]
    elements = (child for owner in (robot, *parts) for child in owner.children)
    return next((element for element in elements if element.tag.startswith("xacro:")), None)


def expand_xacro(path: Path, source: str) -> str:
    """The URDF that a xacro file stands for. This runs the Python expressions in it."""
    try:
        import xacro
        from xacrodoc import XacroDoc
    except ImportError:
        raise SelfMotionError(
            f"{source} needs xacro. Install it with: pip install 'selfmotion[xacro]'"
        ) from None
    text = _checked_text(path)
    with _EXPANDING, _our_files(xacro, path), redirect_stdout(io.StringIO()) as chatter:
        try:
            with redirect_stderr(chatter):
                return str(XacroDoc.from_string(text, resolve_packages=False).dom.toxml())
        except SelfMotionError:
            raise
        except Exception as error:  # the file's own code may raise anything
            where = plain_text(Path((xacro.filestack or [path])[-1]).name)
            raise SelfMotionError(
                f"{source} could not be expanded, in {where}: {_cause(error)}"
            ) from None


@contextmanager
def _our_files(xacro: ModuleType, path: Path) -> Iterator[None]:
    """Have xacro find and read included files as we do a URDF and its meshes."""
    from unittest.mock import patch

    parse, finder = xacro.parse, Finder(path.parent)

    def parse_included(text: str | None, filename: str = "") -> Any:
        is_included = text is None and Path(filename).exists()
        return parse(_checked_text(Path(filename)) if is_included else text, filename)

    def find_package(package: str) -> str:
        if folders := finder.package(package):
            return folders[0].as_posix()
        raise LookupError(
            f"the package {package!r} was not found. Add the folder that holds it to "
            "ROS_PACKAGE_PATH"
        )

    xacro.init_stacks(str(path))  # so that includes are relative to the file, not to where we are
    try:
        with (
            patch.object(xacro, "parse", parse_included),
            patch.object(xacro.substitution_args, "_eval_find", find_package),
        ):
            yield
    finally:
        xacro.init_stacks(None)


def _checked_text(path: Path) -> str:
    text = read_text(path, "robot file", LARGEST_XML)
    parse_xml(text, file_label(path, "robot file"))  # refuses entities, which xacro would expand
    return without_remarks(text)


def _cause(error: Exception) -> str:
    if isinstance(inner := getattr(error, "exc", None), LookupError | OSError):
        error = inner  # xacro's wrapper only says it again
    cause = plain_text(" ".join(str(error).split())[:400]).rstrip(".")
    if "Undefined substitution argument" in cause:
        return f'{cause}. Give it a value with <xacro:arg name="…" default="…"/>.'
    return f"{cause}."
