"""The HTML page."""

import re
import threading
import warnings
from collections.abc import Callable
from functools import partial
from io import StringIO
from pathlib import Path
from typing import Any, Literal

import jinja2
from markupsafe import Markup
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from selmaint.io import summary
from selmaint.io.assumptions import assumptions
from selmaint.io.curve import curve_title, held_back, ten_percent_more
from selmaint.objectives.builtin import MinTime
from selmaint.planning.tradeoff import Tradeoff, main_level, spread, tradeoff
from selmaint.problem.plan import Plan
from selmaint.problem.problem import Problem
from selmaint.problem.result import Result
from selmaint.report import charts
from selmaint.report.diagram import block_diagram, geometry_of, height_of
from selmaint.report.measures import weakness
from selmaint.report.style import WIDTH
from selmaint.support.wording import amount, counted, printable
from selmaint.system.system import Subsystem

_LISTED, _LISTED_OF_MANY, _FOLDED = 200, 40, 20_000  # repairs
_WEAKEST = 10
_UNPROVEN_SECONDS = 3.0
_DRAWING = threading.Lock()  # matplotlib's settings are global


def default_curves(result: Result, time_limit: float | None) -> list[Tradeoff]:
    """The curve that the plan lies on; and, if the other limit holds it back, one without that."""
    problem, limits = result.problem, result.problem.limits
    only_time = limits.cost is None and limits.time is not None
    timed = isinstance(problem.objective, MinTime) or only_time
    resource: Literal["cost", "time"] = "time" if timed else "cost"
    points = spread(problem, resource, 11) + [getattr(p, resource) for p in (result.plan,) if p]
    if time_limit is None and result.status in ("feasible", "unknown"):
        time_limit = _UNPROVEN_SECONDS  # what could not be proven once would stall at every point
    find = partial(tradeoff, problem, resource, at=points, time_limit=time_limit)
    curve = find()
    return [curve, find(keep_other_limit=False)] if held_back(curve) else [curve]


def render(result: Result, curves: list[Tradeoff]) -> str:
    problem, plan = result.problem, result.plan
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters.update(amount=amount, counted=counted)
    actions = plan.actions if plan else ()
    listed = actions
    if len(actions) > _LISTED:
        listed = tuple(sorted(actions, key=lambda action: -action.cost)[:_LISTED_OF_MANY])
    return environment.get_template("page.html").render(
        result=result,
        problem=problem,
        plan=plan,
        summary=summary,
        assumptions=assumptions(problem),
        listed=listed,
        folded=actions if len(listed) < len(actions) <= _FOLDED else (),
        extras=list(dict.fromkeys(name for action in listed for name in action.extra))[:2],
        curve_title=curve_title(curves[0]),
        remarks=f"{ten_percent_more(curves[0])} {held_back(curves[0])}",
        **_figures(problem, plan, curves),
    )


def _figures(problem: Problem, plan: Plan | None, curves: list[Tradeoff]) -> dict[str, Any]:
    every = problem.system.subsystems
    tiled = geometry_of(every) is None
    close_up: list[Subsystem] = []
    for at in weakness(problem, plan, main_level(problem))[0][:_WEAKEST] if tiled else ():
        if geometry_of([*close_up, every[at]]):
            close_up.append(every[at])

    def before_and_after(subsystems: list[Subsystem]) -> list[tuple[str, Markup]]:
        names = [subsystem.name for subsystem in subsystems]
        draw = partial(block_diagram, problem, subsystems=names)
        height = height_of(geometry_of(sorted(subsystems, key=lambda s: order[s.name])))
        moments = [("Before", None), ("After", plan)] if plan else [("Now", None)]
        return [
            (when, _svg(f"{when}, {len(names)}", height, partial(draw, p))) for when, p in moments
        ]

    def trade_offs(ax: Axes) -> None:
        for curve in curves:
            charts.tradeoff(curve, plan if curve is curves[-1] else None, ax=ax)

    order = {subsystem.name: at for at, subsystem in enumerate(every)}
    sums = [partial(charts.cumulative, problem, plan, r) for r in ("cost", "time") if plan]
    bars = 0.7 + 0.24 * min(len(every), _WEAKEST)
    return {
        "tiled": tiled,
        "diagrams": before_and_after(list(every)),
        "close_ups": before_and_after(close_up) if close_up else [],
        "weakest": _svg("weakest", bars, partial(charts.weakest, problem, plan, count=_WEAKEST)),
        "cumulative": _svg("cumulative", 2.8, *sums) if plan and plan.actions else None,
        "tradeoff": _svg("tradeoff", 2.9, trade_offs),
    }


def _svg(salt: str, height: float, *panels: Callable[..., object]) -> Markup:
    """Plots side by side. Text stays text, which matplotlib escapes and the browser sets."""
    settings = {"svg.fonttype": "none", "svg.hashsalt": salt}
    page = StringIO()
    with _DRAWING, style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure = Figure((WIDTH, height), layout="constrained")
        for at, draw in enumerate(panels, start=1):
            draw(ax=figure.add_subplot(1, len(panels), at))
        bare = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        figure.savefig(page, format="svg", metadata=bare)
    drawing = page.getvalue()
    return Markup(re.sub(r'<g id="\w+_\d+"', "<g", drawing[drawing.index("<svg") :]))
