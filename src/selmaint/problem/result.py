"""What `solve` returns, and what it reports on the way."""

import math
from typing import Any, Literal

import attrs

from selmaint.problem.plan import Plan
from selmaint.problem.problem import Problem

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

GAP = 1e-6  # relative, on the loss: within this of its bound, a plan is optimal


def relative_gap(loss: float, bound: float) -> float:
    if bound >= loss:
        return 0.0
    if math.isinf(loss) or math.isinf(bound):
        return math.inf
    return float((loss - bound) / max(abs(loss), abs(bound)))


@attrs.frozen
class Progress:
    """A moment in a search.

    Attributes:
        fraction: How much of the work is done, from 0 to 1.
        evaluations: How many plans, or changes to a plan, have been evaluated.
        value: The objective's value for the best plan so far that meets the limits, if any.
    """

    fraction: float
    evaluations: int
    value: float | None


@attrs.frozen(kw_only=True)
class Result:
    """The answer to a problem. Equal runs give equal results, unless a time limit cut them short.

    Attributes:
        problem: The problem that was solved.
        status: `"optimal"` (proven, within a relative gap of 1e-6), `"feasible"` (meets the
            limits), `"infeasible"` (proven) or `"unknown"` (nothing found and nothing proven).
        optimizer: The name of the optimizer that did the work.
        plan: The best plan found, or `None`.
        value: The objective's value for the plan, such as its reliability or its cost.
        bound: A value that no plan can beat, where one is known.
        gap: The distance from the plan's loss to the bound, as a share of the loss.
        message: What else a planner should know: why nothing fits, or why there is no proof.
        history: The progress at each improvement.
    """

    problem: Problem = attrs.field(repr=False)
    status: Status
    optimizer: str
    plan: Plan | None = None
    value: float | None = None
    bound: float | None = None
    gap: float | None = None
    message: str = ""
    history: tuple[Progress, ...] = attrs.field(default=(), repr=False, eq=False)

    def to_dict(self) -> dict[str, Any]:
        """The result in format 1, ready for `json.dump`."""
        from selmaint.io.encode import encode_result

        return encode_result(self)

    def __str__(self) -> str:
        """The summary that the command prints."""
        from selmaint.io.summary import result_summary

        return result_summary(self)
