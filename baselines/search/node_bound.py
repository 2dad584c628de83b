"""Lower bounds on every schedule below a node of the tree."""

from asc_env.kernel.dispatch import drop_length, duration, handover_gap, tail
from asc_env.kernel.jit import Array, Record, inlined, subroutine
from asc_env.kernel.tour import tour_time
from asc_env.kernel.transition import clearance, travel
from asc_env.kernel.yard import DONE, NEVER, SEA
from baselines.search.tree import NOTHING, Tree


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
def soonest(tree: Tree, node: Record, crane: int, bay: int) -> int:
    """When the crane could start at `bay`. Only the other's last operation can still be felt."""
    yard = tree.yard
    state, other = yard.cranes[crane], yard.cranes[1 - crane]
    start = max(node.now, state.clock + travel(yard.block, state.bay, bay))
    gap = clearance(yard.block, crane, bay, other.bay)
    return max(start, other.clock + gap) if gap > 0 and other.booked else start


@inlined
def _next_drop(tree: Tree, node: Record, index: int, crane: int, bay: int) -> int:
    """When `crane` could at best have put a job down at `bay`."""
    block, job = tree.yard.block, tree.yard.jobs[index]
    if held_by(node, crane) == index:
        return soonest(tree, node, crane, bay) + drop_length(block, job, bay)
    return max(soonest(tree, node, crane, job.bay), job.ready) + duration(block, job, job.bay, bay)


@inlined
def _jobs_alone(tree: Tree, node: Record) -> int:
    """The cost if no unfinished job were in another's way."""
    block, bound = tree.yard.block, node.cost
    for index in range(block.n_jobs):
        job = tree.yard.jobs[index]
        if job.crane != DONE:
            dropped = _next_drop(tree, node, index, job.crane, job.target)
            bound = max(bound, dropped + tail(block, job, job.target) + tree.notes[index].sequel)
    return bound


@subroutine
def _crane_alone(tree: Tree, node: Record, crane: int, target: int, look_ahead: bool) -> int:
    """The crane's tour. To `look_ahead` is to try each next subtask, with the wait that it has."""
    yard = tree.yard
    block, held = yard.block, held_by(node, crane)
    arcs = tree.arcs[: tree.sea_arcs] if crane == SEA else tree.arcs[tree.sea_arcs :]
    bay, free = yard.cranes[crane].bay, yard.cranes[crane].clock
    if held != NOTHING:
        bay = yard.jobs[held].target
        free = _next_drop(tree, node, held, crane, bay)
    if not look_ahead:
        return free + tour_time(block, arcs, tree.line, bay, target - free)

    best = NEVER
    for index in range(block.n_jobs):
        job = yard.jobs[index]
        if job.crane == crane and index != held:
            arc, pick = arc_of(tree, index), job.ready
        elif job.crane == 1 - crane and job.target != job.destination:
            arc = tree.arcs[tree.notes[index].second_arc]
            pick = _next_drop(tree, node, index, job.crane, job.target) + handover_gap(block)
        else:
            continue
        arrival = free + travel(block, bay, arc.origin)
        pick = max(pick, arrival, soonest(tree, node, crane, arc.origin))
        end = pick + arc.work
        best = min(best, end + _after(block, arcs, tree.line, arc, target - end))
        if best <= target:
            break
    return free if best == NEVER else best


@inlined
def _after(block: Record, arcs: Array, line: Array, arc: Record, enough: int) -> int:
    """The least time from the end of one of `arc`'s subtasks to the makespan."""
    arc.count -= 1
    rest = tour_time(block, arcs, line, arc.destination, enough)
    arc.count += 1
    return max(rest, arc.tail)
