"""The kernels of `TwinASC-Online-v0`: an idle crane dispatches a known job, waits or moves."""

from asc_env.kernel.dispatch import cost, handover_gap, job_cost, soonest_finish, tail
from asc_env.kernel.jit import Array, inlined, kernel, subroutine
from asc_env.kernel.transition import preview, travel
from asc_env.kernel.workload import regret
from asc_env.kernel.yard import DONE, NEVER, SEA
from asc_env.variants.episode import (
    Batch,
    Episode,
    Variant,
    View,
    advance_batch,
    available_at,
)
from asc_env.variants.features import few, fill, flag, scaled, time_to_due, write
from asc_env.variants.shift import (
    ACTIONS,
    NOBODY,
    SHIFT,
    WAIT,
    WAYPOINTS_PER_JOB,
    close_shift,
    decide,
    idle_target,
    is_open,
    open_shift,
    run_to_decision,
)

_ACTION_FEATURES = (
    "crane",
    "waits",
    "moves",
    "empty_travel",
    "pick_wait",
    "drop_wait",
    "loaded_travel",
    "pick_depth",
    "drop_depth",
    "takes_over",
    "tail",
    "age",
    "time_to_due",
    "next_gap",
    "regret",
)
_CRANE_FEATURES = (
    "decides",
    "depth",
    "busy_for",
    "idle_with_work",
    "half_length",
    "handling",
    "clearance",
    "subtasks",
    "backlog",
    "to_hand_over",
    "waiting_at_handshake",
    "still_to_come",
    "recent_jobs",
)


@inlined
def _begin(episode: Episode) -> float:
    open_shift(episode, NEVER)
    run_to_decision(episode)
    return 0.0


@inlined
def _act(episode: Episode, action: int) -> float:
    decide(episode, action)
    if episode.progress.unfinished:
        run_to_decision(episode)
    else:
        close_shift(episode)
    yard, shift = episode.yard, episode.own
    if not episode.progress.shaped:
        # A running mean, since dividing by the number of all jobs would reveal that number.
        return cost(yard) / max(shift.finished, 1)
    delay = cost(yard) - shift.unavoidable
    for job in yard.jobs[shift.oldest : shift.known]:
        if job.crane != DONE:
            pick = max(available_at(yard.block, job), yard.cranes[job.crane].clock)
            delay += job_cost(yard.block, job, soonest_finish(yard.block, job, pick))
    return float(delay)


@inlined
def _next_gap(episode: Episode, slot: int, free_at: int) -> int:
    """How long after this subtask the crane could pick another one of its window."""
    yard, shift = episode.yard, episode.own
    bay, gap = yard.jobs[shift.window[slot]].target, int(episode.progress.unit)
    for other in range(shift.queued):
        job = yard.jobs[shift.window[other]]
        if other != slot:
            ready_in = available_at(yard.block, job) - free_at
            gap = min(gap, max(travel(yard.block, bay, job.bay), ready_in))
    return gap


@inlined
def _describe_subtask(episode: Episode, slot: int, row: Array) -> None:
    yard, shift = episode.yard, episode.own
    block, per_tick = yard.block, 1 / episode.progress.unit
    job, state = yard.jobs[shift.window[slot]], yard.cranes[shift.crane]
    empty, loaded = travel(block, state.bay, job.bay), travel(block, job.bay, job.target)
    pick, drop = preview(yard, job.crane, job.bay, job.target, job.ready)
    features = (
        float(job.crane),
        0.0,
        0.0,
        2 * empty * per_tick,
        scaled(pick - state.clock - empty, 2 * per_tick),
        scaled(drop - pick - block.handling - loaded, 2 * per_tick),
        2 * loaded * per_tick,
        travel(block, job.bay, block.handshake) * per_tick,
        travel(block, job.target, block.handshake) * per_tick,
        flag(job.bay != job.origin),
        tail(block, job.target, job.destination) * per_tick,
        few((shift.now - job.release) * per_tick),
        time_to_due(job.due - drop, per_tick),
        2 * _next_gap(episode, slot, drop + block.handling) * per_tick,
    )
    write(row, features, (scaled(regret(episode.load, yard, job), per_tick),))


@inlined
def _describe_idling(episode: Episode, action: int, row: Array) -> None:
    block, crane, per_tick = episode.yard.block, episode.own.crane, 1 / episode.progress.unit
    target = idle_target(episode, action)
    empty = 2 * travel(block, episode.yard.cranes[crane].bay, target) * per_tick
    depth = travel(block, target, block.handshake) * per_tick
    waits = flag(action == WAIT)
    features = (float(crane), waits, 1 - waits, empty, 0.0, 0.0, 0.0, depth, depth)
    fill(row, features)


@subroutine
def observe(episode: Episode, view: View) -> None:
    yard, load, shift = episode.yard, episode.load, episode.own
    block, per_tick = yard.block, 1 / episode.progress.unit
    for action in range(ACTIONS if shift.crane != NOBODY else 0):
        if is_open(episode, action):
            view.action_mask[action] = 1
            if action < WAIT:
                _describe_subtask(episode, action, view.actions[action])
            else:
                _describe_idling(episode, action, view.actions[action])

    for crane in range(2):
        state, total = yard.cranes[crane], load.totals[crane]
        to_come = load.totals[1 - crane].to_hand_over
        summary = (
            flag(crane == shift.crane),
            travel(block, state.bay, block.handshake) * per_tick,
            scaled(state.clock - shift.now, per_tick),
            scaled(max(0, shift.now - shift.work_since[crane]), per_tick),
            travel(block, 0 if crane == SEA else block.land_end, block.handshake) * per_tick,
            4 * block.handling * per_tick,
            4 * handover_gap(block) * per_tick,
            few(total.subtasks),
            scaled(total.work, per_tick / 2) / 4,
            few(total.to_hand_over),
            few(total.to_take_over - to_come),
            few(to_come),
            few(shift.recent_jobs[crane]),
        )
        fill(view.cranes[crane], summary)


@kernel
def _advance(batch: Batch, actions: Array, views: View) -> None:
    advance_batch(batch, actions, views, _begin, is_open, _act, observe)


VARIANT = Variant(
    relay="fixed",
    objectives=("flow_time", "tardiness"),
    generator_defaults={"n_jobs": 60, "interarrival": 20},
    action_features=_ACTION_FEATURES,
    crane_features=_CRANE_FEATURES,
    bound_features=(1, 0),
    action_count=lambda jobs, land_end: ACTIONS,
    own_state=SHIFT,
    advance=_advance,
    waypoints_per_job=WAYPOINTS_PER_JOB,
)
