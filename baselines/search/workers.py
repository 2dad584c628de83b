"""The parts of the search, as generators that yield after each slice of about a millisecond."""

import math
from collections.abc import Iterator
from importlib import import_module

import numpy as np

from asc_env import Instance
from asc_env.deadline import Deadline
from asc_env.kernel.bound import bounds_by_bay
from asc_env.kernel.random_numbers import new_stream
from asc_env.kernel.yard import NEVER
from asc_env.model.values import to_ticks
from baselines.routes import direct_yard
from baselines.search import branch
from baselines.search.anneal import (
    anneal,
    best_cost,
    best_plan,
    new_chain,
    return_to_best,
    temperatures,
)
from baselines.search.dive import Dive, back_up, descend, new_dive
from baselines.search.state import SearchState
from baselines.search.tree import new_tree

Worker = Iterator[None]
_PATIENCE = 3  # slices with no progress
_MAX_JOBS_WITH_TOURS = 1000
_MAX_JOBS_WITHOUT_TOURS = 10  # the other problems' bounds prune too little for more


def work(state: SearchState) -> Worker:
    """Dive once. Then the workers that suit the instance take turns, until the search is over."""
    dive = new_dive(state.instance, state.rng)
    for workers in ([_first_dive(state, dive)], _team(state, dive)):
        while workers and not state.is_over:
            worker = workers.pop(0)
            for _ in worker:
                workers.append(worker)
                state.slices -= 1
                yield
                break


def _team(state: SearchState, dive: Dive) -> list[Worker]:
    instance, size = state.instance, len(state.instance.jobs)
    if _has_tours(instance):
        trees = [_branching(state, backwards) for backwards in (False, True)]
        trees *= size <= _MAX_JOBS_WITH_TOURS
        # The larger the instance, the more turns go to the dives, which scale best.
        return [*[_diving(state, dive)] * (1 + size // 200), *trees, _annealing(state)]
    team = [_annealing(state)]
    if size <= _MAX_JOBS_WITHOUT_TOURS:
        team.append(_branching(state, backwards=False))
    if instance.block.relay == "flexible":
        team.append(_fixed_bays(state))
        if instance.objective == "makespan":
            team.append(_routing(state))
    return team


def _has_tours(instance: Instance) -> bool:
    """Whether the tour bound applies, which guides dives and makes large trees worth searching."""
    return instance.objective == "makespan" and instance.block.relay == "fixed"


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
    if complete and (cost := state.offer(dive.yard)) < state.order_cost:
        state.order, state.order_cost = dive.order.copy(), cost
    return complete


def _branching(state: SearchState, backwards: bool) -> Worker:
    """Raise the bound by showing, again and again, that a little more is out of reach too."""
    tree = new_tree(state.instance, backwards)
    cursor, found = tree.cursor[0], NEVER
    per_slice = max(20, 40_000 // (10 + len(state.instance.jobs)))
    while True:
        gap = state.cost - 1 - state.bound
        branch.restart(tree, state.bound + (gap // 3 if _has_tours(state.instance) else gap))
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
    instance = state.instance
    chain = new_chain(direct_yard(instance), state.order, new_stream(state.rng))
    per_slice = max(1, 100_000 // len(chain.genes))
    hot, cold = temperatures(chain.yard)
    length = 10
    while True:
        if state.order_cost < best_cost(chain):
            chain = new_chain(direct_yard(instance), state.order, chain.stream)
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
    from baselines.search.routing_bound import routing_bound  # SciPy is slow to import

    state.raise_bound(routing_bound(state.instance, state.deadline.left / 3))
    yield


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


def warm_up(tiny: Instance) -> None:
    """Use every kernel once. A real search would stop at its first proof, before most of them."""
    state = SearchState(tiny, np.random.default_rng(0), Deadline(None), slices=1)
    descend(new_dive(tiny, 0), NEVER, 0.0, 0, 1)
    tree = new_tree(tiny, backwards=False)
    branch.restart(tree, NEVER)
    branch.explore(tree, 100)
    branch.best_yard(tree, tiny, backwards=False)
    chain = new_chain(direct_yard(tiny), state.order, new_stream(0))
    anneal(chain, 1, 1.0, 1.0, 0)
    best_plan(chain)
    if tiny.block.relay != "fixed":
        import_module("baselines.search.routing_bound")
