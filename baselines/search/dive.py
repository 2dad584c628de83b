"""Dives: build a schedule step by step, keeping both cranes' bounds as low as possible.

Each crane proposes the subtask that raises its own bound least, and the proposal that needs the
handshake bay sooner goes first. A dive whose bound passes its target backs up a random way.
"""

from typing import NamedTuple

import numpy as np

from asc_env.kernel.bound import has_uneven_trips
from asc_env.kernel.jit import Array, Record, inlined, kernel, subroutine
from asc_env.kernel.random_numbers import below, exponential, new_stream, uniform
from asc_env.kernel.routing import rewind
from asc_env.kernel.timing import (
    arrival_at,
    clearance,
    drop_length,
    duration,
    handover_gap,
    pick_length,
    tail,
)
from asc_env.kernel.transition import dispatch, is_open, preview
from asc_env.kernel.transport import (
    Transport,
    add_subtasks,
    forget_subtasks,
    least_time,
    match,
    new_transport,
    time_from,
)
from asc_env.kernel.workload import (
    Workload,
    clear,
    crane_bound,
    empty_workloads,
    regret,
    replan,
    tally,
    tally_next,
)
from asc_env.kernel.yard import DONE, LAND, NEVER, SEA, Yard
from baselines.routes import random_route, set_route

_EARLY_HANDOVER = 0.5  # in bays: what it is worth to supply the other crane early
_PUSH = 0.5  # what it costs to keep the other crane from where it stands, beside a wait of its own
_AMPLE_STOCK = 12  # containers that wait for it


class Dive(NamedTuple):
    yard: Yard
    load: Workload
    order: Array  # the jobs dispatched so far, and room for the rest
    depth: Array  # (1,) how many those are
    stream: Array
    far_weight: float  # where the cranes share the rail: how much it prefers far jobs
    transport: Transport
    uses_transport: bool  # for the cranes' bounds, in place of the load's tours


def new_dive(yard: Yard, seed: int | np.random.Generator, far_weight: float = 0) -> Dive:
    """A dive that keeps the yard's routes."""
    load = Workload(*(array[0] for array in empty_workloads(1, yard.block["land_end"])))
    dive = Dive(
        yard,
        load,
        np.zeros(2 * len(yard.jobs), np.int64),
        np.zeros(1, np.int64),
        new_stream(seed),
        float(far_weight),
        new_transport(yard.block["land_end"]),
        has_uneven_trips(yard.block),
    )
    back_up(dive, 0)
    return dive


@kernel
def back_up(dive: Dive, depth: int) -> None:
    """Keep only the first `depth` dispatches."""
    yard = dive.yard
    rewind(yard)
    for index in dive.order[:depth]:
        dispatch(yard, index)
    clear(dive.load)
    for job in yard.jobs:
        if job.crane != DONE:
            tally(dive.load, yard.block, job, 1)
    for crane in range(2):
        _update_bound(dive, crane)
    dive.depth[0] = depth


@subroutine
def _update_bound(dive: Dive, crane: int) -> None:
    yard, block, transport = dive.yard, dive.yard.block, dive.transport
    if not dive.uses_transport:
        replan(dive.load, yard, crane)
        return
    forget_subtasks(transport, crane)
    for job in yard.jobs:
        if job.crane == crane or (job.crane != DONE and job.target != job.destination):
            bay, stop = (
                (job.bay, job.target) if job.crane == crane else (job.target, job.destination)
            )
            work = duration(block, job, bay, stop)
            add_subtasks(transport, crane, bay, stop, work, tail(block, job, stop), 1)
    match(block, transport, crane)
    total = dive.load.totals[crane]
    total.empty = least_time(block, transport, crane, yard.cranes[crane].bay) - total.work


@inlined
def _detour(dive: Dive, crane: int, job: Record) -> int:
    """How much the crane's bound rises, waits aside, if it runs this job's subtask next."""
    if not dive.uses_transport:
        return regret(dive.load, dive.yard, crane, job)
    bound = arrival_at(dive.yard, crane, job.bay) + time_from(dive.transport, crane, job.bay)
    return bound - crane_bound(dive.load, dive.yard, crane)


@kernel
def descend(dive: Dive, target: int, noise: float, reach: int, steps: int) -> bool:
    """Take up to `steps` steps, and say whether the schedule is complete, within `target`.

    `noise` is in bays of travel, and `reach` is the furthest that it backs up at once.
    """
    yard, load = dive.yard, dive.load
    while steps and load.totals[SEA].subtasks + load.totals[LAND].subtasks:
        steps -= 1
        index = _choose(dive, target, noise)
        crane = yard.jobs[index].crane
        tally_next(load, yard.block, yard.jobs[index], -1)
        dispatch(yard, index)
        _update_bound(dive, crane)
        dive.order[dive.depth[0]] = index
        dive.depth[0] += 1
        if crane_bound(load, yard, crane) > target:
            # Mostly a few steps, and now and then all that it may.
            distance = int(min(reach, 2.0 * dive.depth[0]) ** (uniform(dive.stream) ** 2)) + 1
            back_up(dive, max(0, dive.depth[0] - distance))
    return load.totals[SEA].subtasks + load.totals[LAND].subtasks == 0


