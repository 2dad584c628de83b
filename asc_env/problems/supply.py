"""Generators and instances as arrays, from which kernels deal each episode its jobs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from asc_env.kernel.jit import Array, inlined
from asc_env.kernel.yard import BLOCK, JOB, Yard, block_row, job_rows, record
from asc_env.model.instance import Instance
from asc_env.problems.generator import Generator, recipes_of
from asc_env.problems.random_jobs import draw_jobs

Problem = Generator | Instance
_PLACE = record("recipe", "first_job")
_NO_RECIPE = -1


class Supply(NamedTuple):
    blocks: Array  # (problems,) BLOCK, where a generator's `n_jobs` is its greatest
    places: Array  # (problems,) _PLACE: a generator's row of `recipes`, or an instance's of `jobs`
    recipes: Array  # RECIPE
    jobs: Array  # JOB


def new_supply(problems: Sequence[Problem]) -> Supply:
    drawn = np.array([isinstance(problem, Generator) for problem in problems], bool)
    recipes = recipes_of([problem for problem in problems if isinstance(problem, Generator)])
    lists = [job_rows(problem.jobs) for problem in problems if isinstance(problem, Instance)]
    blocks = np.array([block_row(p.block, p.objective, 0) for p in problems], BLOCK)
    blocks["n_jobs"][drawn] = recipes["max_jobs"]
    blocks["n_jobs"][~drawn] = [len(jobs) for jobs in lists]
    places, listed = np.zeros(len(problems), _PLACE), blocks["n_jobs"] * ~drawn
    places["recipe"] = np.where(drawn, drawn.cumsum() - 1, _NO_RECIPE)
    places["first_job"] = listed.cumsum() - listed
    return Supply(blocks, places, recipes, np.concatenate([np.zeros(0, JOB), *lists]))


@inlined
def deal(supply: Supply, problem: int, yards: Yard, index: int, stream: Array) -> None:
    """Put an instance, or a new one of a generator, into a yard of the batch."""
    place = supply.places[problem]
    yards.block[index] = supply.blocks[problem]
    if place.recipe != _NO_RECIPE:
        draw_jobs(supply.recipes[place.recipe], yards.block[index], yards.jobs[index], stream)
    else:
        for job in range(yards.block[index].n_jobs):
            yards.jobs[index, job] = supply.jobs[place.first_job + job]
