"""The kernels of `TwinASC-Terminal-v0`: the online shift, with all that a real block brings.

Its features add the objective, vehicles, buffers, weights and outages to those of
`TwinASC-Online-v0`. To be quick, only a crane with work rehearses: the subtasks that
`online-timely` likes best, and a drive to either end of its posts.
"""

import math

from asc_env.kernel.jit import Array, inlined, subroutine, threaded_kernel
from asc_env.kernel.objectives import TARDINESS, VEHICLE_WAIT
from asc_env.kernel.readiness import awaits_unloading, holds_vehicle, sets_off_at
from asc_env.kernel.timing import arrival_at, drop_length, stock_of, tail, travel
from asc_env.kernel.transition import preview
from asc_env.kernel.urgency import priority
from asc_env.kernel.vehicles import place_from
from asc_env.kernel.yard import LAND, NEVER, NOBODY, SEA, followers
from asc_env.variants import online, rehearsal
from asc_env.variants.demand import Pressure, Traffic, job_slack, pressure_on, traffic_of
from asc_env.variants.episode import Batch, Episode, View
from asc_env.variants.online import act, begin, observe
from asc_env.variants.out_of_service import leaves_at, next_outage
from asc_env.variants.rehearsal import describe_rehearsals
from asc_env.variants.scales import (
    FINE,
    SHORT,
    Feature,
    Scale,
    few,
    flag,
    row_type,
    scales_of,
    within,
    write,
)
from asc_env.variants.shift import (
    ACTIONS,
    TO_HANDSHAKE_BAY,
    TO_IO_POINT,
    WAIT,
    idle_target,
    is_open,
    release_gap,
)
from asc_env.variants.step import advance_batch
from asc_env.variants.timely_rule import timely_action
from asc_env.variants.variant import Curriculum

_REHEARSED = 4  # subtasks
_MOST_KNOWN = 6  # of each crane's jobs

_ACTION_FEATURES = (
    Feature("timely", "Whether `online-timely` would take this action."),
    Feature("priority", "How much worse that rule finds it than its best subtask.", within(6)),
    Feature("weight", "The logarithm of the job's weight over the recent mean.", Scale(1.0, 2.0)),
    Feature("slack", "How much later the job could end at no cost.", within(3)),
    Feature("slack_coarse", "The same, over a wider range.", within(12)),
    Feature(
        "holds_vehicle", "Whether vehicles count, and the one that brought the job still waits."
    ),
    Feature("frees_place", "Whether vehicles count, and the pick frees a buffer place."),
    Feature("early_by", "How long the container would stand in a buffer place.", within(8)),
    Feature("sets_off_in", "How long the crane could still stay at its I/O point.", within(2)),
    Feature("frees_jobs", "How many known jobs come after this one."),
    Feature("awaited_travel", "From where the action ends to the awaited pick.", SHORT),
    Feature("awaited_slack", "How long the crane would then wait for that container.", within(2)),
    Feature("leaves_in", "How long it could then stay before it leaves for an outage.", within(4)),
    Feature("rehearsed", "Whether the next four columns count."),
)
_CRANE_FEATURES = (
    Feature("for_tardiness", "Whether the objective is the tardiness."),
    Feature("for_vehicles", "Whether the objective is the vehicles' wait."),
    Feature("acceleration", "The time that it takes to reach full speed.", FINE),
    Feature("places", "How many buffer places its I/O point has each way, as a count of thirds."),
    Feature(
        "free_places", "Likewise those that are free for containers that come, if vehicles count."
    ),
    Feature("spare_places", "Likewise those that are free for containers that leave."),
    Feature("place_in", "How long it is until one of those is free.", within(4)),
    Feature("room", "Likewise the free places at the handshake bay, or 1 if it has no capacity."),
    Feature("held_up", "The weight of the jobs that hold a vehicle at its I/O point, as a count."),
    Feature("late", "Likewise for its jobs that cost something for each second that they wait."),
    Feature(
        "due_soon", "Twice that of its other jobs, fading within two typical subtasks of slack."
    ),
    Feature("due_later", "Once that, fading within eight."),
    Feature("awaited_in", "When the first known container that is not ready for it is.", within(4)),
    Feature("outage_in", "How long it is until its next outage.", within(8)),
    Feature("outage_length", "How long that one lasts, as a count of typical subtasks."),
    Feature(
        "load", "The share of its time that the recent jobs' loaded moves need.", Scale(2.0, 3.0)
    ),
    Feature("brought", "The share of the recent weight that came through its I/O point.", SHORT),
    Feature("fetched", "The share that it had to take out of a stack.", SHORT),
    Feature("usual_slack", "The recent jobs' slack at their release, as a count."),
)
_ActionRow, _ACTION_SCALES = row_type(_ACTION_FEATURES), scales_of(_ACTION_FEATURES)
_CraneRow, _CRANE_SCALES = row_type(_CRANE_FEATURES), scales_of(_CRANE_FEATURES)
# Where these columns start, counted from the end of a row.
_ACTION_START = -len(_ACTION_FEATURES + rehearsal.ACTION_FEATURES)
_CRANE_START = -len(_CRANE_FEATURES + rehearsal.CRANE_FEATURES)


