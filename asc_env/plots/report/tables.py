"""The report's figures and tables, as plain text."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from asc_env.files.work_list import late_jobs, overdue_since, work_list
from asc_env.model.block import CRANES, Crane
from asc_env.model.clock import clock_time
from asc_env.model.job import Job
from asc_env.model.objectives import DEFINITIONS
from asc_env.model.result import Result, Status
from asc_env.model.schedule import Schedule
from asc_env.model.stock import handover_stock
from asc_env.model.waits import CAUSES, utilisation, waits
from asc_env.plots.times import seconds_text

_RELAYS = {"flexible": "flexible relay", "none": "no handovers"}
_MOMENTS = ("pick", "drop", "end", "release", "due")
_DURATIONS = ("wait", "lateness")


class Moments:
    """Writes a plan's moments briefly. The page gives the date and zone of time 0 once."""

    def __init__(self, schedule: Schedule) -> None:
        instance = schedule.instance
        self._start = instance.start
        self._one_day = max(schedule.makespan, *(job.due or 0 for job in instance.jobs)) < 86_400
        zero = "" if self._start is None else clock_time(self._start, 0)
        self._zone = zone[0] if (zone := re.search(r"[+-]\d\d:[\d:]+$", zero)) else ""

    def at(self, seconds: float) -> str:
        if self._start is None:
            return seconds_text(seconds)
        return self.shortened(clock_time(self._start, seconds))

    def due(self, job: Job) -> str:
        return overdue_since(job) or self.at(job.due or 0)

    def shortened(self, reading: str) -> str:
        reading = re.sub(r"(\.\d+?)0+\b", r"\1", reading.removesuffix(self._zone))
        return re.sub(r"^\d{4}-\d\d-\d\d ", "", reading) if self._one_day else reading


class Table(NamedTuple):
    header: Sequence[str]
    rows: list[list[str]]


class KeyFigure(NamedTuple):
    name: str
    value: str
    remark: str


def key_figures(schedule: Schedule) -> list[KeyFigure]:
    instance, block = schedule.instance, schedule.instance.block
    count, clock = len(instance.jobs), instance.start
    relay = _RELAYS.get(block.relay, f"handshake bay {block.handshake_bay}")
    figures = [KeyFigure("jobs", f"{count:,}", f"{block.bays} bays, {relay}")]
    period = "until the last drop ends"
    if clock is not None:
        period = f"{clock_time(clock, 0)} to {Moments(schedule).at(schedule.makespan)}"
    figures.append(KeyFigure("makespan", seconds_text(schedule.makespan), period))
    flow = seconds_text(sum(schedule.flow_times) / count)
    figures.append(KeyFigure("mean flow time", flow, "from release to delivery"))
    if any(job.due is not None for job in instance.jobs):
        late = late_jobs(schedule)
        mean = f"mean tardiness {seconds_text(sum(late.values()) / count)}"
        figures.append(KeyFigure("late jobs", f"{len(late):,}", mean))
    if block.relay != "none":
        peak = max((change.stock for change in handover_stock(schedule)), default=0)
        place = "at the handshake bay" if block.relay == "fixed" else "at all handover bays"
        if block.handshake_capacity:
            place += f", which holds {block.handshake_capacity:,}"
        figures.append(KeyFigure("peak stock", f"{peak:,}", place))
    return figures


def proof(result: Result) -> tuple[str, str]:
    """A verdict, and the sentences that explain it."""
    assert result.value is not None
    block, goal = result.instance.block, DEFINITIONS[result.instance.objective].title
    value, bound = seconds_text(result.value), seconds_text(result.lower_bound)
    plan = f"plan with handshake bay {block.handshake_bay}" if block.relay == "fixed" else "plan"
    made = f"This one was made by the method {result.method}, and has passed the checker."
    if result.status == Status.OPTIMAL:
        return "Proven optimal.", f"No {plan} has a {goal} below {value}. {made}"
    room = f"so at most {seconds_text(result.value - result.lower_bound)} can be gained"
    limit = f"The {goal} is {value}. No {plan} gets below {bound}, {room}."
    return "Not proven optimal.", f"{limit} {made}"


def crane_table(schedule: Schedule) -> Table:
    delays = waits(schedule)
    causes = [cause for cause in CAUSES if any(wait.cause == cause for wait in delays)]
    rows = []
    for crane in CRANES:
        own = [wait for wait in delays if wait.crane == crane]
        waited = (sum(wait.seconds for wait in own if wait.cause == cause) for cause in causes)
        steps, busy = f"{len(schedule.of(crane)):,}", f"{utilisation(schedule, crane):.0%}"
        rows.append([crane, steps, busy, *map(seconds_text, waited)])
    return Table(["crane", "steps", "utilisation", *(f"{cause} wait" for cause in causes)], rows)


def late_table(schedule: Schedule) -> Table | None:
    """The worst job first, or `None` if no job has a due time."""
    finishes, moments = schedule.finishes, Moments(schedule)
    jobs, rows = {job.id: job for job in schedule.instance.jobs if job.due is not None}, []
    for name, by in late_jobs(schedule).items():
        lateness = seconds_text(by) + " since time 0" * bool(overdue_since(jobs[name]))
        rows.append([name, moments.due(jobs[name]), moments.at(finishes[name]), lateness])
    return Table(["job", "due", "delivered", "late by"], rows) if jobs else None


def work_tables(schedule: Schedule) -> dict[Crane, Table]:
    """The work list, without the columns that are empty for both cranes."""
    (header, lists), moments = work_list(schedule), Moments(schedule)
    rows = [row for steps in lists.values() for row in steps]
    used = [i for i in range(len(header)) if any(row[i] is not None for row in rows)]

    def cell(heading: str, value: Any) -> str:
        if value is None or (heading in _DURATIONS and not value):
            return ""
        if heading in _MOMENTS and isinstance(value, str):
            return moments.shortened(value)
        if heading in _MOMENTS + _DURATIONS:
            return seconds_text(value).replace(" ", "\N{NO-BREAK SPACE}")
        return str(value)

    jobs = {job.id: job for job in schedule.instance.jobs}

    def line(step: Sequence[Any]) -> list[str]:
        since = overdue_since(jobs[step[header.index("job")]])
        return [since if since and header[i] == "due" else cell(header[i], step[i]) for i in used]

    headings = [header[i] if header[i] != "waits_for" else "waits for" for i in used]
    return {crane: Table(headings, list(map(line, steps))) for crane, steps in lists.items()}
