"""An instance in mid-shift cut down to a `Remainder`, and that one's plan stitched back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from asc_env.gc_pause import collector_paused
from asc_env.model.block import CRANES, Block, Crane
from asc_env.model.instance import Instance
from asc_env.model.job import Job
from asc_env.model.objectives import DEFINITIONS, Run
from asc_env.model.outage import Outage
from asc_env.model.past import Past
from asc_env.model.progress import legs_by_job, open_jobs, other_crane
from asc_env.model.remainder import Remainder, Settled, Stay
from asc_env.model.schedule import Schedule
from asc_env.model.subtask import Subtask
from asc_env.model.timing import Timing
from asc_env.model.values import to_seconds, to_ticks

MOST_STAYS = 13  # of the other crane's, which leaves one of the kernel's 14 for a crane's own
_FAR = 10**13  # a tick after every release, due time and collection
_Legs = Mapping[str, Sequence[Subtask]]
Solved = tuple[Schedule | None, int, Mapping[str, Any]]  # a plan, a bound on its cost, and details


def solve_rest(instance: Instance, solver: Callable[[Instance], Solved]) -> Solved:
    """What `solver`, which need not know of progress, makes of any instance."""
    if not instance.progress:
        return solver(instance)
    cut = cut_down(instance)
    if cut.remainder is None:
        return cut.stitched(()), cut.whole_bound(0), {}
    schedule, bound, details = solver(cut.remainder)
    return schedule and cut.stitched(schedule.subtasks), cut.whole_bound(bound), details


@dataclass(frozen=True)
class Cut:
    instance: Instance
    settled: Schedule
    remainder: Remainder | None  # if any job is left
    zero: int  # the tick of the shift that is the remainder's time 0
    is_exact: bool  # whether the remainder has all of the shift's plans, and ranks them alike

    def stitched(self, subtasks: Sequence[Subtask]) -> Schedule:
        """The plan of the whole shift for these subtasks of the remainder."""

        def later(seconds: float) -> float:
            return to_seconds(to_ticks(seconds) + self.zero)

        rest = [s._replace(pick=later(s.pick), drop=later(s.drop)) for s in subtasks]
        whole = sorted([*self.settled.subtasks, *rest], key=lambda subtask: subtask.pick)
        return Schedule(self.instance, tuple(whole))

    def whole_bound(self, bound: int) -> int:
        """A bound on the shift's cost, from one on the remainder's."""
        if self.remainder is None or not self.is_exact:
            return self.settled.cost
        if DEFINITIONS[self.instance.objective].is_mean:
            return bound + self._cost_put_aside
        return max(self.settled.cost, self.zero + bound)

    @cached_property
    def _cost_put_aside(self) -> int:
        """It is the same for all plans, so one that does all the rest at a far time shows it."""
        assert self.remainder is not None
        costs, jobs = DEFINITIONS[self.instance.objective].costs, self.remainder.jobs
        far, shifted = ({job.id: time for job in jobs} for time in (_FAR, _FAR - self.zero))
        run = self.settled.run
        whole = run._replace(picked={**far, **run.picked}, dropped={**run.dropped, **far})
        return sum(costs(whole)) - sum(costs(Run(jobs, run.block, shifted, shifted)))


@collector_paused()
def cut_down(instance: Instance) -> Cut:
    progress, past, block = instance.progress, instance.past, instance.block
    assert progress is not None
    assert past is not None
    settled = Schedule(instance, tuple(progress.subtasks))
    jobs = {job.id: job for job in instance.jobs}
    legs = legs_by_job(progress.subtasks, jobs)
    if not (left := open_jobs(instance.jobs, progress)):
        return Cut(instance, settled, None, 0, True)

    timing, start_bays = Timing(block), _start_bays(past, block)
    stays, all_stays_fit = _stays(past, block)
    leaving = zip(start_bays, past.free_at.values(), strict=True)
    zero = min(
        *(time - timing.travel(start, bay) for start, (bay, time) in leaving),
        *(stay.end for stay in stays),
    )
    rest, costs_agree = _jobs_left(left, legs, settled, zero)
    held_until, places_agree = _held(instance, past, legs)
    remainder = Remainder(
        rest,
        replace(block, start_bays=start_bays),
        instance.objective,
        instance.name,
        outages=[Outage(o.crane, _from(zero, o.start), _from(zero, o.end)) for o in past.outages],
        settled=Settled(
            [(bay, time - zero) for bay, time in past.free_at.values()],
            [stay._replace(start=max(0, stay.start - zero), end=stay.end - zero) for stay in stays],
            {job.id: other_crane(legs[job.id][0].crane) for job in left if job.id in legs},
            (len(held_until), max(held_until, default=zero) - zero),
            (_collections(instance, legs, "sea", zero), _collections(instance, legs, "land", zero)),
        ),
    )
    return Cut(instance, settled, remainder, zero, all_stays_fit and costs_agree and places_agree)


def _from(zero: int, seconds: float) -> float:
    return to_seconds(max(0, to_ticks(seconds) - zero))


def _start_bays(past: Past, block: Block) -> tuple[int, int]:
    """Where the cranes are free. If that is too close, the one that is free later starts aside."""
    (sea, sea_time), (land, land_time) = past.free_at.values()
    if sea_time > land_time:
        return min(sea, land - block.safety_bays), land
    return sea, max(land, sea + block.safety_bays)


def _stays(past: Past, block: Block) -> tuple[list[Stay], bool]:
    """The settled visits that can hold the other crane up, and whether none had to be merged."""
    timing, stays, all_fit = Timing(block), [], True
    for crane in CRANES:
        other = other_crane(crane)
        bay, time = past.free_at[other]
        deepest = block.reach(other)[-1 if other == "sea" else 0]
        own = [
            Stay(crane, visit.bay, visit.start, visit.end)
            for visit in past.visits[crane]
            if visit.end + timing.clearance(other, bay, visit.bay) > time
            and timing.clearance(other, deepest, visit.bay)
        ]
        if len(own) > MOST_STAYS:
            first, all_fit = own[: len(own) - MOST_STAYS + 1], False
            furthest = (max if crane == "sea" else min)(stay.bay for stay in first)
            own[: len(first)] = [Stay(crane, furthest, first[0].start, max(s.end for s in first))]
        stays += own
    return stays, all_fit


def _jobs_left(
    left: Sequence[Job], legs: _Legs, settled: Schedule, zero: int
) -> tuple[list[Job], bool]:
    """The jobs from the remainder's time 0, and whether they cost the same but for a constant."""
    instance, names, ends = settled.instance, {job.id for job in left}, settled.run.dropped
    block, counts_vehicles = instance.block, instance.objective == "vehicle_wait"
    gap = Timing(block).trip(block.safety_bays)
    queues = {block.io_point(c) for c, n in zip(CRANES, block.buffer_places, strict=True) if n}
    jobs, agree = [], True
    # Releases that are past all become 0, so the list has to keep the vehicles in their order.
    for job in sorted(left, key=lambda job: job.release) if counts_vehicles and queues else left:
        release = ready = max(zero, to_ticks(job.release))
        if job.id in legs:
            agree &= to_ticks(job.release) <= max(zero, ends[job.id] + gap)
            ready = max(ready, ends[job.id] + gap)
            job = replace(job, origin=legs[job.id][0].destination, pick_seconds=None, after=())
        elif job.after:
            ready = max([ready, *(ends[name] for name in job.after if name not in names)])
            agree &= ready == release or not (counts_vehicles and job.origin in queues)
            job = replace(job, after=[name for name in job.after if name in names])
        is_awaited = job.collect is not None and to_ticks(job.collect) > ready
        jobs.append(
            replace(
                job,
                release=to_seconds(ready - zero),
                due=None if job.due is None else _from(zero, job.due),
                collect=_from(zero, job.collect or 0) if is_awaited else None,
            )
        )
    return jobs, agree


