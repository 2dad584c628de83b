"""What `step` does, for every variant and for one environment or many.

An environment hands its actions to `Simulator.step`, which calls the variant's `advance`. That is
`advance_batch` below, with the variant's four functions. For each episode it does this:

1. If the episode is over, it deals the next problem into the yard, and the variant's `begin` sets
   up its own state. The action is ignored, the reward is 0, and it goes on at 5.
2. `is_open` says whether the action is allowed. A masked one is replaced by the first open one.
3. `act` carries it out. To dispatch a job is to book the pick and the drop of its next subtask
   (`kernel/transition.py`), each as early as it can start (`kernel/timing.py`). An online variant
   then lets the clock run until a crane has to decide again (`shift.py`).
4. `act` returns the score: the objective so far or, with shaped rewards, what it is expected to
   be. The reward is the score's fall, in seconds. The episode is over once no job is unfinished.
5. `observe` writes the mask, a row for each open action and a row for each crane.

The simulator then adds the `info` of the episodes that have ended (`simulation/summary.py`).
"""

from typing import Any

from asc_env.kernel.jit import Array, inlined, template
from asc_env.kernel.random_numbers import below, uniform
from asc_env.model.values import TICKS_PER_SECOND
from asc_env.problems.supply import deal
from asc_env.variants.episode import NOT_SUPPLIED, Batch, View, episode_at, restart

# What may stand in place of an action.
START = -1  # start an episode on any problem of its own
LOOK = -2  # only observe it
SKIP = -3  # leave it and its observation alone
FINISH = -4  # play it to its end with the nearest open actions, observing none of the steps
START_AS_DEALT = -5  # start an episode on the jobs that are in its yard
START_ON = -6  # minus k: start one on the k-th problem of its own


@template
def advance_batch(
    batch: Batch,
    actions: Array,
    views: View,
    first: int,
    end: int,
    begin: Any,
    is_open: Any,
    act: Any,
    observe: Any,
) -> None:
    """Step each episode, or start the next one where the last is over, and observe it."""
    for index in range(first, end):
        episode, action = episode_at(batch, index), actions[index]
        if action == SKIP:
            continue
        progress, to_the_end = episode.progress, action == FINISH
        if (action >= 0 or to_the_end) and not progress.over:
            progress.invalid = to_the_end or not is_open(episode, action)
            action = 0 if progress.invalid else action
            while True:
                while progress.invalid and not is_open(episode, action):
                    action = (action + 1) % views.action_mask.shape[1]
                score = act(episode, action)
                if not (to_the_end and progress.unfinished):
                    break
                action = 0 if is_open(episode, 0) else action
            progress.reward = (progress.score - score) / TICKS_PER_SECOND
            progress.score, progress.over = score, progress.unfinished == 0
        elif action != LOOK and not to_the_end:
            _deal_next(batch, index, action)
            restart(episode)
            progress.score = begin(episode)
        if len(views.cranes):  # views of no episodes ask for no observation
            observe(episode, erased_view(views, index))


@inlined
def _erase(array: Array) -> None:
    items = array.flat
    for index in range(array.size):
        items[index] = 0


@template
def erased_view(views: View, index: int) -> View:
    """One episode's part of the views, ready for a variant to describe its open actions in."""
    _erase(views.actions[index])
    _erase(views.action_mask[index])
    return View(views.actions[index], views.cranes[index], views.action_mask[index])


@inlined
def _deal_next(batch: Batch, index: int, code: int) -> None:
    progress, options, stream = batch.progress[index], batch.options[index], batch.streams[index]
    progress.shaped, progress.slack_weight = options.shaped, options.slack_weight
    progress.noise, progress.noise_seed = options.noise, stream[0]
    progress.mind_capacity = options.mind_capacity
    if code == START_AS_DEALT:
        progress.problem = NOT_SUPPLIED
    else:
        progress.problem = options.first
        progress.problem += START_ON - code if code <= START_ON else below(stream, options.count)
        deal(batch.supply, progress.problem, batch.yards, index, stream)
    if progress.noise and stream[0] == progress.noise_seed:
        uniform(stream)  # or the next episode would have the same handling times
