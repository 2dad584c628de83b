"""What a method's runs come to over a group of instances, and the table of that."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean, stdev
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from asc_env.evaluation import milp_runs
from asc_env.evaluation.statistics import Estimate, estimate
from asc_env.evaluation.tables import Cell, Table
from asc_env.model.result import Result
from asc_env.problems.suites import Entry


class _Means(NamedTuple):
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


class Summary(_Means):
    """One method's means over the instances of one group that it solved.

    `gap` is in percent above the best known bound, which is the optimum if `proven`, and
    `gap_to_best` above the best known schedule. Above 0 there is no percentage: it is `None`.
    `metrics` has the means of the user's metrics by name, and is no part of the tuple.
    """

    metrics: Mapping[str, float | None] = MappingProxyType({})


class Outcome(NamedTuple):
    """A method on one instance. It has several results if several seeds are pooled."""

    entry: Entry
    results: Sequence[Result | None]
    failed: bool
    metrics: Mapping[str, Sequence[float | None]]  # the user's, of each result

    @property
    def values(self) -> list[float]:
        """Each seed's value, or none at all unless every seed has a schedule."""
        values = [result.value for result in self.results if result and result.value is not None]
        return values if len(values) == len(self.results) else []


class Standing(NamedTuple):
    """A summary, and what else a table shows."""

    summary: Summary
    seeds: int = 1
    spread: float | None = None  # the standard deviation of the seeds' mean values
    proofs: int = 0  # instances on which the method itself proved its schedule optimal
    online: bool = False
    planned: float | None = None  # the plans' mean value, if they then met other handling times
    # These count a MILP's runs.
    ga_starts: int = 0
    ga_plans_kept: int = 0
    out_of_time: int = 0
    crashes: int = 0  # after which the solver had a schedule of its own


def standing(group: str, method: str, outcomes: Sequence[Outcome]) -> Standing:
    solved = [outcome for outcome in outcomes if outcome.values]
    failed = sum(outcome.failed for outcome in outcomes)
    left_out = sum(not all(outcome.results) for outcome in outcomes) - failed
    counts = Summary(group, method, len(outcomes), len(solved), left_out, failed)
    ended = [result for outcome in outcomes for result in outcome.results if result]
    row = Standing(
        counts,
        ga_starts=sum(map(milp_runs.started_from_ga, ended)),
        ga_plans_kept=sum(map(milp_runs.kept_ga_plan, ended)),
        out_of_time=sum(map(milp_runs.ran_out_of_time, ended)),
        crashes=sum(bool(milp_runs.crash(result)) for result in ended),
    )
    if not solved:
        counts.metrics = {name: None for outcome in outcomes for name in outcome.metrics}
        return row
    results = [result for outcome in solved for result in outcome.results if result]
    plans = [result.schedule for result in results if result.schedule]
    means = [(outcome.entry, fmean(outcome.values)) for outcome in solved]
    thinking = [result.details.get("seconds_per_decision") for result in results]
    summary = counts._replace(
        proven=all(entry.lower_bound == entry.best_value for entry, _ in means),
        value=fmean(value for _, value in means),
        makespan=fmean(plan.makespan for plan in plans),
        gap=_mean_gap([gap(value, entry.lower_bound) for entry, value in means]),
        gap_to_best=_mean_gap([gap(value, entry.best_value) for entry, value in means]),
        interferences=fmean(len(result.interferences) for result in results),
        flow_time_p95=p95([time for plan in plans for time in plan.flow_times]),
        seconds=fmean(result.seconds for result in results),
        seconds_per_decision=_mean(thinking),
    )
    summary.metrics = {
        name: _mean([value for outcome in solved for value in outcome.metrics[name]])
        for name in solved[0].metrics
    }
    seeds = [fmean(values) for values in zip(*(o.values for o in solved), strict=True)]
    proofs = sum(all(r and r.status == "optimal" for r in outcome.results) for outcome in solved)
    online = any(result.details.get("online") for result in results)
    promised = [r.details["planned_value"] for r in results if "planned_value" in r.details]
    spread = stdev(seeds) if len(seeds) > 1 else None
    planned = fmean(promised) if len(promised) == len(results) else None
    return row._replace(
        summary=summary,
        seeds=len(seeds),
        spread=spread,
        proofs=proofs,
        online=online,
        planned=planned,
    )


def can_win(row: Standing, beside_online: bool) -> bool:
    """Hindsight, or a mean over fewer instances, would be an unfair win."""
    return row.summary.solved == row.summary.instances and row.online == beside_online


def kind(row: Standing, beside_online: bool) -> list[str]:
    """What sets the method apart from the others in every group."""
    remarks = [f"{row.seeds} seeds"] * (row.seeds > 1)
    if beside_online and row.summary.solved and not row.online:
        remarks.append("hindsight" if row.planned is None else "planned ahead")
    return remarks


