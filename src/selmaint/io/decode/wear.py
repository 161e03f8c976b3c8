"""A type's wear, in whichever way it is given, as the transition matrix for the mission."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from selmaint.errors import Faults, InputError, located
from selmaint.support.values import Floats, is_list, is_number, number, positive
from selmaint.support.wording import listing, show
from selmaint.system.matrices import ORDER_HINT, cell, entry, read_square, read_transition
from selmaint.system.states import Scale
from selmaint.wear.missions import from_period, from_rates

WAYS = ("transition", "rates", "life")
WEAR_KEYS = (*WAYS, "period")


@attrs.define
class Wear:
    """Reads the wear of each type of a problem.

    Attributes:
        fixed: The types whose wear is for the mission whatever its length.
        interpolated: Those for which a part of a period had to be.
    """

    scale: Scale
    best_first: bool
    mission: float | None
    fixed: list[str] = attrs.field(factory=list)
    interpolated: list[str] = attrs.field(factory=list)

    def transition(self, name: str, given: Mapping[str, Any]) -> Any:
        """Checked, and worst state first. `given` has at least one of `WAYS`."""
        ways = [key for key in WAYS if given.get(key) is not None]
        period = given.get("period")
        if len(ways) > 1:
            raise InputError(f"gives its wear as {listing(ways)}; keep one")
        if period is not None and ways != ["transition"]:
            raise InputError(f"goes only with transition, not with {ways[0]}; remove it", "period")
        if ways == ["life"]:
            return self.at_rates(self._of_life(given["life"]), "life")
        if ways == ["rates"]:
            return self.at_rates(self._rates(given["rates"]), "rates")
        rows = read_transition(given["transition"], self.scale, self.best_first, f"types.{name}")
        if period is None:
            self.fixed.append(name)
            return rows
        with located("period"):
            matrix, interpolated = from_period(np.array(rows), self._length() / positive(period))
        self.interpolated += [name] * interpolated
        return self._tidied(matrix)

    def at_rates(self, rates: Floats, place: str) -> Any:
        with located(place):
            return self._tidied(from_rates(rates, self._length()))

    def _tidied(self, matrix: Floats) -> Any:
        return read_transition(matrix.tolist(), self.scale, False, "types")

    def _length(self) -> float:
        if self.mission is None:
            raise InputError("needs the length of the mission, in the same unit; add `mission`")
        return self.mission

    def _of_life(self, lives: Any) -> Floats:
        scale, faults = self.scale, Faults()
        if not is_list(lives) or len(lives) != scale.count:
            wanted = f'a list of {scale.count}: the mean time in each state, and "-" for failed'
            raise InputError(f"found {show(lives)}, expected {wanted}", "life")
        failed, *others = lives[:: -1 if self.best_first else 1]
        rates = np.zeros((scale.count, scale.count))
        with faults.under(f"life.{scale.show(0)}"):
            if entry(failed) is not None:
                raise InputError(
                    f'found {show(failed)}, expected "-" for the failed state; {ORDER_HINT}'
                )
        for state, life in enumerate(others, start=1):
            with faults.under(f"life.{scale.show(state)}"):
                rates[state, state - 1] = 1 / positive(life)
        faults.raise_any()
        return rates

    def _rates(self, given: Any) -> Floats:
        scale, faults = self.scale, Faults()
        rows = read_square(
            given, "rates", scale, lambda x: x if is_number(x) else entry(x), self.best_first
        )
        rates = np.zeros((scale.count, scale.count))
        for a, b in zip(*np.nonzero(~np.eye(scale.count, dtype=bool)), strict=True):
            with faults.under(cell("rates", scale, a, b)):
                rates[a, b] = number(rows[a][b] or 0)
                if b > a and rates[a, b]:
                    raise InputError(
                        f"found {show(rows[a][b])}, expected 0: wear cannot improve a state; "
                        f"{ORDER_HINT}"
                    )
        faults.raise_any()
        return rates
