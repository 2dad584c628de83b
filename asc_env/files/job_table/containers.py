"""Rows that move the same container, one after another."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, pairwise

from asc_env.files.job_table.words import NOTHING, plain
from asc_env.model.job import Job

Chains = dict[str, list[int]]  # the jobs of each container that has several, by index, in order
# 40HC, 20 ft, or an ISO code such as 45G1
_SIZE = re.compile(r"(?:20|40|45)(?:['\u2019]|ft|英?尺)?(?:[a-z]{2})?|[24l][0-9][bghprtuv][0-9]")


def _same(name: str | None) -> str | None:
    return name and name.casefold()


def any_repeats(containers: Sequence[str | None]) -> bool:
    return any(name and times > 1 for name, times in Counter(map(_same, containers)).items())


def are_sizes(containers: Sequence[str | None]) -> bool:
    return all(_SIZE.fullmatch(plain(name)) for name in containers if name)


def container_name(text: str) -> str | None:
    return None if plain(text) in NOTHING else text


def chains_of(jobs: Sequence[Job], containers: Sequence[str | None]) -> Chains:
    """A container's moves go in order of release, then of row. Its name may be in any case."""
    moves, spellings = defaultdict(list), {_same(name): name for name in reversed(containers)}
    for index in sorted(range(len(containers)), key=lambda index: jobs[index].release):
        if name := spellings[_same(containers[index])]:
            moves[name].append(index)
    return {name: indices for name, indices in moves.items() if len(indices) > 1}


def numbered(jobs: Sequence[Job], chains: Chains) -> list[Job]:
    """Jobs that are named after one container become `name#1`, `name#2` and so on."""
    renamed, taken = list(jobs), {job.id for job in jobs}
    for name, indices in chains.items():
        free = (label for number in count(1) if (label := f"{name}#{number}") not in taken)
        for index in indices:
            renamed[index] = replace(jobs[index], id=next(free))
    return renamed


def chained(jobs: Sequence[Job], ids: Sequence[str], chains: Chains) -> list[Job]:
    """Each move of a container comes after the one before it."""
    linked = list(jobs)
    for indices in chains.values():
        for earlier, later in pairwise(indices):
            linked[later] = replace(jobs[later], after=[*jobs[later].after, ids[earlier]])
    return linked


def jumps(jobs: Sequence[Job], chains: Chains) -> Iterator[tuple[str, int, int]]:
    """Moves that do not begin where the one before ended."""
    for name, indices in chains.items():
        for earlier, later in pairwise(indices):
            if jobs[earlier].destination != jobs[later].origin:
                yield name, earlier, later
