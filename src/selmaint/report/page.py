"""The HTML page."""

import heapq
import re
import threading
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from io import StringIO
from pathlib import Path
from typing import Any, Literal

import jinja2
from markupsafe import Markup
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from selmaint.io import overview, summary
from selmaint.io.assumptions import assumptions
from selmaint.io.curve import curve_title, held_back, remarks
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
from selmaint.system.system import Subsystem, title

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
    actions = listed = plan.actions if plan else ()
    if len(actions) > _LISTED:
        listed = tuple(heapq.nlargest(_LISTED_OF_MANY, actions, key=lambda action: action.cost))
    extras = list(dict.fromkeys(name for action in listed for name in action.extra))[:2]
    many = len(listed) < len(actions)
    return environment.get_template("page.html").render(
        result=result,
        problem=problem,
        plan=plan,
        summary=summary,
        chain=overview.is_chain(problem),
        assumptions=assumptions(problem),
        figures=overview.figures(problem, plan) if plan else [],
        totals=overview.work_totals(problem, plan) if plan and many else [],
        listed=overview.work_list(problem, listed, extras),
        folded=overview.work_list(problem, actions, extras)
        if many and len(actions) <= _FOLDED
        else None,
        curve_title=curve_title(curves[0]),
        remarks=" ".join(remarks(curves[0])),
        **_diagrams(problem, plan),
        **_charts(problem, plan, curves),
    )


def _diagrams(problem: Problem, plan: Plan | None) -> dict[str, Any]:
    """None for separate assets, or for more sites than fit on a page."""
    every = problem.system.subsystems
    tiled = geometry_of(every) is None
    if problem.system.separate or (tiled and not overview.is_chain(problem)):
        return {"diagrams": [], "close_ups": []}
    weakest: list[int] = []
    for at in weakness(problem, plan, main_level(problem))[0][:_WEAKEST].tolist() if tiled else ():
        if geometry_of([every[each] for each in (*weakest, at)]):
            weakest.append(at)

    def before_and_after(subsystems: Sequence[Subsystem]) -> list[tuple[str, Markup]]:
        names = None if subsystems is every else list(map(title, subsystems))
        draw, height = (
            partial(block_diagram, problem, subsystems=names),
            height_of(geometry_of(subsystems)),
        )
        moments = [("Before", None), ("After", plan)] if plan else [("Now", None)]
        return [
            (when, _svg(f"{when}, {len(subsystems)}", height, partial(draw, p)))
            for when, p in moments
        ]

    close_up = [every[at] for at in sorted(weakest)]
    return {
        "tiled": tiled,
        "diagrams": before_and_after(every),
        "close_ups": before_and_after(close_up) if close_up else [],
    }


def _charts(problem: Problem, plan: Plan | None, curves: list[Tradeoff]) -> dict[str, Any]:
    def trade_offs(ax: Axes) -> None:
        for curve in curves:
            charts.tradeoff(curve, plan if curve is curves[-1] else None, ax=ax)

    saving: list[Any] = [
        name for name in ("cost", "time") if plan and getattr(plan, f"{name}_saved")
    ]
    sums = [partial(charts.cumulative, problem, plan, name) for name in saving if plan]
    bars = 0.7 + 0.24 * min(len(problem.system.subsystems), _WEAKEST)
    weakest = partial(charts.weakest, problem, plan, count=_WEAKEST)
    condition = partial(charts.condition, problem, plan)
    return {
        "condition": _svg("condition", 1.9, condition) if overview.is_stock(problem) else None,
        "weakest": None if problem.system.separate else _svg("weakest", bars, weakest),
        "cumulative": _svg("cumulative", 2.8, *sums) if sums else None,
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
