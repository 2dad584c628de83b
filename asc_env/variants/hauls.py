"""The subtasks that are under way in a shift with uncertain handling.

The yard only ever holds what is known: the real times of all that has happened, and expected times
for the rest. Observations, rewards and new bookings read the yard, and so cannot tell how long an
operation will take. The real times wait in a crane's `HAUL`, and only the clock looks at them.

A dispatch settles the order of the operations that conflict, by their expected times. From then on
each starts when those before it have ended, so no start depends on what comes later.
"""

from asc_env.kernel.dispatch import dispatch, drop_length, handover_gap, job_cost, pick_length
from asc_env.kernel.jit import Record, inlined, subroutine
from asc_env.kernel.luck import expected_length, real_handling
from asc_env.kernel.transition import book, room_from, travel, turn_from
from asc_env.kernel.yard import DONE, LAND, NEVER, NO_LINK, SEA, Yard, record
from asc_env.variants.episode import Episode, account_for_waits

PICK, DROP = 0, 1
NONE = -1

HAUL = record(
    "job",  # or NONE, once it has ended
    "first",  # its pick's place among the crane's operations
    "from_bay",  # where the crane set off, and when
    "from_time",
    "ready",  # of its container, unless it `follows` an operation of the other crane
    "follows",
    "room",  # from when its drop has a place, unless that comes `with_pick` of the other crane
    "with_pick",
    "older",  # whether it was dispatched before the other crane's
    "passed",  # how many of the other crane's operations are too long ago to matter
    planned=("i8", 2),  # the lengths of its pick and its drop
    real=("i8", 2),
    real_start=("i8", 2),
)


@inlined
def clear_hauls(episode: Episode) -> None:
    for crane in range(2):
        haul = episode.own.hauls[crane]
        haul.job, haul.passed = NONE, 0


@inlined
def real_end(haul: Record) -> int:
    return haul.real_start[DROP] + haul.real[DROP]


@subroutine
def start_haul(episode: Episode, index: int) -> None:
    """Dispatch a job, and find out when both cranes will really be free."""
    yard, hauls = episode.yard, episode.own.hauls
    block, job, crane = yard.block, yard.jobs[index], yard.jobs[index].crane
    haul, other, state = hauls[crane], hauls[1 - crane], yard.cranes[crane]
    haul.job, haul.first, haul.from_bay, haul.from_time = (
        index,
        state.booked,
        state.bay,
        state.clock,
    )
    haul.older, other.older = False, True
    _note_waits(yard, haul, other, crane)

    haul.planned[PICK] = pick_length(block, job, job.bay)
    haul.planned[DROP] = drop_length(block, job, job.target)
    pick, drop = real_handling(yard.jobs, index, episode.progress.noise, episode.progress.luck)
    haul.real[PICK] = pick if job.bay == job.origin else block.handling
    haul.real[DROP] = drop if job.target == job.destination else block.handling
    haul.real_start[PICK] = haul.real_start[DROP] = NEVER

    dispatch(yard, index)
    episode.progress.unfinished -= job.crane == DONE
    _retime(episode, episode.own.now, True)
    for each in range(2):
        for step in range(2 if hauls[each].job != NONE else 0):
            hauls[each].real_start[step] = yard.operations[each, hauls[each].first + step].start
    catch_up(episode, episode.own.now)


@inlined
def _note_waits(yard: Yard, haul: Record, other: Record, crane: int) -> None:
    job = yard.jobs[haul.job]
    haul.ready, haul.follows, haul.with_pick = job.ready, NONE, NONE
    haul.room = room_from(yard, crane) if job.target != job.destination else 0
    if other.job == NONE:
        return
    if haul.room == yard.operations[1 - crane, other.first].end:
        haul.with_pick = other.first
    follows, place = other.job == haul.job, yard.jobs[other.job].first_link
    while place != NO_LINK and not follows:
        follows, place = yard.links[place].follower == haul.job, yard.links[place].next
    if follows:
        haul.follows = other.first + DROP


@subroutine
def catch_up(episode: Episode, now: int) -> None:
    """Put what is known at `now` into the yard."""
    yard, hauls = episode.yard, episode.own.hauls
    _retime(episode, now, False)
    for crane in range(2):
        if hauls[crane].job != NONE and real_end(hauls[crane]) <= now:
            _close(episode, crane)
    for crane in range(2):
        haul, other = hauls[crane], hauls[1 - crane]
        ended = yard.cranes[1 - crane].booked if other.job == NONE else other.first
        since = now if haul.job == NONE else haul.from_time
        while haul.passed < ended:
            if yard.operations[1 - crane, haul.passed].end + handover_gap(yard.block) > since:
                break
            haul.passed += 1
        yard.cranes[crane].passed = haul.passed


