"""From a schedule to the variables' values, and back."""

from itertools import pairwise

from pulp import value

from asc_env import Schedule, Subtask
from asc_env.model.block import CRANES
from baselines.milp.model import Model, Operation, Slot
from baselines.milp.objectives import target_of
from baselines.milp.symmetry import without_symmetry
from baselines.milp.timetable import timetable
from baselines.milp.timing import Linear, overlap


def read_schedule(model: Model) -> Schedule:
    """The schedule with the solver's routes and orders, and exact times."""
    rough = []
    for job, (routes, taken) in enumerate(zip(model.routes, model.taken, strict=True)):
        shares = [1] if len(routes) == 1 else [binary.varValue for binary in taken]
        for crane, leg in routes[shares.index(max(shares))].items():
            slot, name = model.slots[job, crane], model.instance.jobs[job].id
            pick, drop = slot.start.varValue, slot.end.varValue - leg.drop_seconds
            rough.append(Subtask(name, crane, leg.origin, leg.destination, pick, drop))
    return timetable(model.instance, rough)


def as_modelled(schedule: Schedule) -> Schedule:
    """A schedule that is no worse, and that neither the horizon nor symmetry breaking cuts off."""
    return timetable(schedule.instance, without_symmetry(schedule))


def set_start(model: Model, schedule: Schedule) -> None:
    """Give every variable its value in `schedule`, which must come from `as_modelled`."""
    indices = {job.id: index for index, job in enumerate(model.instance.jobs)}
    subtasks = {model.slots[indices[s.job], s.crane]: s for s in schedule.subtasks}
    _set_routes(model, subtasks)
    _set_times(model, subtasks, schedule)
    _set_sequences(model, subtasks)
    _set_orders(model, subtasks)
    _set_vehicles(model, subtasks, schedule)


def _set_routes(model: Model, subtasks: dict[Slot, Subtask]) -> None:
    for job, routes in enumerate(model.routes):
        legs = [(s.crane, s.origin, s.destination) for k, s in subtasks.items() if k.job == job]
        for taken, route in zip(model.taken[job], routes, strict=True):
            _set(taken, legs == [(c, leg.origin, leg.destination) for c, leg in route.items()])
    for slot in model.slots.values():
        subtask = subtasks.get(slot)
        _set(slot.origin.value, subtask.origin if subtask else slot.origin.low)
        _set(slot.destination.value, subtask.destination if subtask else slot.destination.low)


def _set_times(model: Model, subtasks: dict[Slot, Subtask], schedule: Schedule) -> None:
    finishes = schedule.finishes
    for cost in model.costs:
        _set(cost, 0)
    for slot in model.slots.values():
        job = model.instance.jobs[slot.job]
        start = end = max([job.release, *(finishes[name] for name in job.after)])
        pick, drop = slot.pick_seconds.low, slot.drop_seconds.low
        if subtask := subtasks.get(slot):
            pick, drop = schedule.handling(subtask)
            start, end = subtask.pick, round(subtask.drop + drop, 3)
        _set(slot.pick_seconds.value, pick)
        _set(slot.drop_seconds.value, drop)
        _set(slot.start, start)
        _set(slot.end, end)
        if (target := target_of(model.instance, job)) is not None:
            _set(model.costs[slot.job], max(model.costs[slot.job].varValue, end - target))


def _set_sequences(model: Model, subtasks: dict[Slot, Subtask]) -> None:
    neighbours: set[tuple[Slot, Slot]] = set()
    for crane in CRANES:
        chain = [slot for slot in subtasks if slot.crane == crane]
        neighbours.update(pairwise(chain))
        for slot in model.slots_of(crane):
            _set(slot.first, slot in chain[:1])
            _set(slot.last, slot in chain[-1:])
    for pair, follows in model.follows.items():
        _set(follows, pair in neighbours)
    turns = {slot: turn for turn, slot in enumerate(subtasks)}
    for (one, other), precedes in model.precedes.items():
        _set(precedes, turns[one] < turns[other])
    for ranks in model.ranks:
        for rank, slot in enumerate(sorted(ranks, key=lambda slot: turns.get(slot, 0))):
            _set(ranks[slot], rank)


def _set_orders(model: Model, subtasks: dict[Slot, Subtask]) -> None:
    def bay_and_time(operation: Operation) -> tuple[int, float]:
        _, _, origin, destination, pick, drop = subtasks[operation.slot]
        return (origin, pick) if operation.letter == "S" else (destination, drop)

    for sea, land, sea_first, land_first in model.conflicts:
        lead = 0.0  # of sea over land, if they do conflict
        if sea.slot in subtasks and land.slot in subtasks:
            (sea_bay, sea_time), (land_bay, land_time) = bay_and_time(sea), bay_and_time(land)
            if overlap(model.block, sea_bay, land_bay) > 0:
                lead = land_time - sea_time
        _set(sea_first, lead > 0)
        _set(land_first, lead < 0)
    for slot, start, _, periods, before in model.closures:
        bays = subtasks[slot][2:4] if slot in subtasks else None
        ends = [period.end for leg, period in periods.items() if leg[:2] == bays]
        _set(before, any(round(value(start), 3) < end for end in ends))
    for (slot, time), early in model.early_drops.items():
        _set(early, subtasks[slot].drop < time)


def _set_vehicles(model: Model, subtasks: dict[Slot, Subtask], schedule: Schedule) -> None:
    def picked(slot: Slot) -> float:
        return round(subtasks[slot].pick + schedule.handling(subtasks[slot])[0], 3)

    waits = {wait.job: wait for wait in schedule.vehicle_waits if wait.task == "brings"}
    for slot, wait, placed, ahead in model.bringers:
        vehicle = waits[subtasks[slot].job]
        leaves = round(vehicle.arrival + vehicle.seconds, 3)
        _set(wait, vehicle.seconds)
        _set(placed, is_placed := leaves < picked(slot))
        for other, still_there in ahead.items():
            _set(still_there, is_placed and leaves < picked(other))


def _set(term: Linear | None, number: float) -> None:
    """Terms that the instance decides are plain numbers, or missing, and need no value."""
    if term is not None and not isinstance(term, int | float):
        term.setInitialValue(float(number))
