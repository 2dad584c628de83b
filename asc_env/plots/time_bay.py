"""The time-bay chart: where each crane is, and what it does there."""

from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from asc_env.model.block import CRANES, Block, Crane
from asc_env.model.paths import CranePath, crane_paths
from asc_env.model.result import Result
from asc_env.model.schedule import Schedule
from asc_env.model.stock import buffer_use
from asc_env.model.waits import CAUSES, Wait, waits
from asc_env.plots.activity import (
    ACTIVITIES,
    Absence,
    Activity,
    Stretch,
    absences,
    handovers,
    held_up_at,
    instants,
    mid_carry,
    stretches,
    wait_name,
)
from asc_env.plots.arguments import schedule_of
from asc_env.plots.buffers import STRIP_INCHES, buffer_entries, draw_buffers
from asc_env.plots.labels import Labels
from asc_env.plots.style import (
    ABSENCE_COLOURS,
    CRANE_COLOURS,
    FAINT,
    FONT_SIZE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    YELLOW,
)
from asc_env.plots.timeline import (
    SUBTASKS_PER_ROW,
    Panel,
    Sheet,
    legend_columns,
    new_timeline,
    one_sheet,
)
from asc_env.plots.times import Moment

_LINES: dict[Activity, dict[str, Any]] = {
    "loaded": {"linewidth": 1.6, "linestyle": "solid"},
    "empty": {"linewidth": 0.8, "linestyle": (0, (4, 2))},
    "handling": {"linewidth": 4.5, "linestyle": "solid"},
    "waiting": {"linewidth": 1.4, "linestyle": (0, (0.8, 0.9))},
}
_MARK = {"linestyle": "none", "markeredgecolor": INK, "markeredgewidth": 0.5}
_MARKS: dict[str, dict[str, Any]] = {
    "handover": _MARK | {"marker": "o", "markersize": 3, "markerfacecolor": "white"},
    "interference": _MARK | {"marker": "X", "markersize": 6, "markerfacecolor": YELLOW},
    "after wait": _MARK | {"marker": "D", "markersize": 4, "markerfacecolor": GREEN},
    "capacity wait": _MARK | {"marker": "s", "markersize": 4.5, "markerfacecolor": PURPLE},
    "wait for vehicle": _MARK | {"marker": "^", "markersize": 5.5, "markerfacecolor": ORANGE},
}
_MARKED_WAITS = {cause: wait_name(cause) for cause in CAUSES if wait_name(cause) in _MARKS}
_MARKED_WAITS["interference"] = "interference"
_ABSENCE_WIDTH = 7
_INSTANT = {"linestyle": "none", "marker": "|", "markersize": 4.5, "markeredgewidth": 1.2}
_BAY_MARGIN = 0.07  # of the block's length, above and below it


def time_bay_chart(
    schedule: Schedule | Result,
    *,
    title: str | None = None,
    since: Moment | None = None,
    until: Moment | None = None,
    page: int | None = None,
) -> Figure:
    """A Matplotlib figure of both cranes' positions over time, with handovers and interferences.

    Args:
        schedule: A result, or a whole or partial schedule. A long plan is wrapped over rows.
        title: By default, the instance's name and the makespan.
        since: Where the chart begins, in seconds. If the instance has a `start`, it may be a clock
            time: a `time`, a `datetime`, or text such as "08:30".
        until: Where it ends.
        page: Shows only this page of a long chart, counted from 1.

    Raises:
        InputError: If there is no schedule, or the time range or the page is not in the plan.

    Example:
        >>> from asc_env.plots import save_figure, time_bay_chart
        >>> result = baselines.solve(asc_env.generate(5, seed=0))
        >>> save_figure(time_bay_chart(result), "plan.png")
    """
    schedule = schedule_of(schedule)
    return time_bay_figure(schedule, one_sheet(schedule, title, since, until, page))


def time_bay_figure(schedule: Schedule, sheet: Sheet) -> Figure:
    height = (2.8 if len(sheet.rows) == 1 else 1.7) + STRIP_INCHES * len(buffer_use(schedule))
    figure, panels = new_timeline(schedule, sheet, height)
    draw_time_bay(figure, panels, schedule)
    return figure


