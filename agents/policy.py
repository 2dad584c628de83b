"""The network of `network.py` in PyTorch, with a value head, as a policy for MaskablePPO."""

from typing import Any

import torch
from sb3_contrib.common.maskable.distributions import MaskableDistribution
from sb3_contrib.common.maskable.policies import MaskableMultiInputActorCriticPolicy
from stable_baselines3.common.type_aliases import Schedule
from torch import Tensor, nn
from torch.nn import functional

from agents.network import layer_shapes

_CLOSED = -1e9  # finite, so that the entropy's 0 × log 0 is 0


class TorchNetwork(nn.Module):
    def __init__(
        self, action_features: int, crane_features: int, width: int, foresight: int = 0
    ) -> None:
        super().__init__()
        shapes = layer_shapes(action_features, crane_features, width)
        self.actor = nn.ModuleDict({name: nn.Linear(n, m) for name, (m, n) in shapes.items()})
        self.critic = nn.Sequential(
            nn.Linear(shapes["context"][1] + 2 * foresight, width),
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
        layers, (count, capacity, _) = self.actor, actions.shape
        is_open, is_land = action_mask > 0, actions[:, :, 0] > 0
        by_crane = torch.stack([is_open & ~is_land, is_open & is_land], dim=1).flatten(0, 1)
        group, action = by_crane.nonzero(as_tuple=True)
        row = group // 2 * capacity + action

        hidden = layers["action_in"](actions.flatten(0, 1).index_select(0, row)[:, 1:])
        hidden += layers["cranes_in"](_own_and_other(cranes)).index_select(0, group)
        hidden = layers["encode"](hidden.relu_()).relu_()
        pooled = _pool(hidden, group, by_crane.sum(dim=1)).view(count, 2, -1)
        situation = _own_and_other(torch.cat([pooled, cranes], dim=2))
        context = layers["context_out"](layers["context"](situation).relu_())
        hidden = layers["decode"](hidden)
        hidden += context.index_select(0, group)

        logits = actions.new_full((count * capacity,), _CLOSED)
        logits = logits.index_copy(0, row, layers["score"](hidden.relu_())[:, 0])
        if foresight is not None:
            situation = torch.cat([situation, _own_and_other(foresight)], dim=1)
        return logits.view(count, capacity), self.critic(situation).view(count, 2).sum(1, True)


def _own_and_other(by_crane: Tensor) -> Tensor:
    return torch.cat([by_crane, by_crane.flip(1)], dim=2).flatten(0, 1)


def _pool(rows: Tensor, group: Tensor, sizes: Tensor) -> Tensor:
    total = rows.new_zeros(len(sizes), rows.shape[1]).index_add_(0, group, rows)
    # Several times faster on a CPU than `scatter_reduce`, and 0 for an empty group.
    indices = torch.arange(len(rows), device=rows.device)
    maximum = functional.embedding_bag(indices, rows, sizes.cumsum(0) - sizes, mode="max")
    return torch.cat([total / sizes.clamp(min=1)[:, None], maximum], dim=1)


class SharedPolicy(MaskableMultiInputActorCriticPolicy):
    """Takes its masks from the observation, and so ignores those that it is passed."""

    def __init__(self, *args: Any, width: int = 64, **kwargs: Any) -> None:
        self.width = width
        super().__init__(*args, **kwargs)

    def _build(self, lr_schedule: Schedule) -> None:
        spaces: Any = self.observation_space
        features = {key: space.shape[-1] for key, space in spaces.items()}
        self.network = TorchNetwork(
            features["actions"], features["cranes"], self.width, features.get("foresight", 0)
        )
        fused = torch.__version__ >= "2.4"  # before that, only GPUs had it
        self.optimizer = torch.optim.Adam(self.parameters(), lr_schedule(1), eps=1e-5, fused=fused)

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
