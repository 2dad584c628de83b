"""How long the vehicles on each side wait, in a few figures."""

from statistics import fmean
from typing import NamedTuple

import numpy as np

from asc_env.model.block import CRANES, Crane
from asc_env.model.instance import Instance
from asc_env.model.schedule import Schedule
from asc_env.model.vehicles import VehicleWait


class VehiclesSummary(NamedTuple):
    """The waits of the vehicles on one side, in seconds. Each counts once, whatever its weight.

    Attributes:
        side: "sea" or "land".
        vehicles: How many vehicles come there.
        mean: Their mean wait.
        p95: The 95th percentile of their waits.
        longest: The longest wait.
        worst: The first vehicle that waits so long.
    """

    side: Crane
    vehicles: int
    mean: float
    p95: float
    longest: float
    worst: VehicleWait


def vehicles_summary(schedule: Schedule) -> list[VehiclesSummary]:
    """One for each side that has vehicles, sea's first."""
    waits, summaries = schedule.vehicle_waits, []
    for side in CRANES:
        if own := [wait for wait in waits if wait.side == side]:
            seconds = [wait.seconds for wait in own]
            mean, p95 = round(fmean(seconds), 3), round(float(np.percentile(seconds, 95)), 3)
            worst = max(own, key=lambda wait: wait.seconds)
            summaries.append(VehiclesSummary(side, len(own), mean, p95, worst.seconds, worst))
    return summaries


def is_about_vehicles(instance: Instance) -> bool:
    """Whether the instance says anything of vehicles, so that their waits are worth showing."""
    return (
        instance.objective == "vehicle_wait"
        or any(instance.block.buffer_places)
        or any(job.collect is not None for job in instance.jobs)
    )
