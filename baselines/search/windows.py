"""Annealing on one short window of a long plan at a time.

A move then books only the window again, however long the plan is. What follows the window is
estimated from the cranes' clocks, and the whole plan is booked once for each window, to check.
"""

from collections.abc import Generator

import numpy as np

from asc_env.kernel.jit import Array
from asc_env.kernel.objectives import MAKESPAN, cost
from asc_env.kernel.orders import run_order
from asc_env.kernel.random_numbers import new_stream
from asc_env.kernel.translation import excerpt
from asc_env.kernel.yard import Yard
from baselines.routes import routes_of, set_routes
from baselines.search.anneal import (
    FASTER_SHARES,
    Chain,
    anneal,
    best_order,
    new_chain,
    temperatures,
)
from baselines.search.moves import go_on
from baselines.search.state import SearchState, Worker

WINDOW = 36  # subtasks that may move
_FROZEN = 8  # those after them, which show how well the window leads on
_STEPS = 1_500  # in a slice
_MOST_SLICES = 32  # for a window
_PROBE = 0.15  # typical subtasks by which a crane is held up, to see what that costs
_HEAT = 0.3  # of a whole plan's, since a window starts from a good plan


def annealing_windows(state: SearchState) -> Worker:
    """Sweep over the plan again and again, each time with more steps for a window."""
    stream, slices, start, seen = new_stream(state.rng), 1, 0, None
    while True:
        if seen is None or state.cost < seen:  # another worker has found a better plan
            yard, order = state.new_yard(state.plan.routes), state.plan.order
        seen = state.cost
        # Checked only here, since a plan with fewer handovers has a shorter order.
        if start > len(order) - WINDOW // 4:
            start, slices = -int(state.rng.integers(WINDOW // 2)), min(2 * slices, _MOST_SLICES)
        order = yield from _improve(yard, order, max(0, start), slices, stream)
        state.offer(yard)
        seen = min(seen, cost(yard))
        start += WINDOW // 2


def _improve(
    yard: Yard, order: Array, start: int, slices: int, stream: Array
) -> Generator[None, None, Array]:
    """The order with the window from `start` no worse, booked in the yard."""
    stop = min(start + WINDOW + _FROZEN, len(order))
    before, routes = _energy(yard, order), routes_of(yard)
    chain, members = _chain_for(yard, order, start, stop, stream)
    if chain.scores[0]["energy"] < np.inf:
        hot, cold = temperatures(yard)
        heats = np.geomspace(_HEAT * hot, _HEAT * cold, slices + 1)
        for index in range(slices):
            anneal(chain, _STEPS, heats[index], heats[index + 1], -1)
            yield
        window, own_routes = best_order(chain)
        chosen = chain.outsets["choice"] > 0
        changed = routes.copy()
        changed[members[chosen]] = own_routes[chosen]
        set_routes(yard, changed)
        candidate = np.concatenate([order[:start], members[window], order[stop:]])
        if _energy(yard, candidate) <= before:
            return candidate
    yield
    set_routes(yard, routes)
    run_order(yard, order)
    return order


def _chain_for(
    yard: Yard, order: Array, start: int, stop: int, stream: Array
) -> tuple[Chain, Array]:
    """A chain for a part of the order that the yard has booked, and its jobs' indices."""
    ends, total = yard.cranes["clock"].copy(), cost(yard)
    afterwards = [(0, 0.0), (0, 0.0)]
    for crane in range(2 * (stop < len(order))):
        run_order(yard, order[:stop])
        if yard.block["objective"] == MAKESPAN:
            afterwards[crane] = ends[crane] - yard.cranes[crane]["clock"], 0
        else:
            delay = int(_PROBE * yard.block["typical_subtask"]) + 1
            yard.cranes[crane]["clock"] += delay
            afterwards[crane] = 0, max(0, go_on(yard, order[stop:]) - total) / delay
    run_order(yard, order[:start])
    members, window = np.unique(order[start:stop], return_inverse=True)
    frozen = _FROZEN if stop < len(order) else 0
    return new_chain(excerpt(yard, members), window, stream, frozen, afterwards), members


def _energy(yard: Yard, order: Array) -> float:
    total = run_order(yard, order)
    if yard.block["objective"] != MAKESPAN:
        return total
    return total + FASTER_SHARES[yard.block["flexible"]] * yard.cranes["clock"].min()
