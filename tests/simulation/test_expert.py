import dataclasses

import gymnasium
import pytest
from hypothesis import given
from support import ENV_IDS, dug_out, instances, random_moves, run_episode, scripted

import asc_env
import baselines
from asc_env import Block, InputError, Instance, Job, Result, Schedule, Subtask, expert_actions
from asc_env.model.objectives import OBJECTIVES
from asc_env.variants import variant_with_id


def replayed(plan, env_id="TwinASC-v0", n_jobs=None):
    """What the actions give in a strict environment, whose episode must end with the last one."""
    actions, instance = expert_actions(plan, env_id, n_jobs=n_jobs), plan.instance
    size = {"n_jobs": n_jobs or len(instance.jobs), "block": {"bays": instance.block.bays}}
    env = gymnasium.make(env_id, invalid_action="raise", **size)
    env.set_wrapper_attr("instance", instance)
    assert len(run_episode(env, scripted(actions))[0]) == len(actions)
    return env.unwrapped.schedule


def test_never_worse_than_the_paper_suites_best_plans():
    plans = asc_env.best_known("paper")
    assert [replayed(plan).value for plan in plans] == [plan.value for plan in plans]


@given(instances(objectives=OBJECTIVES))
def test_never_worse_with_the_fixed_bay_and_a_safety_distance_of_one(instance):
    block = dataclasses.replace(instance.block, safety_bays=1)
    instance = dataclasses.replace(instance, block=block)
    for plan in (baselines.solve(instance, "random"), baselines.solve(instance, effort=5)):
        assert replayed(plan).cost <= plan.schedule.cost


@pytest.mark.parametrize("env_id", ENV_IDS)
def test_every_environment_plays_real_moves_to_the_end_with_padding(env_id):
    relays = variant_with_id(env_id).relays
    for seed in range(25):
        instance = random_moves(seed, relay=relays[seed % len(relays)], objective="flow_time")
        assert not asc_env.check(replayed(baselines.solve(instance, "random"), env_id, n_jobs=9))


def test_a_plan_made_by_hand_is_matched():
    assert replayed(dug_out()).makespan <= dug_out().makespan


def handed_over_at(bay):
    instance = Instance([Job(5, 30, id="a")], Block(relay="flexible"))
    legs = Subtask("a", "sea", 5, bay, 5, 60), Subtask("a", "land", bay, 30, 100, 160)
    return Schedule(instance, legs)


def test_a_handover_keeps_its_cranes_and_its_bay_wherever_that_is_open():
    assert expert_actions(handed_over_at(18)) == [1, 4 + 18, 2]
    assert expert_actions(handed_over_at(18), n_jobs=50) == [1, 200 + 18, 2]
    assert expert_actions(handed_over_at(2)) == [1, 4 + 6, 2]  # the nearest between its ends


def test_online_a_crane_drives_ahead_and_lets_a_job_wait_as_the_plan_does():
    jobs = [Job(14, 13, release=14), Job(0, 19, release=13)]
    plan = baselines.solve(Instance(jobs, objective="flow_time"))
    # The short job takes 7 s. The long one waits 8 s, for 13 bays of travel, and takes 25 s.
    assert replayed(plan, "TwinASC-Online-v0").value == plan.value == (7 + 46) / 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"result": Result("none", dug_out().instance, None)}, "with a schedule"),
        ({"result": Schedule(dug_out().instance, ())}, "not valid"),
        ({"result": dug_out(), "n_jobs": 2}, "only 2 jobs"),
        ({"result": dug_out(), "env_id": "TwinASC-Relay-v0"}, "does not support"),
        ({"result": dug_out(), "env_id": "TwinASC"}, "did you mean"),
    ],
)
def test_what_cannot_be_played_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        expert_actions(**arguments)
