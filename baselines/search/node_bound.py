"""Lower bounds on every schedule below a node of the tree."""

from asc_env.kernel.jit import Array, Record, inlined, subroutine
from asc_env.kernel.timing import (
    Operation,
    arrival_at,
    cleared_at,
    drop_at,
    duration,
    handover_gap,
    pick_at,
    start_from,
    tail,
    travel,
)
from asc_env.kernel.tour import tour_time
from asc_env.kernel.transport import match_arcs, time_from
from asc_env.kernel.yard import DONE, NEVER, NOBODY, SEA
from baselines.search.tree import Tree


@subroutine
def node_bound(tree: Tree, node: Record, target: int) -> int:
    """A bound on the cost. It stops improving once it is above `target`, or known not to be."""
    bound = _jobs_alone(tree, node)
    for look_ahead in (False, True):
        for crane in range(2):
            if bound <= target:
                bound = max(bound, _crane_alone(tree, node, crane, target, look_ahead))
    return bound


@inlined
def held_by(node: Record, crane: int) -> int:
    return node.sea_holds if crane == SEA else node.land_holds


@inlined
def arc_of(tree: Tree, index: int) -> Record:
    job, note = tree.yard.jobs[index], tree.notes[index]
    return tree.arcs[note.first_arc if job.bay == job.origin else note.second_arc]


@inlined
def soonest(tree: Tree, node: Record, job: Record, operation: Operation, ready: int) -> int:
    """When an operation could start. Only the other crane's last one can still be felt."""
    yard, crane, bay = tree.yard, operation.crane, operation.bay
    other = yard.cranes[1 - crane]
    ready = max(ready, node.now, cleared_at(yard.block, crane, bay, other.bay, other.clock))
    return start_from(yard.block, job, operation, arrival_at(yard, crane, bay), ready)


@inlined
def _next_drop(tree: Tree, node: Record, index: int) -> int:
    """When a job's next subtask could end at best."""
    block, job = tree.yard.block, tree.yard.jobs[index]
    if held_by(node, job.crane) == index:
        drop = drop_at(block, job, job.crane, job.target)
        return soonest(tree, node, job, drop, 0) + drop.length
    pick = soonest(tree, node, job, pick_at(block, job, job.crane, job.bay), job.ready)
    return pick + duration(block, job, job.bay, job.target)


@inlined
def _jobs_alone(tree: Tree, node: Record) -> int:
    """The cost if no unfinished job were in another's way."""
    block, bound = tree.yard.block, node.cost
    for index in range(block.n_jobs):
        job = tree.yard.jobs[index]
        if job.crane != DONE:
            dropped = _next_drop(tree, node, index)
            bound = max(bound, dropped + tail(block, job, job.target) + tree.notes[index].tail_time)
    return bound


@subroutine
def _crane_alone(tree: Tree, node: Record, crane: int, target: int, look_ahead: bool) -> int:
    """The crane's tour. To `look_ahead` is to try each next subtask, with the wait that it has."""
    yard = tree.yard
    block, held = yard.block, held_by(node, crane)
    arcs = tree.arcs[: tree.sea_arcs] if crane == SEA else tree.arcs[tree.sea_arcs :]
    bay, free = yard.cranes[crane].bay, yard.cranes[crane].clock
    if held != NOBODY:
        bay = yard.jobs[held].target
        free = _next_drop(tree, node, held)
    if not look_ahead:
        return free + tour_time(block, arcs, tree.line, bay, target - free)

    best = NEVER
    if tree.uses_transport:
        match_arcs(block, tree.transport, crane, arcs)
    for index in range(block.n_jobs):
        job = yard.jobs[index]
        if job.crane == crane and index != held:
            arc, pick = arc_of(tree, index), job.ready
        elif job.crane == 1 - crane and job.target != job.destination:
            arc = tree.arcs[tree.notes[index].second_arc]
            pick = _next_drop(tree, node, index) + handover_gap(block)
        else:
            continue
        pick = max(pick, free + travel(block, bay, arc.origin))
        end = soonest(tree, node, job, pick_at(block, job, crane, arc.origin), pick) + arc.work
        if tree.uses_transport:
            rest = time_from(tree.transport, crane, arc.origin) - arc.work
        else:
            rest = _after(block, arcs, tree.line, arc, target - end)
        best = min(best, end + max(rest, arc.tail))
        if best <= target:
            break
    return free if best == NEVER else best


@inlined
def _after(block: Record, arcs: Array, line: Array, arc: Record, enough: int) -> int:
    """The least time from the end of one of `arc`'s subtasks to the tour's end."""
    arc.count -= 1
    rest = tour_time(block, arcs, line, arc.destination, enough)
    arc.count += 1
    return rest
