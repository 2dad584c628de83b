"""What `--previous`, `--now` and `--stopped` make of a newer list."""

import dataclasses
from collections.abc import Mapping, Sequence
from math import inf
from pathlib import Path
from typing import NamedTuple, cast

from asc_cli.options import ProblemFile
from asc_cli.times import Times
from asc_env import InputError, Instance, Result, Schedule, instance_at
from asc_env.errors import quote, require_choice, warn
from asc_env.files.access import listing, naming
from asc_env.files.job_table import Reading
from asc_env.files.outages import outage_lines
from asc_env.model.block import CRANES, Block, Crane

_MAX_NAMED = 5


class News(NamedTuple):
    """As typed, since each plan has its own time 0."""

    now: str
    stopped: Mapping[Crane, str]


def news_of(previous: Path | None, now: str | None, stopped: Sequence[str]) -> News | None:
    if previous is None:
        if now is not None or stopped:
            flag = "--stopped" if stopped else "--now"
            instead = "--outage takes a crane out" if stopped else "--start sets time 0"
            raise InputError(
                f"{flag} needs --previous, the plan that the cranes have followed. "
                f"In a first plan, {instead}"
            )
        return None
    if now is None:
        raise InputError("--previous needs --now, the time from which to plan again, such as 10:30")
    ends: dict[Crane, str] = {}
    for text in stopped:
        crane, _, end = (part.strip() for part in text.partition("="))
        if not end:
            wanted = "a crane and when it can go on, such as land=11:15"
            raise InputError(f"--stopped takes {wanted}, not {quote(text)}")
        require_choice("crane for --stopped:", crane := crane.lower(), CRANES)
        if ends.setdefault(cast(Crane, crane), end) != end:
            raise InputError(f"--stopped gives more than one time for {crane}")
    return News(now, ends)


def read_mid_shift(file: Path, problem: ProblemFile, previous: Result, news: News) -> Reading:
    """The shift at `--now`, with the jobs of `file`."""
    assert previous.schedule is not None
    old, times = previous.instance, Times(previous.schedule)
    listed, understood, ended = problem.read_update(file, old)
    made_at = old.progress.now if old.progress else 0
    # With the old list, a time of day is read as near to the previous plan.
    now = problem.moment("--now", news.now, old, made_at, "the previous plan's --now")
    if now > previous.schedule.makespan:
        warn(
            f"the previous plan ends at {times.at(previous.schedule.makespan)}, before --now "
            f"{times.at(now)}: its moves count as done, unless the list says otherwise"
        )
    if {job.id for job in old.jobs}.isdisjoint([*ended, *(job.id for job in listed.jobs)]):
        warn(f"{file} has none of the previous plan's ids: is that the plan of this block?")
    stopped = {
        crane: now if end.lower() == "none" else problem.moment("--stopped", end, old, now, "--now")
        for crane, end in news.stopped.items()
    }
    instance = instance_at(
        previous, now, jobs=listed.jobs, stopped=stopped, ended=ended, outages=listed.outages
    )
    _point_out_doubtful_ends(previous.schedule, listed, ended, now)
    # An outage may begin later than it was given.
    as_given = outage_lines(listed)
    understood = [line for line in understood if line not in as_given] + outage_lines(instance)
    instance = dataclasses.replace(instance, objective=listed.objective, name=listed.name)
    return Reading(_with_block(instance, listed.block), understood)


def _point_out_doubtful_ends(
    plan: Schedule, listed: Instance, ended: Mapping[str, float | None], now: float
) -> None:
    at, finishes = Times(plan).at, plan.finishes
    if ahead := [f"{job} at {at(end)}" for job, end in ended.items() if end and end > now]:
        warn(
            "these ends are after --now, so each move counts as under way, and keeps its crane "
            f"busy until then: {listing(ahead, _MAX_NAMED)}"
        )
    silent = [j.id for j in listed.jobs if j.id not in ended and finishes.get(j.id, inf) <= now]
    if ended and silent:
        warn(
            "these moves have no end in the list, and are taken to have gone as planned. Write "
            f"'not yet' for one that has not ended: {listing(silent, _MAX_NAMED)}"
        )


def _with_block(instance: Instance, block: Block) -> Instance:
    if block == instance.block:
        return instance
    old = vars(instance.block)
    fields = ", ".join(name for name, value in vars(block).items() if value != old[name])
    with naming(f"the work that is settled does not fit the block's new {fields}"):
        changed = dataclasses.replace(instance, block=block)
    warn(
        f"the block differs from the previous plan's in {fields}: settled picks and drops keep "
        "their starts, but the whole shift's figures are those of the new block"
    )
    return changed
