"""The default solver: dives, annealing, branch and bound and a beam, taking turns.

`workers.py` says which of them suit which problem, and `spells.py` splits a list at its idle gaps.
"""

import math

import numpy as np

from asc_env import InputError, Instance, Result, Schedule, check
from asc_env.deadline import Deadline
from asc_env.errors import warn
from asc_env.kernel.translation import book_as_given, read_schedule
from asc_env.kernel.yard import Yard
from asc_env.model.values import whole_number
from baselines.outcome import Outcome
from baselines.priorities import NEAREST
from baselines.search.diving import following, following_rules
from baselines.search.spells import busy_spells, search_spells
from baselines.search.state import SearchState
from baselines.search.workers import taking_turns, work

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
    any machine. It is 5,000 where there is no time limit. The result is no worse than the rule
    `nearest`, or than `start`, which may be a plan for the same jobs with a fixed bay.

    If anything goes wrong, it warns, names the cause in `details["failure"]`, and returns the best
    valid plan that it has kept.
    """
    slices = math.inf if deadline.limited else DEFAULT_EFFORT
    if effort is not None:
        slices = whole_number("effort", effort, 0)
    if deadline.limited:  # the plan is checked once more here than after other methods
        deadline = Deadline(deadline.left, len(instance.jobs))
    state = SearchState(instance, np.random.default_rng(seed), deadline, slices)
    if start is not None:
        yard = state.new_yard()
        book_as_given(yard, _valid_start(instance, start))
        state.offer(yard)
    reserves, quick_bound = [state.best], state.bound
    details: dict[str, bool | str] = {}
    try:
        _improve(state, reserves)
    except KeyboardInterrupt:
        details["interrupted"] = True
    except MemoryError:
        details["failure"] = "it ran out of memory"
    except Exception as error:
        details["failure"], state.bound = f"{type(error).__name__}: {error}", quick_bound

    schedule, bound = _read_if_valid(state.best, instance), state.bound
    if schedule is None or bound > schedule.cost:
        fault = "its bound is above its plan's value" if schedule else "its last plan is not valid"
        details.setdefault("failure", fault)
        schedule = schedule or _read_if_valid(reserves[-1], instance)
        schedule = schedule or read_schedule(reserves[0], instance)
        bound = quick_bound if quick_bound <= schedule.cost else 0
    if "failure" in details:
        warn(f"the search failed, and returns the plan that it had: {details['failure']}")
    return Outcome(schedule, bound, details)


def _improve(state: SearchState, reserves: list[Yard]) -> None:
    """`reserves` gets a plan to fall back on, should a later one prove invalid."""
    if state.bound >= state.cost:
        return
    nearest = state.new_yard()
    for _ in following(state, nearest, NEAREST):  # whatever the budget is
        pass
    reserves.append(state.best)
    if state.is_over:
        return
    if spells := busy_spells(state, nearest):
        best = state.best
        for _ in taking_turns(state, [following_rules(state)]):
            pass
        search_spells(state, spells if state.best is best else busy_spells(state, nearest))
    else:
        for _ in work(state, following_rules(state)):
            pass


def _read_if_valid(yard: Yard, instance: Instance) -> Schedule | None:
    try:
        schedule = read_schedule(yard, instance)
    except (ValueError, IndexError):  # a pick with no drop, or of no job
        return None
    return None if check(schedule) else schedule


def _valid_start(instance: Instance, start: Result | Schedule) -> Schedule:
    given = start.schedule if isinstance(start, Result) else start
    if not isinstance(given, Schedule):
        raise InputError("start must be a Schedule, or a Result that has one")
    schedule = Schedule(instance, given.subtasks)
    if violations := check(schedule):
        raise InputError(f"start is not valid for this instance: {violations[0]}")
    return schedule
