"""A problem's objective and limits, applied to amounts."""

import numpy as np

from selmaint.objectives.base import losses
from selmaint.problem.limits import caps_of
from selmaint.problem.problem import Problem, evaluator_of, scale_of
from selmaint.support.values import Bools, Floats

HOPELESS = 1e4  # a finite stand-in for the risk of a level that is out of reach


class Judge:
    """`limited` lists the amounts that have a limit, and `caps` the most that each may be."""

    def __init__(self, problem: Problem) -> None:
        self.objective = problem.objective
        self.scale = scale_of(problem)
        self.evaluator = evaluator_of(problem)
        self.layout = self.evaluator.layout
        caps = caps_of(problem.limits, self.scale)
        self.limited = np.flatnonzero(np.isfinite(caps))
        self.caps = caps[self.limited]

    def levels(self, weights: Floats) -> list[int]:
        """The levels whose reliability has a weight or a floor."""
        rows = {*np.flatnonzero(weights).tolist(), *self.limited.tolist()}
        return [row - 1 for row in sorted(rows) if row >= 2]

    def loss(self, amounts: Floats) -> Floats:
        return losses(self.objective, amounts, self.scale)

    def feasible(self, amounts: Floats) -> Bools:
        return np.asarray((amounts[self.limited] <= self.caps[:, None]).all(axis=0))

    def violation(self, amounts: Floats) -> Floats:
        """The excess over each limit as a share of that limit, summed. It is always finite."""
        caps = self.caps[:, None]
        excess = np.maximum(amounts[self.limited] - caps, 0)
        excess[np.isinf(excess)] = HOPELESS
        with np.errstate(over="ignore"):
            shares: Floats = np.minimum(excess / np.where(caps > 0, caps, 1), 1e300).sum(axis=0)
        return shares
