"""How kernels are compiled: cached on disk, without the GIL, and without a heap.

Kernels never allocate. Their callers own every array, so there is no reference counting either.
"""

import hashlib
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_VERSION = hashlib.sha256(_SOURCES).hexdigest()[:8]


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    # numba checks only a function's own file for changes. The name makes it notice the others.
    function.__qualname__ += f"_{_VERSION}"
    return cast(Function, njit(cache=True, nogil=True, **_OPTIONS)(function))


def routine(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return cast(Function, njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inline(function: Function) -> Function:
    """Compile a small function into each of its callers."""
    return cast(Function, njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


class _Announcer(event.Listener):
    """Explains the wait, once, if the cache turns out to be cold."""

    announced = False

    def on_start(self, compilation: event.Event) -> None:
        module = compilation.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("selfmotion.") and not self.announced:
            self.announced = True
            logging.getLogger("selfmotion").warning(
                "Compiling the solver for this machine. This happens once: allow half a minute."
            )

    def on_end(self, compilation: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())
