"""The decorator of every Numba kernel."""

from __future__ import annotations

import inspect
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import njit
from numba.extending import is_jitted


def compiled(function: Callable[..., Any]) -> Any:
    """Compile a function on its first call, and cache the machine code on disk.

    It runs without the interpreter's lock, and does not check for division by zero.
    """
    # Numba compiles the kernels that this one calls into it, but watches only this one's file.
    # It names the cache after the function, so a name that changes with theirs is never stale.
    imported = [
        other.py_func
        for other in function.__globals__.values()
        if is_jitted(other) and other.__module__ != function.__module__
    ]
    for other in imported:
        source = Path(inspect.getfile(other)).read_bytes() + other.__qualname__.encode()
        function.__qualname__ += f"_{zlib.crc32(source):08x}"
    return njit(cache=True, nogil=True, error_model="numpy")(function)
