"""The subtasks that are under way in a shift with uncertain handling.

The yard only ever holds what is known: the real times of all that has happened, and expected times
for the rest. Observations, rewards and new bookings read the yard, and so cannot tell how long an
operation will take. The real times wait in a crane's `UNDER_WAY`, and only the clock looks at them.

A dispatch settles the order of the operations that conflict, by their expected times. From then on
each starts when those before it have ended, so no start depends on what comes later. A subtask
keeps its place before its crane's next outage too, which begins late if it must.

With feedback the real times are not drawn. An operation lasts `UNTOLD` ticks until its end is told.
"""

from asc_env.kernel.handling_noise import expected_length, real_handling
from asc_env.kernel.jit import Record, as_int64, inlined, subroutine
from asc_env.kernel.objectives import job_cost
from asc_env.kernel.timing import (
    Operation,
    after_conflicts,
    cleared_at,
    drop_length,
    handover_gap,
    pick_length,
    travel,
)
from asc_env.kernel.transition import book, dispatch
from asc_env.kernel.vehicles import is_brought, move_unloading
from asc_env.kernel.yard import DONE, LAND, NEVER, NOBODY, SEA, Yard, followers, record
from asc_env.variants.episode import Episode, account_for_waits, room_for_drop

PICK, DROP = 0, 1
UNTOLD = 2**48  # beyond any shift, and yet a weighted cost of several fits 64 bits

UNDER_WAY = record(
    "job",  # or NOBODY, once it has ended
    "first",  # its pick's place among the crane's operations
    "from_bay",  # where the crane set off, and when
    "from_time",
    "ready",  # of its container, unless it `follows` an operation of the other crane
    "follows",
    "room",  # from when its drop has a place, unless that comes `with_pick` of the other crane
    "with_pick",
    "older",  # whether it was dispatched before the other crane's
    "passed",  # how many of the other crane's operations are too long ago to matter
    "place",  # when the crane's first buffer place is free, but for this subtask's container
    "stands_at",  # where the crane was last out of service, and up to when
    "stands_until",
    told_end=("i8", 2),  # or NEVER
    planned=("i8", 2),  # the lengths of its pick and its drop
    real=("i8", 2),
    real_start=("i8", 2),
)


@inlined
def clear_under_way(episode: Episode) -> None:
    for crane in range(2):
        subtask = episode.own.under_way[crane]
        subtask.job, subtask.passed = NOBODY, 0
        subtask.stands_at, subtask.stands_until = episode.yard.block.land_end * crane, 0


@inlined
def real_end(subtask: Record) -> int:
    return subtask.real_start[DROP] + subtask.real[DROP]


@subroutine
def start_subtask(episode: Episode, index: int) -> None:
    """Dispatch a job, and find out when both cranes will really be free."""
    yard, under_way = episode.yard, episode.own.under_way
    block, job, crane = yard.block, yard.jobs[index], yard.jobs[index].crane
    subtask, other, state = under_way[crane], under_way[1 - crane], yard.cranes[crane]
    subtask.job, subtask.first, subtask.from_bay, subtask.from_time = (
        index,
        state.booked,
        state.bay,
        state.clock,
    )
    subtask.older, other.older = False, True
    _note_waits(yard, subtask, other, crane)

    subtask.planned[PICK] = pick_length(block, job, job.bay)
    subtask.planned[DROP] = drop_length(block, job, job.target)
    pick, drop = real_handling(
        yard.jobs, index, episode.progress.noise, episode.progress.noise_seed
    )
    subtask.real[PICK] = pick if job.bay == job.origin else block.handling
    subtask.real[DROP] = drop if job.target == job.destination else block.handling
    for step in range(2):
        subtask.real_start[step] = subtask.told_end[step] = NEVER
        if episode.own.feedback:
            subtask.real[step] = UNTOLD
    subtask.place = state.taken_until[0]

    dispatch(yard, index)
    episode.progress.unfinished -= job.crane == DONE
    _find_real_starts(episode, episode.own.now)


