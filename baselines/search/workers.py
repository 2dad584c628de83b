"""The parts of the search, as generators that yield after each slice of about a millisecond."""

import math
from collections.abc import Iterator
from importlib import import_module

import numpy as np

from asc_env import Instance
from asc_env.kernel.bound import bounds_by_bay
from asc_env.kernel.chance import new_stream
from asc_env.kernel.yard import NEVER
from asc_env.model.values import to_ticks
from baselines.deadline import Deadline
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
from baselines.search.board import Board
from baselines.search.dive import Dive, back_up, descend, new_dive
from baselines.search.tree import new_tree

Worker = Iterator[None]
_PATIENCE = 3  # slices with no progress
_MAX_JOBS_WITH_TOURS = 1000
_MAX_JOBS_WITHOUT_TOURS = 10  # the other problems' bounds prune too little for more


def work(board: Board) -> Worker:
    """Dive once. Then the workers that suit the instance take turns, until the board says stop."""
    dive = new_dive(board.instance, board.rng)
    for workers in ([_first_dive(board, dive)], _team(board, dive)):
        while workers and not board.is_over:
            worker = workers.pop(0)
            for _ in worker:
                workers.append(worker)
                board.slices -= 1
                yield
                break


def _team(board: Board, dive: Dive) -> list[Worker]:
    instance, size = board.instance, len(board.instance.jobs)
    if _has_tours(instance):
        trees = [_branching(board, backwards) for backwards in (False, True)]
        trees *= size <= _MAX_JOBS_WITH_TOURS
        # The larger the instance, the more turns go to the dives, which scale best.
        return [*[_diving(board, dive)] * (1 + size // 200), *trees, _annealing(board)]
    team = [_annealing(board)]
    if size <= _MAX_JOBS_WITHOUT_TOURS:
        team.append(_branching(board, backwards=False))
    if instance.block.relay == "flexible":
        team.append(_fixed_bays(board))
        if instance.objective == "makespan":
            team.append(_routing(board))
    return team


def _has_tours(instance: Instance) -> bool:
    """Whether the tour bound applies, which guides dives and makes large trees worth searching."""
    return instance.objective == "makespan" and instance.block.relay == "fixed"


def _first_dive(board: Board, dive: Dive) -> Worker:
    while not _dive_on(board, dive, NEVER, 0.0, 0):
        yield
    yield


def _diving(board: Board, dive: Dive) -> Worker:
    """Noisy dives that aim at the bound, and settle for more each time that they are stuck."""
    step = to_ticks(board.instance.block.seconds_per_bay)
    while True:
        back_up(dive, 0)
        target, deepest, stuck = board.bound, 0, 0
        noise, reach = board.rng.choice([0.5, 1.0, 3.0]), int(board.rng.choice([12, 60, 2000]))
        while target < board.cost and not _dive_on(board, dive, target, noise, reach):
            stuck = 0 if dive.depth[0] > deepest else stuck + 1
            deepest = max(deepest, dive.depth[0])
            if stuck == _PATIENCE:
                target, stuck = target + step * (1 + (target - board.bound) // (4 * step)), 0
            yield
            target = max(target, board.bound)  # the other workers may have raised it meanwhile
        yield


def _dive_on(board: Board, dive: Dive, target: int, noise: float, reach: int) -> bool:
    """One slice of a dive. Returns whether that has completed it."""
    steps = max(20, 150_000 // (len(board.instance.jobs) + 4 * board.instance.block.bays))
    complete = descend(dive, target, noise, reach, steps)
    if complete and (cost := board.offer(dive.yard)) < board.order_cost:
        board.order, board.order_cost = dive.order.copy(), cost
    return complete


def _branching(board: Board, backwards: bool) -> Worker:
    """Raise the bound by showing, again and again, that a little more is out of reach too."""
    tree = new_tree(board.instance, backwards)
    cursor, found = tree.cursor[0], NEVER
    per_slice = max(20, 40_000 // (10 + len(board.instance.jobs)))
    while True:
        gap = board.cost - 1 - board.bound
        branch.restart(tree, board.bound + (gap // 3 if _has_tours(board.instance) else gap))
        exhausted = False
        while not exhausted and board.bound <= cursor["target"]:
            cursor["target"] = min(cursor["target"], board.cost - 1)
            branch.explore(tree, per_slice)
            if cursor["found"] < found:
                found = cursor["found"]
                board.offer(branch.best_yard(tree, board.instance, backwards))
            if exhausted := branch.is_exhausted(tree):
                board.raise_bound(branch.proven_bound(tree))
            yield


def _annealing(board: Board) -> Worker:
    """Cool again and again, each time for longer, and faster where the budget would run out."""
    instance = board.instance
    chain = new_chain(direct_yard(instance), board.order, new_stream(board.rng))
    per_slice = max(1, 100_000 // len(chain.genes))
    hot, cold = temperatures(chain.yard)
    length = 10
    while True:
        if board.order_cost < best_cost(chain):
            chain = new_chain(direct_yard(instance), board.order, chain.stream)
        slices, seconds, done = board.slices, board.deadline.left, 0.0
        while done < 1:
            left = min(_share(board.slices, slices), _share(board.deadline.left, seconds))
            start = max(done, (1 - left) / 0.97)
            done = start + 1 / length
            before, after = (hot * (cold / hot) ** share for share in (start, done))
            anneal(chain, per_slice, before, after, board.bound)
            if best_cost(chain) < board.cost:
                board.offer(best_plan(chain))
            yield
        return_to_best(chain)
        length = min(8 * length, max(10, len(chain.genes) ** 2 // 2))


def _share(left: float, whole: float) -> float:
    return left / whole if 0 < whole < math.inf else 1


def _routing(board: Board) -> Worker:
    from baselines.search.routing_bound import routing_bound  # SciPy is slow to import

    board.raise_bound(routing_bound(board.instance, board.deadline.left / 3))
    yield


def _fixed_bays(board: Board) -> Worker:
    """A fixed-bay plan is a flexible one too: search each bay that could give a better one."""
    instance, size = board.instance, len(board.instance.jobs)
    bounds = {instance.block.handshake_bay: 0}
    if instance.objective == "makespan":
        for count, (bay, bound) in enumerate(bounds_by_bay(instance), 1):
            bounds[bay] = bound
            if count * size % 2_000 < size:
                yield
    for bay in sorted(bounds, key=bounds.__getitem__):
        if bounds[bay] >= board.cost or board.deadline.left < size * 20e-6:
            return
        problem = instance.with_block(relay="fixed", handshake_bay=bay)
        fixed = Board(problem, board.rng, board.deadline, slices=60 + size // 10)
        yield from work(fixed)
        if fixed.cost < board.cost:
            board.offer(fixed.best)


def warm_up(tiny: Instance, flexible: bool) -> None:
    """Use every kernel once. A real search would stop at its first proof, before most of them."""
    board = Board(tiny, np.random.default_rng(0), Deadline(None), slices=1)
    descend(new_dive(tiny, 0), NEVER, 0.0, 0, 1)
    tree = new_tree(tiny, backwards=False)
    branch.restart(tree, NEVER)
    branch.explore(tree, 100)
    branch.best_yard(tree, tiny, backwards=False)
    chain = new_chain(direct_yard(tiny), board.order, new_stream(0))
    anneal(chain, 1, 1.0, 1.0, 0)
    best_plan(chain)
    if flexible:
        import_module("baselines.search.routing_bound")
