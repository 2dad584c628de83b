"""The state of the branch and bound, and how an instance and its mirror in time become one."""

from typing import NamedTuple

import numpy as np

from asc_env.kernel.bound import has_uneven_trips, look_ahead
from asc_env.kernel.jit import Array
from asc_env.kernel.routing import start_over
from asc_env.kernel.timing import crossing_time, trip_times
from asc_env.kernel.tour import ARC, new_line
from asc_env.kernel.translation import link, linked_pairs
from asc_env.kernel.transport import Transport, new_transport
from asc_env.kernel.yard import CRANE, JOB, LAND, NEVER, SEA, Yard, record
from baselines.search.moves import MOVE

_CURSOR = record(
    "depth",  # how many operations are booked, or NOBODY once the tree is exhausted
    "target",  # only schedules that cost no more than this are looked for
    "least_pruned",
    "found",  # the cost of the schedule in `best`
    "best_length",
    "salt",  # sets one search's entries in the table apart from an earlier one's
    "restarts",  # whether a new search is to begin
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
# The makespan is at least so much later than the job's last drop, and than its handover.
_NOTE = record("tail_time", "after_handover", "first_arc", "second_arc")
_SEEN = record("sea", "land", "now", "cost", key=np.uint64)


class Tree(NamedTuple):
    yard: Yard
    cursor: Array  # (1,) _CURSOR
    nodes: Array  # (operations + 1,) _NODE: the path from the root
    saved_cranes: Array  # (operations + 1,) CRANE
    saved_jobs: Array  # (operations + 1,) JOB
    children: Array  # MOVE: a stack of each node's moves
    best: Array  # (operations,) MOVE
    saved_readies: Array  # for each link, its follower's `ready`
    notes: Array  # (jobs,) _NOTE
    arcs: Array  # ARC: sea's, then land's. Subtasks with equal ends and times share one.
    sea_arcs: int
    line: Array
    transport: Transport
    uses_transport: bool  # in place of tours, when it looks ahead
    seen: Array  # _SEEN


def new_tree(yard: Yard, backwards: bool, table: int = 2**20) -> Tree:
    """The tree of a yard's schedules or, `backwards`, of those read from the end.

    Backwards, each container goes from its destination to its origin and the cranes start
    anywhere. What had to pass before a job's first pick now has to pass after its last drop.
    """
    block, jobs = yard.block, yard.jobs
    notes, outlooks = np.zeros(len(jobs), _NOTE), look_ahead(yard)
    notes["tail_time"] = outlooks["head" if backwards else "tail_time"]
    if backwards:
        takers = yard.cranes["bay"][LAND - jobs["first_crane"]]
        notes["after_handover"] = trip_times(block, abs(block["handshake"] - takers))
        for one, other in (("origin", "destination"), ("pick", "drop")):
            jobs[one], jobs[other] = jobs[other].copy(), jobs[one].copy()
        jobs["release"], jobs["collect"] = outlooks["tail_time"], NEVER
        pairs = linked_pairs(yard, range(len(jobs)))
        yard = yard._replace(links=link(jobs, [pair[::-1] for pair in pairs]))
        start_over(yard)
        yard.cranes["clock"] = -crossing_time(block)
    elif block["n_links"]:
        jobs["ready"] = outlooks["head"]
    arcs, sea_arcs = _arcs(yard, notes)
    length = 4 * len(jobs) + 1
    return Tree(
        yard,
        np.array([(0, NEVER, NEVER, NEVER, 0, 0, 0)], _CURSOR),
        np.zeros(length, _NODE),
        np.zeros(length, CRANE),
        np.zeros(length, JOB),
        np.zeros(length * 2 * (len(jobs) + 1), MOVE),
        np.zeros(length, MOVE),
        np.zeros(len(yard.links), np.int64),
        notes,
        arcs,
        sea_arcs,
        new_line(block["land_end"]),
        new_transport(block["land_end"]),
        has_uneven_trips(block),
        np.zeros(min(table, 2 ** (2 * len(jobs) + 6)), _SEEN),
    )


def _arcs(yard: Yard, notes: Array) -> tuple[Array, int]:
    jobs, outlooks = yard.jobs, look_ahead(yard)
    crane, stop, destination = jobs["first_crane"], jobs["first_stop"], jobs["destination"]
    split = stop != destination
    first, second = outlooks["first_work"], outlooks["last_work"]
    tail = np.maximum(notes["tail_time"] + outlooks["onward"], split * notes["after_handover"])
    firsts = np.stack([crane, jobs["origin"], stop, first, tail], axis=1)
    seconds = np.stack([LAND - crane, stop, destination, second, notes["tail_time"]], axis=1)[split]
    kinds, arc_of, counts = np.unique(
        np.concatenate([firsts, seconds]), axis=0, return_inverse=True, return_counts=True
    )
    notes["first_arc"], notes["second_arc"][split] = np.split(arc_of.ravel(), [len(jobs)])
    arcs = np.zeros(len(kinds), ARC)
    arcs["origin"], arcs["destination"], arcs["work"], arcs["tail"] = kinds[:, 1:].T
    arcs["count"] = counts
    return arcs, int(np.count_nonzero(kinds[:, 0] == SEA))
