"""What jobs' `after` lists must obey together."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from asc_env.errors import InputError, JobError, quote
from asc_env.model.job import Job

MAX_PAIRS = 100_000
_MAX_NAMED = 30  # jobs of a cycle


def require_consistent(jobs: Sequence[Job]) -> None:
    """Refuse too many pairs, an id that no job has, and a cycle."""
    pairs = sum(len(job.after) for job in jobs)
    if pairs > MAX_PAIRS:
        raise InputError(f"there are {pairs:,} 'after' pairs, and the limit is {MAX_PAIRS:,}")
    if not pairs:
        return
    indices = {job.id: index for index, job in enumerate(jobs)}
    for index, job in enumerate(jobs):
        for name in job.after:
            if name not in indices:
                cause = f"of job {quote(job.id)} names {quote(name)}, and no job has that id"
                raise JobError(index, "after", cause)
    try:
        TopologicalSorter({job.id: job.after for job in jobs}).prepare()
    except CycleError as error:
        cycle = error.args[1][::-1]
        names = [quote(name) for name in cycle]
        if len(names) > _MAX_NAMED:
            names[_MAX_NAMED - 1 : -1] = [f"{len(names) - _MAX_NAMED:,} more"]
        raise JobError(
            indices[cycle[0]], "after", f"makes a cycle: {' after '.join(names)}"
        ) from None
