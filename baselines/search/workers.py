"""Which workers suit an instance, and the turns that they take.

They share the best schedule and the highest bound so far. Rules, dives, fixed bays and annealing
only find schedules. Endings, prices and the routing bound only raise the bound. Branch and bound
and the beam do both.
"""

import math

from asc_env.kernel.bound import bounds_by_bay
from asc_env.kernel.random_numbers import new_stream
from baselines.priorities import NEAREST
from baselines.search.anneal import (
    anneal,
    best_cost,
    best_plan,
    new_chain,
    return_to_best,
    temperatures,
)
from baselines.search.beam.steps import MAX_JOBS_WITH_ALL_STOPS
from baselines.search.beam.worker import (
    beams_by_jobs,
    beams_by_prices,
    beams_by_work,
    bounding_by_prices,
)
from baselines.search.branching import MAX_JOBS, branching, branching_endings
from baselines.search.dive import Dive, new_dive
from baselines.search.diving import diving, diving_with_routes, first_dive, following_rules
from baselines.search.state import SearchState, Worker
from baselines.search.windows import WINDOW, annealing_windows

_MAX_JOBS_FOR_WORK_BEAMS = _MAX_JOBS_FOR_FLEXIBLE_BOUNDS = 100
_MAX_JOBS_FOR_WHOLE_PLANS = 300
_TURNS_BEFORE_ANNEALING = 12


def work(state: SearchState, *rules: Worker) -> Worker:
    """Dive once and try the rules. Then the workers that suit the instance take turns."""
    dive = new_dive(state.new_yard(), state.rng)
    for workers in ([first_dive(state, dive)], list(rules), _workers_for(state, dive)):
        yield from taking_turns(state, workers)


def taking_turns(state: SearchState, workers: list[Worker]) -> Worker:
    while workers and not state.is_over:
        worker = workers.pop(0)
        for _ in worker:
            workers.append(worker)
            state.slices -= 1
            yield
            break


def _workers_for(state: SearchState, dive: Dive) -> list[Worker]:
    """A worker that is listed several times gets as many turns."""
    instance, size = state.instance, len(state.instance.jobs)
    workers: list[Worker] = []
    if instance.objective != "makespan" and state.may_use("prices"):
        workers += [beams_by_prices(state)] * (12 if size <= 100 else 6)
        if (
            instance.block.relay == "flexible"
            and MAX_JOBS_WITH_ALL_STOPS < size <= _MAX_JOBS_FOR_FLEXIBLE_BOUNDS
        ):
            workers += [bounding_by_prices(state)] * 6
    elif instance.objective != "makespan" or not state.may_use("the cranes' work"):
        workers += [beams_by_jobs(state)] * (4 if size <= _MAX_JOBS_FOR_WORK_BEAMS else 0)
    elif state.suits_dives:
        # The larger the instance, the more turns go to the dives, which scale best.
        workers += [diving(state, dive)] * (1 + size // 200)
        if not state.may_use("branch and bound"):
            workers += [beams_by_work(state)] * (2 if size <= _MAX_JOBS_FOR_WORK_BEAMS else 0)
        elif size <= MAX_JOBS:
            workers.append(branching(state, backwards=False))
        if state.may_use("backwards") and size <= MAX_JOBS:
            workers.append(branching(state, backwards=True))
        if state.may_use("backwards") and any(job.release for job in instance.jobs):
            workers += [branching_endings(state)] * 3
    else:
        workers += [diving_with_routes(state)] * (1 + size // 100)
        if size <= MAX_JOBS_WITH_ALL_STOPS:
            workers += [beams_by_work(state)] * 16
        elif size <= _MAX_JOBS_FOR_WORK_BEAMS:
            workers += [beams_by_work(state)] * (2 if instance.block.relay == "none" else 1)
        if instance.block.relay == "flexible":
            workers.append(_fixed_bays(state))
    if size <= _MAX_JOBS_FOR_WHOLE_PLANS:
        workers.append(_annealing(state))
    if size > 2 * WINDOW:
        workers.append(annealing_windows(state))
    return workers


def _annealing(state: SearchState) -> Worker:
    """Cool again and again, each time for longer, and faster where the budget would run out."""
    if state.suits_dives:
        # Most of these are proven within a few turns, and a first run then compiles less.
        yield from [None] * _TURNS_BEFORE_ANNEALING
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


def _fixed_bays(state: SearchState) -> Worker:
    """A fixed-bay plan is a flexible one too: search each bay that could give a better one."""
    instance, size = state.instance, len(state.instance.jobs)
    bounds = {}
    for count, (bay, bound) in enumerate(bounds_by_bay(instance), 1):
        bounds[bay] = bound
        if count * size % 2_000 < size:
            yield
    for bay in sorted(bounds, key=bounds.__getitem__):
        if bounds[bay] >= state.cost or state.deadline.left < size * 20e-6:
            return
        problem = instance.with_block(relay="fixed", handshake_bay=bay)
        fixed = SearchState(problem, state.rng, state.deadline, slices=60 + size // 10)
        yield from work(fixed, following_rules(fixed, NEAREST))
        if fixed.cost < state.cost:
            state.offer(fixed.best)
