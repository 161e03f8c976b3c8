"""The vectorised evaluator.

Figures travel as arrays with one column per plan, or per option of a subsystem. Their rows, the
*amounts*, are cost, time and the risk at each level. A *part* is one subsystem's amounts followed
by its number of repairs. Parts add up, and the sum lacks only the system-wide set-up.
"""

from collections.abc import Sequence

import numpy as np

from selmaint.problem.batches import Batches
from selmaint.problem.layout import Layout, Rows
from selmaint.problem.reliability import Risks
from selmaint.savings.base import SavingModel
from selmaint.support.arrays import run_starts
from selmaint.support.values import Floats, Ints
from selmaint.system.states import Scale
from selmaint.system.system import System

CHUNK = 1 << 16  # components evaluated at once: few enough to stay in the processor's cache


class Evaluator:
    """Cost, time and reliability of targets. Once built it is read-only, for threads to share."""

    def __init__(self, system: System, scale: Scale, *models: SavingModel) -> None:
        self.layout = Layout(system)
        self.batches = Batches(self.layout, scale, models)
        self.risks = Risks(self.layout)
        self.levels = range(1, scale.count)
        self.system_setup, self.subsystem_setup = (
            np.array([model.setup if model.setup_scope == scope else 0.0 for model in models])
            for scope in ("system", "subsystem")
        )

    def parts(self, rows: Rows, targets: Ints, levels: Sequence[int] | None = None) -> Floats:
        """The part of each row. The risk is left at 0 for any level that is not in `levels`."""
        levels = self.levels if levels is None else levels
        parts = np.zeros((len(self.levels) + 3, len(rows.subsystems)))
        parts[[0, 1, -1]] = self.batches.totals(rows, targets)
        parts[:2] += self.subsystem_setup[:, None] * (parts[-1] > 0)
        parts[[1 + level for level in levels]] = self.risks.of(rows, targets, levels)
        return parts

    def plan_parts(self, plans: Ints) -> Floats:
        """The parts of whole plans, indexed [amount, plan, subsystem]."""
        count = len(self.layout.width)
        rows = Rows(self.layout, np.tile(np.arange(count), len(plans)))
        return self.parts(rows, plans.ravel()).reshape(-1, len(plans), count)

    def with_setup(self, summed: Floats) -> Floats:
        """The amounts of plans, from the sums of their parts."""
        amounts = summed[:-1].copy()
        amounts[:2] += self.system_setup[:, None] * (summed[-1] > 0.5)
        return amounts

    def amounts(self, plans: Ints) -> Floats:
        """The amounts of plans, given one to a row."""
        summed = np.empty((len(self.levels) + 3, len(plans)))
        step = max(1, CHUNK // self.layout.size)
        for start in range(0, len(plans), step):
            summed[:, start : start + step] = self.plan_parts(plans[start : start + step]).sum(2)
        return self.with_setup(summed)

    def increments(self, targets: Ints) -> Floats:
        """What each repair of a plan adds to the cost and time of the repairs before it."""
        repaired = np.flatnonzero(targets > self.layout.state)
        added = self.batches.increments(targets)[:, repaired]
        added[:, run_starts(self.layout.subsystem[repaired])] += self.subsystem_setup[:, None]
        added[:, :1] += self.system_setup[:, None]
        return added

    def shares(self, targets: Ints) -> Floats:
        """Each component's share of a plan's cost and time, set-up included."""
        layout = self.layout
        repaired = targets > layout.state
        nearby = np.bincount(layout.subsystem, repaired)[layout.subsystem]
        setup = self.subsystem_setup[:, None] / np.maximum(nearby, 1)
        setup += self.system_setup[:, None] / max(repaired.sum(), 1)
        shares: Floats = self.batches.shares(targets) + setup * repaired
        return shares
