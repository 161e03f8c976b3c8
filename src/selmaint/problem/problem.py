"""The question that selmaint answers."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import attrs
import numpy as np

from selmaint.errors import Faults, InputError, located
from selmaint.objectives.base import Objective
from selmaint.objectives.builtin import MaxReliability
from selmaint.plugins.fields import check_class
from selmaint.problem.ledger import Ledger
from selmaint.problem.limits import Limits, labelled_floors
from selmaint.problem.scoring import losses
from selmaint.savings.base import SavingModel
from selmaint.savings.coverage import check_coverage
from selmaint.savings.models import Independent
from selmaint.support.values import instance, one_of, optional, settle, text
from selmaint.system.states import Scale, state_names
from selmaint.system.system import System, with_levels_found

STATE_ORDER = one_of("worst-first", "best-first")
NEEDS_NAMES = '"best-first" needs `states`; list the names of the states'


@attrs.frozen
class Problem:
    """A system, what to aim for, and the limits of the break.

    Attributes:
        system: The components and how they are connected.
        objective: What makes one plan better than another.
        limits: What a plan may take and must achieve. By default, there are none.
        cost_saving: What repairs cost when they are done together. By default `Independent()`.
        time_saving: How long they take together.
        name: A title for reports.
        states: Names for the states, always worst first, so that `states[component.state]` is
            a component's state. With names, the levels of the objective and the limits, the
            targets given to `evaluate`, and every plan and result use them.
        state_order: The order in which `to_dict` writes the states and the matrices.
    """

    system: System
    objective: Objective
    limits: Limits = attrs.field(factory=Limits)
    cost_saving: SavingModel = attrs.field(factory=Independent, kw_only=True)
    time_saving: SavingModel = attrs.field(factory=Independent, kw_only=True)
    name: str | None = attrs.field(default=None, kw_only=True)
    states: Sequence[str] | None = attrs.field(default=None, kw_only=True)
    state_order: Literal["worst-first", "best-first"] = attrs.field(
        default="worst-first", kw_only=True
    )

    def __attrs_post_init__(self) -> None:
        a_model = instance(SavingModel, "a saving model, such as Proposed(coefficient=0.7)")
        settle(
            self,
            system=instance(System, "a System; see System.from_subsystems"),
            objective=instance(Objective, "an objective, such as MaxReliability(level=1)"),
            limits=instance(Limits, "limits, such as Limits(cost=100)"),
            cost_saving=a_model,
            time_saving=a_model,
            name=optional(text),
            states=optional(state_names),
            state_order=STATE_ORDER,
        )
        scale = Scale.of(self)
        if self.states is not None and len(self.states) != scale.count:
            message = f"has {len(self.states)} names, expected {scale.count}: one per state"
            raise InputError(message, "states")
        if self.states is None and self.state_order == "best-first":
            raise InputError(NEEDS_NAMES, "state_order")
        settle(
            self,
            system=lambda system: with_levels_found(system, scale),
            objective=lambda objective: fitted(objective, scale),
            limits=lambda limits: attrs.evolve(
                limits, reliability=labelled_floors(limits.reliability, scale)
            ),
            cost_saving=self._covering,
            time_saving=self._covering,
        )

    def _covering(self, model: SavingModel) -> SavingModel:
        check_class(type(model), SavingModel)
        faults = Faults()
        with faults.under():
            # A plug-in's own __attrs_post_init__ may have replaced this one.
            SavingModel.__attrs_post_init__(model)
        with faults.under():
            check_coverage(model, self.system.types)
        faults.raise_any()
        return model

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Problem":
        """Read a problem from plain data in format 1.

        Raises:
            InputError: With every fault in the data.
        """
        from selmaint.io.decode.problem import decode_problem

        return decode_problem(data)

    def to_dict(self) -> dict[str, Any]:
        """The problem in format 1, ready for `json.dump`."""
        from selmaint.io.encode import encode_problem

        return encode_problem(self)


def fitted(objective: Objective, scale: Scale) -> Objective:
    """The objective, once it is known to ask only for levels that the system has."""
    if type(objective) is MaxReliability:
        with located("level"):
            return MaxReliability(scale.label(scale.level(objective.level)))
    check_class(type(objective), Objective)
    ledger = Ledger.of(scale)
    losses(objective, np.ones((len(ledger), 2)), ledger)
    return objective


def checked_problem(problem: Any) -> Problem:
    with located("problem"):
        instance(Problem, "a Problem; read a file with selmaint.load")(problem)
    return problem  # type: ignore[no-any-return]
