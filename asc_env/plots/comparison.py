"""Methods' gaps, against the size of the instances and against run time."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, StrMethodFormatter, SymmetricalLogLocator

from asc_env.plots.lettering import drawable, literal, point_out_boxes
from asc_env.plots.style import FAINT, FONT_SIZE, SERIES_COLOURS, new_figure

_MARKERS = "os^Dv<P>X*h"  # with the colours, they tell 77 methods apart
_LINEAR_UP_TO = 10  # percent; wider gaps would flatten the good methods, and get a log scale
_MOST_TICKS = 10
_LONGEST_NAME = 36


class Point(NamedTuple):
    """One method's mean gap and median run time over the instances of one size."""

    jobs: int
    gap: float
    margin: float
    seconds: float


Curves = Mapping[str, Sequence[Point]]


def gap_by_size_chart(curves: Curves, reference: str) -> Figure:
    figure, [axes] = new_figure()
    handles = []
    for place, (points, look) in enumerate(zip(curves.values(), _looks(), strict=False)):
        aside = 1.012 ** (place - (len(curves) - 1) / 2)  # so that equal points all show
        jobs, gaps, margins, _ = zip(*points, strict=True)
        spans = [list(map(min, gaps, margins)), margins]  # no gap is below 0
        x = [count * aside for count in jobs]
        handles.append(axes.errorbar(x, gaps, spans, markersize=4, elinewidth=0.6, **look)[0])
    sizes = _sizes(curves)
    axes.set_xscale("log")
    axes.set_xlim(sizes[0] / 1.25, sizes[-1] * 1.25)
    axes.set_xticks(_spaced(sizes))
    _finish(axes, curves, handles, "jobs", reference)
    return figure


def gap_by_time_chart(curves: Curves, reference: str) -> Figure:
    figure, [axes] = new_figure()
    handles, sizes = [], _sizes(curves)
    for points, look in zip(curves.values(), _looks(), strict=False):
        jobs, gaps, _, seconds = zip(*points, strict=True)
        x = [max(time, 1e-5) for time in seconds]  # a log scale has no 0
        handles += axes.plot(x, gaps, markevery=[], markersize=4, **look)
        areas = [(2.5 + 4 * (sizes.index(count) + 1) / len(sizes)) ** 2 for count in jobs]
        axes.scatter(x, gaps, areas, color=look["color"], marker=look["marker"], lw=0, zorder=3)
    axes.set_xscale("log")
    shown = f"markers grow from {sizes[0]} to {sizes[-1]}" if len(sizes) > 1 else f"at {sizes[0]}"
    _finish(axes, curves, handles, f"median seconds for one instance ({shown} jobs)", reference)
    return figure


def _looks() -> Any:
    for colour, marker in zip(cycle(SERIES_COLOURS), cycle(_MARKERS)):
        yield {"color": colour, "marker": marker, "lw": 1}


def _sizes(curves: Curves) -> list[int]:
    return sorted({point.jobs for points in curves.values() for point in points})


def _spaced(sizes: Sequence[int]) -> list[int]:
    """Those sizes whose labels have room on a log scale."""
    step, ticks = (1.5 * sizes[-1] / sizes[0]) ** (1 / (2 * _MOST_TICKS)), [sizes[0]]
    for size in sizes:
        if size >= ticks[-1] * step:
            ticks.append(size)
    return ticks


def _finish(axes: Axes, curves: Curves, handles: list[Any], x: str, reference: str) -> None:
    points = [point for curve in curves.values() for point in curve]
    top = max(1.0, *(point.gap + min(point.margin, point.gap) for point in points))
    if max(point.gap for point in points) > _LINEAR_UP_TO:
        axes.set_yscale("symlog", linthresh=1, linscale=0.5)
        steps = (1, 2, 5) if top < 1000 else (1,)
        ticks = SymmetricalLogLocator(subs=steps, linthresh=1, base=10).tick_values(0, 1.2 * top)
        axes.set_yticks([tick for tick in ticks if tick == 0 or tick >= 1])
        axes.set_ylim(-0.15, 1.2 * top)
    else:
        axes.set_ylim(-0.04 * top, 1.05 * top)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.yaxis.set_minor_locator(NullLocator())
    axes.tick_params(which="minor", bottom=False, labelbottom=False)
    axes.grid(axis="y", color=FAINT, lw=0.6)
    axes.set(xlabel=x, ylabel=f"gap to the {reference} (%)")
    names = [n if len(n) <= _LONGEST_NAME else f"…{n[1 - _LONGEST_NAME :]}" for n in curves]
    point_out_boxes(names)
    # Names are set afterwards, since a legend drops one that starts with an underscore.
    legend = axes.legend(
        handles,
        ["name"] * len(names),
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        fontsize=FONT_SIZE,
        frameon=False,
        ncols=1 + len(names) // 17,
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=drawable(name), **literal(name))
