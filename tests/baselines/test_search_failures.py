"""A poor start, a small budget or a fault never costs the plan in hand."""

import dataclasses

import pytest
from brute_force import optimal_cost
from soak.cases import with_slack
from soak.searching import FAILURE
from support import CASES, random_moves

import asc_env
import baselines
from asc_env import Block, InputWarning, Schedule, generate
from baselines.search import workers


def test_a_start_whose_last_drop_is_half_a_second_late():
    instance = asc_env.load_instance(CASES / "search/start-off-grain.json")
    *others, last = sorted(baselines.solve(instance).schedule.subtasks, key=lambda s: s.drop)
    start = Schedule(instance, (*others, last._replace(drop=last.drop + 0.5)))
    result = baselines.solve(instance, start=start)
    assert (start.value, result.status, result.value) == (50.75, "optimal", 50.5)


def test_a_start_with_any_slack_leads_to_the_optimum():
    for seed in range(100):
        instance = random_moves(seed, 3, max_bays=7)
        start = with_slack(baselines.solve(instance).schedule, seed)
        result = baselines.solve(instance, start=start)
        assert (result.status, result.schedule.cost) == ("optimal", optimal_cost(instance)), seed


@pytest.mark.parametrize(
    ("n_jobs", "budget"),
    [(10_000, {"effort": 500}), (500, {"effort": 0}), (500, {"time_limit": 0})],
)
def test_with_any_budget_it_is_no_worse_than_nearest(n_jobs, budget):
    block = Block(relay="flexible")
    instance = generate(n_jobs, 0, block=block, objective="flow_time", interarrival=20)
    assert baselines.solve(instance, **budget).value <= baselines.solve(instance, "nearest").value


def no_memory(state):
    raise MemoryError


def an_exception(state):
    state.bound = state.cost - 1
    raise IndexError("out of bounds")


def an_invalid_plan(state):
    yard = state.new_yard()
    yard.operations[:], yard.cranes[:] = state.best.operations, state.best.cranes
    yard.operations["start"], yard.cranes["cost"] = 0, (state.bound, 0)
    state.offer(yard)


def an_unreadable_plan(state):
    an_invalid_plan(state)
    state.best.cranes["booked"] -= 1


def a_high_bound(state):
    state.raise_bound(state.cost + 1)


@pytest.mark.parametrize("gap", [0, 86_400])
@pytest.mark.parametrize(
    "fault", [no_memory, an_exception, an_invalid_plan, an_unreadable_plan, a_high_bound]
)
def test_a_fault_gives_a_warning_the_plan_in_hand_and_a_true_bound(monkeypatch, fault, gap):
    def faulty(state):
        fault(state)
        yield

    *jobs, last = generate(12, 0, interarrival=10).jobs
    jobs.append(dataclasses.replace(last, release=last.release + gap))
    instance = asc_env.Instance(jobs, objective="flow_time")
    optimum, nearest = baselines.solve(instance), baselines.solve(instance, "nearest")
    monkeypatch.setattr(workers, "beams_by_prices", faulty)
    with pytest.warns(InputWarning, match=FAILURE):
        result = baselines.solve(instance, effort=50)
    assert result.details["failure"]
    assert nearest.lower_bound <= result.lower_bound < optimum.value <= result.value
    assert result.value <= nearest.value
