"""The command line. It handles arguments, and leaves the work to the library."""

import click

from selmaint import __version__
from selmaint.cli import analysis, comparing, information, planning, starting
from selmaint.cli.messages import Commands


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="selmaint")
def main() -> None:
    """Plan a maintenance break: what to repair, to which state, with proof.

    To try it: selmaint example paper-1 | selmaint solve -

    Exit status: 0 on success, 2 for bad input, 3 if there is no plan.
    """


for _command in (
    *(starting.init, starting.fit),
    *(planning.solve, planning.evaluate, planning.validate),
    *(analysis.tradeoff, analysis.explain, analysis.report, comparing.compare),
    *(information.example, information.plugins, information.schema),
):
    main.add_command(_command)
