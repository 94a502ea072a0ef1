"""This module keeps glibc from holding on to memory that has been freed.

It gives threads heaps of their own, and each solve runs on a new thread. Every heap stays as large as the
largest solve that it has served, so the process creeps upwards although it keeps nothing.
"""

import ctypes
import platform
import threading

TRIM_INTERVAL_S = 5
_M_ARENA_MAX = -8

_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


def share_one_heap() -> None:
    """To be called before threads start. They hold the interpreter's lock in turn, so they seldom collide."""
    if _GLIBC:
        _GLIBC.mallopt(_M_ARENA_MAX, 1)


def keep_trimming(stop: threading.Event) -> None:
    while _GLIBC and not stop.wait(TRIM_INTERVAL_S):
        _GLIBC.malloc_trim(0)
