"""An online policy in charge of real or simulated cranes: jobs go in, and moves come out."""

from typing import Any, NamedTuple

import numpy as np

from asc_env.errors import InputError, quote
from asc_env.kernel.assumptions import Problem
from asc_env.kernel.jit import Array, kernel
from asc_env.kernel.random_numbers import new_stream
from asc_env.kernel.routing import handshake_route, rewind_job
from asc_env.kernel.translation import add_link, block_row, booked_handling, job_rows, read_schedule
from asc_env.kernel.yard import DONE, LAND, NEVER, NOBODY, SEA, yard_at
from asc_env.model.block import CRANES, Block, Crane
from asc_env.model.instance import Instance
from asc_env.model.job import MAX_TIME, Job, validate_job
from asc_env.model.schedule import Schedule
from asc_env.model.values import time_in_seconds, to_seconds, to_ticks, valid_seed
from asc_env.problems.handling import valid_noise, with_handling
from asc_env.problems.supply import new_supply
from asc_env.simulation.batch import ArraySizes, blank_views, new_batch, with_room
from asc_env.simulation.env_for_policy import online_variant, own_options
from asc_env.simulation.raw_views import raw_shapes, raw_views
from asc_env.simulation.rollout import Policy, first_observation
from asc_env.variants import variant_with_id
from asc_env.variants.episode import Batch, episode_at, restart
from asc_env.variants.shift import ACTIONS, WAIT, decide, next_event, open_shift, run_to_decision
from asc_env.variants.step import LOOK
from asc_env.variants.subtasks_under_way import catch_up


class Move(NamedTuple):
    """An order for a crane: to carry a container or, with no `job`, to drive somewhere empty.

    Attributes:
        time: When the order is given, in seconds.
        crane: "sea" or "land".
        job: The id of the job whose container is carried, or `None`.
        origin: The bay of the pick or, with no job, the bay that the crane sets off from.
        destination: The bay of the drop or, with no job, the bay to drive to.
        pick: When the pick is expected to start, if there is a job.
        drop: When the drop is expected to start, if there is a job.
    """

    time: float
    crane: Crane
    job: str | None
    origin: int
    destination: int
    pick: float | None = None
    drop: float | None = None


