"""A plan run with other handling times. It keeps each crane's order and every right of way."""

from dataclasses import replace
from graphlib import TopologicalSorter

import numpy as np

from asc_env.kernel.jit import Array, kernel
from asc_env.kernel.objectives import cost
from asc_env.kernel.routing import new_yard, rewind
from asc_env.kernel.timing import after_conflicts, trip_table
from asc_env.kernel.transition import pick_up, set_down
from asc_env.kernel.translation import job_rows, read_schedule
from asc_env.kernel.yard import Yard, record
from asc_env.model.block import CRANES
from asc_env.model.cutting import Cut, cut_down
from asc_env.model.instance import Instance
from asc_env.model.objectives import DEFINITIONS, Run
from asc_env.model.schedule import Schedule
from asc_env.model.values import to_seconds, to_ticks

_TURN = record("job", "is_drop", "not_before")


class Replay:
    """Runs a plan, which must have passed the checker, any number of times.

    An outage keeps its place in its crane's order, so work that overruns is not put off until after
    it. Of a plan in mid-shift, what is settled stays as it is.
    """

    def __init__(self, plan: Schedule) -> None:
        self._plan, instance = plan, plan.instance
        self.jobs = job_rows(instance.jobs, instance.block)  # with their planned times
        self._cut = cut_down(instance) if instance.progress else None
        self._rest = _rest_of(plan, self._cut) if self._cut else plan
        self._names, self._is_free = [job.id for job in instance.jobs], free_operations(instance)
        # When each job's first pick and last drop end, as far as a vehicle or a cost needs that.
        picked, dropped = plan.run.picked, plan.run.dropped
        self._ends = np.array([(picked.get(name, 0), dropped[name]) for name in self._names])
        if self._rest is None:
            return
        jobs, places = self._rest.instance.jobs, {name: i for i, name in enumerate(self._names)}
        self._rows = np.array([places[job.id] for job in jobs])
        self._yard = new_yard(replace(self._rest.instance, outages=()))
        self._planned = handling_ticks(self._yard.jobs)
        indices = {job.id: index for index, job in enumerate(jobs)}
        for subtask in self._rest.subtasks:
            if subtask.origin == jobs[index := indices[subtask.job]].origin:
                row = self._yard.jobs[index]
                row["first_crane"] = CRANES.index(subtask.crane)
                row["first_stop"] = subtask.destination
        self._turns = _turns(self._rest, indices)

    def run(self, ticks: Array) -> tuple[int, Array]:
        """The cost and each job's finish, if its first pick and last drop take its row's ticks."""
        if self._rest is None:
            return self._plan.cost, self._ends[:, 1]
        yard, ends = self._yard, np.empty_like(self._ends, shape=self._planned.shape)
        if self._cut is None:
            yard.jobs["pick"], yard.jobs["drop"] = ticks.T
            self._ends = ends
            return _take_turns(yard, self._turns, ends), ends[:, 1]
        rows, is_free = self._rows, self._is_free[self._rows]
        yard.jobs["pick"], yard.jobs["drop"] = np.where(is_free, ticks[rows], self._planned).T
        _take_turns(yard, self._turns, ends)
        self._ends[rows] = np.where(is_free, ends + self._cut.zero, self._ends[rows])
        objective = DEFINITIONS[self._plan.instance.objective]
        costs = objective.costs(self.last_run())
        return sum(costs) if objective.is_mean else max(costs), self._ends[:, 1]

    def last_run(self) -> Run:
        """When the jobs were picked and dropped in the last `run`."""
        picked, dropped = (dict(zip(self._names, c, strict=True)) for c in self._ends.T.tolist())
        return self._plan.run._replace(picked=picked, dropped=dropped)

    def schedule(self, realised: Instance) -> Schedule:
        """What the plan becomes on an instance that differs only in its handling times.

        The outages are still the planned ones, which `with_late_outages` mends.
        """
        self.run(handling_ticks(job_rows(realised.jobs, realised.block)))
        subtasks = read_schedule(self._yard, self._rest.instance).subtasks if self._rest else ()
        return Schedule(realised, self._cut.stitched(subtasks).subtasks if self._cut else subtasks)


def free_operations(instance: Instance) -> Array:
    """For each job, whether its first pick and its last drop are not settled."""
    settled = instance.progress.subtasks if instance.progress else ()
    begun, ends = {s.job for s in settled}, {(s.job, s.destination) for s in settled}
    return np.array([(j.id not in begun, (j.id, j.destination) not in ends) for j in instance.jobs])


def _rest_of(plan: Schedule, cut: Cut) -> Schedule | None:
    def sooner(seconds: float) -> float:
        return to_seconds(to_ticks(seconds) - cut.zero)

    settled = {(s.job, s.crane) for s in cut.settled.subtasks}
    free = (s for s in plan.subtasks if (s.job, s.crane) not in settled)
    subtasks = tuple(s._replace(pick=sooner(s.pick), drop=sooner(s.drop)) for s in free)
    return Schedule(cut.remainder, subtasks) if cut.remainder else None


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
    turns, block, trips = [], plan.instance.block, trip_table(plan.instance.block)
    for place, subtask in enumerate(plan.subtasks):
        pick, drop = to_ticks(subtask.pick), to_ticks(subtask.drop)
        rank = pick, drop + to_ticks(plan.handling(subtask)[1]), depths[subtask.job], place
        ends = [to_ticks(o.end) for o in plan.instance.outages if o.crane == subtask.crane]
        way = trips[abs(subtask.origin - block.io_point(subtask.crane))]
        back = max((end + way for end in ends if end <= pick), default=0)
        index = indices[subtask.job]
        turns += [(pick, rank, index, 0, back), (drop, rank, index, 1, 0)]
    return np.array([turn[2:] for turn in sorted(turns)], _TURN)


@kernel
def _take_turns(yard: Yard, turns: Array, ends: Array) -> int:
    rewind(yard)
    for turn in turns:
        job = yard.jobs[turn.job]
        ready = after_conflicts(yard, job.crane, job.target if turn.is_drop else job.bay)
        if turn.is_drop:
            ends[turn.job, 1] = set_down(yard, turn.job, ready)
        else:
            end = pick_up(yard, turn.job, max(ready, turn.not_before))
            if job.bay == job.origin:
                ends[turn.job, 0] = end
    return cost(yard)
