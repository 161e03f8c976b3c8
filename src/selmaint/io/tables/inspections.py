"""The inspections table, as pairs of consecutive records by type."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from selmaint.errors import InputError
from selmaint.io.tables.dates import date_reader, plain_number
from selmaint.io.tables.grid import Cell, each_once, text_of
from selmaint.io.tables.scores import read_states
from selmaint.io.tables.sheet import Sheet
from selmaint.io.tables.table import option
from selmaint.support.values import Floats, Ints
from selmaint.support.wording import fold, show
from selmaint.system.states import Scale
from selmaint.wear.estimate import Pairs

YEAR = 365.25  # days


def is_years(unit: str | None) -> bool:
    return unit is None or fold(unit).rstrip("s.") in ("year", "yr", "y", "a")


class Inspections:
    """`types` has the type of each record, or `None` for an asset that has none.

    Attributes:
        dated: Whether the records have dates, and not plain numbers, so that times are in years.
    """

    def __init__(
        self, sheet: Sheet, types: Sequence[str | None], scale: Scale, unit: str | None
    ) -> None:
        self.sheet, before = sheet, len(sheet.faults)
        read, self.dated = self._clock(unit)
        times, states = sheet.read("date", read), read_states(sheet, "state", scale)
        names: dict[str | None, int] = {}
        self._type: Ints = np.array([names.setdefault(name, len(names)) for name in types])
        self.names = list(names)
        self.sound = len(sheet.faults) == before == 0
        if self.sound:
            self._pair(np.array(times, dtype=float), np.array(states), scale)

    def _clock(self, unit: str | None) -> tuple[Callable[[Cell], Any], bool]:
        sheet = self.sheet
        distinct = {cell for cell in set(sheet.cells["date"]) if cell is not None}
        numbers = [plain_number(cell) for cell in distinct]
        place = f"{sheet.name}, column {show(sheet.header('date'))}"
        found = [number for number in numbers if number is not None]
        if 2 * len(found) > len(numbers) and not any(1e7 < number < 3e7 for number in found):
            # Hours run or cycles may be as large as these, but then the file says that they are.
            if is_years(unit) and (odd := [number for number in found if number > 9999]):
                raise InputError(
                    f"{show(odd[0])} may be a spreadsheet's serial or a run-together date; save "
                    "the column as dates, or if it is a plain count, name its unit in "
                    "units.mission",
                    place,
                )
            return _as_number, False
        if not is_years(unit):
            raise InputError(
                f"has dates, so times are in years, but units.mission is {show(unit)}; give the "
                'mission and any lives in years (18 months is 1.5), and set it to "years"',
                place,
            )
        days = date_reader(distinct, sheet.table.dates, option(sheet.kind, "dates", '"day-first"'))
        return lambda cell: days(cell) / YEAR, True

    def _pair(self, times: Floats, states: Ints, scale: Scale) -> None:
        sheet, ids = self.sheet, dict[str, int]()
        names = each_once(text_of, sheet.cells["id"])
        asset = np.array([ids.setdefault(name, len(ids)) for name in names])
        order = np.lexsort((times, asset))
        first, second = order[:-1], order[1:]
        same = asset[first] == asset[second]
        first, second = first[same], second[same]
        at_once = times[first] == times[second]
        for clash in np.flatnonzero(at_once & (states[first] != states[second])).tolist():
            one, other = int(first[clash]), int(second[clash])
            sheet.refuse(
                other,
                "state",
                f"{show(names[one])} is {scale.show(states[other])} here and "
                f"{scale.show(states[one])} "
                f"in {sheet.row(one)}, on one date; correct one, or choose rows with `keep`",
            )
            self.sound = False
        # An asset that changes its type has been replaced.
        self.replaced = int((self._type[first] != self._type[second]).sum())
        used = ~at_once & (self._type[first] == self._type[second])
        first, second = first[used], second[used]
        self._pairs = Pairs(states[first], states[second], times[second] - times[first])
        self._pair_type = self._type[first]

    def count(self, name: str | None) -> int:
        return int((self._type == self.names.index(name)).sum())

    def by_type(self, wanted: Sequence[str]) -> Iterator[tuple[str, Pairs, int]]:
        """The pairs of each type that do not improve, and how many others do."""
        number: Mapping[str | None, int] = {name: at for at, name in enumerate(self.names)}
        for name in wanted:
            own = self._pair_type == number.get(name, -1)
            worn = own & (self._pairs.end <= self._pairs.start)
            start, end, time = self._pairs
            yield name, Pairs(start[worn], end[worn], time[worn]), int(own.sum() - worn.sum())


def _as_number(cell: Cell) -> float:
    if (number := plain_number(cell)) is None:
        raise InputError(
            f"found {show(text_of(cell))} among plain numbers; write all dates one way"
        )
    return number
