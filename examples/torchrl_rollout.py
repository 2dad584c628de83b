"""TorchRL's `GymEnv` on the registered id, and a rollout that takes only open actions."""

import torch
from tensordict.nn import InteractionType, TensorDictModule, TensorDictSequential
from torchrl.envs import GymEnv, check_env_specs
from torchrl.modules import MaskedCategorical, ProbabilisticActor

env = GymEnv("asc_env:TwinASC-v0", n_jobs=10, categorical_action_encoding=True)
check_env_specs(env)
env.set_seed(0)
torch.manual_seed(0)

features = env.observation_spec["actions"].shape[-1]
score = torch.nn.Sequential(torch.nn.Linear(features, 1), torch.nn.Flatten(-2))
actor = ProbabilisticActor(
    TensorDictSequential(
        TensorDictModule(score, in_keys=["actions"], out_keys=["logits"]),
        TensorDictModule(torch.Tensor.bool, in_keys=["action_mask"], out_keys=["mask"]),
    ),
    in_keys=["logits", "mask"],
    distribution_class=MaskedCategorical,
    default_interaction_type=InteractionType.RANDOM,
)

episode = env.rollout(max_steps=100, policy=actor)
makespan = -episode["next", "reward"].sum()
print(f"{len(episode)} steps of an untrained policy: makespan {makespan:.1f} s")
