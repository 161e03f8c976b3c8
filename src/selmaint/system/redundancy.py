"""Checks on the `need` and the `demand` of a parallel block."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, TypeAlias

from selmaint.errors import Faults, InputError
from selmaint.support.values import FrozenMap, is_whole, number
from selmaint.support.wording import counted, listing, show
from selmaint.system.states import Scale

Demand: TypeAlias = float | Mapping[Any, float]


def read_need(need: Any, members: int | None = None) -> int:
    """`members` is `None` where they cannot be counted yet."""
    if not is_whole(need) or need < 1:
        most = "the number of members" if members is None else members
        raise InputError(
            f"found {show(need)}, expected a whole number from 1 to {most}: how many must work"
        )
    if members is not None and need > members:
        raise InputError(
            f"found {show(need)}, but it has {counted(members, 'member')}; need at most {members}, "
            "or add members"
        )
    return int(need)


def read_demand(demand: Any, scale: Scale | None) -> Demand:
    """A number, or one by position for every level. With no `scale`, the keys stay as they are."""
    if not isinstance(demand, Mapping):
        return number(demand)
    faults, found = Faults(), dict[Any, float]()
    for level, amount in demand.items():
        with faults.under(str(level)):
            key = scale.level(level) if scale else level
            if key in found:
                raise InputError("is a level that is given twice; keep one")
            found[key] = number(amount)
    faults.raise_any()
    if scale is None:
        return FrozenMap(found)
    if missing := [scale.label(k) for k in range(1, scale.count) if k not in found]:
        raise InputError(f"has no amount for {listing(missing)}; give every level, or one number")
    for low, high in pairwise(range(1, scale.count)):
        if found[high] < found[low]:
            raise InputError(
                f"falls from {show(found[low])} at level {scale.show(low)} to {show(found[high])} "
                f"at the better level {scale.show(high)}; a better level must ask at least as much"
            )
    return FrozenMap(sorted(found.items()))


def names_levels(demand: Demand | None) -> bool:
    """Whether a demand is keyed by the names of states, which only a problem can look up."""
    return isinstance(demand, Mapping) and any(isinstance(level, str) for level in demand)
