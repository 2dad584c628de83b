"""One episode of a long list, in which a single job stands for all that look the same.

A step then costs time for each kind of job, and not for each job. Jobs are of one kind if their
next subtask, their destination and their handling times are equal, and if their times are equal or
too far off for any feature to tell them apart. Only one thing is blurred: jobs that are released
far ahead all show the due time and the `collect` of the first of their kind.
"""

import heapq
from bisect import bisect_left, insort
from typing import Any

import numpy as np

from asc_env.kernel.jit import Array
from asc_env.kernel.objectives import VEHICLE_WAIT
from asc_env.kernel.readiness import next_deadline
from asc_env.kernel.timing import trip_times
from asc_env.kernel.translation import followers_of
from asc_env.kernel.yard import DONE, JOB, NEVER, Yard
from asc_env.simulation.batch import blank_views
from asc_env.simulation.simulator import Simulator
from asc_env.simulation.snapshots import opaque
from asc_env.variants.episode import View
from asc_env.variants.step import LOOK, START

# In typical subtasks. Beyond these, the features of a wait and of a due time are at their limits.
_WAIT_HORIZON, _DUE_HORIZON = 34, 72
_DISTANT, _COMING, _NOT_DUE, _DUE, _OVERDUE = range(5)
_LOOK = np.full(1, LOOK)

_Kind = tuple[int, ...]
_Entry = tuple[int, int]  # what a kind's jobs are ordered by, and the job


class Kinds:
    """The jobs that wait for no other, by kind. The first of each kind is in `firsts`."""

    def __init__(self, yard: Yard, by_due: bool) -> None:
        self._yard, self._by_due, block = yard, by_due, yard.block
        self._gap = int(trip_times(block, block["safety"]))
        self._wait_horizon = int(_WAIT_HORIZON * block["typical_subtask"])
        self._due_horizon = int(_DUE_HORIZON * block["typical_subtask"])
        self._shared = bool(block["flexible"])  # then either crane may take a job
        self._counts_vehicles = block["objective"] == VEHICLE_WAIT
        self._read_clocks()
        self._kinds: list[_Kind] = []
        self._places: dict[_Kind, int] = {}
        self._members: dict[_Kind, list[_Entry]] = {}
        self._filed: dict[int, tuple[_Kind, _Entry]] = {}
        # For each clock, the times at which jobs change their kind.
        self._changes: tuple[list[_Entry], ...] = [], []
        self.firsts = np.zeros(block["n_jobs"], np.int64)
        self.sizes = np.zeros(block["n_jobs"], np.float32)
        for index in range(block["n_jobs"]):
            self._file(index)

    def __len__(self) -> int:
        return len(self._kinds)

    def dispatched(self, index: int) -> None:
        """Follow the yard, after a subtask of this job."""
        yard = self._yard
        self._read_clocks()
        self._file(index)
        for follower in () if index in self._filed else followers_of(yard, index):
            self._file(follower)
        for clock, changes in zip(self._clocks, self._changes, strict=True):
            while changes and changes[0][0] <= clock:
                self._file(heapq.heappop(changes)[1])

    def _read_clocks(self) -> None:
        """By crane or, if they share the jobs, the earlier first."""
        clocks = self._yard.cranes["clock"].tolist()
        self._clocks = sorted(clocks) if self._shared else clocks

    def _file(self, index: int) -> None:
        if index in self._filed:
            self._remove(*self._filed.pop(index))
        job = dict(zip(JOB.names or (), self._yard.jobs.item(index), strict=True))
        if job["crane"] == DONE or job["blockers"]:
            return
        started = job["bay"] != job["origin"]
        available = job["ready"] + started * self._gap
        when = self._when(index, job["crane"], available, self._due(index, job))
        entry = available if when == (_DISTANT,) else 0, index
        if when != (_DISTANT,) and job["release"] < job["collect"] < NEVER:
            vehicle = self._when(index, job["crane"], job["collect"], NEVER)
            entry = job["collect"] if vehicle == (_DISTANT,) else 0, index
            when += vehicle
        pick = -1 if started else job["pick"]
        kind = job["crane"], job["bay"], job["destination"], pick, job["drop"], job["taker"], *when
        if kind not in self._places:
            self._places[kind], self._members[kind] = len(self._kinds), []
            self._kinds.append(kind)
        insort(self._members[kind], entry)
        self._filed[index] = kind, entry
        self._publish(kind)

    def _due(self, index: int, job: dict[str, int]) -> int:
        if not self._by_due:
            return NEVER
        if not self._counts_vehicles:
            return job["due"]
        block = self._yard.block.view((np.record, self._yard.block.dtype))
        return int(next_deadline(block, self._yard.jobs.view(np.recarray)[index]))

    def _when(self, index: int, crane: int, available: int, due: int) -> _Kind:
        """The job's `_timing`. It is filed again when that changes."""
        when, clock, until = self._timing(crane, available, due)
        if until < NEVER:
            heapq.heappush(self._changes[clock], (until, index))
        return when

    def _timing(self, crane: int, available: int, due: int) -> tuple[_Kind, int, int]:
        """What the features can tell of a job's times, and until which clock shows which time."""
        early, late = (0, 1) if self._shared else (crane, crane)
        if self._clocks[late] < available - self._wait_horizon:
            return (_DISTANT,), late, available - self._wait_horizon
        if self._clocks[early] < available:
            return (_COMING, available, due), early, available
        if self._clocks[late] < due - self._due_horizon:
            return (_NOT_DUE,), late, NEVER if due == NEVER else due - self._due_horizon
        if self._clocks[early] < due + self._due_horizon:
            return (_DUE, due), early, due + self._due_horizon
        return (_OVERDUE,), early, NEVER

    def _remove(self, kind: _Kind, entry: _Entry) -> None:
        members = self._members[kind]
        del members[bisect_left(members, entry)]
        if not members:
            place, last = self._places.pop(kind), self._kinds.pop()
            del self._members[kind]
            if last == kind:
                return
            self._kinds[place], self._places[last], kind = last, place, last
        self._publish(kind)

    def _publish(self, kind: _Kind) -> None:
        place, members = self._places[kind], self._members[kind]
        self.firsts[place], self.sizes[place] = members[0][1], len(members)


