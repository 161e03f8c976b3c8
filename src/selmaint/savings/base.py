"""The interface of a saving model."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import attrs

from selmaint.errors import InputError
from selmaint.plugins import Registry
from selmaint.values import is_list, number, one_of, settle
from selmaint.wording import Known, show

Parameter = float | Mapping[str, float | Sequence[Sequence[float | None]]]


@attrs.frozen
class Repair:
    """What the members of a batch have in common.

    Attributes:
        type: The name of their component type.
        from_state: Their state now, as a position from 0 (failed).
        to_state: Their target, as a position.
    """

    type: str
    from_state: int
    to_state: int

    def lookup(self, parameter: Parameter) -> float:
        """The value of a parameter for this repair.

        Args:
            parameter: A number, or a mapping from type name to a number or a from/to matrix.

        Raises:
            InputError: The parameter has no value for this repair.
        """
        value: Any = parameter
        if isinstance(value, Mapping):
            if self.type not in value:
                near = Known("type", value).nearest(self.type)
                advice = f"is {show(near)} meant to be it?" if near else "add one"
                raise InputError(f"has no value for type {show(self.type)}; {advice}")
            value = value[self.type]
        if is_list(value):
            value = value[self.from_state][self.to_state]
        if value is None or isinstance(value, str):
            raise InputError(f"has no value for a repair that type {show(self.type)} offers")
        return float(value)


@attrs.frozen
class SavingModel(ABC):
    """Says what a batch of identical repairs takes, in cost or in time.

    A batch is the repairs that share a subsystem, a type, a from-state and a to-state. Subclass
    this with `@attrs.frozen` and define `batch_total`. The fields are the model's parameters.

    Attributes:
        setup: The part of each single repair that is set-up, which a plan pays only once in
            each scope.
        setup_scope: Whether set-up is shared by the whole system, or within each subsystem.
    """

    setup: float = attrs.field(default=0.0, kw_only=True)
    setup_scope: Literal["system", "subsystem"] = attrs.field(default="system", kw_only=True)

    def __attrs_post_init__(self) -> None:
        settle(self, **SETUP)

    @abstractmethod
    def batch_total(self, single: float, count: int, repair: Repair) -> float:
        """What `count` identical repairs take together, before set-up is shared.

        It must be finite, zero or more, and depend only on the arguments and the fields. It
        need not grow with `count`, nor stay below `single * count`.

        Args:
            single: What one such repair takes alone.
            count: The size of the batch, 1 or more.
            repair: Which repair it is.
        """


SETUP: dict[str, Any] = {"setup": number, "setup_scope": one_of("system", "subsystem")}

SAVING_MODELS: Registry[SavingModel] = Registry(
    "saving model",
    "selmaint.saving_models",
    SavingModel,  # type: ignore[type-abstract]
)
