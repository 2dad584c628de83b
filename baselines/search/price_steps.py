"""One round of `prices.py`: the cranes' best paths, and what those make of the prices."""

import numpy as np

from asc_env.kernel.jit import Array, Record, inlined, kernel
from baselines.search.prices import (
    DIRECT,
    FIRST,
    NO_BUFFER,
    SECOND,
    Prices,
    is_possible,
    pick_cost,
    route_cost,
)

_NONE = -1
_MEMORY = 0.85  # of the direction in which a price moves
_QUEUE_RATE = 0.04  # how fast the price of a step at a buffer moves, against a job's


@inlined
def _toll(prices: Prices, route: int, delay: int) -> float:
    place = prices.delays[delay + prices.routes[route].toll_offset]
    ramp = prices.tolls[route, place.ramp]
    return ramp.foot + ramp.height * place.share


@inlined
def _leg_cost(prices: Prices, leg: Record, delay: int) -> float:
    route, toll = prices.routes[leg.route], _toll(prices, leg.route, delay)
    cost = toll if leg.kind == FIRST else route_cost(route, delay, prices.grid[0].step) - toll
    if route.pick_weight and leg.kind != SECOND:
        cost += pick_cost(prices.waits, route, delay)
    return cost - leg.price


@kernel
def subgradient_step(prices: Prices, rate: float) -> int:
    """Find the best paths, and move the prices by about `rate` ticks. Returns the work it took."""
    _post_prices(prices)
    work = 8 * len(prices.legs)
    for crane in range(2):
        legs = prices.legs[: prices.sea_legs] if crane == 0 else prices.legs[prices.sea_legs :]
        work += _find_paths(prices, legs, crane)
        _walk(prices, legs, crane)
    _adjust(prices, rate)
    for crane in range(2):
        if prices.cranes[crane].places:
            _adjust_queue(prices, crane, rate)
    return work


@inlined
def _post_prices(prices: Prices) -> None:
    grid = prices.grid[0]
    for job in prices.jobs:
        job.most, job.uses = np.inf, 0.0
    for route in prices.routes:
        most = pick_cost(prices.waits, route, grid.window)
        most += route_cost(route, grid.window, grid.step)
        prices.jobs[route.job].most = min(prices.jobs[route.job].most, most)
    for job in prices.jobs:
        job.price = min(job.price, job.most)
    for index, route in enumerate(prices.routes):
        price, last = prices.jobs[route.job].price, prices.legs[route.last_leg]
        last.price, last.uses = price, 0.0
        if route.first_leg != route.last_leg:
            toll = 0.0
            for ramp in prices.tolls[index]:
                ramp.foot, toll = toll, toll + ramp.height
                ramp.pull *= _MEMORY
            # A second leg that starts beyond its window earns nothing, so must be worth no more.
            most = route_cost(route, grid.window, grid.step) - _toll(prices, index, grid.window)
            route.shift = min(route.shift, most - (1 - route.share) * price)
            last.price = (1 - route.share) * price + route.shift
            first = prices.legs[route.first_leg]
            first.price, first.uses = price - last.price, 0.0


@inlined
def _list_closings(prices: Prices, legs: Array) -> int:
    """A leg is worth running only while it earns more than it costs. Returns the last such step."""
    for time in range(len(prices.closing)):
        prices.closing[time] = _NONE
    latest = 0
    for index, leg in enumerate(legs):
        edge = len(prices.edges) - 1
        while edge and _leg_cost(prices, leg, _delay_at(prices, leg, edge - 1)) >= 0:
            edge -= 1
        low, high = _delay_at(prices, leg, max(edge - 1, 0)), _delay_at(prices, leg, edge)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if _leg_cost(prices, leg, middle) < 0 else (low, middle)
        leg.next, prices.closing[leg.head + high] = prices.closing[leg.head + high], index
        latest = max(latest, leg.head + high)
    return latest


@inlined
def _delay_at(prices: Prices, leg: Record, edge: int) -> int:
    delay = prices.edges[edge] - prices.routes[leg.route].toll_offset
    return min(max(delay, leg.opens), prices.grid[0].window)


