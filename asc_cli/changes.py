"""What `asc solve --previous` says has changed, and what each crane does next."""

from collections.abc import Sequence

from asc_cli.console import say, show_table
from asc_cli.times import Times
from asc_env import Result, Subtask
from asc_env.files.access import listing
from asc_env.model.changes import changes
from asc_env.model.objectives import DEFINITIONS

_MAX_NAMED = 10
_MAX_ORDERS = 5


def report_changes(previous: Result, result: Result) -> None:
    instance, progress = result.instance, result.instance.progress
    assert progress is not None
    assert result.schedule is not None
    assert previous.schedule is not None
    times, found = Times(result.schedule), changes(previous, result)
    title = DEFINITIONS[previous.instance.objective].title
    say(
        f"planned again at {times.at(progress.now)}; the previous plan had a {title} of "
        f"{times.length(previous.schedule.value)}, and was to end at "
        f"{times.at(previous.schedule.makespan)}"
    )
    for crane, bay, start, end in progress.stops:
        if end > progress.now:
            say(f"{crane} stands at bay {bay} from {times.at(start)} to {times.at(end)}")
    late = sorted(found.newly_late.items(), key=lambda pair: -pair[1])
    lists = {
        "added": found.added,
        "cancelled": found.cancelled,
        "changed": [f"{job} ({', '.join(fields)})" for job, fields in found.changed.items()],
        "newly late": [f"{job} by {times.length(lateness)}" for job, lateness in late],
    }
    for kind, names in lists.items():
        say(f"{kind}: {listing(names, _MAX_NAMED) or 'none'}")

    def place(bay: int) -> str:
        return {0: "sea", instance.block.land_end: "land"}.get(bay, f"bay {bay}")

    def rows(orders: Sequence[Subtask]) -> list[list[str]]:
        return [
            [
                *(s.crane, s.job, place(s.origin), place(s.destination)),
                *(times.at(s.pick), times.at(s.drop), "under way" * (s in progress.subtasks)),
            ]
            for s in orders[:_MAX_ORDERS]
        ]

    say()
    if shown := [row for orders in found.next_orders.values() for row in rows(orders)]:
        show_table(["crane", "next jobs", "from", "to", "pick", "drop", ""], shown, left=4)
    for crane, orders in found.next_orders.items():
        if not orders:
            say(f"{crane} has nothing left to do")
        elif len(orders) > _MAX_ORDERS:
            say(f"{crane} has {len(orders) - _MAX_ORDERS:,} more: see --work-list")
