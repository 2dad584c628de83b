"""The actor with a value head, as a policy for MaskablePPO."""

from typing import Any

import torch
from sb3_contrib.common.maskable.distributions import MaskableDistribution
from sb3_contrib.common.maskable.policies import MaskableMultiInputActorCriticPolicy
from stable_baselines3.common.type_aliases import Schedule
from torch import Tensor, nn

from agents.actor import Actor, apply, own_and_other, score_actions
from agents.fused import score
from agents.muon import Muon
from asc_env import InputError


class TorchNetwork(nn.Module):
    def __init__(
        self,
        action_features: int,
        crane_features: int,
        width: int,
        foresight: int = 0,
        dtype: torch.dtype = torch.float32,
    ) -> None:
        super().__init__()
        self.dtype, self.actor = dtype, Actor(action_features, crane_features, width)
        self.critic: Any = nn.Sequential(
            nn.Linear(2 * (2 * width + crane_features + foresight), width),
            nn.ReLU(),
            nn.Linear(width, width),
            nn.ReLU(),
            nn.Linear(width, 1),
        )
        for layer in self.modules():
            if isinstance(layer, nn.Linear):
                nn.init.orthogonal_(layer.weight, 0.01 if layer.out_features == 1 else 1)
                nn.init.zeros_(layer.bias)

    def forward(
        self, actions: Tensor, cranes: Tensor, action_mask: Tensor, foresight: Tensor | None = None
    ) -> tuple[Tensor, Tensor]:
        """Logits and values. Only open actions are computed, so padding costs nothing."""
        logits, situation = score_actions(self.actor, actions, cranes, action_mask, self.dtype)
        if foresight is not None:
            situation = torch.cat([situation, own_and_other(foresight).to(self.dtype)], dim=1)
        first, _, second, _, last = self.critic
        hidden = apply(second, apply(first, situation).relu_()).relu_()
        return logits, score(hidden, last).view(len(actions), 2).sum(1, True)


class SharedPolicy(MaskableMultiInputActorCriticPolicy):
    """The agents' network, as the policy class of a stock `MaskablePPO`.

    One set of weights scores every action, so it serves any number of jobs. It takes its masks from
    the observation, and ignores those that it is passed.

    Args:
        *args: Those of `MaskableMultiInputActorCriticPolicy`, which `MaskablePPO` supplies.
        width: The units of each layer. Give it in `policy_kwargs`.
        bfloat16: Whether to compute in bfloat16, which is quicker on a processor that has it.
        **kwargs: Likewise those of `MaskableMultiInputActorCriticPolicy`.

    Raises:
        InputError: If the observation is not one of ours with features.
    """

    def __init__(self, *args: Any, width: int = 64, bfloat16: bool = False, **kwargs: Any) -> None:
        self.width, self.compute_type = width, torch.bfloat16 if bfloat16 else torch.float32
        space = args[0] if args else kwargs["observation_space"]
        keys = set(getattr(space, "spaces", ())) - {"foresight"}
        if keys != {"actions", "cranes", "action_mask"}:
            raise InputError("SharedPolicy needs the features of an asc-env environment, unwrapped")
        if "use_sde" in kwargs:  # which only the algorithms without masks pass
            raise InputError("SharedPolicy goes with MaskablePPO, from sb3_contrib")
        super().__init__(*args, **kwargs)

    def _get_constructor_parameters(self) -> dict[str, Any]:
        return super()._get_constructor_parameters() | {"width": self.width}

    def _build(self, lr_schedule: Schedule) -> None:
        spaces: Any = self.observation_space
        features = {key: space.shape[-1] for key, space in spaces.items()}
        self.network = TorchNetwork(
            features["actions"],
            features["cranes"],
            self.width,
            features.get("foresight", 0),
            self.compute_type,
        )
        options: dict[str, Any] = {"lr": lr_schedule(1)} | self.optimizer_kwargs
        if self.optimizer_class in (torch.optim.Adam, Muon):
            fused = torch.__version__ >= "2.4"  # before that, only GPUs had it
            options = {"eps": 1e-5, "fused": fused} | options
        self.optimizer = self.optimizer_class(self.parameters(), **options)

    def forward(
        self, obs: Any, deterministic: bool = False, action_masks: Any = None
    ) -> tuple[Tensor, Tensor, Tensor]:
        logits, values = self.network(**obs)
        log_probs = logits.log_softmax(dim=1)
        actions = logits.argmax(dim=1) if deterministic else _sample(log_probs)
        return actions, values, log_probs.gather(1, actions[:, None])[:, 0]

    def evaluate_actions(
        self, obs: Any, actions: Tensor, action_masks: Any = None
    ) -> tuple[Tensor, Tensor, Tensor]:
        logits, values = self.network(**obs)
        log_probs = logits.log_softmax(dim=1)
        entropy = -(logits.softmax(dim=1) * log_probs).sum(dim=1)
        return values, log_probs.gather(1, actions[:, None])[:, 0], entropy

    def predict_values(self, obs: Any) -> Tensor:
        return self.network(**obs)[1]

    def get_distribution(self, obs: Any, action_masks: Any = None) -> MaskableDistribution:
        return self.action_dist.proba_distribution(self.network(**obs)[0])


def _sample(log_probs: Tensor) -> Tensor:
    # The Gumbel trick has no check that probabilities add up, which fails near 1,000 actions.
    uniform = torch.rand_like(log_probs).clamp_(min=1e-20)
    return (log_probs - (-uniform.log_()).log_()).argmax(dim=1)
