"""Ending offline episodes at once, when there is no time left for a policy."""

import numpy as np

from asc_env.kernel.jit import Array, kernel
from asc_env.kernel.transition import is_open
from asc_env.kernel.yard import NEVER
from asc_env.variants.episode import Batch, dispatch_and_account, episode_at


def finish_in_order(batch: Batch) -> None:
    """Dispatch the jobs as they and their vehicles become ready, on the routes that they have.

    A variant's own steps would look at every job each time, which takes seconds on a long list.
    Its own state is left behind, so only the schedules may be read afterwards.
    """
    jobs = batch.yards.jobs
    ready = np.maximum(jobs["ready"], np.where(jobs["collect"] == NEVER, 0, jobs["collect"]))
    _finish(batch, np.argsort(ready, axis=1, kind="stable"))


@kernel
def _finish(batch: Batch, orders: Array) -> None:
    for place in range(len(orders)):
        episode = episode_at(batch, place)
        yard = episode.yard
        while episode.progress.unfinished:
            for index in orders[place]:
                while index < yard.block.n_jobs and is_open(yard, yard.jobs[index]):
                    dispatch_and_account(episode, index)
        episode.progress.over = True
