"""A HiGHS that is quiet, can be interrupted, and survives a fork."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache, partial
from typing import Any

from selmaint.optimizers.run import Run


@cache
def _highs_class() -> Any:
    import highspy

    # A forked worker would inherit HiGHS's pool without its threads, and wait for them for ever.
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=partial(highspy.Highs.resetGlobalScheduler, True))
    return highspy.Highs


def new_highs(**options: Any) -> Any:
    highs = _highs_class()()
    for name, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def run_watched(highs: Any, run: Run) -> BaseException | None:
    """Solve, reporting progress meanwhile. Returns what stopped it early, such as Ctrl-C.

    HiGHS swallows an exception that is raised in its callbacks, where a signal would land. So it
    runs in a thread of its own, and this one waits.
    """
    stop = threading.Event()

    def obey(event: Any) -> None:
        if stop.is_set():
            event.data_in.user_interrupt = True

    def solve() -> None:
        highs.run()
        highs.resetGlobalScheduler(False)  # this thread's pool

    highs.cbMipInterrupt.subscribe(obey)
    with ThreadPoolExecutor(1) as thread:
        try:
            running = thread.submit(solve)
            while True:
                run.report(0)
                if wait([running], timeout=0.05).done:
                    break
        except BaseException as interruption:
            stop.set()
            return interruption
    running.result()
    return None
