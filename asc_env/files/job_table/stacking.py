"""The order that stacks force on jobs: fetch from the top, and store from the ground up.

A container's time in one slot is a stay. It lies within the stay of the container below it, so
the stays of a stack form a tree, and a walk around that tree is the order of the stack's jobs.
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


class Move(NamedTuple):
    origin: Slot | None
    destination: Slot | None
    container: str | None


# By kind of doubt: each job that it is about, and the rest of a sentence that begins with its row.
Doubts = dict[str, list[tuple[int, str]]]


@dataclass(eq=False)
class _Stay:
    slot: Slot
    drop: int | None  # `None` if it stands there at time 0
    pick: int | None = None  # `None` if it is left there
    above: list["_Stay"] = field(default_factory=list)

    @property
    def tier(self) -> int:
        return self.slot.tier or 0


def stacked(jobs: Sequence[Job], moves: Sequence[Move]) -> tuple[list[Job], Doubts]:
    """`jobs`, which all have ids, with the order of their stacks added to `after`."""
    index_of = {job.id: index for index, job in enumerate(jobs)}
    given = [(index_of[name], later) for later, job in enumerate(jobs) for name in job.after]
    doubts: Doubts = defaultdict(list)
    ranks = _ranks(jobs, given)
    stacks = _stays(moves, ranks, doubts)
    # Containers that come and go are fitted in between those whose order leaves no choice.
    lasting = [[stay for stay in stack if None in (stay.drop, stay.pick)] for stack in stacks]
    ranks = _ranks(jobs, [*given, *(pair for stack in lasting for pair in _pairs(stack, ranks))])
    linked = list(jobs)
    for stack in stacks:
        _doubt_slots(stack, doubts)
        for earlier, later in _pairs(stack, ranks):
            linked[later] = replace(linked[later], after=[*linked[later].after, jobs[earlier].id])
    return linked, doubts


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


def _stays(moves: Sequence[Move], ranks: Sequence[int], doubts: Doubts) -> list[list[_Stay]]:
    """The stays of each stack."""
    slots: dict[tuple[object, ...], list[_Stay]] = defaultdict(list)
    # What the list has stored in each slot and not yet fetched, with the container's name.
    stored: dict[tuple[object, ...], dict[_Stay, str | None]] = defaultdict(dict)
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
                doubts["unnamed"].append((job, cause))
            if found := same or unnamed:
                found[-1].pick = job
                del standing[found[-1]]
            else:
                slots[origin[1:]].append(_Stay(origin, None, job))
        if destination:
            slots[destination[1:]].append(stay := _Stay(destination, job))
            stored[destination[1:]][stay] = name
    stacks: dict[tuple[object, ...], list[_Stay]] = defaultdict(list)
    for (*stack, _), stays in slots.items():
        stacks[*stack] += stays
    return list(stacks.values())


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


def _doubt_slots(stack: Sequence[_Stay], doubts: Doubts) -> None:
    """What no order can make right, since the list lacks a move or has a wrong slot."""
    there = [(stay, stay.pick) for stay in stack if stay.drop is None]
    left = [(stay, stay.drop) for stay in stack if stay.pick is None]
    named = {stay.tier: stay.slot.name for stay in stack}
    for stays, verb, twice, hollow in (
        (
            there,
            "fetches from",
            "which another row has emptied",
            "which the list takes to be empty",
        ),
        (left, "stores in", "which another row has filled", "which the list leaves empty"),
    ):
        gap, seen = min(named.keys() - {stay.tier for stay, _ in stays}, default=None), set()
        for stay, job in stays:
            if stay.tier in seen:
                doubts[twice].append((job or 0, f"{verb} {stay.slot.name}, {twice}"))
            elif gap is not None and gap < stay.tier:
                cause = f"{verb} {stay.slot.name}, above {named[gap]}, {hollow}"
                doubts[hollow].append((job or 0, cause))
            seen.add(stay.tier)
