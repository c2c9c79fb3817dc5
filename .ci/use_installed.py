"""Use an installed selfmotion so that each dependency does some work. It writes files here."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import trimesh
from PIL import Image

import selfmotion as sm
from selfmotion.geometry.mesh_files import read_mesh

EXAMPLE = "solve xarm7 --q 0.43,1.113,5.098,1.035,2.348,0.418,4.468 --plot xarm7.png"
XACRO = """<robot name="arm" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <link name="base"/> <link name="tip"/>
  <joint name="j${1 + 1}" type="continuous"><parent link="base"/><child link="tip"/></joint>
</robot>"""


def selfmotion(line: str) -> str:
    command = [str(Path(sys.executable).with_name("selfmotion")), *line.split()]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    printed = done.stdout + done.stderr
    assert done.returncode == 0, f"selfmotion {line}\n{printed}"
    assert "Traceback" not in printed and "Warning" not in printed, printed
    return printed


def is_drawn(path: str) -> bool:
    with Image.open(path) as image:
        return bool(np.array(image.convert("L")).std() > 10)


def use_commands(extras: bool) -> None:
    printed = selfmotion(EXAMPLE)
    assert "8 components, 4 usable" in printed and is_drawn("xarm7.png"), printed
    assert ("capsules" in printed) != extras, printed
    assert "--plot" in selfmotion("solve --help")
    selfmotion("check iiwa")
    selfmotion("solve panda --obstacle floor --best clearance")
    selfmotion("survey rrr --poses 100 --workers 2 --plot survey.png")
    selfmotion("gui xarm7 --screenshot window.png")
    selfmotion("solve rr-line-b --animate rr.gif")
    assert all(map(is_drawn, ("survey.png", "window.png", "rr.gif")))


def read_meshes() -> None:
    for name in ("box.obj", "box.dae"):
        trimesh.creation.box([1, 2, 3]).export(name)
        [mesh] = read_mesh(name)
        assert len(mesh.faces) == 12 and np.allclose(np.ptp(mesh.vertices, axis=0), [1, 2, 3])


def use_extras() -> None:
    from distributed import Client

    Path("arm.xacro").write_text(XACRO)
    assert list(sm.load_robot("arm.xacro").joint_names) == ["j2"]
    robot, here = sm.load_robot("rrr"), "127.0.0.1"
    with Client(n_workers=1, host=here, dashboard_address=f"{here}:0") as client:
        there = sm.survey(robot, 40, executor=client.get_executor())
    assert there.to_dict() == sm.survey(robot, 40).to_dict()


if __name__ == "__main__":
    extras = "--extras" in sys.argv
    use_commands(extras)
    read_meshes()
    if extras:
        use_extras()
