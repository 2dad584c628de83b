"""The state of a branch and bound, and how an instance and its mirror in time become one."""

from typing import NamedTuple

import numpy as np

from asc_env import Instance
from asc_env.kernel.dispatch import new_yard, start_over
from asc_env.kernel.jit import Array
from asc_env.kernel.tour import ARC, new_line
from asc_env.kernel.yard import CRANE, JOB, LAND, NEVER, SEA, Yard, record

NOTHING = -1
_CURSOR = record(
    "depth",  # how many operations are booked, or NOTHING once the tree is exhausted
    "target",  # only schedules that cost no more than this are looked for
    "least_pruned",
    "found",  # the cost of the schedule in `best`
    "best_length",
    "salt",  # sets one search's entries in the table apart from an earlier one's
)
# A node, and how to undo the operation that led to it.
_NODE = np.dtype(
    [
        ("now", np.int64),  # when that operation starts; no later one starts earlier
        ("cost", np.int64),
        ("unfinished", np.int64),
        ("key", np.uint64),  # a hash of where the containers are
        ("place", np.uint64),  # another, so that all of the key's bits tell table entries apart
        ("sea_holds", np.int64),
        ("land_holds", np.int64),
        ("next_child", np.int64),
        ("end_of_children", np.int64),
        ("crane", np.int64),
        ("job", np.int64),
    ],
    align=True,
)
MOVE = record("crane", "job", "bay", "rank")
# The makespan is at least so much later than the job's last drop, and than its handover.
_LINK = record("after", "after_handover", "first_arc", "second_arc")
_SEEN = np.dtype(
    [("key", np.uint64), ("sea", np.int64), ("land", np.int64), ("cost", np.int64)], align=True
)
_TABLE_SIZE = 2**20


class Tree(NamedTuple):
    yard: Yard
    cursor: Array  # (1,) _CURSOR
    nodes: Array  # (operations + 1,) _NODE: the path from the root
    saved_cranes: Array  # (operations + 1,) CRANE
    saved_jobs: Array  # (operations + 1,) JOB
    children: Array  # MOVE: a stack of each node's moves
    best: Array  # (operations,) MOVE
    links: Array  # (jobs,) _LINK
    arcs: Array  # ARC: sea's, then land's. Subtasks with equal ends and tails share one.
    sea_arcs: int
    line: Array
    seen: Array  # _SEEN


def new_tree(instance: Instance, backwards: bool) -> Tree:
    """The tree of an instance or, `backwards`, of its schedules read from the end.

    Backwards, each container goes from its destination to its origin and the cranes start
    anywhere. What had to pass before a job's first pick now has to pass after its last drop.
    """
    yard = new_yard(instance)
    block, jobs = yard.block, yard.jobs
    links = np.zeros(len(jobs), _LINK)
    if backwards:
        starts, first = yard.cranes["bay"], jobs["first_crane"]
        approach = abs(jobs["origin"] - starts[first]) * block["pace"]
        links["after"] = np.maximum(jobs["release"], approach)
        links["after_handover"] = abs(block["handshake"] - starts[LAND - first]) * block["pace"]
        jobs["origin"], jobs["destination"] = jobs["destination"].copy(), jobs["origin"].copy()
        jobs["release"] = 0
        start_over(yard)
        yard.cranes["clock"] = -block["land_end"] * block["pace"]
    arcs, sea_arcs = _arcs(yard, links)
    length = 4 * len(jobs) + 1
    return Tree(
        yard,
        np.array([(0, NEVER, NEVER, NEVER, 0, 0)], _CURSOR),
        np.zeros(length, _NODE),
        np.zeros(length, CRANE),
        np.zeros(length, JOB),
        np.zeros(length * 2 * (len(jobs) + block["land_end"] * block["flexible"] + 1), MOVE),
        np.zeros(length, MOVE),
        links,
        arcs,
        sea_arcs,
        new_line(block["land_end"]),
        np.zeros(min(_TABLE_SIZE, 2 ** (2 * len(jobs) + 6)), _SEEN),
    )


def _arcs(yard: Yard, links: Array) -> tuple[Array, int]:
    block, jobs = yard.block, yard.jobs
    crane, stop, destination = jobs["first_crane"], jobs["first_stop"], jobs["destination"]
    split = stop != destination
    onward = (block["safety"] + abs(destination - stop)) * block["pace"] + 2 * block["handling"]
    tail = np.maximum(links["after"] + split * onward, split * links["after_handover"])
    firsts = np.stack([crane, jobs["origin"], stop, tail], axis=1)
    seconds = np.stack([LAND - crane, stop, destination, links["after"]], axis=1)[split]
    kinds, arc_of, counts = np.unique(
        np.concatenate([firsts, seconds]), axis=0, return_inverse=True, return_counts=True
    )
    links["first_arc"], links["second_arc"][split] = np.split(arc_of.ravel(), [len(jobs)])
    arcs = np.zeros(len(kinds), ARC)
    arcs["origin"], arcs["destination"], arcs["tail"] = kinds[:, 1:].T
    arcs["count"] = counts
    return arcs, int(np.count_nonzero(kinds[:, 0] == SEA))
