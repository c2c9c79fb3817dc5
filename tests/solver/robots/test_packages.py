from pathlib import Path

import pytest

from selfmotion.robots.urdf.packages import Finder
from urdf_text import save


@pytest.mark.parametrize(
    ("filename", "place"),
    [
        ("a.stl", "src/repo/arm/urdf/a.stl"),
        ("../meshes/pièce 1.stl", "src/repo/arm/meshes/pièce 1.stl"),
        ("..\\meshes\\Link.STL", "src/repo/arm/meshes/link.stl"),
        ("meshes/a.stl", "src/repo/arm/meshes/a.stl"),
        ("file://{top}/far/a%20b.stl", "far/a b.stl"),
        ("{top}/far/a.stl", "far/a.stl"),
        ("package://arm/meshes/a.stl", "src/repo/arm/meshes/a.stl"),
        ("package://renamed/meshes/a.stl", "src/repo/arm/meshes/a.stl"),
        ("package://hand/a.stl", "src/repo/hand/a.stl"),
        ("package://tool/a.stl", "src/other/tool/a.stl"),
        ("package://one/a.stl", "far/ros1/one/a.stl"),
        ("package://two/a.stl", "far/ros2/share/two/a.stl"),
    ],
)
def test_a_mesh_is_found(tmp_path, monkeypatch, filename, place):
    monkeypatch.setenv("ROS_PACKAGE_PATH", str(tmp_path / "far/ros1"))
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path / "far/ros2"))
    save(tmp_path, "<package/>", "src/other/tool/package.xml")
    finder = Finder(save(tmp_path, "", "src/repo/arm/urdf/arm.urdf").parent)
    filename = filename.format(top=tmp_path)
    assert finder.mesh(filename) is None
    mesh = save(tmp_path, "", place)
    assert Path(Finder(tmp_path / "src/repo/arm/urdf").mesh(filename)).samefile(mesh)


@pytest.mark.parametrize("filename", ["ftp://a.stl", ".", "package://", "n" * 5000, "%00"])
def test_what_is_no_local_file_is_not_found(tmp_path, filename):
    save(tmp_path, "", "a.stl")
    assert Finder(tmp_path).mesh(filename) is None
