"""The memory limit, which is checked before each large allocation."""

from __future__ import annotations

import os
from pathlib import Path

import psutil

_CONTAINER_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"


class TooLargeError(MemoryError):
    """A computation was refused because it would pass a limit. The message says how to go on."""


def memory_limit() -> int:
    """Return the bytes that one computation may use: CONTROLCORE_MEMORY_GB, or half the free."""
    if setting := os.environ.get("CONTROLCORE_MEMORY_GB"):
        try:
            if (limit := int(float(setting) * 1e9)) > 0:
                return limit
        except (ValueError, OverflowError):
            pass
        raise ValueError(f"CONTROLCORE_MEMORY_GB is {setting!r}; set it to a number such as 8")
    free = psutil.virtual_memory().available
    for path in map(Path, _CONTAINER_LIMITS):  # psutil sees the host, not a container
        if os.access(path, os.R_OK) and (text := path.read_text().strip()).isdigit():
            free = min(free, max(int(text) - psutil.Process().memory_info().rss, 0))
    return free // 2


def require_memory(needed: int, limit: int, what: str) -> None:
    """Refuse `what` unless `needed` bytes fit within `limit`."""
    if needed > limit:
        raise TooLargeError(
            f"{what} needs up to {needed / 1e9:.3g} GB, and the limit is {limit / 1e9:.3g} GB; "
            "to raise it, set the environment variable CONTROLCORE_MEMORY_GB"
        )