def _held(instance: Instance, past: Past, legs: _Legs) -> tuple[list[int], bool]:
    """When settled picks free places at the handshake bay, and whether `Settled` can say just that.

    It has one time for all of them, and counts each container from time 0 on.
    """
    block, handling = instance.block, instance.handling
    if block.handshake_capacity is None:
        return [], True
    held_until, standing, is_yet_to_come = [], 0, False
    for job in (job for job in instance.jobs if job.id in legs):
        first, *second = legs[job.id]
        if first.destination == job.destination:
            continue
        if second:
            end = to_ticks(second[0].pick) + handling.of(second[0])[0]
            if end < past.free_at[first.crane][1]:
                continue
            # A drop comes first at a tie, which only a pick at another bay leaves possible.
            held_until.append(end + (first.destination != block.handshake_bay))
        standing += 1
        is_yet_to_come |= to_ticks(first.drop) > past.free_at[other_crane(first.crane)][1]
    return held_until, len(set(held_until)) <= 1 and not (is_yet_to_come and standing > 1)


def _collections(instance: Instance, legs: _Legs, crane: Crane, zero: int) -> list[int]:
    point = instance.block.io_point(crane)
    times = [
        to_ticks(job.collect) - zero
        for job in instance.jobs
        if job.collect is not None and job.id in legs and legs[job.id][-1].destination == point
    ]
    places = instance.block.buffer_places[CRANES.index(crane)]
    return sorted((time for time in times if time > 0), reverse=True)[:places]
