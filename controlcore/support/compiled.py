"""The decorator of every Numba kernel."""

from __future__ import annotations

import inspect
import sys
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import njit
from numba.core import event
from numba.extending import is_jitted

from controlcore.support.progress import is_wanted


class _Notice(event.Listener):
    """Explains, once, the wait while Numba compiles."""

    due, kept = True, True

    def on_start(self, compilation: Any) -> None:
        module = compilation.data["dispatcher"].py_func.__module__ or ""
        if self.due and module.startswith("controlcore.") and is_wanted():
            self.due = False
            again = "once" if self.kept else "in each run, until NUMBA_CACHE_DIR is writable"
            print(f"controlcore: compiling takes some seconds, {again}", file=sys.stderr)

    def on_end(self, compilation: Any) -> None:
        pass


_notice = _Notice()
event.register("numba:compile", _notice)


def compiled(function: Callable[..., Any]) -> Any:
    """Compile a function on its first call, and cache the machine code on disk if that is allowed.

    It runs without the interpreter's lock, and does not check for division by zero. It must not
    return an array: Numba turns a Ctrl-C that is waiting at that moment into a SystemError.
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
    kernel = njit(nogil=True, error_model="numpy")(function)
    try:
        kernel.enable_caching()
    except RuntimeError:  # no folder is writable
        _notice.kept = False
    return kernel