@inlined
def _find_paths(prices: Prices, legs: Array, crane: int) -> int:
    """Bay b is column b + 1."""
    own, paths, active = prices.cranes[crane], prices.paths[crane], prices.active
    latest, count, work = _list_closings(prices, legs), 0, 0
    grid, per_step = prices.grid[0], 2 + (own.high - own.low) // 6
    for row in prices.cruising:
        for column in range(len(row)):
            row[column] = 0
    for time in range(max(latest, own.idle_from), -1, -1):
        now, chosen = paths[time], prices.choices[crane, time]
        if grid.ramp:
            _wait_or_set_off(prices, crane, time)
        else:
            _wait_or_travel(
                now[own.low : own.high], paths[time + 1, own.low - 1 :], chosen[own.low :]
            )
        index = prices.closing[time]
        while index != _NONE:
            active[count], count, index = index, count + 1, legs[index].next
        kept = 0
        for index in active[:count]:
            leg = legs[index]
            cost = (
                _leg_cost(prices, leg, time - leg.head) + paths[time + leg.length, leg.target + 1]
            )
            if cost < now[leg.origin + 1] and is_possible(prices.limits[crane], leg, time):
                now[leg.origin + 1], chosen[leg.origin + 1] = cost, index
            active[kept] = index
            kept += leg.head + leg.opens < time
        if grid.ramp:
            _cruise(prices, crane, time)
        work, count = work + count + per_step * (1 + grid.hops // 2), kept
    own.idle_from = latest
    return work


@inlined
def _wait_or_travel(now: Array, later: Array, chosen: Array) -> None:
    for column in range(len(now)):
        now[column] = _least(_least(later[column], later[column + 1]), later[column + 2])
        chosen[column] = _NONE


@inlined
def _wait_or_set_off(prices: Prices, crane: int, time: int) -> None:
    """A long trip is `ramp` steps and then one for each bay. The first few bays take less."""
    own, grid, paths = prices.cranes[crane], prices.grid[0], prices.paths[crane]
    now, chosen = paths[time, own.low : own.high], prices.choices[crane, time, own.low :]
    later = paths[time + 1, own.low :]
    cruising = prices.cruising[(time + grid.ramp) & (len(prices.cruising) - 1), own.low :]
    for column in range(len(now)):
        now[column], chosen[column] = _least(later[column], cruising[column]), _NONE
    for bays in range(1, grid.hops + 1):
        there = paths[time + prices.trips[bays], own.low : own.high]
        _lower(now[bays:], there)
        _lower(now, there[bays:])


@inlined
def _lower(values: Array, others: Array) -> None:
    for column in range(min(len(values), len(others))):
        values[column] = _least(values[column], others[column])


@inlined
def _cruise(prices: Prices, crane: int, time: int) -> None:
    own, last = prices.cranes[crane], len(prices.cruising) - 1
    now = prices.cruising[time & last, own.low : own.high]
    later = prices.cruising[(time + 1) & last, own.low - 1 :]
    stopped = prices.paths[crane, time, own.low :]
    for column in range(len(now)):
        now[column] = _least(stopped[column], _least(later[column], later[column + 2]))


@inlined
def _least(one: float, other: float) -> float:
    return one if one < other else other  # unlike `min`, this takes vector instructions


@inlined
def _next_stop(prices: Prices, crane: int, time: int, column: int) -> tuple[int, int]:
    """Where the path goes from here if it runs no leg."""
    own, paths = prices.cranes[crane], prices.paths[crane]
    value = paths[time, column]
    for bays in range(1, (own.high - own.low) * (paths[time + 1, column] > value)):
        for stop in (column + bays, column - bays):
            if own.low <= stop < own.high and paths[time + prices.trips[bays], stop] <= value:
                return time + prices.trips[bays], stop
    return time + 1, column


@inlined
def _walk(prices: Prices, legs: Array, crane: int) -> None:
    """Follow the crane's best path, count the legs that it uses, and pull on their tolls."""
    paths, time, column = prices.paths[crane], 0, prices.cranes[crane].bay + 1
    while paths[time, column] < 0:
        index = prices.choices[crane, time, column]
        if index == _NONE:
            time, column = _next_stop(prices, crane, time, column)
            continue
        leg = legs[index]
        route = prices.routes[leg.route]
        leg.uses += 1
        if leg.kind != SECOND:
            _stand_in_queue(prices, route, time - leg.head)
        if leg.kind != DIRECT:
            pull = (1 - _MEMORY) * (1 if leg.kind == FIRST else -1)
            delay = prices.delays[time - leg.head + route.toll_offset]
            for ramp in prices.tolls[leg.route, : delay.ramp]:
                ramp.pull += pull
            prices.tolls[leg.route, delay.ramp].pull += pull * delay.share
        time, column = time + leg.length, leg.target + 1


@inlined
def _adjust(prices: Prices, rate: float) -> None:
    for index, route in enumerate(prices.routes):
        first, last = prices.legs[route.first_leg], prices.legs[route.last_leg]
        prices.jobs[route.job].uses += route.share * first.uses + (1 - route.share) * last.uses
        if route.first_leg != route.last_leg:
            route.shift_pull += (1 - _MEMORY) * (first.uses - last.uses - route.shift_pull)
            route.shift += 0.5 * rate * route.weight * _damped(route.shift_pull)
            for ramp in prices.tolls[index]:
                ramp.height = max(
                    0.0, ramp.height + 0.25 * rate * route.weight * _damped(ramp.pull)
                )
    for job in prices.jobs:
        job.pull += (1 - _MEMORY) * (1 - job.uses - job.pull)
        job.price += rate * job.weight * _damped(job.pull)


@inlined
def _stand_in_queue(prices: Prices, route: Record, delay: int) -> None:
    if route.pick_weight and route.queue != NO_BUFFER and route.arrives < route.picked + delay:
        prices.queues[route.queue, route.arrives].change += 1
        prices.queues[route.queue, route.picked + delay].change -= 1


@inlined
def _adjust_queue(prices: Prices, crane: int, rate: float) -> None:
    """A step costs more if more containers stand at the I/O point than there are places."""
    own, grid, waits = prices.cranes[crane], prices.grid[0], prices.waits[crane]
    for route in prices.routes:
        job = prices.jobs[route.job]
        if route.queue == crane and job.uses == 0 and job.price > job.most:
            _stand_in_queue(prices, route, grid.window)
            job.price = job.most
    standing, pace = 0, _QUEUE_RATE * rate / grid.typical * own.weight
    for time in range(len(waits) - 1):
        queue = prices.queues[crane, time]
        standing, queue.change = standing + queue.change, 0
        queue.pull += (1 - _MEMORY) * (standing - own.places - queue.pull)
        queue.price = min(max(queue.price + pace * _damped(queue.pull), 0.0), own.weight)
        waits[time + 1] = waits[time] + queue.price * grid.step


@inlined
def _damped(pull: float) -> float:
    """A path may run one leg a hundred times, and that must not send its price off as far."""
    return min(max(pull, -2.0), 2.0)
