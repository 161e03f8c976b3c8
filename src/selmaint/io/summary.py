"""Results and plans as text for a planner."""

import math
from collections.abc import Iterable, Sequence
from io import StringIO

from selmaint.io import brief
from selmaint.io.assumptions import assumptions
from selmaint.io.orders.write import order_rows
from selmaint.io.overview import figures, work_list, work_totals
from selmaint.io.words import Words, odds, rounded, sentence
from selmaint.objectives.base import OBJECTIVES
from selmaint.objectives.builtin import (
    MaxCondition,
    MaxReliability,
    MinCost,
    MinExpectedLoss,
    MinTime,
    MinTotalCost,
)
from selmaint.planning.appraisal import Appraisal
from selmaint.problem.evaluator import Evaluator
from selmaint.problem.plan import Plan
from selmaint.problem.problem import Problem
from selmaint.problem.result import Result
from selmaint.support.wording import amount, counted, listing, percent, printable
from selmaint.system.states import Scale

_MOST_ACTIONS = 200
_MOST_DEFERRED = 5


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
    MaxReliability: "highest chance of ending in {}",
    MaxCondition: "largest share in {}",
    MinCost: "lowest cost",
    MinTime: "shortest time",
    MinExpectedLoss: "lowest expected loss",
    MinTotalCost: "lowest cost plus expected loss",
}


def aim(problem: Problem) -> str:
    objective = problem.objective
    if type(objective) not in _AIMS:
        return f"best {OBJECTIVES.label(objective)}"
    level = getattr(objective, "level", None)
    return _AIMS[type(objective)].format(level is not None and Words(problem).or_better(level))


def achieved(problem: Problem, plan: Plan) -> str:
    """The objective's value, for a plan of that problem."""
    objective, value = problem.objective, plan.value or 0.0
    if type(objective) is MaxReliability:
        return odds(plan.log_reliability[objective.level])
    if type(objective) is MaxCondition:
        return percent(value)
    return rounded(value) if abs(value) >= 100 else f"{value:.6g}"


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


def headline(result: Result, case: Appraisal | None) -> list[str]:
    """What a manager reads first."""
    if case is None or is_hopeless(result):
        lead = status(result) if case else proof(result)
        return [sentence(lead), *filter(None, [printable(result.message)])]
    lines = brief.worth(case)
    if result.optimizer != "worst-first":
        lines.append(brief.beside_baseline(case))
    proven = "It is proven that no plan within the limits is better, on the assumptions below."
    return [*lines, proven if result.status == "optimal" else "A better plan may exist."]


def solver_details(result: Result) -> list[str]:
    problem, plan = result.problem, result.plan
    said = plan is None or is_hopeless(result)
    return [
        f"Status: {status(result)}",
        _objective(problem, plan),
        f"Optimizer: {result.optimizer}",
        *([printable(result.message)] if result.message and not said else []),
    ]


def _objective(problem: Problem, plan: Plan | None) -> str:
    exactly = (
        plan and plan.value is not None and f": {plan.value:.{6 if plan.value < 0.999 else 10}g}"
    )
    return f"Objective: {aim(problem)}{exactly or ''}"


def result_summary(result: Result) -> str:
    problem, plan = result.problem, result.plan
    case = Appraisal(problem, plan) if plan else None
    details = [*(_details(problem, plan) if plan else []), *(_left(case) if case else [])]
    return _titled(problem, headline(result, case), details, solver_details(result))


def plan_summary(problem: Problem, plan: Plan) -> str:
    status = "meets the limits" if plan.feasible else "does not meet the limits"
    lines = [f"Status: this plan {status}", *(f"- {text}" for text in plan.violations)]
    lines += brief.worth(Appraisal(problem, plan))[1:]
    return _titled(problem, lines, _details(problem, plan), [_objective(problem, plan)])


def _titled(problem: Problem, first: list[str], details: list[str], last: list[str]) -> str:
    title = [printable(problem.name)] if problem.name else []
    return "\n\n".join(["\n".join(title + first), assumed(problem), *details, "\n".join(last)])


def _left(case: Appraisal) -> list[str]:
    deferred = brief.deferred(case, _MOST_DEFERRED)
    return list(filter(None, (deferred and text_table(*deferred), brief.binding(case))))


def _details(problem: Problem, plan: Plan) -> list[str]:
    if not plan.actions:
        work = []
    elif len(plan.actions) <= _MOST_ACTIONS:
        work = [text_table(*work_list(problem, plan.actions))]
    else:
        work = [text_table(*listing) for listing in work_totals(problem, plan)]
        work.append(f"The work orders (CSV, xlsx or JSON) list all {len(plan.actions):,} repairs.")
    return [*work, *(text_table(*listing) for listing in figures(problem, plan))]


def assumed(problem: Problem) -> str:
    return "\n".join(["Assumed:", *(f"- {sentence}" for sentence in assumptions(problem))])


def problem_summary(problem: Problem) -> str:
    system, scale = problem.system, Scale.of(problem)
    low = sum(component.at_least is not None for component in system.components)
    high = sum(component.at_most is not None for component in system.components)
    carried = list(dict.fromkeys(name for c in system.components for name in c.extra))
    homes = "" if system.separate else f" in {counted(len(system.subsystems), 'subsystem')}"
    sites = Evaluator.of(problem).layout.sites
    return (
        f"{counted(len(system.components), 'component')} of "
        f"{counted(len(system.types), 'type')}{homes}"
        f"{(' at ' + counted(len(sites), 'site')) * bool(sites)}\n"
        f"States: {scale.show(0)} (failed) to {scale.show(scale.count - 1)} (perfect)\n"
        f"With at_least: {low:,}; with at_most: {high:,}\n"
        f"Carried to the work orders: {listing(carried) or 'no columns'}\n"
        f"Objective: {aim(problem)}\n"
        f"{assumed(problem)}"
    )


def orders_summary(plan: Plan) -> str:
    """A plan by itself, without its problem's words."""
    headers, *rows = order_rows(plan.actions[:_MOST_ACTIONS])
    cells = ([amount(x) if isinstance(x, float) else x for x in row] for row in rows)
    more = ["..."] * (len(plan.actions) > _MOST_ACTIONS)
    lead = f"{counted(len(plan.actions), 'repair')}, for a cost of {amount(plan.cost)}"
    return "\n".join([lead, *plan.violations, text_table(headers, cells, 5), *more])
