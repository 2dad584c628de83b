"""From instances to a yard's rows, and from a yard back to instances and schedules."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from asc_env.gc_pause import collector_paused
from asc_env.kernel.assumptions import Problem, has_collections, kept_by, problem_of
from asc_env.kernel.jit import Array, Record
from asc_env.kernel.timing import trip_table
from asc_env.kernel.yard import BLOCK, JOB, LINK, NEVER, NOBODY, OPERATION, Yard
from asc_env.model.block import CRANES, Block
from asc_env.model.instance import Instance
from asc_env.model.job import Job
from asc_env.model.objectives import DEFINITIONS, OBJECTIVES
from asc_env.model.outage import Outage
from asc_env.model.remainder import Settled, settled_of
from asc_env.model.schedule import Schedule, Subtask, Waypoint
from asc_env.model.values import to_seconds, to_ticks
from asc_env.model.vehicles import collection_time


def block_row(problem: Problem) -> Record:
    """The row of a problem's block, with no jobs yet."""
    row, block, objective = np.zeros(1, BLOCK)[0], problem.block, problem.objective
    row["land_end"], row["handshake"] = block.land_end, block.handshake_bay
    row["ticks_per_bay"], row["safety"] = to_ticks(block.seconds_per_bay), block.safety_bays
    trips = trip_table(block)
    row["trips"][: len(trips)], row["pace"] = trips, np.diff(trips).min()
    row["handling"] = row["least_drop"] = to_ticks(block.handling_seconds)
    row["sea_start"], row["land_start"] = block.start_bays
    row["flexible"], row["relays"] = block.relay != "fixed", block.relay != "none"
    row["capacity"] = block.handshake_capacity or NEVER
    row["objective"], row["is_mean"] = OBJECTIVES.index(objective), DEFINITIONS[objective].is_mean
    row["keeps"], row["known_until"] = kept_by(problem), NEVER
    row["typical_subtask"] = block.typical_subtask_ticks
    row["ramp"], row["places"] = to_ticks(block.acceleration_seconds), block.buffer_places
    row["limits_drops"] = bool(block.handshake_capacity) or has_collections(problem)
    row["held"], row["held_until"] = problem.settled.held
    for crane, places in enumerate(block.buffer_places):
        stays = sorted(_stays_of(crane, block, problem.outages, problem.settled))
        row["n_stays"][crane], row["stays"][crane, : len(stays)] = len(stays), stays
        collections = sorted([0] * places + list(problem.settled.collections[crane]))
        row["taken_at_first"][crane, :places] = collections[len(collections) - places :]
    row["has_stays"] = row["n_stays"].any()
    return row


def _stays_of(
    crane: int, block: Block, outages: Sequence[Outage], settled: Settled
) -> Iterator[tuple[int, int, int, bool]]:
    """Those that bind the crane, as rows of STAY."""
    name = CRANES[crane]
    for outage in outages:
        if outage.crane == name:
            yield to_ticks(outage.start), to_ticks(outage.end), block.io_point(name), True
    if settled.free_at:
        bay, time = settled.free_at[crane]
        yield -NEVER, time, bay, True
    yield from ((s.start, s.end, s.bay, False) for s in settled.stays if s.crane != name)


def job_rows(jobs: Sequence[Job], block: Block) -> Array:
    """The rows of jobs that are not linked or ranked yet."""
    rows = np.zeros(len(jobs), JOB)
    rows["origin"] = [job.origin for job in jobs]
    rows["destination"] = [job.destination for job in jobs]
    rows["release"] = [to_ticks(job.release) for job in jobs]
    rows["due"] = [NEVER if job.due is None else to_ticks(job.due) for job in jobs]
    rows["collect"] = [
        NEVER if job.destination % block.land_end else to_ticks(collection_time(job))
        for job in jobs
    ]
    rows["weight"], rows["taker"] = [job.weight for job in jobs], NOBODY
    usual = to_ticks(block.handling_seconds)
    rows["pick"] = [usual if j.pick_seconds is None else to_ticks(j.pick_seconds) for j in jobs]
    rows["drop"] = [usual if j.drop_seconds is None else to_ticks(j.drop_seconds) for j in jobs]
    return rows


