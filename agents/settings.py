"""Everything that decides the outcome of a training run."""

import dataclasses
import json
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from asc_env.errors import InputError, require_choice, warn
from asc_env.files.json_io import to_json
from asc_env.model.instance import OBJECTIVES, Objective
from asc_env.model.values import keys_of, number, switch, valid_seed, whole_number
from asc_env.problems.generator import Generator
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
_DECISIVE = ("steps", "start", "optimizer")  # which other defaults follow from
_SIZES = {"envs", "rollout_steps", "batch_size"}
_UPDATES = 400  # with fewer minibatches than this, a run learns more from smaller ones


@dataclass(frozen=True)
class Settings:
    """The same settings give the same weights, on the same machine and library versions."""

    variant: str = "fixed"
    objective: Objective = "makespan"
    steps: int = 1_000_000
    seed: int = 0
    start: str = ""  # a run's folder or a shipped agent, whose weights replace the random ones
    bound_features: bool = True
    width: int = 64
    envs: int = 256
    rollout_steps: int = 32
    batch_size: int = 1024
    epochs: int = 2
    learning_rate: float = 2e-3  # falls linearly to 0, as does the entropy bonus
    entropy_bonus: float = 0.01
    online_discount: float = 0.95  # for each typical subtask of time
    gae_lambda: float = 0.9
    reward_scale: float = 1.0
    slack_weight: float = 0.1
    checkpoint_steps: int = 250_000
    validation_instances: int = 256
    threads: int = 1
    bfloat16: bool = True  # where the processor has it
    problem: Mapping[str, Any] | None = None  # a generator's settings, in place of the usual mix
    instances: str = ""  # the checksum of job lists, in place of generated ones
    held_back: float = 0.2  # the share of those that is kept for validation
    handling_noise: float = 0
    rough_share: float = 0  # of the usual mix that has real moves, and more work than time
    haste: float = 0  # online: the weight of the jobs' waiting, beside the objective
    optimizer: str = "adam"

    def __post_init__(self) -> None:
        require_choice("variant", self.variant, ENV_IDS)
        require_choice("objective", self.objective, OBJECTIVES)
        require_choice("optimizer", self.optimizer, ("adam", "muon"))
        if self.objective not in variant_named(self.variant).objectives:
            raise InputError(f"{self.env_id} does not support the objective {self.objective}")
        object.__setattr__(self, "seed", valid_seed(self.seed))
        object.__setattr__(self, "start", str(self.start))
        switch("bound_features", self.bound_features)
        switch("bfloat16", self.bfloat16)
        variant_named(self.variant).require_noise(self.handling_noise)
        if self.haste and not variant_named(self.variant).hides_future:
            raise InputError(f"haste needs an online variant, not {self.variant}")
        if self.rough_share and (self.problem is not None or self.instances):
            raise InputError("rough_share goes with the usual instances, not with your own problem")
        if self.problem is not None:
            problem = dict(keys_of("problem", self.problem, ["block"], GENERATOR_SETTINGS))
            least: dict[str, Any] = {"n_jobs": 1, "interarrival": 1}
            block = Generator(**least | problem).block
            variant_named(self.variant).require_supported(
                block, self.objective, f"the variant {self.variant}"
            )
            object.__setattr__(self, "problem", json.loads(to_json(problem)))
        for field in dataclasses.fields(self):
            if field.type is float and field.name != "handling_noise":
                number(field.name, getattr(self, field.name), 0, 1)
            elif field.type is int and field.name != "seed":
                count = whole_number(field.name, getattr(self, field.name), 1)
                object.__setattr__(self, field.name, count)
        rollout = self.envs * self.rollout_steps
        if min(self.batch_size, rollout) < 2 or rollout % min(self.batch_size, rollout):
            raise InputError(
                f"batch_size must be 2 or more, and divide a rollout's {rollout} steps, which are "
                f"envs × rollout_steps: it is {self.batch_size}"
            )

    @classmethod
    def of(cls, variant: str = "fixed", **changes: Any) -> "Settings":
        """A variant's defaults, with some of them changed."""
        keys_of("the settings", changes, [], [field.name for field in dataclasses.fields(cls)])
        given = {**variant_named(variant).curriculum.settings, **changes}
        if given.get("optimizer") != "muon":
            return cls(variant, **given)
        tuned: dict[str, Any] = _WITH_MUON | (_FINE_TUNING_WITH_MUON if given.get("start") else {})
        settings = cls(variant, **tuned | given)
        if _SIZES.isdisjoint(changes):
            while settings.batch_size > 256 and settings.steps < _UPDATES * settings.batch_size:
                envs, batch_size = settings.envs // 2, settings.batch_size // 2
                settings = dataclasses.replace(settings, envs=envs, batch_size=batch_size)
        return settings

    @property
    def env_id(self) -> str:
        return ENV_IDS[self.variant]

    @property
    def command(self) -> str:
        """The command line that trains with these settings, when it is run in the run's folder."""
        words = ["asc train", f"--variant {self.variant}"]
        for name, value in self._changes().items():
            if name in ("objective", "steps", "seed", "start", "handling_noise"):
                words.append(f"--{name.replace('_', '-')} {_flag_value(value)}")
            elif name == "instances":
                words.append("--instances instances/*.json")  # the run's own copies
            elif name == "problem":
                flags = value.pop("block") | value
                words += [_flag(key, each) for key, each in flags.items() if each is not None]
            else:
                words.append(f"--set {name}={_flag_value(value)}")
        return " ".join(words)

    def _changes(self) -> dict[str, Any]:
        """What `of` must be given for these settings. Some defaults follow from other settings."""
        own, usual = dataclasses.asdict(self), Settings.of(self.variant)
        fitted = self._fitted_defaults()
        named = {name for name, value in own.items() if value != getattr(fitted, name)}
        if named & _SIZES:  # to name one is to keep the others from shrinking
            unusual = {name for name in _SIZES if own[name] != getattr(usual, name)}
            named = named - _SIZES | (unusual or {"batch_size"})
        named |= {name for name in _DECISIVE if own[name] != getattr(usual, name)}
        return {name: value for name, value in own.items() if name in named}

    def _fitted_defaults(self) -> "Settings":
        return Settings.of(self.variant, **{name: getattr(self, name) for name in _DECISIVE})

    def point_out_unused(self) -> None:
        """Warn of each setting that was changed, but that this run has no use for."""
        variant, fitted = variant_named(self.variant), self._fitted_defaults()
        unused = {
            "slack_weight": (not variant.weighs_slack, f"in the variant {self.variant}"),
            "online_discount": (not variant.has_clock, f"in the variant {self.variant}"),
            "held_back": (not self.instances, "without job lists of your own"),
        }
        for name, (is_unused, where) in unused.items():
            if is_unused and getattr(self, name) != getattr(fitted, name):
                warn(f"{name} has no effect {where}")


def _flag(name: str, value: object) -> str:
    values = value if isinstance(value, list) else [value]
    return f"--{name.removeprefix('n_').replace('_', '-')} {','.join(map(str, values))}"


def _flag_value(value: object) -> str:
    return shlex.quote(value) if isinstance(value, str) else str(value).lower()
