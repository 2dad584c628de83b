"""Taking what is over out of a shift's yard, so that the shift can go on for ever."""

import numpy as np

from asc_env.kernel.jit import Array, Record
from asc_env.kernel.timing import trip_times
from asc_env.kernel.yard import DONE, NOBODY, Yard
from asc_env.variants.shift import REMEMBERED


def forget_finished(yard: Yard, shift: Record, now: int) -> Array:
    """Keep only the jobs and operations that a decision may still depend on.

    Returns the former indices of the jobs that are kept. They must be linked anew.
    """
    _forget_operations(yard, shift, now)
    jobs, cranes, under_way = yard.jobs[: yard.block["n_jobs"]], yard.cranes, shift["under_way"]
    operations = [yard.operations["job"][c, :count] for c, count in enumerate(cranes["booked"])]
    keep = jobs["crane"] != DONE
    keep[max(0, shift["known"] - REMEMBERED) :] = True
    if not shift["feedback"]:  # a job's draw of noise depends on those released with it
        keep |= jobs["release"] == jobs["release"][-1]
    for indices in (*operations, cranes["let_go"][cranes["let_go"] != NOBODY]):
        keep[indices] = True

    [kept] = np.nonzero(keep)
    for indices in (*operations, cranes["let_go"], cranes["next_vehicle"], under_way["job"]):
        indices[:] = np.where(indices == NOBODY, NOBODY, np.searchsorted(kept, indices))
    for name in ("oldest", "known"):
        shift[name] = np.searchsorted(kept, shift[name])
    shift["finished"] -= len(jobs) - len(kept)
    yard.block["n_jobs"], jobs[: len(kept)] = len(kept), jobs[kept]
    jobs["rank"] = jobs["ranked"] = np.arange(len(jobs))
    return kept


def _forget_operations(yard: Yard, shift: Record, now: int) -> None:
    under_way, cranes = shift["under_way"], yard.cranes
    is_busy = under_way["job"] != NOBODY
    since = under_way["from_time"][is_busy].min(initial=now)
    felt_from = since - trip_times(yard.block, yard.block["land_end"])
    for crane, other in ((0, 1), (1, 0)):
        booked = yard.operations[crane, : cranes["booked"][crane]]
        needed = [len(booked), *np.flatnonzero(booked["end"] >= felt_from)[:1]]
        places = [(crane, "first")] * int(is_busy[crane])
        if is_busy[other]:
            places += [(other, n) for n in ("follows", "with_pick") if under_way[n][other] >= 0]
        gone = min(needed + [under_way[name][whose] for whose, name in places]) // 2 * 2
        booked[: len(booked) - gone] = booked[gone:].copy()
        cranes["booked"][crane] -= gone
        for whose, name in places:
            under_way[name][whose] -= gone
        for passed in (cranes["passed"], under_way["passed"]):
            passed[other] = max(0, passed[other] - gone)
