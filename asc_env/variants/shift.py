"""The clock of an online episode: releases, idle moves and whose turn it is to decide.

Jobs lie in the yard in order of release, and nothing here reads one before its time. At every
event (a release, the end of a subtask, a handover being booked) each idle crane decides once.
An idle crane never stays within the safety distance of the handshake bay, so a crane that is
dispatched never depends on the other having made way in advance.

A container whose vehicle is yet to come is offered only shortly before a crane has to set off for
it, and that moment is an event too. So no crane runs out of patience and has to fetch one early.

Before an outage a crane is offered only what it can finish in time. When it has to leave, it
decides once more, and every idle move then leads to its I/O point. During the outage it counts as
busy. So does a crane that a `Dispatcher` has stopped, which stands where its last order ends.
"""

import math

import numpy as np

from asc_env.kernel.jit import Record, inlined, subroutine
from asc_env.kernel.readiness import sets_off_at
from asc_env.kernel.timing import arrival_at, available_at, bays_driven, clearance, travel, trip
from asc_env.kernel.transition import has_room
from asc_env.kernel.transition import is_open as may_dispatch
from asc_env.kernel.vehicles import admit_vehicles, io_point, reset_places
from asc_env.kernel.workload import clear, tally, tally_next
from asc_env.kernel.yard import DONE, LAND, NEVER, NOBODY, SEA, followers
from asc_env.variants.episode import Episode, dispatch_and_account
from asc_env.variants.out_of_service import fits_before_outage, leaves_at, next_outage
from asc_env.variants.scores import unavoidable_cost
from asc_env.variants.subtasks_under_way import (
    UNDER_WAY,
    catch_up,
    clear_under_way,
    real_end,
    start_subtask,
)

WINDOW = 16  # actions 0 to 15 dispatch the deciding crane's oldest open subtasks
WAIT = WINDOW
POSTS = 5  # the last actions move it to evenly spaced posts, from its I/O point inwards
ACTIONS = WAIT + 1 + POSTS
TO_IO_POINT, TO_HANDSHAKE_BAY = WAIT + 1, WAIT + POSTS
PATIENCE = 2  # how many typical subtasks' time a crane with work may stay idle
MAX_SKIPS = 64  # how often in a row a crane may pass over its oldest subtask
RATE_MEMORY = 8  # in typical subtasks
REMEMBERED = 60  # the latest jobs, which the coming ones are taken to resemble
# A job causes at most seven events, and each event two waypoints for each crane. Outages and
# vehicles share the rest, and should they ever fill the trail, later idle moves go unrecorded.
WAYPOINTS_PER_JOB = 32

SHIFT = np.dtype(
    [
        ("now", np.int64),
        ("horizon", np.int64),  # the clock stops here, as later jobs are not in the yard yet
        ("known", np.int64),  # how many jobs have been released
        ("oldest", np.int64),  # no job before this one is unfinished
        ("finished", np.int64),
        ("unavoidable", np.int64),  # what the known jobs would cost with the yard to themselves
        ("crane", np.int64),  # who decides
        ("queued", np.int64),  # how much of `window` counts
        ("waypoints", np.int64),
        ("feedback", np.int64),  # whether an operation lasts until `tell_end` is called
        ("window", np.int64, WINDOW),
        ("undecided", np.int64, 2),
        ("free_at", np.int64, 2),  # in truth, which only the clock may know
        ("heading", np.int64, 2),  # where an idle crane is going
        # The bays, with their sign, from where it set off to where it could next stop. The yard
        # shows it there, but it only brakes if it changes its plan.
        ("driven", np.int64, 2),
        ("stopped_until", np.int64, 2),
        ("work_since", np.int64, 2),  # since when it has been idle with work, or NEVER
        ("sets_off", np.int64, 2),  # when it next has to, for a vehicle that is to come, or NEVER
        ("skips", np.int64, 2),
        ("last_pinned", np.int64, 2),  # the time of its last waypoint or drop
        ("recent_jobs", np.float64, 2),  # releases that it picks first, fading with time
        ("under_way", UNDER_WAY, 2),  # with uncertain handling
    ],
    align=True,
)


@subroutine
def open_shift(episode: Episode, horizon: int) -> None:
    shift = episode.own
    clear(episode.load)
    clear_under_way(episode)
    shift.now = shift.known = shift.oldest = shift.finished = 0
    shift.unavoidable = shift.waypoints = 0
    shift.horizon, shift.crane = horizon, NOBODY
    episode.yard.block.least_drop = episode.yard.block.handling  # only known jobs may count
    episode.yard.block.known_until = -1
    for crane in range(2):
        reset_places(episode.yard, crane)
        shift.driven[crane] = shift.stopped_until[crane] = 0
        shift.undecided[crane] = True
        shift.free_at[crane] = shift.skips[crane] = shift.last_pinned[crane] = 0
        shift.heading[crane] = episode.yard.cranes[crane].bay
        shift.work_since[crane] = shift.sets_off[crane] = NEVER
        shift.recent_jobs[crane] = 0.0


