"""A lower bound on the flow time or the tardiness, from prices on the jobs (Lagrangian relaxation).

Each crane gets the rail to itself, and may run any subtask as often as it likes, or never. It pays
the subtask's cost at that time, and earns its price. Its best plan is then a shortest path over
time and bays. Whatever the prices are, their sum plus the two paths is a lower bound: a real
schedule is one of the cranes' choices, and earns each price once, which leaves its true cost. The
price of a subtask that nobody runs is raised, and that of one which is run twice is lowered.

Tolls keep a job's two subtasks in order: the first pays a toll that grows with its delay, and the
second is paid the same for its own. Time runs in steps of one bay's travel at top speed, rounded in
the bound's favour. A job that is delayed beyond a window leaves the problem, for its cost at the
window's end.
"""

from typing import Literal, NamedTuple

import numpy as np

from asc_env.kernel.jit import Array, Record, inlined, kernel
from asc_env.kernel.objectives import COUNTS_FROM
from asc_env.kernel.yard import Yard, record
from baselines.routes import detours_may_pay, leg_times, routes_between
from baselines.search.outlooks import outlooks_of

# Where a job may be handed over, with flexible relay. Only the first leaves out routes that the
# bound needs, since the second includes the detours that may pay.
Stops = Literal["handshake", "between", "all"]
DIRECT, FIRST, SECOND = range(3)
LEG = record(
    "head",  # the first step at which it can start
    "length",  # in steps
    "origin",
    "target",
    "kind",
    "route",
    "next",  # in a list of legs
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
_GRID = record("start", "step", "window")
# Where a crane starts, the columns that it can reach, and the step from which its paths are 0.
_CRANE = record("bay", "low", "high", "idle_from")
_DELAY = record("ramp", share=np.float64)  # which ramp of a toll is rising, and how far it is
_RAMP = record(height=np.float64, foot=np.float64, pull=np.float64)
_NONE = -1
# A toll rises in ramps between these delays, in typical subtasks.
_TOLL_EDGES = (0, 0.15, 0.4, 0.9, 1.8, 3.5, 6, 10, 16, 28)
_MAX_CELLS = 6_000_000  # of the paths' table, and of the legs' windows
_MEMORY = 0.85  # of the direction in which a price moves


class Prices(NamedTuple):
    grid: Array  # (1,) _GRID
    cranes: Array  # (2,) _CRANE
    legs: Array  # LEG: sea's by head, then land's
    sea_legs: int
    routes: Array  # ROUTE
    jobs: Array  # _JOB
    edges: Array  # (ramps + 1,) the delays between which a toll is linear
    delays: Array  # (window + 1,) _DELAY
    tolls: Array  # (routes, ramps) _RAMP
    closing: Array  # (steps,) the first of the legs that are last worth running at each step
    active: Array  # (legs,) those that are worth running at one step
    paths: Array  # (2, steps, bays): the least cost from there on, with a margin of one bay
    choices: Array  # (2, steps, bays) int32: the leg that the path takes from there, or -1


def new_prices(yard: Yard, longest_delay: int, stops: Stops) -> Prices | None:
    """`None` if the problem is too large. `longest_delay`, in ticks, sets the window."""
    block, outlooks, n_jobs = yard.block, outlooks_of(yard), len(yard.jobs)
    step, typical = int(block["pace"]), block["typical_subtask"]
    start = max(0, int(outlooks["head"].min()) // step - int(block["land_end"]))
    # A job that comes far later than the others gets no price.
    bays = int(block["land_end"]) + 3
    horizon = min(int(100 * n_jobs * typical / step), _MAX_CELLS // (2 * bays))
    priced = np.flatnonzero(outlooks["head"] // step - start < horizon)
    legs, routes = _legs_and_routes(yard, priced, outlooks["head"], start, stops)
    # The beam's guide has a window for each job, with a price or not.
    window = int(min(max(longest_delay, 4 * typical) / step, _MAX_CELLS / max(len(legs), n_jobs)))
    steps = int((legs["head"] + legs["length"]).max(initial=0)) + window + 2
    if window < 2 * typical / step or steps * bays > _MAX_CELLS:
        return None

    edges = np.union1d(
        np.minimum(np.ceil(np.array(_TOLL_EDGES) * typical / step), window), [window]
    )
    delays = np.zeros(window + 1, _DELAY)
    places = np.interp(np.arange(window + 1), edges, np.arange(len(edges)))
    delays["ramp"] = np.minimum(places, len(edges) - 2)
    delays["share"] = places - delays["ramp"]
    costs = np.maximum(routes["lateness"][:, None] + edges * step, routes["least"][:, None]).clip(0)
    tolls = np.zeros((len(routes), len(edges) - 1), _RAMP)
    tolls["height"] = np.diff(costs) * routes["share"][:, None]
    sea, land = (int(block[name]) for name in ("sea_start", "land_start"))
    top, bottom = (bays, 0) if block["flexible"] else (block["handshake"],) * 2
    cranes = [
        (sea, 1, min(max(top, sea) + 2, bays - 1), 0),
        (land, min(bottom, land) + 1, bays - 1, 0),
    ]
    jobs = np.zeros(n_jobs, _JOB)
    for field, column in (("price", 0), ("most", -1)):
        jobs[field][routes["job"]] = np.inf
        np.minimum.at(jobs[field], routes["job"], costs[:, column])
    return Prices(
        np.array([(start, step, window)], _GRID),
        np.array(cranes, _CRANE),
        legs,
        int(np.count_nonzero(routes["crane"][legs["route"]] == (legs["kind"] == SECOND))),
        routes,
        jobs,
        edges.astype(np.int64),
        delays,
        tolls,
        np.zeros(steps, np.int64),
        np.zeros(len(legs), np.int64),
        np.zeros((2, steps, bays)),
        np.zeros((2, steps, bays), np.int32),
    )


def _legs_and_routes(
    yard: Yard, priced: Array, heads: Array, start: int, stops: Stops
) -> tuple[Array, Array]:
    block = yard.block
    step = int(block["pace"])
    legs: list[tuple[int, ...]] = []
    cranes: list[int] = []
    routes: list[tuple[float, ...]] = []
    fields = ["origin", "destination", "pick", "drop", "first_crane", "first_stop"]
    fields.append(COUNTS_FROM.get(block["objective"], "collect"))
    for index, job in zip(priced.tolist(), yard.jobs[fields][priced].tolist(), strict=True):
        origin, destination, pick, drop, crane, stop, since = job
        if origin == destination and pick + drop < step:
            continue  # a leg of no steps could be run for ever
        earliest = int(heads[index])
        head = earliest // step - start
        own = [2 * stop + crane]
        if block["flexible"]:
            detours = stops == "all" or detours_may_pay(block, pick, drop)
            own = routes_between(block, origin, destination, detours)
        if stops == "handshake":
            own = [route for route in own if route // 2 in (destination, block["handshake"])]
        for stop, crane in (divmod(route, 2) for route in own):
            first, second, work = leg_times(block, yard.jobs[index], stop)
            if stop == destination:
                legs.append((head, work // step, origin, stop, DIRECT, len(routes), 0, 0, 0))
                cranes.append(crane)
            else:
                legs.append((head, first // step, origin, stop, FIRST, len(routes), 0, 0, 0))
                lag = (work - second) // step
                legs.append(
                    (head + lag, second // step, stop, destination, SECOND, len(routes), 0, 0, 0)
                )
                cranes += [crane, 1 - crane]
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


@inlined
def route_cost(route: Record, delay: int, step: int) -> int:
    """The least that the job costs if its last leg starts so many steps after its head."""
    return max(route.lateness + delay * step, route.least, 0)


@inlined
def _leg_cost(prices: Prices, leg: Record, delay: int) -> float:
    ramp = prices.tolls[leg.route, prices.delays[delay].ramp]
    toll = ramp.foot + ramp.height * prices.delays[delay].share
    if leg.kind == FIRST:
        return toll - leg.price
    return route_cost(prices.routes[leg.route], delay, prices.grid[0].step) - toll - leg.price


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
    return work


@inlined
def _post_prices(prices: Prices) -> None:
    grid = prices.grid[0]
    for job in prices.jobs:
        job.price, job.uses = min(job.price, job.most), 0.0
    for index, route in enumerate(prices.routes):
        price, last = prices.jobs[route.job].price, prices.legs[route.last_leg]
        last.price, last.uses = price, 0.0
        if route.first_leg != route.last_leg:
            toll = 0.0
            for ramp in prices.tolls[index]:
                ramp.foot, toll = toll, toll + ramp.height
                ramp.pull *= _MEMORY
            # A second leg that starts beyond its window earns nothing, so must be worth no more.
            most = route_cost(route, grid.window, grid.step) - toll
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
        while edge and _leg_cost(prices, leg, prices.edges[edge - 1]) >= 0:
            edge -= 1
        low, high = prices.edges[max(edge - 1, 0)], prices.edges[edge]
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if _leg_cost(prices, leg, middle) < 0 else (low, middle)
        leg.next, prices.closing[leg.head + high] = prices.closing[leg.head + high], index
        latest = max(latest, leg.head + high)
    return latest


@inlined
def _find_paths(prices: Prices, legs: Array, crane: int) -> int:
    """Bay b is column b + 1."""
    own, paths, active = prices.cranes[crane], prices.paths[crane], prices.active
    latest, count, work = _list_closings(prices, legs), 0, 0
    for time in range(max(latest, own.idle_from), -1, -1):
        now, chosen = paths[time], prices.choices[crane, time]
        _wait_or_travel(now[own.low : own.high], paths[time + 1, own.low - 1 :], chosen[own.low :])
        index = prices.closing[time]
        while index != _NONE:
            active[count], count, index = index, count + 1, legs[index].next
        kept = 0
        for index in active[:count]:
            leg = legs[index]
            cost = (
                _leg_cost(prices, leg, time - leg.head) + paths[time + leg.length, leg.target + 1]
            )
            if cost < now[leg.origin + 1]:
                now[leg.origin + 1], chosen[leg.origin + 1] = cost, index
            active[kept] = index
            kept += leg.head < time
        work, count = work + count + 2 + (own.high - own.low) // 6, kept
    own.idle_from = latest
    return work


@inlined
def _wait_or_travel(now: Array, later: Array, chosen: Array) -> None:
    for column in range(len(now)):
        least = later[column] if later[column] < later[column + 1] else later[column + 1]
        now[column] = least if least < later[column + 2] else later[column + 2]
        chosen[column] = _NONE


@inlined
def _walk(prices: Prices, legs: Array, crane: int) -> None:
    """Follow the crane's best path, count the legs that it uses, and pull on their tolls."""
    paths, time, column = prices.paths[crane], 0, prices.cranes[crane].bay + 1
    while paths[time, column] < 0:
        index = prices.choices[crane, time, column]
        if index == _NONE:
            value, time = paths[time, column], time + 1
            if paths[time, column] != value:
                column += 1 if paths[time, column + 1] == value else -1
            continue
        leg = legs[index]
        leg.uses += 1
        if leg.kind != DIRECT:
            pull, delay = (
                (1 - _MEMORY) * (1 if leg.kind == FIRST else -1),
                prices.delays[time - leg.head],
            )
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
            route.shift += 0.5 * rate * _damped(route.shift_pull)
            for ramp in prices.tolls[index]:
                ramp.height = max(0.0, ramp.height + 0.25 * rate * _damped(ramp.pull))
    for job in prices.jobs:
        job.pull += (1 - _MEMORY) * (1 - job.uses - job.pull)
        job.price += rate * _damped(job.pull)


@inlined
def _damped(pull: float) -> float:
    """A path may run one leg a hundred times, and that must not send its price off as far."""
    return min(max(pull, -2.0), 2.0)
