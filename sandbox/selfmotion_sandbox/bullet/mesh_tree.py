"""The distance from a link to a concave mesh.

PyBullet measures to every triangle in range, which takes most of a second for a CAD part. Here the
triangles are sorted into a tree of boxes, and PyBullet is asked only about the nearest.
"""

import heapq
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from selfmotion.support.arrays import Array
from selfmotion_sandbox.bullet.client import Client

ANY_DISTANCE = 1e7
# PyBullet takes a box, or triangles given as arrays, for a core inside a skin this thick.
SKIN = 0.001
_DISTANCE = 8  # its place in what getClosestPoints returns
_LEAF_TRIANGLES = 2
# A box this many of its radii away says nearly as much as its triangles would.
_FAR = 0.25


def least_distance(points: tuple) -> float:
    """The least of what `getClosestPoints` found."""
    return min((point[_DISTANCE] for point in points), default=ANY_DISTANCE)


class Branch:
    """A box around some triangles (k x 3 x 3). Its halves are made when a link first comes near."""

    def __init__(self, client: Client, triangles: Array) -> None:
        from scipy.spatial.transform import Rotation

        self.client, self._triangles = client, triangles
        self.is_leaf = len(triangles) <= _LEAF_TRIANGLES
        points = triangles.reshape(-1, 3)
        axes = np.linalg.eigh(np.cov(points.T))[1]
        self._axes = axes * np.linalg.det(axes)  # right-handed, with the longest last
        along = points @ self._axes
        half = np.ptp(along, axis=0) / 2
        self.radius = float(np.linalg.norm(half))
        if self.is_leaf:
            corners = {"vertices": points.tolist(), "indices": list(range(len(points)))}
            self._shape = client.createCollisionShape(client.GEOM_MESH, **corners)
            self._centre, self._turn = np.zeros(3), [0, 0, 0, 1]
        else:
            self._shape = client.createCollisionShape(client.GEOM_BOX, halfExtents=half + SKIN)
            self._centre = self._axes @ (along.min(axis=0) + half)
            self._turn = Rotation.from_matrix(self._axes).as_quat().tolist()

    @cached_property
    def halves(self) -> list["Branch"]:
        order = np.argsort(self._triangles.sum(axis=1) @ self._axes[:, -1])
        return [Branch(self.client, half) for half in np.array_split(self._triangles[order], 2)]

    def gap(self, body: int, link: int, position: Array) -> float:
        found = self.client.getClosestPoints(
            body,
            -1,
            ANY_DISTANCE,
            link,
            collisionShapeB=self._shape,
            collisionShapePositionB=(self._centre + position).tolist(),
            collisionShapeOrientationB=self._turn,
        )
        return least_distance(found) + SKIN


class PlacedMesh(NamedTuple):
    root: Branch
    position: Array

    def distance(self, body: int, link: int, exact_below: float) -> float:
        """Above `exact_below`, a distance may come out smaller. So may a collision's depth."""
        order = count(0, -1)  # among boxes that the link touches, the newest goes first
        queue = [(0.0, next(order), self.root.gap(body, link, self.position), self.root)]
        while True:
            _, _, gap, branch = heapq.heappop(queue)
            if branch.is_leaf or gap > max(exact_below, _FAR * branch.radius):
                return gap
            gaps = [(half.gap(body, link, self.position), half) for half in branch.halves]
            for gap, half in sorted(gaps, key=lambda each: -each[0]):
                heapq.heappush(queue, (max(gap, 0.0), next(order), gap, half))
