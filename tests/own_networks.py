"""Networks and rewards as a user would write them."""

import torch
from torch import nn


class PerAction(nn.Module):
    """It takes any size, and has what checkpoints trip over: buffers, dropout and idle weights."""

    def __init__(self, observation_space):
        super().__init__()
        inputs = observation_space["actions"].shape[1]
        self.policy = nn.Sequential(
            nn.Linear(inputs, 8), nn.Tanh(), nn.Dropout(0.1), nn.Linear(8, 1)
        )
        inputs = 2 * observation_space["cranes"].shape[1]
        self.critic = nn.Sequential(nn.Flatten(), nn.BatchNorm1d(inputs), nn.Linear(inputs, 1))
        self.idle = nn.Linear(2, 2)

    def forward(self, observation):
        return self.policy(observation["actions"] / 10)[..., 0], self.critic(observation["cranes"])


class Flat(nn.Module):
    """It takes only the size that it is made for."""

    def __init__(self, observation_space):
        super().__init__()
        count, features = observation_space["actions"].shape
        self.layer = nn.Linear(count * features, count + 1)

    def forward(self, observation):
        outputs = self.layer(torch.tanh(observation["actions"]).flatten(1))
        return outputs[:, 1:], outputs[:, 0]


def impatient(observation, action, reward, next_observation):
    return reward - 0.001 * next_observation["action_mask"].sum(axis=1)
