"""The repairs and transitions tables, which both have a row for each move between two states."""

from collections.abc import Collection, Iterator
from typing import Any

from selmaint.errors import InputError
from selmaint.io.tables.names import Matcher
from selmaint.io.tables.numbers import read_numbers
from selmaint.io.tables.sheet import Sheet
from selmaint.support.wording import Known, show
from selmaint.system.matrices import ORDER_HINT, rescaled
from selmaint.system.states import Scale

Matrices = dict[str, Any]  # by type, worst state first; None for a type whose rows are at fault


def read_repairs(sheet: Sheet, types: Collection[str], scale: Scale) -> tuple[Matrices, Matrices]:
    size = range(scale.count)
    cost, time = (
        {name: [[None if b > a else 0.0 for b in size] for a in size] for name in types}
        for _ in range(2)
    )
    timed = "time" in sheet.cells
    costs, *rest = read_numbers(sheet, ("cost", "time")[: 1 + timed])
    times = rest[0] if timed else [0.0] * len(sheet)
    spoilt: set[str] = set()
    for at, name, start, end in _moves(sheet, types, scale, spoilt):
        if costs[at] is None or times[at] is None:
            spoilt.add(name)
        elif end > start:
            cost[name][start][end], time[name][start][end] = costs[at], times[at]
        elif end < start or costs[at] or times[at]:
            advice = "delete the row" if end == start else f"swap them, or {ORDER_HINT}"
            move = f"{scale.show(start)} to {scale.show(end)}"
            sheet.refuse(at, "to", f"{move} improves nothing, so it is no repair; {advice}")
    return cost | dict.fromkeys(spoilt), time | dict.fromkeys(spoilt) if timed else {}


def read_transitions(sheet: Sheet, types: Collection[str], scale: Scale) -> Matrices:
    (chances,) = read_numbers(sheet, ("probability",))
    rows = {name: [[0.0] * scale.count for _ in range(scale.count)] for name in types}
    sources: dict[tuple[str, int], list[int]] = {}
    spoilt: set[str] = set()
    for at, name, start, end in _moves(sheet, types, scale, spoilt):
        if (chance := chances[at]) is None:
            spoilt.add(name)
        elif end > start and chance:
            move = f"{scale.show(start)} to {scale.show(end)}"
            sheet.refuse(at, "to", f"wear cannot improve {move}; swap them, or {ORDER_HINT}")
            spoilt.add(name)
        else:
            rows[name][start][end] = chance
            sources.setdefault((name, start), []).append(at)
    found: Matrices = dict.fromkeys(types)
    for name in [name for name in types if name not in spoilt]:
        before, settled = len(sheet.faults), []
        for start, row in enumerate(rows[name]):
            numbers = ", ".join(sheet.row(at) for at in sources.get((name, start), ()))
            place = f"{sheet.name}, type {show(name)} from {scale.show(start)}"
            place += f" ({numbers}, column {show(sheet.header('probability'))})" if numbers else ""
            with sheet.faults.under(place):
                if not numbers and start:
                    raise InputError("has no rows; give the chance of each state that it ends in")
                settled.append(rescaled(tuple(row if numbers else [1.0, *row[1:]]), place))
        found[name] = settled if len(sheet.faults) == before else None
    return found


def _moves(
    sheet: Sheet, types: Collection[str], scale: Scale, spoilt: set[str]
) -> Iterator[tuple[int, str, int, int]]:
    """The index, type, from-state and to-state of each sound row. Other rows spoil their type."""
    kind, state, known = Matcher(types), Matcher.of_states(scale), Known("type", types)
    seen: dict[tuple[Any, ...], int] = {}
    for at, cell in enumerate(sheet.cells["type"]):
        name = None if cell is None else kind(cell)
        if name is not None and name not in types:
            sheet.refuse(at, "type", known.unknown(name))
            spoilt.update(filter(None, [known.nearest(name)]))
        ends = []
        for field in ("from", "to"):
            if (value := sheet.cells[field][at]) is not None:
                with sheet.faults.under(sheet.place(at, field)):
                    ends.append(scale.find(state(value)))
        if name is None or name not in types:
            continue
        if len(ends) < 2:
            spoilt.add(name)
        elif (first := seen.setdefault((name, *ends), at)) != at:
            move = f"{show(name)} from {scale.show(ends[0])} to {scale.show(ends[1])}"
            sheet.refuse(at, "", f"{move} is also in {sheet.row(first)}; keep one")
        else:
            yield at, name, ends[0], ends[1]
