"""Simulated annealing over the dispatch order and, with flexible relay, the routes.

Job j has the genes 2j and 2j + 1, and whichever comes first dispatches its first subtask.
"""

from typing import NamedTuple

import numpy as np

from asc_env.kernel.dispatch import cost, dispatch, is_route, rewind_job
from asc_env.kernel.jit import Array, inlined, kernel, subroutine
from asc_env.kernel.random_numbers import below, between, exponential, uniform
from asc_env.kernel.yard import DONE, LAND, MAKESPAN, NEVER, SEA, Yard
from baselines.routes import random_route, route_of, set_route, set_routes

_SCORES = np.dtype([("energy", np.float64), ("best_cost", np.int64)], align=True)
_IDLE = -1  # the crane of a gene that dispatches nothing
# The first and the last temperature, in typical subtasks. A delay counts once for each later job
# in the flow time and the tardiness, so those need more heat.
_FOR_MAKESPAN, _FOR_SUMS = (0.2, 0.02), (3.0, 0.2)


class Chain(NamedTuple):
    """The current plan is `genes` and the routes in `yard`."""

    yard: Yard
    outset: Array  # (2,) CRANE: the cranes before the first dispatch
    genes: Array
    trial: Array
    best_genes: Array
    best_routes: Array
    scores: Array  # (1,) _SCORES
    stream: Array


