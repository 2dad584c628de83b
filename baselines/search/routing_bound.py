"""The best fractional choice of routes where the cranes share the rail, for the makespan.

Each crane's loaded and empty moves must form a flow from its start bay to some end, and its time
must not exceed the makespan. Only waits and connectivity are left out. The optimum is a lower
bound, and its routes, rounded, are a good start for a long list.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from asc_env.kernel.bound import has_uneven_trips, look_ahead
from asc_env.kernel.jit import Array, Record
from asc_env.kernel.timing import crossing_time, trip_times
from asc_env.kernel.yard import Yard
from asc_env.model.values import TICKS_PER_SECOND
from baselines.routes import detours_may_pay, leg_times, routes_between

_MAX_ROUTES = 60_000
_MAX_BAYS_FOR_ALL_TRIPS = 100
_SET_UP_SECONDS_PER_ROUTE = 15e-6
_Column = list[tuple[int, float]]


class Routing(NamedTuple):
    bound: int  # in ticks
    routes: Array  # one for each job


def _empty_trips(block: Record) -> list[tuple[int, int, int]]:
    """The ends and the ticks of trips of which any other is made, or to which it is no quicker."""
    bays = int(block["land_end"]) + 1
    ticks = [int(block["pace"])]
    if has_uneven_trips(block) and bays <= _MAX_BAYS_FOR_ALL_TRIPS:
        ticks = trip_times(block, np.arange(1, bays)).tolist()
    return [
        (*ends, time)
        for distance, time in enumerate(ticks, 1)
        for bay in range(bays - distance)
        for ends in ((bay, bay + distance), (bay + distance, bay))
    ]


def best_routing(yard: Yard, time_limit: float) -> Routing | None:
    """`None` if the programme is too large, or is not solved in time."""
    block, kinds = yard.block, defaultdict(list)
    for index, kind in enumerate(yard.jobs[["origin", "destination", "pick", "drop"]].tolist()):
        kinds[kind].append(index)
    empty_trips = _empty_trips(block)
    size = 2 * (block["land_end"] + len(empty_trips))
    for origin, destination, pick, drop in kinds:
        anywhere = block["relays"] and detours_may_pay(block, pick, drop)
        size += 2 * (block["land_end"] if anywhere else abs(destination - origin)) + 2
    if size > min(_MAX_ROUTES, time_limit / _SET_UP_SECONDS_PER_ROUTE):
        return None
    # Rows: each crane's time, its balance at each bay, and then each kind of job.
    bays = int(block["land_end"]) + 1
    first_kind = 2 + 2 * bays
    columns: list[_Column] = [[(0, -1), (1, -1)]]  # the makespan

    def balance(crane: int, bay: int) -> int:
        return 2 + crane * bays + bay

    def move(crane: int, origin: int, target: int, ticks: int) -> _Column:
        seconds = ticks / TICKS_PER_SECOND
        return [(crane, seconds), (balance(crane, origin), 1), (balance(crane, target), -1)]

    for crane in range(2):
        columns.append([(crane, 1)])  # its idle time
        columns.extend([(balance(crane, bay), 1)] for bay in range(bays))  # where it ends
        columns.extend(move(crane, *trip) for trip in empty_trips)
    choices = []
    for row, ((origin, destination, pick, drop), alike) in enumerate(kinds.items(), first_kind):
        detours = detours_may_pay(block, pick, drop)
        choices.append((len(columns), routes_between(block, origin, destination, detours)))
        for stop, crane in (divmod(route, 2) for route in choices[-1][1]):
            first, second, _ = leg_times(block, yard.jobs[alike[0]], stop)
            legs = move(crane, origin, stop, first)
            if stop != destination:
                legs += move(1 - crane, stop, destination, second)
            columns.append([(row, 1), *legs])

    totals = np.concatenate([np.zeros(first_kind), [len(jobs) for jobs in kinds.values()]])
    totals[[balance(0, block["sea_start"]), balance(1, block["land_start"])]] = 1
    cells = np.array([(row, i, x) for i, column in enumerate(columns) for row, x in column]).T
    matrix = coo_array((cells[2], cells[:2].astype(int)), shape=(len(totals), len(columns)))
    options = {"time_limit": min(time_limit, 1e6), "presolve": False}
    solution = linprog(np.eye(1, len(columns))[0], A_eq=matrix, b_eq=totals, options=options)
    if not solution.success:
        return None
    routes = np.zeros(len(yard.jobs), np.int64)
    for jobs, (first, candidates) in zip(kinds.values(), choices, strict=True):
        shares = solution.x[first : first + len(candidates)].cumsum()
        routes[jobs] = np.array(candidates)[shares.searchsorted(np.arange(len(jobs)) + 0.5)]
    # The plan could be moved this much earlier, and the cranes would still reach their first jobs.
    idle = max(0, int(look_ahead(yard)["head"].min()) - crossing_time(block))
    # The margin is well above the solver's tolerance.
    return Routing(idle + math.floor(solution.fun * TICKS_PER_SECOND * (1 - 1e-6)), routes)
