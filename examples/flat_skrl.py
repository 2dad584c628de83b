"""skrl's PPO on a flat observation with a mask, scored before and after it learns."""

import sys
from functools import partial

import gymnasium
import torch
from gymnasium.wrappers.vector import FlattenObservation
from skrl.agents.torch.ppo import PPO
from skrl.envs.wrappers.torch import wrap_env
from skrl.memories.torch import RandomMemory
from skrl.models.torch import CategoricalMixin, DeterministicMixin, Model
from skrl.trainers.torch import SequentialTrainer
from skrl.utils import set_seed
from torch import nn

import asc_env

steps = int(sys.argv[1]) if len(sys.argv) > 1 else 50_000
set_seed(0)
torch.set_num_threads(1)
options = {"n_jobs": 10, "reward": "shaped", "slack_weight": 0.5, "invalid_action": "raise"}
batch = gymnasium.make_vec("TwinASC-v0", 16, **options)
envs = wrap_env(FlattenObservation(batch), "gymnasium", verbose=False)
spaces = {"observation_space": envs.observation_space, "action_space": envs.action_space}


def layers(inputs, outputs):
    return nn.Sequential(nn.Linear(inputs, 64), nn.Tanh(), nn.Linear(64, outputs))


class Policy(CategoricalMixin, Model):
    def __init__(self):
        Model.__init__(self, **spaces)
        CategoricalMixin.__init__(self)
        self.net = layers(self.num_observations, self.num_actions)

    def compute(self, inputs, role=""):
        x = inputs["observations"]  # it ends with the mask
        return self.net(x).masked_fill(x[:, -self.num_actions :] == 0, -1e9), {}


class Value(DeterministicMixin, Model):
    def __init__(self):
        Model.__init__(self, **spaces)
        DeterministicMixin.__init__(self)
        self.net = layers(self.num_observations, 1)

    def compute(self, inputs, role=""):
        return self.net(inputs["observations"]), {}


def act(observation):
    x = torch.from_numpy(gymnasium.spaces.flatten(batch.single_observation_space, observation))
    return policy.compute({"observations": x[None].to(policy.device)})[0].argmax().item()


def report(when):
    unseen = [asc_env.generate(10, seed) for seed in range(1000, 1020)]
    [row] = asc_env.evaluate({"skrl": partial(asc_env.rollout, policy=act)}, unseen).summary()
    print(f"{when} training: mean makespan {row.value:.1f} s")


policy = Policy()
settings = {"rollouts": 32, "learning_epochs": 4, "mini_batches": 4, "learning_rate": 3e-3}
settings |= {"discount_factor": 0.5, "experiment": {"write_interval": 0, "checkpoint_interval": 0}}
memory = RandomMemory(memory_size=32, num_envs=envs.num_envs)
agent = PPO(models={"policy": policy, "value": Value()}, memory=memory, cfg=settings, **spaces)
plan = {"timesteps": steps // envs.num_envs, "headless": True, "disable_progressbar": True}
report("before")
SequentialTrainer(env=envs, agents=agent, cfg=plan).train()
report("after")
