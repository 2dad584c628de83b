"""A lower bound on a mean, from prices on the jobs (Lagrangian relaxation).

Each crane gets the rail to itself, and may run any subtask as often as it likes, or never. It pays
the subtask's cost at that time, and earns its price. Its best plan is then a shortest path over
time and bays. Whatever the prices are, their sum plus the two paths is a lower bound: a real
schedule is one of the cranes' choices, and earns each price once, which leaves its true cost. The
price of a subtask that nobody runs is raised, and that of one which is run twice is lowered.

Tolls keep a job's two subtasks in order: the first pays a toll that grows with its delay, and the
second is paid the same for its own. Time runs in steps of one bay's travel at top speed, rounded in
the bound's favour. A job that is delayed beyond a window leaves the problem, for its cost at the
window's end.

A vehicle that brings a container costs its wait at the pick. With a buffer, each step has a price
of at most the lightest vehicle's weight. A container pays it while it is at the I/O point, and each
place earns it. That is never more than the waits of the vehicles that have no place.
"""

from typing import Any, Literal, NamedTuple

import numpy as np

from asc_env.kernel.jit import Array, Record, inlined
from asc_env.kernel.objectives import COUNTS_FROM, VEHICLE_WAIT
from asc_env.kernel.timing import trip_times
from asc_env.kernel.yard import LAND, NEVER, SEA, Yard, record
from baselines.routes import detours_may_pay, leg_times, routes_between
from baselines.search.outlooks import outlooks_of

# Where a job may be handed over, with flexible relay. Only the first leaves out routes that the
# bound needs, since the second includes the detours that may pay.
Stops = Literal["handshake", "between", "all"]
DIRECT, FIRST, SECOND = range(3)
NO_BUFFER = 2  # the row of `waits` after the two cranes', in which a tick costs 1
LEG = record(
    "head",  # the first step at which its container can be there
    "length",  # in steps
    "origin",
    "target",
    "kind",
    "route",
    "opens",  # the delay with which it meets a vehicle that it must wait for
    "next",  # in a list of legs
    price=np.float64,
    uses=np.float64,
)
ROUTE = record(
    "job",
    "crane",
    "stop",
    "lateness",  # the job's end less the time that counts, with no delay and at a whole step
    "least",  # the same, at the tick
    "weight",
    "first_leg",
    "last_leg",
    "toll_offset",  # from a delay to its place in `delays`
    # For a vehicle that brings it, which is there from the step `arrives` to `picked` plus a delay.
    "pick_weight",
    "queue",  # its row of `waits`
    "arrives",
    "picked",
    "spare",  # the ticks that those whole steps leave out
    "least_wait",
    share=np.float64,  # of the job's price that goes to the first leg
    shift=np.float64,  # from the first leg's price to the second's
    shift_pull=np.float64,
)
_JOB = record("weight", price=np.float64, pull=np.float64, most=np.float64, uses=np.float64)
# A trip over more than `hops` bays takes `ramp` steps more than at top speed.
_GRID = record("start", "step", "window", "hops", "ramp", typical=np.float64)
# Where a crane starts, the columns that it can reach, and the step from which its paths are 0.
# Then the buffer places that have a price, and the least weight of the vehicles there.
_CRANE = record("bay", "low", "high", "idle_from", "places", "weight")
_DELAY = record("ramp", share=np.float64)  # which ramp of a toll is rising, and how far it is
_RAMP = record(height=np.float64, foot=np.float64, pull=np.float64)
_QUEUE = record("change", price=np.float64, pull=np.float64)
# A toll rises in ramps between these delays, in typical subtasks. They count from when a job meets
# its vehicle, so some come before that.
_TOLL_EDGES = (-10, -6, -3.5, -1.8, -0.9, -0.4, 0, 0.15, 0.4, 0.9, 1.8, 3.5, 6, 10, 16, 28)
_MAX_CELLS = 6_000_000  # of the paths' table, and of the legs' windows
_MAX_HOPS = 8
_WIDEST_WINDOW = 20  # typical subtasks for each job


