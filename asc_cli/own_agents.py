"""The agents that --agent names, with the networks that --network names."""

import functools
import hashlib
import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import agents
from agents.agent import shipped_names
from agents.own_code import same_name
from agents.storage import SETTINGS_FILE, load_settings
from asc_cli.own_code import import_named, source_of
from asc_cli.own_policies import split_name
from asc_env import InputError, InputWarning
from asc_env.errors import warn


@dataclass(frozen=True)
class OwnAgent:
    """An agent as workers can be sent it: they need no files, and import its network by name."""

    files: tuple[tuple[str, bytes], ...] = field(repr=False)
    network: str

    def load(self) -> agents.Agent:
        return _unpacked(self)

    def describe(self) -> str:
        """All that its results depend on, as far as that can be seen."""
        code = hashlib.sha256(source_of(self.network, "--network")).hexdigest()
        return f"{self.load().checksum} in {self.network.partition(':')[2]} of {code}"


AnyAgent = agents.Agent | OwnAgent


def loaded(agent: AnyAgent) -> agents.Agent:
    return agent.load() if isinstance(agent, OwnAgent) else agent


def load_agent(path: Path | None, networks: Sequence[str]) -> AnyAgent | None:
    found = [] if path is None else [_load(path, networks)]
    _point_out_unused(networks, found)
    return next(iter(found), None)


def load_named_agents(
    texts: Sequence[str], networks: Sequence[str]
) -> dict[str | None, list[AnyAgent]]:
    """The training seeds of each `[NAME=]DIR`. A single one without a name stays without."""
    found: dict[str | None, list[AnyAgent]] = {}
    given = [(name, Path(source)) for name, source in map(split_name, texts)]
    for name, path in given:
        if given.count((name, path)) > 1:
            raise InputError(f"--agent {path} is given twice")
        if name is None and len(given) > 1:
            name = "ppo-" * (str(path) in shipped_names() and not path.exists()) + str(path)
        found.setdefault(name, []).extend(_load(run, networks) for run in _seeds_in(path))
    for name, seeds in found.items():
        first, *others = (loaded(agent).settings for agent in seeds)
        if any(replace(settings, seed=first.seed) != first for settings in others):
            runs = f"named {name}" if name else f"in {given[0][1]}"
            warn(f"the runs {runs} are pooled, but differ in more than their seeds")
    _point_out_unused(networks, [agent for seeds in found.values() for agent in seeds])
    return found


def _seeds_in(path: Path) -> list[Path]:
    """The runs that `asc train --seeds` left at `path`, or else that path itself."""
    runs = sorted(path.glob(f"seed-*/{SETTINGS_FILE}"), key=lambda run: (len(str(run)), run))
    if runs and (path / SETTINGS_FILE).exists():
        warn(f"the seeds' runs in {path} are not used, since it holds a run of its own")
        return [path]
    return runs or [path]


def _load(path: Path, networks: Sequence[str]) -> AnyAgent:
    network = _network_for(path, list(dict.fromkeys(networks)))
    if network is None:
        return agents.load(path)
    agent = agents.load(path, network=import_named(network, "--network"))
    with tempfile.TemporaryDirectory() as folder:
        agent.save(folder)
        files = sorted((file.name, file.read_bytes()) for file in Path(folder).iterdir())
    return OwnAgent(tuple(files), network)


def _network_for(path: Path, networks: Sequence[str]) -> str | None:
    """The one that the run names, which may have moved or, if it is the only one, been renamed."""
    file = (path if path.is_dir() else path.parent) / SETTINGS_FILE
    if not (networks and path.exists() and file.is_file()):
        return None
    if not (trained := load_settings(file).network):
        return None
    if trained in networks:
        return trained
    fitting = [name for name in networks if len(networks) == 1 or same_name(name, trained)]
    if len(fitting) > 1:
        raise InputError(f"{path} was trained with {trained}: {' or '.join(fitting)} could be that")
    return next(iter(fitting), None)


def _point_out_unused(networks: Sequence[str], found: Sequence[AnyAgent]) -> None:
    used = {agent.network for agent in found if isinstance(agent, OwnAgent)}
    for network in networks:
        if network not in used:
            warn(f"--network {network} is not used: no --agent was trained with it")


@functools.cache
def _unpacked(agent: OwnAgent) -> agents.Agent:
    network = import_named(agent.network, "--network")
    with (
        tempfile.TemporaryDirectory() as folder,
        warnings.catch_warnings(action="ignore", category=InputWarning),  # `_load` gave them
    ):
        for name, content in agent.files:
            Path(folder, name).write_bytes(content)
        return agents.load(folder, network=network)
