"""How many containers wait for the other crane, or stand in a buffer, over time."""

from collections import Counter
from itertools import accumulate
from typing import Literal, NamedTuple

from asc_env.model.block import CRANES, Crane
from asc_env.model.schedule import Schedule
from asc_env.model.values import to_seconds, to_ticks


class StockChange(NamedTuple):
    time: float
    crane: Crane  # whose drop starts or whose pick ends
    stock: int  # from then on


class BufferUse(NamedTuple):
    """The places at one I/O point for the containers that leave, or for those that come."""

    side: Crane
    way: Literal["leaving", "coming"]
    places: int
    times: list[float]  # from 0 on
    taken: list[int]  # from each time on


def handover_stock(schedule: Schedule) -> list[StockChange]:
    """A container counts from the start of its first drop to the end of its second pick."""
    jobs = {job.id: job for job in schedule.instance.jobs}
    steps: list[tuple[int, int, Crane]] = []
    for crane in CRANES:
        for bay, start, end, kind, subtask in schedule.visits(crane):
            if subtask and bay not in (jobs[subtask.job].origin, jobs[subtask.job].destination):
                steps.append((start, 1, crane) if kind == "drop" else (end, -1, crane))
    steps.sort(key=lambda step: (step[0], -step[1]))  # at a tie, the drop came first
    stocks = accumulate(step for _, step, _ in steps)
    return [
        StockChange(to_seconds(ticks), crane, stock)
        for (ticks, _, crane), stock in zip(steps, stocks, strict=True)
    ]


def buffer_use(schedule: Schedule) -> list[BufferUse]:
    """Two for each side that has places, sea's first."""
    block, uses = schedule.instance.block, []
    vehicles = schedule.vehicle_waits if any(block.buffer_places) else []
    for side, places in zip(CRANES, block.buffer_places, strict=True):
        if not places:
            continue
        at_point = {
            visit.subtask.job: visit
            for visit in schedule.visits(side)
            if visit.subtask and visit.bay == block.io_point(side)
        }
        leaving: list[tuple[int, int | None]] = []
        coming: list[tuple[int, int | None]] = []
        for vehicle in (vehicle for vehicle in vehicles if vehicle.side == side):
            arrival, visit = to_ticks(vehicle.arrival), at_point.get(vehicle.job)
            if vehicle.task == "brings":
                coming.append((arrival + to_ticks(vehicle.seconds), visit.end if visit else None))
            elif visit:
                leaving.append((visit.start, arrival))
        uses.append(BufferUse(side, "leaving", places, *_counts(leaving)))
        uses.append(BufferUse(side, "coming", places, *_counts(coming)))
    return uses


def _counts(stays: list[tuple[int, int | None]]) -> tuple[list[float], list[int]]:
    """A stay has no end if a partial plan never picks its container."""
    changes = Counter({0: 0})
    for start, end in stays:
        if end is None or start < end:
            changes[start] += 1
            if end is not None:
                changes[end] -= 1
    ticks = sorted(tick for tick, change in changes.items() if change or not tick)
    return list(map(to_seconds, ticks)), list(accumulate(changes[tick] for tick in ticks))
