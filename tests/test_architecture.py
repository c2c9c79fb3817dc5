"""The architecture page describes the code as it is."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = {
    "The solver": ROOT / "solver" / "selfmotion",
    "The sandbox": ROOT / "sandbox" / "selfmotion_sandbox",
}


def imported_by(folder):
    names = set()
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                names.add(node.module)
    return {name.partition(".")[0] for name in names}


def test_imports_run_one_way():
    solver = imported_by(ROOT / "solver")
    assert "numba" in solver
    assert not solver & {"selfmotion_sandbox", "pybullet", "PySide6", "pyqtgraph", "matplotlib"}
    assert not imported_by(ROOT / "assets") & {"selfmotion", "selfmotion_sandbox"}


@pytest.mark.parametrize("heading", PACKAGES)
def test_the_page_lists_each_part_and_no_other(heading):
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    section = page.split(f"## {heading}\n")[1].split("\n## ")[0]
    first_cells = re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)
    listed = set(re.findall(r"`([\w.]+)/?`", " ".join(first_cells)))
    parts = {path.name for path in PACKAGES[heading].iterdir() if path.name[0] not in "_."}
    assert listed == parts - {"py.typed"}
