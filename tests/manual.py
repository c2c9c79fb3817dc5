"""The examples in a page of the manual. `python manual.py PAGE` runs them in the current folder."""

import re
import subprocess
import sys
import textwrap
from pathlib import Path

FENCE = re.compile(r"^( *)```(\w*)[^\n]*\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)


def examples(page):
    """The language, first line number and code of each block that is meant to run."""
    text = page.read_text(encoding="utf-8")
    return [
        (block[2], text.count("\n", 0, block.start(3)) + 1, textwrap.dedent(block[3]))
        for block in FENCE.finditer(text)
        if block[2] in ("python", "sh")
    ]


def run_examples(page):
    """Python blocks share their names, as they would in one session."""
    names = {"__name__": "__main__"}
    for language, line, code in examples(page):
        if language == "python":
            exec(compile("\n" * (line - 1) + code, page, "exec"), names)
        elif status := subprocess.call(["bash", "-e", "-o", "pipefail", "-c", code]):
            sys.exit(f"{page}:{line}: exit status {status}")


if __name__ == "__main__":
    run_examples(Path(sys.argv[1]))
