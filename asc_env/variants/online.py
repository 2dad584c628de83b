"""The kernels of `TwinASC-Online-v0`: an idle crane dispatches a known job, waits or moves."""

from asc_env.kernel.jit import Array, inlined, kernel, subroutine, threaded_kernel
from asc_env.kernel.objectives import cost, weight_of
from asc_env.kernel.readiness import next_deadline
from asc_env.kernel.timing import (
    drop_length,
    handover_gap,
    tail,
    travel,
)
from asc_env.kernel.transition import preview
from asc_env.kernel.workload import regret, replan
from asc_env.kernel.yard import DONE, NEVER, NOBODY, SEA
from asc_env.variants import features
from asc_env.variants.episode import Batch, Episode, View
from asc_env.variants.raw import NONE, RawView, name_batch, next_subtask
from asc_env.variants.scales import (
    SHORT,
    Feature,
    few,
    flag,
    row_type,
    scales_of,
    within,
    write,
)
from asc_env.variants.scores import least_cost
from asc_env.variants.shift import (
    ACTIONS,
    SHIFT,
    WAIT,
    WAYPOINTS_PER_JOB,
    close_shift,
    decide,
    idle_target,
    is_open,
    next_gap,
    open_shift,
    run_to_decision,
)
from asc_env.variants.step import advance_batch
from asc_env.variants.variant import Curriculum, Variant

_ACTION_FEATURES = (
    features.CRANE,
    Feature("waits", "Whether the action is to wait."),
    Feature("moves", "Whether the action is to drive to a post."),
    features.EMPTY_TRAVEL._replace(scale=SHORT),
    features.PICK_WAIT,
    features.DROP_WAIT,
    features.LOADED_TRAVEL._replace(scale=SHORT),
    features.PICK_DEPTH,
    features.DROP_DEPTH,
    features.TAKES_OVER,
    features.TAIL,
    Feature("age", "The time since the job's release, as a count of typical subtasks."),
    features.TIME_TO_DUE,
    features.NEXT_GAP,
    features.REGRET,
)
_CRANE_FEATURES = (
    Feature("decides", "Whether it is this crane's turn."),
    features.DEPTH,
    Feature("busy_for", "How long it is still busy."),
    Feature("idle_with_work", "How long it has been idle while it had work."),
    features.HALF_LENGTH,
    features.HANDLING,
    features.CLEARANCE,
    features.SUBTASKS,
    Feature("backlog", "Their handling and loaded travel.", within(16)),
    *features.HANDOVERS,
    Feature("recent_jobs", "How many jobs were released for it lately, fading with time."),
)
_ActionRow, _ACTION_SCALES = row_type(_ACTION_FEATURES), scales_of(_ACTION_FEATURES)
_CraneRow, _CRANE_SCALES = row_type(_CRANE_FEATURES), scales_of(_CRANE_FEATURES)


@inlined
def begin(episode: Episode) -> float:
    open_shift(episode, NEVER)
    run_to_decision(episode)
    return 0.0


@inlined
def act(episode: Episode, action: int) -> float:
    yard, shift, progress = episode.yard, episode.own, episode.progress
    decide(episode, action)
    if action < WAIT and yard.jobs[shift.window[action]].crane == DONE:
        progress.finished_weight += weight_of(yard.block, yard.jobs[shift.window[action]])
    if progress.unfinished:
        run_to_decision(episode)
    else:
        close_shift(episode)
    if not progress.shaped:
        # A running mean, since dividing by the weight of all jobs would reveal that weight.
        return cost(yard) / max(progress.finished_weight, 1)
    return float(least_cost(yard, shift.oldest, shift.known) - shift.unavoidable)


