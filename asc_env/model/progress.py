"""What is settled in mid-shift, and what makes that valid."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from asc_env.errors import InputError, quote, require_choice
from asc_env.model.block import CRANES, Block, Crane
from asc_env.model.job import MAX_TIME, Job
from asc_env.model.subtask import (
    Subtask,
    Waypoint,
    read_bay,
    read_subtask,
    read_time,
    read_waypoint,
)
from asc_env.model.values import keys_of, list_of, time_in_seconds

_LISTS = ("subtasks", "stops", "waypoints", "planned")


class Stop(NamedTuple):
    """A time for which a crane that has broken down stands at a bay, and blocks the rail there.

    Attributes:
        crane: "sea" or "land".
        bay: Where it stands.
        start: From when, in seconds.
        end: When it may work or leave again.
    """

    crane: Crane
    bay: int
    start: float
    end: float


@dataclass(frozen=True, repr=False)
class Progress:
    """What is settled at some time of a shift. `instance_at` works it out from a plan.

    Attributes:
        now: The time, in seconds. Nothing that is not settled begins before it.
        subtasks: Those that are done, under way, or that a crane has set off for. Every plan
            contains them unchanged. Their times are the real ones, and are not judged.
        stops: When and where cranes have broken down.
        waypoints: Where idle cranes have been, or have set off for.
        planned: The rest of the last plan. It binds nothing, but the search starts from it.
    """

    now: float
    subtasks: Sequence[Subtask] = ()
    stops: Sequence[Stop] = ()
    waypoints: Sequence[Waypoint] = ()
    planned: Sequence[Subtask] = ()

    def __repr__(self) -> str:
        return f"<Progress at {self.now} s: {len(self.subtasks)} settled subtasks>"

    def to_dict(self) -> dict[str, Any]:
        """The progress as JSON values, which an instance takes in its place."""
        lists = {
            "subtasks": [subtask.to_dict() for subtask in self.subtasks],
            "stops": [stop._asdict() for stop in self.stops],
            "waypoints": [point._asdict() for point in self.waypoints],
            "planned": [subtask.to_dict() for subtask in self.planned],
        }
        return {"now": self.now} | {key: rows for key, rows in lists.items() if rows}


def valid_progress(given: Any, jobs: Mapping[str, Job], block: Block) -> Progress:
    """A `Progress`, or a dict of its fields, with plain values that fit these jobs."""
    data = vars(given) if isinstance(given, Progress) else given
    keys_of("progress", data, ["now"], _LISTS)

    def rows(key: str, read: Callable[[str, Any], Any]) -> tuple[Any, ...]:
        listed = list_of(f"progress: {key}", data.get(key, ()))
        return tuple(read(f"progress: {key}[{i}]", row) for i, row in enumerate(listed))

    progress = Progress(
        time_in_seconds("progress: now", data["now"], 0, MAX_TIME),
        rows("subtasks", _subtask),
        rows("stops", _stop),
        rows("waypoints", lambda where, row: read_waypoint(where, _as_dict(row))),
        rows("planned", _subtask),
    )
    places = [(s.crane, s.bay, s.start) for s in progress.stops] + list(progress.waypoints)
    for crane, bay, time in places:
        if bay not in rail(block, crane) or time < 0:
            raise InputError(f"progress: {crane} cannot stand at bay {bay} at {time} s")
    _require_routes(progress.subtasks, jobs, block)
    return progress


def rail(block: Block, crane: Crane) -> range:
    """The bays that a crane can drive to, whatever the relay is."""
    bays = block.relay_bays
    return range(bays.stop) if crane == "sea" else range(bays.start, block.land_end + 1)


def legs_by_job(subtasks: Sequence[Subtask], jobs: Mapping[str, Job]) -> dict[str, list[Subtask]]:
    """The subtasks of each of these jobs that has any, the one that leaves its origin first."""
    by_job: dict[str, list[Subtask]] = {}
    for subtask in subtasks:
        if subtask.job in jobs:
            by_job.setdefault(subtask.job, []).append(subtask)
    for name, legs in by_job.items():
        if len(legs) > 1:
            legs.sort(key=lambda leg: (leg.origin != jobs[name].origin, leg.pick))
    return by_job


def open_jobs(jobs: Sequence[Job], progress: Progress) -> list[Job]:
    """Those that the settled work does not take to their destinations."""
    reached = {(subtask.job, subtask.destination) for subtask in progress.subtasks}
    return [job for job in jobs if (job.id, job.destination) not in reached]


def other_crane(crane: Crane) -> Crane:
    return "land" if crane == "sea" else "sea"


def taking_over_fault(first: Subtask, destination: int, block: Block) -> str | None:
    """Why the other crane cannot take the container of this subtask on to `destination`."""
    taker, bay = other_crane(first.crane), first.destination
    if block.relay == "none":
        return "relay 'none' allows no handover"
    if block.handshake_capacity and bay != block.handshake_bay:
        return f"the handshake bay, which has a capacity, is bay {block.handshake_bay}"
    if bay not in block.reach(taker) or destination not in block.reach(taker):
        return f"{taker} cannot carry it from there to bay {destination}"
    return None


def _require_routes(subtasks: Sequence[Subtask], jobs: Mapping[str, Job], block: Block) -> None:
    rails = {crane: rail(block, crane) for crane in CRANES}
    for name, crane, origin, destination, pick, drop in subtasks:
        if name not in jobs:
            raise InputError(f"progress: job {quote(name)} is settled, and no job has that id")
        if origin not in rails[crane] or destination not in rails[crane]:
            raise InputError(
                f"progress: {crane} cannot carry job {quote(name)} "
                f"from bay {origin} to {destination}"
            )
        if not 0 <= pick <= drop:
            raise InputError(
                f"progress: job {quote(name)} cannot be picked at {pick} s and dropped at {drop} s"
            )
    for name, legs in legs_by_job(subtasks, jobs).items():
        if fault := _route_fault(jobs[name], legs, block):
            raise InputError(f"progress: job {quote(name)} {fault}")


def _route_fault(job: Job, legs: Sequence[Subtask], block: Block) -> str | None:
    first, last, relay = legs[0], legs[-1], legs[0].destination
    if first.origin != job.origin:
        return f"is first picked at bay {first.origin}, and its origin is bay {job.origin}"
    if len(legs) == 1 and relay == job.destination:
        return None
    ends = job.origin, job.destination
    if relay in ends or job.origin == job.destination or relay not in block.relay_bays:
        return f"cannot be handed over at bay {relay}"
    if len(legs) == 1:
        fault = taking_over_fault(first, job.destination, block)
        return fault and f"is handed over at bay {relay}, but {fault}"
    if len(legs) > 2 or last[1:4] != (other_crane(first.crane), relay, job.destination):
        return f"must go on from bay {relay} to {job.destination} with the other crane"
    return "ends before it is handed over" if last.drop < first.drop else None


def _subtask(where: str, row: Any) -> Subtask:
    if not isinstance(row, Subtask):
        return read_subtask(where, row)
    # A long past is validated again at each new plan, so plain values pass quickly.
    name, crane, origin, destination, pick, drop = row
    is_plain = type(name) is str and crane in CRANES and type(origin) is type(destination) is int
    if is_plain and {type(pick), type(drop)} <= {int, float} and 0 <= pick <= drop <= 1e12:
        return row
    return read_subtask(where, row.to_dict())


def _stop(where: str, given: Any) -> Stop:
    row = keys_of(where, _as_dict(given), Stop._fields, ())
    require_choice(f"crane in {where}:", row["crane"], CRANES)
    start, end = (read_time(f"{where}: {key}", row[key]) for key in ("start", "end"))
    if end <= start:
        raise InputError(f"{where} must end after it starts at {start} s, not at {end} s")
    return Stop(row["crane"], read_bay(f"{where}: bay", row["bay"]), start, end)


def _as_dict(row: Any) -> Any:
    return row._asdict() if isinstance(row, Stop | Waypoint) else row
