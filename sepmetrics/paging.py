"""Audio that lives in a temporary file, so that many long sounds can be measured side by side.

It is an ordinary read-only array. What has been read of it stays in memory until `page_out`.
"""

import mmap
import tempfile

import numpy as np


class _Pages(mmap.mmap):
    """A class of its own, so that `page_out` never touches a mapping that the caller made."""


def paged(audio: np.ndarray) -> np.ndarray:
    """A copy on disk, or `audio` itself if there is no room for one."""
    try:
        with tempfile.TemporaryFile() as file:
            file.write(np.ascontiguousarray(audio).data)
            file.flush()
            pages = _Pages(file.fileno(), 0, access=mmap.ACCESS_READ)
    except (OSError, ValueError):
        return audio
    return np.ndarray(audio.shape, audio.dtype, pages)


def page_out(audio: np.ndarray) -> None:
    """Give back the memory behind `paged` audio or a view of it. Other audio is left alone."""
    owner: object = audio
    while isinstance(owner, np.ndarray):
        owner = owner.base
    if isinstance(owner, _Pages) and hasattr(mmap, "MADV_DONTNEED"):
        owner.madvise(mmap.MADV_DONTNEED)
