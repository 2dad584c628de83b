"""How a plan's figures spread over simulated runs."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from asc_env.errors import counted
from asc_env.model.clock import Start
from asc_env.model.histogram import histogram
from asc_env.plots.lettering import drawable, literal, point_out_boxes
from asc_env.plots.style import BLUE, FONT_SIZE, GREY, INK, SKY, VERMILION, new_figure
from asc_env.plots.times import TimeRange, clock_marks, seconds_text


class Panel(NamedTuple):
    """One figure's value in each run, in seconds, and the values that are marked."""

    measure: str
    samples: Sequence[float]
    planned: float
    mean: float
    p95: float
    clock: Start | None = None  # if the samples are moments, and the plan has clock times


def distribution_chart(panels: Sequence[Panel], name: str, noise: float) -> Figure:
    figure, rows = new_figure(height=0.7 + 2.3 * len(panels), rows=len(panels))
    figure.set_layout_engine("constrained", hspace=0.08)
    for axes, panel in zip(rows, panels, strict=True):
        _draw(axes, panel)
    runs = f"{counted(len(panels[0].samples), 'run')} with handling noise {noise:g}"
    title = f"{name}: {runs}" if name else runs
    point_out_boxes([title])
    rows[0].set_title(drawable(title), loc="left", fontsize=FONT_SIZE + 2, **literal(title))
    return figure


def _draw(axes: Axes, panel: Panel) -> None:
    edges, counts = histogram(panel.samples, 40 if len(panel.samples) >= 100 else 15)
    low, high = min(edges[0], panel.planned), max(edges[-1], panel.planned)
    if min(panel.samples) == max(panel.samples):  # one range would be too thin to see
        half = max(high - low, 1) / 40
        edges = [edges[0] - half, edges[0] + half]
        low, high = low - 20 * half, high + 20 * half
    width = edges[1] - edges[0]
    middles = [edge + width / 2 for edge in edges[:-1]]
    axes.bar(middles, counts, 0.92 * width, color=SKY)
    axes.set_ylim(-0.02 * max(counts), 1.05 * max(counts))  # or the axis would hide a single run
    marks = [
        ("planned", panel.planned, INK, "-"),
        ("mean", panel.mean, BLUE, "--"),
        ("95th percentile", panel.p95, VERMILION, ":"),
    ]
    for mark, value, colour, dashes in marks:
        label = f"{mark}: {seconds_text(round(value, 1))}"
        axes.axvline(value, color=colour, ls=dashes, lw=1.3, label=label)
    shown = TimeRange(low - 0.03 * (high - low), high + 0.03 * (high - low))
    axes.set(xlim=shown, xlabel=f"{panel.measure} (s)", ylabel="runs")
    axes.ticklabel_format(axis="x", style="plain", useOffset=False)
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), fontsize=FONT_SIZE, frameon=False)
    if panel.clock is not None and (times := clock_marks(panel.clock, shown, 6)):
        top = axes.secondary_xaxis("top")
        top.set_xticks(list(times), list(times.values()))
        top.tick_params(labelsize=FONT_SIZE, color=GREY, length=2.5, width=0.6)
        top.spines["top"].set(color=GREY, linewidth=0.6)
