"""The files that a command is asked to write."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from selfmotion_sandbox.cli.flags import flag


@dataclass(frozen=True)
class FileFlags:
    out: Annotated[Path | None, flag("--out", "F.json|F.csv", "Save the result.", "Output")] = None
    plot: Annotated[
        Path | None, flag("--plot", "F.png|svg|pdf", "Draw the result and the arm.", "Output")
    ] = None
    animate: Annotated[
        Path | None, flag("--animate", "F.gif", "Draw the arm in motion.", "Output")
    ] = None

    @property
    def draws(self) -> bool:
        return bool(self.plot or self.animate)

    def check(self, *inputs: str | Path) -> None:
        check_output(self.out, ".json", ".csv", inputs=inputs)
        check_output(self.plot, ".png", ".svg", ".pdf")
        check_output(self.animate, ".gif")


def check_output(path: Path | None, *suffixes: str, inputs: Iterable[str | Path] = ()) -> None:
    """Refuse a file that could not be written, before any time is spent on what goes in it."""
    from selfmotion.support.errors import SelfMotionError
    from selfmotion.support.writing import check_replaceable, checked_suffix, real_path

    if path is None:
        return
    checked_suffix(path, *suffixes)
    if not os.path.isdir(real_path(path.parent)):  # noqa: PTH112 (Path.is_dir raises on too long a name)
        raise SelfMotionError(f"Cannot write {path}. Make the folder {path.parent} first.")
    check_replaceable(path)
    if real_path(path) in map(real_path, inputs):
        raise SelfMotionError(f"That would overwrite the input {path}. Choose another name.")
