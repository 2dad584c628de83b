from collections import Counter

import numpy as np
import pytest
from support import random_actions

import agents
import baselines
from agents.agent import SHIPPED
from agents.network import Network
from agents.storage import load_tensors
from asc_env import Block, check, generate
from asc_env.simulation.job_groups import JobGroups
from asc_env.simulation.simulator import Simulator
from asc_env.variants import ENV_IDS, variant_named

BY_KIND = [each for each in map(variant_named, ENV_IDS) if each.actions_per_job]
LISTS = {
    "plain": {},
    "releases": {"interarrival": 15},
    "due times": {"allowance": (10, 3000), "objective": "tardiness"},
    "real moves": {"buried": 0.4, "tier_seconds": 2},
    "vehicles": {
        "objective": "vehicle_wait",
        "notice": (10, 3000),
        "outages": [{"crane": "sea", "start": 300, "end": 400}],
    },
}


def open_rows(views, weights=None):
    counted = Counter()
    for action in np.flatnonzero(views.action_mask[0]):
        counted[views.actions[0, action].tobytes()] += 1 if weights is None else weights[action]
    return counted


@pytest.mark.parametrize("settings", LISTS.values(), ids=LISTS)
@pytest.mark.parametrize("variant", BY_KIND, ids=lambda variant: variant.name)
def test_the_kinds_show_what_the_whole_observation_shows(variant, settings):
    capacity = 2 if "buried" in settings and variant.relays[0] == "fixed" else None
    block = Block(bays=15, relay=variant.relays[0], handshake_capacity=capacity)
    kinds = JobGroups(variant.env_id, instance=generate(150, 0, block=block, **settings))
    tensors = load_tensors(SHIPPED / variant.name / "agent.safetensors")[0]
    network = Network(agents.load(variant.name).settings, tensors)
    views = kinds.start()
    assert len(kinds.weights) < 150 * variant.actions_per_job
    while not kinds.over[0]:
        whole = kinds.restore(0, kinds.snapshot(0))
        assert open_rows(views, kinds.weights) == open_rows(whole)
        assert (views.cranes == whole.cranes).all()
        action = network.logits(views._asdict(), kinds.weights).argmax()
        logits = network.logits(whole._asdict())[0]
        alike = (whole.actions[0] == views.actions[0, action]).all(axis=1)
        assert logits[alike].max() == pytest.approx(logits.max(), abs=1e-3)
        views = kinds.step(np.array([action]))
    assert not check(kinds.schedule(0))


@pytest.mark.parametrize("name", ["fixed", "relay"])
def test_a_long_list_gets_as_good_a_plan_as_job_by_job(name, monkeypatch):
    agent, block = agents.load(name), Block(relay=variant_named(name).relays[0])
    instance = generate(400, 0, block=block, interarrival=10, allowance=(60, 600))
    by_kind = agent.solve(instance)
    monkeypatch.setattr("agents.agent._LONG_LIST", 401)
    assert by_kind.value == pytest.approx(agent.solve(instance).value, rel=0.005)
    assert by_kind.details["invalid_actions"] == 0


@pytest.mark.parametrize("interarrival", [10, 15, 22])
def test_the_agent_does_not_wait_for_far_off_jobs(interarrival):
    """Training has few lists with releases and no long ones, so new weights can fail here alone."""
    lists = [generate(1000, seed, interarrival=interarrival) for seed in range(3)]
    by_rule = sum(baselines.solve(each, "nearest").value for each in lists)
    assert sum(agents.load("fixed").solve(each).value for each in lists) <= 1.01 * by_rule


@pytest.mark.parametrize("steps", [0, 1, 2, 9])
@pytest.mark.parametrize("variant", list(map(variant_named, ENV_IDS)), ids=ENV_IDS)
def test_an_episode_can_be_ended_at_once_from_any_step(variant, steps):
    for relay in variant.relays:
        block = Block(relay=relay, handshake_capacity=1 if relay == "fixed" else None)
        instance = generate(30, steps, block=block, buried=0.5, interarrival=5)
        simulator = Simulator(variant.env_id, 1, instance=instance)
        views, rng = simulator.start(), np.random.default_rng(0)
        for _ in range(steps):
            views = simulator.step(random_actions(views._asdict(), rng))
        simulator.finish()
        assert simulator.over.all()
        assert not check(simulator.schedule(0))
