"""The figures behind the plots."""

import numpy as np

from selmaint.problem.plan import Plan
from selmaint.problem.problem import Problem, checked_problem, evaluator_of, scale_of
from selmaint.problem.what_if import target_array
from selmaint.support.values import Floats, Ints
from selmaint.system.states import State


def states_after(problem: Problem, plan: Plan | None) -> Ints:
    return target_array(checked_problem(problem), {} if plan is None else plan)


def weakness(problem: Problem, plan: Plan | None, level: State) -> tuple[Ints, Floats, Floats]:
    """The subsystems, weakest first, and their chances of missing a level before and after."""
    plans = np.array([states_after(problem, None), states_after(problem, plan)])
    risks = evaluator_of(problem).plan_parts(plans)[1 + scale_of(problem).level(level)]
    order = np.lexsort(-risks)
    before, after = -np.expm1(-risks[:, order])
    return order, before, after


def running_totals(problem: Problem, plan: Plan) -> tuple[Floats, Floats]:
    """Cost and time after each number of repairs from 0: with savings, and each done alone."""
    targets, evaluator = states_after(problem, plan), evaluator_of(problem)
    layout = evaluator.layout
    alone = layout.single[:, layout.type, layout.state, targets][:, targets > layout.state]
    grouped, alone = (
        np.pad(steps, ((0, 0), (1, 0))).cumsum(axis=1)
        for steps in (evaluator.increments(targets), alone)
    )
    return grouped, alone
