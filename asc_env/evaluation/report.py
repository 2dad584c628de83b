"""What an evaluation found: every run, and the ways to compare them."""

import re
from collections.abc import Mapping, Sequence
from statistics import fmean, median
from typing import TYPE_CHECKING, Any, NamedTuple

from asc_env.errors import InputError, counted, require_choice
from asc_env.evaluation import milp_runs
from asc_env.evaluation.metrics import Metric, measure
from asc_env.evaluation.noise import Noise
from asc_env.evaluation.statistics import TESTS, Estimate, PairedTest, estimate, paired
from asc_env.evaluation.summary import Outcome, Standing, Summary, gap, p95, paper_table, standing
from asc_env.evaluation.tables import Table, html, latex, markdown
from asc_env.model.instance import format_of
from asc_env.model.result import Result
from asc_env.problems.suites import Entry
from asc_env.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from asc_env.plots.comparison import Curves

# All that `Evaluation.rows` may have, beside the user's metrics.
COLUMNS = (
    *("format", "instance", "group", "jobs", "objective", "method", "status", "value", "makespan"),
    *("best_bound", "bound_is_optimum", "gap_percent", "interferences", "flow_time_p95", "seconds"),
    *("seconds_per_decision", *Noise._fields, "planned_value", "warm_start", "out_of_time"),
)


class Run(NamedTuple):
    """One method on one instance. With neither a result nor an error, it was left out.

    It has both if a MILP's solver crashed, and the result is only the plan that it started from.

    Attributes:
        entry: The instance's place among those that were evaluated, counted from 0.
        method: The solver's name. Pooled seeds are named `mine #1`, `mine #2` and so on.
        result: What the solver returned, checked.
        error: Why the run failed.
    """

    entry: int
    method: str
    result: Result | None
    error: str | None = None


