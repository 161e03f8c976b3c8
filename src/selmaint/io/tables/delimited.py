"""Grids from CSV and TSV text."""

import re
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec, module_from_spec
from io import StringIO
from typing import Any

from selmaint.errors import Faults, InputError
from selmaint.io.files import MOST_BYTES
from selmaint.io.tables.grid import Grid, Row, trim

_DELIMITERS = ",;\t|"
_MARKS = {",": ".", ";": ","}


@cache
def _csv() -> Any:
    """A copy of the parser that is ours alone, since its limit on a cell's length is global."""
    spec = find_spec("_csv")
    assert spec is not None
    assert spec.loader is not None
    parser = module_from_spec(spec)
    spec.loader.exec_module(parser)
    parser.field_size_limit(MOST_BYTES)
    return parser


def text_grids(text: str, name: str, quote: str, doubts: Faults) -> Iterator[Grid]:
    """The text as split by each delimiter that it may have."""
    declared = re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE)
    for delimiter in declared[1] if declared else _DELIMITERS:
        if delimiter == "," or (delimiter in text and delimiter not in quote + "\r\n"):
            rows = _rows(text, name, delimiter, quote, doubts)
            yield Grid(name, rows, delimiter, _MARKS.get(delimiter))


def _rows(text: str, name: str, delimiter: str, quote: str, doubts: Faults) -> Iterator[Row]:
    lines = StringIO(_tightened(text, delimiter, quote), newline=None)
    shape = {"delimiter": delimiter, "quotechar": quote, "skipinitialspace": delimiter != " "}
    reader = _csv().reader(lines, strict=True, **shape)
    trimmed = str.strip if text.isascii() else trim
    number = line = 0
    try:
        for number, cells in enumerate(reader, start=1):
            if reader.line_num > line + 1 and _swallows_rows(cells, delimiter):
                doubts.add(
                    f"{name}, row {number}",
                    "a quoted cell runs over lines that look like rows, and they are read as its "
                    "text; if they are rows, remove the stray quotation marks",
                )
            line = reader.line_num
            yield number, list(map(trimmed, cells))
    except _csv().Error:
        raise InputError(
            "a cell opens with a quotation mark that does not close at its end; close it, "
            f"and double any mark within the cell ({quote}6{2 * quote} valve{quote})",
            f"{name}, row {number + 1}",
        ) from None


def _tightened(text: str, delimiter: str, quote: str) -> str:
    """The text without spaces after the quoted cells, which a strict reader would refuse."""
    mark, q = re.escape(delimiter), re.escape(quote)
    if quote != '"':  # such files seldom double a mark within a cell, as in 'ST MARY'S'
        cell = rf"((?:^|(?<=[{mark}\r\n])) *+{q})([^\r\n]*?)({q})[ \xa0]*(?=[{mark}\r\n]|\Z)"
        return re.sub(
            cell, lambda m: m[1] + re.sub(f"{q}{q}?", lambda _: 2 * quote, m[2]) + m[3], text
        )
    quoted = rf'((?:^|(?<=[{mark}\r\n])) *+"(?:[^"]++|"")*+")[ \xa0]*'
    return re.sub(quoted, r"\1", text) if '" ' in text or '"\xa0' in text else text


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Two stray quotation marks make one cell of all the rows between them."""
    lines = (line for cell in cells for line in cell.split("\n")[1:])
    return any(line.count(delimiter) >= len(cells) - 1 > 0 for line in lines)
