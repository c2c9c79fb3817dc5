"""Timing the last release beside this checkout, each in a process of its own."""

import io
import json
import os
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

RELEASE = "6e65e1a"
CHECKOUT = Path(__file__).parents[2]
_PACKAGES = ("solver", "sandbox", "assets")


@contextmanager
def released_source() -> Iterator[Path | None]:
    """A folder with the release's packages, or None if there is no git history to take it from."""
    command = ["git", "-C", str(CHECKOUT), "archive", RELEASE, *_PACKAGES]
    try:
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        yield None
        return
    with TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)


def timings(source: Path, job: str, **arguments: object) -> Any:
    """What a function of `jobs.py` gives, with the packages in `source`."""
    path = os.pathsep.join(str(source / package) for package in _PACKAGES)
    finished = subprocess.run(
        [sys.executable, str(Path(__file__).with_name("jobs.py")), job],
        input=json.dumps(arguments),
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
    )
    if finished.returncode:
        raise RuntimeError(finished.stderr)
    return json.loads(finished.stdout)
