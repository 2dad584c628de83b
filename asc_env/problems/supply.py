"""Generators and instances as arrays, from which kernels deal each episode its jobs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from asc_env.kernel.jit import Array, inlined
from asc_env.kernel.translation import block_row, instance_rows
from asc_env.kernel.yard import BLOCK, JOB, LINK, Yard, record
from asc_env.model.instance import Instance
from asc_env.problems.generator import Generator, problem_like, recipes_of
from asc_env.problems.random_jobs import draw_jobs

Problem = Generator | Instance
_PLACE = record("recipe", "first_job", "first_link")
_NO_RECIPE = -1


class Supply(NamedTuple):
    blocks: Array  # (problems,) BLOCK, with the most jobs and links that a generator can draw
    places: Array  # (problems,) _PLACE: a generator's row of `recipes`, or an instance's others
    recipes: Array  # RECIPE
    jobs: Array  # JOB
    links: Array  # LINK


def new_supply(problems: Sequence[Problem]) -> Supply:
    blocks, places = np.zeros(len(problems), BLOCK), np.zeros(len(problems), _PLACE)
    generators: list[Generator] = []
    jobs, links = [np.zeros(0, JOB)], [np.zeros(0, LINK)]
    n_jobs = n_links = 0
    for index, problem in enumerate(problems):
        if isinstance(problem, Generator):
            blocks[index] = block_row(problem_like(problem))
            places[index] = len(generators), 0, 0
            generators.append(problem)
        else:
            blocks[index], own_jobs, own_links = instance_rows(problem)
            places[index] = _NO_RECIPE, n_jobs, n_links
            n_jobs, n_links = n_jobs + len(own_jobs), n_links + len(own_links)
            jobs.append(own_jobs)
            links.append(own_links)
    recipes, drawn = recipes_of(generators), places["recipe"] != _NO_RECIPE
    blocks["n_jobs"][drawn] = recipes["max_jobs"]
    blocks["n_links"][drawn] = recipes["max_jobs"] * (recipes["buried"] > 0)
    rows = np.concatenate(jobs, dtype=JOB), np.concatenate(links, dtype=LINK)
    return Supply(blocks, places, recipes, *rows)


@inlined
def deal(supply: Supply, problem: int, yards: Yard, index: int, stream: Array) -> None:
    """Put an instance, or a new one of a generator, into a yard of the batch."""
    yards.block[index] = supply.blocks[problem]
    place, block = supply.places[problem], yards.block[index]
    if place.recipe != _NO_RECIPE:
        recipe = supply.recipes[place.recipe]
        draw_jobs(recipe, block, yards.jobs[index], yards.links[index], stream)
    else:
        for job in range(block.n_jobs):
            yards.jobs[index, job] = supply.jobs[place.first_job + job]
        for link in range(block.n_links):
            yards.links[index, link] = supply.links[place.first_link + link]
