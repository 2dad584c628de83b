"""The instances that agents train and validate on. None comes from a suite."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from agents.settings import Settings
from asc_env import Block
from asc_env.model.block import Relay
from asc_env.model.values import TICKS_PER_SECOND
from asc_env.problems.generator import Generator
from asc_env.variants import variant_named

_GENERATORS = 1000


def training_generators(settings: Settings) -> list[Generator]:
    """The run's own problem, or else mostly the paper's and a variety of others.

    Where the objective needs release or due times that the problem does not set, they are drawn to
    suit the speed of its cranes.
    """
    rng = np.random.default_rng(0)
    sizes, share, *_ = variant_named(settings.variant).curriculum
    picks = rng.choice(len(sizes), _GENERATORS, p=list(sizes.values()))
    usual = [_generator(settings, list(sizes)[pick], rng.random() > share, rng) for pick in picks]
    rough = round(settings.rough_share * _GENERATORS)
    return [_roughened(generator, rng) for generator in usual[:rough]] + usual[rough:]


def _roughened(generator: Generator, rng: np.random.Generator) -> Generator:
    """With a small handshake bay, buried containers, and often more work than the cranes can do."""
    block = _varied_block(generator.block.relay, rng) if rng.random() < 0.6 else generator.block
    if block.relay == "fixed":
        block = replace(block, handshake_capacity=[1, 1, 1, 2, 4, None][rng.integers(6)])
    unit = block.typical_subtask_ticks / TICKS_PER_SECOND
    changes: dict[str, Any] = {"block": block, "buried": rng.choice([0, 0.2, 0.4])}
    if rng.random() < 0.4:
        changes["vehicle_seconds"] = tuple(round(unit * x, 1) for x in rng.uniform(0.1, 0.6, 2))
    if generator.interarrival:
        changes["interarrival"] = unit * rng.uniform(0.5, 1.6)
    if generator.allowance:
        changes["allowance"] = round(unit), round(unit * rng.choice([4, 12, 100]))
    return replace(generator, **changes)


def _generator(
    settings: Settings, sizes: tuple[int, int], varied: bool, rng: np.random.Generator
) -> Generator:
    variant, own = variant_named(settings.variant), dict(settings.problem or {})
    varied &= not own
    block = _varied_block(variant.relays[0], rng) if varied else Block(relay=variant.relays[0])
    block = Block.from_dict(own.pop("block")) if own else block
    unit = block.typical_subtask_ticks / TICKS_PER_SECOND
    timed = settings.objective != "makespan" or (varied and rng.random() < 0.15)
    usual: dict[str, Any] = {
        "n_jobs": sizes,
        "mix": tuple(rng.dirichlet([2] * 4)) if varied and rng.random() < 0.5 else (1, 1, 1, 1),
        "stack_moves": rng.uniform(0, 0.5) if varied and rng.random() < 0.2 else 0,
    }
    if timed and "interarrival" not in own:
        usual["interarrival"] = unit * rng.uniform(*_draw(variant.curriculum.spacings, rng))
        if settings.problem is None and rng.random() < 0.25:
            usual["vessel_peak"] = rng.uniform(2, 5)
    if settings.objective == "tardiness":
        usual["allowance"] = [round(x * unit) for x in _draw(variant.curriculum.allowances, rng)]
    if settings.objective == "vehicle_wait" and settings.problem is None:
        usual["notice"] = round(unit), round(unit * rng.uniform(2, 10))
    return Generator(block=block, objective=settings.objective, **usual | own)


def _draw(shares: Mapping[tuple[float, float], float], rng: np.random.Generator) -> Any:
    # Drawing among one would still use up a number, and so change every seeded run.
    return list(shares)[rng.choice(len(shares), p=list(shares.values())) if len(shares) > 1 else 0]


def _varied_block(relay: Relay, rng: np.random.Generator) -> Block:
    bays = int(rng.integers(16, 65))
    pace = round(rng.uniform(1, 2.5), 1)
    return Block(
        bays=bays,
        handshake_bay=round((bays + 1) * rng.triangular(0.2, 0.5, 0.8)),
        seconds_per_bay=pace,
        handling_seconds=round(pace * np.exp(rng.uniform(np.log(1.5), np.log(40))), 1),
        safety_bays=int(rng.integers(1, 4)),
        relay=relay,
    )
