"""Run solvers on instances, and check and collect what they return."""

import json
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from asc_env.errors import InputError, UnplayableInstanceError, quote, warn
from asc_env.evaluation.metrics import Metric, valid_metrics
from asc_env.evaluation.noise import Noise, has_met, point_out_no_handling
from asc_env.evaluation.report import COLUMNS, Evaluation, Run
from asc_env.evaluation.study import Failure, Study, fingerprint
from asc_env.files.json_io import to_json
from asc_env.kernel.instance_bound import lower_bound
from asc_env.model.instance import Instance
from asc_env.model.result import Result
from asc_env.model.schedule import Schedule
from asc_env.model.values import valid_seed
from asc_env.problems.handling import valid_noise
from asc_env.problems.suites import Entry, suite_entries

Solver = Callable[[Instance], Result | Schedule | None]
_LEFT_OUT = "left_out"  # the only key of a task's value where a policy does not fit


class Interrupted(KeyboardInterrupt):
    """A method caught a Ctrl-C that was meant for the whole study. `args[0]` is its result."""


def evaluate(
    solvers: Mapping[str, Solver | Sequence[Solver]],
    instances: str | Sequence[Instance] = "paper",
    *,
    study: Study | None = None,
    handling_noise: float = 0,
    seed: int = 0,
    metrics: Mapping[str, Metric] | None = None,
) -> Evaluation:
    """Run each solver on each instance, and return an `Evaluation` of the checked results.

    A solver that raises, or returns an invalid schedule, fails on that instance alone. Such runs
    are listed in the evaluation's `failures`. So is a MILP whose solver crashed before it had
    improved on the GA's plan.

    Args:
        solvers: Functions by name. Each takes an instance, and returns a `Result`, a `Schedule`,
            or `None` to leave the instance out. A list of functions stands for the training seeds
            of one method, which are pooled as one row. An `Agent` stands for its `solve`.
        instances: A suite's name, or a list of instances.
        study: Where the runs take place and are stored. By default they run in this process.
        handling_noise: Above 0, the results and gaps are those of the instances that `realise`
            gives. A solver still gets the planned instance, and its plan is run as in `simulate`.
            If its result is online, by `details["online"]` or else by its waypoints, it is instead
            called again with the keywords `handling_noise` and `seed`, and fails unless it passes
            them on. A solver that requires both keywords is spared the first call.
        seed: Decides the real handling times, which are the same for every solver.
        metrics: Functions by name, from a `Result` with a schedule to a number. Each adds a column
            to the tables, the rows and the JSON. They run in this process, on stored results too,
            so a study can be resumed with other ones. If one raises or gives no finite number, a
            warning names it, and that cell and its group's mean stay empty.

    Raises:
        InputError: If an argument is wrong, or the study's folder holds another study.

    Example:
        >>> instance = asc_env.Instance([asc_env.Job(0, 10)])
        >>> asc_env.evaluate({"search": baselines.solve}, [instance]).results
        [<Result of search: optimal, makespan 16, lower bound 16>]
    """
    named, pools = _spread_out(solvers)
    metrics = valid_metrics({} if metrics is None else metrics, taken=COLUMNS)
    entries = suite_entries(instances) if isinstance(instances, str) else _entries(instances)
    planned, noise = [entry.instance for entry in entries], _noise(handling_noise, seed)
    settings: dict[str, Any] = {"instances": fingerprint([each.to_dict() for each in planned])}
    if noise:
        point_out_no_handling(planned)
        entries = list(map(noise.realised, entries))
        settings |= {"handling_noise": noise.handling_noise, "handling_seed": noise.seed}
    pairs = [(index, name) for index in range(len(entries)) for name in named]
    tasks = {}
    for index, name in pairs:
        solver = partial(noise.meet, named[name], planned[index]) if noise else named[name]
        tasks[f"{index}/{name}"] = partial(run_solver, solver, entries[index].instance, bool(noise))
    values = (study or Study()).run(tasks, **settings)
    runs, reasons = [], {}
    for (index, name), value in zip(pairs, values.values(), strict=True):
        if isinstance(value, Failure):
            runs.append(Run(index, name, None, value.message))
        elif value and _LEFT_OUT in value:
            runs.append(Run(index, name, None))
            reasons[index, name] = value[_LEFT_OUT]
        else:
            runs.append(Run(index, name, value and read_result(value | {"method": name})))
    for (name, reason), count in Counter((n, why) for (_, n), why in reasons.items()).items():
        warn(f"{name} left out {count} of {len(entries)} instances: {reason}")
    return Evaluation(entries, runs, pools, reasons, noise, metrics)


