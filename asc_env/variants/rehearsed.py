"""The kernels of `TwinASC-Rehearsed-v0`: the online shift, with each open action rehearsed.

The outcome is added to the features of `TwinASC-Online-v0`, and nothing else differs.
"""

from asc_env.kernel.jit import Array, inlined, subroutine, threaded_kernel
from asc_env.kernel.yard import DONE, LAND, NOBODY, SEA
from asc_env.variants import online, rehearsal
from asc_env.variants.episode import Batch, Episode, View
from asc_env.variants.online import act, begin, observe
from asc_env.variants.rehearsal import describe_rehearsals
from asc_env.variants.shift import ACTIONS, WAIT, idle_target, is_open
from asc_env.variants.step import advance_batch

_MOST_KNOWN = 12  # of each crane's jobs


@subroutine
def _observe(episode: Episode, view: View) -> None:
    observe(episode, view)
    stand_ins = episode.scratch[0].stand_ins
    for action in range(ACTIONS):
        stand_ins[action] = action if view.action_mask[action] else NOBODY
    if view.action_mask[WAIT]:  # idle actions that must end alike share one rehearsal
        is_needed, waits_at = _is_needed(episode), idle_target(episode, WAIT)
        for action in range(WAIT + 1, ACTIONS):
            if not is_needed or idle_target(episode, action) == waits_at:
                stand_ins[action] = WAIT
    describe_rehearsals(episode, view, _MOST_KNOWN, 1.0)


@inlined
def _is_needed(episode: Episode) -> bool:
    """Whether the known jobs could cost more or less for where the deciding crane idles."""
    yard, shift = episode.yard, episode.own
    is_needed = yard.block.n_stays[SEA] > 0 or yard.block.n_stays[LAND] > 0
    is_needed |= max(shift.stopped_until[SEA], shift.stopped_until[LAND]) > shift.now
    for job in yard.jobs[shift.oldest : shift.known]:
        is_needed |= job.crane == shift.crane or (
            job.crane != DONE and job.target != job.destination
        )
    return is_needed


@threaded_kernel
def _advance(batch: Batch, actions: Array, views: View, first: int, end: int) -> None:
    advance_batch(batch, actions, views, first, end, begin, is_open, act, _observe)


VARIANT = online.VARIANT._replace(
    name="rehearsed",
    action_features=online.VARIANT.action_features + rehearsal.ACTION_FEATURES,
    crane_features=online.VARIANT.crane_features + rehearsal.CRANE_FEATURES,
    advance=_advance,
    curriculum=online.VARIANT.curriculum._replace(
        allowances={(1.15, 3.5): 0.6, (2, 6): 0.3, (1, 12): 0.1}
    ),
    scratch=rehearsal.new_scratch,
)
