"""Constraint families that keep some optimal schedule, and raise the relaxation.

None needs travel to be linear. Each counts only least times, so a closed period can make it weaker,
but not wrong. What one assumes beyond that is in its docstring.
"""

from itertools import combinations

from pulp import lpSum

from asc_env.model.block import CRANES, Crane
from baselines.milp.model import Model, Slot
from baselines.milp.precedence import ancestors
from baselines.milp.timing import Linear, least_trip_seconds


def crane_load(model: Model) -> None:
    """The makespan covers a crane's first wait, its work, its empty travel and what follows."""
    if model.objective.is_mean:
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
    """Each possible predecessor, the least empty travel from it, and its binary.

    It assumes that a longer trip is never quicker.
    """
    return [
        (
            other,
            least_trip_seconds(model.block, other.destination, slot.origin),
            model.follows[other, slot],
        )
        for other in model.slots_of(slot.crane)
        if other is not slot
    ]


def no_two_cycles(model: Model) -> None:
    """A trip out and a trip back need no empty travel, so the relaxation would pair them off."""
    for crane in CRANES:
        for one, other in combinations(model.slots_of(crane), 2):
            model.add("two_cycle", model.follows[one, other] + model.follows[other, one] <= 1)


def after_in_order(model: Model) -> None:
    """A crane never takes a job before one that it waits for, however indirectly."""
    awaited = ancestors(model.instance)
    for (one, other), follows in model.follows.items():
        if other.job in awaited[one.job]:
            model.add("after_next", follows <= 0)
            if (one, other) in model.precedes or (other, one) in model.precedes:
                model.add("after_order", model.before(one, other) <= 0)


def pair_order(model: Model) -> None:
    """Of two subtasks of one crane, the later waits for the earlier, whatever runs in between.

    It assumes that a trip is never quicker with stops on the way.
    """
    for pair in model.precedes:
        for earlier, later in (pair, pair[::-1]):
            before = model.before(earlier, later)
            trip = least_trip_seconds(model.block, earlier.destination, later.origin)
            model.add_unless("pair_order", later.start - earlier.end - trip, 1 - before)
            model.add("next_is_later", model.follows[earlier, later] <= before)


def work_before(model: Model) -> None:
    """A subtask starts after all the work that its crane does before it."""
    if not model.orders_every_pair:
        return
    for crane in CRANES:
        slots = model.slots_of(crane)
        begins = min((slot.least(lambda leg: leg.earliest) for slot in slots), default=0)
        for slot in slots:
            work = lpSum(
                other.least(lambda leg: leg.duration) * model.before(other, slot)
                for other in slots
                if other is not slot
            )
            model.add("work_before", slot.start >= begins + work)


def swappable_in_order(model: Model) -> None:
    """Subtasks that could swap places keep one order. `symmetry` says what that assumes."""

    def before(crane: Crane, one: int, other: int) -> Linear:
        return model.before(model.slots[one, crane], model.slots[other, crane])

    for crane, one, other, settled in model.swappable:
        if settled:
            model.add("symmetry", before(crane, one, other) == 1)
        else:
            # A difference, because PuLP 4 takes `==` between two variables to ask for identity.
            model.add("symmetry", before("sea", one, other) - before("land", one, other) == 0)


STRENGTHENING = (
    crane_load,
    earliest_start,
    no_two_cycles,
    after_in_order,
    pair_order,
    work_before,
    swappable_in_order,
)
