"""The report's charts, as a Plotly figure whose panels share one time axis."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from html import escape
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from asc_env.errors import counted
from asc_env.files.steps import late_jobs, place_name, reason
from asc_env.model.block import CRANES, Block, Crane
from asc_env.model.clock import Start, moment_at
from asc_env.model.job import Job
from asc_env.model.paths import CranePath, crane_paths
from asc_env.model.schedule import Schedule, Subtask
from asc_env.model.stock import BufferUse, buffer_use, handover_stock
from asc_env.model.vehicles_summary import is_about_vehicles
from asc_env.model.waits import Wait, waits
from asc_env.plots.activity import absences, duration, mid_carry, now_of, pick_and_drop, stretches
from asc_env.plots.bars import bars_of
from asc_env.plots.lettering import shortened
from asc_env.plots.report.tables import Moments, length_text
from asc_env.plots.style import (
    ABSENCE_COLOURS,
    BUFFER_COLOUR,
    CRANE_COLOURS,
    FAINT,
    FREE_PLACES_COLOUR,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    VERMILION,
    YELLOW,
    blend,
)
from asc_env.plots.times import CLOCK_STEPS

Json = dict[str, Any]
_FIRST_VIEW, _FIRST_NARROW_VIEW = 25, 6  # subtasks of the busier crane
_STRIP = 0.55  # of the room for a buffer; its name takes the rest
_HALF_LANE = 0.25
_GAP = 14  # pixels between panels
_MAX_NOTES, _MAX_LINE = 12, 80  # so that a hover label fits the chart
_LINE_WIDTHS = {"loaded": 2.2, "handling": 6}
_WAIT_FILLS = {
    "release wait": (".", GREY),
    "after wait": ("x", GREEN),
    "handover wait": ("/", GREY),
    "capacity wait": ("|", PURPLE),
    "wait for vehicle": ("\\", ORANGE),
    "outage wait": ("-", GREY),
    "breakdown wait": ("+", VERMILION),
}


def charts(schedule: Schedule) -> Json:
    """What the page's script needs: the figure, the jobs' labels and the clock."""
    block, paths, delays = schedule.instance.block, crane_paths(schedule), waits(schedule)
    details = _details(schedule)
    traces: list[Json] = []
    for crane in CRANES:
        traces += _time_bay(schedule, crane, paths[crane], details)
        traces += _gantt(schedule, crane, delays, details)
    _name_once(traces)
    peak = 0
    if block.relay != "none":
        traces.append(_stock(schedule))
        peak = max(traces[-1]["y"])
    uses = buffer_use(schedule)
    traces += [t for level, use in enumerate(uses) for t in _buffer(schedule, use, level)]
    layout = _layout(block, _first_view(schedule, _FIRST_VIEW), peak, uses)
    if (now := now_of(schedule)) is not None:
        _mark_now(layout, now)
    return {
        "traces": traces,
        "layout": layout,
        "narrowView": _first_view(schedule, _FIRST_NARROW_VIEW),
        "steps": CLOCK_STEPS,
        "labels": [_labels(schedule, crane) for crane in CRANES],
        "end": duration(schedule),
        "clock": None if schedule.instance.start is None else _clock(schedule.instance.start),
    }


def _first_view(schedule: Schedule, count: int) -> list[float]:
    """A long plan opens at its beginning or at `now`, since all of it at once cannot be read."""
    lists = [work for crane in CRANES if len(work := schedule.of(crane)) > 1.5 * count]
    whole = duration(schedule) * 1.01
    if not lists:
        return [0, whole]
    first = min(subtask.pick for subtask in schedule.subtasks)
    span = max(min(work[count].pick for work in lists) - first, 1)
    if (now := now_of(schedule)) is not None:
        first = max(0, min(now - span / 5, whole - span))
    return [first, first + span]


def _mark_now(layout: Json, now: float) -> None:
    ends = {"x0": now, "x1": now, "yref": "paper", "y0": 0, "y1": 1}
    layout["shapes"].append({"type": "line", "line": {"color": INK, "width": 1.5}, **ends})
    between_panels = {"x": now, "yref": "y2 domain", "y": 1, "yanchor": "middle", "yshift": 5}
    label = {"text": "now", "showarrow": False, "bgcolor": "white"}
    layout.setdefault("annotations", []).append(label | between_panels)


def _literal(text: str) -> str:
    """Plotly reads tags and entities in its texts."""
    return escape(text, quote=False)


def _details(schedule: Schedule) -> dict[Subtask, str]:
    jobs, late = {job.id: job for job in schedule.instance.jobs}, late_jobs(schedule)
    moments = Moments(schedule)
    at, block = moments.at, schedule.instance.block
    told = schedule.vehicle_waits if is_about_vehicles(schedule.instance) else []
    vehicles = {(vehicle.job, vehicle.side): vehicle for vehicle in told}

    def lines(subtask: Subtask, job: Job) -> Iterator[str]:
        pick, drop = pick_and_drop(schedule, subtask)
        origin = place_name(job, pick.bay, block, is_drop=False)
        yield f"{subtask.crane} crane, {origin} to {place_name(job, drop.bay, block, is_drop=True)}"
        if (pick.bay, drop.bay) != (job.origin, job.destination):
            yield f"handed over on its way from bay {job.origin} to {job.destination}"
        yield f"pick {at(pick.start)} to {at(pick.end)}"
        yield f"drop {at(drop.start)} to {at(drop.end)}"
        yield f"release {at(job.release)}" + f", due {moments.due(job)}" * (job.due is not None)
        if job.id in late:
            yield f"late by {length_text(late[job.id])}"
        if vehicle := vehicles.get((job.id, subtask.crane)):
            yield f"vehicle arrives {at(vehicle.arrival)}, waits {length_text(vehicle.seconds)}"
        if job.weight != 1:
            yield f"weight {job.weight:,}"
        if job.after:
            yield f"after {', '.join(job.after)}"
        yield from (f"{heading}: {cell}" for heading, cell in job.notes[:_MAX_NOTES] if cell)

    def label(subtask: Subtask) -> str:
        found = lines(subtask, jobs[subtask.job])
        cut = (line if len(line) <= _MAX_LINE else f"{line[:_MAX_LINE]}…" for line in found)
        return "<br>".join([f"<b>{_literal(subtask.job)}</b>", *map(_literal, cut)])

    return {subtask: label(subtask) for subtask in schedule.subtasks}


def _pieces(pieces: Iterable[Iterable[Sequence[float]]]) -> Json:
    """Many lines or shapes as one trace, which a browser draws far faster than one for each."""
    points = [point for piece in pieces for point in (*piece, (None, None))]
    x, y = ([None if p[i] is None else round(p[i] or 0, 3) for p in points] for i in (0, 1))
    return {"type": "scatter", "x": x, "y": y, "hoverinfo": "skip", "showlegend": False}


def _time_bay(
    schedule: Schedule, crane: Crane, path: CranePath, details: dict[Subtask, str]
) -> Iterator[Json]:
    colour, parts = CRANE_COLOURS[crane], stretches(schedule, crane, path)
    for kind, start, end, bay in absences(schedule, crane):
        band = {"mode": "lines", "line": {"color": ABSENCE_COLOURS[kind], "width": 10}}
        yield _pieces([[(start, bay), (end, bay)]]) | band
    corners = np.column_stack([drawn := path.drawn_times, path.at(drawn)]).tolist()
    # In pieces, so that the page can leave out those that are far from the view.
    whole = _pieces(corners[first : first + 101] for first in range(0, len(corners), 100))
    style = {"mode": "lines", "line": {"color": colour, "width": 0.8}}
    yield whole | style | {"name": f"{crane} crane", "showlegend": True, "legendrank": 1}
    for activity, width in _LINE_WIDTHS.items():
        lines = _pieces(part.corners.tolist() for part in parts if part.activity == activity)
        yield lines | {"mode": "lines", "line": {"color": colour, "width": width}}
    spots = []
    for subtask in schedule.of(crane):
        pick, drop = pick_and_drop(schedule, subtask)
        spots += [(at, subtask) for at in (pick.middle, mid_carry(schedule, subtask), drop.middle)]
    times = [round(at, 3) for at, _ in spots]
    yield {
        "type": "scatter",
        "mode": "none",
        "x": times,
        "y": [round(float(path.at(at)), 2) for at in times],
        **_hover(crane, [details[subtask] for _, subtask in spots]),
    }


def _gantt(
    schedule: Schedule, crane: Crane, delays: list[Wait], details: dict[Subtask, str]
) -> Iterator[Json]:
    lane, bars = CRANES.index(crane), bars_of(schedule, crane, delays)
    low, high = lane - _HALF_LANE, lane + _HALF_LANE
    for kind, fill in _fills(CRANE_COLOURS[crane]).items():
        spans = [(b.start, b.start + b.seconds) for b in bars if b.kind == kind and b.seconds]
        if spans:
            boxes = _pieces([(a, low), (a, high), (b, high), (b, low)] for a, b in spans)
            yield boxes | fill | {"mode": "none", "fill": "toself", "yaxis": "y2", "name": kind}
    # Unseen bars take the pointer: one for each subtask, wait and absence.
    targets = [(*_span(schedule, subtask), details[subtask]) for subtask in schedule.of(crane)]
    for bar in bars:
        if wait := bar.wait:
            text = (
                f"<b>{_literal(wait.job)}</b><br>waits {length_text(bar.seconds)}: {reason(wait)}"
            )
            targets.append((bar.start, bar.start + bar.seconds, text))
    at = Moments(schedule).at
    for kind, start, end, bay in absences(schedule, crane):
        targets.append((start, end, f"<b>{kind}</b><br>{at(start)} to {at(end)}, at bay {bay}"))
    yield {
        "type": "bar",
        "orientation": "h",
        "yaxis": "y2",
        "base": [start for start, _, _ in targets],
        "x": [round(end - start, 3) for start, end, _ in targets],
        "y": [lane] * len(targets),
        "width": 2 * _HALF_LANE,
        "marker": {"color": "rgba(0,0,0,0)", "line": {"width": 0}},
        **_hover(crane, [text for _, _, text in targets]),
    }


def _span(schedule: Schedule, subtask: Subtask) -> tuple[float, float]:
    return subtask.pick, pick_and_drop(schedule, subtask)[1].end


def _hover(crane: Crane, texts: list[str]) -> Json:
    label = {"bordercolor": CRANE_COLOURS[crane]}
    return {"hovertext": texts, "hoverinfo": "text", "hoverlabel": label, "showlegend": False}


def _fills(colour: str) -> dict[str, Json]:
    plain = {
        "loaded": colour,
        "empty": blend(colour, "white", 0.72),
        "handling": blend(colour, "black", 0.55),
        "interference": YELLOW,
        **ABSENCE_COLOURS,
    }
    return {kind: {"fillcolor": fill} for kind, fill in plain.items()} | {
        kind: {"fillpattern": {"shape": shape, "fgcolor": ink, "bgcolor": "white", "size": 5}}
        for kind, (shape, ink) in _WAIT_FILLS.items()
    }


def _name_once(traces: list[Json]) -> None:
    """The legend shows each kind of bar as the first crane that has it draws it."""
    for trace in {t["name"]: t for t in reversed(traces) if "fill" in t}.values():
        trace["showlegend"] = True


def _stock(schedule: Schedule) -> Json:
    moments = Moments(schedule)
    steps = [(0.0, 0), *((change.time, change.stock) for change in handover_stock(schedule))]
    steps.append((duration(schedule), steps[-1][1]))
    return {
        "type": "scatter",
        "name": "stock",
        "yaxis": "y3",
        "x": [at for at, _ in steps],
        "y": [stock for _, stock in steps],
        "mode": "lines",
        "line": {"shape": "hv", "color": INK, "width": 1},
        "fill": "tozeroy",
        "fillcolor": blend(YELLOW, "white", 0.5),
        "hovertext": [f"{n} waiting from {moments.at(at)}" for at, n in steps],
        "hoverinfo": "text",
        "showlegend": False,
    }


def _buffer(schedule: Schedule, use: BufferUse, level: int) -> Iterator[Json]:
    """A strip that is full when the buffer is. The second trace fills down to the first."""
    at, end = Moments(schedule).at, duration(schedule)
    steps = [(time, n) for time, n in zip(use.times, use.taken, strict=True) if time < end]
    look = {"type": "scatter", "yaxis": "y4", "mode": "lines", "showlegend": False}
    yield look | {"x": [0, end], "y": [level, level], "line": {"width": 0}, "hoverinfo": "skip"}
    steps.append((end, steps[-1][1]))
    yield look | {
        "name": f"{use.side} {use.way}",
        "x": [time for time, _ in steps],
        "y": [round(level + _STRIP * n / use.places, 4) for _, n in steps],
        "line": {"shape": "hv", "width": 0},
        "fill": "tonexty",
        "fillcolor": BUFFER_COLOUR,
        "hovertext": [f"{n} of {use.places} in use from {at(time)}" for time, n in steps],
        "hoverinfo": "text",
    }


def _labels(schedule: Schedule, crane: Crane) -> list[Json]:
    return [
        {"time": sum(_span(schedule, s)) / 2, "text": _literal(text), "letters": len(text)}
        for s in schedule.of(crane)
        for text in [shortened(s.job)]
    ]


def _clock(start: Start) -> Json:
    """Time 0 for the browser. Only a named zone can change its clocks during the plan."""
    zero = moment_at(start, 0)
    wall = zero.replace(tzinfo=UTC).timestamp()
    zone = zero.tzinfo.key if isinstance(zero.tzinfo, ZoneInfo) else None
    return {
        "zero": zero.timestamp() if zone else wall,
        "zone": zone or "UTC",
        "wall": wall,
        "dated": isinstance(start, datetime),
    }


def _layout(block: Block, view: list[float], peak_stock: int, uses: list[BufferUse]) -> Json:
    has_stock = block.relay != "none"
    pixels = {"Buffers": 36 * len(uses), "Stock": 80 * has_stock, "Crane": 165, "Bay": 250}
    domains, height = {}, -_GAP
    for name, size in pixels.items():
        if size:
            domains[name], height = (height + _GAP, height + _GAP + size), height + _GAP + size

    def panel(title: str, **more: Any) -> Json:
        domain = [edge / height for edge in domains[title]]
        look = {"fixedrange": True, "zeroline": False, "gridcolor": FAINT, "automargin": False}
        return {"title": {"text": title}, "domain": domain, **look, **more}

    def rule(axis: str, level: int) -> Json:
        ends = {"xref": "paper", "x0": 0, "x1": 1, "yref": axis, "y0": level, "y1": level}
        line = {"color": GREY, "width": 1, "dash": "dash"}
        return {"type": "line", "layer": "below", "line": line, **ends}

    middle = block.handshake_bay if block.relay == "fixed" else block.land_end // 2
    bays = {middle: f"h = {middle}" if block.relay == "fixed" else str(middle)}
    bays |= {0: "sea 0", block.land_end: f"land {block.land_end}"}
    ticks = {"tickvals": list(bays), "ticktext": list(bays.values())}
    lanes = {"tickvals": [0, 1], "ticktext": CRANES, "showgrid": False, "range": [-1.1, 2.1]}
    layout: Json = {
        "xaxis": {
            "range": view,
            "anchor": "y4" if uses else "y3" if has_stock else "y2",
            "gridcolor": FAINT,
            "zeroline": False,
        },
        "yaxis": panel("Bay", range=[-0.05 * block.land_end, 1.05 * block.land_end], **ticks),
        "yaxis2": panel("Crane", **lanes),
        "shapes": [rule("y", block.handshake_bay)] if block.relay == "fixed" else [],
        "barmode": "overlay",
        "hovermode": "closest",
        "hoverdistance": 40,
        "hoverlabel": {"bgcolor": "white", "align": "left", "font": {"color": INK}},
        "legend": {"orientation": "h", "y": 1, "yanchor": "bottom", "traceorder": "normal"}
        | {"itemclick": False, "itemdoubleclick": False},
        "margin": {"l": 80, "r": 30, "t": 50, "b": 45},
        "height": height + 95,
        "font": {"family": "system-ui, sans-serif", "color": INK},
    }
    if has_stock:
        top = max(peak_stock, block.handshake_capacity or 1)
        layout["yaxis3"] = panel("Stock", range=[0, 1.1 * top], tickvals=[0, top])
    if block.handshake_capacity:
        layout["shapes"].append(rule("y3", block.handshake_capacity))
    if uses:
        layout["yaxis4"] = panel("Buffers", range=[0, len(uses)], tickvals=[])
    across = {"xref": "paper", "yref": "y4"}
    for level, use in enumerate(uses):
        strip = {"type": "rect", "x0": 0, "x1": 1, "y0": level, "y1": level + _STRIP}
        free = {"layer": "below", "fillcolor": FREE_PLACES_COLOUR, "line": {"width": 0}}
        layout["shapes"].append(across | strip | free)
        text = f"{use.side}side, {use.way}: {counted(use.places, 'place')}"
        place = {"x": 0, "y": level + _STRIP, "xanchor": "left", "yanchor": "bottom"}
        look = {"text": text, "showarrow": False, "borderpad": 0, "font": {"size": 11}}
        layout.setdefault("annotations", []).append(across | place | look)
    return layout
