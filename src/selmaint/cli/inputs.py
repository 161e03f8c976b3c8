"""The options that say what to read, and how to solve it."""

import json
import sys
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, TypeVar

import attrs
import click

from selmaint.errors import InputError, located
from selmaint.io.files import path_name, read_bytes, read_stream
from selmaint.io.load import load_bytes
from selmaint.io.tables.columns import COMPONENTS, REPAIRS, TRANSITIONS, WORK_ORDERS
from selmaint.io.tables.parts import TableParts
from selmaint.io.tables.table import Table
from selmaint.optimizers.base import OPTIMIZERS, Optimizer
from selmaint.plugins.fields import build
from selmaint.problem.problem import Problem
from selmaint.support.wording import Known, show

Function = TypeVar("Function", bound=Callable[..., Any])

_TABLES = {c.table: c for c in (COMPONENTS, REPAIRS, TRANSITIONS, WORK_ORDERS)}


def together(*options: Callable[[Any], Any]) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def file_option(flag: str, metavar: str, text: str, *names: str) -> Callable[[Any], Any]:
    """An option that may be given once: click would keep the last file, and drop the others."""

    def only(_: click.Context, __: click.Parameter, paths: tuple[str, ...]) -> str | None:
        if len(paths) > 1:
            raise InputError(f"is given {len(paths)} times; join the tables into one", flag)
        return paths[0] if paths else None

    return click.option(flag, *names, metavar=metavar, help=text, multiple=True, callback=only)


input_options = together(
    click.argument("file"),
    file_option("--components", "TABLE", "The asset register: CSV, TSV or xlsx."),
    file_option("--repairs", "TABLE", "The cost and time of each repair."),
    file_option("--transitions", "TABLE", "How each type wears in a mission."),
    click.option(
        "--column",
        multiple=True,
        metavar="[TABLE.]FIELD=HEADER",
        help="The header of a column, such as state=Survey. Repeatable.",
    ),
    click.option("--sheet", multiple=True, metavar="[TABLE=]NAME", help="The worksheet to read."),
    click.option("--encoding", metavar="NAME", help="The code page of tables, such as cp1250."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark of tables."),
)


@attrs.frozen
class Solving:
    """The values of `solving_options`."""

    optimizer: Optimizer
    seed: int | None
    time_limit: float | None


def solving_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options, and gives them to the command as `solving`."""

    @click.option("--optimizer", default="auto", metavar="NAME", help="See `selmaint plugins`.")
    @click.option("--set", multiple=True, metavar="KEY=VALUE", help="An optimizer's parameter.")
    @click.option("--seed", type=click.IntRange(min=0), metavar="N", help="By default 0.")
    @click.option(
        "--time-limit",
        type=click.FloatRange(min=0),
        metavar="S",
        help="Seconds after which a search returns its best plan so far.",
    )
    @wraps(command)
    def gather(**given: Any) -> None:
        optimizer = _optimizer(given.pop("optimizer"), given.pop("set"))
        command(solving=Solving(optimizer, given.pop("seed"), given.pop("time_limit")), **given)

    return gather


@attrs.frozen(kw_only=True)
class Inputs:
    """The values of `input_options`, and the work orders of a command that takes some."""

    file: str
    components: str | None
    repairs: str | None
    transitions: str | None
    column: tuple[str, ...]
    sheet: tuple[str, ...]
    encoding: str | None
    decimal: Any
    plan: str | None = None

    def paths(self) -> list[str]:
        return [self.file, *filter(None, (getattr(self, kind) for kind in _TABLES))]

    def problem(self) -> Problem:
        tables = {kind: table for kind, table in self.tables().items() if kind != "plan"}
        if self.file == "-":
            name = "standard input"
            return load_bytes(read_stream(sys.stdin.buffer, name), name, TableParts(tables))
        return load_bytes(read_bytes(self.file), path_name(self.file), TableParts(tables))

    def tables(self) -> dict[str, Table]:
        """An option that names no table is for the first with that field, or the first workbook."""
        given = [kind for kind in _TABLES if getattr(self, kind) is not None]
        columns: dict[str, dict[str, str]] = {kind: {} for kind in given}
        for key, header in pairs(self.column, "--column", "state=Grade").items():
            kind, _, field = key.rpartition(".")
            fitting = [other for other in given if field in _TABLES[other].fields]
            columns[_given(kind or [*fitting, *given, ""][0], given, "--column")][field] = header
        sheets = {}
        for option in self.sheet:
            kind, _, name = option.partition("=")
            if not name or kind not in _TABLES:
                books = [other for other in given if ".xls" in getattr(self, other).lower()]
                kind, name = [*books, *given, ""][0], option
            if kind in sheets:
                raise InputError(f"is given twice for {kind}; use TABLE=NAME, once each", "--sheet")
            sheets[_given(kind, given, "--sheet")] = name
        shared = {"encoding": self.encoding, "decimal": self.decimal}
        return {
            kind: Table(
                getattr(self, kind), columns=columns[kind], sheet=sheets.get(kind), **shared
            )
            for kind in given
        }


def _given(kind: str, given: list[str], option: str) -> str:
    if not given:
        raise InputError("there is no table for it; give one, such as --components", option)
    if kind not in given:
        raise InputError(Known("table", given).unknown(kind), option)
    return kind


def pairs(items: Iterable[str], option: str, example: str, *, last: bool = False) -> dict[str, str]:
    """Repeated KEY=VALUE options, split at the first `=` or at the last."""
    found = {}
    for item in items:
        key, mark, value = item.rpartition("=") if last else item.partition("=")
        if not (key and mark):
            raise InputError(f"found {show(item)}, expected something like {example}", option)
        if key in found:
            raise InputError(f"{show(key)} is given twice; keep one", option)
        found[key] = value
    return found


def _optimizer(name: str, parameters: Iterable[str]) -> Optimizer:
    with located("--optimizer"):
        plugin = OPTIMIZERS.get(name)
    given = pairs(parameters, "--set", "population=80")
    with located(f"--optimizer {name} --set", " "):
        return build(plugin, {key: plain_value(text) for key, text in given.items()})


def plain_value(text: str) -> Any:
    """A value as JSON would read it, or else the text itself."""
    try:
        return json.loads(text.lower() if text in ("True", "False") else text)
    except (ValueError, RecursionError):
        return text