def why_unsolved(summary: Summary) -> str:
    if summary.left_out == summary.instances:
        return "left out"
    return "failed" if summary.failed else "no solution"


def label(row: Standing, beside_online: bool) -> str:
    """The method's name, and whatever sets its means in this group apart from the others'."""
    summary, remarks = row.summary, kind(row, beside_online)
    if not summary.solved:
        remarks.append(why_unsolved(summary))
    elif summary.solved < summary.instances:
        remarks.append(f"plans for {summary.solved} of {summary.instances} instances")
    remarks += ["GA start"] * bool(row.ga_starts)
    remarks += [f"{row.out_of_time} out of time"] * bool(row.out_of_time)
    remarks += [f"{row.crashes} crashed"] * bool(row.crashes)
    return f"{summary.method} ({', '.join(remarks)})" if remarks else summary.method


def paper_table(
    groups: Sequence[Sequence[Standing]], objective: str, metrics: Sequence[str]
) -> Table:
    """A section for each group."""
    everyone = [row for group in groups for row in group]
    online, pooled = any(r.online for r in everyone), any(r.seeds > 1 for r in everyone)
    header = ["instances", "method", f"{objective} (s)", *["seed SD (s)"] * pooled]
    solved = [row.summary for row in everyone if row.summary.solved]
    unproven = not all(summary.proven for summary in solved)
    header += ["gap (%)", *["to best known (%)"] * unproven, "time (s)", "proofs", *metrics]
    sections = []
    for rows in groups:
        rivals = [row for row in rows if can_win(row, online)]
        least = min((row.summary.value or 0 for row in rivals), default=0)
        section: list[list[Cell]] = []
        for row in rows:
            best = row in rivals and math.isclose(row.summary.value or 0, least, rel_tol=1e-12)
            names = Cell("" if section else row.summary.group), Cell(label(row, online))
            section.append([*names, *_figures(row, best, pooled, unproven)])
        sections.append(section)
    margins = ", ± their 95% confidence intervals," * any(each.solved > 1 for each in solved)
    partly = " that have a plan" * any(each.solved < each.instances for each in solved)
    notes = [
        f"Means{margins} over the instances{partly}. "
        f"The best mean{' of the online methods' * online} is bold.",
        *gap_notes(solved, "†"),
        "Proofs are schedules that the method itself proved optimal.",
    ]
    return Table(header, sections, [*notes, *warm_start_notes(everyone)])


def gap_notes(solved: Sequence[Summary], mark: str) -> list[str]:
    """What the gaps are measured against. Those that are not `proven` carry the `mark`."""
    proven = [summary.proven for summary in solved]
    if all(proven):
        return ["The gap is to the proven optimum."]
    return [
        *[f"A gap without {mark} is to the proven optimum."] * any(proven),
        f"{mark} Where no optimum is proven, the gap is to a lower bound, and may be too high. "
        "The next column measures to the best known plan, and may be too low.",
    ]


def warm_start_notes(rows: Sequence[Standing]) -> list[str]:
    notes = []
    for method in dict.fromkeys(row.summary.method for row in rows if row.ga_starts):
        own = [row for row in rows if row.summary.method == method]
        kept, runs = sum(r.ga_plans_kept for r in own), sum(r.ga_starts for r in own)
        notes.append(
            f"{method} starts from the GA's plan, and did not improve it in {kept} of {runs} runs."
        )
    return notes


def _figures(row: Standing, best: bool, pooled: bool, unproven: bool) -> list[Cell]:
    summary, blank = row.summary, Cell("–")
    if not summary.solved:
        return [blank] * (4 + pooled + unproven + len(summary.metrics))
    return [
        Cell(f"{summary.value:.1f}", best),
        *[blank if row.spread is None else Cell(f"{row.spread:.1f}")] * pooled,
        Cell(f"{summary.gap}{'' if summary.proven else '†'}", best) if summary.gap else blank,
        *[Cell(str(summary.gap_to_best), best) if summary.gap_to_best else blank] * unproven,
        Cell(f"{summary.seconds:.3f}"),
        Cell(f"{row.proofs}/{summary.instances}"),
        *(Cell(metric_text(mean)) for mean in summary.metrics.values()),
    ]


def metric_text(mean: float | None) -> str:
    """A metric may be of any size."""
    return "–" if mean is None else f"{mean:.1f}" if abs(mean) >= 100 else f"{mean:.4g}"


def p95(times: Sequence[float]) -> float:
    return float(np.percentile(times, 95))


def gap(value: float | None, reference: float | None) -> float | None:
    if value is None or reference is None:
        return None
    if reference == 0:
        return 0.0 if value == 0 else None
    return 100 * (value - reference) / reference


def _mean(values: Sequence[float | None]) -> float | None:
    return None if None in values else fmean(value or 0 for value in values)


def _mean_gap(gaps: Sequence[float | None]) -> Estimate | None:
    known = [each for each in gaps if each is not None]
    return estimate(known) if len(known) == len(gaps) else None
