"""What a run trains on when it mixes objectives and real rules."""

from collections import Counter

import numpy as np
import pytest
import torch
from gymnasium import spaces

import agents
from agents.buffer import RolloutBuffer
from agents.curriculum import training_generators
from agents.settings import Settings
from asc_env import InputError, generate
from asc_env.model.instance import real_cranes

BRIEF = {"steps": 32, "envs": 1, "validation_instances": 1}
MEANS = ("vehicle_wait", "flow_time", "tardiness")


def test_the_variant_terminal_meets_every_objective_and_every_rule():
    generators = training_generators(Settings.of("terminal"))
    assert Counter(each.objective for each in generators) == dict(
        zip(MEANS, (500, 250, 250), strict=True)
    )
    rules = {rule for each in generators[:100] for rule in real_cranes(each.instance(0))}
    assert rules > {"acceleration_seconds", "buffer_places", "collect", "weight", "outages"}
    assert {1, 2, None} <= {each.block.handshake_capacity for each in generators}
    assert all(each.allowance for each in generators if each.objective == "tardiness")


@pytest.mark.parametrize("variant", ["fixed", "relay", "timed"])
def test_offline_runs_take_real_rules_too(variant, tmp_path):
    agent = agents.train(tmp_path, variant=variant, real_share=1, other_objectives=0.5, **BRIEF)
    block = {"relay": "flexible" if variant == "relay" else "fixed", "acceleration_seconds": 9}
    instance = generate(5, 0, block=block, objective="vehicle_wait", notice=(9, 90))
    assert agent.not_trained_for(instance) == []


@pytest.mark.parametrize(
    ("given", "objectives", "real_share"),
    [
        ({"variant": "terminal"}, MEANS, 0.7),
        ({"variant": "terminal", "objective": "tardiness"}, ("tardiness",), 0.7),
        ({"variant": "terminal", "block": {"bays": 20}}, MEANS, 0),
        ({"start": "terminal", "block": {"bays": 20}}, MEANS, 0),
        ({"start": "terminal", "objective": "flow_time"}, ("flow_time",), 0.7),
        ({"start": "terminal", "instances": [generate(4, 0), generate(4, 1)]}, MEANS[:1], 0),
        ({"start": "flow-time"}, ("flow_time",), 0),
    ],
)
def test_an_objective_or_a_problem_of_ones_own_replaces_the_mix(
    given, objectives, real_share, tmp_path
):
    settings = agents.train(tmp_path, **given, **BRIEF).settings
    assert (settings.objectives, settings.real_share) == (objectives, real_share)
    assert agents.train(tmp_path, resume=True).settings == settings


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"real_share": 0.5, "n_jobs": 5}, "real_share goes with the usual instances"),
        ({"real_share": 0.6, "rough_share": 0.6}, "must not add up to more than 1"),
        ({"other_objectives": 0.5, "instances": [generate(4, 0)] * 2}, "not with job lists"),
    ],
)
def test_shares_that_cannot_be_met_are_refused(given, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        agents.train(tmp_path, **given, **BRIEF)


def test_balancing_brings_the_advantages_to_one_size_and_leaves_the_returns():
    space = spaces.Dict({"cranes": spaces.Box(0, 1)})
    buffer = RolloutBuffer(1, space, spaces.Discrete(2), n_envs=3, balance=True)
    buffer.rewards[0] = [0, 2, -100]
    buffer.compute_returns_and_advantage(torch.zeros(3), np.ones(3))
    assert buffer.returns[0].tolist() == [0, 2, -100]
    assert buffer.advantages[0] == pytest.approx([0, 2 / 6**0.5, -100 / 10_002**0.5])
