"""The objectives, for kernels: what a job costs, and how the jobs' costs make a plan's."""

from asc_env.kernel.jit import Record, inlined, kernel
from asc_env.kernel.yard import LAND, SEA, Yard
from asc_env.model.objectives import OBJECTIVES

MAKESPAN = OBJECTIVES.index("makespan")
FLOW_TIME = OBJECTIVES.index("flow_time")
TARDINESS = OBJECTIVES.index("tardiness")
# For a mean of max(0, finish - some time of the job's own): the field that has that time.
COUNTS_FROM = {FLOW_TIME: "release", TARDINESS: "due"}


@inlined
def job_cost(block: Record, job: Record, finish: int) -> int:
    """The cost of a job whose last drop ends at `finish`. It is never negative."""
    if block.objective == FLOW_TIME:
        return finish - job.release
    if block.objective == TARDINESS:
        return max(0, finish - job.due)
    return finish


@inlined
def combined(block: Record, cost: int, more: int) -> int:
    return cost + more if block.is_mean else max(cost, more)


@inlined
def value_of(block: Record, cost: int) -> float:
    """The objective in ticks."""
    return cost / block.n_jobs if block.is_mean else float(cost)


@kernel
def cost(yard: Yard) -> int:
    """The cost of all that is booked, in ticks. For the makespan a handover counts too."""
    block, sea, land = yard.block, yard.cranes[SEA], yard.cranes[LAND]
    if block.objective == MAKESPAN:
        return max(sea.clock, land.clock)
    return combined(block, sea.cost, land.cost)
