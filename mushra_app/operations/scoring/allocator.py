"""Keeping freed memory for the next block of a long sound.

glibc gives large arrays back to the system at once, which must then clear each page again for the next.
That is an eighth of the time that a whole song takes.
"""

import ctypes
import platform
from collections.abc import Iterator
from contextlib import contextmanager

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_KEPT_BYTES = 2**30
_USUAL_BYTES = 2**25
"""The highest threshold that glibc chooses by itself. It trims from twice that."""


@contextmanager
def reusing_memory() -> Iterator[None]:
    """What was kept is given back at the end. With another C library nothing changes."""
    if platform.libc_ver()[0] != "glibc":
        yield
        return
    libc = ctypes.CDLL(None)
    libc.mallopt(_M_MMAP_THRESHOLD, _KEPT_BYTES)
    libc.mallopt(_M_TRIM_THRESHOLD, _KEPT_BYTES)
    try:
        yield
    finally:
        libc.mallopt(_M_MMAP_THRESHOLD, _USUAL_BYTES)
        libc.mallopt(_M_TRIM_THRESHOLD, 2 * _USUAL_BYTES)
        libc.malloc_trim(0)
