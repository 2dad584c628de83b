"""The constraint families that make a solution a valid schedule."""

from itertools import permutations, product

from pulp import lpSum

from asc_env.model.block import CRANES
from baselines.milp.model import Model, Slot
from baselines.milp.objectives import target_of
from baselines.milp.precedence import predecessors
from baselines.milp.strengthening import STRENGTHENING
from baselines.milp.timing import (
    Linear,
    clearance_terms,
    handover_seconds,
    held_places,
    overlap,
    trip_terms,
)
from baselines.milp.vehicles import bringers_wait, buffer_places


def add_constraints(model: Model) -> None:
    for family in REQUIRED + STRENGTHENING if model.strengthened else REQUIRED:
        family(model)


def objective(model: Model) -> None:
    """Minimise the makespan or the weighted mean of the costs.

    It has no constant, which PuLP 3 would leave out of HiGHS's bound and of exported files.
    """
    if model.objective.is_mean:
        costs = [*enumerate(model.costs), *((each.slot.job, each.wait) for each in model.bringers)]
        total = lpSum(model.instance.jobs[job].weight * cost for job, cost in costs)
        model.problem.setObjective(total / model.instance.total_weight)
    else:
        model.problem.setObjective(lpSum(model.costs[:1]))
    for slot in model.slots.values():
        target = target_of(model.instance, model.instance.jobs[slot.job])
        if target is not None and slot.least(lambda leg: leg.tail) == 0:
            model.add("cost", model.costs[slot.job] >= slot.end - target)


def route_choice(model: Model) -> None:
    """Each job takes one route, which sets its subtasks' bays and handling times."""
    for taken in model.taken:
        if len(taken) > 1:
            model.add("route", lpSum(taken) == 1)
    for slot in model.slots.values():
        for bay, chosen in (
            (slot.origin, slot.chosen(lambda leg: leg.origin)),
            (slot.destination, slot.chosen(lambda leg: leg.destination)),
        ):
            if bay.low < bay.high:
                model.add("bay", bay.value == chosen + bay.low * (1 - slot.used))
        for length, chosen in (
            (slot.pick_seconds, slot.chosen(lambda leg: leg.pick_seconds)),
            (slot.drop_seconds, slot.chosen(lambda leg: leg.drop_seconds)),
        ):
            if length.low < length.high:
                model.add("handling", length.value == chosen + length.low * (1 - slot.used))


def open_periods(model: Model) -> None:
    """Work ends before a closed period or starts after it, as a pick does its release."""
    for slot, start, end, periods, before in model.closures:
        opens = lpSum(periods[leg].end * taken for taken, leg in slot.options)
        model.add_unless("open", start - opens, before + 1 - slot.used)
        if any(period.start >= 0 for period in periods.values()):
            closes = lpSum(periods[leg].start * taken for taken, leg in slot.options)
            model.add_unless("open", closes - end, 1 - before)


def precedence(model: Model) -> None:
    """A job starts after those in its `after` end. A slot that is not used can always oblige."""
    for job, earlier in predecessors(model.instance).items():
        for other in earlier:
            for before, after in product(model.slots_of_job(other), model.slots_of_job(job)):
                may_be_first = (
                    after.origin.low <= model.instance.jobs[job].origin <= after.origin.high
                )
                if may_be_first and before.least(lambda leg: leg.tail) == 0:
                    model.add("after", after.start - before.end >= 0)


def duration(model: Model) -> None:
    """A subtask is a pick, loaded travel and a drop. The crane may wait in between."""
    for slot in model.slots.values():
        model.add("duration", slot.end - slot.start >= slot.chosen(lambda leg: leg.duration))


def sequence(model: Model) -> None:
    """A crane's subtasks form one chain. Time rules out every cycle that leaves a bay."""
    for crane in CRANES:
        slots = model.slots_of(crane)
        firsts = lpSum(slot.first for slot in slots)
        if not all(slot.optional for slot in slots):
            model.add("first", firsts == 1)
        elif slots:
            model.add("first", firsts <= 1)
            for slot in slots:
                model.add("first", firsts >= slot.used)
        for slot in slots:
            others = [other for other in slots if other is not slot]
            before = lpSum(model.follows[other, slot] for other in others)
            after = lpSum(model.follows[slot, other] for other in others)
            model.add("predecessor", slot.first + before == slot.used)
            model.add("successor", slot.last + after == slot.used)