class Dispatcher:
    """Runs an online policy on jobs that are not known in advance, as a control system would.

    Its attribute `time` is the present in seconds. No job can be released before it.

    Args:
        policy: A function from an observation to an action, or an online agent.
        block: A block with fixed relay. The default is the paper's.
        bound_features: Whether the policy expects the features that come from the lower bound. An
            agent knows that itself, and also whether it expects raw observations.
        env_id: The online environment whose observations it expects. An agent knows its own, and
            the default for a function is `TwinASC-Online-v0`.
        handling_noise: Simulates uncertain handling times, which `schedule` reveals once they end.
        seed: Decides those times.

    Raises:
        InputError: If the online environment does not support the block, or the noise is not valid.

    Example:
        >>> dispatcher = asc_env.Dispatcher(lambda seen: seen["action_mask"].argmax())
        >>> dispatcher.add(asc_env.Job(0, 10, release=5, id="a"))
        >>> dispatcher.advance(5)
        [Move(time=5, crane='sea', job='a', origin=0, destination=10, pick=5, drop=18)]
    """

    def __init__(
        self,
        policy: Policy,
        block: Block | None = None,
        *,
        bound_features: bool = True,
        env_id: str | None = None,
        handling_noise: float = 0,
        seed: int = 0,
    ) -> None:
        self._policy, self._block = policy, block or Block()
        if not callable(policy):
            raise InputError(f"policy must be a function or an agent, not {quote(policy)}")
        if not isinstance(self._block, Block):
            raise InputError(f"block must be a Block, not {quote(block)}")
        # An agent knows its own.
        self._objective: Any = getattr(getattr(policy, "settings", None), "objective", "flow_time")
        variant = online_variant(policy, env_id)
        self._env_id = variant.env_id  # a variant's kernels cannot be pickled
        variant.require_supported(self._block, self._objective)
        self._batch = new_batch(variant, 1, ArraySizes(64, 0, self._block.land_end), new_supply([]))
        self._batch.yards.block[0] = block_row(Problem(self._block, self._objective))
        self._batch.progress["noise"] = valid_noise(handling_noise)
        self._batch.progress["noise_seed"] = new_stream(valid_seed(seed))
        options = {"bound_features": bound_features} | own_options(policy)
        self._is_raw = "observation" in options
        actions, cranes = variant.feature_names(options["bound_features"])
        self._shapes = (ACTIONS, len(actions)), (2, len(cranes))
        self._moves: list[Move] = []  # kept for the next call, should the policy fail
        self._jobs: list[Job] = []
        self._indices: dict[str, int] = {}
        self.time: float = 0  # no job can be added before this
        self._reached = 0  # in ticks: all that happens up to then has been played
        _open(self._batch)

    def add(self, job: Job) -> None:
        """Announce a `job`. Jobs must be added in order of release.

        Raises:
            InputError: If the job is not valid, if its id has been used, or if it is released
                before the previous job or before the time of the last `advance`.
        """
        index = len(self._jobs)
        job = validate_job(job, index, self._block)
        if job.id in self._indices:
            raise InputError(f"job {quote(job.id)} has been added already")
        if job.release < self.time:
            raise InputError(
                f"job {quote(job.id)} is released at {job.release} s, before {self.time} s"
            )
        for name in job.after:
            if name not in self._indices:
                raise InputError(f"job {quote(job.id)} comes after {quote(name)}: add that first")
        room, links = (
            ArraySizes.of(self._batch),
            self._batch.yards.block["n_links"][0] + len(job.after),
        )
        if index == room.n_jobs or links > room.n_links:
            room = ArraySizes(2 * index, 2 * links, 0)
            self._batch = with_room(variant_with_id(self._env_id), self._batch, room)
        yard, after = yard_at(self._batch.yards, 0), [self._indices[name] for name in job.after]
        yard.jobs[index] = job_rows([job], self._block)[0]
        yard.jobs["first_link"][index] = yard.block["n_links"]
        for earlier in after:
            add_link(yard, earlier, index)
        _admit(self._batch, np.array(after, np.int64))
        self._jobs.append(job)
        self._indices[job.id] = index
        self.time = job.release

    def advance(self, until: float | None = None) -> list[Move]:
        """Let time pass, and return the moves that the policy decides on meanwhile.

        Args:
            until: Decisions up to and at this time, in seconds, are taken. By default, it goes on
                until every known job has been given to a crane.

        Raises:
            InputError: If `until` is not a valid time, or the policy chooses a masked action.
        """
        shift = self._batch.own[0]
        if until is not None:
            self.time = max(self.time, time_in_seconds("until", until, 0, MAX_TIME))
        shift["horizon"] = NEVER - 1 if until is None else to_ticks(until)
        while until is not None or self._batch.progress[0]["unfinished"]:
            if not _run(self._batch):
                break
            views = blank_views(1, *self._shapes)
            variant_with_id(self._env_id).advance(self._batch, np.full(1, LOOK), views, 0, 1)
            self.time = max(self.time, to_seconds(shift["now"]))
            observation = first_observation(self._raw(views) if self._is_raw else views)
            action = int(self._policy(observation))
            if not (0 <= action < len(mask := observation["action_mask"]) and mask[action]):
                raise InputError(f"the policy chose action {action}, which is not open")
            self._moves += self._carry_out(action)
        if until is not None:
            self._reached = max(self._reached, to_ticks(until))
        moves, self._moves = self._moves, []
        return moves

    @property
    def next_decision(self) -> float | None:
        """When to `advance` next, unless a job comes sooner. `None` if only a new job needs it.

        With uncertain handling it is an expected time, and the decision may come sooner or later.
        """
        ticks = _next_decision(self._batch, self._reached)
        return None if ticks >= NEVER else to_seconds(ticks)

    @property
    def schedule(self) -> Schedule:
        """The subtasks of all moves so far, for the jobs that have been added.

        With uncertain handling it has the real times of what has ended, and expected ones for the
        rest. All of it has ended once `next_decision` is `None`.

        Raises:
            InputError: If no job has been added.
        """
        instance = Instance(self._jobs, self._block, self._objective)
        yard = yard_at(self._batch.yards, 0)
        if self._batch.progress["noise"][0]:
            _next_decision(self._batch, self._reached)
            instance = with_handling(instance, booked_handling(yard))
        return read_schedule(yard, instance)

    def _raw(self, views: Any) -> Any:
        variant = variant_with_id(self._env_id)
        shapes = raw_shapes(variant, len(self._jobs), self._block.land_end)
        return raw_views(variant, self._batch, views.action_mask, shapes)

    def _carry_out(self, action: int) -> list[Move]:
        shift, yards = self._batch.own[0], self._batch.yards
        crane, time = int(shift["crane"]), to_seconds(shift["now"])
        state, heading = yards.cranes[0, crane], shift["heading"][crane]
        _decide(self._batch, action)
        if action >= WAIT:
            move = Move(time, CRANES[crane], None, int(state["bay"]), int(shift["heading"][crane]))
            return [move] if move.destination != heading else []
        booked = yards.operations[0, crane, state["booked"] - 2 : state["booked"]]
        (origin, pick, job), (target, drop, _) = booked[["bay", "start", "job"]].tolist()
        times = to_seconds(pick), to_seconds(drop)
        return [Move(time, CRANES[crane], self._jobs[job].id, origin, target, *times)]


@kernel
def _open(batch: Batch) -> None:
    episode = episode_at(batch, 0)
    restart(episode)
    open_shift(episode, 0)


@kernel
def _admit(batch: Batch, after: Array) -> None:
    block = batch.yards.block[0]
    job = batch.yards.jobs[0, block.n_jobs]
    job.first_crane, job.first_stop = handshake_route(block, job)
    rewind_job(job)
    for index in after:
        earlier = batch.yards.jobs[0, index]
        if earlier.crane == DONE:
            job.ready = max(job.ready, earlier.ready)
        else:
            job.blockers += 1
    job.rank = job.ranked = block.n_jobs
    block.n_jobs += 1
    batch.progress[0].unfinished += 1


@kernel
def _run(batch: Batch) -> bool:
    """Go on to the next decision, if one is due by the horizon."""
    episode = episode_at(batch, 0)
    episode.own.waypoints = 0  # the moves are the record here, so the trail never fills up
    run_to_decision(episode)
    return episode.own.crane != NOBODY


@kernel
def _decide(batch: Batch, action: int) -> None:
    decide(episode_at(batch, 0), action)


@kernel
def _next_decision(batch: Batch, reached: int) -> int:
    """As it is expected once the time has `reached` this. The yard is brought up to then."""
    episode = episode_at(batch, 0)
    if episode.progress.noise:
        catch_up(episode, max(reached, episode.own.now))
    undecided = episode.own.undecided[0] or episode.own.undecided[1]
    expected = episode.yard.cranes[SEA].clock, episode.yard.cranes[LAND].clock
    return episode.own.now if undecided else next_event(episode, *expected)
