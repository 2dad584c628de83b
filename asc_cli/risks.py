"""What `asc simulate` says of a plan."""

import sys
from itertools import pairwise

from asc_cli.console import say, seconds, show_table
from asc_cli.times import HOUR, Times
from asc_env.errors import counted
from asc_env.evaluation.simulation import JobRisk, Simulation
from asc_env.model.histogram import histogram
from asc_env.model.objectives import DEFINITIONS

_MAX_JOBS = 10
_LEAST_SLIP = 0.05  # less would show as 0.0 s
_MAX_BARS = 14
_LONGEST_BAR = 40


def show_simulation(simulation: Simulation) -> None:
    plan, instance = simulation.plan, simulation.plan.instance
    name = f"{instance.name}: " if instance.name else ""
    jobs, runs = counted(len(instance.jobs), "job"), counted(len(simulation.values), "run")
    say(f"{name}{jobs}, {runs} with handling noise {simulation.handling_noise:g}\n")

    measure = "makespan"
    spreads = {measure: simulation.makespan}
    if instance.objective != "makespan":
        measure = DEFINITIONS[instance.objective].title
        spreads = {measure: simulation.value} | spreads
    rows = [[f"{title} (s)", *(f"{x:.1f}" for x in spread)] for title, spread in spreads.items()]
    times = Times(plan)
    if plan.makespan >= HOUR:
        rows[-1] = ["makespan", *map(times.length, simulation.makespan)]
    rows[-1:-1] = [
        [f"mean wait at the {side}side (s)", *(f"{x:.1f}" for x in spread)]
        for side, spread in simulation.vehicle_waits.items()
    ]
    if instance.start is not None:
        rows.append(["ends at", *(times.at(x) for x in simulation.makespan)])
    show_table(["", "planned", "mean", "median", "95th percentile", "worst"], rows)

    kept = sum(value <= plan.value for value in simulation.values)
    say(f"\nThe {measure} is as planned or better in {kept:,} of {runs}.")
    if instance.progress:
        now = times.at(instance.progress.now)
        say(f"The figures cover the whole shift, but what was settled at {now} does not vary.")
    if (steady := simulation.value_without_noise) < plan.value:
        cause = "The plan has slack"
        if plan.waypoints:
            cause = "The plan was made online, but here the cranes know their next jobs"
        say(f"{cause}: with no noise, its orders give {seconds(steady)} s.")
    say()
    _show_histogram(simulation.values, measure)
    say()
    _show_jobs(simulation.jobs, None if instance.start is None else times)


def _show_histogram(values: list[float], measure: str) -> None:
    edges, counts = histogram(values, _MAX_BARS)
    decimals = max(len(seconds(edge).partition(".")[2]) for edge in edges)
    ranges = [f"{low:.{decimals}f} to {high:.{decimals}f}" for low, high in pairwise(edges)]
    if len(counts) == 1:
        ranges = [seconds(edges[0])]
    title = f"{measure} (s)"
    width, digits = max(map(len, [title, *ranges])), max(4, len(f"{max(counts):,}"))
    block = "█" if (sys.stdout.encoding or "").lower().startswith("utf") else "#"
    say(f"{title:>{width}}  {'runs':>{digits}}")
    for shown, count in zip(ranges, counts, strict=True):
        bar = block * -(-_LONGEST_BAR * count // max(counts))  # rounded up, so that one run shows
        say(f"{shown:>{width}}  {count:>{digits},}  {bar}".rstrip())


def _show_jobs(jobs: list[JobRisk], clock: Times | None) -> None:
    unit = " (s)" * (clock is None)
    header = ["job", f"planned end{unit}", f"mean end{unit}"]

    def row(job: JobRisk, *more: str) -> list[str]:
        return [job.id, _moment(clock, job.planned_end), _moment(clock, job.mean_end), *more]

    if late := [job for job in jobs if job.late_chance]:
        late.sort(key=lambda job: (-job.late_chance, -job.mean_lateness))
        say("The jobs most likely to be late:")
        rows = [
            row(j, _moment(clock, j.due or 0), _percent(j.late_chance), f"{j.mean_lateness:.1f}")
            for j in late[:_MAX_JOBS]
        ]
        show_table([*header, f"due{unit}", "late in", "mean lateness (s)"], rows)
        if len(late) > _MAX_JOBS:
            say(f"and {len(late) - _MAX_JOBS:,} more: see --json")
        return
    has_due_times = any(job.due is not None for job in jobs)
    verdict = "No job is late in any run." if has_due_times else "No job has a due time."
    if slipping := sorted(
        (job for job in jobs if job.slip >= _LEAST_SLIP), key=lambda job: -job.slip
    ):
        say(f"{verdict} These slip most against the plan:")
        show_table([*header, "slip (s)"], [row(j, f"{j.slip:.1f}") for j in slipping[:_MAX_JOBS]])
    else:
        say(f"{verdict} None slips against the plan, on average.")


def _moment(clock: Times | None, time: float) -> str:
    return clock.at(time) if clock else f"{time:.1f}"


def _percent(chance: float) -> str:
    """Only what is certain shows as 100%, and what can happen never as 0%."""
    return "<1%" if chance < 0.01 else ">99%" if 0.99 < chance < 1 else f"{chance:.0%}"
