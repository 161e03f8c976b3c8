"""Open a table and find its header, under whichever delimiter or on whichever sheet it is."""

from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

import attrs

from selmaint.errors import InputError
from selmaint.io.charsets import decode_text
from selmaint.io.files import is_path, path_name, read_bytes
from selmaint.io.tables.columns import Columns
from selmaint.io.tables.delimited import text_grids
from selmaint.io.tables.grid import Grid, Row, text_of
from selmaint.io.tables.records import record_grid
from selmaint.io.tables.table import Table
from selmaint.support.wording import Known, fold, listing, show

_MOST_TITLE_ROWS = 50
_ENCODING = "save it as UTF-8, or give the code page with --encoding or Table(encoding=...)"


@attrs.frozen
class Headed:
    """A grid whose `rows` are those below its likeliest header."""

    grid: Grid
    above: list[Row]
    number: int
    headers: list[str]
    score: tuple[int, int]  # how many required fields the header has, and how many cells


def find_header(table: Table, columns: Columns, words: Iterable[str]) -> Headed | None:
    """`None` stands for a source of Python rows that has none."""
    for field in table.columns:
        if field not in columns.fields:
            raise InputError(
                Known("field", columns.fields).unknown(field), f"{columns.table} columns"
            )
    source: Any = table.source
    if not is_path(source):
        return _scan(record_grid(source, columns.table), columns, table.columns, 1)
    name, content = path_name(source), read_bytes(source)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old or a locked workbook; save it as xlsx, with no password", name)
    if content.startswith(b"PK\x03\x04"):
        found = _on_sheets(content, name, table, columns)
    else:
        if table.sheet is not None:
            raise InputError(f"is no workbook, so it has no sheet {show(table.sheet)}", name)
        text = decode_text(content, name, _ENCODING, table.encoding, words)
        found = _in_text(text, name, table, columns)
    if not found:
        raise InputError(f"is empty; expected the columns {listing(columns.required)}", name)
    return max(found, key=lambda headed: headed.score)


def _in_text(text: str, name: str, table: Table, columns: Columns) -> list[Headed]:
    found, errors = [], []
    for grid in text_grids(text, name):
        try:
            found.append(_scan(grid, columns, table.columns, _MOST_TITLE_ROWS))
        except InputError as error:  # under the wrong delimiter, quoted cells look unclosed
            errors.append(error)
    if errors and not any(headed and headed.score[0] > 1 for headed in found):
        raise errors[0]
    return list(filter(None, found))


def _on_sheets(content: bytes, name: str, table: Table, columns: Columns) -> list[Headed]:
    from selmaint.io.tables.workbook import workbook_grids

    found = {
        title: headed
        for title, grid in workbook_grids(content, name, table.sheet).items()
        if (headed := _scan(grid, columns, table.columns, _MOST_TITLE_ROWS))
    }
    whole = [title for title, headed in found.items() if headed.score[0] == len(columns.required)]
    if len(whole) > 1:
        raise InputError(
            f"the sheets {listing(whole)} all have the columns of a {columns.table} table; "
            f"choose one with --sheet {columns.table}=NAME, or Table(sheet=...)",
            name,
        )
    meant = whole or [title for title in found if fold(title) == columns.table]
    return [found[title] for title in meant or found]


def _scan(grid: Grid, columns: Columns, chosen: Mapping[str, str], most: int) -> Headed | None:
    rows: list[Row] = []
    scores = []
    for number, cells in grid.rows:
        if filled := sum(cell != "" for cell in cells):
            rows.append((number, cells))
            found = columns.candidates(list(map(text_of, cells)), chosen)
            scores.append((sum(field in found for field in columns.required), filled))
            if scores[-1][0] == len(columns.required) or len(rows) == most:
                break
    if not rows:
        return None
    at = scores.index(max(scores))
    below = attrs.evolve(grid, rows=chain(rows[at + 1 :], grid.rows))
    return Headed(below, rows[:at], rows[at][0], list(map(text_of, rows[at][1])), scores[at])
