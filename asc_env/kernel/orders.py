"""Plans as orders of jobs, in which each job stands once for each of its subtasks.

A job whose turn comes while it is not open is held back, and goes as soon as it opens. So every
order is a valid plan, whatever jobs come after which and however small the handshake bay is.
"""

import numpy as np

from asc_env.kernel.jit import Array, Record, inlined, kernel, subroutine
from asc_env.kernel.objectives import cost
from asc_env.kernel.routing import rewind
from asc_env.kernel.timing import takes_over
from asc_env.kernel.transition import dispatch, is_open
from asc_env.kernel.yard import DONE, LAND, NEVER, NOBODY, SEA, Yard, followers, record

_HOLD = record("turns", "next")  # how many turns a job has missed, and its place in a list


def new_holds(yard: Yard) -> Array:
    """Scratch space for `follow`."""
    return np.zeros(len(yard.jobs), _HOLD)


def release_order(yard: Yard) -> Array:
    """The order that finishes the jobs one by one, first in, first out."""
    by_release = np.argsort(yard.jobs["release"][: yard.block["n_jobs"]], kind="stable")
    return by_release.repeat(2)


def orders_like(booked: Yard, yard: Yard) -> list[Array]:
    """Give `yard` the routes of a completely booked one, and list orders that may replay it.

    In the first, each subtask stands where its operation nearest to the other crane does. With the
    fixed bay, a safety distance of 1 and no real moves, that one is never worse than the plan.
    """
    counts = booked.cranes["booked"]
    operations = np.concatenate(
        [booked.operations[crane, : counts[crane]] for crane in (SEA, LAND)]
    )
    picks, drops, cranes = operations[::2], operations[1::2], np.repeat([SEA, LAND], counts // 2)
    first = picks["stock"] == 0
    yard.jobs["first_crane"][picks["job"][first]] = cranes[first]
    yard.jobs["first_stop"][picks["job"][first]] = drops["bay"][first]
    nearer = np.where(
        (drops["bay"] > picks["bay"]) == (cranes == SEA), drops["start"], picks["start"]
    )
    times = nearer, picks["start"], drops["start"]
    return [picks["job"][np.argsort(time, kind="stable")].astype(np.int64) for time in times]


def run_order(yard: Yard, order: Array) -> int:
    """The cost of an order from time 0, with the yard's routes."""
    return _run_order(yard, order, new_holds(yard))


@kernel
def _run_order(yard: Yard, order: Array, holds: Array) -> int:
    rewind(yard)
    follow(yard, order, holds)
    return cost(yard)


@subroutine
def follow(yard: Yard, order: Array, holds: Array) -> bool:
    """Dispatch `order`, skipping finished jobs. Returns whether no job is left held back."""
    if yard.block.n_links or yard.block.capacity != NEVER:
        return _follow_holding_back(yard, order, holds)
    for index in order:
        if yard.jobs[index].crane != DONE:
            dispatch(yard, index)
    return True


@inlined
def _follow_holding_back(yard: Yard, order: Array, holds: Array) -> bool:
    first = last = NOBODY  # of the queue for a place at the handshake bay
    for turn in order:
        holds[turn].turns += 1
        if holds[turn].turns > 1:
            continue
        top, holds[turn].next = turn, NOBODY  # of the stack of jobs to try now
        while top != NOBODY:
            index, job, hold = top, yard.jobs[top], holds[top]
            top = hold.next
            while hold.turns and is_open(yard, job):
                makes_room = takes_over(job, job.bay)
                dispatch(yard, index)
                hold.turns -= 1
                if makes_room and first != NOBODY:
                    woken, first = first, holds[first].next
                    holds[woken].next, top = top, woken
                if job.crane == DONE:
                    top = _wake_followers(yard, job, holds, top)
            if job.crane == DONE:
                hold.turns = 0
            elif hold.turns and not job.blockers:
                if first == NOBODY:
                    first = index
                else:
                    holds[last].next = index
                last, hold.next = index, NOBODY
    complete = True
    for turn in order:
        complete &= holds[turn].turns == 0
        holds[turn].turns = 0
    return complete


@inlined
def _wake_followers(yard: Yard, job: Record, holds: Array, top: int) -> int:
    for follower in followers(yard.links, job):
        if holds[follower].turns and not yard.jobs[follower].blockers:
            holds[follower].next, top = top, follower
    return top
