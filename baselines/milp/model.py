"""The variables of both models, and the means to add rows. Times are seconds."""

import math
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations, permutations, product
from typing import Any, NamedTuple

import pulp

from asc_env import Instance, Schedule
from asc_env.model.block import CRANES, Crane
from asc_env.model.remainder import settled_of
from baselines.milp.horizon import horizon, latest_finishes
from baselines.milp.objectives import objective_of
from baselines.milp.routes import Leg, routes_by_job
from baselines.milp.symmetry import swappable_pairs
from baselines.milp.timing import (
    Bay,
    Linear,
    Period,
    closed_periods,
    fixed_bay,
    held_places,
    outage_periods,
    overlap,
    trip_seconds,
)

Variable = Any

_ROUNDING = 1e-9


class OutOfTimeError(Exception):
    """The deadline passed while the model was being built."""


class Length(NamedTuple):
    """The seconds of a pick or a drop. A job's own time may hold on only some of its routes."""

    value: Linear
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Slot:
    """What one crane does for one job: a subtask, or nothing on some flexible routes."""

    name: str
    job: int
    crane: Crane
    options: list[tuple[Linear, Leg]]  # each route that uses it: its binary, and the leg
    optional: bool
    origin: Bay
    destination: Bay
    pick_seconds: Length
    drop_seconds: Length
    start: Variable  # of the pick
    end: Variable  # of the drop
    first: Variable
    last: Variable

    @property
    def used(self) -> Linear:
        return self.chosen(lambda _: 1) if self.optional else 1

    def chosen(self, quantity: Callable[[Leg], float]) -> Linear:
        """A quantity of the leg that is chosen, or 0 if there is none."""
        return pulp.lpSum(quantity(leg) * taken for taken, leg in self.options)

    def least(self, quantity: Callable[[Leg], float]) -> float:
        return min(quantity(leg) for _, leg in self.options)


class Operation(NamedTuple):
    slot: Slot
    letter: str  # the paper's: S for a pick, T for a drop
    bay: Bay
    start: Linear
    seconds: Linear


class Conflict(NamedTuple):
    """Two operations that may be too close, and the binaries that order them."""

    sea: Operation
    land: Operation
    sea_first: Variable
    land_first: Variable | None  # None if they always conflict: then it is `1 - sea_first`


class Closure(NamedTuple):
    """A period in which an operation or a whole subtask may not be under way."""

    slot: Slot
    start: Linear
    end: Linear
    periods: dict[Leg, Period]
    before: Linear  # the binary for its side, or 0 if the period begins too soon for that


class Bringer(NamedTuple):
    """A vehicle that brings a container, and may have to wait."""

    slot: Slot
    wait: Variable
    placed: Linear  # the binary for leaving it in a buffer place, or 0 if there is none
    ahead: dict[Slot, Linear]  # for those that came before: a binary for being still there then


