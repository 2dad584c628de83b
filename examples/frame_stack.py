"""MaskablePPO on the last three observations, through stable-baselines3's `VecFrameStack`."""

import sys

import torch
from gymnasium.wrappers import FlattenObservation
from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.utils import get_action_masks
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.vec_env import VecFrameStack

steps = int(sys.argv[1]) if len(sys.argv) > 1 else 50_000
torch.set_num_threads(1)


def stacked(seed):
    options = {"n_jobs": 10, "reward": "shaped", "slack_weight": 0.5, "invalid_action": "raise"}
    flat = make_vec_env(
        "asc_env:TwinASC-v0", 16, seed, env_kwargs=options, wrapper_class=FlattenObservation
    )
    return VecFrameStack(flat, n_stack=3)


def report(model):
    """The model needs its stack of frames, so it is scored in an environment that has one."""
    envs, makespans = stacked(seed=1000), []
    observation = envs.reset()
    while len(makespans) < 32:
        masks = get_action_masks(envs)  # from the environments, and not from the stacked vector
        actions, _ = model.predict(observation, action_masks=masks, deterministic=True)
        observation, _, ended, infos = envs.step(actions)
        makespans += [info["value"] for info, over in zip(infos, ended, strict=True) if over]
    mean = sum(makespans) / len(makespans)
    print(f"after {model.num_timesteps:,} steps: mean makespan {mean:.1f} s")


settings = {"n_steps": 32, "batch_size": 128, "n_epochs": 4, "learning_rate": 3e-3, "gamma": 0.5}
model = MaskablePPO("MlpPolicy", stacked(seed=0), seed=0, **settings)
report(model)
report(model.learn(steps))