@inlined
def _choose(dive: Dive, target: int, noise: float) -> int:
    sea, sea_time = _propose(dive, SEA, target, noise)
    land, land_time = _propose(dive, LAND, target, noise)
    if sea == DONE or land == DONE:
        return max(sea, land)
    block = dive.yard.block
    # A near tie goes to the crane with the larger bound.
    near = block.handling + handover_gap(block)
    sea_lead = crane_bound(dive.load, dive.yard, SEA) - crane_bound(dive.load, dive.yard, LAND)
    favour = min(max(sea_lead, -near), near) + (uniform(dive.stream) - 0.5) * noise * near
    return sea if sea_time - favour <= land_time else land


@subroutine
def _propose(dive: Dive, crane: int, target: int, noise: float) -> tuple[int, int]:
    """The crane's best next job, and when it would need the right of way."""
    yard, load = dive.yard, dive.load
    block, state = yard.block, yard.cranes[crane]
    slack = target - crane_bound(load, yard, crane)
    # Handing everything over first would crowd both cranes around the handshake bay.
    stock = load.totals[1 - crane].to_take_over - load.totals[crane].to_hand_over
    handover_bonus = _EARLY_HANDOVER * block.pace if stock < _AMPLE_STOCK else 0.0
    best, best_score, best_time = DONE, 1e300, NEVER
    for index in range(block.n_jobs):
        job = yard.jobs[index]
        if job.crane != crane or not is_open(yard, job):
            continue
        detour = _detour(dive, crane, job)
        score = detour + noise * block.pace * uniform(dive.stream)
        if job.target != job.destination:
            score -= handover_bonus
        # Far jobs are the hardest to fit in, and must not all be left to the end.
        far = (
            max(job.bay, job.target) if crane == SEA else block.land_end - min(job.bay, job.target)
        )
        score -= dive.far_weight * far * block.pace
        if score >= best_score:
            continue
        pick, drop, waits = preview(yard, job, crane, job.target)
        waits += pick - arrival_at(yard, crane, job.bay)
        score += waits
        time = drop if job.target == block.handshake else pick
        if dive.far_weight:
            time, score = state.clock, score + _PUSH * _push(yard, job, pick, drop)
        if detour + waits > slack:
            # It would end the dive, unless the other crane first brings something better.
            score, time = score + 1e15, time + 2**50
        if score < best_score:
            best, best_score, best_time = index, score, time
    return best, best_time


@inlined
def _push(yard: Yard, job: Record, pick: int, drop: int) -> int:
    """For how long the subtask would keep the other crane from working where that now stands."""
    block, other = yard.block, yard.cranes[1 - job.crane]
    first = clearance(block, job.crane, job.bay, other.bay)
    second = clearance(block, job.crane, job.target, other.bay)
    until = max(
        pick + pick_length(block, job, job.bay) + first,
        drop + drop_length(block, job, job.target) + second,
    )
    return max(0, until - other.clock) if max(first, second) > 0 else 0


@kernel
def balance_routes(dive: Dive, steps: int, heat: float) -> None:
    """Change the routes of the jobs that have not started, so that the cranes' tours are short."""
    yard, load, stream = dive.yard, dive.load, dive.stream
    energy = _route_energy(dive)
    for _ in range(steps):
        job = yard.jobs[below(stream, len(yard.jobs))]
        known = 2 * job.first_stop + job.first_crane
        if job.crane == DONE or job.bay != job.origin:
            continue
        route = random_route(yard.block, job, 0.5, stream)
        if route == known:
            continue
        for undoing in range(2):
            tally(load, yard.block, job, -1)
            set_route(job, known if undoing else route)
            job.crane, job.target = job.first_crane, job.first_stop
            tally(load, yard.block, job, 1)
            if undoing:
                break
            trial = _route_energy(dive)
            if trial <= energy + heat * exponential(stream):
                energy = trial
                break
    _route_energy(dive)


@subroutine
def _route_energy(dive: Dive) -> float:
    for crane in range(2):
        _update_bound(dive, crane)
    sea, land = crane_bound(dive.load, dive.yard, SEA), crane_bound(dive.load, dive.yard, LAND)
    return max(sea, land) + 0.6 * min(sea, land)