def _noise(handling_noise: float, seed: int) -> Noise | None:
    noise = Noise(valid_noise(handling_noise), valid_seed(seed))
    if noise.seed and not noise.handling_noise:
        warn("seed is not used: it decides only the draws of handling_noise, which is 0")
    return noise if noise.handling_noise else None


def _spread_out(solvers: Any) -> tuple[dict[str, Solver], dict[str, list[str]]]:
    """Every solver by the name of its runs, and those names for each list of solvers."""
    pairs: list[tuple[str, Any]] = []
    pools = {}
    for name, given in solvers.items() if isinstance(solvers, Mapping) else ():
        if isinstance(given, list | tuple) and given:
            pools[name] = [f"{name} #{place + 1}" for place in range(len(given))]
            pairs += zip(pools[name], given, strict=True)
        else:
            pairs.append((name, given))
    if not pairs or not all(callable(solver) for _, solver in pairs):
        raise InputError(f"solvers must map names to functions, not {quote(solvers)}")
    if clashes := [name for names in pools.values() for name in names if name in solvers]:
        raise InputError(f"{quote(clashes[0])} is also the name of a pooled seed's runs")
    # An agent is itself a function, but of an observation.
    agents = {name for name, each in pairs if hasattr(each, "logits") and hasattr(each, "solve")}
    return {name: each.solve if name in agents else each for name, each in pairs}, pools


def run_solver(solver: Solver, instance: Instance, noisy: bool = False) -> dict[str, Any] | None:
    """A study's task: the checked result as JSON."""
    started = time.perf_counter()
    try:
        answer = solver(instance)
    except UnplayableInstanceError as error:
        return {_LEFT_OUT: str(error)}
    if isinstance(answer, Schedule):
        seconds = time.perf_counter() - started
        answer = Result("solver", instance, answer, lower_bound(instance), seconds)
    if answer is None:
        return None
    if not isinstance(answer, Result) or not (
        has_met(answer, instance) if noisy else answer.instance == instance
    ):
        raise InputError(f"the solver returned no result for this instance, but {quote(answer)}")
    if answer.details.get("interrupted"):
        raise Interrupted(answer)
    # What cannot be stored and read back fails here, as this task alone.
    data = json.loads(to_json(answer.to_dict()))
    Result.from_dict(data)
    return data


def read_result(value: Mapping[str, Any]) -> Result:
    """A task's value. A solver's failure is told here, as it may have been stored or far away."""
    result = Result.from_dict(value)
    if failure := result.details.get("solver_failure"):
        warn(str(failure))
    return result


def _entries(instances: Sequence[Instance]) -> list[Entry]:
    given = list(instances) if isinstance(instances, Sequence) else []
    if not given or not all(isinstance(instance, Instance) for instance in given):
        raise InputError(f"instances must be a suite's name or a list, not {quote(instances)}")
    mixed = len({(instance.block.relay, instance.objective) for instance in given}) > 1

    def group(instance: Instance) -> str:
        size = f"{len(instance.jobs)} jobs"
        return f"{size}, {instance.block.relay}, {instance.objective}" if mixed else size

    return [Entry(instance, group(instance), lower_bound(instance)) for instance in given]
