"""The kernels of `TwinASC-v0`: an action is a job, and dispatches its next subtask."""

from asc_env.kernel.jit import Array, inlined, subroutine, threaded_kernel
from asc_env.kernel.objectives import VEHICLE_WAIT
from asc_env.kernel.readiness import next_deadline, past_outages, timely_pick
from asc_env.kernel.timing import (
    available_at,
    clearance,
    handover_gap,
    pick_length,
    room_from,
    tail,
    takes_over,
    travel,
)
from asc_env.kernel.transition import has_room, is_open
from asc_env.kernel.workload import clear, crane_bound, regret, replan, tally, tally_next
from asc_env.kernel.yard import LAND, NEVER, SEA, Yard, record
from asc_env.model.objectives import OBJECTIVES
from asc_env.variants import features
from asc_env.variants.episode import Batch, Episode, View, dispatch_and_account
from asc_env.variants.scales import (
    FINE,
    SHORT,
    Feature,
    few,
    flag,
    flattened,
    row_type,
    scales_of,
    within,
    write,
)
from asc_env.variants.scores import offline_score
from asc_env.variants.step import advance_batch
from asc_env.variants.variant import Curriculum, Variant

_Spans = tuple[int, int, int, int]

_ACTION_FEATURES = (
    features.CRANE,
    features.EMPTY_TRAVEL,
    Feature(
        "container_wait",
        "The wait for the container, its vehicle or an outage, flattened beyond one subtask.",
        FINE,
    ),
    Feature("interference", "The expected wait at the handshake bay, also for room there.", FINE),
    features.PICK_DEPTH,
    features.DROP_DEPTH,
    features.TAKES_OVER,
    features.TAIL,
    features.TIME_TO_DUE,
    features.REGRET._replace(scale=FINE),
)
_CRANE_FEATURES = (
    features.DEPTH,
    features.LEAD._replace(scale=SHORT),
    features.HALF_LENGTH,
    features.HANDLING,
    features.CLEARANCE,
    features.SUBTASKS,
    Feature("work", "Their handling and loaded travel, as a count of typical subtasks."),
    *features.HANDOVERS,
    features.BOUND_LEAD._replace(scale=within(1)),
    features.BOUND_LEAD_COARSE._replace(scale=within(8)),
    features.NEEDED_EMPTY_TRAVEL,
    Feature("end_depth", "How far from the handshake bay its best tour ends.", from_bound=True),
)
_ActionRow, _ACTION_SCALES = row_type(_ACTION_FEATURES), scales_of(_ACTION_FEATURES)
_CraneRow, _CRANE_SCALES = row_type(_CRANE_FEATURES), scales_of(_CRANE_FEATURES)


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
    return action < episode.yard.block.n_jobs and is_open(episode.yard, episode.yard.jobs[action])


@inlined
def _act(episode: Episode, action: int) -> float:
    yard, load = episode.yard, episode.load
    job = yard.jobs[action]
    crane = job.crane
    tally_next(load, yard.block, job, -1)
    dispatch_and_account(episode, action)
    replan(load, yard, crane)
    finish = job.ready + tail(yard.block, job, job.bay)
    episode.own.latest_finish = max(episode.own.latest_finish, finish)
    return _score(episode)


@inlined
def _score(episode: Episode) -> float:
    sea = crane_bound(episode.load, episode.yard, SEA)
    land = crane_bound(episode.load, episode.yard, LAND)
    bound = max(sea, land, episode.own.latest_finish)
    return offline_score(episode, bound + episode.progress.slack_weight * min(sea, land))


@inlined
def _blocked_starts(yard: Yard, crane: int) -> _Spans:
    """The next two spans, from its clock, in which `crane` cannot start at the handshake bay."""
    block, state = yard.block, yard.cranes[crane]
    opens = closes = next_opens = next_closes = -NEVER
    for booked in yard.operations[1 - crane, state.passed : yard.cranes[1 - crane].booked]:
        gap = clearance(block, crane, block.handshake, booked.bay)
        since, until = booked.start - block.handling - gap, booked.end + gap
        if gap <= 0 or until <= state.clock:
            continue
        if since - state.clock >= next_closes:
            if closes != -NEVER:
                break
            opens, closes, next_opens = next_opens, next_closes, since - state.clock
        next_closes = until - state.clock
    return opens, closes, next_opens, next_closes


@inlined
def _delay(start: int, depth: int, gap: int, blocked: _Spans) -> int:
    """The wait of an operation that is `depth` ticks from the handshake bay.

    This is much quicker than the transition's `preview`, and differs from it only for a crane
    that lags far behind, or near the handshake bay with a wide safety distance.
    """
    opens, closes, next_opens, next_closes = blocked
    until = max((start - depth > opens) * closes, (start - depth > next_opens) * next_closes)
    return max(0, until - depth - start) * (depth < gap)


@inlined
def _describe_jobs(episode: Episode, crane: int, count: int, view: View) -> None:
    """The paper's rules get a loop of their own, from which the compiler drops all others."""
    block = episode.yard.block
    if block.limits_drops or block.has_stays or block.objective == VEHICLE_WAIT:
        _write_rows(episode, crane, count, view, True)
    else:
        _write_rows(episode, crane, count, view, False)


