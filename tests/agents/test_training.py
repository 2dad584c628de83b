import json
import os
from concurrent.futures import ThreadPoolExecutor

import gymnasium
import numpy as np
import pytest
import torch
from gymnasium.utils.env_checker import data_equivalence
from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.utils import get_action_masks, is_masking_supported
from stable_baselines3.common.vec_env import DummyVecEnv
from support import ENV_IDS

import agents
from agents.policy import SharedPolicy
from agents.storage import load_tensors
from asc_env import Block, InputError, __version__, generate

TINY = {"steps": 1024, "envs": 8, "checkpoint_steps": 256, "validation_instances": 4, "width": 16}


def checkpoint(folder):
    return agents.load(folder / "checkpoint.safetensors").checksum


def curve(folder):
    return json.loads((folder / "curve.json").read_text())["curve"]


def test_it_learns(tmp_path):
    agents.train(
        tmp_path,
        steps=40_000,
        envs=64,
        batch_size=256,
        checkpoint_steps=4096,
        width=32,
        validation_instances=32,
    )
    gaps = [point["gap"] for point in curve(tmp_path)]
    assert min(gaps) < min(0.08, gaps[0])
    assert list(tmp_path.glob("tensorboard/events.*"))
    assert json.loads((tmp_path / "agent.json").read_text())["version"] == __version__


def test_runs_in_threads_of_one_process_equal_a_run_alone(tmp_path):
    def train(name):
        agents.train(tmp_path / name, seed=1, **TINY)
        return checkpoint(tmp_path / name)

    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(train, ["one", "other"])) == [train("alone")] * 2


def test_training_needs_no_fused_adam_where_torch_has_none(tmp_path, monkeypatch):
    adam = torch.optim.Adam

    def old_adam(*args, fused, **options):
        assert not fused
        return adam(*args, **options)

    monkeypatch.setattr(torch, "__version__", type(torch.__version__)("2.3.1+cpu"))
    monkeypatch.setattr(torch.optim, "Adam", old_adam)
    agents.train(tmp_path, **TINY)
    assert curve(tmp_path)[-1]["steps"] == 1024


def test_a_seed_repeats_a_run_even_across_an_interruption(tmp_path):
    def interrupt(steps, total, gap):
        if steps > 512:
            raise KeyboardInterrupt

    for name, seed in (("whole", 1), ("other", 2)):
        agents.train(tmp_path / name, seed=seed, **TINY)
    with pytest.raises(KeyboardInterrupt):
        agents.train(tmp_path / "cut", seed=1, progress=interrupt, **TINY)
    assert curve(tmp_path / "cut")[-1]["steps"] == 512
    agents.train(tmp_path / "cut", resume=True)
    assert (
        checkpoint(tmp_path / "cut")
        == checkpoint(tmp_path / "whole")
        != checkpoint(tmp_path / "other")
    )


def test_dying_in_the_middle_of_a_save_keeps_the_last_checkpoint(tmp_path, monkeypatch):
    def die(_):
        raise SystemExit

    def arm(steps, total, gap):
        if steps > 256:
            monkeypatch.setattr(os, "fsync", die)

    with pytest.raises(SystemExit):
        agents.train(tmp_path, progress=arm, **TINY)
    assert load_tensors(tmp_path / "checkpoint.safetensors")[1]["curve"][-1]["steps"] == 256
    assert agents.load(tmp_path).settings.width == 16


def test_a_run_can_start_from_other_weights(tmp_path):
    unchanged = agents.train(tmp_path, **TINY | {"start": "fixed", "width": 64, "learning_rate": 0})
    assert unchanged.checksum == agents.load().checksum


def test_a_run_is_neither_overwritten_nor_resumed_with_other_settings(tmp_path):
    agents.train(tmp_path, **TINY)
    with pytest.raises(InputError, match="holds a run already"):
        agents.train(tmp_path, **TINY)
    with pytest.raises(InputError, match="trained with seed 0, not 5"):
        agents.train(tmp_path, resume=True, seed=5)


