"""The matching of drops with picks, against SciPy's assignment."""

import numpy as np
from brute_force import optimal_cost
from scipy.optimize import linear_sum_assignment
from support import random_moves

import baselines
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


def test_the_search_proves_the_makespan_with_acceleration():
    for seed in range(60, 100):
        instance = random_moves(seed, 5, "fixed" if seed % 4 else None, "makespan", max_bays=8)
        instance = instance.with_block(acceleration_seconds=[2, 13.3, 0.3][seed % 3])
        result = baselines.solve(instance, effort=500)
        assert (result.schedule.cost, result.status) == (optimal_cost(instance), "optimal"), seed
