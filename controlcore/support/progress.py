"""Progress bars, for work that turns out to be slow."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_QUIET_SECONDS = 2.0


@contextmanager
def progress(label: str, total: int) -> Iterator[Callable[[int], None]]:
    """Yield a function to call with the amount done. A bar appears only if the work is slow.

    ``CONTROLCORE_PROGRESS=0`` keeps it away.
    """
    start, bar = time.monotonic(), None
    wanted = os.environ.get("CONTROLCORE_PROGRESS") != "0"
    with ExitStack() as stack:

        def report(done: int) -> None:
            nonlocal bar
            if bar is not None:
                bar.update(done - bar.n)
            elif wanted and time.monotonic() - start >= _QUIET_SECONDS:
                from tqdm import tqdm

                bar = stack.enter_context(tqdm(desc=label, total=total, initial=done, leave=False))

        yield report
