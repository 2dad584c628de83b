"""The constraint families that make a solution a valid schedule."""

from itertools import permutations

from pulp import lpSum

from asc_env.model.block import CRANES
from baselines.milp.horizon import job_target
from baselines.milp.model import Model
from baselines.milp.routes import handover_seconds
from baselines.milp.strengthening import STRENGTHENING


def add_constraints(model: Model) -> None:
    for family in REQUIRED + STRENGTHENING if model.strengthened else REQUIRED:
        family(model)


def objective(model: Model) -> None:
    """Minimise the makespan or the mean cost of a job.

    It has no constant, which PuLP 3 would leave out of HiGHS's bound and of exported files.
    """
    if model.instance.objective == "makespan":
        model.problem.setObjective(lpSum(model.costs[:1]))
    else:
        model.problem.setObjective(lpSum(model.costs) / len(model.costs))
    for slot in model.slots.values():
        target = job_target(model.instance, slot.job)
        if target is not None and slot.least(lambda leg: leg.tail) == 0:
            model.add("cost", model.costs[slot.job] >= slot.end - target)


def route_choice(model: Model) -> None:
    """With flexible relay, each job takes one route, which sets its subtasks' bays."""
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


def release(model: Model) -> None:
    for slot in model.slots.values():
        if released := model.instance.jobs[slot.job].release:
            model.add("release", slot.start >= released)


def duration(model: Model) -> None:
    """A subtask is a pick, loaded travel and a drop. The crane may wait in between."""
    for slot in model.slots.values():
        model.add("duration", slot.end - slot.start >= slot.chosen(lambda leg: leg.duration))


def sequence(model: Model) -> None:
    """A crane's subtasks form one chain. Time rules out cycles, since every subtask takes some."""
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


def empty_travel(model: Model) -> None:
    """A crane must get to each pick, from its start bay or from its last drop."""
    pace = model.block.seconds_per_bay
    for slot in model.slots.values():
        for bays in slot.origin.distances(model.start_bay(slot.crane)):
            model.add_unless("first_travel", lpSum([slot.start, -pace * bays]), 1 - slot.first)
    for (earlier, later), follows in model.follows.items():
        for bays in later.origin.distances(earlier.destination):
            model.add_unless("travel", later.start - earlier.end - pace * bays, 1 - follows)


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
    """Of two operations that are too close, one starts a clearance after the other ends."""
    block = model.block
    for sea, land, sea_first, land_first in model.conflicts:
        overlap = block.safety_bays - (land.bay.value - sea.bay.value)
        gap = block.handling_seconds + overlap * block.seconds_per_bay
        for earlier, later, excuses in (
            (sea, land, 1 - sea_first),
            (land, sea, sea_first if land_first is None else 1 - land_first),
        ):
            family = f"interference_{earlier.letter}{later.letter}"
            model.add_unless(family, later.start - earlier.start - gap, excuses)
        if land_first is not None:
            unused = 2 - sea.slot.used - land.slot.used
            model.add("one_order", sea_first + land_first <= 1)
            model.add_unless("apart", lpSum([-overlap]), sea_first + land_first + unused)


REQUIRED = (
    objective,
    route_choice,
    release,
    duration,
    sequence,
    empty_travel,
    handover,
    interference,
)
