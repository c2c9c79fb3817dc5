"""The architecture page describes the code as it is."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = {
    "The solver": ROOT / "solver" / "selfmotion",
    "The sandbox": ROOT / "sandbox" / "selfmotion_sandbox",
}


@pytest.mark.parametrize("heading", PACKAGES)
def test_the_page_lists_each_part_and_no_other(heading):
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    section = page.split(f"## {heading}\n")[1].split("\n## ")[0]
    first_cells = re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)
    listed = set(re.findall(r"`([\w.]+)/?`", " ".join(first_cells)))
    parts = {path.name for path in PACKAGES[heading].iterdir() if path.name[0] not in "_."}
    assert listed == parts - {"py.typed"}
