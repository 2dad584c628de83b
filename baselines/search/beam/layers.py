"""Keeping a layer's best children, and making them the next parents."""

import numpy as np

from asc_env.kernel.jit import Array, Record, inlined, subroutine
from asc_env.kernel.random_numbers import mix, scramble
from asc_env.kernel.yard import NOBODY, Yard
from baselines.search.beam.states import CLAIMED, FINISHED, Beam, Pool, copy_state, lying_at

_SPREAD = 0x2545F4914F6CDD1D  # an odd factor that takes a time to all bits of a key


@inlined
def status_key(job: int, status: int) -> np.uint64:
    return scramble(np.uint64((job + 1) << 16 | status))


@inlined
def new_status(yard: Yard, state: Record, cranes: Array) -> int:
    """What has become of the job whose subtask has just ended."""
    bay = cranes[state.crane].bay
    if cranes[1 - state.crane].job == state.job:
        return CLAIMED
    return FINISHED if bay == yard.jobs[state.job].destination else lying_at(bay, 1 - state.crane)


@inlined
def admit(beam: Beam, job_status: Array) -> None:
    """Keep the child that lies behind the others, unless one of them is no worse."""
    cursor, (states, all_cranes) = beam.cursor[0], beam.children
    child, cranes = states[cursor.children], all_cranes[cursor.children]
    if child.job != NOBODY:
        status = new_status(beam.yard, child, cranes)
        child.jobs_key ^= status_key(child.job, job_status[child.job]) ^ status_key(
            child.job, status
        )
    for own in cranes:
        if own.job >= 0 and own.job != child.job:
            child.jobs_key ^= status_key(own.job, job_status[own.job]) ^ status_key(
                own.job, CLAIMED
            )
    child.key = child.jobs_key
    for own in cranes:
        bays = own.bay + (own.origin << 10) + (own.target << 20)
        child.key = mix(child.key, bays + (own.job << 30) + (own.ended << 46) + own.limit * _SPREAD)

    slot = np.int64(child.key >> np.uint64(8)) & (len(beam.table) - 1)
    index = beam.table[slot]
    while index != NOBODY:
        rival = states[index]
        if rival.key == child.key and rival.rank < np.inf:
            if _is_no_worse(rival, all_cranes[index], child, cranes):
                return
            if _is_no_worse(child, cranes, rival, all_cranes[index]):
                rival.rank = np.inf
        index = rival.next
    child.next, beam.table[slot] = beam.table[slot], cursor.children
    cursor.children += 1
    if cursor.children == len(states):
        _thin_out(beam.cursor, beam.children, beam.ranks, beam.table)


@inlined
def _is_no_worse(one: Record, own_cranes: Array, other: Record, other_cranes: Array) -> bool:
    no_worse = one.cost <= other.cost
    for crane in range(2):
        no_worse &= own_cranes[crane].clock <= other_cranes[crane].clock
        no_worse &= own_cranes[crane].start <= other_cranes[crane].start
    return no_worse


@subroutine
def _thin_out(cursors: Array, children: Pool, ranks: Array, table: Array) -> None:
    """Keep at most `width` children: those that rank best."""
    cursor, alive = cursors[0], 0
    for child in children.states[: cursor.children]:
        table[np.int64(child.key >> np.uint64(8)) & (len(table) - 1)] = NOBODY
        if child.bound >= cursor.ceiling:
            child.rank = np.inf
        ranks[alive] = child.rank
        alive += child.rank < np.inf
    if alive > cursor.width:
        cursor.cutoff = _select(ranks[:alive], cursor.width)
    kept = 0
    for index in range(cursor.children):
        child = children.states[index]
        if child.rank < cursor.cutoff:
            slot = np.int64(child.key >> np.uint64(8)) & (len(table) - 1)
            child.next, table[slot] = table[slot], kept
            copy_state(children, index, children, kept)
            kept += 1
        elif child.rank < np.inf:
            cursor.given_up = min(cursor.given_up, child.bound)
    cursor.children = kept


@inlined
def _select(values: Array, place: int) -> float:
    """The value that sorting would put at `place`."""
    low, high = 0, len(values) - 1
    while low < high:
        pivot, left, right = values[place], low, high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while pivot < values[right]:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        low, high = left if right < place else low, right if place < left else high
    return values[place]


@inlined
def promote(beam: Beam, side: int) -> None:
    """Make the children the parents. Their `job_status` goes from `side` to the other one."""
    cursor = beam.cursor[0]
    _thin_out(beam.cursor, beam.children, beam.ranks, beam.table)
    for index in range(cursor.children):
        copy_state(beam.children, index, beam.parents, index)
        state, cranes = beam.parents.states[index], beam.parents.cranes[index]
        beam.table[np.int64(state.key >> np.uint64(8)) & (len(beam.table) - 1)] = NOBODY
        old, job_status = beam.job_status[side, state.parent], beam.job_status[1 - side, index]
        for job in range(len(job_status)):
            job_status[job] = old[job]
        if state.job != NOBODY:
            job_status[state.job] = new_status(beam.yard, state, cranes)
            extend_trail(beam, state, cranes)
            cursor.trail += 1
        for own in cranes:
            if own.job >= 0:
                job_status[own.job] = CLAIMED
        state.beyond = max(state.beyond, state.job + 1, cranes[0].job + 1, cranes[1].job + 1)
        while job_status[state.first] == FINISHED:
            state.first += 1
    cursor.parents, cursor.expanded, cursor.children = cursor.children, 0, 0
    cursor.cutoff = np.inf
    cursor.work += cursor.parents * (1 + beam.job_status.shape[2] // 500)


@inlined
def extend_trail(beam: Beam, state: Record, cranes: Array) -> None:
    """Write the subtask that has just ended into the trail's next place."""
    place = beam.cursor[0].trail
    step = beam.trail[place]
    step.before, step.job, step.crane = state.trail, state.job, state.crane
    step.bay, step.pick_turn, step.drop_turn = (
        cranes[state.crane].bay,
        state.pick_turn,
        state.turns - 1,
    )
    state.trail = place


@inlined
def keep_as_best(beam: Beam, state: Record, cranes: Array) -> None:
    cursor = beam.cursor[0]
    cursor.found = cursor.ceiling = state.cost
    cursor.best_length = state.turns
    extend_trail(beam, state, cranes)
    place = state.trail
    while place != NOBODY:
        step, place = beam.trail[place], beam.trail[place].before
        for turn in (step.pick_turn, step.drop_turn):
            move = beam.best[turn]
            move.crane, move.job, move.bay = step.crane, beam.notes[step.job].index, step.bay
