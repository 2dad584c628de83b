"""A bound on the makespan with flexible relay: the best fractional choice of routes.

Each crane's loaded and empty moves must form a flow from its start bay to some end, and its time
must not exceed the makespan. Only waits and connectivity are left out. A handover outside a job's
ends needs no column: one crane then passes both ends, and does no worse by carrying it directly.
"""

import math
from collections import Counter

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from asc_env import Instance
from asc_env.model.block import CRANES
from asc_env.model.values import TICKS_PER_SECOND

_MAX_ROUTES = 60_000
_SET_UP_SECONDS_PER_ROUTE = 15e-6
_Move = tuple[int, int, int]  # crane, from, to


def routing_bound(instance: Instance, time_limit: float) -> int:
    """The bound in ticks, or 0 if the programme is too large or is not solved in time."""
    block = instance.block
    kinds = Counter((job.origin, job.destination) for job in instance.jobs)
    routes = 6 * block.bays + sum(2 * abs(origin - destination) for origin, destination in kinds)
    if routes > min(_MAX_ROUTES, time_limit / _SET_UP_SECONDS_PER_ROUTE):
        return 0
    # Rows: each crane's time, its balance at each bay, and then each kind of job.
    bays = block.land_end + 1
    first_kind = 2 + 2 * bays
    columns: list[list[tuple[int, float]]] = [[(0, -1), (1, -1)]]  # the makespan

    def balance(crane: int, bay: int) -> int:
        return 2 + crane * bays + bay

    def entries(move: _Move, handling: float) -> list[tuple[int, float]]:
        crane, origin, target = move
        seconds = handling + abs(target - origin) * block.seconds_per_bay
        return [(crane, seconds), (balance(crane, origin), 1), (balance(crane, target), -1)]

    for crane in range(2):
        columns.append([(crane, 1)])  # its idle time
        columns.extend([(balance(crane, bay), 1)] for bay in range(bays))  # where it ends
        for bay in range(bays - 1):
            columns += [entries((crane, bay, bay + 1), 0), entries((crane, bay + 1, bay), 0)]
    for row, ends in enumerate(kinds, first_kind):
        for route in _routes(instance, *ends):
            legs = [entry for move in route for entry in entries(move, 2 * block.handling_seconds)]
            columns.append([(row, 1), *legs])

    totals = np.concatenate([np.zeros(first_kind), list(kinds.values())])
    totals[[balance(crane, bay) for crane, bay in enumerate(block.start_bays)]] = 1
    cells = np.array([(row, i, x) for i, column in enumerate(columns) for row, x in column]).T
    matrix = coo_array((cells[2], cells[:2].astype(int)), shape=(len(totals), len(columns)))
    options = {"time_limit": min(time_limit, 1e6), "presolve": False}
    solution = linprog(np.eye(1, len(columns))[0], A_eq=matrix, b_eq=totals, options=options)
    # The margin is well above the solver's tolerance.
    return math.floor(solution.fun * TICKS_PER_SECOND * (1 - 1e-6)) if solution.success else 0


def _routes(instance: Instance, origin: int, destination: int) -> list[list[_Move]]:
    block = instance.block
    low, high = sorted((origin, destination))
    routes = []
    for crane in range(2):
        reach, other_reach = block.reach(CRANES[crane]), block.reach(CRANES[1 - crane])
        if origin in reach and destination in reach:
            routes.append([(crane, origin, destination)])
        if origin in reach and destination in other_reach:
            stops = (bay for bay in range(low + 1, high) if bay in block.relay_bays)
            routes += [[(crane, origin, bay), (1 - crane, bay, destination)] for bay in stops]
    return routes
