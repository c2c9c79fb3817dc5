import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import selfmotion

KERNEL_NAME = (
    "from selfmotion.kernels.limits import split_by_limits as kernel;"
    "print(kernel.py_func.__qualname__)"
)


@pytest.fixture
def copy(tmp_path):
    package = Path(selfmotion.__file__).parent
    shutil.copytree(package, tmp_path / "selfmotion", ignore=shutil.ignore_patterns("__pycache__"))
    return tmp_path / "selfmotion"


def run(code, package, **variables):
    kept = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    finished = subprocess.run(
        [sys.executable, "-c", code],
        cwd=package.parent,
        env=kept | variables,
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 0, finished.stderr
    return finished


def test_the_cache_notices_a_constant_from_another_layer_and_nothing_else(copy):
    def name_after_changing(file, old, new):
        text = (copy / file).read_text(encoding="utf-8")
        assert old in text
        (copy / file).write_text(text.replace(old, new), encoding="utf-8")
        return run(KERNEL_NAME, copy).stdout

    first = name_after_changing("solving.py", "MOST_SEEDS = 1", "MOST_SEEDS = 2")
    assert first == run(KERNEL_NAME, Path(selfmotion.__file__).parent).stdout
    assert name_after_changing("support/tolerances.py", "ON_LIMIT = 1", "ON_LIMIT = 2") != first


def test_it_compiles_with_no_cache_folder_and_says_how_to_get_one(copy):
    # A file in the way stops even root from making the folder.
    blocked = copy / "kernels" / "__pycache__"
    blocked.touch()
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"), str(blocked))
    code = "import selfmotion as sm; print(sm.load_robot('rr').fk([0, 0])[0, 3])"
    finished = run(code, copy, **homes)
    assert float(finished.stdout) == 2
    assert "set NUMBA_CACHE_DIR" in finished.stderr
