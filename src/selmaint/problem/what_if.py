"""From targets to a `Plan`, and back."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from selmaint.errors import Faults, InputError
from selmaint.problem.evaluator import Evaluator
from selmaint.problem.ledger import RESOURCES
from selmaint.problem.plan import Action, Plan
from selmaint.problem.problem import Problem, checked_problem
from selmaint.support.values import Floats, Ints
from selmaint.support.wording import Known, show
from selmaint.system.component import Component
from selmaint.system.states import ByLevel, Scale, State


def evaluate(problem: Problem, targets: Mapping[str, State] | Plan) -> Plan:
    """Work out what a given plan would take and achieve.

    A plan that breaks a limit is evaluated all the same; see `Plan.violations`.

    Args:
        problem: The problem.
        targets: The target state by component id, or a plan. Other components stay as they are.

    Raises:
        InputError: An id or a state is unknown, or a repair is not offered.
    """
    return plan_of(problem, target_array(checked_problem(problem), targets))


def target_array(problem: Problem, targets: Any) -> Ints:
    """A position for every component, from states by id."""
    if isinstance(targets, Plan):
        targets = targets.targets
    if not isinstance(targets, Mapping):
        raise InputError(f"found {show(targets)}, expected a Plan, or states by component id")
    components, scale = problem.system.components, Scale.of(problem)
    index = {component.id: at for at, component in enumerate(components)} if targets else {}
    array = Evaluator.of(problem).layout.state.copy()
    faults, known = Faults(), Known("component", index)
    for name, state in targets.items():
        if name not in index:
            faults.add("", known.unknown(name))
            continue
        with faults.under(f"target of {show(name)}"):
            array[index[name]] = check_repair(components[index[name]], scale.find(state), scale)
    faults.raise_any()
    return array


def check_repair(component: Component, target: int, scale: Scale) -> int:
    if target < component.state:
        raise InputError(
            f"{scale.show(target)} is worse than its state now, {scale.show(component.state)}; "
            "choose that state or a better one"
        )
    if component.type.cost[component.state][target] is None:
        raise InputError(
            f"type {show(component.type.name)} offers no repair from "
            f"{scale.show(component.state)} to {scale.show(target)}; choose one that it offers"
        )
    return target


def plan_of(problem: Problem, targets: Ints) -> Plan:
    evaluator, system = Evaluator.of(problem), problem.system
    layout, ledger, scale = evaluator.layout, evaluator.ledger, evaluator.scale
    amounts = evaluator.amounts(targets[None])[:, 0]
    repaired = np.flatnonzero(targets > layout.state)
    labels = [scale.label(state) for state in range(scale.count)]
    shares = dict(zip(RESOURCES, evaluator.shares(targets)[:, repaired].tolist(), strict=True))
    actions = tuple(
        Action(c.id, c.type.name, home.name, labels[c.state], labels[target], cost, time, c.extra)
        for c, home, target, cost, time in zip(
            [system.components[at] for at in repaired.tolist()],
            [system.subsystems[at] for at in layout.subsystem[repaired].tolist()],
            targets[repaired].tolist(),
            shares["cost"],
            shares["time"],
            strict=True,
        )
    )
    together, alone = amounts[ledger.resources], evaluator.alone(targets).sum(axis=1)
    less = np.where(np.isclose(alone, together, rtol=1e-12, atol=0), 0.0, alone - together)
    taken, saved = (dict(zip(RESOURCES, row.tolist(), strict=True)) for row in (together, less))
    logs = tuple((0.0 - amounts[ledger.risks]).tolist())
    return Plan(
        actions=actions,
        cost=taken["cost"],
        time=taken["time"],
        cost_saved=saved["cost"],
        time_saved=saved["time"],
        reliability=ByLevel(scale, tuple(map(math.exp, logs))),
        log_reliability=ByLevel(scale, logs),
        violations=tuple(_violations(problem, evaluator, targets, amounts)),
    )


def _violations(
    problem: Problem, evaluator: Evaluator, targets: Ints, amounts: Floats
) -> Iterator[str]:
    scale, layout = evaluator.scale, evaluator.layout
    for row, amount in zip(evaluator.ledger.rows, amounts.tolist(), strict=True):
        if (limit := row.limit(problem.limits)) is not None and amount > row.cap(limit):
            yield row.breach(amount, limit)
    for at in np.flatnonzero(~layout.allowed[np.arange(layout.size), targets]).tolist():
        component = problem.system.components[at]
        field = "at_least" if targets[at] < layout.lowest[at] else "at_most"
        yield (
            f"{show(component.id)} ends in state {scale.show(targets[at])}, but its {field} is "
            f"{scale.show(getattr(component, field))}"
        )
