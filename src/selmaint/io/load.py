"""Read a problem from a file and its tables."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from selmaint.errors import Faults, InputError
from selmaint.io.decode.problem import decode_problem
from selmaint.io.document import parse_document
from selmaint.io.files import FilePath, path_name, read_bytes
from selmaint.io.tables.parts import TableParts
from selmaint.io.tables.table import TableSource
from selmaint.problem.problem import Problem
from selmaint.support.wording import listing, show

EXAMPLES = Path(__file__).parents[1] / "examples"


def load(
    source: FilePath | Mapping[str, Any],
    *,
    components: TableSource | None = None,
    repairs: TableSource | None = None,
    transitions: TableSource | None = None,
) -> Problem:
    """Read a problem file in format 1, as JSON or TOML.

    Each table replaces that part of the file, which may then leave it out. A table is the path of
    a CSV, TSV or xlsx file, an iterable of row mappings, or a `Table`.

    Args:
        source: The path of the problem file, or its content as plain data.
        components: Columns id, type, state and subsystem, and optionally at_least and at_most.
        repairs: Columns type, from, to, cost and time. A missing row means not offered.
        transitions: Columns type, from, to and probability. A missing row means 0.

    Raises:
        InputError: With every fault in the file and the tables.
    """
    tables = {"components": components, "repairs": repairs, "transitions": transitions}
    if isinstance(source, Mapping):
        return decode_problem(source, tables=TableParts(tables))
    return load_bytes(read_bytes(source), path_name(source), TableParts(tables))


def load_bytes(content: bytes, name: str, tables: TableParts) -> Problem:
    faults = Faults()
    return decode_problem(parse_document(content, name, faults), name, tables, faults)


def example_names() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.iterdir() if not path.name.startswith((".", "_")))


def example_files(name: str) -> dict[str, Path]:
    """The files of a bundled example, by the argument of `load` that takes each."""
    if name not in example_names():
        known = listing(example_names(), 100)
        raise InputError(f"unknown example {show(name)}; the known ones are {known}")
    if not (EXAMPLES / name).is_dir():
        return {"source": EXAMPLES / f"{name}.toml"}
    tables = {path.stem: path for path in sorted((EXAMPLES / name).glob("*.csv"))}
    return {"source": EXAMPLES / name / f"{name}.toml", **tables}


def load_example(name: str) -> Problem:
    """Read a bundled problem, such as `"paper-1"` or `"water-works"`.

    The command `selmaint example` lists them all.
    """
    return load(**example_files(name))
