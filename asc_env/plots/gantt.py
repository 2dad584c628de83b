"""The Gantt chart: how each crane spends its time."""

from itertools import pairwise
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from asc_env.model.block import CRANES, Crane
from asc_env.model.schedule import Schedule
from asc_env.model.values import to_seconds, to_ticks
from asc_env.model.waits import Wait, waits
from asc_env.plots.lettering import literal, short_id, width_in_points
from asc_env.plots.style import CRANE_COLOURS, FONT_SIZE, GREEN, GREY, INK, PURPLE, YELLOW, blend
from asc_env.plots.timeline import Panel, legend_columns, new_timeline, row_count

_LABEL_SIZE = 6.5
_THICKNESS = 0.62


class _Bar(NamedTuple):
    kind: str
    start: float
    seconds: float
    label: str = ""
    margins: tuple[float, float] = (0, 0)  # the seconds before and after it that the label may use


def gantt_chart(schedule: Schedule, *, title: str | None = None) -> Figure:
    """A Matplotlib figure with a lane for each crane, which shows its travel, handling and waits.

    Args:
        schedule: A whole or a partial schedule. A long one is wrapped over several rows.
        title: By default, the instance's name and the makespan.
    """
    figure, panels = new_timeline(schedule, title, row_count(schedule), 1.0)
    delays = waits(schedule)
    lanes = {crane: _bars(schedule, crane, delays) for crane in CRANES}
    for panel in panels:
        panel.axes.set_ylim(-0.65, 1.65)
        panel.axes.set_yticks([0, 1], CRANES)
        panel.axes.tick_params(axis="y", length=0)
        for crane, bars in lanes.items():
            shown = [bar for bar in bars if panel.shows(bar.start, bar.start + bar.seconds)]
            _draw_lane(panel, crane, shown)
            _label_lane(panel, crane, shown)
    used = {bar.kind for bars in lanes.values() for bar in bars if bar.seconds}
    entries = [
        Patch(label=kind, **fill) for kind, fill in _fills("#666666").items() if kind in used
    ]
    if entries:
        place: dict[str, Any] = {"loc": "outside lower center", "ncols": legend_columns(entries, 6)}
        figure.legend(handles=entries, fontsize=FONT_SIZE, frameon=False, **place)
    return figure


def _fills(colour: str) -> dict[str, dict[str, Any]]:
    hatched = {"facecolor": "white", "edgecolor": GREY, "linewidth": 0}
    return {
        "loaded": {"facecolor": colour, "linewidth": 0},
        "empty": {"facecolor": blend(colour, "white", 0.72), "linewidth": 0},
        "handling": {"facecolor": blend(colour, "black", 0.55), "linewidth": 0},
        "release wait": hatched | {"hatch": "...."},
        "after wait": hatched | {"hatch": "xxxx", "edgecolor": GREEN},
        "handover wait": hatched | {"hatch": "//////"},
        "capacity wait": hatched | {"hatch": "||||||", "edgecolor": PURPLE},
        "interference": {"facecolor": YELLOW, "linewidth": 0},
    }


def _bars(schedule: Schedule, crane: Crane, delays: list[Wait]) -> list[_Bar]:
    """Travel comes first and waiting after it, as `waits` counts them."""
    pace = to_ticks(schedule.instance.block.seconds_per_bay)
    bars = []
    carried = ""
    for here, there in pairwise(schedule.visits(crane)):
        travel = abs(there.bay - here.bay) * pace
        dropping = there.end - there.start if there.start == here.end + travel else 0
        margins = to_seconds(here.end - here.start), to_seconds(dropping)
        kind = "loaded" if carried else "empty"
        bars.append(_Bar(kind, to_seconds(here.end), to_seconds(travel), carried, margins))
        if there.subtask:
            start, end = to_seconds(there.start), to_seconds(there.end)
            bars.append(_Bar("handling", start, end - start))
            carried = short_id(there.subtask.job) if there.kind == "pick" else ""
    for wait in delays:
        if wait.crane == crane:
            kind = wait.cause if wait.mode else f"{wait.cause} wait"
            bars.append(_Bar(kind, wait.time, wait.seconds, wait.mode or ""))
    return bars


def _draw_lane(panel: Panel, crane: Crane, bars: list[_Bar]) -> None:
    lane = CRANES.index(crane) - _THICKNESS / 2, _THICKNESS
    for kind, fill in _fills(CRANE_COLOURS[crane]).items():
        if spans := [(bar.start, bar.seconds) for bar in bars if bar.kind == kind and bar.seconds]:
            panel.axes.broken_barh(spans, lane, gid=f"{crane} {kind}", **fill)
    operations = [bar for bar in bars if bar.kind == "handling"]
    labelled = {bar.start for bar in bars if bar.kind == "loaded"}
    if seams := [
        later.start
        for earlier, later in pairwise(operations)
        if to_ticks(earlier.start + earlier.seconds) == to_ticks(later.start)
        and later.start not in labelled
        and panel.points(min(earlier.seconds, later.seconds)) > _LABEL_SIZE
    ]:
        panel.axes.vlines(seams, lane[0], sum(lane), GREY, linewidth=0.5)
    if times := [bar.start for bar in operations if not bar.seconds]:
        colour = _fills(CRANE_COLOURS[crane])["handling"]["facecolor"]
        panel.axes.vlines(times, lane[0], sum(lane), colour, linewidth=0.8, gid=f"{crane} instant")


def _label_lane(panel: Panel, crane: Crane, bars: list[_Bar]) -> None:
    lane = CRANES.index(crane)
    outside = lane + (0.48 if crane == "land" else -0.52)
    style: dict[str, Any] = {
        "size": _LABEL_SIZE,
        "ha": "center",
        "va": "center",
        "in_layout": False,
    } | literal()
    modes_fit = sum(bar.kind == "interference" for bar in bars) * 4 * _LABEL_SIZE < panel.width
    for bar in bars:
        start, end = max(bar.start, panel.start), min(bar.start + bar.seconds, panel.end)
        if bar.kind == "interference":
            if modes_fit and panel.holds(bar.start):
                panel.axes.text((start + end) / 2, outside, bar.label, color=INK, **style)
        elif bar.label:
            # An id may run on into the pick and the drop, which are dark as well.
            middle = (start + end) / 2
            start = max(bar.start - bar.margins[0], panel.start)
            end = min(bar.start + bar.seconds + bar.margins[1], panel.end)
            room = panel.points(end - start)
            needed = width_in_points(bar.label, _LABEL_SIZE) + 1
            upright = needed > room
            if not upright or (room > _LABEL_SIZE and needed < panel.height * _THICKNESS / 2.3):
                turned: dict[str, Any] = style | {"rotation": 90 * upright}
                half = (_LABEL_SIZE if upright else needed) / 2 / panel.points(1)
                middle = min(max(middle, start + half), end - half)
                panel.axes.text(middle, lane, bar.label, color="white", **turned)
