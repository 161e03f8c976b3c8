"""From an optimizer's outcome to a result, checking every claim that can be checked."""

import math
from typing import Any

import attrs

from selmaint.errors import PluginError, blamed
from selmaint.optimizers.base import OPTIMIZERS, Optimizer, Outcome
from selmaint.optimizers.search import BadTargetsError, Search, checked_plans, judge_of
from selmaint.planning.explain import why_infeasible, why_out_of_reach
from selmaint.problem.result import GAP, Progress, Result, relative_gap
from selmaint.problem.what_if import plan_of
from selmaint.support.values import Ints, is_number
from selmaint.support.wording import show


def verdict(
    search: Search, optimizer: Optimizer, outcome: Any, history: tuple[Progress, ...]
) -> Result:
    def breach(what: str) -> PluginError:
        return PluginError(f"optimizer {type(optimizer).__name__} {what}")

    if not isinstance(outcome, Outcome):
        raise breach(f"returned {show(outcome)}; return a selmaint.Outcome")
    bound = outcome.bound
    if bound is not None and not (is_number(bound) and bound == bound):
        raise breach(f"returned the bound {show(bound)}; return a number, or None")
    if outcome.infeasible and (outcome.targets is not None or search.best is not None):
        raise breach("called the problem infeasible, although it had a plan that meets the limits")
    best = search.best
    if bound is not None and best is not None and relative_gap(bound, _loss(search, best)) > GAP:
        raise breach(f"returned the bound {show(bound)}, although it had evaluated a better plan")

    result = Result(
        problem=search.problem,
        status="unknown",
        optimizer=OPTIMIZERS.label(outcome.delegate or optimizer),
        message=str(outcome.message),
        history=history,
    )
    if outcome.infeasible:
        return _with(result, why_infeasible(search), status="infeasible")
    if outcome.targets is None:
        remark = "No plan that meets the limits was found, and none was proven impossible."
        return _with(result, remark, bound=_value(search, bound))

    try:
        (targets,) = checked_plans(search, outcome.targets)
    except BadTargetsError as error:
        raise breach(f"returned {error}") from None
    except ValueError:
        raise breach(f"returned {show(outcome.targets)}; return one plan") from None
    plan, loss = plan_of(search.problem, targets), _loss(search, targets)
    if not plan.feasible:
        raise breach(f"returned a plan that breaks a limit: {'; '.join(plan.violations)}")
    if bound is not None and relative_gap(bound, loss) > GAP:
        raise breach(f"returned the bound {show(bound)} with a plan whose loss is {show(loss)}")
    gap = math.inf if bound is None else relative_gap(loss, bound)
    return _with(
        result,
        why_out_of_reach(search, targets, proven=gap <= GAP) if loss == math.inf else "",
        status="optimal" if gap <= GAP else "feasible",
        plan=plan,
        value=_value(search, loss),
        bound=_value(search, None if bound is None else min(bound, loss)),
        gap=gap if math.isfinite(gap) else None,
    )


def _with(result: Result, remark: str, **fields: Any) -> Result:
    return attrs.evolve(result, message=f"{result.message} {remark}".strip(), **fields)


def _loss(search: Search, plan: Ints) -> float:
    judge = judge_of(search)
    return float(judge.loss(judge.evaluator.amounts(plan[None]))[0])


def _value(search: Search, loss: float | None) -> float | None:
    if loss is None or loss == -math.inf:
        return None
    with blamed("objective", search.problem.objective):
        return float(search.problem.objective.value(float(loss)))
