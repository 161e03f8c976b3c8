"""A trade-off curve as plain data, and as text for a planner."""

import math
from typing import Any

from selmaint.io.decode.keys import FORMAT
from selmaint.io.summary import text_table
from selmaint.planning.tradeoff import MORE, Tradeoff
from selmaint.problem.evaluator import Evaluator
from selmaint.problem.ledger import RESOURCES
from selmaint.problem.limits import SLACK
from selmaint.problem.plan import Plan
from selmaint.problem.result import GAP
from selmaint.problem.what_if import plan_of
from selmaint.support.wording import amount, chance, printable

OTHER = {"cost": "time", "time": "cost"}


def encode_tradeoff(curve: Tradeoff) -> dict[str, Any]:
    points = [
        {
            "limit": limit,
            "status": result.status,
            "reliability": result.value,
            "cost": result.plan and result.plan.cost,
            "time": result.plan and result.plan.time,
            "repairs": result.plan and len(result.plan.actions),
        }
        for limit, result in zip(curve.at, curve.results, strict=True)
    ]
    return {"format": FORMAT, "resource": curve.resource, "level": curve.level, "points": points}


def tradeoff_summary(curve: Tradeoff) -> str:
    marks, rows = _marks(curve), []
    for at, (limit, result) in enumerate(zip(curve.at, curve.results, strict=True)):
        figures: tuple[object, ...] = ("-",) * 4
        if plan := result.plan:
            reliability = chance(plan.log_reliability[curve.level])
            figures = reliability, amount(plan.cost), amount(plan.time), len(plan.actions)
        rows.append((amount(limit), *figures, result.status, marks.get(at, "")))
    headers = (
        RESOURCES[curve.resource].noun.title(),
        "Reliability",
        "Cost",
        "Time",
        "Repairs",
        "Status",
        "",
    )
    remarks = "\n".join(filter(None, (ten_percent_more(curve), held_back(curve))))
    parts = f"{curve_title(curve)}.", text_table(headers, rows, words=0), remarks
    return "\n\n".join(filter(None, parts))


def other_limit(curve: Tradeoff) -> float | None:
    """The limit on the other resource, if one held along the curve."""
    kept: float | None = getattr(curve.results[0].problem.limits, OTHER[curve.resource])
    return kept


def held_back(curve: Tradeoff) -> str:
    """A sentence on the other limit, if that is what keeps the curve from doing everything."""
    problem, last = curve.problem, curve.results[-1]
    if other_limit(curve) is None or last.status != "optimal" or last.plan is None:
        return ""
    full = plan_of(problem, Evaluator.of(problem).layout.highest)
    best = full.log_reliability[curve.level]
    beyond = getattr(full, curve.resource) > curve.at[-1] * (1 + SLACK)
    if beyond or last.plan.log_reliability[curve.level] >= best * (1 + 2 * GAP):
        return ""
    other = RESOURCES[OTHER[curve.resource]]
    return (
        f"The {other.noun} is what ends the rise: doing everything would give {chance(best)}, "
        f"and needs a {other.noun} of {amount(getattr(full, other.name))}."
    )


def curve_title(curve: Tradeoff) -> str:
    kept, other = other_limit(curve), RESOURCES[OTHER[curve.resource]]
    within = "" if kept is None else f", within a {other.noun} of {amount(kept)}"
    level = printable(str(curve.level))
    return (
        f"The best reliability at level {level} for each {RESOURCES[curve.resource].noun}{within}"
    )


def ten_percent_more(curve: Tradeoff) -> str:
    """A sentence on what 10% more would buy, if the curve has those points."""
    plans: list[Plan | None] = [curve.results[at].plan for at in _marks(curve)]
    if len(plans) < 2 or plans[0] is None or plans[1] is None:
        return ""
    now, more = (plan.log_reliability[curve.level] for plan in (plans[0], plans[1]))
    subject = f"10% more {'budget' if curve.resource == 'cost' else 'time'}"
    if chance(now) == chance(more):
        return f"{subject} would leave reliability at {chance(now)}."
    return f"{subject} would raise reliability from {chance(now)} to {chance(more)}."


def _marks(curve: Tradeoff) -> dict[int, str]:
    own = getattr(curve.problem.limits, curve.resource)
    marks: dict[int, str] = {}
    for factor, mark in ((1, "the limit"), (MORE, "10% more")) if own else ():
        near = (at for at, x in enumerate(curve.at) if math.isclose(x, own * factor))
        marks.update(dict.fromkeys(list(near)[:1], mark))
    return marks
