"""Train one policy for each crane on the PettingZoo environment, with a plain policy gradient."""

import sys

import numpy as np
import torch
from torch import nn

import asc_env

updates = int(sys.argv[1]) if len(sys.argv) > 1 else 60
env = asc_env.pettingzoo_env(n_jobs=20)
torch.manual_seed(0)
torch.set_num_threads(1)  # more only slow such small networks down
rng = np.random.default_rng(0)
# A crane's network gives each action a score, from that action's row of features.
networks = {
    crane: nn.Sequential(nn.Linear(len(env.action_features), 32), nn.ReLU(), nn.Linear(32, 1))
    for crane in env.possible_agents
}
optimizers = {crane: torch.optim.Adam(net.parameters(), 0.02) for crane, net in networks.items()}


def logits(crane, observation):
    scores = networks[crane](torch.from_numpy(env.unflatten(observation)["actions"]))[..., 0]
    return scores.masked_fill(torch.from_numpy(observation["action_mask"]) == 0, -torch.inf)


@torch.no_grad()
def play(seed):
    """Each crane's decisions in one shift, and the sum of its rewards."""
    decisions, returns = {crane: [] for crane in networks}, dict.fromkeys(networks, 0.0)
    env.reset(seed=seed)
    for crane in env.agent_iter():
        observation, reward, terminated, truncated, _ = env.last()
        returns[crane] += reward
        action = None
        if not (terminated or truncated):
            scores = logits(crane, observation).numpy()
            action = (scores + rng.gumbel(size=scores.shape)).argmax()  # a draw from the softmax
            decisions[crane].append(observation | {"action": action})
        env.step(action)
    return decisions, returns


def learn(crane, shifts):
    """Make the crane's decisions likelier in the better shifts, and rarer in the worse ones."""
    returns = np.array([returns[crane] for _, returns in shifts])
    advantages = (returns - returns.mean()) / (returns.std() + 1e-6)
    optimizers[crane].zero_grad()
    for (decisions, _), advantage in zip(shifts, advantages, strict=True):
        batch = {key: np.stack([d[key] for d in decisions[crane]]) for key in decisions[crane][0]}
        policy = torch.distributions.Categorical(logits=logits(crane, batch))
        (-advantage * policy.log_prob(torch.from_numpy(batch["action"])).sum()).backward()
    optimizers[crane].step()


for update in range(updates + 1):
    if update % 20 == 0 or update == updates:
        # Training never meets these shifts. A crane's rewards add up to minus the flow time.
        flow_time = -np.mean([play(seed)[1]["sea"] for seed in range(20)])
        print(f"update {update}: mean flow time {flow_time:.1f} s")
    if update < updates:
        # The same jobs several times, so that only the decisions make one shift better.
        shifts = [play(1000 + update) for _ in range(12)]
        for crane in networks:
            learn(crane, shifts)
