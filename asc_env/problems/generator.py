"""Seeded random instances."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from asc_env.errors import InputError, quote, require_choice
from asc_env.kernel.assumptions import Problem
from asc_env.kernel.random_numbers import new_stream
from asc_env.kernel.translation import block_row, read_instance
from asc_env.kernel.yard import empty_yards, yard_at
from asc_env.model.block import MAX_DURATION, Block
from asc_env.model.instance import MAX_JOBS, Instance
from asc_env.model.job import MAX_TIME, MAX_WEIGHT, Job
from asc_env.model.objectives import OBJECTIVES, Objective
from asc_env.model.outage import Outage, valid_outages
from asc_env.model.tiers import TIERS
from asc_env.model.values import list_of, number, time_in_seconds, to_ticks, whole_number
from asc_env.problems.random_jobs import RECIPE, draw_jobs


@dataclass(frozen=True)
class Generator:
    """A distribution of instances. The defaults give the paper's kind.

    Attributes:
        n_jobs: A size, or the least and the greatest size.
        block: The block of every instance, as a `Block` or as a dict of its fields.
        objective: The objective of every instance.
        mix: Weights of seaside storage, seaside retrieval, landside storage and landside retrieval.
        crossing: The share of those jobs that cross the handshake bay. By default, target bays are
            uniform.
        stack_moves: The share of jobs that go from stack to stack instead.
        interarrival: The mean seconds between Poisson releases. By default, all are at time 0.
        vessel_peak: How many times faster seaside jobs arrive while a vessel is in, which is for
            10 of every 30 mean interarrival times. The mean rate stays the same.
        allowance: The least and the greatest whole seconds from a job's release to its due time.
        tier_seconds: What a pick or a drop in a stack takes beyond the block's `handling_seconds`,
            for each tier that it lies below the highest of five. Tiers are uniform.
        vehicle_seconds: How long a pick or a drop takes at the seaside I/O point, and how long at
            the landside one.
        buried: The chance that a container which is fetched from a stack has another on top. The
            job before it in the list then becomes the move of that one within its bay.
        notice: The least and the greatest whole seconds from the release of a container that leaves
            to its `collect`. By default its vehicle is there from the release on.
        weights: The weight of a seaside job, and that of a landside one. Any other job has 1.
        outages: Those of every instance.

    Raises:
        InputError: If a value is out of range, or does not fit the others.
    """

    n_jobs: int | tuple[int, int]
    _: KW_ONLY
    block: Block = field(default_factory=Block)
    objective: Objective = "makespan"
    mix: Sequence[float] = (1, 1, 1, 1)
    crossing: float | None = None
    stack_moves: float = 0
    interarrival: float | None = None
    vessel_peak: float = 1
    allowance: tuple[int, int] | None = None
    tier_seconds: float = 0
    vehicle_seconds: tuple[float, float] | None = None
    buried: float = 0
    notice: tuple[int, int] | None = None
    weights: tuple[int, int] = (1, 1)
    outages: Sequence[Outage] = ()

    def __post_init__(self) -> None:
        if isinstance(self.block, Mapping):
            object.__setattr__(self, "block", Block.from_dict(self.block))
        if not isinstance(self.block, Block):
            raise InputError(f"block must be a Block, not {quote(self.block)}")
        require_choice("objective", self.objective, OBJECTIVES)
        object.__setattr__(self, "outages", valid_outages(self.outages, self.block))
        self._recipe()

    def instance(self, seed: int | None = None, name: str = "") -> Instance:
        """Draw one instance.

        Args:
            seed: The same seed always gives the same instance. By default, each call gives another.
            name: The instance's name.

        Raises:
            InputError: If the seed is not a whole number from 0 up.
        """
        recipes = np.array([self._recipe()], RECIPE)
        yards = empty_yards(1, recipes["max_jobs"][0], recipes["max_jobs"][0])
        yards.block[0] = block_row(problem_like(self))
        yard = yard_at(yards, 0)
        draw_jobs(recipes[0], yard.block, yard.jobs, yard.links, new_stream(seed))
        return read_instance(yard, name)

    def _recipe(self) -> tuple[float, ...]:
        """The validated settings, as a row of `RECIPE`."""
        sizes = _span("n_jobs", self.n_jobs, 1, MAX_JOBS)
        mix = [number("mix", weight, 0) for weight in list_of("mix", self.mix)]
        if len(mix) != 4 or not sum(mix):
            raise InputError(f"mix must be four weights that are not all 0, not {quote(self.mix)}")
        sea, land = sum(mix[:2]), sum(mix[2:])
        block = self.block
        reach = block.bays if block.relay != "none" else block.land_end - block.safety_bays
        if self.crossing and (
            (sea and block.handshake_bay >= reach)
            or (land and block.land_end - block.handshake_bay >= reach)
        ):
            raise InputError("crossing needs stack bays within reach beyond the handshake bay")
        if self.stack_moves and block.bays < 2:
            raise InputError("stack_moves needs at least two bays")
        if self.vessel_peak != 1 and self.interarrival is None:
            raise InputError("vessel_peak needs interarrival")
        # Half of the limit on times, so that chance cannot take a release past it.
        slowest = MAX_TIME / 2 / (sizes[1] + 200)
        gap = self.interarrival
        return (
            *sizes,
            sea / (sea + land),
            mix[0] / (sea or 1),
            mix[2] / (land or 1),
            -1 if self.crossing is None else number("crossing", self.crossing, 0, 1),
            number("stack_moves", self.stack_moves, 0, 1),
            -1 if gap is None else number("interarrival", gap, 0.001, int(slowest)),
            number("vessel_peak", self.vessel_peak, 1, 100),
            *((-1, -1) if self.allowance is None else _span("allowance", self.allowance, 0, 10**6)),
            *self._handling_ticks(),
            number("buried", self.buried, 0, 1),
            *((-1, -1) if self.notice is None else _span("notice", self.notice, 0, 10**6)),
            *(whole_number("weights", w, 1, MAX_WEIGHT) for w in _pair("weights", self.weights)),
        )

    def _handling_ticks(self) -> tuple[int, ...]:
        longest = int(MAX_DURATION - self.block.handling_seconds) // (TIERS - 1)
        tier = to_ticks(time_in_seconds("tier_seconds", self.tier_seconds, 0, longest))
        if self.vehicle_seconds is None:
            return tier, -1, -1
        pair = _pair("vehicle_seconds", self.vehicle_seconds, "times")
        return tier, *(
            to_ticks(time_in_seconds("vehicle_seconds", s, 0, MAX_DURATION)) for s in pair
        )


def generate(n_jobs: int | tuple[int, int], seed: int | None = None, **settings: Any) -> Instance:
    """Draw one random instance.

    Args:
        n_jobs: The number of jobs, or the least and the greatest number.
        seed: The same seed always gives the same instance. By default, each call gives another.
        **settings: Keywords of `Generator`, such as `block`, `objective` or `interarrival`.

    Raises:
        InputError: If a value is out of range, or does not fit the others.

    Example:
        >>> instance = asc_env.generate(20, seed=0, objective="flow_time", interarrival=30)
        >>> len(instance.jobs), instance.objective
        (20, 'flow_time')
    """
    return Generator(n_jobs, **settings).instance(seed)


def recipes_of(generators: Sequence[Generator]) -> np.ndarray:
    return np.array([generator._recipe() for generator in generators], RECIPE)


def problem_like(generator: Generator) -> Problem:
    """With one job that has every rule which the generator's jobs may have."""
    job = Job(1, 0, collect=None if generator.notice is None else 0, weight=max(generator.weights))
    return Problem(generator.block, generator.objective, [job], generator.outages)


def _pair(name: str, value: Any, of: str = "numbers") -> list[Any]:
    if len(pair := list_of(name, value)) != 2:
        raise InputError(f"{name} must be two {of}, not {quote(pair)}")
    return pair


def _span(name: str, value: Any, low: int, high: int) -> tuple[int, int]:
    ends = list(value) if isinstance(value, list | tuple) else [value, value]
    if len(ends) != 2:
        raise InputError(f"{name} must be a number or a pair (least, greatest), not {quote(value)}")
    least = whole_number(name, ends[0], low, high)
    return least, whole_number(name, ends[1], least, high)
