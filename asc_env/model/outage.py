"""The times for which a crane is out of service."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from asc_env.errors import InputError, quote, require_choice
from asc_env.model.block import CRANES, Block, Crane
from asc_env.model.job import MAX_TIME
from asc_env.model.timing import Timing
from asc_env.model.values import keys_of, list_of, time_in_seconds, to_seconds, to_ticks

MAX_OUTAGES = 50  # of each crane


class Outage(NamedTuple):
    """A time for which a crane stands empty at its own I/O point, where it is in nobody's way.

    Attributes:
        crane: "sea" or "land".
        start: When it must be there, in seconds.
        end: When it may work or leave again.
    """

    crane: Crane
    start: float
    end: float

    def __str__(self) -> str:
        return f"{self.crane}'s outage from {self.start} to {self.end} s"


def valid_outages(given: Any, block: Block) -> tuple[Outage, ...]:
    """Outages, or dicts of their fields, in order of their starts."""
    rows = list_of("outages", given)
    outages = [_valid_outage(f"outages[{index}]", row) for index, row in enumerate(rows)]
    outages.sort(key=lambda outage: outage.start)
    for crane, start_bay in zip(CRANES, block.start_bays, strict=True):
        own = [outage for outage in outages if outage.crane == crane]
        if len(own) > MAX_OUTAGES:
            raise InputError(f"{crane} has {len(own)} outages, and the limit is {MAX_OUTAGES}")
        for earlier, later in pairwise(own):
            if later.start < earlier.end:
                raise InputError(f"{earlier} overlaps {later}")
        if own and (ticks := Timing(block).travel(start_bay, block.io_point(crane))) > to_ticks(
            own[0].start
        ):
            raise InputError(
                f"{own[0]} begins too soon: from bay {start_bay} the crane needs "
                f"{to_seconds(ticks)} s to reach its I/O point"
            )
    return tuple(outages)


def _valid_outage(where: str, row: Any) -> Outage:
    if not isinstance(row, Mapping | Outage):
        raise InputError(f"{where} must give a crane, a start and an end, not {quote(row)}")
    row = keys_of(where, row._asdict() if isinstance(row, Outage) else row, Outage._fields, ())
    require_choice(f"crane in {where}:", row["crane"], CRANES)
    start, end = (
        time_in_seconds(f"{where}: {key}", row[key], 0, MAX_TIME) for key in ("start", "end")
    )
    if end <= start:
        raise InputError(f"{where} must end after it starts at {start} s, not at {end} s")
    return Outage(row["crane"], start, end)
