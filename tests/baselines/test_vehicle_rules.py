"""The rules and the online methods, with vehicles, weights and outages."""

import numpy as np
import pytest
from support import random_real, with_two_futures

import baselines
from asc_env import Block, Instance, Job, generate
from baselines.methods import ONLINE_METHODS

MEANS = ("flow_time", "tardiness", "vehicle_wait")
QUICK = {"online-lookahead": {"futures": 8}, "online-replan": {"steps": 200}}
# With made-up jobs, the lookahead would not play for the few that these tests have.
vehicle_aware = pytest.mark.parametrize(
    ("method", "options"),
    [
        ("timely", {}),
        ("online-timely", {}),
        ("online-replan", {}),
        ("online-lookahead", {"coming": 0}),
    ],
)


def solve(instance, method, **options):
    return baselines.solve(instance, method, **QUICK.get(method, {}), **options)


@pytest.mark.parametrize("method", ONLINE_METHODS)
def test_an_online_method_plays_any_shift_and_knows_nothing_of_later_vehicles(method):
    for seed in range(30):
        futures = with_two_futures(random_real(seed, 10, "fixed", MEANS[seed % 3]), 120)
        noise = 0.5 * (seed % 5 == 0)
        plans = [solve(future, method, handling_noise=noise).schedule for future in futures]
        one, other = ({(s.job, s.pick) for s in plan.subtasks if s.pick < 120} for plan in plans)
        assert one == other, seed


@vehicle_aware
def test_the_heavier_of_two_waiting_vehicles_goes_first(method, options):
    # The picks end at 3 s and, after 5 bays out, a drop and 5 bays back, at 19 s.
    jobs = [Job(0, 5), Job(0, 5, weight=4)]
    result = solve(Instance(jobs, objective="vehicle_wait"), method, **options)
    assert result.value == pytest.approx((4 * 3 + 19) / 5)


@vehicle_aware
def test_a_crane_does_not_stand_loaded_while_another_vehicle_waits(method, options):
    # Fetched at once, the first container would keep the crane until 63 s. As it is, each vehicle
    # waits only for its own pick or drop.
    jobs = [Job(4, 0, collect=60), Job(0, 4, release=10)]
    assert solve(Instance(jobs, objective="vehicle_wait"), method, **options).value == 3


@pytest.mark.parametrize(
    ("method", "rivals"),
    [("timely", ["nearest", "edd", "atc"]), ("online-timely", ["online-fifo", "online-blend"])],
)
def test_timely_is_ahead_of_the_other_rules(method, rivals):
    block = Block(seconds_per_bay=1.9, acceleration_seconds=13.3, handling_seconds=17)
    vehicles = {"interarrival": 100, "notice": (120, 600), "weights": (3, 1)}
    shifts = [generate(40, n, block=block, objective="vehicle_wait", **vehicles) for n in range(12)]
    own, *others = (np.mean([solve(s, each).value for s in shifts]) for each in (method, *rivals))
    assert own < min(others)
