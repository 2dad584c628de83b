"""From a plan to the actions that play it, for imitation learning."""

from collections.abc import Iterator

import numpy as np

from asc_env.errors import InputError, quote
from asc_env.kernel.jit import Array
from asc_env.kernel.orders import orders_like
from asc_env.kernel.routing import new_yard
from asc_env.kernel.translation import book_as_given
from asc_env.kernel.yard import NEVER
from asc_env.model.checker import check
from asc_env.model.result import InvalidScheduleError, Result
from asc_env.model.schedule import Schedule
from asc_env.simulation.env_for_policy import choose_variant, require_room
from asc_env.simulation.rollout import play
from asc_env.simulation.simulator import Observation, Simulator
from asc_env.variants.raw import JOB_COLUMNS, NONE

_INDEX, _STAGE = JOB_COLUMNS.index("index"), JOB_COLUMNS.index("stage")


def expert_actions(
    result: Result | Schedule, env_id: str | None = None, *, n_jobs: int | None = None
) -> list[int]:
    """The actions of one episode that plays a plan. None of them is masked.

    In `TwinASC-v0`, with a safety distance of 1 and only the paper's rules, the episode is never
    worse than the plan. Elsewhere it follows the plan as closely as dispatching can.

    Args:
        result: The plan, from any method.
        env_id: The environment. By default it is the offline one for the block's relay.
        n_jobs: How many jobs the environment was made for, if more than the plan has. The numbers
            of the relay bays' actions depend on it.

    Raises:
        InputError: If there is no valid plan, or the environment does not take its instance.

    Example:
        >>> instance = asc_env.Instance([asc_env.Job(10, 0), asc_env.Job(0, 10)])
        >>> asc_env.expert_actions(baselines.solve(instance))
        [1, 0]
    """
    plan = result.schedule if isinstance(result, Result) else result
    if not isinstance(plan, Schedule):
        raise InputError(f"expert_actions needs a result with a schedule, not {quote(result)}")
    if plan is result and (violations := check(plan)):
        raise InvalidScheduleError(violations)
    instance = plan.instance
    variant = choose_variant(instance, env_id)
    room = require_room(variant, instance, n_jobs)
    simulator = Simulator(variant.env_id, 1, room, instance=instance, observation="raw-full")
    episodes = []
    for follower in _followers(plan, variant.hides_future):
        played, _ = play(simulator, follower)
        if played.instance == instance and played.cost <= plan.cost:
            return follower.actions
        episodes.append((played.cost, follower.actions))
    return min(episodes)[1]


class _Follower:
    """A policy that takes the open subtask which comes first in an order.

    If it is `patient`, a crane that may stay idle drives towards its next subtask of the order,
    rather than take another one.
    """

    def __init__(self, order: Array, jobs: Array, patient: bool) -> None:
        self.actions: list[int] = []
        self._patient = patient
        # Each has a row for each job, and a column for each of its two stages.
        self._cranes = np.stack([jobs["first_crane"], 1 - jobs["first_crane"]], axis=1)
        self._picks = np.stack([jobs["origin"], jobs["first_stop"]], axis=1)
        self._drops = np.stack([jobs["first_stop"], jobs["destination"]], axis=1)
        self._turns = np.full((len(jobs), 2), NEVER)
        for turn, job in enumerate(order.tolist()):
            self._turns[job, int(self._turns[job, 0] != NEVER)] = turn

    def __call__(self, seen: Observation) -> int:
        actions = np.flatnonzero(seen["action_mask"])
        rows, cranes, bays = seen["actions"][actions].astype(np.int64).T
        jobs, stages = seen["jobs"][rows][:, [_INDEX, _STAGE]].astype(np.int64).T
        idle = rows == NONE
        turns = np.where(idle, NEVER, self._turns[jobs, stages])
        job, stage = jobs[turns.argmin()], stages[turns.argmin()]
        if idle.any() and (idle.all() or self._patient):
            own_turns = np.where(self._cranes == cranes[0], self._turns, NEVER)
            if idle.all() or own_turns.min() < turns.min():
                distances = abs(bays - self._picks.flat[own_turns.argmin()])
                return self._take(actions[np.where(idle, distances, NEVER).argmin()])

        drop = self._drops[job, stage]
        relayed = drop != self._drops[job, 1]
        misses = np.where(bays == NONE, 0 if relayed else NEVER, abs(bays - drop))
        best = np.lexsort((misses, cranes != self._cranes[job, stage], idle | (jobs != job)))[0]
        if bays[best] != NONE:  # or else the next step chooses this subtask's bay
            self._turns[job, stage] = NEVER
        return self._take(actions[best])

    def _take(self, action: int) -> int:
        self.actions.append(int(action))
        return self.actions[-1]


def _followers(plan: Schedule, online: bool) -> Iterator[_Follower]:
    booked, routed = new_yard(plan.instance), new_yard(plan.instance)
    book_as_given(booked, plan)
    orders = orders_like(booked, routed)
    dealt = np.arange(len(routed.jobs))
    if online:
        dealt = np.argsort(routed.jobs["release"], kind="stable")
    for order in orders[:1] if online else orders:  # each crane's own order is the same in all
        for patient in (True, False) if online else (False,):
            yield _Follower(np.argsort(dealt)[order], routed.jobs[dealt], patient)