@inlined
def _write_rows(episode: Episode, crane: int, count: int, view: View, is_real: bool) -> None:
    yard, per_tick = episode.yard, 1 / episode.yard.block.typical_subtask
    block, state, blocked = yard.block, yard.cranes[crane], _blocked_starts(yard, crane)
    gap, room = handover_gap(block), room_from(yard, crane) - state.clock
    for index in episode.scratch[crane, :count]:
        job = yard.jobs[index]
        pick_depth = travel(block, job.bay, block.handshake)
        drop_depth = travel(block, job.target, block.handshake)
        # Times count from the crane's clock.
        empty = travel(block, state.bay, job.bay)
        pick = max(empty, available_at(block, job) - state.clock)
        due = job.due
        if is_real:
            timely = max(state.clock + pick, timely_pick(yard, job))
            pick, due = past_outages(yard, job, timely) - state.clock, next_deadline(block, job)
        drop = pick + pick_length(block, job, job.bay) + travel(block, job.bay, job.target)
        delay = 0
        if blocked[-1] > 0:
            nearest = drop if pick_depth >= drop_depth else pick
            delay = _delay(nearest, min(pick_depth, drop_depth), gap, blocked)
            if room > 0 and job.target != job.destination:
                delay = max(delay, room + gap - drop)
        row = _ActionRow(
            crane=float(crane),
            empty_travel=empty * per_tick,
            container_wait=flattened((pick - empty) * per_tick),
            interference=delay * per_tick,
            pick_depth=pick_depth * per_tick,
            drop_depth=drop_depth * per_tick,
            takes_over=flag(takes_over(job, job.bay)),
            tail=tail(block, job, job.target) * per_tick,
            time_to_due=(due - state.clock - drop) * per_tick,
            regret=regret(episode.load, yard, crane, job) * per_tick,
        )
        write(view.actions[index], row, _ACTION_SCALES)
        view.action_mask[index] = 1


@inlined
def _queue_open_jobs(yard: Yard, of_sea: Array, of_land: Array) -> tuple[int, int]:
    """Sorting the jobs by crane with no branch saves more in mispredictions than it costs."""
    sea = land = 0
    if yard.block.n_links or not has_room(yard):
        for index in range(yard.block.n_jobs):
            of_sea[sea] = of_land[land] = index
            job = yard.jobs[index]
            sea += (job.crane == SEA) & is_open(yard, job)
            land += (job.crane == LAND) & is_open(yard, job)
    else:  # every unfinished job is open
        for index in range(yard.block.n_jobs):
            of_sea[sea] = of_land[land] = index
            crane = yard.jobs[index].crane
            sea, land = sea + (crane == SEA), land + (crane == LAND)
    return sea, land


@inlined
def _observe(episode: Episode, view: View) -> None:
    yard, load, queues = episode.yard, episode.load, episode.scratch
    block, per_tick = yard.block, 1 / yard.block.typical_subtask
    sea, land = _queue_open_jobs(yard, queues[SEA], queues[LAND])
    for crane in range(2):
        state, total = yard.cranes[crane], load.totals[crane]
        to_come = load.totals[1 - crane].to_hand_over
        bound_lead = crane_bound(load, yard, crane) - crane_bound(load, yard, 1 - crane)
        _describe_jobs(episode, crane, sea if crane == SEA else land, view)
        io_point = 0 if crane == SEA else block.land_end
        row = _CraneRow(
            depth=travel(block, state.bay, block.handshake) * per_tick,
            lead=(state.clock - yard.cranes[1 - crane].clock) * per_tick,
            half_length=travel(block, io_point, block.handshake) * per_tick,
            handling=block.handling * per_tick,
            clearance=handover_gap(block) * per_tick,
            subtasks=few(total.subtasks),
            work=few(total.work * per_tick),
            to_hand_over=few(total.to_hand_over),
            waiting_at_handshake=few(total.to_take_over - to_come),
            still_to_come=few(to_come),
            bound_lead=bound_lead * per_tick,
            bound_lead_coarse=bound_lead * per_tick,
            needed_empty_travel=few(total.empty * per_tick),
            end_depth=travel(block, total.end, block.handshake) * per_tick,
        )
        write(view.cranes[crane], row, _CRANE_SCALES)


@threaded_kernel
def _advance(batch: Batch, actions: Array, views: View, first: int, end: int) -> None:
    advance_batch(batch, actions, views, first, end, _begin, _is_open, _act, _observe)


VARIANT = Variant(
    name="fixed",
    relays=("fixed",),
    objectives=OBJECTIVES,
    generator_defaults={"n_jobs": 50},
    action_features=_ACTION_FEATURES,
    crane_features=_CRANE_FEATURES,
    action_count=lambda jobs, land_end: jobs,
    own_state=record("latest_finish"),  # no job that has been started can end before this
    advance=_advance,
    # Short episodes come most often: the start and the end of a schedule are the hard parts.
    curriculum=Curriculum(
        {(5, 12): 0.6, (12, 24): 0.33, (24, 50): 0.07},
        paper_share=0.6,
        settings={"optimizer": "muon"},
    ),
    weighs_slack=True,
    actions_per_job=1,
)
