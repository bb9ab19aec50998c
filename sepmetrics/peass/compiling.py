"""Compile kernels once and keep them on disk, wherever the package is installed."""

import os
import stat
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache

# Kernels allocate nothing, so reference counting (_nrt) would only slow their inner calls.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "nogil": True, "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any], **overrides: Any) -> Any:
    """Compile `function` on first use, and cache it. `overrides` are options of `numba.njit`.

    Numba tries `NUMBA_CACHE_DIR`, the package's folder and the user's cache folder. A container may
    have none of them writable; then a private temporary folder serves, and failing that no cache.
    """
    options = _OPTIONS | overrides
    try:
        return _cached(function, options)
    except RuntimeError:
        pass
    config: Any = numba.config
    configured = config.CACHE_DIR
    try:
        config.CACHE_DIR = str(_private_folder())
        return _cached(function, options)
    except (OSError, RuntimeError):
        return numba.njit(**options)(function)
    finally:
        config.CACHE_DIR = configured


class _QuickCache(FunctionCache):
    """Before it loads a function, Numba imports all that it needs to compile one, and SciPy with it.

    That takes longer than scoring a clip, and a kernel that allocates nothing needs none of it.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    compiled: Any = numba.njit(cache=True, **options)(function)
    # These are Numba's internals, so a version without them takes the usual way.
    known = all(
        hasattr(FunctionCache, name) for name in ("_load_overload", "_guard_against_spurious_io_errors")
    )
    if known and not options["_nrt"] and isinstance(getattr(compiled, "_cache", None), FunctionCache):
        compiled._cache = _QuickCache(function)
    return compiled


def inlined(function: Callable[..., Any]) -> Any:
    """Compile a part of a kernel. It is cached within the kernels that call it."""
    options: dict[str, Any] = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    return numba.njit(**options)(function)


def _private_folder() -> Path:
    """Cached kernels are code, so a folder that anyone else could have written to is refused."""
    if not hasattr(os, "getuid"):  # On Windows each user has a temporary folder of their own.
        return Path(tempfile.gettempdir()) / "sepmetrics-kernels"
    folder = Path(tempfile.gettempdir()) / f"sepmetrics-kernels-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if not stat.S_ISDIR(status.st_mode) or status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise PermissionError(f"{folder} is not private.")
    return folder
