"""The kernels of `TwinASC-Relay-v0`: the agent also chooses the crane and the relay bay.

Action `4 * job + 2 * crane` has that crane finish the job. One more than that starts a handover,
and the next step then chooses its bay, as action `4 * capacity + bay`. Until a job is dispatched,
the workloads count it for the crane that would most plainly carry it.
"""

from typing import NamedTuple

from asc_env.kernel.jit import Array, Record, inlined, kernel, subroutine, threaded_kernel
from asc_env.kernel.readiness import next_deadline
from asc_env.kernel.routing import is_route, reaches, route_directly
from asc_env.kernel.timing import (
    clearance,
    drop_length,
    duration,
    handover_gap,
    pick_length,
    takes_over,
    travel,
)
from asc_env.kernel.transition import preview
from asc_env.kernel.workload import (
    added_travel,
    clear,
    crane_bound,
    empty_from,
    map_empty_flow,
    regret,
    replan,
    saved_travel,
    tally,
)
from asc_env.kernel.yard import DONE, LAND, NOBODY, SEA, record
from asc_env.model.objectives import OBJECTIVES
from asc_env.variants import features
from asc_env.variants.episode import Batch, Episode, View, dispatch_and_account
from asc_env.variants.raw import NONE, RawView, name_batch
from asc_env.variants.scales import (
    FINE,
    SHORT,
    Feature,
    few,
    flag,
    row_type,
    scales_of,
    within,
    write,
)
from asc_env.variants.scores import offline_score
from asc_env.variants.step import advance_batch
from asc_env.variants.variant import Curriculum, Variant

# Moving work to the other crane costs about a quarter of the imbalance that it removes.
_REBALANCING_COST = 0.25

_ACTION_FEATURES = (
    features.CRANE,
    Feature("hands_over", "Whether the subtask ends in a handover."),
    Feature("chooses_bay", "Whether the action is the choice of a relay bay."),
    features.TAKES_OVER,
    features.EMPTY_TRAVEL,
    features.LOADED_TRAVEL,
    Feature("onward_travel", "The travel from the drop to the job's destination."),
    features.PICK_WAIT,
    features.DROP_WAIT,
    Feature("pick_reach", "The pick's distance from the crane's own end of the block."),
    Feature("drop_reach", "The drop's distance from the crane's own end of the block."),
    Feature("pick_push", "How long the pick keeps the other crane from working where it stands."),
    Feature("drop_push", "How long the drop keeps the other crane from working where it stands."),
    features.TIME_TO_DUE,
    Feature("own_rise", "How much the crane's bound would rise.", SHORT, from_bound=True),
    Feature("other_rise", "How much the other crane's bound would rise.", SHORT, from_bound=True),
    Feature("outlook_rise", "How much the expected makespan would rise.", FINE, from_bound=True),
)
_CRANE_FEATURES = (
    Feature("reach", "The crane's distance from its own end of the block."),
    features.LEAD,
    features.HANDLING,
    features.CLEARANCE,
    features.SUBTASKS,
    Feature("work", "Their handling and loaded travel, as a count of four typical subtasks."),
    Feature("to_take_over", "How many containers are handed to it."),
    features.BOUND_LEAD._replace(scale=within(2)),
    features.BOUND_LEAD_COARSE._replace(scale=within(16)),
    features.NEEDED_EMPTY_TRAVEL,
)
_ActionRow, _ACTION_SCALES = row_type(_ACTION_FEATURES), scales_of(_ACTION_FEATURES)
_CraneRow, _CRANE_SCALES = row_type(_CRANE_FEATURES), scales_of(_CRANE_FEATURES)


class _Balance(NamedTuple):
    """The bounds of a crane and of the other one."""

    own: int
    other: int
    lasting: float  # the share of their difference that is expected to remain


@subroutine
def _begin(episode: Episode) -> float:
    yard = episode.yard
    clear(episode.load)
    for job in yard.jobs[: yard.block.n_jobs]:
        route_directly(yard.block, job)
        tally(episode.load, yard.block, job, 1)
    episode.own.handover = NOBODY
    return _score(episode)


@inlined
def _relay_bays(block: Record, job: Record) -> tuple[int, int]:
    """The lowest and the highest bay between the job's ends that both cranes reach."""
    low, high = min(job.origin, job.destination) + 1, max(job.origin, job.destination) - 1
    return max(low, block.safety), min(high, block.land_end - block.safety)


