"""Which subtask a crane should take next where vehicles and weights count.

The rules `timely` and `online-timely` share this priority, and so do the rollouts.
"""

import math

from asc_env.kernel.jit import Record, inlined, subroutine
from asc_env.kernel.readiness import awaits_unloading, deadline, has_deadlines, holds_vehicle
from asc_env.kernel.timing import drop_length, duration, tail, travel
from asc_env.kernel.transition import preview
from asc_env.kernel.yard import Yard

# The constants were tuned on generated shifts that are in no suite. A priority is divided by e so
# many times for each typical subtask's time of work, of empty travel and of waiting.
_WORK, _EMPTY_TRAVEL, _WAIT = 0.25, 3.0, 3.3
# Likewise for the slack of a job's last subtask, and for that of one which ends in a handover.
_SLACK, _HANDOVER_SLACK = 0.6, 0.35
# Shares of its weight: for any job, for one that holds up the vehicle which brought it, and for one
# that only takes up a buffer place.
_ANY_JOB, _ON_VEHICLE, _IN_PLACE = 0.003, 0.85, 0.1


@subroutine
def priority(yard: Yard, job: Record) -> float:
    """Of the job's next subtask, as minus the logarithm, so that the least goes first."""
    block, state = yard.block, yard.cranes[job.crane]
    pick, drop, drop_wait = preview(yard, job, job.crane, job.target)
    empty = travel(block, state.bay, job.bay)
    lost = _WORK * duration(block, job, job.bay, job.target) + _EMPTY_TRAVEL * empty
    lost += _WAIT * (pick - state.clock - empty + drop_wait)
    finish = drop + drop_length(block, job, job.target) + tail(block, job, job.target)
    return lost / block.typical_subtask - math.log(_urgency(yard, job, finish))


@inlined
def _urgency(yard: Yard, job: Record, finish: int) -> float:
    """What a second of delay costs, with less for a cost that is yet to begin."""
    block = yard.block
    if not has_deadlines(block):
        return float(job.weight if block.is_mean else 1)
    fading = _SLACK if job.target == job.destination else _HANDOVER_SLACK
    slack = max(0, deadline(block, job) - finish) / block.typical_subtask
    share = _ANY_JOB + math.exp(-fading * slack)
    if awaits_unloading(block, job):
        share += _ON_VEHICLE if holds_vehicle(yard, job) else _IN_PLACE
    return job.weight * share
