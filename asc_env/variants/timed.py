"""The kernels of `TwinASC-Timed-v0`: the fixed bay, for the objectives that are means.

An action is a job, as in `TwinASC-v0`. But only jobs that could start soon are open, and the
features look ahead to what is about to be released.
"""

import math

import numpy as np

from asc_env.kernel.jit import Array, Record, inlined, subroutine, template, threaded_kernel
from asc_env.kernel.objectives import cost, job_cost, value_of
from asc_env.kernel.readiness import (
    has_deadlines,
    holds_vehicle,
    next_deadline,
    past_outages,
    ready_at,
    timely_pick,
)
from asc_env.kernel.timing import (
    arrival_at,
    available_at,
    drop_length,
    duration,
    handover_gap,
    soonest_finish,
    tail,
    takes_over,
    travel,
)
from asc_env.kernel.transition import is_open, preview
from asc_env.kernel.vehicles import bringer_cost
from asc_env.kernel.yard import DONE, NEVER, SEA, Yard, record
from asc_env.variants import features
from asc_env.variants.episode import Batch, Episode, View, dispatch_and_account
from asc_env.variants.rollout_cost import MOST_JOBS, ROLLOUT, add_job, clear, rollout_cost
from asc_env.variants.scales import SHORT, Feature, few, flag, row_type, scales_of, within, write
from asc_env.variants.scores import least_cost
from asc_env.variants.step import advance_batch
from asc_env.variants.variant import Curriculum, Variant

# In typical subtasks after the soonest pick: a job is open if it could start within the first,
# and is in sight if it could within the second.
_OPEN, _SIGHT = 1.5, 6.0
_OUTLOOK = 24  # typical subtasks, within which a job counts in a crane's features
_BREVITIES = (0.1, 0.6)  # of the two rollouts' rules
_MOST_IN_SIGHT = MOST_JOBS // 2  # for each crane
_LONGEST_GAP = 1.5  # typical subtasks

_ACTION_FEATURES = (
    features.CRANE,
    features.EMPTY_TRAVEL._replace(scale=SHORT),
    features.PICK_WAIT,
    features.DROP_WAIT,
    features.LOADED_TRAVEL._replace(scale=SHORT),
    features.PICK_DEPTH,
    features.DROP_DEPTH,
    features.TAKES_OVER,
    features.TAIL,
    Feature("starts_in", "How much later its pick starts than the soonest of any job.", SHORT),
    Feature(
        "slack", "From the job's earliest end to its due time, or its next vehicle.", within(4)
    ),
    features.NEXT_GAP,
    Feature("next_two_gaps", "The same for the best two subtasks that could follow it.", SHORT),
    Feature("next_wave", "How many subtasks in sight could start soon after it, as a count."),
    Feature("taker_gap", "How long the other crane would wait for the container, if at all."),
    Feature("overtaken", "How many of the crane's jobs it delays, as a count."),
    Feature("delay", "What those delays cost at least, as a count of typical subtasks."),
    Feature(
        "near_pilot", "The cost of the jobs in sight, if a rule for near ones goes on.", within(4)
    ),
    Feature(
        "short_pilot", "The same with a rule for short ones. Both count from the best.", within(4)
    ),
    Feature("best_pilot", "The lesser of the two, as a count of half typical subtasks."),
    Feature("pilot_end", "When the cranes are then done, counted from the soonest.", within(2)),
)
_CRANE_FEATURES = (
    features.DEPTH,
    features.LEAD._replace(scale=SHORT),
    features.HALF_LENGTH,
    features.HANDLING,
    features.CLEARANCE,
    Feature("waiting", "How many containers are there for it when it is free."),
    Feature("late", "How many of those cost something for each second that they wait."),
    Feature("soon", "Its later subtasks, fading within one typical subtask."),
    Feature("coming", "The same, fading within three."),
    Feature("coming_work", "The work of those, fading within eight.", within(16)),
    Feature("coming_depth", "How far from the handshake bay the soon ones are picked."),
    Feature("still_to_come", "How many waiting containers the other crane must bring it."),
)
_ActionRow, _ACTION_SCALES = row_type(_ACTION_FEATURES), scales_of(_ACTION_FEATURES)
_CraneRow, _CRANE_SCALES = row_type(_CRANE_FEATURES), scales_of(_CRANE_FEATURES)
_OWN = record(
    "now",  # the soonest pick of any open job
    # So that a long list in order of release is not read whole, again and again:
    "oldest",  # the jobs before this one are finished
    "distant",  # and those from this one on are beyond either crane's outlook
    counts=(np.int64, 2),
    in_sight=(np.int64, (2, _MOST_IN_SIGHT)),  # jobs with a subtask left for each crane
    keys=(np.int64, (2, _MOST_IN_SIGHT)),  # by which they are ordered
)
# A subtask in a crane's sight, whose container is `there` at best.
_SIGHTED = record(
    *("job", "origin", "target", "there", "work", "is_open"),
    # If it is open: its `preview`, and what the rollouts after it give.
    *("pick", "drop_wait", "end", "all_done"),
    costs=(np.int64, len(_BREVITIES)),
)
_SCRATCH = record(rollout=ROLLOUT, sighted=(_SIGHTED, (2, _MOST_IN_SIGHT)))


