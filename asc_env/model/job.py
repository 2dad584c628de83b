"""One container's move, and what makes it valid by itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from asc_env.errors import InputError, JobError, quote
from asc_env.model.block import CRANES, MAX_DURATION, Block
from asc_env.model.values import time_in_seconds, whole_number

MAX_ID_LENGTH = 200
MAX_WEIGHT = 1_000
MAX_TIME = 10_000_000  # keeps any sum of ticks within 64 bits


@dataclass(frozen=True)
class Job:
    """One container's move. An instance validates its jobs, and names those with no `id`.

    Attributes:
        origin: The bay where the container is picked.
        destination: The bay where it is dropped. In a stack bay that may be the origin.
        release: The earliest start of its first pick, in seconds.
        due: When its last drop should end, or `None` if it is never late.
        id: Its name, which no other job of the instance has.
        pick_seconds: The length of its first pick, in place of the block's `handling_seconds`.
        drop_seconds: The length of its last drop, likewise.
        after: The ids of the jobs whose last drops must end before its first pick starts.
        notes: Text for the work list, as pairs of a heading and a cell. A dict serves too.
        collect: For a job that ends at an I/O point, when the vehicle that collects it arrives. By
            default that is its release. The container may be picked and carried before then.
        weight: How much it counts in a mean, as a whole number from 1 to 1,000.
    """

    origin: int
    destination: int
    release: float = 0
    due: float | None = None
    id: str = ""
    pick_seconds: float | None = None
    drop_seconds: float | None = None
    after: Sequence[str] = ()
    notes: Sequence[tuple[str, str]] = ()
    collect: float | None = None
    weight: int = 1

    def to_dict(self) -> dict[str, Any]:
        """The job as JSON values, without those that are at their defaults."""
        data: dict[str, Any] = {"id": self.id, "origin": self.origin}
        data["destination"] = self.destination
        if self.release:
            data["release"] = self.release
        for key in ("due", "collect", "pick_seconds", "drop_seconds"):
            if (seconds := getattr(self, key)) is not None:
                data[key] = seconds
        if self.weight != 1:
            data["weight"] = self.weight
        if self.after:
            data["after"] = list(self.after)
        if self.notes:
            data["notes"] = dict(self.notes)
        return data


def validate_job(job: Job, index: int, block: Block) -> Job:
    """`job` with plain, valid values. It is named after `index` if it has no id."""

    def field(name: str, read: Any, high: int, low: int = 0) -> Any:
        try:
            return read(name, getattr(job, name), low, high)
        except InputError as error:
            raise JobError(index, name, str(error).removeprefix(f"{name} ")) from None

    def optional(name: str, high: int) -> Any:
        return None if getattr(job, name) is None else field(name, time_in_seconds, high)

    if not isinstance(job, Job):
        raise InputError(f"jobs[{index}] must be a Job, not {quote(job)}")
    origin = field("origin", whole_number, block.land_end)
    destination = field("destination", whole_number, block.land_end)
    name = _valid_id(job.id, index, "id") or str(index)
    if fault := _carrying_fault(origin, destination, name, block):
        raise JobError(index, "destination", fault)
    release, due = field("release", time_in_seconds, MAX_TIME), optional("due", MAX_TIME)
    handling = optional("pick_seconds", MAX_DURATION), optional("drop_seconds", MAX_DURATION)
    after, notes = _valid_after(job.after, index), _valid_notes(job.notes, index)
    collect, weight = optional("collect", MAX_TIME), field("weight", whole_number, MAX_WEIGHT, 1)
    if collect is not None and destination not in (0, block.land_end):
        fault = f"needs a vehicle, but job {quote(name)} ends in the stack, at bay {destination}"
        raise JobError(index, "collect", fault)
    return Job(origin, destination, release, due, name, *handling, after, notes, collect, weight)


def _carrying_fault(origin: int, destination: int, name: str, block: Block) -> str | None:
    if origin == destination and origin in (0, block.land_end):
        return f"equals the origin, bay {origin}, which is an I/O point and has no stack"
    if block.relay == "none" and not any(
        origin in block.reach(crane) and destination in block.reach(crane) for crane in CRANES
    ):
        return (
            f"is bay {destination}, and no one crane can carry job {quote(name)} there from bay "
            f"{origin}: relay 'none' allows no handover"
        )
    return None


def _valid_after(after: Any, index: int) -> tuple[str, ...]:
    if after is None:
        return ()
    if not isinstance(after, list | tuple):
        raise JobError(index, "after", f"must be a list of ids, not {quote(after)}")
    return tuple(dict.fromkeys(_valid_id(name, index, "after") for name in after)) if after else ()


def _valid_notes(notes: Any, index: int) -> tuple[tuple[str, str], ...]:
    if notes is None or notes == ():
        return ()
    pairs = list(notes.items()) if isinstance(notes, Mapping) else notes
    if not isinstance(pairs, list | tuple) or not all(map(_is_note, pairs)):
        raise JobError(index, "notes", f"must give a text for each heading, not {quote(notes)}")
    if len(dict(pairs)) < len(pairs):
        raise JobError(index, "notes", f"repeat a heading: {quote(notes)}")
    return tuple(dict(pairs).items())


def _is_note(pair: Any) -> bool:
    return isinstance(pair, list | tuple) and [isinstance(part, str) for part in pair] == [True] * 2


def _valid_id(value: Any, index: int, field: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | Integral):
        raise JobError(index, field, f"must be text or a whole number, not {quote(value)}")
    name = str(value)
    if len(name) > MAX_ID_LENGTH:
        raise JobError(index, field, f"is longer than {MAX_ID_LENGTH} characters")
    if has_control_characters(name):
        raise JobError(index, field, f"contains a control character: {quote(name)}")
    return name


def has_control_characters(text: str) -> bool:
    # isprintable refuses every space but the ASCII one, and people do type the others.
    return not text.isprintable() and any(
        not (letter.isprintable() or letter in "\u00a0\u200c\u200d\u202f\u3000") for letter in text
    )
