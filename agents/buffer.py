"""PPO's store for a rollout, with fewer copies of the observations than the stock one makes."""

from collections.abc import Generator, Sequence
from typing import Any

import numpy as np
import torch
from sb3_contrib.common.maskable.buffers import (
    MaskableDictRolloutBuffer,
    MaskableDictRolloutBufferSamples,
)

from asc_env.kernel.jit import Array


class RolloutBuffer(MaskableDictRolloutBuffer):
    """Gives the stock buffer's minibatches, without the masks that the observations hold anyway.

    `discounts` is where the environment leaves each step's own discount, if it has any. With
    `balance`, each environment's advantages are brought to about the same size.
    """

    def __init__(
        self, *args: Any, discounts: Sequence[Array] = (), balance: bool = False, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self._discounts, self._balance = discounts, balance

    def compute_returns_and_advantage(self, last_values: torch.Tensor, dones: Array) -> None:
        if self._discounts:
            # PPO scales what follows a step by 1 - done, so a fraction there is a discount.
            ends = 1 - np.array(self._discounts)
            self.episode_starts[1:], dones = ends[:-1], ends[-1]
        super().compute_returns_and_advantage(last_values, dones)
        if self._balance:
            squares = np.square(self.advantages).mean(axis=0)
            # The median keeps an environment in which nothing happened from being blown up.
            self.advantages /= np.sqrt(squares + np.median(squares) / 2 + 1e-12)

    def get(  # type: ignore[override]
        self, batch_size: int
    ) -> Generator[MaskableDictRolloutBufferSamples, None, None]:
        env, step = np.divmod(np.random.permutation(self.size() * self.n_envs), self.size())
        order = step * self.n_envs + env
        for start in range(0, len(order), batch_size):
            yield self._minibatch(order[start : start + batch_size])

    def _minibatch(self, chosen: Array) -> MaskableDictRolloutBufferSamples:
        def take(array: Array) -> torch.Tensor:
            rows = array.reshape(-1, *array.shape[2:]).take(chosen, axis=0)
            return torch.as_tensor(rows, device=self.device)

        return MaskableDictRolloutBufferSamples(
            observations={key: take(array) for key, array in self.observations.items()},
            actions=take(self.actions),
            old_values=take(self.values),
            old_log_prob=take(self.log_probs),
            advantages=take(self.advantages),
            returns=take(self.returns),
            action_masks=None,  # type: ignore[arg-type]
        )
