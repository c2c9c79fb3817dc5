"""The flags that commands share, in groups. A command takes a group as one parameter."""

import functools
import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from itertools import groupby
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

NO_VALUE = " "  # what `--help` shows beside a flag that takes no value
_NUMBERS = re.compile(r"[\[(]?[-+−]?\.?\d[-+−\d.,eE]*[])]?")
_XACRO_ARGUMENT = re.compile(r"[^\W\d][\w.-]*:=")


def flag(name: str, metavar: str | None, text: str, panel: str) -> Any:
    """An option that `--help` lists under `panel`."""
    return typer.Option(
        name, metavar=metavar or NO_VALUE, help=text, rich_help_panel=panel, show_default=False
    )


class _BareHelp:
    """Typer would list `--help` as taking a <bool>."""

    def get_help_option(self, context: Any) -> Any:
        option = super().get_help_option(context)  # type: ignore[misc]
        option.metavar = NO_VALUE
        return option


class Command(_BareHelp, TyperCommand):
    def parse_args(self, context: Any, args: list[str]) -> list[str]:
        """The shell splits `--q 0.4 -1.2` and `--q 0.4, -1.2`. Put such a list together again.

        A bare name:=value, as ROS has it typed, stands for --arg.
        """
        args = [
            f"--arg={word}" if _XACRO_ARGUMENT.match(word) and before != "--arg" else word
            for before, word in zip(["", *args], args, strict=False)
        ]
        words: list[str] = []
        for numeric, run in groupby(args, lambda word: bool(_NUMBERS.fullmatch(word))):
            pieces = list(run)
            words += [" ".join(pieces)] if numeric else pieces
        return super().parse_args(context, words)


class Group(_BareHelp, TyperGroup):
    pass


def argument(metavar: str, text: str) -> Any:
    return typer.Argument(metavar=metavar, help=text, show_default=False)


Source = Annotated[
    str,
    argument(
        "ROBOT|SCENE",
        "A built-in robot, a URDF, xacro, MJCF or DH file, an example scene or a scene file. "
        "'selfmotion robots' lists the names.",
    ),
]
XacroArguments = Annotated[
    list[str] | None,
    flag("--arg", "NAME:=VALUE", "A xacro argument. The --arg may be left out.", "Robot"),
]
Json = Annotated[bool, flag("--json", None, "Print one JSON object and nothing else.", "Output")]
Degrees = Annotated[
    bool, flag("--degrees", None, "Angles in flags are degrees. Files keep theirs.", "Units")
]
Method = Annotated[
    str | None,
    flag("--method", "NAME", "adaptive (default), or the paper's fixed step.", "Solver"),
]
Step = Annotated[
    float | None,
    flag("--step", "LENGTH", "The most that samples lie apart. Default: 0.05.", "Solver"),
]
Seeds = Annotated[
    int | None,
    flag("--seeds", "N", "Draw N seeds. Default: until the count settles.", "Solver"),
]
Rng = Annotated[
    int | None, flag("--rng", "N", "The seed of the random numbers. Default: 0.", "Solver")
]


@dataclass(frozen=True)
class RobotFlags:
    tip: Annotated[str | None, flag("--tip", "LINK", "The link that ends the chain.", "Robot")] = (
        None
    )
    base: Annotated[str | None, flag("--base", "LINK", "The link that starts it.", "Robot")] = None
    tcp: Annotated[
        str | None, flag("--tcp", "X,Y,Z[,R,P,Y]", "The tool's offset from the tip.", "Robot")
    ] = None
    lock: Annotated[
        list[str] | None, flag("--lock", "JOINT=VALUE", "Hold a joint still. Repeatable.", "Robot")
    ] = None
    limit: Annotated[
        list[str] | None,
        flag("--limit", "JOINT=LO,HI", "Replace a joint's limits. Repeatable.", "Robot"),
    ] = None
    links: Annotated[
        str | None, flag("--links", "A,B,...", "The link lengths of rr, rrr or prr.", "Robot")
    ] = None
    rail: Annotated[
        str | None,
        flag("--rail", "AXIS[,LO,HI]", "Put the arm on a slide along x, y or z.", "Robot"),
    ] = None
    attach: Annotated[
        list[str] | None,
        flag("--attach", "SHAPE", "A shape on the tool, in its frame. Repeatable.", "Robot"),
    ] = None
    hard_limits: Annotated[
        bool, flag("--hard-limits", None, "Ignore the soft limits in the robot's file.", "Robot")
    ] = False
    elbow: Annotated[
        str | None, flag("--elbow", "A,B,C", "The shoulder, elbow and wrist joints.", "Robot")
    ] = None
    mount: Annotated[
        str | None, flag("--mount", "X,Y,Z[,R,P,Y]", "The base's pose in the world.", "Robot")
    ] = None
    arg: XacroArguments = None


