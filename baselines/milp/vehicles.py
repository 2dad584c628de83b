"""The constraint families for the vehicles and the buffer places at the I/O points."""

from pulp import lpSum

from asc_env.model.block import CRANES
from baselines.milp.model import Model, Slot
from baselines.milp.timing import Linear, buffer_at


def buffer_places(model: Model) -> None:
    """No more containers stand at an I/O point than it has places.

    Their number falls only at a collection, so it is enough to count them just before each. Where
    no place is left at all, the drop has a closed period instead.
    """
    jobs = model.instance.jobs
    for crane in CRANES:
        point = model.block.io_point(crane)
        places, settled = buffer_at(model.instance, point)
        collects = {
            slot: jobs[slot.job].collect or 0
            for slot in model.slots_of(crane)
            if jobs[slot.job].destination == point
        }
        for time in sorted({*collects.values(), *settled} - {0}):
            free = places - sum(collect >= time for collect in settled)
            rivals = [slot for slot, collect in collects.items() if collect >= time]
            if 0 < free < len(rivals):
                model.add("buffer", lpSum(model.drops_before(s, time) for s in rivals) <= free)


def bringers_wait(model: Model) -> None:
    """A vehicle waits for its own pick, or until those that came before it leave a place free."""
    for slot, wait, placed, ahead in model.bringers:
        leaves = model.instance.jobs[slot.job].release + wait
        model.add_unless("own_pick", leaves - _picked(slot), placed)
        for other, still_there in ahead.items():
            model.add_unless("free_place", leaves - _picked(other), 1 - placed + still_there)
        if (places := model.block.buffer_places[CRANES.index(slot.crane)]) > 1:
            model.add("still_there", lpSum(ahead.values()) <= (places - 1) * placed)


def _picked(slot: Slot) -> Linear:
    return slot.start + slot.pick_seconds.value
