"""The plot of a fit."""

from io import BytesIO

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from selmaint.errors import InputError
from selmaint.report.style import MUTED, WIDTH, axes_for, legend, plain, short, state_colours
from selmaint.support.wording import Known
from selmaint.wear.chain import Chances
from selmaint.wear.fit import Fit

_MOST_PANELS = 60


def wear(fit: Fit, type: str | None = None, *, ax: Axes | None = None) -> Axes:
    """The share of one type's assets in each state, over the time since they were new.

    The type is by default the first. The dashed lines are the share that has failed, with every
    rate at its lower and at its upper 95% limit.
    """
    name = next(iter(fit.types)) if type is None else type
    if name not in fit.types:
        raise InputError(Known("type", fit.types).unknown(name), "type")
    own, ax = fit.types[name], axes_for(ax)
    times = np.linspace(0, 1.5 * sum(life or 0 for life in own.life), 200)
    shares, *limits = (
        Chances(np.array(r), times).matrices[:, -1] for r in (own.rates, own.low, own.high)
    )
    labels = [f" {short(state, 18)}" for state in fit.states]
    colours = state_colours(len(labels)).tolist()
    ax.stackplot(times, shares.T, labels=labels, colors=colours, edgecolor=MUTED, linewidth=0.4)
    for limit, label in zip(limits, ("95% limits", None), strict=True):
        ax.plot(times, limit[:, 0], "--", color="#f59e0b", linewidth=1.2, label=label)
    ax.set(xlim=(0, times[-1]), ylim=(0, 1))
    ax.set_title(short(name, 60), fontsize=10, parse_math=False)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    legend(ax, loc="center left", bbox_to_anchor=(1, 0.5), reverse=True)
    return plain(
        ax, f"{(fit.unit or 'time').capitalize()} since new, with no repair", "Share of assets"
    )


def wear_picture(fit: Fit, kind: str) -> bytes:
    """A panel for each type, as a file of some kind."""
    names, content = list(fit.types)[:_MOST_PANELS], BytesIO()
    figure = Figure((WIDTH, 2.8 * len(names)), layout="constrained")
    for at, name in enumerate(names, start=1):
        wear(fit, name, ax=figure.add_subplot(len(names), 1, at))
    figure.savefig(content, format=kind, dpi=120)
    return content.getvalue()
