"""What a shift asks about a crane's next outage."""

from asc_env.kernel.jit import Record, inlined, subroutine
from asc_env.kernel.timing import travel
from asc_env.kernel.transition import preview
from asc_env.kernel.vehicles import io_point
from asc_env.kernel.yard import NEVER, Yard


@inlined
def next_outage(block: Record, crane: int, now: int) -> tuple[int, int]:
    """The start and the end of the first that is not over, or NEVER for both."""
    for index in range(block.n_stays[crane]):
        stay = block.stays[crane, index]
        if stay.end > now:
            return stay.start, stay.end
    return NEVER, NEVER


@inlined
def leaves_at(block: Record, crane: int, bay: int, now: int) -> int:
    """When the crane must set off from `bay` for its next outage, or NEVER."""
    start, _ = next_outage(block, crane, now)
    return NEVER if start == NEVER else start - travel(block, bay, io_point(block, crane))


@subroutine
def fits_before_outage(yard: Yard, job: Record, now: int) -> bool:
    """Whether the job's next subtask can be run before its crane's next outage."""
    _, end = next_outage(yard.block, job.crane, now)
    return end == NEVER or preview(yard, job, job.crane, job.target)[0] < end
