"""Other rules of time need an edit to `milp.timing` alone. Here they are patched into it."""

import functools
import itertools
import math
import random

import highspy
import pytest
from milp_support import any_schedule

from asc_env import Block, Instance, Job
from asc_env.model.block import CRANES
from asc_env.model.objectives import OBJECTIVES
from baselines.milp import timing
from baselines.milp.constraints import add_constraints
from baselines.milp.model import Model
from baselines.milp.optimise import bound_in_ticks
from baselines.milp.routes import routes_of
from baselines.milp.solution import as_modelled, read_schedule, set_start
from baselines.milp.solvers import Settings, solver_named


def accelerating(block, bays):
    return round(3 * abs(bays) ** 0.5, 1)


def sea_pauses(instance, job, crane, is_drop):
    released = [] if is_drop else [Period(-math.inf, job.release)]  # noqa: F821
    return released + [Period(9, 21.5)] * (crane == "sea")  # noqa: F821


@pytest.fixture(autouse=True)
def other_rules(monkeypatch):
    # Their code is replaced, as by an edit, since other modules have imported them by name.
    monkeypatch.setattr(timing.trip_seconds, "__code__", accelerating.__code__)
    monkeypatch.setattr(timing.closed_periods, "__code__", sea_pauses.__code__)
    highspy.Highs.resetGlobalScheduler(True)
    timing._steady_pace.cache_clear()
    yield
    timing._steady_pace.cache_clear()


def least_cost(instance):
    """Try every route and every order of the picks and drops, each as early as it can be."""
    block, jobs = instance.block, instance.jobs
    trip, handling = functools.partial(accelerating, block), block.handling_seconds

    def costs(left, done, finishes):
        if not any(left):
            yield {
                "makespan": max(finishes),
                "flow_time": sum(
                    end - job.release for job, end in zip(jobs, finishes, strict=True)
                ),
                "tardiness": sum(
                    max(0, e - job.due) for job, e in zip(jobs, finishes, strict=True)
                ),
            }[instance.objective]
        loaded = {ops[0][0]: index for index, ops in enumerate(left) if len(ops) % 2}
        for index, ops in enumerate(left):
            if not ops or loaded.get(ops[0][0], index) != index:
                continue
            (crane, bay), start = ops[0], jobs[index].release
            for other, there, end in done:
                near = block.safety_bays - (there - bay) * (1 if crane == "sea" else -1)
                if other == crane or near > 0:
                    start = max(start, end + trip(there - bay if other == crane else near))
            if crane == "sea" and 9 - handling + 1e-6 < start < 21.5:
                start = 21.5
            end = start + handling
            rest = [*left[:index], ops[1:], *left[index + 1 :]]
            ends = [*finishes[:index], end, *finishes[index + 1 :]]
            yield from costs(rest, [*done, (crane, bay, end)], ends)

    starts = [(crane, bay, 0) for crane, bay in zip(CRANES, block.start_bays, strict=True)]
    ways = [
        [
            [(c, bay) for c, leg in route.items() for bay in leg[:2]]
            for route in routes_of(j, instance)
        ]
        for j in jobs
    ]
    every = (costs(chosen, starts, [0] * len(jobs)) for chosen in itertools.product(*ways))
    return round(1000 * min(itertools.chain.from_iterable(every)))


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(
    ("relay", "strengthened"), [("fixed", False), ("fixed", True), ("flexible", True)]
)
def test_acceleration_and_a_pause_agree_with_brute_force(relay, strengthened, objective):
    for seed in range(6):
        chance = random.Random(f"{objective} {seed}")
        block = Block(bays=6, safety_bays=chance.choice([1, 2]), handling_seconds=2, relay=relay)
        jobs = [
            Job(*chance.sample([0, 2, 3, 7], 2), chance.choice([0, 0, 6]), chance.choice([10, 30]))
            for _ in range(2 + (relay == "fixed"))
        ]
        instance = Instance(jobs, block, objective)
        start = as_modelled(any_schedule(chance, instance))
        model = Model(instance, strengthened, start)
        add_constraints(model)
        set_start(model, start)
        assert model.problem.valid(1e-6), seed
        answer = solver_named("highs")(model.problem, Settings(math.inf, 0, 1, warm=True))
        bound = bound_in_ticks(instance, answer.bound)
        assert bound == read_schedule(model).cost == least_cost(instance), seed