class Evaluation:
    """What `evaluate` returns. Its `runs` are in the order of instance and then method.

    A notebook shows it as a table.
    """

    def __init__(
        self,
        entries: Sequence[Entry],
        runs: Sequence[Run],
        pools: Mapping[str, Sequence[str]] | None = None,
        reasons: Mapping[tuple[int, str], str] | None = None,
        noise: Noise | None = None,
        metrics: Mapping[str, Metric] | None = None,
    ) -> None:
        self.noise = noise  # if the entries and the results are of realised instances
        self._pools = dict(pools or {})  # for a method of several seeds, the names of their runs
        self._reasons = dict(reasons or {})  # why runs were left out, where their solvers said
        self.entries = list(entries)
        for run in runs:
            if run.result and run.result.value is not None:
                entry = self.entries[run.entry]
                if entry.best_value is None or run.result.value < entry.best_value:
                    self.entries[run.entry] = entry._replace(best_value=run.result.value)
        self.runs = [_failed_if_crashed(self._take_bound(run)) for run in runs]
        pool_of = {name: method for method, names in self._pools.items() for name in names}
        self.methods = list(dict.fromkeys(pool_of.get(run.method, run.method) for run in runs))
        self.groups = list(dict.fromkeys(entry.group for entry in entries))
        self._has_milp = any(map(milp_runs.is_milp, self.results))
        self._metrics = {name: self._measure(name, each) for name, each in (metrics or {}).items()}

    def __repr__(self) -> str:
        return f"<Evaluation of {', '.join(self.methods)}: {counted(len(self.runs), 'run')}>"

    def _repr_html_(self) -> str:
        return html(self._table(None))

    @property
    def results(self) -> list[Result]:
        """The result of every run that gave one."""
        return [run.result for run in self.runs if run.result is not None]

    @property
    def failures(self) -> list[str]:
        """A message for each run that failed, with its method, its instance and the cause."""
        return [f"{r.method} on {self._name(r)}: {r.error}" for r in self.runs if r.error]

    @property
    def left_out(self) -> list[str]:
        """A message for each run that was left out, with its method, instance and any reason."""
        return [
            f"{run.method} on {self._name(run)}: {self._reasons.get(run[:2], 'no reason given')}"
            for run in self.runs
            if run.result is None and not run.error
        ]

    def summary(self) -> list[Summary]:
        """The means of each method over each group of instances, those of `metrics` too."""
        return [row.summary for row in standings(self, self.groups)]

    def compare(self, method: str, other: str) -> dict[str, Estimate]:
        """For each group, the mean of `method`'s value minus `other`'s, where both have one.

        Raises:
            InputError: If either name is not among the methods that were evaluated.
        """
        return {group: estimate(each) for group, each in self._differences(method, other).items()}

    def paired_test(self, method: str, other: str, test: str = "wilcoxon") -> dict[str, PairedTest]:
        """For each group, what `compare` gives for `method` and `other`, with a two-sided p-value.

        `test` is "wilcoxon" for SciPy's signed-rank test, or "t" for its paired t-test.

        Raises:
            InputError: If a method or the test is not known.
        """
        require_choice("test", test, TESTS)
        return {g: paired(each, test) for g, each in self._differences(method, other).items()}

    def to_markdown(self, groups: Sequence[str] | None = None) -> str:
        """The table of these `groups`, or of all, with the best of each in bold."""
        return markdown(self._table(groups))

    def to_latex(self, groups: Sequence[str] | None = None) -> str:
        """The table of these `groups`, or of all, as a `tabular` for the package booktabs."""
        return latex(self._table(groups))

    def gap_by_size_chart(self) -> "Figure":
        """Each method's mean gap and its interval, against the number of jobs.

        Both charts show a method at the sizes that it solved in full. Where no optimum is proven,
        they measure to the best known schedule.

        Raises:
            InputError: If no method has a gap on all the instances of any size.
        """
        from asc_env.plots.comparison import gap_by_size_chart

        return gap_by_size_chart(*self._curves())

    def gap_by_time_chart(self) -> "Figure":
        """Each method's mean gap against its median run time, with a marker for each size.

        Raises:
            InputError: If no method has a gap on all the instances of any size.
        """
        from asc_env.plots.comparison import gap_by_time_chart

        return gap_by_time_chart(*self._curves())

    def to_dict(self) -> dict[str, Any]:
        """The content of `results.json`: `format`, `version`, `results`, `left_out` and `failed`.

        The results are in the order of instance and then method, and pooled seeds are named
        `mine #1`, `mine #2` and so on. With noise it also has `handling_noise` and `seed`. With
        metrics, `metrics` has a list for each, in the order of `results`.
        """
        missing = [run for run in self.runs if run.result is None or run.error]
        metrics = {
            name: [values.get(run[:2]) for run in self.runs if run.result]
            for name, values in self._metrics.items()
        }
        return {
            "format": max((format_of(result.instance) for result in self.results), default=1),
            "version": __version__,
            **(self.noise._asdict() if self.noise else {}),
            "results": [result.to_dict() for result in self.results],
            **({"metrics": metrics} if metrics else {}),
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

    def _measure(self, name: str, metric: Metric) -> dict[tuple[int, str], float | None]:
        solved = {
            run[:2]: (f"{run.method} on {self._name(run)}", run.result)
            for run in self.runs
            if run.result and run.result.schedule and not run.error
        }
        return dict(zip(solved, measure(name, metric, [*solved.values()]), strict=True))

    def _name(self, run: Run) -> str:
        return self.entries[run.entry].instance.name or f"instance {run.entry}"

    def _row(self, run: Run) -> dict[str, Any]:
        entry, result = self.entries[run.entry], None if run.error else run.result
        schedule = None if result is None else result.schedule
        value = None if schedule is None else schedule.value
        planned = {"planned_value": result and result.details.get("planned_value")}
        milp = {
            "warm_start": result and result.details.get("warm_start"),
            "out_of_time": result and milp_runs.ran_out_of_time(result),
        }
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
            "gap_percent": gap(value, entry.lower_bound),
            "interferences": None if result is None or value is None else len(result.interferences),
            "flow_time_p95": schedule and p95(schedule.flow_times),
            "seconds": result and result.seconds,
            "seconds_per_decision": result and result.details.get("seconds_per_decision"),
            **(self.noise._asdict() | planned if self.noise else {}),
            **(milp if self._has_milp else {}),
            **{name: values.get(run[:2]) for name, values in self._metrics.items()},
        }

    def _outcomes(self, method: str) -> list[Outcome]:
        """The method on each instance."""
        names = self._pools.get(method, [method])
        runs: list[list[Run]] = [[] for _ in self.entries]
        for run in self.runs:
            if run.method in names:
                runs[run.entry].append(run)
        return [
            Outcome(
                entry,
                [None if run.error else run.result for run in own],
                any(run.error is not None for run in own),
                {name: [each.get(run[:2]) for run in own] for name, each in self._metrics.items()},
            )
            for entry, own in zip(self.entries, runs, strict=True)
        ]

    def _differences(self, method: str, other: str) -> dict[str, list[float]]:
        known = list(dict.fromkeys([*self.methods, *(run.method for run in self.runs)]))
        for name in (method, other):
            require_choice("method", name, known)
        differences: dict[str, list[float]] = {}
        for one, two in zip(self._outcomes(method), self._outcomes(other), strict=True):
            if one.values and two.values:
                difference = fmean(one.values) - fmean(two.values)
                differences.setdefault(one.entry.group, []).append(difference)
        return differences

    def _table(self, groups: Sequence[str] | str | None) -> Table:
        chosen = [groups] if isinstance(groups, str) else groups or by_size(self.groups)
        for group in chosen:
            require_choice("group", group, self.groups)
        rows = standings(self)
        sections = [[row for row in rows if row.summary.group == group] for group in chosen]
        table = paper_table(sections, objective_title(self), [*self._metrics])
        return table._replace(notes=[*table.notes, *noise_notes(self)])

    def _curves(self) -> tuple["Curves", str]:
        """Each method's points, at the sizes that it solved in full, and what the gaps are to."""
        from asc_env.plots.comparison import Point

        curves: dict[str, list[Point]] = {}
        proven = True
        for method in self.methods:
            sizes: dict[int, list[Outcome]] = {}
            for outcome in self._outcomes(method):
                sizes.setdefault(len(outcome.entry.instance.jobs), []).append(outcome)
            for jobs in sorted(sizes):
                row = standing("", method, sizes[jobs]).summary
                if row.solved == row.instances and row.gap_to_best:
                    mean, margin = row.gap_to_best
                    # A first run also loads code, which would move a quick method's mean.
                    seconds = median(r.seconds for o in sizes[jobs] for r in o.results if r)
                    point = Point(jobs, mean, margin or 0, seconds)
                    curves.setdefault(method, []).append(point)
                    proven &= row.proven
        if not curves:
            raise InputError("there is nothing to plot: no method has a gap on all of any size")
        return curves, "optimum" if proven else "best known"


