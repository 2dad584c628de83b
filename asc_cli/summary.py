"""What `asc solve` says of its plan."""

from collections import Counter

import baselines
from asc_cli.changes import report_changes
from asc_cli.console import say, show_table
from asc_cli.times import Times
from asc_env import Instance, Result, Schedule, Status
from asc_env.errors import counted
from asc_env.files.work_list import late_jobs, overdue_since
from asc_env.model.block import CRANES
from asc_env.model.clock import clock_time
from asc_env.model.durations import moves_an_hour
from asc_env.model.objectives import DEFINITIONS
from asc_env.model.stock import handover_stock
from asc_env.model.vehicles_summary import is_about_vehicles, vehicles_summary
from asc_env.model.waits import CAUSES, Cause, utilisation

_MAX_LISTED = 200
_MAX_LATE = 10
_LONG_HOLD = 900  # seconds
_RELAYS = {"flexible": "flexible relay", "none": "no handovers"}


def summarise(result: Result, bay_is_proven: bool | None, previous: Result | None) -> None:
    schedule = result.schedule
    assert schedule is not None
    instance, block, times = result.instance, result.instance.block, Times(schedule)
    relay = (
        f"handshake bay {block.handshake_bay}" if block.relay == "fixed" else _RELAYS[block.relay]
    )
    if bay_is_proven is not None:
        relay += " (the best one)" if bay_is_proven else " (the best one found)"
    sizes = f"{counted(len(instance.jobs), 'job')}, {counted(block.bays, 'bay')}"
    say(f"{instance.name}: {sizes}, {relay}")
    proof = "proven optimal"
    if result.status != Status.OPTIMAL:
        proof = f"not proven optimal; the lower bound is {times.exact(result.lower_bound)}"
    say(f"{DEFINITIONS[instance.objective].title} {times.exact(schedule.value)}, {proof}")
    if instance.objective != "makespan":
        say(f"makespan {times.length(schedule.makespan)}")
    if (start := instance.start) is not None:
        say(f"from {clock_time(start, 0)} to {clock_time(start, round(schedule.makespan))}")
    say(f"{moves_an_hour(len(instance.jobs), schedule):,.1f} moves an hour")
    notes = ", interrupted" if result.details.get("interrupted") else ""
    if warm_start := result.details.get("warm_start"):
        notes += f", warm start {warm_start}"
    say(f"by {result.method} in {result.seconds:.2f} s{notes}")
    if result.method != "fifo":
        _report_saving(schedule)
    for line in result.details.get("understood", ()):
        say(line)
    has_due_times = any(job.due is not None for job in instance.jobs)
    if has_due_times:
        _report_late_jobs(schedule)
    if has_due_times and not DEFINITIONS[instance.objective].uses_due:
        say("the due times do not shape this plan: --objective tardiness plans for them")
    elif DEFINITIONS[instance.objective].uses_due and not has_due_times:
        say("no job has a due time, so no plan is late")
    if block.relay == "fixed":
        _report_stock(schedule)
    if is_about_vehicles(instance):
        _report_vehicles(schedule)
        _report_long_hold(result, Times(schedule))
    say()
    _report_cranes(result, schedule)
    say()
    if previous:
        report_changes(previous, result)
    else:
        _report_moves(schedule)


def _report_saving(schedule: Schedule) -> None:
    objective, times = schedule.instance.objective, Times(schedule)
    usual = baselines.solve(schedule.instance, "fifo").value or 0
    saved = round(usual - schedule.value, 3)
    measure = DEFINITIONS[objective].title
    baseline = f"first come, first served, whose {measure} is {times.length(usual)}"
    if saved > 0:
        say(f"saves {times.length(saved)} ({1 - schedule.value / usual:.1%}) on {baseline}")
    elif saved < 0:
        say(f"loses {times.length(-saved)} to {baseline}")
    else:
        say(f"saves nothing on {baseline}")


