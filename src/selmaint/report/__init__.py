"""Plots and the HTML page. Their libraries are imported only when one is drawn."""

from pathlib import Path

from selmaint.errors import InputError, needs_extra
from selmaint.io.files import FilePath, check_writable, path_name, write_bytes
from selmaint.planning.tradeoff import Tradeoff
from selmaint.problem.result import Result
from selmaint.support.wording import show


def check_report_target(path: FilePath) -> None:
    """Refuse a report that could not be made, before any long work is done for it."""
    check_writable(path)
    if Path(path).suffix.lower() not in ("", ".html", ".htm"):
        raise InputError(
            "a report is HTML; end the name in .html, and print it for a PDF", path_name(path)
        )
    with needs_extra("plot", "a report"):
        import jinja2  # noqa: F401
        import matplotlib  # noqa: F401


def write_report(
    result: Result,
    path: FilePath,
    *,
    tradeoff: Tradeoff | None = None,
    time_limit: float | None = None,
) -> None:
    """Write one self-contained HTML page that works offline and prints well.

    Args:
        result: What `solve` returned, with or without a plan.
        path: The file to write. If writing fails, an earlier file is left whole.
        tradeoff: The curve to show. By default one is worked out, in up to 30 solves.
        time_limit: Seconds for each of those solves.

    Raises:
        MissingExtraError: The extra `plot` is not installed.
    """
    if not isinstance(result, Result):
        raise InputError(f"found {show(result)}, expected what solve returns", "result")
    if not isinstance(tradeoff, Tradeoff | None):
        raise InputError(f"found {show(tradeoff)}, expected what tradeoff returns", "tradeoff")
    if tradeoff and (tradeoff.problem.system, tradeoff.problem.states) != (
        result.problem.system,
        result.problem.states,
    ):
        raise InputError("is the curve of another system; give this one's, or none", "tradeoff")
    check_report_target(path)
    from selmaint.report.page import default_curves, render

    curves = [tradeoff] if tradeoff else default_curves(result, time_limit)
    write_bytes(path, render(result, curves).encode())
