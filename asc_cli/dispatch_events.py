"""The lines that `asc dispatch` reads and writes. docs/dispatcher.md describes them."""

import dataclasses
import json
from collections.abc import Iterator, Mapping
from typing import Any, BinaryIO

from asc_env import InputError, Job
from asc_env.errors import require_choice
from asc_env.files.json_io import fault_in_line, strict_json
from asc_env.model.values import keys_of, time_in_seconds, whole_number
from asc_env.simulation.dispatcher import Dispatcher, Move
from asc_env.simulation.job_book import LATEST, REPORTS

PROTOCOL = 1
LONGEST_LINE = 100_000  # in bytes
_KEYS = {
    "add": ("time", "job"),
    "picked": ("time", "job"),
    "dropped": ("time", "job"),
    "cancel": ("time", "job"),
    "stop": ("time", "crane", "until"),
    "advance": ("time",),
    "resend": ("after",),
}
_JOB_KEYS = [field.name for field in dataclasses.fields(Job)]
Line = dict[str, Any]


def lines_of(stream: BinaryIO) -> Iterator[bytes]:
    """Those that are not blank. Of one that is too long, only enough to show that."""
    while line := stream.readline(LONGEST_LINE + 1):
        rest = line
        while len(rest) > LONGEST_LINE and not rest.endswith(b"\n"):
            rest = stream.readline(LONGEST_LINE + 1)
        if line.strip() or len(line) > LONGEST_LINE:
            yield line


def parse(line: bytes) -> Mapping[str, Any]:
    if len(line) > LONGEST_LINE:
        raise InputError(f"the line is longer than {LONGEST_LINE:,} bytes")
    try:
        return keys_of("the line", strict_json(line.decode("utf-8-sig").rstrip()), ())
    except UnicodeDecodeError:
        raise InputError("the line is not UTF-8") from None
    except json.JSONDecodeError as error:
        raise InputError(f"the line is not one JSON object: {fault_in_line(error)}") from None


def number_of(event: Mapping[str, Any]) -> int | None:
    return whole_number("event", event["event"], 1, 2**53) if "event" in event else None


def require_form(event: Mapping[str, Any]) -> None:
    require_choice("type", keys_of("the line", event, ["type"])["type"], _KEYS)
    optional = ["event", *["crane"] * (event["type"] in REPORTS)]
    keys_of(f"the {event['type']} line", event, ["type", *_KEYS[event["type"]]], optional)
    if "time" in event:
        time_in_seconds("time", event["time"], 0, LATEST)


def tell(dispatcher: Dispatcher, event: Mapping[str, Any]) -> None:
    """Pass on an event of the right form. If it is refused, nothing has changed."""
    time = event["time"]
    match event["type"]:
        case "add":
            job = keys_of("job", event["job"], ["id", "origin", "destination"], _JOB_KEYS)
            if job["id"] == "":
                raise InputError("the job's id is empty, so no report could name it")
            dispatcher.add(Job(**{"release": time, **job}), time)
        case "picked":
            dispatcher.picked(event["job"], time, event.get("crane"))
        case "dropped":
            dispatcher.dropped(event["job"], time, event.get("crane"))
        case "cancel":
            dispatcher.cancel(event["job"], time)
        case "stop":
            until = time_in_seconds("until", event["until"], 0, LATEST)
            dispatcher.stop(event["crane"], max(until, time))


def order_line(number: int, move: Move) -> Line:
    fields = {key: value for key, value in move._asdict().items() if value is not None}
    return {"type": "carry" if move.job else "drive", "order": number, **fields}
