"""A beam search over episodes, guided by the policy and by the shaped reward's outlook."""

from collections.abc import Callable

import numpy as np

from asc_env import Schedule
from asc_env.deadline import Deadline, clock
from asc_env.kernel.jit import Array
from asc_env.simulation.simulator import Observation, Simulator
from asc_env.variants.episode import View

_TRIED = 3  # actions that are played for each place in the beam, as playing costs less than scoring
# The log-probability that is worth one typical subtask of the outlook. That is a close bound for
# the makespan with the fixed bay, and otherwise a rough guide.
_CLOSE_WEIGHT, _ROUGH_WEIGHT = 300.0, 10.0
# Under a time limit, each step plans for this share of the time left, and for some more steps.
_PLANNED, _SPARE_STEPS = 0.6, 3
_WIDTH_A_SECOND = 4_000  # to set up more would take much of the time left


def beam_search(
    logits_of: Callable[[Observation], Array],
    simulator_of: Callable[[int], Simulator],
    width: int,
    decisions: int,
    deadline: Deadline,
) -> tuple[Schedule | None, int]:
    """The best plan found, if any in time, and the narrowest that the beam had to be.

    `simulator_of` makes so many episodes of the instance, with shaped rewards. An episode is
    expected to take about `decisions` steps.
    """
    width = max(1, int(min(width, _WIDTH_A_SECOND * deadline.left)))
    simulator = simulator_of(_TRIED * width)
    views = _chosen(simulator.start_first(), slice(1))
    instance = simulator.instance(0)
    close = instance.objective == "makespan" and instance.block.relay == "fixed"
    weight = (_CLOSE_WEIGHT if close else _ROUGH_WEIGHT) / simulator.typical_subtasks[0]
    places, likelihoods = np.zeros(1, np.int64), np.zeros(1)
    best, best_score, allowed, narrowest = None, np.inf, width, width
    seconds_each = 0.0  # that a step takes for one place in the beam
    while len(places) and not deadline.passed:
        started = clock()
        logits = logits_of(views._asdict())
        options = likelihoods[:, None] + _log_softmax(logits)
        if deadline.limited:
            seconds_each = max(seconds_each, (clock() - started) / len(places))
            needed = seconds_each * (max(decisions, 0) + _SPARE_STEPS)
            allowed = max(1, min(width, int(_PLANNED * deadline.left / max(needed, 1e-9))))
            narrowest, decisions = min(narrowest, allowed), decisions - 1
        parents, actions = _likeliest(options, views, _TRIED * allowed)
        views, likelihoods = simulator.branch(places[parents], actions), options[parents, actions]
        scores, over = simulator.scores[: len(actions)], simulator.over[: len(actions)]
        if over.any() and scores[over].min() < best_score:
            winner = int(np.where(over, scores, np.inf).argmin())
            best, best_score = simulator.snapshot(winner), scores[winner]
        ranked = np.argsort(weight * scores - likelihoods, kind="stable")
        ranked = ranked[~over[ranked]]
        busy = max(len(places), len(actions) / _TRIED)
        places = _distinct(ranked, simulator.situations(len(actions)), views)[:allowed]
        views, likelihoods = _chosen(views, places), likelihoods[places]
        seconds_each = (clock() - started) / busy
    if best is None:
        return None, 0
    simulator.restore(0, best)
    return simulator.schedule(0), narrowest


def _chosen(views: View, places: Array | slice) -> View:
    return type(views)(*(array[places] for array in views))


def _log_softmax(logits: Array) -> Array:
    shifted = logits - logits.max(axis=1, keepdims=True)
    return shifted - np.log(np.exp(shifted).sum(axis=1, keepdims=True))


def _likeliest(options: Array, views: View, count: int) -> tuple[Array, Array]:
    """The episodes and the open actions of the `count` greatest entries.

    Of an episode's actions that look the same, one is enough.
    """
    episodes, actions = np.nonzero(np.isfinite(options))
    _, firsts = np.unique(_hashes(views.actions[episodes, actions]) + episodes, return_index=True)
    episodes, actions = episodes[firsts], actions[firsts]
    chosen = np.argsort(-options[episodes, actions], kind="stable")[:count]
    return episodes[chosen], actions[chosen]


def _hashes(rows: Array) -> Array:
    return rows.view(np.int32) @ np.cumprod(np.full(rows.shape[-1], 0x2545F4914F6CDD1D))


def _distinct(ranked: Array, situations: Array, views: View) -> Array:
    """The first of each set of episodes that have come to the same state by different ways."""
    # What the agent sees tells apart states that differ only in a half-made choice.
    seen = views.actions.view(np.int32).reshape(len(situations), -1).sum(axis=1, dtype=np.int64)
    _, firsts = np.unique((situations + seen)[ranked], return_index=True)
    return ranked[np.sort(firsts)]
