"""The best handshake bay for a list of jobs."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from asc_env import InputError, Instance, Result
from asc_env.evaluation.evaluate import Interrupted, Solver, read_result, run_solver
from asc_env.evaluation.study import Failure, Study, fingerprint
from asc_env.kernel.instance_bound import whole_bounds_by_bay
from asc_env.model.block import RELAY_NAMES
from asc_env.model.instance import format_of
from baselines.methods import solve


@dataclass
class Sweep:
    """By bay: a lower bound for all, and a result or an error for those that were tried."""

    bounds: dict[int, float]
    results: dict[int, Result]
    errors: dict[int, str]
    interrupted: bool = False

    def add(self, result: Result) -> None:
        """Record a `result` under its handshake bay."""
        bay = result.instance.block.handshake_bay
        self.results[bay] = result
        self.bounds[bay] = max(self.bounds[bay], result.lower_bound)

    @property
    def values(self) -> dict[int, float]:
        """The objective's value at each bay that has a schedule."""
        return {bay: r.value for bay, r in sorted(self.results.items()) if r.value is not None}

    @property
    def best_bay(self) -> int:
        """The bay with the least value, and the lowest such bay if there are several.

        Raises:
            InputError: If no bay has a schedule.
        """
        values = self.values
        if not values:
            cause = next(iter(self.errors.values()), "none was found in time")
            raise InputError(f"no bay has a schedule: {cause}")
        return min(values, key=values.__getitem__)

    @property
    def best(self) -> Result:
        """The result at `best_bay`."""
        return self.results[self.best_bay]

    @property
    def proven(self) -> bool:
        """Whether no schedule at any bay is better than the best one."""
        return self.values[self.best_bay] <= min(self.bounds.values())

    def status(self, bay: int) -> str:
        """The status of the result at `bay`, or else "failed", "ruled_out" or "not_tried"."""
        if bay in self.results:
            return self.results[bay].status.value
        if bay in self.errors:
            return "failed"
        return "ruled_out" if self.bounds[bay] >= self.values[self.best_bay] else "not_tried"

    def to_dict(self) -> dict[str, Any]:
        """Every bay's status, value and bound, and the best result, as JSON values."""
        values = self.values
        return {
            "format": format_of(self.best.instance),
            "best_bay": self.best_bay,
            "proven": self.proven,
            "bays": [
                {"bay": bay, "status": self.status(bay), "value": values.get(bay), "lower_bound": b}
                for bay, b in self.bounds.items()
            ],
            "result": self.best.to_dict(),
        }


def sweep(
    instance: Instance,
    solver: Solver = solve,
    *,
    whole_curve: bool = False,
    study: Study | None = None,
) -> Sweep:
    """Find the best handshake bay by solving the same jobs with each one, and return a `Sweep`.

    Ctrl-C ends it with the bays that it has solved so far.

    Args:
        instance: A problem with fixed relay. Its own handshake bay does not matter. In mid-shift,
            a bay is left out if it would strand a container that has been handed over.
        solver: A function from an instance to a `Result` or a `Schedule`.
        whole_curve: Whether to solve even the bays whose lower bounds show that they cannot be
            better.
        study: Where the runs take place and are stored. By default they run in this process.

    Raises:
        InputError: If the relay is not fixed, or the study's folder holds another study.

    Example:
        >>> found = baselines.sweep(asc_env.load_suite("paper")[0])
        >>> found.best_bay, found.best.makespan
        (18, 218)
    """
    if instance.block.relay != "fixed":
        relay = RELAY_NAMES[instance.block.relay]
        raise InputError(f"a sweep does not support {relay}, which has no handshake bay")
    found = Sweep({bay: instance.value_of(b) for bay, b in whole_bounds_by_bay(instance)}, {}, {})
    try:
        _try_bays(found, instance, solver, whole_curve, study or Study())
    except KeyboardInterrupt as interruption:
        if isinstance(interruption, Interrupted):
            found.add(interruption.args[0])
        if not found.values:
            raise
        found.interrupted = True
    return found


def _try_bays(
    found: Sweep, instance: Instance, solver: Solver, whole_curve: bool, study: Study
) -> None:
    waiting = sorted(found.bounds, key=found.bounds.__getitem__)
    # The waves do not depend on the number of workers, and so neither does the outcome.
    wave = len(waiting) if whole_curve else 1
    while waiting:
        bays, waiting, wave = waiting[:wave], waiting[wave:], 2 * wave
        tasks = {str(bay): partial(_solve_at, solver, instance, bay) for bay in bays}
        for bay, value in study.stream(tasks, sweep=fingerprint(instance.to_dict())):
            if isinstance(value, Failure) or value is None:
                found.errors[int(bay)] = value.message if value else "the solver left it out"
            else:
                found.add(read_result(value))
        best = min(found.values.values(), default=float("inf"))
        waiting = [bay for bay in waiting if found.bounds[bay] < best]


def _solve_at(solver: Solver, instance: Instance, bay: int) -> dict[str, Any] | None:
    return run_solver(solver, instance.with_block(handshake_bay=bay))
