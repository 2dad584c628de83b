"""Line charts: the objective by handshake bay, and convergence."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from asc_env.plots.lettering import drawable, literal, point_out_boxes
from asc_env.plots.style import FONT_SIZE, GREY, VERMILION, new_figure
from asc_env.plots.times import seconds_text


def bay_chart(
    curves: Mapping[str, Mapping[int, float]],
    bounds: Mapping[int, float],
    objective: str,
    title: str,
) -> Figure:
    """Each method's value at the bays that it solved, over the lower bound at all of them."""
    figure, [axes] = new_figure()
    axes.plot(list(bounds), list(bounds.values()), "--", color=GREY, lw=1, label="lower bound")
    for (name, values), marker in zip(curves.items(), cycle("ox+"), strict=False):
        axes.plot(list(values), list(values.values()), marker, markersize=4, label=name)
    value, bay = min((value, bay) for values in curves.values() for bay, value in values.items())
    axes.axvline(bay, color=VERMILION, lw=0.6, zorder=0)
    ring: dict[str, Any] = {"markersize": 10, "color": VERMILION, "fillstyle": "none"}
    axes.plot(bay, value, "o", gid="best", label=f"best: bay {bay}, {seconds_text(value)}", **ring)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    _letter(axes, title, "handshake bay", f"{objective.replace('_', ' ')} (s)")
    return figure


def line_chart(
    curves: Mapping[str, tuple[Sequence[float], Sequence[float]]], x: str, y: str, title: str
) -> Figure:
    figure, [axes] = new_figure()
    for (name, points), dashes in zip(curves.items(), cycle(["-", "--", "-.", ":"]), strict=False):
        axes.plot(*points, dashes, lw=1.2, label=name)
    _letter(axes, title, x, y)
    return figure


def _letter(axes: Axes, title: str, x: str, y: str) -> None:
    axes.set(xlabel=x, ylabel=y)
    point_out_boxes([title])
    axes.set_title(drawable(title), loc="left", fontsize=FONT_SIZE + 2, **literal(title))
    axes.legend(fontsize=FONT_SIZE, frameon=False)
