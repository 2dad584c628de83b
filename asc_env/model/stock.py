"""How many handed-over containers wait for the other crane, over time."""

from itertools import accumulate
from typing import NamedTuple

from asc_env.model.block import CRANES, Crane
from asc_env.model.schedule import Schedule
from asc_env.model.values import to_seconds


class StockChange(NamedTuple):
    time: float
    crane: Crane  # whose drop starts or whose pick ends
    stock: int  # from then on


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
