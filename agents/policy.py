"""Networks as policies for MaskablePPO."""

import inspect
from typing import Any

import torch
from sb3_contrib.common.maskable.distributions import MaskableDistribution
from sb3_contrib.common.maskable.policies import MaskableMultiInputActorCriticPolicy
from stable_baselines3.common.torch_layers import CombinedExtractor
from stable_baselines3.common.type_aliases import Schedule
from torch import Tensor, nn

from agents.actor import Actor, apply, own_and_other
from agents.bfloat16_rows import Bfloat16Rows
from agents.muon import Muon
from agents.rows import CLOSED, OpenRows
from asc_env import InputError
from asc_env.errors import warn
from asc_env.model.values import whole_number

# The keywords that shape a stock policy's network, and the values that do not contradict ours.
_STOCK_NETWORK: dict[str, list[Any]] = {
    "net_arch": [None],
    "activation_fn": [nn.ReLU],
    "ortho_init": [True],
    "features_extractor_class": [CombinedExtractor],
    "features_extractor_kwargs": [None, {}],
    "share_features_extractor": [True],
    "normalize_images": [True],
}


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
        compiled = self.dtype == torch.bfloat16 and actions.is_cpu
        rows = (Bfloat16Rows if compiled else OpenRows)(actions, action_mask, self.dtype)
        logits, situation = self.actor.score_actions(rows, cranes.to(self.dtype))
        if foresight is not None:
            situation = torch.cat([situation, own_and_other(foresight).to(self.dtype)], dim=2)
        first, _, second, _, last = self.critic
        hidden = apply(second, apply(first, situation.flatten(0, 1)).relu_()).relu_()
        return logits, rows.score(hidden, last).view(len(actions), 2).sum(1, True)


class NetworkPolicy(MaskableMultiInputActorCriticPolicy):
    """A policy around one `network`, which gives an observation's masked logits and its value."""

    def make_network(self) -> nn.Module:
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.network})"  # the stock extractor is never called

    def _build(self, lr_schedule: Schedule) -> None:
        self.network: Any = self.make_network()
        options: dict[str, Any] = {"lr": lr_schedule(1)} | self.optimizer_kwargs
        if self.optimizer_class in (torch.optim.Adam, Muon):
            fused = torch.__version__ >= "2.4"  # before that, only GPUs had it
            options = {"eps": 1e-5, "fused": fused} | options
        self.optimizer = self.optimizer_class(self.parameters(), **options)

    def forward(
        self, obs: Any, deterministic: bool = False, action_masks: Any = None
    ) -> tuple[Tensor, Tensor, Tensor]:
        logits, values = self._outputs(obs, action_masks)
        log_probs = logits.log_softmax(dim=1)
        actions = logits.argmax(dim=1) if deterministic else _sample(log_probs)
        return actions, values, log_probs.gather(1, actions[:, None])[:, 0]

    def evaluate_actions(
        self, obs: Any, actions: Tensor, action_masks: Any = None
    ) -> tuple[Tensor, Tensor, Tensor]:
        logits, values = self._outputs(obs, action_masks)
        log_probs = logits.log_softmax(dim=1)
        entropy = -(logits.softmax(dim=1) * log_probs).sum(dim=1)
        return values, log_probs.gather(1, actions[:, None])[:, 0], entropy

    def predict_values(self, obs: Any) -> Tensor:
        return self._outputs(obs)[1]

    def get_distribution(self, obs: Any, action_masks: Any = None) -> MaskableDistribution:
        return self.action_dist.proba_distribution(self._outputs(obs, action_masks)[0])

    def _outputs(self, obs: Any, action_masks: Any = None) -> tuple[Tensor, Tensor]:
        logits, values = self.network(**obs)
        if action_masks is not None:
            allowed = torch.as_tensor(action_masks, device=logits.device).reshape(logits.shape)
            # Below the closed ones, so that this mask holds even if it allows no open action.
            logits = logits.masked_fill(allowed == 0, 2 * CLOSED)
        return logits, values


class SharedPolicy(NetworkPolicy):
    """The agents' network, as the policy class of a stock `MaskablePPO`.

    One set of weights scores every action, so it serves any number of jobs. It chooses among the
    actions that both the observation's mask and the mask that it is passed allow. If there are
    none, the mask that it is passed holds.

    Args:
        *args: Those of `MaskableMultiInputActorCriticPolicy`, which `MaskablePPO` supplies.
        width: The units of each layer. Give it in `policy_kwargs`.
        bfloat16: Whether to compute in bfloat16, which is quicker on a processor that has it.
        **kwargs: Likewise those of `MaskableMultiInputActorCriticPolicy`. An `optimizer_class`
            must take all the weights, which PyTorch's own Muon does not. Keywords that describe
            another network, such as `net_arch`, give an `InputWarning`.

    Raises:
        InputError: If the observation is not one of ours with features.
    """

    def __init__(self, *args: Any, width: int = 64, bfloat16: bool = False, **kwargs: Any) -> None:
        if "use_sde" in kwargs:  # which only the algorithms without masks pass
            raise InputError("SharedPolicy goes with MaskablePPO, from sb3_contrib")
        given = inspect.signature(super().__init__).bind(*args, **kwargs).arguments
        keys = set(getattr(given["observation_space"], "spaces", ())) - {"foresight"}
        if keys != {"actions", "cranes", "action_mask"}:
            raise InputError("SharedPolicy needs the features of an asc-env environment, unwrapped")
        if unused := [k for k, ours in _STOCK_NETWORK.items() if given.get(k, ours[0]) not in ours]:
            warn(
                f"SharedPolicy does not use {', '.join(unused)}: it is always the agents' network. "
                "For another one, use MultiInputPolicy or agents.train(network=...)"
            )
        self.width, self.use_bfloat16 = whole_number("width", width, 1), bfloat16
        super().__init__(*args, **kwargs)

    def make_network(self) -> nn.Module:
        spaces: Any = self.observation_space
        features = {key: space.shape[-1] for key, space in spaces.items()}
        return TorchNetwork(
            features["actions"],
            features["cranes"],
            self.width,
            features.get("foresight", 0),
            torch.bfloat16 if self.use_bfloat16 else torch.float32,
        )

    def _get_constructor_parameters(self) -> dict[str, Any]:
        own = {"width": self.width, "bfloat16": self.use_bfloat16}
        layers = {"net_arch": None, "activation_fn": nn.ReLU, "features_extractor_kwargs": None}
        return super()._get_constructor_parameters() | layers | own


def _sample(log_probs: Tensor) -> Tensor:
    # The Gumbel trick has no check that probabilities add up, which fails near 1,000 actions.
    uniform = torch.rand_like(log_probs).clamp_(min=1e-20)
    return (log_probs - (-uniform.log_()).log_()).argmax(dim=1)
