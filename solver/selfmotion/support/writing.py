"""Writing a file whole or not at all."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from selfmotion.support.errors import SelfMotionError
from selfmotion.support.reading import FilePath


def real_path(path: FilePath) -> Path:
    """The file that `path` names, with links followed and "~" expanded, as when it is read."""
    return Path(os.path.realpath(os.path.expanduser(path)))  # noqa: PTH111 (Path's can raise)


def checked_suffix(path: FilePath, *suffixes: str) -> str:
    """Which of `suffixes` the name of a file to write ends in, in any letter case."""
    suffix = Path(path).suffix.lower() if isinstance(path, str | os.PathLike) else ""
    if suffix not in suffixes:
        raise SelfMotionError(f"Cannot write {path}. End its name in {' or '.join(suffixes)}.")
    return suffix


def check_replaceable(path: FilePath) -> None:
    """A rename asks only the folder's leave, so it would replace a read-only file too."""
    with suppress(OSError):
        if not (real_path(path).stat().st_mode & 0o222 and os.access(real_path(path), os.W_OK)):
            raise SelfMotionError(f"Cannot write {path}: it is read-only. Choose another name.")


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """A draft to write to, which takes the place of `path` only if the block succeeds."""
    final = real_path(path)
    draft = final.parent / f".draft-{secrets.token_hex(4)}{final.suffix}"
    try:
        if final.exists() and not final.is_file():
            raise SelfMotionError(f"Cannot write {path}: it is not a regular file. Name a file.")
        check_replaceable(path)
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        if final.exists():
            shutil.copymode(final, draft)
        draft.replace(final)
    except OSError as error:
        mend = "Choose a folder that exists and that you may write to."
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            mend = "Make room, or choose another disk."
        raise SelfMotionError(f"Cannot write {path}: {error.strerror or error}. {mend}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: FilePath, text: str) -> None:
    """Replace `path` with `text` in UTF-8."""
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")
