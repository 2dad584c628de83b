import dataclasses
from statistics import fmean

import gymnasium
import numpy as np
import pytest
from brute_force import optimal_cost

import agents
import baselines
from agents.network import layer_shapes
from agents.settings import Settings
from asc_cli.solvers import Solver
from asc_env import Block, InputError, InputWarning, generate
from asc_env.variants import ENV_IDS, variant_named

OFFLINE = [
    (variant, relay, objective)
    for variant in map(variant_named, ENV_IDS)
    if not variant.hides_future
    for relay in variant.relays
    for objective in variant.objectives
]


def untrained(variant, objective):
    rng, (actions, cranes) = np.random.default_rng(0), variant.feature_names(True)
    tensors = {
        f"{layer}.{part}": rng.normal(0, 0.2, size).astype(np.float32)
        for layer, shape in layer_shapes(len(actions), len(cranes), 8).items()
        for part, size in (("weight", shape), ("bias", shape[0]))
    }
    return agents.Agent(Settings.of(variant=variant.name, objective=objective, width=8), tensors)


@pytest.mark.parametrize("n_jobs", [10, 20])
def test_a_beam_of_32_is_close_to_the_optimum(n_jobs):
    instances = [generate(n_jobs, seed) for seed in range(5000, 5040)]
    values = [agents.load().solve(instance, beam=32).value for instance in instances]
    assert fmean(values) < 1.0015 * fmean(baselines.solve(each).value for each in instances)


@pytest.mark.parametrize(("variant", "relay", "objective"), OFFLINE)
def test_it_improves_any_agent_on_real_moves(variant, relay, objective):
    agent, gains = untrained(variant, objective), []
    block = Block(relay=relay, handshake_capacity=1 if relay == "fixed" else None)
    moves = {"buried": 0.5, "tier_seconds": 2, "interarrival": 10, "allowance": (20, 60)}
    for seed in range(3):
        instance = generate(7, seed, block=block, objective=objective, **moves)
        result = agent.solve(instance, beam=8)
        assert result.method == "ppo-beam-8"
        gains.append(agent.solve(instance).value - result.value)
    assert min(gains) >= 0 < max(gains)


@pytest.mark.parametrize("objective", ["makespan", "flow_time"])
def test_a_wide_beam_finds_the_optimum_without_guidance(objective):
    agent = untrained(variant_named("fixed"), objective)
    for seed in range(4):
        instance = generate(4, seed, objective=objective)
        assert agent.solve(instance, beam=1000).schedule.cost == optimal_cost(instance)


def test_out_of_time_it_gives_the_greedy_plan():
    agent, instance = agents.load("relay"), generate(12, 0, block=Block(relay="flexible"))
    result = agent.solve(instance, beam=32, time_limit=0)
    assert (result.value, result.details["narrowest_beam"]) == (agent.solve(instance).value, 0)


def test_a_beam_too_wide_for_memory_is_narrowed(monkeypatch):
    monkeypatch.setattr("agents.agent._MAX_BEAM_JOBS", 48)
    with pytest.warns(InputWarning, match="at most 4 wide, not 32"):
        result = agents.load("relay").solve(generate(12, 0, block=Block(relay="flexible")), beam=32)
    assert result.details["narrowest_beam"] == 4


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("ppo", {"beam": 0}, "beam must be between"),
        ("ppo", {"beam": 2, "samples": 2}, "either samples or beam"),
        ("online-ppo", {"beam": 2}, "online agent takes no beam"),
    ],
)
def test_wrong_options_are_refused(method, options, message):
    agent, instance = agents.load("fixed" if method == "ppo" else "online"), generate(3, 0)
    with pytest.raises(InputError, match=message):
        agent.solve(dataclasses.replace(instance, objective=agent.settings.objective), **options)
    with pytest.raises(InputError, match=message):
        Solver(method, options=options)


def test_the_command_passes_the_width_on():
    solver = Solver.from_flags("ppo", 0, None, ["beam=4"], None, None)
    assert solver(generate(6, 0)).method == "ppo-beam-4"


def test_logits_are_masked_and_alike_alone_and_in_a_batch():
    batch, _ = gymnasium.make_vec("TwinASC-v0", 4, n_jobs=(2, 9)).reset(seed=0)
    logits = agents.load().logits(batch)
    assert (np.isneginf(logits) == (batch["action_mask"] == 0)).all()
    for index, row in enumerate(logits):
        alone = agents.load().logits({key: array[index] for key, array in batch.items()})
        assert alone == pytest.approx(row, abs=1e-3)


@pytest.mark.parametrize("env_id", list(ENV_IDS.values())[1:])
def test_another_environments_observation_is_refused(env_id):
    reset = gymnasium.make(env_id, n_jobs=4).reset(seed=0)
    with pytest.raises(InputError, match="needs an observation of TwinASC-v0"):
        agents.load().logits(reset[0])
    with pytest.raises(InputError, match="of TwinASC-v0 has actions"):
        agents.load()(reset)