def instance_rows(instance: Instance) -> tuple[Record, Array, Array]:
    """Its block, its jobs and their links."""
    block, jobs = block_row(problem_of(instance)), job_rows(instance.jobs, instance.block)
    if takers := settled_of(instance).takers:
        cranes = [takers.get(job.id) for job in instance.jobs]
        jobs["taker"] = [CRANES.index(crane) if crane else NOBODY for crane in cranes]
    rank(jobs, jobs["release"])
    pairs = [(name, later) for later, job in enumerate(instance.jobs) for name in job.after]
    indices = {job.id: index for index, job in enumerate(instance.jobs)} if pairs else {}
    links = link(jobs, [(indices[name], later) for name, later in pairs])
    block["n_jobs"], block["n_links"] = len(jobs), len(links)
    block["least_drop"] = jobs["drop"].min(initial=block["handling"])
    block["total_weight"] = instance.total_weight
    return block, jobs, links


def rank(jobs: Array, keys: Array) -> None:
    """Put the jobs' vehicles in the order of these keys, and then of the rows."""
    jobs["ranked"] = np.argsort(keys, kind="stable")
    jobs["rank"][jobs["ranked"]] = np.arange(len(jobs))


def link(jobs: Array, pairs: Sequence[tuple[int, int]]) -> Array:
    """Make these pairs, each of an earlier and a later job, the jobs' only ones."""
    earlier, later = np.array(pairs[::-1], LINK).reshape(-1, 2).T
    jobs["n_followers"], jobs["n_after"] = (
        np.bincount(ends, None, len(jobs)) for ends in (earlier, later)
    )
    jobs["first_link"] = jobs["n_followers"].cumsum() - jobs["n_followers"]
    return later[np.argsort(earlier, kind="stable")]


def add_link(yard: Yard, earlier: int, later: int) -> None:
    """One more pair, in a yard that has room for it and lists its links in the jobs' order."""
    place, end = yard.jobs["first_link"][earlier], yard.block["n_links"]
    yard.links[place + 1 : end + 1] = yard.links[place:end]
    yard.links[place] = later
    yard.jobs["n_followers"][earlier] += 1
    yard.jobs["first_link"][earlier + 1 : later + 1] += 1
    yard.block["n_links"] += 1


def followers_of(yard: Yard, index: int) -> list[int]:
    first = yard.jobs["first_link"][index]
    return yard.links[first : first + yard.jobs["n_followers"][index]].tolist()


def linked_pairs(yard: Yard, indices: Iterable[int]) -> list[tuple[int, int]]:
    """Each of these jobs with each job that comes after it."""
    if not yard.block["n_links"]:
        return []
    return [(earlier, later) for earlier in indices for later in followers_of(yard, earlier)]


def read_instance(yard: Yard, name: str = "") -> Instance:
    """The instance of a yard with no settled work. Its jobs are named after their indices."""
    row = dict(zip(yard.block.dtype.names, yard.block.tolist(), strict=True))
    block = Block(
        bays=row["land_end"] - 1,
        handshake_bay=row["handshake"],
        seconds_per_bay=to_seconds(row["ticks_per_bay"]),
        handling_seconds=to_seconds(row["handling"]),
        safety_bays=row["safety"],
        start_bays=(row["sea_start"], row["land_start"]),
        relay="fixed" if not row["flexible"] else "flexible" if row["relays"] else "none",
        handshake_capacity=None if row["capacity"] == NEVER else row["capacity"],
        acceleration_seconds=to_seconds(row["ramp"]),
        buffer_places=row["places"].tolist(),
    )
    outages = [
        Outage(name, to_seconds(stay["start"]), to_seconds(stay["end"]))
        for crane, name in enumerate(CRANES)
        for stay in yard.block["stays"][crane, : row["n_stays"][crane]]
    ]
    after = defaultdict(list)
    for earlier, later in linked_pairs(yard, range(row["n_jobs"])):
        after[later].append(str(earlier))

    def unless(usual: int, ticks: int) -> float | None:
        return None if ticks == usual else to_seconds(ticks)

    jobs, fields = (
        [],
        ["origin", "destination", "release", "due", "pick", "drop", "collect", "weight"],
    )
    for index, values in enumerate(yard.jobs[: row["n_jobs"]][fields].tolist()):
        origin, destination, release, due, pick, drop, collect, weight = values
        times = to_seconds(release), unless(NEVER, due)
        handling = unless(row["handling"], pick), unless(row["handling"], drop)
        vehicle = None if collect == NEVER else unless(release, collect), weight
        jobs.append(
            Job(origin, destination, *times, "", *handling, after.get(index, ()), (), *vehicle)
        )
    return Instance(jobs, block, OBJECTIVES[row["objective"]], name, outages=outages)


