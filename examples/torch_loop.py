"""A plain PyTorch policy gradient on the batched environment."""

import sys

import gymnasium
import torch

updates = int(sys.argv[1]) if len(sys.argv) > 1 else 100
envs = gymnasium.make_vec("asc_env:TwinASC-v0", num_envs=128, n_jobs=10)
torch.manual_seed(0)
features = envs.single_observation_space["actions"].shape[1]
score = torch.nn.Sequential(torch.nn.Linear(features, 32), torch.nn.ReLU(), torch.nn.Linear(32, 1))
optimizer = torch.optim.Adam(score.parameters(), lr=0.02)

for update in range(updates):
    # Eight episodes on each instance, so that they can be compared with each other.
    observation, _ = envs.reset(seed=[16 * update + index // 8 for index in range(128)])
    running = torch.ones(128, dtype=torch.bool)
    returns, log_probs = torch.zeros(128), torch.zeros(128)
    while running.any():
        logits = score(torch.from_numpy(observation["actions"]))[..., 0]
        # A finished episode has no open action, so a finite penalty keeps NaN out.
        closed = torch.from_numpy(observation["action_mask"]) == 0
        choice = torch.distributions.Categorical(logits=logits.masked_fill(closed, -1e9))
        actions = choice.sample()
        observation, rewards, terminated, _, _ = envs.step(actions.numpy())
        log_probs += choice.log_prob(actions) * running
        returns += torch.from_numpy(rewards) * running
        running = running & ~torch.from_numpy(terminated)

    advantages = returns.view(16, 8) - returns.view(16, 8).mean(dim=1, keepdim=True)
    optimizer.zero_grad()
    (-advantages.flatten() * log_probs).mean().backward()
    optimizer.step()
    if update % 10 == 0 or update == updates - 1:
        print(f"update {update}: mean makespan {-returns.mean():.1f} s")
