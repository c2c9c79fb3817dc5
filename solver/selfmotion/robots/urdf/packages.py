"""Finding the files that a URDF names, with or without ROS."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from glob import escape
from pathlib import Path
from urllib.parse import unquote

# How many folders above a URDF its package, or the workspace around that, may begin.
_NEARBY = 4


class Finder:
    """Looks for meshes and packages on behalf of a file in `folder`. It fetches nothing."""

    def __init__(self, folder: Path) -> None:
        self._around = (folder, *folder.parents)
        self._packages: dict[str, list[Path]] = {}

    def mesh(self, filename: str) -> str | None:
        """Where the mesh is that a URDF calls `filename`, or None."""
        filename = filename.replace("\\", "/")
        spellings = dict.fromkeys((filename, unquote(filename)))
        candidates = [path for spelling in spellings for path in self._candidates(spelling)]
        for look in (_exactly, _in_any_case):
            for candidate in candidates:
                with suppress(OSError, ValueError):
                    if found := look(candidate):
                        return str(found)
        return None

    def package(self, name: str) -> list[Path]:
        """The folders that may be this ROS package, likeliest first."""
        if name not in self._packages:
            self._packages[name] = list(filter(os.path.isdir, self._places(name))) if name else []
        return self._packages[name]

    def _candidates(self, filename: str) -> list[Path]:
        scheme, _, rest = filename.rpartition("://")
        if scheme in ("package", "model"):
            package, _, inside = rest.lstrip("/").partition("/")
            # A copy often keeps a package's layout, but neither its name nor its package.xml.
            return [root / inside for root in (*self.package(package), *self._around[:_NEARBY])]
        if scheme in ("", "file"):
            path = re.sub(r"^/(?=\w:)|^localhost(?=/)", "", rest)  # as in file:///C:/…
            return [above / path for above in self._around[:2]]
        return []

    def _places(self, name: str) -> Iterator[Path]:
        yield from (above for above in self._around if name in (above.name, _package_name(above)))
        yield from (above / name for above in self._around)
        search_path = _listed("ROS_PACKAGE_PATH")
        yield from (root if root.name == name else root / name for root in search_path)
        yield from (root / "share" / name for root in _listed("AMENT_PREFIX_PATH"))
        # Wheels such as example-robot-data keep their files here.
        yield from (Path(root, "cmeel.prefix", "share", name) for root in sys.path)
        # A workspace holds repositories, which hold packages.
        for root in (*search_path, *self._around[:_NEARBY]):
            with suppress(OSError, ValueError):
                yield from sorted(xml.parent for xml in root.glob(f"*/{escape(name)}/package.xml"))


def _exactly(path: Path) -> Path | None:
    return path if path.is_file() else None


def _in_any_case(path: Path) -> Path | None:
    """A file made on Windows may call link1.stl "Link1.STL"."""
    alike = (file for file in path.parent.iterdir() if file.name.lower() == path.name.lower())
    return min(filter(Path.is_file, alike), default=None)


def _package_name(folder: Path) -> str | None:
    """A download renames a package's folder ("arm-main"), but its package.xml still names it."""
    with suppress(OSError):
        if (manifest := folder / "package.xml").is_file():
            found = re.search(r"<name>\s*([\w-]+)", manifest.read_text("utf-8", "replace"))
            return found[1] if found else None
    return None


def _listed(variable: str) -> list[Path]:
    return [Path(entry) for entry in os.environ.get(variable, "").split(os.pathsep) if entry]
