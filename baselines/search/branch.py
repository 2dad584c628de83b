"""Branch and bound over single picks and drops, for the fixed bay and the makespan.

Dispatching whole subtasks can miss the optimum when one subtask has two conflicting operations,
which happens with a wide safety distance or real moves. Booking single operations cannot: list any
schedule's operations by start time, book them in that order, and none ends later.

Since no operation starts before the previous one, the future depends only on where the
containers and the cranes are, and on the cranes' clocks. A node is dropped when one with the
same positions, and no later clock or higher cost, has been searched. Positions, which include the
handshake bay's stock, are compared by a 64-bit hash. In it, jobs count as one and the same if they
have equal ends and times, and neither follows nor precedes another. In 10⁹ comparisons, the chance
that the hash confuses two positions is below 10⁻¹⁰.

A second tree works backwards. It proves much sooner that a wait near the end is unavoidable.
"""

import numpy as np

from asc_env import Instance
from asc_env.kernel.jit import Record, inlined, kernel, subroutine
from asc_env.kernel.random_numbers import mix, scramble
from asc_env.kernel.timing import Operation, clearance, drop_at, pick_at
from asc_env.kernel.transition import is_open, pick_up, set_down
from asc_env.kernel.yard import DONE, LAND, NEVER, NOBODY, SEA, Yard, followers
from baselines.search.moves import booked_yard
from baselines.search.node_bound import arc_of, held_by, node_bound, soonest
from baselines.search.tree import Tree

_BUCKET = 4


def is_exhausted(tree: Tree) -> bool:
    return bool(tree.cursor[0]["depth"] == NOBODY)


def proven_bound(tree: Tree) -> int:
    """What an exhausted tree has shown: every schedule costs at least this."""
    return int(min(tree.cursor[0]["least_pruned"], tree.cursor[0]["found"]))


def best_yard(tree: Tree, instance: Instance, backwards: bool) -> Yard:
    """The best schedule that the tree has found, booked forwards and as early as it can be."""
    moves = tree.best[: tree.cursor[0]["best_length"]]
    return booked_yard(instance, moves[::-1] if backwards else moves)


def restart(tree: Tree, target: int) -> None:
    """Have `explore` begin a search for schedules that cost `target` or less."""
    tree.cursor[0]["target"], tree.cursor[0]["restarts"] = target, True


@kernel
def explore(tree: Tree, visits: int) -> None:
    """Go on depth first. Each schedule that is found lowers the target below its cost."""
    cursor = tree.cursor[0]
    while visits and (cursor.depth != NOBODY or cursor.restarts):
        node = tree.nodes[max(cursor.depth, 0)]
        if node.next_child < node.end_of_children and not cursor.restarts:
            node.next_child += 1
            _apply(tree, tree.children[node.next_child - 1])
            visits -= 1
        elif cursor.depth > 0:
            _undo(tree)
            continue
        elif cursor.restarts:
            _open_root(tree)
        else:
            cursor.depth = NOBODY
            return
        _visit(tree)


@inlined
def _open_root(tree: Tree) -> None:
    cursor, root = tree.cursor[0], tree.nodes[0]
    cursor.depth, cursor.least_pruned, cursor.restarts = 0, NEVER, False
    cursor.salt += 1
    root.unfinished, root.sea_holds, root.land_holds = tree.yard.block.n_jobs, NOBODY, NOBODY
    root.key = root.place = scramble(np.uint64(cursor.salt))
    root.next_child = root.end_of_children = 0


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
    for crane in range(2):
        held = held_by(node, crane)
        if held == NOBODY:
            for index in range(yard.block.n_jobs):
                job = yard.jobs[index]
                if job.crane == crane and not job.blockers:
                    _add_child(tree, node, index, pick_at(yard.block, job, crane, job.bay))
        elif is_open(yard, yard.jobs[held]):
            job = yard.jobs[held]
            _add_child(tree, node, held, drop_at(yard.block, job, crane, job.target))


@inlined
def _should_follow_drop(
    tree: Tree, node: Record, crane: int, bay: int, start: int, end: int
) -> bool:
    """Whether the other crane's drop fits in before this move, so putting it off gains nothing."""
    block, held = tree.yard.block, held_by(node, 1 - crane)
    if held == NOBODY:
        return False
    job = tree.yard.jobs[held]
    if block.capacity != NEVER and job.target != job.destination:
        return False  # it would take a place that this crane may need first
    operation = drop_at(block, job, 1 - crane, job.target)
    drop, gap = soonest(tree, node, job, operation, 0), clearance(block, crane, bay, job.target)
    cleared = drop + operation.length + gap
    return cleared < start if gap > 0 else drop < start and cleared <= end