@inlined
def _next_for(yard: Yard, job: Record, crane: int) -> tuple[int, int, int]:
    """The ends of the crane's subtask of this job, and when its container is there at best."""
    if job.crane == crane:
        return job.bay, job.target, _available(yard, job)
    dropped = _soonest_pick(yard, job) + duration(yard.block, job, job.bay, job.target)
    return job.target, job.destination, dropped + handover_gap(yard.block)


@inlined
def _soonest_pick(yard: Yard, job: Record) -> int:
    """Outages aside."""
    return max(arrival_at(yard, job.crane, job.bay), _available(yard, job))


@inlined
def _available(yard: Yard, job: Record) -> int:
    return max(available_at(yard.block, job), timely_pick(yard, job))


@inlined
def _begin(episode: Episode) -> float:
    episode.own.oldest = 0
    return _find_jobs_in_sight(episode)


@subroutine
def _find_jobs_in_sight(episode: Episode) -> float:
    """Returns the score."""
    yard, own, block = episode.yard, episode.own, episode.yard.block
    own.now, first = NEVER, DONE
    while own.oldest < block.n_jobs and yard.jobs[own.oldest].crane == DONE:
        own.oldest += 1
    for index, job in enumerate(yard.jobs[own.oldest : block.n_jobs], own.oldest):
        if is_open(yard, job) and _soonest_pick(yard, job) < own.now:
            pick = past_outages(yard, job, _soonest_pick(yard, job))
            if pick < own.now:
                own.now, first = pick, index
    if first == DONE:
        own.now = max(yard.cranes[0].clock, yard.cranes[1].clock)
    own.counts[0] = own.counts[1] = own.distant = 0
    latest = max(own.now, yard.cranes[0].clock, yard.cranes[1].clock)
    horizon = latest + int((_OUTLOOK + 1) * block.typical_subtask)
    for index, job in enumerate(yard.jobs[own.oldest : block.n_jobs], own.oldest):
        if job.ready > horizon:
            continue
        own.distant = index + 1
        if (
            job.crane == DONE
            or job.blockers
            or ready_at(yard, job) > own.now + _SIGHT * block.typical_subtask
        ):
            continue
        # On a crowded list the nearest are kept, and of those with due times the urgent ones.
        pick = past_outages(yard, job, _soonest_pick(yard, job))
        slack = _slack(block, job, soonest_finish(block, job, pick))
        key = (
            -1
            if index == first
            else pick + min(max(slack, 0), int(16 * block.typical_subtask)) // 4
        )
        for leg in range(1 + (job.target != job.destination)):
            _keep_in_sight(own, job.crane ^ leg, index, key + leg * int(block.typical_subtask))
    if episode.progress.shaped:
        return float(least_cost(yard, own.oldest, block.n_jobs))
    return value_of(block, cost(yard))


@inlined
def _slack(block: Record, job: Record, finish: int) -> int:
    return next_deadline(block, job) - finish if has_deadlines(block) else 0


@inlined
def _keep_in_sight(own: Record, crane: int, index: int, key: int) -> None:
    jobs, keys, place = own.in_sight[crane], own.keys[crane], own.counts[crane]
    own.counts[crane] = min(place + 1, _MOST_IN_SIGHT)
    while place and keys[place - 1] > key:
        if place < _MOST_IN_SIGHT:
            jobs[place], keys[place] = jobs[place - 1], keys[place - 1]
        place -= 1
    if place < _MOST_IN_SIGHT:
        jobs[place], keys[place] = index, key


@inlined
def _could_start_soon(episode: Episode, job: Record) -> bool:
    yard = episode.yard
    horizon = episode.own.now + _OPEN * yard.block.typical_subtask
    if not is_open(yard, job):
        return False
    return (
        past_outages(yard, job, max(ready_at(yard, job), yard.cranes[job.crane].clock)) <= horizon
    )


@inlined
def _is_open(episode: Episode, action: int) -> bool:
    if action >= episode.yard.block.n_jobs:
        return False
    job, own = episode.yard.jobs[action], episode.own
    if not _could_start_soon(episode, job):
        return False
    in_sight = False
    for index in own.in_sight[job.crane, : own.counts[job.crane]]:
        in_sight |= index == action
    return in_sight


