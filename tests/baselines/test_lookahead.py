import numpy as np
import pytest

import baselines
from asc_env import Block, InputError, Instance, Job, generate, realise


def test_it_sees_what_a_rule_for_the_next_subtask_misses():
    # The rule takes the near job first. But six others wait for the far one, and are quick.
    jobs = [Job(1, 2, id="near"), Job(5, 5, id="top")]
    jobs += [Job(5, 5, id=f"under {n}", after=["top"], pick_seconds=0) for n in range(6)]
    instance = Instance(jobs, Block(), "flow_time")
    best = baselines.solve(instance)
    looked = baselines.solve(instance, "online-lookahead", coming=0, futures=1)
    assert best.status == "optimal"
    assert looked.value == best.value < baselines.solve(instance, "online-blend").value


def test_it_beats_the_best_rule_on_busy_shifts():
    shifts = [generate(40, seed, interarrival=20, objective="flow_time") for seed in range(12)]
    looked, rule = (
        np.mean([baselines.solve(shift, method).value for shift in shifts])
        for method in ("online-lookahead", "online-blend")
    )
    assert looked < 0.97 * rule


def test_it_does_not_know_how_long_an_operation_will_take():
    # Nothing ends before 100 s, with either luck. Until then the land crane decides often.
    jobs = [
        Job(0, 30, pick_seconds=400),
        *(Job(40, 39 - n, 9 * n, None, "", 0, 0) for n in range(9)),
    ]
    instance = Instance(jobs, objective="flow_time")
    assert realise(instance, 0.3).jobs[0].pick_seconds > 100
    early = []
    for noise in (1e-9, 0.3):
        result = baselines.solve(instance, "online-lookahead", handling_noise=noise, futures=16)
        early.append([s for s in result.schedule.of("land") if s.drop < 100])
    assert early[0] == early[1] != []


def test_it_goes_on_by_the_rule_when_its_time_is_up():
    shift = generate(30, 0, interarrival=20, objective="flow_time")
    hurried = baselines.solve(shift, "online-lookahead", time_limit=0)
    assert hurried.schedule == baselines.solve(shift, "online-blend").schedule


@pytest.mark.parametrize("options", [{"futures": 0}, {"coming": -1}, {"futures": 1.5}])
def test_bad_options_are_refused_by_name(options):
    with pytest.raises(InputError, match=next(iter(options))):
        baselines.solve(generate(3, 0, objective="flow_time"), "online-lookahead", **options)
