"""A policy's networks and optimiser as plain arrays, and back."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import torch

from agents.policy import NetworkPolicy
from agents.storage import load_tensors
from asc_env import InputError
from asc_env.kernel.jit import Array

State = dict[str, Array]


def actor_of(policy: NetworkPolicy) -> State:
    return arrays_of(policy.network.actor.state_dict())


def state_of(policy: NetworkPolicy) -> State:
    state = actor_of(policy) | arrays_of(_critic(policy).state_dict(), "critic.")
    for index, moments in policy.optimizer.state_dict()["state"].items():
        state |= arrays_of(moments, f"adam.{index}.")
    return state


def start_from(policy: NetworkPolicy, path: Path) -> None:
    """Take a file's actor, and its critic if it has one."""
    with _reading(path) as (state, _):
        _load(policy.network.actor, state)
        if any(name.startswith("critic.") for name in state):
            _load(_critic(policy), state, "critic.")


def restore(policy: NetworkPolicy, path: Path) -> list[dict[str, float]]:
    """Take a checkpoint's whole state. Returns its learning curve."""
    with _reading(path) as (state, notes):
        _load(policy.network.actor, state)
        _load(_critic(policy), state, "critic.")
        moments = {
            index: _tensors(state, ("step", "exp_avg", "exp_avg_sq"), f"adam.{index}.")
            for index, _ in enumerate(policy.parameters())
            if f"adam.{index}.step" in state  # weights that never got a gradient have none
        }
        policy.optimizer.load_state_dict(policy.optimizer.state_dict() | {"state": moments})
        return notes["curve"]


def _critic(policy: NetworkPolicy) -> torch.nn.Module:
    """A user's network has no critic apart from it."""
    return getattr(policy.network, "critic", torch.nn.Module())


@contextmanager
def _reading(path: Path) -> Iterator[tuple[State, dict[str, Any]]]:
    try:
        yield load_tensors(path)
    except (KeyError, RuntimeError):
        raise InputError(f"{path} does not fit this run's variant, features or network") from None


def arrays_of(tensors: dict[str, torch.Tensor], prefix: str = "") -> State:
    return {
        prefix + name: (x.float() if x.is_floating_point() else x).cpu().numpy().copy()
        for name, x in tensors.items()
    }


def _tensors(state: State, names: Iterable[str], prefix: str) -> dict[str, torch.Tensor]:
    return {name: torch.tensor(state[prefix + name]) for name in names}


def _load(module: torch.nn.Module, state: State, prefix: str = "") -> None:
    module.load_state_dict(_tensors(state, module.state_dict(), prefix))
