"""The instances that agents train and validate on. None comes from a suite."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import cycle, islice
from typing import Any

import numpy as np

from agents.settings import Settings
from asc_env import Block, Outage
from asc_env.model.block import CRANES, Relay
from asc_env.model.objectives import Objective
from asc_env.model.values import TICKS_PER_SECOND
from asc_env.problems.generator import Generator
from asc_env.variants import variant_named

_GENERATORS = 1000
# In a terminal: each range with its share, or choices that are equally likely.
_LOADS = {(0.35, 0.65): 0.3, (0.65, 1): 0.45, (1, 1.55): 0.25}
_ALLOWANCES = {(1.5, 4.5): 0.6, (2, 8): 0.3, (1, 16): 0.1}  # in the times between releases
_WEIGHTS = ((1, 1), (1, 1), (2, 1), (3, 1), (3, 1), (5, 1), (1, 2))
_BUFFER_PLACES = ((0, 0, 0, 1, 2, 3, 5), (0, 0, 0, 0, 1, 2))


def training_generators(settings: Settings) -> list[Generator]:
    """The run's own problem, or else mostly the paper's and a variety of others.

    Where the objective needs release or due times that the problem does not set, they are drawn to
    suit the speed of its cranes.
    """
    rng = np.random.default_rng(0)
    sizes, share, *_ = variant_named(settings.variant).curriculum
    picks = rng.choice(len(sizes), _GENERATORS, p=list(sizes.values()))
    usual = [
        _generator(settings, objective, list(sizes)[pick], rng.random() > share, rng)
        for objective, pick in zip(_objectives(settings), picks, strict=True)
    ]
    rough = round(settings.rough_share * _GENERATORS)
    real = round((settings.rough_share + settings.real_share) * _GENERATORS)
    return [
        *(_roughened(generator, rng) for generator in usual[:rough]),
        *(_in_terminal(generator, rng) for generator in usual[rough:real]),
        *usual[real:],
    ]


def _objectives(settings: Settings) -> list[Objective]:
    """The other ones come last, which leaves the real rules mostly to the run's own."""
    own, *others = settings.objectives
    count = round(settings.other_objectives * _GENERATORS)
    return [own] * (_GENERATORS - count) + list(islice(cycle(others), count))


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


def _in_terminal(generator: Generator, rng: np.random.Generator) -> Generator:
    """With real cranes, and with any mix of vehicles, buffers, weights and outages."""
    block = _real_block(generator.block.relay, rng)
    handling, unit = block.handling_seconds, block.typical_subtask_ticks / TICKS_PER_SECOND
    tier = round(handling * rng.uniform(0, 0.25), 1)
    at_vehicles = tuple(round(handling * share, 1) for share in rng.uniform(0.8, 3, 2))
    # The time between releases at which the cranes just keep up.
    spacing = 0.8 * unit + tier + (sum(at_vehicles) / 2 - handling) / 2
    changes: dict[str, Any] = {
        "tier_seconds": tier,
        "vehicle_seconds": at_vehicles,
        "buried": rng.choice([0, 0, 0.2, 0.4]),
        "weights": _WEIGHTS[rng.integers(len(_WEIGHTS))],
        "notice": None,
    }
    if generator.interarrival:
        changes["interarrival"] = spacing / rng.uniform(*_draw(_LOADS, rng))
    if generator.allowance:
        least, most = _draw(_ALLOWANCES, rng)
        changes["allowance"] = round(least * spacing), round(most * spacing)
    if rng.random() < (0.9 if generator.objective == "vehicle_wait" else 0.5):
        least = unit * rng.uniform(0, 3)
        changes["notice"] = round(least), round(least + unit * rng.uniform(1, 12))
    length = np.mean(generator.n_jobs) * changes.get("interarrival", spacing)
    changes["outages"] = [
        Outage(
            crane, start := round(length * rng.random()), start + round(unit * rng.uniform(2, 14))
        )
        for crane in CRANES
        if rng.random() < 0.15
    ]
    return replace(generator, block=block, **changes)


def _real_block(relay: Relay, rng: np.random.Generator) -> Block:
    bays, pace = int(rng.integers(24, 57)), round(rng.uniform(1.2, 2.6), 1)
    capacities = [1, 2, 2, 3, 4, None, None, None] if relay == "fixed" else [None]
    return Block(
        bays=bays,
        handshake_bay=round((bays + 1) * rng.triangular(0.3, 0.5, 0.7)),
        seconds_per_bay=pace,
        handling_seconds=round(rng.uniform(10, 35), 1),
        safety_bays=int(rng.integers(1, 7)),
        relay=relay,
        handshake_capacity=capacities[rng.integers(len(capacities))],
        acceleration_seconds=round(rng.uniform(4, 20), 1) * (rng.random() < 0.85),
        buffer_places=tuple(int(rng.choice(places)) for places in _BUFFER_PLACES),
    )


def _generator(
    settings: Settings,
    objective: Objective,
    sizes: tuple[int, int],
    varied: bool,
    rng: np.random.Generator,
) -> Generator:
    variant, own = variant_named(settings.variant), dict(settings.problem or {})
    varied &= not own
    block = _varied_block(variant.relays[0], rng) if varied else Block(relay=variant.relays[0])
    block = Block.from_dict(own.pop("block")) if own else block
    unit = block.typical_subtask_ticks / TICKS_PER_SECOND
    timed = objective != "makespan" or (varied and rng.random() < 0.15)
    usual: dict[str, Any] = {
        "n_jobs": sizes,
        "mix": tuple(rng.dirichlet([2] * 4)) if varied and rng.random() < 0.5 else (1, 1, 1, 1),
        "stack_moves": rng.uniform(0, 0.5) if varied and rng.random() < 0.2 else 0,
    }
    if timed and "interarrival" not in own:
        usual["interarrival"] = unit * rng.uniform(*_draw(variant.curriculum.spacings, rng))
        if settings.problem is None and rng.random() < 0.25:
            usual["vessel_peak"] = rng.uniform(2, 5)
    if objective == "tardiness":
        usual["allowance"] = [round(x * unit) for x in _draw(variant.curriculum.allowances, rng)]
    if objective == "vehicle_wait" and settings.problem is None:
        usual["notice"] = round(unit), round(unit * rng.uniform(2, 10))
    return Generator(block=block, objective=objective, **usual | own)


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
