"""Results and plans as text for a planner."""

import math
from collections.abc import Iterable, Sequence
from io import StringIO

from selmaint.io.assumptions import assumptions
from selmaint.io.overview import figures, work_list, work_totals
from selmaint.objectives.base import OBJECTIVES
from selmaint.objectives.builtin import (
    MaxCondition,
    MaxReliability,
    MinCost,
    MinExpectedLoss,
    MinTime,
    MinTotalCost,
)
from selmaint.problem.plan import Plan
from selmaint.problem.problem import Problem
from selmaint.problem.result import Result
from selmaint.support.wording import amount, chance, percent, printable

_MOST_ACTIONS = 200


def text_table(headers: Sequence[str], rows: Iterable[Sequence[object]], words: int = 1) -> str:
    """Aligned columns, of which the first `words` hold text and the others numbers."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None, pad_edge=False)
    for at, header in enumerate(headers):
        table.add_column(Text(printable(header)), justify="left" if at < words else "right")
    for row in rows:
        table.add_row(*(Text(printable(str(cell))) for cell in row))
    page = StringIO()
    Console(file=page, width=100_000, color_system=None, force_jupyter=False).print(table)
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines())


_AIMS: dict[type, str] = {
    MaxReliability: "highest reliability at level {}",
    MaxCondition: "largest share at level {} or better",
    MinCost: "lowest cost",
    MinTime: "shortest time",
    MinExpectedLoss: "lowest expected loss",
    MinTotalCost: "lowest cost plus expected loss",
}


def aim(problem: Problem) -> str:
    objective = problem.objective
    if type(objective) not in _AIMS:
        return f"best {OBJECTIVES.label(objective)}"
    return _AIMS[type(objective)].format(printable(str(getattr(objective, "level", ""))))


def achieved(result: Result) -> str:
    """The objective's value, for a result that has a plan."""
    objective, value = result.problem.objective, result.value or 0.0
    if type(objective) is MaxReliability and result.plan:
        return chance(result.plan.log_reliability[objective.level])
    if type(objective) is MaxCondition:
        return percent(value)
    return amount(value) if abs(value) >= 100 else f"{value:.6g}"


def is_hopeless(result: Result) -> bool:
    """Whether the best plan is best only in that no plan has any reliability."""
    objective, plan = result.problem.objective, result.plan
    if result.status != "optimal" or plan is None or type(objective) is not MaxReliability:
        return False
    return plan.log_reliability[objective.level] == -math.inf


def status(result: Result) -> str:
    if is_hopeless(result):
        return "no plan within the limits has any reliability"
    return f"{result.status} ({proof(result)})"


def proof(result: Result) -> str:
    """What the status means."""
    if result.status == "feasible" and result.bound is not None:
        gap = "" if result.gap is None else f", a gap of {100 * result.gap:.2g}%"
        return f"meets the limits, and no plan can beat {result.bound:.9g}{gap}"
    return {
        "optimal": "no plan within the limits is better",
        "feasible": "meets the limits, but a better plan may exist",
        "infeasible": "no plan meets the limits",
        "unknown": "no plan was found",
    }[result.status]


def result_summary(result: Result) -> str:
    problem = result.problem
    lines = [
        f"Status: {status(result)}",
        f"Objective: {aim(problem)}" + (f": {achieved(result)}" if result.plan else ""),
        f"Optimizer: {result.optimizer}",
        *filter(None, [printable(result.message)]),
    ]
    return _titled(
        problem, lines, _details(problem, result.plan) if result.plan else [assumed(problem)]
    )


def plan_summary(problem: Problem, plan: Plan) -> str:
    status = "meets the limits" if plan.feasible else "does not meet the limits"
    lines = [f"Status: this plan {status}", *(f"- {text}" for text in plan.violations)]
    return _titled(problem, lines, _details(problem, plan))


def _titled(problem: Problem, lines: list[str], details: list[str]) -> str:
    title = [printable(problem.name)] if problem.name else []
    return "\n\n".join(["\n".join(title + lines), *details])


def _details(problem: Problem, plan: Plan) -> list[str]:
    if not plan.actions:
        work = ["No repairs."]
    elif len(plan.actions) <= _MOST_ACTIONS:
        work = [text_table(*work_list(problem, plan.actions))]
    else:
        work = [text_table(*listing) for listing in work_totals(problem, plan)]
        work.append(f"The work orders (CSV, xlsx or JSON) list all {len(plan.actions):,} repairs.")
    return [*work, *(text_table(*listing) for listing in figures(problem, plan)), assumed(problem)]


def assumed(problem: Problem) -> str:
    return "\n".join(["Assumed:", *(f"- {sentence}" for sentence in assumptions(problem))])
