"""Handing memory back. glibc would keep the 30 MB of each closed PyBullet world."""

import ctypes
import gc
import platform

GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
M_MMAP_THRESHOLD, M_ARENA_MAX = -3, -8


def keep_one_small_heap():
    if GLIBC:
        GLIBC.mallopt(M_MMAP_THRESHOLD, 2**22)
        GLIBC.mallopt(M_ARENA_MAX, 1)


def free_garbage():
    gc.collect()
    if GLIBC:
        GLIBC.malloc_trim(0)
