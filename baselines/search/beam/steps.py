"""From a state to its children: the free crane chooses, and time runs until a subtask ends."""

from asc_env.kernel.jit import Array, Record, as_int64, inlined, subroutine
from asc_env.kernel.objectives import MAKESPAN, combined, job_cost
from asc_env.kernel.routing import is_route, reaches
from asc_env.kernel.timing import (
    Operation,
    clearance,
    cleared_at,
    crossing_time,
    drop_at,
    drop_length,
    outage_between,
    pick_at,
    pick_length,
    room_for,
    start_from,
    takes_over,
    travel,
)
from asc_env.kernel.vehicles import place_from
from asc_env.kernel.yard import LAND, NEVER, NOBODY, SEA, Yard, followers
from baselines.search.beam.buffers import is_to_be_unloaded, unloading_cost
from baselines.search.beam.states import (
    ASLEEP,
    FINISHED,
    FREE,
    FRESH,
    LONG_AGO,
    Pool,
    bay_of,
    copy_state,
    is_for,
)

# With flexible relay, a longer list is handed over only at the handshake bay, and is never proven.
MAX_JOBS_WITH_ALL_STOPS = 10


@inlined
def add_options(
    yard: Yard, job_status: Array, index: int, crane: int, ended: int, options: Array, count: int
) -> int:
    """List the subtasks that a job offers the crane, with `ended` finished too. Gives the count."""
    block, job = yard.block, yard.jobs[index]
    low, high, stride = job.destination, job.destination, 1
    if job_status[index] == FRESH:
        for earlier in followers(yard.links, job):  # these links are turned round
            if earlier != ended and job_status[earlier] != FINISHED:
                return count
        if not block.flexible:
            low = high = job.first_stop
        elif block.relays and block.n_jobs <= MAX_JOBS_WITH_ALL_STOPS:
            low, high = 0, block.land_end
        elif block.relays and min(job.origin, low) < block.handshake < max(job.origin, low):
            low, high = min(low, block.handshake), max(low, block.handshake)
            stride = high - low
    elif not is_for(job_status[index], crane):
        return count
    for stop in range(low, high + 1, stride):
        if job_status[index] != FRESH or is_route(block, job, crane, stop):
            option, count = options[count], count + 1
            option.job, option.origin, option.target = index, bay_of(job, job_status[index]), stop
    return count


@inlined
def commit(yard: Yard, cranes: Array, crane: int, option: Record) -> None:
    block, own, other = yard.block, cranes[crane], cranes[1 - crane]
    own.job, own.pick_turn = option.job, NOBODY
    if option.job == ASLEEP:
        return
    job = yard.jobs[option.job]
    own.origin, own.target = option.origin, option.target
    if block.limits_drops:
        drop = drop_at(block, job, crane, option.target)
        own.room = room_for(block, job, drop, 0, place_from(block, yard.cranes[crane], crane))
    ready = max(own.start, job.release)
    for earlier in followers(yard.links, job):
        if earlier == other.ended and option.origin == job.origin:
            ready = max(ready, other.clock)
    _set_start(yard, cranes, crane, own.clock + travel(block, own.bay, option.origin), ready)


@inlined
def _next_operation(yard: Yard, own: Record, crane: int) -> Operation:
    if own.pick_turn == NOBODY:
        return pick_at(yard.block, yard.jobs[own.job], crane, as_int64(own.origin))
    return drop_at(yard.block, yard.jobs[own.job], crane, as_int64(own.target))


@inlined
def _set_start(yard: Yard, cranes: Array, crane: int, arrival: int, ready: int) -> None:
    """No operation starts before an earlier one, so only the other's last can still be felt."""
    own, other = cranes[crane], cranes[1 - crane]
    operation = _next_operation(yard, own, crane)
    ready = max(ready, cleared_at(yard.block, crane, operation.bay, other.bay, other.clock))
    own.start = start_from(yard.block, yard.jobs[own.job], operation, arrival, ready)
    if yard.block.n_stays[crane] and own.pick_turn == NOBODY:
        _pass_outages(yard, cranes, crane, 0)


