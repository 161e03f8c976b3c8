"""The components table."""

import warnings
from collections.abc import Iterable
from typing import Any

from selmaint.errors import SelmaintWarning
from selmaint.io.decode.components import REPORTED, Entries
from selmaint.io.tables.grid import text_of
from selmaint.io.tables.names import Matcher, commonest
from selmaint.io.tables.sheet import Sheet
from selmaint.system.states import Scale
from selmaint.wording import fold, show


def read_register(sheet: Sheet, types: Iterable[str], scale: Scale | None) -> Entries:
    state = Matcher.of_states(scale) if scale else text_of
    homes = commonest(text_of(c) for c in sheet.cells.get("subsystem", ()) if c not in (None, ""))
    _check_alike(homes.values(), sheet.name)
    readers: dict[str, Any] = {
        "id": text_of,
        "type": Matcher(types),
        "subsystem": lambda cell: homes[text_of(cell)],
    }
    items: list[dict[str, Any]] = [{"extra": extra} if extra else {} for extra in sheet.extras()]
    for field, cells in sheet.cells.items():
        read = readers.get(field, state)
        for item, cell in zip(items, cells, strict=True):
            if cell != "":
                item[field] = REPORTED if cell is None else read(cell)
    return Entries(items, sheet.place, sheet.faults)


def _check_alike(names: Iterable[str], place: str) -> None:
    """A stray mark in a subsystem's name would put its member in series with the others."""
    seen: dict[str, str] = {}
    for name in dict.fromkeys(names):
        key = fold(name).rstrip(".,;:").removesuffix(".0").lstrip("0")
        if (other := seen.setdefault(key, name)) != name:
            warnings.warn(
                f"{place}: subsystems {show(other)} and {show(name)} are taken as two in series; "
                "if they are one, spell them alike",
                SelmaintWarning,
                stacklevel=2,
            )
