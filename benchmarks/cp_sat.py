"""A CP-SAT model of the fixed bay and the makespan, to measure the search against.

Each crane has a circuit and a load row. Times are integers, in the largest unit that divides
them all.
"""

import math
import time
from itertools import permutations, product
from typing import NamedTuple

from ortools.sat.python import cp_model

from asc_env import Block, InputError, Instance, Job, Schedule, Subtask
from asc_env.model.block import CRANES, Crane
from asc_env.model.instance import real_moves
from asc_env.model.values import to_seconds, to_ticks


class _Leg(NamedTuple):
    job: str
    crane: Crane
    origin: int
    destination: int
    pick: cp_model.IntVar
    drop: cp_model.IntVar
    earliest: int  # when its pick can start
    tail: int  # how long its job still takes after it


def solve(
    instance: Instance, time_limit: float, workers: int = 2
) -> tuple[Schedule | None, bool, float]:
    """The best schedule found, whether it is proven, and the seconds taken, building included."""
    if rules := real_moves(instance):
        raise InputError(f"the CP-SAT model does not support {' or '.join(rules)}")
    if (instance.block.relay, instance.objective) != ("fixed", "makespan"):
        raise InputError("the CP-SAT model supports only the fixed bay and the makespan")
    began = time.perf_counter()
    model = _Model(instance)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.max_time_in_seconds = max(0, time_limit - (time.perf_counter() - began))
    status = solver.solve(model.cp)
    schedule = model.schedule(solver) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    return schedule, status == cp_model.OPTIMAL, time.perf_counter() - began


class _Model:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.block, self.cp = instance, instance.block, cp_model.CpModel()
        pace, handling = to_ticks(self.block.seconds_per_bay), to_ticks(self.block.handling_seconds)
        releases = [to_ticks(job.release) for job in instance.jobs]
        self.unit = math.gcd(pace, handling, *releases)
        self.pace, self.handling = pace // self.unit, handling // self.unit
        longest_operation = self.block.land_end * self.pace + self.handling
        self.horizon = max(releases) // self.unit + 4 * len(releases) * longest_operation
        self.makespan = self.cp.new_int_var(0, self.horizon, "makespan")

        self.legs = [leg for job in instance.jobs for leg in self._add_job(job)]
        for crane in CRANES:
            self._add_circuit(crane)
        self._add_interference()
        self.cp.minimize(self.makespan)

    def schedule(self, solver: cp_model.CpSolver) -> Schedule:
        subtasks = [
            Subtask(
                leg.job,
                leg.crane,
                leg.origin,
                leg.destination,
                to_seconds(solver.value(leg.pick) * self.unit),
                to_seconds(solver.value(leg.drop) * self.unit),
            )
            for leg in self.legs
        ]
        return Schedule(self.instance, tuple(sorted(subtasks, key=lambda subtask: subtask.pick)))

    def _travel(self, origin: int, destination: int) -> int:
        return abs(destination - origin) * self.pace

    def _work(self, origin: int, destination: int) -> int:
        return 2 * self.handling + self._travel(origin, destination)

    def _of(self, crane: Crane) -> list[_Leg]:
        return [leg for leg in self.legs if leg.crane == crane]

    def _add_job(self, job: Job) -> list[_Leg]:
        handover = self.block.safety_bays * self.pace
        ready = to_ticks(job.release) // self.unit
        legs: list[_Leg] = []
        for crane, origin, destination in _split(job, self.block):
            ready = max(ready, self._travel(self.block.start_bays[CRANES.index(crane)], origin))
            pick, drop = (self.cp.new_int_var(ready, self.horizon, "") for _ in range(2))
            self.cp.add(drop >= pick + self.handling + self._travel(origin, destination))
            if legs:
                self.cp.add(pick >= legs[0].drop + self.handling + handover)
            last = destination == job.destination
            tail = 0 if last else handover + self._work(destination, job.destination)
            legs.append(_Leg(job.id, crane, origin, destination, pick, drop, ready, tail))
            ready += self._work(origin, destination) + handover
        self.cp.add(self.makespan >= legs[-1].drop + self.handling)
        return legs

    def _add_circuit(self, crane: Crane) -> None:
        """Node 0 is the crane's start, and its end."""
        nodes = list(enumerate(self._of(crane), 1))
        if not nodes:
            return
        arcs, load = [], []
        for node, leg in nodes:
            first, last = self.cp.new_bool_var(""), self.cp.new_bool_var("")
            arcs += [(0, node, first), (node, 0, last)]
            work = self._work(leg.origin, leg.destination)
            load.append(leg.earliest * first + work + leg.tail * last)
        for (node, earlier), (successor, later) in permutations(nodes, 2):
            follows, empty = (
                self.cp.new_bool_var(""),
                self._travel(earlier.destination, later.origin),
            )
            arcs.append((node, successor, follows))
            self.cp.add(later.pick >= earlier.drop + self.handling + empty).only_enforce_if(follows)
            load.append(empty * follows)
        self.cp.add_circuit(arcs)
        self.cp.add(self.makespan >= sum(load))

    def _add_interference(self) -> None:
        for sea, land in product(self._of("sea"), self._of("land")):
            if sea.job == land.job:
                continue  # the handover keeps them apart
            for (sea_bay, sea_start), (land_bay, land_start) in product(
                [(sea.origin, sea.pick), (sea.destination, sea.drop)],
                [(land.origin, land.pick), (land.destination, land.drop)],
            ):
                clearance = (self.block.safety_bays - (land_bay - sea_bay)) * self.pace
                if clearance > 0:
                    sea_first, gap = self.cp.new_bool_var(""), self.handling + clearance
                    self.cp.add(land_start >= sea_start + gap).only_enforce_if(sea_first)
                    self.cp.add(sea_start >= land_start + gap).only_enforce_if(~sea_first)


def _split(job: Job, block: Block) -> list[tuple[Crane, int, int]]:
    handshake = block.handshake_bay
    if job.origin < handshake < job.destination:
        return [("sea", job.origin, handshake), ("land", handshake, job.destination)]
    if job.destination < handshake < job.origin:
        return [("land", job.origin, handshake), ("sea", handshake, job.destination)]
    crane: Crane = "sea" if min(job.origin, job.destination) < handshake else "land"
    return [(crane, job.origin, job.destination)]