@inlined
def post(block: Record, crane: int, number: int) -> int:
    if crane == SEA:
        return (block.handshake - block.safety) * number // (POSTS - 1)
    span = block.land_end - block.handshake - block.safety
    return block.land_end - span * number // (POSTS - 1)


@inlined
def idle_target(episode: Episode, action: int) -> int:
    """Where the deciding crane goes if it waits or moves."""
    block, crane = episode.yard.block, episode.own.crane
    if action > WAIT:
        target = post(block, crane, action - WAIT - 1)
    else:
        innermost, heading = post(block, crane, POSTS - 1), episode.own.heading[crane]
        target = min(heading, innermost) if crane == SEA else max(heading, innermost)
    if block.n_stays[crane]:
        leaving = leaves_at(block, crane, target, episode.own.now)
        if arrival_at(episode.yard, crane, target) >= leaving:
            return io_point(block, crane)
    return target


@inlined
def _out_of_patience_at(episode: Episode, crane: int) -> int:
    return episode.own.work_since[crane] + int(PATIENCE * episode.yard.block.typical_subtask)


@inlined
def is_open(episode: Episode, action: int) -> bool:
    shift = episode.own
    if shift.crane == NOBODY:
        return False
    if action >= WAIT:
        return shift.now < _out_of_patience_at(episode, shift.crane)
    return action < (shift.queued if shift.skips[shift.crane] < MAX_SKIPS else min(shift.queued, 1))


@subroutine
def decide(episode: Episode, action: int) -> None:
    """Carry out an open action of the deciding crane."""
    shift = episode.own
    episode.yard.block.known_until = shift.now  # a rollout plays many times on one block
    if action >= WAIT:
        target = idle_target(episode, action)
        if target != shift.heading[shift.crane]:
            _brake(episode, shift.crane)
        shift.heading[shift.crane] = target
    else:
        _brake(episode, shift.crane)
        _dispatch_slot(episode, shift.crane, action)
    # A move within a bay may take no time at all, and then the crane is idle again at once.
    shift.undecided[shift.crane] = action < WAIT and shift.free_at[shift.crane] <= shift.now
    shift.crane = NOBODY


@inlined
def _dispatch_slot(episode: Episode, crane: int, slot: int) -> None:
    yard, shift = episode.yard, episode.own
    state = yard.cranes[crane]
    _pin(episode, crane, state.bay, state.clock)
    job = yard.jobs[shift.window[slot]]
    was_full = not has_room(yard)
    if not episode.progress.is_rollout:
        tally_next(episode.load, yard.block, job, -1)
    if episode.progress.noise:
        start_subtask(episode, shift.window[slot])
    else:
        dispatch_and_account(episode, shift.window[slot])
    shift.free_at[crane] = shift.last_pinned[crane] = state.clock
    note_real_ends(episode)
    shift.heading[crane], shift.work_since[crane] = state.bay, NEVER
    shift.skips[crane] = shift.skips[crane] + 1 if slot else 0
    shift.finished += job.crane == DONE
    opens_work = job.crane != DONE or (was_full and has_room(yard)) or _frees_work(episode, job)
    if opens_work and shift.free_at[1 - crane] <= shift.now:
        shift.undecided[1 - crane] = True


@inlined
def note_real_ends(episode: Episode) -> None:
    shift = episode.own
    for crane in range(2):
        if shift.under_way[crane].job != NOBODY:
            shift.free_at[crane] = shift.last_pinned[crane] = real_end(shift.under_way[crane])


@inlined
def _frees_work(episode: Episode, job: Record) -> bool:
    """Whether a job that has just been finished was the last one that a known job waited for."""
    yard, frees = episode.yard, False
    for follower in followers(yard.links, job):
        frees |= follower < episode.own.known and not yard.jobs[follower].blockers
    return frees


@subroutine
def run_to_decision(episode: Episode) -> None:
    """Let time pass until a crane has to decide, or up to the horizon."""
    shift = episode.own
    while True:
        _release(episode)
        for crane in range(2):
            if episode.yard.block.n_stays[crane] or shift.stopped_until[crane] > shift.now:
                _leave_service(episode, crane)
        for crane in range(2):
            if shift.undecided[crane]:
                _prepare_turn(episode, crane)
                return
        event = next_event(episode, shift.free_at[SEA], shift.free_at[LAND])
        if event > shift.horizon:
            return
        go_to_event(episode, event)


