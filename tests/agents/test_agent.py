import dataclasses
import json
import re
import shutil
from pathlib import Path
from statistics import fmean
from types import SimpleNamespace

import gymnasium
import numpy as np
import pytest
import torch
from support import EXPECTED, case, random_actions

import agents
import baselines
from agents.agent import SHIPPED, shipped_for
from agents.policy import TorchNetwork
from agents.storage import load_tensors
from asc_env import Block, InputError, InputWarning, Instance, Job, generate

FLEXIBLE = Block(relay="flexible")


def mean_value(solve, n_jobs, count=5, **settings):
    return fmean(solve(generate(n_jobs, seed, **settings)).value for seed in range(count))


def method(name):
    return lambda instance: baselines.solve(instance, name)


@pytest.mark.parametrize("n_jobs", [10, 20, 50, 100, 200])
def test_the_shipped_agent_beats_nearest_and_from_20_jobs_the_ga(n_jobs):
    # The GA wins some small instances, so the means need more of those.
    own, nearest, ga = (
        mean_value(solve, n_jobs, count=800 // n_jobs)
        for solve in (agents.load().solve, method("nearest"), method("ga"))
    )
    assert own < nearest
    assert n_jobs < 20 or own < ga


def test_it_is_within_a_quarter_percent_of_the_optimum_at_50_jobs():
    assert mean_value(agents.load().solve, 50, 40) < 1.0025 * mean_value(baselines.solve, 50, 40)


def test_the_relay_agent_beats_the_ga_and_the_best_fixed_bay_by_5_percent():
    own = mean_value(agents.load("relay").solve, 50, block=FLEXIBLE)
    assert own < mean_value(method("ga"), 50, block=FLEXIBLE)
    assert own < 0.95 * mean_value(lambda instance: baselines.sweep(instance).best, 50)


@pytest.mark.parametrize(
    ("name", "problem", "share"),
    [
        ("online", {"objective": "flow_time"}, 0.94),
        ("online-plain", {"objective": "flow_time"}, 1),
        ("online-tardiness", {"objective": "tardiness", "allowance": (30, 90)}, 0.94),
    ],
)
def test_the_online_agents_beat_the_best_rule(name, problem, share):
    shift = {"count": 30, "interarrival": 20, **problem}
    own = mean_value(agents.load(name).solve, 60, **shift)
    assert own < share * mean_value(method("online-blend"), 60, **shift)


def test_it_never_beats_a_known_optimum():
    for name, expected in EXPECTED.items():
        result = agents.load().solve(case(name), samples=8)
        assert result.lower_bound <= expected["optimum"] <= result.value


def test_sampling_repeats_and_only_ever_helps():
    agent, instances = agents.load(), [generate(10, seed) for seed in range(20)]
    greedy = np.array([agent.solve(instance).value for instance in instances])
    sampled = [[agent.solve(i, samples=32).value for i in instances] for _ in range(2)]
    assert sampled[0] == sampled[1]
    assert (sampled[0] <= greedy).all()
    assert (sampled[0] < greedy).any()


@pytest.mark.parametrize("variant", ["fixed", "relay", "online", "flow-time", "tardiness"])
def test_numpy_and_torch_compute_the_same_small_network(variant):
    path, agent = SHIPPED / variant / "agent.safetensors", agents.load(variant)
    settings = agent.settings
    assert path.stat().st_size < 1_000_000
    tensors, rng = load_tensors(path)[0], np.random.default_rng(0)
    envs = gymnasium.make_vec(settings.env_id, 8, n_jobs=(1, 12))
    observation, _ = envs.reset(seed=0)
    network = TorchNetwork(
        observation["actions"].shape[2], observation["cranes"].shape[2], settings.width
    )
    network.actor.load_state_dict({name: torch.tensor(array) for name, array in tensors.items()})
    for _ in range(15):
        theirs = network(**{key: torch.tensor(array) for key, array in observation.items()})[0]
        ours, is_open = agent.logits(observation), observation["action_mask"] > 0
        assert ours[is_open] == pytest.approx(theirs.detach().numpy()[is_open], abs=1e-3)
        observation, *_ = envs.step(random_actions(observation, rng))


@pytest.mark.parametrize(
    ("variant", "settings", "message"),
    [
        ("fixed", {"block": FLEXIBLE}, "fixed agent does not support flexible relay"),
        ("relay", {}, "relay agent does not support fixed relay"),
        ("online", {}, "does not support the objective makespan"),
    ],
)
def test_another_problem_is_refused_by_name(variant, settings, message):
    with pytest.raises(InputError, match=message):
        agents.load(variant).solve(generate(3, 0, **settings))


def test_each_batch_of_samples_is_planned_for_half_of_the_time_left(monkeypatch):
    sizes, set_up = [], agents.Agent._simulator

    def noting(agent, instance, count, *args, **options):
        sizes.append(count)
        return set_up(agent, instance, count, *args, **options)

    monkeypatch.setattr(agents.Agent, "_simulator", noting)
    agents.load().solve(generate(1, 0), samples=1201, time_limit=60_000)
    assert sizes[-1] == 1200
    # Now each episode takes a second, and the last one ends too late.
    sizes.clear()
    monkeypatch.setattr("asc_env.deadline.time", SimpleNamespace(perf_counter=lambda: sum(sizes)))
    result = agents.load().solve(generate(1, 0), samples=1201, time_limit=17.5)
    assert (sizes, result.method) == ([1, 8, 4, 2, 1, 1, 1], "ppo-best-of-17")


def with_settings(text, **changes):
    data = json.loads(text)
    return json.dumps(data | {"settings": data["settings"] | changes}).encode()


@pytest.mark.parametrize(
    ("name", "damage", "message"),
    [
        ("agent.safetensors", lambda data: data[:1000], "is damaged"),
        ("agent.safetensors", lambda data: b"", "is damaged"),
        ("agent.safetensors", lambda data: data[:-9] + b"scribbled", "checksum"),
        ("agent.json", lambda data: data[:50], "agent.json"),
        ("agent.json", lambda data: re.sub(rb'(?<="format": ).', b"9", data), "has format 9"),
        ("agent.json", lambda data: with_settings(data, width=7), "do not fit their settings"),
    ],
)
def test_damaged_weights_give_a_clear_error(tmp_path, name, damage, message):
    folder = shutil.copytree(SHIPPED / "fixed", tmp_path / "agent")
    assert agents.load(folder).checksum == agents.load().checksum
    (folder / name).write_bytes(damage((folder / name).read_bytes()))
    with pytest.raises(InputError, match=message):
        agents.load(folder)


@pytest.mark.parametrize(
    ("variant", "settings"),
    [("fixed", {}), ("relay", {"block": FLEXIBLE}), ("online", {"objective": "flow_time"})],
)
def test_out_of_time_it_says_so_and_still_gives_a_plan(variant, settings):
    with pytest.warns(InputWarning, match="left the agent 1 decision, and"):
        result = agents.load(variant).solve(generate(4000, 0, **settings), time_limit=0)
    assert (result.details["cut_short"], result.status) == (True, "feasible")


def test_the_time_limit_ends_the_sampling():
    result = agents.load().solve(generate(3, 0), samples=100_000, time_limit=0)
    assert result.method == "ppo"


@pytest.mark.parametrize(
    ("name", "jobs", "settings"),
    [
        ("online", 60, {"objective": "flow_time"}),
        ("online-plain", 60, {"objective": "flow_time"}),
        ("fixed", 60, {}),
        ("relay", 60, {"block": FLEXIBLE}),
        ("fixed", 320, {}),  # long lists are played by kinds of job
        ("relay", 320, {"block": FLEXIBLE}),
    ],
)
def test_an_agent_that_has_met_no_due_times_ignores_them(name, jobs, settings):
    shift = generate(jobs, 0, interarrival=18, allowance=(30, 90), **settings)
    free = dataclasses.replace(shift, jobs=[dataclasses.replace(j, due=None) for j in shift.jobs])
    solve = agents.load(name).solve
    assert solve(shift).schedule.subtasks == solve(free).schedule.subtasks


@pytest.mark.parametrize(("objective", "sees_them"), [("flow_time", False), ("tardiness", True)])
def test_a_trained_offline_agent_sees_due_times_only_if_it_has_met_some(
    tmp_path, objective, sees_them
):
    brief = {"steps": 32, "envs": 1, "validation_instances": 1}
    agent = agents.train(tmp_path, variant="fixed", objective=objective, **brief)
    envs = (
        gymnasium.make("TwinASC-v0", instance=Instance([Job(0, 10, due=due)])) for due in (9, None)
    )
    due, free = (agent.logits(env.reset()[0])[0] for env in envs)
    assert (due != free) == sees_them


@pytest.mark.parametrize("objective", ["flow_time", "tardiness"])
def test_the_online_agents_keep_working_in_a_crowded_block(objective):
    block = {"handshake_capacity": 1}
    shift = generate(400, 0, block=block, interarrival=20, allowance=(30, 90), objective=objective)
    own = shipped_for(shift, online=True).solve(shift)
    assert own.value < baselines.solve(shift, "online-blend").value


def test_the_tardiness_agent_does_not_idle_while_no_job_is_urgent():
    lone = Instance([Job(0, 10, due=5000)], objective="tardiness")
    assert agents.load("online-tardiness").solve(lone).makespan == 16


def test_a_path_names_a_shipped_agent_unless_it_exists(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert agents.load(Path("relay")) is agents.load("relay")
    agents.load("fixed").save("relay")
    assert agents.load(Path("relay")).checksum == agents.load("fixed").checksum
