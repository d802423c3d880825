"""The memory limit, which is checked before each large allocation."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

_OWN_GROUPS, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


class TooLargeError(MemoryError):
    """A computation was refused because it would pass a limit. The message says how to go on."""


def setting(name: str) -> float | None:
    """Return the positive number in an environment variable, or None if it is not set."""
    if not (text := os.environ.get(name)):
        return None
    with suppress(ValueError):
        if float(text) > 0:
            return float(text)
    raise ValueError(f"{name} is {text!r}; set it to a number such as 8")


def memory_limit() -> int:
    """Return the bytes that one computation may use: CONTROLCORE_MEMORY_GB, or half the free."""
    if gigabytes := setting("CONTROLCORE_MEMORY_GB"):
        return int(min(gigabytes, 1e9) * 1e9)
    return max(min([psutil.virtual_memory().available, *_under_ulimits(), *_in_groups()]), 0) // 2


def _under_ulimits() -> Iterator[int]:
    """Yield the room under ``ulimit -v`` and ``ulimit -d``."""
    if sys.platform == "linux":
        process = psutil.Process()
        for kind, used in ((psutil.RLIMIT_AS, "vms"), (psutil.RLIMIT_DATA, "data")):
            if (limit := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                yield limit - getattr(process.memory_info(), used)


def _in_groups() -> Iterator[int]:
    """Yield the room in each control group that holds this process. psutil sees only the host."""
    for limit, usage, field in _group_limits(_OWN_GROUPS, _GROUPS):
        used = re.search(rf"(?m)^{field} (\d+)", _text(usage))
        yield limit - (int(used[1]) if used else psutil.Process().memory_info().rss)


@cache
def _group_limits(own: Path, root: Path) -> list[tuple[int, Path, str]]:
    """Return each limit that can bind, with the file and the field that say how much is used."""
    found = []
    for _, controllers, group in (line.split(":", 2) for line in _text(own).splitlines()):
        if controllers and "memory" not in controllers.split(","):
            continue
        # Version 2 names no controller. Cached files count as used, but give way, so skip them.
        name, field = ("limit_in_bytes", "total_rss") if controllers else ("max", "anon")
        inner = Path(group.lstrip("/"))
        for folder in (root / controllers / part for part in (inner, *inner.parents)):
            limit = _text(folder / f"memory.{name}").strip()
            if limit.isdigit() and int(limit) < psutil.virtual_memory().total:
                found.append((int(limit), folder / "memory.stat", field))
    return found


def _text(path: Path) -> str:
    try:
        return path.read_text()
    except OSError:
        return ""


def require_memory(needed: int, limit: int, what: str) -> None:
    """Refuse `what` unless `needed` bytes fit within `limit`."""
    if needed > limit:
        raise TooLargeError(
            f"{what} needs up to {needed / 1e9:.3g} GB, and the limit is {limit / 1e9:.3g} GB; "
            "to raise it, set the environment variable CONTROLCORE_MEMORY_GB"
        )
