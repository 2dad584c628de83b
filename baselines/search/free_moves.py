"""The moves that no vehicle waits for: from the handshake bay into a stack.

If that bay has room for all, such a move can go last at no cost. So the beam leaves them out.
"""

from asc_env.kernel.assumptions import may_use
from asc_env.kernel.objectives import VEHICLE_WAIT
from asc_env.kernel.yard import NEVER, Yard


def without_free_moves(yard: Yard) -> Yard:
    """A yard at time 0 in which the jobs with such a move end at the handshake bay."""
    block, jobs = yard.block, yard.jobs.copy()
    if block["objective"] != VEHICLE_WAIT or block["flexible"] or block["capacity"] != NEVER:
        return yard
    free = (jobs["collect"] == NEVER) & (jobs["n_followers"] == 0)
    free &= (jobs["first_stop"] != jobs["destination"]) & may_use(block, "free moves last")
    jobs["destination"][free], jobs["drop"][free] = block["handshake"], block["handling"]
    return yard._replace(jobs=jobs)
