import sys
from pathlib import Path

import numpy as np
import pytest
import trimesh

import selfmotion as sm
from selfmotion.geometry.obstacles import Obstacle
from selfmotion_sandbox.bullet.world import World
from selfmotion_sandbox.presentation.side_links import side_outlines
from urdf_text import attached, save, urdf

BOX = trimesh.creation.box((0.2, 0.4, 0.6))
STL, OBJ = BOX.export(file_type="stl"), BOX.export(file_type="obj").encode()
ASCII_STL = BOX.export(file_type="stl_ascii").encode()
DAE = BOX.export(file_type="dae")
Y_UP = trimesh.Scene(trimesh.creation.box((0.2, 0.6, 0.4)))
IN_MILLIMETRES = BOX.copy().apply_scale(1000).export(file_type="dae")
IN_MILLIMETRES = IN_MILLIMETRES.replace(b"<asset>", b'<asset><unit meter="0.001" name="mm"/>', 1)


def world_with(folder, geometry, extra=""):
    inside = f"<geometry>{geometry}</geometry>{extra}"
    shapes = f"<visual>{inside}</visual><collision>{inside}</collision>"
    text = urdf(attached("a", "base", shapes=shapes, xyz="0 0 0"), attached("b", "a", xyz="1 0 0"))
    return World(sm.load_robot(save(folder, text)))


def drawn_sides(world):
    return np.ptp(np.concatenate([mesh.vertices for mesh in world.links[1].visuals]), axis=0)


