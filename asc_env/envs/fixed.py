"""The kernels of `TwinASC-v0`: an action is a job, and dispatches its next subtask."""

from asc_env.envs.episode import (
    Batch,
    Episode,
    Variant,
    View,
    advance_batch,
    dispatch_and_account,
    few,
    flag,
    offline_score,
    scaled,
    write,
)
from asc_env.kernel.dispatch import handover_gap, tail
from asc_env.kernel.jit import Array, inlined, kernel, subroutine
from asc_env.kernel.transition import preview, travel
from asc_env.kernel.workload import clear, crane_bound, regret, replan, tally, tally_next
from asc_env.kernel.yard import DONE, LAND, SEA, record
from asc_env.model.instance import OBJECTIVES

_ACTION_FEATURES = (
    "crane",
    "empty_travel",
    "pick_wait",
    "drop_wait",
    "pick_depth",
    "drop_depth",
    "takes_over",
    "tail",
    "time_to_due",
    "regret",
    "bound_rise",
)
_CRANE_FEATURES = (
    "depth",
    "lead",
    "half_length",
    "handling",
    "clearance",
    "subtasks",
    "work",
    "to_hand_over",
    "waiting_at_handshake",
    "still_to_come",
    "bound_lead",
    "bound_lead_coarse",
    "needed_empty_travel",
    "end_depth",
)


@subroutine
def _begin(episode: Episode) -> float:
    yard, load = episode.yard, episode.load
    clear(load)
    for job in yard.jobs[: yard.block.n_jobs]:
        tally(load, yard.block, job, 1)
    for crane in range(2):
        replan(load, yard, crane)
    episode.own.latest_finish = 0
    return _score(episode)


@inlined
def _is_open(episode: Episode, action: int) -> bool:
    return action < episode.yard.block.n_jobs and episode.yard.jobs[action].crane != DONE


@inlined
def _act(episode: Episode, action: int) -> float:
    yard, load = episode.yard, episode.load
    job = yard.jobs[action]
    crane = job.crane
    tally_next(load, yard.block, job, -1)
    dispatch_and_account(episode, action)
    replan(load, yard, crane)
    finish = job.ready + tail(yard.block, job.bay, job.destination)
    episode.own.latest_finish = max(episode.own.latest_finish, finish)
    return _score(episode)


@inlined
def _score(episode: Episode) -> float:
    sea = crane_bound(episode.load, episode.yard, SEA)
    land = crane_bound(episode.load, episode.yard, LAND)
    bound = max(sea, land, episode.own.latest_finish)
    return offline_score(episode, bound + episode.progress.slack_weight * min(sea, land))


@inlined
def _observe(episode: Episode, view: View) -> None:
    yard, load = episode.yard, episode.load
    block, per_tick = yard.block, 1 / episode.progress.unit
    per_bay = block.pace * per_tick
    bounds = crane_bound(load, yard, SEA), crane_bound(load, yard, LAND)
    for index in range(block.n_jobs):
        job = yard.jobs[index]
        if job.crane == DONE:
            continue
        state = yard.cranes[job.crane]
        empty = travel(block, state.bay, job.bay)
        pick, drop = preview(yard, job.crane, job.bay, job.target, job.ready)
        pick_wait = pick - state.clock - empty
        drop_wait = drop - pick - block.handling - travel(block, job.bay, job.target)
        detour = regret(load, yard, job)
        slack = max(bounds[SEA], bounds[LAND]) - bounds[job.crane]
        features = (
            float(job.crane),
            empty * per_tick,
            scaled(pick_wait, 4 * per_tick),
            scaled(drop_wait, 4 * per_tick),
            abs(job.bay - block.handshake) * per_bay,
            abs(job.target - block.handshake) * per_bay,
            flag(job.bay != job.origin),
            tail(block, job.target, job.destination) * per_tick,
            scaled(job.due - drop, per_tick / 8) / 8,
            scaled(detour, 4 * per_tick),
            scaled(max(0, detour + pick_wait + drop_wait - slack), 4 * per_tick),
        )
        write(view.actions[index], features)
        view.action_mask[index] = 1

    for crane in range(2):
        state, total = yard.cranes[crane], load.totals[crane]
        to_come = load.totals[1 - crane].to_hand_over
        bound_lead = bounds[crane] - bounds[1 - crane]
        summary = (
            abs(state.bay - block.handshake) * per_bay,
            scaled(state.clock - yard.cranes[1 - crane].clock, 2 * per_tick),
            (block.handshake if crane == SEA else block.land_end - block.handshake) * per_bay,
            4 * block.handling * per_tick,
            4 * handover_gap(block) * per_tick,
            few(total.subtasks),
            few(total.work * per_tick),
            few(total.to_hand_over),
            few(total.to_take_over - to_come),
            few(to_come),
            scaled(bound_lead, 8 * per_tick) / 4,
            scaled(bound_lead, per_tick) / 4,
            few(total.empty * per_tick),
            abs(total.end - block.handshake) * per_bay,
        )
        write(view.cranes[crane], summary)


@kernel
def _advance(batch: Batch, actions: Array, views: View) -> None:
    advance_batch(batch, actions, views, _begin, _is_open, _act, _observe)


VARIANT = Variant(
    relay="fixed",
    objectives=OBJECTIVES,
    generator_defaults={"n_jobs": 50},
    action_features=_ACTION_FEATURES,
    crane_features=_CRANE_FEATURES,
    bound_features=(2, 4),
    action_count=lambda jobs, land_end: jobs,
    own_state=record("latest_finish"),  # no job that has been started can end before this
    advance=_advance,
)
