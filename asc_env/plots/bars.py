"""Each crane's time as the bars of a Gantt chart."""

from itertools import pairwise
from typing import NamedTuple

from asc_env.model.block import Crane
from asc_env.model.schedule import Schedule
from asc_env.model.timing import Timing
from asc_env.model.values import to_seconds
from asc_env.model.waits import Wait


class Bar(NamedTuple):
    kind: str
    start: float
    seconds: float
    label: str = ""  # the id of the job that is carried, or an interference's mode
    margins: tuple[float, float] = (0, 0)  # the seconds before and after it that the label may use


def bars_of(schedule: Schedule, crane: Crane, delays: list[Wait]) -> list[Bar]:
    """Travel comes first and waiting after it, as `waits` counts them."""
    timing = Timing(schedule.instance.block)
    bars = []
    carried = ""
    for here, there in pairwise(schedule.visits(crane)):
        travel = timing.travel(here.bay, there.bay)
        dropping = there.end - there.start if there.start == here.end + travel else 0
        margins = to_seconds(here.end - here.start), to_seconds(dropping)
        kind = "loaded" if carried else "empty"
        bars.append(Bar(kind, to_seconds(here.end), to_seconds(travel), carried, margins))
        if there.subtask:
            start, end = to_seconds(there.start), to_seconds(there.end)
            bars.append(Bar("handling", start, end - start))
            carried = there.subtask.job if there.kind == "pick" else ""
    for wait in delays:
        if wait.crane == crane:
            kind = wait.cause if wait.mode else f"{wait.cause} wait"
            bars.append(Bar(kind, wait.time, wait.seconds, wait.mode or ""))
    return bars
