"""Every method behind one `solve`, which times it and checks what it returns."""

import inspect
import time
from collections.abc import Callable, Collection
from functools import cache
from importlib import import_module
from typing import Any

from asc_env import Block, InputError, Instance, Job, Result
from asc_env.deadline import Deadline
from asc_env.errors import quote, require_choice
from asc_env.model.values import number, valid_seed
from baselines.milp import require_modellable
from baselines.outcome import Outcome

# A method is a function from an instance to an `Outcome`. It gets `seed` and `deadline` if it
# names them, and its other keywords are its options. Its module is imported on first use.
_FUNCTIONS = {
    "random": "rules.random",
    "fifo": "rules.fifo",
    "nearest": "rules.nearest",
    "guided": "rules.guided",
    "ga": "ga.ga",
    "milp": "exact.milp",
    "milp-paper": "exact.milp_paper",
    "search": "search.search",
    "online-fifo": "online.fifo",
    "online-nearest": "online.nearest",
    "online-shortest": "online.shortest",
    "online-blend": "online.blend",
    "online-replan": "online.replan",
}
METHODS = tuple(_FUNCTIONS)


def solve(
    instance: Instance,
    method: str = "search",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    **options: Any,
) -> Result:
    """Solve `instance` with one of `METHODS`. docs/methods.md lists their options.

    `time_limit` is in seconds. Neither it nor the result's `seconds` counts compilation.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"instance must be an asc_env.Instance, not {quote(instance)}")
    require_options(method, options)
    require_supported(method, instance)
    if time_limit is not None:
        number("time_limit", time_limit, 0, 1e9)
    seed = valid_seed(seed)
    _warm_up(method, instance.block.relay == "flexible" and method == "search")

    started = time.perf_counter()
    schedule, bound, details = _run(method, instance, seed, time_limit, options)
    seconds = time.perf_counter() - started
    return Result(method, instance, schedule, instance.value_of(bound), seconds, details)


def require_options(method: str, options: Collection[str]) -> None:
    require_choice("method", method, METHODS)
    known = [name for name in _keywords(method) if name not in ("seed", "deadline")]
    for name in options:
        if not known:
            raise InputError(f"{method} takes no options, but got {name}")
        require_choice(f"option of {method}:", name, known)


def takes(method: str, keyword: str) -> bool:
    """Whether the method has a use for `keyword`, such as `seed` or `deadline`."""
    return keyword in _keywords(method)


def require_supported(method: str, instance: Instance) -> None:
    """Refuse by name, and at once, a problem that the method cannot solve."""
    if method.startswith("milp"):
        require_modellable(instance, strengthened=method == "milp")
    elif method.startswith("online") and instance.block.relay != "fixed":
        raise InputError(f"{method} does not support flexible relay")
    elif method.startswith("online") and instance.objective == "makespan":
        raise InputError(
            f"{method} does not support the objective makespan: use flow_time or tardiness"
        )


def _run(
    method: str, instance: Instance, seed: int, time_limit: float | None, options: dict[str, Any]
) -> Outcome:
    common = {"seed": seed, "deadline": Deadline(time_limit, len(instance.jobs))}
    wanted = {name: value for name, value in common.items() if name in _keywords(method)}
    return _function(method)(instance, **wanted, **options)


@cache
def _function(method: str) -> Callable[..., Outcome]:
    module, name = _FUNCTIONS[method].split(".")
    return getattr(import_module(f"baselines.{module}"), name)


@cache
def _keywords(method: str) -> list[str]:
    return list(inspect.signature(_function(method)).parameters)[1:]


@cache
def _warm_up(method: str, flexible: bool) -> None:
    """Compile or load the method's kernels before its clock starts."""
    online = method.startswith("online")
    tiny = Instance([Job(0, 30), Job(40, 5)], Block(), "flow_time" if online else "makespan")
    if method == "search":
        import_module("baselines.search.workers").warm_up(tiny, flexible)
    else:
        _run(method, tiny, 0, None, {})
