"""The transition under the rules of real cranes and vehicles, against the checker."""

import numpy as np
import pytest
from brute_force import optimal_cost, trip_ticks
from support import REAL, case, random_real, random_remainder

from asc_env import Block, check, generate
from asc_env.kernel.objectives import cost
from asc_env.kernel.orders import run_order
from asc_env.kernel.routing import new_yard
from asc_env.kernel.timing import trip_table
from asc_env.kernel.translation import read_schedule
from asc_env.model.timing import Timing


def booked_at_random(instance, seed):
    yard = new_yard(instance)
    order = np.random.default_rng(seed).permutation(np.arange(len(instance.jobs)).repeat(2))
    run_order(yard, order)
    return yard


@pytest.mark.parametrize(
    ("bays", "ticks"), [(0, 0), (1, 10_054), (6, 24_627), (7, 26_600), (20, 51_300)]
)
def test_a_trip_with_acceleration(bays, ticks):
    block = Block(seconds_per_bay=1.9, acceleration_seconds=13.3)
    assert trip_table(block)[bays] == Timing(block).trip(bays) == ticks


@pytest.mark.parametrize("per_bay", [0.001, 1, 1.9, 7.2, 3600])
@pytest.mark.parametrize("ramp", [0, 0.001, 4, 13.3, 3600])
def test_all_accounts_of_a_trip_agree_and_no_stop_saves_time(per_bay, ramp):
    block = Block(bays=500, seconds_per_bay=per_bay, acceleration_seconds=ramp)
    table, timing = trip_table(block), Timing(block)
    assert table.tolist() == [timing.trip(bays) for bays in range(502)]
    assert table.tolist() == [trip_ticks(block, bays) for bays in range(502)]
    assert np.diff(table).min() >= round(1000 * per_bay)
    assert all((table[bays] + table[: 502 - bays] >= table[bays:]).all() for bays in range(502))


@pytest.mark.parametrize("name", [name for name in REAL if "optimum" in REAL[name]])
def test_brute_force_finds_the_known_optima(name):
    instance = case(name)
    value = instance.value_of(optimal_cost(instance))
    assert value == pytest.approx(REAL[name]["optimum"], abs=1e-5)


def test_any_order_is_valid_and_costs_what_the_model_says():
    for seed in range(1_500):
        instance = random_real(seed, max_jobs=12)
        yard = booked_at_random(instance, seed)
        schedule = read_schedule(yard, instance)
        assert (check(schedule), cost(yard)) == ([], schedule.cost), seed


def test_no_order_beats_brute_force_after_settled_work():
    met = 0
    for seed in range(300):
        instance = random_remainder(seed, max_jobs=3, relay="fixed")
        found = min(cost(booked_at_random(instance, order)) for order in range(20))
        best = optimal_cost(instance)
        assert found >= best, seed
        met += found == best
    assert met > 280  # the best order need not be optimal


def test_a_generator_sends_vehicles_and_keeps_the_moves_of_its_seed():
    plain = generate(200, 3, interarrival=50, stack_moves=0.2)
    real = generate(200, 3, interarrival=50, stack_moves=0.2, notice=(120, 600), weights=(3, 2))
    for before, job in zip(plain.jobs, real.jobs, strict=True):
        ends = job.origin, job.destination
        assert (*ends, job.release) == (before.origin, before.destination, before.release)
        assert job.weight == (3 if 0 in ends else 2 if 40 in ends else 1)
        if job.destination in (0, 40):
            assert 120 <= job.collect - job.release <= 600
        else:
            assert job.collect is None
