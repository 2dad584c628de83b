"""The objectives, for kernels: what a job costs, and how the jobs' costs make a plan's."""

from asc_env.kernel.jit import Record, as_int64, inlined, kernel
from asc_env.kernel.yard import LAND, NEVER, SEA, Yard
from asc_env.model.objectives import OBJECTIVES

MAKESPAN = OBJECTIVES.index("makespan")
FLOW_TIME = OBJECTIVES.index("flow_time")
TARDINESS = OBJECTIVES.index("tardiness")
VEHICLE_WAIT = OBJECTIVES.index("vehicle_wait")
# For a mean of max(0, finish - some time of the job's own): the field that has that time.
COUNTS_FROM = {FLOW_TIME: "release", TARDINESS: "due"}


@inlined
def job_cost(block: Record, job: Record, finish: int) -> int:
    """The cost of a job whose last drop ends at `finish`. It is never negative.

    The wait of a vehicle that brings it comes on top, and `vehicles.py` has that.
    """
    if block.objective == MAKESPAN:
        return finish
    if block.objective == FLOW_TIME:
        return job.weight * (finish - job.release)
    if block.objective == TARDINESS:
        return job.weight * max(0, finish - job.due)
    return job.weight * max(0, finish - job.collect)


@inlined
def weight_of(block: Record, job: Record) -> int:
    """What the job adds to the block's `total_weight`."""
    if block.objective == VEHICLE_WAIT:
        return job.weight * ((job.origin % block.land_end == 0) + (job.collect != NEVER))
    return as_int64(job.weight)


@inlined
def combined(block: Record, cost: int, more: int) -> int:
    return cost + more if block.is_mean else max(cost, more)


@inlined
def value_of(block: Record, cost: int) -> float:
    """The objective in ticks."""
    return cost / max(1, block.total_weight) if block.is_mean else float(cost)


@kernel
def cost(yard: Yard) -> int:
    """The cost of all that is booked, in ticks. For the makespan a handover counts too."""
    block, sea, land = yard.block, yard.cranes[SEA], yard.cranes[LAND]
    if block.objective == MAKESPAN:
        return max(sea.clock, land.clock)
    return combined(block, sea.cost, land.cost)
