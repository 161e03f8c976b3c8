"""The vectorised evaluator.

A *part* is one subsystem's amounts, in the rows of the ledger, followed by its number of repairs.
Parts add up, and their sum lacks only the system-wide set-up.
"""

import copy
import operator
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np

from selmaint.problem.batches import Batches
from selmaint.problem.layout import Layout, Lineup
from selmaint.problem.ledger import RESOURCES, Ledger
from selmaint.problem.problem import Problem
from selmaint.problem.reliability import Risks
from selmaint.support.arrays import run_starts
from selmaint.support.values import Floats, Ints
from selmaint.system.states import Scale

CHUNK = 1 << 16  # components evaluated at once: few enough to stay in the processor's cache

# By the id of each living system: its latest evaluator, and what else that was made from.
_KEPT: dict[int, tuple["Evaluator", tuple[Any, ...]]] = {}


class Evaluator:
    """The amounts of targets. Once built it is read-only, for threads to share."""

    def __init__(self, problem: Problem) -> None:
        models = {name: getattr(problem, f"{name}_saving") for name in RESOURCES}
        self.scale = Scale.of(problem)
        self.ledger = Ledger.of(self.scale)
        self.layout = Layout(problem.system)
        self.batches = Batches(self.layout, self.scale, models)
        self.risks = Risks(self.layout)
        self.system_setup, self.subsystem_setup = (
            np.array([model.setup * (model.setup_scope == scope) for model in models.values()])
            for scope in ("system", "subsystem")
        )

    @classmethod
    def of(cls, problem: Problem) -> "Evaluator":
        """Built on first use, and shared by problems that differ only in objective and limits."""
        key, models = id(problem.system), (problem.cost_saving, problem.time_saving)
        evaluator, used = _KEPT.get(key, (None, ()))
        if evaluator is None:
            weakref.finalize(problem.system, _KEPT.pop, key, None)
        elif evaluator.scale == Scale.of(problem) and all(map(operator.is_, used, models)):
            return evaluator
        evaluator = cls(problem)
        _KEPT[key] = evaluator, models
        return evaluator

    def only(self, ledger: Ledger) -> "Evaluator":
        """One that works out fewer rows, and so is quicker."""
        other = copy.copy(self)
        other.ledger = ledger
        return other

    def on(self, lineup: Lineup) -> Callable[[Ints], Floats]:
        """A function from a lineup's targets to the part of each of its subsystems."""
        ledger = self.ledger
        batches, risks = self.batches.on(lineup), self.risks.on(lineup, ledger.levels)

        def parts(targets: Ints) -> Floats:
            found = np.empty((len(ledger) + 1, len(lineup)))
            taken = batches(targets)
            found[-1] = repairs = taken[-1]
            found[ledger.resources] = taken[:-1] + self.subsystem_setup[:, None] * (repairs > 0)
            found[ledger.risks] = risks(targets)
            return found

        return parts

    def plan_parts(self, plans: Ints) -> Floats:
        """The parts of whole plans, indexed [row, plan, subsystem]."""
        parts = self.on(Lineup.of_plans(self.layout, len(plans)))(plans.ravel())
        return parts.reshape(len(parts), len(plans), -1)

    def with_setup(self, summed: Floats) -> Floats:
        """The amounts of plans, from the sums of their parts."""
        amounts, repairs = summed[:-1].copy(), summed[-1]
        amounts[self.ledger.resources] += self.system_setup[:, None] * (repairs > 0.5)
        return amounts

    def amounts(self, plans: Ints) -> Floats:
        """The amounts of plans, given one to a row."""
        summed = np.empty((len(self.ledger) + 1, len(plans)))
        step = max(1, CHUNK // self.layout.size)
        for start in range(0, len(plans), step):
            some = plans[start : start + step]
            if not start or len(some) < step:
                parts = self.on(Lineup.of_plans(self.layout, len(some)))
            found = parts(some.ravel()).reshape(len(summed), len(some), -1)
            summed[:, start : start + step] = found.sum(axis=2)
        return self.with_setup(summed)

    def alone(self, targets: Ints) -> Floats:
        """What each component's repair would take if it were the only one."""
        return self.batches.single[:, self.layout.type, self.layout.state, targets]

    def increments(self, targets: Ints) -> Floats:
        """What each repair of a plan adds to the resources that the repairs before it take."""
        repaired = np.flatnonzero(targets > self.layout.state)
        added = self.batches.increments(targets)[:, repaired]
        added[:, run_starts(self.layout.subsystem[repaired])] += self.subsystem_setup[:, None]
        added[:, :1] += self.system_setup[:, None]
        return added

    def shares(self, targets: Ints) -> Floats:
        """Each component's share of a plan's resources, set-up included."""
        layout = self.layout
        repaired = targets > layout.state
        nearby = np.bincount(layout.subsystem, repaired)[layout.subsystem]
        setup = self.subsystem_setup[:, None] / np.maximum(nearby, 1)
        setup += self.system_setup[:, None] / max(repaired.sum(), 1)
        shares: Floats = self.batches.shares(targets) + setup * repaired
        return shares
