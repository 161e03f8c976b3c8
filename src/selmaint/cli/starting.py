"""The command init."""

import os
from pathlib import Path
from typing import Any

import click

from selmaint.cli.inputs import Inputs, table_options
from selmaint.cli.messages import say
from selmaint.cli.outputs import emit
from selmaint.errors import InputError, by_cause
from selmaint.io.files import path_name, write_bytes
from selmaint.io.orders.write import table_bytes
from selmaint.io.tables.table import Table


@click.command()
@click.argument("register")
@table_options
@click.option("--output", "-o", metavar="PATH", help="By default, a .toml file beside REGISTER.")
def init(register: str, output: str | None, **given: Any) -> None:
    """Say what a register holds, and write a problem file and two tables to fill in."""
    from selmaint.io.survey import TO_FILL, Survey

    options = Inputs(file="", components=register, **given).options({})
    survey = Survey(Table(**options["components"]))
    emit("".join(f"{line}\n" for line in survey.findings()))
    for text in by_cause(survey.oddities):
        say(text, "warning: ")
    problem = Path(output) if output else Path(register).with_suffix(".toml")
    folder, source = problem.parent.resolve(), Path(register).resolve()
    if not source.is_relative_to(folder):
        raise InputError("must be in the register's folder, or in one above it", "--output")
    repairs, wear = (
        problem.with_name(f"{problem.stem}-{part}.csv") for part in ("repairs", "wear")
    )
    text = survey.problem_file(source.relative_to(folder).as_posix(), repairs.name, wear.name)
    files = {
        problem: text.encode(),
        repairs: table_bytes(survey.repairs(), "csv"),
        wear: table_bytes(survey.wear(), "csv"),
    }
    for path in files:
        if os.path.lexists(path):
            message = "exists, so nothing was written; move it, or choose another --output"
            raise InputError(message, path_name(path))
    for path, content in files.items():
        write_bytes(path, content)
    emit(f'Wrote {", ".join(map(path_name, files))}. Replace each "{TO_FILL}" in them.\n')
