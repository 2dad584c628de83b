"""The one transition: book a job's picks and drops, each as early as `timing.py` allows.

Whatever is booked first has the right of way, and an operation may fill a gap before one that
the other crane has already booked.
"""

from asc_env.kernel.jit import Record, inlined, subroutine
from asc_env.kernel.objectives import combined, job_cost
from asc_env.kernel.timing import (
    Operation,
    arrival_at,
    drop_at,
    earliest,
    outage_between,
    pick_at,
    stock_of,
    travel,
)
from asc_env.kernel.vehicles import is_brought, take_place, unload
from asc_env.kernel.yard import DONE, NEVER, Yard, followers


@inlined
def has_room(yard: Yard) -> bool:
    """Whether a place at the handshake bay is free, or is due to be freed by a booked pick."""
    return stock_of(yard) < yard.block.capacity


@inlined
def is_open(yard: Yard, job: Record) -> bool:
    """Whether the job's next subtask may be dispatched. While jobs are left, one always may."""
    needs_room = job.target != job.destination
    return (job.crane != DONE) & (job.blockers == 0) & (has_room(yard) | (not needs_room))


@inlined
def dispatch(yard: Yard, index: int) -> None:
    """Run the next subtask of an open job."""
    job = yard.jobs[index]
    pick_up(yard, index, unbroken_from(yard, job, job.crane, job.target))
    set_down(yard, index, 0)


@inlined
def pick_up(yard: Yard, index: int, not_before: int) -> int:
    """Book the pick of a job's next subtask. Returns when it ends."""
    job = yard.jobs[index]
    pick = pick_at(yard.block, job, job.crane, job.bay)
    end = book(yard, index, pick, max(job.ready, not_before))
    if is_brought(yard.block, job, job.crane) and job.bay == job.origin:
        unload(yard, job.crane, index, end)
    return end


@inlined
def set_down(yard: Yard, index: int, not_before: int) -> int:
    """Book the drop of a job that has been picked. Returns when it ends."""
    block, job = yard.block, yard.jobs[index]
    end = book(yard, index, drop_at(block, job, job.crane, job.target), not_before)
    job.bay, job.ready = job.target, end
    if job.target != job.destination:
        job.crane, job.target = 1 - job.crane, job.destination
        return end
    state = yard.cranes[job.crane]
    if block.limits_drops and job.collect != NEVER:
        take_place(block, state, job.crane, job.collect)
    job.crane = DONE
    state.cost = combined(block, state.cost, job_cost(block, job, end))
    if job.n_followers:
        for later in followers(yard.links, job):
            yard.jobs[later].ready = max(yard.jobs[later].ready, end)
            yard.jobs[later].blockers -= 1
    return end


@inlined
def book(yard: Yard, index: int, operation: Operation, ready: int) -> int:
    """Send a crane for one operation of a job, not before `ready`. Returns when it ends."""
    state, arrival = yard.cranes[operation.crane], arrival_at(yard, operation.crane, operation.bay)
    start, state.passed = earliest(yard, yard.jobs[index], operation, arrival, ready, state.passed)
    booked = yard.operations[operation.crane, state.booked]
    booked.start, booked.end = start, start + operation.length
    booked.bay, booked.stock, booked.job = operation.bay, operation.stock, index
    state.booked += 1
    state.stock += operation.stock
    state.bay, state.clock = operation.bay, start + operation.length
    return state.clock


@inlined
def preview(yard: Yard, job: Record, crane: int, stop: int) -> tuple[int, int, int]:
    """When the pick and the drop would start if `crane` took the job to `stop` now.

    The third number is how long the crane would wait between the two.
    """
    return _times(yard, job, crane, stop, unbroken_from(yard, job, crane, stop))


@inlined
def unbroken_from(yard: Yard, job: Record, crane: int, stop: int) -> int:
    """A time for its pick to wait for, so that no outage comes between that and the drop."""
    return _past_outages(yard, job, crane, stop) if yard.block.has_stays else 0


@subroutine
def _past_outages(yard: Yard, job: Record, crane: int, stop: int) -> int:
    not_before = 0
    while True:
        pick, drop, _ = _times(yard, job, crane, stop, not_before)
        end = outage_between(yard.block, crane, pick, drop)
        if not end:
            return not_before
        not_before = end


@inlined
def _times(yard: Yard, job: Record, crane: int, stop: int, not_before: int) -> tuple[int, int, int]:
    block, arrival = yard.block, arrival_at(yard, crane, job.bay)
    pick, drop = pick_at(block, job, crane, job.bay), drop_at(block, job, crane, stop)
    ready = max(job.ready, not_before)
    pick_start, passed = earliest(yard, job, pick, arrival, ready, yard.cranes[crane].passed)
    arrival = pick_start + pick.length + travel(block, job.bay, stop)
    drop_start, _ = earliest(yard, job, drop, arrival, 0, passed)
    return pick_start, drop_start, drop_start - arrival
