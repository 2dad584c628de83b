"""The names under which `agents.vec_env` still imports from `env_view`."""

from asc_env.envs.env_view import EnvView as Member
from asc_env.envs.env_view import reset_target as wish_of
from asc_env.envs.env_view import set_attribute

__all__ = ["Member", "set_attribute", "wish_of"]
