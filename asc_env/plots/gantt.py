"""The Gantt chart: how each crane spends its time."""

from itertools import pairwise
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from asc_env.model.block import CRANES, Crane
from asc_env.model.result import Result
from asc_env.model.schedule import Schedule
from asc_env.model.stock import buffer_use
from asc_env.model.values import to_ticks
from asc_env.model.waits import waits
from asc_env.plots.arguments import schedule_of
from asc_env.plots.bars import Bar, bars_of
from asc_env.plots.buffers import STRIP_INCHES, buffer_entries, draw_buffers
from asc_env.plots.lettering import literal, short_id, width_in_points
from asc_env.plots.style import (
    ABSENCE_COLOURS,
    CRANE_COLOURS,
    FONT_SIZE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    VERMILION,
    YELLOW,
    blend,
)
from asc_env.plots.timeline import Panel, Sheet, legend_columns, new_timeline, one_sheet
from asc_env.plots.times import Moment

_LABEL_SIZE = 6.5
_THICKNESS = 0.62
_TIERS, _TIER_HEIGHT = 4, 0.3  # of labels beside a lane
_LANE_INCHES = 0.35


def gantt_chart(
    schedule: Schedule | Result,
    *,
    title: str | None = None,
    since: Moment | None = None,
    until: Moment | None = None,
    page: int | None = None,
) -> Figure:
    """A Matplotlib figure with a lane for each crane, which shows its travel, handling and waits.

    Args:
        schedule: A result, or a whole or partial schedule. A long plan is wrapped over rows.
        title: By default, the instance's name and the makespan.
        since: Where the chart begins, as for `time_bay_chart`.
        until: Where it ends.
        page: Shows only this page of a long chart, counted from 1.

    Raises:
        InputError: If there is no schedule, or the time range or the page is not in the plan.
    """
    schedule = schedule_of(schedule)
    return gantt_figure(schedule, one_sheet(schedule, title, since, until, page))


def gantt_figure(schedule: Schedule, sheet: Sheet) -> Figure:
    longest = max((len(subtask.job) for subtask in schedule.subtasks), default=0)
    tiers = min(2 + longest // 4, _TIERS)
    beside = _THICKNESS / 2 + tiers * _TIER_HEIGHT + 0.1
    inches, uses = (1 + 2 * beside) * _LANE_INCHES, buffer_use(schedule)
    figure, panels = new_timeline(schedule, sheet, 0.25 + inches + STRIP_INCHES * len(uses))
    delays = waits(schedule)
    lanes = {crane: bars_of(schedule, crane, delays) for crane in CRANES}
    for panel in panels:
        panel.axes.set_ylim(-beside, 1 + beside)
        panel.axes.set_yticks([0, 1], CRANES)
        panel.axes.tick_params(axis="y", length=0)
        draw_buffers(panel, uses, inches)
        for crane, bars in lanes.items():
            shown = [bar for bar in bars if panel.shows(bar.start, bar.start + bar.seconds)]
            _draw_lane(panel, crane, shown)
            _label_lane(panel, crane, shown, tiers)
    used = {bar.kind for bars in lanes.values() for bar in bars if bar.seconds}
    entries = [
        Patch(label=kind, **fill) for kind, fill in _fills("#666666").items() if kind in used
    ] + buffer_entries(uses)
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
        "wait for vehicle": hatched | {"hatch": "\\" * 6, "edgecolor": ORANGE},
        "outage wait": hatched | {"hatch": "----"},
        "breakdown wait": hatched | {"hatch": "++++", "edgecolor": VERMILION},
        **{kind: {"facecolor": fill, "linewidth": 0} for kind, fill in ABSENCE_COLOURS.items()},
    }


def _draw_lane(panel: Panel, crane: Crane, bars: list[Bar]) -> None:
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


def _label_lane(panel: Panel, crane: Crane, bars: list[Bar], tiers: int) -> None:
    """An id stands on its bar if it fits. The others, and the modes, go beside the lane."""
    if sum(bar.kind == "loaded" for bar in bars) * _LABEL_SIZE > panel.width:
        return
    lane, outwards = CRANES.index(crane), 1 if crane == "land" else -1
    edge = lane + outwards * _THICKNESS / 2
    taken: list[list[tuple[float, float]]] = [[] for _ in range(tiers)]
    leaders = []
    for bar in (bar for bar in bars if bar.label):
        text = short_id(bar.label)
        width = width_in_points(text, _LABEL_SIZE) + 1
        half = width / 2 / panel.points(1)
        middle = (max(bar.start, panel.start) + min(bar.start + bar.seconds, panel.end)) / 2
        # An id may run on into the pick and the drop, which are dark as well.
        start = max(bar.start - bar.margins[0], panel.start)
        end = min(bar.start + bar.seconds + bar.margins[1], panel.end)
        if bar.kind == "loaded" and end - start >= 2 * half:
            _write(panel, text, min(max(middle, start + half), end - half), lane, "white")
        elif panel.holds(bar.start + bar.seconds / 2):
            time = panel.clear_of_edges(middle, width)
            for tier, others in enumerate(taken):
                if all(abs(time - other) > half + reach for other, reach in others):
                    others.append((time, half))
                    height = edge + outwards * (tier + 0.7) * _TIER_HEIGHT
                    colour = CRANE_COLOURS[crane] if bar.kind == "loaded" else INK
                    _write(panel, text, time, height, colour)
                    leaders.append((middle, height - outwards * _TIER_HEIGHT / 2))
                    break
    if leaders:
        times, heights = zip(*leaders, strict=True)
        panel.axes.vlines(times, edge, heights, GREY, linewidth=0.4)


def _write(panel: Panel, text: str, time: float, height: float, colour: str) -> None:
    style: dict[str, Any] = {"size": _LABEL_SIZE, "ha": "center", "va": "center", "color": colour}
    if colour != "white":  # it hides the lines that lead to the labels behind it
        style["bbox"] = {"facecolor": "white", "linewidth": 0, "pad": 0}
    panel.axes.text(time, height, text, in_layout=False, **style, **literal(text))
