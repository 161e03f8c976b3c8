"""The interface of an objective."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

import attrs

from selmaint.errors import InputError
from selmaint.plugins.fields import frozen_fields
from selmaint.plugins.registry import Registry
from selmaint.support.values import EMPTY, Floats, FrozenMap, number, settle
from selmaint.support.wording import show
from selmaint.system.states import State


@attrs.frozen(eq=False)
class Figures:
    """The cost, time and reliabilities of many plans. Every array has one entry per plan.

    Attributes:
        cost: Total cost.
        time: Total time.
        log_reliability: By level, the natural logarithm of reliability; `-inf` where it is 0.
        reliability: By level, the probability of ending the mission in that state or better.
    """

    cost: Floats
    time: Floats
    log_reliability: Mapping[State, Floats]
    reliability: Mapping[State, Floats]


def _level_weights(weights: Any) -> Mapping[State, float]:
    if not isinstance(weights, Mapping):
        raise InputError(f"found {show(weights)}, expected a mapping from level to weight")
    return FrozenMap((level, number(weight)) for level, weight in weights.items())


@attrs.frozen(kw_only=True)
class Weights:
    """Declares that a loss is a weighted sum of cost, time and -log(reliability).

    Attributes:
        cost: The weight of cost, zero or more.
        time: The weight of time, zero or more.
        reliability: By level, the weight of -log(reliability), zero or more.
    """

    cost: float = 0.0
    time: float = 0.0
    reliability: Mapping[State, float] = EMPTY

    def __attrs_post_init__(self) -> None:
        settle(self, cost=number, time=number, reliability=_level_weights)


@attrs.frozen
class Objective(ABC):
    """Turns the figures of plans into a loss, which optimizers make as small as they can.

    Subclass this with `@attrs.frozen` and define `loss`. The fields are its parameters.
    """

    def __attrs_post_init__(self) -> None:
        settle(self, **frozen_fields(self))

    @abstractmethod
    def loss(self, figures: Figures) -> Floats:
        """One loss for each plan; smaller is better. `inf` is allowed, NaN and `-inf` are not."""

    def weights(self) -> Weights | None:
        """The weights that reproduce `loss`, if it is linear. `exact` needs them."""
        return None

    def value(self, loss: float) -> float:
        """The figure that a result reports for a loss. By default, the loss itself."""
        return loss


OBJECTIVES: Registry[Objective] = Registry(
    "objective",
    "selmaint.objectives",
    Objective,  # type: ignore[type-abstract]
)
