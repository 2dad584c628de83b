"""The paper's genetic algorithm: tournament selection, PMX crossover and swap mutation.

A chromosome is a permutation of the subtasks, and of a job's two genes the earlier stands for its
first subtask. With flexible relay every job has two genes, of which a direct job uses the first,
and a relay gene that holds its route. Half of the mutations then change a route. The best
chromosome has no sure place in the next generation, but the best that was ever seen is returned.
"""

from typing import NamedTuple

import numpy as np

from asc_env import InputError, Instance
from asc_env.deadline import Deadline
from asc_env.errors import require_choice
from asc_env.kernel.bound import yard_bound
from asc_env.kernel.jit import Array, inlined, kernel, subroutine
from asc_env.kernel.objectives import cost
from asc_env.kernel.orders import follow, new_holds
from asc_env.kernel.random_numbers import below, new_stream, uniform
from asc_env.kernel.routing import new_yard, rewind
from asc_env.kernel.translation import read_schedule
from asc_env.kernel.yard import Yard
from asc_env.model.values import number, whole_number
from baselines.outcome import Outcome
from baselines.routes import random_route, set_route

_UNKNOWN = -1  # the cost of a chromosome that has changed
_FIRST_RELAY_SHARE = 0.1  # good plans hand over about one job in ten
# In typical subtasks: how far a gene strays from its release, and how much later a second one is.
_ROUGHNESS, _SECOND_SUBTASK = (1, 6), 1
_MAX_GENES = 100_000_000
_GENES_PER_SLICE = 500_000


class _Population(NamedTuple):
    genes: Array  # (size, subtasks) int32
    routes: Array  # (size, jobs) int32, with no columns for the fixed bay
    costs: Array  # (size,)


class _Decoder(NamedTuple):
    job_of: Array  # each gene's job
    order: Array
    holds: Array


def has_spread_releases(instance: Instance) -> bool:
    """Whether a random first population would put the GA at a disadvantage."""
    return len({job.release for job in instance.jobs}) > 1


