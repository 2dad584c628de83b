"""What the variants' kernels share: an episode's state, its rewards and the loop over a batch."""

from typing import Any, NamedTuple

import numpy as np

from asc_env.kernel.dispatch import (
    cost,
    dispatch,
    handover_gap,
    job_cost,
    soonest_finish,
    start_over,
)
from asc_env.kernel.jit import Array, Record, inlined, template
from asc_env.kernel.random_numbers import below, uniform
from asc_env.kernel.transition import room_from, travel
from asc_env.kernel.workload import Workload
from asc_env.kernel.yard import DONE, MAKESPAN, Yard, record
from asc_env.model.values import TICKS_PER_SECOND
from asc_env.problems.supply import Supply, deal

# What may stand in place of an action.
START = -1  # start an episode on any problem of its menu
LOOK = -2  # only observe it
SKIP = -3  # leave it and its observation alone
FINISH = -4  # play it to its end with the nearest open actions, observing none of the steps
START_AS_DEALT = -5  # start an episode on the jobs that are in its yard
START_ON = -6  # minus k: start one on the k-th problem of its menu
NOT_SUPPLIED = -1
_SPACER = 32  # keeps two threads' scratch rows out of one cache line

# How an environment starts its next episodes: on one of `count` problems of the supply.
MENU = record("first", "count", shaped=np.bool_, slack_weight=np.float64, noise=np.float64)
PROGRESS = np.dtype(
    [
        ("reward", np.float64),
        ("over", np.bool_),
        ("invalid", np.bool_),  # whether the last action was masked
        ("shaped", np.bool_),
        ("slack_weight", np.float64),
        ("noise", np.float64),  # of the handling times
        ("luck", np.uint64),  # which decides them
        ("score", np.float64),  # in ticks; a reward is its fall
        ("problem", np.int64),  # its row of the supply, or NOT_SUPPLIED
        ("unfinished", np.int64),
        ("interferences", np.int64),
        ("interference", np.int64),  # ticks of waiting, by cause
        ("handover", np.int64),
        ("release", np.int64),
        ("after", np.int64),
        ("capacity", np.int64),
    ],
    align=True,
)

WAYPOINT = record("crane", "bay", "time")


class Episode(NamedTuple):
    yard: Yard
    load: Workload
    progress: Record
    own: Record  # the variant's own state
    trail: Array  # WAYPOINT rows, for a variant that moves idle cranes
    scratch: Array  # the variant's, shared by the episodes of one thread


class Batch(NamedTuple):
    """Episodes, with a leading axis on every array."""

    yards: Yard
    loads: Workload
    progress: Array
    own: Array
    trails: Array
    scratch: Array  # for each thread, which has an equal run of the episodes
    streams: Array  # (episodes, 1) uint64
    menus: Array  # MENU
    supply: Supply


class View(NamedTuple):
    """An observation, or a batch of them. The rows of closed actions are zeros."""

    actions: Array  # (actions, features) float32
    cranes: Array  # (2, features) float32
    action_mask: Array  # (actions,) int8


def job_queues(jobs: int) -> Array:
    """The usual scratch: a list of jobs for each crane."""
    return np.zeros((2, jobs + _SPACER), np.uint32)


@template
def advance_batch(
    batch: Batch,
    actions: Array,
    views: View,
    first: int,
    end: int,
    begin: Any,
    is_open: Any,
    act: Any,
    observe: Any,
) -> None:
    """Step each episode, or start the next one where the last is over, and observe it."""
    for index in range(first, end):
        episode, action = episode_at(batch, index), actions[index]
        if action == SKIP:
            continue
        progress, hurried = episode.progress, action == FINISH
        if (action >= 0 or hurried) and not progress.over:
            progress.invalid = hurried or not is_open(episode, action)
            action = 0 if progress.invalid else action
            while True:
                while progress.invalid and not is_open(episode, action):
                    action = (action + 1) % views.action_mask.shape[1]
                score = act(episode, action)
                if not (hurried and progress.unfinished):
                    break
                action = 0 if is_open(episode, 0) else action
            progress.reward = (progress.score - score) / TICKS_PER_SECOND
            progress.score, progress.over = score, progress.unfinished == 0
        elif action != LOOK and not hurried:
            _deal_next(batch, index, action)
            restart(episode)
            progress.score = begin(episode)
        if len(views.cranes):  # views of no episodes ask for no observation
            observe(episode, erased_view(views, index))


