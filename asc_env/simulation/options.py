"""The options that every environment takes. docs/reference/options.md describes them."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from asc_env.errors import InputError, UnknownOptionError, quote, require_choice, suggest, warn
from asc_env.model.instance import Instance
from asc_env.model.values import keys_of, number, switch
from asc_env.problems.generator import Generator
from asc_env.problems.supply import Problem
from asc_env.variants.ids import ENV_IDS
from asc_env.variants.raw import COLUMNS
from asc_env.variants.variant import Variant

_SOURCES = ("n_jobs", "generator", "instance", "suite")
_GENERATOR_FIELDS = [field.name for field in dataclasses.fields(Generator)]
_GENERATOR_SETTINGS = [name for name in _GENERATOR_FIELDS if name not in ("n_jobs", "objective")]
OBSERVATIONS = ("features", *COLUMNS)
# These decide the shape of what an environment returns, and so never change.
FIXED_DEFAULTS = {"observation": OBSERVATIONS[0], "bound_features": True, "constant_info": False}
DEFAULTS: dict[str, Any] = {
    **dict.fromkeys([*_SOURCES, "objective", *_GENERATOR_SETTINGS]),
    "reward": "objective",
    "slack_weight": 0,
    "handling_noise": 0,
    "mind_capacity": False,
    "invalid_action": "first",
    **FIXED_DEFAULTS,
}


class Options:
    """One environment's options, validated, and the `problems` that they ask for."""

    def __init__(self, variant: Variant, given: Mapping[str, Any]) -> None:
        for name in given:
            if name not in DEFAULTS:
                raise UnknownOptionError(
                    f"{variant.env_id} got an unexpected keyword argument {quote(name)}: "
                    + suggest(name, DEFAULTS)
                )
        self._given = dict(given)
        require_choice("reward", self["reward"], ("objective", "shaped"))
        require_choice("invalid_action", self["invalid_action"], ("first", "raise"))
        require_choice("observation", self["observation"], OBSERVATIONS)
        if self["observation"] in COLUMNS and not self["bound_features"]:
            warn("bound_features has no effect on the raw observation")
        switch("constant_info", self["constant_info"])
        if number("slack_weight", self["slack_weight"], 0, 1):
            if self["reward"] != "shaped":
                raise InputError("slack_weight needs reward='shaped'")
            if not variant.weighs_slack:
                warn(f"slack_weight has no effect in {variant.env_id}")
        if switch("mind_capacity", self["mind_capacity"]):
            if not variant.can_mind_capacity:
                warn(f"mind_capacity has no effect in {variant.env_id}, only in {ENV_IDS['timed']}")
            elif self["observation"] in COLUMNS:
                warn("mind_capacity has no effect on the raw observation")
        variant.require_noise(self["handling_noise"])
        self.problems = [self.adopt(variant, problem) for problem in self._listed(variant)]

    def __getitem__(self, name: str) -> Any:
        return self._given.get(name, DEFAULTS[name])

    def changed(self, variant: Variant, name: str, value: Any) -> "Options":
        """A copy with one option set. A new source of instances replaces the old one."""
        if name in FIXED_DEFAULTS and value != self[name]:
            raise InputError(f"{name} cannot change once the environment is made")
        dropped = list(_SOURCES) if name in _SOURCES else []
        if name in _SOURCES and name != "n_jobs":
            dropped += _GENERATOR_SETTINGS
        kept = {key: old for key, old in self._given.items() if key not in dropped}
        return Options(variant, kept | {name: value})

    def adopt(self, variant: Variant, problem: Any) -> Any:
        """`problem` with the objective that it is played for."""
        if isinstance(problem, Instance) and problem.progress is not None:
            raise InputError(
                f"{variant.env_id} does not support an instance with progress, since an episode "
                "begins at time 0: give it to baselines.solve, or to an agent's solve"
            )
        objective = self["objective"] or problem.objective
        if objective == "makespan" and objective not in variant.objectives:
            objective = variant.objectives[0]  # a problem that names none has the makespan
        if objective != problem.objective:
            problem = dataclasses.replace(problem, objective=objective)
        variant.require_supported(problem.block, problem.objective)
        return problem

    def _listed(self, variant: Variant) -> list[Problem]:
        sources = [name for name in _SOURCES if self[name] is not None]
        if len(sources) > 1:
            raise InputError(f"give only one of {' and '.join(sources)}")
        settings = {name: self[name] for name in _GENERATOR_SETTINGS if name in self._given}
        if sources in ([], ["n_jobs"]):
            sizes = {name: self[name] for name in sources}
            settings = {**variant.generator_defaults, **settings, **sizes}
            return [read_problem(variant, "generator", settings)]
        [source] = sources
        if settings:
            raise InputError(f"{', '.join(settings)} goes with n_jobs, not with {source}")
        chosen = self[source]
        if source == "suite" and isinstance(chosen, str):
            from asc_env.problems.suites import load_suite  # most programs need no suite

            chosen = load_suite(chosen)
        listed = chosen if isinstance(chosen, list | tuple) and chosen else [chosen]
        return [read_problem(variant, source, problem) for problem in listed]


def read_problem(variant: Variant, option: str, value: Any) -> Any:
    """A generator or an instance, as an object or as the dict that a stored spec has for it."""
    kind = Generator if option == "generator" else Instance
    if isinstance(value, Mapping):
        block = value.get("block", {})
        if isinstance(block, Mapping):
            value = {**value, "block": {"relay": variant.relays[0], **block}}
        if kind is Instance:
            return Instance.from_dict(value)
        return Generator(**keys_of("generator", value, ["n_jobs"], _GENERATOR_FIELDS))
    if not isinstance(value, kind):
        raise InputError(f"{option} takes asc_env.{kind.__name__} objects, not {quote(value)}")
    return value
