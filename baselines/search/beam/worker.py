"""Beams of growing width, as a worker of the search."""

from collections.abc import Callable, Generator
from typing import Any

import numpy as np

from asc_env.kernel.jit import Array
from asc_env.kernel.yard import NEVER, Yard
from baselines.search.beam.price_guide import expand_by_prices, new_price_guide
from baselines.search.beam.states import Beam, new_beam, sorted_yards, widest
from baselines.search.beam.work_guide import expand_by_work, new_work_guide
from baselines.search.moves import booked_yard
from baselines.search.prices import Prices, haggle, new_prices, work_per_round
from baselines.search.state import SearchState, Worker

_CHILDREN_PER_SLICE = 12_000
_CELLS_PER_SLICE = 400_000
_GROWTH = 4


def beams_by_work(state: SearchState) -> Worker:
    yards = sorted_yards(state.new_yard())
    guide, width = new_work_guide(yards[0]), 4
    while True:
        yield from _run(state, yards, width, expand_by_work, guide)
        if width == widest(len(yards[0].jobs)):
            return
        width = min(_GROWTH * width, widest(len(yards[0].jobs)))


def beams_by_prices(state: SearchState) -> Worker:
    """Better prices and a wider beam, in turn."""
    yards = sorted_yards(state.new_yard())
    n_jobs, typical = len(yards[0].jobs), yards[0].block["typical_subtask"]
    prices = new_prices(yards[1], _longest_delay(state.best))
    yield
    if prices is None:
        return
    rounds, rate, width, best = 100, 0.3 * typical, 8, -np.inf
    while True:
        values = yield from _settle(prices, rounds, rate)
        candidate, bound = new_price_guide(prices, values)
        if bound > best:
            guide, best = candidate, bound
            state.raise_bound(int(bound))
        yield
        yield from _run(state, yards, width, expand_by_prices, guide)
        if width == widest(n_jobs):
            return
        rounds, rate, width = 3 * rounds, 0.6 * rate, min(_GROWTH * width, widest(n_jobs))


def _longest_delay(yard: Yard) -> int:
    """Somewhat more than any job spends in the block in a known plan."""
    booked = [yard.operations[crane, :count] for crane, count in enumerate(yard.cranes["booked"])]
    operations = np.concatenate(booked)
    return int(1.3 * (operations["end"] - yard.jobs["release"][operations["job"]]).max())


def _settle(prices: Prices, rounds: int, rate: float) -> Generator[None, None, Array]:
    """Haggle with ever smaller moves. Returns the mean of the last paths, which is steadier."""
    values, counted, work = np.zeros_like(prices.paths), 0, 0
    for index, step in enumerate(np.geomspace(rate, rate / 20, rounds).tolist()):
        haggle(prices, step)
        if index >= 0.8 * rounds:
            values += prices.paths
            counted += 1
        work += work_per_round(prices)
        while work > _CELLS_PER_SLICE:
            work -= _CELLS_PER_SLICE
            yield
    return values / counted


def _run(
    state: SearchState,
    yards: tuple[Yard, Yard, Array],
    width: int,
    expand: Callable[[Beam, Any, int], bool],
    guide: Any,
) -> Worker:
    beam, ended = new_beam(yards, width, NEVER), False
    cursor = beam.cursor[0]
    while not ended:
        # Any better plan is better by a whole grain.
        cursor["ceiling"] = min(cursor["ceiling"], state.cost - state.grain + 1)
        ended = expand(beam, guide, _CHILDREN_PER_SLICE)
        if cursor["found"] < state.cost:
            state.offer(booked_yard(state.instance, beam.best[: cursor["best_length"]]))
        if ended:
            state.raise_bound(min(cursor["given_up"], state.cost))
        yield
