"""Which figures a problem has, and what each is.

Figures travel as arrays of *amounts*, with a row for each figure and a column for each plan, or
for each option of a subsystem. Less is better in every row. A `Ledger` names the rows, and each
`Row` knows its own limit, weight and wording, so that no other code knows a row by its position.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import attrs
import numpy as np

from selmaint.objectives.base import Figures, Objective, Weights
from selmaint.objectives.builtin import MaxReliability, MinCost, MinTime
from selmaint.problem.limits import RISK_SLACK, SLACK, Limits
from selmaint.support.values import Floats, Ints
from selmaint.support.wording import chance, show
from selmaint.system.states import ByLevel, Scale, State


class Row(ABC):
    """One figure of a plan."""

    @abstractmethod
    def weight(self, weights: Weights) -> float:
        """Its weight in a linear loss."""

    @abstractmethod
    def limit(self, limits: Limits) -> float | None:
        """Its limit, as the user gave it."""

    @abstractmethod
    def limited(self, limits: Limits, limit: float | None) -> Limits:
        """`limits`, with another limit on this figure or with none."""

    @abstractmethod
    def objective(self) -> Objective:
        """The objective that makes it as small as it can be."""

    @abstractmethod
    def breach(self, amount: float, limit: float) -> str:
        """The sentence for a plan that breaks its limit."""

    def cap(self, limit: float) -> float:
        """The largest amount that meets a limit."""
        return limit * (1 + SLACK)

    def allowing(self, amount: float) -> float:
        """The limit that just allows an amount, rounded so that it works as printed."""
        return float(Context(9, ROUND_CEILING).create_decimal_from_float(amount / (1 + SLACK / 10)))


@attrs.frozen
class Resource(Row):
    """Something that repairs take. `noun` is what a planner calls its limit."""

    name: str
    noun: str
    _objective: Objective

    def weight(self, weights: Weights) -> float:
        return float(getattr(weights, self.name))

    def limit(self, limits: Limits) -> float | None:
        limit: float | None = getattr(limits, self.name)
        return limit

    def limited(self, limits: Limits, limit: float | None) -> Limits:
        return attrs.evolve(limits, **{self.name: limit})  # type: ignore[arg-type]

    def objective(self) -> Objective:
        return self._objective

    def breach(self, amount: float, limit: float) -> str:
        return f"{self.name} {amount:.10g} is over the limit of {show(limit)}"


COST = Resource("cost", "budget", MinCost())
TIME = Resource("time", "break", MinTime())
RESOURCES = {resource.name: resource for resource in (COST, TIME)}


@attrs.frozen
class Risk(Row):
    """-log(reliability) at a level, which adds up along a series."""

    scale: Scale
    level: int

    @property
    def label(self) -> State:
        return self.scale.label(self.level)

    def weight(self, weights: Weights) -> float:
        given = weights.reliability.items()
        return sum(weight for level, weight in given if self.scale.level(level) == self.level)

    def limit(self, limits: Limits) -> float | None:
        return limits.reliability.get(self.label)

    def limited(self, limits: Limits, limit: float | None) -> Limits:
        floors = {**limits.reliability, self.label: limit}
        return attrs.evolve(limits, reliability={k: p for k, p in floors.items() if p is not None})

    def objective(self) -> Objective:
        return MaxReliability(self.label)

    def breach(self, amount: float, limit: float) -> str:
        return (
            f"reliability {chance(-amount)} at level {show(self.label)} "
            f"is under the floor of {show(limit)}"
        )

    def cap(self, limit: float) -> float:
        return -math.log(limit) * (1 + SLACK) + RISK_SLACK if limit > 0 else math.inf

    def allowing(self, amount: float) -> float:
        digits = 6 + min(9, max(0, -1 - math.floor(math.log10(amount)))) if 0 < amount < 1 else 6
        floor = math.exp(-amount / (1 + SLACK / 10))
        return float(Context(digits, ROUND_FLOOR).create_decimal_from_float(floor))


class Ledger:
    """The rows of an array of amounts, with those of each class side by side.

    Attributes:
        resources: Where the resources are.
        risks: Where the risks are.
        levels: The level of each risk.
        cost: Where cost is.
        tie_breaks: Where the figures are that choose among equally good plans, in their order.
    """

    def __init__(self, scale: Scale, rows: Iterable[Row]) -> None:
        self.scale, self.rows = scale, tuple(rows)
        self.resources, self.risks = self._span(Resource), self._span(Risk)
        self.levels = [row.level for row in self.rows if isinstance(row, Risk)]
        self.cost = self.index(COST)
        self.tie_breaks: Ints = np.array([self.cost, self.index(TIME)])

    @classmethod
    def of(cls, scale: Scale) -> "Ledger":
        return cls(scale, [*RESOURCES.values(), *(Risk(scale, k) for k in range(1, scale.count))])

    def _span(self, kind: type[Row]) -> slice:
        found = [at for at, row in enumerate(self.rows) if isinstance(row, kind)]
        return slice(found[0], found[-1] + 1) if found else slice(0, 0)

    def __len__(self) -> int:
        return len(self.rows)

    def index(self, row: Row) -> int:
        return self.rows.index(row)

    def risk(self, level: State) -> int:
        """Where the risk is at a level, given as the user calls it."""
        return self.index(Risk(self.scale, self.scale.level(level)))

    def only(self, wanted: Iterable[Row]) -> "Ledger":
        """These rows and the resources, which are worked out together in any case."""
        kept = {*wanted, *self.rows[self.resources]}
        return Ledger(self.scale, [row for row in self.rows if row in kept])

    def caps(self, limits: Limits) -> Floats:
        """The largest amount in each row that meets the limits."""
        given = ((row, row.limit(limits)) for row in self.rows)
        return np.array([math.inf if limit is None else row.cap(limit) for row, limit in given])

    def figures(self, amounts: Floats) -> Figures:
        """Amounts as an objective sees them. The ledger must have every row."""
        logs = 0.0 - amounts[self.risks]
        return Figures(
            amounts[self.cost].copy(),
            amounts[self.index(TIME)].copy(),
            ByLevel(self.scale, list(logs)),
            ByLevel(self.scale, list(np.exp(logs))),
        )
