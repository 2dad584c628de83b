"""A batch of episodes, with the options that every environment takes."""

import dataclasses
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from gymnasium import spaces

from asc_env.errors import InputError, quote, require_choice
from asc_env.kernel.jit import Array
from asc_env.kernel.random_numbers import new_stream
from asc_env.kernel.workload import empty_workloads
from asc_env.kernel.yard import empty_yards, read_instance, read_schedule, yard_at
from asc_env.model.instance import Block, Instance, Objective
from asc_env.model.schedule import Schedule
from asc_env.model.values import number, whole_number
from asc_env.problems.generator import Generator
from asc_env.problems.supply import from_generators, from_pool
from asc_env.simulation.summary import read_waypoints, summarise
from asc_env.variants import ENV_IDS, require_supported, variant_named
from asc_env.variants.episode import LOOK, PROGRESS, SKIP, START, START_ON, WAYPOINT, Batch, View
from asc_env.variants.features import LIMIT

Observation = dict[str, Array]


class Simulator:
    """`count` episodes of one variant. docs/environments.md describes the options."""

    def __init__(
        self,
        env_id: str,
        count: int,
        *,
        n_jobs: int | tuple[int, int] | None = None,
        generator: Generator | Sequence[Generator] | None = None,
        instance: Instance | None = None,
        suite: str | Sequence[Instance] | None = None,
        objective: Objective | None = None,
        reward: Literal["objective", "shaped"] = "objective",
        slack_weight: float = 0,
        bound_features: bool = True,
        invalid_action: Literal["first", "raise"] = "first",
        **generator_settings: Any,
    ) -> None:
        self.env_id, self.count = env_id, whole_number("num_envs", count, 1)
        variant = variant_named(env_id)
        require_choice("reward", reward, ("objective", "shaped"))
        require_choice("invalid_action", invalid_action, ("first", "raise"))
        if number("slack_weight", slack_weight, 0, 1) and reward != "shaped":
            raise InputError("slack_weight needs reward='shaped'")
        self._raises = invalid_action == "raise"

        problems = _problems(env_id, n_jobs, generator, instance, suite, generator_settings)
        problems = [_with_objective(env_id, problem, objective) for problem in problems]
        for problem in problems:
            require_supported(env_id, problem.block, problem.objective)
        self.pool: list[Instance] = problems if isinstance(problems[0], Instance) else []
        dealt = [self._as_dealt(instance) for instance in self.pool]
        source = from_pool(dealt) if dealt else from_generators(problems)

        capacity, land_end = source.jobs.shape[1], int(source.blocks["land_end"].max())
        self.batch = Batch(
            empty_yards(self.count, capacity),
            empty_workloads(self.count, land_end),
            np.zeros(self.count, PROGRESS),
            np.zeros(self.count, variant.own_state),
            np.zeros((self.count, (capacity + 1) * variant.waypoints_per_job), WAYPOINT),
            np.zeros((2, capacity), np.uint32),
            np.zeros((self.count, 1), np.uint64),
            source,
        )
        self.batch.progress["shaped"] = reward == "shaped"
        self.batch.progress["slack_weight"] = slack_weight
        self.action_count = variant.action_count(capacity, land_end)
        action_features, crane_features = variant.feature_counts(bound_features)
        self.action_shape = (self.action_count, action_features)
        self.crane_shape = (2, crane_features)
        self._mask = np.zeros((self.count, self.action_count), np.int8)

    def observation_space(self) -> spaces.Dict:
        return spaces.Dict(
            actions=spaces.Box(-LIMIT, LIMIT, self.action_shape, np.float32),
            cranes=spaces.Box(-LIMIT, LIMIT, self.crane_shape, np.float32),
            action_mask=spaces.MultiBinary(self.action_count),
        )

    def seed(self, index: int, seed: int | np.random.Generator | None) -> None:
        self.batch.streams[index] = new_stream(seed)

    def start(self, which: Array | None = None, choice: int | None = None) -> View:
        """Start new episodes, all or `which`, on random instances or the pool's `choice`."""
        code = START
        if choice is not None:
            if not self.pool:
                raise InputError("the option 'index' needs an instance or a suite")
            code = START_ON - whole_number("index", choice, 0, len(self.pool) - 1)
        codes = np.full(self.count, code)
        return self._advance(codes if which is None else np.where(which, codes, LOOK))

    def step(self, actions: Array) -> View:
        """Apply int64 actions from the action space. An episode that is over starts anew."""
        if self._raises:
            masked = ~self._mask[np.arange(self.count), actions].astype(bool)
            for index in np.flatnonzero(masked & ~self.batch.progress["over"]):
                raise InputError(f"action {actions[index]} is masked")
        return self._advance(actions)

    def restart(self, over: Array, views: View) -> View:
        """Start new episodes where `over` says, and put their observations into `views`."""
        return self._advance(np.where(over, START, SKIP), views)

    def blank_views(self) -> View:
        return View(
            np.zeros((self.count, *self.action_shape), np.float32),
            np.empty((self.count, *self.crane_shape), np.float32),
            np.zeros((self.count, self.action_count), np.int8),
        )

    def _advance(self, actions: Array, views: View | None = None) -> View:
        views = views or self.blank_views()
        variant_named(self.env_id).advance(self.batch, actions, views)
        self._mask = views.action_mask.copy()
        return views

    def masks(self) -> Array:
        return self._mask.astype(bool)

    def valid_actions(self, actions: Any) -> Array:
        """A user's batch of actions, as `step` takes it."""
        array = np.asarray(actions)
        if array.shape != (self.count,) or array.dtype.kind not in "iu":
            raise InputError(f"actions must be {self.count} whole numbers, not {quote(actions)}")
        array = array.astype(np.int64)
        if array.view(np.uint64).max() >= self.action_count:
            raise InputError(f"actions must be from 0 to {self.action_count - 1}")
        return array

    def summaries(self) -> dict[str, Array]:
        return summarise(self.batch)

    def instance(self, index: int) -> Instance:
        if self.pool:
            return self.pool[self.batch.progress["choice"][index]]
        return read_instance(yard_at(self.batch.yards, index))

    def schedule(self, index: int) -> Schedule:
        instance = self.instance(index)
        schedule = read_schedule(yard_at(self.batch.yards, index), self._as_dealt(instance))
        return Schedule(instance, schedule.subtasks, read_waypoints(self.batch, index))

    def _as_dealt(self, instance: Instance) -> Instance:
        """The online kernels want the jobs in order of release."""
        if self.env_id != ENV_IDS["online"]:
            return instance
        return dataclasses.replace(instance, jobs=sorted(instance.jobs, key=lambda j: j.release))


