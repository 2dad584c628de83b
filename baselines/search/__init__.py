"""The default solver: dives, annealing, branch and bound and a beam, taking turns."""

import math

import numpy as np

from asc_env import InputError, Instance, Result, Schedule, check
from asc_env.deadline import Deadline
from asc_env.kernel.translation import book_as_given
from asc_env.model.values import whole_number
from baselines.outcome import Outcome
from baselines.search.state import SearchState
from baselines.search.workers import work

DEFAULT_EFFORT = 5_000


def search(
    instance: Instance,
    *,
    seed: int,
    deadline: Deadline,
    effort: int | None = None,
    start: Result | Schedule | None = None,
) -> Outcome:
    """Search until the schedule meets the bound, or the time limit, `effort` or Ctrl-C ends it.

    `effort` counts slices of work, of about a millisecond each, and so gives the same result on
    any machine. It is 5,000 where there is no time limit. The result is no worse than `start`,
    which may be a plan for the same jobs with a fixed bay.
    """
    slices = math.inf if deadline.limited else DEFAULT_EFFORT
    if effort is not None:
        slices = whole_number("effort", effort, 0)
    state = SearchState(instance, np.random.default_rng(seed), deadline, slices)
    if start is not None:
        yard = state.new_yard()
        book_as_given(yard, _valid_start(instance, start))
        state.offer(yard)
    details = {}
    try:
        for _ in work(state):
            pass
    except KeyboardInterrupt:
        details["interrupted"] = True
    return Outcome(state.schedule(), state.bound, details)


def _valid_start(instance: Instance, start: Result | Schedule) -> Schedule:
    given = start.schedule if isinstance(start, Result) else start
    if not isinstance(given, Schedule):
        raise InputError("start must be a Schedule, or a Result that has one")
    schedule = Schedule(instance, given.subtasks)
    if violations := check(schedule):
        raise InputError(f"start is not valid for this instance: {violations[0]}")
    return schedule
