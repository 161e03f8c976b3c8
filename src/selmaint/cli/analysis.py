"""The commands tradeoff and report."""

import sys
from typing import Any

import click

import selmaint as sm
from selmaint.cli.inputs import Inputs, Solving, input_options, plain_value, solving_options
from selmaint.cli.messages import NO_PLAN
from selmaint.cli.outputs import Output, output_options
from selmaint.cli.planning import conclude, solved
from selmaint.report import check_report_target


@click.command()
@input_options
@click.option(
    "--resource",
    metavar="NAME",
    default="cost",
    help="The limit to vary: cost (the default), time or a named resource.",
)
@click.option("--points", type=int, metavar="N", help="How many limits to try. By default 11.")
@click.option("--at", multiple=True, type=float, metavar="LIMIT", help="Try these limits instead.")
@click.option("--level", metavar="STATE", help="By default, the objective's.")
@click.option("--drop-other-limit", is_flag=True, help="Lift the limits on other resources.")
@click.option("--reach", metavar="VALUE", help='Find the least limit for this value, or "today".')
@solving_options
@output_options
def tradeoff(
    resource: Any,
    points: int | None,
    at: tuple[float, ...],
    level: str | None,
    drop_other_limit: bool,
    reach: str | None,
    solving: Solving,
    form: str | None,
    output: str | None,
    **given: Any,
) -> None:
    """Show the best that can be achieved at each budget, or length of break."""
    inputs = Inputs(**given)
    target = Output(form, output)
    if at and points is not None:
        raise sm.InputError("replaces --points; give one of them", "--at")
    curve = sm.tradeoff(
        inputs.problem(target.path),
        resource,
        points=11 if points is None else points,
        at=at or None,
        level=level,
        reach=None if reach is None else plain_value(reach),
        keep_other_limit=not drop_other_limit,
        optimizer=solving.optimizer,
        seed=solving.seed,
        time_limit=solving.time_limit,
    )
    rows = curve.to_dict()["points"]
    target.write(
        lambda: str(curve), curve.to_dict, lambda: [[*rows[0]], *([*row.values()] for row in rows)]
    )
    if not any(result.plan for result in curve.results):
        sys.exit(NO_PLAN)


@click.command()
@input_options
@solving_options
@click.option("--output", "-o", required=True, metavar="PATH", help="The HTML file to write.")
def report(
    solving: Solving,
    output: str,
    **given: Any,
) -> None:
    """Solve, and write one self-contained page for a manager."""
    inputs = Inputs(**given)
    check_report_target(output)
    result = solved(inputs, solving, output)
    sm.write_report(result, output, time_limit=solving.time_limit)
    conclude(result, quiet=False)
