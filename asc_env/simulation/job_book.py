"""What a dispatcher has been told of its jobs, and whether the next piece of news fits that."""

import dataclasses
from collections import OrderedDict
from dataclasses import dataclass, field
from typing import Any

from asc_env.errors import InputError, JobError, quote
from asc_env.model.block import CRANES, Block, Crane
from asc_env.model.instance import MAX_JOBS
from asc_env.model.job import Job, validate_job
from asc_env.model.values import time_in_seconds, to_seconds

LATEST = 10**10  # in seconds: no instance has to hold a dispatcher's times
REPORTS = ("picked", "dropped")  # by the step of a subtask that each tells of


@dataclass
class Entry:
    """Times are ticks."""

    job: Job
    number: int  # its place among all jobs that were added
    row: int | None = None  # in the yard, from its release until it is forgotten there
    is_cancelled: bool = False
    orders: list[tuple[int, int]] = field(default_factory=list)  # each one's crane and time
    reports: list[int] = field(default_factory=list)
    followers: list[int] = field(default_factory=list)  # the numbers of jobs that come after it
    # By crane: the bay, the start and the end of its pick, and of its drop.
    legs: dict[int, tuple[int, ...]] = field(default_factory=dict)


class JobBook:
    """It remembers every job that is not over, and the last `MAX_JOBS` that are."""

    def __init__(self, block: Block) -> None:
        self._block, self._count = block, 0
        self.open: dict[int, Entry] = {}  # by number
        self._numbers: dict[str, int] = {}  # of those
        self._over: OrderedDict[str, Entry | None] = OrderedDict()  # None after `resume`

    def __getitem__(self, name: str) -> Entry | None:
        """The entry of a job that is not over."""
        return self.open[self._numbers[name]] if name in self._numbers else None

    def entries(self) -> list[Entry]:
        """In the order in which they were added."""
        every = [*filter(None, self._over.values()), *self.open.values()]
        return sorted(every, key=lambda entry: entry.number)

    def valid_job(self, given: Job) -> Job:
        """The job with plain values, if it can be added."""
        if not isinstance(given, Job):
            raise InputError(f"job must be a Job, not {quote(given)}")
        timeless = dataclasses.replace(
            given, release=0, due=None, collect=None if given.collect is None else 0
        )
        try:
            job = validate_job(timeless, self._count, self._block)
        except JobError as error:
            name = quote(self._count if given.id == "" else given.id)
            raise InputError(f"job {name}: {error.field} {error.cause}") from None
        times: dict[str, Any] = {
            key: time_in_seconds(f"job {quote(job.id)}: {key}", getattr(given, key), 0, LATEST)
            for key in ("release", "due", "collect")
            if key == "release" or getattr(given, key) is not None
        }
        if self._knows(job.id):
            raise InputError(f"job {quote(job.id)} has been added already")
        for name in job.after:
            if not self._knows(name):
                raise InputError(f"job {quote(job.id)} comes after {quote(name)}: add that first")
        return dataclasses.replace(job, **times)

    def add(self, job: Job) -> Entry:
        entry = self.open[self._count] = Entry(job, self._count)
        self._numbers[job.id], self._count = entry.number, self._count + 1
        for earlier in filter(None, map(self.__getitem__, job.after)):
            earlier.followers.append(entry.number)
        return entry

    def close(self, entry: Entry) -> None:
        entry.row = None
        del self.open[self._numbers.pop(entry.job.id)]
        self._over[entry.job.id] = entry
        if len(self._over) > MAX_JOBS:
            self._over.popitem(last=False)

    def to_cancel(self, job_id: Any) -> Entry:
        entry = self._named(job_id, "be cancelled")
        if entry.orders:
            raise InputError(
                f"job {quote(entry.job.id)} cannot be cancelled: a crane has had its order"
            )
        return entry

    def to_report(self, job_id: Any, step: int, time: int, by: Crane | None) -> tuple[Entry, int]:
        """The job and the crane that a report of a pick or a drop is about, if that is due."""
        entry = self._named(job_id, f"be {REPORTS[step]}")
        leg, due = divmod(len(entry.reports), 2)
        refusal = f"job {quote(entry.job.id)} cannot be {REPORTS[step]}"
        if leg == len(entry.orders):
            cause = "it has been dropped, and has no further order" if leg else "it has no order"
            raise InputError(f"{refusal}: {cause}")
        crane, ordered = entry.orders[leg]
        if by not in (None, CRANES[crane]):
            raise InputError(f"{refusal} by {by}: its next report must come from {CRANES[crane]}")
        if step != due:
            cause = "it has been picked already" if due else "its pick has not been reported"
            raise InputError(f"{refusal}: {cause}")
        refusal += f" at {to_seconds(time)} s"
        if entry.reports and time < entry.reports[-1]:
            last = to_seconds(entry.reports[-1])
            raise InputError(f"{refusal}: it was {REPORTS[1 - step]} at {last} s")
        if time < ordered:
            raise InputError(f"{refusal}: its order was given at {to_seconds(ordered)} s")
        return entry, crane

    def state(self) -> dict[str, Any]:
        """As JSON values, with no more than the ids of the jobs that are over."""
        entries = [vars(e) | {"job": e.job.to_dict(), "legs": {}} for e in self.open.values()]
        return {"count": self._count, "open": entries, "over": list(self._over)}

    def resume(self, state: dict[str, Any]) -> None:
        entries = [Entry(**row | {"job": Job(**row["job"])}) for row in state["open"]]
        self.open = {entry.number: entry for entry in entries}
        self._numbers = {entry.job.id: entry.number for entry in entries}
        self._count, self._over = state["count"], OrderedDict.fromkeys(state["over"])

    def _knows(self, name: str) -> bool:
        return name in self._numbers or name in self._over

    def _named(self, job_id: Any, action: str) -> Entry:
        name = str(job_id) if isinstance(job_id, int) and not isinstance(job_id, bool) else job_id
        refusal = f"job {quote(name)} cannot {action}"
        if not (isinstance(name, str) and self._knows(name)):
            raise InputError(f"{refusal}: no job has that id")
        if (entry := self[name]) is None or entry.is_cancelled:
            raise InputError(f"{refusal}: it is finished or cancelled")
        return entry
