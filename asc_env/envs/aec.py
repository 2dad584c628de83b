"""An online shift with one agent for each crane, as a PettingZoo AEC environment."""

import copy
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded
from pettingzoo import AECEnv

from asc_env.envs.env_view import EnvView
from asc_env.envs.rendering import METADATA, Renderer
from asc_env.envs.single import TwinASCEnv
from asc_env.errors import InputError, require_choice
from asc_env.kernel.jit import Array
from asc_env.model.block import CRANES
from asc_env.simulation.simulator import Observation
from asc_env.variants import ENV_IDS, raw, variant_with_id


class TwinASCAECEnv(EnvView, AECEnv[str, Observation, Any]):
    """The Gymnasium environment's episodes, with each step given to the crane that decides it.

    Observation: `action_mask`, and `observation`, which is that environment's tables as one vector.
        The crane whose turn it is not has no open action.
    Reward: each crane gets the whole reward of every step, whoever took it.
    End: for both cranes at once, when that environment's episode ends.
    """

    def __init__(self, env_id: str, render_mode: str | None = None, **options: Any) -> None:
        env_id = str(env_id).removeprefix("asc_env:")
        if not variant_with_id(env_id).hides_future:
            raise InputError(
                f"the cranes take no turns in {env_id}: "
                f"use an online environment, such as {ENV_IDS['online']}"
            )
        self._single = single = TwinASCEnv(env_id, **options)
        super().__init__(single.simulator, 0, Renderer(render_mode))
        self.metadata = METADATA | {"name": env_id, "is_parallelizable": False}
        self.possible_agents: list[str] = list(CRANES)
        self.agents: list[str] = []
        self.agent_selection = self.possible_agents[0]

        tables = dict(single.observation_space)
        mask = tables.pop("action_mask")
        self._shapes = {name: table.shape for name, table in tables.items()}
        self.state_space = spaces.flatten_space(spaces.Tuple(tables.values()))
        seen = spaces.Dict(
            observation=self.state_space, action_mask=spaces.Box(0, 1, mask.shape, np.int8)
        )
        # Each crane has spaces of its own, so that they can be seeded apart.
        self.observation_spaces = {crane: copy.deepcopy(seen) for crane in self.possible_agents}
        self.action_spaces = {
            crane: copy.deepcopy(single.action_space) for crane in self.possible_agents
        }

    def observation_space(self, agent: str) -> Any:
        require_choice("agent", agent, CRANES)
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Any:
        require_choice("agent", agent, CRANES)
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> None:
        """Start a shift: on `options["instance"]`, a suite's `options["index"]`, or any."""
        self._seen, info = self._single.reset(seed=seed, options=options)
        del info["action_mask"]
        self.agents = list(self.possible_agents)
        self.rewards = dict.fromkeys(self.agents, 0.0)
        self._cumulative_rewards = dict.fromkeys(self.agents, 0.0)
        self.terminations = dict.fromkeys(self.agents, False)
        self.truncations = dict.fromkeys(self.agents, False)
        self.infos = {crane: dict(info) for crane in self.possible_agents}
        self._skip_agent_selection = None  # PettingZoo's, if the last shift was left half retired
        self._pass_turn()

    def step(self, action: Any) -> None:
        """Act for `agent_selection`. Once the shift is over, each crane leaves with `None`."""
        crane = self.agent_selection
        if not self.agents:
            raise ResetNeeded("no episode is running: call reset()")
        if self.terminations[crane] or self.truncations[crane]:
            self._was_dead_step(action)
            return
        self._seen, reward, over, _, info = self._single.step(action)
        del info["action_mask"]
        self.rewards = dict.fromkeys(self.agents, reward)
        self.terminations = dict.fromkeys(self.agents, over)
        self._cumulative_rewards[crane] = 0.0
        self._accumulate_rewards()
        masked = {each: self.infos[each]["invalid_action"] for each in self.agents if each != crane}
        self.infos = {
            each: info | {"invalid_action": masked.get(each, info["invalid_action"])}
            for each in self.agents
        }
        self._pass_turn()

    def observe(self, agent: str) -> Observation:
        require_choice("agent", agent, CRANES)
        self._require_episode()
        seen = self._seen
        if agent != self.agent_selection:
            blank = raw.NONE if self.simulator.raw_shapes else 0
            seen = seen | {
                "actions": np.full_like(seen["actions"], blank),
                "action_mask": np.zeros_like(seen["action_mask"]),
            }
        return {"observation": self._flat(seen), "action_mask": seen["action_mask"].copy()}

    def state(self) -> Array:
        """All that is known now, which is the vector that the deciding crane sees."""
        self._require_episode()
        return self._flat(self._seen)

    def unflatten(self, observation: Mapping[str, Any]) -> dict[str, Any]:
        """An observation, or a batch of them, as the Gymnasium environment gives it."""
        vector, tables, start = observation["observation"], {}, 0
        for name, shape in self._shapes.items():
            end = start + math.prod(shape)
            tables[name], start = vector[..., start:end].reshape(*vector.shape[:-1], *shape), end
        return tables | {"action_mask": observation["action_mask"]}

    def agent_iter(self, max_iter: int = 2**63) -> Any:
        self._require_episode()  # or a forgotten reset would look like an empty shift
        return super().agent_iter(max_iter)

    def _flat(self, seen: Observation) -> Array:
        return np.concatenate([seen[name].ravel() for name in self._shapes])

    def _pass_turn(self) -> None:
        if not self.terminations[self.agent_selection]:
            self.agent_selection = self.simulator.deciding_crane(0)
        self._show_if_human()
