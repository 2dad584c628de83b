"""Everything that decides the outcome of a training run."""

import dataclasses
import json
import shlex
from collections.abc import Container, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from asc_env.errors import InputError, require_choice, warn
from asc_env.files.json_io import to_json
from asc_env.model.objectives import OBJECTIVES, Objective
from asc_env.model.values import keys_of, list_of, number, switch, valid_seed, whole_number
from asc_env.problems.generator import Generator
from asc_env.simulation.options import OBSERVATIONS
from asc_env.variants import ENV_IDS, variant_named

GENERATOR_SETTINGS = [f.name for f in dataclasses.fields(Generator) if f.name != "objective"]
# Tuned together, in place of the fields' defaults, which go with Adam.
_WITH_MUON = {
    "learning_rate": 8e-3,
    "epochs": 1,
    "gae_lambda": 0.6,
    "entropy_bonus": 0.15,
    "slack_weight": 0.0,
}
_FINE_TUNING_WITH_MUON = {"learning_rate": 2e-3}
SB3_NAMES = {"ent_coef": "entropy_bonus", "n_steps": "rollout_steps", "n_epochs": "epochs"}
REWARDS = ("shaped", "objective")
_FLAGS = (
    "objective",
    "steps",
    "seed",
    "start",
    "handling_noise",
    "network",
    "observation",
    "reward",
)
_SHARES = (
    *("learning_rate", "entropy_bonus", "online_discount", "gae_lambda", "reward_scale"),
    *("slack_weight", "held_back", "rough_share", "real_share", "other_objectives", "haste"),
    "gamma",
)
_SIZES = {"envs", "rollout_steps", "batch_size"}
_ROLLOUTS = 4  # that even the shortest run gets, so that it learns at all
_UPDATES = 400  # with fewer minibatches than this, Muon learns more from smaller ones


