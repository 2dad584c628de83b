"""The parts of the search, as generators that yield after each slice of about a millisecond."""

import itertools
import math
from collections.abc import Iterator
from importlib import import_module

import numpy as np

from asc_env import Instance
from asc_env.kernel.bound import bounds_by_bay
from asc_env.kernel.chance import new_stream
from asc_env.kernel.dispatch import new_yard
from asc_env.kernel.yard import NEVER
from baselines.deadline import Deadline
from baselines.routes import route_all_directly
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
from baselines.search.dive import back_up, descend, new_dive
from baselines.search.tree import new_tree

Worker = Iterator[None]
_MAX_JOBS_WITH_TOURS = 500
_MAX_JOBS_WITHOUT_TOURS = 10  # the other problems' bounds prune too little for more
_SLICES_PER_FIXED_BAY = 60


def work(board: Board) -> Worker:
    """Let the workers that suit the instance take turns, until the board says that it is over."""
    instance = board.instance
    flexible, makespan = instance.block.relay == "flexible", instance.objective == "makespan"
    has_tours = makespan and not flexible
    dives = _diving(board, forever=has_tours)
    for _ in itertools.takewhile(lambda _: not board.is_over, dives):
        board.slices -= 1
        yield
        if board.dived:
            break

    workers = [dives, _annealing(board)]
    if len(instance.jobs) <= (_MAX_JOBS_WITH_TOURS if has_tours else _MAX_JOBS_WITHOUT_TOURS):
        workers[1:1] = [_branching(board, backwards) for backwards in {False, has_tours}]
    if flexible:
        workers += [_routing(board), _fixed_bays(board)] if makespan else [_fixed_bays(board)]
    while not board.is_over:
        worker = workers.pop(0)
        if next(worker, StopIteration) is not StopIteration:
            workers.append(worker)
        board.slices -= 1
        yield


def _diving(board: Board, forever: bool) -> Worker:
    """One greedy dive, and then noisy ones that aim between the bound and the best schedule."""
    dive = new_dive(board.instance, board.rng)
    per_slice = max(10, 150_000 // (len(board.instance.jobs) + 4 * board.instance.block.bays))
    target, noise, patience = NEVER, 0.0, NEVER
    while True:
        while patience > 0 and dive.depth[0] < len(dive.order):
            descend(dive, target, noise, per_slice)
            patience -= per_slice
            if dive.depth[0] == len(dive.order) and board.offer(dive.yard) < board.order_cost:
                board.order, board.order_cost = dive.order.copy(), board.offer(dive.yard)
            board.dived = board.dived or dive.depth[0] == len(dive.order)
            yield
        if not forever:
            return
        back_up(dive, 0)
        target = board.bound + int((board.cost - board.bound) * board.rng.choice([0, 0, 0.5, 0.99]))
        noise, patience = board.rng.choice([0.5, 1.0, 3.0]), 12 * len(dive.order)


def _branching(board: Board, backwards: bool) -> Worker:
    """Raise the bound by showing, again and again, that a little more is out of reach too."""
    tree = new_tree(board.instance, backwards)
    cursor, found = tree.cursor[0], NEVER
    per_slice = max(20, 40_000 // (10 + len(board.instance.jobs)))
    has_tours = board.instance.objective == "makespan" and board.instance.block.relay == "fixed"
    while True:
        gap = board.cost - 1 - board.bound
        branch.restart(tree, board.bound + (gap // 3 if has_tours else gap))
        while not branch.is_exhausted(tree) and board.bound <= cursor["target"]:
            cursor["target"] = min(cursor["target"], board.cost - 1)
            branch.explore(tree, per_slice)
            if cursor["found"] < found:
                found = cursor["found"]
                board.offer(branch.best_yard(tree, board.instance, backwards))
            if not branch.is_exhausted(tree):
                yield
        if branch.is_exhausted(tree):
            board.raise_bound(branch.proven_bound(tree))
        yield


def _annealing(board: Board) -> Worker:
    """Cool again and again, each time for longer, and faster where the budget would run out."""
    instance = board.instance
    yard = new_yard(instance)
    route_all_directly(yard)
    chain = new_chain(yard, board.order, new_stream(board.rng))
    per_slice = max(1, 100_000 // len(chain.genes))
    hot, cold = temperatures(yard)
    length = 10
    while True:
        if board.order_cost < best_cost(chain) and instance.block.relay == "fixed":
            chain = new_chain(new_yard(instance), board.order, chain.stream)
        slices, seconds, done = board.slices, board.deadline.left, 0.0
        while done < 1:
            left = min(_share(board.slices, slices), _share(board.deadline.left, seconds))
            start = max(done, (1 - left) / 0.97)
            done = start + 1 / length
            anneal(chain, per_slice, *(hot * (cold / hot) ** x for x in (start, done)), board.bound)
            if best_cost(chain) < board.cost:
                board.offer(best_plan(chain))
            yield
        return_to_best(chain)
        length = min(8 * length, max(10, len(chain.genes) ** 2 // 2))


def _share(left: float, whole: float) -> float:
    return left / whole if 0 < whole < math.inf else 1


def _routing(board: Board) -> Worker:
    from baselines.search.routing_bound import routing_bound  # SciPy is slow to import

    if board.deadline.left > 0.2:
        board.raise_bound(routing_bound(board.instance, board.deadline.left / 10))
    yield


def _fixed_bays(board: Board) -> Worker:
    """A fixed-bay plan is a flexible one too: search each bay that could still give a better one."""
    instance = board.instance
    bounds = {instance.block.handshake_bay: 0}
    if instance.objective == "makespan":
        for count, (bay, bound) in enumerate(bounds_by_bay(instance), 1):
            bounds[bay] = bound
            if count * len(instance.jobs) % 2_000 < len(instance.jobs):
                yield
    for bay in sorted(bounds, key=bounds.__getitem__):
        if bounds[bay] >= board.cost:
            return
        problem = instance.with_block(relay="fixed", handshake_bay=bay)
        fixed = Board(
            problem, board.rng, board.deadline, _SLICES_PER_FIXED_BAY + len(problem.jobs) // 10
        )
        yield from work(fixed)
        if fixed.cost < board.cost:
            board.offer_schedule(fixed.schedule())


def warm_up(tiny: Instance, flexible: bool) -> None:
    """Use every kernel once. A real search would stop at its first proof, before most of them."""
    board = Board(tiny, np.random.default_rng(0), Deadline(None), slices=1)
    next(_diving(board, forever=False))
    tree = new_tree(tiny, backwards=False)
    branch.restart(tree, NEVER)
    branch.explore(tree, 100)
    branch.best_yard(tree, tiny, backwards=False)
    chain = new_chain(new_yard(tiny), board.order, new_stream(0))
    anneal(chain, 1, 1.0, 1.0, 0)
    best_plan(chain)
    if flexible:
        import_module("baselines.search.routing_bound")
