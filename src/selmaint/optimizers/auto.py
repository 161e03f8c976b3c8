"""The optimizer that chooses among the others."""

import time

import attrs
import numpy as np

from selmaint.errors import DeclinedError
from selmaint.optimizers.annealing import Annealing
from selmaint.optimizers.base import OUT_OF_TIME, Optimizer, Outcome
from selmaint.optimizers.exact import Exact
from selmaint.optimizers.exact.effort import Effort
from selmaint.optimizers.exact.optimizer import prove
from selmaint.optimizers.exhaustive import Exhaustive
from selmaint.optimizers.search import Search, judge_of
from selmaint.problem.result import GAP, relative_gap

_FEW_PLANS = 1_000_000
_MANY_OPTIONS = 1000  # for each component
_SLOW_START = "Not proven optimal, because there are too many options for the time limit."


@attrs.frozen
class Auto(Optimizer):
    """Takes `exact` wherever it applies. Its name is `auto`.

    Otherwise it takes `exhaustive` up to a million plans, and `annealing` beyond. If `exact`
    ends without a proof and time is left, `annealing` tries to improve on its plan.
    """

    def optimize(self, search: Search) -> Outcome:
        try:
            outcome = _exact(search)
        except DeclinedError as refusal:
            reason = str(refusal).partition("; use ")[0]
            try:
                return _run(Exhaustive(max_plans=_FEW_PLANS), search)
            except DeclinedError:
                outcome = Outcome(None, message=f"Not proven optimal, because {reason}.")
        else:
            if outcome.infeasible or search.expired() or _proven(outcome, search):
                return outcome
            if outcome.message == OUT_OF_TIME:
                outcome = attrs.evolve(outcome, message=_SLOW_START)
        search.start = search.start if search.best is None else search.best
        improved = _run(Annealing(), search)
        message = f"{outcome.message} {improved.message}".strip()
        return attrs.evolve(improved, bound=outcome.bound, message=message)


def _exact(search: Search) -> Outcome:
    """Where subsystems have very many options, `exact` gets half of the time to get going."""
    layout, deadline = judge_of(search).layout, search.deadline
    digits = np.add.reduceat(np.log10(layout.choices), layout.first[:-1])
    if (10 ** np.minimum(digits, 12)).sum() > _MANY_OPTIONS * layout.size:
        search.deadline = (time.monotonic() + deadline) / 2

    def lift() -> None:
        search.deadline = deadline

    try:
        return attrs.evolve(prove(search, Effort(), lift), delegate=Exact())
    finally:
        lift()


def _run(optimizer: Optimizer, search: Search) -> Outcome:
    return attrs.evolve(optimizer.optimize(search), delegate=optimizer)


def _proven(outcome: Outcome, search: Search) -> bool:
    if outcome.targets is None or outcome.bound is None:
        return False
    return relative_gap(float(search.evaluate(outcome.targets).loss[0]), outcome.bound) <= GAP