@subroutine
def _observe(episode: Episode, view: View) -> None:
    observe(episode, view)
    weight = 1.0
    for action in range(ACTIONS):
        episode.scratch[0].stand_ins[action] = NOBODY
    for crane in (SEA, LAND):
        pressure, traffic = pressure_on(episode, crane), traffic_of(episode, crane)
        weight = traffic.weight
        _describe_crane(episode, crane, pressure, traffic, view.cranes[crane][_CRANE_START:])
        if crane == episode.own.crane:
            _describe_actions(episode, pressure, weight, view)
    describe_rehearsals(episode, view, _MOST_KNOWN, weight)


@inlined
def _describe_actions(episode: Episode, pressure: Pressure, weight: float, view: View) -> None:
    yard, shift, scratch = episode.yard, episode.own, episode.scratch[0]
    timely, least, subtasks = timely_action(episode), math.inf, view.action_mask[:WAIT].sum()
    for slot in range(subtasks):
        scratch.priorities[slot] = priority(yard, yard.jobs[shift.window[slot]])
        least = min(least, scratch.priorities[slot])
    for slot in range(subtasks):
        better = 0
        for other in range(subtasks):
            better += (scratch.priorities[other], other) < (scratch.priorities[slot], slot)
        scratch.stand_ins[slot] = slot if better < _REHEARSED else NOBODY
        row = view.actions[slot][_ACTION_START:]
        _describe_subtask(episode, slot, slot == timely, least, pressure, weight, row)
    for action in range(WAIT, ACTIONS if view.action_mask[WAIT] else 0):
        for end in (TO_HANDSHAKE_BAY, TO_IO_POINT):
            if subtasks and idle_target(episode, action) == idle_target(episode, end):
                scratch.stand_ins[action] = end
        row = view.actions[action][_ACTION_START:]
        _describe_idling(episode, action, action == timely, pressure, row)


@inlined
def _describe_subtask(
    episode: Episode,
    slot: int,
    is_timely: bool,
    best_priority: float,
    pressure: Pressure,
    usual_weight: float,
    row: Array,
) -> None:
    yard, shift, scratch = episode.yard, episode.own, episode.scratch[0]
    block, per_tick = yard.block, 1 / yard.block.typical_subtask
    job = yard.jobs[shift.window[slot]]
    _, drop, _ = preview(yard, job, job.crane, job.target)
    end = drop + drop_length(block, job, job.target)
    slack = job_slack(block, job, end + tail(block, job, job.target))
    leaves_block = job.target == job.destination and job.collect != NEVER
    freed = 0
    for follower in followers(yard.links, job):
        freed += follower < shift.known
    to_awaited, awaited_slack, leaves_in = _afterwards(episode, pressure, job.target, end)
    quantities = _ActionRow(
        timely=flag(is_timely),
        priority=scratch.priorities[slot] - best_priority,
        weight=math.log(job.weight / usual_weight),
        slack=slack * per_tick,
        slack_coarse=slack * per_tick,
        holds_vehicle=flag(holds_vehicle(yard, job)),
        frees_place=flag(awaits_unloading(block, job) and not holds_vehicle(yard, job)),
        early_by=max(0, job.collect - drop) * per_tick * flag(leaves_block),
        sets_off_in=max(0, sets_off_at(yard, job) - shift.now) * per_tick,
        frees_jobs=few(freed),
        awaited_travel=to_awaited * per_tick,
        awaited_slack=awaited_slack * per_tick,
        leaves_in=leaves_in * per_tick,
        rehearsed=flag(scratch.stand_ins[slot] != NOBODY),
    )
    write(row, quantities, _ACTION_SCALES)


