"""The report's figures and tables, as plain text."""

import heapq
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from asc_env.errors import counted
from asc_env.files.steps import late_jobs, work_list
from asc_env.files.work_list import overdue_since
from asc_env.model.block import CRANES, Crane
from asc_env.model.clock import DAY_SECONDS, clock_time
from asc_env.model.durations import duration_text, moves_an_hour
from asc_env.model.job import Job
from asc_env.model.objectives import DEFINITIONS, Objective
from asc_env.model.result import Result, Status
from asc_env.model.schedule import Schedule
from asc_env.model.stock import handover_stock
from asc_env.model.vehicles_summary import is_about_vehicles, vehicles_summary
from asc_env.model.waits import CAUSES, utilisation, waits
from asc_env.plots.activity import wait_name
from asc_env.plots.times import seconds_text

_RELAYS = {"flexible": "flexible relay", "none": "no handovers"}
_LONGEST_WAITS = 20


class Moments:
    """Writes a plan's moments to the second. The page gives the date and zone of time 0 once."""

    def __init__(self, schedule: Schedule) -> None:
        instance = schedule.instance
        self._start = instance.start
        latest = max(schedule.makespan, *(job.due or 0 for job in instance.jobs))
        self._one_day = latest < DAY_SECONDS
        zero = "" if self._start is None else clock_time(self._start, 0)
        self._zone = zone[0] if (zone := re.search(r"[+-]\d\d:[\d:]+$", zero)) else ""

    def at(self, seconds: float) -> str:
        if self._start is None:
            return duration_text(seconds)
        odd = self._start.microsecond / 1e6
        reading = clock_time(self._start, math.floor(seconds + odd + 0.5) - odd)
        reading = reading.removesuffix(self._zone)
        return re.sub(r"^\d{4}-\d\d-\d\d ", "", reading) if self._one_day else reading

    def due(self, job: Job) -> str:
        return overdue_since(job) or self.at(job.due or 0)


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
    figures.append(KeyFigure("makespan", length_text(schedule.makespan), period))
    if progress := instance.progress:
        settled = f"{counted(len(progress.subtasks), 'step')} done or settled by then"
        figures.append(KeyFigure("planned again at", Moments(schedule).at(progress.now), settled))
    rate = f"{moves_an_hour(count, schedule):,.1f}"
    figures.append(KeyFigure("moves an hour", rate, "of both cranes together"))
    weighted = ", by weight" if any(job.weight != 1 for job in instance.jobs) else ""
    flow = _mean(schedule, "flow_time")
    figures.append(KeyFigure("mean flow time", flow, f"from release to delivery{weighted}"))
    if is_about_vehicles(instance):
        wait = _mean(schedule, "vehicle_wait")
        figures.append(KeyFigure("mean vehicle wait", wait, f"on both sides{weighted}"))
    if any(job.due is not None for job in instance.jobs):
        late = late_jobs(schedule)
        mean = f"mean tardiness {_mean(schedule, 'tardiness')}{weighted}"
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
    value, bound = _exact(result.value), _exact(result.lower_bound)
    plan = f"plan with handshake bay {block.handshake_bay}" if block.relay == "fixed" else "plan"
    plan += " that keeps what is settled" if result.instance.progress else ""
    made = f"This one was made by the method {result.method}, and has passed the checker."
    if result.status == Status.OPTIMAL:
        return "Proven optimal.", f"No {plan} has a {goal} below {value}. {made}"
    room = f"so at most {_exact(result.value - result.lower_bound)} can be gained"
    limit = f"The {goal} is {value}. No {plan} gets below {bound}, {room}."
    return "Not proven optimal.", f"{limit} {made}"


def crane_table(schedule: Schedule) -> Table:
    delays = waits(schedule)
    causes = [cause for cause in CAUSES if any(wait.cause == cause for wait in delays)]
    rows = []
    for crane in CRANES:
        own = [wait for wait in delays if wait.crane == crane]
        waited = (sum(wait.seconds for wait in own if wait.cause == cause) for cause in causes)
        steps, busy = len(schedule.of(crane)), f"{utilisation(schedule, crane):.0%}"
        rate = f"{moves_an_hour(steps, schedule):,.1f}"
        rows.append([crane, f"{steps:,}", rate, busy, *map(length_text, waited)])
    header = ["crane", "steps", "steps an hour", "utilisation"]
    return Table([*header, *map(wait_name, causes)], rows)


def late_table(schedule: Schedule) -> Table | None:
    """The worst job first, or `None` if no job has a due time."""
    finishes, moments = schedule.finishes, Moments(schedule)
    jobs, rows = {job.id: job for job in schedule.instance.jobs if job.due is not None}, []
    for name, by in late_jobs(schedule).items():
        lateness = length_text(by) + " since time 0" * bool(overdue_since(jobs[name]))
        rows.append([name, moments.due(jobs[name]), moments.at(finishes[name]), lateness])
    return Table(["job", "due", "delivered", "late by"], rows) if jobs else None


def vehicle_tables(schedule: Schedule) -> tuple[Table, Table] | None:
    """Each side's figures and the longest waits, or `None` if vehicles are of no interest."""
    if not (is_about_vehicles(schedule.instance) and (sides := vehicles_summary(schedule))):
        return None
    figures = [
        [side, f"{count:,}", *map(length_text, waited), worst.job if worst.seconds else ""]
        for side, count, *waited, worst in sides
    ]
    at, waiting = Moments(schedule).at, (wait for wait in schedule.vehicle_waits if wait.seconds)
    longest = [
        [job, side, task, at(arrival), at(arrival + seconds), length_text(seconds), f"{weight:,}"]
        for job, side, task, arrival, seconds, weight in heapq.nlargest(
            _LONGEST_WAITS, waiting, key=lambda wait: wait.seconds
        )
    ]
    return (
        Table(["side", "vehicles", "mean wait", "95th percentile", "longest", "its job"], figures),
        Table(["job", "side", "vehicle", "arrives", "leaves", "wait", "weight"], longest),
    )


def work_tables(schedule: Schedule) -> dict[Crane, Table]:
    table, moments = work_list(schedule), Moments(schedule)
    jobs = {job.id: job for job in schedule.instance.jobs}
    used, headings = table.on_paper(), [column.heading for column in table.columns]

    def cell(row: Sequence[Any], index: int) -> str:
        (heading, kind), value = table.columns[index], row[index]
        if value is None or (kind == "duration" and not value):
            return ""
        if heading == "due":
            return moments.due(jobs[row[headings.index("job")]])
        if kind == "moment":
            return moments.at(value)
        return length_text(value) if kind == "duration" else str(value)

    return {
        crane: Table([headings[i] for i in used], [[cell(row, i) for i in used] for row in rows])
        for crane, rows in table.rows.items()
    }


def length_text(seconds: float) -> str:
    """As h:mm:ss, unless that would make it look like nothing."""
    if 0 < seconds < 0.5:
        return seconds_text(seconds).replace(" ", "\N{NO-BREAK SPACE}")
    return duration_text(seconds)


def _exact(seconds: float) -> str:
    exact = f" ({seconds_text(seconds)})" if round(seconds, 3) % 1 else ""
    return duration_text(seconds) + exact


def _mean(schedule: Schedule, objective: Objective) -> str:
    instance = schedule.instance
    if instance.objective != objective:
        schedule = replace(schedule, instance=replace(instance, objective=objective))
    return length_text(schedule.value)