class Prices(NamedTuple):
    grid: Array  # (1,) _GRID
    cranes: Array  # (2,) _CRANE
    legs: Array  # LEG: sea's by head, then land's
    sea_legs: int
    routes: Array  # ROUTE
    jobs: Array  # _JOB
    edges: Array  # (ramps + 1,) the places in `delays` between which a toll is linear
    delays: Array  # _DELAY
    tolls: Array  # (routes, ramps) _RAMP
    trips: Array  # in steps, by distance
    limits: Array  # (2, steps) by when a leg that starts at this step must end
    queues: Array  # (2, steps) _QUEUE
    waits: Array  # (3, steps): what it costs to be at an I/O point up to each step
    closing: Array  # (steps,) the first of the legs that are last worth running at each step
    active: Array  # (legs,) those that are worth running at one step
    paths: Array  # (2, steps, bays): the least cost from there on, with a margin of one bay
    cruising: Array  # the same for a crane at top speed, for the last few steps
    choices: Array  # (2, steps, bays) int32: the leg that the path takes from there, or -1


def new_prices(yard: Yard, longest_delay: int, stops: Stops) -> Prices | None:
    """`None` if the problem is too large. `longest_delay`, in ticks, sets the window."""
    block, heads, n_jobs = yard.block, outlooks_of(yard)["head"], len(yard.jobs)
    step, typical = int(block["pace"]), block["typical_subtask"]
    trips, hops, ramp = _trips_in_steps(block)
    start = max(0, int(heads.min()) // step - int(trips[-1]))
    # A job that comes far later than the others gets no price.
    bays = int(block["land_end"]) + 3
    horizon = min(int(100 * n_jobs * typical / step), _MAX_CELLS // (2 * bays))
    priced = np.flatnonzero(heads // step - start < horizon)
    legs, routes = _legs_and_routes(yard, priced, heads, start, stops)
    steps = int((legs["head"] + legs["length"]).max(initial=0) + trips[-1]) + 2
    longest_delay = min(max(longest_delay, 4 * typical), _WIDEST_WINDOW * n_jobs * typical)
    # The beam's guide has a window for each job, with a price or not.
    cells = min(_MAX_CELLS / max(len(legs), n_jobs), _MAX_CELLS // bays - steps)
    window = int(min(longest_delay / step, cells))
    if window < 2 * typical / step:
        return None

    steps += window
    legs["opens"] = legs["opens"].clip(0, window)
    edges, delays = _lay_out_tolls(block, legs, routes, window)
    at_edges = (edges - routes["toll_offset"][:, None]).clip(0, window)
    costs = np.maximum(routes["lateness"][:, None] + at_edges * step, routes["least"][:, None])
    costs = costs.clip(0) * routes["weight"][:, None]
    tolls = np.zeros((len(routes), len(edges) - 1), _RAMP)
    tolls["height"] = np.diff(costs) * routes["share"][:, None]
    _add_vehicles(yard, heads, start, legs, routes)
    jobs = np.zeros(n_jobs, _JOB)
    jobs["weight"][routes["job"]], jobs["price"][routes["job"]] = routes["weight"], np.inf
    least = costs[:, 0] + routes["pick_weight"] * routes["least_wait"]
    np.minimum.at(jobs["price"], routes["job"], least)
    waits = np.zeros((3, steps))
    waits[NO_BUFFER] = step * np.arange(steps)
    return Prices(
        np.array([(start, step, window, hops, ramp, typical)], _GRID),
        _crane_rows(yard),
        legs,
        int(np.count_nonzero(routes["crane"][legs["route"]] == (legs["kind"] == SECOND))),
        routes,
        jobs,
        edges,
        delays,
        tolls,
        trips,
        _limits(block, start, steps),
        np.zeros((2, steps), _QUEUE),
        waits,
        np.zeros(steps, np.int64),
        np.zeros(len(legs), np.int64),
        np.zeros((2, steps, bays)),
        np.zeros((1 << ramp.bit_length(), bays)),
        np.zeros((2, steps, bays), np.int32),
    )


def _trips_in_steps(block: Record) -> tuple[Array, int, int]:
    """With the grid's `hops` and `ramp`."""
    distances = np.arange(block["land_end"] + 1)
    extra = trip_times(block, distances) // block["pace"] - distances
    ramp = int(extra[: _MAX_HOPS + 2].max())
    return distances + extra.clip(0, ramp), int(np.count_nonzero(extra[1:] < ramp)), ramp


def _lay_out_tolls(block: Record, legs: Array, routes: Array, window: int) -> tuple[Array, Array]:
    """Set the routes' `toll_offset`, and give `edges` and `delays`."""
    early = legs["opens"][routes["last_leg"]]
    if block["objective"] == VEHICLE_WAIT:
        slack = -routes["lateness"] // block["pace"]
        early = np.maximum(early, slack * (slack < window))
    earliest = early.max(initial=0)
    routes["toll_offset"] = earliest - early
    usual = np.ceil(np.array(_TOLL_EDGES) * block["typical_subtask"] / block["pace"]) + earliest
    edges = np.union1d(usual.clip(0, earliest + window), [0, earliest + window]).astype(np.int64)
    delays = np.zeros(edges[-1] + 1, _DELAY)
    places = np.interp(np.arange(len(delays)), edges, np.arange(len(edges)))
    delays["ramp"] = np.minimum(places, len(edges) - 2)
    delays["share"] = places - delays["ramp"]
    return edges, delays


def _brought_to(yard: Yard, crane: int) -> Array:
    """Which jobs have a vehicle at the crane's I/O point whose wait counts."""
    block = yard.block
    return (yard.jobs["origin"] == crane * block["land_end"]) & (block["objective"] == VEHICLE_WAIT)


def _add_vehicles(yard: Yard, heads: Array, start: int, legs: Array, routes: Array) -> None:
    """Fill in the routes' fields for the vehicles that bring containers."""
    jobs, step = yard.jobs[routes["job"]], yard.block["pace"]
    brought = (_brought_to(yard, SEA) | _brought_to(yard, LAND))[routes["job"]]
    buffered = brought & (yard.block["places"][routes["crane"]] > 0)
    routes["pick_weight"] = np.where(buffered, 1, brought * jobs["weight"])
    routes["queue"] = np.where(buffered, routes["crane"], NO_BUFFER)
    routes["arrives"] = (-(-jobs["release"] // step) - start).clip(0)
    routes["picked"] = legs["head"][routes["first_leg"]] + jobs["pick"] // step
    spare = (routes["arrives"] + start) * step - jobs["release"] + jobs["pick"] % step
    routes["spare"] = ~buffered * spare
    routes["least_wait"] = ~buffered * (heads[routes["job"]] + jobs["pick"] - jobs["release"])


def _crane_rows(yard: Yard) -> Array:
    block = yard.block
    bays, rows = int(block["land_end"]) + 3, np.zeros(2, _CRANE)
    rows["bay"] = sea, land = block["sea_start"], block["land_start"]
    top, bottom = (bays, 0) if block["flexible"] else (block["handshake"],) * 2
    rows["low"], rows["high"] = (
        (1, min(bottom, land) + 1),
        (min(max(top, sea) + 2, bays - 1), bays - 1),
    )
    for crane, row in enumerate(rows):
        if len(weights := yard.jobs["weight"][_brought_to(yard, crane)]):
            row["places"], row["weight"] = block["places"][crane], weights.min()
    return rows


def _limits(block: Record, start: int, steps: int) -> Array:
    """A leg that starts before one of its crane's stays has ended must end before that begins."""
    limits = np.full((2, steps), steps, np.int32)
    for crane in (SEA, LAND):
        stays = block["stays"][crane, : block["n_stays"][crane]]
        for begins, ends in stays[["start", "end"]][stays["is_own"] > 0][::-1].tolist():
            begins, ends = (min(max(t // block["pace"] - start, -1), steps) for t in (begins, ends))
            before = limits[crane, : max(ends, 0)]
            np.minimum(before, begins, out=before)
    return limits


def _legs_and_routes(
    yard: Yard, priced: Array, heads: Array, start: int, stops: Stops
) -> tuple[Array, Array]:
    block = yard.block
    step = int(block["pace"])
    legs: list[tuple[int, ...]] = []
    cranes: list[int] = []
    routes: list[tuple[float, ...]] = []
    fields = ["origin", "destination", "pick", "drop", "first_crane", "first_stop", "weight"]
    counts_from = yard.jobs[COUNTS_FROM.get(block["objective"], "collect")]
    has_buffer = block["places"][np.where(yard.jobs["destination"] == 0, SEA, LAND)] > 0
    drops_from = np.where(has_buffer, 0, yard.jobs["collect"] % NEVER)
    for index, job in zip(priced.tolist(), yard.jobs[fields][priced].tolist(), strict=True):
        origin, destination, pick, drop, crane, stop, weight = job
        if origin == destination and pick + drop < step:
            continue  # a leg of no steps could be run for ever
        earliest, since = int(heads[index]), int(counts_from[index])
        met = int(drops_from[index]) + drop  # its vehicle lets it end no sooner
        head = earliest // step - start
        own = [2 * stop + crane]
        if block["flexible"]:
            detours = stops == "all" or detours_may_pay(block, pick, drop)
            own = routes_between(block, origin, destination, detours)
        if stops == "handshake":
            own = [route for route in own if route // 2 in (destination, block["handshake"])]
        for stop, crane in (divmod(route, 2) for route in own):
            first, second, work = leg_times(block, yard.jobs[index], stop)
            lag = 0 if stop == destination else (work - second) // step
            end = (head + start + lag) * step + (work if stop == destination else second)
            route, opens = len(routes), (met - end) // step
            share = 0.0
            # A second leg that nobody waits for is never worth running, and would upset the prices.
            if stop == destination or (since == NEVER and block["objective"] == VEHICLE_WAIT):
                length = work if stop == destination else first
                legs.append((head, length // step, origin, stop, DIRECT, route, opens))
                cranes.append(crane)
            else:
                legs.append((head, first // step, origin, stop, FIRST, route, 0))
                legs.append((head + lag, second // step, stop, destination, SECOND, route, opens))
                cranes += [crane, 1 - crane]
                share = first / work
            least = max(earliest + work, met) - since
            routes.append((index, crane, stop, end - since, least, weight, share))
    leg_rows = _rows(legs, LEG, "head length origin target kind route opens")
    route_rows = _rows(routes, ROUTE, "job crane stop lateness least weight share")
    leg_rows = leg_rows[np.lexsort((leg_rows["head"], np.array(cranes)))]
    for field, kind in (("first_leg", SECOND), ("last_leg", FIRST)):
        places = np.flatnonzero(leg_rows["kind"] != kind)
        route_rows[field][leg_rows["route"][places]] = places
    return leg_rows, route_rows


def _rows(values: list[Any], kind: np.dtype, fields: str) -> Array:
    rows = np.zeros(len(values), kind)
    if values:
        rows[fields.split()] = values
    return rows


@inlined
def route_cost(route: Record, delay: int, step: int) -> int:
    """The least that the job's last drop costs if that leg starts so many steps after its head."""
    return route.weight * max(route.lateness + delay * step, route.least, 0)


@inlined
def pick_cost(waits: Array, route: Record, delay: int) -> float:
    """Likewise for its first pick."""
    wait = waits[route.queue, route.picked + delay] - waits[route.queue, route.arrives]
    return route.pick_weight * max(wait + route.spare, route.least_wait)


@inlined
def is_possible(limits: Array, leg: Record, time: int) -> bool:
    """Whether the leg keeps clear of its crane's outages and settled work."""
    return time + leg.length <= limits[time]
