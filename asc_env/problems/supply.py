"""Where an environment's instances come from: generators, or a fixed pool."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from asc_env.kernel.jit import Array, inlined
from asc_env.kernel.random_numbers import below
from asc_env.kernel.yard import BLOCK, JOB, Yard, block_row, job_rows
from asc_env.model.instance import Instance
from asc_env.problems.generator import Generator, recipes_of
from asc_env.problems.random_jobs import draw_jobs


class Source(NamedTuple):
    blocks: Array  # (choices,) BLOCK
    recipes: Array  # (choices,) RECIPE, or empty for a pool
    jobs: Array  # (choices, capacity) JOB, with no rows for generators


def from_generators(generators: Sequence[Generator]) -> Source:
    recipes = recipes_of(generators)
    blocks = np.array([block_row(g.block, g.objective, 0) for g in generators], BLOCK)
    return Source(blocks, recipes, np.zeros((0, recipes["max_jobs"].max()), JOB))


def from_pool(instances: Sequence[Instance]) -> Source:
    blocks = np.array([block_row(i.block, i.objective, len(i.jobs)) for i in instances], BLOCK)
    jobs = np.zeros((len(instances), blocks["n_jobs"].max()), JOB)
    for row, instance in zip(jobs, instances, strict=True):
        row[: len(instance.jobs)] = job_rows(instance.jobs)
    return Source(blocks, recipes_of([]), jobs)


@inlined
def choose(source: Source, stream: Array) -> int:
    return below(stream, len(source.blocks))


@inlined
def deal(source: Source, choice: int, yards: Yard, index: int, stream: Array) -> None:
    """Put an instance of one generator, or one instance of the pool, into a yard of the batch."""
    yards.block[index] = source.blocks[choice]
    if len(source.recipes):
        draw_jobs(source.recipes[choice], yards.block[index], yards.jobs[index], stream)
    else:
        for job in range(yards.block[index].n_jobs):
            yards.jobs[index, job] = source.jobs[choice, job]
