"""What every kind of table is first turned into: numbered rows of cells."""

import datetime
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

import attrs

from selmaint.support.values import Value, is_number, is_whole
from selmaint.support.wording import show
from selmaint.system.component import MOST_COMPONENTS

NEAR = 702  # the columns A to ZZ
TOO_MANY_ROWS = f"has more than the limit of {MOST_COMPONENTS:,} rows; split it"
_EDGES = re.compile(r"\A[\s\u200b-\u200f\u2060\ufeff]+|[\s\u200b-\u200f\u2060\ufeff]+\Z")


@attrs.frozen
class Odd:
    """A cell that may be carried through as `text`, but that no field can use."""

    text: str
    fault: str


class Dated(Odd):
    """A date, which only a field of dates can use."""

    __slots__ = ()


class Percent(float):
    """A fraction that a workbook shows as a percentage."""


class Shown(float):
    """A number that a workbook shows in full as `text`, such as 7 as P-007."""

    text: str


# A blank cell is "". A number stays one, so that no decimal mark need be guessed for it.
Cell: TypeAlias = str | int | float | Odd
Row: TypeAlias = tuple[int, list[Cell]]


@attrs.frozen
class Grid:
    """Rows that are read as they are needed.

    Attributes:
        delimiter: Set where cells were split from text, and so may have shifted.
        usual_mark: The decimal mark that such a source mostly has.
        far: The true positions of the cells from `NEAR` onwards, which are stored without gaps.
    """

    name: str
    rows: Iterator[Row]
    delimiter: str | None = None
    usual_mark: str | None = None
    far: Sequence[int] = ()


def trim(text: str) -> str:
    text = text.strip()
    return text if text.isascii() else _EDGES.sub("", text)


def cell_of(value: Any) -> Cell:
    """A cell from a value that a workbook, a database or a data frame holds."""
    if isinstance(value, str):
        return trim(value)
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if is_number(value):
        return "" if value != value else int(value) if is_whole(value) else float(value)
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        shown = str(value).removesuffix(" 00:00:00")
        kind = Dated if isinstance(value, datetime.date) else Odd
        return kind(shown, f"found the date or time {shown}; store it as plain text or a number")
    if (
        isinstance(value, bool | bytes | list | tuple | dict | set)
        or type(value).__name__ == "bool"
    ):
        return Odd(str(value), f"found {show(value)}, expected text or a number")
    return trim(str(value))


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Percent):
        return f"{100 * cell:.12g}%"
    return cell.text if isinstance(cell, Odd | Shown) else show(cell)


def each_once(read: Callable[[Any], Value], cells: Sequence[Any]) -> list[Value]:
    """`read` of every cell, worked out once for each different text."""
    if not set(map(type, cells)) <= {str, int}:
        return list(map(read, cells))
    found = {text: read(text) for text in dict.fromkeys(cells)}
    return list(map(found.__getitem__, cells))
