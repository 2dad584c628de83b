"""The time-bay chart in characters, for Gymnasium's `ansi` mode."""

import numpy as np

from asc_env.model.block import CRANES
from asc_env.model.paths import crane_paths
from asc_env.model.schedule import Schedule
from asc_env.model.stock import BufferUse, buffer_use
from asc_env.model.waits import waits
from asc_env.plots.activity import Absence, absences, duration, instants, now_of, stretches

_COLUMNS = 72
_MAX_LINES = 21
# Where several fall on one character, the last one listed shows.
_SIGNS = {"waiting": "--", "empty": "sl", "loaded": "SL", "handling": "##"}
_LEGEND = "S L: sea, land loaded   s l: empty   #: handling   -: waiting"
_RARE_SIGNS = {"wait for vehicle": "v", "outage": "X", "breakdown": "B", "now": "!"}


def time_bay_text(schedule: Schedule) -> str:
    """Plain ASCII, at most 80 characters wide, with time across and bays upwards."""
    block = schedule.instance.block
    end = duration(schedule)
    top = min(block.land_end, _MAX_LINES - 1)
    grid = np.full((top + 1, _COLUMNS), " ")

    def line_of(bay: float) -> int:
        return round(bay / block.land_end * top)

    def column_of(time: float) -> int:
        return min(int(time / end * _COLUMNS), _COLUMNS - 1)

    labels = {}
    if block.relay == "fixed":
        grid[line_of(block.handshake_bay)] = "."
        labels[line_of(block.handshake_bay)] = f"h {block.handshake_bay}"
    labels |= {0: "0", top: str(block.land_end)}

    paths = crane_paths(schedule)
    pieces = {crane: stretches(schedule, crane, paths[crane]) for crane in CRANES}
    for bay, sign in zip(block.start_bays, _SIGNS["empty"], strict=True):
        grid[line_of(bay), 0] = sign
    for activity, signs in _SIGNS.items():
        for crane, sign in zip(CRANES, signs, strict=True):
            for corners in (piece.corners for piece in pieces[crane] if piece.activity == activity):
                start, stop = corners[[0, -1], 0]
                samples = 1 + int((stop - start) / end * _COLUMNS * 4)
                for time in start + (np.arange(samples) + 0.5) / samples * (stop - start):
                    grid[line_of(float(paths[crane].at(time))), column_of(time)] = sign
    spells = [absence for crane in CRANES for absence in absences(schedule, crane)]
    spells += [
        Absence("wait for vehicle", wait.time, wait.time + wait.seconds, wait.bay)
        for wait in waits(schedule)
        if wait.cause == "vehicle"
    ]
    for kind, since, until, place in spells:
        cells = grid[line_of(place), column_of(since) : column_of(until) + 1]
        cells[cells != "#"] = _RARE_SIGNS[kind]
    for crane, sign in zip(CRANES, _SIGNS["handling"], strict=True):
        for moment, spot in instants(schedule, crane):
            grid[line_of(spot), column_of(moment)] = sign

    kinds = {spell.kind for spell in spells}
    if (now := now_of(schedule)) is not None:
        cells = grid[:, column_of(now)]
        cells[cells == " "] = _RARE_SIGNS["now"]
        kinds.add("now")

    lines = [f"{labels.get(i, ''):>6} |{''.join(grid[i])}".rstrip() for i in range(top, -1, -1)]
    heading = f"{len(schedule.subtasks)} subtasks, makespan {schedule.makespan} s"
    axis = [f"{'+':>8}{'-' * _COLUMNS}", f"{'0':>9}{f'{end:.10g} s':>{_COLUMNS - 1}}"]
    legend = [_LEGEND]
    if kinds:
        legend.append(
            "   ".join(f"{s}: {kind}" for kind, s in _RARE_SIGNS.items() if kind in kinds)
        )
    buffers = [line for use in buffer_use(schedule) for line in _buffer_lines(use, end)]
    return "\n".join([heading, *lines, *axis, *legend, *buffers]) + "\n"


def _buffer_lines(use: BufferUse, end: float) -> list[str]:
    middles = (np.arange(_COLUMNS) + 0.5) / _COLUMNS * end
    taken = np.array(use.taken)[np.searchsorted(use.times, middles, "right") - 1]
    digits = "".join("+" if count > 9 else str(count or ".") for count in taken)
    return [
        f"{use.side}side buffer, {use.way}: places in use, of {use.places}",
        f"{'|':>8}{digits}",
    ]