@inlined
def _is_open(episode: Episode, action: int) -> bool:
    block, jobs = episode.yard.block, episode.yard.jobs
    if episode.own.handover != NOBODY:
        low, high = _relay_bays(block, jobs[episode.own.handover // 4])
        return low <= action - 4 * len(jobs) <= high
    if action // 4 >= block.n_jobs:
        return False
    job = jobs[action // 4]
    return _is_next(job) and _may_take(block, job, action // 2 % 2, action % 2)


@inlined
def _is_next(job: Record) -> bool:
    """Whether it is unfinished, and no job that it comes after is."""
    return job.crane != DONE and not job.blockers


@inlined
def _may_take(block: Record, job: Record, crane: int, hands_over: int) -> bool:
    if takes_over(job, job.bay):
        return crane == job.crane and not hands_over
    if not hands_over:
        return is_route(block, job, crane, job.destination)
    low, high = _relay_bays(block, job)
    return (
        low <= high
        and block.relays != 0
        and reaches(block, crane, job.origin)
        and reaches(block, 1 - crane, job.destination)
    )


@inlined
def _act(episode: Episode, action: int) -> float:
    yard, own = episode.yard, episode.own
    if own.handover == NOBODY and action % 2:
        own.handover = action
        return episode.progress.score
    choice = action if own.handover == NOBODY else own.handover
    job = yard.jobs[choice // 4]
    tally(episode.load, yard.block, job, -1)
    job.crane = choice // 2 % 2
    job.target = job.destination if own.handover == NOBODY else action - 4 * len(yard.jobs)
    own.handover = NOBODY
    dispatch_and_account(episode, choice // 4)
    if job.crane != DONE:
        tally(episode.load, yard.block, job, 1)
    return _score(episode)


@subroutine
def _score(episode: Episode) -> float:
    for crane in range(2):
        replan(episode.load, episode.yard, crane)
        map_empty_flow(episode.load, episode.yard, crane)
    return offline_score(episode, _outlook(_balance(episode, SEA), 0, 0))


@inlined
def _balance(episode: Episode, crane: int) -> _Balance:
    left = episode.progress.unfinished / 3
    return _Balance(
        crane_bound(episode.load, episode.yard, crane),
        crane_bound(episode.load, episode.yard, 1 - crane),
        _REBALANCING_COST + (1 - _REBALANCING_COST) / (1 + left * left),
    )


@inlined
def _outlook(balance: _Balance, own_rise: int, other_rise: int) -> float:
    """The makespan to expect if the cranes' bounds rise so. It is exact once no job is left."""
    own, other = balance.own + own_rise, balance.other + other_rise
    return (own + other + balance.lasting * abs(own - other)) / 2


@inlined
def _rises(episode: Episode, job: Record, crane: int, stop: int) -> tuple[int, int]:
    """About how much the crane's and the other's bounds rise if it takes `job` to `stop` next."""
    yard, load = episode.yard, episode.load
    block, other = yard.block, 1 - crane
    if crane != job.crane:
        own = travel(block, yard.cranes[crane].bay, job.bay) + duration(block, job, job.bay, stop)
        if load.totals[crane].subtasks:
            own += empty_from(load, crane, stop) - load.totals[crane].empty
        relief = saved_travel(load, block, other, job.bay, stop)
        return own, -relief - (job.pick + job.drop) * (stop == job.destination)
    own = regret(load, yard, crane, job)
    if abs(stop - job.bay) < abs(job.target - job.bay):
        burden = added_travel(load, block, other, stop, job.target)
        burden += (block.handling + job.drop) * (job.target == job.destination)
        return own - saved_travel(load, block, crane, stop, job.target), burden
    relief = saved_travel(load, block, other, job.target, stop)
    return own + added_travel(load, block, crane, job.target, stop), -relief


@inlined
def _likely_stop(episode: Episode, balance: _Balance, job: Record, crane: int) -> int:
    """The relay bay with the best outlook, which stands for a handover until its bay is chosen."""
    low, high = _relay_bays(episode.yard.block, job)
    best, best_outlook = low, 1e300
    for stop in range(low, high + 1):
        own_rise, other_rise = _rises(episode, job, crane, stop)
        outlook = _outlook(balance, own_rise, other_rise)
        if outlook < best_outlook:
            best, best_outlook = stop, outlook
    return best


@inlined
def _reach(block: Record, crane: int, bay: int) -> int:
    """The travel time between a bay and the crane's own end of the block."""
    return travel(block, 0 if crane == SEA else block.land_end, bay)


@inlined
def _describe(
    episode: Episode, balance: _Balance, job: Record, crane: int, stop: int, row: Array
) -> None:
    yard = episode.yard
    block, per_tick = yard.block, 1 / yard.block.typical_subtask
    state, other = yard.cranes[crane], yard.cranes[1 - crane]
    empty, loaded = travel(block, state.bay, job.bay), travel(block, job.bay, stop)
    pick, drop, drop_wait = preview(yard, job, crane, stop)
    pick_wait = pick - state.clock - empty
    own_rise, other_rise = _rises(episode, job, crane, stop)
    outlook = _outlook(balance, own_rise + pick_wait + drop_wait, other_rise)
    # How long after it is free the other crane could first work again where it now stands.
    picked, dropped = pick + pick_length(block, job, job.bay), drop + drop_length(block, job, stop)
    pick_push = picked + clearance(block, crane, job.bay, other.bay) - other.clock
    drop_push = dropped + clearance(block, crane, stop, other.bay) - other.clock
    quantities = _ActionRow(
        crane=float(crane),
        hands_over=flag(stop != job.destination),
        chooses_bay=flag(episode.own.handover != NOBODY),
        takes_over=flag(takes_over(job, job.bay)),
        empty_travel=empty * per_tick,
        loaded_travel=loaded * per_tick,
        onward_travel=travel(block, stop, job.destination) * per_tick,
        pick_wait=pick_wait * per_tick,
        drop_wait=drop_wait * per_tick,
        pick_reach=_reach(block, crane, job.bay) * per_tick,
        drop_reach=_reach(block, crane, stop) * per_tick,
        pick_push=pick_push * per_tick,
        drop_push=drop_push * per_tick,
        time_to_due=(next_deadline(block, job) - drop) * per_tick,
        own_rise=own_rise * per_tick,
        other_rise=other_rise * per_tick,
        outlook_rise=(outlook - _outlook(balance, 0, 0)) * per_tick,
    )
    write(row, quantities, _ACTION_SCALES)


@inlined
def _describe_jobs(episode: Episode, crane: int, view: View) -> None:
    yard, balance = episode.yard, _balance(episode, crane)
    for index, job in enumerate(yard.jobs[: yard.block.n_jobs]):
        for hands_over in range(2 * _is_next(job)):
            if _may_take(yard.block, job, crane, hands_over):
                action = 4 * index + 2 * crane + hands_over
                stop = _likely_stop(episode, balance, job, crane) if hands_over else job.destination
                _describe(episode, balance, job, crane, stop, view.actions[action])
                view.action_mask[action] = 1


@inlined
def _describe_bays(episode: Episode, view: View) -> None:
    jobs, handover = episode.yard.jobs, episode.own.handover
    job, crane = jobs[handover // 4], handover // 2 % 2
    balance, (low, high) = _balance(episode, crane), _relay_bays(episode.yard.block, job)
    for bay in range(low, high + 1):
        _describe(episode, balance, job, crane, bay, view.actions[4 * len(jobs) + bay])
        view.action_mask[4 * len(jobs) + bay] = 1


@inlined
def _observe(episode: Episode, view: View) -> None:
    yard, load = episode.yard, episode.load
    block, per_tick = yard.block, 1 / yard.block.typical_subtask
    if episode.own.handover == NOBODY:
        for crane in range(2):
            _describe_jobs(episode, crane, view)
    else:
        _describe_bays(episode, view)
    for crane in (SEA, LAND):
        state, total = yard.cranes[crane], load.totals[crane]
        bound_lead = crane_bound(load, yard, crane) - crane_bound(load, yard, 1 - crane)
        row = _CraneRow(
            reach=_reach(block, crane, state.bay) * per_tick,
            lead=(state.clock - yard.cranes[1 - crane].clock) * per_tick,
            handling=block.handling * per_tick,
            clearance=handover_gap(block) * per_tick,
            subtasks=few(total.subtasks),
            work=few(total.work * per_tick / 4),
            to_take_over=few(total.to_take_over),
            bound_lead=bound_lead * per_tick,
            bound_lead_coarse=bound_lead * per_tick,
            needed_empty_travel=few(total.empty * per_tick),
        )
        write(view.cranes[crane], row, _CRANE_SCALES)


@threaded_kernel
def _advance(batch: Batch, actions: Array, views: View, first: int, end: int) -> None:
    advance_batch(batch, actions, views, first, end, _begin, _is_open, _act, _observe)


@inlined
def _name(episode: Episode, action: int) -> tuple[int, int, int]:
    jobs, handover = episode.yard.jobs, episode.own.handover
    if handover != NOBODY:
        return handover // 4, handover // 2 % 2, action - 4 * len(jobs)
    return action // 4, action // 2 % 2, NONE if action % 2 else jobs[action // 4].destination


@kernel
def _name_actions(batch: Batch, views: RawView) -> None:
    name_batch(batch, views, _name)


VARIANT = Variant(
    name="relay",
    relays=("flexible", "none"),
    objectives=OBJECTIVES,
    generator_defaults={"n_jobs": 50},
    action_features=_ACTION_FEATURES,
    crane_features=_CRANE_FEATURES,
    action_count=lambda jobs, land_end: 4 * jobs + land_end,
    own_state=record("handover"),  # the action whose bay is still to be chosen
    advance=_advance,
    name_actions=_name_actions,
    curriculum=Curriculum(
        {(6, 14): 0.3, (14, 26): 0.6, (26, 40): 0.1},
        paper_share=0.8,
        settings={"optimizer": "muon"},
    ),
    actions_per_job=4,
)
