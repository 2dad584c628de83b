"""Users' own metrics, and their functions and SB3 models as solvers that workers can be sent."""

import hashlib
import io
import os
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import asc_env
from asc_cli.own_code import import_named, source_of
from asc_env import InputError, Instance, Result
from asc_env.errors import UnplayableInstanceError
from asc_env.evaluation.metrics import Metric
from asc_env.simulation.env_for_policy import Request, env_for_policy

_NAMED = re.compile(r"([^=/\\]+)=(.+)", re.DOTALL)


@dataclass(frozen=True)
class OwnPolicy:
    source: str  # `module:function`, or a model's path
    request: Request
    model: bytes | None = field(default=None, repr=False)  # so that a worker needs no file

    def __call__(self, instance: Instance, **noise: Any) -> Result:
        return asc_env.rollout(instance, self._policy(), **self.request._asdict(), **noise)

    def is_online(self, instance: Instance) -> bool:
        return env_for_policy(self._policy(), instance, self.request).variant.hides_future

    def refusal(self, instance: Instance) -> str | None:
        """Why it leaves this instance out. If it could play none at all, this raises."""
        policy = self._policy()
        try:
            env_for_policy(policy, instance, self.request)
        except UnplayableInstanceError as error:
            return f"{self.source}: {error}"
        except InputError as error:
            raise InputError(f"{self.source}: {error}") from None
        return None

    def describe(self) -> dict[str, Any]:
        """What its results depend on, as far as that can be seen, as JSON."""
        content = self.model
        if content is None:
            content = self.source.encode() + source_of(self.source, "--policy")
        request = self.request._asdict()
        if not self.request.mind_capacity:  # stored studies know their policies without this key
            del request["mind_capacity"]
        return {"sha256": hashlib.sha256(content).hexdigest(), **request}

    def _policy(self) -> Any:
        if self.model is None:
            return import_named(self.source, "--policy")
        return _model(self.source, self.model)


def own_policies(
    functions: Sequence[str], models: Sequence[str], request: Request, online: bool
) -> dict[str, list[OwnPolicy]]:
    """The policies by name. Those that share a name are the training seeds of one method."""
    if request != Request() and not (functions or models):
        raise InputError(
            "--policy-jobs, -observation, -env and -minds-capacity need --policy or --sb3-model"
        )
    found: dict[str, list[OwnPolicy]] = {}
    for text, is_model in [*((t, False) for t in functions), *((t, True) for t in models)]:
        name, source = split_name(text)
        name = name or source
        if is_model:
            policy = OwnPolicy(source, request, _read_model(source))
        else:  # a function cannot tell where it plays, so it goes by the suite
            policy = OwnPolicy(source, request._replace(online=online and not request.env_id))
        if policy in found.setdefault(name, []):
            raise InputError(f"{source} is given twice")
        found[name].append(policy)
    return found


def own_metrics(texts: Sequence[str]) -> dict[str, Metric]:
    """The function of each `[NAME=]module:function`, by that name or else by its own."""
    found: dict[str, Metric] = {}
    for name, source in map(split_name, texts):
        name, metric = name or source.partition(":")[2], import_named(source, "--metric")
        if not callable(metric):
            raise InputError(f"--metric {source} is not a function")
        if name in found:
            raise InputError(f"two metrics are named {name}: put another NAME= before one")
        found[name] = metric
    return found


def split_name(text: str) -> tuple[str | None, str]:
    """The parts of `NAME=SOURCE`, where the name may be missing. A file's own = is no name's."""
    named = None if os.path.exists(text) else _NAMED.fullmatch(text)
    return (named[1], named[2]) if named else (None, text)


def _read_model(source: str) -> bytes:
    path = Path(source)
    if not path.is_file() and os.path.isfile(f"{source}.zip"):  # as `model.save` names it
        path = Path(f"{source}.zip")
    if path.is_dir():
        raise InputError(f"{path} is a folder: give a run of asc train to --agent")
    try:
        content = path.read_bytes() if zipfile.is_zipfile(path) or not path.exists() else None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if content is None:
        raise InputError(f"{path} is not a model that stable-baselines3 saved")
    return content


@cache
def _model(source: str, content: bytes) -> Any:
    """Only the model's policy is rebuilt, which works alike for every algorithm."""
    if find_spec("stable_baselines3") is None:
        raise InputError("--sb3-model needs stable-baselines3: install asc-env's 'train' extra")
    import torch
    from stable_baselines3.common.save_util import load_from_zip_file

    torch.set_num_threads(1)  # on one observation, more only get in the way of other workers
    try:
        data, weights, _ = load_from_zip_file(io.BytesIO(content), device="cpu")
        if not data:
            raise ValueError("it holds no model")
        spaces = data["observation_space"], data["action_space"]
        policy = data["policy_class"](*spaces, lambda _: 0.0, **data["policy_kwargs"])
        policy.load_state_dict(weights["policy"])
    except Exception as error:  # loading runs the file's own code
        raise InputError(f"cannot load {source}: {type(error).__name__}: {error}") from None
    return policy
