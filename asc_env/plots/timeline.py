"""What both charts share: time wrapped over rows and pages, like lines of text, and a title."""

import math
import textwrap
from collections import Counter
from collections.abc import Sized
from datetime import datetime
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from asc_env.errors import InputError, quote
from asc_env.model.durations import duration_text
from asc_env.model.objectives import DEFINITIONS
from asc_env.model.schedule import Schedule
from asc_env.model.values import whole_number
from asc_env.plots.activity import duration, now_of
from asc_env.plots.lettering import drawable, literal, point_out_boxes, shortened
from asc_env.plots.style import FONT_SIZE, INK, new_figure
from asc_env.plots.times import Moment, TimeRange, clock_marks, moment_text, time_range

MAX_ROWS = 40  # of a figure that is not broken into pages
ROWS_PER_PAGE = 6
SUBTASKS_PER_ROW = 20  # of the busier crane, on average
_SUBTASKS_WITH_LONG_IDS, _LONG_ID = 13, 6
_FULLEST_ROW = 1.4  # times the average
_WIDTH = 8.0
_LEGEND_COLUMNS = 6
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

    def clear_of_edges(self, time: float, width: float) -> float:
        """The nearest time at which a centred text of `width` points stays within the row."""
        half = width / 2 / self.points(1)
        return min(max(time, self.start + half), self.end - half)


class Sheet(NamedTuple):
    """What one figure shows."""

    rows: list[TimeRange]
    title: str


def sheets(
    schedule: Schedule,
    title: str | None,
    since: Moment | None,
    until: Moment | None,
    *,
    paged: bool,
) -> list[Sheet]:
    """The pages of a chart, or else all of it as one sheet."""
    shown = time_range(schedule, since, until)
    title = default_title(schedule) if title is None else title
    ids = (shortened(s.job) for s in schedule.subtasks if shown.start <= s.drop <= shown.end)
    point_out_boxes([title, *ids])
    count = row_count(schedule, shown)
    if not paged:
        return [Sheet(rows_of(schedule, shown, min(count, MAX_ROWS)), title)]
    rows = rows_of(schedule, shown, count)
    pages = [rows[first : first + ROWS_PER_PAGE] for first in range(0, len(rows), ROWS_PER_PAGE)]
    if len(pages) == 1:
        return [Sheet(rows, title)]
    return [
        Sheet(page, f"{title}\npage {number} of {len(pages)}".strip())
        for number, page in enumerate(pages, 1)
    ]


def one_sheet(
    schedule: Schedule,
    title: str | None,
    since: Moment | None,
    until: Moment | None,
    page: int | None,
) -> Sheet:
    found = sheets(schedule, title, since, until, paged=page is not None)
    if page is None:
        return found[0]
    if whole_number("page", page, 1) > len(found):
        raise InputError(f"there is no page {quote(page)}: the last one is {len(found)}")
    return found[page - 1]


def row_count(schedule: Schedule, shown: TimeRange) -> int:
    """Enough rows for the work in `shown`, and up to three times that if it comes in bursts."""
    work = [s for s in schedule.subtasks if shown.start <= s.pick < shown.end]

    def fullest(rows: int) -> int:
        span = shown.seconds / rows
        counts = Counter((s.crane, (s.pick - shown.start) // span) for s in work)
        return max(counts.values(), default=1)

    long_ids = sum(len(subtask.job) for subtask in work) > _LONG_ID * len(work)
    per_row = _SUBTASKS_WITH_LONG_IDS if long_ids else SUBTASKS_PER_ROW
    least = math.ceil(fullest(1) / per_row)
    choices = [math.ceil(least * factor) for factor in (1, 1.25, 1.5, 2, 3)]
    return next((n for n in choices if fullest(n) <= _FULLEST_ROW * per_row), choices[-1])


def rows_of(schedule: Schedule, shown: TimeRange, count: int) -> list[TimeRange]:
    span = shown.seconds / count
    if shown.end >= duration(schedule):  # the last drop gets some room
        span = _rounded_up(span * 1.01)
        count = min(count, math.floor(shown.seconds / span) + 1)
    return [TimeRange(shown.start + i * span, shown.start + (i + 1) * span) for i in range(count)]


def new_timeline(schedule: Schedule, sheet: Sheet, row_height: float) -> tuple[Figure, list[Panel]]:
    """An empty title is left out."""
    count, clock = len(sheet.rows), schedule.instance.start
    figure, all_axes = new_figure(_WIDTH, count * row_height + _MARGINS[1], rows=count)
    size = 72 * (_WIDTH - _MARGINS[0]), 72 * (row_height - 0.2)
    # The default gap is a share of the figure, which would be far too wide in a tall one.
    figure.set_layout_engine("constrained", hspace=0)
    for axes, row in zip(all_axes, sheet.rows, strict=True):
        if clock is None:
            axes.xaxis.set_major_locator(MaxNLocator(10, steps=[1, 2, 5, 10]))
            axes.ticklabel_format(axis="x", style="plain", useOffset=False)
        else:
            marks = clock_marks(clock, row)
            axes.set_xticks(list(marks), list(marks.values()))
        axes.set_xlim(row)
        if (now := now_of(schedule)) is not None and row.start <= now <= row.end:
            axes.axvline(now, color=INK, linewidth=1, zorder=5, gid="now")
            above = ("data", "axes fraction"), "offset points"
            look: dict[str, Any] = {"ha": "center", "va": "bottom", "fontsize": FONT_SIZE}
            axes.annotate("now", (now, 1), (0, 1), *above, **look)
    label = "Time (s)" if clock is None else "Clock time"
    if isinstance(clock, datetime):
        label += f" (the plan begins at {moment_text(clock, 0)})"
    all_axes[-1].set_xlabel(label)
    if sheet.title:
        lines = "\n".join(textwrap.fill(line, 85) for line in sheet.title.splitlines())
        figure.suptitle(drawable(lines), fontsize=FONT_SIZE + 2, **literal(lines))
    rows = zip(all_axes, sheet.rows, strict=True)
    return figure, [Panel(axes, *row, *size) for axes, row in rows]


def legend_columns(entries: Sized, most: int) -> int:
    """A legend with more entries than fit side by side takes several lines."""
    if len(entries) <= most:
        return len(entries)
    return math.ceil(len(entries) / math.ceil(len(entries) / _LEGEND_COLUMNS))


def _rounded_up(seconds: float) -> float:
    unit = 10.0 ** (math.floor(math.log10(seconds)) - 1)
    return math.ceil(seconds / unit) * unit


def default_title(schedule: Schedule) -> str:
    instance = schedule.instance
    count = len(instance.jobs)

    def length(seconds: float, style: str) -> str:
        return f"{seconds:{style}} s" if instance.start is None else duration_text(seconds)

    facts = f"{count:,} job{'s' * (count != 1)}, makespan {length(schedule.makespan, ',')}"
    ends = {(subtask.job, subtask.destination) for subtask in schedule.subtasks}
    finished = all((job.id, job.destination) in ends for job in instance.jobs)
    if finished and instance.objective != "makespan":
        facts += f", {DEFINITIONS[instance.objective].title} {length(schedule.value, ',.1f')}"
    return f"{instance.name[:40]}: {facts}" if instance.name else facts
