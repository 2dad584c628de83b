"""What `asc solve` says of its plan."""

from collections import Counter
from collections.abc import Sequence

import baselines
from asc_cli.console import say, seconds, show_table
from asc_env import Instance, Result, Schedule, Status
from asc_env.errors import counted
from asc_env.files.work_list import late_jobs, overdue_since
from asc_env.model.block import CRANES
from asc_env.model.clock import clock_time
from asc_env.model.objectives import DEFINITIONS
from asc_env.model.stock import handover_stock
from asc_env.model.waits import CAUSES, Cause, utilisation

_MAX_LISTED = 200
_MAX_LATE = 10
_RELAYS = {"flexible": "flexible relay", "none": "no handovers"}


def summarise(
    result: Result, schedule: Schedule, bay_is_proven: bool | None, understood: Sequence[str]
) -> None:
    instance, block = result.instance, result.instance.block
    relay = (
        f"handshake bay {block.handshake_bay}" if block.relay == "fixed" else _RELAYS[block.relay]
    )
    if bay_is_proven is not None:
        relay += " (the best one)" if bay_is_proven else " (the best one found)"
    sizes = f"{counted(len(instance.jobs), 'job')}, {counted(block.bays, 'bay')}"
    say(f"{instance.name}: {sizes}, {relay}")
    proof = "proven optimal"
    if result.status != Status.OPTIMAL:
        proof = f"not proven optimal; the lower bound is {seconds(result.lower_bound)} s"
    say(f"{DEFINITIONS[instance.objective].title} {seconds(schedule.value)} s, {proof}")
    if instance.objective != "makespan":
        say(f"makespan {seconds(schedule.makespan)} s")
    if (start := instance.start) is not None:
        say(f"from {clock_time(start, 0)} to {clock_time(start, schedule.makespan)}")
    notes = ", interrupted" if result.details.get("interrupted") else ""
    if warm_start := result.details.get("warm_start"):
        notes += f", warm start {warm_start}"
    say(f"by {result.method} in {result.seconds:.2f} s{notes}")
    if result.method != "fifo":
        _report_saving(schedule)
    for line in understood:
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
    say()
    _report_cranes(result, schedule)


def _report_saving(schedule: Schedule) -> None:
    objective = schedule.instance.objective
    usual = baselines.solve(schedule.instance, "fifo").value or 0
    saved = round(usual - schedule.value, 3)
    measure = DEFINITIONS[objective].title
    baseline = f"first come, first served, whose {measure} is {seconds(usual)} s"
    if saved > 0:
        say(f"saves {seconds(saved)} s ({1 - schedule.value / usual:.1%}) on {baseline}")
    elif saved < 0:
        say(f"loses {seconds(-saved)} s to {baseline}")
    else:
        say(f"saves nothing on {baseline}")


def _report_late_jobs(schedule: Schedule) -> None:
    late, start = late_jobs(schedule), schedule.instance.start
    jobs, named = {job.id: job for job in schedule.instance.jobs}, []
    for name, lateness in list(late.items())[:_MAX_LATE]:
        at = jobs[name].due or 0
        due = f"at {seconds(at)} s" if start is None else clock_time(start, at, short=True)
        if since := overdue_since(jobs[name]):
            due = f"{since}, counted from time 0"
        named.append(f"{name} by {seconds(lateness)} s (due {due})")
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


def _possible_causes(instance: Instance) -> list[Cause]:
    possible = {
        "after": any(job.after for job in instance.jobs),
        "handover": instance.block.relay != "none",
        "capacity": instance.block.handshake_capacity is not None,
    }
    return [cause for cause in CAUSES if possible.get(cause, True)]


def _report_cranes(result: Result, schedule: Schedule) -> None:
    causes = _possible_causes(result.instance)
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
                *(f"{seconds(total)} s" for total in waited),
                ", ".join(f"{count} {mode}" for mode, count in modes) or "–",
            ]
        )
    header = ["crane", "subtasks", "utilisation", *(f"{cause} wait" for cause in causes), "modes"]
    show_table(header, rows)
    say()
    for crane in CRANES:
        moves = [f"{s.job} ({s.origin}→{s.destination})" for s in schedule.of(crane)]
        if len(moves) > _MAX_LISTED:
            moves[_MAX_LISTED:] = [f"and {len(moves) - _MAX_LISTED} more: see --work-list"]
        say(f"{crane}: {', '.join(moves) or 'nothing'}")
