"""Checks on a saving model."""

import math
from collections.abc import Iterator, Sequence

from selmaint.problem.problem import Problem
from selmaint.savings.base import Repair, SavingModel
from selmaint.support.values import is_number
from selmaint.support.wording import show
from selmaint.testing.samples import require


def _batches(problems: Sequence[Problem]) -> Iterator[tuple[float, int, Repair]]:
    for kind in dict.fromkeys(kind for p in problems for kind in p.system.types.values()):
        for start, row in enumerate(kind.cost):
            for end, cost in enumerate(row):
                for single in (cost, 0.0, 1e-3, 1e9) if cost is not None and end > start else ():
                    for count in (1, 2, 3, 4, 5, 8, 13, 40, 200):
                        yield single, count, Repair(kind.name, start, end)


def totals_are_finite_and_not_negative(model: SavingModel, problems: Sequence[Problem]) -> None:
    for batch in _batches(problems):
        total = model.batch_total(*batch)
        sound = is_number(total) and math.isfinite(total) and total >= 0
        require(sound, f"batch_total{batch} is {show(total)}")


def totals_depend_only_on_the_arguments(model: SavingModel, problems: Sequence[Problem]) -> None:
    """Each total is asked for once and kept, so it must not depend on what was asked before."""
    batches = list(_batches(problems))
    first = [model.batch_total(*batch) for batch in batches]
    for batch, total in zip(batches[::-1], first[::-1], strict=True):
        again = model.batch_total(*batch)
        require(repr(again) == repr(total), f"batch_total{batch} is {total} and then {again}")


CHECKS = (totals_are_finite_and_not_negative, totals_depend_only_on_the_arguments)
