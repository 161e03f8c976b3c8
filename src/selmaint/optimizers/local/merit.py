"""One number for how good a plan is, even a plan that breaks a limit.

Merit is the loss relative to the best so far, plus a price on each limit that rises steeply past
it. Prices are adjusted until plans hover at the limits that bind: the exponential method of
multipliers. All terms are ratios, so no unit matters.
"""

import numpy as np

from selmaint.objectives.base import weight_vector
from selmaint.optimizers.search import Search, judge_of
from selmaint.problem.layout import Rows
from selmaint.support.values import Floats, Ints

_FAR = 1e30


class Merit:
    """Judges sums of parts, indexed [amount, chain, candidate]. Each chain has its own prices.

    Attributes:
        best: The least loss of a plan that met the limits, with risks as `parts` gives them.
        best_plan: That plan.
    """

    def __init__(self, search: Search, chains: int) -> None:
        self.search, self.judge = search, judge_of(search)
        judge, weights = self.judge, weight_vector(self.judge.objective, self.judge.scale)
        self._levels = None if weights is None else judge.levels(weights)
        # A subsystem that cannot reach a level gets a large risk and not an infinite one, so that
        # reviving it counts as progress even while others are still out.
        self._dead = max(30.0, 2 * judge.caps[judge.limited >= 2].max(initial=0))
        typical = np.append(judge.layout.single[:, judge.layout.offered].mean(axis=1), np.ones(40))
        self._units = np.where(judge.caps > 0, judge.caps, typical[judge.limited] + 1e-300)
        self.prices: Floats = np.ones((len(judge.caps), chains, 1))
        self.steepness = 1.0
        self.best = np.inf
        self.best_plan: Ints | None = None
        self._centre, self._unit = 0.0, 1.0

    def parts(self, rows: Rows, targets: Ints) -> Floats:
        parts = self.judge.evaluator.parts(rows, targets, self._levels)
        np.minimum(parts[2:-1], self._dead, out=parts[2:-1])
        return parts

    def weigh(self, sums: Floats) -> tuple[Floats, Floats]:
        """The loss of each plan, and how far it is over each limit: negative if it is within."""
        judge = self.judge
        amounts = judge.evaluator.with_setup(np.maximum(sums.reshape(len(sums), -1), 0))
        with np.errstate(over="ignore"):
            over = (amounts[judge.limited] - judge.caps[:, None]) / self._units[:, None]
        over = np.arcsinh(np.minimum(over, _FAR)).reshape(len(over), *sums.shape[1:])
        return judge.loss(amounts).reshape(sums.shape[1:]), over

    def of(self, loss: Floats, over: Floats, prices: Floats | None = None) -> Floats:
        with np.errstate(over="ignore"):
            relative = np.arcsinh(np.clip((loss - self._centre) / self._unit, -_FAR, _FAR))
        steep = self.steepness * over
        past = np.maximum(steep, 0)
        charge = np.expm1(steep - past) + past * (1 + past / 2)
        charge *= (self.prices if prices is None else prices) / self.steepness
        return np.asarray(relative + charge.sum(axis=0))

    def centre(self, losses: Floats) -> None:
        """Measure losses against the best so far, or else against those of the plans in hand."""
        finite = losses[np.isfinite(losses)]
        if np.isfinite(self.best):
            self._centre = self.best
        elif len(finite):
            self._centre = float(finite.mean())
        self._unit = abs(self._centre) or float(np.abs(finite).max(initial=0)) or self._unit

    def adjust(self, over: Floats, rate: float) -> None:
        """Raise the price of each limit that a chain is over, and lower the others."""
        self.prices *= np.exp(rate * np.clip(self.steepness * over, -1, 1))
        np.clip(self.prices, 1e-9, 1e6, out=self.prices)

    def champion(self, loss: Floats, over: Floats) -> tuple[int, ...] | None:
        """The index of the best plan that meets the limits, if it beats all so far."""
        loss = np.where((over <= 0).all(axis=0), np.minimum(loss, 1e300), np.inf)
        at = np.unravel_index(loss.argmin(), loss.shape)
        margin = 1e-12 * abs(self.best) if np.isfinite(self.best) else 0
        beats = loss[at] < self.best - margin and (self.best_plan is None or loss[at] < 1e300)
        return tuple(map(int, at)) if beats else None

    def record(self, plan: Ints, loss: float) -> bool:
        """Hand a champion to the search, whose evaluation has the last word on the limits."""
        if feasible := bool(self.search.evaluate(plan).feasible[0]):
            self.best, self.best_plan = float(loss), plan.copy()
        return feasible
