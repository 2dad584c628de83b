"""Simulated annealing over a dispatch order and, where the cranes share the rail, the routes.

Job j has the genes 2j and 2j + 1, and whichever comes first dispatches its next subtask. A chain
may cover a whole plan, or an excerpt that starts from a partly booked yard.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from asc_env.kernel.jit import Array, inlined, kernel, subroutine
from asc_env.kernel.objectives import MAKESPAN, cost
from asc_env.kernel.orders import follow, new_holds
from asc_env.kernel.random_numbers import below, between, exponential, uniform
from asc_env.kernel.routing import is_route
from asc_env.kernel.yard import LAND, NEVER, SEA, Yard, record
from baselines.routes import random_route

# What the work after an excerpt makes of each crane's clock: it adds `rest` to it for the
# makespan, and for the two means each tick costs `weight`.
_AFTERWARDS = record("rest", weight=np.float64)
_SCORES = record("best_cost", "movable", energy=np.float64, best_energy=np.float64)
# Where a job starts from, and its route from there. Only a job with `choice` may take another.
_OUTSET = record("crane", "bay", "target", "ready", "blockers", "choice")
_IDLE = -1  # the crane of a gene that dispatches nothing
# The first and the last temperature, in typical subtasks. A delay counts once for each later job
# in the flow time and the tardiness, so those need more heat.
_FOR_MAKESPAN, _FOR_SUMS = (0.2, 0.02), (3.0, 0.2)
# How much the faster crane's end counts beside the makespan: at the fixed bay, and otherwise.
FASTER_SHARES = (0.1, 0.6)


class Chain(NamedTuple):
    """The current plan is `genes` and the routes in `outsets`."""

    yard: Yard
    cranes: Array  # (2,) CRANE, before the first dispatch
    outsets: Array  # (jobs,) _OUTSET
    genes: Array
    trial: Array
    best_genes: Array
    best_outsets: Array
    order: Array  # the jobs of the trial's genes
    holds: Array
    afterwards: Array  # (2,) _AFTERWARDS
    scores: Array  # (1,) _SCORES
    stream: Array


def new_chain(
    yard: Yard,
    order: Array,
    stream: Array,
    frozen: int = 0,
    afterwards: Sequence[tuple[int, float]] = ((0, 0), (0, 0)),
) -> Chain:
    """Start from the yard as it stands, and an order with an entry for each subtask to dispatch.

    The last `frozen` entries keep their places and their jobs' routes.
    """
    jobs = yard.jobs
    outsets = np.zeros(len(jobs), _OUTSET)
    for name in ("crane", "bay", "target", "ready", "blockers"):
        outsets[name] = jobs[name]
    genes = 2 * order + 1
    genes[np.unique(order, return_index=True)[1]] -= 1
    if yard.block["flexible"]:
        direct = jobs["target"] == jobs["destination"]
        whole = np.bincount(order[: len(order) - frozen], minlength=len(jobs)) == 2 - direct
        outsets["choice"] = whole & (jobs["bay"] == jobs["origin"])
        spare = np.flatnonzero(((outsets["choice"] > 0) & direct)[order])
        genes = np.insert(genes, spare + 1, genes[spare] + 1)
    scores = np.array([(NEVER, len(genes) - frozen, 0, np.inf)], _SCORES)
    chain = Chain(
        yard,
        yard.cranes.copy(),
        outsets,
        genes,
        genes.copy(),
        genes.copy(),
        outsets.copy(),
        genes.copy(),
        new_holds(yard),
        np.array(list(afterwards), _AFTERWARDS),
        scores,
        stream,
    )
    _start(chain)
    return chain


def subtasks_in(order: Array, yard: Yard) -> Array:
    """`order` with one entry for each subtask that its jobs have left."""
    return _with_spares_dropped(order, yard.jobs["target"] != yard.jobs["destination"])


def _with_spares_dropped(order: Array, relayed: Array) -> Array:
    keep = relayed[order]
    keep[np.unique(order, return_index=True)[1]] = True
    return order[keep]


def best_cost(chain: Chain) -> int:
    return int(chain.scores[0]["best_cost"])


def best_plan(chain: Chain) -> Yard:
    """The chain's yard with the best plan booked, until the chain is next used."""
    _book(chain, chain.best_genes, chain.best_outsets)
    return chain.yard


def best_order(chain: Chain) -> tuple[Array, Array]:
    """The best plan's jobs, with an entry for each subtask, and its routes."""
    outsets, order = chain.best_outsets, chain.best_genes >> 1
    relayed = outsets["target"] != chain.yard.jobs["destination"]
    return _with_spares_dropped(order, relayed), 2 * outsets["target"] + outsets["crane"]


def return_to_best(chain: Chain) -> None:
    chain.outsets[:], chain.trial[:] = chain.best_outsets, chain.best_genes
    _start(chain)


