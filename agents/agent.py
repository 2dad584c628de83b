"""A trained policy, ready to solve instances."""

import copy
import dataclasses
from collections.abc import Mapping
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from agents.beam import beam_search
from agents.experience import new_to
from agents.network import Network
from agents.observations import batch_of, checked, padded
from agents.own_code import missing, name_of, same_name
from agents.settings import Settings
from agents.storage import (
    CHECKPOINT_FILE,
    SETTINGS_FILE,
    WEIGHTS_FILE,
    digest,
    load_recipe,
    load_settings,
    load_tensors,
    require_one_run,
    save_settings,
    save_tensors,
)
from asc_env import InputError, Instance, Result, Schedule
from asc_env.deadline import Deadline, clock
from asc_env.errors import UnplayableInstanceError, counted, quote, warn
from asc_env.files.access import naming
from asc_env.files.atomic import StrPath, make_folder
from asc_env.kernel.bound import cost_bound
from asc_env.kernel.jit import Array
from asc_env.model.block import RELAY_NAMES
from asc_env.model.cutting import Solved, cut_down, solve_rest
from asc_env.model.values import number, valid_seed, whole_number
from asc_env.simulation.job_groups import JobGroups
from asc_env.simulation.rollout import beyond_training, play, play_batch, require_whole_shift
from asc_env.simulation.simulator import Observation, Simulator
from asc_env.variants import variant_for, variant_named
from asc_env.variants.episode import View

if TYPE_CHECKING:
    from torch import nn

    from agents.own_network import MakeNetwork, OwnNetwork

SHIPPED = Path(__file__).parent / "weights"
MAX_SAMPLES = 100_000
MAX_BEAM = 10_000
_MAX_BEAM_JOBS = 200_000  # over all of a beam's episodes, which keeps it within a gigabyte
_LONG_LIST = 300  # from so many jobs on, it pays to score only one job of each kind
_GRACE = 0.1  # seconds that the greedy play always gets, so that a short list is never cut
_PLANNED_SHARE = 0.5  # of the time left, for a batch of samples
_MAX_SAMPLED_JOBS = 5_000  # samples are played in batches of about this many jobs
# Programs for 0.1.0 show this agent TwinASC-Online-v0, so the agent for that one stands in there.
_STAND_INS = {"online": "online-plain"}