@inlined
def tell_end(episode: Episode, crane: int, step: int, end: int, now: int) -> None:
    """The crane's pick or drop ends at this time, which may be before or after `now`."""
    subtask = episode.own.under_way[crane]
    subtask.told_end[step] = end
    subtask.real_start[step] = min(subtask.real_start[step], end)  # it may beat the model
    subtask.real[step] = end - subtask.real_start[step]
    _find_real_starts(episode, now)


@subroutine
def _find_real_starts(episode: Episode, now: int) -> None:
    yard, under_way = episode.yard, episode.own.under_way
    _retime(episode, now, True)
    for each in range(2):
        for step in range(2 if under_way[each].job != NOBODY else 0):
            under_way[each].real_start[step] = yard.operations[
                each, under_way[each].first + step
            ].start
    catch_up(episode, now)


@inlined
def _note_waits(yard: Yard, subtask: Record, other: Record, crane: int) -> None:
    job = yard.jobs[subtask.job]
    subtask.ready, subtask.follows, subtask.with_pick = job.ready, NOBODY, NOBODY
    subtask.room = room_for_drop(yard, job)
    if other.job == NOBODY:
        return
    if (
        job.target != job.destination
        and subtask.room == yard.operations[1 - crane, other.first].end
    ):
        subtask.with_pick = other.first
    follows = other.job == subtask.job
    for follower in followers(yard.links, yard.jobs[other.job]):
        follows |= follower == subtask.job
    if follows:
        subtask.follows = other.first + DROP


@subroutine
def catch_up(episode: Episode, now: int) -> None:
    """Put what is known at `now` into the yard."""
    yard, under_way = episode.yard, episode.own.under_way
    _retime(episode, now, False)
    for crane in range(2):
        if under_way[crane].job != NOBODY and real_end(under_way[crane]) <= now:
            _close(episode, crane)
    for crane in range(2):
        subtask, other = under_way[crane], under_way[1 - crane]
        ended = yard.cranes[1 - crane].booked if other.job == NOBODY else other.first
        since = now if subtask.job == NOBODY else subtask.from_time
        while subtask.passed < ended:
            if yard.operations[1 - crane, subtask.passed].end + handover_gap(yard.block) > since:
                break
            subtask.passed += 1
        yard.cranes[crane].passed = subtask.passed


@inlined
def _close(episode: Episode, crane: int) -> None:
    yard, subtask = episode.yard, episode.own.under_way[crane]
    pick = yard.operations[crane, subtask.first]
    arrival = subtask.from_time + travel(yard.block, subtask.from_bay, pick.bay)
    room = (
        subtask.room
        if subtask.with_pick == NOBODY
        else yard.operations[1 - crane, subtask.with_pick].end
    )
    ready = _ready(yard, subtask, crane)
    account_for_waits(episode, crane, yard.jobs[subtask.job].release, arrival, ready, room)
    subtask.job = NOBODY


@inlined
def _ready(yard: Yard, subtask: Record, crane: int) -> int:
    return (
        subtask.ready
        if subtask.follows == NOBODY
        else yard.operations[1 - crane, subtask.follows].end
    )


