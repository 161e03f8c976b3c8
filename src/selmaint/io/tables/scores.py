"""Conditions in a table as states: by name, or from a score."""

from bisect import bisect_right
from itertools import pairwise

from selmaint.errors import InputError, located
from selmaint.io.tables.dates import plain_number
from selmaint.io.tables.grid import Cell, Percent, text_of
from selmaint.io.tables.names import Matcher
from selmaint.io.tables.sheet import Sheet
from selmaint.support.wording import show
from selmaint.system.states import Scale


def read_states(sheet: Sheet, field: str, scale: Scale) -> list[int | None]:
    """The position of each row's state. Only the field `state` is a score before it is a name."""
    match, bands = Matcher.of_states(scale), _bands(sheet, scale)
    labels, floors = {str(scale.label(k)) for k in range(scale.count)}, [low for low, _ in bands]

    def read(cell: Cell) -> int:
        name = match(cell)
        if not bands or (name in labels and field != "state"):
            return scale.find(name)
        score = plain_number(
            text_of(cell).rstrip("% ") if isinstance(cell, str | Percent) else cell
        )
        if score is None and name not in labels:
            raise InputError(f"found {show(name)}, expected a score, which is a number")
        if score is not None and score < floors[0]:
            raise InputError(f"{show(score)} is under the lowest of `scores`, {show(floors[0])}")
        return scale.find(name) if score is None else bands[bisect_right(floors, score) - 1][1]

    return sheet.read(field, read)


def _bands(sheet: Sheet, scale: Scale) -> list[tuple[float, int]]:
    match = Matcher.of_states(scale)
    with located(f"{sheet.name}, scores"):
        bands = sorted((low, scale.find(match(name))) for name, low in sheet.table.scores.items())
        steps = {(b[1] > a[1]) - (b[1] < a[1]) if b[0] > a[0] else 0 for a, b in pairwise(bands)}
        if len(steps) > 1 or 0 in steps:
            raise InputError(
                "must only rise, or only fall, from each state to the next; correct them"
            )
    return bands
