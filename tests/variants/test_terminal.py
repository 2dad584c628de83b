"""What `TwinASC-Terminal-v0` shows. On the paper's block a typical subtask takes 26 s."""

import math

import gymnasium
import numpy as np
import pytest
from support import random_actions, random_real

import baselines
from asc_env import Block, Instance, Job, Outage, rollout
from asc_env.variants.shift import WAIT
from asc_env.variants.terminal import VARIANT

SUBTASK = 26


def first_columns(instance):
    """By name, as quantities: without their gains."""
    observation, _ = gymnasium.make(VARIANT.env_id, instance=instance).reset(seed=0)
    tables = {"actions": VARIANT.action_features, "cranes": VARIANT.crane_features}
    return {
        feature.name: column / feature.scale.gain
        for key, features in tables.items()
        for feature, column in zip(features, observation[key].T, strict=True)
    }


def count(number):
    return number / (number + 3)


@pytest.mark.parametrize(
    ("objective", "flags"),
    [("flow_time", [0, 0]), ("tardiness", [1, 0]), ("vehicle_wait", [0, 1])],
)
def test_the_objective_is_an_input(objective, flags):
    seen = first_columns(Instance([Job(0, 10)], objective=objective))
    assert [seen["for_tardiness"][0], seen["for_vehicles"][1]] == flags


def test_vehicles_buffers_and_weights_show():
    # The first container stands in the one place, and the second is still on its vehicle. The third
    # could be dropped at 23 s, 37 s before its vehicle comes, and would end 34 s before that.
    jobs = [Job(0, 5), Job(0, 6, weight=4), Job(10, 0, collect=60)]
    seen = first_columns(Instance(jobs, Block(buffer_places=(1, 0)), "vehicle_wait"))
    assert seen["frees_place"][:3].tolist() == [1, 0, 0]
    assert seen["holds_vehicle"][:3].tolist() == [0, 1, 0]
    assert seen["weight"][:3] == pytest.approx([math.log(w / 2) for w in (1, 4, 1)])
    assert seen["early_by"][:3] == pytest.approx([0, 0, 37 / SUBTASK])
    assert seen["slack"][2] == pytest.approx(34 / SUBTASK)
    assert seen["held_up"] == pytest.approx([count(4 / 2), 0])
    assert seen["due_later"] == pytest.approx([count(math.exp(-34 / SUBTASK / 8) / 2), 0])
    assert seen["brought"] == pytest.approx([5 / 6, 0])
    assert seen["fetched"] == pytest.approx([1 / 6, 0])
    assert (seen["free_places"].tolist(), seen["spare_places"].tolist()) == ([0, 0], [0.5, 0])


def test_an_outage_and_the_room_at_the_handshake_bay_show():
    # The job ends at 16 s at bay 10, from where the crane has to leave at 68 s.
    block, outage = Block(handshake_capacity=1), Outage("sea", 78, 130)
    seen = first_columns(Instance([Job(0, 10)], block, "flow_time", outages=[outage]))
    assert seen["leaves_in"][[0, WAIT]] == pytest.approx([2, 3])
    assert seen["outage_in"] == pytest.approx([3, 8])
    assert seen["outage_length"] == pytest.approx([count(2), 0])
    assert seen["room"].tolist() == [0.5, 0.5]


def test_a_container_that_the_other_crane_will_bring_is_awaited():
    # It can be at bay 20 by 26 s, and be picked a second later. The innermost post is bay 19.
    seen = first_columns(Instance([Job(40, 5)], objective="flow_time"))
    assert seen["awaited_in"][0] == pytest.approx(27 / SUBTASK)
    assert seen["awaited_travel"][[WAIT, -1]] == pytest.approx([20 / SUBTASK, 1 / SUBTASK])
    assert seen["awaited_slack"][[WAIT, -1]] == pytest.approx([7 / SUBTASK] * 2)
    assert not seen["rehearsed"].any()


def test_only_the_four_best_subtasks_are_rehearsed():
    seen = first_columns(
        Instance([Job(bay, 0) for bay in (18, 2, 15, 4, 6, 8)], objective="flow_time")
    )
    assert seen["rehearsed"][:6].tolist() == [0, 1, 0, 1, 1, 1]
    assert seen["rehearsed"][WAIT:].tolist() == [1, 1, 0, 0, 0, 1]  # it waits at its first post
    assert seen["timely"].nonzero()[0].tolist() == [1]


def test_a_rehearsed_cost_counts_in_jobs_of_the_usual_weight():
    # With the long job first they end at 16 and 34 s, and with the short one first at 8 and 26 s.
    seen = first_columns(
        Instance([Job(0, 10, weight=5), Job(0, 2, weight=5)], objective="flow_time")
    )
    assert seen["rehearsed_cost"][:2] == pytest.approx([16 / SUBTASK, 0])


def shifts(number):
    for seed in range(number):
        yield seed, random_real(seed, 12, "fixed", VARIANT.objectives[seed % 3])


def test_the_column_timely_plays_that_rule():
    column = [feature.name for feature in VARIANT.action_features].index("timely")
    for seed, shift in shifts(30):
        played = rollout(
            shift, lambda seen: seen["actions"][:, column].argmax(), env_id=VARIANT.env_id
        )
        assert played.schedule == baselines.solve(shift, "online-timely").schedule, seed


@pytest.mark.parametrize("options", [{}, {"bound_features": False}, {"handling_noise": 0.5}])
def test_it_adds_columns_to_the_online_shift_and_changes_nothing_else(options):
    for seed, shift in shifts(40):
        ids, rng = ("TwinASC-Online-v0", VARIANT.env_id), np.random.default_rng(seed)
        envs = [gymnasium.make(env_id, instance=shift, **options).unwrapped for env_id in ids]
        plain, own = ((env.reset(seed=seed)[0], 0, False) for env in envs)
        while not plain[2]:
            for key, array in plain[0].items():
                assert np.array_equal(array, own[0][key][..., : array.shape[-1]])
            assert not own[0]["actions"][own[0]["action_mask"] == 0].any()
            action = random_actions(plain[0], rng)
            plain, own = (env.step(action) for env in envs)
            assert plain[1:3] == own[1:3]
        assert envs[0].schedule == envs[1].schedule