@dataclass(frozen=True)
class Settings:
    """All that decides a training run. Each is a keyword of `agents.train`, and goes with `--set`.

    The same settings give the same weights, on the same processor and library versions. With Muon
    some defaults differ, as they were tuned together on the variant `fixed`. The variant `terminal`
    has defaults of its own, which a run's `agent.json` shows. stable-baselines3's names
    `ent_coef`, `n_steps` and `n_epochs` work too.

    Attributes:
        variant: The environment: fixed, relay, timed, online, rehearsed or terminal.
        objective: What it learns to keep small. The last variant defaults to vehicle_wait, and the
            three before it to flow_time.
        steps: How many actions it takes in all, rounded up to whole rollouts.
        seed: Decides the first weights, and all else that is random.
        start: A run's folder or a shipped agent, whose weights replace the random ones. `online`
            means `online-plain`, unless the variant is `rehearsed`.
        bound_features: Whether it sees the features that come from the lower bound.
        width: The units in each layer of our network.
        envs: The environments that play side by side. A short run gets fewer.
        rollout_steps: The steps that each takes between two updates, which make one rollout.
        batch_size: The steps in a minibatch. It must divide a rollout's, or be cut to them. With
            Muon, the default and that of `envs` halve below 409,600 steps, and again below 204,800.
        epochs: How often PPO goes through a rollout. With Muon it is 1.
        learning_rate: It falls linearly to 0. With Muon it is 0.008, unless there is a `start`.
        entropy_bonus: The reward for trying different actions, which also falls to 0. With Muon it
            is 0.15.
        online_discount: In a variant with a clock, the discount for a typical subtask of time.
        gae_lambda: The λ of generalised advantage estimation. With Muon it is 0.6.
        reward_scale: Rewards are in typical subtasks, times this. With a clock it is 0.1.
        slack_weight: The environment's option, which only `fixed` uses. With Muon it is 0.
        checkpoint_steps: After each so many steps, the run is validated and saved.
        validation_instances: How many generated instances it is validated on.
        threads: Those of PyTorch. At the default width a second gains nothing, and on a busy
            machine it makes training several times slower.
        bfloat16: Whether to compute the layers in 16 bits, on a processor with AVX-512 BF16. The
            weights keep 32, but the rounding gives another run. For your own network it is false.
        problem: Your generator's settings, which `agents.train` fills in.
        instances: The checksum of your job lists, likewise.
        held_back: The share of those lists that is kept for validation, at least one. With 0, all
            lists both train and validate.
        handling_noise: How uncertain the handling times are. It needs an online variant, and
            chooses `rehearsed` by default.
        rough_share: The share of the usual instances that get a small handshake bay, buried
            containers, and often more work than the cranes can do.
        haste: Online, the weight of the jobs' waiting beside the objective. Without it, an agent
            for the tardiness idles while no job is urgent.
        optimizer: adam, or muon, which is the default of `fixed`, `relay` and `terminal`.
        network: The name of your own network's class.
        room: The most jobs and bays that it was trained on, which `agents.train` fills in.
        observation: features or, for your own network, raw.
        reward: shaped, objective, or the name of your own function.
        gamma: PPO's discount for each step.
        clip_range: How far PPO lets an action's probability move in one update. It seldom
            binds with one epoch, so raise `epochs` to study it.
        clip_range_vf: The same for the value, if it is given.
        vf_coef: The weight of the value's loss.
        max_grad_norm: A longer gradient is cut to this.
        target_kl: If it is given, an update ends once the policy has moved so far.
        normalize_advantage: Whether each minibatch's advantages are standardised.
        real_share: Like `rough_share`, for real cranes, vehicles, buffers, weights and outages.
            Online, a part of the environments then has handling noise too.
        other_objectives: The share of generated instances that get one of the variant's other
            objectives. If you give an objective, it is 0 by default.
        balance: Whether each environment's advantages are brought to about the same size. Without
            it, overloaded and cramped blocks drown out what there is to learn on the others.
        mind_capacity: The environment's option, which only `timed` uses. It helps where the
            handshake bay fills up. With a `start`, it is as that agent has it.
    """

    variant: str = "fixed"
    objective: Objective = "makespan"
    steps: int = 1_000_000
    seed: int = 0
    start: str = ""
    bound_features: bool = True
    width: int = 64
    envs: int = 256
    rollout_steps: int = 32
    batch_size: int = 1024
    epochs: int = 2
    learning_rate: float = 2e-3
    entropy_bonus: float = 0.01
    online_discount: float = 0.95
    gae_lambda: float = 0.9
    reward_scale: float = 1.0
    slack_weight: float = 0.1
    checkpoint_steps: int = 250_000
    validation_instances: int = 256
    threads: int = 1
    bfloat16: bool = True
    problem: Mapping[str, Any] | None = None
    instances: str = ""
    held_back: float = 0.2
    handling_noise: float = 0
    rough_share: float = 0
    haste: float = 0
    optimizer: str = "adam"
    network: str = ""
    room: tuple[int, ...] | None = None
    observation: str = "features"
    reward: str = "shaped"
    gamma: float = 1.0
    clip_range: float = 0.2
    clip_range_vf: float | None = None
    vf_coef: float = 0.5
    max_grad_norm: float = 0.5
    target_kl: float | None = None
    normalize_advantage: bool = True
    real_share: float = 0
    other_objectives: float = 0
    balance: bool = False
    mind_capacity: bool = False

    def __post_init__(self) -> None:
        require_choice("variant", self.variant, ENV_IDS)
        require_choice("objective", self.objective, OBJECTIVES)
        require_choice("optimizer", self.optimizer, ("adam", "muon"))
        if self.objective not in variant_named(self.variant).objectives:
            raise InputError(f"{self.env_id} does not support the objective {self.objective}")
        object.__setattr__(self, "seed", valid_seed(self.seed))
        object.__setattr__(self, "start", str(self.start))
        require_choice("observation", self.observation, OBSERVATIONS)
        if self.observation != "features" and not self.network:
            raise InputError("the raw observation needs a network of your own: ours takes features")
        if ":" not in str(self.reward):
            require_choice("reward", self.reward, REWARDS)
        if self.room is not None:
            room = tuple(whole_number("room", size, 1) for size in list_of("room", self.room))
            object.__setattr__(self, "room", room)
        variant_named(self.variant).require_noise(self.handling_noise)
        if self.haste and not variant_named(self.variant).hides_future:
            raise InputError(f"haste needs an online variant, not {self.variant}")
        for name in ("rough_share", "real_share"):
            if getattr(self, name) and (self.problem is not None or self.instances):
                raise InputError(f"{name} goes with the usual instances, not with your own problem")
        if self.other_objectives and self.instances:
            raise InputError("other_objectives goes with generated instances, not with job lists")
        if self.problem is not None:
            problem = dict(keys_of("problem", self.problem, ["block"], GENERATOR_SETTINGS))
            least: dict[str, Any] = {"n_jobs": 1, "interarrival": 1}
            generator = Generator(**least | problem)
            variant_named(self.variant).require_supported(
                generator.block, self.objective, f"the variant {self.variant}"
            )
            if "outages" in problem:
                problem["outages"] = [outage._asdict() for outage in generator.outages]
            object.__setattr__(self, "problem", json.loads(to_json(problem)))
        for field in dataclasses.fields(self):
            name, value = field.name, getattr(self, field.name)
            if field.type is bool:
                switch(name, value)
            elif field.type is int and name != "seed":
                object.__setattr__(self, name, whole_number(name, value, 1))
            elif field.type is float or (field.type == float | None and value is not None):
                object.__setattr__(
                    self, name, number(name, value, 0, 1 if name in _SHARES else 1e9)
                )
        if self.rough_share + self.real_share > 1:
            raise InputError("rough_share and real_share must not add up to more than 1")
        for name in ("clip_range", "clip_range_vf", "max_grad_norm", "target_kl"):
            if getattr(self, name) == 0:
                raise InputError(f"{name} must be above 0, or nothing is learned")
        if not _divides(self.batch_size, self.rollout):
            raise InputError(
                f"batch_size must be 2 or more, and divide a rollout's {self.rollout} steps, which "
                f"are envs × rollout_steps: it is {self.batch_size}"
            )

    @classmethod
    def of(cls, variant: str = "fixed", **changes: Any) -> "Settings":
        """A variant's defaults, with some of them changed."""
        keys_of("the settings", changes, [], [field.name for field in dataclasses.fields(cls)])
        given = dict(variant_named(variant).curriculum.settings)
        if changes.get("problem") is not None or changes.get("instances"):
            given["real_share"] = 0
        if "objective" in changes:
            given["other_objectives"] = 0
        given |= changes
        usual: dict[str, Any] = {"bfloat16": not given.get("network")}
        if given.get("optimizer") == "muon":
            usual |= _WITH_MUON | (_FINE_TUNING_WITH_MUON if given.get("start") else {})
        return cls(variant, **usual | given)._shrunk(sizes_given=not _SIZES.isdisjoint(changes))

    def _shrunk(self, sizes_given: bool) -> "Settings":
        """A short run needs smaller minibatches and rollouts, to get enough updates."""
        envs, batch_size = self.envs, self.batch_size
        if self.optimizer == "muon" and not sizes_given:
            while batch_size > 256 and self.steps < _UPDATES * batch_size:
                envs, batch_size = envs // 2, batch_size // 2
        while envs % 4 == 0 and self.steps < _ROLLOUTS * envs * self.rollout_steps:
            if not _divides(batch_size, envs // 2 * self.rollout_steps):
                break
            envs //= 2
        return dataclasses.replace(self, envs=envs, batch_size=batch_size)

    @property
    def env_id(self) -> str:
        return ENV_IDS[self.variant]

    @property
    def objectives(self) -> tuple[Objective, ...]:
        """All that it trains for, with `objective` first."""
        others = variant_named(self.variant).objectives if self.other_objectives else ()
        return tuple(dict.fromkeys((self.objective, *others)))

    @property
    def rollout(self) -> int:
        """The steps between two updates."""
        return self.envs * self.rollout_steps

    @property
    def observation_options(self) -> dict[str, Any]:
        """The environment's options that give the observation."""
        if self.observation != "features":
            return {"observation": self.observation}
        options = {"bound_features": self.bound_features}
        if self.mind_capacity and variant_named(self.variant).can_mind_capacity:
            options["mind_capacity"] = True
        return options

    @property
    def command(self) -> str:
        """The command line that trains with these settings, when it is run in the run's folder."""
        words = ["asc train", f"--variant {self.variant}"]
        # Left out, these would be taken over from the start, whatever their defaults are.
        inherited = {"objective"} if self.start else set()
        if self.start and variant_named(self.variant).can_mind_capacity:
            inherited.add("mind_capacity")
        for name, value in self._changes(inherited).items():
            if name in _FLAGS:
                words.append(f"--{name.replace('_', '-')} {_flag_value(value)}")
            elif name == "instances":
                words.append("--instances instances/*.json")  # the run's own copies
            elif name == "problem":
                outages, flags = value.pop("outages", ()), value.pop("block") | value
                words += [_flag(key, each) for key, each in flags.items() if each is not None]
                words += [f"--outage {o['crane']}={o['start']}-{o['end']}" for o in outages]
            elif name != "room":
                words.append(f"--set {name}={_flag_value(value)}")
        return " ".join(words)

    def _changes(self, kept: Container[str] = ()) -> dict[str, Any]:
        """What `of` must be given for these settings, beside those that are `kept` anyway."""
        needed = dataclasses.asdict(self)
        del needed["variant"]
        singly = ({name} for name in needed if name not in kept)
        for names in (_SIZES, *singly):  # the sizes shrink only together
            rest = {name: value for name, value in needed.items() if name not in names}
            with suppress(InputError):
                if Settings.of(self.variant, **rest) == self:
                    needed = rest
        return needed

    def point_out_unused(self) -> None:
        """Warn of each setting that was changed, but that this run has no use for."""
        variant, changes = variant_named(self.variant), self._changes()
        one_update = self.epochs == 1 and self.batch_size >= self.rollout
        few_updates = "with one minibatch and one epoch for each rollout: raise epochs"
        for name, is_unused, where in (
            ("slack_weight", not variant.weighs_slack, f"in the variant {self.variant}"),
            ("slack_weight", self.reward == "objective", "with the reward objective"),
            ("online_discount", not variant.has_clock, f"in the variant {self.variant}"),
            ("mind_capacity", not variant.can_mind_capacity, f"in the variant {self.variant}"),
            ("mind_capacity", self.observation != "features", "on the raw observation"),
            ("held_back", not self.instances, "without job lists of your own"),
            ("width", self.network, "on a network of your own"),
            ("bound_features", self.observation != "features", "on the raw observation"),
            *(
                (name, one_update, few_updates)
                for name in ("clip_range", "clip_range_vf", "target_kl")
            ),
        ):
            if is_unused and name in changes:
                warn(f"{name} has no effect {where}")


def _divides(batch_size: int, rollout: int) -> bool:
    return min(batch_size, rollout) >= 2 and rollout % min(batch_size, rollout) == 0


def _flag(name: str, value: object) -> str:
    values = value if isinstance(value, list) else [value]
    return f"--{name.removeprefix('n_').replace('_', '-')} {','.join(map(str, values))}"


def _flag_value(value: object) -> str:
    return shlex.quote(value) if isinstance(value, str) else str(value).lower()
