"""Branch and bound over single picks and drops, in order of their start times.

Dispatching whole subtasks can miss the optimum when one subtask has two conflicting operations,
which happens with a wide safety distance or flexible relay. Booking single operations cannot:
list any schedule's operations by start time, book them in that order, and none ends later.

Since no operation starts before the previous one, the future depends only on where the
containers and the cranes are, and on the cranes' clocks. A node is dropped when one with the
same positions, and no later clock or higher cost, has been searched. Positions are compared by a
64-bit hash in which jobs with equal ends count as one and the same.
"""

import numpy as np

from asc_env import Instance
from asc_env.kernel.dispatch import is_route, job_cost, new_yard, reaches, set_down
from asc_env.kernel.jit import Array, Record, inlined, kernel, subroutine
from asc_env.kernel.random_numbers import scramble
from asc_env.kernel.transition import book, clearance
from asc_env.kernel.yard import DONE, LAND, MAKESPAN, NEVER, SEA, TARDINESS, Yard
from baselines.search.node_bound import arc_of, held_by, node_bound, soonest
from baselines.search.tree import NOTHING, Tree

_BUCKET = 4


def is_exhausted(tree: Tree) -> bool:
    return bool(tree.cursor[0]["depth"] == NOTHING)


def proven_bound(tree: Tree) -> int:
    """What an exhausted tree has shown: every schedule costs at least this."""
    return int(min(tree.cursor[0]["least_pruned"], tree.cursor[0]["found"]))


def best_yard(tree: Tree, instance: Instance, backwards: bool) -> Yard:
    """The best schedule that the tree has found, booked forwards and as early as it can be."""
    moves = tree.best[: tree.cursor[0]["best_length"]]
    yard = new_yard(instance)
    _book_all(yard, moves[::-1].copy() if backwards else moves)
    return yard


@kernel
def _book_all(yard: Yard, moves: Array) -> None:
    for move in moves:
        job = yard.jobs[move.job]
        is_drop = yard.cranes[move.crane].booked % 2
        end = book(yard, move.crane, move.bay, job.ready, move.job)
        if is_drop:
            job.crane, job.target = move.crane, move.bay
            set_down(yard, job, end)


@kernel
def restart(tree: Tree, target: int) -> None:
    """Begin a search for schedules that cost `target` or less."""
    cursor, root = tree.cursor[0], tree.nodes[0]
    while cursor.depth > 0:
        _undo(tree)
    cursor.depth, cursor.target, cursor.least_pruned = 0, target, NEVER
    cursor.salt += 1
    root.unfinished, root.sea_holds, root.land_holds = tree.yard.block.n_jobs, NOTHING, NOTHING
    root.key = root.place = scramble(np.uint64(cursor.salt))
    root.next_child = root.end_of_children = 0
    _visit(tree)


@kernel
def explore(tree: Tree, visits: int) -> None:
    """Go on depth first. Each schedule that is found lowers the target below its cost."""
    cursor = tree.cursor[0]
    while visits and cursor.depth != NOTHING:
        node = tree.nodes[cursor.depth]
        if node.next_child < node.end_of_children:
            node.next_child += 1
            _apply(tree, tree.children[node.next_child - 1])
            _visit(tree)
            visits -= 1
        elif cursor.depth:
            _undo(tree)
        else:
            cursor.depth = NOTHING


@subroutine
def _visit(tree: Tree) -> None:
    """Give the newest node its children, unless it is a leaf or can be pruned."""
    cursor = tree.cursor[0]
    node = tree.nodes[cursor.depth]
    if node.unfinished == 0:
        if node.cost < cursor.found:
            _keep_as_best(tree)
    elif not _is_dominated(tree, node):
        bound = node_bound(tree, node, cursor.target)
        if bound > cursor.target:
            cursor.least_pruned = min(cursor.least_pruned, bound)
        else:
            _list_children(tree, node)


@inlined
def _keep_as_best(tree: Tree) -> None:
    cursor = tree.cursor[0]
    cursor.found, cursor.best_length = tree.nodes[cursor.depth].cost, cursor.depth
    cursor.target = min(cursor.target, cursor.found - 1)
    for depth in range(cursor.depth):
        tree.best[depth] = tree.children[tree.nodes[depth].next_child - 1]


@inlined
def _list_children(tree: Tree, node: Record) -> None:
    yard = tree.yard
    block = yard.block
    for crane in range(2):
        held = held_by(node, crane)
        if held == NOTHING:
            for index in range(block.n_jobs):
                if index != held_by(node, 1 - crane) and _may_pick(block, yard.jobs[index], crane):
                    _add_child(
                        tree, node, crane, index, yard.jobs[index].bay, yard.jobs[index].ready
                    )
        elif block.flexible and yard.jobs[held].bay == yard.jobs[held].origin:
            for stop in range(block.land_end + 1):
                if is_route(block, yard.jobs[held], crane, stop):
                    _add_child(tree, node, crane, held, stop, 0)
        else:
            _add_child(tree, node, crane, held, yard.jobs[held].target, 0)