@pytest.mark.parametrize(
    ("settings", "problem"),
    [
        (
            {"variant": "relay", "objective": "tardiness"},
            {"block": Block(relay="flexible"), "objective": "tardiness"},
        ),
        ({"variant": "online"}, {"objective": "flow_time"}),
        ({"variant": "rehearsed", "handling_noise": 0.3}, {"objective": "flow_time"}),
        ({"variant": "timed", "objective": "tardiness"}, {"objective": "tardiness"}),
        ({"variant": "online", "rough_share": 1, "haste": 0.1}, {"objective": "flow_time"}),
        ({"variant": "relay", "rough_share": 1}, {"block": Block(relay="flexible")}),
        ({"bound_features": False}, {}),
    ],
)
def test_each_variant_trains_an_agent_for_its_problem(tmp_path, settings, problem):
    agent = agents.train(tmp_path, **TINY | settings)
    assert agent.solve(generate(70, 0, **problem)).details["invalid_actions"] == 0


def test_noise_chooses_an_online_variant_and_changes_what_is_learned(tmp_path):
    noisy = agents.train(tmp_path / "noisy", handling_noise=0.3, **TINY)
    exact = agents.train(tmp_path / "exact", variant=noisy.settings.variant, **TINY)
    assert noisy.online
    assert noisy.checksum != exact.checksum
    assert "--handling-noise 0.3" in noisy.settings.command


@pytest.mark.parametrize(
    ("given", "like"), [({}, "online-plain"), ({"variant": "rehearsed"}, "online")]
)
def test_a_start_from_the_online_agent_keeps_the_plain_environment_unless_told(
    tmp_path, given, like
):
    unchanged = TINY | {"start": "online", "width": 64, "learning_rate": 0}
    assert agents.train(tmp_path, **unchanged, **given).checksum == agents.load(like).checksum


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"device": "abacus"}, "cannot use the device 'abacus'"),
        ({"start": "relay", "variant": "fixed"}, "does not fit this run"),
        ({"start": "fixed", "width": 32}, "its width is 64, not 32"),
        ({"envs": 100}, "3200 steps, which are envs × rollout_steps: it is 1024"),
        ({"start": "nowhere"}, "there is no agent at nowhere"),
        ({"steps": 0}, "steps must be between"),
        ({"step": 5}, "did you mean 'steps'"),
        ({"variant": "online", "objective": "makespan"}, "does not support the objective"),
        ({"haste": 0.1}, "haste needs an online variant"),
        ({"rough_share": 0.5, "n_jobs": 5}, "rough_share goes with the usual instances"),
        ({"resume": True}, "no run to resume"),
    ],
)
def test_bad_settings_are_refused_before_anything_is_written(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        agents.train(tmp_path / "run", **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("env_id", ENV_IDS)
def test_the_adapter_matches_dummy_vec_env(env_id):
    ours = agents.make_vec_env(env_id, 3, n_jobs=(1, 4))
    theirs = DummyVecEnv([lambda: gymnasium.make(env_id, n_jobs=(1, 4))] * 3)
    for envs in (ours, theirs):
        envs.seed(5)
    assert is_masking_supported(ours)
    assert data_equivalence(ours.reset(), dict(theirs.reset()), exact=True)
    rng, history = np.random.default_rng(0), []
    for _ in range(60):
        assert (get_action_masks(ours) == get_action_masks(theirs)).all()
        actions = rng.integers(ours.action_space.n, size=3)
        history.append((ours.step(actions), theirs.step(actions)))
    # Compared only now, so that a buffer that was handed over twice would show.
    for got, expected in history:
        assert data_equivalence(
            (got[0], *got[1:3]), (dict(expected[0]), *expected[1:3]), exact=True
        )
        for index in np.flatnonzero(got[2]):
            for key in ("terminal_observation", "makespan"):
                assert data_equivalence(got[3][index][key], expected[3][index][key], exact=True)
    assert sum(got[2].sum() for got, _ in history) > 5
    with pytest.raises(AttributeError):
        ours.get_attr("no_such_thing")


def test_sampling_works_with_thousands_of_actions():
    envs = agents.make_vec_env("TwinASC-v0", 4, n_jobs=(900, 2000))
    policy = MaskablePPO(SharedPolicy, envs, n_steps=16, seed=0).policy
    observation = envs.reset()
    for _ in range(10):
        with torch.no_grad():
            actions = policy(policy.obs_to_tensor(observation)[0])[0].numpy()
        observation, _, _, infos = envs.step(actions)
        assert not any(info["invalid_action"] for info in infos)


def test_the_gap_in_vehicle_waits_stays_finite_where_the_bound_is_0(tmp_path):
    problem = {"objective": "vehicle_wait", "block": Block(buffer_places=(1, 1)), "notice": 200}
    agents.train(tmp_path, variant="online", n_jobs=20, interarrival=5, **problem, **TINY)
    assert all(0 <= point["gap"] < 1 for point in curve(tmp_path))
