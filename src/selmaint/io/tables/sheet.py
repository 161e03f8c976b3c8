"""A table's rows, with its columns known by field."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any

from selmaint.errors import Faults, InputError, warn
from selmaint.io.tables.columns import Columns
from selmaint.io.tables.grid import Cell, Odd, Row, each_once, text_of
from selmaint.io.tables.header import Headed, find_header
from selmaint.io.tables.table import Table
from selmaint.support.values import Value
from selmaint.support.wording import listing, show
from selmaint.system.component import MOST_COMPONENTS


class Sheet:
    """The rows that hold data. Faults in single rows and cells go to `faults`.

    Attributes:
        cells: By field, a cell for each row: "" if it is blank, `None` if it is at fault.
        mapped: The fields whose columns the user named.
        complete: Whether no row had to be left out for a fault.
    """

    def __init__(
        self, table: Table, columns: Columns, faults: Faults, words: Iterable[str] = ()
    ) -> None:
        self.faults, self.decimal, self.complete = faults, table.decimal, True
        self.mapped = set(table.columns)
        headed = find_header(table, columns, words)
        self.name = headed.grid.name if headed else columns.table
        self.delimiter = headed.grid.delimiter if headed else None
        self.usual_mark = headed.grid.usual_mark if headed else None
        self._headers = headed.headers if headed else list(columns.required)
        place = f"{self.name}, row {headed.number}" if headed and headed.number else self.name
        self._at = columns.positions(self._headers, table.columns if headed else {}, place)
        self._required = [self._at[field] for field in columns.required]
        self._rows: list[Row] = []
        if headed:
            self._check_surroundings(headed, columns)
            self._take(headed)
        self.cells = {
            field: self._column(field, field in columns.required + columns.filled)
            for field in self._at
        }

    def __len__(self) -> int:
        return len(self._rows)

    def header(self, field: str) -> str:
        return self._headers[self._at[field]]

    def row(self, at: int) -> str:
        return f"row {self._rows[at][0]}"

    def place(self, at: int, field: str = "") -> str:
        column = f", column {show(self.header(field))}" if field in self._at else ""
        return f"{self.name}, {self.row(at)}{column}"

    def refuse(self, at: int, field: str, message: str) -> None:
        self.faults.add(self.place(at, field), message)

    def read(self, field: str, convert: Callable[[Cell], Value]) -> list[Value | None]:
        """A column's values, with `None` for a cell that is blank or at fault."""

        def outcome(cell: Cell | None) -> Value | InputError | None:
            try:
                return None if cell is None or cell == "" else convert(cell)
            except InputError as error:
                return error

        values: list[Any] = each_once(outcome, self.cells[field])
        for at, value in enumerate(values if InputError in set(map(type, values)) else ()):
            if isinstance(value, InputError):
                self.refuse(at, field, str(value))
                values[at] = None
        return values

    def extras(self) -> dict[str, list[str]]:
        """The text of the columns that are no field, by header."""
        names: dict[str, int] = {}
        for at in range(max((len(cells) for _, cells in self._rows), default=0)):
            name = self._headers[at] if at < len(self._headers) else ""
            used = name or any(at < len(cells) and cells[at] != "" for _, cells in self._rows)
            if used and at not in self._at.values():
                name = name or f"column {at + 1}"
                names[f"{name} (column {at + 1})" if name in names else name] = at
        return {
            name: [text_of(cells[at]) if at < len(cells) else "" for _, cells in self._rows]
            for name, at in names.items()
        }

    def _check_surroundings(self, headed: Headed, columns: Columns) -> None:
        for number, cells in headed.above:
            if all(at < len(cells) and cells[at] != "" for at in self._required):
                warn(f"{self.name}, row {number} is above the header, so it is not read as data")
        for at, header in enumerate(self._headers):
            field = columns.resembled(header) if at not in self._at.values() else None
            if field and field not in self._at:
                warn(
                    f"{self.name}: column {show(header)} is not read as {field}; rename it if it is"
                )

    def _take(self, headed: Headed) -> None:
        width = max(at for at, header in enumerate(self._headers) if header) + 1
        filled = (row for row in headed.grid.rows if row[1].count("") < len(row[1]))
        rows = list(islice(filled, MOST_COMPONENTS + 1))
        if len(rows) > MOST_COMPONENTS:
            raise InputError(f"has more than the limit of {MOST_COMPONENTS:,} rows", self.name)
        # Where the last column may be blank, a shift shows only in the number of cells.
        usual = max(len(self._headers), min((len(cells) for _, cells in rows), default=0))
        last = max(self._required)
        for number, cells in rows:
            cells += [""] * (width - len(cells))
            place = f"{self.name}, row {number}"
            beyond = [cell for cell in cells[width:] if cell != ""]
            overlong = len(cells) > usual and any(cell != "" for cell in cells[last + 1 :])
            blanks = sum(cells[at] == "" for at in self._required)
            if cells[:width] == self._headers[:width]:
                warn(f"{place} repeats the header, so it is not read as data")
            elif (beyond or overlong) and self.delimiter:
                self._leave_out(
                    place,
                    f"has {listing(beyond or [''])} beyond the last header, so its cells may "
                    f"have shifted; put quotes around any cell that holds {show(self.delimiter)}",
                )
            elif blanks > 1:
                found = listing([text_of(cell) for cell in cells if cell != ""], 4)
                self._leave_out(place, f"has only {found}; fill it in, or delete a note or a total")
            else:
                self._rows.append((number, cells))

    def _leave_out(self, place: str, message: str) -> None:
        self.faults.add(place, message)
        self.complete = False

    def _column(self, field: str, required: bool) -> list[Cell | None]:
        position = self._at[field]
        column: list[Cell | None] = [cells[position] for _, cells in self._rows]
        for at, cell in enumerate(column):
            if isinstance(cell, Odd):
                self.refuse(at, field, cell.fault)
                column[at] = None
            elif required and cell == "":
                self.refuse(at, field, "is blank; fill it in (in every row of a merged cell too)")
                column[at] = None
        return column