class JobGroups(Simulator):
    """Its observations and actions have a job of each kind in place of every job.

    The variant must have `actions_per_job`. `weights` says how many actions each one stands for,
    and is None when the observation is a whole one. For a policy that does not see `time_to_due`,
    `by_due=False` keeps due times from dividing the kinds.
    """

    def __init__(self, env_id: str, *, by_due: bool = True, **options: Any) -> None:
        super().__init__(env_id, 1, **options)
        self._by_due = by_due
        self.weights: Array | None = None
        self._unobserved, self._per_job = self._blank_views(0), self.variant.actions_per_job

    def start(self, targets: Any = None) -> View:
        self._advance(np.full(1, START), self._unobserved)
        yards = self._batch.yards
        self._kinds = Kinds(self._yard(0), self._by_due)
        self._block, self._jobs = yards.block.copy(), np.zeros_like(yards.jobs)
        self._land_end = int(yards.block["land_end"][0])
        self._all_rows, self._rows = opaque(yards.jobs[0]), opaque(self._jobs[0])
        self._booked = yards.cranes["booked"][0]
        return self._observe_kinds()

    def step(self, actions: Array, ended: Array | None = None) -> View:
        if self.weights is not None:
            place, choice = divmod(int(actions[0]), self._per_job)
            self._chosen = int(self._kinds.firsts[place])
            actions = np.array([self._chosen * self._per_job + choice])
        booked = self._booked.tolist()
        self._advance(actions, self._unobserved)
        if self._booked.tolist() == booked:  # a further step completes the choice
            self.weights = None
            return self._advance(_LOOK)
        self._kinds.dispatched(self._chosen)
        return self._observe_kinds()

    def _observe_kinds(self) -> View:
        """Observe a yard that is like the real one, but holds only the first job of each kind."""
        count, batch, variant = len(self._kinds), self._batch, self.variant
        self._all_rows.take(self._kinds.firsts[:count], out=self._rows[:count], mode="clip")
        self._block["n_jobs"] = count
        yards = batch.yards._replace(block=self._block, jobs=self._jobs[:, :count])
        shape = variant.action_count(count, self._land_end), self.action_shape[1]
        views = blank_views(1, shape, self.crane_shape)
        variant.advance(batch._replace(yards=yards), _LOOK, views, 0, 1)
        self.weights = self._kinds.sizes[:count].repeat(self._per_job)
        return views