def _problems(
    env_id: str, n_jobs: Any, generator: Any, instance: Any, suite: Any, settings: dict[str, Any]
) -> list[Any]:
    """The generators or the instances that the options ask for."""
    options = {"n_jobs": n_jobs, "generator": generator, "instance": instance, "suite": suite}
    given = [name for name, value in options.items() if value is not None]
    if len(given) > 1:
        raise InputError(f"give only one of {' and '.join(given)}")
    for name in settings:
        require_choice("option", name, [field.name for field in dataclasses.fields(Generator)])
    if given in ([], ["n_jobs"]):
        variant = variant_named(env_id)
        defaults = {"block": Block(relay=variant.relay), **variant.generator_defaults}
        return [Generator(**defaults | settings | dict.fromkeys(given, n_jobs))]
    if settings:
        raise InputError(f"{', '.join(settings)} goes with n_jobs, not with {given[0]}")

    chosen, kind = options[given[0]], Generator if generator is not None else Instance
    if isinstance(suite, str):
        from asc_env.problems.suites import load_suite  # most programs need no suite

        chosen = load_suite(suite)
    problems = list(chosen) if isinstance(chosen, list | tuple) else [chosen]
    if not problems or not all(isinstance(problem, kind) for problem in problems):
        raise InputError(f"{given[0]} takes asc_env.{kind.__name__} objects, not {quote(chosen)}")
    return problems


def _with_objective(env_id: str, problem: Any, objective: Objective | None) -> Any:
    # The makespan is what a problem has when it names no objective.
    if objective is None and problem.objective == "makespan":
        objective = variant_named(env_id).objectives[0]
    if objective in (None, problem.objective):
        return problem
    return dataclasses.replace(problem, objective=objective)