@inlined
def go_to_event(episode: Episode, event: int) -> None:
    """Set the clock, which must pass over no other event, and have each idle crane decide."""
    shift = episode.own
    if not episode.progress.is_rollout:
        fading = math.exp((shift.now - event) / (RATE_MEMORY * episode.yard.block.typical_subtask))
        for crane in range(2):
            shift.recent_jobs[crane] *= fading
    shift.now = event
    if episode.progress.noise:
        catch_up(episode, event)
    for crane in range(2):
        if shift.free_at[crane] <= event:
            shift.undecided[crane] = True
            _drive_until_now(episode, crane)


@subroutine
def _leave_service(episode: Episode, crane: int) -> None:
    """If an idle crane has been stopped, or its outage is due, it ends its trip and stands."""
    block, shift, state = episode.yard.block, episode.own, episode.yard.cranes[crane]
    until = shift.stopped_until[crane]
    start, end = next_outage(block, crane, shift.now)
    if start <= shift.now and shift.heading[crane] == io_point(block, crane):
        until = max(until, end)
    if shift.free_at[crane] <= shift.now < until:
        shift.free_at[crane] = state.clock = max(until, _pin_whole_trip(episode, crane))
        state.bay = shift.heading[crane]
        shift.undecided[crane], shift.work_since[crane] = False, NEVER
        shift.under_way[crane].stands_at, shift.under_way[crane].stands_until = state.bay, until


@inlined
def next_event(episode: Episode, sea_free: int, land_free: int) -> int:
    """If the cranes that are busy become free at these times."""
    yard, shift = episode.yard, episode.own
    event = yard.jobs[shift.known].release if shift.known < yard.block.n_jobs else NEVER
    for crane, free_at in enumerate((sea_free, land_free)):
        if shift.free_at[crane] <= shift.now:
            leaving = leaves_at(yard.block, crane, shift.heading[crane], shift.now)
            sets_off = shift.sets_off[crane] if shift.sets_off[crane] > shift.now else NEVER
            event = min(event, leaving, sets_off, _out_of_patience_at(episode, crane))
        elif shift.now < shift.stopped_until[crane] < free_at:
            event = min(event, shift.stopped_until[crane])
        else:
            event = min(event, free_at)
    return event


@inlined
def next_gap(episode: Episode, slot: int, free_at: int) -> int:
    """How long after a subtask of its window, which ends at `free_at`, a crane can pick another."""
    yard, shift = episode.yard, episode.own
    bay, gap = yard.jobs[shift.window[slot]].target, int(yard.block.typical_subtask)
    for other in range(shift.queued):
        job = yard.jobs[shift.window[other]]
        if other != slot:
            ready_in = available_at(yard.block, job) - free_at
            gap = min(gap, max(travel(yard.block, bay, job.bay), ready_in))
    return gap


@inlined
def release_gap(episode: Episode) -> float:
    """The ticks to expect between two releases. At first that is one typical subtask."""
    shift, count = episode.own, min(episode.own.known, REMEMBERED)
    since = episode.yard.jobs[shift.known - count].release if count == REMEMBERED else 0
    return (shift.now - since + 4 * episode.yard.block.typical_subtask) / (count + 4)


@inlined
def _release(episode: Episode) -> None:
    yard, shift = episode.yard, episode.own
    block = yard.block
    while shift.known < block.n_jobs and yard.jobs[shift.known].release <= shift.now:
        job = yard.jobs[shift.known]
        if not episode.progress.is_rollout:
            tally(episode.load, block, job, 1)
            block.least_drop = min(block.least_drop, job.drop)
            shift.unavoidable += unavoidable_cost(block, job)
            shift.recent_jobs[job.crane] += 1
        shift.known += 1
        for crane in range(2):
            shift.undecided[crane] = shift.free_at[crane] <= shift.now
    block.known_until = shift.now
    for crane in range(2):
        if yard.cranes[crane].free_places:
            admit_vehicles(yard, crane, NOBODY)


@inlined
def _prepare_turn(episode: Episode, crane: int) -> None:
    yard, shift = episode.yard, episode.own
    while shift.oldest < shift.known and yard.jobs[shift.oldest].crane == DONE:
        shift.oldest += 1
    shift.crane, shift.queued, shift.sets_off[crane] = crane, 0, NEVER
    is_hindered = yard.block.n_stays[crane] > 0 or shift.stopped_until[1 - crane] > shift.now
    for index in range(shift.oldest, shift.known):
        job = yard.jobs[index]
        if job.crane == crane and shift.queued < WINDOW and may_dispatch(yard, job):
            if yard.block.limits_drops and _is_too_early(episode, job):
                continue
            if is_hindered and _has_to_wait(episode, job):
                continue
            shift.window[shift.queued] = index
            shift.queued += 1
    # The other crane may have taken the last place at the handshake bay meanwhile.
    shift.work_since[crane] = min(shift.work_since[crane], shift.now) if shift.queued else NEVER


