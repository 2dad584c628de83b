"""A plan as a list of single picks and drops. Unlike an order of jobs, it can express any plan."""

from asc_env import Instance
from asc_env.kernel.jit import Array, kernel
from asc_env.kernel.routing import new_yard
from asc_env.kernel.transition import pick_up, set_down
from asc_env.kernel.yard import Yard, record

MOVE = record("crane", "job", "bay", "start")


def booked_yard(instance: Instance, moves: Array) -> Yard:
    """Book the moves in their order, each as early as it can be."""
    yard = new_yard(instance)
    _book_all(yard, moves.copy())
    return yard


@kernel
def _book_all(yard: Yard, moves: Array) -> None:
    for move in moves:
        job = yard.jobs[move.job]
        if yard.cranes[move.crane].booked % 2:
            job.target = move.bay
            set_down(yard, move.job, 0)
        else:
            job.crane = move.crane
            pick_up(yard, move.job, 0)
