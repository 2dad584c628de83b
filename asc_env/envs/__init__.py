"""Adapters, and nothing else: the simulator behind other libraries' interfaces."""

import gymnasium

from asc_env.variants import ENV_IDS


def register() -> None:
    for env_id in ENV_IDS.values():
        if env_id not in gymnasium.registry:
            # Stored specs name these two modules, so they must not move.
            gymnasium.register(
                env_id,
                entry_point="asc_env.envs.single:TwinASCEnv",
                vector_entry_point="asc_env.envs.vector:TwinASCVectorEnv",
                kwargs={"env_id": env_id},
            )