def _failed_if_crashed(run: Run) -> Run:
    if run.result and milp_runs.kept_ga_plan(run.result):
        return run._replace(error=milp_runs.crash(run.result))
    return run


def split_size(group: str) -> tuple[str, str]:
    """Such as "8" and " jobs, fixed". A group that is not named by its size has no second part."""
    found = re.fullmatch(r"(\d+)( jobs.*)", group)
    return (found[1], found[2]) if found else (group, "")


def by_size(groups: Sequence[str]) -> list[str]:
    """The order in which they are shown: those that differ only in size go from small to large."""
    kinds: dict[str, list[str]] = {}
    for group in groups:
        kinds.setdefault(split_size(group)[1] or group, []).append(group)
    return [g for kind in kinds.values() for g in sorted(kind, key=lambda g: (len(g), g))]


def standings(evaluation: Evaluation, groups: Sequence[str] | None = None) -> list[Standing]:
    """Each method in each of the `groups`, or in all by size."""
    outcomes = {method: evaluation._outcomes(method) for method in evaluation.methods}
    return [
        standing(group, method, [o for o in own if o.entry.group == group and o.results])
        for group in groups or by_size(evaluation.groups)
        for method, own in outcomes.items()
    ]


def noise_notes(evaluation: Evaluation) -> list[str]:
    online = [bool(result.details.get("online")) for result in evaluation.results]
    return evaluation.noise.notes(not all(online), any(online)) if evaluation.noise else []


def objective_title(evaluation: Evaluation) -> str:
    objectives = {entry.instance.objective for entry in evaluation.entries}
    return objectives.pop().replace("_", " ") if len(objectives) == 1 else "value"
