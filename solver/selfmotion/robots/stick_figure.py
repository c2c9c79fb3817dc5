"""Simple shapes for links that have none, or whose meshes cannot be used."""

import numpy as np

from selfmotion.geometry.shape import Shape
from selfmotion.robots.model import Model, TreeJoint
from selfmotion.support.arrays import Array
from selfmotion.support.transforms import Z, rotation, translation, unit

_BONE_COLOUR = (0.84, 0.86, 0.89, 1.0)
_HUB_COLOUR = (0.36, 0.42, 0.5, 1.0)
# Common arms are about this thick for their reach, up to the thickest, in metres.
_RADIUS_PER_REACH = 0.04
_THICKEST = 0.06
_REACH_OF_SLIDES = 1.0  # for a gantry, whose joints may all sit at one point


class StickFigure:
    """A stick figure of a model: capsules from each link's frame to the next."""

    def __init__(self, model: Model, reach: float) -> None:
        self._model = model
        self._onward = {joint.parent: joint for joint in model.path_to(model.tip or model.root)}
        self._radius = min(_RADIUS_PER_REACH * (reach or _REACH_OF_SLIDES), _THICKEST)

    def bones(self, link: str) -> list[Shape]:
        if link in self._onward:
            return [self._bone(self._onward[link], self._radius)]
        # Off the chain are fingers and sensors, which are thinner.
        below = [j for j in self._model.joints_below[link] if self._is_own(j.child)]
        return [self._bone(joint, self._radius / 2) for joint in below] or [_ball(self._radius / 2)]

    def fittings(self, link: str) -> list[Shape]:
        """What shows the joints on either end of `link`. These are only drawn."""
        return self.hub(link) + self._guide(link)

    def hub(self, link: str) -> list[Shape]:
        """A drum or a block for the joint that carries `link`, if that moves."""
        joint, radius = self._model.joint_above.get(link), self._radius
        if joint is None or not joint.moves:
            return []
        if joint.kind == "prismatic":
            return [Shape("box", _along(joint.axis), (2.6 * radius,) * 3, _HUB_COLOUR)]
        return [Shape("cylinder", _along(joint.axis), (1.2 * radius, 2.5 * radius), _HUB_COLOUR)]

    def _is_own(self, link: str) -> bool:
        return self._model.links[link].role == "robot"

    def _guide(self, link: str) -> list[Shape]:
        """A rod along the next joint if it slides, or the arm would seem to come apart there."""
        joint = self._onward.get(link)
        if joint is None or joint.kind != "prismatic":
            return []
        ends = np.array([min(joint.lower, 0), max(joint.upper, 0)])
        start, end = np.nan_to_num(ends, neginf=-_REACH_OF_SLIDES, posinf=_REACH_OF_SLIDES)
        origin = joint.pose((start + end) / 2) @ _along(joint.axis)
        length = end - start + self._radius
        return [Shape("cylinder", origin, (self._radius / 2, length), _BONE_COLOUR)]

    def _bone(self, joint: TreeJoint, radius: float) -> Shape:
        offset = joint.origin[:3, 3]
        distance = float(np.linalg.norm(offset))
        # The round ends must reach neither under the base nor past the tool.
        above = self._model.joint_above.get(joint.parent)
        start = radius * (above is None or not (above.moves or self._is_own(above.parent)))
        end = distance - radius * (joint.child == self._model.tip)
        if end <= start:
            return _ball(radius)
        direction = offset / distance
        origin = translation(direction * (start + end) / 2) @ _along(direction)
        return Shape("capsule", origin, (radius, end - start), _BONE_COLOUR)


def _ball(radius: float) -> Shape:
    return Shape("sphere", np.eye(4), (radius,), _BONE_COLOUR)


def _along(direction: Array) -> Array:
    """Lays a shape's z axis along `direction`, one way or the other."""
    normal = np.cross(Z, direction)
    if not normal.any():
        return np.eye(4)
    return rotation(unit(normal), float(np.arctan2(np.linalg.norm(normal), direction[2])))
