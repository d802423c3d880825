"""What slow work owes its user: a progress bar, a time limit, and a prompt answer to Ctrl-C."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager
from typing import Any

from controlcore.support.memory import TooLargeError, setting

_QUIET_SECONDS = 2.0


def is_wanted() -> bool:
    """Whether to show progress. ``CONTROLCORE_PROGRESS=0`` says no."""
    return os.environ.get("CONTROLCORE_PROGRESS") != "0"


def require_time(seconds: float, what: str) -> None:
    """Refuse `what` if it would take longer than ``CONTROLCORE_HOURS``, by default 1."""
    limit = setting("CONTROLCORE_HOURS") or 1
    if seconds > 3600 * limit:
        raise TooLargeError(
            f"{what} would take about {seconds / 3600:.2g} hours, and the limit is {limit:g}; "
            "to raise it, set the environment variable CONTROLCORE_HOURS"
        )


@contextmanager
def progress(label: str, total: int) -> Iterator[Callable[[int], None]]:
    """Yield a function to call with the amount done. A bar appears only if the work is slow."""
    start, bar = time.monotonic(), None
    with ExitStack() as stack:

        def report(done: int) -> None:
            nonlocal bar
            if bar is not None:
                bar.update(done - bar.n)
            elif is_wanted() and time.monotonic() - start >= _QUIET_SECONDS:
                from tqdm import tqdm

                bar = stack.enter_context(tqdm(desc=label, total=total, initial=done, leave=False))

        yield report


def interruptibly(function: Callable[..., Any], *arguments: Any) -> Any:
    """Make one long call into LAPACK or the like, in a thread that Ctrl-C leaves behind."""
    outcome: Future[Any] = Future()

    def run() -> None:
        try:
            outcome.set_result(function(*arguments))
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    while not outcome.done():
        wait([outcome], timeout=0.1)  # on Windows, an endless wait hears no signal
    return outcome.result()