class Model:
    """A PuLP problem and its variables. `known`, a schedule, narrows the strengthened model."""

    def __init__(
        self,
        instance: Instance,
        strengthened: bool,
        known: Schedule | None = None,
        deadline: float = math.inf,
    ) -> None:
        self.instance, self.block, self.strengthened = instance, instance.block, strengthened
        self.objective = objective_of(instance)
        self.problem = pulp.LpProblem("twin_asc", pulp.LpMinimize)
        self.variable_count = 0
        self.row_counts: Counter[str] = Counter()
        self._deadline = deadline

        self.routes = routes_by_job(instance)
        self.horizon = horizon(instance, self.routes)
        self._latest = latest_finishes(instance, self.routes, known)
        self._job_of_route: dict[str, int] = {}  # by the name of its binary
        self.taken = [self._route_binaries(job) for job in range(len(instance.jobs))]
        self.slots = {
            (job, crane): self._slot(job, crane)
            for job, crane in product(range(len(instance.jobs)), CRANES)
            if any(crane in route for route in self.routes[job])
        }
        self.follows = {
            (earlier, later): self._binary(f"next_{earlier.name}_{later.name}")
            for crane in CRANES
            for earlier, later in permutations(self.slots_of(crane), 2)
        }
        self.ranks = self._ranks()
        takers = settled_of(instance).takers
        self.taken_over = [s for s in self.slots.values() if instance.jobs[s.job].id in takers]
        self.handovers = self._limited_handovers()
        self.swappable = swappable_pairs(instance) if strengthened else []
        self.precedes = {
            (one, other): self._binary(f"before_{one.name}_{other.name}")
            for one, other in self._pairs_to_order()
        }
        self.conflicts = [
            self._conflict(sea, land)
            for sea, land in product(self._operations("sea"), self._operations("land"))
            # The handover keeps a job's own operations far enough apart.
            if sea.slot.job != land.slot.job and overlap(self.block, sea.bay.high, land.bay.low) > 0
        ]
        self.closures = [each for crane in CRANES for each in self._closures(crane)]
        self.early_drops: dict[tuple[Slot, float], Variable] = {}
        self.costs = self._costs()
        self.bringers = [each for crane in CRANES for each in self._bringers(crane)]

    def slots_of(self, crane: Crane) -> list[Slot]:
        return [slot for slot in self.slots.values() if slot.crane == crane]

    def slots_of_job(self, job: int) -> list[Slot]:
        return [self.slots[job, crane] for crane in CRANES if (job, crane) in self.slots]

    def before(self, one: Slot, other: Slot) -> Linear:
        """1 if `one` comes at any time before `other`, for the pairs in `precedes`."""
        return self.precedes[one, other] if one.job < other.job else 1 - self.precedes[other, one]

    @property
    def orders_every_pair(self) -> bool:
        """That raises the bound on a mean a great deal, and only slows a makespan down."""
        return self.strengthened and self.objective.is_mean and self.block.relay == "fixed"

    def drops_before(self, slot: Slot, time: float) -> Variable:
        """A new binary, which must be 1 if the slot's drop starts before `time`."""
        early = self._binary(f"drop{len(self.early_drops)}_{slot.name}")
        self.early_drops[slot, time] = early
        self.add_unless("early_drop", slot.end - slot.drop_seconds.value - time, early)
        return early

    def start_bay(self, crane: Crane) -> Bay:
        return fixed_bay(self.block.start_bays[CRANES.index(crane)])

    def add(self, family: str, row: Any) -> None:
        if time.monotonic() > self._deadline:
            raise OutOfTimeError
        self.row_counts[family] += 1
        self.problem += row, f"{family}_{self.row_counts[family]}"

    def add_unless(self, family: str, slack: Linear, unless: Linear) -> None:
        """Require `slack >= 0` if `unless`, a sum of binaries, is 0."""
        if self.strengthened:
            big_m = -self._least_value(slack)
        else:
            big_m = self.horizon + trip_seconds(self.block, self.block.land_end)
        if big_m > _ROUNDING:
            self.add(family, slack + big_m * unless >= 0)

    def _least_value(self, expression: Linear) -> float:
        least, routes = float(expression.constant), defaultdict(list)
        for variable, factor in expression.items():
            if (job := self._job_of_route.get(variable.name)) is None:
                least += factor * (variable.lowBound if factor > 0 else variable.upBound)
            else:
                routes[job].append(factor)
        for job, factors in routes.items():  # exactly one is taken
            least += min(factors if len(factors) == len(self.routes[job]) else [0, *factors])
        return least

    def _variable(self, name: str, low: float, high: float | None, kind: str = "Continuous") -> Any:
        self.variable_count += 1
        return self.problem.add_variable(name, low, high, kind)

    def _binary(self, name: str) -> Variable:
        return self._variable(name, 0, 1, "Integer")

    def _route_binaries(self, job: int) -> list[Linear]:
        count = len(self.routes[job])
        names = [f"route_{job}_{index}" for index in range(count)]
        self._job_of_route |= dict.fromkeys(names, job)
        return [1] if count == 1 else [self._binary(name) for name in names]

    def _slot(self, job: int, crane: Crane) -> Slot:
        name, routes = f"{crane}{job}", self.routes[job]
        options = [
            (taken, route[crane])
            for taken, route in zip(self.taken[job], routes, strict=True)
            if crane in route
        ]
        legs, optional = [leg for _, leg in options], len(options) < len(routes)
        start = end = (0.0, self.horizon)
        if self.strengthened:
            # A slot that is not used takes no time, and must not hold up its job.
            release = self.instance.jobs[job].release
            unused = [Leg(0, 0, release, release, 0, 0, 0, 0)] if optional else []
            start, end = _windows(legs + unused, self._latest[job])
        return Slot(
            name,
            job,
            crane,
            options,
            optional,
            self._bay(f"from_{name}", [(taken, leg.origin) for taken, leg in options]),
            self._bay(f"to_{name}", [(taken, leg.destination) for taken, leg in options]),
            self._length(f"pick_{name}", [leg.pick_seconds for leg in legs]),
            self._length(f"drop_{name}", [leg.drop_seconds for leg in legs]),
            self._variable(f"start_{name}", *start),
            self._variable(f"finish_{name}", *end),
            self._binary(f"first_{name}"),
            self._binary(f"last_{name}"),
        )

    def _bay(self, name: str, options: list[tuple[Linear, int]]) -> Bay:
        low, high = min(bay for _, bay in options), max(bay for _, bay in options)
        if low == high:
            return fixed_bay(low)
        choices: dict[int, Linear] = defaultdict(int)
        for taken, bay in options:
            if bay > low:
                choices[bay] += taken
        choices[low] = 1 - pulp.lpSum(choices.values())  # also if the slot is not used
        return Bay(self._variable(name, low, high, "Integer"), low, high, choices)

    def _length(self, name: str, lengths: list[float]) -> Length:
        low, high = min(lengths), max(lengths)
        return Length(low if low == high else self._variable(name, low, high), low, high)

    def _ranks(self) -> list[dict[Slot, Variable]]:
        """For each crane's moves within one bay, if there are several: their places in line."""
        groups = defaultdict(list)
        for slot in self.slots.values():
            job = self.instance.jobs[slot.job]
            if job.origin == job.destination:
                groups[slot.crane, job.origin].append(slot)
        return [
            {slot: self._variable(f"rank_{slot.name}", 0, len(group) - 1) for slot in group}
            for group in groups.values()
            if len(group) > 1
        ]

    def _limited_handovers(self) -> list[tuple[Slot, Slot]]:
        """Who drops and who picks each container at the handshake bay, if they could fill it."""
        if self.block.handshake_capacity is None:
            return []
        handovers = [
            (self.slots[job, cranes[0]], self.slots[job, cranes[1]])
            for job, routes in enumerate(self.routes)
            if len(cranes := list(routes[0])) == 2
        ]
        most = len(handovers) + len(self.taken_over) + held_places(self.instance)[0]
        return handovers if most > self.block.handshake_capacity else []

    def _pairs_to_order(self) -> list[tuple[Slot, Slot]]:
        swappable = {
            (crane, frozenset((pair.one, pair.other)))
            for pair in self.swappable
            for crane in ([pair.crane] if pair.settled else CRANES)
        }
        stocked = {giver.job for giver, _ in self.handovers}
        stocked |= {slot.job for slot in self.taken_over if stocked}
        return [
            (one, other)
            for crane in CRANES
            for one, other in combinations(self.slots_of(crane), 2)
            if self.orders_every_pair
            or (crane, frozenset((one.job, other.job))) in swappable
            or {one.job, other.job} <= stocked
        ]

    def _operations(self, crane: Crane) -> list[Operation]:
        operations = []
        for slot in self.slots_of(crane):
            pick, drop = slot.pick_seconds.value, slot.drop_seconds.value
            operations.append(Operation(slot, "S", slot.origin, slot.start, pick))
            operations.append(Operation(slot, "T", slot.destination, slot.end - drop, drop))
        return operations

    def _closures(self, crane: Crane) -> Iterator[Closure]:
        instance = self.instance
        for slot, letter, _, start, seconds in self._operations(crane):
            job, is_drop = instance.jobs[slot.job], letter == "T"
            bays = {leg: leg.destination if is_drop else leg.origin for _, leg in slot.options}
            closed = {leg: closed_periods(instance, job, crane, bays[leg], is_drop) for leg in bays}
            yield from self._closures_of(slot, letter, start, start + seconds, closed)
        for slot in self.slots_of(crane):
            closed = {
                leg: outage_periods(instance, crane, leg.origin, leg.destination)
                for _, leg in slot.options
            }
            yield from self._closures_of(slot, "outage", slot.start, slot.end, closed)

    def _closures_of(
        self, slot: Slot, kind: str, start: Linear, end: Linear, closed: dict[Leg, list[Period]]
    ) -> Iterator[Closure]:
        for index, periods in enumerate(zip(*closed.values(), strict=True)):
            if any(period.end for period in periods):
                has_sides = any(period.start >= 0 for period in periods)
                before = self._binary(f"early{index}_{kind}_{slot.name}") if has_sides else 0
                yield Closure(slot, start, end, dict(zip(closed, periods, strict=True)), before)

    def _conflict(self, sea: Operation, land: Operation) -> Conflict:
        def before(earlier: Operation, later: Operation) -> Variable:
            mode = earlier.letter + later.letter
            return self._binary(f"{mode}_{earlier.slot.name}_{later.slot.name}")

        avoidable = overlap(self.block, sea.bay.low, land.bay.high) <= 0
        certain = not (avoidable or sea.slot.optional or land.slot.optional)
        return Conflict(sea, land, before(sea, land), None if certain else before(land, sea))

    def _costs(self) -> list[Variable]:
        """The variable that bounds each job's cost. For the makespan, all share one."""
        name, count = self.instance.objective, len(self.instance.jobs)
        if not self.objective.is_mean:
            return [self._variable(name, 0, None)] * count
        return [self._variable(f"{name}_{job}", 0, None) for job in range(count)]

    def _bringers(self, crane: Crane) -> Iterator[Bringer]:
        """Those at the crane's I/O point, if they count. The first few find a free place."""
        if not self.objective.counts_bringers:
            return
        jobs, point = self.instance.jobs, self.block.io_point(crane)
        line = [slot for slot in self.slots_of(crane) if jobs[slot.job].origin == point]
        line.sort(key=lambda slot: jobs[slot.job].release)
        places = self.block.buffer_places[CRANES.index(crane)]
        for turn, slot in enumerate(line[places:], places):
            ahead = {
                other: self._binary(f"there_{other.name}_{slot.name}") if places > 1 else 0
                for other in (line[:turn] if places else [])
            }
            placed = self._binary(f"placed_{slot.name}") if places else 0
            yield Bringer(slot, self._variable(f"wait_{slot.name}", 0, None), placed, ahead)


def _windows(legs: list[Leg], latest: float) -> list[tuple[float, float]]:
    """The ranges of a slot's start and of its end, if its job must be done by `latest`."""
    windows = [
        (min(leg.earliest for leg in legs), max(latest - leg.tail - leg.duration for leg in legs)),
        (min(leg.earliest_end for leg in legs), max(latest - leg.tail for leg in legs)),
    ]
    # Times have three decimals. The rest is noise, which could turn a point into an empty range.
    return [(round(low, 3), round(high, 3)) for low, high in windows]
