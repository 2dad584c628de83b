"""What the variants' kernels share: an episode's state, its rewards and the loop over a batch."""

from collections.abc import Callable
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
from asc_env.kernel.transition import travel
from asc_env.kernel.workload import Workload
from asc_env.kernel.yard import DONE, MAKESPAN, Yard, record
from asc_env.model.instance import Objective, Relay
from asc_env.model.values import TICKS_PER_SECOND
from asc_env.problems.supply import Source, choose, deal

# In place of an action: start an episode; only observe it; leave it and its observation alone; or
# start one on the pool's k-th instance, as `START_ON - k`.
START, LOOK, SKIP, START_ON = -1, -2, -3, -4

PROGRESS = np.dtype(
    [
        ("reward", np.float64),
        ("over", np.bool_),
        ("invalid", np.bool_),  # whether the last action was masked
        ("shaped", np.bool_),
        ("slack_weight", np.float64),
        ("score", np.float64),  # in ticks; a reward is its fall
        ("unit", np.float64),  # the ticks of a typical subtask, which features are measured in
        ("choice", np.int64),  # which generator, or which instance of the pool
        ("unfinished", np.int64),
        ("interferences", np.int64),
        ("interference", np.int64),  # ticks of waiting, by cause
        ("handover", np.int64),
        ("release", np.int64),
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
    scratch: Array  # (2, capacity) uint32, shared by the whole batch


class Batch(NamedTuple):
    """Episodes, with a leading axis on every array."""

    yards: Yard
    loads: Workload
    progress: Array
    own: Array
    trails: Array
    scratch: Array
    streams: Array  # (episodes, 1) uint64
    source: Source


class View(NamedTuple):
    """An observation, or a batch of them. It starts as zeros, and closed actions stay so."""

    actions: Array  # (actions, features) float32
    cranes: Array  # (2, features) float32
    action_mask: Array  # (actions,) int8


class Variant(NamedTuple):
    """All that tells one environment from another."""

    relay: Relay
    objectives: tuple[Objective, ...]  # the first is the default
    generator_defaults: dict[str, Any]
    action_features: tuple[str, ...]
    crane_features: tuple[str, ...]
    bound_features: tuple[int, int]  # how many of the last of each come from the bound
    action_count: Callable[[int, int], int]  # from the most jobs and the largest `land_end`
    own_state: np.dtype
    advance: Callable[[Batch, Array, View], None]
    waypoints_per_job: int = 0

    def feature_counts(self, with_bound: bool) -> tuple[int, int]:
        """How many features an action and a crane have."""
        fewer = (0, 0) if with_bound else self.bound_features
        return len(self.action_features) - fewer[0], len(self.crane_features) - fewer[1]


@template
def advance_batch(
    batch: Batch, actions: Array, views: View, begin: Any, is_open: Any, act: Any, observe: Any
) -> None:
    """Step each episode, or start the next one where the last is over, and observe it."""
    for index in range(len(actions)):
        episode, action = episode_at(batch, index), actions[index]
        if action == SKIP:
            continue
        progress = episode.progress
        if action >= 0 and not progress.over:
            progress.invalid = not is_open(episode, action)
            if progress.invalid:
                action = 0
                while not is_open(episode, action):
                    action += 1
            score = act(episode, action)
            progress.reward = (progress.score - score) / TICKS_PER_SECOND
            progress.score, progress.over = score, progress.unfinished == 0
        elif action != LOOK:
            stream = batch.streams[index]
            progress.choice = START_ON - action if action < SKIP else choose(batch.source, stream)
            deal(batch.source, progress.choice, batch.yards, index, stream)
            restart(episode)
            progress.score = begin(episode)
        observe(episode, View(views.actions[index], views.cranes[index], views.action_mask[index]))


@template
def yard_in(yards: Yard, index: int) -> Yard:
    return Yard(yards.block[index], yards.cranes[index], yards.operations[index], yards.jobs[index])


@template
def episode_at(batch: Batch, index: int) -> Episode:
    return Episode(
        yard_in(batch.yards, index),
        Workload(batch.loads.totals[index], batch.loads.bays[index]),
        batch.progress[index],
        batch.own[index],
        batch.trails[index],
        batch.scratch,
    )


@inlined
def restart(episode: Episode) -> None:
    block, progress = episode.yard.block, episode.progress
    start_over(episode.yard)
    progress.over = progress.invalid = False
    progress.reward = 0.0
    progress.unit = 2 * block.handling + block.land_end * block.pace / 2
    progress.unfinished = block.n_jobs
    progress.interferences = progress.interference = progress.handover = progress.release = 0


@inlined
def dispatch_and_account(episode: Episode, index: int) -> None:
    """Dispatch a job, and book its waits to their causes."""
    yard, progress = episode.yard, episode.progress
    block, job = yard.block, yard.jobs[index]
    crane = job.crane
    state = yard.cranes[crane]
    arrival = state.clock + travel(block, state.bay, job.bay)
    available = max(arrival, available_at(block, job))
    if job.bay == job.origin:
        progress.release += available - arrival
    else:
        progress.handover += available - arrival
    dispatch(yard, index)
    pick, drop = yard.operations[crane, state.booked - 2], yard.operations[crane, state.booked - 1]
    loaded_wait = drop.start - pick.start - block.handling - travel(block, pick.bay, drop.bay)
    progress.interferences += (pick.start > available) + (loaded_wait > 0)
    progress.interference += pick.start - available + loaded_wait
    progress.unfinished -= job.crane == DONE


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
