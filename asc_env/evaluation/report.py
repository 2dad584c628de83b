"""What an evaluation found: every run, and means with confidence intervals."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import Any, NamedTuple

import numpy as np

from asc_env.errors import require_choice
from asc_env.model.instance import format_of
from asc_env.model.result import Result
from asc_env.problems.suites import Entry


class Run(NamedTuple):
    """One method on one instance. With neither a result nor an error, it was left out."""

    entry: int
    method: str
    result: Result | None
    error: str | None = None


class Estimate(NamedTuple):
    """A mean, and half the width of its 95% confidence interval where there are two samples."""

    mean: float
    margin: float | None

    def __str__(self) -> str:
        return f"{self.mean:.2f}" + ("" if self.margin is None else f" ± {self.margin:.2f}")


class Summary(NamedTuple):
    """One method's means over the instances of one group that it solved.

    `gap` is in percent above the best known bound, which is the optimum if `proven`, and
    `gap_to_best` above the best known schedule. Above 0 there is no percentage: it is `None`.
    """

    group: str
    method: str
    instances: int
    solved: int
    left_out: int
    failed: int
    proven: bool = False
    value: float | None = None
    makespan: float | None = None
    gap: Estimate | None = None
    gap_to_best: Estimate | None = None
    interferences: float | None = None
    flow_time_p95: float | None = None
    seconds: float | None = None
    seconds_per_decision: float | None = None


class Evaluation:
    """What `evaluate` returns. Its `runs` are in the order of instance and then method."""

    def __init__(self, entries: Sequence[Entry], runs: Sequence[Run]) -> None:
        self.entries = list(entries)
        for run in runs:
            if run.result and run.result.value is not None:
                entry = self.entries[run.entry]
                if entry.best_value is None or run.result.value < entry.best_value:
                    self.entries[run.entry] = entry._replace(best_value=run.result.value)
        self.runs = [self._take_bound(run) for run in runs]
        self.methods = list(dict.fromkeys(run.method for run in runs))
        self.groups = list(dict.fromkeys(entry.group for entry in entries))

    @property
    def results(self) -> list[Result]:
        """The result of every run that gave one."""
        return [run.result for run in self.runs if run.result is not None]

    @property
    def failures(self) -> list[str]:
        """A message for each run that failed, with its method, its instance and the cause."""
        return [f"{r.method} on {self._name(r)}: {r.error}" for r in self.runs if r.error]

    def summary(self) -> list[Summary]:
        """The means of each method over each group of instances."""
        return [self._summarise(group, method) for group in self.groups for method in self.methods]

    def compare(self, method: str, other: str) -> dict[str, Estimate]:
        """For each group, the mean of `method`'s value minus `other`'s, where both have one.

        Raises:
            InputError: If either name is not among the methods that were evaluated.
        """
        for name in (method, other):
            require_choice("method", name, self.methods)
        values = {(r.entry, r.method): r.result.value for r in self.runs if r.result}
        differences: dict[str, list[float]] = {}
        for index, entry in enumerate(self.entries):
            one, two = values.get((index, method)), values.get((index, other))
            if one is not None and two is not None:
                differences.setdefault(entry.group, []).append(one - two)
        return {group: estimate(samples) for group, samples in differences.items()}

    def to_dict(self) -> dict[str, Any]:
        """The results as JSON values, with the runs that were left out or failed."""
        missing = [run for run in self.runs if run.result is None]
        return {
            "format": max((format_of(result.instance) for result in self.results), default=1),
            "results": [result.to_dict() for result in self.results],
            "left_out": [
                {"instance": self._name(r), "method": r.method} for r in missing if not r.error
            ],
            "failed": [
                {"instance": self._name(r), "method": r.method, "error": r.error}
                for r in missing
                if r.error
            ],
        }

    def rows(self) -> list[dict[str, Any]]:
        """One flat record for each run, for a CSV file or a data frame."""
        return [self._row(run) for run in self.runs]

    def _take_bound(self, run: Run) -> Run:
        """Use the run's bound, unless a known schedule refutes it. Then the run has failed."""
        entry, bound = self.entries[run.entry], run.result.lower_bound if run.result else 0
        if entry.best_value is not None and bound > entry.best_value:
            error = f"its lower bound of {bound} is above a schedule of {entry.best_value}"
            return run._replace(result=None, error=error)
        self.entries[run.entry] = entry._replace(lower_bound=max(entry.lower_bound, bound))
        return run

    def _name(self, run: Run) -> str:
        return self.entries[run.entry].instance.name or f"instance {run.entry}"

    def _row(self, run: Run) -> dict[str, Any]:
        entry, result = self.entries[run.entry], run.result
        schedule = None if result is None else result.schedule
        value = None if schedule is None else schedule.value
        return {
            "format": format_of(entry.instance),
            "instance": self._name(run),
            "group": entry.group,
            "jobs": len(entry.instance.jobs),
            "objective": entry.instance.objective,
            "method": run.method,
            "status": result.status.value if result else "failed" if run.error else "left_out",
            "value": value,
            "makespan": result and result.makespan,
            "best_bound": entry.lower_bound,
            "bound_is_optimum": entry.lower_bound == entry.best_value,
            "gap_percent": _gap(value, entry.lower_bound),
            "interferences": None if result is None or value is None else len(result.interferences),
            "flow_time_p95": schedule and _p95(schedule.flow_times),
            "seconds": result and result.seconds,
            "seconds_per_decision": result and result.details.get("seconds_per_decision"),
        }

    def _summarise(self, group: str, method: str) -> Summary:
        runs = [r for r in self.runs if r.method == method and self.entries[r.entry].group == group]
        solved = [
            (self.entries[run.entry], run.result, run.result.schedule)
            for run in runs
            if run.result and run.result.schedule
        ]
        failed = sum(run.error is not None for run in runs)
        left_out = sum(run.result is None for run in runs) - failed
        counts = Summary(group, method, len(runs), len(solved), left_out, failed)
        if not solved:
            return counts
        thinking = [result.details.get("seconds_per_decision") for _, result, _ in solved]
        return counts._replace(
            proven=all(entry.lower_bound == entry.best_value for entry, _, _ in solved),
            value=fmean(plan.value for _, _, plan in solved),
            makespan=fmean(plan.makespan for _, _, plan in solved),
            gap=_mean_gap([_gap(plan.value, entry.lower_bound) for entry, _, plan in solved]),
            gap_to_best=_mean_gap(
                [_gap(plan.value, entry.best_value) for entry, _, plan in solved]
            ),
            interferences=fmean(len(result.interferences) for _, result, _ in solved),
            flow_time_p95=_p95([time for _, _, plan in solved for time in plan.flow_times]),
            seconds=fmean(result.seconds for _, result, _ in solved),
            seconds_per_decision=None if None in thinking else fmean(x or 0 for x in thinking),
        )


def estimate(samples: Sequence[float]) -> Estimate:
    """The mean with Student's t interval."""
    if len(samples) < 2:
        return Estimate(fmean(samples), None)
    from scipy.special import stdtrit  # SciPy is slow to import

    error = stdev(samples) / math.sqrt(len(samples))
    return Estimate(fmean(samples), float(stdtrit(len(samples) - 1, 0.975)) * error)


def _p95(times: Sequence[float]) -> float:
    return float(np.percentile(times, 95))


def _gap(value: float | None, reference: float | None) -> float | None:
    if value is None or reference is None:
        return None
    if reference == 0:
        return 0.0 if value == 0 else None
    return 100 * (value - reference) / reference


def _mean_gap(gaps: Sequence[float | None]) -> Estimate | None:
    known = [gap for gap in gaps if gap is not None]
    return estimate(known) if len(known) == len(gaps) else None
