"""The parts of a problem that tables replace."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from selmaint.errors import Faults, warn
from selmaint.io.decode.components import Entries
from selmaint.io.decode.structure import SEPARATE
from selmaint.io.decode.types import Tabled
from selmaint.io.tables.columns import (
    COMPONENTS,
    PLACED_COMPONENTS,
    REPAIRS,
    SEPARATE_COMPONENTS,
    SITES,
    TRANSITIONS,
    Columns,
)
from selmaint.io.tables.grid import cell_of, text_of
from selmaint.io.tables.moves import read_repairs, read_site_losses, read_transitions
from selmaint.io.tables.names import Matcher, commonest
from selmaint.io.tables.register import read_register
from selmaint.io.tables.sheet import Sheet
from selmaint.io.tables.table import Table
from selmaint.support.values import is_list
from selmaint.support.wording import listing
from selmaint.system.component import ComponentType
from selmaint.system.states import MOST_STATES, Scale
from selmaint.system.system import System


class TableParts:
    """Reads each table when the decoder comes to it. `faults` gathers those of them all."""

    def __init__(self, tables: Mapping[str, Table]) -> None:
        self.faults = Faults()
        self.notes: list[str] = []
        self._tables = dict(tables)
        self._states: list[str] = []
        self._sheets: dict[str, Sheet | None] = {}
        self._type_names: list[str] = []
        self._words: list[str] = []

    def expect(self, data: Mapping[str, Any]) -> None:
        """Note how the problem file spells its types and states, so that tables can follow it."""
        if self._tables:
            self._type_names = list(dict.fromkeys(_type_names(data)))
            states = data["states"] if is_list(data.get("states")) else ()
            self._states = [text_of(cell_of(state)) for state in states]
            self._words = [*self._type_names, *self._states]

    def replaces(self, key: str) -> bool:
        """Whether the file may leave out `types`, or `components`."""
        return self._tables.keys() >= ({"repairs", "transitions"} if key == "types" else {key})

    def _sheet(self, columns: Columns) -> Sheet | None:
        """The sheet of a table that was given, or `None` if it cannot be read at all."""
        if columns.table not in self._sheets:
            self._sheets[columns.table] = None
            with self.faults.under():
                table = self._tables[columns.table]
                sheet = Sheet(table, columns, self.faults, self._words, self._states)
                if left_out := "; ".join(sheet.left_out):
                    name = Path(sheet.name).name
                    self.notes.append(f"Left out of the {columns.table} in {name}: {left_out}.")
                if len(sheet):
                    self._sheets[columns.table] = sheet
                elif sheet.body.complete:
                    advice = f", having left out {left_out}; check `keep` and `skip`"
                    self.faults.add(
                        sheet.name, f"has no rows of data{advice if left_out else '; add some'}"
                    )
        return self._sheets[columns.table]

    def unnamed_scale(self) -> Scale | None:
        """The states up to the highest number in the transitions table."""
        if (sheet := self._sheet(TRANSITIONS)) is None:
            return None
        state = Matcher.of_states(Scale(MOST_STATES))
        cells = [c for field in ("from", "to") for c in sheet.cells[field] if c is not None]
        found = set(map(state, cells))
        count = max((n for n in range(MOST_STATES) if str(n) in found), default=0) + 1
        if count < 2 or str(MOST_STATES) in found:
            message = f"its states are not numbers from 0 (failed) up to at most {MOST_STATES - 1}"
            self.faults.add(
                sheet.name, f"{message}; list their names under `states` in the problem"
            )
            return None
        if "0" not in found:
            self.faults.add(
                sheet.name,
                "has no state 0, the failed state; if the numbers are grades, list them under "
                "`states` in the problem, and set `state_order`",
            )
            return None
        return Scale(count)

    def matrices(self, scale: Scale, data: Mapping[str, Any]) -> Tabled | None:
        """The matrices that tables give, or `None` if not even the types can be told."""
        self._states = self._states or [str(state) for state in range(scale.count)]
        given = [columns for columns in (TRANSITIONS, REPAIRS) if columns.table in self._tables]
        sheets = {columns.table: self._sheet(columns) for columns in given}
        wear, repairs = sheets.get("transitions"), sheets.get("repairs")
        if not self.replaces("types"):
            names = list(map(str, data["types"]))
        elif wear is None:
            return None
        else:
            spelt = commonest(text_of(cell) for cell in wear.cells["type"] if cell is not None)
            names = list(dict.fromkeys(map(Matcher(self._type_names), spelt.values())))
            if not names:
                return None
        tabled: dict[str, Mapping[str, Any]] = {}
        if "transitions" in sheets:
            tabled["transition"] = dict.fromkeys(names)
            if wear is not None:
                tabled["transition"] = read_transitions(wear, names, scale)
        if "repairs" in sheets:
            found = ({}, {}) if repairs is None else read_repairs(repairs, names, scale)
            tabled["cost"], tabled["time"] = found
        return tabled

    def check_priced(self, used: Mapping[str, ComponentType]) -> None:
        """A type with no rows at all has more often been forgotten than found beyond repair."""
        if sheet := self._sheets.get("repairs"):
            bare = [
                n
                for n, kind in used.items()
                if all(x is None for a, row in enumerate(kind.cost) for x in row[a + 1 :])
            ]
            if bare:
                warn(
                    f"{sheet.name} offers no repair for {listing(bare)}; add rows if there are any"
                )

    def components(
        self, types: Mapping[str, Any], scale: Scale | None, structure: Any
    ) -> Entries | None:
        alone = isinstance(structure, str) and structure == SEPARATE
        placed = SEPARATE_COMPONENTS if alone else PLACED_COMPONENTS
        sheet = self._sheet(COMPONENTS if structure is None else placed)
        with self.faults.under():
            return None if sheet is None else read_register(sheet, types, scale)
        return None

    def site_losses(self, scale: Scale, system: System | None) -> Mapping[str, Sequence[float]]:
        if "sites" in self._tables and system and (sheet := self._sheet(SITES)):
            with self.faults.under():
                return read_site_losses(
                    sheet, dict.fromkeys(c.site for c in system.components if c.site), scale
                )
        return {}


def _type_names(data: Mapping[str, Any]) -> Iterator[str]:
    def values(holder: Any) -> list[Any]:
        return list(holder.values()) if isinstance(holder, Mapping) else []

    by_type = [value for model in values(data.get("savings")) for value in values(model)]
    for holder in (data.get("types"), *by_type):
        yield from map(str, holder) if isinstance(holder, Mapping) else ()
    for component in data["components"] if is_list(data.get("components")) else ():
        if isinstance(component, Mapping) and isinstance(component.get("type"), str):
            yield component["type"]
