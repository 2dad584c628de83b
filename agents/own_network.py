"""A user's `nn.Module`, which gives logits and a value: as a policy to train, and in an agent."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import gymnasium
import numpy as np
import torch
from torch import Tensor, nn

from agents.own_code import name_of, running
from agents.policy import NetworkPolicy
from agents.rows import CLOSED
from agents.settings import Settings
from asc_env import InputError
from asc_env.errors import quote
from asc_env.kernel.jit import Array
from asc_env.variants import variant_named

MakeNetwork = Callable[[gymnasium.spaces.Dict], nn.Module]
_MOMENT = re.compile(r"adam\.\d+\.\w+")  # which a checkpoint holds beside the weights


class CheckedNetwork(nn.Module):
    """Checks what the user's module gives, and applies the mask."""

    def __init__(
        self, make: MakeNetwork, settings: Settings, space: Any, bfloat16: bool = False
    ) -> None:
        super().__init__()
        self.name, self.use_bfloat16 = settings.network, bfloat16
        with running(f"making {self.name} from the observation space"):
            self.actor = make(space)
        if not isinstance(self.actor, nn.Module):
            raise InputError(f"{self.name} must be a torch.nn.Module, not {quote(self.actor)}")
        if not list(self.actor.parameters()):
            raise InputError(f"{self.name} has no weights to train")

    def forward(self, **observation: Tensor) -> tuple[Tensor, Tensor]:
        is_open = observation["action_mask"] != 0
        # Copies, since PPO learns from these arrays after the module has seen them.
        seen = {key: x.to(torch.float32, copy=True) for key, x in observation.items()}
        with (
            running(f"{self.name}, given a mask of the shape {tuple(is_open.shape)},"),
            torch.autocast("cpu", enabled=self.use_bfloat16),
        ):
            outputs = self.actor(seen | {"action_mask": is_open.clone()})
        logits, values = self._shaped(outputs, *is_open.shape)
        logits = logits.masked_fill(~is_open, CLOSED)
        for what, numbers in (("an open action's logit", logits), ("a value", values)):
            if not numbers.isfinite().all():
                raise InputError(
                    f"{self.name} gave {numbers[~numbers.isfinite()][0]} as {what}. If training "
                    "had begun well, it has diverged: try a lower learning_rate"
                )
        return logits, values

    def require_gradients(self, observation: Mapping[str, Tensor]) -> None:
        """Name a fault that would only spoil the weights, before the first update does that."""
        logits, values = self(**observation)
        if not logits.requires_grad:
            raise InputError(f"the logits of {self.name} have no gradient, so it cannot learn")
        with running(f"the backward pass of {self.name}"):
            (logits.log_softmax(dim=1).amax(dim=1).sum() + values.sum()).backward()
        for name, weights in self.actor.named_parameters():
            if weights.grad is not None and not weights.grad.isfinite().all():
                raise InputError(
                    f"the gradient of {name} in {self.name} is not finite: look for a NaN or an "
                    "infinity in the rows of closed actions, too"
                )
        self.zero_grad()

    def _shaped(self, outputs: Any, count: int, actions: int) -> tuple[Tensor, Tensor]:
        parts = outputs if isinstance(outputs, tuple | list) else [outputs]
        if len(parts) != 2 or not all(isinstance(part, Tensor) for part in parts):
            kinds = ", ".join(type(part).__name__ for part in parts)
            raise InputError(f"{self.name} must give two tensors, (logits, value), not ({kinds})")
        logits, values = parts
        if logits.shape != (count, actions):
            raise InputError(
                f"{self.name} gave logits of the shape {tuple(logits.shape)}, and not "
                f"{count, actions}, which is one for each observation and action"
            )
        if values.shape not in ((count,), (count, 1)):
            raise InputError(
                f"{self.name} gave a value of the shape {tuple(values.shape)}, and not "
                f"({count},), which is one for each observation"
            )
        return logits.float(), values.float().reshape(count, 1)


class OwnPolicy(NetworkPolicy):
    def __init__(self, *args: Any, make: Callable[[Any], CheckedNetwork], **kwargs: Any) -> None:
        self._make = make
        super().__init__(*args, **kwargs)

    def make_network(self) -> nn.Module:
        return self._make(self.observation_space)


class OwnNetwork:
    """The trained module, for an agent to play with."""

    def __init__(self, make: MakeNetwork, settings: Settings, tensors: Mapping[str, Array]) -> None:
        space = _training_space(settings)
        self.shapes = {key: tuple(part.shape) for key, part in space.items()}
        self._threads = settings.threads
        with torch.random.fork_rng(devices=[]):  # its first weights must not use up a caller's seed
            self._checked = CheckedNetwork(make, settings, space).eval()
        self.module = self._checked.actor
        try:
            weights = {k: torch.tensor(x) for k, x in tensors.items() if not _MOMENT.fullmatch(k)}
            self.module.load_state_dict(weights)
        except RuntimeError as error:
            cause = " ".join(str(error).split("\n")[1].split())
            raise InputError(
                f"the weights do not fit {name_of(make, 'network')}: {cause}"
            ) from None

    def logits(self, observation: Mapping[str, Array]) -> Array:
        """A batch of observations' scores, with minus infinity for closed actions."""
        is_open = observation["action_mask"] != 0
        logits = np.full(is_open.shape, -np.inf, np.float32)
        if (playing := is_open.any(axis=1)).any():  # in training, it never saw a finished episode
            seen = {key: torch.from_numpy(x[playing]) for key, x in observation.items()}
            with torch.no_grad(), torch_threads(self._threads):
                logits[playing] = self._checked(**seen)[0].numpy()
        return np.where(is_open, logits, -np.inf)


def _training_space(settings: Settings) -> Any:
    if not settings.room or len(settings.room) != 2:
        raise InputError(f"room must be a number of jobs and of bays, not {settings.room}")
    jobs, bays = settings.room
    block = {"bays": bays, "relay": variant_named(settings.variant).relays[0]}
    env = gymnasium.make(settings.env_id, n_jobs=jobs, block=block, **settings.observation_options)
    return env.observation_space


@contextmanager
def torch_threads(count: int) -> Iterator[None]:
    before = torch.get_num_threads()
    if before != count:
        torch.set_num_threads(count)
    try:
        yield
    finally:
        if before != count:
            torch.set_num_threads(before)
