"""Results and plans as text for a planner."""

from collections.abc import Iterable, Sequence
from io import StringIO

from selmaint.io.assumptions import assumptions
from selmaint.objectives.base import OBJECTIVES
from selmaint.objectives.builtin import MaxReliability, MinCost, MinTime
from selmaint.problem.plan import Plan
from selmaint.problem.problem import Problem
from selmaint.problem.result import Result
from selmaint.problem.what_if import evaluate
from selmaint.support.wording import amount, chance, counted, printable, show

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


def aim(problem: Problem) -> str:
    objective = problem.objective
    if type(objective) is MaxReliability:
        return f"highest reliability at level {printable(str(objective.level))}"
    named: dict[type, str] = {MinCost: "lowest cost", MinTime: "shortest time"}
    return named.get(type(objective)) or f"best {OBJECTIVES.label(objective)}"


def achieved(result: Result) -> str:
    """The objective's value, for a result that has a plan."""
    objective = result.problem.objective
    if type(objective) is MaxReliability and result.plan:
        return chance(result.plan.log_reliability[objective.level])
    value = result.value or 0.0
    return amount(value) if abs(value) >= 100 else f"{value:.6g}"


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
        f"Status: {result.status} ({proof(result)})",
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
    totals = text_table(("", "Plan", "Limit", "Saved by grouping"), resource_rows(problem, plan))
    levels = text_table(("Reliability", "Before", "After", "Floor"), level_rows(problem, plan))
    return [_work(plan), totals, levels, assumed(problem)]


def assumed(problem: Problem) -> str:
    return "\n".join(["Assumed:", *(f"- {sentence}" for sentence in assumptions(problem))])


def resource_rows(problem: Problem, plan: Plan) -> list[tuple[str, ...]]:
    """For cost and time: the name, the plan's total, the limit, and what grouping saved."""
    return [
        (name, amount(total), "-" if limit is None else amount(limit), amount(saved))
        for name, total, limit, saved in (
            ("Cost", plan.cost, problem.limits.cost, plan.cost_saved),
            ("Time", plan.time, problem.limits.time, plan.time_saved),
        )
    ]


def level_rows(problem: Problem, plan: Plan) -> list[tuple[str, ...]]:
    """For each level: the name, reliability before and after, and the floor."""
    before, floors = evaluate(problem, {}).log_reliability, problem.limits.reliability
    return [
        (
            f"Level {level}",
            chance(before[level]),
            chance(after),
            show(floors[level]) if level in floors else "-",
        )
        for level, after in plan.log_reliability.items()
    ]


def _work(plan: Plan) -> str:
    if not plan.actions:
        return "No repairs."
    rows, last = [], None
    for a in plan.actions[:_MOST_ACTIONS]:
        home, last = "" if a.subsystem == last else a.subsystem, a.subsystem
        figures = amount(a.cost), amount(a.time)
        rows.append((home, a.component, a.type, a.from_state, a.to_state, *figures))
    table = text_table(("Subsystem", "Component", "Type", "From", "To", "Cost", "Time"), rows, 5)
    if (rest := len(plan.actions) - _MOST_ACTIONS) > 0:
        return f"{table}\n... and {counted(rest, 'more repair')}; CSV, xlsx and JSON list them all."
    return table
