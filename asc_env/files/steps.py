"""The rows of the work lists: what each crane does, in figures and in a planner's words."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from asc_env.model.block import CRANES, Block, Crane
from asc_env.model.job import Job
from asc_env.model.notes import FROM_SLOT, TO_SLOT
from asc_env.model.progress import other_crane
from asc_env.model.schedule import Schedule
from asc_env.model.values import to_seconds, to_ticks
from asc_env.model.vehicles_summary import is_about_vehicles
from asc_env.model.waits import Cause, Wait, waits

Kind = Literal["plain", "moment", "duration", "code"]  # another column says a code in words

_COLUMNS: dict[str, Kind] = {
    **{"step": "plain", "job": "plain", "status": "plain"},
    **{"from place": "plain", "to place": "plain"},
    **{"from": "code", "to": "code", "pick": "moment", "drop": "moment", "end": "moment"},
    **{"handover": "plain", "wait": "duration", "reason": "plain", "waits_for": "code"},
    **{"release": "moment", "due": "moment", "lateness": "duration"},
    **{"vehicle arrives": "moment", "vehicle wait": "duration", "weight": "plain"},
}
# Programs find a note by its heading, so these give way to one of the same name.
_GIVE_WAY = (
    "status",
    "from place",
    "to place",
    "reason",
    "vehicle arrives",
    "vehicle wait",
    "weight",
)
_REASONS: dict[Cause, str] = {
    "release": "not yet released",
    "after": "an earlier job is not done",
    "handover": "not yet handed over",
    "capacity": "handshake bay is full",
    "interference": "{other} crane in the way ({mode})",
    "vehicle": "no vehicle or buffer place",
    "outage": "outage",
    "breakdown": "a crane has broken down",
}


class Column(NamedTuple):
    heading: str
    kind: Kind


class WorkList(NamedTuple):
    """Moments and durations are seconds, and `None` is an empty cell."""

    columns: list[Column]
    rows: dict[Crane, list[tuple[Any, ...]]]

    def on_paper(self) -> list[int]:
        """The columns that people read: no codes, and none that is empty for both cranes."""
        rows = [row for steps in self.rows.values() for row in steps]
        return [
            index
            for index, column in enumerate(self.columns)
            if column.kind != "code" and (not rows or any(row[index] is not None for row in rows))
        ]


def work_list(schedule: Schedule) -> WorkList:
    """Each crane's steps, with the jobs' notes in the last columns. Those done go to the end."""
    instance, delays = schedule.instance, defaultdict(list)
    for wait in waits(schedule):
        delays[wait.crane, wait.job].append(wait)
    wanted = {
        "status": instance.progress is not None,
        "vehicle arrives": is_about_vehicles(instance),
        "vehicle wait": is_about_vehicles(instance),
        "weight": any(job.weight != 1 for job in instance.jobs),
    }
    own = [heading for heading in _COLUMNS if wanted.get(heading, True)]
    noted = list(dict.fromkeys(name for job in instance.jobs for name, _ in job.notes))
    rows = {
        crane: [
            (*map(cells.get, own), *(notes.get(heading) or None for heading in noted))
            for cells, notes in sorted(_steps(schedule, crane, delays), key=_is_done)
        ]
        for crane in CRANES
    }
    return WorkList(_columns(own, noted), rows)


def late_jobs(schedule: Schedule) -> dict[str, float]:
    """The seconds by which each late job ends after its due time, the worst first."""
    finishes = schedule.finishes
    ticks = {
        job.id: to_ticks(finishes[job.id]) - to_ticks(job.due)
        for job in schedule.instance.jobs
        if job.due is not None and job.id in finishes
    }
    worst_first = sorted(ticks, key=lambda job: -ticks[job])
    return {job: to_seconds(ticks[job]) for job in worst_first if ticks[job] > 0}


def place_name(job: Job, bay: int, block: Block, *, is_drop: bool) -> str:
    """Where a crane picks or drops the job's container."""
    if bay != (job.destination if is_drop else job.origin):
        return f"handshake bay {bay}" if block.relay == "fixed" else f"bay {bay}"
    typed = dict(job.notes).get(TO_SLOT if is_drop else FROM_SLOT)
    if side := {0: "sea", block.land_end: "land"}.get(bay):
        return f"{side} ({typed})" if typed else side
    return typed or f"bay {bay}"


def reason(wait: Wait) -> str:
    return _REASONS[wait.cause].format(other=other_crane(wait.crane), mode=wait.mode)


def _columns(own: list[str], noted: list[str]) -> list[Column]:
    taken = {"crane", *own} - set(_GIVE_WAY)

    def unique(heading: str, suffix: str) -> str:
        while heading.casefold() in taken:
            heading += suffix
        taken.add(heading.casefold())
        return heading

    notes = [
        Column(unique(heading, " (list)"), "code" if heading in (FROM_SLOT, TO_SLOT) else "plain")
        for heading in noted
    ]
    return [Column(unique(h, " (plan)") if h in _GIVE_WAY else h, _COLUMNS[h]) for h in own] + notes


def _is_done(step: tuple[dict[str, Any], dict[str, str]]) -> bool:
    return bool(step[0]["status"] == "done")


def _steps(
    schedule: Schedule, crane: Crane, delays: dict[tuple[Crane, str], list[Wait]]
) -> Iterator[tuple[dict[str, Any], dict[str, str]]]:
    """For each subtask, its cells by their headings, and its job's notes."""
    block, late = schedule.instance.block, late_jobs(schedule)
    jobs = {job.id: job for job in schedule.instance.jobs}
    vehicles = {wait.job: wait for wait in schedule.vehicle_waits if wait.side == crane}
    other, progress = other_crane(crane), schedule.instance.progress
    settled = set(progress.subtasks if progress else ())
    for step, subtask in enumerate(schedule.of(crane), 1):
        name, _, origin, destination, pick, drop = subtask
        job, own = jobs[name], delays.get((crane, name), [])
        cells: dict[str, Any] = {
            **{"step": step, "job": name, "from": origin, "to": destination},
            "from place": place_name(job, origin, block, is_drop=False),
            "to place": place_name(job, destination, block, is_drop=True),
            **{"pick": pick, "drop": drop, "release": job.release, "due": job.due},
            "end": to_seconds(to_ticks(drop) + to_ticks(schedule.handling(subtask)[1])),
            "wait": to_seconds(sum(to_ticks(wait.seconds) for wait in own)),
            "reason": ", ".join(dict.fromkeys(map(reason, own))) or None,
            "waits_for": ", ".join(dict.fromkeys(f"{w.cause} {w.mode or ''}".strip() for w in own))
            or None,
            "weight": job.weight,
            "status": "to do",
        }
        if progress and subtask in settled:
            cells["status"] = "done" if cells["end"] <= progress.now else "settled"
        if origin != job.origin:
            cells["handover"] = f"from {other}"
        if destination != job.destination:
            cells["handover"] = f"to {other}"
        elif job.due is not None:  # a job is late once, at its last drop
            cells["lateness"] = late.get(name, 0)
        if vehicle := vehicles.get(name):
            cells |= {"vehicle arrives": vehicle.arrival, "vehicle wait": vehicle.seconds}
        yield cells, dict(job.notes)
