"""What both charts share: time wrapped over rows, like lines of text, and a title."""

import math
import textwrap
from collections.abc import Sized
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from asc_env.model.block import CRANES
from asc_env.model.schedule import Schedule
from asc_env.plots.activity import duration
from asc_env.plots.lettering import drawable, literal
from asc_env.plots.style import FONT_SIZE, new_figure

MAX_ROWS = 10
SUBTASKS_PER_ROW = 20  # of the busier crane
_WIDTH = 8.0
_MARGINS = 0.7, 1.0  # inches across and down, for axis labels, the title and the legend


class Panel(NamedTuple):
    """One row of a chart. `width` and `height` estimate its size, in points."""

    axes: Axes
    start: float
    end: float
    width: float
    height: float

    def shows(self, start: float, end: float) -> bool:
        return start <= self.end and end >= self.start

    def holds(self, time: float) -> bool:
        return self.start <= time < self.end

    def points(self, seconds: float) -> float:
        return seconds / (self.end - self.start) * self.width


def row_count(schedule: Schedule) -> int:
    busiest = max(len(schedule.of(crane)) for crane in CRANES)
    return min(max(1, math.ceil(busiest / SUBTASKS_PER_ROW)), MAX_ROWS)


def new_timeline(
    schedule: Schedule, title: str | None, rows: int, row_height: float
) -> tuple[Figure, list[Panel]]:
    """`title` defaults to the instance's name and figures; an empty one is left out."""
    figure, all_axes = new_figure(_WIDTH, rows * row_height + _MARGINS[1], rows=rows)
    span = _rounded_up(duration(schedule) * 1.01 / rows)
    size = 72 * (_WIDTH - _MARGINS[0]), 72 * (row_height - 0.2)
    panels = [Panel(axes, i * span, (i + 1) * span, *size) for i, axes in enumerate(all_axes)]
    for panel in panels:
        panel.axes.set_xlim(panel.start, panel.end)
        panel.axes.xaxis.set_major_locator(MaxNLocator(10, steps=[1, 2, 5, 10]))
        panel.axes.ticklabel_format(axis="x", style="plain", useOffset=False)
    all_axes[-1].set_xlabel("Time (s)")
    title = _default_title(schedule) if title is None else title
    if title:
        lines = "\n".join(textwrap.fill(line, 85) for line in title.splitlines())
        figure.suptitle(drawable(lines), fontsize=FONT_SIZE + 2, **literal())
    return figure, panels


def legend_columns(entries: Sized, most: int) -> int:
    """A legend with more entries than fit side by side takes two lines."""
    return len(entries) if len(entries) <= most else math.ceil(len(entries) / 2)


def _rounded_up(seconds: float) -> float:
    unit = 10.0 ** (math.floor(math.log10(seconds)) - 1)
    return math.ceil(seconds / unit) * unit


def _default_title(schedule: Schedule) -> str:
    instance = schedule.instance
    count = len(instance.jobs)
    facts = f"{count:,} job{'s' * (count != 1)}, makespan {schedule.makespan:,} s"
    ends = {(subtask.job, subtask.destination) for subtask in schedule.subtasks}
    finished = all((job.id, job.destination) in ends for job in instance.jobs)
    if finished and instance.objective != "makespan":
        facts += f", mean {instance.objective.replace('_', ' ')} {schedule.value:,.1f} s"
    return f"{instance.name[:40]}: {facts}" if instance.name else facts
