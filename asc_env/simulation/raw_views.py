"""The arrays of a batch's raw observations."""

import numpy as np

from asc_env.kernel.jit import Array
from asc_env.variants import raw
from asc_env.variants.episode import Batch
from asc_env.variants.variant import Variant

# Where the future is hidden, even the table's length must not tell how many jobs will come.
BACKLOG_ROWS = 128

Shapes = dict[str, tuple[int, ...]]


def raw_shapes(variant: Variant, n_jobs: int, land_end: int, observation: str = "raw") -> Shapes:
    """The tables of one observation, in an environment with room for this."""
    rows = {
        "actions": (variant.action_count(n_jobs, land_end),),
        "cranes": (2,),
        "jobs": (BACKLOG_ROWS if variant.hides_future else n_jobs,),
        "block": (),
    }
    return {key: (*rows[key], len(names)) for key, names in raw.COLUMNS[observation].items()}


def raw_views(variant: Variant, batch: Batch, masks: Array, shapes: Shapes) -> raw.RawView:
    count = len(masks)
    tables = {key: np.full((count, *shape), raw.NONE, np.float32) for key, shape in shapes.items()}
    views = raw.RawView(action_mask=masks, **tables)
    if variant.hides_future:
        known, nows = batch.own["known"].copy(), batch.own["now"].copy()
    else:
        known, nows = batch.yards.block["n_jobs"].copy(), np.full(count, raw.NONE)
    variant.name_actions(batch, views)
    scratch = np.empty(batch.yards.jobs.shape[1], np.int64)
    raw.fill_tables(batch.yards, known[:count], nows, scratch, views)
    return views
