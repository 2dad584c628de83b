"""Stock MaskablePPO and stock PPO on the registered id, scored before and after they learn."""

import sys
from functools import partial

import torch
from sb3_contrib import MaskablePPO
from stable_baselines3 import PPO
from stable_baselines3.common.env_util import make_vec_env

import asc_env

steps = int(sys.argv[1]) if len(sys.argv) > 1 else 50_000
torch.set_num_threads(1)  # the networks are too small to gain from more
unseen = [asc_env.generate(10, seed) for seed in range(1000, 1020)]

# The shaped reward charges a poor choice at once, so a short horizon is enough to learn from.
options = {"n_jobs": 10, "reward": "shaped", "slack_weight": 0.5}
settings = {"n_steps": 32, "batch_size": 128, "n_epochs": 4, "learning_rate": 3e-3, "gamma": 0.5}


def report(name: str, model: MaskablePPO | PPO) -> None:
    [row] = asc_env.evaluate({name: partial(asc_env.rollout, policy=model)}, unseen).summary()
    print(f"{name} after {model.num_timesteps:,} steps: mean makespan {row.value:.1f} s")


# PPO has no mask, so for it a finished job stands for the first unfinished one.
for algorithm in (MaskablePPO, PPO):
    envs = make_vec_env("asc_env:TwinASC-v0", n_envs=16, seed=0, env_kwargs=options)
    model = algorithm("MultiInputPolicy", envs, seed=0, **settings)
    report(algorithm.__name__, model)
    report(algorithm.__name__, model.learn(steps))
