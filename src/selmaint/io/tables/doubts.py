"""What a register can hold that reads without error, and yet is probably not what was meant."""

import re
from collections.abc import Mapping, Sequence

from selmaint.errors import warn
from selmaint.io.tables.columns import header_key
from selmaint.io.tables.grid import text_of
from selmaint.io.tables.names import Matcher
from selmaint.io.tables.sheet import Sheet
from selmaint.support.wording import fold, show
from selmaint.system.states import Scale

_NO_VALUE = re.compile(r"null|none|nan|n/a|<na>|\\n|[-–—?]+|#(n/a|[a-z/0]+[!?])")
_ROUNDED = re.compile(r"\d[.,]\d+e\+\d\d")
_BOUND = re.compile("^min|^max|mandat|requir|must|least|most|target")


def check_names(sheet: Sheet) -> None:
    """Rows that share a stand-in for a missing subsystem would count as each other's spares."""
    seen: dict[str, str] = {}
    for field in ("id", "subsystem", "site"):
        for at, cell in enumerate(sheet.cells.get(field, ())):
            name = text_of(cell or "")
            if _NO_VALUE.fullmatch(key := fold(name)):
                sheet.refuse(at, field, f"{show(name)} stands for a missing value; fill it in")
            elif _ROUNDED.fullmatch(key):
                sheet.refuse(at, field, f"{show(name)} has lost digits; export the column as text")
            elif field == "id" and (other := seen.setdefault(key, name)) != name:
                warn(
                    f"{sheet.place(at, field)}: {show(name)} and {show(other)} count as two assets"
                )


def check_bound_columns(sheet: Sheet, extras: Mapping[str, Sequence[str]], scale: Scale) -> None:
    """Catch a column that may be meant as at_least or at_most, or as the other of the two."""
    names = scale.names or ()
    falling = names and all(map(str.isdecimal, names)) and int(names[0]) > int(names[-1])
    for field in ("at_least", "at_most") if falling else ():
        header = sheet.header(field) if field in sheet.cells.keys() - sheet.mapped else ""
        if header_key(header).startswith(("min", "max")):
            sheet.faults.add(
                f"{sheet.name}, column {show(header)}",
                "may bound the number or the condition, since low grades are better; call it "
                '"at least" (this good or better) or "at most" (no better than this)',
            )
    state, labels = Matcher.of_states(scale), {str(scale.label(k)) for k in range(scale.count)}
    for header, column in extras.items():
        if _BOUND.search(header_key(header)) and "at_least" not in sheet.cells:
            found = set(map(state, set(column) - {""}))
            if found and found <= labels:
                warn(
                    f"{sheet.name}: column {show(header)} holds states but binds no plan; "
                    'if it is mandatory work, call it "at least"'
                )


def check_subsystems(sizes: Mapping[str, int], place: str) -> None:
    """A slip in a subsystem's name would put its member in series with the others."""
    seen: dict[str, str] = {}
    for name in sizes:
        for key in _slips(name):
            other = seen.setdefault(key, name)
            if other != name and min(sizes[name], sizes[other]) == 1:
                warn(
                    f"{place}: subsystems {show(other)} and {show(name)} are taken as two in "
                    "series; if they are one, spell them alike"
                )
                break


def _slips(name: str) -> list[str]:
    """A name without stray marks, and then without each letter inside a longer word."""
    key = fold(name).rstrip(".,;:").removesuffix(".0").lstrip("0")
    inner = re.finditer(r"(?<=[a-z]{3})[a-z](?=[a-z])|(?<=[a-z]{3})s\b", key)
    return [key, *(key[: letter.start()] + key[letter.end() :] for letter in inner)]
