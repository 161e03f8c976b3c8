"""A grid from Python rows, such as those of a database query."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

from selmaint.errors import InputError
from selmaint.io.tables.grid import Grid, Row, cell_of
from selmaint.support.wording import show
from selmaint.system.component import MOST_COMPONENTS


def record_grid(records: Iterable[Any], name: str) -> Grid:
    """Row 0 is the header, which has every key that any row has."""
    pairs: Iterable[Iterable[tuple[Any, Any]]]
    if hasattr(records, "columns") and hasattr(records, "itertuples"):  # a data frame
        pairs = (zip(records.columns, row, strict=True) for row in records.itertuples(index=False))
    else:
        pairs = (_items(record, f"{name}, row {at}") for at, record in enumerate(records, start=1))
    columns: dict[tuple[Any, int], int] = {}
    rows: list[Row] = []
    for number, items in enumerate(islice(pairs, MOST_COMPONENTS + 1), start=1):
        found, seen = {}, dict[Any, int]()
        for key, value in items:
            seen[key] = seen.get(key, 0) + 1  # a join can return two columns of one name
            found[columns.setdefault((key, seen[key]), len(columns))] = cell_of(value)
        rows.append((number, [found.get(at, "") for at in range(len(columns))]))
    header: Row = (0, [cell_of(key) for key, _ in columns])
    return Grid(name, iter([header, *rows] if rows else []), usual_mark=".")


def _items(record: Any, place: str) -> Iterable[tuple[Any, Any]]:
    if hasattr(record, "_asdict"):
        record = record._asdict()
    if isinstance(record, Mapping):
        if None in record:  # where csv.DictReader puts the cells of a row that is too long
            raise InputError("has more cells than there are headers; correct the row", place)
        return record.items()
    if hasattr(record, "keys"):
        return zip(record.keys(), record, strict=True)
    raise InputError(
        f"found {show(record)}, expected a mapping from header to value "
        "(for SQLite, set row_factory = sqlite3.Row; for a file, give its path)",
        place,
    )
