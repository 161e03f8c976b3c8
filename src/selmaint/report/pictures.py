"""Plots as the files that the command writes."""

from io import BytesIO

from matplotlib.figure import Figure

from selmaint.planning.compare import Comparison
from selmaint.report.charts import convergence
from selmaint.report.style import WIDTH
from selmaint.report.wear import wear
from selmaint.wear.fit import Fit

_MOST_PANELS = 60


def wear_picture(fit: Fit, kind: str) -> bytes:
    """A panel for each type, as a file of some kind."""
    names, content = list(fit.types)[:_MOST_PANELS], BytesIO()
    figure = Figure((WIDTH, 2.8 * len(names)), layout="constrained")
    for at, name in enumerate(names, start=1):
        wear(fit, name, ax=figure.add_subplot(len(names), 1, at))
    figure.savefig(content, format=kind, dpi=120)
    return content.getvalue()


def convergence_picture(comparison: Comparison, kind: str) -> bytes:
    figure, picture = Figure((WIDTH, 3.6), layout="constrained"), BytesIO()
    convergence(comparison, ax=figure.add_subplot())
    figure.savefig(picture, format=kind, dpi=150)
    return picture.getvalue()
