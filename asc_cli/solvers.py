"""A method and its settings as one function of an instance, which workers can be sent."""

import copy
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import agents
import baselines
from agents.agent import MAX_BEAM, MAX_SAMPLES, require_playable, shipped_for
from asc_cli.console import working
from asc_cli.options import parse_settings
from asc_cli.own_agents import AnyAgent, OwnAgent, load_agent, loaded
from asc_env import InputError, Instance, Result, Study, __version__
from asc_env.errors import require_choice
from asc_env.evaluation.executors import open_executor
from asc_env.evaluation.study import stored_settings
from asc_env.model.values import number, valid_seed, whole_number
from baselines.methods import ONLINE_METHODS, require_options, require_supported

AGENT_METHODS = {"ppo": False, "online-ppo": True}  # whether each is online
_AGENT_OPTIONS = {"samples": MAX_SAMPLES, "beam": MAX_BEAM}  # and the most that each may be


@dataclass(frozen=True)
class Solver:
    method: str
    seed: int = 0
    time_limit: float | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    agent: AnyAgent | None = None  # in place of the shipped one

    def __post_init__(self) -> None:
        require_choice("method", self.method, (*baselines.METHODS, *AGENT_METHODS))
        valid_seed(self.seed)
        if self.time_limit is not None:
            number("--time-limit", self.time_limit, 0, 1e9)
        if self.method in AGENT_METHODS:
            for name in self.options:
                require_choice(f"option of {self.method}:", name, _AGENT_OPTIONS)
                whole_number(name, self.options[name], 1, _AGENT_OPTIONS[name])
            require_playable(AGENT_METHODS[self.method], **self.options)
        elif self.agent is not None:
            raise InputError(f"--agent goes with the method ppo, not with {self.method}")
        else:
            require_options(self.method, self.options)

    @classmethod
    def from_flags(
        cls,
        method: str | None,
        seed: int,
        time_limit: float | None,
        settings: list[str] | None,
        agent: Path | None,
        network: str | None,
    ) -> "Solver":
        method = method or ("search" if agent is None else "ppo")
        own = load_agent(agent, [] if network is None else [network])
        return cls(method, seed, time_limit, parse_settings(settings), own)

    def __call__(self, instance: Instance, **noise: Any) -> Result:
        limits: dict[str, Any] = {"seed": self.seed, "time_limit": self.time_limit} | noise
        if self.method not in AGENT_METHODS:
            return baselines.solve(instance, self.method, **limits, **self.options)
        return self._agent_for(instance).solve(instance, **limits, **self.options)

    def is_online(self, instance: Instance) -> bool:
        if self.method in AGENT_METHODS:
            return self._agent_for(instance).online
        return self.method in ONLINE_METHODS

    def require_supported(self, instance: Instance) -> None:
        if self.method in AGENT_METHODS:
            self._agent_for(instance).require_supported(instance)
        else:
            require_supported(self.method, instance)

    def describe(self) -> dict[str, Any]:
        """All that its results depend on, as JSON."""
        # The version stands for the shipped weights, and for the methods' code.
        agent = self.agent
        weights = agent.describe() if isinstance(agent, OwnAgent) else agent and agent.checksum
        return vars(self) | {"agent": weights, "version": __version__}

    def _agent_for(self, instance: Instance) -> agents.Agent:
        online, agent = AGENT_METHODS[self.method], self.agent and loaded(self.agent)
        if agent and online and not agent.online:
            raise InputError(f"{self.method} needs an online agent, not {agent}")
        return agent or shipped_for(instance, online=online)


@dataclass(frozen=True)
class Selective:
    """A solver that leaves out what it does not support, or what is larger than `max_jobs`."""

    solver: Solver
    max_jobs: int | None = None

    def __call__(self, instance: Instance, **noise: Any) -> Result | None:
        if self.is_too_large(instance) or self.refusal(instance):
            return None
        return self.solver(instance, **noise)

    def is_online(self, instance: Instance) -> bool:
        return not self.refusal(instance) and self.solver.is_online(instance)

    def describe(self) -> list[Any]:
        return [self.solver.describe(), self.max_jobs]

    def refusal(self, instance: Instance) -> str | None:
        """Why the solver does not support the instance."""
        try:
            self.solver.require_supported(instance)
        except InputError as error:
            return str(error)
        return None

    def is_too_large(self, instance: Instance) -> bool:
        return bool(self.max_jobs and len(instance.jobs) > self.max_jobs)


class _SolverStudy(Study):
    """A study whose settings hold `Solver.describe`, and which another release may resume."""

    def _reconcile(self, stored: dict[str, Any], wanted: dict[str, Any]) -> dict[str, Any]:
        updated = copy.deepcopy(stored)
        defaults, others = Solver("search").describe(), set()
        for description in _descriptions(updated):
            if description["version"] != defaults["version"]:
                others.add(str(description["version"]))
            # A setting that the other release did not have yet was at its default.
            description.update(defaults | description | {"version": defaults["version"]})
        # A release may compare more methods by default. They have no stored results to clash with.
        added = {
            name: setting
            for name, setting in wanted.items()
            if others and name not in stored and _descriptions(setting)
        }
        super()._reconcile(updated | added, wanted)
        self._versions |= others
        return stored | added


def began_with_papers_ga(folder: Path | None) -> bool:
    """A study goes on with the GA that it began with, and 0.1.0 had only the paper's."""
    stored = _descriptions(stored_settings(folder) if folder else None)
    return any(each["method"] == "ga" and not each.get("options") for each in stored)


def _descriptions(settings: Any) -> list[dict[str, Any]]:
    """The solvers' descriptions, wherever they are among `settings`."""
    if isinstance(settings, dict):
        if {"method", "version"} <= settings.keys():
            return [settings]
        settings = list(settings.values())
    parts = settings if isinstance(settings, list) else []
    return [description for part in parts for description in _descriptions(part)]


@contextmanager
def open_study(
    title: str,
    workers: int,
    scheduler: str | None,
    folder: Path | None,
    settings: Mapping[str, Any],
) -> Iterator[Study]:
    with open_executor(workers, scheduler) as executor, working(title) as progress:
        yield _SolverStudy(executor, folder, settings, progress)
