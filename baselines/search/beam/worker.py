"""Beams of growing width, as a worker of the search."""

from collections.abc import Callable, Generator
from typing import Any

import numpy as np

from asc_env.kernel.jit import Array
from asc_env.kernel.yard import NEVER, Yard
from baselines.search.beam.job_guide import expand_by_jobs
from baselines.search.beam.price_guide import expand_by_prices, new_price_guide
from baselines.search.beam.states import Beam, new_beam, sorted_yards, widest
from baselines.search.beam.steps import MAX_JOBS_WITH_ALL_STOPS
from baselines.search.beam.work_guide import expand_by_work, new_work_guide
from baselines.search.free_moves import without_free_moves
from baselines.search.moves import booked_yard
from baselines.search.outlooks import outlooks_of
from baselines.search.price_steps import subgradient_step
from baselines.search.prices import Prices, new_prices
from baselines.search.state import SearchState, Worker

_CHILDREN_PER_SLICE = 9_000
_CELLS_PER_SLICE = 200_000
_GROWTH = 4
_AVERAGED = 20  # paths, from the last fifth of the rounds


def beams_by_work(state: SearchState) -> Worker:
    yield from _widening(state, expand_by_work, new_work_guide(state.best))


def beams_by_jobs(state: SearchState) -> Worker:
    yield from _widening(state, expand_by_jobs, None)


def _widening(state: SearchState, expand: Callable[[Beam, Any, int], bool], guide: Any) -> Worker:
    yards, width = sorted_yards(state.new_yard()), 4
    while True:
        yield from _run(state, yards, width, expand, guide)
        if width == widest(len(yards[0].jobs)):
            return
        width = min(_GROWTH * width, widest(len(yards[0].jobs)))


def beams_by_prices(state: SearchState) -> Worker:
    """Better prices and a wider beam, in turn."""
    yards = sorted_yards(without_free_moves(state.new_yard()))
    n_jobs, typical = len(yards[0].jobs), yards[0].block["typical_subtask"]
    prices = new_prices(yards[1], _span(state.best), "all" if _is_exact(state) else "handshake")
    yield
    if prices is None:
        return
    rounds, rate, width, best = 100, 2 * typical, 8, -np.inf
    # A short list is proven by a wide beam, and a long one gains more from good prices.
    priced, searched, price_ratio = 0, 0, min(max(n_jobs / 15, 0.3), 8)
    while True:
        if 3 * priced <= price_ratio * _GROWTH * searched:
            values, waits, priced = yield from _improve_prices(prices, rounds, rate)
            rounds, rate = 3 * rounds, 0.45 * rate
            candidate, bound = new_price_guide(prices, values, waits)
            if bound > best:
                guide, best = candidate, bound
                state.raise_bound(int(bound) if _is_exact(state) else 0, "prices")
            yield
        searched = yield from _run(state, yards, width, expand_by_prices, guide)
        if width == widest(n_jobs):
            return
        width = min(_GROWTH * width, widest(n_jobs))


def _is_exact(state: SearchState) -> bool:
    instance = state.instance
    return instance.block.relay != "flexible" or len(instance.jobs) <= MAX_JOBS_WITH_ALL_STOPS


def bounding_by_prices(state: SearchState) -> Worker:
    """For a list whose beam leaves routes out, and so proves nothing: prices on all of them."""
    yard = state.new_yard()
    prices = new_prices(yard, _span(state.best), "between")
    rounds, rate = 100, 2 * yard.block["typical_subtask"]
    while prices is not None:
        values, waits, _ = yield from _improve_prices(prices, rounds, rate)
        state.raise_bound(int(new_price_guide(prices, values, waits)[1]), "prices")
        rounds, rate = 2 * rounds, max(0.45 * rate, yard.block["pace"])
        yield


def _span(yard: Yard) -> int:
    """The best plans for a mean may well leave an awkward job until the very end."""
    return int(yard.cranes["clock"].max() - outlooks_of(yard)["head"].min())


def _improve_prices(
    prices: Prices, rounds: int, rate: float
) -> Generator[None, None, tuple[Array, Array, int]]:
    """Move the prices in ever smaller steps.

    Returns the means of the last paths and waits, which are steadier than any one, and the slices.
    """
    values, waits, work, slices = np.zeros_like(prices.paths), np.zeros_like(prices.waits), 0, 0
    sampled = range(rounds - 1, -1, -(rounds // 100))[:_AVERAGED]
    for index, step in enumerate(np.geomspace(rate, rate / 30, rounds).tolist()):
        if index in sampled:
            waits += prices.waits
        work += subgradient_step(prices, step)
        if index in sampled:
            values += prices.paths
        while slices < work // _CELLS_PER_SLICE:
            slices += 1
            yield
    return values / len(sampled), waits / len(sampled), slices


def _run(
    state: SearchState,
    yards: tuple[Yard, Yard, Array],
    width: int,
    expand: Callable[[Beam, Any, int], bool],
    guide: Any,
) -> Generator[None, None, int]:
    """One beam from the first layer to the last. Returns the slices that it took."""
    beam, ended, slices = new_beam(yards, width, NEVER), False, 0
    cursor = beam.cursor[0]
    while not ended:
        cursor["ceiling"] = min(cursor["ceiling"], state.next_better + 1)
        ended = expand(beam, guide, _CHILDREN_PER_SLICE)
        if cursor["found"] < state.cost:
            state.offer(booked_yard(state.instance, beam.best[: cursor["best_length"]]))
        if ended and _is_exact(state):
            state.raise_bound(min(cursor["given_up"], state.cost), "beam")
        slices += 1
        yield
    return slices
