"""What all plots share. Nothing is told by hue alone: marks differ in lightness and in shape."""

from typing import TYPE_CHECKING, Any, cast

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from selmaint.support.values import Floats
from selmaint.support.wording import printable

DARK, MUTED, ACCENT = "#17365d", "#6b7280", "#c2570c"
WIDTH = 7.2  # inches: the text width of a printed page

if TYPE_CHECKING:

    class Drawn(Axes):
        """Axes whose `figure` a type checker will let a caller save."""

        @property
        def figure(self) -> Figure: ...

else:
    Drawn = Axes


def axes_for(ax: Axes | None, height: float = 3.2) -> Drawn:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(WIDTH, height), layout="constrained").add_subplot()
    return cast(Drawn, ax)


def plain(ax: Axes, x: str, y: str) -> Drawn:
    """Label a chart, and take away what is not needed to read it."""
    ax.set_xlabel(x, parse_math=False, fontsize=9)
    ax.set_ylabel(y, parse_math=False, fontsize=9)
    ax.tick_params(labelsize=8)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#e5e7eb", linewidth=0.6)
    ax.set_axisbelow(True)
    return cast(Drawn, ax)


def legend(ax: Axes, **options: Any) -> None:
    for text in ax.legend(frameon=False, fontsize=8, **options).get_texts():
        text.set_parse_math(False)


def state_colours(count: int) -> Floats:
    """From dark for failed to light for perfect."""
    return np.asarray(colormaps["YlGnBu_r"](np.linspace(0.02, 0.95, count)))


def ink_on(colour: Floats) -> str:
    return "white" if colour[:3] @ (0.3, 0.59, 0.11) < 0.5 else "black"


def short(name: object, most: int) -> str:
    """A name that fits, with both its ends: ids often differ only in the last characters."""
    text = printable(str(name))
    return text if len(text) <= most else f"{text[: (most - 1) // 2]}…{text[-(most // 2) :]}"
