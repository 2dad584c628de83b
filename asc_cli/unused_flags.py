"""Notices for flags that the chosen methods have no use for, and rules that have no effect."""

from collections.abc import Collection

from asc_cli.solvers import AGENT_METHODS, Solver
from asc_env import Instance
from asc_env.errors import warn
from asc_env.files.instances import IGNORED_WEIGHTS
from asc_env.model.block import CRANES
from asc_env.model.vehicles import collection_time, vehicle_count
from baselines.methods import takes


def point_out_unused(solvers: Collection[Solver], seed: int, time_limit: float | None) -> None:
    names = ", ".join(dict.fromkeys(solver.method for solver in solvers))
    if seed and not any(map(_is_random, solvers)):
        warn(f"--seed is not used: nothing is left to chance by {names}")
    if time_limit is not None and not any(map(_watches_the_clock, solvers)):
        warn(f"--time-limit is not used by {names}: it is for methods that can stop early")


def point_out_no_effect(instance: Instance) -> None:
    jobs, block = instance.jobs, instance.block
    if instance.objective == "makespan" and any(job.weight != 1 for job in jobs):
        warn(IGNORED_WEIGHTS)
    if instance.objective == "vehicle_wait" and not any(vehicle_count(j, block) for j in jobs):
        warn("no vehicle can wait, so every plan is as good: no job starts or ends at an I/O point")
    for side, places in zip(CRANES, block.buffer_places, strict=True):
        point = block.io_point(side)
        if places and not any(
            job.origin == point or (job.destination == point and collection_time(job) > job.release)
            for job in jobs
        ):
            warn(
                f"the buffer places at the {side}side are not used: no container comes there, "
                "and none is collected there later than its release"
            )


def _is_random(solver: Solver) -> bool:
    if solver.method in AGENT_METHODS:
        return bool(solver.options.get("samples", 1) > 1)
    return takes(solver.method, "seed")


def _watches_the_clock(solver: Solver) -> bool:
    return solver.method in AGENT_METHODS or takes(solver.method, "deadline")
