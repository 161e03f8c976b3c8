"""Why no plan fits, and the nearest limits at which one would."""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import numpy as np

from selmaint.errors import DeclinedError
from selmaint.objectives.base import Objective, weight_vector
from selmaint.objectives.builtin import MaxReliability, MinCost, MinTime
from selmaint.optimizers.exact.effort import Effort
from selmaint.optimizers.exact.optimizer import prove
from selmaint.optimizers.search import Search, judge_of
from selmaint.problem.limits import SLACK, Limits
from selmaint.problem.problem import restated
from selmaint.problem.result import GAP, relative_gap
from selmaint.support.values import Ints
from selmaint.support.wording import listing, show

_BRIEF = Effort(attempts=Effort().attempts[:3])  # a limit that works will do, if proof comes hard
_NOUNS = ("a budget", "a break")


def why_infeasible(search: Search) -> str:
    """Each limit that is an obstacle by itself, with the nearest value that would work."""
    judge = judge_of(search)
    rows: list[int] = judge.limited.tolist()
    resources, floors = [row for row in rows if row < 2], [row for row in rows if row >= 2]
    ideal = {row: _nearest(search, row, []) for row in floors}
    beyond = [
        f"reliability at level {judge.scale.show(row - 1)} cannot pass {_reliability(found[0])} "
        f"whatever is repaired; the floor is {show(_limit(search, row))}"
        for row, found in ideal.items()
        if found and found[1] and found[0] > judge.caps[rows.index(row)]
    ]
    if beyond:
        return _sentences(beyond)

    def remedy(row: int, kept: Sequence[int]) -> str | None:
        found = _nearest(search, row, kept)
        if found is None or found[0] == math.inf or found[0] <= judge.caps[rows.index(row)]:
            return None
        limit = show(_limit(search, row))
        if row >= 2:
            return (
                f"the other limits allow a reliability of {'at most ' * found[1]}"
                f"{_reliability(found[0])} at level {judge.scale.show(row - 1)}; "
                f"the floor is {limit}"
            )
        subject = "these reliabilities need" if floors else "the mandatory work needs"
        least = "at least" if found[1] else "at most"
        return f"{subject} {_NOUNS[row]} of {least} {_amount(found[0])}; the limit is {limit}"

    alone = [remedy(row, [other for other in rows if other != row]) for row in rows]
    if any(alone):
        return _sentences([text for text in alone if text], "Alternatively, ")
    # Raise the budget as if time were free, and then the break to what that budget needs.
    cheapest = _nearest(search, 0, floors) if len(resources) == 2 else None
    if cheapest and cheapest[0] < math.inf:
        budget = max(float(_amount(cheapest[0])), _limit(search, 0))
        if (quickest := _nearest(search, 1, [0, *floors], budget)) and quickest[0] < math.inf:
            return (
                f"No single limit is the obstacle. A budget of {show(budget)} with a break of "
                f"{_amount(quickest[0])} would work; the limits are {show(_limit(search, 0))} "
                f"and {show(_limit(search, 1))}."
            )
    if search.expired():
        return "No plan meets the limits. Time ran out before the obstacle was found."
    return "No plan meets the limits, and no change to a single limit was found that would do."


def why_out_of_reach(search: Search, plan: Ints, *, proven: bool) -> str:
    """Which subsystems leave a plan with a reliability of 0."""
    judge = judge_of(search)
    weights = weight_vector(judge.objective, judge.scale)
    parts = judge.evaluator.plan_parts(np.array([plan, judge.layout.highest]))
    names = [subsystem.name for subsystem in search.problem.system.subsystems]
    said = []
    for row in [] if weights is None else (2 + np.flatnonzero(weights[2:])).tolist():
        short, hopeless = np.isinf(parts[row])
        level = judge.scale.show(row - 1)
        if short.any():
            subject = "no plan within the limits reaches" if proven else "this plan misses"
            said.append(
                f"{subject} level {level}, so reliability there is 0; "
                f"the subsystems that fall short: {listing([names[s] for s in short.nonzero()[0]])}"
            )
        if (stuck := np.flatnonzero(short & hopeless)).size:
            said.append(
                f"even the most work allowed leaves {listing([names[s] for s in stuck])} short"
            )
    return _sentences(said)


def _limit(search: Search, row: int) -> float:
    limits = search.problem.limits
    if row >= 2:
        return limits.reliability[judge_of(search).scale.label(row - 1)]
    return (limits.cost, limits.time)[row] or 0.0


def _nearest(
    search: Search, row: int, kept: Sequence[int], budget: float | None = None
) -> tuple[float, bool] | None:
    """The least of one amount under the limits in `kept`, and whether that is proven."""
    scale = judge_of(search).scale
    objective: Objective = (
        (MinCost(), MinTime())[row] if row < 2 else MaxReliability(scale.label(row - 1))
    )
    limits = Limits(
        cost=(budget or _limit(search, 0)) if 0 in kept else None,
        time=_limit(search, 1) if 1 in kept else None,
        reliability={scale.label(r - 1): _limit(search, r) for r in kept if r >= 2},
    )
    inner = Search(restated(search.problem, objective, limits), search.rng, search.deadline)
    try:
        outcome = prove(inner, _BRIEF)
    except DeclinedError:
        return None
    if outcome.targets is None:
        return None
    loss = float(inner.evaluate(outcome.targets).loss[0])
    return loss, outcome.bound is not None and relative_gap(loss, outcome.bound) <= GAP


def _amount(least: float) -> str:
    """Rounded up, so that the figure as printed is a limit that works."""
    return show(
        float(Context(9, ROUND_CEILING).create_decimal_from_float(least / (1 + SLACK / 10)))
    )


def _reliability(risk: float) -> str:
    """Rounded down, so that the figure as printed is a floor that works."""
    digits = 6 + min(9, max(0, -1 - math.floor(math.log10(risk)))) if 0 < risk < 1 else 6
    value = math.exp(-risk / (1 + SLACK / 10))
    return show(float(Context(digits, ROUND_FLOOR).create_decimal_from_float(value)))


def _sentences(clauses: Sequence[str], lead: str = "") -> str:
    texts = [clause if not at else lead + clause for at, clause in enumerate(clauses)]
    return " ".join(f"{text[0].upper()}{text[1:]}." for text in texts)
