"""Where an action leads if a rule finishes the jobs in sight, with no interference.

It is much quicker than `rollout_rule.py`, since it books nothing and has no clock to run.
"""

import numpy as np

from asc_env.kernel.jit import Array, inlined
from asc_env.kernel.objectives import TARDINESS, job_cost
from asc_env.kernel.timing import available_at, drop_length, duration, handover_gap, tail, travel
from asc_env.kernel.yard import NEVER, SEA, Yard

MOST_JOBS = 40
# What `rollout_cost` needs in a variant's own state: each job's index, and its next subtask.
ROLLOUT_FIELDS = dict.fromkeys(
    ["job", "crane", "bay", "ready", "work", "latest"], (np.int64, MOST_JOBS)
)
_URGENCY = 4  # typical subtasks of slack count as one of waiting, up to as many


@inlined
def rollout_cost(
    yard: Yard, own: Array, jobs: Array, first: int, drop: int, brevity: float
) -> tuple[int, int]:
    """The cost of `jobs` and the sum of the cranes' clocks, if job `first` is dropped next.

    The rule takes the subtask with the earliest start plus `brevity` times its length.
    """
    block, count, total = yard.block, 0, 0
    sea, land = yard.cranes[0].clock, yard.cranes[1].clock
    sea_bay, land_bay, chosen = yard.cranes[0].bay, yard.cranes[1].bay, 0
    for index in jobs:
        job = yard.jobs[index]
        own.job[count], own.crane[count], own.bay[count] = index, job.crane, job.bay
        own.ready[count], own.work[count] = (
            available_at(block, job),
            duration(block, job, job.bay, job.target),
        )
        own.latest[count] = job.due - own.work[count] - tail(block, job, job.target)
        chosen, count = count if index == first else chosen, count + 1
    end = drop + drop_length(block, yard.jobs[first], yard.jobs[first].target)
    most_slack = _URGENCY * block.typical_subtask if block.objective == TARDINESS else 0.0
    while True:
        job = yard.jobs[own.job[chosen]]
        target = job.target if own.bay[chosen] == job.bay else job.destination
        if own.crane[chosen] == SEA:
            sea, sea_bay = end, target
        else:
            land, land_bay = end, target
        if target == job.destination:
            total, count = total + job_cost(block, job, end), count - 1
            for field in (own.job, own.crane, own.bay, own.ready, own.work, own.latest):
                field[chosen] = field[count]
        else:
            own.crane[chosen], own.bay[chosen] = 1 - job.crane, target
            own.ready[chosen], own.work[chosen] = (
                end + handover_gap(block),
                duration(block, job, target, job.destination),
            )
            own.latest[chosen] = job.due - own.work[chosen]
        if not count:
            return total, sea + land
        least = float(NEVER)
        for place in range(count):
            is_sea = own.crane[place] == SEA
            arrival = (sea if is_sea else land) + travel(
                block, sea_bay if is_sea else land_bay, own.bay[place]
            )
            pick = max(arrival, own.ready[place])
            key = (
                pick
                + brevity * own.work[place]
                + min(max(own.latest[place] - pick, 0), most_slack) / _URGENCY
            )
            if key < least:
                least, chosen, end = key, place, pick + own.work[place]