@inlined
def _close(episode: Episode, crane: int) -> None:
    yard, haul = episode.yard, episode.own.hauls[crane]
    pick = yard.operations[crane, haul.first]
    arrival = haul.from_time + travel(yard.block, haul.from_bay, pick.bay)
    room = haul.room if haul.with_pick == NONE else yard.operations[1 - crane, haul.with_pick].end
    ready = _ready(yard, haul, crane)
    account_for_waits(episode, crane, yard.jobs[haul.job].release, arrival, ready, room)
    haul.job = NONE


@inlined
def _ready(yard: Yard, haul: Record, crane: int) -> int:
    return haul.ready if haul.follows == NONE else yard.operations[1 - crane, haul.follows].end


@subroutine
def _retime(episode: Episode, now: int, really: bool) -> None:
    """Book again what has not begun, in the same order, with real or with expected lengths."""
    yard, hauls = episode.yard, episode.own.hauls
    for crane in range(2):
        yard.cranes[crane].passed = hauls[crane].passed
        if hauls[crane].job != NONE:
            _withdraw_end(yard, hauls[crane], crane)
            _go_back(episode, crane, now, really)
    while True:
        sea, land = _next_start(yard, hauls[SEA], SEA), _next_start(yard, hauls[LAND], LAND)
        if sea == land == NEVER:
            break
        crane = SEA if sea < land or (sea == land and hauls[SEA].older) else LAND
        haul, booked = hauls[crane], yard.cranes[crane].booked
        operation, step = yard.operations[crane, booked], booked - haul.first
        ready = max(turn_from(yard, crane, operation.bay), _ready(yard, haul, crane))
        length = haul.real[step] if really else haul.planned[step]
        book(yard, crane, operation.bay, ready, length, operation.stock, haul.job)
    for crane in range(2):
        if hauls[crane].job != NONE:
            _announce_end(yard, hauls[crane], crane)


@inlined
def _go_back(episode: Episode, crane: int, now: int, really: bool) -> None:
    """Leave the crane at the end of the last operation that has begun."""
    yard, haul = episode.yard, episode.own.hauls[crane]
    state = yard.cranes[crane]
    state.booked, state.bay, state.clock = haul.first, haul.from_bay, haul.from_time
    for step in range(2):
        operation, start = yard.operations[crane, haul.first + step], haul.real_start[step]
        if start > now:
            state.stock -= operation.stock
            continue
        length = haul.real[step]
        if start + length > now and not really:
            noise = 0.0 if operation.stock else episode.progress.noise
            length = expected_length(haul.planned[step], noise, now - start)
        operation.start, operation.end = start, start + length
        state.booked, state.bay, state.clock = state.booked + 1, operation.bay, operation.end


@inlined
def _next_start(yard: Yard, haul: Record, crane: int) -> int:
    """The former start of the crane's next operation that is to be booked again."""
    booked = yard.cranes[crane].booked
    is_left = haul.job != NONE and booked <= haul.first + DROP
    return yard.operations[crane, booked].start if is_left else NEVER


@inlined
def _withdraw_end(yard: Yard, haul: Record, crane: int) -> None:
    """Undo what `set_down` has made of the end of the drop."""
    job, drop = yard.jobs[haul.job], yard.operations[crane, haul.first + DROP]
    if drop.stock:
        return
    yard.cranes[crane].cost -= job_cost(yard.block, job, drop.end)
    place = job.first_link
    while place != NO_LINK:
        follower, place = yard.jobs[yard.links[place].follower], yard.links[place].next
        if _is_untouched(follower):
            follower.ready = follower.release  # what else it waited for is over, or comes again


@inlined
def _announce_end(yard: Yard, haul: Record, crane: int) -> None:
    job, drop = yard.jobs[haul.job], yard.operations[crane, haul.first + DROP]
    if job.bay == drop.bay:
        job.ready = drop.end
    if drop.stock:
        return
    yard.cranes[crane].cost += job_cost(yard.block, job, drop.end)
    place = job.first_link
    while place != NO_LINK:
        follower, place = yard.jobs[yard.links[place].follower], yard.links[place].next
        if _is_untouched(follower):
            follower.ready = max(follower.ready, drop.end)


@inlined
def _is_untouched(job: Record) -> bool:
    return job.crane != DONE and job.bay == job.origin