@inlined
def _is_too_early(episode: Episode, job: Record) -> bool:
    """Whether its vehicle is too far off. This also notes when the crane has to set off."""
    shift, sets_off = episode.own, sets_off_at(episode.yard, job)
    if sets_off > shift.now:
        shift.sets_off[job.crane] = min(shift.sets_off[job.crane], sets_off)
    return sets_off > shift.now + int(PATIENCE * episode.yard.block.typical_subtask)


@subroutine
def _has_to_wait(episode: Episode, job: Record) -> bool:
    """Whether its subtask can only run after an outage, or once the other crane moves again."""
    yard, shift, other = episode.yard, episode.own, 1 - job.crane
    if shift.stopped_until[other] > shift.now:
        stop = pick = yard.cranes[other].bay
        if shift.under_way[other].job != NOBODY:
            pick = yard.operations[other, shift.under_way[other].first].bay
        for bay in (job.bay, job.target):
            for other_bay in (stop, pick):
                if clearance(yard.block, job.crane, bay, other_bay) > 0:
                    return True
    return not fits_before_outage(yard, job, shift.now)


@inlined
def _drive_until_now(episode: Episode, crane: int) -> None:
    """Follow an idle crane to the next whole bay at which it could stop, and change its plan."""
    block, state = episode.yard.block, episode.yard.cranes[crane]
    _back_to_trip_start(episode, crane)
    distance = episode.own.heading[crane] - state.bay
    to_clear = (state.bay - post(block, crane, POSTS - 1)) * (1 if crane == SEA else -1)
    bays = bays_driven(block, episode.own.now - state.clock, abs(distance), to_clear)
    if bays > 0:
        _pin(episode, crane, state.bay, state.clock)
        driven = bays if distance > 0 else -bays
        leaving = leaves_at(block, crane, state.bay + driven, episode.own.now)
        if state.clock + trip(block, bays) > leaving:  # a stop would make it late for its outage
            driven = distance
        episode.own.driven[crane] = driven
        state.bay += driven
        state.clock += trip(block, abs(driven))
        if driven == distance or not block.ramp:
            _brake(episode, crane)
    state.clock = max(state.clock, episode.own.now)


@inlined
def _brake(episode: Episode, crane: int) -> None:
    """A driving crane does stop where the yard shows it."""
    if episode.own.driven[crane]:
        episode.own.driven[crane] = 0
        _pin(episode, crane, episode.yard.cranes[crane].bay, episode.yard.cranes[crane].clock)


@inlined
def _back_to_trip_start(episode: Episode, crane: int) -> None:
    state, driven = episode.yard.cranes[crane], episode.own.driven[crane]
    state.bay -= driven
    state.clock -= trip(episode.yard.block, abs(driven))
    episode.own.driven[crane] = 0


@inlined
def _pin_whole_trip(episode: Episode, crane: int) -> int:
    """Record the trip to where an idle crane is going. Returns when it is there."""
    _back_to_trip_start(episode, crane)
    state, heading = episode.yard.cranes[crane], episode.own.heading[crane]
    arrival = arrival_at(episode.yard, crane, heading)
    if heading != state.bay:
        _pin(episode, crane, state.bay, state.clock)
        _pin(episode, crane, heading, arrival)
    return arrival


@inlined
def close_shift(episode: Episode) -> None:
    """Record the moves that are under way when the last job has been dispatched."""
    yard, shift, end = episode.yard, episode.own, 0
    if episode.progress.noise:  # only the end of the last drop tells what the shift has cost
        for crane in range(2):
            if shift.under_way[crane].job != NOBODY:
                shift.now = max(shift.now, shift.free_at[crane])
        catch_up(episode, shift.now)
    for crane in range(2):
        _pin_whole_trip(episode, crane)
        if yard.cranes[crane].booked:
            end = max(end, yard.operations[crane, yard.cranes[crane].booked - 1].end)
    for crane in range(2):  # the clocks give the makespan, which no trip or outage prolongs
        yard.cranes[crane].clock = min(yard.cranes[crane].clock, end)


@inlined
def _pin(episode: Episode, crane: int, bay: int, time: int) -> None:
    shift = episode.own
    if time > shift.last_pinned[crane] and shift.waypoints < len(episode.trail):
        waypoint = episode.trail[shift.waypoints]
        waypoint.crane, waypoint.bay, waypoint.time = crane, bay, time
        shift.waypoints += 1
        shift.last_pinned[crane] = time
