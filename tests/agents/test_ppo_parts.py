import gymnasium
import numpy as np
import pytest
import torch
from sb3_contrib import MaskablePPO

import agents
from agents.buffer import RolloutBuffer
from agents.muon import Muon


@pytest.mark.skipif(not hasattr(torch.optim, "Muon"), reason="PyTorch has it from 2.9")
def test_muon_moves_matrices_as_pytorchs_does_and_the_rest_as_adam():
    torch.manual_seed(0)
    shapes = [(8, 3), (8, 20), (8, 20), (1, 8), (8,)]
    ours, theirs = ([torch.zeros(shape, requires_grad=True) for shape in shapes] for _ in range(2))
    options = {"weight_decay": 0, "momentum": 0.9, "adjust_lr_fn": "match_rms_adamw"}
    optimisers = [
        Muon(ours, 0.01),
        torch.optim.Muon(theirs[:3], 0.01, **options),
        torch.optim.Adam(theirs[3:], 0.01),
    ]
    for _ in range(5):
        for one, other in zip(ours, theirs, strict=True):
            one.grad = torch.randn(one.shape)
            other.grad = one.grad.clone()
        for optimiser in optimisers:
            optimiser.step()
    for one, other in zip(ours, theirs, strict=True):
        assert (one - other).norm() < 0.05 * other.norm()  # PyTorch's rounds to bfloat16


def test_the_buffer_trains_to_the_same_weights_as_the_stock_one():
    def weights(buffer):
        envs = agents.make_vec_env("TwinASC-v0", 3, n_jobs=(2, 6))
        options = {"n_steps": 10, "batch_size": 8, "n_epochs": 2, "rollout_buffer_class": buffer}
        model = MaskablePPO(agents.SharedPolicy, envs, seed=0, **options).learn(60)
        return model.policy.parameters_to_vector()

    np.testing.assert_array_equal(weights(RolloutBuffer), weights(None))


def test_the_shared_policy_takes_the_optimiser_that_it_is_given():
    options = {"optimizer_class": torch.optim.SGD, "optimizer_kwargs": {"momentum": 0.5}}
    model = MaskablePPO(agents.SharedPolicy, gymnasium.make("TwinASC-v0"), policy_kwargs=options)
    assert isinstance(model.policy.optimizer, torch.optim.SGD)
    assert model.policy.optimizer.defaults["momentum"] == 0.5
