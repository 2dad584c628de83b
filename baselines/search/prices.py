"""A lower bound on the flow time or the tardiness, from prices on the jobs (Lagrangian relaxation).

Each crane gets the rail to itself, and may run any subtask as often as it likes, or never. It pays
the subtask's cost at that time, and earns its price. Its best plan is then a shortest path over
time and bays. Whatever the prices are, their sum plus the two paths is a lower bound. The price of
a subtask that nobody runs is raised, and that of one which is run twice is lowered.

Tolls keep a job's two subtasks in order: the first pays a toll that grows with its delay, and the
second is paid the same for its own. Time runs in steps of one bay's travel, rounded in the bound's
favour. A job that is delayed beyond a window leaves the problem, for its cost at the window's end.
"""

from typing import NamedTuple

import numpy as np

from asc_env.kernel.bound import look_ahead
from asc_env.kernel.jit import Array, Record, inlined, kernel, subroutine
from asc_env.kernel.yard import FLOW_TIME, Yard, record
from baselines.routes import routes_between

DIRECT, FIRST, SECOND = range(3)
LEG = record(
    "head",  # the first step at which it can start
    "length",  # in steps
    "origin",
    "target",
    "kind",
    "route",
    price=np.float64,
    uses=np.float64,
)
ROUTE = record(
    "job",
    "crane",
    "stop",
    "first_leg",
    "last_leg",
    "lateness",  # the job's end less the time that counts, with no delay and at a whole step
    "least",  # the same, at the tick
    share=np.float64,  # of the job's price that goes to the first leg
    shift=np.float64,  # from the first leg's price to the second's
    shift_pull=np.float64,
)
_JOB = record(price=np.float64, pull=np.float64, most=np.float64, uses=np.float64)
_GRID = record("start", "step", "window", "bays")
_TOLL_EDGES = (0, 0.15, 0.4, 0.9, 1.8, 3.5, 7, 14)  # in typical subtasks of delay
_MAX_CELLS = 6_000_000  # of the paths' table, and of the legs' windows
_MEMORY = 0.85  # of the direction in which a price moves


class Prices(NamedTuple):
    grid: Array  # (1,) _GRID
    starts: Array  # (2,) the cranes' bays at the first step
    legs: Array  # LEG: sea's by head, then land's
    sea_legs: int
    routes: Array  # ROUTE
    jobs: Array  # _JOB
    ramps: Array  # (ramps, window + 1): each rises from 0 to 1 over some of the delays
    tolls: Array  # (routes, 2, ramps): the height of each ramp, and its pull
    toll_curves: Array  # (routes, window + 1) float64
    paths: Array  # (2, steps, bays): the least cost from there on, with a margin of one bay
    choices: Array  # (2, steps, bays) int32: the leg that the path takes from there, or -1


