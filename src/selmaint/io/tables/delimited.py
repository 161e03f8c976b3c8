"""Grids from CSV and TSV text."""

import csv
import re
from collections.abc import Iterator
from io import StringIO

from selmaint.errors import InputError, warn
from selmaint.io.tables.grid import Grid, Row, trim

_DELIMITERS = ",;\t|"
_MARKS = {",": ".", ";": ","}


def text_grids(text: str, name: str) -> Iterator[Grid]:
    """The text as split by each delimiter that it may have."""
    declared = re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE)
    for delimiter in declared[1] if declared else _DELIMITERS:
        if delimiter == "," or (delimiter in text and delimiter not in '"\r\n'):
            yield Grid(name, _rows(text, name, delimiter), delimiter, _MARKS.get(delimiter))


def _rows(text: str, name: str, delimiter: str) -> Iterator[Row]:
    if '"' in text:
        text = _tightened(text, delimiter)
    lines = StringIO(text, newline=None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ", strict=True)
    number = line = 0
    while True:
        number += 1
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error:
            raise InputError(
                "a cell opens with a quotation mark that does not close at its end; close it, "
                'and double any mark within the cell ("6"" valve")',
                f"{name}, row {number}",
            ) from None
        if reader.line_num > line + 1:
            _check_swallowed(cells, delimiter, f"{name}, row {number}")
        line = reader.line_num
        yield number, list(map(trim, cells))


def _tightened(text: str, delimiter: str) -> str:
    """The text without spaces after the quoted cells, which a strict reader would refuse."""
    mark = re.escape(delimiter)
    quoted = rf'((?:^|(?<=[{mark}\r\n])) *+"(?:[^"]++|"")*+")[ \xa0]*'
    return re.sub(quoted, r"\1", text) if re.search(r'"[ \xa0]', text) else text


def _check_swallowed(cells: list[str], delimiter: str, place: str) -> None:
    """Two stray quotation marks make one cell of all the rows between them."""
    for cell in cells:
        if any(line.count(delimiter) >= len(cells) - 1 > 0 for line in cell.split("\n")[1:]):
            warn(
                f"{place}: a quoted cell runs over lines that look like rows, and they are read "
                "as its text; if they are rows, remove the stray quotation marks"
            )
