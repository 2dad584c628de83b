"""A batch of episodes. Every environment, agent and online method plays through this class."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any, cast

import numpy as np

from asc_env.errors import InputError, quote, warn
from asc_env.kernel.jit import Array
from asc_env.kernel.numba_internals import CachedEntryPoint
from asc_env.kernel.random_numbers import new_stream
from asc_env.kernel.translation import booked_handling, read_instance, read_schedule
from asc_env.kernel.yard import NOBODY, Yard, yard_at
from asc_env.model.block import CRANES, Crane
from asc_env.model.instance import Instance
from asc_env.model.schedule import Schedule
from asc_env.model.values import whole_number
from asc_env.problems.handling import with_handling, with_late_outages
from asc_env.problems.supply import Problem, Supply, new_supply
from asc_env.simulation import snapshots
from asc_env.simulation.batch import ArraySizes, blank_views, new_batch, with_room
from asc_env.simulation.finish_in_order import finish_in_order
from asc_env.simulation.futures import Futures
from asc_env.simulation.options import Options
from asc_env.simulation.outlook import Backlog, backlog, coming_work, has_vehicles, timely_choice
from asc_env.simulation.raw_views import raw_shapes, raw_views
from asc_env.simulation.rules_in_use import Rules, hidden_by_raw, rare_waits, rules_in
from asc_env.simulation.step_threads import in_parts
from asc_env.simulation.summary import (
    Report,
    blank_report,
    figures_of,
    fill_report,
    read_waypoints,
    summarise,
)
from asc_env.variants import variant_with_id
from asc_env.variants.episode import NOT_SUPPLIED, View
from asc_env.variants.raw import COLUMNS
from asc_env.variants.step import FINISH, LOOK, SKIP, START, START_AS_DEALT, START_ON
from asc_env.variants.variant import Variant

Observation = dict[str, Array]
# What an episode starts on: any of its problems, the one with this index, or this instance.
ResetTarget = int | Instance | None


class Simulator:
    """`count` episodes of one variant, with the options of `options.py`.

    It has room for `room` jobs, and by default for as many as its largest problem has. Up to
    `threads` threads share each step, which changes no result.
    """

    def __init__(
        self, env_id: str, count: int, room: int = 0, /, threads: int = 1, **options: Any
    ) -> None:
        self.env_id, self.count = env_id, whole_number("num_envs", count, 1)
        variant = self.variant
        shared = Options(variant, options)
        supply = self._supply(shared.problems)
        needed = ArraySizes.needed_by(supply)
        needed = needed._replace(n_jobs=max(room, needed.n_jobs))
        if (threads := whole_number("threads", threads, 1)) > self.count == 1:
            warn(f"threads={threads} is not used: it takes two environments or more")
        threads = min(threads, self.count)
        self._to_advance, self._to_report = CachedEntryPoint(), CachedEntryPoint()
        self._batch = new_batch(variant, self.count, needed, supply, threads)
        self._observation: str = shared["observation"]
        self._rules: Rules = frozenset()
        self._rare_waits: list[str] = []
        self._meet(rules_in(supply))
        self._batch.progress["problem"] = NOT_SUPPLIED
        self._batch.options[:] = _episode_options(shared, 0)
        self._options, self._problems = [shared] * self.count, shared.problems
        self._raises = np.flatnonzero([shared["invalid_action"] == "raise"] * self.count)
        self._own_problems: list[Problem | None] = [None] * self.count  # where not supplied
        self._known_memory: snapshots.Memory | None = None

        self.constant_info: bool = shared["constant_info"]
        self.action_count = variant.action_count(needed.n_jobs, needed.land_end)
        self.action_features, self.crane_features = variant.feature_names(shared["bound_features"])
        self.action_shape = self.action_count, len(self.action_features)
        self.crane_shape = 2, len(self.crane_features)
        self._mask = np.zeros((self.count, self.action_count), np.int8)
        self.raw_shapes = None
        if self._observation in COLUMNS:
            self.raw_shapes = raw_shapes(variant, needed.n_jobs, needed.land_end, self._observation)

    @property
    def variant(self) -> Variant:
        return variant_with_id(self.env_id)  # not stored, since its kernels cannot be pickled

    def seed(self, index: int, seed: int | np.random.Generator | None) -> None:
        self._batch.streams[index] = new_stream(seed)

    def option(self, name: str, index: int) -> Any:
        return self._options[index][name]

    def set_option(self, name: str, values: Mapping[int, Any]) -> None:
        """Change an option of the environments with these indices, from their next episodes on."""
        options, changed = list(self._options), {}
        for index, value in values.items():
            key = (
                id(options[index]),
                id(value),
            )  # those that were alike stay so, and share their problems
            if key not in changed:
                changed[key] = options[index].changed(self.variant, name, value)
            options[index] = changed[key]
        firsts: dict[Options, int] = {}
        problems: list[Problem] = []
        for each in dict.fromkeys(options):
            firsts[each] = len(problems)
            problems += each.problems
        supply = self._supply(problems)
        self._make_room(supply)
        self._own_problems = [self._problem(index) for index in range(self.count)]
        self._batch.progress["problem"] = NOT_SUPPLIED
        self._batch = self._batch._replace(supply=supply)
        self._batch.options[:] = [_episode_options(each, firsts[each]) for each in options]
        self._options, self._problems = options, problems
        self._raises = np.flatnonzero([each["invalid_action"] == "raise" for each in options])

    def start(self, targets: Mapping[int, ResetTarget] | None = None) -> View:
        """Start new episodes: all, or those with a target. If one is refused, none starts."""
        if targets is None:
            return self._advance(np.full(self.count, START))
        codes, dealt = np.full(self.count, LOOK), {}
        for index, target in targets.items():
            if isinstance(target, Instance):
                instance = self._options[index].adopt(self.variant, target)
                codes[index], dealt[index] = START_AS_DEALT, (instance, self._supply([instance]))
                self._make_room(dealt[index][1])
            else:
                codes[index] = (
                    START if target is None else START_ON - self._valid_index(index, target)
                )
        for index, (instance, supply) in dealt.items():
            self._batch.yards.block[index] = supply.blocks[0]
            self._batch.yards.jobs[index, : len(supply.jobs)] = supply.jobs
            self._batch.yards.links[index, : len(supply.links)] = supply.links
            self._own_problems[index] = instance
        return self._advance(codes)

    def step(self, actions: Array, ended: Array | None = None) -> View:
        """Apply int64 actions. An episode that is over, or that the caller `ended`, starts anew."""
        return self._advance(self._codes(actions, ended))

    def step_and_report(self, actions: Array, ended: Array | None = None) -> tuple[View, Report]:
        """Like `step`. For a large batch, the report is quicker than asking afterwards."""
        report = blank_report(self._batch)
        return self._advance(self._codes(actions, ended), report=report), report

    def step_unfinished(self, actions: Array) -> View:
        """Like `step`, but an episode that is over stays so."""
        return self.step(np.where(self.over, LOOK, actions))

    def finish(self) -> None:
        """Play every episode to its end at once, taking open actions as they come."""
        if self.variant.hides_future:
            self._advance(np.full(self.count, FINISH))
        else:
            finish_in_order(self._batch)

    def restart(self, over: Array, views: View) -> View:
        """Start new episodes where `over` says, and put their observations into `views`."""
        if self.raw_shapes:
            return self._advance(np.where(over, START, LOOK))
        return self._advance(np.where(over, START, SKIP), views)

    def start_first(self) -> View:
        """Start only the first episode, as the root for `branch`."""
        return self._advance(np.full(1, START), self._blank_views(1))

    def branch(self, parents: Array, actions: Array) -> View:
        """Make the first episodes copies of `parents`, and apply one open action to each."""
        snapshots.copy_episodes(self._batch, parents)
        self._own_problems[: len(parents)] = [self._own_problems[p] for p in parents.tolist()]
        return self._advance(np.array(actions, np.int64), self._blank_views(len(parents)))

    def situations(self, count: int) -> Array:
        """A hash for each of the first episodes, equal where the same is left to do."""
        return snapshots.situations(self._batch, count)

    def snapshot(self, index: int) -> snapshots.Snapshot:
        memory, problem = self._memory(), self._problem(index)
        instance = problem if isinstance(problem, Instance) else None
        kind = self.env_id, self.action_shape, memory.room, memory.layout
        return snapshots.Snapshot(*kind, memory.read(index), instance, self._rules)

    def restore(self, index: int, snapshot: snapshots.Snapshot) -> View:
        """Put a snapshot's episode in place of one, and observe them all."""
        memory = self._memory()
        if not isinstance(snapshot, snapshots.Snapshot):
            raise InputError(f"restore takes what snapshot() returned, not {quote(snapshot)}")
        if snapshot.env_id != self.env_id:
            raise InputError(f"the snapshot is of {snapshot.env_id}, not of {self.env_id}")
        if snapshot.layout != memory.layout:
            raise InputError("the snapshot was taken with another version of asc-env")
        if (snapshot.action_shape, snapshot.room) == (self.action_shape, memory.room):
            memory.write(index, snapshot.rows)
        else:
            self._restore_resized(index, snapshot)
        self._batch.progress["problem"][index] = NOT_SUPPLIED
        self._own_problems[index] = snapshot.instance
        self._meet(snapshot.rules)
        if self.count > 1:
            return self._advance(np.full(self.count, LOOK))
        if self._observation not in snapshot.seen:
            snapshot.seen[self._observation] = self._advance(np.full(1, LOOK))
        seen = snapshot.seen[self._observation]
        self._mask = seen.action_mask.copy()
        return type(seen)(*[array.copy() for array in seen])

    @property
    def scores(self) -> Array:
        """In ticks, what each episode has cost or, with shaped rewards, is expected to cost."""
        return self._batch.progress["score"].copy()

    @property
    def over(self) -> Array:
        return self._batch.progress["over"].copy()

    @property
    def rewards(self) -> Array:
        return self._batch.progress["reward"].copy()

    @property
    def invalid(self) -> Array:
        """Whether each last action was masked."""
        return self._batch.progress["invalid"].copy()

    def last_step(self, index: int) -> tuple[float, bool, bool]:
        """One episode's entries of `rewards`, `over` and `invalid`."""
        return self._batch.progress.item(index)[:3]

    @property
    def typical_subtasks(self) -> Array:
        """Each episode's unit of time, in ticks."""
        return self._batch.yards.block["typical_subtask"].copy()

    @property
    def mean_weights(self) -> Array:
        """Each episode's total weight for one job, or 1 if that is more."""
        blocks = self._batch.yards.block
        return np.maximum(blocks["total_weight"] / blocks["n_jobs"], 1).astype(np.float32)

    def clocks(self) -> Array:
        """Where the variant has a clock: each episode's present, in ticks."""
        return self._batch.own["now"].copy()

    def deciding_crane(self, index: int) -> Crane:
        """Where the variant hides the future: whose turn it is, in an episode that is not over."""
        return CRANES[self._batch.own["crane"][index]]

    def coming_work(self) -> Array:
        """Where the variant hides the future: a summary of it, which only a critic may see."""
        return coming_work(self._batch)

    def backlog(self, index: int, most_jobs: int) -> Backlog:
        """Where the variant hides the future: what is known and left to do, for a planner."""
        return backlog(self._yard(index), self._batch.own[index], most_jobs)

    def backlog_sizes(self) -> Array:
        """Where the variant hides the future: how many known jobs each episode has left."""
        return self._batch.own["known"] - self._batch.own["finished"]

    def timely_action(self, index: int, wanted: int = NOBODY) -> int:
        """Where the variant hides the future: what the rule `online-timely` would do.

        Given the action of a subtask that is `wanted` next, it only says whether to wait with that.
        """
        return timely_choice(self._batch, index, wanted)

    def minds_vehicles(self, index: int) -> bool:
        """Where the variant hides the future: whether vehicles or weights are known to count."""
        return has_vehicles(self._batch, index)

    def try_actions(self, index: int, actions: Array, futures: Futures, count: int) -> Array:
        """Where the variant hides the future: the open actions' costs, over `count` futures."""
        return futures.costs(self._batch, index, actions, count)

    def masks(self) -> Array:
        return self._mask.astype(bool)

    def valid_actions(self, actions: Any) -> Array:
        """A user's batch of actions, as `step` takes it."""
        array = np.asarray(actions)
        if array.shape != (self.count,) or array.dtype.kind not in "iu":
            raise InputError(f"actions must be {self.count} whole numbers, not {quote(actions)}")
        array = array.astype(np.int64)
        unsigned = array.view(np.uint64)
        if unsigned[unsigned.argmax()] >= self.action_count:  # much quicker than `max`
            raise InputError(f"actions must be from 0 to {self.action_count - 1}")
        return array

    def summaries(self, report: Report | None = None) -> dict[str, Array]:
        if report:
            return figures_of(report, self._batch, self._rare_waits)
        return summarise(self._batch, self._rare_waits)

    def has_started(self, index: int) -> bool:
        return bool(self._batch.yards.block["n_jobs"][index])

    def instance(self, index: int) -> Instance:
        problem = self._problem(index)
        return problem if isinstance(problem, Instance) else read_instance(self._yard(index))

    def schedule(self, index: int) -> Schedule:
        """With uncertain handling, its instance has the real times as far as they are known."""
        instance, yard = self.instance(index), self._yard(index)
        if noise := self._batch.progress["noise"][index]:
            ranks = np.argsort(np.argsort([job.release for job in instance.jobs], kind="stable"))
            instance = with_handling(instance, booked_handling(yard)[ranks])
        schedule = read_schedule(yard, self._as_dealt(instance))
        schedule = Schedule(instance, schedule.subtasks, read_waypoints(self._batch, index))
        return with_late_outages(schedule) if noise else schedule

    def _codes(self, actions: Array, ended: Array | None) -> Array:
        if ended is not None:
            actions = np.where(ended, START, actions)
        if len(self._raises):
            for index in self._raises:
                action = actions[index]
                if action >= 0 and not (self._mask[index, action] or self.over[index]):
                    raise InputError(f"action {action} is masked")
        return actions

    def _advance(
        self, actions: Array, views: View | None = None, report: Report | None = None
    ) -> View:
        views = views or blank_views(self.count, self.action_shape, self.crane_shape)
        batch, actions = self._batch, np.ascontiguousarray(actions, np.int64)
        given, threads = (batch, actions, views), len(batch.scratch)
        advance = self._to_advance.of(self.variant.advance, *given, 0, 0)
        if threads > 1 and len(actions) == self.count:
            in_parts(advance, given, self.count, threads)
        else:
            advance(*given, 0, len(actions))
        if report:
            known = batch.yards, batch.progress, report
            self._to_report.of(fill_report, *known)(*known)
        self._mask = views.action_mask.copy()
        if self.raw_shapes:  # it has a view's three arrays, and two more
            raw = raw_views(self.variant, self._batch, views.action_mask, self.raw_shapes)
            return cast(View, raw)
        return views

    def _memory(self) -> snapshots.Memory:
        if self._known_memory is None or self._known_memory.batch is not self._batch:
            self._known_memory = snapshots.Memory(self._batch)
        return self._known_memory

    def _restore_resized(self, index: int, snapshot: snapshots.Snapshot) -> None:
        # Where actions depend on both the jobs and the bays, equal counts may still differ.
        rooms = snapshot.room, ArraySizes.of(self._batch)
        theirs, ours = (self.variant.action_count(room.n_jobs, 0) for room in rooms)
        if snapshot.action_shape != self.action_shape or theirs != ours:
            raise InputError(
                f"the snapshot is of a {self.env_id} with other spaces: make this one with the "
                "same number of jobs, block and bound_features"
            )
        self._batch = with_room(self.variant, self._batch, snapshot.room)
        alone = new_batch(self.variant, 1, snapshot.room, self._batch.supply)
        snapshots.Memory(alone).write(0, snapshot.rows)
        resized = with_room(self.variant, alone, ArraySizes.of(self._batch))
        self._memory().write(index, snapshots.Memory(resized).read(0))

    def _blank_views(self, count: int) -> View:
        return blank_views(count, self.action_shape, self.crane_shape)

    def _yard(self, index: int) -> Yard:
        return yard_at(self._batch.yards, index)

    def _problem(self, index: int) -> Problem | None:
        row = self._batch.progress["problem"][index]
        return self._own_problems[index] if row == NOT_SUPPLIED else self._problems[row]

    def _supply(self, problems: Iterable[Problem]) -> Supply:
        return new_supply([self._as_dealt(p) if isinstance(p, Instance) else p for p in problems])

    def _as_dealt(self, instance: Instance) -> Instance:
        if not self.variant.hides_future:
            return instance
        return dataclasses.replace(instance, jobs=sorted(instance.jobs, key=lambda j: j.release))

    def _make_room(self, supply: Supply) -> None:
        """The arrays can grow, but not the spaces."""
        needed, action_count = ArraySizes.needed_by(supply), self.variant.action_count
        n_jobs, land_end, capacity = (
            needed.n_jobs,
            needed.land_end,
            ArraySizes.of(self._batch).n_jobs,
        )
        lacks = f"the spaces of this {self.env_id} have no room for"
        if action_count(n_jobs, land_end) > action_count(capacity, land_end):
            raise InputError(f"{lacks} {n_jobs} jobs, only for {capacity}: make it with more")
        if action_count(capacity, land_end) > self.action_count:
            raise InputError(f"{lacks} a block of {land_end - 1} bays: make it with a longer one")
        self._batch = with_room(self.variant, self._batch, needed)
        self._meet(rules_in(supply))

    def _meet(self, rules: Rules) -> None:
        """Its episodes may have these rules from now on."""
        if rules <= self._rules:
            return
        hidden = hidden_by_raw(rules) if self._observation == "raw" else []
        if hidden and not hidden_by_raw(self._rules):
            warn(f"observation='raw' does not show {', '.join(hidden)}: use 'raw-full'")
        self._rules |= rules
        self._rare_waits = rare_waits(self._rules)

    def _valid_index(self, index: int, target: int) -> int:
        problems = self._options[index].problems
        if not isinstance(problems[0], Instance):
            raise InputError("the option 'index' needs an instance or a suite")
        return whole_number("index", target, 0, len(problems) - 1)


def _episode_options(options: Options, first: int) -> tuple[int, int, bool, float, float, bool]:
    rewards = options["reward"] == "shaped", options["slack_weight"]
    return (
        first,
        len(options.problems),
        *rewards,
        options["handling_noise"],
        options["mind_capacity"],
    )
