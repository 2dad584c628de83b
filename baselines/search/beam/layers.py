"""Keeping a layer's best children, and making them the next parents."""

import numpy as np

from asc_env.kernel.jit import Array, Record, inlined, subroutine
from asc_env.kernel.random_numbers import mix, scramble
from asc_env.kernel.yard import Yard
from baselines.search.beam.states import (
    CLAIMED,
    FINISHED,
    NOBODY,
    Beam,
    Pool,
    copy_state,
    lying_at,
)


@inlined
def fate_key(job: int, fate: int) -> np.uint64:
    return scramble(np.uint64((job + 1) << 16 | fate))


@inlined
def new_fate(yard: Yard, state: Record, lanes: Array) -> int:
    """What has become of the job whose subtask has just ended."""
    bay = lanes[state.crane].bay
    if lanes[1 - state.crane].job == state.job:
        return CLAIMED
    return FINISHED if bay == yard.jobs[state.job].destination else lying_at(bay, 1 - state.crane)


@inlined
def admit(beam: Beam, fates: Array) -> None:
    """Keep the child that lies behind the others, unless one of them is no worse."""
    cursor, (states, all_lanes) = beam.cursor[0], beam.children
    child, lanes = states[cursor.children], all_lanes[cursor.children]
    if child.job != NOBODY:
        fate = new_fate(beam.yard, child, lanes)
        child.jobs_key ^= fate_key(child.job, fates[child.job]) ^ fate_key(child.job, fate)
    for lane in lanes:
        if lane.job >= 0 and lane.job != child.job:
            child.jobs_key ^= fate_key(lane.job, fates[lane.job]) ^ fate_key(lane.job, CLAIMED)
    child.key = child.jobs_key
    for lane in lanes:
        bays = lane.bay + (lane.origin << 10) + (lane.target << 20)
        child.key = mix(child.key, bays + (lane.job << 30) + (lane.ended << 46))

    slot = np.int64(child.key >> np.uint64(8)) & (len(beam.table) - 1)
    index = beam.table[slot]
    while index != NOBODY:
        rival = states[index]
        if rival.key == child.key and rival.rank < np.inf:
            if _is_no_worse(rival, all_lanes[index], child, lanes):
                return
            if _is_no_worse(child, lanes, rival, all_lanes[index]):
                rival.rank = np.inf
        index = rival.next
    child.next, beam.table[slot] = beam.table[slot], cursor.children
    cursor.children += 1
    if cursor.children == len(states):
        _thin_out(beam.cursor, beam.children, beam.ranks, beam.table)


@inlined
def _is_no_worse(one: Record, own_lanes: Array, other: Record, other_lanes: Array) -> bool:
    no_worse = one.cost <= other.cost
    for crane in range(2):
        no_worse &= own_lanes[crane].clock <= other_lanes[crane].clock
        no_worse &= own_lanes[crane].start <= other_lanes[crane].start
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
    """Make the children the parents. Their fates go from `fates[side]` to the other side."""
    cursor = beam.cursor[0]
    _thin_out(beam.cursor, beam.children, beam.ranks, beam.table)
    for index in range(cursor.children):
        copy_state(beam.children, index, beam.parents, index)
        state, lanes = beam.parents.states[index], beam.parents.lanes[index]
        beam.table[np.int64(state.key >> np.uint64(8)) & (len(beam.table) - 1)] = NOBODY
        old, fates = beam.fates[side, state.parent], beam.fates[1 - side, index]
        for job in range(len(fates)):
            fates[job] = old[job]
        if state.job != NOBODY:
            fates[state.job] = new_fate(beam.yard, state, lanes)
            extend_trail(beam, state, lanes)
            cursor.trail += 1
        for lane in lanes:
            if lane.job >= 0:
                fates[lane.job] = CLAIMED
        state.beyond = max(state.beyond, state.job + 1, lanes[0].job + 1, lanes[1].job + 1)
        while fates[state.first] == FINISHED:
            state.first += 1
    cursor.parents, cursor.expanded, cursor.children = cursor.children, 0, 0
    cursor.cutoff = np.inf
    cursor.work += cursor.parents * (1 + beam.fates.shape[2] // 500)


@inlined
def extend_trail(beam: Beam, state: Record, lanes: Array) -> None:
    """Write the subtask that has just ended into the trail's next place."""
    place = beam.cursor[0].trail
    step = beam.trail[place]
    step.before, step.job, step.crane = state.trail, state.job, state.crane
    step.bay, step.pick_turn, step.drop_turn = (
        lanes[state.crane].bay,
        state.pick_turn,
        state.turns - 1,
    )
    state.trail = place


@inlined
def keep_as_best(beam: Beam, state: Record, lanes: Array) -> None:
    cursor = beam.cursor[0]
    cursor.found = cursor.ceiling = state.cost
    cursor.best_length = state.turns
    extend_trail(beam, state, lanes)
    place = state.trail
    while place != NOBODY:
        step, place = beam.trail[place], beam.trail[place].before
        for turn in (step.pick_turn, step.drop_turn):
            move = beam.best[turn]
            move.crane, move.job, move.bay = step.crane, beam.notes[step.job].index, step.bay
