"""Running the `selfmotion` command from a test."""

import json
import shlex
import subprocess
import sys

from typer.testing import CliRunner

from selfmotion_sandbox.cli import app


def selfmotion(line):
    """In this process, which is quick. The result has exit_code, stdout and stderr."""
    return CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)


def as_json(line, status=0):
    result = selfmotion(f"{line} --json")
    assert result.exit_code == status, result.stderr
    return json.loads(result.stdout)


def in_new_process(line, *python_flags, **options):
    """As a shell runs it, so that what C libraries print is seen too."""
    command = [sys.executable, *python_flags, "-m", "selfmotion_sandbox", *shlex.split(line)]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run(command, text=True, timeout=600, **options)
