"""Stock MaskablePPO and stock PPO on the registered id. Of asc-env, they use only that."""

import sys

from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.evaluation import evaluate_policy as evaluate_masked
from stable_baselines3 import PPO
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.evaluation import evaluate_policy

steps = int(sys.argv[1]) if len(sys.argv) > 1 else 50_000
envs = make_vec_env("asc_env:TwinASC-v0", n_envs=4, seed=0, env_kwargs={"n_jobs": 10})

masked = MaskablePPO("MultiInputPolicy", envs, n_steps=128, gamma=1, seed=0).learn(steps)
print(f"MaskablePPO: mean makespan {-evaluate_masked(masked, envs)[0]:.1f} s")

# With no mask, a finished job stands for the first unfinished one.
plain = PPO("MultiInputPolicy", envs, n_steps=128, gamma=1, seed=0).learn(steps)
print(f"PPO: mean makespan {-evaluate_policy(plain, envs)[0]:.1f} s")
