"""A plan as a list of single picks and drops. Unlike an order of jobs, it can express any plan."""

import numpy as np

from asc_env import Instance
from asc_env.kernel.jit import Array, kernel
from asc_env.kernel.objectives import cost
from asc_env.kernel.orders import follow, new_holds
from asc_env.kernel.routing import new_yard, start_over
from asc_env.kernel.timing import outage_between
from asc_env.kernel.transition import pick_up, set_down
from asc_env.kernel.yard import Yard, record

MOVE = record("crane", "job", "bay", "start")


def booked_yard(instance: Instance, moves: Array) -> Yard:
    """Book the moves in their order, each as early as it can be, and then what they leave out."""
    yard, moves = new_yard(instance), moves.copy()
    moves["start"] = 0
    while not _book_all(yard, moves):
        start_over(yard)
    go_on(yard, np.argsort(yard.jobs["ready"], kind="stable"))
    return yard


def go_on(yard: Yard, order: Array) -> int:
    """The cost once these jobs are dispatched too."""
    return _go_on(yard, order, new_holds(yard))


@kernel
def _go_on(yard: Yard, order: Array, holds: Array) -> int:
    follow(yard, order, holds)
    return cost(yard)


@kernel
def _book_all(yard: Yard, moves: Array) -> bool:
    """Fails at a drop that an outage parts from its pick, and then puts that pick's `start` off."""
    for turn, move in enumerate(moves):
        job, state = yard.jobs[move.job], yard.cranes[move.crane]
        if state.booked % 2 == 0:
            job.crane = move.crane
            pick_up(yard, move.job, move.start)
            continue
        job.target = move.bay
        set_down(yard, move.job, 0)
        pick, drop = (
            yard.operations[move.crane, state.booked - 2],
            yard.operations[move.crane, state.booked - 1],
        )
        end = outage_between(yard.block, move.crane, pick.start, drop.start)
        if end:
            earlier = turn - 1
            while moves[earlier].crane != move.crane:
                earlier -= 1
            moves[earlier].start = end
            return False
    return True
