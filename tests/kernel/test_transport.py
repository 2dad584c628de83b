"""The matching of drops with picks, against SciPy's assignment."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from asc_env import Block, Instance, Job, lower_bound
from asc_env.kernel.assumptions import Problem
from asc_env.kernel.jit import kernel
from asc_env.kernel.tour import ARC
from asc_env.kernel.translation import block_row
from asc_env.kernel.transport import match_arcs, new_transport, time_from
from asc_env.model.timing import Timing

BLOCK = Block(bays=11, seconds_per_bay=1.9, acceleration_seconds=13.3)


@kernel
def times_from_each(block, transport, arcs, times):
    match_arcs(block, transport, 0, arcs)
    for index, arc in enumerate(arcs):
        times[index] = time_from(transport, 0, arc.origin) if arc.count else 0


def by_assignment(arcs, first):
    subtasks, timing = arcs.repeat(arcs["count"]), Timing(BLOCK)
    picks = subtasks["origin"].tolist()
    picks.remove(first)
    costs = np.array(
        [[*(timing.travel(s["destination"], bay) for bay in picks), s["tail"]] for s in subtasks]
    )
    return subtasks["work"].sum() + costs[linear_sum_assignment(costs)].sum()


def test_it_stays_exact_as_subtasks_come_and_go():
    rng, block = np.random.default_rng(0), block_row(Problem(BLOCK, "makespan"))
    arcs, transport = np.zeros(9, ARC), new_transport(BLOCK.land_end)
    for _ in range(400):
        for arc in rng.choice(len(arcs), rng.integers(1, 5)):
            tail = rng.choice([0, rng.integers(60_000)])
            count = rng.choice([0, 0, 1, 1, 4])
            arcs[arc] = *rng.integers(13, size=2), rng.integers(50_000), count, tail, 0
        times = np.zeros(len(arcs), np.int64)
        times_from_each(block, transport, arcs, times)
        for arc, time in zip(arcs, times, strict=True):
            assert time == (by_assignment(arcs, arc["origin"]) if arc["count"] else 0)


def test_the_bound_counts_the_start_and_the_stop_of_an_empty_trip():
    block = Block(acceleration_seconds=4)
    # Three trips of 10 + 4 s, and four operations of 3 s.
    assert lower_bound(Instance([Job(0, 10), Job(0, 10)], block)) == 54
