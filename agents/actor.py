"""The network of `network.py` in PyTorch."""

from collections.abc import Mapping
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

from agents.fused import pool, score, spread
from agents.network import layer_shapes

_ROWS_AT_ONCE = 256
_CLOSED = -1e9  # finite, so that the entropy's 0 × log 0 is 0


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
    [row] = action_mask.flatten().nonzero(as_tuple=True)
    rows, cranes = actions.flatten(0, 1).index_select(0, row), cranes.to(dtype)
    group, by_group = (row // capacity * 2 + (rows[:, 0] > 0)).sort(stable=True)
    row, rows = row[by_group], rows.to(dtype).index_select(0, by_group)
    sizes = torch.bincount(group, minlength=2 * count)
    if dtype == torch.bfloat16:  # its library builds new code for each new number of rows
        spare = -len(row) % _ROWS_AT_ONCE
        rows, group = functional.pad(rows, (0, 0, 0, spare)), functional.pad(group, (0, spare))

    hidden = apply(layers["action_in"], rows[:, 1:])
    hidden = spread(hidden, apply(layers["cranes_in"], own_and_other(cranes)), group)
    hidden, pooled = pool(apply(layers["encode"], hidden), group, sizes)
    situation = own_and_other(torch.cat([pooled.view(count, 2, -1), cranes], dim=2))
    context = apply(layers["context_out"], apply(layers["context"], situation).relu_())
    hidden = spread(apply(layers["decode"], hidden), context, group)

    logits = actions.new_full((count * capacity,), _CLOSED)
    logits = logits.index_copy(0, row, score(hidden, layers["score"])[: len(row)])
    return logits.view(count, capacity), situation


def apply(layer: Any, inputs: Tensor) -> Tensor:
    """The weights stay in float32, whatever type they are applied in."""
    return functional.linear(inputs, layer.weight.to(inputs.dtype), layer.bias.to(inputs.dtype))


def own_and_other(by_crane: Tensor) -> Tensor:
    return torch.cat([by_crane, by_crane.flip(1)], dim=2).flatten(0, 1)
