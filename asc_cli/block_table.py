"""A few figures for each block of `--each`, which the terminal and the index page both show."""

from collections.abc import Sequence

from asc_cli.console import show_table
from asc_cli.outputs import Outputs
from asc_cli.times import Times, duration
from asc_env import Result, Status
from asc_env.files.work_list import late_jobs
from asc_env.model.changes import changes
from asc_env.model.objectives import DEFINITIONS
from asc_env.model.vehicles_summary import is_about_vehicles
from asc_env.plots.report.index import BlockRow, headings


def block_row(name: str, result: Result, previous: Result | None, outputs: Outputs) -> BlockRow:
    instance, schedule = result.instance, result.schedule
    assert schedule is not None
    figures = {
        "jobs": f"{len(instance.jobs):,}",
        DEFINITIONS[instance.objective].title: duration(schedule.value),
        "optimal": "proven" if result.status == Status.OPTIMAL else "not proven",
    }
    if is_about_vehicles(instance):
        longest = max((wait.seconds for wait in schedule.vehicle_waits), default=0)
        figures["longest wait"] = duration(longest)
    if instance.start is not None:
        figures["ends at"] = Times(schedule).at(schedule.makespan)
    if any(job.due is not None for job in instance.jobs):
        figures["late"] = f"{len(late_jobs(schedule)):,}"
    if previous:
        found = changes(previous, result)
        jobs = {"added": found.added, "cancelled": found.cancelled, "newly late": found.newly_late}
        figures |= {title: f"{len(names):,}" for title, names in jobs.items()}
    files = {"report": outputs.report, "work list": outputs.work_list, "chart": outputs.plot}
    return BlockRow(name, figures, {kind: path for kind, path in files.items() if path})


def show_blocks(rows: Sequence[BlockRow]) -> None:
    titles = headings(rows) or [""]
    cells = [
        [row.name, *(["failed"] if row.failure else (row.figures.get(t, "–") for t in titles))]
        for row in rows
    ]
    show_table(["block", *titles], cells)
