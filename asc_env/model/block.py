"""A yard block and its two cranes: validated once, immutable afterwards."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

from asc_env.errors import InputError, quote, require_choice
from asc_env.model.values import keys_of, list_of, time_in_seconds, to_ticks, whole_number

MAX_BAYS = 500
MAX_BUFFER_PLACES = 100
MAX_DURATION = 3_600  # keeps any sum of ticks within 64 bits

Crane = Literal["sea", "land"]
Relay = Literal["fixed", "flexible", "none"]
CRANES: tuple[Crane, ...] = get_args(Crane)
RELAYS: tuple[Relay, ...] = get_args(Relay)
RELAY_NAMES = {"fixed": "fixed relay", "flexible": "flexible relay", "none": "relay 'none'"}


@dataclass(frozen=True, init=False)
class Block:
    """A yard block and its two cranes. The defaults are the paper's.

    Args:
        bays: The number of stack bays. Bay 0 is the seaside I/O point, and bay `bays + 1` the
            landside one.
        handshake_bay: Where the cranes hand containers over with fixed relay. By default it is the
            middle of the block.
        seconds_per_bay: The time to travel one bay, loaded or empty.
        handling_seconds: The time for one pick or one drop.
        safety_bays: The least distance between the cranes.
        start_bays: Where sea and land stand at time 0. By default they are at the two ends.
        relay: "fixed" for handovers at the handshake bay, "flexible" for handovers at any bay, or
            "none" for no handovers.
        handshake_capacity: With fixed relay, the most handed-over containers that may stand at
            the handshake bay. By default there is no limit.
        acceleration_seconds: The time from rest to top speed, and from top speed to rest.
            `seconds_per_bay` is the time at top speed.
        buffer_places: At the seaside and at the landside I/O point, the places where a container
            can stand without its vehicle: so many for those that leave, and as many for those
            that come.

    Raises:
        InputError: If a value is out of range, or does not fit the others.

    Example:
        >>> block = asc_env.Block(bays=59)
        >>> block.handshake_bay, block.start_bays
        (30, (0, 60))
    """

    bays: int
    handshake_bay: int
    seconds_per_bay: float
    handling_seconds: float
    safety_bays: int
    start_bays: tuple[int, int]
    relay: Relay
    handshake_capacity: int | None
    # With defaults, so that a block which an earlier release pickled has them too.
    acceleration_seconds: float = 0
    buffer_places: tuple[int, int] = (0, 0)

    def __init__(
        self,
        *,
        bays: int = 39,
        handshake_bay: int | None = None,
        seconds_per_bay: float = 1,
        handling_seconds: float = 3,
        safety_bays: int = 1,
        start_bays: Sequence[int] | None = None,
        relay: Relay = "fixed",
        handshake_capacity: int | None = None,
        acceleration_seconds: float = 0,
        buffer_places: Sequence[int] = (0, 0),
    ) -> None:
        land_end = whole_number("bays", bays, 1, MAX_BAYS) + 1
        safety = whole_number("safety_bays", safety_bays, 1, land_end // 2)
        if handshake_bay is None:
            handshake_bay = land_end // 2
        require_choice("relay", relay, RELAYS)
        vars(self).update(
            bays=land_end - 1,
            handshake_bay=whole_number("handshake_bay", handshake_bay, safety, land_end - safety),
            seconds_per_bay=time_in_seconds(
                "seconds_per_bay", seconds_per_bay, 0.001, MAX_DURATION
            ),
            handling_seconds=time_in_seconds("handling_seconds", handling_seconds, 0, MAX_DURATION),
            safety_bays=safety,
            start_bays=_start_bays(start_bays, land_end, safety),
            relay=relay,
            handshake_capacity=_capacity(handshake_capacity, relay),
            acceleration_seconds=time_in_seconds(
                "acceleration_seconds", acceleration_seconds, 0, MAX_DURATION
            ),
            buffer_places=_buffer_places(buffer_places),
        )

    @property
    def land_end(self) -> int:
        """The landside I/O point."""
        return self.bays + 1

    def io_point(self, crane: Crane) -> int:
        """The I/O point at the end of the block where `crane` works."""
        return 0 if crane == "sea" else self.land_end

    @property
    def relay_bays(self) -> range:
        """The bays that both cranes can reach, where a container can be handed over."""
        return range(self.safety_bays, self.land_end - self.safety_bays + 1)

    @property
    def typical_subtask_ticks(self) -> float:
        """The milliseconds for a pick, a drop and half the block's length: the features' unit."""
        length = self.land_end * to_ticks(self.seconds_per_bay)
        return to_ticks(2 * self.handling_seconds + self.acceleration_seconds) + length / 2

    def reach(self, crane: Crane) -> range:
        """The bays where `crane` may pick and drop."""
        shared = [self.handshake_bay] if self.relay == "fixed" else self.relay_bays
        return range(shared[-1] + 1) if crane == "sea" else range(shared[0], self.land_end + 1)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Block":
        """A block from `data`, a dict with any of its fields.

        Raises:
            InputError: If a key is unknown, or a value is wrong.
        """
        return cls(**keys_of("block", data, [], [field.name for field in dataclasses.fields(cls)]))

    def to_dict(self) -> dict[str, Any]:
        """The block as JSON values, which `from_dict` reads back."""
        data = dataclasses.asdict(self) | {
            "start_bays": list(self.start_bays),
            "acceleration_seconds": self.acceleration_seconds or None,
            "buffer_places": list(self.buffer_places) if any(self.buffer_places) else None,
        }
        return {key: value for key, value in data.items() if value is not None}


def _start_bays(bays: Sequence[int] | None, land_end: int, safety: int) -> tuple[int, int]:
    if bays is None:
        return 0, land_end
    if len(list_of("start_bays", bays)) != 2:
        raise InputError(f"start_bays must be two bays, sea's and land's, not {quote(bays)}")
    sea, land = (whole_number("start_bays", bay, 0, land_end) for bay in bays)
    if land - sea < safety:
        raise InputError(
            f"start_bays must put land at least {safety} beyond sea, not [{sea}, {land}]"
        )
    return sea, land


def _buffer_places(places: Sequence[int]) -> tuple[int, int]:
    if len(list_of("buffer_places", places)) != 2:
        raise InputError(
            f"buffer_places must be two numbers, sea's and land's, not {quote(places)}"
        )
    sea, land = (whole_number("buffer_places", count, 0, MAX_BUFFER_PLACES) for count in places)
    return sea, land


def _capacity(capacity: int | None, relay: Relay) -> int | None:
    if capacity is None:
        return None
    if relay != "fixed":
        raise InputError(f"handshake_capacity needs the fixed bay, not {RELAY_NAMES[relay]}")
    return whole_number("handshake_capacity", capacity, 1, 10**9)
