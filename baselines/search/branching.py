"""The branch and bound as workers of the search: on the whole list, and on its last jobs."""

from collections.abc import Generator

import numpy as np

from asc_env.kernel.bound import look_ahead
from asc_env.kernel.jit import Array
from asc_env.kernel.routing import start_over
from asc_env.kernel.translation import excerpt
from asc_env.kernel.yard import LAND, NEVER, SEA, Yard
from baselines.search import branch
from baselines.search.state import SearchState, Worker
from baselines.search.tree import Tree, new_tree

MAX_JOBS = 1000  # in a tree
_ENDINGS = 8  # how many of the most promising are searched
_ENDING_TABLE = 2**17


def branching(state: SearchState, backwards: bool) -> Worker:
    tree, found = new_tree(state.new_yard(), backwards), NEVER
    for _ in _raising(state, tree):
        if tree.cursor[0]["found"] < found:
            found = tree.cursor[0]["found"]
            state.offer(branch.best_yard(tree, state.instance, backwards))
        yield


def branching_endings(state: SearchState) -> Worker:
    """With spread releases, the last busy spell decides the makespan.

    Leaving out the jobs before it delays no other, so its optimum alone is a bound.
    """
    yard = state.new_yard()
    heads = yard.jobs["release"] = look_ahead(yard)["head"]
    searches = []
    for since in _busiest_moments(yard, heads):
        if np.count_nonzero(heads >= since) > MAX_JOBS:
            continue
        ending = excerpt(yard, np.flatnonzero(heads >= since))
        start_over(ending)
        searches.append(_raising(state, new_tree(ending, backwards=True, table=_ENDING_TABLE)))
        yield next(searches[-1], None)
    while searches:
        search = searches.pop(0)
        for _ in search:
            searches.append(search)
            yield
            break


def _raising(state: SearchState, tree: Tree) -> Generator[None, None, None]:
    """Raise the bound by showing, again and again, that a little more is out of reach too."""
    cursor, per_slice = tree.cursor[0], max(20, 40_000 // (10 + len(tree.yard.jobs)))
    while state.bound < min(state.cost, cursor["found"]):
        gap = min(state.cost, cursor["found"]) - 1 - state.bound
        branch.restart(tree, state.bound + gap // 3)
        exhausted = False
        while not exhausted and state.bound <= cursor["target"]:
            cursor["target"] = min(cursor["target"], state.cost - 1)
            branch.explore(tree, per_slice)
            if exhausted := branch.is_exhausted(tree):
                state.raise_bound(branch.proven_bound(tree), "branch and bound")
            yield


def _busiest_moments(yard: Yard, heads: Array) -> list[int]:
    """The heads after which a crane has work until latest, with the empty travel that it forces."""
    block, order = yard.block, np.argsort(-heads, kind="stable")
    jobs, outlooks, rows = yard.jobs[order], look_ahead(yard)[order], np.arange(len(order))
    ends = np.zeros(len(jobs))
    for crane in (SEA, LAND):
        first, split = jobs["first_crane"] == crane, jobs["first_stop"] != jobs["destination"]
        origin = np.where(first, jobs["origin"], jobs["first_stop"])
        target = np.where(first, jobs["first_stop"], jobs["destination"])
        work = np.where(first, outlooks["first_work"], split * outlooks["last_work"])
        leaving = np.zeros((len(jobs), block["land_end"] + 1), np.int16)
        leaving[rows, origin] += 1
        leaving[rows, target] -= 1
        empty = abs(leaving.cumsum(axis=1).cumsum(axis=0)).sum(axis=1)
        ends = np.maximum(ends, heads[order] + work.cumsum() + empty * block["pace"])
    return list(dict.fromkeys(heads[order][np.argsort(-ends, kind="stable")].tolist()))[:_ENDINGS]
