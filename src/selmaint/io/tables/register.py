"""The components table."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import repeat
from typing import Any

from selmaint.io.decode.components import ABSENT, REPORTED, Entries
from selmaint.io.tables import doubts
from selmaint.io.tables.columns import AMOUNTS
from selmaint.io.tables.grid import Cell, each_once, text_of
from selmaint.io.tables.names import Matcher, commonest
from selmaint.io.tables.numbers import read_numbers
from selmaint.io.tables.sheet import Sheet
from selmaint.system.component import Carried
from selmaint.system.states import Scale


def read_register(sheet: Sheet, types: Iterable[str], scale: Scale | None) -> Entries:
    state = Matcher.of_states(scale) if scale else text_of
    readers: dict[str, Callable[[Cell], Any]] = {"id": text_of, "type": Matcher(types)}
    for field in sheet.cells.keys() & {"subsystem", "site"}:
        usual = commonest(text_of(cell) for cell in sheet.cells[field] if cell not in (None, ""))
        readers[field] = partial(_usual, usual)
    columns: dict[str, list[Any]] = {}
    for field, cells in sheet.cells.items():
        if field in AMOUNTS:
            (amounts,) = read_numbers(sheet, [field])
            columns[field] = [REPORTED if amount is None else amount for amount in amounts]
        else:
            columns[field] = each_once(partial(_read, readers.get(field, state)), cells)
    homes = [home for home in columns.get("subsystem", ()) if isinstance(home, str)]
    doubts.check_subsystems(Counter(homes), sheet.name)
    doubts.check_names(sheet)
    extras = sheet.extras()
    if scale:
        doubts.check_bound_columns(sheet, extras, scale)
    if extras:
        rows = zip(*extras.values(), strict=True)
        columns["extra"] = list(map(Carried, map(zip, repeat(list(extras)), rows)))
    return Entries(columns, sheet.place, sheet.faults)


def _usual(usual: Mapping[str, str], cell: Cell) -> str:
    return usual[text_of(cell)]


def _read(read: Callable[[Cell], Any], cell: Cell | None) -> Any:
    return REPORTED if cell is None else ABSENT if cell == "" else read(cell)
