"""Fitting stops and outages that are news to the work that is settled."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from asc_env.errors import warn
from asc_env.model.block import Block, Crane
from asc_env.model.clock import Start
from asc_env.model.durations import moment_text
from asc_env.model.outage import Outage
from asc_env.model.past import Past
from asc_env.model.progress import Progress, Stop
from asc_env.model.subtask import Handling
from asc_env.model.values import to_seconds


def carried_over(
    stops: Sequence[Stop], stopped: Mapping[Crane, float], now: float
) -> tuple[list[Stop], dict[Crane, float]]:
    """The stops that have begun, with their new ends, and the ends of those that have not."""
    begun, to_come = [], dict(stopped)
    for stop in stops:
        if stop.end <= now:
            begun.append(stop)
        elif stop.start >= now:
            to_come.setdefault(stop.crane, stop.end)
        elif (end := to_come.pop(stop.crane, stop.end)) > stop.start:
            begun.append(stop._replace(end=end))
    return begun, to_come


def joined_outages(old: Sequence[Outage], listed: Sequence[Outage], now: float) -> list[Outage]:
    """The listed ones, and those that have begun. One of those ends as the list says, or now."""
    joined, left = [], list(listed)
    for outage in (outage for outage in old if outage.start < now):
        same = [
            other
            for other in left
            if other.crane == outage.crane and other.start < outage.end and outage.start < other.end
        ]
        left = [other for other in left if other not in same[:1]]
        joined.append(outage._replace(end=same[0].end if same else min(now, outage.end)))
    return sorted(joined + left, key=lambda outage: outage.start)


def with_breaks(
    progress: Progress,
    stopped: Mapping[Crane, float],
    outages: Sequence[Outage],
    old: Sequence[Outage],
    block: Block,
    handling: Handling,
    zero: Start | None,
) -> tuple[Progress, list[Outage]]:
    """Stop these cranes where their settled work ends, and start each outage when it can start."""
    if not (stopped or outages):
        return progress, []
    begun = {outage[:2] for outage in old if outage.start < progress.now}
    past = Past(progress, block, handling, outages)
    kept = [outage for outage in outages if outage[:2] in begun and past.allows(outage)]
    stops = list(progress.stops)
    for crane, (bay, time) in Past(progress, block, handling, kept).free_at.items():
        if stopped.get(crane, 0) > to_seconds(time):
            stops.append(Stop(crane, bay, to_seconds(time), stopped[crane]))
        elif stopped.get(crane, 0) > progress.now:
            until, busy = (moment_text(zero, t) for t in (stopped[crane], to_seconds(time)))
            warn(
                f"{crane} is not free before {busy} anyway, so its stop until {until} is not kept: "
                "give it again if you plan again before then"
            )
    progress = replace(progress, stops=stops)
    past, fitted = Past(progress, block, handling, kept), list(kept)
    for outage in (outage for outage in outages if outage not in kept):
        start = max(outage.start, to_seconds(past.arrival(outage.crane)))
        # Only one that was planned for can come before some of the settled work.
        if start == outage.start or (outage in old and past.allows(outage)):
            fitted.append(outage)
            continue
        if start < outage.end:
            fitted.append(outage._replace(start=start))
        answer = "begins then" if start < outage.end else "is left out"
        there, begins, ends = (moment_text(zero, time) for time in (start, *outage[1:]))
        warn(
            f"{outage.crane} cannot be at its I/O point before {there}, "
            f"so its outage from {begins} to {ends} {answer}"
        )
    return progress, fitted
