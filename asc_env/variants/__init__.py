"""The registered ids. A variant's kernels are imported when it is first used."""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

import gymnasium

from asc_env.errors import InputError, require_choice
from asc_env.model.instance import Block

if TYPE_CHECKING:
    from asc_env.variants.episode import Variant

ENV_IDS = {"fixed": "TwinASC-v0", "relay": "TwinASC-Relay-v0", "online": "TwinASC-Online-v0"}


def register() -> None:
    for env_id in ENV_IDS.values():
        if env_id not in gymnasium.registry:
            gymnasium.register(
                env_id,
                entry_point="asc_env.envs.single:TwinASCEnv",
                vector_entry_point="asc_env.envs.vector:TwinASCVectorEnv",
                kwargs={"env_id": env_id},
            )


@cache
def variant_named(env_id: str) -> "Variant":
    modules = {registered: module for module, registered in ENV_IDS.items()}
    require_choice("environment", env_id, modules)
    return import_module(f"asc_env.variants.{modules[env_id]}").VARIANT


def require_supported(env_id: str, block: Block, objective: str) -> None:
    variant = variant_named(env_id)
    if block.relay != variant.relay:
        raise InputError(
            f"{env_id} does not support {block.relay} relay: it needs relay={variant.relay!r} "
            "in the block"
        )
    if objective not in variant.objectives:
        raise InputError(f"{env_id} does not support the objective {objective}")
