"""Dispatching rules. With flexible relay, all but `random` carry directly where they can."""

import numpy as np

from asc_env import Instance
from asc_env.kernel.bound import yard_bound
from asc_env.kernel.jit import Array, kernel
from asc_env.kernel.orders import release_order, run_order
from asc_env.kernel.random_numbers import below, new_stream
from asc_env.kernel.routing import new_yard, rewind
from asc_env.kernel.transition import dispatch, is_open
from asc_env.kernel.translation import read_schedule
from asc_env.kernel.yard import DONE, NEVER, Yard
from baselines.outcome import Outcome
from baselines.priorities import (
    APPARENT_TARDINESS_COST,
    EARLIEST_DUE_DATE,
    NEAREST,
    TIMELY,
    dispatch_by_priority,
)
from baselines.routes import direct_yard, random_route, set_route
from baselines.search.dive import descend, new_dive


def random(instance: Instance, *, seed: int) -> Outcome:
    """Dispatch any open job, each as likely as another."""
    yard = new_yard(instance)
    _dispatch_at_random(yard, np.arange(len(instance.jobs)), new_stream(seed))
    return outcome_of(yard, instance)


def fifo(instance: Instance) -> Outcome:
    """Finish the jobs one by one, in order of release and then as they are listed."""
    yard = direct_yard(instance)
    run_order(yard, release_order(yard))
    return outcome_of(yard, instance)


def nearest(instance: Instance) -> Outcome:
    """Dispatch the subtask that can start first."""
    return _by_priority(instance, NEAREST)


def edd(instance: Instance) -> Outcome:
    """Earliest due date: the crane that can start first takes the waiting job that is due first."""
    return _by_priority(instance, EARLIEST_DUE_DATE)


def atc(instance: Instance) -> Outcome:
    """Apparent tardiness cost: it prefers subtasks that are short, near and have little slack.

    A subtask's priority is its weight / its length. That is divided by e for each typical subtask
    of slack, up to eight, and for each quarter of one that passes before the pick.
    """
    return _by_priority(instance, APPARENT_TARDINESS_COST)


def timely(instance: Instance) -> Outcome:
    """Prefer heavy jobs whose vehicles wait or soon will, and that lose the crane little time."""
    return _by_priority(instance, TIMELY)


def guided(instance: Instance) -> Outcome:
    """Dispatch what raises a crane's bound least, as the agents' features tell it."""
    dive = new_dive(direct_yard(instance), 0)
    descend(dive, NEVER, 0.0, 0, len(dive.order))
    return outcome_of(dive.yard, instance)


def _by_priority(instance: Instance, rule: int) -> Outcome:
    yard = direct_yard(instance)
    dispatch_by_priority(yard, rule, NEVER)
    return outcome_of(yard, instance)


def outcome_of(yard: Yard, instance: Instance) -> Outcome:
    return Outcome(read_schedule(yard, instance), yard_bound(yard), {})


@kernel
def _dispatch_at_random(yard: Yard, unfinished: Array, stream: Array) -> None:
    for job in yard.jobs:
        if yard.block.flexible:
            set_route(job, random_route(yard.block, job, 0.5, stream))
    rewind(yard)
    count = len(unfinished)
    while count:
        slot = below(stream, count)
        while not is_open(yard, yard.jobs[unfinished[slot]]):
            slot = below(stream, count)
        dispatch(yard, unfinished[slot])
        if yard.jobs[unfinished[slot]].crane == DONE:
            count -= 1
            unfinished[slot] = unfinished[count]