@inlined
def _act(episode: Episode, action: int) -> float:
    dispatch_and_account(episode, action)
    return _find_jobs_in_sight(episode)


@inlined
def _gaps(block: Record, others: Array, subtask: Record) -> tuple[int, int]:
    """The least idle and empty time after a subtask before the crane's next, and its next two."""
    longest = int(_LONGEST_GAP * block.typical_subtask)
    one, two = longest, 2 * longest
    for first in others:
        gap = max(travel(block, subtask.target, first.origin), first.there - subtask.end)
        if first.job != subtask.job and gap < min(two, longest):
            end, then = subtask.end + gap + first.work, longest
            for second in others:
                if second.job != subtask.job and second.job != first.job:
                    empty = travel(block, first.target, second.origin)
                    then = min(then, max(empty, second.there - end))
            one, two = min(one, gap), min(two, gap + then)
    return one, two


@inlined
def _delays(yard: Yard, others: Array, crane: int, subtask: Record) -> tuple[int, int, float]:
    """How many other jobs cost more once the crane has run this subtask, and by how much.

    The third number counts the subtasks that could follow, each for less the later it starts.
    """
    block, count, total, wave = yard.block, 0, 0, 0.0
    for other in others:
        if other.job != subtask.job:
            job = yard.jobs[other.job]
            rest = other.work + tail(block, job, other.target)
            before = max(other.there, arrival_at(yard, crane, other.origin))
            after = max(other.there, subtask.end + travel(block, subtask.target, other.origin))
            rise = job_cost(block, job, after + rest) - job_cost(block, job, before + rest)
            if holds_vehicle(yard, job) and job.crane == crane:
                rise += bringer_cost(job, after) - bringer_cost(job, before)
            count, total = count + (rise > 0), total + rise
            wave += max(0.0, 1 - 2 * (after - subtask.end) / block.typical_subtask)
    return count, total, wave


@template
def _sighted_by(episode: Episode, crane: int) -> Array:
    return episode.scratch[0].sighted[crane, : episode.own.counts[crane]]


@inlined
def _look_at_subtasks(episode: Episode, crane: int) -> None:
    """Work out once what the features and the rollouts all need."""
    yard, block = episode.yard, episode.yard.block
    for place, subtask in enumerate(_sighted_by(episode, crane)):
        subtask.job = episode.own.in_sight[crane, place]
        job = yard.jobs[subtask.job]
        subtask.origin, subtask.target, subtask.there = _next_for(yard, job, crane)
        subtask.work = duration(block, job, subtask.origin, subtask.target)
        subtask.is_open = job.crane == crane and _could_start_soon(episode, job)
        if job.crane == crane:
            add_job(episode.scratch[0].rollout, yard, subtask.job)
        if subtask.is_open:
            subtask.pick, drop, subtask.drop_wait = preview(yard, job, crane, job.target)
            subtask.end = drop + drop_length(block, job, job.target)


@inlined
def _roll_out(episode: Episode) -> tuple[int, int]:
    """After each open subtask. Returns the least cost, and the soonest end."""
    rollout, best_cost, least_end = episode.scratch[0].rollout, NEVER, NEVER
    for crane in range(2):
        for subtask in _sighted_by(episode, crane):
            if subtask.is_open:
                subtask.all_done = NEVER
                for rule, brevity in enumerate(_BREVITIES):
                    subtask.costs[rule], end = rollout_cost(
                        rollout, episode.yard, subtask.job, subtask.pick, subtask.end, brevity
                    )
                    subtask.all_done = min(subtask.all_done, end)
                    best_cost = min(best_cost, subtask.costs[rule])
                least_end = min(least_end, subtask.all_done)
    return best_cost, least_end


