"""What more money, or more time, would buy."""

import math
from collections.abc import Iterable
from typing import Any, Literal

import attrs
import numpy as np

from selmaint.errors import Faults, InputError
from selmaint.objectives.builtin import MaxReliability
from selmaint.optimizers.base import Optimizer
from selmaint.planning.solve import settings, solved
from selmaint.problem.evaluator import Evaluator
from selmaint.problem.ledger import RESOURCES
from selmaint.problem.limits import Limits
from selmaint.problem.problem import Problem, checked_problem
from selmaint.problem.result import Result
from selmaint.support.values import flag, number, one_of, optional, whole
from selmaint.support.wording import show
from selmaint.system.states import Scale, State

MORE = 1.1
_MOST_POINTS = 1000


@attrs.frozen
class Tradeoff:
    """The best reliability at each budget, or at each length of break.

    Attributes:
        problem: The problem that was asked about.
        resource: `"cost"` or `"time"`.
        level: The level whose reliability is measured.
        at: The budgets or lengths of break, in rising order.
        results: The result at each limit. Its `value` is the reliability.
    """

    problem: Problem = attrs.field(repr=False)
    resource: Literal["cost", "time"]
    level: State
    at: tuple[float, ...]
    results: tuple[Result, ...] = attrs.field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The curve as plain data, ready for `json.dump`."""
        from selmaint.io.curve import encode_tradeoff

        return encode_tradeoff(self)

    def __str__(self) -> str:
        """The table that the command prints."""
        from selmaint.io.curve import tradeoff_summary

        return tradeoff_summary(self)


def tradeoff(
    problem: Problem,
    resource: Literal["cost", "time"] = "cost",
    *,
    points: int = 11,
    at: Iterable[float] | None = None,
    level: State | None = None,
    keep_other_limit: bool = True,
    optimizer: str | Optimizer = "auto",
    seed: int | None = None,
    time_limit: float | None = None,
) -> Tradeoff:
    """Find the best reliability at each budget, or at each length of break.

    Floors on reliability are set aside. Mandatory work stays.

    Args:
        problem: The problem.
        resource: Which limit to vary.
        points: How many limits to spread from doing nothing to doing everything. The problem's
            own limit and 10% more are added.
        at: Limits to try instead of those.
        level: By default the objective's, or else the highest with a floor, or else the best.
        keep_other_limit: Whether the limit on the other resource still holds.
        optimizer: As for `solve`.
        seed: As for `solve`.
        time_limit: Seconds for each point.
    """
    scale, faults = Scale.of(checked_problem(problem)), Faults()
    with faults.under("resource"):
        one_of(*RESOURCES)(resource)
    with faults.under("points"):
        if (points := whole(points, 2)) > _MOST_POINTS:
            raise InputError(f"found {points}, expected at most {_MOST_POINTS}; limits go in `at`")
    with faults.under("at"):
        given = optional(_checked_limits)(at)
    with faults.under("level"):
        level = main_level(problem) if level is None else scale.label(scale.level(level))
    with faults.under("keep_other_limit"):
        flag(keep_other_limit)
    with faults.under():
        chosen = settings(optimizer, seed, time_limit)
    faults.raise_any()
    assert level is not None

    limits = given or spread(problem, resource, points)
    kept = attrs.evolve(problem.limits, reliability={}) if keep_other_limit else Limits()
    results: list[Result] = []
    for limit in limits:
        bounds = RESOURCES[resource].limited(kept, limit)
        asked = attrs.evolve(problem, objective=MaxReliability(level), limits=bounds)
        # A plan that fits one limit fits the next, so the curve cannot fall even without proof.
        start = results[-1].plan if results else None
        results.append(solved(asked, *chosen, start))
    return Tradeoff(problem, resource, level, tuple(limits), tuple(results))


def main_level(problem: Problem) -> State:
    """The level that a problem is most concerned with."""
    scale = Scale.of(problem)
    fallback = [scale.label(scale.count - 1), *problem.limits.reliability][-1]
    try:
        return scale.label(scale.level(getattr(problem.objective, "level", fallback)))
    except InputError:  # a plug-in's `level` may mean something else
        return fallback


def spread(problem: Problem, resource: str, count: int) -> list[float]:
    evaluator = Evaluator.of(problem)
    ends = np.array([evaluator.layout.lowest, evaluator.layout.highest])
    low, high = sorted(
        evaluator.amounts(ends)[evaluator.ledger.index(RESOURCES[resource])].tolist()
    )
    digits = 1 - math.floor(math.log10((high - low) / (count - 1) or 1))  # two for each step
    inner = [round(limit, digits) for limit in np.linspace(low, high, count)[1:-1].tolist()]
    limits = [low, high, *inner[: count * (high > low)]]
    if (own := getattr(problem.limits, resource)) is not None:
        limits += [own, own * MORE]
    return sorted({limit if limit == own else float(f"{limit:.12g}") for limit in limits})


def _checked_limits(at: Any) -> list[float]:
    if isinstance(at, Iterable) and not isinstance(at, str) and (limits := set(map(number, at))):
        return sorted(limits)
    raise InputError(f"found {show(at)}, expected a list of limits")
