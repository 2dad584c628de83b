"""An online episode with no instance: jobs and news are put into its shift as they come."""

import base64
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from asc_env.kernel.jit import Array, kernel
from asc_env.kernel.routing import handshake_route, rewind_job
from asc_env.kernel.translation import job_rows, link
from asc_env.kernel.vehicles import is_brought
from asc_env.kernel.workload import tally
from asc_env.kernel.yard import DONE, LAND, NOBODY, SEA, followers
from asc_env.model.instance import Instance
from asc_env.model.job import Job
from asc_env.simulation.batch import ArraySizes, with_room
from asc_env.simulation.forgetting import forget_finished
from asc_env.simulation.rollout import first_observation
from asc_env.simulation.simulator import Observation, Simulator
from asc_env.variants.episode import Batch, episode_at, restart
from asc_env.variants.shift import (
    WAIT,
    decide,
    go_to_event,
    next_event,
    note_real_ends,
    open_shift,
    run_to_decision,
)
from asc_env.variants.step import LOOK
from asc_env.variants.subtasks_under_way import DROP, catch_up, tell_end

FIRST_ROOM = 256  # in jobs
_LEAST_NOISE = 1e-9  # it has the shift keep its subtasks under way, and changes no expected time
# A row of the yard, a crane, and the bay, the start and the end of a pick and of a drop.
Booking = tuple[int, ...]


class LiveShift(Simulator):
    """It has the block, the objective and the outages of `like`. Times are ticks.

    Jobs are named by their rows, which change when `make_room` forgets the finished ones.
    """

    def __init__(
        self, env_id: str, like: Instance, noise: float, seed: int, feedback: bool, **options: Any
    ) -> None:
        noise = max(noise, _LEAST_NOISE * feedback)
        super().__init__(env_id, 1, FIRST_ROOM, instance=like, handling_noise=noise, **options)
        self._block, self._pairs = like.block, list[tuple[int, int]]()
        self.reached = 0  # all that happens up to then has been played
        self.seed(0, seed)
        self.start()
        _empty(self._batch, feedback)

    @property
    def now(self) -> int:
        return max(self.reached, int(self._batch.own["now"][0]))

    @property
    def has_work(self) -> bool:
        """Whether a job is still to be given to a crane."""
        return bool(self._batch.progress["unfinished"][0])

    @property
    def is_full(self) -> bool:
        return bool(self._batch.yards.block["n_jobs"][0] == self._batch.yards.jobs.shape[1])

    def admit(self, job: Job, after: Sequence[int], awaited: int, before: Sequence[int]) -> None:
        """Put a job in the next row. It comes `after` and `before` those in these rows.

        It also waits for `awaited` jobs that have no row yet. The shift knows it after `wake`.
        """
        row = int(self._batch.yards.block["n_jobs"][0])
        self._batch.yards.jobs[0, row] = job_rows([job], self._block)[0]
        _admit(self._batch, np.array(after, np.int64), awaited, job.collect is not None)
        if after or before:
            self._pairs += [(earlier, row) for earlier in after] + [(row, each) for each in before]
            self._link()

    def make_room(self) -> list[int]:
        """Returns the former rows of the jobs that are kept."""
        kept = forget_finished(self._yard(0), self._batch.own[0], self.now).tolist()
        rows = {old: new for new, old in enumerate(kept)}
        self._pairs = [(rows[a], rows[b]) for a, b in self._pairs if a in rows and b in rows]
        self._batch = with_room(self.variant, self._batch, ArraySizes(2 * len(kept), 0, 0))
        self._link()
        return kept

    def cancel(self, row: int) -> None:
        _cancel(self._batch, row)

    def unblock(self, row: int) -> None:
        """One of the jobs that it `awaited` will not come."""
        self._batch.yards.jobs["blockers"][0, row] -= 1

    def tell(self, crane: int, step: int, end: int) -> None:
        _tell(self._batch, crane, step, end, self.now)

    def stop(self, crane: int, until: int) -> None:
        _stop(self._batch, crane, max(until, self.now))

    def wake(self, time: int) -> None:
        """Have the idle cranes decide at this time. No decision may be due before it."""
        _wake(self._batch, time)

    def run(self, horizon: int) -> bool:
        """Go on to the next decision, if one is due by then."""
        return _run(self._batch, horizon)

    def observe(self, numbers: Sequence[int]) -> Observation:
        """`numbers` has each row's place among all jobs so far, which a raw observation shows."""
        observation = first_observation(self._advance(np.full(1, LOOK)))
        if "jobs" in observation:
            rows = observation["jobs"][:, 0]
            rows[rows >= 0] = [numbers[int(row)] for row in rows[rows >= 0]]
        return observation

    def carry_out(self, action: int) -> tuple[int, ...] | None:
        """The subtask that it gives, or the crane and the two ends of a new idle trip."""
        shift, cranes = self._batch.own[0], self._batch.yards.cranes[0]
        crane = int(shift["crane"])
        heading = shift["heading"][crane]
        _decide(self._batch, action)
        if action < WAIT:
            return self._bookings(crane, cranes["booked"][crane] - 2)[0]
        trip = crane, int(cranes["bay"][crane]), int(shift["heading"][crane])
        return trip if trip[2] != heading else None

    def next_decision(self) -> int:
        """As it is expected now, or a tick beyond any shift if it takes news."""
        return max(self.now, _next_decision(self._batch, self.now))

    def bookings(self) -> list[Booking]:
        """The subtasks in the yard, with the times that are known or expected now."""
        self.next_decision()
        return self._bookings(SEA, 0) + self._bookings(LAND, 0)

    def state(self) -> dict[str, Any]:
        """All that has changed since it was made, as JSON values."""
        memory = self._memory()
        arrays = [base64.b64encode(zlib.compress(row, 1)).decode() for row in memory.read(0)]
        sizes = {"layout": memory.layout, "room": list(memory.room)}
        return sizes | {"arrays": arrays, "pairs": self._pairs, "reached": self.reached}

    def resume(self, state: dict[str, Any]) -> bool:
        """Take the `state` of one with equal settings, unless its arrays mean something else."""
        if state["layout"] != self._memory().layout:
            return False
        self._batch = with_room(self.variant, self._batch, ArraySizes(*state["room"]))
        rows = (zlib.decompress(base64.b64decode(text)) for text in state["arrays"])
        self._memory().write(0, tuple(rows))
        self._pairs, self.reached = [(a, b) for a, b in state["pairs"]], state["reached"]
        return True

    def _bookings(self, crane: int, first: int) -> list[Booking]:
        yards = self._batch.yards
        booked = yards.operations[0, crane, first : yards.cranes["booked"][0, crane]]
        rows = booked[["job", "bay", "start", "end"]].tolist()
        pairs = zip(rows[::2], rows[1::2], strict=True)
        return [(pick[0], crane, *pick[1:], *drop[1:]) for pick, drop in pairs]

    def _link(self) -> None:
        if (count := len(self._pairs)) > ArraySizes.of(self._batch).n_links:
            self._batch = with_room(self.variant, self._batch, ArraySizes(0, 2 * count, 0))
        yard = self._yard(0)
        yard.links[:count] = link(yard.jobs[: yard.block["n_jobs"]], self._pairs)
        yard.block["n_links"] = count


