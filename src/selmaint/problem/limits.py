"""The limits that a plan must meet."""

from collections.abc import Mapping
from typing import Any

import attrs

from selmaint.errors import Faults, InputError
from selmaint.support.values import EMPTY, FrozenMap, number, optional, probability, settle
from selmaint.support.wording import show
from selmaint.system.states import Scale, State

SLACK = 1e-9  # relative: how far rounding may take a plan past a limit, or apart from an equal
RISK_SLACK = 1e-15  # absolute, on -log(reliability): a float cannot hold a floor more exactly


def _floors(floors: Any) -> Mapping[State, float]:
    if floors is None:
        return EMPTY
    if not isinstance(floors, Mapping):
        raise InputError(f"found {show(floors)}, expected a mapping from level to probability")
    faults, found = Faults(), {}
    for level, floor in floors.items():
        with faults.under(str(level)):
            found[level] = probability(floor)
    faults.raise_any()
    return FrozenMap(found)


@attrs.frozen(kw_only=True)
class Limits:
    """What a plan may take, and what it must achieve. Any of them may be left out.

    A limit is met within a relative 1e-9 on cost, time and -log(reliability).

    Attributes:
        cost: The budget.
        time: The length of the break.
        reliability: By level, the least reliability that is acceptable: a floor.
    """

    cost: float | None = None
    time: float | None = None
    reliability: Mapping[State, float] = EMPTY

    def __attrs_post_init__(self) -> None:
        settle(self, cost=optional(number), time=optional(number), reliability=_floors)


def labelled_floors(floors: Mapping[Any, float], scale: Scale) -> dict[State, float]:
    """Floors under the scale's own labels, worst level first."""
    faults = Faults()
    found: dict[int, float] = {}
    for level, floor in floors.items():
        with faults.under(f"reliability.{level}"):
            position = scale.level(level)
            if position in found:
                raise InputError(f"level {scale.show(position)} is given twice; keep one")
            found[position] = floor
    faults.raise_any()
    return {scale.label(position): found[position] for position in sorted(found)}


def tied_with(least: float) -> float:
    """The largest amount that counts as equal to `least`."""
    return least + SLACK * abs(least)
