"""One plug-in of each kind. Copy this folder to start a package of your own."""

import attrs
import numpy as np

import selmaint as sm


@attrs.frozen
class TieredDiscount(sm.SavingModel):
    """A supplier's price list: `tiers` pairs a least order size with the discount on it."""

    tiers: tuple[tuple[int, float], ...] = attrs.field(converter=lambda t: tuple(map(tuple, t)))

    @tiers.validator
    def _check(self, _, tiers):
        for size, discount in tiers:
            if not (size >= 1 and 0 <= discount <= 1):
                raise ValueError("each tier is [a size of 1 or more, a discount from 0 to 1]")

    def batch_total(self, single: float, count: int, repair: sm.Repair) -> float:
        discount = max((off for size, off in self.tiers if count >= size), default=0)
        return single * count * (1 - discount)


@attrs.frozen
class ExpectedTotalCost(sm.Objective):
    """The cost of the repairs, plus `penalty` times the chance of ending below `level`."""

    level: int | str
    penalty: float = attrs.field(validator=attrs.validators.ge(0))

    def loss(self, figures: sm.Figures) -> np.ndarray:
        return figures.cost + self.penalty * (1 - figures.reliability[self.level])


@attrs.frozen
class HillClimb(sm.Optimizer):
    """Tries `neighbours` small changes at a time, and keeps the best if it is no worse."""

    rounds: int = 200
    neighbours: int = 100

    def optimize(self, search: sm.Search) -> sm.Outcome:
        if len(search.lowest) > 2000:
            raise sm.DeclinedError('it is too slow beyond 2,000 components; use "annealing"')
        plan = search.lowest if search.start is None else search.start
        for done in range(self.rounds):
            changed = search.rng.random((self.neighbours, len(plan))) < 2 / len(plan)
            plans = np.where(changed, search.random_plans(self.neighbours), plan)
            plans = np.vstack((plans, plan))
            scores = search.evaluate(plans)
            plan = plans[np.lexsort((scores.loss, scores.violation))[0]]
            search.report(done / self.rounds)
            if search.expired():
                break
        return sm.Outcome(search.best)
