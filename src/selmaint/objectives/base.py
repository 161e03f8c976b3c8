"""The interface of an objective."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from selmaint.errors import InputError, PluginError, blamed, located
from selmaint.plugins.fields import frozen_fields
from selmaint.plugins.registry import Registry
from selmaint.support.values import EMPTY, Floats, FrozenMap, number, settle
from selmaint.support.wording import show
from selmaint.system.states import ByLevel, Scale, State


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


def figures_of(amounts: Floats, scale: Scale) -> Figures:
    """Figures from rows of cost, time and the -log(reliability) of each level."""
    logs = 0.0 - amounts[2:]
    return Figures(
        amounts[0].copy(),
        amounts[1].copy(),
        ByLevel(scale, list(logs)),
        ByLevel(scale, list(np.exp(logs))),
    )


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


def losses(objective: Objective, amounts: Floats, scale: Scale) -> Floats:
    """`objective.loss`, held to its contract."""
    with blamed("objective", objective):
        loss = np.asarray(objective.loss(figures_of(amounts, scale)), dtype=np.float64)
    name = type(objective).__name__
    if loss.shape != amounts.shape[1:]:
        raise PluginError(
            f"objective {name} returned an array of shape {loss.shape} for "
            f"{amounts.shape[1]} plans; return one loss per plan"
        )
    if not (loss > -np.inf).all():
        raise PluginError(
            f"objective {name} returned NaN or -inf; return a number, or inf for the worst "
            "plans (log_reliability is -inf where a level is out of reach)"
        )
    return loss


def weight_vector(objective: Objective, scale: Scale) -> Floats | None:
    """The weights of a linear objective on cost, time and each level's -log(reliability)."""
    name = type(objective).__name__
    with located(f"objective {name}, weights"), blamed("objective", objective):
        weights = objective.weights()
        if weights is None:
            return None
        if not isinstance(weights, Weights):
            raise PluginError(f"objective {name} returned {show(weights)}; return Weights or None")
        vector = np.zeros(scale.count + 1)
        vector[:2] = weights.cost, weights.time
        for level, weight in weights.reliability.items():
            vector[1 + scale.level(level)] += weight
    return vector


def weighted(weights: Floats, amounts: Floats) -> Floats:
    """`weights @ amounts`, in which a weight of 0 ignores an infinite amount."""
    total = np.zeros(amounts.shape[1:])
    for row in np.flatnonzero(weights):
        total += weights[row] * amounts[row]
    return total
