"""The beam's guide for the makespan where the cranes share the rail: half of all that is left.

That is the handling and loaded travel, and the empty travel that no way of sharing them can avoid.
A stretch that loaded moves leave unbalanced is crossed empty, and so is one that lies between two
bays with work and that no loaded move crosses.
"""

from typing import NamedTuple

import numpy as np

from asc_env.kernel.jit import Array, Record, inlined, kernel
from asc_env.kernel.timing import duration, pick_length, tail
from asc_env.kernel.yard import LAND, NOBODY, SEA, Yard, record
from baselines.search.beam.expansion import expand
from baselines.search.beam.states import ASLEEP, CLAIMED, FINISHED, FRESH, Beam, bay_of
from baselines.search.beam.steps import free_at, soonest_arrival

_BAY = record(
    "leaving",  # loaded moves that start here, less those that end here
    "opening",  # those whose lower end is here, less those whose upper end is
    "ends",  # those that start or end here
    "handling",  # their picks and drops here
    "bare",  # the stretches below that none of them crosses
)


class WorkGuide(NamedTuple):
    bays: Array  # (bays + 3,) _BAY
    work: Array  # (1,) of all unclaimed jobs


def new_work_guide(yard: Yard) -> WorkGuide:
    return WorkGuide(np.zeros(yard.block["land_end"] + 2, _BAY), np.zeros(1, np.int64))


@inlined
def _tally(block: Record, guide: WorkGuide, job: Record, bay: int, count: int) -> None:
    """Add or remove a job's way from `bay` on."""
    start, end = guide.bays[bay], guide.bays[job.destination]
    guide.work[0] += count * duration(block, job, bay, job.destination)
    guide.bays[min(bay, job.destination)].opening += count
    guide.bays[max(bay, job.destination)].opening -= count
    start.leaving += count
    end.leaving -= count
    start.ends += count
    end.ends += count


@inlined
def _survey(beam: Beam, guide: WorkGuide, state: Record, cranes: Array, job_status: Array) -> int:
    """Tally the unclaimed jobs. The bound is from single jobs, releases and crowded bays."""
    yard, block = beam.yard, beam.yard.block
    guide.work[0] = bound = 0
    for bay in guide.bays:
        bay.leaving = bay.opening = bay.ends = bay.handling = 0
    soonest = min(free_at(yard, cranes[SEA])[0], free_at(yard, cranes[LAND])[0])
    fresh_work = 0
    for index in range(len(job_status) - 1, state.first - 1, -1):
        job, status, note = yard.jobs[index], job_status[index], beam.notes[index]
        if status in (CLAIMED, FINISHED):
            continue
        bay = bay_of(job, status)
        pick = soonest_arrival(yard, cranes, bay)
        _tally(block, guide, job, bay, 1)
        guide.bays[bay].handling += pick_length(block, job, bay)
        guide.bays[job.destination].handling += job.drop
        work = duration(block, job, bay, job.destination)
        fresh_work += work * (status == FRESH)
        bound = max(bound, max(pick, note.head) + work + note.tail_time)
        bound = max(bound, note.head + (fresh_work + 1) // 2 if status == FRESH else 0)
    # Within the safety distance only one crane works at a time.
    crowded = 0
    for bay in range(block.land_end + 1):
        crowded += guide.bays[bay].handling
        crowded -= guide.bays[bay - block.safety].handling if bay >= block.safety else 0
        bound = max(bound, soonest + crowded)
    beam.cursor[0].work += len(job_status) // 4
    return bound


@inlined
def _move_on(beam: Beam, guide: WorkGuide, index: int, status: int, bay: int, count: int) -> None:
    """Tally a job from `bay`, in place of where the parent had it. A `count` of -1 undoes that."""
    block, job = beam.yard.block, beam.yard.jobs[index]
    if status != CLAIMED:
        _tally(block, guide, job, bay_of(job, status), -count)
    if bay != job.destination:
        _tally(block, guide, job, bay, count)


@inlined
def _judge(
    beam: Beam, guide: WorkGuide, state: Record, cranes: Array, job_status: Array, freed: int
) -> tuple[int, float]:
    yard, block, own, other = beam.yard, beam.yard.block, cranes[freed], cranes[1 - freed]
    free, position = free_at(yard, other)
    bound = max(own.clock, free)
    if other.job >= 0:
        onward = tail(block, yard.jobs[other.job], position) + beam.notes[other.job].tail_time
        bound = max(bound, free + onward)
    total = 0
    for count in (1, -1):
        if other.job >= 0:
            _move_on(beam, guide, other.job, job_status[other.job], position, count)
        if state.job != NOBODY and state.job != other.job:
            _move_on(beam, guide, state.job, job_status[state.job], own.bay, count)
        if count == 1:
            total = own.clock + guide.work[0]
            if other.job == ASLEEP and not (block.relays or block.n_links):
                bound = max(bound, total)  # nothing can wake it
            empty = 0
            if max(bound, (total + free) // 2) < beam.cursor[0].ceiling:
                low, high = min(own.bay, position), max(own.bay, position)
                empty = _empty_travel(guide.bays, low, high) * block.pace
                beam.cursor[0].work += block.land_end // 16
            # A sleeping crane works only after the other has done something more.
            total += max(free + empty, own.clock if other.job == ASLEEP else 0)
    return max(bound, (total + 1) // 2), max(bound, total / 2) + total / 16


@inlined
def _empty_travel(bays: Array, low: int, high: int) -> int:
    """In bays, for cranes that stand at `low` and at `high`."""
    flow = crossing = bare = unbalanced = 0
    first = last = NOBODY
    for index in range(len(bays)):
        bay = bays[index]
        flow, crossing, bay.bare = flow + bay.leaving, crossing + bay.opening, bare
        # Each crane crosses a stretch once more, at most, in the direction away from its start.
        behind = (index >= low) + (index >= high)
        unbalanced += max(flow - behind, behind - 2 - flow, 0)
        bare += crossing == 0
        if bay.ends:
            first, last = bay.bare if first == NOBODY else first, bay.bare
    if first == NOBODY:
        return 0
    # One crane reaches the ends up to some bay, and the other those above it.
    low, high = bays[low].bare, bays[high].bare
    least, lower_tour = _tour(low, first, last), 0
    for bay in bays:
        if bay.ends:
            least = min(least, lower_tour + _tour(high, bay.bare, last))
            lower_tour = _tour(low, first, bay.bare)
    return unbalanced + least


@inlined
def _tour(start: int, low: int, high: int) -> int:
    return high - low + min(abs(start - low), abs(start - high))


@kernel
def expand_by_work(beam: Beam, guide: WorkGuide, work: int) -> bool:
    return expand(beam, guide, work, _survey, _judge)
