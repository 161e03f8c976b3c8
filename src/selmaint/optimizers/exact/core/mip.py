"""Solve a core with HiGHS, where a sweep would need too many states."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from selmaint.optimizers.exact.core.swaps import Core
from selmaint.optimizers.exact.highs import new_highs, run_watched
from selmaint.optimizers.run import Run
from selmaint.support.arrays import owners
from selmaint.support.values import Floats, Ints

_LARGEST = 100.0  # HiGHS's tolerances are absolute, so each row is scaled to this coefficient


class Mip:
    """`swaps` are those of the best plan found, and `bound` holds for every plan in the core."""

    def __init__(
        self, core: Core, cutoff: float, beat: Callable[[float], float], nodes: int, run: Run
    ) -> None:
        self.core, self.cutoff, self.beat, self.run = core, cutoff, beat, run
        self._nodes = nodes
        self.swaps: Ints | None = None
        self.bound = core.bound
        self._interruption: BaseException | None = None
        size = np.abs(core.change).max(axis=1, initial=0)
        self._unit = np.where(size > 0, size, 1) / _LARGEST
        # The goal must resolve the distance to the cutoff, however small beside the swaps.
        self._unit[0] = np.clip(
            (cutoff - core.bound) / _LARGEST, 1e-5 * self._unit[0], self._unit[0]
        )

    def solve(self) -> None:
        core = self.core
        if (core.base[1:] <= 0).all() and core.base[0] < self.cutoff:
            self.swaps, self.cutoff = np.empty(0, dtype=np.int64), self.beat(core.base[0])
        if not len(core):
            self.bound = self.cutoff
            return
        # An answer may overrun a row within HiGHS's tolerance. Its bound still holds, and a plan
        # that really fits is then sought inside a margin.
        gap = 0.5 * (core.bound - self.beat(core.bound))
        for margin in (0.0, 1e-8, 1e-6, 1e-4):
            self.run.tick()
            counts, bound = self._solve(margin, gap)
            value = -np.inf if counts is None else core.base[0] + core.change[0] @ counts
            if bound < self.cutoff <= value < bound + 2 * gap and self._interruption is None:
                # It stopped within the gap of a plan that is no better, which proves too little.
                counts, bound = self._solve(margin, 0.0)
            if not margin:
                self.bound = max(self.bound, min(bound, self.cutoff))
            if counts is None:
                break
            state = core.base + core.change @ counts
            if (state[1:] <= 0).all():
                if state[0] < self.cutoff:
                    self.swaps = owners(counts)
                break
            if self._interruption is not None:
                break
        if self._interruption is not None:
            raise self._interruption

    def _solve(self, margin: float, gap: float) -> tuple[Ints | None, float]:
        core, unit, run = self.core, self._unit, self.run
        highs = new_highs(
            presolve="off",  # it would take out the counts that `_count_alike` adds
            mip_max_nodes=self._nodes,
            mip_rel_gap=0.0,
            mip_abs_gap=gap / unit[0],
            mip_feasibility_tolerance=1e-9,
            objective_bound=(self.cutoff - core.base[0]) / unit[0],
            time_limit=max(run.deadline - time.monotonic(), 1e-3),
        )
        self._build(highs, core.change / unit[:, None], -core.base[1:] / unit[1:] - margin)
        self._count_alike(highs)
        self._interruption = run_watched(highs, run)
        status, info = highs.getModelStatus().name, highs.getInfo()
        if status in ("kInfeasible", "kObjectiveBound"):
            return None, np.inf
        trusted = status in ("kOptimal", "kTimeLimit", "kSolutionLimit", "kInterrupt")
        bound = core.base[0] + info.mip_dual_bound * unit[0] if trusted else -np.inf
        solution = highs.getSolution()
        if not solution.value_valid:
            return None, bound
        return np.rint(solution.col_value[: len(core)]).astype(np.int64), bound

    def _build(self, highs: Any, change: Floats, room: Floats) -> None:
        core, count = self.core, len(self.core)
        index = np.arange(count, dtype=np.int32)
        highs.addVars(count, np.zeros(count), np.repeat(core.copies, core.lengths).astype(float))
        highs.changeColsCost(count, index, change[0])
        highs.changeColsIntegrality(count, index, np.ones(count, dtype=np.uint8))
        turns = len(core.starts)
        highs.addRows(
            turns,
            np.full(turns, -np.inf),
            core.copies.astype(float),
            count,
            core.starts.astype(np.int32),
            index,
            np.ones(count),
        )
        for row, most in zip(change[1:], room, strict=True):
            highs.addRow(-np.inf, most, count, index, row)

    def _count_alike(self, highs: Any) -> None:
        """Add an integer for the net number of swaps in each cluster of nearly equal ones.

        They change no solution. Branching on one swap merely brings in its near twin, whereas
        branching on their number moves the bound.
        """
        core = self.core
        sized = core.change[1:] * core.weights[1:, None]
        grain = 0.1 * np.median(np.abs(sized[:, :50]).sum(axis=0))
        if not grain:
            return
        sign = np.sign(sized[np.abs(sized).argmax(axis=0), np.arange(len(core))])
        cells, cell = np.unique(np.round(sized * sign / grain) + 0.0, axis=1, return_inverse=True)
        most, column = float(core.copies.sum()), len(core)
        for at in np.flatnonzero(cells.any(axis=0) & (np.bincount(cell.ravel()) > 1)):
            members = np.flatnonzero(cell == at)
            highs.addVar(-most, most)
            highs.changeColsIntegrality(1, np.array([column], np.int32), np.ones(1, np.uint8))
            index = np.append(members, column).astype(np.int32)
            highs.addRow(0, 0, len(index), index, np.append(sign[members], -1))
            column += 1