def no_cycle_within_a_bay(model: Model) -> None:
    """Such moves may take no time, so a rank must grow from each to the next."""
    for ranks in model.ranks:
        for earlier, later in permutations(ranks, 2):
            excused = len(ranks) * (1 - model.follows[earlier, later])
            model.add("rank", ranks[later] - ranks[earlier] + excused >= 1)


def empty_travel(model: Model) -> None:
    """A crane must get to each pick, from its start bay or from its last drop.

    The paper prints `+M(1−x)` in this row, where it must be `−M(1−x)`.
    """
    for slot in model.slots.values():
        for trip in trip_terms(model.block, slot.origin, model.start_bay(slot.crane)):
            model.add_unless("first_travel", lpSum([slot.start, -trip]), 1 - slot.first)
    for (earlier, later), follows in model.follows.items():
        for trip in trip_terms(model.block, later.origin, earlier.destination):
            model.add_unless("travel", later.start - earlier.end - trip, 1 - follows)


def handover(model: Model) -> None:
    """A job's second pick waits for its first drop, and for that crane to clear the bay."""
    for job, routes in enumerate(model.routes):
        for order in permutations(CRANES):
            taken = [t for t, r in zip(model.taken[job], routes, strict=True) if tuple(r) == order]
            if not taken:
                continue
            first, second = (model.slots[job, crane] for crane in order)
            slack = second.start - first.end - handover_seconds(model.block)
            if len(taken) == len(routes):
                model.add("handover", slack >= 0)
            else:
                model.add_unless("handover", slack, 1 - lpSum(taken))


def interference(model: Model) -> None:
    """Of two operations that are too close, one starts a clearance after the other ends.

    A crane's start bay has no row, nor have a job's own operations. The first trip and the handover
    cover those, as long as a clearance is no longer than a trip over as many bays.
    """
    block = model.block
    for sea, land, sea_first, land_first in model.conflicts:
        for earlier, later, unless in (
            (sea, land, 1 - sea_first),
            (land, sea, sea_first if land_first is None else 1 - land_first),
        ):
            family = f"interference_{earlier.letter}{later.letter}"
            for clearance in clearance_terms(block, sea.bay, land.bay):
                gap = earlier.seconds + clearance
                model.add_unless(family, later.start - earlier.start - gap, unless)
        if land_first is not None:
            unused = 2 - sea.slot.used - land.slot.used
            spare = lpSum([-overlap(block, sea.bay.value, land.bay.value)])
            model.add("one_order", sea_first + land_first <= 1)
            model.add_unless("apart", spare, sea_first + land_first + unused)


def capacity(model: Model) -> None:
    """A handover's drop finds a free place at the handshake bay.

    No two operations there overlap, so their order alone says how many containers stand. Only the
    strengthened model takes a capacity, and its `pair_order` ties one crane's order to the times.
    """
    sea_first = {
        (sea.slot, sea.letter, land.slot, land.letter): binary
        for sea, land, binary, _ in model.conflicts
    }

    def before_drop(slot: Slot, letter: str, giver: Slot) -> Linear:
        if slot.crane == giver.crane:
            return model.before(slot, giver)
        if slot.crane == "sea":
            return sea_first[slot, letter, giver, "T"]
        return 1 - sea_first[giver, "T", slot, letter]

    held, held_until = held_places(model.instance)
    for giver, _ in model.handovers:
        standing = lpSum(
            before_drop(dropper, "T", giver) - before_drop(picker, "S", giver)
            for dropper, picker in model.handovers
            if dropper is not giver
        )
        standing += lpSum(1 - before_drop(picker, "S", giver) for picker in model.taken_over)
        if held:
            standing += held * model.drops_before(giver, held_until)
        model.add("capacity", standing + 1 <= model.block.handshake_capacity)


REQUIRED = (
    objective,
    route_choice,
    open_periods,
    precedence,
    duration,
    sequence,
    no_cycle_within_a_bay,
    empty_travel,
    handover,
    interference,
    capacity,
    buffer_places,
    bringers_wait,
)
