"""Everything that an optimizer is given."""

import math
import time
from collections.abc import Callable
from functools import cached_property

import attrs
import numpy as np
from numpy.typing import ArrayLike

from selmaint.errors import PluginError
from selmaint.objectives.base import Figures, figures_of
from selmaint.optimizers.judge import Judge
from selmaint.problem.problem import Problem
from selmaint.problem.result import Progress
from selmaint.support.values import Bools, Floats, Ints
from selmaint.support.wording import show


@attrs.frozen(eq=False)
class Scores:
    """How good some plans are. Every array has one entry per plan.

    Attributes:
        loss: The objective's loss; smaller is better, and it may be `inf`.
        feasible: Whether the plan meets every limit.
        violation: 0 if it does; otherwise its excess over each limit, as a share of that limit,
            summed. It is always finite.
        figures: Cost, time and reliabilities.
    """

    loss: Floats
    feasible: Bools
    violation: Floats
    figures: Figures


class BadTargetsError(PluginError):
    """An optimizer produced something that is not a plan. `solve` adds the optimizer's name."""


class Search:
    """One run of an optimizer on a problem. `solve` makes it.

    A plan is an array of integers: a target for each of `problem.system.components`, as a
    position from 0 (failed) upwards.

    Attributes:
        problem: The problem.
        rng: The only source of randomness that the optimizer may use.
        deadline: When to stop, on the clock of `time.monotonic`; `inf` if there is no limit.
        lowest: The plan that does the least work allowed.
        highest: The plan that does the most.
        start: The caller's starting plan, or `None`. It may break the limits.
    """

    def __init__(
        self,
        problem: Problem,
        rng: np.random.Generator,
        deadline: float = math.inf,
        start: Ints | None = None,
        progress: Callable[[Progress], object] | None = None,
    ) -> None:
        self._judge = Judge(problem)
        self.problem = problem
        self.rng = rng
        self.deadline = deadline
        self.lowest: Ints = self._judge.layout.lowest.copy()
        self.highest: Ints = self._judge.layout.highest.copy()
        self.start = start
        self._callback = progress
        self._now = Progress(0.0, 0, None)
        self._evaluations = 0
        self._best: tuple[tuple[float, ...], Ints] | None = None
        self._history: list[Progress] = []
        self._bound: float | None = None

    @cached_property
    def allowed(self) -> tuple[tuple[int, ...], ...]:
        """For each component, its allowed targets in rising order. There may be gaps."""
        layout = self._judge.layout
        menus = zip(layout.menu.tolist(), layout.choices.tolist(), strict=True)
        return tuple(tuple(menu[:count]) for menu, count in menus)

    @property
    def best(self) -> Ints | None:
        """The best plan evaluated so far that meets the limits. Ctrl-C makes it the answer."""
        return None if self._best is None else self._best[1].copy()

    def expired(self) -> bool:
        """Whether the deadline has passed."""
        return time.monotonic() >= self.deadline

    def random_plans(self, count: int) -> Ints:
        """`count` plans, one to a row, with each target drawn evenly from those allowed."""
        layout = self._judge.layout
        picks = self.rng.integers(layout.choices, size=(count, layout.size))
        return layout.menu[np.arange(layout.size), picks].astype(np.int64)

    def evaluate(self, plans: ArrayLike) -> Scores:
        """Score plans, given one to a row. Many at once is much faster than one at a time."""
        judge = self._judge
        array = checked_plans(self, plans)
        amounts = judge.evaluator.amounts(array)
        loss, feasible = judge.loss(amounts), judge.feasible(amounts)
        self._evaluations += len(array)
        if feasible.any():
            least = np.flatnonzero(feasible & (loss == loss[feasible].min()))
            at = least[np.lexsort(amounts[1::-1, least])[0]]
            self._consider((float(loss[at]), *amounts[:2, at].tolist()), array[at])
        return Scores(loss, feasible, judge.violation(amounts), figures_of(amounts, judge.scale))

    def report(self, fraction: float, *, evaluations: int = 0) -> None:
        """Tell the caller how far the work has come.

        Args:
            fraction: From 0 to 1.
            evaluations: How many evaluations you made by your own means since the last report.
        """
        self._evaluations += int(evaluations)
        fraction = min(1.0, max(float(fraction), self._now.fraction))
        self._now = Progress(fraction, self._evaluations, self._now.value)
        if self._callback is not None:
            self._callback(self._now)

    def _consider(self, rank: tuple[float, ...], plan: Ints) -> None:
        if self._best is not None and rank >= self._best[0]:
            return
        improved = self._best is None or rank[0] < self._best[0][0]
        self._best = rank, plan.astype(np.int64)
        if improved:
            value = float(self.problem.objective.value(rank[0]))
            self._now = Progress(self._now.fraction, self._evaluations, value)
            self._history.append(self._now)


def judge_of(search: Search) -> Judge:
    return search._judge


def keep_bound(search: Search, bound: float) -> None:
    """Note a proven bound on the loss, for the result of a search that Ctrl-C ends."""
    search._bound = bound if math.isfinite(bound) else None


def kept_bound(search: Search) -> float | None:
    return search._bound


def history_of(search: Search) -> tuple[Progress, ...]:
    return tuple(search._history)


def checked_plans(search: Search, plans: ArrayLike) -> Ints:
    """Plans as rows of allowed targets."""
    layout = judge_of(search).layout
    array = np.atleast_2d(plans)
    if array.ndim != 2 or array.shape[1] != layout.size or array.dtype.kind not in "iu":
        raise BadTargetsError(
            f"an array of {array.dtype} with shape {np.shape(plans)}; "
            f"a plan is {layout.size} integers, one per component"
        )
    array = array.astype(np.int64, copy=False)
    inside = np.clip(array, 0, layout.states - 1)
    good = layout.allowed[np.arange(layout.size), inside] & (inside == array)
    if not good.all():
        row, at = np.argwhere(~good)[0]
        raise BadTargetsError(
            f"target {array[row, at]} for {show(search.problem.system.components[at].id)}, "
            f"whose allowed targets are {search.allowed[at]}"
        )
    return array
