"""Dispatching by priority: the crane that can start first takes its most urgent subtask."""

import math

from asc_env.kernel.jit import Record, inlined, kernel
from asc_env.kernel.readiness import next_deadline, past_outages, ready_at
from asc_env.kernel.timing import arrival_at, duration, soonest_finish
from asc_env.kernel.transition import dispatch, is_open, preview
from asc_env.kernel.urgency import priority
from asc_env.kernel.yard import DONE, NEVER, Yard

NEAREST, EARLIEST_DUE_DATE, APPARENT_TARDINESS_COST, TIMELY = range(4)
# In typical subtasks: the slack, and the time to the pick, that each lower a priority by a factor
# e.
_SLACK_SCALE, _SET_UP_SCALE = 1.0, 0.25
_MOST_SLACK = 8  # more counts as this much, or else a crane would idle for any job that is due
_MOST_WAIT = 2  # typical subtasks; `timely` works out no priority for a later pick


@kernel
def dispatch_by_priority(yard: Yard, rule: int, steps: int) -> bool:
    """Dispatch up to `steps` subtasks. Returns whether all jobs are finished."""
    for _ in range(steps):
        chosen, start = _nearest(yard)
        if chosen == DONE:
            return True
        if rule != NEAREST:
            chosen = _most_urgent(yard, rule, yard.jobs[chosen].crane, start)
        dispatch(yard, chosen)
    return False


@inlined
def _nearest(yard: Yard) -> tuple[int, int]:
    chosen, earliest = DONE, NEVER
    for index in range(yard.block.n_jobs):
        job = yard.jobs[index]
        if is_open(yard, job) and _arrival(yard, job) < earliest:
            pick = max(preview(yard, job, job.crane, job.target)[0], ready_at(yard, job))
            if pick < earliest:
                chosen, earliest = index, pick
    return chosen, earliest


@inlined
def _arrival(yard: Yard, job: Record) -> int:
    return max(arrival_at(yard, job.crane, job.bay), ready_at(yard, job))


@inlined
def _most_urgent(yard: Yard, rule: int, crane: int, start: int) -> int:
    """Among the crane's jobs that are there by `start`, or that its priority may wait for."""
    block, chosen, least = yard.block, DONE, (math.inf, NEVER)
    for index in range(block.n_jobs):
        job = yard.jobs[index]
        if job.crane != crane or not is_open(yard, job):
            continue
        pick = past_outages(yard, job, _arrival(yard, job))
        if rule == TIMELY:
            is_near = pick <= start + _MOST_WAIT * block.typical_subtask
            key = priority(yard, job) if is_near else math.inf
        elif rule == EARLIEST_DUE_DATE:
            key = float(next_deadline(block, job)) if ready_at(yard, job) <= start else math.inf
        else:
            key = _apparent_cost(yard, job, pick, start)
        if (key, pick) < least:
            chosen, least = index, (key, pick)
    return chosen


@inlined
def _apparent_cost(yard: Yard, job: Record, pick: int, start: int) -> float:
    """Minus the logarithm of the priority."""
    block = yard.block
    slack = max(0, next_deadline(block, job) - soonest_finish(block, job, pick))
    weight = job.weight if block.is_mean else 1
    key = math.log((1 + duration(block, job, job.bay, job.target)) / weight)
    key += min(slack / block.typical_subtask, _MOST_SLACK) / _SLACK_SCALE
    return key + (pick - start) / block.typical_subtask / _SET_UP_SCALE
