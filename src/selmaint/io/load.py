"""Read a problem from a file and its tables."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from selmaint.errors import Faults, located
from selmaint.io.decode.problem import decode_fit, decode_problem
from selmaint.io.document import parse_document
from selmaint.io.files import File, is_path, path_name, read_bytes
from selmaint.io.tables.named import KINDS, Options, named_tables, opened, options_of, overridden
from selmaint.io.tables.parts import TableParts
from selmaint.io.tables.table import Table, TableSource
from selmaint.problem.problem import Problem
from selmaint.wear.fit import Fit


def load(
    source: File | Mapping[str, Any],
    *,
    components: TableSource | None = None,
    repairs: TableSource | None = None,
    transitions: TableSource | None = None,
    sites: TableSource | None = None,
    inspections: TableSource | None = None,
    mission: float | None = None,
) -> Problem:
    """Read a problem file in format 1, as JSON or TOML, with the tables that it names.

    Each table replaces that part of the file, which may then leave it out. A table is a CSV, TSV
    or xlsx file, a DataFrame, an iterable of row mappings, or a `Table`. If the file names that
    table too, its options hold unless the `Table` has its own.

    Args:
        source: The problem file, by its path or open; or its content as plain data.
        components: Columns id, type, state and subsystem, and optionally at_least and at_most.
        repairs: Columns type, from, to and cost, and optionally time; or a grid.
        transitions: Columns type, from, to and probability; or a grid.
        sites: Columns site, state and loss; or site and a column for each state.
        inspections: Columns id, date and state, and type unless the register has it.
        mission: The length of the mission, in place of the file's.

    Raises:
        InputError: With every fault in the file and the tables.
    """
    document, tables = _opened(source, (components, repairs, transitions, sites, inspections))
    return document.problem(tables, mission)


def fit(
    source: File | Mapping[str, Any],
    *,
    inspections: TableSource | None = None,
    components: TableSource | None = None,
) -> Fit:
    """Fit rates of wear to inspections, for each type that has no wear of its own.

    `load` does this by itself. This is for reviewing the fit, and for saving it. A type whose
    inspections are too thin gets a warning, and is listed in `Fit.unfitted`.

    Args:
        source: As for `load`. Only its states and its inspections are needed.
        inspections: As for `load`.
        components: As for `load`, if the inspections do not say each asset's type.

    Raises:
        InputError: The file or a table is wrong, or no type can be fitted.
    """
    document, tables = _opened(source, (components, None, None, None, inspections))
    return document.fit(tables)


def _opened(
    source: Any, tables: Sequence[TableSource | None]
) -> tuple["Document", dict[str, Table]]:
    given: dict[str, Options] = {}
    for kind, table in zip(KINDS, tables, strict=True):
        with located(kind):
            given |= {} if table is None else {kind: options_of(table)}
    document = Document(source) if isinstance(source, Mapping) else Document.read(source)
    return document, document.tables(given)


def load_data(data: Any) -> Problem:
    document = Document(data)
    return document.problem(document.tables({}))


@attrs.frozen
class Document:
    """A problem as plain data, with the name and folder of its file and what its parser found."""

    data: Any
    name: str = ""
    folder: Path | None = None
    faults: Faults = attrs.field(factory=Faults)

    @classmethod
    def read(cls, file: Any) -> "Document":
        folder = Path(file).parent if is_path(file) else None
        return cls.parse(read_bytes(file), path_name(file), folder)

    @classmethod
    def parse(cls, content: bytes, name: str, folder: Path | None = None) -> "Document":
        faults = Faults()
        return cls(parse_document(content, name, faults), name, folder, faults)

    def named(self) -> dict[str, Options]:
        with located(self.name, ": "):
            return named_tables(self.data)

    def tables(self, given: Mapping[str, Options]) -> dict[str, Table]:
        named = self.named()
        for kind, options in given.items():
            named[kind] = overridden(named.get(kind, {}), options)
        with located(self.name, ": "):
            return opened(named, self.folder)

    def problem(self, tables: Mapping[str, Table], mission: float | None = None) -> Problem:
        data, new = self.data, mission is not None and isinstance(self.data, Mapping)
        data = {**data, "mission": mission} if new else data
        return decode_problem(data, TableParts(tables), self.name, self.faults, new_mission=new)

    def fit(self, tables: Mapping[str, Table]) -> Fit:
        return decode_fit(self.data, TableParts(tables), self.name, self.faults)
