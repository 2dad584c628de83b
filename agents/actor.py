"""The network of `network.py` in PyTorch."""

from collections.abc import Mapping
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

from agents.fused import pack, pool, score, spread
from agents.network import layer_shapes

CLOSED = -1e9  # finite, so that the entropy's 0 × log 0 is 0


class Actor(nn.ModuleDict):
    """An agent's network in PyTorch. `Agent.to_torch` makes one."""

    def __init__(self, action_features: int, crane_features: int, width: int) -> None:
        shapes = layer_shapes(action_features, crane_features, width)
        super().__init__({name: nn.Linear(n, m) for name, (m, n) in shapes.items()})

    @classmethod
    def with_weights(cls, tensors: Mapping[str, Any]) -> "Actor":
        width, inputs = tensors["action_in.weight"].shape
        actor = cls(inputs + 1, tensors["cranes_in.weight"].shape[1] // 2, width)
        actor.load_state_dict({name: torch.tensor(tensors[name]) for name in actor.state_dict()})
        return actor

    def forward(self, observation: Mapping[str, Any] | None = None, **parts: Any) -> Tensor:
        """What `Agent.logits` gives, for arrays or tensors of one observation or of a batch."""
        given, weight = {**(observation or {}), **parts}, next(self.parameters())
        actions, cranes, mask = (
            torch.as_tensor(given[key]).to(weight) for key in ("actions", "cranes", "action_mask")
        )
        if mask.ndim == 1:
            return self(actions=actions[None], cranes=cranes[None], action_mask=mask[None])[0]
        logits, _ = score_actions(self, actions, cranes, mask, weight.dtype)
        return logits.masked_fill(mask == 0, -torch.inf)


def score_actions(
    layers: Any, actions: Tensor, cranes: Tensor, action_mask: Tensor, dtype: torch.dtype
) -> tuple[Tensor, Tensor]:
    """The logits, and what each crane sees of the whole situation."""
    count, capacity, _ = actions.shape
    rows, place, group, sizes = pack(actions, action_mask, dtype)
    cranes = cranes.to(dtype)

    hidden = _join(layers["action_in"], rows, layers["cranes_in"], own_and_other(cranes), group)
    hidden, pooled = pool(apply(layers["encode"], hidden), group, sizes)
    situation = own_and_other(torch.cat([pooled.view(count, 2, -1), cranes], dim=2))
    context = apply(layers["context"], situation).relu_()
    hidden = _join(layers["decode"], hidden, layers["context_out"], context, group)

    logits = actions.new_full((count * capacity,), CLOSED)
    logits = logits.index_copy(0, place, score(hidden, layers["score"])[: len(place)])
    return logits.view(count, capacity), situation


def apply(layer: Any, inputs: Tensor) -> Tensor:
    """The weights stay in float32, whatever type they are applied in."""
    return functional.linear(inputs, layer.weight.to(inputs.dtype), layer.bias.to(inputs.dtype))


def _join(row_layer: Any, rows: Tensor, layer: Any, by_group: Tensor, group: Tensor) -> Tensor:
    """The rectified sum of two layers. Both biases go to the groups, which are fewer than rows."""
    bias = (layer.bias + row_layer.bias).to(rows.dtype)
    by_group = functional.linear(by_group, layer.weight.to(rows.dtype), bias)
    return spread(functional.linear(rows, row_layer.weight.to(rows.dtype)), by_group, group)


def own_and_other(by_crane: Tensor) -> Tensor:
    return torch.cat([by_crane, by_crane.flip(1)], dim=2).flatten(0, 1)
