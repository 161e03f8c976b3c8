"""The built-in objectives."""

import math

import attrs

from selmaint.objectives.base import Figures, Objective, Weights
from selmaint.support.values import Floats
from selmaint.system.states import State


@attrs.frozen
class MaxReliability(Objective):
    """Make it most likely that the mission ends at `level` or better.

    Its name is `max-reliability`. The loss is -log(reliability), and the value is reliability.

    Attributes:
        level: Any state but the failed one.
    """

    level: State

    def loss(self, figures: Figures) -> Floats:
        return 0.0 - figures.log_reliability[self.level]

    def weights(self) -> Weights:
        return Weights(reliability={self.level: 1})

    def value(self, loss: float) -> float:
        return math.exp(-loss)


@attrs.frozen
class MinCost(Objective):
    """Spend the least. Its name is `min-cost`."""

    def loss(self, figures: Figures) -> Floats:
        return figures.cost

    def weights(self) -> Weights:
        return Weights(cost=1)


@attrs.frozen
class MinTime(Objective):
    """Finish soonest. Its name is `min-time`."""

    def loss(self, figures: Figures) -> Floats:
        return figures.time

    def weights(self) -> Weights:
        return Weights(time=1)
