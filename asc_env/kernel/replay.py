"""A plan run with other handling times. It keeps each crane's order and every right of way."""

from graphlib import TopologicalSorter

import numpy as np

from asc_env.kernel.jit import Array, kernel
from asc_env.kernel.objectives import cost
from asc_env.kernel.routing import new_yard, rewind
from asc_env.kernel.timing import after_conflicts
from asc_env.kernel.transition import pick_up, set_down
from asc_env.kernel.translation import read_schedule
from asc_env.kernel.yard import Yard, record
from asc_env.model.block import CRANES
from asc_env.model.instance import Instance
from asc_env.model.schedule import Schedule
from asc_env.model.values import to_ticks

_TURN = record("job", "is_drop")


class Replay:
    """Runs a plan, which must have passed the checker, any number of times."""

    def __init__(self, plan: Schedule) -> None:
        self._yard, jobs = new_yard(plan.instance), plan.instance.jobs
        self.jobs = self._yard.jobs.copy()  # with their planned times
        indices = {job.id: index for index, job in enumerate(jobs)}
        for subtask in plan.subtasks:
            if subtask.origin == jobs[index := indices[subtask.job]].origin:
                row = self._yard.jobs[index]
                row["first_crane"] = CRANES.index(subtask.crane)
                row["first_stop"] = subtask.destination
        self._turns = _turns(plan, indices)

    def run(self, ticks: Array) -> tuple[int, Array]:
        """The cost and each job's finish, if its first pick and last drop take its row's ticks."""
        self._yard.jobs["pick"], self._yard.jobs["drop"] = ticks.T
        finishes = np.empty(len(ticks), np.int64)
        return _take_turns(self._yard, self._turns, finishes), finishes

    def schedule(self, realised: Instance) -> Schedule:
        """What the plan becomes on an instance that differs only in its handling times."""
        self.run(handling_ticks(new_yard(realised).jobs))
        return read_schedule(self._yard, realised)


def handling_ticks(jobs: Array) -> Array:
    return np.column_stack([jobs["pick"], jobs["drop"]])


def _turns(plan: Schedule, indices: dict[str, int]) -> Array:
    """The operations in order of their starts.

    Those that take no time can share a start. Then a crane's subtasks must stay whole, and a job
    must still follow those that it comes after.
    """
    after = {job.id: job.after for job in plan.instance.jobs}
    depths: dict[str, int] = {}
    for job in TopologicalSorter(after).static_order():
        depths[job] = max((depths[earlier] + 1 for earlier in after[job]), default=0)
    turns = []
    for place, subtask in enumerate(plan.subtasks):
        pick, drop = to_ticks(subtask.pick), to_ticks(subtask.drop)
        rank = pick, drop + to_ticks(plan.handling(subtask)[1]), depths[subtask.job], place
        turns += [(pick, rank, indices[subtask.job], 0), (drop, rank, indices[subtask.job], 1)]
    return np.array([turn[2:] for turn in sorted(turns)], _TURN)


@kernel
def _take_turns(yard: Yard, turns: Array, finishes: Array) -> int:
    rewind(yard)
    for turn in turns:
        job = yard.jobs[turn.job]
        ready = after_conflicts(yard, job.crane, job.target if turn.is_drop else job.bay)
        if turn.is_drop:
            finishes[turn.job] = set_down(yard, turn.job, ready)
        else:
            pick_up(yard, turn.job, ready)
    return cost(yard)
