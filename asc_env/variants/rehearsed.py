"""The kernels of `TwinASC-Rehearsed-v0`: the online shift, with each open action rehearsed.

In a rehearsal a rule finishes the known jobs after the action. Its outcome is added to the features
of `TwinASC-Online-v0`, and nothing else differs.
"""

import numpy as np

from asc_env.kernel.jit import Array, Record, inlined, subroutine, threaded_kernel
from asc_env.kernel.yard import NOBODY
from asc_env.variants import online
from asc_env.variants.episode import Batch, Episode, View
from asc_env.variants.online import act, begin, observe
from asc_env.variants.rollout_rule import ROLLOUT, copy_decision, play_out
from asc_env.variants.scales import Feature, few, row_type, scales_of, within, write
from asc_env.variants.shift import ACTIONS, is_open, release_gap
from asc_env.variants.step import advance_batch

_MOST_KNOWN = 12  # of each crane's jobs

_ACTION_FEATURES = (
    Feature(
        "rehearsed_cost", "How much more the known jobs cost than after the best action.", within(2)
    ),
    Feature("rehearsed_loss", "The same, as a count of tenths of a typical subtask."),
    Feature("own_end", "How much later this crane is then done than after the best action."),
    Feature("other_end", "The same for the other crane."),
)
_CRANE_FEATURES = (
    Feature("done_in", "How long it works on the known jobs after the best action.", within(8)),
    Feature("release_rate", "How many jobs are released in a typical subtask, for both cranes."),
)
_ActionRow, _ACTION_SCALES = row_type(_ACTION_FEATURES), scales_of(_ACTION_FEATURES)
_CraneRow, _CRANE_SCALES = row_type(_CRANE_FEATURES), scales_of(_CRANE_FEATURES)
_COST = 2  # in an outcome, after the two cranes' ends
_SCRATCH = np.dtype([("rollout", ROLLOUT), ("outcomes", np.int64, (ACTIONS, 3))], align=True)


@inlined
def _rehearse(episode: Episode, rollout: Record, outcomes: Array) -> int:
    """Note the outcome of each open action, and return the best one."""
    copy_decision(rollout, episode, _MOST_KNOWN)
    best = NOBODY
    for action in range(ACTIONS):
        if is_open(episode, action):
            outcomes[action, _COST] = play_out(rollout, episode, action)
            for crane in range(2):
                booked = rollout.cranes[crane].booked
                last = rollout.operations[crane, booked - 1].end if booked else 0
                outcomes[action, crane] = max(0, last - episode.own.now)
            if best == NOBODY or outcomes[action, _COST] < outcomes[best, _COST]:
                best = action
    return best


@subroutine
def _observe(episode: Episode, view: View) -> None:
    observe(episode, view)
    per_tick, crane = 1 / episode.yard.block.typical_subtask, episode.own.crane
    rollout, outcomes = episode.scratch[0].rollout, episode.scratch[0].outcomes
    best = NOBODY if crane == NOBODY else _rehearse(episode, rollout, outcomes)
    for action in range(ACTIONS):
        if view.action_mask[action]:
            outcome, least = outcomes[action], outcomes[best]
            loss = (outcome[_COST] - least[_COST]) * per_tick
            quantities = _ActionRow(
                rehearsed_cost=loss,
                rehearsed_loss=few(10 * loss),
                own_end=(outcome[crane] - least[crane]) * per_tick,
                other_end=(outcome[1 - crane] - least[1 - crane]) * per_tick,
            )
            write(view.actions[action][-len(quantities) :], quantities, _ACTION_SCALES)
    for crane in range(2):
        row = _CraneRow(
            done_in=0.0 if best == NOBODY else outcomes[best, crane] * per_tick,
            release_rate=1 / (release_gap(episode) * per_tick),
        )
        write(view.cranes[crane][-len(row) :], row, _CRANE_SCALES)


@threaded_kernel
def _advance(batch: Batch, actions: Array, views: View, first: int, end: int) -> None:
    advance_batch(batch, actions, views, first, end, begin, is_open, act, _observe)


VARIANT = online.VARIANT._replace(
    name="rehearsed",
    action_features=online.VARIANT.action_features + _ACTION_FEATURES,
    crane_features=online.VARIANT.crane_features + _CRANE_FEATURES,
    advance=_advance,
    curriculum=online.VARIANT.curriculum._replace(
        allowances={(1.15, 3.5): 0.6, (2, 6): 0.3, (1, 12): 0.1}
    ),
    scratch=lambda jobs: np.zeros(1, _SCRATCH),
)
