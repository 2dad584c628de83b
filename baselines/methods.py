"""Every method behind one `solve`, which times it and checks what it returns."""

import inspect
from collections.abc import Callable, Collection
from functools import cache, partial
from importlib import import_module
from typing import Any, NamedTuple

from asc_env import InputError, Instance, Result
from asc_env.deadline import Deadline, clock
from asc_env.errors import quote, require_choice
from asc_env.model.cutting import cut_down, solve_rest
from asc_env.model.values import number, valid_seed
from asc_env.problems.handling import valid_noise
from asc_env.simulation.rollout import require_whole_shift
from asc_env.variants import variant_for
from baselines.milp import require_modellable
from baselines.outcome import Outcome


class _Method(NamedTuple):
    """A function from an instance to an `Outcome`, whose module is imported on first use.

    An online one goes from the shift's simulator to a policy instead.
    It gets `seed` and `deadline` if it names them, and its other keywords are its options.
    """

    function: str
    online: bool = False  # whether it learns of each job only at its release
    require: Callable[[Instance], None] | None = None  # refuses what it cannot solve


_METHODS = {
    "random": _Method("rules.random"),
    "fifo": _Method("rules.fifo"),
    "nearest": _Method("rules.nearest"),
    "edd": _Method("rules.edd"),
    "atc": _Method("rules.atc"),
    "timely": _Method("rules.timely"),
    "guided": _Method("rules.guided"),
    "ga": _Method("ga.ga"),
    "milp": _Method(
        "milp.methods.milp",
        require=partial(require_modellable, strengthened=True),
    ),
    "milp-paper": _Method(
        "milp.methods.milp_paper",
        require=partial(require_modellable, strengthened=False),
    ),
    "search": _Method("search.search"),
    "online-fifo": _Method("online.fifo", online=True),
    "online-nearest": _Method("online.nearest", online=True),
    "online-shortest": _Method("online.shortest", online=True),
    "online-blend": _Method("online.blend", online=True),
    "online-timely": _Method("online.timely", online=True),
    "online-replan": _Method("online.replan", online=True),
    "online-lookahead": _Method("lookahead.lookahead", online=True),
}
METHODS = tuple(_METHODS)  # the names that `solve` takes
ONLINE_METHODS = tuple(name for name, method in _METHODS.items() if method.online)


def solve(
    instance: Instance,
    method: str = "search",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    handling_noise: float = 0,
    **options: Any,
) -> Result:
    """Make a schedule, and return it as a checked `Result`.

    Args:
        instance: The problem to solve. Only an offline method takes one from `instance_at`.
        method: One of `METHODS`. The default is the best one for offline problems.
        seed: Decides the method's random choices.
        time_limit: Seconds after which the search, the GA or the MILP returns the best that it
            has, and `online-lookahead` goes on by a rule.
            Neither this nor the result's `seconds` counts the compiling of code.
        handling_noise: How uncertain the handling times are, for an online method. `seed` then
            decides the real ones, and the result's instance has them.
        **options: The method's own options, which docs/methods.md and docs/milp.md describe.

    Raises:
        InputError: If an argument is wrong, or the method does not support the instance.

    Example:
        >>> instance = asc_env.Instance([asc_env.Job(0, 20), asc_env.Job(40, 20)])
        >>> baselines.solve(instance)
        <Result of search: optimal, makespan 30, lower bound 30>
    """
    if not isinstance(instance, Instance):
        raise InputError(f"instance must be an asc_env.Instance, not {quote(instance)}")
    require_options(method, options)
    require_supported(method, instance)
    if time_limit is not None:
        number("time_limit", time_limit, 0, 1e9)
    seed = valid_seed(seed)
    if valid_noise(handling_noise) and not _METHODS[method].online:
        raise InputError(
            f"handling_noise needs an online method, and {method} plans with every time known: "
            "give its plan to asc_env.simulate"
        )

    started = clock()
    schedule, bound, details = _run(method, instance, seed, time_limit, handling_noise, options)
    seconds = clock() - started
    instance = schedule.instance if schedule and handling_noise else instance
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
    require = _METHODS[method].require
    if require and (rest := cut_down(instance).remainder if instance.progress else instance):
        require(rest)
    if _METHODS[method].online:
        variant = variant_for(instance.block, online=True)
        require_whole_shift(variant, instance, method)
        variant.require_supported(instance.block, instance.objective, method)


def _run(
    method: str,
    instance: Instance,
    seed: int,
    time_limit: float | None,
    noise: float,
    options: dict[str, Any],
) -> Outcome:
    deadline = Deadline(time_limit, len(instance.jobs))
    common = {"seed": seed, "deadline": deadline}
    wanted = {name: value for name, value in common.items() if name in _keywords(method)}
    function = partial(_function(_METHODS[method].function), **wanted, **options)
    if _METHODS[method].online:
        return _function("online.play_shift")(instance, function, noise, seed)
    if takes(method, "start") and (instance.progress or options.get("start") is not None):
        return _function("starts.search_from")(instance, function, options.get("start"), deadline)
    return Outcome(*solve_rest(instance, function))


@cache
def _function(path: str) -> Callable[..., Any]:
    module, _, name = path.rpartition(".")
    return getattr(import_module(f"baselines.{module}"), name)


@cache
def _keywords(method: str) -> list[str]:
    return list(inspect.signature(_function(_METHODS[method].function)).parameters)[1:]
