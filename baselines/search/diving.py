"""Dives and rules as workers of the search."""

from asc_env.deadline import off_the_clock
from asc_env.kernel.yard import NEVER, Yard
from baselines.priorities import (
    APPARENT_TARDINESS_COST,
    EARLIEST_DUE_DATE,
    TIMELY,
    dispatch_by_priority,
)
from baselines.search.dive import Dive, back_up, balance_routes, descend, new_dive
from baselines.search.state import SearchState, Worker

_STUCK_SLICES = 3  # slices with no progress
_ROUTING_SLICES, _ROUTING_STEPS = 12, 2_500


def first_dive(state: SearchState, dive: Dive) -> Worker:
    while not _dive_on(state, dive, NEVER, 0.0, 0):
        yield
    yield


def following(state: SearchState, yard: Yard, rule: int) -> Worker:
    while not dispatch_by_priority(yard, rule, 1 + 200_000 // len(yard.jobs)):
        yield
    state.offer(yard)
    yield


def following_rules(state: SearchState, *first_rules: int) -> Worker:
    """A fair schedule early, from the rules that look at times."""
    instance, rules = state.instance, [*first_rules, APPARENT_TARDINESS_COST]
    if state.suits_dives and not any(job.release for job in instance.jobs):
        return
    for_vehicles = instance.objective == "vehicle_wait"
    if for_vehicles or any(job.collect is not None or job.weight != 1 for job in instance.jobs):
        rules.insert(len(first_rules), TIMELY)
    if for_vehicles or any(job.due is not None for job in instance.jobs):
        rules.append(EARLIEST_DUE_DATE)
    for rule in rules:
        yield from following(state, state.new_yard(), rule)


def diving(state: SearchState, dive: Dive) -> Worker:
    while True:
        noise, reach = state.rng.choice([0.5, 1.0, 3.0]), int(state.rng.choice([12, 60, 2000]))
        yield from _aim_at_the_bound(state, dive, noise, reach)


def diving_with_routes(state: SearchState) -> Worker:
    """Where the cranes share the rail: share out the jobs anew for each dive."""
    with off_the_clock():
        from baselines.search.routing_bound import best_routing  # SciPy is slow to import

    routing, rng = best_routing(state.new_yard(), state.deadline.left / 3), state.rng
    state.raise_bound(routing.bound if routing else 0, "routing programme")
    while True:
        yield
        yard = state.new_yard(routing.routes if routing else None)
        dive = new_dive(yard, rng)
        for left in range(_ROUTING_SLICES, 0, -1):
            balance_routes(
                dive, _steps(dive, _ROUTING_STEPS), yard.block["pace"] * left / _ROUTING_SLICES
            )
            yield
        dive = new_dive(yard, rng, far_weight=rng.choice([0.02, 0.03, 0.06]))
        yield from _aim_at_the_bound(
            state, dive, rng.choice([4.0, 6.0, 9.0]), int(rng.choice([6, 20]))
        )


def _aim_at_the_bound(state: SearchState, dive: Dive, noise: float, reach: int) -> Worker:
    """A noisy dive, which settles for more each time that it is stuck."""
    back_up(dive, 0)
    step, target, deepest, stuck = int(dive.yard.block["pace"]), state.bound, 0, 0
    while target < state.cost and not _dive_on(state, dive, target, noise, reach):
        stuck = 0 if dive.depth[0] > deepest else stuck + 1
        deepest = max(deepest, dive.depth[0])
        if stuck == _STUCK_SLICES:
            target, stuck = target + step * (1 + (target - state.bound) // (4 * step)), 0
            if dive.far_weight:
                balance_routes(dive, _steps(dive, _ROUTING_STEPS), step / 4)
        yield
        target = max(target, state.bound)  # the other workers may have raised it meanwhile
    yield


def _steps(dive: Dive, usual: int) -> int:
    """As many as fill a slice. Matching drops with picks takes longer than a tour."""
    return max(5, usual // 10) if dive.uses_transport else usual


def _dive_on(state: SearchState, dive: Dive, target: int, noise: float, reach: int) -> bool:
    """One slice of a dive. Returns whether that has completed it."""
    steps = max(20, 150_000 // (len(state.instance.jobs) + 4 * state.instance.block.bays))
    complete = descend(dive, target, noise, reach, _steps(dive, steps))
    if complete:
        state.offer(dive.yard)
    return complete
