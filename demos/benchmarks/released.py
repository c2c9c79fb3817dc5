"""Timing the last release beside this checkout, each in a process of its own."""

import io
import json
import os
import subprocess
import sys
import tarfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

RELEASE = "6e65e1a"
CHECKOUT = Path(__file__).parents[2]
_PACKAGES = ("solver", "sandbox", "assets")

Worker = Callable[..., Any]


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


@contextmanager
def worker(source: Path) -> Iterator[Worker]:
    """Runs the functions of `jobs.py` with the packages in `source`, all in one process."""
    path = os.pathsep.join(str(source / package) for package in _PACKAGES)
    with subprocess.Popen(
        [sys.executable, str(Path(__file__).with_name("jobs.py"))],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": path},
        text=True,
    ) as process:

        def run(job: str, **arguments: object) -> Any:
            assert process.stdin and process.stdout
            print(json.dumps([job, arguments]), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield run


@contextmanager
def workers(with_release: bool) -> Iterator[tuple[Worker, Worker | None]]:
    """One for this checkout, and one for the release if it is wanted and to be had."""
    with ExitStack() as stack:
        release = stack.enter_context(released_source()) if with_release else None
        ours = stack.enter_context(worker(CHECKOUT))
        yield ours, stack.enter_context(worker(release)) if release else None