@kernel
def _empty(batch: Batch, feedback: bool) -> None:
    episode = episode_at(batch, 0)
    episode.yard.block.n_jobs = 0
    restart(episode)
    open_shift(episode, 0)
    episode.own.feedback = feedback


@kernel
def _admit(batch: Batch, after: Array, awaited: int, has_vehicle: bool) -> None:
    block = batch.yards.block[0]
    job = batch.yards.jobs[0, block.n_jobs]
    job.first_crane, job.first_stop = handshake_route(block, job)
    rewind_job(job)
    job.blockers = awaited
    for index in after:
        earlier = batch.yards.jobs[0, index]
        if earlier.crane == DONE:
            job.ready = max(job.ready, earlier.ready)
        else:
            job.blockers += 1
    job.rank = job.ranked = block.n_jobs
    block.limits_drops |= has_vehicle
    block.n_jobs += 1
    batch.progress[0].unfinished += 1


@kernel
def _cancel(batch: Batch, index: int) -> None:
    episode = episode_at(batch, 0)
    yard, job = episode.yard, episode.yard.jobs[index]
    tally(episode.load, yard.block, job, -1)
    state = yard.cranes[job.crane]
    state.free_places += is_brought(yard.block, job, job.crane) and job.rank < state.next_vehicle
    for follower in followers(yard.links, job):
        yard.jobs[follower].blockers -= 1
    job.crane, job.ready = DONE, 0
    episode.own.finished += 1
    episode.progress.unfinished -= 1


@kernel
def _tell(batch: Batch, crane: int, step: int, end: int, now: int) -> None:
    episode = episode_at(batch, 0)
    tell_end(episode, crane, step, end, now)
    note_real_ends(episode)
    if step == DROP:  # a subtask that has ended by now is no longer under way
        episode.own.free_at[crane] = end


@kernel
def _stop(batch: Batch, crane: int, until: int) -> None:
    shift, state = batch.own[0], batch.yards.cranes[0, crane]
    stands = shift.now < shift.stopped_until[crane] == shift.free_at[crane]
    if stands and shift.under_way[crane].job == NOBODY:
        shift.free_at[crane] = state.clock = shift.under_way[crane].stands_until = until
    shift.stopped_until[crane] = until


@kernel
def _wake(batch: Batch, time: int) -> None:
    go_to_event(episode_at(batch, 0), time)


@kernel
def _run(batch: Batch, horizon: int) -> bool:
    shift = batch.own[0]
    shift.horizon, shift.crane = horizon, NOBODY
    shift.waypoints = 0  # the moves are the record here
    run_to_decision(episode_at(batch, 0))
    return shift.crane != NOBODY


@kernel
def _decide(batch: Batch, action: int) -> None:
    decide(episode_at(batch, 0), action)


@kernel
def _next_decision(batch: Batch, now: int) -> int:
    """The yard is brought up to `now`."""
    episode = episode_at(batch, 0)
    shift, cranes = episode.own, episode.yard.cranes
    if episode.progress.noise:
        catch_up(episode, now)
    if shift.undecided[SEA] or shift.undecided[LAND]:
        return now
    if shift.feedback:
        return next_event(episode, shift.free_at[SEA], shift.free_at[LAND])
    return next_event(episode, cranes[SEA].clock, cranes[LAND].clock)
