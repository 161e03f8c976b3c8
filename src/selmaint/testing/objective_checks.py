"""Checks on an objective."""

from collections.abc import Iterator, Sequence

import numpy as np

from selmaint.objectives.base import Objective
from selmaint.optimizers.run import Run
from selmaint.problem.evaluator import Evaluator
from selmaint.problem.ledger import Ledger
from selmaint.problem.problem import Problem
from selmaint.problem.scoring import losses, weight_vector, weighted
from selmaint.support.values import Floats
from selmaint.testing.samples import require


def _cases(problems: Sequence[Problem]) -> Iterator[tuple[Floats, Ledger]]:
    """The amounts of many plans: among them, one that is free and one that reaches no level."""
    for problem in problems:
        plans = Run(problem, np.random.default_rng(0)).random_plans(40)
        evaluator = Evaluator.of(problem)
        amounts, ledger = evaluator.amounts(plans), evaluator.ledger
        amounts[ledger.resources, 0] = 0
        amounts[ledger.risks, 1], amounts[ledger.risks, 2] = np.inf, 0
        yield amounts, ledger


def gives_one_loss_per_plan(objective: Objective, problems: Sequence[Problem]) -> None:
    for amounts, ledger in _cases(problems):
        losses(objective, amounts, ledger)


def judges_each_plan_by_itself(objective: Objective, problems: Sequence[Problem]) -> None:
    for amounts, ledger in _cases(problems):
        alone = [losses(objective, column[:, None], ledger)[0] for column in amounts.T]
        same = np.allclose(losses(objective, amounts, ledger), alone, rtol=1e-9, atol=0)
        require(same, "a plan's loss changes with the other plans in the same call")


def leaves_the_figures_unchanged(objective: Objective, problems: Sequence[Problem]) -> None:
    for amounts, ledger in _cases(problems):
        given, kept = ledger.figures(amounts), ledger.figures(amounts)
        objective.loss(given)
        now, before = (
            [f.cost, f.time, *f.reliability.values(), *f.log_reliability.values()]
            for f in (given, kept)
        )
        require(np.array_equal(now, before), "it wrote to an array of `figures`; avoid += on them")


def weights_give_the_loss(objective: Objective, problems: Sequence[Problem]) -> None:
    for amounts, ledger in _cases(problems):
        if (weights := weight_vector(objective, ledger)) is not None:
            loss, declared = losses(objective, amounts, ledger), weighted(weights, amounts)
            same = np.allclose(loss, declared, rtol=1e-8, atol=0)
            require(
                same, "the loss is not the weighted sum, so a proof from `weights` would be false"
            )


def value_follows_the_loss(objective: Objective, problems: Sequence[Problem]) -> None:
    """A bound on the loss is reported as a bound on the value."""
    for amounts, ledger in _cases(problems):
        ranked = np.sort(losses(objective, amounts, ledger)).tolist()
        values = np.array([objective.value(loss) for loss in ranked], dtype=float)
        steady = (values[1:] >= values[:-1]).all() or (values[1:] <= values[:-1]).all()
        require(steady, "`value` must only rise, or only fall, as the loss rises")


CHECKS = (
    gives_one_loss_per_plan,
    judges_each_plan_by_itself,
    leaves_the_figures_unchanged,
    weights_give_the_loss,
    value_follows_the_loss,
)
