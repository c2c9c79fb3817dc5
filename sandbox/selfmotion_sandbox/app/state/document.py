"""Which file the scene belongs to, and whether it holds work that is saved nowhere."""

from dataclasses import replace
from pathlib import Path

from selfmotion_sandbox.scene import Scene


class Document:
    """It remembers every scene that was opened or saved, since undo may return to any of them."""

    def __init__(self) -> None:
        self.file: Path | None = None
        self.modified = False
        self._kept: list[tuple[Scene, Path | None]] = []

    def keep(self, scene: Scene, file: Path | None) -> None:
        """Note that `scene` is in `file`, or with no file, that it can be opened again."""
        others = [each for each in self._kept if file is None or each[1] != file]
        self._kept = [(_unnamed(scene), file), *others]

    def save(self, scene: Scene, file: Path) -> None:
        """From now on, even the example that it began as is a change to `file`."""
        self._kept, self.file = [each for each in self._kept if each[1]], file
        self.keep(scene, file)

    def show(self, scene: Scene) -> None:
        unnamed = _unnamed(scene)
        files = [file for kept, file in self._kept if kept == unnamed]
        self.modified = not files
        if files:
            self.file = files[0]


def _unnamed(scene: Scene) -> Scene:
    return replace(scene, title="", description="")
