"""The beam's guide for any objective and any rule: the cost if no job were in another's way.

It is weak, and so is used only where `assumptions.py` rules the other two out.
"""

from asc_env.kernel.jit import Array, Record, inlined, kernel
from asc_env.kernel.objectives import combined, job_cost
from asc_env.kernel.timing import duration, tail
from baselines.search.beam.expansion import expand
from baselines.search.beam.states import FINISHED, Beam, bay_of
from baselines.search.beam.steps import free_at, soonest_arrival


@inlined
def _survey(beam: Beam, guide: None, state: Record, cranes: Array, job_status: Array) -> int:
    return 0


@inlined
def _judge(
    beam: Beam, guide: None, state: Record, cranes: Array, job_status: Array, freed: int
) -> tuple[int, float]:
    yard, block, own = beam.yard, beam.yard.block, cranes[freed]
    bound, (free, position) = state.cost, free_at(yard, cranes[1 - freed])
    for index in range(state.first, len(job_status)):
        job = yard.jobs[index]
        if index == cranes[1 - freed].job:
            finish = free + tail(block, job, position)
        elif job_status[index] == FINISHED or (index == state.job and own.bay == job.destination):
            continue
        elif index == state.job:
            finish = own.clock + tail(block, job, own.bay)
        else:
            bay = bay_of(job, job_status[index])
            pick = max(beam.notes[index].head, soonest_arrival(yard, cranes, bay))
            finish = pick + duration(block, job, bay, job.destination)
        bound = combined(block, bound, job_cost(block, job, finish))
    beam.cursor[0].work += (len(job_status) - state.first) // 4
    return bound, bound + (own.clock + max(own.clock, free)) / 16


@kernel
def expand_by_jobs(beam: Beam, guide: None, work: int) -> bool:
    return expand(beam, guide, work, _survey, _judge)