@collector_paused()
def read_schedule(yard: Yard, instance: Instance, waypoints: tuple[Waypoint, ...] = ()) -> Schedule:
    """The subtasks that have been booked so far, in order of their picks."""
    subtasks = []
    for index, crane in enumerate(CRANES):
        booked = yard.operations[index, : yard.cranes[index]["booked"]]
        booked = booked[["bay", "start", "job"]].tolist()
        for (origin, pick, job), (target, drop, _) in zip(booked[::2], booked[1::2], strict=True):
            name = instance.jobs[job].id
            subtasks.append(
                Subtask(name, crane, origin, target, to_seconds(pick), to_seconds(drop))
            )
    return Schedule(instance, tuple(sorted(subtasks, key=lambda s: s.pick)), waypoints)


def booked_handling(yard: Yard) -> Array:
    """For each job, the ticks of its first pick and its last drop: as booked, or as planned."""
    jobs = yard.jobs[: yard.block["n_jobs"]]
    ticks = np.column_stack([jobs["pick"], jobs["drop"]])
    for operations, booked in zip(yard.operations, yard.cranes["booked"], strict=True):
        [own] = np.nonzero(operations["stock"][:booked] == 0)
        ticks[operations["job"][own], own % 2] = operations["end"][own] - operations["start"][own]
    return ticks


def as_realised(yard: Yard) -> Yard:
    """The yard with copies of its jobs, which take as long as their operations did."""
    block, jobs = yard.block.copy(), yard.jobs[: yard.block["n_jobs"]].copy()
    jobs["pick"], jobs["drop"] = booked_handling(yard).T
    block["least_drop"] = jobs["drop"].min(initial=block["handling"])
    return yard._replace(block=block, jobs=jobs)


def book_as_given(yard: Yard, schedule: Schedule) -> None:
    """Write a complete, valid schedule into the yard of its instance, with its own times."""
    jobs = {job.id: (index, job) for index, job in enumerate(schedule.instance.jobs)}
    for crane, name in enumerate(CRANES):
        rows, state = [], yard.cranes[crane]
        for bay, start, end, kind, subtask in schedule.visits(name):
            if subtask:
                index, job = jobs[subtask.job]
                relayed = bay not in (job.origin, job.destination)
                rows.append((start, end, index, bay, relayed if kind == "drop" else -relayed))
        yard.operations[crane, : len(rows)] = rows
        state["booked"], state["clock"] = len(rows), rows[-1][1] if rows else 0
    yard.cranes["cost"] = schedule.cost, 0


def excerpt(yard: Yard, indices: Array) -> Yard:
    """A copy of a partly booked yard with only these jobs, and the bookings that can be felt."""
    block, cranes, jobs = yard.block.copy(), yard.cranes.copy(), yard.jobs[indices]
    places = {index: place for place, index in enumerate(indices.tolist())}
    pairs = [(places[a], places[b]) for a, b in linked_pairs(yard, places) if b in places]
    block["n_jobs"], block["n_links"], links = len(jobs), len(pairs), link(jobs, pairs)
    cranes["next_vehicle"] = (jobs["rank"] < cranes["next_vehicle"][:, None]).sum(axis=1)
    cranes["let_go"] = NOBODY
    rank(jobs, jobs["rank"])
    passed = yard.cranes["passed"][::-1]
    cranes["booked"], cranes["passed"] = yard.cranes["booked"] - passed, 0
    operations = np.zeros((2, cranes["booked"].max() + 2 * len(jobs)), OPERATION)
    for crane, count in enumerate(cranes["booked"]):
        operations[crane, :count] = yard.operations[crane, passed[crane] : passed[crane] + count]
    return Yard(block, cranes, operations, jobs, links)
