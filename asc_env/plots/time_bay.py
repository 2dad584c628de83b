"""The time-bay chart: where each crane is, and what it does there."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from asc_env.model.block import CRANES, Block, Crane
from asc_env.model.paths import CranePath, crane_paths
from asc_env.model.schedule import Schedule
from asc_env.model.waits import Wait, waits
from asc_env.plots.activity import (
    ACTIVITIES,
    Activity,
    Stretch,
    handovers,
    held_up_at,
    mid_carry,
    stretches,
)
from asc_env.plots.labels import Labels
from asc_env.plots.style import CRANE_COLOURS, FAINT, FONT_SIZE, GREY, INK, YELLOW
from asc_env.plots.timeline import SUBTASKS_PER_ROW, Panel, new_timeline, row_count

_LINES: dict[Activity, dict[str, Any]] = {
    "loaded": {"linewidth": 1.6, "linestyle": "solid"},
    "empty": {"linewidth": 0.8, "linestyle": (0, (4, 2))},
    "handling": {"linewidth": 4.5, "linestyle": "solid"},
    "waiting": {"linewidth": 1.4, "linestyle": (0, (0.8, 0.9))},
}
_MARK = {"linestyle": "none", "markeredgecolor": INK, "markeredgewidth": 0.5}
_HANDOVER: dict[str, Any] = _MARK | {"marker": "o", "markersize": 3, "markerfacecolor": "white"}
_INTERFERENCE: dict[str, Any] = _MARK | {"marker": "X", "markersize": 6, "markerfacecolor": YELLOW}
_BAY_MARGIN = 0.07  # of the block's length, above and below it


def time_bay_chart(schedule: Schedule, *, title: str | None = None) -> Figure:
    """Both cranes' paths over time, with handovers and interferences. Long ones wrap over rows.

    The schedule may be partial. `title` defaults to the instance's name and makespan.
    """
    rows = row_count(schedule)
    figure, panels = new_timeline(schedule, title, rows, 2.8 if rows == 1 else 1.7)
    draw_time_bay(figure, panels, schedule)
    return figure


def draw_time_bay(figure: Figure, panels: list[Panel], schedule: Schedule) -> None:
    block = schedule.instance.block
    paths = crane_paths(schedule)
    pieces = {crane: stretches(schedule, crane, paths[crane]) for crane in CRANES}
    # Past the most rows, finer lines keep the pattern visible where single moves are not.
    crowding = len(schedule.subtasks) / (2 * SUBTASKS_PER_ROW * len(panels))
    scale = min(1.0, max(0.35, 1.5 / max(crowding, 1)))
    for panel in panels:
        _draw_block(panel.axes, block)
    for crane in CRANES:
        _draw_path(panels, crane, pieces[crane], block.start_bays[CRANES.index(crane)], scale)

    relays = [(handover.time, float(handover.bay)) for handover in handovers(schedule)]
    delays = [wait for wait in waits(schedule) if wait.mode]
    clashes = [_mark_of(wait, pieces[wait.crane], paths[wait.crane], block) for wait in delays]
    for panel in panels:
        _draw_marks(panel, relays, "handover", _HANDOVER, scale)
        _draw_marks(panel, clashes, "interference", _INTERFERENCE, scale)
        if scale > 0.5:
            labels = Labels(panel)
            labels.keep_clear(relays + clashes)
            for wait, (time, bay) in zip(delays, clashes, strict=True):
                labels.add_mode(str(wait.mode), time, bay, wait.crane)
            for subtask in schedule.subtasks:
                time = mid_carry(schedule, subtask)
                labels.add_job(subtask, time, float(paths[subtask.crane].at(time)))
    _add_legend(figure, bool(relays), bool(clashes))


def _draw_block(axes: Axes, block: Block) -> None:
    margin = _BAY_MARGIN * block.land_end
    axes.set_ylim(-margin, block.land_end + margin)
    axes.set_ylabel("Bay")
    for bay in (0, block.land_end):
        axes.axhline(bay, color=FAINT, linewidth=0.8, zorder=0)
    if block.relay == "fixed":
        axes.axhline(block.handshake_bay, color=GREY, linewidth=0.5, zorder=0, gid="handshake")
    middle = block.handshake_bay if block.relay == "fixed" else block.land_end // 2
    ticks = {0: "sea 0", block.land_end: f"land {block.land_end}"}
    if 0.1 <= middle / block.land_end <= 0.9:
        ticks[middle] = f"h = {middle}" if block.relay == "fixed" else str(middle)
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
    panels[0].axes.add_line(Line2D([0], [start_bay], clip_on=False, **start))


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


def _add_legend(figure: Figure, with_handover: bool, with_interference: bool) -> None:
    entries = [Line2D([], [], color=CRANE_COLOURS[c], label=f"{c} crane") for c in CRANES]
    entries += [
        Line2D([], [], color=INK, label=activity, solid_capstyle="butt", **_LINES[activity])
        for activity in ACTIVITIES
    ]
    if with_handover:
        entries.append(Line2D([], [], label="handover", **_HANDOVER))
    if with_interference:
        entries.append(Line2D([], [], label="interference", **_INTERFERENCE))
    figure.legend(
        handles=entries,
        loc="outside lower center",
        ncols=len(entries),
        fontsize=FONT_SIZE,
        frameon=False,
        columnspacing=1.3,
        handletextpad=0.5,
    )
