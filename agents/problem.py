"""A user's own problem for training: a block and the generator's settings, or job lists."""

import dataclasses
import hashlib
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from agents.curriculum import training_generators
from agents.settings import GENERATOR_SETTINGS, Settings
from asc_env import Block, Generator, InputError, Instance, load_instance, save_instance
from asc_env.errors import quote
from asc_env.files.access import naming
from asc_env.files.atomic import make_folder
from asc_env.model.values import list_of
from asc_env.variants import variant_for, variant_named

INSTANCES_FOLDER = "instances"
# A run that began before these existed must still resume, so they are stored only if they are used.
_LATER_SETTINGS = ("notice", "weights", "outages")


def take_problem(given: dict[str, Any]) -> list[Instance]:
    """Turn the keywords that describe a problem into settings. Returns its job lists, if any."""
    generator, listed = given.pop("generator", None), given.pop("instances", None)
    problem = {name: given.pop(name) for name in GENERATOR_SETTINGS if name in given}
    if generator is not None:
        if problem or not isinstance(generator, Generator):
            raise InputError("generator takes one asc_env.Generator, in place of its settings")
        problem = {name: getattr(generator, name) for name in GENERATOR_SETTINGS}
        for name in _LATER_SETTINGS:
            if problem[name] == getattr(Generator, name):
                del problem[name]
        if generator.objective != "makespan":
            given.setdefault("objective", generator.objective)
    if listed is not None and problem:
        raise InputError(f"{', '.join(problem)} goes with generated jobs, not with instances")
    if listed is not None:
        return _take_instances(given, listed)
    if problem:
        block = problem.get("block", {})
        if isinstance(block, Mapping):
            relay = variant_named(given.get("variant", "fixed")).relays[0]
            block = Block.from_dict({"relay": relay, **block})
        if not isinstance(block, Block):
            raise InputError(f"block must be a Block, not {quote(block)}")
        _choose_variant(given, block)
        given["problem"] = problem | {"block": block.to_dict()}
    return []


def _take_instances(given: dict[str, Any], listed: Any) -> list[Instance]:
    if isinstance(listed, str | os.PathLike | Instance) or not (listed := list(listed)):
        raise InputError(f"instances must be a list of instances or of files, not {quote(listed)}")
    instances = [i if isinstance(i, Instance) else load_instance(i) for i in list_of("", listed)]
    # The makespan is what a list has when it names no objective.
    if named := [i.objective for i in instances if i.objective != "makespan"]:
        given.setdefault("objective", named[0])
    _choose_variant(given, instances[0].block)
    variant = variant_named(given["variant"])
    objective = given.setdefault("objective", variant.objectives[0])
    for index, instance in enumerate(instances):
        with naming(instance.name or f"instances[{index}]"):
            variant.require_supported(instance.block, objective, f"the variant {variant.name}")
            if instance.objective not in ("makespan", objective):
                raise InputError(
                    f"its objective is {instance.objective}, and the run's {objective}"
                )
    instances = [dataclasses.replace(instance, objective=objective) for instance in instances]
    given["instances"] = checksum(instances)
    return instances


def _choose_variant(given: dict[str, Any], block: Block) -> None:
    if "variant" not in given:
        timed = block.relay == "fixed" and given.get("objective", "makespan") != "makespan"
        given["variant"] = "timed" if timed else variant_for(block, online=False).name


def room_for(settings: Settings, instances: Sequence[Instance]) -> tuple[int, int]:
    """The most jobs and the most bays that a run meets."""
    sizes = [(len(each.jobs), each.block.bays) for each in instances] or [
        (int(np.max(each.n_jobs)), each.block.bays) for each in training_generators(settings)
    ]
    return max(jobs for jobs, _ in sizes), max(bays for _, bays in sizes)


def checksum(instances: Sequence[Instance]) -> str:
    text = json.dumps([instance.to_dict() | {"name": ""} for instance in instances])
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def keep_instances(folder: Path, instances: Sequence[Instance]) -> None:
    """The run needs its own copies, since the user's files may change."""
    for index, instance in enumerate(instances):
        save_instance(instance, make_folder(folder / INSTANCES_FOLDER) / f"{index:06}.json")
    for path in sorted((folder / INSTANCES_FOLDER).glob("[0-9]" * 6 + ".json"))[len(instances) :]:
        path.unlink()  # of a run that never reached its first checkpoint


def kept_instances(folder: Path, settings: Settings) -> list[Instance]:
    instances = [load_instance(path) for path in sorted((folder / INSTANCES_FOLDER).glob("*.json"))]
    if checksum(instances) != settings.instances:
        raise InputError(f"{folder / INSTANCES_FOLDER} no longer holds the run's job lists")
    return instances


def split(
    settings: Settings, instances: Sequence[Instance]
) -> tuple[list[Instance], list[Instance]]:
    """Those to train on, and the last ones, which are held back to validate on."""
    if not settings.held_back:
        return list(instances), list(instances)
    if len(instances) < 2:
        raise InputError("one list cannot be held back too: give more, or set held_back to 0")
    count = min(max(1, round(settings.held_back * len(instances))), len(instances) - 1)
    return list(instances[:-count]), list(instances[-count:])