@subroutine
def _retime(episode: Episode, now: int, really: bool) -> None:
    """Book again what has not begun, in the same order, with real or with expected lengths."""
    yard, under_way = episode.yard, episode.own.under_way
    stays = yard.block.n_stays[SEA], yard.block.n_stays[LAND]
    for crane in range(2):
        yard.block.n_stays[crane] = 0  # no outage puts off what is under way
        yard.cranes[crane].passed = under_way[crane].passed
        if under_way[crane].job != NOBODY:
            _swap_place(yard.cranes[crane], under_way[crane])
            _withdraw_end(yard, under_way[crane], crane)
            _go_back(episode, crane, now, really)
    while True:
        sea, land = _next_start(yard, under_way[SEA], SEA), _next_start(yard, under_way[LAND], LAND)
        if sea == land == NEVER:
            break
        crane = SEA if sea < land or (sea == land and under_way[SEA].older) else LAND
        subtask, booked = under_way[crane], yard.cranes[crane].booked
        operation, step = yard.operations[crane, booked], booked - subtask.first
        bay, stock = as_int64(operation.bay), as_int64(operation.stock)
        ready = max(after_conflicts(yard, crane, bay), _ready(yard, subtask, crane))
        other = under_way[1 - crane]
        if other.stands_until:
            cleared = cleared_at(yard.block, crane, bay, other.stands_at, other.stands_until)
            ready = max(ready, cleared)
        length = subtask.real[step] if really else subtask.planned[step]
        book(yard, subtask.job, Operation(crane, bay, length, step == DROP, stock), ready)
        if really and subtask.told_end[step] != NEVER:
            operation.end = yard.cranes[crane].clock = subtask.told_end[step]
            operation.start = min(operation.start, operation.end)
            subtask.real[step] = operation.end - operation.start
    for crane in range(2):
        yard.block.n_stays[crane] = stays[crane]
        if under_way[crane].job != NOBODY:
            _swap_place(yard.cranes[crane], under_way[crane])
            _announce_end(yard, under_way[crane], crane)


@inlined
def _swap_place(state: Record, subtask: Record) -> None:
    """A drop that is booked again must not wait for the buffer place that it took itself."""
    state.taken_until[0], subtask.place = subtask.place, state.taken_until[0]


@inlined
def _go_back(episode: Episode, crane: int, now: int, really: bool) -> None:
    """Leave the crane at the end of the last operation that has begun."""
    yard, subtask = episode.yard, episode.own.under_way[crane]
    state = yard.cranes[crane]
    state.booked, state.bay, state.clock = subtask.first, subtask.from_bay, subtask.from_time
    for step in range(2):
        operation, start = yard.operations[crane, subtask.first + step], subtask.real_start[step]
        if start > now:
            state.stock -= operation.stock
            continue
        length = subtask.real[step]
        if start + length > now and not really:
            noise = 0.0 if operation.stock else episode.progress.noise
            length = expected_length(subtask.planned[step], noise, now - start)
        operation.start, operation.end = start, start + length
        state.booked, state.bay, state.clock = state.booked + 1, operation.bay, operation.end


@inlined
def _next_start(yard: Yard, subtask: Record, crane: int) -> int:
    """The former start of the crane's next operation that is to be booked again."""
    booked = yard.cranes[crane].booked
    is_left = subtask.job != NOBODY and booked <= subtask.first + DROP
    return yard.operations[crane, booked].start if is_left else NEVER


@inlined
def _withdraw_end(yard: Yard, subtask: Record, crane: int) -> None:
    """Undo what `set_down` has made of the end of the drop."""
    job, drop = yard.jobs[subtask.job], yard.operations[crane, subtask.first + DROP]
    if drop.stock:
        return
    yard.cranes[crane].cost -= job_cost(yard.block, job, drop.end)
    for index in followers(yard.links, job):
        follower = yard.jobs[index]
        if _is_untouched(follower):
            follower.ready = follower.release  # what else it waited for is over, or comes again


@inlined
def _announce_end(yard: Yard, subtask: Record, crane: int) -> None:
    job, drop = yard.jobs[subtask.job], yard.operations[crane, subtask.first + DROP]
    pick = yard.operations[crane, subtask.first]
    if is_brought(yard.block, job, crane) and pick.bay == job.origin:
        move_unloading(yard, crane, pick.end)
    if job.bay == drop.bay:
        job.ready = drop.end
    if drop.stock:
        return
    yard.cranes[crane].cost += job_cost(yard.block, job, drop.end)
    for index in followers(yard.links, job):
        follower = yard.jobs[index]
        if _is_untouched(follower):
            follower.ready = max(follower.ready, drop.end)


@inlined
def _is_untouched(job: Record) -> bool:
    return job.crane != DONE and job.bay == job.origin
