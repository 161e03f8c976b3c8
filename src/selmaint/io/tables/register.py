"""The components table."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from selmaint.io.decode.components import REPORTED, Entries
from selmaint.io.tables import doubts
from selmaint.io.tables.grid import text_of
from selmaint.io.tables.names import Matcher, commonest
from selmaint.io.tables.sheet import Sheet
from selmaint.system.states import Scale


def read_register(sheet: Sheet, types: Iterable[str], scale: Scale | None) -> Entries:
    state = Matcher.of_states(scale) if scale else text_of
    named = [text_of(cell) for cell in sheet.cells.get("subsystem", ()) if cell not in (None, "")]
    homes = commonest(named)
    doubts.check_subsystems(Counter(homes[name] for name in named), sheet.name)
    doubts.check_names(sheet)
    extras = sheet.extras()
    if scale:
        doubts.check_bound_columns(sheet, extras, scale)
    readers: dict[str, Any] = {
        "id": text_of,
        "type": Matcher(types),
        "subsystem": lambda cell: homes[text_of(cell)],
    }
    items: list[dict[str, Any]] = [{"extra": extra} if extra else {} for extra in extras]
    for field, cells in sheet.cells.items():
        read = readers.get(field, state)
        for item, cell in zip(items, cells, strict=True):
            if cell != "":
                item[field] = REPORTED if cell is None else read(cell)
    return Entries(items, sheet.place, sheet.faults)