@subroutine
def _add_child(tree: Tree, node: Record, index: int, operation: Operation) -> None:
    """Insert a move among the node's others, by start time."""
    job, crane, bay = tree.yard.jobs[index], operation.crane, operation.bay
    start = soonest(tree, node, job, operation, job.ready)
    if _should_follow_drop(tree, node, crane, bay, start, start + operation.length):
        return
    place = node.end_of_children
    while place > node.next_child and tree.children[place - 1].start > start:
        tree.children[place] = tree.children[place - 1]
        place -= 1
    child = tree.children[place]
    child.crane, child.job, child.bay, child.start = crane, index, bay, start
    node.end_of_children += 1


@subroutine
def _apply(tree: Tree, move: Record) -> None:
    yard, cursor = tree.yard, tree.cursor[0]
    job = yard.jobs[move.job]
    cursor.depth += 1
    tree.nodes[cursor.depth] = tree.nodes[cursor.depth - 1]
    tree.saved_cranes[cursor.depth] = yard.cranes[move.crane]
    tree.saved_jobs[cursor.depth] = job
    node = tree.nodes[cursor.depth]
    node.crane, node.job, node.next_child = move.crane, move.job, node.end_of_children

    is_pick = held_by(node, move.crane) == NOBODY
    key = _job_key(tree, move.job, NOBODY if is_pick else move.crane)
    node.key, node.place = node.key - key, node.place - scramble(key)
    if is_pick:
        arc_of(tree, move.job).count -= 1
        pick_up(yard, move.job, node.now)
    else:
        for place, follower in enumerate(followers(yard.links, job), job.first_link):
            tree.saved_readies[place] = yard.jobs[follower].ready
        end, note = set_down(yard, move.job, node.now), tree.notes[move.job]
        tail_time = note.tail_time if job.crane == DONE else note.after_handover
        node.cost = max(node.cost, end + tail_time)
    node.now = yard.operations[move.crane, yard.cranes[move.crane].booked - 1].start
    if job.crane == DONE:
        node.unfinished -= 1
    else:
        key = _job_key(tree, move.job, move.crane if is_pick else NOBODY)
        node.key, node.place = node.key + key, node.place + scramble(key)
    if move.crane == SEA:
        node.sea_holds = move.job if is_pick else NOBODY
    else:
        node.land_holds = move.job if is_pick else NOBODY


@subroutine
def _undo(tree: Tree) -> None:
    yard, cursor = tree.yard, tree.cursor[0]
    node = tree.nodes[cursor.depth]
    job = yard.jobs[node.job]
    if job.crane == DONE:
        for place, follower in enumerate(followers(yard.links, job), job.first_link):
            yard.jobs[follower].ready = tree.saved_readies[place]
            yard.jobs[follower].blockers += 1
    yard.cranes[node.crane] = tree.saved_cranes[cursor.depth]
    yard.jobs[node.job] = tree.saved_jobs[cursor.depth]
    if held_by(node, node.crane) != NOBODY:
        arc_of(tree, node.job).count += 1
    cursor.depth -= 1


@inlined
def _job_key(tree: Tree, index: int, holder: int) -> np.uint64:
    """A hash of all that matters about an unfinished job from now on."""
    job = tree.yard.jobs[index]
    name = index if job.n_after or job.n_followers else NOBODY
    key = mix(mix(np.uint64(0), job.bay + (job.destination << 16) + (holder << 32)), name)
    key = mix(mix(key, job.drop + (job.crane << 32)), tree.notes[index].tail_time)
    return key if job.bay != job.origin else mix(mix(key, job.release), job.pick)


@inlined
def _last_job(yard: Yard, crane: int, now: int) -> int:
    """The job that the crane is still at work on, if others come after it."""
    state = yard.cranes[crane]
    if not state.booked:
        return NOBODY - 1
    index = yard.operations[crane, state.booked - 1].job
    return index if yard.jobs[index].n_followers and state.clock > now else NOBODY


@inlined
def _is_dominated(tree: Tree, node: Record) -> bool:
    """Whether a node that is no worse has been searched. If not, remember this one."""
    sea, land = tree.yard.cranes[SEA], tree.yard.cranes[LAND]
    key, place = node.key, node.place
    for crane in range(2):
        value = tree.yard.cranes[crane].bay + (_last_job(tree.yard, crane, node.now) << 16)
        key, place = mix(key, value), mix(place, value)
    first = np.int64(place >> np.uint64(8)) & (len(tree.seen) - _BUCKET)
    replaced = first + ((sea.clock + land.clock) // tree.yard.block.pace) % _BUCKET
    for slot in range(first, first + _BUCKET):
        seen = tree.seen[slot]
        if seen.key == key:
            no_later = seen.sea <= sea.clock and seen.land <= land.clock and seen.now <= node.now
            if no_later and seen.cost <= node.cost:
                return True
            if seen.sea >= sea.clock and seen.land >= land.clock and seen.cost >= node.cost:
                replaced = slot
    seen = tree.seen[replaced]
    seen.key, seen.sea, seen.land = key, sea.clock, land.clock
    seen.now, seen.cost = node.now, node.cost
    return False