def _report_late_jobs(schedule: Schedule) -> None:
    late, times = late_jobs(schedule), Times(schedule)
    jobs, named = {job.id: job for job in schedule.instance.jobs}, []
    for name, lateness in list(late.items())[:_MAX_LATE]:
        due = "at " * (schedule.instance.start is None) + times.at(jobs[name].due or 0)
        if since := overdue_since(jobs[name]):
            due = f"{since}, counted from time 0"
        named.append(f"{name} by {times.length(lateness)} (due {due})")
    if len(late) > _MAX_LATE:
        named.append(f"and {len(late) - _MAX_LATE:,} more: see --work-list")
    count = "1 job is" if len(late) == 1 else f"{len(late):,} jobs are"
    say(f"{count} late: {', '.join(named)}" if late else "no job is late")


def _report_stock(schedule: Schedule) -> None:
    capacity = schedule.instance.block.handshake_capacity
    peak = max((change.stock for change in handover_stock(schedule)), default=0)
    if peak or capacity:
        limit = f"its capacity is {capacity}" if capacity else "--handshake-capacity limits it"
        say(f"peak stock at the handshake bay: {peak}; {limit}")


def _report_vehicles(schedule: Schedule) -> None:
    times, sides = Times(schedule), vehicles_summary(schedule)
    if not sides:
        return
    say()
    rows = [[side, f"{count:,}", *map(times.length, waits)] for side, count, *waits, _ in sides]
    show_table(["side", "vehicles", "mean wait", "95th percentile", "longest"], rows)
    for worst in (side.worst for side in sides if side.longest):
        vehicle = f"the vehicle that {worst.task} {worst.job}, from {times.at(worst.arrival)}"
        say(f"longest at the {worst.side}side: {vehicle}")
    if schedule.instance.objective != "vehicle_wait":
        say("these waits do not shape this plan: --objective vehicle_wait plans for them")


def _report_long_hold(result: Result, times: Times) -> None:
    """That costs nothing in the plan, but the crane can take no new job meanwhile."""
    now = result.instance.progress.now if result.instance.progress else 0
    holds = [w for w in result.waits if w.cause == "vehicle" and w.time + w.seconds > now]
    if holds and (hold := max(holds, key=lambda wait: wait.seconds)).seconds >= _LONG_HOLD:
        say(
            f"{hold.crane} holds {hold.job} for {times.length(hold.seconds)} until its vehicle "
            "comes: a later release keeps the crane free"
        )


def _possible_causes(instance: Instance) -> list[Cause]:
    possible = {
        "after": any(job.after for job in instance.jobs),
        "handover": instance.block.relay != "none",
        "capacity": instance.block.handshake_capacity is not None,
        "vehicle": any(job.collect is not None for job in instance.jobs),
        "outage": bool(instance.outages),
        "breakdown": bool(instance.progress and instance.progress.stops),
    }
    return [cause for cause in CAUSES if possible.get(cause, True)]


def _report_cranes(result: Result, schedule: Schedule) -> None:
    causes, times = _possible_causes(result.instance), Times(schedule)
    rows = []
    for crane in CRANES:
        waits = [wait for wait in result.waits if wait.crane == crane]
        waited = [sum(wait.seconds for wait in waits if wait.cause == cause) for cause in causes]
        modes = sorted(Counter(wait.mode for wait in waits if wait.mode).items())
        rows.append(
            [
                crane,
                str(len(schedule.of(crane))),
                f"{utilisation(schedule, crane):.0%}",
                *map(times.length, waited),
                ", ".join(f"{count} {mode}" for mode, count in modes) or "–",
            ]
        )
    header = ["crane", "subtasks", "utilisation", *(f"{cause} wait" for cause in causes), "modes"]
    show_table(header, rows)


def _report_moves(schedule: Schedule) -> None:
    for crane in CRANES:
        moves = [f"{s.job} ({s.origin}→{s.destination})" for s in schedule.of(crane)]
        if len(moves) > _MAX_LISTED:
            moves[_MAX_LISTED:] = [f"and {len(moves) - _MAX_LISTED} more: see --work-list"]
        say(f"{crane}: {', '.join(moves) or 'nothing'}")