@inlined
def _erase(array: Array) -> None:
    items = array.flat
    for index in range(array.size):
        items[index] = 0


@template
def erased_view(views: View, index: int) -> View:
    """One episode's part of the views, ready for a variant to describe its open actions in."""
    _erase(views.actions[index])
    _erase(views.action_mask[index])
    return View(views.actions[index], views.cranes[index], views.action_mask[index])


@inlined
def _deal_next(batch: Batch, index: int, code: int) -> None:
    progress, menu, stream = batch.progress[index], batch.menus[index], batch.streams[index]
    progress.shaped, progress.slack_weight = menu.shaped, menu.slack_weight
    progress.noise, progress.luck = menu.noise, stream[0]
    if code == START_AS_DEALT:
        progress.problem = NOT_SUPPLIED
    else:
        progress.problem = menu.first
        progress.problem += START_ON - code if code <= START_ON else below(stream, menu.count)
        deal(batch.supply, progress.problem, batch.yards, index, stream)
    if progress.noise and stream[0] == progress.luck:
        uniform(stream)  # or the next episode would have the same luck


@template
def yard_in(yards: Yard, index: int) -> Yard:
    return Yard(
        yards.block[index],
        yards.cranes[index],
        yards.operations[index],
        yards.jobs[index],
        yards.links[index],
    )


@template
def episode_at(batch: Batch, index: int) -> Episode:
    return Episode(
        yard_in(batch.yards, index),
        Workload(batch.loads.totals[index], batch.loads.bays[index]),
        batch.progress[index],
        batch.own[index],
        batch.trails[index],
        batch.scratch[index * len(batch.scratch) // len(batch.progress)],
    )


@inlined
def restart(episode: Episode) -> None:
    block, progress = episode.yard.block, episode.progress
    start_over(episode.yard)
    progress.over = progress.invalid = False
    progress.reward = 0.0
    progress.unfinished = block.n_jobs
    progress.interferences = progress.interference = progress.handover = progress.release = 0
    progress.after = progress.capacity = 0


@inlined
def dispatch_and_account(episode: Episode, index: int) -> None:
    """Dispatch a job, and book its waits to their causes."""
    yard, job = episode.yard, episode.yard.jobs[index]
    crane, ready = job.crane, job.ready
    state = yard.cranes[crane]
    arrival = state.clock + travel(yard.block, state.bay, job.bay)
    room = room_from(yard, crane) if job.target != job.destination else 0
    dispatch(yard, index)
    account_for_waits(episode, crane, job.release, arrival, ready, room)
    episode.progress.unfinished -= job.crane == DONE


@inlined
def account_for_waits(
    episode: Episode, crane: int, release: int, arrival: int, ready: int, room: int
) -> None:
    """Those of the crane's last subtask, from its `arrival` at the pick on."""
    yard, progress = episode.yard, episode.progress
    block, booked = yard.block, yard.cranes[crane].booked
    pick, drop = yard.operations[crane, booked - 2], yard.operations[crane, booked - 1]
    if pick.stock:
        available = max(arrival, ready + handover_gap(block))
        progress.handover += available - arrival
    else:
        available, released = max(arrival, ready), max(arrival, release)
        progress.release += released - arrival
        progress.after += available - released
    arrival = pick.end + abs(drop.bay - pick.bay) * block.pace
    cleared = max(arrival, room + handover_gap(block)) if room else arrival
    progress.capacity += cleared - arrival
    progress.interferences += (pick.start > available) + (drop.start > cleared)
    progress.interference += pick.start - available + drop.start - cleared


@inlined
def available_at(block: Record, job: Record) -> int:
    """When the job's container can be picked, if no other operation is in the way."""
    return job.ready if job.bay == job.origin else job.ready + handover_gap(block)


@inlined
def offline_score(episode: Episode, makespan_outlook: float) -> float:
    """The objective so far or, for shaped rewards, what it is at least going to be."""
    yard = episode.yard
    block = yard.block
    if block.objective == MAKESPAN:
        return makespan_outlook if episode.progress.shaped else float(cost(yard))
    total = cost(yard)
    for job in yard.jobs[: block.n_jobs if episode.progress.shaped else 0]:
        if job.crane != DONE:
            pick = max(available_at(block, job), yard.cranes[job.crane].clock)
            total += job_cost(block, job, soonest_finish(block, job, pick))
    return total / block.n_jobs
