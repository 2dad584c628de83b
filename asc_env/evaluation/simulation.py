"""How a plan holds up when handling times vary."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean, mean, median
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from asc_env.errors import InputError, quote
from asc_env.evaluation.noise import point_out_no_handling
from asc_env.evaluation.study import Progress
from asc_env.evaluation.summary import p95
from asc_env.kernel.jit import Array
from asc_env.kernel.random_numbers import new_stream
from asc_env.kernel.replay import Replay, handling_ticks
from asc_env.model.block import CRANES, Crane
from asc_env.model.checker import check
from asc_env.model.clock import start_text
from asc_env.model.objectives import DEFINITIONS
from asc_env.model.result import InvalidScheduleError, Result
from asc_env.model.schedule import Schedule
from asc_env.model.values import TICKS_PER_SECOND, to_seconds, valid_seed, whole_number
from asc_env.model.vehicles import VehicleWait, vehicle_waits
from asc_env.model.vehicles_summary import is_about_vehicles
from asc_env.problems.handling import real_ticks, realised_with, valid_noise, with_late_outages

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1
MAX_RUNS = 100_000


class Spread(NamedTuple):
    """A figure in the plan, and over the runs, in seconds.

    Attributes:
        planned: The figure in the plan.
        mean: Its mean over the runs.
        median: Its median.
        p95: Its 95th percentile.
        worst: Its highest value in any run.
    """

    planned: float
    mean: float
    median: float
    p95: float
    worst: float


class JobRisk(NamedTuple):
    """How one job fares over the runs, in seconds.

    Attributes:
        id: The job's id.
        due: Its due time, if it has one.
        planned_end: When it ends in the plan.
        mean_end: When it ends on average.
        late_chance: The share of the runs in which it is late, from 0 to 1.
        mean_lateness: How late it is on average. A run in which it is on time counts as 0.
    """

    id: str
    due: float | None
    planned_end: float
    mean_end: float
    late_chance: float
    mean_lateness: float

    @property
    def slip(self) -> float:
        """How much later than planned it ends, on average."""
        return round(self.mean_end - self.planned_end, 3)


@dataclass(frozen=True, repr=False)
class Simulation:
    """What `simulate` returns.

    Attributes:
        plan: The schedule that was run.
        handling_noise: The noise that it was run with.
        seed: The seed of the draws.
        values: The objective's value in each run, in seconds.
        makespans: The makespan of each run, in seconds.
        jobs: A `JobRisk` for each job, in the instance's order.
        value_without_noise: A run's value with the planned handling times. It is below the
            plan's if that has slack.
        vehicle_waits: For "sea" and "land", a `Spread` of the mean wait of the vehicles there. It
            is empty unless the instance has buffers, `collect` times or the objective vehicle_wait.
    """

    plan: Schedule
    handling_noise: float
    seed: int
    values: list[float]
    makespans: list[float]
    jobs: list[JobRisk]
    value_without_noise: float
    vehicle_waits: dict[Crane, Spread] = field(default_factory=dict)

    def __repr__(self) -> str:
        return (
            f"<Simulation of {len(self.values)} runs: {self.plan.instance.objective} "
            f"{self.plan.value} planned, {self.value.mean:.1f} on average>"
        )

    @property
    def value(self) -> Spread:
        """The objective's planned value, mean, median, 95th percentile and worst."""
        return _spread(self.plan.value, self.values)

    @property
    def makespan(self) -> Spread:
        """The same figures for the makespan."""
        return _spread(self.plan.makespan, self.makespans)

    def schedule(self, run: int = 0) -> Schedule:
        """What happened in one `run`, counted from 0. Its instance has that run's handling times.

        An outage that its crane reached late begins late there.

        Raises:
            InputError: If there is no such run.
        """
        run = whole_number("run", run, 0, len(self.values) - 1)
        replay, instance = Replay(self.plan), self.plan.instance
        if not self.handling_noise:
            return replay.schedule(instance)
        noise_seed = _noise_seeds(self.seed, run + 1)[run]
        realised = realised_with(instance, self.handling_noise, noise_seed)
        return with_late_outages(replay.schedule(realised))

    def chart(self) -> "Figure":
        """Histograms of the objective and the makespan, for `asc_env.plots.save_figure`."""
        from asc_env.plots.distribution import Panel, distribution_chart

        instance, value, makespan = self.plan.instance, self.value, self.makespan
        panels = [Panel("makespan", self.makespans, *makespan[:2], makespan.p95, instance.start)]
        if instance.objective != "makespan":
            measure = DEFINITIONS[instance.objective].title
            panels.insert(0, Panel(measure, self.values, *value[:2], value.p95))
        return distribution_chart(panels, instance.name, self.handling_noise)

    def to_dict(self) -> dict[str, Any]:
        """The settings, the figures and every run's value, as JSON values."""
        instance = self.plan.instance
        sides = {side: spread._asdict() for side, spread in self.vehicle_waits.items()}
        return {
            "format": FORMAT,
            "name": instance.name,
            "objective": instance.objective,
            **({} if instance.start is None else {"start": start_text(instance.start)}),
            "handling_noise": self.handling_noise,
            "runs": len(self.values),
            "seed": self.seed,
            "value": self.value._asdict(),
            "makespan": self.makespan._asdict(),
            "value_without_noise": self.value_without_noise,
            **({"vehicle_waits": sides} if sides else {}),
            "values": list(self.values),
            "makespans": list(self.makespans),
            "jobs": [job._asdict() for job in self.jobs],
        }


