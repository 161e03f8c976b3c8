"""The vectorised evaluator.

A *part* is one subsystem's amounts. A plan's amounts are the sum of its parts, and of the curves of
its sites, and then what is owed once: the system-wide set-up, and any loss that is certain.
"""

import copy
import operator
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np

from selmaint.objectives.base import PricedObjective
from selmaint.problem.batches import Batches
from selmaint.problem.layout import Layout, Lineup
from selmaint.problem.ledger import Ledger
from selmaint.problem.problem import Problem, has_loss
from selmaint.problem.reliability import Risks
from selmaint.problem.rows import LOSS, REPAIRS, RESOURCES, Risk, Row
from selmaint.problem.sites import Curve, Curves
from selmaint.problem.tallies import Tallies, prices_of
from selmaint.savings.base import SCOPES
from selmaint.support.values import Floats, Ints
from selmaint.system.states import Scale

CHUNK = 1 << 16  # components evaluated at once: few enough to stay in the processor's cache

# By the id of each living system: its latest evaluator, and the plug-ins and values it came from.
_KEPT: dict[int, tuple["Evaluator", tuple[Any, ...], tuple[Any, ...]]] = {}


class Evaluator:
    """The amounts of targets. Once built it is read-only, for threads to share.

    Attributes:
        setup: By scope, the set-up of each resource that is shared within it.
        site_loss: [state, site].
        certain: The amounts that every plan has beyond its parts and curves.
    """

    def __init__(self, problem: Problem) -> None:
        models = {name: getattr(problem, f"{name}_saving") for name in RESOURCES}
        priced, system = _priced(problem), problem.system
        self._prices = prices = prices_of(priced, system.components) if priced else None
        self.scale = Scale.of(problem)
        self.layout = layout = Layout(system, prices)
        ledger = Ledger.of(self.scale, loss=has_loss(problem), price=priced is not None)
        self.batches = Batches(layout, self.scale, models)
        self.tallies = Tallies(layout, ledger.rows[ledger.tallies], prices)
        self.risks = Risks(layout)
        self.setup = {scope: np.zeros(len(models)) for scope in SCOPES}
        for row, model in enumerate(models.values()):
            whole = model.setup_scope == "site" and len(layout.sites) < 2
            self.setup["system" if whole else model.setup_scope][row] = model.setup
        usual, sites = problem.loss or (0.0,) * layout.states, layout.sites or [""]
        self.site_loss: Floats = np.transpose([problem.site_losses.get(s, usual) for s in sites])
        self._curves = self._site_curves()
        self._keep(ledger)

    def _site_curves(self) -> list[Curve]:
        steps = enumerate(-np.diff(self.site_loss, axis=0), start=1)
        curves = [Curve(Risk.at(self.scale, k), {LOSS: 1}, step) for k, step in steps if step.any()]
        if (visit := self.setup["site"]).any():
            effect: dict[Row, float] = dict(zip(RESOURCES.values(), visit.tolist(), strict=True))
            curves.append(Curve(REPAIRS, effect, np.ones(len(self.layout.sites))))
        return curves

    def _keep(self, ledger: Ledger) -> None:
        self.ledger, self.curves = ledger, Curves(self._curves, self.layout, ledger)
        self.certain = np.array([row == LOSS for row in ledger.rows]) * self.site_loss[-1].sum()

    @classmethod
    def of(cls, problem: Problem) -> "Evaluator":
        """Built on first use, and shared by problems that differ only in objective and limits."""
        plugins = problem.cost_saving, problem.time_saving, _priced(problem)
        key, values = id(problem.system), (problem.states, problem.loss, problem.site_losses)
        if (kept := _KEPT.get(key)) is None:
            weakref.finalize(problem.system, _KEPT.pop, key, None)
        elif all(map(operator.is_, kept[1], plugins)) and kept[2] == values:
            return kept[0]
        evaluator = cls(problem)
        _KEPT[key] = evaluator, plugins, values
        return evaluator

    def only(self, rows: list[Row]) -> "Evaluator":
        """One that works out no more than it needs for these rows, and so is quicker."""
        needed = [curve.variable for curve in self._curves if curve.effect.keys() & rows]
        other = copy.copy(self)
        other._keep(self.ledger.only(rows + needed))
        return other

    def without_wear(self) -> "Evaluator":
        """One in which every component ends the mission as it starts it."""
        other, layout = copy.copy(self), copy.copy(self.layout)
        layout.wear = np.tile(np.eye(layout.states), (len(layout.types), 1))
        other.layout, other.risks = layout, Risks(layout)
        other.tallies = Tallies(layout, list(self.tallies.table), self._prices)
        return other

    def on(self, lineup: Lineup) -> Callable[[Ints], Floats]:
        """A function from a lineup's targets to the part of each of its subsystems."""
        ledger, setup = self.ledger, self.setup["subsystem"][:, None]
        batches, risks = self.batches.on(lineup), self.risks.on(lineup, ledger.levels)
        tally = self.tallies.on(lineup, ledger.rows[ledger.tallies])

        def parts(targets: Ints) -> Floats:
            found = np.empty((len(ledger), len(lineup)))
            found[ledger.batched] = batches(targets)
            found[ledger.resources] += setup * (found[ledger.repairs] > 0)
            tally(targets, found[ledger.tallies])
            found[ledger.risks] = risks(targets)
            return found

        return parts

    def plan_parts(self, plans: Ints) -> Floats:
        """The parts of whole plans, indexed [row, plan, subsystem]."""
        parts = self.on(Lineup.of_plans(self.layout, len(plans)))(plans.ravel())
        return parts.reshape(len(parts), len(plans), -1)

    def beyond_parts(self, parts: Floats) -> Floats:
        """What the sites add to plans, whose subsystems run along the last axis."""
        if not (curves := self.curves):
            return np.zeros(parts.shape[:-1])
        return np.asarray(curves.added(curves.heights(curves.by_site(curves.terms(parts)))).sum(-1))

    def summed(self, parts: Floats) -> Floats:
        """The amounts of plans, but for what is owed once."""
        return np.asarray(parts.sum(axis=-1) + self.beyond_parts(parts))

    def changes(self, parts: Floats, homes: Ints, new: Floats) -> Floats:
        """What each of `homes` would add to `summed`, if it alone had its `new`, finite part."""
        changes: Floats = new - parts.take(homes, axis=-1)
        return changes + self.curves.changes(parts, homes, new) if self.curves else changes

    def closed(self, summed: Floats) -> Floats:
        """The amounts of plans, with what is owed once."""
        amounts: Floats = summed + self.certain[:, None]
        working = summed[self.ledger.repairs] > 0.5
        amounts[self.ledger.resources] += self.setup["system"][:, None] * working
        return amounts

    def amounts(self, plans: Ints) -> Floats:
        """The amounts of plans, given one to a row."""
        summed = np.empty((len(self.ledger), len(plans)))
        step = max(1, CHUNK // self.layout.size)
        for start in range(0, len(plans), step):
            some = plans[start : start + step]
            if not start or len(some) < step:
                parts = self.on(Lineup.of_plans(self.layout, len(some)))
            found = parts(some.ravel()).reshape(len(summed), len(some), -1)
            summed[:, start : start + step] = self.summed(found)
        return self.closed(summed)

    def alone(self, targets: Ints) -> Floats:
        """What each component's repair would take if it were the only one."""
        layout = self.layout
        return np.asarray(
            self.batches.single[:, layout.type, layout.state, targets] * layout.extent
        )

    def increments(self, targets: Ints) -> Floats:
        """What each repair of a plan adds to the resources that the repairs before it take."""
        repaired = np.flatnonzero(targets > self.layout.state)
        added = self.batches.increments(targets)[:, repaired]
        for scope, setup in self.setup.items():
            _, firsts = np.unique(self.layout.scope(scope)[repaired], return_index=True)
            added[:, firsts] += setup[:, None]
        return added

    def shares(self, targets: Ints) -> Floats:
        """Each component's share of a plan's resources, set-up included."""
        shares, repaired = self.batches.shares(targets), targets > self.layout.state
        for scope, setup in self.setup.items():
            own = self.layout.scope(scope)
            shares += setup[:, None] * (repaired / np.maximum(np.bincount(own, repaired)[own], 1))
        return shares


def _priced(problem: Problem) -> PricedObjective | None:
    return problem.objective if isinstance(problem.objective, PricedObjective) else None