def solid_from(world, side):
    """Where the link "a" begins, coming in along an axis."""
    probe = Obstacle("sphere", tuple(1e4 * np.array(side)), (1,))
    return 9999 - sm.Cell(world.robot, [probe]).clearance([0, 0])


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.stl", STL),
        ("pièce & co.STL", b"solid" + STL[5:]),
        ("text.stl", ASCII_STL.replace(b"solid", "solid pièce".encode("cp1252"), 1)),
        ("a.obj", "# pièce\nmtllib gone.mtl\n".encode("cp1252") + OBJ),
        ("a.dae", DAE),
        ("mm.dae", IN_MILLIMETRES),
        ("a.glb", Y_UP.export(file_type="glb")),
        ("a.gltf", trimesh.exchange.gltf.export_gltf(Y_UP, embed_buffers=True)["model.gltf"]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_mesh_is_drawn_and_collides_scaled_and_placed(tmp_path, name, data):
    save(tmp_path, data, name)
    mesh = f'<mesh filename="{name.replace("&", "&amp;")}" scale="2 -1 0.5"/>'
    with world_with(tmp_path, mesh, '<origin xyz="0 0 1"/>') as world:
        assert drawn_sides(world) == pytest.approx([0.4, 0.4, 0.3], abs=1e-6)
        assert solid_from(world, (0, 0, 1)) == pytest.approx(1.15, abs=1e-5)
        assert (world.geometry, world.notes) == ("meshes", ())
        (visual,) = world.links[1].visuals
        assert trimesh.Trimesh(visual.vertices, visual.faces).volume > 0  # not inside out


def test_the_objects_of_an_obj_collide_one_by_one(tmp_path):
    boxes = [BOX.copy().apply_translation((0, y, 0)) for y in (-3, 3)]
    save(tmp_path, trimesh.Scene(boxes).export(file_type="obj"), "two.obj")
    with world_with(tmp_path, '<mesh filename="two.obj"/>') as world:
        assert sm.Cell(world.robot, "sphere:0,0,0,1").clearance([0, 0]) == pytest.approx(1.8)


@pytest.mark.parametrize(
    ("geometry", "sides"),
    [
        ('<box size="1 2 3"/>', [1, 2, 3]),
        ('<sphere radius="0.5"/>', [1, 1, 1]),
        ('<cylinder radius="0.5" length="3"/>', [1, 1, 3]),
        ('<capsule radius="0.5" length="3"/>', [1, 1, 4]),
    ],
)
def test_primitives(tmp_path, geometry, sides):
    with world_with(
        tmp_path, geometry, '<material name=""><color rgba="1 0 0 1"/></material>'
    ) as world:
        assert drawn_sides(world) == pytest.approx(sides, rel=0.02)
        reached = [solid_from(world, side) for side in np.eye(3)]
        assert reached == pytest.approx(np.divide(sides, 2), abs=1e-5)
        assert world.links[1].visuals[0].colour == (1, 0, 0, 1)


BROKEN = {
    "gone.stl is not found": None,
    "empty.stl is damaged": b"",
    "cut.stl is damaged": STL[:-20],
    "text.stl is damaged": ASCII_STL[:600],
    "nan.stl is damaged": STL[:96] + np.float32("nan").tobytes() + STL[100:],
    "index.obj is damaged": b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9\n",
    "cut.dae is damaged": DAE[:-200],
    "hollow.dae is damaged": b"<COLLADA></COLLADA>",
    "part.step is in an unknown format": b"ISO-10303-21;",
}


@pytest.mark.parametrize("fault", BROKEN)
def test_a_broken_mesh_gives_one_warning_and_a_capsule(tmp_path, capfd, fault):
    name = fault.split()[0]
    if BROKEN[fault] is not None:
        save(tmp_path, BROKEN[fault], name)
    with world_with(tmp_path, f'<mesh filename="{name}"/>') as world:
        assert world.geometry == "capsules"
        assert solid_from(world, (1, 0, 0)) == pytest.approx(1, abs=1e-5)  # up to the tip
        assert drawn_sides(world)[0] > 1
        assert world.notes == (f"Capsules stand in for meshes of arm: {fault}.",)
    assert capfd.readouterr() == ("", "")


def test_a_cut_off_mesh_is_reported_before_anything_is_drawn(tmp_path):
    save(tmp_path, STL[:-20], "a.stl")
    with world_with(tmp_path, '<mesh filename="a.stl"/>') as world:
        assert "a.stl is damaged" in world.notes[0]


@pytest.mark.parametrize(
    "geometry", ["", '<box size="1 nan 1"/>', "<cone/>", "<sphere/>", "<mesh/>"]
)
def test_a_malformed_shape_does_not_stop_loading(tmp_path, geometry):
    with world_with(tmp_path, geometry) as world:
        assert "the <visual> at line 4 is malformed" in world.notes[0]
        assert world.geometry == "capsules"


def test_a_slide_of_capsules_is_drawn_along_its_travel():
    robot = sm.Robot.from_dh(a=[0, 1], alpha=[0, 0], d=[0, 0], kinds="PR", limits=[(1, 3), (0, 1)])
    with World(robot) as world:
        top = max(mesh.vertices[:, 2].max() for mesh in world.links[0].visuals)
    assert top == pytest.approx(3, abs=0.05)


def test_without_its_meshes_the_xarm7_is_capsules_with_a_hint(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "path", [entry for entry in sys.path if "-packages" not in entry])
        robot = sm.load_robot("xarm7")
    with World(robot) as world:
        assert world.geometry == "capsules"
        (hint,) = world.notes
        assert "selfmotion[meshes]" in hint


def test_a_parser_that_cannot_work_is_blamed_and_not_the_file(tmp_path, monkeypatch):
    monkeypatch.delattr(trimesh, "load_scene")
    with pytest.raises(sm.SelfMotionError, match=r"or any \.obj file: AttributeError.*load_scene"):
        sm.Cell(sm.load_robot("rrr"), f"mesh:{save(tmp_path, OBJ, 'a.obj')}")


def test_a_link_that_mimics_a_joint_is_drawn_where_it_is():
    robot = sm.load_robot(Path(__file__).parents[2] / "data" / "collisions" / "rod.urdf")
    with World(robot, collides=False) as world:
        poses = dict(zip(world.links, world.link_poses([1.2, 0.4, 0.4]), strict=True))
    [rod] = [pose for link, pose in poses.items() if link.name == "rod"]
    assert rod == pytest.approx(np.eye(4))  # it turns back as far as its parent turns
    outline = side_outlines(robot, [1.2, 0.4, 0.4])["rod"]
    assert np.ptp(outline[:, :2], axis=0) == pytest.approx([0.5, 0.02])
