"""What a method hands back to `solve`, which times it, checks it and makes it a `Result`."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from asc_env import Schedule


class Outcome(NamedTuple):
    schedule: Schedule | None
    bound: int  # on `Schedule.cost`: in ticks, and summed over jobs for the two means
    details: Mapping[str, Any]  # JSON values
