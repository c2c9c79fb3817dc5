"""What has an inside, and small robots whose right answers are known in closed form."""

from pathlib import Path

import numpy as np
import pytest
import trimesh

import selfmotion as sm

DATA = Path(__file__).parents[2] / "data" / "collisions"


def solved(name, obstacles=(), **question):
    robot = sm.load_robot(DATA / f"{name}.urdf")
    [component] = sm.solve(robot, **question).constrained(sm.Cell(robot, obstacles)).components
    return component


def is_free(component, s):
    laps = s[:, None] + (0, component.length)
    return np.any([((a <= laps) & (laps <= b)).any(axis=1) for a, b in component.free_arcs], axis=0)


@pytest.mark.parametrize(
    ("name", "q", "obstacles", "blocked_by"),
    [
        ("stand", (0, 1.5, 1.5), (), None),
        ("rod", (1.2, 0.4, 0.4), "sphere:-0.3,0,0.1,0.05", ("rod", "sphere")),
        ("rod", (1.2, 0.4, 0.4), "sphere:0,-0.3,0.1,0.05", None),
        ("faces", (0, 1, 1), "sphere:0,0,0,0.02", ("l1", "sphere")),
        ("post", (0, 1, 1), "sphere:0,0,0.8,0.02", ("l1", "sphere")),
    ],
)
def test_all_is_free_or_nothing_is(name, q, obstacles, blocked_by):
    component = solved(name, obstacles, q=q)
    assert component.blocked_by == blocked_by
    assert component.free_arcs == ([] if blocked_by else component.usable_arcs)


@pytest.mark.parametrize("name", ["bead", "cube"])
def test_a_wall_has_no_thickness_and_an_edge_is_sharp(name):
    obstacle = f"mesh:{DATA / 'wall.obj'}" if name == "bead" else "box:1.5703107,0,0,1,1,1"
    component = solved(name, obstacle, target=(1.5, 0))
    s = np.linspace(0, component.length, 100_000)
    angle = component.at(s)[:, 0]
    if name == "bead":
        gap = np.abs(np.sin(angle)) - 0.0009
    else:
        gap = 1.0703107 - (1 + 0.05 * 2**0.5) * np.cos(angle)
    gap[np.cos(angle) < 0] = 1
    free = is_free(component, s)
    assert gap.min() < 0 < gap[free].min()
    assert free[gap > 2e-5].all()


def box(side, missing=0):
    mesh = trimesh.creation.box([side] * 3).subdivide().subdivide().subdivide().subdivide()
    return trimesh.Trimesh(mesh.vertices, mesh.faces[missing:], process=False)


def with_faces(mesh, faces):
    return trimesh.Trimesh(mesh.vertices, faces, process=False)


def flipped(mesh, every):
    faces = mesh.faces.copy()
    faces[::every] = faces[::every, ::-1]
    return with_faces(mesh, faces)


# Whether each one, around a whole arm, is solid where the arm is.
ENCLOSURES = {
    "closed": (box(8), True),
    "inside out": (flipped(box(8), 1), True),
    "some faces flipped": (flipped(box(8), 3), True),
    "two-sided": (box(8) + flipped(box(8), 1), True),
    "a pinhole": (box(8, missing=1), True),
    "two that overlap": (box(8) + box(9).apply_translation((0.7, 0, 0)), True),
    "a room with thick walls": (box(9) + flipped(box(8), 1), False),
    "a bin": (with_faces(box(8), box(8).faces[box(8).face_normals[:, 2] < 0.5]), False),
    "a fence": (trimesh.creation.annulus(3.5, 3.6, 1.0, sections=300), False),
}


@pytest.mark.parametrize("name", ENCLOSURES)
def test_a_closed_obstacle_is_solid(name, tmp_path):
    mesh, solid = ENCLOSURES[name]
    mesh.export(tmp_path / "around.stl")
    robot = sm.load_robot("rrr")
    cell = sm.Cell(robot, f"mesh:{tmp_path / 'around.stl'}", self_collision=False)
    [component] = sm.solve(robot, q=[0, 0.5, 0.5]).constrained(cell).components
    assert (cell.margin(component.q[0]) < 0) == solid
    assert component.free_arcs == ([] if solid else component.usable_arcs)


@pytest.mark.parametrize("name", ["xarm7", "iiwa", "panda"])
def test_a_grain_inside_a_link_blocks_until_it_is_out(name):
    robot = sm.load_robot(name)
    q = np.array([0, -0.3, 0, -1.6 if name != "xarm7" else 1.6, 0, 1.2, 0])
    elbow = robot.frames(q)[3, :3, 3]
    cell = sm.Cell(robot, f"sphere:{','.join(map(str, elbow))},0.001", self_collision=False)
    assert cell.margin(q) < -0.005
    component = sm.solve(robot, q=q).constrained(cell).components[0]
    s = np.linspace(0, component.length, 2000)
    away = np.array([np.linalg.norm(robot.frames(p)[3, :3, 3] - elbow) for p in component.at(s)])
    assert away[is_free(component, s)].min() > 0.03


def test_an_overlap_is_as_deep_as_the_shapes_must_move_to_part():
    robot = sm.load_robot(DATA / "cube.urdf")
    reach = 1 + 0.05 * 2**0.5
    assert sm.Cell(robot, "box:1.55,0,0,1,1,1").margin([0] * 3) == pytest.approx(1.05 - reach)
    assert sm.Cell(robot, "sphere:1,0,0.1,0.07").margin([0] * 3) == pytest.approx(-0.02)
