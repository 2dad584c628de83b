"""The online methods as policies for a `Dispatcher`."""

from functools import partial
from typing import Any

from asc_env.deadline import Deadline
from asc_env.errors import require_choice
from asc_env.model.values import valid_seed
from asc_env.simulation.dispatcher import ShiftPolicy
from baselines.methods import _METHODS, ONLINE_METHODS, _function, require_options, takes


def online_policy(method: str, *, seed: int = 0, **options: Any) -> ShiftPolicy:
    """An online method as the policy of an `asc_env.Dispatcher`. It decides as in `solve`.

    Args:
        method: One of the `METHODS` whose names begin with "online-".
        seed: Decides the method's random choices.
        **options: The method's own options.

    Raises:
        InputError: If there is no such online method, or it has no such option.

    Example:
        >>> dispatcher = asc_env.Dispatcher(baselines.online_policy("online-replan"))
        >>> dispatcher.add(asc_env.Job(0, 10, id="a"))
        >>> [move.job for move in dispatcher.advance()]
        ['a']
    """
    require_choice("online method", method, ONLINE_METHODS)
    require_options(method, options)
    common = {"seed": valid_seed(seed), "deadline": Deadline(None)}
    wanted = {name: value for name, value in common.items() if takes(method, name)}
    return ShiftPolicy(partial(_function(_METHODS[method].function), **wanted, **options))
