"""A flat observation with a mask, for CleanRL's ppo.py: its `make_env`, its `Agent` and a loop."""

import sys

import gymnasium
import torch
from gymnasium.wrappers import FlattenObservation
from torch import nn

updates = int(sys.argv[1]) if len(sys.argv) > 1 else 100


def make_env():
    options = {"n_jobs": 10, "reward": "shaped", "slack_weight": 0.5, "invalid_action": "raise"}
    return FlattenObservation(gymnasium.make("asc_env:TwinASC-v0", **options))


class Agent(nn.Module):
    def __init__(self, envs):
        super().__init__()
        [size], self.actions = envs.single_observation_space.shape, envs.single_action_space.n
        self.actor = nn.Sequential(nn.Linear(size, 64), nn.Tanh(), nn.Linear(64, self.actions))
        self.critic = nn.Sequential(nn.Linear(size, 64), nn.Tanh(), nn.Linear(64, 1))

    def get_value(self, x):
        return self.critic(x)

    def get_action_and_value(self, x, action=None):
        # The vector ends with the mask. A finished episode has no open action, so a finite
        # penalty keeps NaN out.
        logits = self.actor(x).masked_fill(x[:, -self.actions :] == 0, -1e9)
        choice = torch.distributions.Categorical(logits=logits)
        action = choice.sample() if action is None else action
        return action, choice.log_prob(action), choice.entropy(), self.critic(x)


# The rest stands in for ppo.py's loop. It learns from each step's own reward, which is enough
# since the shaped reward charges a poor choice at once.
torch.manual_seed(0)
torch.set_num_threads(1)
envs = gymnasium.vector.SyncVectorEnv([make_env] * 16)
agent = Agent(envs)
optimizer = torch.optim.Adam(agent.parameters(), lr=3e-3)
observation, _ = envs.reset(seed=0)

for update in range(updates):
    steps, makespans = [], []
    for _ in range(32):
        seen = torch.from_numpy(observation)
        with torch.no_grad():
            action, log_prob, _, value = agent.get_action_and_value(seen)
        observation, reward, ended, _, info = envs.step(action.numpy())
        steps.append((seen, action, log_prob, value[:, 0], torch.from_numpy(reward).float()))
        makespans += info["value"][ended].tolist() if ended.any() else []

    seen, action, log_prob, value, reward = map(torch.cat, zip(*steps, strict=True))
    advantage = (reward - value) / (reward - value).std()
    for batch in torch.randperm(len(seen)).chunk(4) * 4:
        _, new_log_prob, _, new_value = agent.get_action_and_value(seen[batch], action[batch])
        ratio = (new_log_prob - log_prob[batch]).exp()
        gain = torch.min(ratio * advantage[batch], ratio.clamp(0.8, 1.2) * advantage[batch])
        optimizer.zero_grad()
        ((new_value[:, 0] - reward[batch]) ** 2 / 2 - gain).mean().backward()
        optimizer.step()
    if update % 10 == 0 or update == updates - 1:
        print(f"update {update}: mean makespan {sum(makespans) / len(makespans):.1f} s")
