"""Things in the arm's way, as plain values and as the text that names them."""

from dataclasses import dataclass

from selfmotion.support.arrays import as_vector
from selfmotion.support.errors import SelfMotionError, unknown_name

FORMS = {
    "floor": "floor or floor:Z",
    "sphere": "sphere:X,Y,Z,R",
    "box": "box:X,Y,Z,SX,SY,SZ",
    "mesh": "mesh:FILE, mesh:X,Y,Z,FILE or mesh:X,Y,Z,SCALE,FILE",
}
SIZE_COUNTS = {"floor": 0, "sphere": 1, "box": 3, "mesh": 1}


@dataclass(frozen=True)
class Obstacle:
    """A fixed shape in the robot's base frame, in metres.

    | kind   | position               | size                          |
    | floor  | (0, 0, height)         | (); all below it is solid     |
    | sphere | its centre             | (radius,)                     |
    | box    | its centre             | its full sides along x, y, z  |
    | mesh   | the origin of `path`   | (scale,), 1 unless given      |
    """

    kind: str
    position: tuple[float, ...] = (0.0, 0.0, 0.0)
    size: tuple[float, ...] = ()
    path: str | None = None

    def __post_init__(self) -> None:
        if self.kind not in tuple(FORMS):
            raise unknown_name("obstacle", self.kind, FORMS)
        if (self.kind == "mesh") != bool(self.path):
            raise SelfMotionError(f"A mesh obstacle, and no other, names a file: {FORMS['mesh']}.")
        position = as_vector(self.position, 3, f"The position of a {self.kind}")
        if self.kind == "floor":
            position[:2] = 0
        given = (1.0,) if self.kind == "mesh" and self.size == () else self.size
        size = as_vector(given, SIZE_COUNTS[self.kind], f"The size of a {self.kind}")
        if (size <= 0).any():
            raise SelfMotionError(
                f"The size of a {self.kind} must be above zero, not {_listed(*size)}."
            )
        object.__setattr__(self, "position", tuple(position.tolist()))
        object.__setattr__(self, "size", tuple(size.tolist()))
        object.__setattr__(self, "path", str(self.path) if self.path else None)

    def __str__(self) -> str:
        """The text that `parse_obstacle` turns back into this obstacle."""
        if self.kind == "floor":
            return f"floor:{_listed(self.position[2])}" if self.position[2] else "floor"
        numbers = _listed(*self.position, *self.size)
        return f"{self.kind}:{numbers},{self.path}" if self.path else f"{self.kind}:{numbers}"


def parse_obstacle(text: str) -> Obstacle:
    """The obstacle that text such as "sphere:0.3,0,0.5,0.1" names. See `FORMS`."""
    if not isinstance(text, str):
        raise SelfMotionError(f"An obstacle is text such as 'sphere:X,Y,Z,R', not {text!r:.80}.")
    kind, _, rest = text.partition(":")
    kind = kind.strip().lower()
    if kind not in FORMS:
        raise unknown_name("obstacle", kind, FORMS)
    numbers, words = _leading_numbers(rest)
    match kind, len(numbers), bool(words):
        case "floor", 0 | 1, False:
            return Obstacle(kind, (0, 0, sum(numbers)))
        case ("sphere", 4, False) | ("box", 6, False) | ("mesh", 3 | 4, True):
            return Obstacle(kind, numbers[:3], numbers[3:], words or None)
        case "mesh", 0, True:
            return Obstacle(kind, path=words)
    raise SelfMotionError(
        f"Cannot read the obstacle {text!r:.120}. Write {FORMS[kind]}, in metres."
    )


def _leading_numbers(text: str) -> tuple[tuple[float, ...], str]:
    """The comma-separated numbers that `text` starts with, and whatever follows them."""
    numbers = []
    while text.strip():
        first, _, rest = text.partition(",")
        try:
            numbers.append(float(first))
        except ValueError:
            break
        text = rest
    return tuple(numbers), text.strip()


def _listed(*numbers: float) -> str:
    return ",".join(repr(float(number)).removesuffix(".0") for number in numbers)
