"""The features that come from rehearsing an action: a rule then finishes the known jobs."""

import numpy as np

from asc_env.kernel.jit import Array, inlined, subroutine
from asc_env.kernel.yard import NOBODY, record
from asc_env.variants.episode import Episode, View
from asc_env.variants.rollout_rule import ROLLOUT, copy_decision, play_out
from asc_env.variants.scales import Feature, few, row_type, scales_of, within, write
from asc_env.variants.shift import ACTIONS, release_gap

ACTION_FEATURES = (
    Feature(
        "rehearsed_cost", "How much more the known jobs cost than after the best action.", within(2)
    ),
    Feature("rehearsed_loss", "The same, as a count of tenths of a typical subtask."),
    Feature("own_end", "How much later this crane is then done than after the best action."),
    Feature("other_end", "The same for the other crane."),
)
CRANE_FEATURES = (
    Feature("done_in", "How long it works on the known jobs after the best action.", within(8)),
    Feature("release_rate", "How many jobs are released in a typical subtask, for both cranes."),
)
_ActionRow, _ACTION_SCALES = row_type(ACTION_FEATURES), scales_of(ACTION_FEATURES)
_CraneRow, _CRANE_SCALES = row_type(CRANE_FEATURES), scales_of(CRANE_FEATURES)
_COST = 2  # in an outcome, after the two cranes' ends
_SCRATCH = record(
    rollout=ROLLOUT,
    stand_ins=(np.int64, ACTIONS),  # the action whose rehearsal counts for each, or NOBODY
    outcomes=(np.int64, (ACTIONS, 3)),
    priorities=(np.float64, ACTIONS),  # for a variant that chooses by them
)


def new_scratch(jobs: int) -> Array:
    return np.zeros(1, _SCRATCH)


@subroutine
def describe_rehearsals(episode: Episode, view: View, most_known: int, weight: float) -> None:
    """Fill the rows' last columns, once `stand_ins` is set. Costs are divided by `weight`."""
    per_tick, crane = 1 / episode.yard.block.typical_subtask, episode.own.crane
    stand_ins, outcomes = episode.scratch[0].stand_ins, episode.scratch[0].outcomes
    best = _rehearse(episode, most_known)
    for action in range(ACTIONS):
        if stand_ins[action] != NOBODY:
            outcome, least = outcomes[stand_ins[action]], outcomes[best]
            loss = (outcome[_COST] - least[_COST]) * per_tick / weight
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


@inlined
def _rehearse(episode: Episode, most_known: int) -> int:
    """Note the outcome of each action that stands for itself, and return the best one."""
    scratch, best = episode.scratch[0], NOBODY
    rollout, outcomes = scratch.rollout, scratch.outcomes
    for action in range(ACTIONS):
        if scratch.stand_ins[action] == action:
            if best == NOBODY:
                copy_decision(rollout, episode, most_known)
            outcomes[action, _COST] = play_out(rollout, episode, action)
            for crane in range(2):
                booked = rollout.state.cranes[crane].booked
                last = rollout.operations[crane, booked - 1].end if booked else 0
                outcomes[action, crane] = max(0, last - episode.own.now)
            if best == NOBODY or outcomes[action, _COST] < outcomes[best, _COST]:
                best = action
    return best
