"""The rows under a header, held as columns."""

import re
from collections.abc import Iterable, Sequence
from itertools import compress, islice, zip_longest

from selmaint.errors import Faults, InputError
from selmaint.io.tables.grid import NEAR, TOO_MANY_ROWS, Cell, Grid, text_of
from selmaint.support.wording import listing, show
from selmaint.system.component import MOST_COMPONENTS

_Row = tuple[int, tuple[Cell, ...]]
_RULE = re.compile(r"[-=_+:| ─═]*[-=_─═]{3}[-=_+:| ─═]*")


class Body:
    """`columns` has those with a header or with anything in them, by position.

    Attributes:
        complete: Whether no row had to be left out for a fault.
    """

    def __init__(
        self, grid: Grid, headers: Sequence[str], last: int, faults: Faults, doubts: Faults
    ) -> None:
        """`last` is the position of the last column that must be filled in."""
        self.name, self.headers, self._far, self.complete = grid.name, headers, grid.far, True
        # As tuples, which the garbage collector soon stops visiting.
        filled = ((n, tuple(cells)) for n, cells in grid.rows if cells.count("") < len(cells))
        rows = list(islice(filled, MOST_COMPONENTS + 1))
        if len(rows) > MOST_COMPONENTS:
            raise InputError(TOO_MANY_ROWS, self.name)
        rows = list(self._of_data(rows, grid.delimiter, last, faults, doubts))
        self.numbers = [number for number, _ in rows]
        # A stray cell far to the right must not widen every row.
        near = max((at + 1 for at, header in enumerate(headers[:NEAR]) if header), default=0)
        table = zip_longest(*(cells[:near] for _, cells in rows), fillvalue="")
        self.columns: dict[int, list[Cell]] = dict(enumerate(map(list, table)))
        for at, header in enumerate(headers):
            if header:
                self.columns.setdefault(at, [""] * len(rows))
        wide = [(row, cells) for row, (_, cells) in enumerate(rows) if len(cells) > near]
        for row, cells in wide:
            for at in range(near, len(cells)):
                if cells[at] != "":
                    if at not in self.columns:
                        self.columns[at] = [""] * len(rows)
                    self.columns[at][row] = cells[at]

    def _of_data(
        self, rows: list[_Row], delimiter: str | None, last: int, faults: Faults, doubts: Faults
    ) -> Iterable[_Row]:
        width = max((at + 1 for at, header in enumerate(self.headers) if header), default=0)
        header = tuple(self.headers[:width])
        first = next((at for at, name in enumerate(header) if name), 0)
        # Where the last column may be blank, a shift shows only in the number of cells.
        usual = max(len(self.headers), min((len(cells) for _, cells in rows), default=0))
        for row in rows:
            number, cells = row
            lead = cells[0] or cells[min(first, len(cells) - 1)]
            ruled = isinstance(lead, str) and not lead[-1:].isalnum() and _RULE.fullmatch(lead)
            if ruled and all(_RULE.fullmatch(text_of(cell)) for cell in cells if cell != ""):
                continue
            if cells[0] == self.headers[0] and cells[:width] == header:
                doubts.add(
                    "", f"{self.name}, row {number} repeats the header, so it is not read as data"
                )
                continue
            if delimiter and len(cells) > width:
                beyond = [cell for cell in cells[width:] if cell != ""]
                if beyond or (len(cells) > usual and any(cells[last + 1 :])):
                    self.complete = False
                    faults.add(
                        f"{self.name}, row {number}",
                        f"has {listing(beyond or [''])} beyond the last header, so its cells may "
                        f"have shifted; put quotes around any cell that holds {show(delimiter)}",
                    )
                    continue
            yield row

    def __len__(self) -> int:
        return len(self.numbers)

    def header(self, at: int) -> str:
        return self.headers[at] if at < len(self.headers) else ""

    def column_number(self, at: int) -> int:
        return 1 + (self._far[at - NEAR] if 0 <= at - NEAR < len(self._far) else at)

    def choose(self, kept: Sequence[bool]) -> int:
        """Leave out the other rows, and return how many those are."""
        dropped = len(kept) - sum(kept)
        if dropped:
            self.numbers = list(compress(self.numbers, kept))
            self.columns = {at: list(compress(cells, kept)) for at, cells in self.columns.items()}
        return dropped

    def joined(self, positions: Sequence[int]) -> list[Cell]:
        """Some columns as one, with "/" between. It is blank only if they all are."""
        if len(positions) == 1:
            return self.columns[positions[0]]
        rows = zip(*(map(text_of, self.columns[at]) for at in positions), strict=True)
        return ["/".join(parts) if any(parts) else "" for parts in rows]