class Agent:
    """A trained policy. Call it with an observation for an action, or have it `solve` an instance.

    Get one from `agents.load` or `agents.train`.

    Args:
        settings: The settings that it was trained with, which it keeps as an attribute.
        tensors: The network's weights by name.
        network: The class that the weights are for, if it is your own.

    Raises:
        InputError: If the weights do not fit the settings, or are not finite.
    """

    def __init__(
        self,
        settings: Settings,
        tensors: Mapping[str, Array],
        *,
        network: "MakeNetwork | None" = None,
    ) -> None:
        self.settings, self.checksum = settings, digest(tensors)
        self._tensors, self._make = dict(tensors), network if settings.network else None
        self._network = _network_of(settings, tensors, network)
        self._recipe: dict[str, Any] = {"command": None}
        self._stand_in: Agent | None = None

    def __repr__(self) -> str:
        return f"<Agent for {self.settings.env_id}, {', '.join(self.settings.objectives)}>"

    @property
    def online(self) -> bool:
        """Whether it learns of each job only at its release."""
        return variant_named(self.settings.variant).hides_future

    def __call__(self, observation: Mapping[str, Array]) -> Array:
        """The best open action for an `observation`, or an array of them for a batch's."""
        return self.logits(observation).argmax(axis=-1)

    def logits(self, observation: Mapping[str, Array]) -> Array:
        """Each action's score, or minus infinity if it is closed. A softmax gives the policy.

        Args:
            observation: Of one environment, or of a batch, which gives a row for each. An online
                agent also takes those of `asc_env.pettingzoo_env`. The agent `online` passes one
                of `TwinASC-Online-v0` on to `online-plain`.

        Raises:
            InputError: If it is not an observation of the environment that the agent is for.

        Example:
            >>> import gymnasium
            >>> observation, _ = gymnasium.make("TwinASC-v0", n_jobs=5).reset(seed=0)
            >>> agents.load().logits(observation).shape
            (5,)
        """
        try:
            seen = checked(observation, self.settings, self._network.shapes)
        except InputError:
            if self._stand_in is None:
                raise
            return self._stand_in.logits(observation)
        if seen["action_mask"].ndim == 2:
            return self._network.logits(seen)
        return self._network.logits(batch_of(seen))[0]

    def solve(
        self,
        instance: Instance,
        *,
        samples: int = 1,
        beam: int = 1,
        seed: int = 0,
        time_limit: float | None = None,
        handling_noise: float = 0,
    ) -> Result:
        """Play an instance, always taking the best-scored action, and return the checked `Result`.

        Args:
            instance: A problem with the relay that the agent was trained for. What is new to it
                gets an `InputWarning`, and is listed in `details["not_trained_for"]`.
            samples: How many episodes to play. All but the first draw their actions at random by
                their scores, and the best plan is returned.
            beam: Above 1, a beam search then follows so many episodes side by side, judged by the
                policy and by the cost that each is expected to reach, and the better plan is
                returned. It is an alternative to `samples`.
            seed: Decides the samples' draws, and uncertain handling times.
            time_limit: Seconds after which the sampling ends, and to which the beam is narrowed.
                If even the first episode needs longer, its remaining jobs are taken as they come,
                with an `InputWarning` and `details["cut_short"]`. That episode always gets 0.1 s.
                `details["narrowest_beam"]` is 0 if the beam did not finish.
            handling_noise: How uncertain the handling times are, for an online agent. The result's
                instance then has the real ones.

        Raises:
            InputError: If the agent does not support the instance, if an argument is out of range,
                or if an online agent is asked for samples or a beam.

        Example:
            >>> agents.load().solve(asc_env.Instance([asc_env.Job(0, 30)]))
            <Result of ppo: optimal, makespan 43, lower bound 43>
        """
        self.require_supported(instance)
        samples, seed = whole_number("samples", samples, 1, MAX_SAMPLES), valid_seed(seed)
        beam = whole_number("beam", beam, 1, MAX_BEAM)
        require_playable(self.online, samples, beam)
        limit = None if time_limit is None else number("time_limit", time_limit, 0)
        started, deadline = clock(), Deadline(limit, len(instance.jobs))
        patience = None if limit is None else Deadline(max(limit, _GRACE), len(instance.jobs))
        variant_named(self.settings.variant).require_noise(handling_noise)
        method = "online-ppo" if self.online else f"ppo-beam-{beam}" if beam > 1 else "ppo"

        def solver(rest: Instance) -> Solved:
            nonlocal method
            began = clock()
            schedule, details = self._greedy(rest, patience, handling_noise, seed)
            bound = cost_bound(schedule.instance)
            if details.get("cut_short"):
                decisions = counted(details["decisions"], "decision")
                warn(
                    f"the time limit of {limit:g} s left the agent {decisions}, "
                    "and the other jobs were taken as they came: give it more time"
                )
            schedule, played = self._sampled(
                rest, schedule, clock() - began, samples, seed, deadline
            )
            method = method if played == 1 else f"ppo-best-of-{played}"
            if beam > 1 and schedule.cost > bound:
                found, width = self._beam(rest, beam, details["decisions"], deadline)
                schedule = found if found and found.cost < schedule.cost else schedule
                details["narrowest_beam"] = width
            return schedule, bound, details | beyond_training(self, rest)

        schedule, bound, details = solve_rest(instance, solver)
        assert schedule is not None
        played = schedule.instance  # with noise, it has the real times
        return Result(method, played, schedule, played.value_of(bound), clock() - started, details)

    def to_torch(self) -> "nn.Module":
        """A copy of the network as a `torch.nn.Module`, which gives the logits of an observation.

        It can be tuned, cast, moved, traced and exported. For a network of your own, it is an
        instance of your class.

        Raises:
            InputError: If PyTorch is not installed.

        Example:
            >>> import gymnasium
            >>> module = agents.load().to_torch()
            >>> module(gymnasium.make("TwinASC-v0", n_jobs=5).reset(seed=0)[0]).shape
            torch.Size([5])
        """
        if not isinstance(self._network, Network):
            return copy.deepcopy(self._network.module)
        require_installed("to_torch", "torch")
        from agents.actor import Actor

        return Actor.with_weights(self._tensors, self._network.floor)

    def with_weights(self, module: Any) -> "Agent":
        """An agent for the same problem, with the weights of a module that you have tuned.

        Args:
            module: What `to_torch` gave, or a `SharedPolicy` of any width, or its model.

        Raises:
            InputError: If the weights do not fit the agent's settings, or are not finite.
        """
        if not hasattr(module, "state_dict"):
            module = getattr(module, "policy", module)
        if not hasattr(module, "state_dict"):
            raise InputError(f"with_weights takes a PyTorch module, not {quote(module)}")
        from agents.checkpoint import arrays_of
        from agents.policy import NetworkPolicy

        actor = module.network.actor if isinstance(module, NetworkPolicy) else module
        settings, tensors = self.settings, arrays_of(actor.state_dict())
        if "encode.bias" in tensors and not settings.network:
            settings = dataclasses.replace(settings, width=len(tensors["encode.bias"]))
        return Agent(settings, tensors, network=self._make)

    def save(self, folder: StrPath) -> None:
        """Write the settings and the weights, for `load` and for `--agent`.

        Args:
            folder: It is made if need be.

        Raises:
            InputError: If the folder holds a training run, or cannot be written.
        """
        if (Path(folder) / CHECKPOINT_FILE).exists():
            raise InputError(f"{folder} holds a training run: choose another folder")
        save_settings(make_folder(folder), self.settings, self._recipe)
        save_tensors(Path(folder) / WEIGHTS_FILE, self._tensors, {})

    def not_trained_for(self, instance: Instance) -> list[str]:
        """The objective, and the rules of real cranes and vehicles, that are new to the agent.

        Of an agent that was trained on your own job lists, only the objective is known.

        Args:
            instance: The problem whose objective and rules are asked about.

        Example:
            >>> truck = asc_env.Instance([asc_env.Job(5, 0, collect=60)])
            >>> agents.load("relay").not_trained_for(truck)
            ['collect']
        """
        return new_to(self.settings, instance)

    def require_supported(self, instance: Instance) -> None:
        """Make sure that the agent can solve `instance`.

        Raises:
            InputError: If the agent's environment does not play this kind of problem, or if it is
                larger than a network of your own can take.
        """
        settings, variant = self.settings, variant_named(self.settings.variant)
        kind = "online" if self.online else settings.variant
        if instance.block.relay not in variant.relays:
            raise InputError(
                f"the {kind} agent does not support {RELAY_NAMES[instance.block.relay]}"
            )
        require_whole_shift(variant, instance, "an online agent")
        if instance.objective not in variant.objectives:
            problem = (
                f"the {kind} agent does not support the objective {instance.objective}: "
                f"it was trained for {', '.join(settings.objectives)}"
            )
            if self.online and instance.objective == "makespan":
                problem += ". Online, choose the objective flow_time, tardiness or vehicle_wait"
            raise InputError(problem)
        if not settings.room:
            return
        rest = cut_down(instance).remainder if instance.progress else instance
        if rest and self._action_count(rest) > self._network.shapes["action_mask"][0]:
            try:  # only a trial tells whether a user's network takes more than it was trained on
                self._play_logits(rest, self._simulator(rest, 1).start()._asdict())
            except InputError as error:
                jobs, bays = settings.room
                raise UnplayableInstanceError(
                    f"the agent was trained on at most {jobs} jobs and {bays} bays, and cannot "
                    f"take more: {error}"
                ) from error

    def _simulator(self, instance: Instance, count: int, **options: Any) -> Simulator:
        """A user's network gets a short list padded, as in its training."""
        settings = self.settings
        room = settings.room[0] if settings.room else 0
        options |= settings.observation_options
        return Simulator(settings.env_id, count, room, instance=instance, **options)

    def _action_count(self, instance: Instance) -> int:
        """How many actions a user's network is shown. Ours is shown no padding."""
        if not self.settings.room:
            return 0
        jobs, bays = map(max, self.settings.room, (len(instance.jobs), instance.block.bays))
        return variant_named(self.settings.variant).action_count(jobs, bays + 1)

    def _play_logits(self, instance: Instance, seen: Observation) -> Array:
        """Of a batch from `_simulator`. A shorter block's last actions, its bays, are padded."""
        logits = self._network.logits(padded(seen, self._action_count(instance)))
        return logits[:, : seen["action_mask"].shape[1]]

    def _greedy(
        self, instance: Instance, deadline: Deadline | None, noise: float, seed: int
    ) -> tuple[Schedule, dict[str, Any]]:
        settings, network, is_long = self.settings, self._network, len(instance.jobs) >= _LONG_LIST
        has_kinds = variant_named(settings.variant).actions_per_job
        if is_long and has_kinds and isinstance(network, Network):
            sees_due, options = network.floor is None, settings.observation_options
            kinds = JobGroups(settings.env_id, by_due=sees_due, instance=instance, **options)

            def best_kind(seen: Observation) -> Any:
                return network.logits(batch_of(seen), kinds.weights).argmax()

            return play(kinds, best_kind, deadline)
        simulator = self._simulator(instance, 1, handling_noise=noise)
        simulator.seed(0, seed)
        logits_of = partial(self._play_logits, instance)
        return play(simulator, lambda seen: logits_of(batch_of(seen)).argmax(), deadline)

    def _beam(
        self, instance: Instance, width: int, decisions: int, deadline: Deadline
    ) -> tuple[Schedule | None, int]:
        if deadline.passed:
            return None, 0
        if width > (widest := _MAX_BEAM_JOBS // len(instance.jobs)):
            warn(f"a beam over {len(instance.jobs):,} jobs is at most {widest} wide, not {width}")
        simulator_of = partial(self._simulator, instance, reward="shaped")
        logits_of = partial(self._play_logits, instance)
        return beam_search(logits_of, simulator_of, min(width, widest), decisions, deadline)

    def _sampled(
        self,
        instance: Instance,
        greedy: Schedule,
        seconds_each: float,
        samples: int,
        seed: int,
        deadline: Deadline,
    ) -> tuple[Schedule, int]:
        """The best plan, and how many episodes there was time for.

        A batch that the deadline interrupts is lost, so each is sized by the pace of the last.
        """
        rng, best, played = np.random.default_rng(seed), greedy, 1
        most = max(1, _MAX_SAMPLED_JOBS // len(instance.jobs))
        while played < samples and not deadline.passed:
            in_time = _PLANNED_SHARE * deadline.left / max(seconds_each, 1e-9)
            count, began = max(1, int(min(most, samples - played, in_time))), clock()
            if sampled := self._best_sample(instance, count, rng, deadline):
                best = min(best, sampled, key=lambda candidate: candidate.cost)
                played += count
            seconds_each = (clock() - began) / count
        return best, played

    def _best_sample(
        self, instance: Instance, count: int, rng: np.random.Generator, deadline: Deadline
    ) -> Schedule | None:
        def sample(views: View) -> Array:
            logits = self._play_logits(instance, views._asdict())
            return (logits + rng.gumbel(size=logits.shape)).argmax(axis=1)

        simulator = self._simulator(instance, count)
        play_batch(simulator, sample, deadline)
        return simulator.schedule(int(simulator.scores.argmin())) if simulator.over.all() else None


def _network_of(
    settings: Settings, tensors: Mapping[str, Array], make: "MakeNetwork | None"
) -> "Network | OwnNetwork":
    name = "" if make is None else name_of(make, "network")
    if not settings.network:
        if name:
            warn(f"the network {name} is not used: this agent was trained with ours")
        return Network(settings, tensors)
    if make is None:
        raise missing("network", settings.network)
    if not same_name(name, settings.network):
        warn(f"the agent was trained with the network {settings.network}, not with {name}")
    require_installed("a network of your own", "torch", "sb3_contrib")
    from agents.own_network import OwnNetwork

    return OwnNetwork(make, settings, tensors)


def require_installed(user: str, *modules: str) -> None:
    for module in modules:
        if find_spec(module) is None:
            raise InputError(f"{user} needs {module}: install asc-env with its 'train' extra")


def require_playable(online: bool, samples: int = 1, beam: int = 1) -> None:
    """Refuse the options of `solve` that do not go together."""
    if samples > 1 and beam > 1:
        raise InputError("give the agent either samples or beam, not both")
    if online and max(samples, beam) > 1:
        name = "samples" if samples > 1 else "beam"
        raise InputError(f"an online agent takes no {name}: keeping the best needs hindsight")


def load(source: StrPath = "fixed", *, network: "MakeNetwork | None" = None) -> Agent:
    """Load a trained agent. This imports no code, and with our network it needs no PyTorch.

    Args:
        source: "fixed", "relay", "flow-time", "tardiness" or "terminal" for an agent that comes
            with the package, or else a training run's folder or its weights file. The earlier
            online agents are "online", "online-tardiness" and "online-plain".
        network: The class that it was trained with, if that is your own.

    Raises:
        InputError: If there is no agent there, or its files are damaged, or it needs a `network`.

    Example:
        >>> agents.load("terminal")
        <Agent for TwinASC-Terminal-v0, vehicle_wait, flow_time, tardiness>
    """
    path = _locate(source)
    if path.parent == SHIPPED and path != Path(source) and network is None:
        return _shipped(path.name)
    folder = path if path.is_dir() else path.parent
    require_one_run(folder)
    weights = folder / WEIGHTS_FILE if path.is_dir() or path.name == SETTINGS_FILE else path
    tensors, _ = load_tensors(weights)
    settings = load_settings(folder / SETTINGS_FILE)
    with naming(weights):
        agent = Agent(settings, tensors, network=network)
    agent._recipe = load_recipe(folder / SETTINGS_FILE)
    return agent


def _locate(source: StrPath) -> Path:
    path = Path(source)
    if str(source) in shipped_names() and (isinstance(source, str) or not path.exists()):
        return SHIPPED / source
    if not path.exists():
        raise InputError(
            f"there is no agent at {path}; the shipped ones are {', '.join(shipped_names())}"
        )
    if path.suffix.lower() == ".zip" and path.is_file():
        raise InputError(
            f"{path} is no agent of asc-env. If stable-baselines3 saved it, score it with "
            "asc evaluate --sb3-model, or give the loaded model to asc_env.rollout"
        )
    return path


@cache
def _shipped(name: str) -> Agent:
    agent = load(SHIPPED / name)
    if name in _STAND_INS:
        agent._stand_in = _shipped(_STAND_INS[name])
    return agent


def starting_point(source: StrPath, variant: str | None) -> Path:
    """The agent that training in `variant` starts from, when it is told to start from `source`."""
    if isinstance(source, str) and source in _STAND_INS:
        own = _shipped(source).settings.variant
        source = source if own == variant else _STAND_INS[source]
    return _locate(source)


@cache
def shipped_names() -> tuple[str, ...]:
    return tuple(sorted(path.parent.name for path in SHIPPED.glob(f"*/{WEIGHTS_FILE}")))


def shipped_for(instance: Instance, *, online: bool) -> Agent:
    """The shipped agent that suits this problem best, or the one that can say why none does."""
    if online:
        return _shipped("terminal")
    usual = variant_for(instance.block, online=False).name
    able = [
        agent
        for agent in map(_shipped, (usual, *shipped_names()))
        if not agent.online
        and instance.block.relay in variant_named(agent.settings.variant).relays
        and instance.objective in variant_named(agent.settings.variant).objectives
    ]
    # Of the objectives that agents were trained for, the flow time is the nearest to any mean.
    for objective in (instance.objective, "flow_time"):
        for agent in able:
            if agent.settings.objective == objective:
                return agent
    return _shipped(usual)
