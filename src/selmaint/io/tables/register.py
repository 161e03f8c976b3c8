"""The components table."""

import re
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping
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
    named = [text_of(cell) for cell in sheet.cells.get("subsystem", ()) if cell not in (None, "")]
    homes = commonest(named)
    _check_alike(Counter(homes[name] for name in named), sheet.name)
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


def _check_alike(sizes: Mapping[str, int], place: str) -> None:
    """A slip in a subsystem's name would put its member in series with the others."""
    seen: dict[str, str] = {}
    for name in sizes:
        for key in _slips(name):
            other = seen.setdefault(key, name)
            if other != name and min(sizes[name], sizes[other]) == 1:
                warnings.warn(
                    f"{place}: subsystems {show(other)} and {show(name)} are taken as two in "
                    "series; if they are one, spell them alike",
                    SelmaintWarning,
                    stacklevel=2,
                )
                break


def _slips(name: str) -> list[str]:
    """A name without stray marks, and then without each letter inside a longer word."""
    key = fold(name).rstrip(".,;:").removesuffix(".0").lstrip("0")
    inner = re.finditer(r"(?<=[a-z]{3})[a-z](?=[a-z])|(?<=[a-z]{3})s\b", key)
    return [key, *(key[: letter.start()] + key[letter.end() :] for letter in inner)]