@inlined
def _may_pick(block: Record, job: Record, crane: int) -> bool:
    if block.flexible and job.bay == job.origin:
        return reaches(block, crane, job.origin)
    return job.crane == crane


@subroutine
def _add_child(tree: Tree, node: Record, crane: int, index: int, bay: int, ready: int) -> None:
    """Insert a move among the node's others, by start time."""
    yard, other = tree.yard, 1 - crane
    block, start = yard.block, max(soonest(tree, node, crane, bay), ready)
    if held_by(node, other) != NOTHING and not block.flexible:
        # If the other crane's drop fits in before this move, putting it off gains nothing.
        target = yard.jobs[held_by(node, other)].target
        drop, gap = soonest(tree, node, other, target), clearance(block, crane, bay, target)
        if drop + (block.handling + gap if gap > 0 else 0) < start:
            return
    place = node.end_of_children
    while place > node.next_child and tree.children[place - 1].rank > start:
        tree.children[place] = tree.children[place - 1]
        place -= 1
    child = tree.children[place]
    child.crane, child.job, child.bay, child.rank = crane, index, bay, start
    node.end_of_children += 1


@subroutine
def _apply(tree: Tree, move: Record) -> None:
    yard, cursor = tree.yard, tree.cursor[0]
    block, job = yard.block, yard.jobs[move.job]
    cursor.depth += 1
    tree.nodes[cursor.depth] = tree.nodes[cursor.depth - 1]
    tree.saved_cranes[cursor.depth] = yard.cranes[move.crane]
    tree.saved_jobs[cursor.depth] = job
    node = tree.nodes[cursor.depth]
    node.crane, node.job, node.next_child = move.crane, move.job, node.end_of_children

    is_pick = held_by(node, move.crane) == NOTHING
    key = _job_key(tree, move.job, NOTHING if is_pick else move.crane)
    node.key, node.place = node.key - key, node.place - scramble(key)
    end = book(yard, move.crane, move.bay, max(node.now, job.ready), move.job)
    node.now = end - block.handling
    if is_pick:
        arc_of(tree, move.job).count -= 1
        job.crane = move.crane
    else:
        job.target = move.bay
        set_down(yard, job, end)
        link = tree.links[move.job]
        if block.objective == MAKESPAN:
            after = link.after if job.crane == DONE else link.after_handover
            node.cost = max(node.cost, end + after)
        elif job.crane == DONE:
            node.cost += job_cost(block, job, end)
    if job.crane == DONE:
        node.unfinished -= 1
    else:
        key = _job_key(tree, move.job, move.crane if is_pick else NOTHING)
        node.key, node.place = node.key + key, node.place + scramble(key)
    if move.crane == SEA:
        node.sea_holds = move.job if is_pick else NOTHING
    else:
        node.land_holds = move.job if is_pick else NOTHING


@subroutine
def _undo(tree: Tree) -> None:
    cursor = tree.cursor[0]
    node = tree.nodes[cursor.depth]
    tree.yard.cranes[node.crane] = tree.saved_cranes[cursor.depth]
    tree.yard.jobs[node.job] = tree.saved_jobs[cursor.depth]
    if held_by(node, node.crane) != NOTHING:
        arc_of(tree, node.job).count += 1
    cursor.depth -= 1


@inlined
def _mix(key: np.uint64, value: int) -> np.uint64:
    return scramble(key + np.uint64(value) + np.uint64(0x9E3779B97F4A7C15))


@inlined
def _job_key(tree: Tree, index: int, holder: int) -> np.uint64:
    """A hash of all that matters about an unfinished job from now on."""
    block, job = tree.yard.block, tree.yard.jobs[index]
    started = job.bay != job.origin
    key = _mix(np.uint64(job.bay), 0)
    for value in (job.destination, holder, job.crane if started else DONE, tree.links[index].after):
        key = _mix(key, value)
    if block.objective == TARDINESS:
        key = _mix(key, job.due)
    # A job's flow time needs its release to the end, and the other objectives only until its pick.
    return key if started and block.objective == MAKESPAN else _mix(key, job.release)


@inlined
def _is_dominated(tree: Tree, node: Record) -> bool:
    """Whether a node that is no worse has been searched. If not, remember this one."""
    sea, land = tree.yard.cranes[SEA], tree.yard.cranes[LAND]
    key, place = node.key, node.place
    for value in (sea.bay, land.bay, min(sea.booked, 1), min(land.booked, 1)):
        key, place = _mix(key, value), _mix(place, value)
    first = np.int64(place >> np.uint64(8)) & (len(tree.seen) - _BUCKET)
    victim = first + ((sea.clock + land.clock) // tree.yard.block.pace) % _BUCKET
    for slot in range(first, first + _BUCKET):
        seen = tree.seen[slot]
        if seen.key == key:
            if seen.sea <= sea.clock and seen.land <= land.clock and seen.cost <= node.cost:
                return True
            if seen.sea >= sea.clock and seen.land >= land.clock and seen.cost >= node.cost:
                victim = slot
    seen = tree.seen[victim]
    seen.key, seen.sea, seen.land, seen.cost = key, sea.clock, land.clock, node.cost
    return False
