"""A fixed amount of work, which the clock shortens only if it must."""

import math
import time
from collections.abc import Iterator

import numpy as np

from selmaint.optimizers.base import OUT_OF_TIME, Outcome
from selmaint.optimizers.run import Run
from selmaint.optimizers.trim import trimmed_best

_HEAD_START, _FINISH = 0.15, 0.9  # shares of the time limit; what follows is left for polishing


class Pace:
    """Yields how far a run has come, from 0 towards 1, once for each step."""

    def __init__(self, run: Run, steps: int) -> None:
        self._run, self._steps = run, steps
        self._began = time.monotonic()
        self._hurried = False

    def __iter__(self) -> Iterator[float]:
        allowed = max(self._run.deadline - self._began, 1e-9)
        for step in range(self._steps):
            used = (time.monotonic() - self._began) / allowed
            by_clock = (used - _HEAD_START) / (_FINISH - _HEAD_START)
            self._hurried |= by_clock > step / self._steps
            if by_clock >= 1:
                return
            fraction = max(step / self._steps, by_clock)
            self._run.report(0.97 * fraction)
            yield fraction

    def outcome(self) -> Outcome:
        """The best plan that the search has seen."""
        run = self._run
        targets = trimmed_best(run)
        return Outcome(targets, message=OUT_OF_TIME if self._hurried or run.expired() else "")


def default_steps(run: Run, chains: int) -> int:
    """A few seconds' worth of steps, or fewer for a problem with few plans."""
    layout = run.layout
    bits = float(np.log2(layout.choices).sum())
    each = 0.3 * layout.size + 2.8 * len(layout.width)
    weight = (1500 + chains * each) * (1 + layout.nested / 2) * math.sqrt(layout.states / 4)
    return int(min(20 * bits, max(300, 11e6 / weight))) + 10
