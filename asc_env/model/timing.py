"""The checker's account of how long a trip and a clearance take. It shares none with the kernel."""

from math import isqrt

from asc_env.model.block import Block, Crane
from asc_env.model.values import to_ticks


class Timing:
    """Times in ticks, for one block."""

    def __init__(self, block: Block) -> None:
        self._block, self._per_bay = block, to_ticks(block.seconds_per_bay)
        self._ramp = to_ticks(block.acceleration_seconds)

    def trip(self, bays: int) -> int:
        at_top_speed = bays * self._per_bay
        if at_top_speed >= self._ramp:
            return at_top_speed + self._ramp
        # It brakes before it has reached top speed: twice a square root, rounded up.
        return isqrt(4 * at_top_speed * self._ramp - 1) + 1 if bays else 0

    def travel(self, origin: int, destination: int) -> int:
        return self.trip(abs(destination - origin))

    def clearance(self, crane: Crane, bay: int, other_bay: int) -> int:
        """What must pass between two cranes' operations, or 0 if they do not conflict."""
        apart = other_bay - bay if crane == "sea" else bay - other_bay
        return self.trip(max(0, self._block.safety_bays - apart))