def temperatures(yard: Yard) -> tuple[float, float]:
    """Where to start and to stop cooling, in ticks."""
    block = yard.block
    hot, cold = _FOR_MAKESPAN if block["objective"] == MAKESPAN else _FOR_SUMS
    unit = block["typical_subtask"] * (yard.jobs["weight"].mean() if block["is_mean"] else 1)
    return hot * unit, cold * unit


@kernel
def _start(chain: Chain) -> None:
    _accept(chain, _energy(chain))


@kernel
def anneal(chain: Chain, steps: int, hot: float, cold: float, bound: int) -> None:
    """Take `steps` steps while cooling from `hot` to `cold` ticks, or stop at the bound."""
    scores, stream = chain.scores[0], chain.stream
    genes, trial = chain.genes, chain.trial[: scores.movable]
    temperature, cooling = hot, (cold / hot) ** (1 / steps)
    for _ in range(steps):
        if scores.best_cost <= bound:
            return
        temperature *= cooling
        for place in range(len(trial)):
            trial[place] = genes[place]
        place = _active_place(chain)
        outset = chain.outsets[trial[place] // 2]
        crane, target = outset.crane, outset.target
        kind = uniform(stream) * (1.2 if outset.choice else 1.0)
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
        if energy <= scores.energy + temperature * exponential(stream):
            _accept(chain, energy)
        else:
            outset.crane, outset.target = crane, target


@kernel
def _book(chain: Chain, genes: Array, outsets: Array) -> bool:
    yard = chain.yard
    yard.cranes[SEA], yard.cranes[LAND] = chain.cranes[SEA], chain.cranes[LAND]
    for index, outset in enumerate(outsets):
        job = yard.jobs[index]
        job.crane, job.bay, job.target = outset.crane, outset.bay, outset.target
        job.ready, job.blockers = outset.ready, outset.blockers
    for place, gene in enumerate(genes):
        chain.order[place] = gene >> 1
    return follow(yard, chain.order, chain.holds)


@inlined
def _energy(chain: Chain) -> float:
    """Book the trial plan. The makespan alone would not reward progress by the faster crane."""
    yard, afterwards = chain.yard, chain.afterwards
    if not _book(chain, chain.trial, chain.outsets):
        return np.inf  # an excerpt has filled the handshake bay for good
    sea, land = yard.cranes[SEA].clock, yard.cranes[LAND].clock
    if yard.block.objective != MAKESPAN:
        return cost(yard) + sea * afterwards[SEA].weight + land * afterwards[LAND].weight
    sea, land = sea + afterwards[SEA].rest, land + afterwards[LAND].rest
    return max(sea, land) + FASTER_SHARES[yard.block.flexible] * min(sea, land)


@subroutine
def _accept(chain: Chain, energy: float) -> None:
    scores = chain.scores[0]
    scores.energy = energy
    for place in range(len(chain.genes)):
        chain.genes[place] = chain.trial[place]
    is_excerpt = scores.movable < len(chain.genes)
    if energy < scores.best_energy if is_excerpt else cost(chain.yard) < scores.best_cost:
        scores.best_cost, scores.best_energy = cost(chain.yard), energy
        for place in range(len(chain.genes)):
            chain.best_genes[place] = chain.genes[place]
        for index in range(len(chain.outsets)):
            chain.best_outsets[index] = chain.outsets[index]


@inlined
def _crane_at(chain: Chain, place: int) -> int:
    gene = chain.trial[place]
    outset = chain.outsets[gene >> 1]
    if gene & 1 and outset.target == chain.yard.jobs[gene >> 1].destination:
        return _IDLE
    return outset.crane ^ (gene & 1)


@inlined
def _active_place(chain: Chain) -> int:
    while True:
        place = below(chain.stream, chain.scores[0].movable)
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
    trial, jobs = chain.trial[: chain.scores[0].movable], chain.yard.jobs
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
    trial, crane = chain.trial[: chain.scores[0].movable], _crane_at(chain, place)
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
    block, trial, stream = chain.yard.block, chain.trial[: chain.scores[0].movable], chain.stream
    gene = trial[place]
    job, outset = chain.yard.jobs[gene >> 1], chain.outsets[gene >> 1]
    if outset.target != job.destination and uniform(stream) < 0.5:
        stop = outset.target + between(stream, -3, 3)
        if is_route(block, job, outset.crane, stop):
            outset.target = stop
        return
    outset.target, outset.crane = divmod(random_route(block, job, 0.7, stream), 2)
    # Keep this gene where it is, and put the job's other one on the right side of it.
    sibling = 0
    while trial[sibling] != gene ^ 1:
        sibling += 1
    place -= sibling < place
    after = uniform(stream) < 0.5 or outset.target == job.destination
    target = between(stream, place + 1, len(trial) - 1) if after else below(stream, place + 1)
    _move(trial, sibling, 1, target)
    place += not after
    trial[min(place, target)], trial[max(place, target)] = gene & ~1, gene | 1