@inlined
def _describe_subtask(episode: Episode, slot: int, row: Array) -> None:
    yard, shift = episode.yard, episode.own
    block, per_tick = yard.block, 1 / yard.block.typical_subtask
    job, state = yard.jobs[shift.window[slot]], yard.cranes[shift.crane]
    empty, loaded = travel(block, state.bay, job.bay), travel(block, job.bay, job.target)
    pick, drop, drop_wait = preview(yard, job, job.crane, job.target)
    quantities = _ActionRow(
        crane=float(job.crane),
        waits=0.0,
        moves=0.0,
        empty_travel=empty * per_tick,
        pick_wait=(pick - state.clock - empty) * per_tick,
        drop_wait=drop_wait * per_tick,
        loaded_travel=loaded * per_tick,
        pick_depth=travel(block, job.bay, block.handshake) * per_tick,
        drop_depth=travel(block, job.target, block.handshake) * per_tick,
        takes_over=flag(job.bay != job.origin),
        tail=tail(block, job, job.target) * per_tick,
        age=few((shift.now - job.release) * per_tick),
        time_to_due=(next_deadline(block, job) - drop) * per_tick,
        next_gap=next_gap(episode, slot, drop + drop_length(block, job, job.target)) * per_tick,
        regret=regret(episode.load, yard, job.crane, job) * per_tick,
    )
    write(row, quantities, _ACTION_SCALES)


@inlined
def _describe_idling(episode: Episode, action: int, row: Array) -> None:
    block, crane = episode.yard.block, episode.own.crane
    target, per_tick = idle_target(episode, action), 1 / block.typical_subtask
    depth = travel(block, target, block.handshake) * per_tick
    quantities = _ActionRow(
        crane=float(crane),
        waits=flag(action == WAIT),
        moves=flag(action != WAIT),
        empty_travel=travel(block, episode.yard.cranes[crane].bay, target) * per_tick,
        pick_wait=0.0,
        drop_wait=0.0,
        loaded_travel=0.0,
        pick_depth=depth,
        drop_depth=depth,
        takes_over=0.0,
        tail=0.0,
        age=0.0,
        time_to_due=0.0,
        next_gap=0.0,
        regret=0.0,
    )
    write(row, quantities, _ACTION_SCALES)


@subroutine
def observe(episode: Episode, view: View) -> None:
    yard, load, shift = episode.yard, episode.load, episode.own
    block, per_tick = yard.block, 1 / yard.block.typical_subtask
    if shift.crane != NOBODY:
        replan(load, yard, shift.crane)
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
        io_point = 0 if crane == SEA else block.land_end
        row = _CraneRow(
            decides=flag(crane == shift.crane),
            depth=travel(block, state.bay, block.handshake) * per_tick,
            busy_for=(state.clock - shift.now) * per_tick,
            idle_with_work=max(0, shift.now - shift.work_since[crane]) * per_tick,
            half_length=travel(block, io_point, block.handshake) * per_tick,
            handling=block.handling * per_tick,
            clearance=handover_gap(block) * per_tick,
            subtasks=few(total.subtasks),
            backlog=total.work * per_tick,
            to_hand_over=few(total.to_hand_over),
            waiting_at_handshake=few(total.to_take_over - to_come),
            still_to_come=few(to_come),
            recent_jobs=few(shift.recent_jobs[crane]),
        )
        write(view.cranes[crane], row, _CRANE_SCALES)


@threaded_kernel
def _advance(batch: Batch, actions: Array, views: View, first: int, end: int) -> None:
    advance_batch(batch, actions, views, first, end, begin, is_open, act, observe)


@inlined
def _name(episode: Episode, action: int) -> tuple[int, int, int]:
    if action < WAIT:
        return next_subtask(episode, episode.own.window[action])
    return NONE, episode.own.crane, idle_target(episode, action)


@kernel
def _name_actions(batch: Batch, views: RawView) -> None:
    name_batch(batch, views, _name)


VARIANT = Variant(
    name="online",
    relays=("fixed",),
    objectives=("flow_time", "tardiness", "vehicle_wait"),
    generator_defaults={"n_jobs": 60, "interarrival": 20},
    action_features=_ACTION_FEATURES,
    crane_features=_CRANE_FEATURES,
    action_count=lambda jobs, land_end: ACTIONS,
    own_state=SHIFT,
    advance=_advance,
    name_actions=_name_actions,
    curriculum=Curriculum(
        {(40, 80): 1.0},
        paper_share=0.8,
        spacings={(0.55, 1): 0.7, (1, 2): 0.3},
        settings={"objective": "flow_time", "reward_scale": 0.1},
    ),
    has_clock=True,
    hides_future=True,
    waypoints_per_job=WAYPOINTS_PER_JOB,
)
