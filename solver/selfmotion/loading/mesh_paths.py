"""Finding the files that a URDF names, with or without ROS."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote


def find_mesh(filename: str, folder: Path) -> str | None:
    """Where a URDF in `folder` keeps this mesh, or None. Nothing is fetched from a network."""
    filename = filename.replace("\\", "/")
    for spelling in dict.fromkeys((filename, unquote(filename))):
        for candidate in _candidates(spelling, folder):
            with suppress(OSError, ValueError):
                if candidate.is_file():
                    return str(candidate)
    return None


def package_folders(package: str, folder: Path) -> Iterator[Path]:
    """Where a ROS package may be, likeliest first: around `folder`, then on the search paths."""
    around = (folder, *folder.parents)
    yield from (above for above in around if above.name == package)
    yield from (above / package for above in around)
    yield from (root / package for root in _search_path("ROS_PACKAGE_PATH"))
    yield from (root for root in _search_path("ROS_PACKAGE_PATH") if root.name == package)
    yield from (root / "share" / package for root in _search_path("AMENT_PREFIX_PATH"))
    # Wheels such as example-robot-data keep their files here.
    yield from (Path(root, "cmeel.prefix", "share", package) for root in sys.path)


def _candidates(filename: str, folder: Path) -> Iterator[Path]:
    scheme, _, rest = filename.rpartition("://")
    if scheme in ("package", "model"):
        package, _, inside = rest.lstrip("/").partition("/")
        yield from (root / inside for root in package_folders(package, folder))
        # A download often renames the package's own folder: "arm-main" for "arm".
        yield from (above / inside for above in (folder, *folder.parents[:3]))
    elif scheme in ("", "file"):
        has_drive = rest[2:3] == ":"  # file:///C:/…
        yield folder / (rest[1:] if has_drive else rest)
        yield folder.parent / rest


def _search_path(variable: str) -> list[Path]:
    return [Path(entry) for entry in os.environ.get(variable, "").split(os.pathsep) if entry]