def simulate(
    plan: Result | Schedule,
    handling_noise: float = 0,
    *,
    runs: int = 200,
    seed: int = 0,
    progress: Progress | None = None,
) -> Simulation:
    """Run a plan many times with uncertain handling times, and return the `Simulation`.

    Each crane keeps its order of work, and of two operations that conflict, the one that was
    planned first stays first. Within that, everything starts as early as it can. An outage keeps
    its place in its crane's order, and in mid-shift only what is not settled varies.

    Args:
        plan: A result, or a whole schedule.
        handling_noise: The standard deviation of a job's first pick and last drop, as a share of
            its planned time. At 0, every run gives the plan's value or a better one.
        runs: How many shifts to draw. More runs leave the earlier ones as they are.
        seed: Decides the draws. The first run has the times that `realise` gives for it.
        progress: Is called with the number of finished runs and the number of all runs.

    Raises:
        InputError: If an argument is wrong, or the plan does not pass the checker.

    Example:
        >>> result = baselines.solve(asc_env.Instance([asc_env.Job(0, 10)]))
        >>> asc_env.simulate(result, handling_noise=0.3, runs=1000)
        <Simulation of 1000 runs: makespan 16 planned, 15.9 on average>
    """
    noise, seed = valid_noise(handling_noise), valid_seed(seed)
    runs, schedule = valid_runs(runs), _checked(plan)
    instance, replay = schedule.instance, Replay(schedule)
    planned, dues = handling_ticks(replay.jobs), replay.jobs["due"]
    if noise:
        point_out_no_handling([instance])

    values, makespans, totals = [], [], np.zeros((3, len(dues)), np.int64)
    planned_waits = _mean_waits(schedule.vehicle_waits) if is_about_vehicles(instance) else {}
    waits = []
    for done, noise_seed in enumerate(_noise_seeds(seed, runs), 1):
        cost, finishes = replay.run(
            real_ticks(replay.jobs, noise, noise_seed) if noise else planned
        )
        values.append(instance.value_of(cost))
        makespans.append(to_seconds(finishes.max()))
        totals += finishes, finishes > dues, np.maximum(finishes - dues, 0)
        if planned_waits:
            waits.append(_mean_waits(vehicle_waits(*replay.last_run())))
        if progress:
            progress(done, runs)
    steady = instance.value_of(replay.run(planned)[0])
    sides = {side: _spread(x, [run[side] for run in waits]) for side, x in planned_waits.items()}
    risks = _risks(schedule, totals / runs)
    return Simulation(schedule, noise, seed, values, makespans, risks, steady, sides)


def valid_runs(runs: int, name: str = "runs") -> int:
    return whole_number(name, runs, 1, MAX_RUNS)


def _checked(plan: Result | Schedule) -> Schedule:
    if isinstance(plan, Result):
        if plan.schedule is None:
            raise InputError("the result holds no schedule")
        return plan.schedule
    if not isinstance(plan, Schedule):
        raise InputError(f"plan must be a Result or a Schedule, not {quote(plan)}")
    if violations := check(plan):
        raise InvalidScheduleError(violations)
    return plan


def _noise_seeds(seed: int, runs: int) -> list[np.uint64]:
    generator = np.random.default_rng(seed)
    return [new_stream(generator)[0] for _ in range(runs)]


def _mean_waits(waits: Sequence[VehicleWait]) -> dict[Crane, float]:
    sides = {side: [wait.seconds for wait in waits if wait.side == side] for side in CRANES}
    return {side: round(fmean(seconds), 3) for side, seconds in sides.items() if seconds}


def _risks(plan: Schedule, means: Array) -> list[JobRisk]:
    ends = plan.finishes
    return [
        JobRisk(job.id, job.due, ends[job.id], _seconds(end), chance, _seconds(lateness))
        for job, (end, chance, lateness) in zip(plan.instance.jobs, means.T.tolist(), strict=True)
    ]


def _seconds(mean_ticks: float) -> float:
    return round(mean_ticks / TICKS_PER_SECOND, 3)


def _spread(planned: float, samples: Sequence[float]) -> Spread:
    return Spread(planned, mean(samples), median(samples), p95(samples), max(samples))
