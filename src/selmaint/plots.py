"""The report's plots, and convergence, on matplotlib axes. They need the extra `plot`.

Each function draws on `ax`, or on a new pyplot figure if there is none, and returns the axes.
"""

from selmaint.errors import needs_extra

with needs_extra("plot", "plotting"):
    from selmaint.report.charts import condition, convergence, cumulative, tradeoff, weakest
    from selmaint.report.diagram import block_diagram
    from selmaint.report.wear import wear

__all__ = ["block_diagram", "condition", "convergence", "cumulative", "tradeoff", "weakest", "wear"]
