"""Closed forms for the RRR with unit links, to test planning against."""

import numpy as np

import selfmotion as sm

TURN = 2 * np.pi


def rrr(*limits):
    """The arm, with (lower, upper) or None for its first joints."""
    names = sm.load_robot("rrr").joint_names
    given = {name: pair for name, pair in zip(names, limits, strict=False) if pair}
    return sm.load_robot("rrr", limits=given or None)


def joints_of(q):
    """The elbow, the wrist and the tool as complex numbers, along the last axis."""
    return np.cumsum(np.exp(1j * np.cumsum(q, axis=-1)), axis=-1)


def solutions(point, count):
    """Postures within ±π for `count` directions of the last link, and both elbows."""
    direction = np.linspace(-np.pi, np.pi, count, endpoint=False)
    wrist = complex(*point) - np.exp(1j * direction)
    direction, wrist = direction[abs(wrist) <= 2], wrist[abs(wrist) <= 2]
    bend = 2 * np.arccos(abs(wrist) / 2)
    halves = [
        np.column_stack([np.angle(wrist) - b / 2, b, direction - np.angle(wrist) - b / 2])
        for b in (bend, -bend)
    ]
    return wrapped(np.vstack(halves))


def wrapped(angles):
    return (angles + np.pi) % TURN - np.pi


def post(centre, radius, joint=0, name="the post"):
    """Keeps the elbow (0) or the wrist (1) outside a disc."""
    return sm.Constraint(
        lambda q: abs(joints_of(q)[joint] - complex(*centre)) - radius,
        rate=1 + 1.3 * joint,
        name=name,
    )


def assert_on_target(q, points):
    reached = joints_of(q)[..., -1]
    assert np.abs(reached - np.asarray(points) @ (1, 1j)).max(initial=0) < 1e-9
