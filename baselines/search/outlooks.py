"""What each job can hope for, given its crane's outages and the work that is settled."""

from asc_env.kernel.bound import look_ahead
from asc_env.kernel.jit import Array, Record, kernel
from asc_env.kernel.routing import reaches
from asc_env.kernel.timing import pick_at, start_from
from asc_env.kernel.yard import NEVER, Yard


def outlooks_of(yard: Yard) -> Array:
    """`look_ahead` with no pick before a crane is free for it. Only the times are of use."""
    if yard.block["n_stays"].any():
        yard = yard._replace(jobs=yard.jobs.copy())
        _put_releases_off(yard.block, yard.jobs)
    return look_ahead(yard)


@kernel
def _put_releases_off(block: Record, jobs: Array) -> None:
    for job in jobs:
        soonest = NEVER
        for crane in range(2):
            if reaches(block, crane, job.origin) if block.flexible else crane == job.first_crane:
                pick = pick_at(block, job, crane, job.origin)
                soonest = min(soonest, start_from(block, job, pick, 0, job.release))
        job.release = soonest
