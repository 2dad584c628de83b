"""Each crane's time as the bars of a Gantt chart."""

from collections import deque
from itertools import pairwise
from typing import NamedTuple

from asc_env.model.block import Crane
from asc_env.model.itinerary import itineraries, trip_ticks
from asc_env.model.paths import sets_off_late
from asc_env.model.schedule import Schedule
from asc_env.model.timing import Timing
from asc_env.model.values import to_seconds, to_ticks
from asc_env.model.waits import Wait
from asc_env.plots.activity import ABSENCES, duration, wait_name


class Bar(NamedTuple):
    kind: str
    start: float
    seconds: float
    label: str = ""  # the id of the job that is carried, or an interference's mode
    margins: tuple[float, float] = (0, 0)  # the seconds before and after it that the label may use
    wait: Wait | None = None


def bars_of(schedule: Schedule, crane: Crane, delays: list[Wait]) -> list[Bar]:
    """Travel comes first and waiting after it, unless the crane's path has them the other way."""
    timing, inwards = Timing(schedule.instance.block), 1 if crane == "sea" else -1
    may_be_late = sets_off_late(schedule.instance)
    waits = deque(wait for wait in delays if wait.crane == crane)
    bars, shown = [], duration(schedule)
    carried = ""
    for here, there in pairwise(itineraries(schedule)[crane]):
        if there.kind in ABSENCES and to_seconds(there.start) >= shown:
            continue
        travel = trip_ticks(timing, here, there)
        is_late = may_be_late and (there.bay - here.bay) * inwards > 0
        leaves = there.start - travel if is_late else here.end
        picking = here.end - here.start if leaves == here.end else 0
        dropping = there.end - there.start if there.start == leaves + travel else 0
        margins = to_seconds(picking), to_seconds(dropping)
        kind = "loaded" if carried else "empty"
        bars.append(Bar(kind, to_seconds(leaves), to_seconds(travel), carried, margins))
        while waits and (begins := to_ticks(waits[0].time)) < there.end:
            wait = waits.popleft()
            # What lies within an absence has that bar.
            if (ticks := min(to_ticks(wait.seconds), there.start - begins)) > 0:
                kind = wait.cause if wait.mode else wait_name(wait.cause)
                start = to_seconds(begins - travel * is_late)
                bars.append(Bar(kind, start, to_seconds(ticks), wait.mode or "", wait=wait))
        start, end = to_seconds(there.start), to_seconds(there.end)
        if there.subtask:
            bars.append(Bar("handling", start, end - start))
            carried = there.subtask.job if there.kind == "pick" else ""
        elif there.kind in ABSENCES:
            bars.append(Bar(ABSENCES[there.kind], start, end - start))
    return bars
