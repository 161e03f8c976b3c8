"""From targets to a `Plan`, and back."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from selmaint.errors import Faults, InputError
from selmaint.problem.batches import RESOURCES
from selmaint.problem.limits import caps_of
from selmaint.problem.plan import Action, Plan
from selmaint.problem.problem import Problem, checked_problem, evaluator_of, scale_of
from selmaint.support.values import Floats, Ints
from selmaint.support.wording import Known, chance, show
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
    components, scale = problem.system.components, scale_of(problem)
    index = {component.id: at for at, component in enumerate(components)} if targets else {}
    array = evaluator_of(problem).layout.state.copy()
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
    evaluator, scale, system = evaluator_of(problem), scale_of(problem), problem.system
    layout = evaluator.layout
    amounts = evaluator.amounts(targets[None])[:, 0]
    repaired = np.flatnonzero(targets > layout.state)
    labels = [scale.label(state) for state in range(scale.count)]
    actions = tuple(
        Action(c.id, c.type.name, home.name, labels[c.state], labels[target], cost, time, c.extra)
        for c, home, target, cost, time in zip(
            [system.components[at] for at in repaired.tolist()],
            [system.subsystems[at] for at in layout.subsystem[repaired].tolist()],
            targets[repaired].tolist(),
            *evaluator.shares(targets)[:, repaired].tolist(),
            strict=True,
        )
    )
    alone = layout.single[:, layout.type, layout.state, targets].sum(axis=1)
    saved = np.where(np.isclose(alone, amounts[:2], rtol=1e-12, atol=0), 0.0, alone - amounts[:2])
    logs = tuple((0.0 - amounts[2:]).tolist())
    return Plan(
        actions=actions,
        cost=float(amounts[0]),
        time=float(amounts[1]),
        cost_saved=float(saved[0]),
        time_saved=float(saved[1]),
        reliability=ByLevel(scale, tuple(map(math.exp, logs))),
        log_reliability=ByLevel(scale, logs),
        violations=tuple(_violations(problem, targets, amounts)),
    )


def _violations(problem: Problem, targets: Ints, amounts: Floats) -> Iterator[str]:
    scale, layout = scale_of(problem), evaluator_of(problem).layout
    for row in np.flatnonzero(amounts > caps_of(problem.limits, scale)).tolist():
        if row < 2:
            limit = getattr(problem.limits, RESOURCES[row])
            yield f"{RESOURCES[row]} {amounts[row]:.10g} is over the limit of {show(limit)}"
        else:
            floor = problem.limits.reliability[scale.label(row - 1)]
            yield (
                f"reliability {chance(-amounts[row])} at level {scale.show(row - 1)} "
                f"is under the floor of {show(floor)}"
            )
    for at in np.flatnonzero(~layout.allowed[np.arange(layout.size), targets]).tolist():
        component = problem.system.components[at]
        field = "at_least" if targets[at] < layout.lowest[at] else "at_most"
        yield (
            f"{show(component.id)} ends in state {scale.show(targets[at])}, but its {field} is "
            f"{scale.show(getattr(component, field))}"
        )
