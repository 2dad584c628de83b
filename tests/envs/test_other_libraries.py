"""TorchRL and Minari, which are optional, on every environment."""

import gymnasium
import numpy as np
import pytest
import torch
from support import ENV_IDS, random_actions

import baselines
from asc_env import Block, check, expert_actions
from asc_env.variants import variant_with_id

every_observation = pytest.mark.parametrize("observation", ["features", "raw"])


@every_observation
@pytest.mark.parametrize("env_id", ENV_IDS)
def test_torchrl_plays_a_whole_episode_under_the_mask(env_id, observation):
    envs = pytest.importorskip("torchrl.envs")
    options = {"n_jobs": 5, "observation": observation, "invalid_action": "raise"}
    env, rng = (
        envs.GymEnv(env_id, categorical_action_encoding=True, **options),
        np.random.default_rng(0),
    )
    env.set_seed(0)

    def policy(tensordict):  # TorchRL goes by this name
        action = random_actions({"action_mask": tensordict["action_mask"].numpy()}, rng)
        return tensordict.set("action", torch.tensor(action))

    episode = env.rollout(1000, policy)
    schedule = env.unwrapped.schedule
    assert (check(schedule), episode["next", "terminated"][-1].item()) == ([], True)
    assert -episode["next", "reward"].sum().item() == pytest.approx(schedule.value, rel=1e-5)


@pytest.mark.filterwarnings("ignore:.* is set to None")  # Minari asks for an author and a link
@pytest.mark.parametrize(("observation", "infos"), [("features", False), ("raw", True)])
@pytest.mark.parametrize("env_id", ENV_IDS)
def test_minari_stores_expert_episodes_and_recovers_their_environment(
    env_id, observation, infos, tmp_path, monkeypatch
):
    minari = pytest.importorskip("minari")
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path))
    block = Block(bays=24, handling_seconds=4.5, relay=variant_with_id(env_id).relays[0])
    options = {"observation": observation, "constant_info": infos}
    env = gymnasium.make(env_id, n_jobs=4, block=block, **options)
    collector = minari.DataCollector(env, record_infos=infos)
    collector.reset(seed=7)
    for action in expert_actions(baselines.solve(env.unwrapped.instance, effort=5), env_id):
        collector.step(action)
    collector.create_dataset("test/expert-v0")

    dataset = minari.load_dataset("test/expert-v0")
    [episode], recovered = dataset.iterate_episodes(), dataset.recover_environment()
    seen = [recovered.reset(seed=7)[0], *(recovered.step(a)[0] for a in episode.actions)]
    assert recovered.unwrapped.instance.block == block
    assert recovered.unwrapped.schedule == env.unwrapped.schedule
    for key, stored in episode.observations.items():
        np.testing.assert_array_equal(stored, [each[key] for each in seen])
    assert not infos or episode.infos["value"][-1] == pytest.approx(env.unwrapped.schedule.value)