@inlined
def _describe_jobs(
    episode: Episode, crane: int, best_cost: int, least_end: int, view: View
) -> None:
    yard, sighted = episode.yard, _sighted_by(episode, crane)
    block, state, per_tick = yard.block, yard.cranes[crane], 1 / yard.block.typical_subtask
    for subtask in sighted:
        if not subtask.is_open:
            continue
        job, pick, end = yard.jobs[subtask.job], subtask.pick, subtask.end
        empty, onward = travel(block, state.bay, job.bay), tail(block, job, job.target)
        overtaken, delay, wave = _delays(yard, sighted, crane, subtask)
        one, two = _gaps(block, sighted, subtask)
        near, short = subtask.costs[0], subtask.costs[1]
        taker = arrival_at(yard, 1 - crane, job.target)
        row = _ActionRow(
            crane=float(crane),
            empty_travel=empty * per_tick,
            pick_wait=(pick - state.clock - empty) * per_tick,
            drop_wait=subtask.drop_wait * per_tick,
            loaded_travel=travel(block, job.bay, job.target) * per_tick,
            pick_depth=travel(block, job.bay, block.handshake) * per_tick,
            drop_depth=travel(block, job.target, block.handshake) * per_tick,
            takes_over=flag(takes_over(job, job.bay)),
            tail=onward * per_tick,
            starts_in=(pick - episode.own.now) * per_tick,
            slack=(next_deadline(block, job) - end - onward)
            * per_tick
            * flag(has_deadlines(block)),
            next_gap=one * per_tick,
            next_two_gaps=two * per_tick,
            next_wave=few(2 * wave),
            taker_gap=min(2.0, (end - taker) * per_tick) * flag(onward > 0),
            overtaken=few(overtaken),
            delay=few(max(delay, 0) * per_tick),
            near_pilot=(near - best_cost) * per_tick,
            short_pilot=(short - best_cost) * per_tick,
            best_pilot=few(2 * (min(near, short) - best_cost) * per_tick),
            pilot_end=(subtask.all_done - least_end) * per_tick,
        )
        write(view.actions[subtask.job], row, _ACTION_SCALES)
        view.action_mask[subtask.job] = 1


@inlined
def _describe_crane(episode: Episode, crane: int, row: Array) -> None:
    yard, block, per_tick = episode.yard, episode.yard.block, 1 / episode.yard.block.typical_subtask
    state = yard.cranes[crane]
    free = max(state.clock, episode.own.now)
    waiting = late = to_come = 0
    soon = coming = work = depth = 0.0
    for job in yard.jobs[episode.own.oldest : episode.own.distant]:
        if job.crane == DONE or (job.ready - free) * per_tick > _OUTLOOK:
            continue
        if job.crane != crane and job.target == job.destination:
            continue
        origin, target, there = _next_for(yard, job, crane)
        to_come += job.crane != crane and job.ready <= free
        if there <= free:
            waiting += 1
            is_late = job_cost(block, job, soonest_finish(block, job, free)) > 0
            late += is_late or holds_vehicle(yard, job)
        else:
            slow = math.exp((free - there) * per_tick / 8)
            fast = slow**8
            soon, coming = soon + fast, coming + slow**3
            work += slow * duration(block, job, origin, target) * per_tick
            depth += fast * travel(block, origin, block.handshake) * per_tick
    io_point = 0 if crane == SEA else block.land_end
    quantities = _CraneRow(
        depth=travel(block, state.bay, block.handshake) * per_tick,
        lead=(state.clock - yard.cranes[1 - crane].clock) * per_tick,
        half_length=travel(block, io_point, block.handshake) * per_tick,
        handling=block.handling * per_tick,
        clearance=handover_gap(block) * per_tick,
        waiting=few(waiting),
        late=few(late),
        soon=few(2 * soon),
        coming=few(coming),
        coming_work=work,
        coming_depth=depth / (soon + 0.01),
        still_to_come=few(to_come),
    )
    write(row, quantities, _CRANE_SCALES)


@inlined
def _observe(episode: Episode, view: View) -> None:
    clear(episode.scratch[0].rollout, episode.yard.block, episode.progress.mind_capacity)
    for crane in range(2):
        _look_at_subtasks(episode, crane)
    best_cost, least_end = _roll_out(episode)
    for crane in range(2):
        _describe_jobs(episode, crane, best_cost, least_end, view)
        _describe_crane(episode, crane, view.cranes[crane])


@threaded_kernel
def _advance(batch: Batch, actions: Array, views: View, first: int, end: int) -> None:
    advance_batch(batch, actions, views, first, end, _begin, _is_open, _act, _observe)


VARIANT = Variant(
    name="timed",
    relays=("fixed",),
    objectives=("flow_time", "tardiness", "vehicle_wait"),
    generator_defaults={"n_jobs": 60, "interarrival": 20, "allowance": (30, 90)},
    action_features=_ACTION_FEATURES,
    crane_features=_CRANE_FEATURES,
    action_count=lambda jobs, land_end: jobs,
    own_state=_OWN,
    advance=_advance,
    curriculum=Curriculum(
        {(30, 60): 1.0},
        paper_share=0.8,
        spacings={(0.6, 1): 0.8, (1, 2): 0.1, (0.05, 0.6): 0.1},
        allowances={(1.15, 3.5): 0.7, (2, 6): 0.2, (1, 12): 0.1},
        settings={"objective": "flow_time", "reward_scale": 0.1},
    ),
    has_clock=True,
    can_mind_capacity=True,
    scratch=lambda jobs: np.zeros(1, _SCRATCH),
)