@subroutine
def _pass_outages(yard: Yard, cranes: Array, crane: int, not_before: int) -> None:
    """Put a pick off to this time, and past each outage that its drop could not come before."""
    block, own = yard.block, cranes[crane]
    job = yard.jobs[own.job]
    pick = pick_at(block, job, crane, as_int64(own.origin))
    drop = drop_at(block, job, crane, as_int64(own.target))
    while True:
        own.start = start_from(block, job, pick, own.start, not_before)
        arrival = own.start + pick.length + travel(block, own.origin, own.target)
        drop_start = start_from(block, job, drop, arrival, own.room)
        not_before = outage_between(block, crane, own.start, drop_start)
        if not not_before:
            return


@inlined
def may_wait_for_outage(yard: Yard, stack: Pool, top: int, crane: int) -> bool:
    """Whether the next pick might have to follow an outage, since its drop can be held up.

    If so, that alternative is left at `top`, and the state itself moves up the stack.
    """
    block, own = yard.block, stack.cranes[top, crane]
    if not block.n_stays[crane] or own.pick_turn != NOBODY:
        return False
    end = outage_between(block, crane, own.start, NEVER)
    if not (end and is_contested(block, crane, own.target)):
        return False
    copy_state(stack, top, stack, top + 1)
    _pass_outages(yard, stack.cranes[top], crane, end)
    return True


@inlined
def is_late_for_outage(own: Record) -> bool:
    return 0 < own.limit <= own.start


@inlined
def _next_bay(own: Record) -> int:
    return own.origin if own.pick_turn == NOBODY else own.target


@inlined
def _next_end(yard: Yard, own: Record) -> int:
    job = yard.jobs[own.job]
    if own.pick_turn == NOBODY:
        return own.start + pick_length(yard.block, job, own.origin)
    return own.start + drop_length(yard.block, job, own.target)


@inlined
def subtask_end(yard: Yard, own: Record) -> int:
    """When the crane's subtask ends at best."""
    end = _next_end(yard, own)
    if own.pick_turn == NOBODY:
        end = max(end + travel(yard.block, own.origin, own.target), own.room)
        end += drop_length(yard.block, yard.jobs[own.job], own.target)
    return end


@inlined
def free_at(yard: Yard, own: Record) -> tuple[int, int]:
    """When and where a crane is free for an unclaimed job."""
    if own.job >= 0:
        return subtask_end(yard, own), as_int64(own.target)
    return own.clock, as_int64(own.bay)


@inlined
def soonest_arrival(yard: Yard, cranes: Array, bay: int) -> int:
    """When either crane could be at `bay` for an unclaimed job."""
    soonest = NEVER
    for crane in range(2):
        if reaches(yard.block, crane, bay):
            free, position = free_at(yard, cranes[crane])
            soonest = min(soonest, free + travel(yard.block, position, bay))
    return soonest


@inlined
def _takes_a_place(yard: Yard, own: Record) -> bool:
    limited = yard.block.capacity != NEVER
    return limited and own.pick_turn != NOBODY and own.target != yard.jobs[own.job].destination


@inlined
def _can_go(yard: Yard, state: Record, own: Record) -> bool:
    return own.job >= 0 and not (state.stock >= yard.block.capacity and _takes_a_place(yard, own))


@inlined
def _start_now(yard: Yard, state: Record, own: Record, crane: int) -> int:
    """Its start if it goes next. `start` leaves out settled work's places, as a pick may help."""
    if not (yard.block.held and _takes_a_place(yard, own)):
        return own.start
    job = yard.jobs[own.job]
    drop = drop_at(yard.block, job, crane, as_int64(own.target))
    room = room_for(yard.block, job, drop, as_int64(state.stock), NEVER)
    return start_from(yard.block, job, drop, own.start, room)


@inlined
def is_contested(block: Record, crane: int, bay: int) -> bool:
    """Whether the other crane can come too near to this bay."""
    nearest = bay + block.safety - 1 if crane == SEA else bay - block.safety + 1
    return reaches(block, 1 - crane, nearest)