def draw_time_bay(figure: Figure, panels: list[Panel], schedule: Schedule) -> None:
    block = schedule.instance.block
    paths = crane_paths(schedule)
    pieces = {crane: stretches(schedule, crane, paths[crane]) for crane in CRANES}
    # Past the most rows, finer lines keep the pattern visible where single moves are not.
    work = [s for s in schedule.subtasks if panels[0].start <= s.drop and s.pick <= panels[-1].end]
    crowding = len(work) / (2 * SUBTASKS_PER_ROW * len(panels))
    scale = min(1.0, max(0.35, 1.5 / max(crowding, 1)))
    uses, margin = buffer_use(schedule), _BAY_MARGIN * block.land_end
    away = {crane: absences(schedule, crane) for crane in CRANES}
    for panel in panels:
        panel.axes.set_ylim(-margin, block.land_end + margin)
        _draw_block(panel.axes, block)
        draw_buffers(panel, uses, panel.height / 72 - STRIP_INCHES * len(uses))
    for crane in CRANES:
        _draw_absences(panels, crane, away[crane])
        _draw_path(panels, crane, pieces[crane], block.start_bays[CRANES.index(crane)], scale)
        ticks, style = instants(schedule, crane), _INSTANT | {"color": CRANE_COLOURS[crane]}
        for panel in panels:
            _draw_marks(panel, ticks, f"{crane} instant", style, scale)

    marks: dict[str, list[tuple[float, float]]] = {name: [] for name in _MARKS}
    marks["handover"] = [(handover.time, handover.bay) for handover in handovers(schedule)]
    delays = [wait for wait in waits(schedule) if wait.cause in _MARKED_WAITS]
    places = [_mark_of(wait, pieces[wait.crane], paths[wait.crane], block) for wait in delays]
    for wait, place in zip(delays, places, strict=True):
        marks[_MARKED_WAITS[wait.cause]].append(place)
    carries = [(subtask, mid_carry(schedule, subtask)) for subtask in work]
    for panel in panels:
        for name, style in _MARKS.items():
            _draw_marks(panel, marks[name], name, style, scale)
        if scale > 0.5:
            labels = Labels(panel, -margin, block.land_end + margin)
            labels.keep_clear(marks["handover"] + places)
            for wait, (time, bay) in zip(delays, places, strict=True):
                if wait.mode:
                    labels.add_mode(wait.mode, time, bay, wait.crane)
            for subtask, time in carries:
                if panel.holds(time):
                    labels.add_job(subtask, time, float(paths[subtask.crane].at(time)))
    kinds = {absence.kind for crane in CRANES for absence in away[crane]}
    more: list[Artist] = [Line2D([], [], label=n, **_MARKS[n]) for n in _MARKS if marks[n]]
    more += [Patch(label=k, color=c, linewidth=0) for k, c in ABSENCE_COLOURS.items() if k in kinds]
    _add_legend(figure, [*more, *buffer_entries(uses)])


def _draw_block(axes: Axes, block: Block) -> None:
    axes.set_ylabel("Bay")
    for bay in (0, block.land_end):
        axes.axhline(bay, color=FAINT, linewidth=0.8, zorder=0)
    if block.relay == "fixed":
        axes.axhline(block.handshake_bay, color=GREY, linewidth=0.5, zorder=0, gid="handshake")
    middle = block.handshake_bay if block.relay == "fixed" else block.land_end // 2
    ticks = {0: "sea 0", block.land_end: f"land {block.land_end}"}
    if 0.1 <= middle / block.land_end <= 0.9:
        ticks[middle] = f"h = {middle}" if block.relay == "fixed" else str(middle)
        if block.handshake_capacity:
            ticks[middle] += f"\nholds {block.handshake_capacity:,}"
    else:
        ticks[block.land_end // 2] = str(block.land_end // 2)
    axes.set_yticks(list(ticks), list(ticks.values()))


def _draw_path(
    panels: list[Panel], crane: Crane, pieces: list[Stretch], start_bay: int, scale: float
) -> None:
    colour = CRANE_COLOURS[crane]
    for activity in ACTIVITIES:
        lines = [piece.corners for piece in pieces if piece.activity == activity]
        style = _LINES[activity] | {"linewidth": _LINES[activity]["linewidth"] * scale}
        for panel in panels:
            shown = [line for line in lines if panel.shows(line[0, 0], line[-1, 0])]
            collection = LineCollection(shown, color=colour, gid=f"{crane} {activity}", **style)
            panel.axes.add_collection(collection, autolim=False)
    start: dict[str, Any] = {"marker": ">", "markersize": 4, "color": colour}
    if panels[0].holds(0):
        panels[0].axes.add_line(Line2D([0], [start_bay], clip_on=False, **start))


def _draw_absences(panels: list[Panel], crane: Crane, away: list[Absence]) -> None:
    for kind, start, end, bay in away:
        line = [(start, bay), (end, bay)]
        style: dict[str, Any] = {"color": ABSENCE_COLOURS[kind], "linewidth": _ABSENCE_WIDTH}
        for panel in (panel for panel in panels if panel.shows(start, end)):
            band = LineCollection([line], gid=f"{crane} {kind}", zorder=1, **style)
            panel.axes.add_collection(band, autolim=False)


def _mark_of(
    wait: Wait, pieces: list[Stretch], path: CranePath, block: Block
) -> tuple[float, float]:
    """Beside the place where the crane is held up, on its own side."""
    time = held_up_at(wait, pieces)
    aside = 0.07 * block.land_end * (1 if wait.crane == "land" else -1)
    return time, min(max(float(path.at(time)) + aside, 0), block.land_end)


def _draw_marks(
    panel: Panel, marks: list[tuple[float, float]], name: str, style: dict[str, Any], scale: float
) -> None:
    if shown := [mark for mark in marks if panel.holds(mark[0])]:
        times, bays = zip(*shown, strict=True)
        sizes = {key: style[key] * scale for key in ("markersize", "markeredgewidth")}
        panel.axes.add_line(Line2D(times, bays, gid=name, zorder=4, **style | sizes))


def _add_legend(figure: Figure, more: list[Artist]) -> None:
    entries = [Line2D([], [], color=CRANE_COLOURS[c], label=f"{c} crane") for c in CRANES]
    entries += [
        Line2D([], [], color=INK, label=activity, solid_capstyle="butt", **_LINES[activity])
        for activity in ACTIVITIES
    ]
    handles = [*entries, *more]
    figure.legend(
        handles=handles,
        loc="outside lower center",
        ncols=legend_columns(handles, 8),
        fontsize=FONT_SIZE,
        frameon=False,
        columnspacing=1.3,
        handletextpad=0.5,
    )
