"""A variant's record: all that the rest of the code may know of it."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from asc_env.errors import InputError
from asc_env.kernel.jit import Array
from asc_env.model.block import RELAY_NAMES, Block, Relay
from asc_env.model.objectives import Objective
from asc_env.problems.handling import valid_noise
from asc_env.variants.episode import Batch, View, job_queues
from asc_env.variants.ids import ENV_IDS
from asc_env.variants.raw import RawView, name_jobs
from asc_env.variants.scales import Feature


class Curriculum(NamedTuple):
    """What an agent trains on when it is given no problem of its own."""

    sizes: Mapping[tuple[int, int], float]  # each range of sizes, and its share
    paper_share: float  # of instances with the paper's block and job mix
    # Each range for the mean time between releases, in typical subtasks, and its share. The cranes
    # keep up from about 0.75.
    spacings: Mapping[tuple[float, float], float] = {(0.1, 1): 1.0}
    # The same for the least and the greatest time from a release to the due time.
    allowances: Mapping[tuple[float, float], float] = {(2, 6): 1.0}
    settings: Mapping[str, Any] = {}  # where training differs from its general defaults


class Variant(NamedTuple):
    name: str  # of its module, and of its shipped agent
    relays: tuple[Relay, ...]  # the first is the default
    objectives: tuple[Objective, ...]  # likewise
    generator_defaults: Mapping[str, Any]
    action_features: tuple[Feature, ...]
    crane_features: tuple[Feature, ...]
    action_count: Callable[[int, int], int]  # from the most jobs and the largest `land_end`
    own_state: np.dtype
    advance: Callable[[Batch, Array, View, int, int], None]
    curriculum: Curriculum
    has_clock: bool = False  # whether `own_state` has the present as `now`, for a discount by time
    # Whether a job is unknown until its release. Such a variant gets its jobs in order of release,
    # and its `own_state` counts those that are `known`.
    hides_future: bool = False
    waypoints_per_job: int = 0  # if it moves idle cranes; `own_state` then counts the `waypoints`
    weighs_slack: bool = False  # whether its shaped reward uses `slack_weight`
    can_mind_capacity: bool = False  # whether its features use `mind_capacity`
    name_actions: Callable[[Batch, RawView], None] = name_jobs  # for the raw observation
    # If not 0, each job in turn has so many actions, and the observation reads nothing of a job but
    # to describe its own. A long list is then played by kinds of job, as `JobGroups`.
    actions_per_job: int = 0
    scratch: Callable[[int], Array] = job_queues  # one thread's, for so many jobs

    @property
    def env_id(self) -> str:
        return ENV_IDS[self.name]

    def feature_names(self, with_bound: bool) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The columns of an action's row, and of a crane's."""
        actions, cranes = (
            tuple(feature.name for feature in features if with_bound or not feature.from_bound)
            for features in (self.action_features, self.crane_features)
        )
        return actions, cranes

    def require_supported(self, block: Block, objective: str, player: str = "") -> None:
        """Refuse another problem in the name of `player`, or else of the environment."""
        refusal = f"{player or self.env_id} does not support"
        if block.relay not in self.relays:
            relays = " or ".join(map(repr, self.relays))
            raise InputError(
                f"{refusal} {RELAY_NAMES[block.relay]}: it needs relay={relays} in the block"
            )
        if objective not in self.objectives:
            objectives = " or ".join(self.objectives)
            raise InputError(f"{refusal} the objective {objective}: use {objectives}")

    def require_noise(self, noise: float) -> None:
        """Refuse a `handling_noise` that is not valid, or that it has no clock to reveal by."""
        if valid_noise(noise) and not self.hides_future:
            raise InputError(
                f"handling_noise needs an online environment, such as {ENV_IDS['online']}: "
                f"{self.env_id} plans with every time known"
            )