def ga(
    instance: Instance,
    *,
    seed: int,
    deadline: Deadline,
    population: int = 300,
    generations: int = 300,
    crossover: float = 0.4,
    mutation: float = 0.1,
    tournament: int = 3,
    first_population: str = "random",
) -> Outcome:
    """The defaults are the paper's tuned setting. It gives no tournament size: 3 is usual.

    `crossover` is the chance for each pair and `mutation` for each chromosome. With
    `first_population="release"` the first chromosomes are in rough order of release.
    `details["history"]` has the best value so far after each generation, the first one included.
    """
    size = whole_number("population", population, 2)
    generations = whole_number("generations", generations, 0)
    rates = number("crossover", crossover, 0, 1), number("mutation", mutation, 0, 1)
    tournament = whole_number("tournament", tournament, 1, 1000)
    require_choice("first_population", first_population, ("random", "release"))

    yard, stream = new_yard(instance), new_stream(seed)
    flexible = instance.block.relay != "fixed"
    split = np.flatnonzero(
        (instance.block.relay == "flexible") | (yard.jobs["first_stop"] != yard.jobs["destination"])
    )
    job_of = np.concatenate([np.arange(len(yard.jobs)), split])
    if size * len(job_of) > _MAX_GENES:
        raise InputError(f"the population would have more than {_MAX_GENES:,} genes")

    def empty(count: int) -> _Population:
        genes = np.empty((count, len(job_of)), np.int32)
        routes = np.empty((count, len(yard.jobs) * flexible), np.int32)
        return _Population(genes, routes, np.full(count, _UNKNOWN))

    parents, children, best = empty(size), empty(size), empty(1)
    positions = np.empty((2, len(job_of)), np.int32)
    decoder = _Decoder(job_of, np.empty_like(job_of), new_holds(yard))
    history: list[float] = []
    rng = np.random.default_rng([seed, 1])
    step = 2 * max(1, _GENES_PER_SLICE // (2 * len(job_of)))
    while len(history) <= generations and not (history and deadline.passed):
        for start in range(0, size, step):
            stop = min(start + step, size)
            if history:
                _breed(yard, parents, children, start, stop, *rates, tournament, positions, stream)
            else:
                _randomise(yard, children, start, stop, stream)
                if first_population == "release":
                    _sort_roughly(yard, job_of, children.genes[start:stop], rng)
            _evaluate(yard, decoder, children, start, stop, best)
            if deadline.passed:
                break
        history.append(instance.value_of(best.costs[0]))
        parents, children = children, parents

    best.costs[0] = _UNKNOWN
    _evaluate(yard, decoder, best, 0, 1, best)
    return Outcome(read_schedule(yard, instance), yard_bound(yard), {"history": history})


def _sort_roughly(yard: Yard, job_of: Array, genes: Array, rng: np.random.Generator) -> None:
    """By release and some noise, which is wider in some chromosomes than in others."""
    noise = rng.random(genes.shape) * rng.uniform(*_ROUGHNESS, (len(genes), 1))
    noise[:, len(yard.jobs) :] += _SECOND_SUBTASK
    genes[:] = np.argsort(yard.jobs["release"][job_of] + noise * yard.block["typical_subtask"])


@kernel
def _randomise(yard: Yard, population: _Population, start: int, stop: int, stream: Array) -> None:
    for member in range(start, stop):
        genes, routes = population.genes[member], population.routes[member]
        for gene in range(len(genes)):
            place = below(stream, gene + 1)
            genes[gene], genes[place] = genes[place], gene
        for job in range(len(routes)):
            routes[job] = random_route(yard.block, yard.jobs[job], _FIRST_RELAY_SHARE, stream)


@kernel
def _evaluate(
    yard: Yard, decoder: _Decoder, population: _Population, start: int, stop: int, best: _Population
) -> None:
    for member in range(start, stop):
        if population.costs[member] != _UNKNOWN:
            continue
        for job in range(population.routes.shape[1]):
            set_route(yard.jobs[job], population.routes[member, job])
        rewind(yard)
        for place, gene in enumerate(population.genes[member]):
            decoder.order[place] = decoder.job_of[gene]
        follow(yard, decoder.order, decoder.holds)
        population.costs[member] = cost(yard)
        if best.costs[0] == _UNKNOWN or population.costs[member] < best.costs[0]:
            _copy(population, member, best, 0)


@kernel
def _breed(
    yard: Yard,
    parents: _Population,
    children: _Population,
    start: int,
    stop: int,
    crossover: float,
    mutation: float,
    tournament: int,
    positions: Array,
    stream: Array,
) -> None:
    for child in range(start, stop):
        winner = below(stream, len(parents.costs))
        for _ in range(tournament - 1):
            rival = below(stream, len(parents.costs))
            winner = rival if parents.costs[rival] < parents.costs[winner] else winner
        _copy(parents, winner, children, child)
    for child in range(start, stop - 1, 2):
        if uniform(stream) < crossover:
            _cross(children, child, child + 1, positions, stream)
    for child in range(start, stop):
        if uniform(stream) < mutation:
            _mutate(yard, children, child, stream)


@inlined
def _cross(population: _Population, one: int, other: int, positions: Array, stream: Array) -> None:
    length = population.genes.shape[1]
    cut, other_cut = below(stream, length), below(stream, length)
    first, last = min(cut, other_cut), max(cut, other_cut)
    pmx(population.genes[one], population.genes[other], first, last + 1, positions)
    routes = population.routes
    for job in range(routes.shape[1]):
        if uniform(stream) < 0.5:
            routes[one, job], routes[other, job] = routes[other, job], routes[one, job]
    population.costs[one] = population.costs[other] = _UNKNOWN


@kernel
def pmx(one: Array, other: Array, start: int, stop: int, positions: Array) -> None:
    """Exchange two permutations' slices, and map the genes that would then be there twice."""
    for place in range(len(one)):
        positions[0, one[place]] = positions[1, other[place]] = place
    for place in range(start, stop):
        one[place], other[place] = other[place], one[place]
    for side in range(2):
        genes, given = (one, other) if side == 0 else (other, one)
        for place in range(len(genes)):
            # A gene that came in with the slice is replaced by the one that left in its place.
            while not start <= place < stop and start <= positions[1 - side, genes[place]] < stop:
                genes[place] = given[positions[1 - side, genes[place]]]


@inlined
def _mutate(yard: Yard, population: _Population, member: int, stream: Array) -> None:
    genes, routes = population.genes[member], population.routes[member]
    if len(routes) and uniform(stream) < 0.5:
        job = below(stream, len(routes))
        routes[job] = random_route(yard.block, yard.jobs[job], 0.5, stream)
    else:
        one, other = below(stream, len(genes)), below(stream, len(genes))
        genes[one], genes[other] = genes[other], genes[one]
    population.costs[member] = _UNKNOWN


@subroutine
def _copy(source: _Population, member: int, target: _Population, slot: int) -> None:
    for place in range(source.genes.shape[1]):
        target.genes[slot, place] = source.genes[member, place]
    for job in range(source.routes.shape[1]):
        target.routes[slot, job] = source.routes[member, job]
    target.costs[slot] = source.costs[member]
