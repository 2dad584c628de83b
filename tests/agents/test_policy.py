import inspect

import gymnasium
import numpy as np
import pytest
import torch
from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.policies import MaskableMultiInputActorCriticPolicy
from sb3_contrib.common.wrappers import ActionMasker
from stable_baselines3 import PPO
from stable_baselines3.common.torch_layers import CombinedExtractor

import agents
from agents.policy import TorchNetwork
from asc_env import InputError, InputWarning, generate


@pytest.fixture
def seen():
    return gymnasium.make_vec("TwinASC-v0", 16, n_jobs=(1, 12)).reset(seed=0)[0]


def test_bfloat16_gives_the_outputs_and_the_gradients_of_float32(seen):
    found = []
    for dtype in (torch.float32, torch.bfloat16):
        torch.manual_seed(0)
        network = TorchNetwork(10, 14, 64, dtype=dtype)
        logits, values = network(**{key: torch.tensor(array) for key, array in seen.items()})
        chances = logits.softmax(dim=1)
        ((chances * torch.rand(chances.shape)).sum() + values.sum()).backward()
        gradients = [weights.grad.flatten() for weights in network.parameters() if weights.ndim > 1]
        found.append([chances.flatten(), values.flatten(), *gradients])
    for exact, rounded in zip(*found, strict=True):
        assert (exact - rounded).norm() < 0.15 * exact.norm()


def test_the_module_has_the_agents_outputs_and_can_be_tuned(seen, tmp_path):
    agent = agents.load()
    module = agent.to_torch()
    expected = agent.logits(seen)
    np.testing.assert_allclose(module(seen).detach().numpy(), expected, atol=1e-3)
    optimizer = torch.optim.Adam(module.parameters(), 0.01)
    for _ in range(60):
        optimizer.zero_grad()
        torch.nn.functional.cross_entropy(module(seen), torch.zeros(16, dtype=int)).backward()
        optimizer.step()
    agent.with_weights(module).save(tmp_path)
    assert np.mean(agents.load(tmp_path)(seen) == 0) > 0.8 > np.mean(agent(seen) == 0)


@pytest.mark.parametrize("batched", [False, True])
def test_a_stock_maskable_ppo_trains_saves_and_loads_the_shared_policy(tmp_path, batched):
    env = gymnasium.make("TwinASC-v0", n_jobs=5)
    envs = agents.make_vec_env("TwinASC-v0", 2, n_jobs=5) if batched else env
    model = MaskablePPO(agents.SharedPolicy, envs, n_steps=32, seed=0).learn(64)
    model.save(tmp_path / "model.zip")
    again, observation = MaskablePPO.load(tmp_path / "model.zip"), env.reset(seed=0)[0]
    agent = agents.load().with_weights(model if batched else model.policy)
    assert again.predict(observation, deterministic=True)[0] == agent(observation)
    assert agents.load().with_weights(again.policy).checksum == agent.checksum
    assert agent.solve(generate(30, 0)).details["invalid_actions"] == 0


def test_the_shared_policy_names_what_it_does_not_go_with():
    with pytest.raises(InputError, match="needs the features"):
        MaskablePPO(agents.SharedPolicy, gymnasium.make("TwinASC-v0", observation="raw"))
    with pytest.raises(InputError, match="goes with MaskablePPO"):
        PPO(agents.SharedPolicy, gymnasium.make("TwinASC-v0"))
    with pytest.raises(InputError, match="takes a PyTorch module"):
        agents.load().with_weights("model.zip")


def test_a_policy_of_another_width_becomes_an_agent(tmp_path):
    env = gymnasium.make("TwinASC-v0", n_jobs=5)
    model = MaskablePPO(agents.SharedPolicy, env, policy_kwargs={"width": 17}, seed=0)
    agents.load().with_weights(model).save(tmp_path)
    observation = env.reset(seed=0)[0]
    assert agents.load(tmp_path)(observation) == model.predict(observation, deterministic=True)[0]


def test_the_shared_policy_obeys_the_mask_that_it_is_passed():
    def last_two(env):
        mask = env.unwrapped.action_masks()
        mask[np.flatnonzero(mask)[:-2]] = False
        return mask

    env = ActionMasker(gymnasium.make("TwinASC-v0", n_jobs=6), last_two)
    model = MaskablePPO(agents.SharedPolicy, env, n_steps=64, n_epochs=1, learning_rate=0, seed=0)
    buffer = model.learn(64).rollout_buffer
    assert buffer.action_masks.reshape(64, 6)[range(64), buffer.actions.ravel().astype(int)].all()
    # The update sees the same choice between two actions at most.
    assert -model.logger.name_to_value["train/entropy_loss"] <= np.log(2)
    observation = env.reset(seed=0)[0]
    for only in np.eye(6, dtype=bool):
        for deterministic in (False, True):
            assert only[model.predict(observation, None, None, deterministic, only)[0]]


class Extractor(CombinedExtractor):
    pass


OTHER_NETWORKS = {
    "net_arch": [8],
    "activation_fn": torch.nn.Tanh,
    "ortho_init": False,
    "features_extractor_class": Extractor,
    "features_extractor_kwargs": {"cnn_output_dim": 3},
    "share_features_extractor": False,
    "normalize_images": False,
}


def test_every_keyword_of_a_stock_policy_is_used_or_pointed_out():
    stock = list(inspect.signature(MaskableMultiInputActorCriticPolicy).parameters)[3:]
    assert set(stock) == {*OTHER_NETWORKS, "optimizer_class", "optimizer_kwargs"}
    env = gymnasium.make("TwinASC-v0")
    for name, value in OTHER_NETWORKS.items():
        with pytest.warns(InputWarning, match=f"does not use {name}:"):
            model = MaskablePPO(agents.SharedPolicy, env, policy_kwargs={name: value})
        assert "Extractor" not in repr(model.policy)


@pytest.mark.filterwarnings("error::asc_env.InputWarning")
def test_a_saved_policy_keeps_its_width_and_its_number_format(tmp_path):
    options = {"width": 8, "bfloat16": True}
    model = MaskablePPO(agents.SharedPolicy, gymnasium.make("TwinASC-v0"), policy_kwargs=options)
    model.policy.save(tmp_path / "policy")
    again = agents.SharedPolicy.load(tmp_path / "policy")
    assert (again.width, again.network.dtype) == (8, torch.bfloat16)


def test_the_batch_has_a_seed_for_each_environment():
    envs = agents.make_vec_env("TwinASC-v0", 3, n_jobs=4)
    envs.seed(11)
    envs.reset()
    assert envs.get_attr("np_random_seed") == [11, 12, 13]
