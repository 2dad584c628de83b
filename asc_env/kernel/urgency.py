"""Which subtask a crane should take next where vehicles and weights count.

The rules `timely` and `online-timely` share this priority, and so do the rollouts.
"""

import math
from typing import NamedTuple

from asc_env.kernel.jit import Record, inlined, subroutine
from asc_env.kernel.readiness import awaits_unloading, deadline, has_deadlines, holds_vehicle
from asc_env.kernel.timing import drop_length, duration, tail, travel
from asc_env.kernel.transition import preview
from asc_env.kernel.yard import Yard


class Tuning(NamedTuple):
    """The constants of the priority. They were tuned on generated shifts that are in no suite."""

    # For each typical subtask's time of this kind, the priority is divided by e so many times.
    work: float
    empty_travel: float
    wait: float
    slack: float
    handover_slack: float
    # As shares of the job's weight.
    least_urgency: float
    on_vehicle: float  # for a container that holds up the vehicle which brought it
    in_place: float  # and for one that only takes up a buffer place


OFFLINE = Tuning(0.4, 3.0, 3.6, 0.6, 0.3, 0.01, 0.65, 0.1)
ONLINE = Tuning(0.4, 3.0, 3.6, 0.6, 0.3, 0.01, 0.65, 0.1)


@subroutine
def priority(yard: Yard, job: Record, tuning: Tuning) -> float:
    """Of the job's next subtask, as minus the logarithm, so that the least goes first."""
    block, state = yard.block, yard.cranes[job.crane]
    pick, drop, drop_wait = preview(yard, job, job.crane, job.target)
    empty = travel(block, state.bay, job.bay)
    lost = tuning.work * duration(block, job, job.bay, job.target) + tuning.empty_travel * empty
    lost += tuning.wait * (pick - state.clock - empty + drop_wait)
    finish = drop + drop_length(block, job, job.target) + tail(block, job, job.target)
    return lost / block.typical_subtask - math.log(_urgency(yard, job, finish, tuning))


@inlined
def _urgency(yard: Yard, job: Record, finish: int, tuning: Tuning) -> float:
    """What a second of delay costs, with less for a cost that is yet to begin."""
    block = yard.block
    if not has_deadlines(block):
        return float(job.weight if block.is_mean else 1)
    fading = tuning.slack if job.target == job.destination else tuning.handover_slack
    slack = max(0, deadline(block, job) - finish) / block.typical_subtask
    share = tuning.least_urgency + math.exp(-fading * slack)
    if awaits_unloading(block, job):
        share += tuning.on_vehicle if holds_vehicle(yard, job) else tuning.in_place
    return job.weight * share
