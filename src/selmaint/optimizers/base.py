"""The interface of an optimizer."""

from abc import ABC, abstractmethod

import attrs
from numpy.typing import ArrayLike

from selmaint.optimizers.search import Search
from selmaint.plugins.registry import Registry

OUT_OF_TIME = "Stopped at the time limit."


@attrs.frozen(eq=False)
class Outcome:
    """What an optimizer found. `solve` evaluates the plan again and works out the status.

    Attributes:
        targets: A target for each component, which meets the limits; or `None` if none was found.
        bound: A loss that you have proven no plan to be under. A plan within a relative 1e-6
            of it is `optimal`.
        infeasible: Whether you have proven that no plan meets the limits.
        message: A sentence for the planner.
        delegate: The optimizer that did the work, if this one passed it on.
    """

    targets: ArrayLike | None
    bound: float | None = attrs.field(default=None, kw_only=True)
    infeasible: bool = attrs.field(default=False, kw_only=True)
    message: str = attrs.field(default="", kw_only=True)
    delegate: "Optimizer | None" = attrs.field(default=None, kw_only=True)


@attrs.frozen
class Optimizer(ABC):
    """Looks for the best plan.

    Subclass this with `@attrs.frozen` and define `optimize`. The fields are its parameters. An
    instance may serve many problems at once, so keep no state in it.
    """

    @abstractmethod
    def optimize(self, search: Search) -> Outcome:
        """Search until done or until `search.expired()`, drawing only on `search.rng`.

        Raises:
            DeclinedError: This optimizer cannot take the problem; the message gives the reason.
        """


OPTIMIZERS: Registry[Optimizer] = Registry(
    "optimizer",
    "selmaint.optimizers",
    Optimizer,  # type: ignore[type-abstract]
)
