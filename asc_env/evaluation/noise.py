"""Solvers under uncertain handling: an online one reacts, and any other's plan is run as it is."""

import inspect
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from asc_env.errors import InputError, quote, warn
from asc_env.evaluation.milp_runs import is_milp
from asc_env.kernel.instance_bound import lower_bound
from asc_env.kernel.replay import Replay, handling_ticks
from asc_env.kernel.translation import job_rows
from asc_env.model.instance import Instance
from asc_env.model.result import Result
from asc_env.model.schedule import Schedule
from asc_env.problems.handling import realise, with_late_outages
from asc_env.problems.suites import Entry


class Noise(NamedTuple):
    """The keywords with which an online solver meets the real handling times."""

    handling_noise: float
    seed: int

    def realised(self, entry: Entry) -> Entry:
        """What is known of the planned instance's optimum says nothing of this one's."""
        instance = realise(entry.instance, *self)
        # A solver's cranes may miss some or all of an outage, so the bound counts on none.
        return Entry(instance, entry.group, lower_bound(replace(instance, outages=())))

    def meet(self, solver: Callable[..., Any], planned: Instance, realised: Instance) -> Any:
        """What comes of a solver on the `realised` instance. It is given only the `planned` one."""
        if not self._says_online(solver, planned):
            plan = _answer(solver, planned)
            if plan is None:
                return None
            if not _was_online(plan):
                return _as_it_turns_out(plan, planned, realised)
        if not _accepts(solver, planned, **self._asdict()):
            raise InputError(
                "the solver is online, so it must take the keywords handling_noise and seed, "
                "and pass them on to rollout or solve"
            )
        result = _answer(solver, planned, **self._asdict())
        if result and not has_met(result, realised):
            raise InputError(
                "the online solver did not meet the shift's real handling times: "
                "pass handling_noise and seed on to rollout or solve as they are"
            )
        return result and replace(result, details={**result.details, "online": True})

    def notes(self, has_plans: bool, has_online: bool) -> list[str]:
        """What the reader of a table must know."""
        return [
            f"Handling noise {self.handling_noise:g}, seed {self.seed}: all methods meet the same "
            "real times, and the gaps are to those.",
            *["Online methods react as the shift unfolds."] * has_online,
            *[
                "Offline methods plan ahead on the planned times. Their plans then keep their "
                "orders, and the times slip."
            ]
            * has_plans,
        ]

    def _says_online(self, solver: Any, instance: Instance) -> bool:
        """Whether that is known without a trial run, as it is for the command's solvers."""
        if callable(getattr(solver, "is_online", None)):
            return bool(solver.is_online(instance))
        return not _accepts(solver, instance) and _accepts(solver, instance, **self._asdict())


def has_met(result: Result, realised: Instance) -> bool:
    """Whether it is a result for these real times, whose outages began when its cranes came."""
    if result.schedule is None or replace(result.instance, outages=realised.outages) != realised:
        return result.instance == realised
    return with_late_outages(replace(result.schedule, instance=realised)) == result.schedule


def point_out_no_handling(instances: Iterable[Instance]) -> None:
    if not any(handling_ticks(job_rows(each.jobs, each.block)).any() for each in instances):
        warn("the handling noise has no effect: every first pick and last drop takes 0 s")


def _accepts(solver: Callable[..., Any], *arguments: Any, **keywords: Any) -> bool:
    try:
        inspect.signature(solver).bind(*arguments, **keywords)
    except (TypeError, ValueError):
        return False
    return True


def _answer(solver: Callable[..., Any], planned: Instance, **keywords: Any) -> Result | None:
    started = time.perf_counter()
    answer = solver(planned, **keywords)
    if isinstance(answer, Schedule):
        seconds = time.perf_counter() - started
        return Result("solver", answer.instance, answer, lower_bound(answer.instance), seconds)
    if not (answer is None or isinstance(answer, Result)):
        raise InputError(f"the solver returned no result, but {quote(answer)}")
    return answer


def _was_online(result: Result) -> bool:
    return bool(result.details.get("online", result.schedule and result.schedule.waypoints))


def _as_it_turns_out(plan: Result, planned: Instance, realised: Instance) -> Result:
    if plan.instance != planned:
        raise InputError(f"the solver returned a result for another instance: {quote(plan)}")
    schedule = plan.schedule and with_late_outages(Replay(plan.schedule).schedule(realised))
    realised = schedule.instance if schedule else realised
    details = {**plan.details, "planned_value": plan.value}
    if is_milp(plan):
        details["planned_status"] = plan.status.value
    return Result(plan.method, realised, schedule, lower_bound(realised), plan.seconds, details)
