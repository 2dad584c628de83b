"""Which workers suit an instance, and the turns that they take."""

import math

from asc_env.deadline import off_the_clock
from asc_env.kernel.bound import bounds_by_bay
from asc_env.kernel.random_numbers import new_stream
from asc_env.kernel.yard import NEVER
from asc_env.model.values import to_ticks
from baselines.search import branch
from baselines.search.anneal import (
    anneal,
    best_cost,
    best_plan,
    new_chain,
    return_to_best,
    temperatures,
)
from baselines.search.beam.worker import beams_by_prices, beams_by_work
from baselines.search.dive import Dive, back_up, descend, new_dive
from baselines.search.state import SearchState, Worker
from baselines.search.tree import new_tree
from baselines.search.windows import WINDOW, annealing_windows

_PATIENCE = 3  # slices with no progress
_MAX_JOBS_FOR_TREES = 1000
_MAX_JOBS_FOR_WORK_BEAMS = 100
_MAX_JOBS_FOR_WHOLE_PLANS = 300


def work(state: SearchState) -> Worker:
    """Dive once. Then the workers that suit the instance take turns, until the search is over."""
    dive = new_dive(state.new_yard(), state.rng)
    for workers in ([_first_dive(state, dive)], _team(state, dive)):
        while workers and not state.is_over:
            worker = workers.pop(0)
            for _ in worker:
                workers.append(worker)
                state.slices -= 1
                yield
                break


def _team(state: SearchState, dive: Dive) -> list[Worker]:
    """A worker that is listed several times gets as many turns."""
    instance, size = state.instance, len(state.instance.jobs)
    fixed, makespan = instance.block.relay == "fixed", instance.objective == "makespan"
    team: list[Worker] = []
    if fixed and makespan:
        # The larger the instance, the more turns go to the dives, which scale best.
        team += [_diving(state, dive)] * (1 + size // 200)
        if size <= _MAX_JOBS_FOR_TREES:
            team += [_branching(state, backwards) for backwards in (False, True)]
    if size <= _MAX_JOBS_FOR_WHOLE_PLANS:
        team.append(_annealing(state))
    if size > 2 * WINDOW:
        team.append(annealing_windows(state))
    if not makespan and (fixed or size <= 12 or instance.block.relay == "none"):
        team += [beams_by_prices(state)] * 6
    if makespan and not fixed:
        team.append(_routing(state))
        if size <= _MAX_JOBS_FOR_WORK_BEAMS:
            team += [beams_by_work(state)] * (
                3 if size <= 12 or instance.block.relay == "none" else 0
            )
    if instance.block.relay == "flexible":
        team.append(_fixed_bays(state))
    return team


def _first_dive(state: SearchState, dive: Dive) -> Worker:
    while not _dive_on(state, dive, NEVER, 0.0, 0):
        yield
    yield


def _diving(state: SearchState, dive: Dive) -> Worker:
    """Noisy dives that aim at the bound, and settle for more each time that they are stuck."""
    step = to_ticks(state.instance.block.seconds_per_bay)
    while True:
        back_up(dive, 0)
        target, deepest, stuck = state.bound, 0, 0
        noise, reach = state.rng.choice([0.5, 1.0, 3.0]), int(state.rng.choice([12, 60, 2000]))
        while target < state.cost and not _dive_on(state, dive, target, noise, reach):
            stuck = 0 if dive.depth[0] > deepest else stuck + 1
            deepest = max(deepest, dive.depth[0])
            if stuck == _PATIENCE:
                target, stuck = target + step * (1 + (target - state.bound) // (4 * step)), 0
            yield
            target = max(target, state.bound)  # the other workers may have raised it meanwhile
        yield


def _dive_on(state: SearchState, dive: Dive, target: int, noise: float, reach: int) -> bool:
    """One slice of a dive. Returns whether that has completed it."""
    steps = max(20, 150_000 // (len(state.instance.jobs) + 4 * state.instance.block.bays))
    complete = descend(dive, target, noise, reach, steps)
    if complete:
        state.offer(dive.yard)
    return complete


def _branching(state: SearchState, backwards: bool) -> Worker:
    """Raise the bound by showing, again and again, that a little more is out of reach too."""
    tree = new_tree(state.instance, backwards)
    cursor, found = tree.cursor[0], NEVER
    per_slice = max(20, 40_000 // (10 + len(state.instance.jobs)))
    while True:
        gap = state.cost - 1 - state.bound
        branch.restart(tree, state.bound + gap // 3)
        exhausted = False
        while not exhausted and state.bound <= cursor["target"]:
            cursor["target"] = min(cursor["target"], state.cost - 1)
            branch.explore(tree, per_slice)
            if cursor["found"] < found:
                found = cursor["found"]
                state.offer(branch.best_yard(tree, state.instance, backwards))
            if exhausted := branch.is_exhausted(tree):
                state.raise_bound(branch.proven_bound(tree))
            yield


def _annealing(state: SearchState) -> Worker:
    """Cool again and again, each time for longer, and faster where the budget would run out."""
    stream, length, chain = new_stream(state.rng), 10, None
    while True:
        if chain is None or state.plan.cost < best_cost(chain):
            chain = new_chain(state.new_yard(state.plan.routes), state.plan.order, stream)
        per_slice = max(1, 100_000 // len(chain.genes))
        hot, cold = temperatures(chain.yard)
        slices, seconds, done = state.slices, state.deadline.left, 0.0
        while done < 1:
            left = min(_share(state.slices, slices), _share(state.deadline.left, seconds))
            start = max(done, (1 - left) / 0.97)
            done = start + 1 / length
            before, after = (hot * (cold / hot) ** share for share in (start, done))
            anneal(chain, per_slice, before, after, state.bound)
            if best_cost(chain) < state.cost:
                state.offer(best_plan(chain))
            yield
        return_to_best(chain)
        length = min(8 * length, max(10, len(chain.genes) ** 2 // 2))


def _share(left: float, whole: float) -> float:
    return left / whole if 0 < whole < math.inf else 1


def _routing(state: SearchState) -> Worker:
    with off_the_clock():
        from baselines.search.routing_bound import best_routing  # SciPy is slow to import

    routing = best_routing(state.new_yard(), state.deadline.left / 3)
    if routing:
        state.raise_bound(routing.bound)
        yield
        yield from _first_dive(state, new_dive(state.new_yard(routing.routes), state.rng))


def _fixed_bays(state: SearchState) -> Worker:
    """A fixed-bay plan is a flexible one too: search each bay that could give a better one."""
    instance, size = state.instance, len(state.instance.jobs)
    bounds = {instance.block.handshake_bay: 0}
    if instance.objective == "makespan":
        for count, (bay, bound) in enumerate(bounds_by_bay(instance), 1):
            bounds[bay] = bound
            if count * size % 2_000 < size:
                yield
    for bay in sorted(bounds, key=bounds.__getitem__):
        if bounds[bay] >= state.cost or state.deadline.left < size * 20e-6:
            return
        problem = instance.with_block(relay="fixed", handshake_bay=bay)
        fixed = SearchState(problem, state.rng, state.deadline, slices=60 + size // 10)
        yield from work(fixed)
        if fixed.cost < state.cost:
            state.offer(fixed.best)
