"""Which jobs, by index, come before which."""

from graphlib import TopologicalSorter

from asc_env import Instance


def predecessors(instance: Instance) -> dict[int, list[int]]:
    """The jobs that each job's `after` names. Every job is listed later than those."""
    indices = {job.id: index for index, job in enumerate(instance.jobs)}
    named = {indices[job.id]: [indices[name] for name in job.after] for job in instance.jobs}
    return {job: named[job] for job in TopologicalSorter(named).static_order()}


def ancestors(instance: Instance) -> dict[int, set[int]]:
    """The jobs that each job waits for, directly or through others."""
    found: dict[int, set[int]] = {}
    for job, earlier in predecessors(instance).items():
        found[job] = set(earlier).union(*(found[other] for other in earlier))
    return found