@inlined
def next_to_go(yard: Yard, stack: Pool, top: int) -> tuple[int, bool]:
    """The crane whose operation comes next, or NOBODY, and whether the other's might instead.

    If so, that alternative is left at `top`, and the state itself moves up the stack.
    """
    state, cranes = stack.states[top], stack.cranes[top]
    sea, land = _can_go(yard, state, cranes[SEA]), _can_go(yard, state, cranes[LAND])
    if state.first_to_go != NOBODY or not (sea and land):
        chosen, state.first_to_go = state.first_to_go, NOBODY
        crane = chosen if chosen != NOBODY else SEA if sea else LAND if land else NOBODY
        if crane != NOBODY:
            cranes[crane].start = _start_now(yard, state, cranes[crane], as_int64(crane))
        return crane, False
    starts = _start_now(yard, state, cranes[SEA], SEA), _start_now(yard, state, cranes[LAND], LAND)
    crane = SEA if starts[SEA] <= starts[LAND] else LAND
    own, other = cranes[crane], cranes[1 - crane]
    own.start = min(starts)
    gap = clearance(yard.block, crane, _next_bay(own), _next_bay(other))
    # The other's later operations are further from this one in time by as much as they are nearer.
    harmless = other.start >= _next_end(yard, own) + gap and not _takes_a_place(yard, own)
    if harmless or not is_contested(yard.block, crane, _next_bay(own)):
        return crane, False
    copy_state(stack, top, stack, top + 1)
    own.start, state.first_to_go = max(own.start, _next_end(yard, other) + gap), 1 - crane
    return crane, True


@inlined
def operate(yard: Yard, state: Record, cranes: Array, crane: int) -> bool:
    """Book the crane's next operation. Returns whether that was its drop."""
    block, own, other = yard.block, cranes[crane], cranes[1 - crane]
    job, now = yard.jobs[own.job], own.start
    own.bay, own.clock, own.ended = _next_bay(own), _next_end(yard, own), NOBODY
    if other.job >= 0:
        _set_start(yard, cranes, 1 - crane, other.start, now)
    state.turns += 1
    if own.pick_turn == NOBODY:
        if is_to_be_unloaded(yard, own, crane):
            state.cost += unloading_cost(yard, job, crane, own.clock)
        own.pick_turn, own.limit = state.turns - 1, outage_between(block, crane, now, NEVER)
        arrival = own.clock + travel(block, own.origin, own.target)
        _set_start(yard, cranes, crane, arrival, own.room)
        state.stock -= takes_over(job, own.origin)
        return False
    state.job, state.crane, state.pick_turn = own.job, crane, own.pick_turn
    if own.target != job.destination:
        state.stock += 1
    else:
        state.unfinished -= 1
        own.ended = own.job if job.n_after else NOBODY
        if block.objective != MAKESPAN:  # the clocks have that, and more states are then equal
            state.cost = combined(block, state.cost, job_cost(block, job, own.clock))
    own.job, own.start, own.limit = FREE, 0, 0
    return True


@inlined
def forget(block: Record, cranes: Array, crane: int) -> None:
    """Clear what no longer matters once `crane` is free, so that more states are found equal."""
    own, other = cranes[crane], cranes[1 - crane]
    own.origin = own.target = 0
    if own.start <= own.clock:
        own.start = 0
    if other.clock <= own.clock:
        other.ended = NOBODY
    if other.job == ASLEEP:
        other.origin = other.target = other.start = 0
        if other.clock + crossing_time(block) <= own.clock:
            other.bay = 0 if crane == LAND else block.land_end
            other.clock = own.clock - crossing_time(block)
        return
    if other.pick_turn != NOBODY:
        other.origin = NOBODY
    felt = other.clock + clearance(block, crane, own.bay, other.bay) > own.clock
    if other.ended == NOBODY and not (felt and is_contested(block, 1 - crane, other.bay)):
        other.bay, other.clock = 0, LONG_AGO
