"""The optimizer that chooses among the others."""

import attrs

from selmaint.errors import DeclinedError
from selmaint.optimizers.annealing import Annealing
from selmaint.optimizers.base import OUT_OF_TIME, Optimizer, Outcome
from selmaint.optimizers.exact import Exact
from selmaint.optimizers.exhaustive import Exhaustive
from selmaint.optimizers.search import Search
from selmaint.problem.result import GAP, relative_gap

_FEW_PLANS = 1_000_000


@attrs.frozen
class Auto(Optimizer):
    """Takes `exact` wherever it applies. Its name is `auto`.

    Otherwise it takes `exhaustive` up to a million plans, and `annealing` beyond. If `exact`
    ends without a proof and time is left, `annealing` tries to improve on its plan.
    """

    def optimize(self, search: Search) -> Outcome:
        try:
            outcome = _run(Exact(), search)
        except DeclinedError as refusal:
            reason = str(refusal).partition("; use ")[0]
            try:
                return _run(Exhaustive(max_plans=_FEW_PLANS), search)
            except DeclinedError:
                outcome = Outcome(None, message=f"Not proven optimal, because {reason}.")
        else:
            if outcome.infeasible or outcome.message == OUT_OF_TIME or _proven(outcome, search):
                return outcome
        search.start = search.start if search.best is None else search.best
        improved = _run(Annealing(), search)
        message = f"{outcome.message} {improved.message}".strip()
        return attrs.evolve(improved, bound=outcome.bound, message=message)


def _run(optimizer: Optimizer, search: Search) -> Outcome:
    return attrs.evolve(optimizer.optimize(search), delegate=optimizer)


def _proven(outcome: Outcome, search: Search) -> bool:
    if outcome.targets is None or outcome.bound is None:
        return False
    return relative_gap(float(search.evaluate(outcome.targets).loss[0]), outcome.bound) <= GAP