@dataclass(frozen=True)
class TaskFlags:
    space: Annotated[
        str | None,
        flag("--task", "SPACE", "pose, position or xy. Default: xy if planar, else pose.", "Task"),
    ] = None
    free: Annotated[
        list[str] | None,
        flag(
            "--free",
            "DIRECTION[=LO,HI]",
            "Give up x, y, z, rx, ry, rz or a vector. Repeatable.",
            "Task",
        ),
    ] = None
    frame: Annotated[
        str | None,
        flag("--frame", "FRAME", "Where --free points: tool (default for pose) or world.", "Task"),
    ] = None
    sweep: Annotated[
        str | None,
        flag("--sweep", "NAME", "With two joints to spare, slice along this one.", "Task"),
    ] = None


@dataclass(frozen=True)
class TargetFlags:
    q: Annotated[
        str | None, flag("--q", "A,B,...", "Hold the tool where this posture puts it.", "Target")
    ] = None
    position: Annotated[
        str | None, flag("--position", "X,Y,Z", "Or hold it here, in metres.", "Target")
    ] = None
    rpy: Annotated[
        str | None, flag("--rpy", "R,P,Y", "With this roll, pitch and yaw, as in URDF.", "Target")
    ] = None
    quat: Annotated[str | None, flag("--quat", "X,Y,Z,W", "Or with this quaternion.", "Target")] = (
        None
    )


@dataclass(frozen=True)
class SolverFlags:
    method: Method = None
    step: Step = None
    seeding: Annotated[
        str | None,
        flag("--seeding", "NAME", "pybullet (default), native, or toggle for an RRR.", "Solver"),
    ] = None
    seeds: Seeds = None
    rng: Rng = None


@dataclass(frozen=True)
class ObstacleFlags:
    obstacle: Annotated[
        list[str] | None,
        flag(
            "--obstacle",
            "SHAPE",
            "floor, sphere:X,Y,Z,R, box:X,Y,Z,SX,SY,SZ, cylinder:X,Y,Z,R,LENGTH, capsule:… or "
            "mesh:FILE. Add ,ROLL,PITCH,YAW to turn it, and NAME= in front. Repeatable.",
            "Collisions",
        ),
    ] = None
    collisions: Annotated[
        bool,
        flag("--collisions", None, "Check self-collision, as any obstacle does.", "Collisions"),
    ] = False
    no_self_collision: Annotated[
        bool, flag("--no-self-collision", None, "Check only the obstacles.", "Collisions")
    ] = False
    srdf: Annotated[
        str | None, flag("--srdf", "F.srdf", "Skip the pairs that it disables.", "Collisions")
    ] = None
    ignore: Annotated[
        list[str] | None,
        flag("--ignore", "A,B", "Skip this pair of links or obstacles. Repeatable.", "Collisions"),
    ] = None
    padding: Annotated[
        float | None,
        flag("--padding", "LENGTH", "Keep this far from obstacles, in metres.", "Collisions"),
    ] = None


@dataclass(frozen=True)
class UnitFlags:
    """What the header of a CSV file does not say."""

    length_unit: Annotated[
        str | None,
        flag("--length-unit", "UNIT", "The CSV file's lengths: m, cm, mm or in.", "Units"),
    ] = None
    angle_unit: Annotated[
        str | None, flag("--angle-unit", "UNIT", "The CSV file's angles: rad or deg.", "Units")
    ] = None
    convention: Annotated[
        str | None,
        flag("--convention", "NAME", "Whose angles it holds: kuka, fanuc, ur, abb, …", "Units"),
    ] = None


def with_groups_spread(command: Callable[..., Any]) -> Callable[..., Any]:
    """`command` as Typer must see it: with one parameter for each flag of each group."""
    groups = {}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command, eval_str=True).parameters.items():
        if isinstance(parameter.annotation, type) and is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            parameters += inspect.signature(parameter.annotation).parameters.values()
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def spread(**values: Any) -> Any:
        made = {
            name: group(**{field.name: values.pop(field.name) for field in fields(group)})
            for name, group in groups.items()
        }
        return command(**values, **made)

    spread.__annotations__ = {each.name: each.annotation for each in parameters}
    spread.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [each.replace(kind=each.KEYWORD_ONLY) for each in parameters]
    )
    return spread