def new_chain(yard: Yard, order: Array, stream: Array) -> Chain:
    """Start from the yard's cranes and routes as they are, and a complete dispatch order."""
    jobs = yard.jobs
    first_place = np.unique(order, return_index=True)[1]
    last_place = len(order) - 1 - np.unique(order[::-1], return_index=True)[1]
    genes = np.argsort(np.stack([first_place, last_place], axis=1).ravel(), kind="stable")
    if not yard.block["flexible"]:
        genes = genes[(genes % 2 == 0) | (jobs["first_stop"] != jobs["destination"])[genes // 2]]
    genes = genes.astype(np.int32)
    scores = np.array([(0, NEVER)], _SCORES)
    routes = np.zeros(len(jobs), np.int64)
    chain = Chain(
        yard, yard.cranes.copy(), genes, genes.copy(), genes.copy(), routes, scores, stream
    )
    _start(chain)
    return chain


def best_cost(chain: Chain) -> int:
    return int(chain.scores[0]["best_cost"])


def best_plan(chain: Chain) -> Yard:
    """The chain's yard with the best plan booked, until the chain is next used."""
    current = chain.yard.jobs.copy()
    set_routes(chain.yard, chain.best_routes)
    _book(chain, chain.best_genes)
    chain.yard.jobs[:] = current
    return chain.yard


def return_to_best(chain: Chain) -> None:
    set_routes(chain.yard, chain.best_routes)
    chain.trial[:] = chain.best_genes
    _start(chain)


def temperatures(yard: Yard) -> tuple[float, float]:
    """Where to start and to stop cooling, in ticks."""
    block = yard.block
    hot, cold = _FOR_MAKESPAN if block["objective"] == MAKESPAN else _FOR_SUMS
    return hot * block["typical_subtask"], cold * block["typical_subtask"]


@kernel
def _start(chain: Chain) -> None:
    _accept(chain, _energy(chain))


@kernel
def anneal(chain: Chain, steps: int, hot: float, cold: float, bound: int) -> None:
    """Take `steps` steps while cooling from `hot` to `cold` ticks, or stop at the bound."""
    yard, genes, trial, stream = chain.yard, chain.genes, chain.trial, chain.stream
    temperature, cooling = hot, (cold / hot) ** (1 / steps)
    for _ in range(steps):
        if chain.scores[0].best_cost <= bound:
            return
        temperature *= cooling
        for place in range(len(genes)):
            trial[place] = genes[place]
        place = _active_place(chain)
        job = yard.jobs[trial[place] // 2]
        route = route_of(job)
        kind = uniform(stream) * (1.2 if yard.block.flexible else 1.0)
        if kind < 0.35:
            _swap(chain, place)
        elif kind < 0.6:
            _move_within_crane(chain, place)
        elif kind < 0.8:
            length = min(between(stream, 1, 12), len(trial) - place)
            _move(trial, place, length, _nearby(stream, place, len(trial) - length + 1))
        elif kind < 1:
            _move(trial, place, 1, _nearby(stream, place, len(trial)))
        else:
            _reroute(chain, place)
        energy = _energy(chain)
        if energy <= chain.scores[0].energy + temperature * exponential(stream):
            _accept(chain, energy)
        else:
            set_route(job, route)


@kernel
def _book(chain: Chain, genes: Array) -> None:
    yard = chain.yard
    yard.cranes[SEA], yard.cranes[LAND] = chain.outset[SEA], chain.outset[LAND]
    for job in yard.jobs:
        rewind_job(job)
    for gene in genes:
        if yard.jobs[gene >> 1].crane != DONE:
            dispatch(yard, gene >> 1)


@inlined
def _energy(chain: Chain) -> float:
    """Book the trial plan. The makespan alone would not reward progress by the faster crane."""
    yard = chain.yard
    _book(chain, chain.trial)
    if yard.block.objective != MAKESPAN:
        return float(cost(yard))
    earlier = min(yard.cranes[SEA].clock, yard.cranes[LAND].clock)
    return cost(yard) + (0.6 if yard.block.flexible else 0.1) * earlier


@subroutine
def _accept(chain: Chain, energy: float) -> None:
    scores = chain.scores[0]
    scores.energy = energy
    for place in range(len(chain.genes)):
        chain.genes[place] = chain.trial[place]
    if cost(chain.yard) < scores.best_cost:
        scores.best_cost = cost(chain.yard)
        for place in range(len(chain.genes)):
            chain.best_genes[place] = chain.genes[place]
        for index in range(len(chain.best_routes)):
            chain.best_routes[index] = route_of(chain.yard.jobs[index])


@inlined
def _crane_at(chain: Chain, place: int) -> int:
    gene = chain.trial[place]
    job = chain.yard.jobs[gene >> 1]
    if gene & 1 and job.first_stop == job.destination:
        return _IDLE
    return job.first_crane ^ (gene & 1)


@inlined
def _active_place(chain: Chain) -> int:
    while True:
        place = below(chain.stream, len(chain.trial))
        if _crane_at(chain, place) != _IDLE:
            return place


@inlined
def _nearby(stream: Array, place: int, count: int) -> int:
    """A place below `count`, at a distance whose order of magnitude is uniform."""
    distance = 1 + below(stream, min(count, 4 << (2 * below(stream, 4))))
    return min(max(place + (distance if uniform(stream) < 0.5 else -distance), 0), count - 1)


@inlined
def _swap(chain: Chain, place: int) -> None:
    """Exchange a subtask with one of the same crane, often a similar one: that disturbs least."""
    trial, jobs = chain.trial, chain.yard.jobs
    job, partner, least = jobs[trial[place] >> 1], place, NEVER
    for _ in range(4 << below(chain.stream, 3)):
        other = _nearby(chain.stream, place, len(trial))
        twin = jobs[trial[other] >> 1]
        unlike = abs(job.origin - twin.origin) + abs(job.destination - twin.destination)
        if 0 < unlike < least and _crane_at(chain, other) == _crane_at(chain, place):
            partner, least = other, unlike
    trial[place], trial[partner] = trial[partner], trial[place]


@inlined
def _move_within_crane(chain: Chain, place: int) -> None:
    """Move up to three subtasks along their crane's sequence, and keep the cranes' turns."""
    trial, crane = chain.trial, _crane_at(chain, place)
    target = _nearby(chain.stream, place, len(trial))
    step = 1 if target > place else -1
    for _ in range(between(chain.stream, 1, 3)):
        hole = place
        for other in range(place + step, target + step, step):
            if _crane_at(chain, other) == crane:
                trial[hole], trial[other] = trial[other], trial[hole]
                hole = other


@subroutine
def _move(genes: Array, start: int, length: int, target: int) -> None:
    """Move a slice so that it starts at `target`, as three reversals."""
    low, high = min(start, target), max(start, target) + length
    middle = start + length if start < target else start
    for first, stop in ((low, middle), (middle, high), (low, high)):
        for offset in range((stop - first) // 2):
            left, right = first + offset, stop - 1 - offset
            genes[left], genes[right] = genes[right], genes[left]


@inlined
def _reroute(chain: Chain, place: int) -> None:
    block, trial, stream = chain.yard.block, chain.trial, chain.stream
    gene = trial[place]
    job = chain.yard.jobs[gene >> 1]
    if job.first_stop != job.destination and uniform(stream) < 0.5:
        stop = job.first_stop + between(stream, -3, 3)
        if is_route(block, job, job.first_crane, stop):
            job.first_stop = stop
        return
    set_route(job, random_route(block, job, 0.7, stream))
    # Keep this gene where it is, and put the job's other one on the right side of it.
    sibling = 0
    while trial[sibling] != gene ^ 1:
        sibling += 1
    place -= sibling < place
    after = uniform(stream) < 0.5 or job.first_stop == job.destination
    target = between(stream, place + 1, len(trial) - 1) if after else below(stream, place + 1)
    _move(trial, sibling, 1, target)
    place += not after
    trial[min(place, target)], trial[max(place, target)] = gene & ~1, gene | 1
