"""Where each crane has to be, including where a plan from mid-shift finds it."""

from bisect import insort

from asc_env.model.block import CRANES, Crane
from asc_env.model.past import BY_TIME
from asc_env.model.progress import other_crane
from asc_env.model.schedule import Schedule
from asc_env.model.subtask import Visit
from asc_env.model.timing import Timing


def itineraries(schedule: Schedule) -> dict[Crane, list[Visit]]:
    """The cranes' visits. One that is idle at `now` has another then, so that it leaves no sooner.

    That is left out if the crane must already be giving way to what is settled for the other one.
    """
    visits = {crane: schedule.visits(crane) for crane in CRANES}
    if past := schedule.instance.past:
        timing = Timing(schedule.instance.block)
        for crane, (bay, time) in past.free_at.items():
            if past.last_visit(crane).end < time and not any(
                0 <= other.start - time < timing.clearance(crane, bay, other.bay)
                for other in past.visits[other_crane(crane)]
            ):
                insort(visits[crane], Visit(bay, time, time, "now"), key=BY_TIME)
    return visits


def trip_ticks(timing: Timing, here: Visit, there: Visit) -> int:
    """How long a crane travels between two visits. It may have been quicker than planned."""
    return min(timing.travel(here.bay, there.bay), max(0, there.start - here.end))
