"""`online-lookahead`: each open action is tried against made-up futures, which a rule plays out."""

import math

import numpy as np

from asc_env.deadline import Deadline
from asc_env.kernel.dispatch import cost, drop_length, duration, preview, tail
from asc_env.kernel.jit import Array, inlined, kernel, subroutine
from asc_env.kernel.random_numbers import new_stream
from asc_env.kernel.transition import travel
from asc_env.kernel.yard import TARDINESS
from asc_env.model.values import whole_number
from asc_env.simulation.futures import Sandbox, go_back, imagine
from asc_env.simulation.rollout import Policy
from asc_env.simulation.simulator import Observation, Simulator
from asc_env.variants.episode import Episode
from asc_env.variants.shift import WAIT, decide, is_open, run_to_decision
from baselines.online import IDLE_POST, blend

_MOST_KNOWN = 40
_USUAL_BACKLOG = 16  # with more known jobs a future costs more to play, and matters less
_FINALISTS = 3


def lookahead(
    simulator: Simulator, *, seed: int, deadline: Deadline, futures: int = 256, coming: int = 6
) -> Policy:
    """Take the action that does best over up to `futures` futures, each of `coming` more jobs."""
    futures = whole_number("futures", futures, 1, 100_000)
    coming = whole_number("coming", coming, 0, 1000)
    stream = new_stream(np.random.default_rng(seed).spawn(1)[0])  # the seed's own decides the luck
    in_a_hurry = blend(simulator)

    def policy(observation: Observation) -> Array:
        actions = np.flatnonzero(observation["action_mask"])
        if len(actions) > 1 and not deadline.passed:
            box = simulator.sandbox(0, _MOST_KNOWN, coming)
            if len(box.past):
                share = min(1, _USUAL_BACKLOG / max(1, box.shifts[0]["known"])) ** 2
                return _best(box, actions, math.ceil(futures * share), stream)
        return in_a_hurry(observation)

    return policy


def _best(box: Sandbox, actions: Array, futures: int, stream: Array) -> int:
    """Each round doubles the futures, and drops the worse half of the actions."""
    totals, tried = np.zeros(len(actions)), 0
    for goal in sorted({math.ceil(futures / part) for part in (8, 4, 2, 1)}):
        _try_actions(box, actions, goal - tried, stream, totals)
        kept = np.argsort(totals, kind="stable")[: max(_FINALISTS, len(actions) // 2)]
        actions, totals, tried = actions[kept], totals[kept], goal
    return int(actions[0])


@kernel
def _try_actions(box: Sandbox, actions: Array, futures: int, stream: Array, totals: Array) -> None:
    """Add to each action's total. All meet the same futures, so that chance mostly cancels out."""
    episode = box.episode
    for _ in range(futures):
        imagine(box, stream)
        for place, action in enumerate(actions):
            go_back(box)
            decide(episode, action)
            while episode.progress.unfinished:
                episode.own.waypoints = 0
                run_to_decision(episode)
                decide(episode, _rule(episode))
            totals[place] += cost(episode.yard)


@subroutine
def _rule(episode: Episode) -> int:
    """Like `online-blend`, and it also minds the next pick and the due time."""
    chosen, least = WAIT + 1 + IDLE_POST, np.inf
    if episode.own.queued == 1:
        return 0
    for slot in range(episode.own.queued):
        key = _priority(episode, slot)
        if key < least and is_open(episode, slot):
            chosen, least = slot, key
    return chosen


@inlined
def _priority(episode: Episode, slot: int) -> float:
    """In ticks, and the least goes first. The weights were tuned on generated, busy shifts."""
    yard, shift = episode.yard, episode.own
    block, job, state = yard.block, yard.jobs[shift.window[slot]], yard.cranes[shift.crane]
    pick, drop, drop_wait = preview(yard, job, job.crane, job.target)
    empty, onward = travel(block, state.bay, job.bay), tail(block, job, job.target)
    next_gap = int(block.typical_subtask)
    for other in range(shift.queued):
        if other != slot:
            next_gap = min(next_gap, travel(block, job.target, yard.jobs[shift.window[other]].bay))
    key = empty + 1.4 * (pick - state.clock - empty) + drop_wait + 0.4 * next_gap + 0.1 * onward
    key += 0.33 * duration(block, job, job.bay, job.target)
    key -= 0.08 * travel(block, job.bay, block.handshake)
    if block.objective == TARDINESS:
        slack = job.due - drop - drop_length(block, job, job.target) - onward
        key += 0.2 * min(max(slack, 0), 4 * block.typical_subtask)
    return key
