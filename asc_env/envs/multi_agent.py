"""The way in to the PettingZoo environment, which can be imported without PettingZoo."""

from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from asc_env.errors import InputError
from asc_env.variants import ENV_IDS

if TYPE_CHECKING:
    from asc_env.envs.aec import TwinASCAECEnv


def pettingzoo_env(
    *, env_id: str = ENV_IDS["online"], render_mode: str | None = None, **options: Any
) -> "TwinASCAECEnv":
    """An online shift as a PettingZoo AEC environment, with the agents "sea" and "land".

    The cranes take turns as they fall idle, and share one reward. docs/multi-agent.md has the rest.

    Args:
        env_id: The online environment whose shifts are played.
        render_mode: "ansi", "rgb_array" or "human".
        **options: That environment's options, such as `n_jobs`, as in docs/reference/options.md.

    Raises:
        InputError: If the id or an option is wrong, or the extra `pettingzoo` is not installed.
    """
    if find_spec("pettingzoo") is None:
        raise InputError(
            "pettingzoo_env needs PettingZoo: install asc-env with its 'pettingzoo' extra"
        )
    from asc_env.envs.aec import TwinASCAECEnv

    return TwinASCAECEnv(env_id, render_mode, **options)