def new_prices(yard: Yard, longest_delay: int) -> Prices | None:
    """`None` if the problem is too large. `longest_delay`, in ticks, sets the window."""
    block, outlooks = yard.block, look_ahead(yard)
    step, typical = int(block["pace"]), block["typical_subtask"]
    start = max(0, int(outlooks["head"].min()) // step - int(block["land_end"]))
    # A job that comes far later than the others gets no price.
    bays = int(block["land_end"]) + 3
    horizon = min(int(100 * len(yard.jobs) * typical / step), _MAX_CELLS // (2 * bays))
    priced = np.flatnonzero(outlooks["head"] // step - start < horizon)
    legs, routes = _legs_and_routes(yard, priced, outlooks["head"], start)
    window = int(min(max(longest_delay, 4 * typical) / step, _MAX_CELLS / max(1, len(legs))))
    steps = int((legs["head"] + legs["length"]).max(initial=0)) + window + 2
    if window < 2 * typical / step or steps * bays > _MAX_CELLS:
        return None

    edges = np.unique(np.minimum(np.ceil(np.array(_TOLL_EDGES) * typical / step), window))
    edges = np.union1d(edges, [window])
    ramps = ((np.arange(window + 1) - edges[:-1, None]) / np.diff(edges)[:, None]).clip(0, 1)
    costs = np.maximum(routes["lateness"][:, None] + edges * step, routes["least"][:, None]).clip(0)
    tolls = np.zeros((len(routes), 2, len(ramps)))
    tolls[:, 0] = np.diff(costs) * routes["share"][:, None]
    jobs = np.zeros(len(yard.jobs), _JOB)
    for field, column in (("price", 0), ("most", -1)):
        jobs[field][routes["job"]] = np.inf
        np.minimum.at(jobs[field], routes["job"], costs[:, column])
    return Prices(
        np.array([(start, step, window, bays)], _GRID),
        np.array([block["sea_start"], block["land_start"]]),
        legs,
        int(np.count_nonzero(routes["crane"][legs["route"]] == (legs["kind"] == SECOND))),
        routes,
        jobs,
        ramps,
        tolls,
        np.zeros((len(routes), window + 1)),
        np.zeros((2, steps, bays)),
        np.zeros((2, steps, bays), np.int32),
    )


def _legs_and_routes(yard: Yard, priced: Array, heads: Array, start: int) -> tuple[Array, Array]:
    block = yard.block
    step, handling, gap = int(block["pace"]), int(block["handling"]), int(block["safety"])
    legs: list[tuple[int, ...]] = []
    cranes: list[int] = []
    routes: list[tuple[float, ...]] = []
    fields = ["origin", "destination", "pick", "drop", "first_crane", "first_stop"]
    fields.append("release" if block["objective"] == FLOW_TIME else "due")
    for index, job in zip(priced.tolist(), yard.jobs[fields][priced].tolist(), strict=True):
        origin, destination, pick, drop, crane, stop, since = job
        if origin == destination and pick + drop < step:
            continue  # a leg of no steps could be run for ever
        earliest = int(heads[index])
        head = earliest // step - start
        own = (
            routes_between(block, origin, destination) if block["flexible"] else [2 * stop + crane]
        )
        for stop, crane in (divmod(route, 2) for route in own):
            work = first = pick + drop + abs(destination - origin) * step
            if stop == destination:
                legs.append((head, work // step, origin, stop, DIRECT, len(routes), 0, 0))
                cranes.append(crane)
            else:
                first = pick + abs(stop - origin) * step + handling
                second = work + 2 * handling - first
                legs.append((head, first // step, origin, stop, FIRST, len(routes), 0, 0))
                lag = first // step + gap
                legs.append(
                    (head + lag, second // step, stop, destination, SECOND, len(routes), 0, 0)
                )
                cranes += [crane, 1 - crane]
                work = first + gap * step + second
            on_grid = work if stop == destination else lag * step + second
            lateness, least = (head + start) * step + on_grid - since, earliest + work - since
            share = 0 if stop == destination else first / work
            routes.append((index, crane, stop, 0, 0, lateness, least, share, 0, 0))
    leg_rows, route_rows = np.array(legs, LEG), np.array(routes, ROUTE)
    leg_rows = leg_rows[np.lexsort((leg_rows["head"], np.array(cranes)))]
    for field, kind in (("first_leg", SECOND), ("last_leg", FIRST)):
        places = np.flatnonzero(leg_rows["kind"] != kind)
        route_rows[field][leg_rows["route"][places]] = places
    return leg_rows, route_rows


def work_per_round(prices: Prices) -> int:
    return prices.paths.size // 4 + len(prices.legs) * prices.toll_curves.shape[1]


@inlined
def route_cost(route: Record, delay: int, step: int) -> int:
    """The least that the job costs if its last leg starts so many steps after its head."""
    return max(route.lateness + delay * step, route.least, 0)


@inlined
def leg_cost(prices: Prices, leg: Record, delay: int) -> float:
    toll = prices.toll_curves[leg.route, delay]
    if leg.kind == FIRST:
        return toll - leg.price
    return route_cost(prices.routes[leg.route], delay, prices.grid[0].step) - toll - leg.price


@kernel
def haggle(prices: Prices, rate: float) -> float:
    """Move the prices by about `rate` ticks. Returns their bound, in ticks, from before the move.

    With a rate of 0 nothing moves, and `paths` and the legs stay true to the prices.
    """
    bound = _post_prices(prices)
    for crane in range(2):
        legs = prices.legs[: prices.sea_legs] if crane == 0 else prices.legs[prices.sea_legs :]
        _find_paths(prices, legs, prices.paths[crane], prices.choices[crane])
        bound += _walk(prices, legs, crane)
    if rate > 0:
        _adjust(prices, rate)
    return bound


@inlined
def _post_prices(prices: Prices) -> float:
    grid, total = prices.grid[0], 0.0
    for job in prices.jobs:
        job.price, job.uses = min(job.price, job.most), 0.0
        total += job.price
    for index, route in enumerate(prices.routes):
        price, last = prices.jobs[route.job].price, prices.legs[route.last_leg]
        last.price, last.uses = price, 0.0
        if route.first_leg != route.last_leg:
            curve = prices.toll_curves[index]
            for delay in range(len(curve)):
                curve[delay] = 0.0
            for ramp in range(len(prices.ramps)):
                height = prices.tolls[index, 0, ramp]
                prices.tolls[index, 1, ramp] *= _MEMORY
                for delay in range(len(curve)):
                    curve[delay] += height * prices.ramps[ramp, delay]
            # A second leg that starts beyond its window earns nothing, so must be worth no more.
            most = route_cost(route, grid.window, grid.step) - curve[grid.window]
            route.shift = min(route.shift, most - (1 - route.share) * price)
            last.price = (1 - route.share) * price + route.shift
            first = prices.legs[route.first_leg]
            first.price, first.uses = price - last.price, 0.0
    return total


@subroutine
def _find_paths(prices: Prices, legs: Array, paths: Array, choices: Array) -> None:
    """Bay b is column b + 1."""
    window, low, high = prices.grid[0].window, len(legs), len(legs)
    for time in range(len(paths) - 2, -1, -1):
        now, later, chosen = paths[time], paths[time + 1], choices[time]
        for column in range(len(now) - 2):
            now[column + 1] = min(later[column], later[column + 1], later[column + 2])
            chosen[column + 1] = -1
        while high and legs[high - 1].head > time:
            high -= 1
        while low and legs[low - 1].head + window >= time:
            low -= 1
        for index in range(low, high):
            leg = legs[index]
            cost = leg_cost(prices, leg, time - leg.head) + paths[time + leg.length, leg.target + 1]
            if cost < now[leg.origin + 1]:
                now[leg.origin + 1], chosen[leg.origin + 1] = cost, index


@inlined
def _walk(prices: Prices, legs: Array, crane: int) -> float:
    """Follow the crane's best path, count the legs that it uses, and pull on their tolls."""
    paths, time, column = prices.paths[crane], 0, prices.starts[crane] + 1
    total = paths[time, column]
    while paths[time, column] < 0:
        index = prices.choices[crane, time, column]
        if index < 0:
            value, time = paths[time, column], time + 1
            if paths[time, column] != value:
                column += 1 if paths[time, column + 1] == value else -1
            continue
        leg = legs[index]
        leg.uses += 1
        if leg.kind != DIRECT:
            pull = (1 - _MEMORY) * (1 if leg.kind == FIRST else -1)
            for ramp in range(len(prices.ramps)):
                prices.tolls[leg.route, 1, ramp] += pull * prices.ramps[ramp, time - leg.head]
        time, column = time + leg.length, leg.target + 1
    return total


@inlined
def _adjust(prices: Prices, rate: float) -> None:
    for index, route in enumerate(prices.routes):
        first, last = prices.legs[route.first_leg], prices.legs[route.last_leg]
        prices.jobs[route.job].uses += route.share * first.uses + (1 - route.share) * last.uses
        if route.first_leg != route.last_leg:
            route.shift_pull += (1 - _MEMORY) * (first.uses - last.uses - route.shift_pull)
            route.shift += 0.5 * rate * route.shift_pull
            for ramp in range(len(prices.ramps)):
                heights, pulls = prices.tolls[index, 0], prices.tolls[index, 1]
                heights[ramp] = max(0.0, heights[ramp] + 0.5 * rate * pulls[ramp])
    for job in prices.jobs:
        job.pull += (1 - _MEMORY) * (1 - job.uses - job.pull)
        job.price += rate * job.pull
