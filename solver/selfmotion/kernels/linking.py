"""Linking and optimizing once for each kernel, and not once for each function in it.

numba copies every callee into its caller, then optimizes and assembles the whole again. So each
layer of small functions above the kinematics would cost as much to compile as the kinematics do.
Here a function only lists its callees, and the kernel on top takes them all in.
"""

import gc
from typing import Any

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Part(JITCodeLibrary):
    """The code of one function that only compiled code calls."""

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.callees: list[_Part] = []  # however deep, and each after those that it calls

    def add_linking_library(self, library: Any) -> None:
        if isinstance(library, _Part):
            self.callees += [
                each for each in (*library.callees, library) if each not in self.callees
            ]
        else:
            super().add_linking_library(library)

    def _optimize_final_module(self) -> None:
        """Loops are best unrolled once the caller's constants are known."""


class _Whole(JITCodeLibrary):
    """The code of a kernel and of all that it calls, as the cache needs it."""

    def add_linking_library(self, library: Any) -> None:
        # The linker takes only what is called already, so callers go first.
        for each in (library, *reversed(getattr(library, "callees", ()))):
            super().add_linking_library(each)

    def _optimize_final_module(self) -> None:
        # A shared name would send each call to the part's own copy, which is not optimized.
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal
        super()._optimize_final_module()


class LinkingLate(Compiler):
    """numba's own pipeline, with the libraries above."""

    def compile_extra(self, function: Any) -> Any:
        state = self.state
        kind = _Part if state.flags.no_cpython_wrapper else _Whole
        state.library = kind(state.targetctx.codegen(), function.__qualname__)
        state.library.enable_object_caching()
        collecting = gc.isenabled()
        gc.disable()  # a tenth of the wait would go to scanning the compiler's own objects
        try:
            return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()
