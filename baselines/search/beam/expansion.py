"""The beam's main loop. A guide judges states: `survey` each parent, then `judge` its children."""

from typing import Any

from asc_env.kernel.jit import Array, inlined, template
from asc_env.kernel.objectives import MAKESPAN
from asc_env.kernel.random_numbers import mix, to_unit
from asc_env.kernel.yard import NEVER, NOBODY, followers
from baselines.search.beam.buffers import recall_buffers
from baselines.search.beam.layers import admit, keep_as_best, promote
from baselines.search.beam.states import ASLEEP, FREE, FRESH, Beam, copy_state
from baselines.search.beam.steps import (
    add_options,
    commit,
    forget,
    is_late_for_outage,
    may_wait_for_outage,
    next_to_go,
    operate,
)

# On a longer list than this, a crane considers only so many jobs that are not released yet.
_WHOLE_LIST, _MOST_AHEAD = 100, 6


@template
def expand(beam: Beam, guide: Any, work: int, survey: Any, judge: Any) -> bool:
    """Go on for about `work` children. Returns whether the run has ended."""
    cursor, stack = beam.cursor[0], beam.stack
    cursor.work = 0
    while cursor.work < work:
        if cursor.expanded == cursor.parents:
            if cursor.trail + cursor.width >= len(beam.trail):
                cursor.given_up = 0
                return True
            promote(beam, cursor.side)
            cursor.side = 1 - cursor.side
            if not cursor.parents:
                return True
        index = cursor.expanded
        cursor.expanded += 1
        parent, parent_cranes = beam.parents.states[index], beam.parents.cranes[index]
        job_status, crane = beam.job_status[cursor.side, index], int(parent_cranes[1].job == FREE)
        if parent.bound < cursor.ceiling:
            recall_buffers(beam, parent, parent_cranes, job_status)
            parent.bound = max(parent.bound, survey(beam, guide, parent, parent_cranes, job_status))
        if parent.bound >= cursor.ceiling:
            continue
        for option in beam.options[0, : _list_options(beam, index, job_status, crane)]:
            copy_state(beam.parents, index, stack, 0)
            stack.states[0].parent, stack.states[0].job = index, NOBODY
            commit(beam.yard, stack.cranes[0], crane, option)
            top = 0
            while top >= 0:
                top, freed = _run_to_a_choice(beam, top, crane)
                count = 0 if freed == NOBODY else _list_wakings(beam, top, job_status, freed)
                for waking in beam.options[1, :count]:
                    copy_state(stack, top, beam.children, cursor.children)
                    child = beam.children.states[cursor.children]
                    cranes = beam.children.cranes[cursor.children]
                    if waking.job != NOBODY:
                        commit(beam.yard, cranes, 1 - freed, waking)
                    forget(beam.yard.block, cranes, freed)
                    bound, rank = judge(beam, guide, child, cranes, job_status, freed)
                    # Ties are broken at random, or else the first parent's children fill the layer.
                    tie_break = to_unit(mix(child.jobs_key, option.job + (cursor.work << 16)))
                    child.bound, child.rank = max(child.bound, bound), rank + tie_break
                    cursor.work += 1
                    if child.bound >= cursor.ceiling:
                        continue
                    if child.rank < cursor.cutoff:
                        admit(beam, job_status)
                    else:
                        cursor.given_up = min(cursor.given_up, child.bound)
                top -= 1
    return False


@inlined
def _list_options(beam: Beam, index: int, job_status: Array, crane: int) -> int:
    cursor, options = beam.cursor[0], beam.options[0]
    parent, cranes = beam.parents.states[index], beam.parents.cranes[index]
    count = ahead = 0
    for job in range(parent.first, len(job_status)):
        note = beam.notes[job]
        if ahead >= _MOST_AHEAD and job >= parent.beyond and len(job_status) > _WHOLE_LIST:
            cursor.given_up = min(cursor.given_up, parent.bound)
            break
        if not (
            job_status[job] == FRESH and note.twin != NOBODY and job_status[note.twin] == FRESH
        ):
            before, count = (
                count,
                add_options(beam.yard, job_status, job, crane, NOBODY, options, count),
            )
            ahead += count > before and note.head > cranes[crane].clock
    cursor.work += 1 + (parent.beyond - parent.first) // 8
    # If both sleep the state is a dead end. A proof can drop it, but a narrow beam may have no
    # other.
    if cranes[1 - crane].job != ASLEEP or (count == 0 and cursor.given_up != NEVER):
        options[count].job, count = ASLEEP, count + 1
    return count


@inlined
def _run_to_a_choice(beam: Beam, top: int, chooser: int) -> tuple[int, int]:
    """Book operations until a crane is free. Returns the new top, and that crane or NOBODY."""
    yard, stack = beam.yard, beam.stack
    own, other = stack.cranes[top, chooser], stack.cranes[top, 1 - chooser]
    if other.job == NOBODY or own.job == other.job == ASLEEP:
        other.job, other.start = FREE, own.clock
        return top, 1 - chooser
    while True:
        crane, has_branched = next_to_go(yard, stack, top)
        top += has_branched
        if crane == NOBODY or is_late_for_outage(stack.cranes[top, crane]):
            return top, NOBODY
        top += may_wait_for_outage(yard, stack, top, crane)
        state, cranes = stack.states[top], stack.cranes[top]
        has_dropped = operate(yard, state, cranes, crane)
        if is_late_for_outage(cranes[1 - crane]):
            return top, NOBODY
        if has_dropped:
            break
    if state.unfinished:
        return top, crane
    if yard.block.objective == MAKESPAN:
        state.cost = max(cranes[0].clock, cranes[1].clock)
    if state.cost < beam.cursor[0].ceiling:
        keep_as_best(beam, state, cranes)
    return top, NOBODY


@inlined
def _list_wakings(beam: Beam, top: int, job_status: Array, freed: int) -> int:
    """What the other crane may do now: go on as it is or, asleep, take what has just opened."""
    state, cranes, options = beam.stack.states[top], beam.stack.cranes[top], beam.options[1]
    options[0].job, count = NOBODY, 1
    if cranes[1 - freed].job != ASLEEP or state.job == NOBODY:
        return count
    job, links = beam.forwards.jobs[state.job], beam.forwards.links
    if cranes[freed].bay != job.destination:
        options[1].job, options[1].origin = state.job, cranes[freed].bay
        options[1].target = job.destination
        return 2
    for follower in followers(links, job):
        count = add_options(beam.yard, job_status, follower, 1 - freed, state.job, options, count)
    return count
