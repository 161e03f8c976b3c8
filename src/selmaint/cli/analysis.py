"""The commands tradeoff, explain and report."""

import sys
from typing import Any

import click

import selmaint as sm
from selmaint.cli.inputs import (
    Inputs,
    Solving,
    file_option,
    input_options,
    plain_value,
    solving_options,
)
from selmaint.cli.messages import NO_PLAN, progress_bar
from selmaint.cli.outputs import Output, as_rows, output_options
from selmaint.cli.planning import conclude, solved
from selmaint.planning.explain import position_of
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
    problem = inputs.problem(target.path)
    with progress_bar("solving at each limit") as progress:
        curve = sm.tradeoff(
            problem,
            resource,
            points=11 if points is None else points,
            at=at or None,
            level=level,
            reach=None if reach is None else plain_value(reach),
            keep_other_limit=not drop_other_limit,
            optimizer=solving.optimizer,
            seed=solving.seed,
            time_limit=solving.time_limit,
            progress=progress,
        )
    rows = curve.to_dict()["points"]
    target.write(lambda: str(curve), curve.to_dict, lambda: as_rows(rows))
    if not any(result.plan for result in curve.results):
        sys.exit(NO_PLAN)


@click.command()
@input_options
@solving_options
@file_option("--plan", "PLAN", "Your own work orders, to show beside the best plan.")
@click.option("--output", "-o", required=True, metavar="PATH", help="The HTML file to write.")
def report(
    solving: Solving,
    output: str,
    **given: Any,
) -> None:
    """Solve, and write one self-contained page for a manager."""
    inputs = Inputs(**given)
    check_report_target(output)
    problem = inputs.problem(output)
    own, result = inputs.orders(problem), solved(problem, solving)
    with progress_bar("writing the report") as progress:
        sm.write_report(result, output, time_limit=solving.time_limit, plan=own, progress=progress)
    conclude(result, quiet=False)


@click.command()
@input_options
@click.argument("component", metavar="ID")
@solving_options
@output_options
def explain(
    component: str, solving: Solving, form: str | None, output: str | None, **given: Any
) -> None:
    """Say why the best plan treats a component as it does."""
    target = Output(form, output)
    problem = Inputs(**given).problem(target.path)
    position_of(problem, component)  # refuses a wrong id before the long work
    result = solved(problem, solving)
    conclude(result, quiet=result.plan is not None)
    with progress_bar("trying its other states") as progress:
        found = sm.explain(result, component, time_limit=solving.time_limit, progress=progress)
    rows = [(component, a.to, a.status, a.value, len(a.changes)) for a in found.alternatives]
    headers = "component", "to", "status", "value", "changes"
    target.write(lambda: str(found), found.to_dict, lambda: [headers, *rows])