@inlined
def _describe_idling(
    episode: Episode, action: int, is_timely: bool, pressure: Pressure, row: Array
) -> None:
    per_tick, target = 1 / episode.yard.block.typical_subtask, idle_target(episode, action)
    arrival = arrival_at(episode.yard, episode.own.crane, target)
    to_awaited, awaited_slack, leaves_in = _afterwards(episode, pressure, target, arrival)
    quantities = _ActionRow(
        timely=flag(is_timely),
        priority=0.0,
        weight=0.0,
        slack=0.0,
        slack_coarse=0.0,
        holds_vehicle=0.0,
        frees_place=0.0,
        early_by=0.0,
        sets_off_in=0.0,
        frees_jobs=0.0,
        awaited_travel=to_awaited * per_tick,
        awaited_slack=awaited_slack * per_tick,
        leaves_in=leaves_in * per_tick,
        rehearsed=flag(episode.scratch[0].stand_ins[action] != NOBODY),
    )
    write(row, quantities, _ACTION_SCALES)


@inlined
def _afterwards(episode: Episode, pressure: Pressure, bay: int, free: int) -> tuple[int, int, int]:
    """From a bay and a time: the trip to the awaited pick, the wait there, and the time left."""
    block, shift = episode.yard.block, episode.own
    trip = 0 if pressure.awaited_at == NEVER else travel(block, bay, pressure.awaited_bay)
    leaving = leaves_at(block, shift.crane, bay, shift.now)
    return trip, pressure.awaited_at - free - trip, leaving - free


@inlined
def _describe_crane(
    episode: Episode, crane: int, pressure: Pressure, traffic: Traffic, row: Array
) -> None:
    yard, now = episode.yard, episode.own.now
    block, state, per_tick = yard.block, yard.cranes[crane], 1 / yard.block.typical_subtask
    outage, back = next_outage(block, crane, now)
    spare = 0
    for until in state.taken_until[: block.places[crane]]:
        spare += until <= now
    quantities = _CraneRow(
        for_tardiness=flag(block.objective == TARDINESS),
        for_vehicles=flag(block.objective == VEHICLE_WAIT),
        acceleration=block.ramp * per_tick,
        places=few(3 * block.places[crane]),
        free_places=few(3 * state.free_places),
        spare_places=few(3 * spare),
        place_in=max(0, place_from(block, state, crane) - now) * per_tick,
        room=few(3 * max(0, block.capacity - stock_of(yard))),
        held_up=few(pressure.held_up / traffic.weight),
        late=few(pressure.late / traffic.weight),
        due_soon=few(2 * pressure.due_soon / traffic.weight),
        due_later=few(pressure.due_later / traffic.weight),
        awaited_in=(pressure.awaited_at - now) * per_tick,
        outage_in=max(0, outage - now) * per_tick,
        outage_length=few((back - max(outage, min(now, back))) * per_tick),
        load=traffic.work / release_gap(episode),
        brought=traffic.brought / traffic.weight,
        fetched=traffic.fetched / traffic.weight,
        usual_slack=few(traffic.slack * per_tick),
    )
    write(row, quantities, _CRANE_SCALES)


@threaded_kernel
def _advance(batch: Batch, actions: Array, views: View, first: int, end: int) -> None:
    advance_batch(batch, actions, views, first, end, begin, is_open, act, _observe)


VARIANT = online.VARIANT._replace(
    name="terminal",
    objectives=("vehicle_wait", "flow_time", "tardiness"),
    generator_defaults={
        "n_jobs": 60,
        "block": {
            "seconds_per_bay": 1.9,
            "acceleration_seconds": 13.3,
            "handling_seconds": 17,
            "safety_bays": 5,
        },
        "interarrival": 130,
        "allowance": (180, 600),
        "tier_seconds": 3,
        "vehicle_seconds": (25, 45),
        "notice": (120, 600),
        "weights": (3, 1),
    },
    action_features=online.VARIANT.action_features + _ACTION_FEATURES + rehearsal.ACTION_FEATURES,
    crane_features=online.VARIANT.crane_features + _CRANE_FEATURES + rehearsal.CRANE_FEATURES,
    advance=_advance,
    curriculum=Curriculum(
        {(40, 80): 1.0},
        paper_share=0.8,
        spacings={(0.55, 1): 0.7, (1, 2): 0.3},
        allowances={(1.15, 3.5): 0.6, (2, 6): 0.3, (1, 12): 0.1},
        settings={
            "objective": "vehicle_wait",
            "reward_scale": 0.1,
            "real_share": 0.7,
            "other_objectives": 0.5,
            "balance": True,
            "haste": 0.05,
            "width": 96,
            "optimizer": "muon",
            "learning_rate": 3e-3,
            "gae_lambda": 0.85,
            "entropy_bonus": 0.02,
        },
    ),
    scratch=rehearsal.new_scratch,
)
