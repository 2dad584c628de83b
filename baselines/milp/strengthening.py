"""Constraint families that keep some optimal schedule, and raise the relaxation."""

from itertools import combinations, pairwise

from pulp import lpSum

from asc_env.model.instance import CRANES
from baselines.milp.model import Linear, Model, Slot
from baselines.milp.routes import identical_jobs


def crane_load(model: Model) -> None:
    """The makespan covers a crane's first wait, its work, its empty travel and what follows."""
    if model.instance.objective != "makespan":
        return
    for crane in CRANES:
        if slots := model.slots_of(crane):
            model.add("load", model.costs[0] >= lpSum(_load(model, slot) for slot in slots))


def _load(model: Model, slot: Slot) -> Linear:
    return (
        slot.least(lambda leg: leg.earliest) * slot.first
        + lpSum(travel * follows for _, travel, follows in _arrivals(model, slot))
        + slot.chosen(lambda leg: leg.duration)
        + slot.least(lambda leg: leg.tail) * slot.last
    )


def earliest_start(model: Model) -> None:
    """A subtask starts no sooner than its route, or whichever subtask it follows, allows."""
    for slot in model.slots.values():
        if len(model.routes[slot.job]) > 1:
            model.add("route_start", slot.start >= slot.chosen(lambda leg: leg.earliest))
        own = slot.least(lambda leg: leg.earliest)
        after = lpSum(
            max(own, earlier.least(lambda leg: leg.earliest_end) + travel) * follows
            for earlier, travel, follows in _arrivals(model, slot)
        )
        model.add("chain_start", slot.start >= own * slot.first + after)


def _arrivals(model: Model, slot: Slot) -> list[tuple[Slot, float, Linear]]:
    """Each possible predecessor, the least empty travel from it, and its binary."""
    pace = model.block.seconds_per_bay
    return [
        (other, pace * other.destination.least_distance(slot.origin), model.follows[other, slot])
        for other in model.slots_of(slot.crane)
        if other is not slot
    ]


def no_two_cycles(model: Model) -> None:
    """A trip out and a trip back need no empty travel, so the relaxation would pair them off."""
    for crane in CRANES:
        for one, other in combinations(model.slots_of(crane), 2):
            model.add("two_cycle", model.follows[one, other] + model.follows[other, one] <= 1)


def identical_jobs_in_order(model: Model) -> None:
    """Each crane takes the subtasks of identical jobs in the order of the job list."""
    for group in identical_jobs(model.instance):
        for crane in model.routes[group[0]][0]:
            slots = [model.slots[job, crane] for job in group]
            for earlier, later in pairwise(slots):
                back = earlier.destination.least_distance(later.origin)
                travel = back * model.block.seconds_per_bay
                model.add("symmetry", later.start >= earlier.end + travel)
            backwards = (model.follows[later, earlier] for earlier, later in combinations(slots, 2))
            model.add("symmetry", lpSum(backwards) == 0)


STRENGTHENING = (crane_load, earliest_start, no_two_cycles, identical_jobs_in_order)
