"""The order that stacks force on jobs: fetch from the top, and store from the ground up.

A container's time in one slot is a stay. It lies within the stay of the container below it, so
the stays of a stack form a tree, and a walk around that tree is the order of the stack's jobs.
A long container that covers two stacks has the same stay in both.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from typing import NamedTuple

from asc_env.files.job_table.slots import Slot
from asc_env.model.job import Job

Pair = tuple[int, int]  # an earlier and a later job, by index
Stack = tuple[str | None, int, str | None]  # a block, a bay and a row


class Move(NamedTuple):
    origin: Slot | None
    destination: Slot | None
    container: str


# By kind of remark: each job that it is about, and the rest of a sentence that begins with its row.
Remarks = dict[str, list[tuple[int, str]]]


@dataclass(eq=False)
class _Stay:
    slot: Slot
    drop: int | None  # `None` if it stands there at time 0
    pick: int | None = None  # `None` if it is left there
    above: list["_Stay"] = field(default_factory=list)

    @property
    def tier(self) -> int:
        return self.slot.tier or 0


def stacks_under(slot: Slot, odd_even: bool) -> list[Stack]:
    bays = (slot.bay - 1, slot.bay + 1) if odd_even and slot.bay % 2 == 0 else (slot.bay,)
    return [(slot.block, bay, slot.row) for bay in bays]


def stacked(
    jobs: Sequence[Job], moves: Sequence[Move], odd_even: bool
) -> tuple[list[Job], Remarks]:
    """`jobs`, which all have ids, with the order of their stacks added to `after`."""
    index_of = {job.id: index for index, job in enumerate(jobs)}
    given = [(index_of[name], later) for later, job in enumerate(jobs) for name in job.after]
    remarks: Remarks = defaultdict(list)
    ranks = _ranks(jobs, given)
    by_place: dict[Stack, list[_Stay]] = defaultdict(list)
    for stay in _stays(moves, ranks, remarks):
        for place in stacks_under(stay.slot, odd_even):
            by_place[place].append(stay)
    stacks = by_place.values()
    # Containers that come and go are fitted in between those whose order leaves no choice.
    lasting = [[stay for stay in stack if None in (stay.drop, stay.pick)] for stack in stacks]
    ranks = _ranks(jobs, [*given, *(pair for stack in lasting for pair in _pairs(stack, ranks))])
    linked = list(jobs)
    for stack in stacks:
        _check_slots(stack, remarks)
        for earlier, later in _pairs(stack, ranks):
            linked[later] = replace(linked[later], after=[*linked[later].after, jobs[earlier].id])
    return linked, remarks


def _ranks(jobs: Sequence[Job], pairs: Iterable[Pair]) -> list[int]:
    """Each job's place in the order of release and then of row, as far as `pairs` allow it."""
    followers, waiting = defaultdict(list), [0] * len(jobs)
    for earlier, later in pairs:
        followers[earlier].append(later)
        waiting[later] += 1
    ready = sorted((job.release, index) for index, job in enumerate(jobs) if not waiting[index])
    ranks = [len(jobs) + index for index in range(len(jobs))]  # stays so only in a cycle
    for rank in range(len(jobs)):
        if not ready:
            break
        _, index = heapq.heappop(ready)
        ranks[index] = rank
        for later in followers[index]:
            waiting[later] -= 1
            if not waiting[later]:
                heapq.heappush(ready, (jobs[later].release, later))
    return ranks


def _stays(moves: Sequence[Move], ranks: Sequence[int], remarks: Remarks) -> list[_Stay]:
    slots: dict[tuple[object, ...], list[_Stay]] = defaultdict(list)
    # What the list has stored in each slot and not yet fetched, with the container's name.
    stored: dict[tuple[object, ...], dict[_Stay, str]] = defaultdict(dict)
    for job in sorted(range(len(moves)), key=ranks.__getitem__):
        origin, destination, name = moves[job]
        if origin:
            standing = stored[origin[1:]]
            same = [stay for stay, other in standing.items() if name and other == name]
            unnamed = [stay for stay, other in standing.items() if not (name and other)]
            if unnamed and not same:
                cause = (
                    f"is taken to fetch the container that the list puts in {origin.name} "
                    "before it: if it is another one, name both in a container column"
                )
                remarks["unnamed"].append((job, cause))
            if found := same or unnamed:
                found[-1].pick = job
                del standing[found[-1]]
            else:
                slots[origin[1:]].append(_Stay(origin, None, job))
        if destination:
            slots[destination[1:]].append(stay := _Stay(destination, job))
            stored[destination[1:]][stay] = name
    return [stay for stays in slots.values() for stay in stays]


def _pairs(stack: Sequence[_Stay], ranks: Sequence[int]) -> list[Pair]:
    def turn(stay: _Stay) -> tuple[int, int, int]:
        if stay.drop is None:
            return 0, -stay.tier, ranks[stay.pick or 0]
        return (2, stay.tier, ranks[stay.drop]) if stay.pick is None else (1, 0, ranks[stay.drop])

    ground: list[_Stay] = []
    tiers: list[list[_Stay]] = []
    for _, stays in groupby(sorted(stack, key=lambda s: (s.tier, turn(s))), lambda s: s.tier):
        tiers.append(list(stays))
        for stay in tiers[-1]:
            stay.above = []
            below = _support(stay, tiers[:-1], ranks)
            (below.above if below else ground).append(stay)
    order: list[int] = []
    ahead: list[_Stay | int | None] = [*sorted(ground, key=turn, reverse=True)]
    while ahead:
        if isinstance(step := ahead.pop(), _Stay):
            ahead += [step.pick, *sorted(step.above, key=turn, reverse=True), step.drop]
        elif step is not None:
            order.append(step)
    return [(earlier, later) for earlier, later in pairwise(order) if earlier != later]


def _support(stay: _Stay, tiers: Sequence[Sequence[_Stay]], ranks: Sequence[int]) -> _Stay | None:
    """The stay, in the highest of the lower `tiers` that has one, which lasts through `stay`."""
    for tier in reversed(tiers):
        if stay.drop is None:
            if tier[0].drop is None:
                return tier[0]
        elif stay.pick is None:
            if tier[-1].pick is None:
                return tier[-1]
        else:
            still_there = (s for s in tier if s.pick is None or ranks[s.pick] > ranks[stay.drop])
            return next(still_there, tier[-1])
    return None


def _check_slots(stack: Sequence[_Stay], remarks: Remarks) -> None:
    """What no order can make right, since the list lacks a move or has a wrong slot."""
    there = [(stay, stay.pick) for stay in stack if stay.drop is None]
    left = [(stay, stay.drop) for stay in stack if stay.pick is None]
    named = {stay.tier: stay.slot.name for stay in stack}
    for stays, verb, done, treats in (
        (there, "fetches from", "emptied", "takes to be"),
        (left, "stores in", "filled", "leaves"),
    ):
        gap, seen = min(named.keys() - {stay.tier for stay, _ in stays}, default=None), set()
        for stay, job in stays:
            if stay.tier in seen:
                cause = f"{verb} {stay.slot.name}, which another row has {done}"
                remarks[done].append((job or 0, cause))
            elif gap is not None and gap < stay.tier:
                cause = (
                    f"{verb} {stay.slot.name}, above {named[gap]}, which the list {treats} empty"
                )
                remarks[treats].append((job or 0, cause))
            seen.add(stay.tier)
